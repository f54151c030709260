"""A narrow law. Marching would follow each peak down both sides, whereas at any time only a few counts matter.

The density after twenty lives of a Weibull law of shape 200 takes 0.3 s this way, against 4 s.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from symrep.errors import PrecisionError
from symrep.numerics.evaluate import evaluate
from symrep.renewal.cells import gauss_rule
from symrep.renewal.counting import Counting
from symrep.renewal.curves import CellCurve, LawCurves
from symrep.renewal.moments import binomial_asymptote, for_law
from symrep.renewal.symbols import t

NARROW = 0.03
"""The coefficient of variation below which a law is narrow."""

_NEGLIGIBLE, _RIPPLE = 1e-13, 1e-12
_HARMONICS, _MOST_TERMS = 16, 2000


class PeakedCounting(Counting):
    """Each quantity is a sum over the times of the n-th failures, outward from the likeliest n, until the waves have
    died away and the asymptotes hold."""

    def _solved_function(self, times: Any) -> Any:
        return self.binomial_moment(1, times)

    def density(self, times: Any) -> Any:
        return self._by_stage(times, self._summed_density, lambda _: 1 / self._moments[0])

    def _solved_error(self, times: Any) -> Any:
        return np.full(times.shape, 1e-10)

    def binomial_moment(self, order: int, times: Any) -> Any:
        def summed(some: Any) -> Any:
            return self._expected(lambda n, _: math.comb(n, order), some, self._likeliest(some))

        if order == 1:
            return self._by_stage(times, summed, lambda late: self._asymptote(1, late - self._wait) + self._delay)
        if order == 2 and not self._delay:
            return self._by_stage(times, summed, lambda late: self._asymptote(2, late))
        return summed(times) if order else np.ones(times.shape)

    def variance(self, times: Any) -> Any:
        def summed(some: Any) -> Any:
            centres = np.rint(self.binomial_moment(1, some))
            first, second = (self._expected(lambda n, c, k=k: (n - c) ** k, some, centres) for k in (1, 2))  # type: ignore[misc]
            return second - first**2

        return summed(times) if self._delay else self._by_stage(times, summed, np.vectorize(self._variance_asymptote))

    def age_cdf(self, age: float, times: Any) -> Any:
        return np.array([Counting.age_cdf(self, age, time) for time in times[:, None]])[:, 0]

    def _starts(self, times: Any) -> list[tuple[CellCurve, LawCurves]]:
        time = times.max()
        if time >= self._settled:
            level = CellCurve(
                lambda at: np.full(at.shape, 1 / self._moments[0]), time * np.exp2(np.arange(-8.0, 2)), times[:0]
            )
            return [(level, self.laws[-1])]
        counts = self._outward(int(self._likeliest(time)), times.ravel(), lambda _, tail: not tail.any())
        return [(self._arrival(n), self.laws[min(n, self._delay)]) for n, _, _ in counts]

    def _asymptote(self, order: int, times: Any) -> Any:
        law = self.laws[-1]
        return evaluate(for_law(binomial_asymptote(order), law.law), {t: times, **law.values})

    @cached_property
    def _wait(self) -> float:
        """The mean time at which the last law takes over."""
        return sum(law.size.mean for law in self.laws[:-1])

    @cached_property
    def _settled(self) -> float:
        """A time after which the density is level: each harmonic has died away, and no single life is that long."""
        law = self.laws[-1]
        if not self._moments[-1] < math.inf:
            return math.inf
        ages, weights = gauss_rule(law.pdf.edges[:-1], law.pdf.edges[1:])
        masses, phases = law.pdf.rows(ages) * weights, 2j * np.pi * (ages / law.pdf.peaks[0] - 1)
        kept = max(abs(np.sum(masses * np.exp(k * phases))) for k in range(1, _HARMONICS + 1))
        lives = math.log(_RIPPLE) / math.log(min(kept, 1 - 1e-15))
        return float(lives * law.size.mean + sum(each.size.longest for each in self.laws))

    def _by_stage(self, times: Any, early: Callable[[Any], Any], late: Callable[[Any], Any]) -> Any:
        results, is_late = np.empty(times.shape), times >= self._settled
        for chosen, compute in ((~is_late, early), (is_late, late)):
            if chosen.any():
                results[chosen] = compute(times[chosen])
        return results

    def _likeliest(self, times: Any) -> Any:
        lives = (times - self._wait) // self.laws[-1].size.mean
        return np.where(lives < 0, 0, lives + self._delay)

    def _outward(self, centre: int, times: Any, is_done: Callable[[int, Any], bool]) -> Iterator[tuple[int, Any, int]]:
        """Each n above `centre` with P(N >= n) and 1, then each from it down with P(N < n) and -1."""
        for way, counts in ((1, count(centre + 1)), (-1, range(centre, 0, -1))):
            for n in counts:
                if abs(n - centre) > _MOST_TERMS or n > 2**40:
                    raise PrecisionError(f"after {centre:.3g} failures of so narrow a law, too many counts are likely")
                if n == 1:
                    tail = self.laws[0].accurate("cdf" if way > 0 else "sf", times)
                else:
                    tail = self._arrival(n).integral(times, before=way > 0)
                yield n, tail, way
                if is_done(n, tail):
                    break

    def _expected(self, function: Callable[[int, int], int], times: Any, centres: Any) -> Any:
        """The mean of function(N, centre): its value at the centre, and each step from there times its chance."""
        results = np.empty(times.shape)
        for centre in map(int, np.unique(centres)):
            results[centres == centre] = self._expected_around(function, centre, times[centres == centre])
        return results

    def _expected_around(self, function: Callable[[int, int], int], centre: int, times: Any) -> Any:
        total = np.full(times.shape, float(function(centre, centre)))
        size = total.copy()

        def step(n: int) -> float:
            return float(function(n, centre) - function(n - 1, centre))

        def is_done(n: int, tail: Any) -> bool:
            return bool(np.all(tail * max(abs(step(n)), 1) <= _NEGLIGIBLE * size))

        for n, tail, way in self._outward(centre, times, is_done):
            total += way * step(n) * tail
            size += abs(step(n)) * tail
        return total

    def _summed_density(self, times: Any) -> Any:
        results, centres = np.empty(times.shape), self._likeliest(times)
        for centre in np.unique(centres):
            results[centres == centre] = self._density_around(int(centre), times[centres == centre])
        return results

    def _density_around(self, centre: int, times: Any) -> Any:
        total, width = np.zeros(times.shape), np.diff(self.laws[-1].pdf.edges).min()

        def is_done(_: int, tail: Any) -> bool:
            return bool(np.all(tail <= _NEGLIGIBLE * width * total))

        for n, _, _ in self._outward(centre, times, is_done):
            total += self._arrival(n)(times) if n > 1 else self.laws[0].accurate("pdf", times)
        return total
