"""Sums over whole numbers, for all rows at once. The arrays hold doubles or mpmath numbers.

A short sum is added up. A long one is cut at the landmarks of its term, and each piece is added up from both ends until
its middle is either negligible or smooth enough to be an integral with Gregory's end corrections.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import comb, lcm
from typing import Any

import numpy as np

from symrep.numerics.arithmetic.tracked import ROUNDOFF, Tracked
from symrep.numerics.compile.program import Series
from symrep.numerics.integrate.integrand import Integrand
from symrep.numerics.integrate.panels import integrate

_SHORT = 1024
_FIRST_BLOCK = 32
_BATCH = 2**16
# Distances from an end at which a middle is probed. Odd and even ones alternate, for terms that vanish at either.
_PROBES = np.array([0, 1, 2, 3, *(2**j + j // 2 % 2 for j in range(2, 64, 2)), 2**64, 2**128, 2**256], object)


@cache
def gregory(order: int) -> Fraction:
    """The coefficient of z**order in z / log(1 + z)."""
    earlier = (gregory(j) * Fraction((-1) ** (order - j), order - j + 1) for j in range(order))
    return -sum(earlier, Fraction(0)) if order else Fraction(1)


@cache
def end_weights(order: int) -> tuple[Fraction, ...]:
    """What each of the first `order` terms adds to an integral, to make it a sum."""
    coefficients = [gregory(j + 1) for j in range(order)]
    common = lcm(*(coefficient.denominator for coefficient in coefficients))  # Sums of fractions would be far slower.
    whole = [int(coefficient * common) for coefficient in coefficients]
    sums = (sum(whole[j] * comb(j, i) * (-1) ** (j - i) for j in range(i, order)) for i in range(order))
    return tuple(Fraction(total, common) for total in sums)


@dataclass(frozen=True)
class Summation:
    """One sum in one arithmetic. Each function also takes the row of each entry."""

    terms: Callable[[Any, Any], tuple[Any, Any]]
    """The terms at whole numbers, and their errors."""
    integral: Callable[[Any, Any, Any], tuple[Any, Any]]
    """The integral of the term between two limits, and its error."""
    marks: Callable[[Any], Any]
    """A row of landmarks for each of these rows, padded with NaN."""
    number: Callable[[Fraction], Any]
    tolerance: Any
    order: int
    most_terms: int

    def between(self, lower: Any, upper: Any) -> tuple[Any, Any]:
        """The sums and their errors; NaN where they fail. As in SymPy, limits that cross negate the terms between."""
        crossed = upper + 1 < lower
        first, last = np.where(crossed, upper + 1, lower), np.where(crossed, lower - 1, upper)
        totals = np.zeros((3, lower.size), lower.dtype)  # The value, its error, and the sum of the terms' sizes.
        valid = (abs(first) < np.inf) & (last >= first - 1)
        totals[:, ~valid] = np.nan
        short, long = (np.flatnonzero(valid & ((last - first < _SHORT) == is_short)) for is_short in (True, False))
        totals[:, short] = self._added(short, first[short], last[short] - first[short] + 1)
        if long.size:
            self._add_pieces(totals, *self._pieces(long, first[long], last[long]))
        return np.where(crossed, -totals[0], totals[0]), totals[1] + self.tolerance * totals[2] / 16

    def _added(self, rows: Any, first: Any, counts: Any) -> Any:
        """The totals of `counts` terms from each of `first`."""
        totals = np.zeros((3, rows.size), first.dtype)
        counts = counts.astype(int)
        filled = np.flatnonzero(counts)
        for batch in np.split(filled, np.flatnonzero(np.diff(np.cumsum(counts[filled]) // _BATCH)) + 1):
            if batch.size:
                which, starts = np.repeat(batch, counts[batch]), np.cumsum(counts[batch]) - counts[batch]
                offsets = np.arange(which.size) - np.repeat(starts, counts[batch])
                value, error = self.terms(first[which] + offsets.astype(first.dtype), rows[which])
                totals[:, batch] = [np.add.reduceat(part, starts) for part in (value, error, abs(value))]
        return totals

    def _pieces(self, rows: Any, first: Any, last: Any) -> tuple[Any, Any, Any]:
        """The row and the first and last index of each stretch between landmarks."""
        cuts = np.ceil(self.marks(rows))
        cuts = np.where(cuts < 2.0**52, cuts, -np.inf) + 0 * first[:, None]  # Further out, one term changes nothing.
        cuts = np.where((cuts > first[:, None]) & (cuts <= last[:, None]), cuts, first[:, None])
        edges = np.sort(np.c_[first, cuts, last + 1], axis=1)
        kept = edges[:, 1:] > edges[:, :-1]
        return rows[np.nonzero(kept)[0]], edges[:, :-1][kept], edges[:, 1:][kept] - 1

    def _add_pieces(self, totals: Any, rows: Any, first: Any, last: Any) -> None:
        count, expected = max(_FIRST_BLOCK, 2 * self.order), np.full(rows.size, np.nan, first.dtype)
        while rows.size and count <= self.most_terms:
            short = last - first < 4 * count
            added = self._added(rows, first, np.where(short, last - first + 1, count))
            added += self._added(rows, last - count + 1, count * (_has_end(last) & ~short))
            np.add.at(totals.T, rows, added.T)
            first, last, expected = first + count, last - count, expected - added[0]
            counts = ~short & (abs(totals[0, rows]) < np.inf)
            for probes in (_PROBES[:10], _PROBES):  # A light tail is not followed far.
                pieces = rows[counts], first[counts], last[counts]
                counts[counts] = ~self._is_negligible(*pieces, probes, totals[2, pieces[0]])
            rows, first, last, expected = (column[counts] for column in (rows, first, last, expected))
            middle, noise, doubt = self._middle(rows, first, last)
            # Two rounds must agree: the end corrections alone cannot see a wave whose period is a whole number.
            gap = np.where(middle == expected, 0, abs(middle - expected)) + doubt
            done = gap <= self.tolerance * (totals[2, rows] + abs(middle)) + 2 * noise
            done &= (gap < np.inf) & (middle == middle)
            np.add.at(totals.T, rows[done], np.c_[middle, noise + gap, abs(middle)][done])
            rows, first, last, expected = (column[~done] for column in (rows, first, last, middle))
            count *= 2
        totals[:, rows] = np.nan

    def _from_each_end(self, rows: Any, first: Any, last: Any, distances: Any) -> Any:
        """The terms and their errors at `distances` inside each end, in arrays by end, row and distance."""
        distances = np.minimum(distances.astype(first.dtype), (last - first)[:, None])
        points = np.array([first[:, None] + distances, last[:, None] - distances])
        wanted = np.broadcast_to(np.array([first == first, _has_end(last)])[..., None], points.shape)
        results = np.zeros((2, *points.shape), first.dtype)
        if rows.size:
            results[:, wanted] = self.terms(points[wanted], np.broadcast_to(rows[:, None], points.shape)[wanted])
        return results

    def _is_negligible(self, rows: Any, first: Any, last: Any, distances: Any, size: Any) -> Any:
        """By Cauchy's condensation: each probe stands for all the terms up to the next."""
        probes = abs(self._from_each_end(rows, first, last, distances)[0])
        reach = np.minimum(np.r_[distances, 2**512].astype(first.dtype), (last - first + 1)[:, None])
        known = probes == probes
        bound = (np.where(known, probes, 0) * np.diff(reach)).sum(axis=(0, 2))
        # Terms that have died out may overflow further on, as z**k / k! does.
        trusted = known.all(axis=(0, 2)) | (known[0, :, :4].all(axis=1) & (size > 0))
        return trusted & (bound <= self.tolerance * size / 16)

    def _middle(self, rows: Any, first: Any, last: Any) -> tuple[Any, Any, Any]:
        """Gregory's formula, its rounding error, and the size of its last two corrections."""
        if not rows.size:
            return first, first, first
        weights, fewer = (
            np.array([self.number(weight) for weight in end_weights(order)]) for order in (self.order, self.order - 2)
        )
        values, errors = self._from_each_end(rows, first, last, np.arange(self.order))
        integral, noise = self.integral(first, last, rows)
        doubt = abs(values @ weights - values[..., :-2] @ fewer).sum(axis=0)
        noise = np.where(abs(integral) < np.inf, noise, 0) + (errors @ abs(weights)).sum(axis=0)
        return integral + (values @ weights).sum(axis=0), noise, doubt


def _has_end(last: Any) -> Any:
    """Whether whole numbers can be told apart at the far end. If not, a term there does not count beside the rest."""
    return last - 1 < last


def sum_in_doubles(term: Integrand, lower: Tracked, upper: Tracked, size: int, is_smooth: bool) -> tuple[Any, Any]:
    """The values and the errors of `size` sums."""

    def exact(values: Any) -> Tracked:
        return Tracked(values, np.zeros_like(values))

    def whole(limit: Tracked) -> Any:
        nearest, rounding = np.rint(limit.value), 8 * ROUNDOFF * abs(limit.value)
        is_whole = (abs(limit.value - nearest) <= rounding) & (limit.error < 0.5 + rounding)
        return np.broadcast_to(np.where(is_whole | np.isinf(nearest), nearest, np.nan), size)

    def terms(points: Any, rows: Any) -> tuple[Any, Any]:
        return term.of_rows(rows).tracked(exact(points), zeros_are_exact=False)[0]

    def integral(first: Any, last: Any, rows: Any) -> tuple[Any, Any]:
        if not is_smooth:
            return first * np.nan, first * np.nan
        some = term.of_rows(rows)
        value, error = integrate(some, exact(first), exact(last), rows.size, rows.size)[:, 0]
        return value, error

    def marks(rows: Any) -> Any:
        distinct, places = term.of_rows(rows).distinct(rows.size)
        owners, points = distinct.landmarks(places.max() + 1)
        ranks = np.arange(owners.size) - np.searchsorted(owners, owners)
        table = np.full((places.max() + 1, ranks.max(initial=0) + 1), np.nan)
        table[owners, ranks] = points
        return table[places]

    return Summation(terms, integral, marks, float, 1e-14, 10, 2**16).between(whole(lower), whole(upper))


def sum_in_digits(digits: Any, node: Series, lower: Any, upper: Any, parameters: Any, landmarks: Any) -> Any:
    """One sum in a `Digits` arithmetic."""
    mp, term = digits.mp, digits.bind(node.term)
    bits = digits.bits + digits.spare // 2

    def whole(limit: Any) -> Any:
        if not mp.isfinite(limit):
            return limit
        return mp.nint(limit) if abs(limit - mp.nint(limit)) <= mp.ldexp(1 + abs(limit), -bits) else mp.nan

    def terms(points: Any, rows: Any) -> tuple[Any, Any]:
        return np.array([term(point, *parameters)[0] for point in points], object), np.zeros(rows.size, object)

    def integral(first: Any, last: Any, rows: Any) -> tuple[Any, Any]:
        limits = zip(first, last, strict=True)
        values = [digits.integral(node.integral, *ends, *parameters) if node.integral else mp.nan for ends in limits]
        return np.array(values, object), np.zeros(rows.size, object)

    def marks(rows: Any) -> Any:
        return np.array([[mark.point for mark in landmarks(node.term, *map(float, parameters))]])

    order = min(bits // 6, digits.spare // 2 + 8)  # Each order of differences uses up a spare bit.
    summation = Summation(terms, integral, marks, digits.constant, mp.ldexp(4, -bits), order, 2**13)
    with np.errstate(all="ignore"):
        return mp.mpf(summation.between(np.array([whole(lower)], object), np.array([whole(upper)], object))[0][0])
