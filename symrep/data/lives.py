"""From the columns and their roles to observed lives."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symrep.data.arrays import BadObservation, Floats, Numbers, difference
from symrep.data.columns import Column
from symrep.data.grid import row_list
from symrep.data.history import SIGNIFICANT
from symrep.data.observations import LifetimeData
from symrep.data.plan import ColumnPlan
from symrep.data.readings import Reading, choices, column_flags
from symrep.data.scales import Scale
from symrep.data.statuses import FAILED, FAILED_BEFORE, FAILED_BETWEEN, SURVIVED, Outcomes, read_statuses
from symrep.errors import shown

Mask = NDArray[np.bool_]
_BY_MARK = {"": FAILED, "+": SURVIVED, "*": SURVIVED, "<": FAILED_BEFORE}


@dataclass(frozen=True)
class Lives:
    """Observations, each with the index of its row. In a history the times are cumulative."""

    rows: NDArray[np.intp]
    times: Floats
    failed: Mask
    after: Floats | None
    entry: Floats | None
    count: Floats | None
    typed: dict[int, Fraction]  # By row: the times that their double does not spell.

    def __getitem__(self, which: Any) -> "Lives":
        after, entry, count = (None if part is None else part[which] for part in (self.after, self.entry, self.count))
        return Lives(self.rows[which], self.times[which], self.failed[which], after, entry, count, self.typed)


def _refuse(plan: ColumnPlan, role: str, faulty: Mask, problem: str) -> None:
    if faulty.any():
        index, column = int(faulty.argmax()), plan.roles.get(role, plan.roles["time"])
        raise plan.grid.error(f"{problem}; {plan.grid.skip_hint(index)}", index, column.label)


def lives_of(plan: ColumnPlan, scale: Scale) -> Lives:
    """One observation for each row, or two where failures and survivors have columns of their own."""
    values = {role: numbers.values for role, numbers in scale.values.items()}
    times, after, entry = values["time"], values.get("after"), values.get("entry")
    is_open = np.isnan(times)
    is_apart = plan.is_table or ("survivors" in values and "install" not in values)
    if "tested" in values and "count" not in values:
        raise plan.grid.error("--tested-column needs the numbers found failed; name them with --count-column")
    outcomes = _outcomes(plan, scale, is_open, is_apart)
    if plan.is_since_previous:
        if "install" in values:
            raise plan.grid.error("--after-column previous needs ages, at which every unit is inspected")
        ages = np.unique(np.append(times, 0))
        after = ages[np.maximum(np.searchsorted(ages, times) - 1, 0)]
    if after is not None:
        times, after = _between(plan, times, after, outcomes)
    else:
        _refuse(plan, "status", outcomes == FAILED_BETWEEN, "an interval needs its start; name it with --after-column")
        after = np.where(outcomes == FAILED_BEFORE, -math.inf, times) if FAILED_BEFORE in outcomes else None
    failed = outcomes != SURVIVED
    if "install" in values:
        times = _closed(plan, scale, times, failed)
        start = values["install"]
        _refuse(plan, "install", np.isnan(start), "the start is missing; fill it in")
        order = ", or give --date-order" if plan.roles["time"].is_dates else ""
        _refuse(plan, "time", times < start, f"it comes before {plan.roles['install'].label}; correct it{order}")
        times = difference(times, start) / scale.size
        after = None if after is None else difference(after, start) / scale.size
        entry = None if entry is None else np.maximum(difference(entry, start) / scale.size, 0)
    elif not is_apart or "count" in values:
        _refuse(plan, "time", np.isnan(times), "the value is missing; fill it in")
    if after is not None:
        after = np.where(np.isneginf(after), 0.0, after)
    if entry is not None:
        entry = np.nan_to_num(entry, nan=0.0, posinf=math.inf)
    typed = {} if "install" in values else scale.values["time"].typed
    lives = Lives(np.arange(len(times)), times, failed, after, entry, values.get("count"), typed)
    return _with_survivors(plan, lives, _survivors(plan, values)) if is_apart else lives


def _survivors(plan: ColumnPlan, values: dict[str, Floats]) -> Floats:
    """The column of survivors, or what the numbers tested or at risk leave for it."""
    role = "tested" if "tested" in values else "survivors"
    if not plan.is_table:
        return values[role]
    failures = np.nan_to_num(values["count"])
    whole = values[role] if role == "tested" else _at_risk(plan, values[role], failures)
    if whole is None:
        return values[role]
    left = whole - failures
    if role == "survivors":
        left -= np.append(whole[1:], 0)
        plan.grid.notes.append("Units at risk that neither fail nor reach the next row are survivors of their row.")
    _refuse(plan, role, ~(left >= 0), "it is too few for the failures, or for the row below; correct it")
    return left


def _at_risk(plan: ColumnPlan, numbers: Floats, failures: Floats) -> Floats | None:
    """The units at risk, if the column of survivors is a running balance, before or after each row's failures."""
    column, drops = plan.roles["survivors"], -np.diff(numbers)
    is_telling = len(drops) > 1 and bool(drops.any())
    if "risk" in column.senses or (is_telling and (drops == failures[:-1]).all()):
        return numbers
    if not (is_telling and (drops >= failures[1:]).all()):
        return None
    if (drops > failures[1:]).any():
        if plan.options.columns["survivors"] is not None or "withdrawn" in column.senses:
            return None
        problem = f"Column {column.label} falls from row to row, so it is read as all the units that remain"
        plan.doubt(problem, [Reading(column_flags(count=plan.roles["count"], survivors=column), "they leave there")])
    return numbers + failures


def _outcomes(plan: ColumnPlan, scale: Scale, is_open: Mask, is_apart: bool) -> Outcomes:
    grid, status = plan.grid, plan.roles.get("status")
    marked = np.array([_BY_MARK[mark] for mark in scale.marks], dtype=np.int8)
    if status and not is_apart:
        outcomes, note = read_statuses(grid, status, _letters(plan, status) or plan.values, is_open)
        grid.notes.insert(0, note)
        if scale.marks:
            _refuse(
                plan, "time", (marked == SURVIVED) & (outcomes != SURVIVED), "it marks a survivor, unlike its status"
            )
            outcomes = np.where((marked == FAILED_BEFORE) & (outcomes == FAILED), marked, outcomes)
        return outcomes
    if "*" in scale.marks and not any(plan.values.values()):
        readings = [
            Reading("--survivor-value '*'", "that is so"),
            Reading("--failed-value '*'", "they are the failures"),
        ]
        plan.doubt("Times with a star are read as survivors", readings)
    elif "*" in scale.marks and plan.values.get("failed"):
        marked = np.array([mark == "*" for mark in scale.marks], dtype=np.int8)
    elif (named := [name for name, values in plan.values.items() if values]) and "*" not in scale.marks:
        raise grid.error(f"--{named[0]}-value is given, but no status column was found; choose it with --status-column")
    if scale.marks:
        example = plan.roles["time"].cells[next(i for i, mark in enumerate(scale.marks) if mark)]
        grid.notes.insert(0, f"Marks such as that of {shown(example)} say which times are censored.")
        return np.where(is_open, SURVIVED, marked).astype(np.int8)
    if "tested" in plan.roles:
        grid.notes.insert(0, "Each unit was inspected once, so a failure lies at any age before its time.")
        return np.full(len(is_open), FAILED_BEFORE, dtype=np.int8)
    if is_open.any() and not is_apart:
        grid.notes.insert(0, "With no status column, a row with an end is a failure, and one without is a survivor.")
    elif not is_apart:
        grid.notes.insert(0, "With no status column, every time is a failure.")
    return np.where(is_open, SURVIVED, FAILED).astype(np.int8)


def _letters(plan: ColumnPlan, status: Column) -> dict[str, list[str]] | None:
    """Beside two inspections, I and L are interval and left; elsewhere I may as well be "in service"."""
    letters = {cell.upper() for cell in status.tally}
    if "after" not in plan.roles or any(plan.values.values()) or not letters & {"I", "L"} or letters - set("FEILSRC"):
        return None
    return {"failed": sorted(letters & set("FEI")), "left": sorted(letters & {"L"})}


def _between(plan: ColumnPlan, upper: Floats, lower: Floats, outcomes: Outcomes) -> tuple[Floats, Floats]:
    """The times, and the lower ends with minus infinity for none. A survivor has whichever end is given."""
    _refuse(plan, "time", np.isnan(upper) & (outcomes % 2 == FAILED), "a failure needs the time by which it was found")
    times = np.where(np.isnan(upper), lower, upper)
    # Beside a status that says "failed", no inspection means that the time is exact.
    is_exact = np.isnan(lower) & (outcomes == FAILED) & ("status" in plan.roles)
    if "after" in plan.roles and is_exact.any():
        is_exact &= np.array([cell != "*" for cell in plan.roles["after"].cells])
    lower = np.where(is_exact | (outcomes == SURVIVED), times, lower)
    return times, np.where(np.isnan(lower) | (outcomes == FAILED_BEFORE), -math.inf, lower)


def _closed(plan: ColumnPlan, scale: Scale, ends: Floats, failed: Mask) -> Floats:
    """An end for each unit that is still in service."""
    end = plan.roles["time"]
    _refuse(plan, "time", np.isnan(ends) & failed, "the unit failed, but this is blank; fill it in")
    if "survivors" in scale.values:
        ends = np.where(np.isnan(ends), scale.values["survivors"].values, ends)
    if np.isnan(ends).any() and math.isnan(scale.as_of):
        is_calendar = end.is_dates or plan.roles["install"].is_years or plan.roles["install"].is_dates
        readings = [
            Reading("--as-of DATE", "the record ends on DATE, such as 2024-06-30")
            if is_calendar
            else Reading("--as-of READING", "one meter serves them all"),
            Reading(column_flags(survivors="COLUMN"), "a column says when they were last seen"),
        ]
        problem = f"units still in service have no end; {choices(readings)}"
        raise plan.grid.error(problem, int(np.isnan(ends).argmax()), end.label)
    late = np.fmax(ends, scale.values["install"].values) >= scale.as_of + (86_400 if end.is_dates else 1)
    _refuse(plan, "time", late, f"the row runs past --as-of {shown(plan.options.as_of)}, where the record ends")
    return np.where(np.isnan(ends), np.maximum(scale.as_of, scale.values["install"].values), ends)


def _with_survivors(plan: ColumnPlan, failures: Lives, column: Floats) -> Lives:
    """Add the survivors, whose column holds their numbers if the failures are counted, and else their ages."""
    size = len(failures.rows)
    if failures.count is None:
        times, count = np.concatenate([failures.times, column]), None
        kept = ~np.isnan(times)
    else:
        times, count = np.tile(failures.times, 2), np.nan_to_num(np.concatenate([failures.count, column]), posinf=1e300)
        kept = count != 0
        if failures.after is not None and "tested" not in plan.roles:
            plan.grid.notes.append("The survivors of an interval are taken to have reached its end.")
    after = None if failures.after is None else np.concatenate([failures.after, times[size:]])
    entry = None if failures.entry is None else np.tile(failures.entry, 2)
    failed = np.concatenate([failures.failed, np.zeros(size, dtype=bool)])
    return Lives(np.tile(failures.rows, 2), times, failed, after, entry, count, {})[kept]


def data_of(plan: ColumnPlan, scale: Scale, lives: Lives) -> LifetimeData:
    """The observations as data. A fault is restated with its row and column."""
    grid, units = plan.grid, None
    if plan.is_history:
        lives, units = _events(plan, scale, lives)
    is_new = ~lives.failed & (lives.times == (0 if lives.entry is None else lives.entry))
    if is_new.any():
        rows = [grid.numbers[index] for index in lives.rows[is_new]]
        grid.notes.append(f"Survivors that were watched for no time tell nothing, and are left out: {row_list(rows)}.")
        lives, units = lives[~is_new], None if units is None else units[~is_new]
    if not len(lives.rows):
        raise grid.error("it holds no unit that was watched for any time")
    try:
        if units is not None:
            return _history(plan, lives, units)
        typed = {
            i: lives.typed[row]
            for i, row in enumerate(lives.rows.tolist() if lives.typed else ())
            if row in lives.typed
        }
        return LifetimeData(
            Numbers(lives.times, typed), lives.failed, lives.entry, count=lives.count, after=lives.after
        )
    except BadObservation as bad:
        role = "time" if bad.argument == "times" else bad.argument
        index, other = int(lives.rows[bad.position]), ""
        if role in ("entry", "count") and role in plan.roles:
            other = f"; to ignore the column, add --{role}-column none"
        elif units is not None and bad.value:
            other = "; if repairs leave the unit as old as it was, add --repairs minimal"
        if "survivors" in plan.roles and not lives.failed[bad.position] and role in ("time", "count"):
            role = "survivors" if role == "count" or "count" not in plan.roles else role
        column = plan.roles.get(role, plan.roles["time"])
        problem = f"{shown(column.cells[index])} is refused: {bad.rule}; {grid.skip_hint(index)}{other}"
        raise grid.error(problem, index, column.label) from None


def _events(plan: ColumnPlan, scale: Scale, lives: Lives) -> tuple[Lives, NDArray[np.intp]]:
    """The events of a history, and the unit of each. Dates without an installation count from each unit's first."""
    if extra := [role for role in ("count", "after", "entry") if getattr(lives, role) is not None]:
        raise plan.grid.error(f"a repair history has no {extra[0]} column; add --{extra[0]}-column none")
    unit = plan.roles.get("unit")
    if unit and "" in unit.tally:
        _refuse(plan, "unit", np.array(unit.cells) == "", "the unit is missing; fill it in")
    codes = np.zeros(len(lives.rows), np.intp) if unit is None else unit.codes[lives.rows]
    _, firsts, units = np.unique(codes, return_index=True, return_inverse=True)
    last = np.full(len(firsts), -math.inf)
    np.maximum.at(last, units, lives.times)
    if (~lives.failed & (lives.times < last[units]) & (lives.times > 0)).any():
        plan.grid.notes.append("An event that is no failure is taken as a planned replacement, which renews the unit.")
    closed = np.bincount(units[~lives.failed & (lives.times == last[units])], minlength=len(firsts)) > 0
    if not plan.roles["time"].is_dates:
        if unit and closed.any() and not closed.all() and plan.options.columns["unit"] is None:
            name = shown(unit.cells[lives.rows[firsts[closed.argmin()]]])
            problem = f"The history of {name} ends at a failure, unlike others, so a row or a name may be wrong"
            plan.doubt(problem, [Reading(column_flags(unit=unit), "it is right")])
        return lives, units
    if "install" in plan.roles:
        origin = scale.values["install"].values[lives.rows[firsts]]
    else:
        origin = np.full(len(firsts), math.inf)
        np.minimum.at(origin, units, lives.times)
        is_first = lives.times == origin[units]
        lives, units = replace(lives, times=(lives.times - origin[units]) / scale.size)[~is_first], units[~is_first]
        last = (last - origin) / scale.size
        plan.grid.notes.append("Each unit's time counts from its first row, as no date of installation is given.")
    if math.isnan(scale.as_of) and not closed.all():
        ends = Reading("--as-of DATE", "the record ends on DATE")
        plan.doubt("The time that units have run since their last failure is not counted", [ends])
    elif (more := np.flatnonzero(~closed)).size:
        ages = (scale.as_of - origin[more]) / scale.size
        if (ages + 86_400 / scale.size <= last[more]).any():
            raise plan.grid.error(f"some rows run past --as-of {shown(plan.options.as_of)}, where the record ends")
        rows, times = (
            np.append(lives.rows, np.zeros(len(more), np.intp)),
            np.append(lives.times, np.fmax(ages, last[more])),
        )
        lives = Lives(rows, times, np.append(lives.failed, np.zeros(len(more), bool)), None, None, None, {})
        units = np.append(units, more)
    return lives, units


def _history(plan: ColumnPlan, lives: Lives, units: NDArray[np.intp]) -> LifetimeData:
    data = LifetimeData.from_repairs(units, lives.times, lives.failed, repairs=plan.options.repairs)
    if plan.options.repairs is None and data.repairs and SIGNIFICANT / 5 < data.repairs.p_value < 2 * SIGNIFICANT:
        readings = [
            Reading("--repairs renewal", "a repair makes the unit as new"),
            Reading("--repairs minimal", "it leaves the unit as old as it was"),
        ]
        plan.doubt("The trend test, which chose what a repair does, is close to its limit of 5 %", readings)
    return data
