"""Proves that a curve is nowhere lower than a candidate, by covering its axis with closed boxes and two tails.

A box is cleared if the curve is strictly monotone on it, or has only a maximum there, or is above the candidate.
Neighbours share an end, so no lower minimum can hide between them. A tail is cleared if the curve rises toward the
edge, or is above the candidate, or falls to a limit that is no better.
"""

from typing import Any

from symrep.numerics.rigorous.curve import Bounds
from symrep.numerics.rigorous.intervals import INF, NOUGHT, Interval, flint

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
    """

    def __init__(self, bounds: Bounds, best: Interval, *, may_fall: bool, is_hump: bool) -> None:
        self._bounds, self._curve, self._best, self._may_fall = bounds, bounds.curve, best, may_fall
        self._is_hump, self._boxes = is_hump, 0

    def around(self, inner: Interval) -> None:
        """Clear everything outside `inner`, or raise `Unproved`."""
        self._below(inner.lower)
        self._beyond(inner.upper)

    def _below(self, point: Any) -> None:
        """Clear everything from zero to `point`."""
        stride = 2
        for _ in range(_MOST_TAIL_STEPS):
            if self._bounds.trend_sign(NOUGHT, point) < 0 or self._is_above(NOUGHT, point):
                return
            following = (point / stride).mid()
            self._between(following, point)
            point, stride = following, min(stride**2, _LONGEST_STRIDE)
        raise Unproved("no bound was found for times near zero")

    def _beyond(self, point: Any) -> None:
        """Clear everything from `point` to the end."""
        end, stride = self._bounds.end, 2
        for _ in range(_MOST_TAIL_STEPS):
            sign = -1 if self._is_past_the_hump(point) else self._bounds.trend_sign(point, end.upper)
            if sign > 0 or (sign < 0 and self._may_fall) or self._is_above(point, end.upper):
                return
            following = (point * stride if end.lower == INF else end.lower - (end.lower - point) / 8).mid()
            if not point < following < end.lower:
                break
            self._between(point, following)
            point, stride = following, min(stride**2, _LONGEST_STRIDE)
        raise Unproved(f"no bound was found for times beyond {_shown(point)}")

    def _is_past_the_hump(self, point: Any) -> bool:
        bounds = self._bounds
        return self._is_hump and bounds.at(self._curve.trend, point).sign() < 0 and bounds.bend_sign(point, point) < 0

    def _between(self, low: Any, high: Any) -> None:
        """Clear a bounded stretch, by halving it."""
        waiting = [(low, high)]
        while waiting:
            low, high = waiting.pop()
            self._boxes += 1
            if self._is_clear(low, high):
                continue
            middle = (low * high).sqrt().mid()
            if self._bounds.at(self._curve.height, middle).upper < self._best.lower:
                raise Unproved(f"the cost is lower at {_shown(middle)}")
            narrow = Interval(low, high).is_within(flint.ctx.prec - 16)
            if narrow or self._boxes > _MOST_BOXES:
                raise Unproved(f"a lower cost near {_shown(middle)} was not ruled out", needs_bits=narrow)
            waiting += [(middle, high), (low, middle)]

    def _is_clear(self, low: Any, high: Any) -> bool:
        bounds, trend = self._bounds, self._curve.trend
        if self._is_above(low, high) or bounds.trend_sign(low, high):
            return True
        bend = bounds.bend_sign(low, high)
        return bend < 0 or (bend > 0 and (bounds.at(trend, low).sign() > 0 or bounds.at(trend, high).sign() < 0))

    def _is_above(self, low: Any, high: Any) -> bool:
        return self._bounds.is_at_least(self._best.upper, low, high)
