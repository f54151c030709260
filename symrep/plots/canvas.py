"""Axes to draw on, and saving them."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from symrep.errors import InputError, printable, shown
from symrep.extras import require
from symrep.files import replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMATS = ("png", "pdf", "svg", "jpg", "jpeg", "eps")
_SIZE = (7.0, 4.2)


def axes(ax: "Axes | None" = None) -> "Axes":
    """`ax`, or new axes that pyplot and Jupyter show."""
    if ax is None:
        _, ax = require("matplotlib.pyplot", "plot").subplots(figsize=_SIZE, layout="constrained")
    return ax


def offscreen_axes() -> "Axes":
    """New axes that need no display and that pyplot does not hold on to."""
    ax: Axes = require("matplotlib.figure", "plot").Figure(figsize=_SIZE, layout="constrained").subplots()
    return ax


def label_text(text: str) -> str:
    """A user's text for a label, where Matplotlib would read dollar signs as mathematics.

    A character that no chosen font has is written as an escape: it would be an empty box, with a warning.
    """
    fonts = require("matplotlib.font_manager", "plot")
    families = fonts.FontProperties().get_family()
    faces = [fonts.get_font(fonts.findfont(fonts.FontProperties(family=[family]))) for family in families]
    drawable = (
        c if any(face.get_char_index(ord(c)) for face in faces) else c.encode("unicode_escape").decode()
        for c in printable(text)
    )
    return "".join(drawable).replace("$", r"\$")


def picture_format(path: str | os.PathLike[str]) -> str:
    """The format that the ending of `path` names."""
    ending = Path(path).suffix.lower().removeprefix(".")
    if ending not in FORMATS:
        raise InputError(f"the plot file {shown(os.fspath(path), 200)} must end in one of: {', '.join(FORMATS)}")
    return ending


def save(ax: "Axes", path: str | os.PathLike[str]) -> None:
    """Write the figure that holds `ax`, whole or not at all."""
    ending = picture_format(path)
    with replacing(path) as scratch:
        ax.figure.figure.savefig(scratch, format=ending, dpi=150)
