"""Whether a record is a repair history: whether a column names units whose times are cumulative."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from symrep.data.arrays import Floats
from symrep.data.columns import Column
from symrep.data.plan import SINGLE, ColumnPlan
from symrep.data.readings import Reading, column_flags, flag
from symrep.data.statuses import holds_statuses, speaks_for_itself
from symrep.data.vocabulary import outcome_of

# The logarithms of the chance that separate lives would look as cumulative times do.
_SUSPECT, _LIKELY, _SURE = math.log(0.05), math.log(0.02), math.log(1e-4)
_MOST_EVENT_KINDS = 6
_ONE_UNIT = Reading(column_flags(unit=SINGLE), "the rows are the repairs of one unit")
_SEPARATE = Reading(column_flags(unit="none"), "each row is a life of its own")


def names_units(column: Column) -> bool:
    """Whether the heading and the cells both speak of units, as P01 and P02 or Pump A and Pump B under "Asset" do."""
    if "unit" not in column.senses or "group" in column.senses:
        return False
    return len({re.sub(r"[\W\d_]+|\b\w$", "", cell.casefold()) for cell in list(column.tally)[:200]}) == 1


def by_group(column: Column) -> Reading:
    """The reading in which each value of `column` has a law of its own."""
    return Reading(flag("by", column.handle), "each of its values needs an answer of its own")


def find_history(plan: ColumnPlan) -> None:
    """Give the role "unit" to a column under which the times are cumulative, or warn that they may be."""
    time = plan.roles["time"]
    is_undated_start = time.is_dates and "install" not in plan.roles
    is_told = is_undated_start or plan.options.repairs is not None or "cumulative" in time.senses
    if "unit" in plan.roles:
        _closing_evidence(plan, plan.roles["unit"], time.rough)
    if not plan.is_open("unit") or plan.roles.keys() & {"count", "after", "entry", "survivors", "tested"}:
        return
    candidates = [column for column in plan.free if _has_repeats(column)][:10]
    if "install" in plan.roles:  # Parts that follow each other in one machine have installations of their own.
        candidates = [c for c in candidates if len(c.tally) > 1 and _is_one_to_one(plan.roles["install"], c)]
    if is_told:
        _told_history(plan, candidates)
        return
    if not any(len(c.tally) > 1 or names_units(c) for c in candidates):
        _doubt_one_meter(plan)
    if not candidates or not time.filled.all():
        return
    weighed = [
        (_order_evidence(c, time.rough), _closing_evidence(plan, c, time.rough, act=False), c) for c in candidates
    ]
    order, closing, column = min(weighed, key=lambda found: found[0] + found[1])
    is_named = names_units(column)
    readings = [Reading(column_flags(unit=column), "the times are cumulative for each unit")]
    readings += [Reading(column_flags(ignore=column), "each row is a life of its own")]
    readings += [] if is_named else [by_group(column)]
    several = len(column.tally) > 1
    if several and (closing < _LIKELY or (is_named and order < _LIKELY)):
        plan.roles["unit"], plan.is_history = column, True
        _closing_evidence(plan, column, time.rough)
        is_sure = closing < (_LIKELY if "unit" in column.senses else _SURE) or (is_named and "install" in plan.roles)
        if not is_sure or "group" in column.senses:
            plan.doubt(f"The times rise for each {column.label}, so they are read as cumulative", readings)
    elif (several or is_named) and (
        min(order, closing) < _SUSPECT or (is_named and (_is_sorted(time.rough) or "meter" in time.senses))
    ):
        plan.explained.append(column)
        plan.doubt(
            f"The rows are pooled as separate lives, but the times may be cumulative for each {column.label}", readings
        )


def _doubt_one_meter(plan: ColumnPlan) -> None:
    """Times that rise with the dates beside them may be the readings of one machine's meter."""
    time = plan.roles["time"]
    for column in plan.free if len(time.cells) > 4 and "install" not in plan.roles else ():
        if column.is_dates and column.filled.all() and (np.diff(time.rough[column.rough.argsort()]) > 0).all():
            problem = f"The times in {time.label} are read as separate lives, but they rise with {column.label}"
            plan.doubt(problem, [_ONE_UNIT, _SEPARATE])
            return


def _told_history(plan: ColumnPlan, candidates: list[Column]) -> None:
    """The heading, the dates or the user say that it is a history; the question is whose."""
    time = plan.roles["time"]
    units = [column for column in candidates if "unit" in column.senses] or candidates
    readings = [Reading(column_flags(unit=c), f"the rows are the repairs of each {c.label}") for c in units[:4]]
    if len(units) == 1 and (
        names_units(units[0]) or _closing_evidence(plan, units[0], time.rough, act=False) < _LIKELY
    ):
        plan.roles["unit"], plan.is_history = units[0], True
        _closing_evidence(plan, units[0], time.rough)
    elif time.is_dates and "install" not in plan.roles:
        problem = "it holds dates, and no column says when the units went into service (name it with --install-column)"
        raise plan.refusal(time, problem, [*readings, _ONE_UNIT])
    elif units:
        raise plan.refusal(time, "its times may be cumulative", [*readings, _ONE_UNIT, _SEPARATE])
    elif plan.options.repairs is not None:
        plan.is_history = True
    elif _is_sorted(time.rough):
        plan.doubt(f"The times in {time.label} are read as separate lives", [_ONE_UNIT, _SEPARATE])


def _has_repeats(column: Column) -> bool:
    if (
        len(column.distinct) == len(column.cells)
        or "" in column.cells
        or column.senses & {"note", "person"}
        or column.is_dates
    ):
        return False
    is_status = speaks_for_itself(column) or (holds_statuses(column) and "unit" not in column.senses)
    return not is_status and (not column.is_numeric or column.is_whole)


def _is_one_to_one(install: Column, column: Column) -> bool:
    return install.follows(column.codes) and 2 * len(install.tally) > len(column.tally)


def _is_sorted(times: Floats) -> bool:
    steps = np.diff(times)
    return len(times) > 3 and bool((steps >= 0).all() or (steps <= 0).all())


def _order_evidence(column: Column, times: Floats) -> float:
    """If every unit's times rise, or all fall, the log chance of that for lives in no order. Else 0."""
    order = np.argsort(column.codes, kind="stable")
    steps = np.diff(times[order])[np.diff(column.codes[order]) == 0]
    if not ((steps >= 0).all() or (steps <= 0).all()) or 2 * np.count_nonzero(steps) <= len(steps):
        return 0.0
    if len(column.tally) > 1 and _is_sorted(times):  # The whole file was sorted.
        return 0.0
    return -sum(math.lgamma(count + 1) for count in column.tally.values())


def _closing_evidence(plan: ColumnPlan, column: Column, times: Floats, *, act: bool = True) -> float:
    """If one status closes the rows of most units, and is found nowhere else, the log chance of that. Else 0.

    With `act`, that status becomes the mark of a survivor, in whatever language it is.
    """
    latest = np.full(len(column.tally), -np.inf)
    np.maximum.at(latest, column.codes, np.nan_to_num(times, nan=np.inf))
    is_last = ~(times < latest[column.codes])
    for status in [plan.roles["status"]] if "status" in plan.roles else plan.free:
        if status is column or not 1 < len(status.distinct) <= _MOST_EVENT_KINDS:
            continue
        found = [
            (chance, cell)
            for code, cell in enumerate(status.tally)
            if not outcome_of(cell) and (chance := _closes(column, status.codes == code, is_last)) < 0
        ]
        if not found:
            continue
        chance, cell = min(found)
        is_unread = not (holds_statuses(status) or speaks_for_itself(status) or any(plan.values.values()))
        is_allowed = "status" in plan.roles or plan.is_open("status")
        if act and is_unread and is_allowed and chance < _LIKELY and len(status.tally) == 2:
            plan.roles["status"], plan.values = status, {"survivor": [cell]}
        return chance
    return 0.0


def _closes(column: Column, marked: NDArray[np.bool_], is_last: NDArray[np.bool_]) -> float:
    closings = np.bincount(column.codes[marked], minlength=len(column.tally))
    if closings.max() > 1 or not is_last[marked].all() or 3 * closings.sum() < 2 * len(closings):
        return 0.0
    return -float(np.log(np.bincount(column.codes)[closings > 0]).sum())
