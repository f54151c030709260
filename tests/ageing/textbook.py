"""Textbook laws: each with its classes, and with a density and survival that owe nothing to symrep."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import integrate, stats
from sympy import Piecewise

import symrep as sr

WEAR = "ILR IFR IFRA DMRL DVRL NDVRL NBU NBUL NBUE NBUFR"
DUALS = "DLR DFR DFRA IMRL IVRL NIVRL NWU NWUL NWUE NWUFR"


class Reference(NamedTuple):
    """The curves that witnesses speak of, by SciPy's quadrature."""

    sf: Callable
    pdf: Callable
    end: float = math.inf
    breaks: tuple = ()

    def _tail(self, weight, age):
        edges = [age, *(b for b in self.breaks if b > age), self.end]
        parts = (
            integrate.quad(lambda u: weight(u - age) * self.sf(u) / self.sf(age), *pair, epsabs=0, epsrel=1e-8)[0]
            for pair in pairwise(edges)
        )
        return sum(parts)

    def h(self, age):
        return self.pdf(age) / self.sf(age)

    def H(self, age):
        return -math.log(self.sf(age))

    def e(self, age):
        return self._tail(lambda _: 1, age)

    def v(self, age):
        return self._tail(lambda u: 2 * u, age) - self.e(age) ** 2

    def L(self, age, s):
        return self._tail(lambda u: math.exp(-s * u), age)

    def decay(self, age):
        return math.log(self.pdf(age * (1 - 1e-7)) / self.pdf(age * (1 + 1e-7))) / (2e-7 * age)

    def sides(self, wear, at):
        """The two sides that the class of wear orders, smaller first."""
        x, t, y, s = map(at.get, "xtys")
        return {
            "ILR": lambda: (self.decay(x), self.decay(t)),
            "IFR": lambda: (self.h(x), self.h(t)),
            "IFRA": lambda: (self.H(x) / x, self.H(t) / t),
            "DMRL": lambda: (self.e(t), self.e(x)),
            "DVRL": lambda: (self.v(t), self.v(x)),
            "NDVRL": lambda: (self.v(x), self.v(0)),
            "NBU": lambda: (self.H(x) + self.H(y), self.H(x + y)),
            "NBUL": lambda: (self.L(x, s), self.L(0, s)),
            "NBUE": lambda: (self.e(x), self.e(0)),
            "NBUFR": lambda: (self.h(1e-100), self.h(x)),
        }[wear]()


def of_scipy(law):
    return Reference(law.sf, law.pdf, law.support()[1])


def of_hazard(hazard, cumulative, breaks=()):
    return Reference(lambda u: math.exp(-cumulative(u)), lambda u: hazard(u) * math.exp(-cumulative(u)), breaks=breaks)


def mixed(first, second):
    return Reference(lambda u: (first.sf(u) + second.sf(u)) / 2, lambda u: (first.pdf(u) + second.pdf(u)) / 2)


def weibull(shape, scale):
    return of_hazard(lambda u: shape / scale * (u / scale) ** (shape - 1), lambda u: (u / scale) ** shape)


def steps(*levels):
    """The law whose hazard takes each level for one unit of age, and keeps the last."""
    return sr.Lifetime.from_hazard(
        Piecewise(*((h, sr.x < i) for i, h in enumerate(levels[:-1], 1)), (levels[-1], True))
    )


def steps_reference(*levels):
    def cumulative(u):
        return float(np.dot(levels[:-1], np.clip(u - np.arange(last), 0, 1))) + levels[-1] * max(u - last, 0)

    last = len(levels) - 1
    return of_hazard(lambda u: levels[min(int(u), last)], cumulative, tuple(range(1, last + 1)))


class Entry(NamedTuple):
    """The law is in the classes `proved` and `unproved`, and in no other."""

    life: Callable
    reference: Reference
    proved: str
    unproved: str = ""


def halves(first, second):
    return sr.Mixture([(0.5, first), (0.5, second)])


TABLE = {
    "exponential": Entry(lambda: sr.Exponential(rate=2), weibull(1, 0.5), f"{WEAR} {DUALS}"),
    "Weibull, wearing": Entry(lambda: sr.Weibull(shape=2.5, scale=10), weibull(2.5, 10), WEAR),
    "Weibull, hardening": Entry(lambda: sr.Weibull(shape=0.5, scale=1), weibull(0.5, 1), DUALS),
    "gamma": Entry(lambda: sr.Gamma(shape=2.5, scale=1), of_scipy(stats.gamma(2.5)), WEAR),
    "uniform": Entry(lambda: sr.Uniform(upper=3), of_scipy(stats.uniform(0, 3)), WEAR),
    "half-normal": Entry(lambda: sr.Lifetime.from_density("sqrt(2/pi)*exp(-x**2/2)"), of_scipy(stats.halfnorm()), WEAR),
    "Lomax": Entry(lambda: sr.Lifetime.from_survival("1/(1 + x)**4"), of_scipy(stats.lomax(4)), DUALS),
    # The residual variance of a lognormal rises from the start once its coefficient of variation reaches 1.
    "lognormal, wide": Entry(lambda: sr.Lognormal(mu=0, sigma=1), of_scipy(stats.lognorm(1)), "NBUFR IVRL NIVRL"),
    "lognormal, narrow": Entry(lambda: sr.Lognormal(mu=0, sigma=0.5), of_scipy(stats.lognorm(0.5)), "NBUFR"),
    "log-logistic": Entry(lambda: sr.LogLogistic(shape=4, scale=1), of_scipy(stats.burr12(4, 1)), "NBUFR"),
    "bathtub": Entry(
        lambda: sr.Lifetime.from_hazard("0.05/sqrt(x) + 0.003*x**2"),
        of_hazard(lambda u: 0.05 / u**0.5 + 0.003 * u**2, lambda u: 0.1 * u**0.5 + 0.001 * u**3),
        "NWUFR DVRL NDVRL",
    ),
    # h(0) times the mean is below 1, so the mean residual life falls although the hazard dips (Mi's criterion).
    "shallow bathtub": Entry(
        lambda: sr.Lifetime.from_hazard("1 - x/5 + x**2"),
        of_hazard(lambda u: 1 - u / 5 + u**2, lambda u: u - u**2 / 10 + u**3 / 3),
        "DMRL DVRL NDVRL NBUE",
    ),
    "mixture of two IFR laws": Entry(
        lambda: halves(sr.Weibull(shape=3, scale=1), sr.Weibull(shape=3, scale=5)),
        mixed(weibull(3, 1), weibull(3, 5)),
        "NBUFR",
        "DVRL NDVRL",
    ),
    "mixture of exponentials": Entry(
        lambda: halves(sr.Exponential(rate=1), sr.Exponential(rate=5)), mixed(weibull(1, 1), weibull(1, 0.2)), DUALS
    ),
    "two exponentials in parallel: IFRA, not IFR": Entry(
        lambda: sr.Lifetime.from_survival("exp(-x) + exp(-2*x) - exp(-3*x)"),
        Reference(
            lambda u: math.exp(-u) + math.exp(-2 * u) - math.exp(-3 * u),
            lambda u: math.exp(-u) + 2 * math.exp(-2 * u) - 3 * math.exp(-3 * u),
        ),
        "IFRA NBU NBUL NBUE NBUFR",
    ),
    "steps: NBU, not IFR or IFRA": Entry(lambda: steps(1, 3, 1, 3), steps_reference(1, 3, 1, 3), "NBU NBUL NBUE NBUFR"),
}
