"""Gains of unknown course, sampled over every scale and most densely where they may meet a threshold.

A row is one set of the parameters that shape the gain. All rows are sampled together, in flat arrays.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from sympy import Integral, Sum

from symrep.errors import PrecisionError
from symrep.numerics.arithmetic.doubles import DOUBLES, TRACKED
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.landmarks import landmarks_by_row, rank_in_row
from symrep.numerics.quantity import Quantity
from symrep.numerics.solve.crossing import Equation
from symrep.numerics.solve.digit_roots import value_in_digits
from symrep.numerics.solve.outline import FARTHEST, outline
from symrep.numerics.solve.problem import Problem

_EVERY_SCALE = np.exp2(np.arange(-1000.0, 1001, 8))
_ABOUT_THE_START = np.exp2(np.arange(-24, 24, 0.25) + 1 / 19)
_OFFSETS = np.exp2(-np.r_[4:12:0.5, 12:46:2])
_ABOUT_A_LANDMARK = np.r_[1 - _OFFSETS, 1 + _OFFSETS, np.exp2(np.arange(-3, 3, 0.125) + 1 / 23)]
_BESIDE_A_LANDMARK = 1 + np.array([-1e-12, 1e-12])
_MOST_LANDMARKS_IN_FULL = 40
_IN_THE_TAIL = np.exp2([0.05, 0.125, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256, 512])
_UNSETTLED, _MOST_DIPS = 1e-6, 3
_ROUNDS, _MOST_PER_ROUND, _MOST_PER_ROUND_IF_FLAT = 14, 4000, 48


class Scan(NamedTuple):
    """Samples in order of row and then of point. Each row has at least one."""

    rows: Any
    points: Any
    gains: Any

    @property
    def lasts(self) -> Any:
        """The place of each row's last sample."""
        return np.flatnonzero(np.r_[np.diff(self.rows) != 0, True])

    def only(self, row: int) -> "Scan":
        """One row, as a scan of its own."""
        low, high = np.searchsorted(self.rows, [row, row + 1])
        return Scan(np.zeros(high - low, np.intp), self.points[low:high], self.gains[low:high])


def scan(problem: Problem, values: Sequence[Quantity], lowest: Any, highest: Any, *, outlined: bool = False) -> Scan:
    """Each row's gain wherever doubles can compute it, finely enough for thresholds from `lowest` to `highest`.

    If it is `outlined`, the stretches on which the marginal cost is monotone are left out.
    """
    scale = np.minimum(abs(lowest), abs(highest))
    if outlined:
        rows, points, gains, slopes, is_steady = _about_the_turns(problem, values, lowest, highest)
    else:
        rows, points = _first_points(problem, values, lowest.size)
        (gains, slopes), is_steady = _sampled(problem.equation, values, rows, points, scale), np.zeros(rows.size, bool)
    flat_from = None
    for _ in range(_ROUNDS):
        cells = np.flatnonzero(_rough_cells(rows, points, gains, slopes, is_steady, lowest, highest))
        if cells.size and rank_in_row(rows[cells]).max() >= _MOST_PER_ROUND_IF_FLAT:
            # An oscillating gain is rough without end, but once the cost is flat only its first crossings can matter.
            flat_from = _flat_from(problem, values, rows, points) if flat_from is None else flat_from
            is_flat = points[cells] >= flat_from[rows[cells]]
            first_flat = cells[is_flat][rank_in_row(rows[cells[is_flat]]) < _MOST_PER_ROUND_IF_FLAT]
            cells = np.union1d(cells[~is_flat], first_flat)
            cells = cells[rank_in_row(rows[cells]) < _MOST_PER_ROUND]
        if not cells.size:
            break
        middles = np.sqrt(points[cells]) * np.sqrt(points[cells + 1])
        new = (rows[cells], middles, *_sampled(problem.equation, values, rows[cells], middles, scale), is_steady[cells])
        old = (rows, points, gains, slopes, is_steady)
        rows, points, gains, slopes, is_steady = (np.insert(a, cells + 1, b) for a, b in zip(old, new, strict=True))
    known = ~np.isnan(gains)
    if np.unique(rows[known]).size < lowest.size:
        raise PrecisionError("the first-order condition could not be computed at any time")
    return Scan(rows[known], points[known], gains[known])


def _about_the_turns(problem: Problem, values: Sequence[Quantity], lowest: Any, highest: Any) -> tuple[Any, ...]:
    """Rows, points, gains, slopes, and where the gain is steady. A gain stays rough where only its side counts."""
    course = outline(problem, [value.doubles for value in values], lowest, highest)
    rows, points, turns, is_steady = course.rows, course.points, course.turns, course.is_steady.copy()
    gains, slopes = course.rough_gains.copy(), np.zeros(rows.size)
    is_rough = np.ones(rows.size, bool)

    def sample(wanted: Any) -> None:
        at = np.flatnonzero(wanted & is_rough)
        gains[at], slopes[at] = _sampled(problem.equation, values, rows[at], points[at], lowest)
        is_rough[at] = False

    sample((turns != 0) & np.isnan(gains))
    # A peak's exact top does not matter if a point near it is above every threshold, or far below. So with a trough.
    above, below = gains - highest[rows], lowest[rows] - gains
    passed, short = np.where(turns > 0, above, below), np.where(turns > 0, below, above)
    clear = np.flatnonzero((turns != 0) & ((passed > 0) | (short > course.margins)))
    is_open = turns != 0
    is_open[clear] = False
    is_steady[clear], is_steady[clear - 1] = ~is_open[clear + 1], ~is_open[clear - 1]

    is_last = np.r_[np.diff(rows) != 0, True]
    is_first, is_uneven = np.r_[True, is_last[:-1]], ~(is_steady | is_last)
    ends_an_uneven_cell = is_uneven | np.r_[False, is_uneven[:-1]]
    needed = ends_an_uneven_cell | is_first | is_last | ~np.isnan(gains)
    sample(ends_an_uneven_cell | (needed & np.isnan(gains)))
    return rows[needed], points[needed], gains[needed], slopes[needed], is_steady[needed]


def _first_points(problem: Problem, values: Sequence[Quantity], size: int) -> tuple[Any, Any]:
    """Points of every size, and more of them about the start of the search, the end and each landmark."""
    doubles, every_row = [value.doubles for value in values], np.arange(size)
    start, end, horizon = (np.broadcast_to(part, size) for part in DOUBLES.bind(problem.reach_program)(*doubles))
    marks = landmarks_by_row(problem.equation.step, doubles, size, DOUBLES, TRACKED)
    in_full = rank_in_row(marks.rows) < _MOST_LANDMARKS_IN_FULL
    patterns = (
        (every_row, np.ones(size), _EVERY_SCALE),
        (every_row, start, _ABOUT_THE_START),
        (every_row, end, _ABOUT_A_LANDMARK),
        (every_row, horizon, np.ones(1)),
        (marks.rows[in_full], marks.points[in_full], _ABOUT_A_LANDMARK),
        (marks.rows[~in_full], marks.points[~in_full], _BESIDE_A_LANDMARK),
    )
    rows = np.concatenate([np.repeat(owners, factors.size) for owners, _, factors in patterns])
    points = np.concatenate([np.outer(centres, factors).ravel() for _, centres, factors in patterns])
    inside = (points > 0) & (points < end[rows]) & (points <= np.minimum(horizon, FARTHEST)[rows])
    order = np.lexsort((points[inside], rows[inside]))
    rows, points = rows[inside][order], points[inside][order]
    is_new = np.r_[True, (np.diff(points) != 0) | (np.diff(rows) != 0)][: rows.size]
    return rows[is_new], points[is_new]


def _sampled(equation: Equation, values: Sequence[Quantity], rows: Any, points: Any, scale: Any) -> tuple[Any, Any]:
    """Gains, and their slopes in the logarithm of the point. A gain that rounding has spoilt is NaN."""
    if not rows.size:
        return points, points
    given = [value.tracked() for value in values]
    gain, slope, _ = TRACKED.bind(equation.step)(Tracked(points, 0 * points), *(value.at(rows) for value in given))
    sound = (gain.error <= 1e-6 * np.maximum(abs(gain.value), scale[rows]) + 1e-300) & np.isfinite(gain.value)
    return np.where(sound, gain.value, np.nan), np.where(slope.error < 0.1 * abs(slope.value), slope.value * points, 0)


def _rough_cells(rows: Any, points: Any, gains: Any, slopes: Any, is_steady: Any, lowest: Any, highest: Any) -> Any:
    """Where the slopes at a cell's ends explain its change so badly that a threshold may be crossed unseen."""
    lowest, highest, width = lowest[rows[1:]], highest[rows[1:]], np.diff(np.log(points))
    least, most = np.minimum(gains[:-1], gains[1:]), np.maximum(gains[:-1], gains[1:])
    mismatch = abs(np.diff(gains) - width * (slopes[:-1] + slopes[1:]) / 2) + abs(width * np.diff(slopes)) / 8
    clearance = np.maximum(np.maximum(lowest - most, least - highest), 0)
    size = abs(np.clip(gains[:-1], lowest, highest))
    far_above = (least > 1e4 * highest) & (highest > 0)
    rough = (mismatch > 0.1 * clearance + 1e-4 * size) & ~far_above & ~is_steady[:-1] & (width > 1e-12)
    at_border = (np.isnan(gains[:-1]) != np.isnan(gains[1:])) & (width > 0.01)
    return (rough | at_border) & (np.diff(rows) == 0)


def _flat_from(problem: Problem, values: Sequence[Quantity], rows: Any, points: Any) -> Any:
    """For each row, the last point at which the cost still differs from its final value."""
    (costs,) = DOUBLES.bind(problem.cost_program)(points, *(value[rows].doubles for value in values))
    known = np.isfinite(costs)
    final, flat_from = np.zeros((2, rows[-1] + 1))
    final[rows[known]] = costs[known]
    moving = known & (abs(costs - final[rows]) > 1e-13 * abs(costs))
    flat_from[rows[moving]] = points[moving]
    return flat_from


def _is_unsettled(problem: Problem, entries: Sequence[Quantity], points: Any, never: Any) -> Any:
    (costs,) = DOUBLES.bind(problem.cost_program)(points, *(quantity.doubles for quantity in entries))
    return (abs(costs / never - 1) > _UNSETTLED) & (never != 0)


def ends_early(problem: Problem, entries: Sequence[Quantity], lasts: Any, never: Any) -> Any:
    """Where a scan has ended before a landmark of the marginal cost, with the cost still far from its limit."""
    is_early = np.zeros(lasts.size, bool)
    if problem.marginal is not None:
        values = [quantity.doubles for quantity in entries]
        marks = landmarks_by_row(problem.marginal_program, values, lasts.size, DOUBLES, TRACKED, search=False)
        if (some := np.unique(marks.rows[marks.points > 1.01 * lasts[marks.rows]])).size:
            is_early[some] = _is_unsettled(problem, [quantity[some] for quantity in entries], lasts[some], never[some])
    return is_early


def dips_beyond(problem: Problem, entries: Sequence[Quantity], last: float, never: Any) -> Any:
    """Points about each dip of the cost after `last`, for entries that share a row. Plain doubles, as a mere hint.

    The density of a mixture's steep part can overflow, and so end the scan, while the other parts are yet to fail.
    """
    run = DOUBLES.bind(problem.cost_program)
    unsettled = np.flatnonzero(_is_unsettled(problem, entries, np.float64(last), never))
    if not unsettled.size or last > FARTHEST**0.25:
        return np.empty(0)
    points = _first_points(problem, [quantity[0] for quantity in entries], 1)[1]
    points = np.r_[last, points[points > last]]
    is_hint = np.zeros(points.size, bool)
    for i in unsettled:
        (costs,) = run(points, *(quantity[i].doubles for quantity in entries))
        kept = np.flatnonzero(np.r_[True, abs(np.diff(costs)) > problem.tie * abs(costs[1:])])
        costs = costs[kept]
        dips = 1 + np.flatnonzero(costs[1:-1] < np.minimum(costs[:-2], costs[2:]))
        dips = dips[np.argsort(costs[dips])[:_MOST_DIPS]]
        is_hint[kept[np.r_[dips - 1, dips + 1]]] = True
    return points[1:][is_hint[1:]]


def with_tail(equation: Equation, entry: Sequence[Quantity], seen: Scan, hints: Any) -> Scan:
    """A scan of one row, continued in mpmath beyond the point where doubles underflow, also at the `hints`."""
    ranges = equation.gain.atoms(Integral, Sum)
    if any(part.function.has(Integral, Sum) for part in ranges):
        return seen  # Nested quadrature in mpmath would take minutes.
    end = DOUBLES.bind(equation.frame)(*(quantity.doubles for quantity in entry))[1]
    points, gains = list(seen.points), list(seen.gains)
    for point in np.union1d(seen.points[-1] * (_IN_THE_TAIL[1:15:2] if ranges else _IN_THE_TAIL), hints):
        if not point < min(end, FARTHEST):
            break
        try:
            gains.append(float(value_in_digits((ranges and equation.far_step) or equation.step, entry, point)))
        except PrecisionError:
            break
        points.append(point)
    return Scan(np.zeros(len(points), np.intp), np.array(points), np.array(gains))
