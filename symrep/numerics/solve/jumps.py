"""Where the cost itself breaks: both sides of a jump are candidates for the minimum, and a pole is refused."""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import mpmath
import numpy as np
from sympy import Expr, Integer, Rational

from symrep.errors import InputError
from symrep.numerics.arithmetic.digits import Digits, confirmed
from symrep.numerics.arithmetic.doubles import DOUBLES, TRACKED
from symrep.numerics.arithmetic.root import zero_near
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.compile.program import Program
from symrep.numerics.compile.switches import Feature, Switch, at_levels, switches
from symrep.numerics.evaluate import compiled
from symrep.numerics.landmarks import landmarks_by_row
from symrep.numerics.quantity import Quantity, input_bits
from symrep.numerics.solve.problem import Problem

TIE_DIGITS = 50
"""Costs that agree to this many digits count as equal."""

BESIDE = 1e-13
"""The relative step from a break to a double that is surely on one side of it."""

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
    if not any(switch.feature is Feature.POLE for switch in switches(problem.cost, problem.equation.variable)):
        return
    owners, points = _breaks(problem, quantities, entries, Feature.POLE)
    # An expanded denominator cancels near its zero, so there is a look from farther off too.
    for side, offsets in product((-1, 1), _NEARER_AND_NEARER) if points.size else ():
        steps = (Tracked.rounded(points * (1 + side * offset)) for offset in offsets)
        far, near, nearest = (_costs_at(problem, quantities, owners, step) for step in steps)
        first, second = near - far, nearest - near
        unbounded = (abs(second.value) > 0.995 * abs(first.value)) & (abs(second.value) > 10 * second.error + 1e-300)
        if unbounded.any():
            raise InputError(
                f"the cost rate has a pole at {problem.equation.variable} = {points[unbounded][0]:.6g}; "
                "it must be finite at every positive time"
            )


def jump_candidates(problem: Problem, quantities: Sequence[Quantity], entries: Any) -> tuple[Any, Any, Any, Any]:
    """For each jump: its entry, its point, the least cost at or beside it, and whether that is surely the one at it."""
    owners, points = _breaks(problem, quantities, entries, Feature.JUMP)
    points = np.array([float(f"{point:.15g}") for point in points])
    before, after = (
        _costs_at(problem, quantities, owners, Tracked.rounded(points * (1 + side * BESIDE))).value for side in (-1, 1)
    )
    beside = np.fmin(before, after)
    exact = _costs_at(problem, quantities, owners, Quantity(points).tracked())
    tolerance = problem.cost_program.tolerance
    is_sure = exact.within(tolerance) & (exact.value <= beside + tolerance * abs(beside))
    (plain,) = DOUBLES.bind(problem.cost_program)(points, *(quantity[owners].doubles for quantity in quantities))
    return owners, points, np.where(is_sure, exact.value, np.fmin(beside, plain)), is_sure


def crossings(problem: Problem, entry: Sequence[Quantity], point: float) -> list[Crossing]:
    """The switches of the cost that change at `point`."""
    found, values = [], [quantity.doubles for quantity in entry]
    for switch in problem.jumps:
        run = DOUBLES.bind(_program(problem, switch.expression))
        with np.errstate(all="ignore"):
            before, after = (run(np.float64(point * (1 + side * 10 * BESIDE)), *values)[0] for side in (-1, 1))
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
        nudged = place + side * mp.ldexp(place, 20 - mp.prec)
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
