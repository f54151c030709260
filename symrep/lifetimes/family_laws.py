"""The formulas of the named families. Tests verify each declared integral by differentiation."""

from functools import cached_property

from sympy import Basic, Expr, Piecewise, S, Symbol, erfc, erfcinv, exp, expint, gamma, hyper, log, oo, pi, sin, sqrt
from sympy import lowergamma as lower
from sympy import uppergamma as upper

from symrep.lifetimes.law import FarForms, Law, MeansByParts, probability
from symrep.numerics.compile.special import gamma_scaled
from symrep.symbolic.symbols import x

k = Symbol("k", positive=True)
theta = Symbol("theta", positive=True)
rate = Symbol("lambda", positive=True)
mu = Symbol("mu", real=True)
sigma = Symbol("sigma", positive=True)
b = Symbol("b", positive=True)


def _finite_if(condition: Basic, value: Expr) -> Expr:
    return Piecewise((value, condition), (oo, True))


def _by_shape(below_one: Expr, above_one: Expr) -> Expr:
    """A limit of the hazard, which at shape one is the inverse of the scale."""
    return Piecewise((below_one, k < 1), (above_one, k > 1), (1 / theta, True))


class _LightTailed(Law):
    """A law whose survival falls faster than any power."""

    tail_index = oo


class ExponentialLaw(_LightTailed):
    symbols = (rate,)

    def __init__(self) -> None:
        self.cumulative_hazard = rate * x
        self.restricted_mean, self.tail_mean = self.cdf / rate, self.sf / rate
        self.quantile = -log(1 - probability) / rate
        self.initial_hazard = self.limiting_hazard = rate
        self.typical = 1 / rate

    def below(self, r: int) -> Expr:
        return lower(1 + r, rate * x) / rate**r if r >= 0 else oo

    def above(self, r: int) -> Expr:
        return upper(1 + r, rate * x) / rate**r

    def moment(self, r: int) -> Expr:
        return gamma(1 + r) / rate**r if r >= 0 else oo


class WeibullLaw(_LightTailed):
    symbols, typical = (k, theta), theta

    def __init__(self) -> None:
        z = self.cumulative_hazard = (x / theta) ** k
        self.restricted_mean, self.tail_mean = theta * lower(1 / k, z) / k, theta * upper(1 / k, z) / k
        self.quantile = theta * (-log(1 - probability)) ** (1 / k)
        self.initial_hazard, self.limiting_hazard = _by_shape(oo, S.Zero), _by_shape(S.Zero, oo)

    def below(self, r: int) -> Expr:
        return theta**r * lower(1 + r / k, self.cumulative_hazard)

    def above(self, r: int) -> Expr:
        return theta**r * upper(1 + r / k, self.cumulative_hazard)

    def moment(self, r: int) -> Expr:
        return _finite_if(k > -r, theta**r * gamma(1 + r / k))


class GammaLaw(MeansByParts, _LightTailed):
    symbols = (k, theta)

    def __init__(self) -> None:
        z = x / theta
        self.pdf = z**k * exp(-z) / (x * gamma(k))
        self.sf, self.cdf = upper(k, z) / gamma(k), lower(k, z) / gamma(k)
        self.hazard = self.pdf / self.sf
        self.initial_hazard, self.limiting_hazard = _by_shape(oo, S.Zero), 1 / theta
        self.typical, self.variance = k * theta, k * theta**2

    @cached_property
    def far(self) -> FarForms:
        # Both terms of the lead grow as z. The incomplete gamma function's recurrence takes that out.
        z = x / theta
        scaled, before = gamma_scaled(k, z), gamma_scaled(k - 1, z)
        return super().far._replace(lead=log(z**k * scaled / gamma(k)) - (k - 1) * before / scaled)

    def below(self, r: int) -> Expr:
        return theta**r * lower(k + r, x / theta) / gamma(k)

    def above(self, r: int) -> Expr:
        return theta**r * upper(k + r, x / theta) / gamma(k)

    def moment(self, r: int) -> Expr:
        return _finite_if(k > -r, theta**r * (gamma(k + r) / gamma(k)).expand(func=True))


class LognormalLaw(MeansByParts, _LightTailed):
    symbols = (mu, sigma)

    def __init__(self) -> None:
        self.sf, self.cdf = self.above(0), self.below(0)
        self.pdf = exp(-(((log(x) - mu) / (sigma * sqrt(2))) ** 2)) / (x * sigma * sqrt(2 * pi))
        self.hazard = self.pdf / self.sf
        self.quantile = exp(mu - sigma * sqrt(2) * erfcinv(2 * probability))
        self.initial_hazard = self.limiting_hazard = S.Zero
        self.typical, self.variance = exp(mu), (exp(sigma**2) - 1) * self.moment(1) ** 2

    def below(self, r: int) -> Expr:
        return self.moment(r) * erfc((mu + r * sigma**2 - log(x)) / (sigma * sqrt(2))) / 2

    def above(self, r: int) -> Expr:
        return self.moment(r) * erfc((log(x) - mu - r * sigma**2) / (sigma * sqrt(2))) / 2

    def moment(self, r: int) -> Expr:
        return exp(r * mu + (r * sigma) ** 2 / 2)


class LogLogisticLaw(Law):
    symbols, typical, tail_index = (k, theta), theta, k

    def __init__(self) -> None:
        z = self._odds = (x / theta) ** k
        self.sf, self.cdf, self.cumulative_hazard = 1 / (1 + z), z / (1 + z), log(1 + z)
        self.restricted_mean = x * hyper((1, 1 / k), (1 + 1 / k,), -z)
        self.tail_mean = _finite_if(k > 1, x * hyper((1, 1 - 1 / k), (2 - 1 / k,), -1 / z) / ((k - 1) * z))
        self.quantile = theta * (probability / (1 - probability)) ** (1 / k)
        self.initial_hazard, self.limiting_hazard = _by_shape(oo, S.Zero), S.Zero
        self.variance = _finite_if(k > 2, self._finite_moment(2) - self._finite_moment(1) ** 2)

    def below(self, r: int) -> Expr:
        return k * x**r * self._odds * hyper((2, 1 + r / k), (2 + r / k,), -self._odds) / (k + r)

    def above(self, r: int) -> Expr:
        return _finite_if(k > r, k * x**r * hyper((2, 1 - r / k), (2 - r / k,), -1 / self._odds) / self._odds / (k - r))

    def moment(self, r: int) -> Expr:
        return _finite_if(k > abs(r), self._finite_moment(r)) if r else S.One

    def _finite_moment(self, r: int) -> Expr:
        return theta**r * pi * r / (k * sin(pi * r / k))


class GompertzLaw(_LightTailed):
    symbols = (k, theta)

    def __init__(self) -> None:
        self.cumulative_hazard = k * (exp(x / theta) - 1)
        self.tail_mean = theta * exp(k) * expint(1, k * exp(x / theta))
        self.restricted_mean = theta * exp(k) * (expint(1, k) - expint(1, k * exp(x / theta)))
        self.quantile = theta * log(1 - log(1 - probability) / k)
        self.initial_hazard, self.limiting_hazard = k / theta, oo
        self.typical = theta * log(1 + 1 / k)

    def moment(self, r: int) -> Expr:
        return self.tail_mean.xreplace({x: S.Zero}) if r == 1 else super().moment(r) if r >= 0 else oo


class UniformLaw(Law):
    symbols, end = (b,), b

    def __init__(self) -> None:
        self.sf, self.cdf, self.pdf, self.hazard = 1 - x / b, x / b, 1 / b, 1 / (b - x)
        self.restricted_mean, self.tail_mean = x - x**2 / (2 * b), (b - x) ** 2 / (2 * b)
        self.mean_residual_life, self.quantile = (b - x) / 2, b * probability
        self.initial_hazard, self.limiting_hazard = 1 / b, oo
        self.typical = b / 2

    def below(self, r: int) -> Expr:
        return x ** (r + 1) / ((r + 1) * b) if r >= 0 else oo

    def above(self, r: int) -> Expr:
        return self.moment(r) - self.below(r)

    def moment(self, r: int) -> Expr:
        return self.below(r).xreplace({x: b})
