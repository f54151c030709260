"""Rigorous sums: term by term, by Gregory's formula with Cauchy's estimate of its error, and a bound on the tail."""

from collections.abc import Callable
from math import factorial
from typing import Any

from symrep.errors import PrecisionError
from symrep.numerics.integrate.sums import end_weights, gregory
from symrep.numerics.rigorous.integrals import BallIntegrand, tail_integral
from symrep.numerics.rigorous.intervals import INF, UNIT, WHOLE, ZERO, Interval, above, acb, arb

_SHORT = 1024
_MOST_STEPS = 4000
_HIGHEST_ORDER = 40


def _whole_numbers(limit: Interval) -> tuple[Any, Any]:
    """The least and the greatest whole number in `limit`, as ints or infinities."""
    ends = ((limit.lower, arb.ceil), (limit.upper, arb.floor))
    if any(end.is_finite() and abs(end) > 2**1000 for end, _ in ends):
        raise PrecisionError("the limits of a sum are too large to be enclosed")
    least, greatest = (int(whole(end).unique_fmpz()) if end.is_finite() else float(end) for end, whole in ends)
    if least > greatest:
        raise PrecisionError("the limits of a sum must be whole numbers")
    return least, greatest


def short_sum(term: Callable[[int], Any], lower: Interval, upper: Interval, zero: Any) -> Any:
    """The sum in any arithmetic, if its limits are known and near; else None."""
    if not (lower.is_bounded() and upper.is_bounded() and (upper - lower).width() < 0.5):
        return None
    first, last = _whole_numbers(lower)[0], _whole_numbers(upper)[0]
    if abs(last - first) > _SHORT:
        return None
    return sum(map(term, range(first, last + 1)), zero) - sum(map(term, range(last + 1, first)), zero)


class Terms:
    """The terms of a sum, whose parameters are known to `bits` bits."""

    def __init__(self, term: BallIntegrand, bits: int) -> None:
        self._term, self._tolerance = term, arb(2) ** -max(bits, 8)
        self._order = min(max(bits // 4, 1), _HIGHEST_ORDER)  # Each order of differences doubles the terms' widths.

    def sum(self, lower: Interval, upper: Interval) -> Interval:
        """For every pair of whole numbers in these intervals."""
        (first, latest_first), (last, latest_last) = _whole_numbers(lower), _whole_numbers(upper)
        if not isinstance(first, int) or last == -float("inf"):
            return WHOLE
        total = self._between(first, last + 1)
        return total + self._partial_sums(last + 1, latest_last + 1) - self._partial_sums(first, latest_first)

    def _partial_sums(self, start: Any, stop: Any) -> Interval:
        """Every sum of terms from `start` to some index short of `stop`."""
        if start == stop:
            return ZERO
        values = self._term.on(Interval.of(start) | Interval.of(stop - 1))
        if values.lower >= 0 or values.upper <= 0:
            return self._between(start, stop) | ZERO
        if stop - start <= _SHORT:
            return sum((self._at(k) | ZERO for k in range(start, stop)), ZERO)
        if stop == float("inf"):
            middle = max(start, 1) + _SHORT - 1
            return self._partial_sums(start, middle) + self._tail(middle, partial=True)
        return values * (Interval.of(stop - start) | ZERO)

    def _at(self, index: int) -> Interval:
        return self._term.on(Interval.of(index))

    def _between(self, start: Any, stop: Any) -> Interval:
        """The terms from `start` up to, but without, `stop`."""
        if stop < start:
            return -self._between(stop, start)
        total, size, here = ZERO, arb(0), start
        smooth_from = None  # The start of the stretch that Gregory's formula is to sum.
        for _ in range(_MOST_STEPS):
            allowed = max(self._tolerance * size, total.width() / 16)
            if here >= stop or not total.is_bounded() or here > 2**1000:
                break
            if here > 0 and stop - here > _SHORT and self._tail(here, partial=stop < INF).width() <= allowed:
                break
            step, error = self._smooth_step(here, stop, allowed)
            if step:
                smooth_from = here if smooth_from is None else smooth_from
                size += abs(self._at(here + step)).lower * step
                total += error
            else:
                total += self._by_gregory(smooth_from, here)
                smooth_from, step = None, min(16, stop - here)
                terms = [self._at(k) for k in range(here, here + step)]
                total, size = sum(terms, total), size + sum(abs(term).lower for term in terms)
            here, size = here + step, size.mid()
        if here < stop:
            total += self._tail(here, partial=stop < INF) if here > 0 else WHOLE
        return total + self._by_gregory(smooth_from, here)

    def _tail(self, start: int, *, partial: bool) -> Interval:
        """All the terms from `start` on or, with `partial`, any number of them.

        A falling power sums to between its integral, and that and its first term.
        """
        point = Interval.of(start)
        try:
            tail = self._term.tail(point.lower, True).plain()
        except PrecisionError:
            return WHOLE
        rest = tail_integral(tail, point, far=True).size + tail.size * UNIT
        return rest | ZERO if partial else rest

    def _smooth_step(self, start: int, stop: Any, allowed: Any) -> tuple[int, Interval]:
        """A number of terms for which Gregory's formula is within what is `allowed`, or 0; and its error.

        For each term that error is the next coefficient times a derivative, somewhere within `order` of the term.
        """
        order = self._order + 1
        factor = abs(Interval.of(gregory(order) * factorial(order))).upper
        step = min(abs(start) // 4, stop - start - 2 * order)
        while step >= max(2 * order, 16):
            radius = arb(step)
            box = acb(arb(start + (step + order) / arb(2), (step + order) / arb(2) + radius), arb(0, radius))
            largest = self._term.analytic(box)
            if largest.is_finite():
                error = above(factor * step * largest.abs_upper() / radius**order)
                if error <= allowed:
                    return step, Interval(-error, error)
                if error > allowed * 2**order:
                    break
            step //= 2
        return 0, ZERO

    def _by_gregory(self, start: int | None, stop: int) -> Interval:
        if start is None:
            return ZERO
        weights = enumerate(map(Interval.of, end_weights(self._order)))
        ends = (weight * (self._at(start + i) - self._at(stop + i)) for i, weight in weights)
        return sum(ends, self._term.integral(Interval.of(start), Interval.of(stop)))
