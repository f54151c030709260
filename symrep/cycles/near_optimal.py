"""The times around an optimum whose cost is within a given share of the best."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from sympy import Dummy, oo

from symrep.numerics.arithmetic.digits import DOUBLE_DIGITS
from symrep.numerics.arithmetic.doubles import DOUBLES
from symrep.numerics.domains import Domain
from symrep.numerics.evaluate import compiled
from symrep.numerics.quantity import Quantity
from symrep.numerics.solve.crossing import LARGEST, SMALLEST, Equation, approach, signs, straddles
from symrep.numerics.solve.digit_roots import Bracket, refined, value_in_digits
from symrep.numerics.solve.minimum import minimise
from symrep.numerics.solve.problem import LEVEL, Course, Problem
from symrep.numerics.solve.scan import scan

WITHIN = Domain("a share from 1e-9 to below 1, such as 0.05 for 5 %", low=1e-9, high=1, includes_low=True)

_REACH = Dummy("reach", positive=True)
_NEAREST, _FARTHEST = 1e-3, 1400.0  # Distances in the logarithm of time.
_BLOCK, _MOST_IN_DIGITS = 4096, 24


class TimeRange(NamedTuple):
    """The times from `lower` to `upper`, which is infinite if never replacing is among them."""

    lower: Any
    upper: Any


@lru_cache(maxsize=256)
def _sides(problem: Problem) -> tuple[Equation, Equation]:
    """The cost at a level: on the left by its inverse, so that each gain rises."""
    sides, cost = problem.equation, problem.cost
    slope = problem.weight * (sides.gain - sides.threshold)
    right = replace(sides, symbols=(*sides.symbols, LEVEL), gain=cost, gain_slope=slope, threshold=LEVEL, also=())
    return replace(right, gain=1 / cost, gain_slope=-slope / cost**2, threshold=1 / LEVEL), right


def near_optimal(problem: Problem, quantities: Sequence[Quantity], within: Quantity, size: int) -> TimeRange:
    """The unbroken range around each of `size` optima; each quantity is one number or a flat array."""
    best = minimise(problem, quantities, size)
    level = best.cost * (1 + within.doubles)
    values, (left, right) = [*quantities, Quantity(level)], _sides(problem)
    lower, upper = np.full(size, math.inf), np.full(size, math.inf)
    single_valley = problem.takes(best.case, Course.BELOW, Course.ONCE)
    growth = 2.0 if single_valley.all() else 1.01
    distances = np.geomspace(_NEAREST, _FARTHEST, math.ceil(math.log(_FARTHEST / _NEAREST, growth)))
    finite, at_start = best.point < math.inf, best.point == 0
    lower[at_start] = 0.0
    with np.errstate(all="ignore"):
        frame = DOUBLES.bind(problem.equation.frame)(*(quantity.doubles for quantity in quantities))
        typical, end = (np.broadcast_to(part, size) for part in frame[:2])
        under_from = compiled((problem.under_from,), (*problem.symbols, LEVEL))
        (settled,) = DOUBLES.bind(under_from)(*(value.doubles for value in values))
        last = np.minimum(end * (1 - 1e-15), np.where(settled > 0, np.minimum(settled, LARGEST), LARGEST))
        # A cost that rises to a limit below the level never reaches it.
        reaches = finite & ~(single_valley & (level * (1 - best.saving) >= best.cost))
        for ends, equation, chosen, centres, offsets in (
            (lower, left, finite & ~at_start, best.point, -distances),
            (upper, right, reaches & ~at_start, best.point, distances),
            (upper, right, at_start, typical, np.concatenate([-distances[::-1], distances])),
            (lower, left, ~finite & (level > 0), typical, np.concatenate([distances[::-1], -distances])),
        ):
            if (entries := np.flatnonzero(chosen)).size:
                some, outward = [value[entries] for value in values], 1 if equation is right else -1
                inner = np.where(finite, np.maximum(best.point, SMALLEST), last)[entries]
                outer = _walk(right, some, inner, centres[entries], offsets, last[entries])
                ends[entries] = _crossing(equation, some, inner, outer, outward)
        if problem.horizon is not oo and (entries := np.flatnonzero(level > 0)).size:
            some, reach = [value[entries] for value in values], np.minimum(upper, last)[entries]
            lower[entries], upper[entries] = _between_waves(
                problem, some, best.point[entries], reach, lower[entries], upper[entries]
            )
    return TimeRange(lower, upper)


def _between_waves(problem: Problem, values: Sequence[Quantity], best: Any, reach: Any, lower: Any, upper: Any) -> Any:
    """The range, cut short where a wave of the cost passes the level between two steps of the walk."""
    (left, right), level = _sides(problem), np.broadcast_to(values[-1].doubles, best.shape)
    seen = scan(_cost_as_gain(problem), [*values, Quantity(reach)], level, level)
    is_over = problem.beats(level[seen.rows], seen.gains) & (seen.points > lower[seen.rows])
    is_early, lower, upper = seen.points < best[seen.rows], lower.copy(), upper.copy()
    for ends, equation, places, outward in (
        (lower, left, np.flatnonzero(is_over & is_early)[::-1], -1),
        (upper, right, np.flatnonzero(is_over & ~is_early), 1),
    ):
        rows, nearest = np.unique(seen.rows[places], return_index=True)
        before, outer = seen.points[places[nearest] - outward], seen.points[places[nearest]]
        inner = (np.maximum if outward > 0 else np.minimum)(before, best[rows])
        ends[rows] = _crossing(equation, [value[rows] for value in values], inner, outer, outward)
    return lower, upper


@lru_cache(maxsize=64)
def _cost_as_gain(problem: Problem) -> Problem:
    right = _sides(problem)[1]
    return replace(
        problem, equation=replace(right, symbols=(*right.symbols, _REACH), also=(problem.cost,)), horizon=_REACH
    )


def _walk(cost: Equation, values: Sequence[Quantity], inner: Any, centres: Any, offsets: Any, last: Any) -> Any:
    """The first time on the way whose cost is surely above the level, or NaN. Moves `inner` up to it."""
    outer, active = np.full(inner.size, math.nan), np.arange(inner.size)
    while active.size and offsets.size:
        # Far times may be dear, so a step goes only about twice as far as the one before.
        nearby = np.argmax(np.r_[abs(offsets), np.inf] > 2 * abs(offsets[0]) + 0.5)
        count = min(max(1, _BLOCK // active.size), 512, int(nearby))
        times = np.clip(np.exp(np.log(centres[active]) + offsets[:count, None]), SMALLEST, last[active])
        sides = _sides_of_level(cost, [value[active] for value in values], times)
        passed, columns = np.cumsum(sides > 0, axis=0) > 0, np.arange(active.size)
        inside = (sides < 0) & ~passed
        inner[active] = np.where(inside.any(axis=0), times[::-1][inside[::-1].argmax(axis=0), columns], inner[active])
        outer[active] = np.where(passed[-1], times[passed.argmax(axis=0), columns], math.nan)
        active, offsets = active[~passed[-1]], offsets[count:]
    return outer


def _sides_of_level(cost: Equation, values: Sequence[Quantity], times: Any) -> Any:
    """The sign of cost minus level, a column per entry. Where doubles overflow, the first few come from mpmath."""
    sides = signs(cost, [value.tracked() for value in values], times).copy()
    unknown = (sides == 0) & (np.cumsum(sides > 0, axis=0) == 0)
    rows, columns = np.nonzero(unknown & (np.cumsum(unknown, axis=0) <= _MOST_IN_DIGITS))
    for row, column in zip(rows, columns, strict=True):
        if not (sides[:row, column] > 0).any():
            excess = value_in_digits(cost.excess, [value[column] for value in values], times[row, column])
            sides[row, column] = 1 if excess > 0 else -1
    return sides


def _crossing(equation: Equation, values: Sequence[Quantity], inner: Any, outer: Any, outward: int) -> Any:
    """The time between `inner` and `outer` at which the cost has the level; with no `outer`, the end of all times."""
    points = np.where(np.isnan(outer) & (outward < 0), 0.0, math.inf)
    if (found := np.flatnonzero((outer - inner) * outward > 0)).size:
        values = [value[found] for value in values]
        low, high = np.minimum(inner, outer)[found], np.maximum(inner, outer)[found]
        start = np.sqrt(low) * np.sqrt(high)
        near = approach(equation, [value.doubles for value in values], start, low, high, within=1e-13)
        for i in np.flatnonzero(~straddles(equation, [value.tracked() for value in values], near)):
            bracket = Bracket(low[i], near[i], high[i])
            near[i] = refined(equation, [value[i] for value in values], bracket, DOUBLE_DIGITS)[0]
        points[found] = near
    return points
