"""Accounts for every column without a role: one that could change the answer is refused or warned of."""

import numpy as np
from numpy.typing import NDArray

from symrep.data.columns import Column
from symrep.data.grid import Zero, row_list, row_ranges
from symrep.data.plan import ColumnPlan
from symrep.data.readings import Reading, column_flags, flag, ignoring, list_readings, span_readings
from symrep.data.roles import is_below, table_readings, unsure
from symrep.data.statuses import holds_statuses, may_mark_survivors, status_readings
from symrep.data.units import by_group, names_units
from symrep.data.vocabulary import is_missing, outcome_of
from symrep.errors import shown

_MOST_GROUPS = 12
_NO_COUNTS = {"aside", "year", "date", "install", "label", "cumulative"}


def check_formulas(plan: ColumnPlan) -> None:
    """Refuse a formula without a value in a column that is used, and doubt one whose 0 was never calculated."""
    grid = plan.grid
    for column in plan.columns if grid.delimiter is None else ():
        is_used = column in plan.roles.values()
        if not is_used and (column in plan.explained or "aside" in column.senses):
            continue
        bare = [index for index, cell in enumerate(column.cells) if cell.startswith("=")]
        zeros = [index for index, cell in enumerate(column.cells) if isinstance(cell, Zero)]
        remedy = "open the workbook in a spreadsheet and save it"
        if bare and is_used:
            rows = row_ranges([grid.numbers[index] for index in bare])
            problem = f"the formula {shown(column.cells[bare[0]], 30)} has no stored value; {remedy}"
            raise grid.error(f"{problem} (--skip-rows {rows} would lose these units)", bare[0], column.label)
        is_stale = zeros and not plan.options.trust_formulas
        if is_stale and column is plan.roles.get("time"):
            problem = f"its formulas store 0, as they do until they are calculated; {remedy}, or add --trust-formulas"
            raise grid.error(f"{problem} if 0 is right", zeros[0], column.label)
        if (is_stale or bare) and (is_used or "status" not in plan.roles):
            rows = row_list([grid.numbers[index] for index in bare or zeros])
            problem = f"The formulas of column {column.label} ({rows}) seem never to have been calculated: {remedy}"
            plan.doubt(
                problem, [Reading("--trust-formulas", "their stored 0 is right") if is_used else ignoring(column)]
            )
            plan.explained.append(column)


def refuse_unsure(plan: ColumnPlan) -> None:
    """Refuse a column that so resembles a status, an entry age or a count that no reading without it is plausible."""
    time = plan.roles["time"]
    knows_survivors = "survivors" in plan.roles or ("install" in plan.roles and not time.filled.all())
    for column in plan.free:
        if plan.is_open("status") and may_mark_survivors(column):
            if knows_survivors and column.follows(time.filled):
                plan.explained.append(column)
            elif not plan.is_table and not _is_last_seen(plan, column):
                readings = [*status_readings(column), Reading(column_flags(status="none"), "it does not")]
                if column.is_numeric and len(column.distinct) > 2 and "install" not in plan.roles:
                    readings[:-1] = list_readings(time, column)[:1]
                raise plan.refusal(column, "it may say which units failed", readings)
        for role in ("entry", "count"):
            is_hinted = (
                plan.is_open(role) and role in column.name.hints and column.is_numeric and not column.counts_rows
            )
            if is_hinted and (not column.is_years if role == "entry" else column.is_whole):
                raise unsure(plan, column, role)
        if not plan.is_headed and plan.options.columns["time"] is None:
            problem = f"it has no heading; add a header, or ignore it with --time-column {time.number}"
            raise plan.grid.error(problem, column.first, column.label)


def _is_last_seen(plan: ColumnPlan, column: Column) -> bool:
    return column.is_dates and plan.roles["time"].is_dates


def doubt_unused(plan: ColumnPlan, failed: NDArray[np.bool_], by: Column | None) -> None:
    """Warn of each other column that could change the answer. `failed` says of each row whether it has a failure."""
    counts = [column for column in plan.free if _may_count(plan, column)]
    if len(counts) == 2 and plan.is_open("status", "count", "survivors") and "install" not in plan.roles:
        readings = table_readings(plan.roles["time"], *counts)
        readings += [Reading(column_flags(count=column), f"{column.label} counts the units") for column in counts]
        readings += [Reading(" ".join(ignoring(column).flags for column in counts), "they do not matter")]
        plan.doubt(f"Columns {counts[0].label} and {counts[1].label} are not used, but may count units", readings)
        plan.explained += counts
    for column in plan.free:
        is_constant = len(column.distinct) + ("" in column.cells) < 2 or (by and column.follows(by.codes))
        if is_constant and not (column.distinct and "install" in plan.roles):  # One day may begin every unit's record.
            continue
        found = {
            "say which units failed": _as_status(plan, column, failed),
            "count units": _as_count(plan, column),
            "hold a second age": _as_age(plan, column),
            "name groups, which are pooled": _as_group(plan, column, failed),
        }
        if is_constant:
            found = {"hold a second age": found["hold a second age"]}
        if meanings := [meaning for meaning, readings in found.items() if readings]:
            readings = [reading for readings in found.values() for reading in readings]
            problem = f"Column {column.label} is not used, but may {' or '.join(meanings)}"
            plan.doubt(problem, [*readings, ignoring(column)])


def _is_category(column: Column, most: int) -> bool:
    """Whether a few values recur."""
    if len(column.distinct) > 3 * most or column.is_dates:
        return False
    return len(column.tally) <= most and 2 * len(column.tally) <= len(column.cells) + 1


def _names_many_units(column: Column) -> bool:
    """The machines of a fleet are no groups; two of them may well be."""
    return names_units(column) and len(column.tally) > 2


def _as_status(plan: ColumnPlan, column: Column, failed: NDArray[np.bool_]) -> list[Reading]:
    if "aside" in column.senses or (plan.options.columns["status"] is not None and "status" not in plan.roles):
        return []
    if plan.is_table or ("survivors" in plan.roles and "install" not in plan.roles):
        return []
    if "status" in plan.roles:  # A second column matters if it calls some of the failures planned.
        if not _is_category(column, _MOST_GROUPS):
            return []
        planned = [code for code, cell in enumerate(column.tally) if len(cell) > 1 and outcome_of(cell) is False]
        return status_readings(column) if np.isin(column.codes[failed], planned).any() else []
    if column.is_dates:
        is_open = not column.filled[failed].all() and not plan.roles["time"].is_dates
        return status_readings(column) if is_open else []
    if "person" in column.senses or _names_many_units(column) or len(set(column.codes[failed].tolist())) < 2:
        return []
    has_blanks = any(map(is_missing, column.tally)) and not column.is_numeric and "note" not in column.senses
    return status_readings(column) if has_blanks or _is_category(column, 2 if column.is_numeric else 6) else []


def _may_count(plan: ColumnPlan, column: Column) -> bool:
    if not column.is_numeric or column.senses & _NO_COUNTS or not column.is_whole:
        return False
    is_plural = " of " in column.heading.casefold() or column.name.key.endswith("s")
    if "time" in column.name.hints or column.name.role == "time":
        return False
    recurs = 4 * len(column.distinct) <= 3 * len(column.cells)
    if "other" in column.name.hints and not is_plural and not (recurs and "1" in column.distinct):
        return False
    if column.is_serial or column.is_years or names_units(column) or holds_statuses(column):
        return False
    # Counts recur, include a small one or stand in a short table by age; measurements and serial numbers do not.
    ages = plan.roles["time"].rough
    is_table = len(ages) <= _MOST_GROUPS and bool((np.diff(ages) >= 0).all() and np.nanmax(column.rough) < ages[-1])
    return is_plural or float(np.nanmin(column.rough)) <= 10 or recurs or is_table


def _as_count(plan: ColumnPlan, column: Column) -> list[Reading]:
    if plan.is_history or not _may_count(plan, column):
        return []
    if plan.is_open("count"):
        return [Reading(column_flags(count=column), "each row stands for so many units")]
    if "count" in plan.roles and plan.is_open("status", "survivors", "tested"):
        return [Reading(column_flags(survivors=column), "it counts the survivors at each age")]
    return []


def _as_age(plan: ColumnPlan, column: Column) -> list[Reading]:
    time, install = plan.roles["time"], plan.roles.get("install")
    if not (column.is_dates if time.is_dates else column.is_numeric) or "aside" in column.senses:
        return []
    if install:
        if (column.filled & ~time.filled & (column.rough > install.rough)).any() and plan.is_open("survivors"):
            return [Reading(column_flags(survivors=column), "units without an end were last seen then")]
        inside = column.filled & (column.rough > install.rough) & (column.rough < time.rough)
        if not inside.any() or not is_below(column, time) or not plan.is_open("entry", "after"):
            return []
        return [
            Reading(column_flags(entry=column), "observation began then"),
            Reading(column_flags(after=column), "failed units were last seen working then"),
        ]
    if time.is_dates or column.is_serial or holds_statuses(column):
        return []
    if "other" in column.name.hints and not column.senses & {"install", "start", "lower"}:
        return []
    is_alike = 0.1 < np.nanmax(column.rough) / max(np.nanmax(time.rough, initial=0), 1e-100) < 10
    if not is_alike or (column.is_years and not time.is_years):
        return []
    if not column.filled.all() and plan.is_open("status", "survivors", "count"):
        return list_readings(time, column)[:1]
    if not plan.is_open("install", "after", "entry"):
        return []
    if is_below(column, time):
        return span_readings(column, time)
    is_chosen = plan.options.columns["time"] is not None
    return span_readings(time, column) if is_below(time, column) and not is_chosen else []


def _as_group(plan: ColumnPlan, column: Column, failed: NDArray[np.bool_]) -> list[Reading]:
    most = 200 if "group" in column.senses else _MOST_GROUPS
    if column.senses & {"person", "aside", "year", "date"} and "group" not in column.senses:
        return []
    if not _is_category(column, most) or _names_many_units(column) or (column.is_years and len(column.distinct) > 2):
        return []
    if plan.options.columns["status"] is not None and "status" not in plan.roles and may_mark_survivors(column):
        return []
    if "unit" in plan.roles and len(column.tally) == len(plan.roles["unit"].tally) and "group" not in column.senses:
        return []
    # A mode or a cause of failure, which survivors lack, parts the failures and not the units.
    of_failures, of_survivors = set(column.codes[failed].tolist()), set(column.codes[~failed].tolist())
    if of_survivors and not of_failures & of_survivors and "group" not in column.senses:
        return []
    if column.follows(failed) or ("fail" in column.senses and not of_survivors):
        return []
    if (5 if "note" in column.senses else 2) * column.tally[""] > len(column.cells) and "group" not in column.senses:
        return []
    first = next(cell for cell in column.tally if cell)
    return [by_group(column), Reading(flag("where", f"{column.handle}={first}"), f"only {shown(first, 20)} is wanted")]
