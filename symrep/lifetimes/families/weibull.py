"""Laws whose cumulative hazard is a power of the age."""

from typing import ClassVar

from sympy import Expr, S, Symbol, gamma, log, lowergamma, oo, true, uppergamma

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
from symrep.numerics.domains import POSITIVE
from symrep.numerics.quantity import Value
from symrep.symbolic.symbols import x

rate = Symbol("lambda", positive=True)


class Exponential(Family):
    """Survival exp(-rate x): a unit that does not age."""

    domains: ClassVar = {"rate": POSITIVE}

    def __init__(self, *, rate: Value) -> None:
        super().__init__(rate=rate)

    class Formulas(Law):
        symbols, typical, tail_index = (rate,), 1 / rate, oo
        hazard_shapes = ((true, Shape.CONSTANT),)
        age_times_hazard_rises = convex_in_log_age = lead_follows_hazard = True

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
    """Survival exp(-(x/scale)**shape).

    >>> Weibull(shape=2, scale=10).sf([5, 10])
    array([0.77880078, 0.36787944])
    """

    class Formulas(ShapeAndScale.Formulas):
        tail_index, hazard_shapes = oo, RISES_IF_SHAPE_EXCEEDS_ONE
        age_times_hazard_rises = convex_in_log_age = lead_follows_hazard = True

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
