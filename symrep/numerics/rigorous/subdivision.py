"""Proves that a curve is nowhere lower than a candidate, by covering its axis with closed boxes and two tails.

A box is cleared if the curve is above the candidate, or is continuous there and strictly monotone or with only a
maximum. Neighbours share an end, so no lower minimum can hide between them. A tail is cleared if the curve rises toward
the edge, or is above the candidate, or falls to a limit that is no better, or if a proved floor carries the bound on.
"""

from typing import Any

from sympy import Expr

from symrep import progress
from symrep.numerics.rigorous.curve import Bounds
from symrep.numerics.rigorous.intervals import INF, NOUGHT, WHOLE, Interval, flint

_MOST_BOXES = 4000
_MOST_TAIL_STEPS = 40
_LONGEST_STRIDE = 2**64


class Unproved(Exception):
    """The cover could not be completed; the message says where."""

    def __init__(self, message: str, *, needs_bits: bool = False) -> None:
        super().__init__(message)
        self.needs_bits = needs_bits


def _shown(point: Any) -> str:
    return str(point.str(4, radius=False))


class Cover:
    """`best` encloses the height of the candidate.

    With `may_fall`, the far limit is known to be no better. With `is_hump`, a trend that falls never rises again.
    `floor` is the problem's. With `by_height`, a box is cleared only by its height, as where it holds many curves.
    """

    def __init__(
        self,
        bounds: Bounds,
        best: Interval,
        *,
        may_fall: bool = False,
        is_hump: bool = False,
        floor: Expr | None = None,
        by_height: bool = False,
    ) -> None:
        self._bounds, self._curve, self._best, self._may_fall = bounds, bounds.curve, best, may_fall
        self._is_hump, self._floor, self._by_height, self._boxes = is_hump, floor, by_height, 0

    def around(self, inner: Interval) -> None:
        """Clear everything outside `inner`, where nothing is below the candidate, or raise `Unproved`."""
        if inner.lower > 0:
            self._below(inner.lower)
        self._beyond(inner.upper)

    def beside(self, inner: Interval) -> Interval:
        """Clear a little on each side of `inner`, and return the wider box; or raise `Unproved`."""
        low, high = (inner.lower * 0.999).mid(), min(inner.upper * 1.001, (inner.upper + self._bounds.end.lower) / 2)
        self._between(low, inner.lower)
        self._between(inner.upper, high := high.mid())
        return Interval(low, high)

    def through(self, point: Any, *, and_beyond: bool = True) -> None:
        """Clear everything from zero to `point`, and on from there, or raise `Unproved`."""
        if not self._is_above(point, point):
            raise Unproved(f"a lower cost near {_shown(point)} was not ruled out")
        self._below(point)
        if and_beyond:
            self._beyond(point)

    def _trend_sign(self, low: Any, high: Any) -> int:
        return 0 if self._by_height else self._bounds.trend_sign(low, high)

    def _below(self, point: Any) -> None:
        """Clear everything from zero to `point`."""
        stride = 2
        for _ in range(_MOST_TAIL_STEPS):
            if self._trend_sign(NOUGHT, point) < 0 or self._is_above(NOUGHT, point):
                return
            following = (point / stride).mid()
            self._between(following, point)
            point, stride = following, min(stride**2, _LONGEST_STRIDE)
        raise Unproved("no bound was found for times near zero")

    def _beyond(self, point: Any) -> None:
        """Clear everything from `point` to the end."""
        end, stride = self._bounds.end, 2 if self._floor is None else 1.25
        for _ in range(_MOST_TAIL_STEPS):
            if self._clears_tail(point):
                return
            following = (point * stride if end.lower == INF else end.lower - (end.lower - point) / 8).mid()
            if not point < following < end.lower:
                break
            self._between(point, following)
            point, stride = following, min(stride**2, _LONGEST_STRIDE) if self._floor is None else stride
        raise Unproved(f"no bound was found for times beyond {_shown(point)}")

    def _clears_tail(self, point: Any) -> bool:
        bounds, end = self._bounds, self._bounds.end.upper
        if self._floor is not None:
            holds = bounds.at(self._floor, point).lower >= self._best.upper
            return bool(holds and self._may_fall and self._is_above(point, point))
        sign = -1 if self._is_past_the_hump(point) else self._trend_sign(point, end)
        return sign > 0 or (sign < 0 and self._may_fall) or self._is_above(point, end)

    def _is_past_the_hump(self, point: Any) -> bool:
        bounds = self._bounds
        return self._is_hump and bounds.at(self._curve.trend, point).sign() < 0 and bounds.bend(point, point).sign() < 0

    def _between(self, low: Any, high: Any) -> None:
        """Clear a bounded stretch, by halving it."""
        waiting = [(low, high)]
        while waiting:
            low, high = waiting.pop()
            self._boxes += 1
            progress.count("boxes")
            if self._is_clear(low, high):
                continue
            middle = (low * high).sqrt().mid()
            if self._bounds.at(self._curve.height, middle).upper < self._best.lower:
                raise Unproved(f"the cost is lower at {_shown(middle)}")
            narrow = Interval(low, high).is_within(flint.ctx.prec - 16)
            if narrow or self._boxes > _MOST_BOXES / (10 if self._by_height else 1):
                raise Unproved(f"a lower cost near {_shown(middle)} was not ruled out", needs_bits=narrow)
            waiting += [(middle, high), (low, middle)]

    def _is_clear(self, low: Any, high: Any) -> bool:
        bounds, trend = self._bounds, self._curve.trend
        if self._is_above(low, high) or self._trend_sign(low, high):
            return True
        if self._by_height or (bend := bounds.bend(low, high)) is WHOLE:
            return False
        if bend.sign():
            return bend.sign() < 0 or bounds.at(trend, low).sign() > 0 or bounds.at(trend, high).sign() < 0
        # By the mean value theorem. What this overestimates falls with the square of the width.
        middle = ((low + high) / 2).mid()
        return bool((bounds.at(trend, middle) + bend * (Interval(low, high) - Interval(middle, middle))).sign())

    def _is_above(self, low: Any, high: Any) -> bool:
        bounds = self._bounds
        return bounds.is_at_least(self._best.upper, low, high) or (
            self._may_fall and bounds.is_above_its_limit(low, high)
        )
