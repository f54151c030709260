"""A gain of unknown course, sampled over every scale and most densely where it may meet a threshold."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from sympy import Integral

from symrep.errors import PrecisionError
from symrep.numerics.arithmetic.doubles import DOUBLES, TRACKED, landmarks
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.quantity import Quantity
from symrep.numerics.solve.crossing import Equation
from symrep.numerics.solve.digit_roots import value_in_digits
from symrep.numerics.solve.problem import Problem

FARTHEST = 2.0**1000

_EVERY_SCALE = np.exp2(np.arange(-1000.0, 1001, 8))
_ABOUT_THE_START = np.exp2(np.arange(-24, 24, 0.25) + 1 / 19)
_OFFSETS = np.exp2(-np.r_[4:12:0.5, 12:46:2])
_ABOUT_A_LANDMARK = np.r_[1 - _OFFSETS, 1 + _OFFSETS, np.exp2(np.arange(-3, 3, 0.125) + 1 / 23)]
_IN_THE_TAIL = np.exp2([0.05, 0.125, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256, 512])
_ROUNDS, _MOST_PER_ROUND, _MOST_PER_ROUND_IF_FLAT = 14, 4000, 48


class Scan(NamedTuple):
    """Rising points and the gain at each. The first point is zero, where the gain counts as below any threshold."""

    points: Any
    gains: Any


def scan(problem: Problem, entry: Sequence[Quantity], lowest: float, highest: float) -> Scan:
    """The gain wherever doubles can compute it, finely enough for thresholds from `lowest` to `highest`."""
    equation, values = problem.equation, [quantity.doubles for quantity in entry]
    start, end, _ = DOUBLES.bind(equation.frame)(*values)
    marks = [end, *(mark.point for mark in landmarks(equation.step, *map(float, values)))]
    points = np.unique(np.r_[_EVERY_SCALE, start * _ABOUT_THE_START, np.outer(marks, _ABOUT_A_LANDMARK).ravel()])
    table = _sampled(equation, entry, points[(points > 0) & (points < end) & (points <= FARTHEST)], lowest)
    # An oscillating gain is rough without end, but once the cost is flat only its first crossings can matter.
    (costs,) = DOUBLES.bind(problem.cost_program)(table[0], *values)
    known = np.isfinite(costs)
    moving = table[0, known][abs(costs[known] - costs[known][-1:]) > 1e-13 * abs(costs[known])]
    for _ in range(_ROUNDS):
        rough = np.flatnonzero(_rough_cells(table, lowest, highest))
        middles = np.sqrt(table[0, rough]) * np.sqrt(table[0, rough + 1])
        middles = middles[: np.searchsorted(middles, moving.max(initial=0)) + _MOST_PER_ROUND_IF_FLAT][:_MOST_PER_ROUND]
        if not middles.size:
            break
        table = np.hstack([table, _sampled(equation, entry, middles, lowest)])
        table = table[:, np.argsort(table[0])]
    points, gains, _ = table[:, ~np.isnan(table[1])]
    if not points.size:
        raise PrecisionError("the first-order condition could not be computed at any time")
    return Scan(np.r_[0.0, points], np.r_[-math.inf, gains])


def _sampled(equation: Equation, entry: Sequence[Quantity], points: Any, lowest: float) -> Any:
    """Rows of points, gains and slopes in the logarithm; a gain that rounding has spoilt is NaN."""
    gain, slope, _ = TRACKED.bind(equation.step)(Tracked(points, 0 * points), *(q.tracked() for q in entry))
    sound = (gain.error <= 1e-6 * np.maximum(abs(gain.value), lowest)) & np.isfinite(gain.value)
    growth = np.where(slope.error < 0.1 * abs(slope.value), slope.value * points, 0.0)
    return np.stack(np.broadcast_arrays(points, np.where(sound, gain.value, np.nan), growth))


def _rough_cells(table: Any, lowest: float, highest: float) -> Any:
    """Where the slopes at a cell's ends explain its change so badly that a threshold may be crossed unseen."""
    points, gains, slopes = table
    width = np.diff(np.log(points))
    mismatch = abs(np.diff(gains) - width * (slopes[:-1] + slopes[1:]) / 2) + abs(width * np.diff(slopes)) / 8
    nearer = np.maximum(lowest - np.maximum(gains[:-1], gains[1:]), np.minimum(gains[:-1], gains[1:]) - highest)
    size = np.clip(gains[:-1], lowest, highest)
    far_above = np.minimum(gains[:-1], gains[1:]) > 1e4 * highest
    rough = (mismatch > 0.1 * np.maximum(nearer, 0) + 1e-4 * size) & ~far_above & (width > 1e-12)
    return rough | ((np.isnan(gains[:-1]) != np.isnan(gains[1:])) & (width > 0.01))


def with_tail(equation: Equation, entry: Sequence[Quantity], seen: Scan) -> Scan:
    """`seen`, continued in mpmath beyond the point where doubles underflow."""
    if any(part.function.has(Integral) for part in equation.gain.atoms(Integral)):
        return seen  # Nested quadrature in mpmath would take minutes.
    end = DOUBLES.bind(equation.frame)(*(quantity.doubles for quantity in entry))[1]
    factors = _IN_THE_TAIL[1:15:2] if equation.gain.has(Integral) else _IN_THE_TAIL
    points, gains = list(seen.points), list(seen.gains)
    for point in seen.points[-1] * factors:
        if not point < min(end, FARTHEST):
            break
        try:
            gains.append(float(value_in_digits(equation.step, entry, point)))
        except PrecisionError:
            break
        points.append(point)
    return Scan(np.array(points), np.array(gains))
