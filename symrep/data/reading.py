"""Lifetimes from a file: CSV, TSV, plain text, xlsx or standard input."""

import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from symrep.data.arrays import BadObservation, Floats
from symrep.data.decoding import decode, read_bytes
from symrep.data.delimited import split_text
from symrep.data.grid import Grid, row_list
from symrep.data.layout import Column, columns_of, refuse_totals
from symrep.data.notation import read_numbers
from symrep.data.observations import LifetimeData, Source, with_source
from symrep.data.roles import ROLES, assign_roles, listed
from symrep.data.statuses import read_statuses
from symrep.data.workbooks import is_workbook, read_workbook
from symrep.errors import InputError, printable, shown

_DECIMALS = {".": ".", "point": ".", ",": ",", "comma": ","}


def read_lifetimes(
    path: str | os.PathLike[str],
    *,
    time_column: str | int | None = None,
    status_column: str | int | None = None,
    entry_column: str | int | None = None,
    count_column: str | int | None = None,
    failed_value: str | int | Iterable[str | int] | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    header_row: int | None = None,
    skip_rows: str | int | Iterable[int] | None = None,
    keep_totals: bool = False,
) -> LifetimeData:
    """Read the lifetimes in a CSV, TSV, text or xlsx file, or in standard input if `path` is `-`.

    Columns are found by their usual names, and `describe()` on the result says how the file was read. What is wrong
    or ambiguous raises `InputError` with the row, the column and the option that settles it.

    - `time_column`, `status_column`, `entry_column`, `count_column`: a heading or a number from 1; `"none"` for none.
    - `failed_value`: the status, or statuses, that mark a failure; all others mark a survivor.
    - `decimal`: `"."` or `","`. `delimiter`: a mark, `"tab"`, `"space"` or `"none"`. `encoding`: such as `"cp1250"`.
    - `sheet`: the name or number of a workbook's sheet.
    - `header_row`: the row that names the columns, or 0 for none. Rows are numbered from 1, as an editor shows them.
    - `skip_rows`: rows to leave out, as numbers or as text such as `"25,30-32"`.
    - `keep_totals`: read a row that looks like a total as an observation.
    """
    stated = dict(zip(ROLES, (time_column, status_column, entry_column, count_column), strict=True))
    try:
        for name, value in ({f"{role}_column": choice for role, choice in stated.items()} | {"sheet": sheet}).items():
            _check_kind(name, value, str | Integral, "a name or a number")
        for name, value in {"decimal": decimal, "delimiter": delimiter, "encoding": encoding}.items():
            _check_kind(name, value, str, "text")
        _check_kind("header_row", header_row, Integral, "a row number, or 0 for no header")
        if decimal is not None and (decimal := _DECIMALS.get(typed := decimal)) is None:
            raise InputError(f"decimal is {shown(typed)}: it must be '.' or ','")
        grid = _grid(path, sheet, encoding, delimiter, decimal, _RowSet.of(skip_rows))
        wanted = {choice.casefold() for choice in stated.values() if isinstance(choice, str)}
        columns = columns_of(grid, header_row, wanted)
        roles = assign_roles(grid, columns, stated)
        return _observations(grid, columns, roles, _texts(failed_value), decimal, keep_totals)
    except InputError as error:
        if "--" in str(error):
            error.add_note("In Python each flag is a keyword of read_lifetimes, with '_' for '-'.")
        raise


@dataclass(frozen=True)
class _RowSet:
    """Row numbers, held as ranges so that `2-999999999` costs nothing."""

    single: frozenset[int]
    ranges: tuple[range, ...]

    @classmethod
    def of(cls, rows: object) -> "_RowSet":
        single, ranges = set(), []
        for part in (part for text in _texts(rows) for part in text.split(",")):
            match = re.fullmatch(r"\s*([1-9][0-9]{0,11})\s*(?:-\s*([0-9]{1,12})\s*)?", part)
            if not match or (match[2] and int(match[2]) < int(match[1])):
                raise InputError(f"skip_rows holds {shown(part)}: it takes row numbers from 1, as in 25,30-32")
            if match[2]:
                ranges.append(range(int(match[1]), int(match[2]) + 1))
            else:
                single.add(int(match[1]))
        return cls(frozenset(single), tuple(ranges))

    def __contains__(self, number: object) -> bool:
        return number in self.single or any(number in span for span in self.ranges)


def _texts(value: object) -> list[str]:
    if value is None:
        return []
    return list(map(str, value)) if isinstance(value, Iterable) and not isinstance(value, str) else [str(value)]


def _check_kind(name: str, value: object, kind: Any, rule: str) -> None:
    if value is not None and (isinstance(value, bool) or not isinstance(value, kind)):
        raise InputError(f"{name} is {shown(value)}: it must be {rule}")


def _grid(
    path: object,
    sheet: str | int | None,
    encoding: str | None,
    delimiter: str | None,
    decimal: str | None,
    skipped: _RowSet,
) -> Grid:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise InputError(f"path is {shown(path)}: it must name a file, or be '-' for standard input")
    name = os.fsdecode(path)
    file = "standard input" if name == "-" else printable(name if len(name) < 300 else f"{name[:60]}...")
    content = read_bytes(name, file)
    if is_workbook(content):
        grid = read_workbook(content, file, sheet)
    elif sheet is not None:
        raise InputError(f"{file}: --sheet is given, but this is not an xlsx workbook")
    else:
        text, notes = decode(content, file, encoding)
        grid = split_text(text, file, delimiter, decimal, skipped)
        grid.notes += notes
    if skipped.single or skipped.ranges:
        dropped = [number for number in grid.numbers if number in skipped]
        grid.rows = [row for row, number in zip(grid.rows, grid.numbers, strict=True) if number not in skipped]
        grid.numbers = [number for number in grid.numbers if number not in skipped]
        grid.notes.append(f"Skipped {row_list(dropped)}, as asked." if dropped else "The rows to skip hold nothing.")
    return grid


def _observations(
    grid: Grid,
    columns: list[Column],
    roles: dict[str, Column],
    failed_values: list[str],
    decimal: str | None,
    keep_totals: bool,
) -> LifetimeData:
    others = [column for column in columns if column not in roles.values()]
    if not keep_totals:
        refuse_totals(grid, others)
    numeric = [role for role in roles if role != "status"]
    values = dict(
        zip(numeric, read_numbers(grid, [(roles[r].label, roles[r].cells) for r in numeric], decimal), strict=True)
    )
    failed = None
    if "status" in roles:
        failed, note = read_statuses(grid, roles["status"], failed_values)
        grid.notes.insert(0, note)
    elif failed_values:
        raise grid.error("--failed-value is given, but no status column was found; choose it with --status-column")
    else:
        grid.notes.insert(0, "With no status column, every time is a failure.")
    try:
        data = LifetimeData(values["time"], failed, values.get("entry"), count=values.get("count"))
    except BadObservation as bad:
        role = "time" if bad.argument == "times" else bad.argument
        column, index = roles[role], bad.position
        other = "" if role == "time" else f"; to ignore the column, add --{role}-column none"
        problem = f"{shown(column.cells[index])} is refused: {bad.rule}; {grid.skip_hint(index)}{other}"
        raise grid.error(problem, index, column.label) from None
    if not keep_totals:
        _refuse_sum(grid, roles["time"], values["time"].values)
    if "count" in values and (empty := [grid.numbers[i] for i in (values["count"].values == 0).nonzero()[0]]):
        grid.notes.append(f"The count is 0 in {row_list(empty)}.")
    if others:
        grid.notes.append(f"Not used: column{'s' if others[1:] else ''} {listed(others)}.")
    labels = {role: column.heading or column.number for role, column in roles.items()}
    return with_source(data, Source(grid.file, labels, tuple(grid.notes)))


def _refuse_sum(grid: Grid, column: Column, times: Floats) -> None:
    """A total without a label shows as a last value that is the sum of at least five others."""
    if len(times) > 5 and times.argmax() == len(times) - 1 and math.isclose((times[:-1] / times[-1]).sum(), 1):
        last = len(times) - 1
        problem = f"{shown(column.cells[last])} is the sum of the times above it; {grid.skip_hint(last)}"
        raise grid.error(f"{problem}, or keep it with --keep-totals", last, column.label)
