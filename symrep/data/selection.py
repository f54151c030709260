"""Choosing the rows of a record: by number, by whether they are hidden, and by the value in a column."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import compress

from symrep.data.columns import Column, find_column, label_key
from symrep.data.grid import Grid, row_list
from symrep.errors import InputError, shown


@dataclass(frozen=True)
class RowSet:
    """Row numbers, held as ranges so that `2-999999999` costs nothing."""

    single: frozenset[int]
    ranges: tuple[range, ...]

    @classmethod
    def of(cls, rows: object) -> "RowSet":
        single, ranges = set(), []
        for part in (part for text in texts(rows) for part in text.split(",")):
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


def texts(value: object) -> list[str]:
    """None, one value or several, as a list of texts."""
    if value is None:
        return []
    return list(map(str, value)) if isinstance(value, Iterable) and not isinstance(value, str) else [str(value)]


def _keep(grid: Grid, kept: list[bool]) -> None:
    grid.rows, grid.numbers = list(compress(grid.rows, kept)), list(compress(grid.numbers, kept))


def skip_rows(grid: Grid, skipped: RowSet) -> None:
    """Leave out the rows that the user listed."""
    if skipped.single or skipped.ranges:
        dropped = [number for number in grid.numbers if number in skipped]
        _keep(grid, [number not in skipped for number in grid.numbers])
        grid.notes.append(f"Skipped {row_list(dropped)}, as asked." if dropped else "The rows to skip hold nothing.")


def conditions_of(where: object) -> list[tuple[str | int, str]]:
    """Each column with one of its wanted values, from a mapping or from texts such as "Part=Seal"."""
    if isinstance(where, Mapping):
        return [(name if isinstance(name, int) else str(name), v) for name in where for v in texts(where[name]) or [""]]
    found = list[tuple[str | int, str]]()
    for text in texts(where):
        name, sign, value = text.partition("=")
        if not sign or not name.strip():
            raise InputError(f"where is {shown(text)}: it must be COLUMN=VALUE, such as Part=Seal")
        found.append((name.strip(), value))
    return found


def choose_rows(
    grid: Grid, columns: list[Column], conditions: list[tuple[str | int, str]], hidden_rows: str | None
) -> list[Column]:
    """The columns with only the rows that have a wanted value in every column named, and that are not to be skipped."""
    wanted = dict[Column, list[str]]()
    for name, value in conditions:
        wanted.setdefault(find_column(grid, columns, "--where", name), []).append(value)
    if not wanted and not grid.hidden:
        return columns
    kept = [True] * len(grid.numbers)
    for column, values in wanted.items():
        keys = {cell: label_key(cell) for cell in dict.fromkeys(column.cells)}
        if absent := [value for value in values if label_key(value) not in keys.values()]:
            held = ", ".join(shown(cell, 20) for cell in list(keys)[:12])
            raise grid.error(f"no row has {shown(absent[0])} for --where; the column holds {held}", None, column.label)
        allowed = set(map(label_key, values))
        kept = [keep and keys[cell] in allowed for keep, cell in zip(kept, column.cells, strict=True)]
        grid.notes.append(f"Only rows whose {column.label} is {' or '.join(map(shown, values))} are read.")
    if hidden := [number for number in compress(grid.numbers, kept) if number in grid.hidden]:
        if hidden_rows == "skip":
            kept = [keep and number not in grid.hidden for keep, number in zip(kept, grid.numbers, strict=True)]
            grid.notes.append(f"Skipped {row_list(hidden)}, which the sheet hides.")
        elif hidden_rows is None:
            grid.warnings.append(
                f"The sheet hides or filters out {row_list(hidden)}, and they are read with the rest. "
                "Add --hidden-rows skip if only the visible rows count; add --hidden-rows keep if all do."
            )
    if not any(kept):
        raise grid.error("no row is left by --where and --hidden-rows together")
    _keep(grid, kept)
    return [Column(column.number, column.heading, list(compress(column.cells, kept))) for column in columns]
