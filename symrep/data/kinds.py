"""What kind of record it is: ages, two lists, a life table, two readings, two dates, inspections or a history.

Headings propose and cells decide. Where they leave two readings, the plausible one is taken with a warning.
"""

from itertools import permutations

import numpy as np

from symrep.data.columns import Column, listed
from symrep.data.plan import ColumnPlan
from symrep.data.readings import SINCE_LAST_ROW, Reading, choices, column_flags, span_readings
from symrep.data.roles import (
    age_columns,
    find_named,
    find_status,
    find_time,
    find_unit_words,
    is_below,
    unnamed_columns,
)
from symrep.data.statuses import holds_statuses, names_censoring, speaks_for_itself, status_readings
from symrep.data.tallies import find_life_table, find_two_lists, refuse_lone_counts
from symrep.data.units import find_history
from symrep.data.vocabulary import is_missing

_STARTS = {"install", "start", "lower"}
_MOST_COMPARED = 8


def assign_roles(plan: ColumnPlan) -> None:
    """Give a role to each column that has one."""
    if plan.is_open("survivors", "tested", "status", "count"):
        find_life_table(plan)
    if plan.is_open("survivors", "status", "install", "after") and not plan.is_history:
        find_two_lists(plan)
    if (plan.is_open("install", "after") and "survivors" not in plan.roles) or plan.is_table:
        _two_numbers(plan)
    _dates(plan)
    if "time" not in plan.roles:
        plan.roles["time"] = find_time(plan)
    if "install" in plan.roles and plan.is_open("survivors"):
        _last_seen(plan)
    if plan.is_open("status", "count", "after") and not any(plan.values.values()):
        refuse_lone_counts(plan)
    if plan.is_open("status") and not plan.is_table and (column := find_status(plan)):
        plan.roles["status"] = column
    for role in ("entry", "count"):
        if plan.is_open(role) and (column := find_named(plan, role)):
            plan.roles[role] = column
    if "after" in plan.roles and plan.is_open("count"):
        _bin_counts(plan)
    time = plan.roles["time"]
    is_grouped = "count" in plan.roles and "tested" not in plan.roles and not time.is_dates
    if (
        is_grouped
        and plan.is_open("after")
        and "inspection" in time.senses
        and not any(map(names_censoring, plan.columns))
    ):
        exact = Reading(column_flags(after="none"), "that is when they failed")
        plan.doubt(f"Failures are read as happening at the ages in {time.label}", [SINCE_LAST_ROW, exact])
    plan.unit_words = find_unit_words(plan)
    plan.explained += [plan.unit_words] if plan.unit_words else []
    find_history(plan)


def _two_numbers(plan: ColumnPlan) -> None:
    """A start and an end, which may be two meter readings, two years, two inspections, or the span of observation."""
    if not plan.is_open("install", "after") or (pair := _number_pair(plan)) is None:
        return
    start, end = pair
    if age := next((c for c in age_columns(plan) if c not in pair and _is_difference(c, start, end)), None):
        if "time" not in plan.roles:
            plan.roles["time"] = age
            plan.explained += pair
        return
    role, is_sure = _meaning(plan, start, end)
    if role is None or not plan.is_open(role):
        return
    plan.roles[role], plan.roles["time"] = pair
    if not is_sure:
        taken = {
            "install": "years or days",
            "after": "inspections",
            "entry": "the ages at which observation began and ended",
        }
        plan.doubt(f"Columns {listed(list(pair))} are read as {taken[role]}, which is a guess", span_readings(*pair))


def _number_pair(plan: ColumnPlan) -> tuple[Column, Column] | None:
    usable = [
        column
        for column in plan.free
        if column.is_numeric
        and column.name.role not in ("count", "entry")
        and "aside" not in column.senses
        and (column.senses & {*_STARTS, "end"} or not (holds_statuses(column) or column.counts_rows))
    ][:_MOST_COMPARED]
    stated = [plan.roles["time"]] if "time" in plan.roles and not plan.roles["time"].is_dates else []
    if len(usable + stated) < 2 or ("time" in plan.roles and not stated):
        return None
    starts = [column for column in usable if column.senses & _STARTS and "end" not in column.senses]
    starts += [column for column in usable if column.senses >= {"lower", "end"}]
    rest = [column for column in usable if column not in starts]
    for sense in ("end", "fail"):
        ends = [column for column in stated or rest if sense in column.senses]
        if pairs := [(a, b) for a in starts for b in ends if is_below(a, b) or not (a.filled & b.filled).any()]:
            pairs = [pair for pair in pairs if "install" in pair[0].senses] or pairs
            return pairs[0] if len(pairs) == 1 else None
    timed = stated or [column for column in age_columns(plan) if column in rest]
    if len(timed) == 1 and (inspected := [a for a in starts if "lower" in a.senses and is_below(a, timed[0])]):
        return inspected[0], timed[0]
    # Without a known word, only the cells can show inspections or years.
    pairs = [(a, b) for a, b in permutations(usable + stated, 2) if stated in ([], [b]) and is_below(a, b)]
    pairs = [(a, b) for a, b in pairs if _are_bins(a, b) or _has_stars(a, b) or (a.is_years and b.is_years)]
    pairs = [(a, b) for a, b in pairs if _are_bins(a, b)] or pairs
    if len(pairs) > 1:  # A count is below the upper end too, but it has no stars.
        pairs = [(a, b) for a, b in pairs if "*" in a.distinct and "*" in b.distinct]
    return pairs[0] if len(pairs) == 1 and (not timed or set(timed) & set(pairs[0])) else None


def _meaning(plan: ColumnPlan, start: Column, end: Column) -> tuple[str | None, bool]:
    """The role of the start, and whether it is beyond doubt."""
    others = [column for column in (*plan.free, *plan.roles.values()) if column not in (start, end)]
    has_status = "status" in plan.roles or any(c.name.role == "status" or speaks_for_itself(c) for c in others)
    has_count = "count" in plan.roles or any(column.name.role == "count" for column in others)
    if start.senses & {"install", "meter"} and "lower" not in start.senses:
        return "install", True
    if "lower" in start.senses or _has_stars(start, end) or any(map(names_censoring, others)) or plan.is_table:
        return "after", True
    if start.is_years and end.is_years:
        return "install", "year" in start.senses | end.senses
    if all(
        column.is_whole and np.nanmin(column.rough) > 25_000 and np.nanmax(column.rough) < 55_000
        for column in (start, end)
    ):
        return "install", "date" in start.senses  # A spreadsheet's numbers for the days from 1968 to 2050.
    if _are_bins(start, end) and not has_status:
        return "after", has_count
    is_open_ended = not (start.filled & end.filled).all()
    if (_are_bins(start, end) and has_count) or (
        not has_status and (is_open_ended or (start.rough == end.rough).any())
    ):
        return "after", False
    if is_open_ended:
        raise plan.refusal(end, f"with {start.label} it allows several readings", span_readings(start, end)[:2])
    # Start, stop and event are the usual names in survival analysis, where most units are watched from new.
    return "entry", end.name.key in ("stop", "tstop") and bool(np.mean(start.rough == 0) >= 0.5)


def _has_stars(start: Column, end: Column) -> bool:
    """Minitab marks an open end with a star, and other programs with an infinity."""
    return bool((start.distinct | end.distinct) & {"*", "inf", "Inf", "INF", "-inf", "-Inf", "∞"})


def _are_bins(start: Column, end: Column) -> bool:
    """Whether the rows name stretches of one grid of ages, which meet and do not overlap."""
    proper = start.rough < end.rough
    lower, upper = np.unique(np.stack([start.rough[proper], end.rough[proper]]), axis=1)
    meeting = int(np.count_nonzero(lower[1:] == upper[:-1]))
    return len(lower) > 2 and bool((lower[1:] >= upper[:-1]).all()) and 2 * meeting >= len(lower)


def _is_difference(age: Column, start: Column, end: Column) -> bool:
    """Whether `age` rises with the span, as it does in any unit and with any duty cycle."""
    span = end.rough - start.rough
    known = ~np.isnan(span) & age.filled
    if known.sum() < 3 or not np.ptp(span[known]) or not np.ptp(age.rough[known]):
        return bool(known.any())
    return bool(np.corrcoef(span[known], age.rough[known])[0, 1] > 0.7)


def _bin_counts(plan: ColumnPlan) -> None:
    """Where each row is another stretch of age, a lone column of whole numbers counts the units."""
    start, end = plan.roles["after"], plan.roles["time"]
    counts = [column for column in plan.free if column.is_whole and "aside" not in column.senses]
    status = plan.roles.get("status")
    if status and "fail" in status.senses and status.is_whole and np.nanmax(status.rough) > 1:
        if plan.options.columns["status"] is None and not counts and not any(plan.values.values()):
            plan.roles["count"] = plan.roles.pop("status")
    elif len(counts) == 1 and not counts[0].counts_rows and not holds_statuses(counts[0]):
        is_one_row_each = len(set(zip(start.cells, end.cells, strict=True))) == len(start.cells)
        if is_one_row_each and _are_bins(start, end):
            plan.roles["count"] = counts[0]


def _dates(plan: ColumnPlan) -> None:
    """The day on which each unit went into service, and that on which it came out."""
    time = plan.roles.get("time")
    dated = [column for column in plan.free if column.is_dates][:_MOST_COMPARED]
    if not dated or any(column and not column.is_dates for column in (time, plan.roles.get("survivors"))):
        return
    ages = [] if time or "install" in plan.roles else age_columns(plan)
    pair = _date_pair(plan, dated, is_needed=not ages)
    if pair is None:
        # One date for each event: a repair history, if no column can hold ages.
        events = [column for column in dated if "fail" in column.senses] or dated
        if not (ages or time) and len(events) == 1 and all(column.is_serial for column in unnamed_columns(plan)):
            plan.roles["time"] = events[0]
        return
    start, end = pair
    by_dates = Reading(column_flags(install=start, time=end), "the age is the time between the dates")
    if len(ages) == 1 and not (plan.options.as_of and not ages[0].filled.all()):
        _ages_beside_dates(plan, ages[0], start, end, by_dates)
        return
    if len(ages) > 1:
        return
    is_chosen = time is not None and "install" in plan.roles
    plan.roles["install"], plan.roles["time"] = pair
    inspected = [c for c in plan.free if c.is_dates and "lower" in c.senses and is_below(c, end)]
    if plan.is_open("after", "survivors") and len(inspected) == 1 and end.filled.all():
        plan.roles["after"] = inspected[0]
    if is_chosen:
        return
    for column in unnamed_columns(plan):
        if len(column.distinct) > 2 and not column.is_serial and _is_difference(column, start, end):
            plan.explained.append(column)
            if not np.allclose((end.rough - start.rough)[end.filled], column.rough[end.filled], atol=1):
                by_column = Reading(column_flags(time=column), "it holds the ages")
                plan.doubt(f"Column {column.label} is not used, but it grows with the age", [by_column, by_dates])
    spans = (end.rough - start.rough)[start.filled & end.filled]
    if "install" not in start.senses and spans.size and 50 * np.median(spans) < np.ptp(start.rough[start.filled]):
        by_events = Reading(
            f"{column_flags(time=start, ignore=end)} --unit-column UNIT", "each row is a repair of UNIT"
        )
        plan.doubt(f"The spans from {start.label} to {end.label} are short enough to be repairs", [by_dates, by_events])


def _date_pair(plan: ColumnPlan, dated: list[Column], *, is_needed: bool) -> tuple[Column, Column] | None:
    starts = [plan.roles["install"]] if "install" in plan.roles else dated
    ends = [plan.roles["time"]] if "time" in plan.roles else dated
    if "install" in plan.roles and "time" in plan.roles:
        return starts[0], ends[0]
    if "install" not in plan.roles and not plan.is_open("install"):
        return None
    pairs = [(a, b) for a in starts for b in ends if a is not b and _is_mostly_before(a, b)]
    pairs = [(a, b) for a, b in pairs if "fail" not in a.senses or a in plan.roles.values()]  # That is a downtime.
    for side, senses in ((0, {"install"}), (0, {"start"}), (1, {"fail", "end"}), (1, {"fail"})):
        pairs = [pair for pair in pairs if pair[side].senses & senses] or pairs
    if len(pairs) > 1 and is_needed:
        readings = [
            Reading(column_flags(install=a, time=b), f"a life runs from {a.label} to {b.label}") for a, b in pairs[:6]
        ]
        raise plan.grid.error(f"the columns {listed(dated)} hold dates; {choices(readings)}", 0)
    return pairs[0] if len(pairs) == 1 else None


def _is_mostly_before(start: Column, end: Column) -> bool:
    """A loose test, since the order of day and month is not settled yet."""
    return bool(np.count_nonzero(start.rough < end.rough) > np.count_nonzero(start.rough > end.rough))


def _ages_beside_dates(plan: ColumnPlan, age: Column, start: Column, end: Column, by_dates: Reading) -> None:
    plan.roles["time"] = age
    if not _is_difference(age, start, end):
        problem = f"Column {age.label} is read as the ages, but it does not follow the time between the dates"
        plan.doubt(problem, [by_dates, Reading(column_flags(time=age), "it does hold the ages")])
        return
    blanks = [cell for cell in end.tally if is_missing(cell)]
    if blanks and plan.is_open("status") and not any(plan.values.values()) and not find_status(plan):
        plan.roles["status"], plan.values = end, {"survivor": blanks}
        readings = [*status_readings(end), Reading(column_flags(status="none"), "every unit failed")]
        plan.doubt(f"Rows with a date in {end.label} are read as failures, and the others as survivors", readings)


def _last_seen(plan: ColumnPlan) -> None:
    """Where units in service have no end, another column may say when they were last seen."""
    end = plan.roles["time"]
    if end.filled.all():
        return
    senses = {"survive", "end"} if plan.options.as_of else {"survive", "end", "now", "lower"}
    found = [
        column
        for column in plan.free
        if (column.is_dates if end.is_dates else column.is_numeric)
        and column.senses & senses
        and column.filled[~end.filled].any()
        and is_below(plan.roles["install"], column)
    ]
    if len(found) == 1:
        plan.roles["survivors"] = found[0]
        if "lower" in found[0].senses and plan.is_open("after") and is_below(found[0], end):
            problem = f"Failures are read as happening on the day in {end.label}, though {found[0].label} comes before"
            exact = Reading(column_flags(survivors=found[0]), "they did")
            between = Reading(column_flags(after=found[0], survivors="none"), "they lie between the two")
            plan.doubt(problem, [exact, between])
