"""Where a gain rises and where it falls, read from the marginal cost, which is far cheaper and needs no accuracy.

A gain is monotone between the turns of the marginal cost. So a fleet's gains are needed only about those turns.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from symrep.numerics.arithmetic.doubles import DOUBLES, TRACKED
from symrep.numerics.landmarks import landmarks_by_row, rank_in_row
from symrep.numerics.solve.problem import Problem

FARTHEST = 2.0**1000

_OCTAVES = np.r_[0.125:3:0.25, 3:7:0.5, 7:16:1.5, 16:40:4, 40, 52, 64:1100:192] + 1 / 19
_ABOUT_THE_START = np.exp2(np.clip(np.r_[-_OCTAVES, _OCTAVES], -1022, 1023))
_OFFSETS = np.r_[np.exp2(-np.r_[1, 2, 3:15:2, 16, 21, 27]), 1e-12]
_ABOUT_A_LANDMARK = np.r_[1 / (1 + _OFFSETS), 1 + _OFFSETS, 1 / 4, 1 / 2, 2, 4]
_TO_THE_HORIZON = np.arange(1, 33) / 32
_FLAT, _DIP = 1e-11, 0.8
_SAMPLES_AT_ONCE = 2**15


class Outline(NamedTuple):
    """Points in order of row. The gain is monotone from a point that `is_steady` to the next.

    `turns` is 1 beside a peak, -1 beside a trough, and otherwise 0.
    """

    rows: Any
    points: Any
    is_steady: Any
    turns: Any

    def needed(self) -> Any:
        """The points that do not lie inside a steady stretch."""
        return ~(self.is_steady & np.r_[False, self.is_steady[:-1]])


def outline(problem: Problem, values: Sequence[Any], size: int) -> Outline:
    """The outline of `size` rows, from samples about the start of the search, the end and each landmark."""
    program = problem.marginal_program
    start, end, horizon = (np.broadcast_to(part, size) for part in DOUBLES.bind(problem.reach_program)(*values))
    marks = landmarks_by_row(program, values, size, DOUBLES, TRACKED)
    ranks = rank_in_row(marks.rows)
    centres = np.full((size, ranks.max(initial=-1) + 2), np.nan)
    centres[marks.rows, ranks], centres[:, -1] = marks.points, end
    centres, last = (
        centres[:, np.isfinite(centres).any(axis=0)],
        np.minimum(horizon, np.minimum(end * (1 - 1e-12), FARTHEST)),
    )
    if centres.size:  # The start of a search may be poor.
        start = np.fmax(np.fmin(start, np.fmax.reduce(centres, axis=1)), np.fmin.reduce(centres, axis=1))
    last_shares = _TO_THE_HORIZON if np.any(horizon < np.inf) else 1.0
    parts, step = [], 1 + _SAMPLES_AT_ONCE // (_ABOUT_THE_START.size + centres.shape[1] * _ABOUT_A_LANDMARK.size)
    for first in range(0, size, step):
        some = slice(first, first + step)
        near_marks = (centres[some, :, None] * _ABOUT_A_LANDMARK).reshape(last[some].size, -1)
        points = np.hstack([start[some, None] * _ABOUT_THE_START, near_marks, last[some, None] * last_shares])
        points = np.sort(np.fmin(np.maximum(points, 1 / FARTHEST), last[some, None]))
        points = points[:, : 1 + np.count_nonzero((points < last[some, None]).any(axis=0))]
        (heights,) = DOUBLES.bind(program)(points, *(value[some, None] if value.ndim else value for value in values))
        part = _from_samples(points, np.broadcast_to(heights, points.shape))
        parts.append(part._replace(rows=part.rows + first))
    return Outline(*map(np.concatenate, zip(*parts, strict=True)))


def _from_samples(points: Any, heights: Any) -> Outline:
    """A cell is steady unless it lies beside a turn, or is flatter than both neighbours and so may hide two turns."""
    is_known = np.isfinite(heights)
    # The last height before an underflow may have lost its digits. Beside a landmark it is too telling to drop.
    is_known[:, :-1] &= is_known[:, 1:] | (points[:, 1:] < 1.01 * points[:, :-1])
    at_border = np.ones(points.shape, bool)
    at_border[:, 1:-1] = ~(is_known[:, :-2] & is_known[:, 2:])
    is_new = at_border.copy()
    is_new[:, 1:] |= abs(np.diff(heights)) > _FLAT * abs(heights[:, 1:]) + 1e-300
    is_new[:, -1], is_new[:, :-1] = True, is_new[:, :-1] & (points[:, :-1] < points[:, -1:])
    kept = np.flatnonzero(is_new & is_known)
    rows, places, heights, at_border = (
        kept // points.shape[1],
        points.take(kept),
        heights.take(kept),
        at_border.take(kept),
    )

    slopes = np.diff(heights) / np.diff(np.log(places))
    slopes[np.diff(rows) != 0] = np.nan
    borders = np.flatnonzero(at_border[:-1] & at_border[1:])
    slopes[borders[~is_known.take(kept[borders] + 1)]] = np.nan  # No height is known in between.
    signs, sizes = np.sign(slopes), abs(slopes)
    turns = np.r_[0, np.where(signs[:-1] * signs[1:] < 0, signs[:-1], 0), 0][: kept.size].astype(np.int8)
    is_steady = np.r_[sizes >= 0, False][: kept.size] & (turns == 0) & np.r_[turns[1:] == 0, False]
    is_steady[1:-2] &= ~(sizes[1:-1] < _DIP * np.minimum(sizes[:-2], sizes[2:]))
    whole = Outline(rows, places, is_steady, turns)
    needed = np.flatnonzero(whole.needed())
    return Outline(*(field[needed] for field in whole))
