"""The cells of the time columns as numbers on one scale: ages, meter readings or seconds of the calendar."""

import math
import re
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from symrep.data.arrays import Floats, Numbers
from symrep.data.columns import Column
from symrep.data.dates import DAY, ORDERS, Spelling, is_placeholder, likely_orders, spelling_of
from symrep.data.grid import row_list
from symrep.data.measures import SECONDS, Measure, is_unit, measure_of, unit_of
from symrep.data.notation import is_number, is_plain, read_numbers
from symrep.data.plan import ColumnPlan
from symrep.data.readings import Reading, choices, column_flags, flag
from symrep.data.vocabulary import is_missing, outcome_of
from symrep.errors import InputError, shown

_TIMED = ("time", "install", "after", "entry", "survivors")
_BLANKS = ("na", "n/a", "n.a.", "nan", "nat", "null", "none", "nil", "inf", "+inf", "-inf", "infinity", "∞")
_FIGURES = re.compile(r"[\d.,'\u2019]+(?:[eE][-+]?\d+)?|[^\S\n]")
_TAG_MEANINGS = ("survivor", "survivor"), ("failed", "failure")
_SERIAL_ZERO = 693_594  # The day that spreadsheets number 0.


@dataclass
class Scale:
    """`values` has a column for each role, with NaN for a blank. `size` is one unit of age on the scale."""

    values: dict[str, Numbers]
    unit: str = ""
    size: float = 1.0
    as_of: float = math.nan
    marks: list[str] = field(default_factory=list)  # For each row of the time column, if any has one.


def read_scale(plan: ColumnPlan) -> Scale:
    """Read every column that has a role, other than the status and the unit."""
    columns = {role: column for role, column in plan.roles.items() if role not in ("status", "unit")}
    counts = {"count", "survivors"} if "count" in columns and "install" not in columns else {"count", "tested"}
    timed = {role: columns[role] for role in _TIMED if role in columns and role not in counts}
    if not any(column.is_dates for column in timed.values()):
        return _numbers(plan, columns, timed)
    scale = _dates(plan, timed)
    if counted := {role: column for role, column in columns.items() if role not in timed}:
        found = read_numbers(plan.grid, [(c.label, c.cells) for c in counted.values()], plan.options.decimal)
        scale.values |= dict(zip(counted, found, strict=True))
    return scale


def _is_blank(cell: str) -> bool:
    """Whether a cell says that there is no such time, as "*" and "in service" do. "Unknown" and #REF! do not."""
    return cell.casefold() in _BLANKS or not cell.strip("-.*\u2013\u2014") or outcome_of(cell) is False


def _dates(plan: ColumnPlan, columns: dict[str, Column]) -> Scale:
    grid, spellings = plan.grid, dict[str, Spelling]()
    for role, column in columns.items():
        words = set[str]()
        for cell in dict.fromkeys(column.cells):
            if is_placeholder(cell) or (not any(map(str.isdigit, cell)) and _is_blank(cell)):
                continue
            if found := spelling_of(cell):
                spellings[cell] = found
                continue
            words.add(cell.casefold())
            # One word that recurs in place of the end, in any language, says that the unit has none.
            is_word = (
                role == "time" and not any(map(str.isdigit, cell)) and outcome_of(cell) is None and not is_missing(cell)
            )
            if not (is_word and len(words) == 1 and "install" in columns):
                index = column.cells.index(cell)
                raise grid.error(
                    f"{shown(cell)} is not a date; correct it; {grid.skip_hint(index)}", index, column.label
                )
            grid.notes.append(f"{shown(cell)} in place of a date is read as still in service.")
    order = _date_order(plan, columns, spellings)
    moments = {cell: spelling.moment(order) for cell, spelling in spellings.items()}
    values = {}
    for role, column in columns.items():
        for index in (i for i, cell in enumerate(column.cells) if moments.get(cell, 0) is None):
            problem = f"{shown(column.cells[index])} is no day of the calendar; correct it, or give --date-order"
            raise grid.error(f"{problem}; {grid.skip_hint(index)}", index, column.label)
        values[role] = Numbers(np.array([moments.get(cell, math.nan) for cell in column.cells], dtype=float), {})
    unit = _asked_unit(plan) or "d"
    is_settled = any(spelling.order is None for spelling in spellings.values()) or plan.options.date_order
    as_of = _as_of_moment(plan, order if is_settled else None) if plan.options.as_of else math.nan
    return Scale(values, unit, SECONDS[unit], as_of)


def _date_order(plan: ColumnPlan, columns: dict[str, Column], spellings: dict[str, Spelling]) -> str:
    if plan.options.date_order:
        return plan.options.date_order
    orders = likely_orders(spellings.values())
    unsure = [cell for cell, found in spellings.items() if found.order is None and found.numbers[0] != found.numbers[1]]
    if len(orders) > 1 and all(spelling.moment(orders[0]) for spelling in spellings.values()):
        column = next(column for column in columns.values() if unsure[0] in column.distinct)
        readings = [Reading("--date-order dmy", "the day comes first"), Reading("--date-order mdy", "the month does")]
        raise plan.refusal(column, f"no date shows whether {shown(unsure[0])} has the day or the month first", readings)
    if unsure:
        first = {"d": "day", "m": "month", "y": "year"}[orders[0][0]]
        plan.grid.notes.append(f"Dates such as {shown(unsure[0])} are read with the {first} first.")
    return orders[0]


def _as_of_moment(plan: ColumnPlan, order: str | None) -> float:
    spelling = spelling_of(text := plan.options.as_of or "")
    if spelling is not None:
        possible = {spelling.moment(each) for each in ORDERS[:2]} - {None}
        if moment := (order and spelling.moment(order)) or (possible.pop() if len(possible) == 1 else None):
            return moment
    raise InputError(f"--as-of is {shown(text)}: it must be a date, best written as 2024-06-30")


def _as_of_number(plan: ColumnPlan, readings: Floats) -> float:
    """The end of a record that is kept in years, in a spreadsheet's day numbers or in the readings of one meter."""
    text = plan.options.as_of or ""
    if re.fullmatch(r"[0-9]{1,15}(\.[0-9]{1,15})?", text):
        return float(text)
    day = _as_of_moment(plan, None) / DAY
    if plan.roles["install"].is_years:
        return float(np.datetime64(int(day) - 719_163, "D").astype("datetime64[Y]").astype(int) + 1970)
    if 10_000 < np.nanmin(readings) <= np.nanmax(readings) <= day - _SERIAL_ZERO < np.nanmax(readings) + 5000:
        plan.grid.notes.append("The numbers are read as a spreadsheet's numbers for days.")
        return day - _SERIAL_ZERO
    raise plan.grid.error(f"--as-of is {shown(text)}, but the record holds readings and not dates; give a reading")


def _asked_unit(plan: ColumnPlan) -> str | None:
    if plan.options.time_unit is None:
        return None
    if (unit := unit_of(plan.options.time_unit)) not in SECONDS:
        raise InputError(f"--time-unit is {shown(plan.options.time_unit)}: it must be one of {', '.join(SECONDS)}")
    return unit


def _numbers(plan: ColumnPlan, columns: dict[str, Column], timed: dict[str, Column]) -> Scale:
    """Blanks, units and marks are taken off, so that all the numbers of a file are read in one notation."""
    is_alone = len(timed) == 1 or timed.keys() == {"time", "entry"}
    parts = dict[str, list[Measure | None]]()
    if is_alone and plan.is_open("status"):
        columns = columns | {"time": _starred(plan, columns["time"])}
    for role, column in columns.items():
        if not is_plain(column.cells) or (role == "time" and plan.unit_words):
            may_be_blank = "survivors" in columns if role == "count" else role not in timed or not is_alone
            parts[role] = _measures(column, role in timed, may_be_blank and role != "install")
    if "survivors" in columns and "install" not in columns:
        _check_gaps(plan)
    if plan.unit_words and "time" in parts:
        units = map(unit_of, plan.unit_words.cells)
        parts["time"] = [m and m._replace(unit=m.unit or unit) for m, unit in zip(parts["time"], units, strict=True)]
    texts = {role: [m.number or "0" if m else "0" for m in found] for role, found in parts.items()}
    cells = {role: (column.label, texts.get(role, column.cells)) for role, column in columns.items()}
    ends = parts.get("time", [])
    if "after" not in columns and any(m and m.lower for m in ends):
        parts["after"] = [m._replace(number=m.lower) if m and m.lower else m for m in ends]
        cells["after"] = columns["time"].label, [m.number or "0" if m else "0" for m in parts["after"]]
    values = dict(zip(cells, read_numbers(plan.grid, list(cells.values()), plan.options.decimal), strict=True))
    unit = _one_unit(plan, {role: found for role, found in parts.items() if role in timed})
    for role, found in parts.items():
        values[role] = _converted(values[role], found, unit)
    scale = Scale(values, unit, marks=[m.mark if m else "" for m in ends] if any(m and m.mark for m in ends) else [])
    if plan.options.as_of and "install" in values:
        scale.as_of = _as_of_number(plan, values["install"].values)
    return scale


def _starred(plan: ColumnPlan, column: Column) -> Column:
    """A sign or a word beside only some times, as in +790 or (790), may be a status. Once named, it becomes a star."""
    tags = _FIGURES.sub("", "\n".join(column.distinct)).split("\n")
    if len(set(tags)) != 2 or "" not in tags:
        return column
    tag = max(tags)
    tagged = [cell for cell in column.cells if _FIGURES.sub("", cell) == tag]
    found = measure_of(tagged[0])
    if not any(map(str.isdigit, tagged[0])) or (found and (found.mark or found.lower)):
        return column
    if found and tag != "s" and (found.seconds is not None or is_unit(found.unit)):
        return column
    if [tag] in (plan.values.get("failed"), plan.values.get("survivor")):
        starred = {cell: "".join(_FIGURES.findall(cell)).strip() + "*" for cell in tagged}
        return Column(column.number, column.heading, [starred.get(cell, cell) for cell in column.cells])
    readings = [Reading(flag(f"{name}-value", tag), f"it marks a {word}") for name, word in _TAG_MEANINGS]
    problem = f"some times have {shown(tag)}, as {shown(tagged[0])} does"
    if found and tag != "-":
        plan.doubt(f"Only {problem}", [*readings, Reading(column_flags(status="none"), "every unit failed")])
    elif len(tagged) > 1:
        raise plan.grid.error(
            f"{problem}; correct them, or {choices(readings)}", column.cells.index(tagged[0]), column.label
        )
    return column


def _check_gaps(plan: ColumnPlan) -> None:
    """NA may pad the shorter of two lists, or fill the other column of a unit's row. Elsewhere it is a lost value."""
    columns = plan.roles["count" if plan.is_table else "time"], plan.roles["survivors"]
    if not plan.is_table and (columns[0].filled ^ columns[1].filled).all():
        return
    for column in columns:
        end = len(column.cells) if plan.is_table else int(np.flatnonzero(column.filled).max(initial=0))
        gaps = np.flatnonzero(~column.filled[:end]).tolist()
        for index in (index for index in gaps if column.cells[index].strip("-") and _is_blank(column.cells[index])):
            problem = f"the value is missing ({shown(column.cells[index])}); fill it in, or empty the cell"
            raise plan.grid.error(problem, index, column.label)
        if gaps and not plan.is_table:
            plan.grid.notes.append(
                f"Column {column.label} has a gap at {row_list([plan.grid.numbers[i] for i in gaps])}."
            )


def _measures(column: Column, is_timed: bool, may_be_blank: bool) -> list[Measure | None]:
    """None for a blank. A faulty cell stays as it is, for the reader of numbers to refuse."""

    def parsed(cell: str) -> Measure | None:
        if may_be_blank and _is_blank(cell):
            return None
        found = measure_of(cell) if is_timed and spelling_of(cell) is None else None
        return found or Measure(cell or "?")

    known = {cell: parsed(cell) for cell in dict.fromkeys(column.cells) if not is_number(cell)}
    return [known[cell] if cell in known else Measure(cell) for cell in column.cells]


def _one_unit(plan: ColumnPlan, parts: dict[str, list[Measure | None]]) -> str:
    """The unit of the ages. Calendar days may stand beside running hours, so nothing is converted unasked."""
    first_seen = dict[str, tuple[Column, int]]()
    for role, found in parts.items():
        for index, measure in enumerate(found):
            if measure and measure.unit and measure.unit not in first_seen:
                first_seen[measure.unit] = plan.roles[role], index
    units, asked = list(first_seen), _asked_unit(plan)
    is_clock = all(unit in SECONDS for unit in units)
    has_bare = any(m and not m.unit and m.number.strip("0.,") for found in parts.values() for m in found)
    if asked and not (units and is_clock and not (has_bare and len(units) > 1)):
        raise plan.grid.error("--time-unit converts dates, durations and cells that each name a unit of the clock")
    if len(units) > 1 and not asked:
        column, index = first_seen[units[1]]
        remedy = (
            f"add --time-unit {units[0]} if they count the same time" if is_clock else "give every time in one unit"
        )
        problem = f"the unit changes from {shown(units[0])} to {shown(units[1])}; {remedy}"
        raise plan.grid.error(f"{problem}, or choose rows with --where", index, (plan.unit_words or column).label)
    if has_bare and units:
        if asked not in (None, units[0]):
            raise plan.grid.error(f"some times have no unit, so --time-unit {asked} cannot convert them")
        plan.grid.notes.append(f"Times without a unit are taken to be in {shown(units[0])} too.")
    return asked or (units[0] if units else "")


def _converted(numbers: Numbers, found: list[Measure | None], unit: str) -> Numbers:
    values, typed = numbers
    for index, measure in enumerate(found):
        if measure is None:
            values[index] = math.nan
        elif measure.seconds is not None:
            values[index] = measure.seconds / SECONDS[unit]
        elif measure.unit not in ("", unit):
            factor = Fraction(SECONDS[measure.unit], SECONDS[unit])
            values[index] = float(values[index]) * factor.numerator / factor.denominator
            typed.pop(index, None)
    return numbers
