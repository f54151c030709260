"""A table of results that prints as text, shows in Jupyter and exports with its cells kept as text."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from symrep.errors import printable

_LATEX_ESCAPES = {c: f"\\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\u201c": "``",
    "\u201d": "''",
    "\u2018": "`",
    "\u2019": "'",
    "\u2013": "--",
    "\u2014": "---",
    "\u0131": r"\i{}",
    "\u00df": r"\ss{}",
    "\u00f8": r"\o{}",
    "\u0142": r"\l{}",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0306\u0307\u0308\u030a\u030c\u0327", "`'^~u.\"rvc", strict=True))
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([eE][+-]?\d+)?%?|inf)")


def _latex_character(character: str) -> str:
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{letter}}}"
    plain = character if character in _LATEX_ESCAPES else character.encode("ascii", "backslashreplace").decode()
    return "".join(_LATEX_ESCAPES.get(c, c) for c in plain)


def latex_text(text: str) -> str:
    """`text` for pdfLaTeX, with nothing in it that TeX would act on. What its fonts lack is written as an escape."""
    return "".join(map(_latex_character, printable(text)))


def markdown_text(text: str) -> str:
    """`text` for Markdown, with nothing in it that would become markup, HTML or mathematics."""
    escaped = re.sub(r"([\\`*_\[\]|$~#])", r"\\\1", printable(text))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def csv_text(text: str) -> str:
    """`text` for a CSV cell; a leading apostrophe keeps a spreadsheet from running it as a formula."""
    return f"'{text}" if text.lstrip()[:1] in ("=", "+", "-", "@") and not _NUMBER.fullmatch(text) else text


def _cell(value: object) -> str:
    if value is None:
        return ""
    return f"{value:.6g}" if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class Table:
    """Rows under named columns. Floats show six digits; `rows` and `csv()` keep them whole.

    >>> print(Table(("time", "cost rate"), [(4, 0.75), (6, 1 / 3)]))
    time  cost rate
    4     0.75
    6     0.333333
    """

    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    title: str = ""

    def __iter__(self) -> Iterator[Sequence[object]]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def cells(self) -> list[list[str]]:
        """The header and the rows as text."""
        return [list(self.columns), *([_cell(value) for value in row] for row in self.rows)]

    def __str__(self) -> str:
        lines = [[printable(cell) for cell in line] for line in self.cells()]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        body = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
        return "\n".join([printable(self.title), *body] if self.title else body)

    def markdown(self) -> str:
        """A Markdown table."""
        header, *body = (f"| {' | '.join(map(markdown_text, line))} |" for line in self.cells())
        title = [f"**{markdown_text(self.title)}**", ""] if self.title else []
        return "\n".join([*title, header, "|" + " --- |" * len(self.columns), *body])

    def latex(self) -> str:
        """A LaTeX `tabular` that needs no package."""
        header, *body = (" & ".join(map(latex_text, line)) + r" \\" for line in self.cells())
        opening = rf"\begin{{tabular}}{{{'l' * len(self.columns)}}}"
        return "\n".join([opening, r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}"])

    def csv(self) -> str:
        """Comma-separated values."""
        out = io.StringIO()
        csv.writer(out, lineterminator="\n").writerows(
            ["" if value is None else csv_text(str(value)) for value in row] for row in (self.columns, *self.rows)
        )
        return out.getvalue()

    def _repr_markdown_(self) -> str:
        return self.markdown()


class ShownAsTable:
    """A result that prints, and shows in Jupyter, as its `table()`."""

    def table(self) -> Table:
        raise NotImplementedError

    def __repr__(self) -> str:
        return str(self.table())

    def _repr_markdown_(self) -> str:
        return self.table().markdown()

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(repr(self))
