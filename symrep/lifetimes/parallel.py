"""A system of like units that works while enough of them do."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from sympy import Add, Dummy, Expr, Integral, Piecewise, S, Sum, binomial, oo, piecewise_fold, polygamma

from symrep.errors import InputError, shown
from symrep.lifetimes.conversion import as_lifetime
from symrep.lifetimes.law import AgeSizes, Law, probability
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.domains import whole_numbers
from symrep.numerics.quantity import Quantity, Value, common_shape
from symrep.symbolic.symbols import N, x

_COUNTS = whole_numbers(1, 1e9)
_LONGEST_SUM = 12
_MOST_FOR_CLOSED_MEANS = 6  # The terms of a closed mean alternate, and cancel by about 3**n.


class ParallelLaw(Law):
    """The law of the m-th failure among n units, of which k = n - m + 1 are needed. A count of None is a symbol."""

    def __init__(self, unit: Law, units: int | None, needed: int | None) -> None:
        n, k = (
            Dummy(letter, integer=True, positive=True) if count is None else S(count)
            for letter, count in (("n", units), ("r", needed))
        )
        self.unit, self.units, self.needed, self.fatal = unit, n, k, n - k + 1
        self.symbols = (*unit.symbols, *(count for count in (n, k) if count.is_Symbol))
        self.end, self.typical, self.is_generic = unit.end, unit.typical, unit.is_generic
        self.is_series = self.fatal == 1
        # The rate at which the last unit to spare fails, over its own hazard and the survival of the k that are left.
        weight = k * binomial(n, k) * unit.cdf ** (n - k)
        self.pdf = weight * unit.sf ** (k - 1) * unit.pdf
        self.cdf = unit.cdf**self.fatal * _misses_first(self.fatal, k, unit.sf)
        spare = _misses_first(k, self.fatal, unit.cdf)
        self.sf = 1 - self.cdf if k == 1 else unit.sf**k * spare
        self.hazard = self.pdf / self.sf if k == 1 and spare.has(Sum) else unit.hazard * weight / spare
        if self.is_series:
            self.cumulative_hazard = n * unit.cumulative_hazard

    @cached_property
    def initial_hazard(self) -> Expr | None:
        first = self.unit.initial_hazard
        if first is None or self.is_series:
            return _times(self.units, first)
        return None if first.has(oo) else Piecewise((S.Zero, self.fatal > 1), (self.units * first, True))

    @cached_property
    def limiting_hazard(self) -> Expr | None:
        return _times(self.needed, self.unit.limiting_hazard)

    @cached_property
    def tail_index(self) -> Expr | None:
        return _times(self.needed, self.unit.tail_index)

    @cached_property
    def quantile(self) -> Expr | None:
        if self.unit.quantile is None or not (self.needed == 1 or self.is_series):
            return None
        root = 1 / self.units
        return self.unit.quantile.xreplace(
            {probability: 1 - (1 - probability) ** root if self.is_series else probability**root}
        )

    @cached_property
    def restricted_mean(self) -> Expr:
        return self._closed_mean(x) or super().restricted_mean

    def moment(self, r: int) -> Expr:
        if r == 1 and not self.unit.hazard.has(x):  # With j units left, the next failure comes at j times the rate.
            return (polygamma(0, self.units + 1) - polygamma(0, self.needed)) / self.unit.hazard
        return (self._closed_mean(oo) if r == 1 else None) or super().moment(r)

    def _closed_mean(self, age: Expr) -> Expr | None:
        """By inclusion and exclusion, from the means of the first failure among j units, where those are closed."""
        n, k = self.units, self.needed
        if not (n.is_Integer and k.is_Integer and n - k < _MOST_FOR_CLOSED_MEANS) or self.is_generic:
            return None
        means = {j: self.unit.thinned_mean(S(j), S(age) if age is oo else _AGE) for j in range(k, n + 1)}
        total = Add(*((-1) ** (j - k) * binomial(j - 1, k - 1) * binomial(n, j) * mean for j, mean in means.items()))
        return None if total.has(Integral) else total.xreplace({_AGE: x})

    def starts(self, ages: AgeSizes) -> dict[Any, list[float]]:
        return self.unit.starts(ages)


_AGE = Dummy("age", positive=True)


def _misses_first(hits: Expr, misses: Expr, miss: Expr) -> Expr:
    """The chance of so many `hits` before so many `misses`, over that of the hits alone. No term is negative."""
    if misses.is_Integer and misses <= _LONGEST_SUM:
        return Add(*(binomial(hits - 1 + i, i).expand(func=True).factor() * miss**i for i in range(misses)))
    i = Dummy("i", integer=True, positive=True)
    return 1 + Sum(binomial(hits - 1 + i, i) * miss**i, (i, 1, misses - 1))


def _times(count: Expr, limit: Expr | None) -> Expr | None:
    return None if limit is None else piecewise_fold(count * limit)


_parallel_law = lru_cache(maxsize=128)(ParallelLaw)


class Parallel(Lifetime):
    r"""The lifetime of like, independent units that all run from the start, and of which some must work.

    .. math:: S_{\text{system}} = \sum_{j = k}^{n} \binom{n}{j} S^j (1 - S)^{n - j}

    With one unit needed this is the last failure, whose distribution function is that of a unit to the power n. If a
    unit's hazard never falls, nor does the system's.

    Parameters
    ----------
    life : Lifetime
        The lifetime of one unit. It may be generic.
    units : whole number, array or SymPy expression
        The number n of units. In a `Cycle` it may be the decision `N`.
    needed : whole number, array or SymPy expression, default 1
        The number k that must work. With all of them needed, the units are in series.

    Raises
    ------
    InputError
        If a count is not a whole number from 1, or more are needed than there are.

    Examples
    --------
    >>> import symrep as sr
    >>> sr.Parallel(sr.Exponential(rate=1), units=3, needed=2).mean(exact=True)
    5/6
    >>> sr.Parallel(sr.Lifetime.generic(), units=sr.N).cdf(sr.x)
    F(x)**N

    References
    ----------
    Barlow and Proschan, *Mathematical Theory of Reliability*, for k-out-of-n structures and their rising hazard.
    """

    def __init__(self, life: Lifetime, *, units: Value, needed: Value = 1) -> None:
        self.life = life = as_lifetime(life)
        n, k = _COUNTS.read(units, "units"), _COUNTS.read(needed, "needed")
        common_shape([*life.values.values(), n, k], (*life.names, "units", "needed"))
        _require_enough(n, k)
        self.units, self.needed = n.plain(), k.plain()
        # One number shapes the formulas, so only an array or a symbol is a parameter.
        fixed = [None if count.doubles is None or count.shape else int(count.doubles) for count in (n, k)]
        self.law = _parallel_law(life.law, *fixed)
        free = {name: count for name, count, one in zip(("units", "needed"), (n, k), fixed, strict=True) if not one}
        self._own = {_unused(name, life.names): name for name in free}
        self.names = (*life.names, *self._own)
        self.values = dict(zip(self.law.symbols, (*life.values.values(), *free.values()), strict=True))

    def _rebuilt(self, parameters: dict[str, Value]) -> Lifetime:
        counts = {"units": self.units, "needed": self.needed}
        counts |= {argument: parameters.pop(name) for name, argument in self._own.items()}
        return Parallel(self.life.with_parameters(**parameters), **counts)

    def __reduce__(self) -> tuple[Any, ...]:
        return _system, (self.life, self.units, self.needed)

    def __repr__(self) -> str:
        needed = "" if isinstance(self.needed, int) and self.needed == 1 else f", needed={shown(self.needed, 200)}"
        return f"Parallel({self.life!r}, units={shown(self.units, 200)}{needed})"


def _system(life: Lifetime, units: Value, needed: Value) -> Parallel:
    return Parallel(life, units=units, needed=needed)


def _unused(name: str, taken: tuple[str, ...]) -> str:
    return _unused(f"{name}_", taken) if name in taken else name


def _require_enough(units: Quantity, needed: Quantity) -> None:
    """The decision N starts from one, so there must be enough units then too."""
    if units.doubles is not None and needed.doubles is not None:
        is_short, advice = bool(np.any(needed.doubles > units.doubles)), ""
    elif units.shape or needed.shape:
        return
    else:
        spare = units.expression() - needed.expression()
        is_short = bool(spare.is_negative or spare.xreplace({N: S.One}).is_negative)
        advice = f" even at N = 1, so write units=N + {needed.expression() - 1}" if units.exact == N else ""
    if is_short:
        raise InputError(f"needed is {shown(needed.plain())}; it must be at most units, {shown(units.plain())}{advice}")
