"""The course of a fleet's gains, read from the marginal cost, which is far cheaper and needs no accuracy.

A gain is monotone between the turns of the marginal cost, and the trapezoid rule gives its rough size. So it has to be
computed only at a turn that may lie on either side of the threshold.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from symrep.numerics.arithmetic.doubles import DOUBLES, TRACKED
from symrep.numerics.landmarks import landmarks_by_row, rank_in_row
from symrep.numerics.solve.problem import Problem

FARTHEST = 2.0**1000

_OCTAVES = np.r_[0.125:3:0.25, 3:5:0.5, 5:8, 8.5, 10.5, 13, 16, 21, 28, 37, 52, 100, 300, 1100] + 1 / 19
_ABOUT_THE_START = np.exp2(np.clip(np.r_[-_OCTAVES, _OCTAVES], -1022, 1023))
_ABOUT_A_LANDMARK = np.exp2([0, -0.25, 0.25, -0.5, 0.5, -0.9, 0.9, -1.4, 1.4, -2, 2, -3])  # Near the start, fewer.
_OFFSETS = np.r_[np.exp2(-np.r_[3:17, 18, 21, 27]), 1e-12]
_BESIDE_A_LANDMARK = np.r_[1 / (1 + _OFFSETS), 1 + _OFFSETS]
_STEPS = np.exp2([-5.0, -12])  # In the logarithm of the point.
_TO_THE_HORIZON = np.arange(1, 33) / 32
_FLAT, _DIP = 1e-11, 0.8
_FELT, _SPENT = 1e-6, 1e-17  # Shares of the length or the cost that a stretch adds.
_SAMPLES_AT_ONCE = 2**14


class Outline(NamedTuple):
    """Points in order of row. The gain is monotone from a point that `is_steady` to the next.

    `turns` is 1 beside a peak, -1 beside a trough, and otherwise 0. A rough gain lies on the same side of the row's
    thresholds as the true one; it is NaN where that is in doubt. `margins` bounds its error and, at a turn, how much
    further the gain may go between the samples.
    """

    rows: Any
    points: Any
    is_steady: Any
    turns: Any
    rough_gains: Any
    margins: Any


def outline(problem: Problem, values: Sequence[Any], lowest: Any, highest: Any) -> Outline:
    """The outline of each row, for thresholds from `lowest` to `highest`."""
    size, run = lowest.size, DOUBLES.bind(problem.marginal_program)
    start, end, horizon = (np.broadcast_to(part, size) for part in DOUBLES.bind(problem.reach_program)(*values))
    last = np.minimum(horizon, np.minimum(end * (1 - 1e-12), FARTHEST))
    centres, is_sharp = _centres(problem, values, end)
    if centres.size:  # The start of a search may be poor.
        start = np.fmax(np.fmin(start, np.fmax.reduce(centres, axis=1)), np.fmin.reduce(centres, axis=1))
    patterns = [(start, _ABOUT_THE_START), (last, _TO_THE_HORIZON if np.any(horizon < np.inf) else np.ones(1))]
    for centre, sharp in zip(centres.T, is_sharp, strict=True):
        distance = np.nanmax(abs(np.log2(centre / start)), initial=0)
        patterns.append((centre, _ABOUT_A_LANDMARK[: 1 if distance < 3 else 3 if distance < 5 else None]))
        patterns += [(centre, _BESIDE_A_LANDMARK)] if sharp else []

    parts, step = [], 1 + _SAMPLES_AT_ONCE // sum(factors.size for _, factors in patterns)
    for first in range(0, size, step):
        some = slice(first, first + step)
        points = np.hstack([np.outer(centre[some], factors) for centre, factors in patterns])
        points = np.sort(np.fmin(np.maximum(points, 1 / FARTHEST), last[some, None]))
        points = points[:, : 1 + np.count_nonzero((points < last[some, None]).any(axis=0))]
        sampled = run(points, *(value[some, None] if value.ndim else value for value in values))
        heights, growths = (np.broadcast_to(each, points.shape) for each in sampled)
        part = _from_samples(
            points, heights, _rough_gains(points, heights, growths, lowest[some, None], highest[some, None])
        )
        parts.append(part._replace(rows=part.rows + first))
    return Outline(*map(np.concatenate, zip(*parts, strict=True)))


def _centres(problem: Problem, values: Sequence[Any], end: Any) -> tuple[Any, Any]:
    """Each row's landmarks and its end, as columns; and at which of these the marginal cost changes abruptly."""
    marks = landmarks_by_row(problem.marginal_program, values, end.size, DOUBLES, TRACKED, thorough=False)
    ranks = rank_in_row(marks.rows)
    centres = np.full((end.size, ranks.max(initial=-1) + 2), np.nan)
    centres[marks.rows, ranks], centres[:, -1] = marks.points, end
    is_sharp = np.arange(centres.shape[1]) == centres.shape[1] - 1
    is_sharp[ranks[marks.features > 0]] = True

    beside = np.exp(np.r_[0, -_STEPS, _STEPS])[:, None] * marks.points
    heights = DOUBLES.bind(problem.marginal_program)(beside, *(v[marks.rows] if v.ndim else v for v in values))[0]
    is_sharp[ranks[~_is_gentle(np.broadcast_to(heights, beside.shape))]] = True
    is_used = np.isfinite(centres).any(axis=0)
    return centres[:, is_used], is_sharp[is_used]


def _is_gentle(heights: Any) -> Any:
    """From the heights at a landmark, then each of `_STEPS` before it, then each after it.

    A narrow bump can hold two turns however low it is. It shows as a slope or a bend that depends on the step.
    """
    at, before, after = heights[0], heights[1:3], heights[3:]
    shares = (_STEPS[0] / _STEPS)[:, None]
    (rise, close_rise), (bend, close_bend) = (after - before) * shares, (after + before - 2 * at) * shares**2
    is_slow = (abs(rise) < 0.7 * abs(at)) & (abs(bend) < 0.1 * abs(at))
    mismatch = abs(close_rise - rise) + abs(close_bend - bend)
    return is_slow & (mismatch < 0.05 * (abs(rise) + abs(bend)) + 1e-7 * abs(at))


def _running(masses: Any, widths: Any) -> tuple[Any, Any]:
    """The integral up to each point in the logarithm, and a bound on its error if the mass is monotone in each cell."""
    is_known = np.isfinite(masses)
    masses = np.where(is_known, masses, 0.0)
    totals, errors = np.zeros((2, *masses.shape))
    np.cumsum((masses[:, 1:] + masses[:, :-1]) * widths / 2, axis=1, out=totals[:, 1:])
    reaches = np.where(is_known[:, 1:] & is_known[:, :-1], widths / 2, 1e3)  # An unknown mass may go on for long.
    np.cumsum(abs(np.diff(masses)) * reaches, axis=1, out=errors[:, 1:])
    return totals, errors + 1e3 * abs(masses[:, :1])


class _Rough(NamedTuple):
    """By row and point. A side is 1 above every threshold, -1 below them all, and 0 where that is in doubt."""

    gains: Any
    errors: Any
    sides: Any
    lengths: Any
    is_moot: Any
    """Where the cost has risen to its final value, so that no later minimum can be the least."""


def _rough_gains(points: Any, heights: Any, growths: Any, lowest: Any, highest: Any) -> _Rough:
    widths, masses = np.diff(np.log(points)), growths * points
    charges = heights * masses
    (lengths, length_errors), (accrued, accrued_errors) = _running(masses, widths), _running(charges, widths)
    gains = heights * lengths - accrued
    errors = 1.25 * (abs(heights) * length_errors + accrued_errors) + 1e-9 * abs(accrued)
    sides = (gains - errors > highest).view(np.int8) - (gains + errors < lowest).view(np.int8)

    felt = _last(masses > _FELT * lengths[:, -1:])
    spent = 1 + _last((masses > _SPENT * lengths[:, -1:]) | (abs(charges) > _SPENT * abs(accrued[:, -1:])))
    places = np.arange(points.shape[1])
    ends_rising = ~((sides < 1) & (places >= felt) & (places <= spent)).any(axis=1, keepdims=True)
    return _Rough(gains, errors, sides, lengths, ends_rising & (places > spent))


def _last(is_so: Any) -> Any:
    """In each row, as a column."""
    return is_so.shape[1] - 1 - np.argmax(is_so[:, ::-1], axis=1, keepdims=True)


def _from_samples(points: Any, heights: Any, rough: _Rough) -> Outline:
    """A cell is steady unless it lies beside a turn, or at or beside a dip in the slope, which may hide two turns."""
    is_known = np.isfinite(heights)
    # The last height before an underflow may have lost its digits. Beside a landmark it is too telling to drop.
    is_known[:, :-1] &= is_known[:, 1:] | (points[:, 1:] < 1.01 * points[:, :-1])
    is_known &= ~rough.is_moot
    at_border = np.ones(points.shape, bool)
    at_border[:, 1:-1] = ~(is_known[:, :-2] & is_known[:, 2:])
    is_new = at_border.copy()
    is_new[:, 1:] |= abs(np.diff(heights)) > _FLAT * abs(heights[:, 1:]) + 1e-300
    is_new[:, -1], is_new[:, :-1] = True, is_new[:, :-1] & (points[:, :-1] < points[:, -1:])
    kept = np.flatnonzero(is_new & is_known)
    rows, sides, at_border = kept // points.shape[1], rough.sides.take(kept), at_border.take(kept)

    slopes = np.diff(heights.take(kept)) / np.diff(np.log(points.take(kept)))
    slopes[np.diff(rows) != 0] = np.nan
    borders = np.flatnonzero(at_border[:-1] & at_border[1:])
    slopes[borders[~is_known.take(kept[borders] + 1)]] = np.nan  # No height is known in between.
    signs, sizes = np.sign(slopes), abs(slopes)
    turns = np.r_[0, np.where(signs[:-1] * signs[1:] < 0, signs[:-1], 0), 0][: kept.size].astype(np.int8)
    is_steady = np.r_[sizes >= 0, False][: kept.size] & (turns == 0) & np.r_[turns[1:] == 0, False]
    dips = 1 + np.flatnonzero(sizes[1:-1] < _DIP * np.minimum(sizes[:-2], sizes[2:]))
    dips = dips[(turns[dips] == 0) & (turns[dips + 1] == 0)]  # A turn explains its own dip.
    is_steady[np.r_[dips - 1, dips, dips + 1]] = False

    # Inside a steady stretch, only the two points that best enclose a crossing are of use.
    changes = np.r_[False, sides[1:] != sides[:-1], False][: kept.size + 1]
    encloses = (sides != 0) & (changes[:-1] | changes[1:])
    needed = np.flatnonzero(encloses | ~(is_steady & np.r_[False, is_steady[:-1]]))
    nearby = heights.take(kept.take(needed + np.arange(-2, 3)[:, None], mode="clip"))
    kept = kept[needed]
    gains = np.where(sides[needed] != 0, rough.gains.take(kept), np.nan)
    margins = rough.errors.take(kept) + np.ptp(nearby, axis=0) * rough.lengths.take(kept)
    return Outline(rows[needed], points.take(kept), is_steady[needed], turns[needed], gains, margins)
