"""A file as rows of text cells, and the limits on its size."""

from dataclasses import dataclass, field
from itertools import groupby

from symrep.errors import InputError

MAX_BYTES = 256_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 2000
MAX_CELLS = 30_000_000
TOP = 200
"""How many rows are searched for the delimiter and the header."""

Row = tuple[str, ...]


class Native(str):
    """A number that a workbook stores as a number, so that its point is surely a decimal point."""

    __slots__ = ()


class Zero(Native):
    """The 0 that stands as a formula's value in a workbook which no spreadsheet has calculated."""

    __slots__ = ()


@dataclass
class Grid:
    """The rows that are not blank, each with its number in the file, and notes on how they were read."""

    file: str
    rows: list[Row]
    numbers: list[int]
    delimiter: str | None = None  # None for a workbook, "" for a single column.
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    hidden: frozenset[int] = frozenset()  # The numbers of the rows that a workbook hides.

    def error(self, problem: str, index: int | None = None, column: str | None = None) -> InputError:
        """An error that names the file and, if given, the row at `index` and the column."""
        row = "" if index is None else f", row {self.numbers[index]}"
        return InputError(f"{self.file}{row}{'' if column is None else f', column {column}'}: {problem}")

    def skip_hint(self, index: int) -> str:
        """How to leave out the row at `index`."""
        return f"to leave the row out, add --skip-rows {self.numbers[index]}"


def check_size(file: str, *, size: int = 0, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    """Refuse a file beyond any of the limits."""
    for found, limit, what in (
        (size, MAX_BYTES, "bytes"),
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells, MAX_CELLS, "cells"),
    ):
        if found > limit:
            raise InputError(f"{file}: it holds more than the limit of {limit:,} {what}")


def row_ranges(numbers: list[int]) -> str:
    """Rising row numbers as `--skip-rows` takes them."""
    runs = [[number for _, number in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    return ",".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs[:50])


def row_list(numbers: list[int]) -> str:
    """Row numbers in a few words."""
    if len(numbers) == 1:
        return f"row {numbers[0]}"
    if len(numbers) <= 5:
        return f"rows {', '.join(map(str, numbers))}"
    return f"{len(numbers):,} rows from {numbers[0]} to {numbers[-1]}"
