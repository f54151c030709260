"""Records that keep failures and survivors apart: two lists of ages, or a table of counts at each age."""

import numpy as np

from symrep.data.columns import Column, listed
from symrep.data.plan import ColumnPlan
from symrep.data.readings import SINCE_LAST_ROW, Reading, column_flags, ignoring, list_readings
from symrep.data.roles import age_columns, table_readings, unnamed_columns
from symrep.data.statuses import holds_statuses, speaks_for_itself


def _speaking_of(sense: str, columns: list[Column]) -> Column | None:
    """The one column of numbers whose heading speaks of failures, of survivors, or of a number tested or at risk."""
    told = {"fail", "survive", "tested", "risk", "cumulative", "aside", "lower", "label"}
    found = [column for column in columns if column.is_numeric and column.senses & told == {sense}]
    # "Running hours" are everyone's ages, unless nothing else speaks of survivors.
    found = [column for column in found if column.name.role != "time"] or found
    return found[0] if len(found) == 1 else None


def _counters(plan: ColumnPlan) -> list[Column]:
    timeless = (column for column in plan.free if column.name.role != "time" and "time" not in column.name.hints)
    return [column for column in timeless if column.is_numeric]


def find_life_table(plan: ColumnPlan) -> None:
    """Ages, each with a number of failures, and a number of survivors, of units tested or of units at risk."""
    counters = _counters(plan)
    failures = _speaking_of("fail", counters)
    others = ((sense, _speaking_of(sense, counters)) for sense in ("survive", "tested", "risk"))
    sense, other = next((found for found in others if found[1]), ("", None))
    if failures is None or other is None or not (failures.is_whole and other.is_whole):
        return
    pair = failures, other
    is_status = np.nanmax(failures.rough) <= 1 and not failures.name.key.endswith("s")
    if is_status and (np.nanmax(other.rough) <= 1 or other.name.role != "status"):
        return
    ages = [c for c in age_columns(plan) + unnamed_columns(plan) if c not in pair and not c.senses & {"risk", "tested"}]
    periods = [c for c in counters if "period" in c.senses and c not in pair and not c.is_years]
    if "time" in plan.roles or ages or periods:
        plan.roles["count"], plan.roles["tested" if sense == "tested" else "survivors"] = pair
        plan.explained += [column for column in counters if "risk" in column.senses]
        if "time" not in plan.roles and not ages:
            plan.roles["time"] = periods[0]


def refuse_lone_counts(plan: ColumnPlan) -> None:
    """A column of failures with numbers above 2 is no status. What it counts depends on the columns beside it."""
    counters = [column for column in _counters(plan) if column.is_whole]
    failures = _speaking_of("fail", counters)
    if failures is None or failures.name.role != "status" or np.nanmax(failures.rough) <= 2:
        return
    readings = [Reading(column_flags(count=failures), "these count the failures, and no unit survived")]
    readings.append(Reading(f"{readings[0].flags} {SINCE_LAST_ROW.flags}", SINCE_LAST_ROW.condition))
    for other in (column for column in counters[:4] if column is not failures):
        readings += table_readings(plan.roles["time"], failures, other)[:1]
        if (other.rough >= failures.rough).all():
            tested = f"each of the {other.label} was inspected once, at that age"
            readings.append(Reading(column_flags(count=failures, tested=other), tested))
    raise plan.refusal(failures, "it holds numbers that are no statuses", readings)


def find_two_lists(plan: ColumnPlan) -> None:
    """The ages of failures in one column, and those of survivors in another."""
    stated = [plan.roles["time"]] if "time" in plan.roles else []
    failures, survivors = (_speaking_of(sense, stated + plan.free) for sense in ("fail", "survive"))
    if failures is None or survivors is None or stated not in ([], [failures]):
        return
    pair = failures, survivors
    others = [column for column in plan.free if column not in pair]
    if any(map(holds_statuses, pair)) or any(c.senses & {"install", "start", "lower"} and c.is_numeric for c in others):
        return
    takes_turns = not (failures.filled & survivors.filled).any()
    if not takes_turns and any(c.name.role in ("time", "status", "count") or speaks_for_itself(c) for c in others):
        return
    plan.roles["time"], plan.roles["survivors"] = pair
    is_ragged = not (failures.filled.all() and survivors.filled.all())
    if not takes_turns and any(not (column.counts_rows and is_ragged) for column in others):
        readings = [list_readings(*pair)[0], ignoring(survivors, f"{failures.label} alone holds the ages")]
        readings += [table_readings(column, *pair)[0] for column in others[:2] if column.is_numeric]
        plan.doubt(
            f"Columns {listed(list(pair))} are read as two lists, though their rows may belong together", readings
        )
