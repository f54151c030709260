"""Laws whose cumulative hazard is a power of the age."""

from collections.abc import Callable
from typing import ClassVar

from sympy import Add, Expr, Piecewise, S, Symbol, binomial, gamma, log, lowergamma, oo, true, uppergamma

from symrep.lifetimes.families.base import (
    RISES_IF_SHAPE_EXCEEDS_ONE,
    Family,
    ShapeAndScale,
    by_shape,
    finite_if,
    k,
    theta,
)
from symrep.lifetimes.law import AgeSizes, Law, Shape, probability
from symrep.numerics.domains import NONNEGATIVE, POSITIVE
from symrep.numerics.quantity import Value
from symrep.symbolic.symbols import x

rate = Symbol("lambda", positive=True)
delay = Symbol("g", nonnegative=True)


class Exponential(Family):
    r"""The law of a unit that does not age: its hazard is constant.

    .. math:: S(x) = e^{-\lambda x}

    Parameters
    ----------
    rate : number, array or SymPy expression
        The hazard :math:`\lambda`, which is one over the mean life; positive.

    Raises
    ------
    InputError
        If a parameter lies outside its range.

    Examples
    --------
    >>> import symrep as sr
    >>> sr.Exponential(rate=0.25).mean()
    4.0
    """

    domains: ClassVar = {"rate": POSITIVE}

    def __init__(self, *, rate: Value) -> None:
        super().__init__(rate=rate)

    class Formulas(Law):
        symbols, typical, tail_index = (rate,), 1 / rate, oo
        hazard_shapes = ((true, Shape.CONSTANT),)
        age_times_hazard_rises = true
        convex_in_log_age = lead_follows_hazard = True

        def __init__(self) -> None:
            self.cumulative_hazard = rate * x
            self.restricted_mean, self.tail_mean = self.cdf / rate, self.sf / rate
            self.quantile = -log(1 - probability) / rate
            self.initial_hazard = self.limiting_hazard = rate

        def below(self, r: int) -> Expr:
            return lowergamma(1 + r, rate * x) / rate**r if r >= 0 else oo

        def above(self, r: int) -> Expr:
            return uppergamma(1 + r, rate * x) / rate**r

        def moment(self, r: int) -> Expr:
            return gamma(1 + r) / rate**r if r >= 0 else oo

        def thinned_mean(self, share: Expr, age: Expr) -> Expr:
            return self.mean_until(age).xreplace({rate: share * rate})

        def starts(self, ages: AgeSizes) -> dict[Symbol, list[float]]:
            return {rate: [1 / ages.per_failure]}


class Weibull(ShapeAndScale):
    r"""The Weibull law, whose hazard is a power of age.

    .. math:: S(x) = e^{-(x / \theta)^k}

    Parameters
    ----------
    shape : number, array or SymPy expression
        The power :math:`k > 0`. The hazard rises if it is above 1, and falls if it is below.
    scale : number, array or SymPy expression
        The age :math:`\theta > 0` by which 63.2 % of units have failed.

    Raises
    ------
    InputError
        If a parameter lies outside its range.

    Examples
    --------
    >>> import symrep as sr
    >>> life = sr.Weibull(shape=2, scale=10)
    >>> round(life.sf(10), 6), life.hazard(sr.x)
    (0.367879, x/50)
    """

    class Formulas(ShapeAndScale.Formulas):
        tail_index, hazard_shapes = oo, RISES_IF_SHAPE_EXCEEDS_ONE
        age_times_hazard_rises = true
        convex_in_log_age = lead_follows_hazard = True

        def __init__(self) -> None:
            z = self.cumulative_hazard = (x / theta) ** k
            self.restricted_mean, self.tail_mean = theta * lowergamma(1 / k, z) / k, theta * uppergamma(1 / k, z) / k
            self.quantile = theta * (-log(1 - probability)) ** (1 / k)
            self.initial_hazard, self.limiting_hazard = by_shape(oo, S.Zero), by_shape(S.Zero, oo)

        def below(self, r: int) -> Expr:
            return theta**r * lowergamma(1 + r / k, self.cumulative_hazard)

        def above(self, r: int) -> Expr:
            return theta**r * uppergamma(1 + r / k, self.cumulative_hazard)

        def moment(self, r: int) -> Expr:
            return finite_if(k > -r, theta**r * gamma(1 + r / k))

        def thinned_mean(self, share: Expr, age: Expr) -> Expr:
            if age is oo:
                return self.moment(1) * share ** (-1 / k)
            return theta * lowergamma(1 / k, share * (age / theta) ** k) / (k * share ** (1 / k))


class Weibull3(Family):
    r"""The three-parameter Weibull law: a Weibull life that starts after a time without failures.

    .. math:: S(x) = e^{-(\max(x - \gamma, 0) / \theta)^k}

    Parameters
    ----------
    shape, scale : number, array or SymPy expression
        The :math:`k` and :math:`\theta` of the Weibull law that starts at `location`. Both are positive.
    location : number, array or SymPy expression
        The age :math:`\gamma \ge 0` before which no unit fails.

    Raises
    ------
    InputError
        If a parameter lies outside its range.

    Examples
    --------
    >>> import symrep as sr
    >>> sr.Weibull3(shape=2, scale=10, location=5).sf([5, 15])
    array([1.        , 0.36787944])
    """

    domains: ClassVar = {"shape": POSITIVE, "scale": POSITIVE, "location": NONNEGATIVE}
    fitted_by_default = False

    def __init__(self, *, shape: Value, scale: Value, location: Value) -> None:
        super().__init__(shape=shape, scale=scale, location=location)

    class Formulas(ShapeAndScale.Formulas):
        symbols, typical, tail_index = (k, theta, delay), delay + theta, oo
        hazard_shapes, age_times_hazard_rises = ((k >= 1, Shape.RISING),), k >= 1

        def __init__(self) -> None:
            rest = self._rest = Weibull.template()
            self.sf, self.cdf = _delayed(S.One, rest.sf), _delayed(S.Zero, rest.cdf)
            self.hazard, self.pdf = _delayed(S.Zero, rest.hazard), _delayed(S.Zero, rest.pdf)
            self.cumulative_hazard = _delayed(S.Zero, rest.cumulative_hazard)
            self.restricted_mean = self.thinned_mean(S.One, x)
            self.tail_mean = _delayed(self.moment(1) - x, rest.tail_mean)
            self.quantile, self.variance = delay + rest.quantile, rest.variance
            self.initial_hazard = Piecewise((0, delay > 0), *by_shape(oo, S.Zero).args)
            self.limiting_hazard = rest.limiting_hazard

        def below(self, r: int) -> Expr:
            if r < 0:
                return super().below(r)
            return _binomial_sum(r, lambda j: _delayed(S.Zero, self._rest.below(j)))

        def above(self, r: int) -> Expr:
            return _binomial_sum(r, lambda j: _delayed(self._rest.moment(j), self._rest.above(j)))

        def moment(self, r: int) -> Expr:
            return super().moment(r) if r < 0 else _binomial_sum(r, self._rest.moment)

        def thinned_mean(self, share: Expr, age: Expr) -> Expr:
            if age is oo:
                return delay + self._rest.thinned_mean(share, oo)
            return _delayed(x, delay + self._rest.thinned_mean(share, x)).xreplace({x: age})

        def starts(self, ages: AgeSizes) -> dict[Symbol, list[float]]:
            return super().starts(ages) | {delay: [0.1 * ages.first_failure, 0.8 * ages.first_failure]}


def _delayed(before: Expr, after: Expr) -> Expr:
    """`after` is a formula in the time since the delay ended."""
    return Piecewise((before, x <= delay), (after.xreplace({x: x - delay}), True))


def _binomial_sum(r: int, moment: Callable[[int], Expr]) -> Expr:
    """A mean of (delay + Y)**r, from those of the powers of Y."""
    return Add(*(binomial(r, j) * delay ** (r - j) * moment(j) for j in range(r + 1)))
