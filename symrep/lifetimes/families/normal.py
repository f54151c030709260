"""Laws that are written with the normal distribution function."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import ClassVar

from sympy import Expr, Piecewise, S, Symbol, erfc, erfcinv, exp, log, oo, pi, sqrt, true

from symrep.lifetimes.families.base import Family, ShapeAndScale, k, theta
from symrep.lifetimes.law import AgeSizes, FarForms, MeansByParts, Shape, probability
from symrep.numerics.compile.special import erfcx
from symrep.numerics.domains import POSITIVE, REAL
from symrep.numerics.quantity import Value
from symrep.symbolic.symbols import x

mu = Symbol("mu", real=True)
sigma = Symbol("sigma", positive=True)
m = Symbol("m", positive=True)
lam = Symbol("lambda", positive=True)


class Lognormal(Family):
    r"""A life whose logarithm is normal. Its hazard rises, and then falls to zero.

    With :math:`\Phi` the standard normal distribution function,

    .. math:: S(x) = \Phi\left(\frac{\mu - \ln x}{\sigma}\right)

    Parameters
    ----------
    mu, sigma : number, array or SymPy expression
        The mean and the standard deviation of the logarithm. `mu` may have either sign; `sigma` is positive.

    Raises
    ------
    InputError
        If a parameter lies outside its range.

    Examples
    --------
    >>> import symrep as sr
    >>> life = sr.Lognormal(mu=0, sigma=2)
    >>> life.sf(1), life.mean(exact=True)
    (0.5, exp(2))
    """

    domains: ClassVar = {"mu": REAL, "sigma": POSITIVE}

    def __init__(self, *, mu: Value, sigma: Value) -> None:
        super().__init__(mu=mu, sigma=sigma)

    class Formulas(MeansByParts):
        symbols, typical, tail_index = (mu, sigma), exp(mu), oo
        hazard_shapes = ((true, Shape.HUMP),)
        age_times_hazard_rises = true
        lead_follows_hazard = True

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


class TruncatedNormal(Family):
    r"""The normal law cut at zero. Its hazard rises.

    With :math:`\Phi` the standard normal distribution function,

    .. math:: S(x) = \frac{\Phi((\mu - x) / \sigma)}{\Phi(\mu / \sigma)}

    Parameters
    ----------
    mu, sigma : number, array or SymPy expression
        The mean and the standard deviation before the cut. `mu` may have either sign; `sigma` is positive.

    Raises
    ------
    InputError
        If a parameter lies outside its range.

    Examples
    --------
    >>> import symrep as sr
    >>> round(sr.TruncatedNormal(mu=0, sigma=1).mean(), 6)
    0.797885
    """

    domains: ClassVar = {"mu": REAL, "sigma": POSITIVE}
    fitted_by_default = False

    def __init__(self, *, mu: Value, sigma: Value) -> None:
        super().__init__(mu=mu, sigma=sigma)

    class Formulas(MeansByParts):
        symbols, tail_index, limiting_hazard = (mu, sigma), oo, oo
        typical = Piecewise((mu + sigma, mu > 0), (sigma**2 / (sigma - mu), True))
        hazard_shapes, age_times_hazard_rises = ((true, Shape.RISING),), true

        def __init__(self) -> None:
            z, cut = (x - mu) / (sigma * sqrt(2)), -mu / (sigma * sqrt(2))
            self.sf, self.pdf = erfc(z) / erfc(cut), sqrt(2 / pi) * exp(-(z**2)) / (sigma * erfc(cut))
            # Each case subtracts the two tails that are small. SymPy writes erfc(-z) as 2 - erfc(z), hence the Abs.
            left = erfc((mu - x) / (sigma * sqrt(2))) - erfc(mu / (sigma * sqrt(2)))
            self.cdf = Piecewise((left / erfc(cut), mu >= 0), (1 - erfc(z) / erfc(abs(cut)), True))
            self.hazard, self.cumulative_hazard = self.pdf / self.sf, log(erfc(cut) / 2) - log(erfc(z) / 2)
            self.quantile = mu + sigma * sqrt(2) * erfcinv((1 - probability) * erfc(cut))
            self.initial_hazard = self.pdf.xreplace({x: S.Zero})

        def _by_parts(self, r: int, mass: Expr, edge: Expr, at_zero: Expr) -> Expr:
            """A partial moment, since x f = mu f - sigma**2 f'. `edge` is the density, with the sign of its end."""
            if r <= 1:
                return mass if r == 0 else mu * mass + sigma**2 * (edge + at_zero)
            last, before = (self._by_parts(r - i, mass, edge, at_zero) for i in (1, 2))
            return mu * last + sigma**2 * ((r - 1) * before + x ** (r - 1) * edge)

        def below(self, r: int) -> Expr:
            return oo if r < 0 else self._by_parts(r, self.cdf, -self.pdf, self.initial_hazard)

        def above(self, r: int) -> Expr:
            return self._by_parts(r, self.sf, self.pdf, S.Zero)

        def moment(self, r: int) -> Expr:
            return oo if r < 0 else self._by_parts(r, S.One, S.Zero, self.initial_hazard)

        def starts(self, ages: AgeSizes) -> dict[Symbol, list[float]]:
            return {mu: [ages.mean, ages.oldest], sigma: [ages.mean / 3, ages.per_failure]}


class InverseGaussian(Family):
    r"""The time that a drifting Brownian wear takes to reach a limit.

    With :math:`\Phi` the standard normal distribution function,

    .. math::

        S(x) = \Phi\left(\sqrt{\frac{\lambda}{x}} \left(1 - \frac{x}{m}\right)\right)
        - e^{2 \lambda / m} \Phi\left(-\sqrt{\frac{\lambda}{x}} \left(1 + \frac{x}{m}\right)\right)

    Parameters
    ----------
    mean : number, array or SymPy expression
        The mean life :math:`m > 0`.
    shape : number, array or SymPy expression
        The time :math:`\lambda > 0`. The variance is :math:`m^3 / \lambda`.

    Raises
    ------
    InputError
        If a parameter lies outside its range.

    Examples
    --------
    >>> import symrep as sr
    >>> sr.InverseGaussian(mean=10, shape=40).variance()
    25.0
    """

    domains: ClassVar = {"mean": POSITIVE, "shape": POSITIVE}
    fitted_by_default = False

    def __init__(self, *, mean: Value, shape: Value) -> None:
        super().__init__(mean=mean, shape=shape)

    class Formulas(MeansByParts):
        symbols, typical, tail_index = (m, lam), m * lam / (m + lam), oo
        hazard_shapes, age_times_hazard_rises, lead_follows_hazard = ((true, Shape.HUMP),), true, True

        def __init__(self) -> None:
            factor = sqrt(lam / (2 * x)) / m
            self._direct, self._mirrored = factor * (x - m), factor * (x + m)
            self._early, self._late = erfc(factor * (m - x)) / 2, erfc(self._direct) / 2
            self._reflected = exp(2 * lam / m) * erfc(self._mirrored) / 2
            self.sf, self.cdf = self.above(0), self.below(0)
            self.pdf = sqrt(lam / (2 * pi * x**3)) * exp(-(self._direct**2))
            self.hazard, self.variance = self.pdf / self.sf, m**3 / lam
            self.initial_hazard, self.limiting_hazard = S.Zero, lam / (2 * m**2)

        @cached_property
        def far(self) -> FarForms:
            scaled = (erfcx(self._direct) - erfcx(self._mirrored)) / 2
            hazard, cumulative = sqrt(lam / (2 * pi * x**3)) / scaled, self._direct**2 - log(scaled)
            return FarForms(hazard, cumulative, x * hazard - cumulative)

        def _by_parts(self, r: int, mass: Expr, first: Expr, edge: Expr) -> Expr:
            """A partial moment from those of order 0 and 1. `edge` is the density, with the sign of its end."""
            if r in (0, 1):
                return first if r else mass
            if r > 1:
                last, before = (self._by_parts(r - i, mass, first, edge) for i in (1, 2))
                return m**2 * (before + ((2 * r - 3) * last + 2 * x**r * edge) / lam)
            following, after = (self._by_parts(r + i, mass, first, edge) for i in (1, 2))
            return after / m**2 - ((2 * r + 1) * following + 2 * x ** (r + 2) * edge) / lam

        def below(self, r: int) -> Expr:
            edge = S.Zero if r == 0 else -self.pdf
            return self._by_parts(r, self._early + self._reflected, m * (self._early - self._reflected), edge)

        def above(self, r: int) -> Expr:
            edge = S.Zero if r == 0 else self.pdf
            return self._by_parts(r, self._late - self._reflected, m * (self._late + self._reflected), edge)

        def moment(self, r: int) -> Expr:
            return self._by_parts(r, S.One, m, S.Zero)

        def starts(self, ages: AgeSizes) -> dict[Symbol, list[float]]:
            return {m: [ages.per_failure, ages.mean], lam: [ages.first_failure, ages.mean, 10 * ages.mean]}


class BirnbaumSaunders(ShapeAndScale):
    r"""The fatigue life of Birnbaum and Saunders.

    With :math:`\Phi` the standard normal distribution function,

    .. math:: S(x) = \Phi\left(\frac{\sqrt{\theta / x} - \sqrt{x / \theta}}{k}\right)

    Parameters
    ----------
    shape : number, array or SymPy expression
        The spread :math:`k > 0`, often called alpha. A small one makes the law narrow.
    scale : number, array or SymPy expression
        The median :math:`\theta > 0`.

    Raises
    ------
    InputError
        If a parameter lies outside its range.

    Examples
    --------
    >>> import symrep as sr
    >>> sr.BirnbaumSaunders(shape=0.5, scale=8).mean()
    9.0
    """

    fitted_by_default = False

    class Formulas(MeansByParts, ShapeAndScale.Formulas):
        tail_index, hazard_shapes = oo, ((true, Shape.HUMP),)
        age_times_hazard_rises, lead_follows_hazard = k <= 2, True

        def __init__(self) -> None:
            width = k * sqrt(2 * theta * x)
            z = (x - theta) / width
            self.sf, self.cdf = erfc(z) / 2, erfc((theta - x) / width) / 2
            self.pdf = (x + theta) * exp(-(z**2)) / (2 * sqrt(pi) * x * width)
            self.hazard, self.variance = self.pdf / self.sf, (k * theta) ** 2 * (1 + 5 * k**2 / 4)
            half = -k * erfcinv(2 * probability) / sqrt(2)
            self.quantile = theta * (half + sqrt(1 + half**2)) ** 2
            self.initial_hazard, self.limiting_hazard = S.Zero, 1 / (2 * k**2 * theta)

        def _mixed(self, partial_moment: Callable[[int], Expr], r: int) -> Expr:
            """It is an even mixture of an inverse Gaussian law and of that law weighted by length."""
            mixed = (partial_moment(r) + partial_moment(r + 1) / m) / 2
            return mixed.xreplace({m: theta, lam: theta / k**2})

        def below(self, r: int) -> Expr:
            return self._mixed(InverseGaussian.template().below, r)

        def above(self, r: int) -> Expr:
            return self._mixed(InverseGaussian.template().above, r)

        def moment(self, r: int) -> Expr:
            return self._mixed(InverseGaussian.template().moment, r).expand()

        def starts(self, ages: AgeSizes) -> dict[Symbol, list[float]]:
            return super().starts(ages) | {k: [0.3, 1.0]}
