"""The columns that a heading and its own cells identify: the time, the status, the entry age and the count."""

import re
from itertools import permutations

import numpy as np

from symrep.data.columns import Column, listed
from symrep.data.measures import is_unit, unit_of
from symrep.data.plan import ColumnPlan
from symrep.data.readings import Reading, choices, column_flags, ignoring, list_readings, span_readings
from symrep.data.statuses import holds_statuses, names_censoring, read_statuses, speaks_for_itself
from symrep.errors import InputError

_DATE_IN_WORDS = re.compile(r"\d\d?\W{1,2}[^\W\d]{3,15}\W{1,2}(19|20)\d\d\D{0,3}")


def age_columns(plan: ColumnPlan) -> list[Column]:
    """The columns of numbers whose heading or whose units speak of a time, the likeliest kind only."""
    numeric = [column for column in plan.free if column.is_numeric]
    unclaimed = [column for column in numeric if column.name.role is None and "aside" not in column.senses]
    return (
        [column for column in numeric if column.name.role == "time"]
        or [column for column in unclaimed if "time" in column.name.hints]
        or [column for column in unclaimed if column.is_measured and "other" not in column.name.hints]
    )


def unnamed_columns(plan: ColumnPlan) -> list[Column]:
    """The columns of numbers that nothing marks as other than ages."""
    return [
        column
        for column in plan.free
        if column.is_numeric
        and column.name.role in (None, "status")
        and not (column.heading and ("other" in column.name.hints or "aside" in column.senses))
        and not (column.counts_rows and plan.is_headed)
        and not holds_statuses(column)
        and not column.distinct <= {"-1", "0", "1"}
    ]


def is_below(start: Column, end: Column) -> bool:
    """Whether `start` is never above `end`, but for a slip in one row of twenty, and is sometimes below it."""
    both = start.filled & end.filled
    return 20 * np.count_nonzero(start.rough > end.rough) <= both.sum() and bool((start.rough < end.rough).any())


def find_time(plan: ColumnPlan) -> Column:
    """The column of ages."""
    free = plan.free
    if len(plan.columns) == 1 and free and not (free[0].name.role == "status" and holds_statuses(free[0])):
        return free[0]
    unnamed = unnamed_columns(plan)
    named = [column for column in free if column.name.role == "time"]
    # Under unknown headings, two values are more likely a status than ages, and serial numbers are no ages.
    likely = [
        column for column in unnamed if len(column.cells) < 8 or (len(column.distinct) > 2 and not column.is_serial)
    ]
    for candidates in (age_columns(plan), named, likely if plan.is_headed and len(likely) == 1 else unnamed):
        if len(candidates) > 1:
            raise _several_times(plan, candidates)
        if candidates and candidates[0] in unnamed and candidates[0] not in age_columns(plan) + named:
            _doubt_serial(plan, candidates[0])
        if candidates:
            return candidates[0]
    raise plan.grid.error(f"no column of ages is among {listed(free)}; choose one with --time-column", 0)


def _doubt_serial(plan: ColumnPlan, column: Column) -> None:
    for other in plan.free:
        if not other.is_dates and _DATE_IN_WORDS.fullmatch(other.cells[other.first]):
            problem = "it seems to hold dates in an unknown spelling; write them as 2020-07-18"
            raise plan.refusal(other, problem, [Reading(column_flags(time=column), f"{column.label} holds the ages")])
    is_long = len(column.cells) > 4 and len({len(cell) for cell in column.cells}) == 1 and column.is_whole
    has_dates = any(other.is_dates for other in plan.free)
    if column.heading and (
        column.is_serial or (is_long and (column.is_years or has_dates or len(column.cells[0]) > 5))
    ):
        problem = f"Column {column.label} is read as the ages, but it looks like serial numbers or years"
        readings = [Reading(column_flags(time=column), "it does hold ages")]
        plan.doubt(problem, readings + [ignoring(column, "the dates give the ages")] * has_dates)


def _several_times(plan: ColumnPlan, columns: list[Column]) -> InputError:
    problem = f"each of the columns {listed(columns)} may hold the time; choose with --time-column NAME or NUMBER"
    readings = []
    if len(columns) == 2 and not all(column.filled.all() for column in columns):
        readings += list_readings(*columns)
    pairs = [(a, b) for a, b in permutations(columns[:4], 2) if is_below(a, b)]
    for start, end in pairs if len(pairs) == 1 else ():
        readings += span_readings(start, end)
        if start.is_whole and start.filled.all() and 3 * np.median(start.rough) < np.nanmedian(end.rough):
            readings.append(Reading(column_flags(time=end, count=start), f"{start.label} counts units"))
            readings.append(Reading(column_flags(time=end, unit=start), "it names them, and the times are cumulative"))
    for time in columns if len(columns) == 3 else ():
        counts = [column for column in columns if column is not time]
        if all(column.is_whole and np.nanmax(column.rough) < np.nanmax(time.rough) for column in counts):
            readings += table_readings(time, *counts)
    return plan.grid.error("; ".join(filter(None, [problem, choices(readings)])), 0)


def table_readings(time: Column, one: Column, other: Column) -> list[Reading]:
    """What two columns of whole numbers may be in a life table."""
    return [
        Reading(column_flags(time=time, count=a, survivors=b), f"{a.label} counts failures and {b.label} survivors")
        for a, b in ((one, other), (other, one))
    ]


def find_status(plan: ColumnPlan) -> Column | None:
    """The column of statuses, by its heading or else by its words."""
    free = [column for column in plan.free if not column.is_dates]
    if not plan.is_headed and len(plan.columns) == 2 and free and holds_statuses(free[0]):
        return free[0]
    named = [column for column in free if column.name.role == "status"]
    filled = [column for column in named if column.distinct]
    known = [column for column in filled if holds_statuses(column) or names_censoring(column)]
    spoken = [column for column in free if speaks_for_itself(column) or names_censoring(column)]
    # A status column that nobody filled in does not say that all units failed.
    candidates = known or (spoken if not any(plan.values.values()) else []) or filled or named or spoken
    if len(candidates) > 1 and all(map(holds_statuses, candidates)):
        first, *others = (read_statuses(plan.grid, column, {})[0] for column in candidates)
        if all(np.array_equal(first, other) for other in others):
            plan.explained += candidates[1:]
            return candidates[0]
    return _only(plan, candidates, "status")


def find_named(plan: ColumnPlan, role: str) -> Column | None:
    """The column whose heading names it as the "entry" or the "count"."""
    candidates = [column for column in plan.free if column.name.role == role and column.distinct]
    candidates = [column for column in candidates if not (column.name.key == "n" and _is_index(column))]
    column = _only(plan, candidates, role)
    if column and column.is_dates and not (role == "entry" and plan.roles["time"].is_dates):
        return None
    if column and (_is_index(column) or not (column.is_numeric or column.is_dates)):
        raise unsure(plan, column, role)
    return column


def find_unit_words(plan: ColumnPlan) -> Column | None:
    """A column in which the unit of time changes from row to row."""
    for column in plan.free:
        if 1 < len(column.distinct) < 10 and all(map(is_unit, column.distinct)):
            units = set(map(unit_of, column.distinct))
            if len(units) > 1 and (any(len(cell) > 1 for cell in column.distinct) or units <= {"h", "d", "s"}):
                return column
    return None


def unsure(plan: ColumnPlan, column: Column, role: str) -> InputError:
    """The refusal of a column that may be the "entry" or the "count"."""
    meaning = {"entry": "ages at the start of observation", "count": "numbers of units"}[role]
    readings = [Reading(column_flags(**{role: column}), "so"), Reading(column_flags(**{role: "none"}), "not")]
    if role == "entry" and column.is_numeric and is_below(column, plan.roles["time"]):
        readings[1:1] = span_readings(column, plan.roles["time"])[:2]
    return plan.refusal(column, f"it may hold {meaning}", readings)


def _only(plan: ColumnPlan, columns: list[Column], role: str) -> Column | None:
    if len(columns) > 1:
        problem = (
            f"each of the columns {listed(columns)} may hold the {role}; choose with --{role}-column NAME or NUMBER"
        )
        raise plan.grid.error(problem, 0)
    return columns[0] if columns else None


def _is_index(column: Column) -> bool:
    """A few counts may well be 1, 2, 3; a first or a long column of them numbers the rows."""
    return column.counts_rows and (column.number == 1 or len(column.cells) > 5)
