"""Which columns hold the time, the status, the entry age and the count."""

from collections.abc import Mapping

import numpy as np

from symrep.data.grid import Grid
from symrep.data.layout import Column
from symrep.data.statuses import holds_statuses, may_mark_survivors, read_statuses
from symrep.data.vocabulary import END_NAMES, UNITS, name_of
from symrep.errors import InputError, shown

ROLES = ("time", "status", "entry", "count")
_MEANING = {"status": "which units failed", "entry": "ages at the start of observation", "count": "numbers of units"}


def assign_roles(grid: Grid, columns: list[Column], stated: Mapping[str, str | int | None]) -> dict[str, Column]:
    """The column for each role that has one: as `stated`, or else by its heading and its cells."""
    roles: dict[str, Column] = {}
    for role, choice in stated.items():
        if choice is not None and (column := _stated(grid, columns, role, choice)):
            if column in roles.values():
                raise grid.error("it is given for two roles; choose a column for each", None, column.label)
            roles[role] = column

    def free() -> list[Column]:
        return [column for column in columns if column not in roles.values()]

    headed = any(column.heading for column in columns)
    if "time" not in roles:
        roles["time"] = _time(grid, free(), len(columns))
    if not headed and len(columns) == 2 and stated["status"] is None and free() and holds_statuses(free()[0]):
        roles["status"] = free()[0]
    for role in ROLES[1:]:
        if stated[role] is None and role not in roles and (column := _named(grid, free(), role, roles["time"])):
            roles[role] = column
    for column in free():
        for role in ROLES[1:]:
            if stated[role] is None and role not in roles and _may_hold(column, role):
                raise _unsure(grid, column, role)
        _refuse_mixed_units(grid, column)
        if not headed and stated["time"] is None:
            problem = f"it has no heading; add a header, or ignore it with --time-column {roles['time'].number}"
            raise grid.error(problem, _first(column), column.label)
    return {role: roles[role] for role in ROLES if role in roles}


def listed(columns: list[Column]) -> str:
    """Columns in a message."""
    return ", ".join(column.label for column in columns[:12]) + (", ..." if columns[12:] else "")


def _first(column: Column) -> int:
    return next((index for index, cell in enumerate(column.cells) if cell), 0)


def _stated(grid: Grid, columns: list[Column], role: str, choice: str | int) -> Column | None:
    text = " ".join(str(choice).split())
    if text.casefold() == "none" and role != "time":
        return None
    key = name_of(text).key
    matches = (
        []
        if isinstance(choice, int)
        else (
            [column for column in columns if column.heading == text]
            or [column for column in columns if column.heading.casefold() == text.casefold()]
            or [column for column in columns if key and not text.isdigit() and column.name.key == key]
        )
    )
    matches = matches or [column for column in columns if str(column.number) == text]
    if len(matches) > 1:
        numbers = " or ".join(str(column.number) for column in matches[:12])
        raise grid.error(f"several columns are named {shown(choice)}; give --{role}-column {numbers}")
    if not matches:
        raise grid.error(f"--{role}-column is {shown(choice)}, but the columns (numbered from 1) are {listed(columns)}")
    return matches[0]


def _several(grid: Grid, columns: list[Column], role: str) -> InputError:
    problem = f"each of the columns {listed(columns)} may hold the {role}; choose with --{role}-column NAME or NUMBER"
    return grid.error(problem, 0)


def _unsure(grid: Grid, column: Column, role: str) -> InputError:
    problem = f"it may hold {_MEANING[role]}; add --{role}-column {column.number} if so, else --{role}-column none"
    if role == "status":
        problem += " (1 or yes is a failure, unless --failed-value says otherwise)"
    return grid.error(problem, _first(column), column.label)


def _time(grid: Grid, free: list[Column], total: int) -> Column:
    if total == 1 and free and not (free[0].name.role == "status" and holds_statuses(free[0])):
        return free[0]
    numeric = [column for column in free if column.is_numeric]
    named = [column for column in free if column.name.role == "time"]
    unclaimed = [column for column in numeric if column.name.role is None]
    hinted = [column for column in unclaimed if "time" in column.name.hints]
    unnamed = [
        column
        for column in numeric
        if column.name.role in (None, "status")
        and not (column.heading and ("other" in column.name.hints or column.counts_rows))
        and not (not column.heading and column.counts_rows and any(other.heading for other in free))
        and not holds_statuses(column)
    ]
    for candidates in ([column for column in named if column.is_numeric], hinted, named, unnamed):
        if len(candidates) > 1:
            raise _several(grid, candidates, "time")
        if candidates:
            return candidates[0]
    raise grid.error(f"no column of ages is among {listed(free)}; choose one with --time-column", 0)


def _named(grid: Grid, free: list[Column], role: str, time: Column) -> Column | None:
    candidates = [column for column in free if column.name.role == role and column.distinct]
    if role == "status":
        candidates = [column for column in candidates if holds_statuses(column)] or candidates
        if not candidates:  # A status column that nobody filled in does not say that all units failed.
            candidates = [column for column in free if column.name.role == role]
        if len(candidates) > 1 and all(map(holds_statuses, candidates)):
            first, *others = (read_statuses(grid, column, ())[0] for column in candidates)
            candidates = candidates[:1] if all(np.array_equal(first, other) for other in others) else candidates
    elif role == "entry" and not candidates and set(time.name.key.split()) & END_NAMES:
        candidates = [column for column in free if _may_hold(column, role)]
    elif role == "count":
        candidates = [column for column in candidates if not (column.name.key == "n" and _is_index(column))]
    if len(candidates) > 1:
        raise _several(grid, candidates, role)
    if candidates and role != "status" and (_is_index(candidates[0]) or not candidates[0].is_numeric):
        raise _unsure(grid, candidates[0], role)
    return candidates[0] if candidates else None


def _is_index(column: Column) -> bool:
    """A few counts may well be 1, 2, 3; a first or a long column of them numbers the rows."""
    return column.counts_rows and (column.number == 1 or len(column.cells) > 5)


def _may_hold(column: Column, role: str) -> bool:
    if role == "status":
        return may_mark_survivors(column)
    if role not in column.name.hints or not column.is_numeric or column.counts_rows:
        return False
    return role == "entry" or all(cell.isdigit() for cell in column.distinct)


def _refuse_mixed_units(grid: Grid, column: Column) -> None:
    if 1 < len(column.distinct) < 10:
        units = {cell.casefold() for cell in column.distinct}
        if units <= UNITS and len({unit[0] for unit in units}) > 1:
            first = column.cells[_first(column)]
            index = next(i for i, cell in enumerate(column.cells) if cell and cell[0].casefold() != first[0].casefold())
            problem = (
                f"the unit changes from {shown(first)} to {shown(column.cells[index])}; give every time in one unit"
            )
            raise grid.error(problem, index, column.label)
