"""Where the cost itself breaks: both sides of a jump are candidates for the minimum, and a pole is refused."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations, product
from typing import Any, NamedTuple

import mpmath
import numpy as np
from sympy import Expr, Integer, Rational, ordered

from symrep.errors import InputError, PrecisionError
from symrep.numerics.arithmetic.digits import DOUBLE_DIGITS, Digits, confirmed
from symrep.numerics.arithmetic.doubles import DOUBLES, TRACKED
from symrep.numerics.arithmetic.root import zero_near
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.compile.program import Program
from symrep.numerics.compile.switches import Feature, Switch, at_levels, switches, zero_of
from symrep.numerics.evaluate import compiled, confirmed_digits, with_values
from symrep.numerics.landmarks import landmarks_by_row
from symrep.numerics.quantity import Quantity, input_bits
from symrep.numerics.solve.problem import Problem

TIE_DIGITS = 50
"""Costs that agree to this many digits count as equal."""

BESIDE = 1e-13
"""The relative step from a break to a double that is surely on one side of it."""

_REACHES = (BESIDE, 1e-11, 1e-9)  # A switch that is flat, or cancels, shows its side only farther off.
_NEARER_AND_NEARER = ((1e-6, 1e-9, 1e-12), (1e-4, 1e-5, 1e-6))


class Crossing(NamedTuple):
    """A switch that passes `level` at a jump, upward if `direction` is 1 and downward if it is -1."""

    switch: Switch
    level: int
    direction: int


def is_below(cost: Any, other: Any, digits: int) -> bool:
    """Whether one cost of `digits` digits is surely less than another."""
    return bool(mpmath.fsub(other, cost, prec=64) * 10**digits > abs(cost))


def _breaks(problem: Problem, quantities: Sequence[Quantity], entries: Any, feature: Feature) -> tuple[Any, Any]:
    """Each break of this kind, or worse, inside the range of the variable, as its entry and its point."""
    values = [quantity[entries].doubles for quantity in quantities]
    marks = landmarks_by_row(problem.cost_program, values, entries.size, DOUBLES, TRACKED, least=feature)
    end = np.broadcast_to(DOUBLES.bind(problem.reach_program)(*values)[1], entries.size)
    inside = (marks.features >= feature) & (marks.points < end[marks.rows] * (1 - 1e-9))
    rows, points = marks.rows[inside], marks.points[inside]
    is_new = np.r_[True, (np.diff(rows) != 0) | (np.diff(points) > 4 * BESIDE * points[1:])][: rows.size]
    return entries[rows[is_new]], points[is_new]


def _costs_at(problem: Problem, quantities: Sequence[Quantity], entries: Any, points: Tracked) -> Tracked:
    (cost,) = TRACKED.bind(problem.cost_program)(points, *(quantity[entries].tracked() for quantity in quantities))
    return Tracked(*np.broadcast_arrays(cost.value, cost.error, entries)[:2])


def refuse_poles(problem: Problem, quantities: Sequence[Quantity], entries: Any) -> None:
    """A pole is a place toward which the cost keeps changing, however close one comes."""
    found = () if problem.has_no_poles else switches(problem.cost, problem.equation.variable)
    if not any(switch.feature is Feature.POLE for switch in found):
        return
    owners, points = _breaks(problem, quantities, entries, Feature.POLE)
    # An expanded denominator cancels near its zero, so there is a look from farther off too.
    for side, offsets in product((-1, 1), _NEARER_AND_NEARER) if points.size else ():
        steps = (Tracked.rounded(points * (1 + side * offset)) for offset in offsets)
        far, near, nearest = (_costs_at(problem, quantities, owners, step) for step in steps)
        first, second = near - far, nearest - near
        unbounded = (abs(second.value) > 0.995 * abs(first.value)) & (abs(second.value) > 10 * second.error + 1e-300)
        if unbounded.any():
            raise _pole_at(problem, points[unbounded][0])
    end = problem.equation.end  # Rounding hides a weak pole from doubles, so digits look too.
    for place, side, i in product(_places(problem, Feature.POLE), (-1, 1), np.unique(owners)):
        entry = [quantity[i] for quantity in quantities]
        with suppress(PrecisionError):
            costs = [_exact_cost(problem, entry, place * (1 + side * Rational(1, 10**k))) for k in (100, 200)]
            if abs(costs[1]) > 1e10 * (abs(costs[0]) or np.inf) and place < _with_entry(problem, entry, end):
                raise _pole_at(problem, float(place))


def _pole_at(problem: Problem, point: float) -> InputError:
    place = f"{problem.equation.variable} = {point:.6g}"
    return InputError(f"the cost rate has a pole at {place}; it must be finite at every positive time")


def _places(problem: Problem, feature: Feature) -> list[Expr]:
    """The cost's breaks of one kind that have a formula."""
    single = (switch for switch in problem.jumps if switch.feature is feature and not switch.repeats)
    return list(ordered({zero_of(switch.expression, problem.equation.variable) for switch in single} - {None}))


def _with_entry(problem: Problem, entry: Sequence[Quantity], formula: Expr) -> Expr:
    return with_values(formula, dict(zip(problem.symbols, entry, strict=True)))


def _exact_cost(problem: Problem, entry: Sequence[Quantity], place: Expr) -> Any:
    point = Quantity.of(_with_entry(problem, entry, place))
    return confirmed_digits(problem.cost_program, [point, *entry], DOUBLE_DIGITS)[0]


def refuse_hidden_gaps(problem: Problem, quantities: Sequence[Quantity], entries: Any, least: Any) -> None:
    """Two jumps that doubles take for one must not have a cost between them that is below the `least` found."""
    places, values = _places(problem, Feature.JUMP), [quantity[entries].doubles for quantity in quantities]
    if len(places) < 2:
        return
    points = DOUBLES.bind(compiled(tuple(places), problem.symbols))(*values)
    end = DOUBLES.bind(problem.reach_program)(*values)[1]
    for (first, here), (second, there) in combinations(zip(places, points, strict=True), 2):
        is_close = (abs(here - there) < 20 * BESIDE * here) & (here < end * (1 - 1e-9))
        for i in entries[np.broadcast_to(is_close, entries.shape)]:
            entry = [quantity[i] for quantity in quantities]
            if (gap := _with_entry(problem, entry, second - first)) != 0:
                cost = float(_exact_cost(problem, entry, first + gap / 2))
                if problem.beats(cost, least[i]):
                    raise PrecisionError(f"the cost rate is {cost:.6g} between two jumps too close to tell apart")


def jump_candidates(problem: Problem, quantities: Sequence[Quantity], entries: Any) -> tuple[Any, Any, Any, Any]:
    """For each jump: its entry, its point, the least cost at or beside it, and whether that is surely the one at it."""
    owners, points = _breaks(problem, quantities, entries, Feature.JUMP)
    points = np.array([float(f"{point:.15g}") for point in points])
    beside = np.fmin(*(_costs_beside(problem, quantities, owners, points, side) for side in (-1, 1)))
    exact = _costs_at(problem, quantities, owners, Quantity(points).tracked())
    tolerance = problem.cost_program.tolerance
    is_sure = exact.within(tolerance) & (exact.value <= beside + tolerance * abs(beside))
    (plain,) = DOUBLES.bind(problem.cost_program)(points, *(quantity[owners].doubles for quantity in quantities))
    return owners, points, np.where(is_sure, exact.value, np.fmin(beside, plain)), is_sure


def _costs_beside(problem: Problem, quantities: Sequence[Quantity], owners: Any, points: Any, side: int) -> Any:
    costs = np.full(points.size, np.nan)
    for reach in _REACHES:
        if (doubtful := np.isnan(costs)).any():
            moved = Tracked.rounded(points[doubtful] * (1 + side * reach))
            costs[doubtful] = _costs_at(problem, quantities, owners[doubtful], moved).value
    return costs


def crossings(problem: Problem, entry: Sequence[Quantity], point: float) -> list[Crossing]:
    """The switches of the cost that change at `point`."""
    found, values = [], [quantity.tracked() for quantity in entry]
    for switch in problem.jumps:
        run = TRACKED.bind(_program(problem, switch.expression))
        for reach in _REACHES:
            with np.errstate(all="ignore"):
                sides = run(Tracked.rounded(point * (1 + np.array([-10, 10]) * reach)), *values)[0]
            before, after = sides.value
            if not abs(after - before) < 8 * np.max(sides.error):
                break
        level = round(float(before)) if switch.repeats and np.isfinite(before) else 0
        if min(before, after) < level < max(before, after):
            found.append(Crossing(switch, level, 1 if after > before else -1))
    return found


def on_side(formula: Expr, changing: Sequence[Crossing], side: int) -> Expr:
    """`formula` as it holds just before (-1), at (0) or just after (1) the jump."""
    return at_levels(formula, {c.switch: c.level + Rational(side * c.direction, 2) for c in changing})


def at_jump(problem: Problem, entry: Sequence[Quantity], point: float, side: int, digits: int) -> tuple[Any, ...]:
    """The place of the jump at `point`, and the cost on one side of it, to `digits` digits."""
    changing = crossings(problem, entry, point)
    distance = _program(problem, changing[0].switch.expression - Integer(changing[0].level))
    cost = _program(problem, on_side(problem.cost, changing, side))

    def compute(arithmetic: Digits) -> Sequence[Any]:
        mp, values = arithmetic.mp, [quantity.in_digits(arithmetic) for quantity in entry]
        place = zero_near(mp, lambda z: arithmetic.bind(distance)(z, *values)[0], point)
        # A branch may have no value on the other side, by as little as a rounding error.
        nudged = place + side * mp.ldexp(place, -arithmetic.bits - arithmetic.spare // 2)
        return place, mp.mpf(arithmetic.bind(cost)(nudged, *values)[0])

    return confirmed(compute, digits, input_bits=input_bits(entry), what="the cost rate at its jump")


def best_side(problem: Problem, entry: Sequence[Quantity], point: float) -> int | None:
    """The side of the jump at `point` that costs least, with ties going to the point itself; None if there is none."""
    if not (changing := crossings(problem, entry, point)):
        return None
    digits, at_point = TIE_DIGITS // 2, on_side(problem.cost, changing, 0)
    has_unnamed_step = any(crossing.switch.step is None for crossing in changing)
    is_defined = all(crossing.switch.feature is Feature.JUMP for crossing in changing)
    best, least = 0, at_jump(problem, entry, point, 0, digits)[1] if is_defined else mpmath.inf
    for side in (-1, 1):
        if has_unnamed_step or on_side(problem.cost, changing, side) != at_point:
            cost = at_jump(problem, entry, point, side, digits)[1]
            best, least = (side, cost) if is_below(cost, least, digits) else (best, least)
    return best


def _program(problem: Problem, formula: Expr) -> Program:
    return compiled((formula,), (problem.equation.variable, *problem.symbols))
