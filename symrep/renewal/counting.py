"""The numbers of one renewal process, in doubles, at arrays of positive and finite times."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from symrep.errors import PrecisionError
from symrep.lifetimes.law import Law
from symrep.renewal.cells import cell_of
from symrep.renewal.convolution import convolve, convolved
from symrep.renewal.curves import Curve, LawCurves
from symrep.renewal.marching import TOLERANCE, RenewalSolver

Unit = tuple[Law, tuple[float, ...]]
"""A law, and a number for each of its parameters."""

_STRIDE = 8
_MOST_TERMS = 3000
_LEAST_ERROR = 2e-14


@lru_cache(maxsize=64)
def solver_for(unit: Unit) -> RenewalSolver:
    """The solver of this law, with all that it has found so far."""
    return RenewalSolver(LawCurves(*unit))


@lru_cache(maxsize=64)
def counting_for(units: tuple[Unit, ...]) -> "Counting":
    """The process in which the units follow these laws in turn, the last for ever."""
    return Counting(units)


class Counting:
    """A subscript n counts from zero: `laws[n]` is the law of the unit that starts at the n-th failure."""

    def __init__(self, units: tuple[Unit, ...]) -> None:
        self.solver = solver_for(units[-1])
        self.laws = [solver_for(unit).curves for unit in units]
        self._delay = len(units) - 1
        self._plain = counting_for(units[-1:]) if self._delay else self
        self._arrival = lru_cache(maxsize=256)(self._new_arrival)
        self._ending = lru_cache(maxsize=2 * _STRIDE)(self._new_ending)
        self._binomial = lru_cache(maxsize=32)(self._new_binomial)

    def _new_arrival(self, n: int) -> Curve:
        """The density of the time of the n-th failure."""
        if n == 1:
            return self.laws[0].pdf
        if n <= self._delay:
            parts = self._arrival(n - 1), self.laws[n - 1].pdf
        elif self._delay:
            parts = self._arrival(self._delay), self._plain._arrival(n - self._delay)
        else:  # Split at the lowest binary digit, so that neighbouring counts share their tables.
            lowest = min(n & -n, n // 2)
            parts = self._arrival(n - lowest), self._arrival(lowest)
        return convolved(*parts, self.laws[-1].last)

    def _new_ending(self, n: int, name: str) -> Curve:
        """The chance of just n failures ("sf") or of more ("cdf"), as a curve in time."""
        curve: Curve = getattr(self.laws[-1], name)
        return convolved(self._arrival(n), curve, self.laws[-1].last) if n else curve

    def _after(self, n: int, name: str, times: Any, *, shared: bool = False) -> Any:
        """The chance that unit n has started, and is still in use ("sf") or has failed ("cdf")."""
        law = self.laws[min(n, self._delay)]
        if n == 0:
            return law.checked(name, times)
        if times.max() > law.last / 1e10:
            raise PrecisionError("the time is more than 1e90 lives away, which is beyond the range of the solver")
        rest = (n - self._delay) % _STRIDE if shared and n >= self._delay + _STRIDE else 0
        curve = self._plain._ending(rest, name) if rest else getattr(law, name)
        return np.minimum(convolve(self._arrival(n - rest), curve, times), 1)

    def pmf(self, n: int, times: Any) -> Any:
        """P(N(t) = n)."""
        return self._after(n, "sf", times, shared=True)

    def at_least(self, n: int, times: Any) -> Any:
        """P(N(t) >= n)."""
        return self._after(n - 1, "cdf", times, shared=True) if n else np.ones(times.shape)

    def function(self, times: Any) -> Any:
        """E N(t)."""
        table = self.solver.table(times.max())
        if not self._delay:
            return self.laws[0].checked("cdf", times) + table.integral(times[:, None])[:, 0]
        later = convolve(self._arrival(self._delay), self.solver.function(table), times)
        return later + sum(self._after(n, "cdf", times) for n in range(self._delay))

    def density(self, times: Any) -> Any:
        """The derivative of E N(t)."""
        table, first = self.solver.table(times.max()), self.laws[0].checked("pdf", times)
        if not self._delay:
            return first + table.density(times[:, None])[:, 0]
        later = convolve(self._arrival(self._delay), self.solver.density(table), times)
        return first + later + sum(self._arrival(n)(times) for n in range(2, self._delay + 1))

    def error(self, times: Any) -> Any:
        """An estimate of the relative error of `function`."""
        table = self.solver.table(times.max())
        return 2 * table.defects[cell_of(table.edges, times)] + (1e-11 if self._delay else 1e-13)

    def _horizon(self, times: Any) -> float:
        """A round time beyond `times`, so that tables can be used again."""
        return math.ldexp(1.0, math.frexp(times.max())[1])

    def _new_binomial(self, order: int, horizon: float) -> Curve:
        table = self.solver.table(horizon)
        if order == 1:
            return self.solver.function(table)
        return convolved(self.solver.density(table), self._binomial(order - 1, horizon), horizon)

    def binomial_moment(self, order: int, times: Any) -> Any:
        """The mean of N(t) choose `order`. With like laws, it is the convolution power of the renewal function."""
        if order < 2:
            return self.function(times) if order else np.ones(times.shape)
        if self._delay > 1:
            return self._mean_of(lambda n: float(math.comb(n, order)), times, max(order, 1))
        horizon = self._horizon(times) if order > 2 or self._delay else times.max()
        density = self.solver.density(self.solver.table(horizon))
        if self._delay:
            density = self.laws[0].pdf + convolved(self.laws[0].pdf, density, horizon)
        return convolve(density, self._plain._binomial(order - 1, horizon), times)

    def variance_by_counts(self, time: float, mean: float) -> float:
        """The variance as a sum of positive terms: slow, but it does not cancel."""
        return float(self._mean_of(lambda n: (n - mean) ** 2, np.array([time]), round(mean))[0])

    def moment_error(self, times: Any) -> Any:
        """An estimate of the relative error of the first two binomial moments."""
        table = self.solver.table(times.max())
        return table.defects[cell_of(table.edges, times)] + (2e-12 if self._delay else _LEAST_ERROR)

    def _mean_of(self, weight: Callable[[int], float], times: Any, start: int) -> Any:
        """The mean of weight(N(t)), summed both ways from the count `start`."""
        total, seen = np.zeros(times.shape), np.zeros(times.shape)
        for counts in (range(start - 1, -1, -1), range(start, start + _MOST_TERMS)):
            for i, n in enumerate(counts):
                chance = self.pmf(n, times)
                total, seen = total + weight(n) * chance, seen + chance
                is_small = i > 1 and np.all(max(weight(n), 1) * chance <= 1e-4 * TOLERANCE * total)
                if (is_small and (counts.step < 0 or np.all(seen > 1 - TOLERANCE))) or i == _MOST_TERMS - 1:
                    break
        if np.any(abs(seen - 1) > TOLERANCE):
            raise PrecisionError(f"the number of failures is spread over more than {_MOST_TERMS} values")
        return total

    def _starts(self, horizon: float) -> list[tuple[Curve, LawCurves]]:
        """For the units after the first: the density of their starting times, and their law."""
        density = self.solver.density(self.solver.table(horizon))
        if self._delay:
            density = self._arrival(self._delay) + convolved(self._arrival(self._delay), density, horizon)
        return [*((self._arrival(n), self.laws[n]) for n in range(1, self._delay)), (density, self.laws[-1])]

    def age_cdf(self, age: float, times: Any) -> Any:
        """The chance that the unit in use started within `age` of each time."""
        if age == 0:
            return np.zeros(times.shape)
        parts = (convolve(law.sf.cut(age), start, times) for start, law in self._starts(self._horizon(times)))
        return np.where(times <= age, 1, np.minimum(sum(parts), 1))

    def excess_sf(self, time: float, waits: Any) -> Any:
        """The chance that the unit in use at `time` lasts each of `waits` longer."""
        starts, ends = self._starts(self._horizon(np.array(time))), time + waits
        later = sum(convolve(law.sf, start.cut(time), ends) for start, law in starts)
        return np.minimum(self.laws[0].checked("sf", ends) + later, 1)
