"""Laws that are written with the normal distribution function."""

import math
from typing import ClassVar

from sympy import Expr, S, Symbol, erfc, erfcinv, exp, log, oo, pi, sqrt, true

from symrep.lifetimes.families.base import Family
from symrep.lifetimes.law import AgeSizes, MeansByParts, Shape, probability
from symrep.numerics.domains import POSITIVE, REAL
from symrep.numerics.quantity import Value
from symrep.symbolic.symbols import x

mu = Symbol("mu", real=True)
sigma = Symbol("sigma", positive=True)


class Lognormal(Family):
    """A life whose logarithm is normal, with mean `mu` and standard deviation `sigma`."""

    domains: ClassVar = {"mu": REAL, "sigma": POSITIVE}

    def __init__(self, *, mu: Value, sigma: Value) -> None:
        super().__init__(mu=mu, sigma=sigma)

    class Formulas(MeansByParts):
        symbols, typical, tail_index = (mu, sigma), exp(mu), oo
        hazard_shapes = ((true, Shape.HUMP),)
        age_times_hazard_rises = lead_follows_hazard = True

        def __init__(self) -> None:
            self.sf, self.cdf = self.above(0), self.below(0)
            self.pdf = exp(-(((log(x) - mu) / (sigma * sqrt(2))) ** 2)) / (x * sigma * sqrt(2 * pi))
            self.hazard = self.pdf / self.sf
            self.quantile = exp(mu - sigma * sqrt(2) * erfcinv(2 * probability))
            self.initial_hazard = self.limiting_hazard = S.Zero
            self.variance = (exp(sigma**2) - 1) * self.moment(1) ** 2

        def below(self, r: int) -> Expr:
            return self.moment(r) * erfc((mu + r * sigma**2 - log(x)) / (sigma * sqrt(2))) / 2

        def above(self, r: int) -> Expr:
            return self.moment(r) * erfc((log(x) - mu - r * sigma**2) / (sigma * sqrt(2))) / 2

        def moment(self, r: int) -> Expr:
            return exp(r * mu + (r * sigma) ** 2 / 2)

        def starts(self, ages: AgeSizes) -> dict[Symbol, list[float]]:
            return {mu: [math.log(ages.per_failure), math.log(ages.mean)], sigma: [1.0, 3.0]}
