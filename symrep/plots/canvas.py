"""Axes to draw on, and saving them."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from symrep.errors import InputError, shown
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
    """A user's text for a label, where Matplotlib would read dollar signs as mathematics."""
    return text.replace("$", r"\$")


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
