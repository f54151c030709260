"""Numbers as files spell them: with a decimal point or comma, and with or without thousands separators."""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import filterfalse

import numpy as np

from symrep.data.arrays import MAX_NUMBER_LENGTH, Numbers
from symrep.data.grid import Grid, Native
from symrep.data.vocabulary import is_missing
from symrep.errors import InputError, shown

_Columns = Sequence[tuple[str, list[str]]]

_GAPS = " '\N{RIGHT SINGLE QUOTATION MARK}\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}"


def _pattern(mark: str, group: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{group}]\d{{3}})+|(?:[{_GAPS}]\d{{3}})+)"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if group == "," else ""
    return rf"[-+]?(?:(?:\d++|{grouped}{lakhs})(?:[{mark}]\d*+)?|[{mark}]\d++)(?:[eE][-+]?\d{{1,4}})?"


_SPELLING = {".": re.compile(_pattern(".", ","), re.ASCII), ",": re.compile(_pattern(",", "."), re.ASCII)}
# The usual column, checked in one pass.
_PLAIN = {mark: re.compile(rf"(?:[0-9]++[{mark}]?+[0-9]*+\n)*+") for mark in ".,"}
_WORD = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}


def is_number(cell: str) -> bool:
    """Whether `cell` is a number in either notation."""
    return bool(_SPELLING["."].fullmatch(cell) or _SPELLING[","].fullmatch(cell))


def is_plain(cells: list[str]) -> bool:
    """Whether every cell is a number in one notation."""
    return any(next(iter(_unfit(cells, mark)), None) is None for mark in _SPELLING)


def read_numbers(grid: Grid, columns: _Columns, decimal: str | None) -> list[Numbers]:
    """The values of `columns`, each a label and its cells, all read in one notation."""
    against = {mark: next(_misfits(columns, mark), None) for mark in _SPELLING}
    if decimal is None and all(against.values()):
        # The notation that fits more cells is the file's, and the other cells are the faults.
        decimal = min(_SPELLING, key=lambda mark: sum(len(list(_unfit(c[:5000], mark))) for _, c in columns))
    elif decimal is None:
        decimal = "," if against["."] else "." if against[","] else _without_evidence(grid, columns)
    if misfit := against[decimal]:
        label, cells, cell = misfit
        raise _not_a_number(grid, cells.index(cell), label, cell, decimal)
    for _, cells in columns:
        _note_notation(grid, cells, decimal)
    return [_values(grid, label, cells, decimal) for label, cells in columns]


def _unfit(cells: list[str], mark: str) -> Iterable[str]:
    if _PLAIN[mark].fullmatch(text := "\n".join([*cells, ""])) and text.count("\n") == len(cells):
        return ()
    return (cell for cell in filterfalse(_SPELLING[mark].fullmatch, cells) if not isinstance(cell, Native))


def _misfits(columns: _Columns, mark: str) -> Iterator[tuple[str, list[str], str]]:
    return ((label, cells, cell) for label, cells in columns for cell in _unfit(cells, mark))


def _without_evidence(grid: Grid, columns: _Columns) -> str:
    """The decimal mark when every cell fits both notations: each is an integer, or like 1.234, or like 1,234."""
    typed = [(label, cells, [c for c in cells if not isinstance(c, Native)]) for label, cells in columns]
    marks = {mark for mark in ".," for _, _, cells in typed if mark in "".join(cells)}
    for label, column, cells in typed:
        marked = [cell for cell in cells if "." in cell or "," in cell]
        if not marked:
            continue
        first, mark = marked[0], "," if "," in marked[0] else "."
        whole = max((float(cell) for cell in cells if cell.isdigit()), default=0)
        # Among decimals, 850 would stand out beside 1.234, and nobody writes both 5 and 1.200.
        outsized = 100 <= whole < 1000 and all(float(re.split("[.,]", cell)[0]) < whole for cell in marked)
        padded = whole > 0 and any(cell.endswith("0") for cell in marked)
        if len(marks) == 1 and outsized and (padded or grid.delimiter == mark == ","):
            grid.notes.append(f"{shown(first)} is read as {first.replace(mark, '')} (else add '--decimal {mark}').")
            return _OTHER[mark]
        if marks == {"."} and not (outsized or padded or grid.delimiter in (";", None)):
            grid.notes.append(f"{shown(first)} is read with a decimal point (else add '--decimal ,').")
            return "."
        raise grid.error(
            f"{shown(first)} may be {first.replace(mark, '')} or a number near {first.split(mark)[0]}; "
            f"add '--decimal {_OTHER[mark]}' for the first or '--decimal {mark}' for the second",
            column.index(first),
            label,
        )
    return "."


def _note_notation(grid: Grid, cells: list[str], decimal: str) -> None:
    text = "".join(cells if grid.delimiter is not None else (c for c in cells if not isinstance(c, Native)))
    for applies, note in (
        (decimal == "," and "," in text, "Commas in numbers are read as decimal commas."),
        (_OTHER[decimal] in text, f"{_WORD[_OTHER[decimal]].title()}s in numbers are read as thousands separators."),
    ):
        if applies and note not in grid.notes:
            grid.notes.append(note)


def _not_a_number(grid: Grid, index: int, label: str, cell: str, decimal: str) -> InputError:
    if is_number(cell):
        problem = (
            f"{shown(cell)} has a decimal {_WORD[_OTHER[decimal]]}, but the file is read with a decimal "
            f"{_WORD[decimal]}; correct the cell, or set --decimal {_OTHER[decimal]} if all its numbers are so"
        )
    elif is_missing(cell):
        problem = f"the value is missing{f' ({shown(cell)})' if cell.strip('?') else ''}; fill it in"
    elif re.match(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}", cell):
        problem = f"{shown(cell)} is a date among numbers; correct it"
    else:
        problem = f"{shown(cell)} is not a number; correct it"
        if index == 0:
            problem += f", or add --header-row {grid.numbers[0]} if this row names the columns"
    return grid.error(f"{problem}; {grid.skip_hint(index)}", index, label)


def _values(grid: Grid, label: str, cells: list[str], decimal: str) -> Numbers:
    plain = str.maketrans(decimal, ".", _OTHER[decimal] + _GAPS)
    if grid.delimiter is None:
        texts = [cell if isinstance(cell, Native) else cell.translate(plain) for cell in cells]
    else:
        texts = "\n".join(cells).translate(plain).split("\n")
    doubles = list(map(float, texts))
    typed = {}
    if max(map(len, texts)) > 15:  # A double holds any decimal of 15 digits.
        for index, (text, double) in enumerate(zip(texts, doubles, strict=True)):
            if len(text) > MAX_NUMBER_LENGTH:
                raise grid.error(f"a number may have at most {MAX_NUMBER_LENGTH:,} characters", index, label)
            if len(text) > 15 and text != (shortest := repr(double)) and Decimal(text) != Decimal(shortest):
                typed[index] = Fraction(Decimal(text))
    return Numbers(np.array(doubles), typed)
