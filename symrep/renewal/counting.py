"""The numbers of one renewal process, in doubles, at arrays of positive and finite times."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from sympy import symbols

from symrep.errors import PrecisionError
from symrep.lifetimes.law import Law
from symrep.numerics.evaluate import evaluate, plain_function
from symrep.renewal import lattice
from symrep.renewal.convolution import convolve, convolved
from symrep.renewal.curves import CellCurve, LawCurves
from symrep.renewal.marching import TOLERANCE, RenewalSolver
from symrep.renewal.moments import for_law, variance_asymptote, variance_from
from symrep.renewal.symbols import t
from symrep.renewal.targets import binomial_weights

Unit = tuple[Law, tuple[float, ...]]
"""A law, and a number for each of its parameters."""

_STRIDE = 8
_MOST_TERMS, _MOST_COUNTED = 400, 20_000
_LEAST_ERROR, _DELAYED_ERROR = 2e-14, 2e-12


@lru_cache(maxsize=1)
def _variance() -> Callable[..., Any]:
    first, second = symbols("B_1:3")
    return plain_function([variance_from(first, second)], (first, second))


@lru_cache(maxsize=64)
def solver_for(unit: Unit) -> RenewalSolver:
    """The solver of this law, with all that it has found so far."""
    return RenewalSolver(LawCurves(*unit))


class Counting:
    """`laws[n]` is the law of the unit that starts at the n-th failure. `plain` is the process of the last alone."""

    def __init__(self, units: tuple[Unit, ...], plain: "Counting | None") -> None:
        self.solver = solver_for(units[-1])
        self.laws = [solver_for(unit).curves for unit in units]
        self._delay = len(units) - 1
        self._plain = plain or self
        self._arrival = lru_cache(maxsize=256)(self._new_arrival)
        self._ending = lru_cache(maxsize=2 * _STRIDE)(self._new_ending)
        self._binomial = lru_cache(maxsize=32)(self._new_binomial)

    def _new_arrival(self, n: int) -> CellCurve:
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

    def _new_ending(self, n: int, name: str) -> CellCurve:
        """The chance of just n failures ("sf") or of more ("cdf"), as a curve in time."""
        curve: CellCurve = getattr(self.laws[-1], name)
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
        results = self._on_lattice(times)
        if (rest := np.isnan(results)).any():
            results[rest] = self._solved_function(times[rest])
        return results

    def _on_lattice(self, times: Any) -> Any:
        return np.full(times.shape, np.nan) if self._delay else lattice.renewal_function(self.laws[0], times)

    def _solved_function(self, times: Any) -> Any:
        table = self.solver.table(times.max())
        if not self._delay:
            return self.laws[0].accurate("cdf", times) + table.integral(times[:, None])[:, 0]
        later = convolve(self._arrival(self._delay), self.solver.function(table), times)
        return later + sum(self._after(n, "cdf", times) for n in range(self._delay))

    def density(self, times: Any) -> Any:
        """The derivative of E N(t)."""
        table, first = self.solver.table(times.max()), self.laws[0].accurate("pdf", times)
        if not self._delay:
            return first + table.density(times[:, None])[:, 0]
        later = convolve(self._arrival(self._delay), self.solver.density(table), times)
        return first + later + sum(self._arrival(n)(times) for n in range(2, self._delay + 1))

    def error(self, times: Any) -> Any:
        """An estimate of the relative error of `function`."""
        errors = np.full(times.shape, lattice.AGREEMENT)
        if (rest := np.isnan(self._on_lattice(times))).any():
            errors[rest] = self._solved_error(times[rest])
        return errors

    def _solved_error(self, times: Any) -> Any:
        table = self.solver.table(times.max())
        return 2 * table.defect(times) + (1e-11 if self._delay else 1e-13)

    def _horizon(self, times: Any) -> float:
        """A round time beyond `times`, so that tables can be used again."""
        return math.ldexp(1.0, math.frexp(times.max())[1])

    def _new_binomial(self, order: int, horizon: float) -> CellCurve:
        table = self.solver.table(horizon)
        if order == 1:
            return self.solver.function(table)
        return convolved(self.solver.density(table), self._binomial(order - 1, horizon), horizon)

    def binomial_moment(self, order: int, times: Any) -> Any:
        """The mean of N(t) choose `order`. With like laws, it is the convolution power of the renewal function."""
        if order < 2:
            return self.function(times) if order else np.ones(times.shape)
        if not self._delay:
            horizon = self._horizon(times)
            density = self.solver.density(self.solver.table(horizon if order > 2 else times.max()))
            return convolve(density, self._binomial(order - 1, horizon), times)
        early, later = binomial_weights(order, self._delay)
        start, horizon = self._arrival(self._delay), self._horizon(times)
        return sum(weight * self.at_least(n, times) for n, weight in early.items()) + sum(
            weight * convolve(start, self._plain._binomial(m, horizon), times) for m, weight in later.items()
        )

    def variance(self, times: Any) -> Any:
        """Var N(t): from the binomial moments, unless their errors would show in the difference."""
        mean, pairs = self._solved_function(times), self.binomial_moment(2, times)
        variances = _variance()(mean, pairs)[0]
        table = self.solver.table(times.max())
        error = table.defect(times) + (_DELAYED_ERROR if self._delay else _LEAST_ERROR)
        doubtful = ~(4 * error * (pairs + mean**2) <= TOLERANCE * variances) & (mean > 0.5)
        for i in np.flatnonzero(doubtful):
            if self._has_settled(times[i]):
                variances[i], doubtful[i] = self._variance_asymptote(times[i]), False
        for centre in np.unique(np.rint(mean[doubtful])):
            chosen = doubtful & (np.rint(mean) == centre)
            variances[chosen] = self._variance_by_counts(times[chosen], int(centre))
        return variances

    def _has_settled(self, time: float) -> bool:
        """Whether the density has stopped oscillating, and lives this long add nothing to the moments."""
        law = self.laws[-1]
        if self._delay or not self._moments[-1] < math.inf:
            return False
        times = time * np.geomspace(0.5, 1, 7)
        rates = self.solver.density(self.solver.table(time))(times) * self._moments[0]
        tail = times[0] ** 2 * law.plain("sf", times[:1])[0] / (self._moments[1] - self._moments[0] ** 2)
        return bool(np.all(abs(rates - 1) < 1e-11) and tail < 1e-12)

    @cached_property
    def _moments(self) -> list[float]:
        law = self.laws[-1]
        return [evaluate(law.law.moment(r), law.values) for r in (1, 2, 3)]

    def _variance_asymptote(self, time: float) -> float:
        law = self.laws[-1]
        return float(evaluate(for_law(variance_asymptote(), law.law), {t: time, **law.values}))

    def _variance_by_counts(self, times: Any, centre: int) -> Any:
        """A sum over the counts on both sides of `centre`: slow, but it does not cancel."""
        sums = np.zeros((3, times.size))
        for way, start in ((-1, centre - 1), (1, centre)):
            for n in range(start, max(start + way * _MOST_TERMS, -1), way) if centre < _MOST_COUNTED else ():
                terms = self.pmf(n, times) * float(n - centre) ** np.arange(3)[:, None]
                sums += terms
                if abs(n - centre) > 1 and np.all(terms[2] <= 1e-4 * TOLERANCE * sums[2]):
                    break
        if not np.all(abs(sums[0] - 1) < TOLERANCE / 4):
            raise PrecisionError(f"after {centre:.3g} failures, their variance is lost in the rounding of their mean")
        return sums[2] / sums[0] - (sums[1] / sums[0]) ** 2

    def _starts(self, times: Any) -> list[tuple[CellCurve, LawCurves]]:
        """For the units after the first: the density of their starting times, and their law."""
        horizon = self._horizon(times)
        density = self.solver.density(self.solver.table(horizon))
        if self._delay:
            density = self._arrival(self._delay) + convolved(self._arrival(self._delay), density, horizon)
        return [*((self._arrival(n), self.laws[n]) for n in range(1, self._delay)), (density, self.laws[-1])]

    def age_cdf(self, age: float, times: Any) -> Any:
        """The chance that the unit in use started within `age` of each time."""
        if age == 0:
            return np.zeros(times.shape)
        parts = (convolve(law.sf.cut(age), start, times) for start, law in self._starts(times))
        return np.where(times <= age, 1, np.minimum(sum(parts), 1))

    def excess_sf(self, time: float, waits: Any) -> Any:
        """The chance that the unit in use at `time` lasts each of `waits` longer."""
        starts, ends = self._starts(np.array([time])), time + waits
        later = sum(convolve(law.sf, start.cut(time), ends) for start, law in starts)
        return np.minimum(self.laws[0].checked("sf", ends) + later, 1)
