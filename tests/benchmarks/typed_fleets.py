"""The fleets of the benchmark, and their optima typed in NumPy, which shares nothing with symrep."""

import numpy as np
from scipy import special, stats

import symrep as sr

RISK = 0.005
EARLY_SHARE, EARLY_SHAPE, EARLY_SCALE = 0.1, 0.8, 3


def fleet(size, seed=0):
    """Shapes, scales and failure costs. A planned replacement costs 1."""
    return np.random.default_rng(seed).uniform([2.5, 20, 8], [4, 40, 50], (size, 3)).T.copy()


def weibull(shape, scale, risk=0.0):
    """A function that gives the survival and the density."""

    def law(age):
        accrued = (age / scale) ** shape
        survival = np.exp(-accrued - risk * age)
        return survival, (shape * accrued / age + risk) * survival

    return law


def mixture(shape, scale):
    early, bulk = weibull(EARLY_SHAPE, EARLY_SCALE), weibull(shape, scale)
    return lambda age: [EARLY_SHARE * a + (1 - EARLY_SHARE) * b for a, b in zip(early(age), bulk(age), strict=True)]


def _weibull(shape, scale):
    return sr.Weibull(shape=shape, scale=scale)


def _competing(shape, scale):
    return sr.CompetingRisks([_weibull(shape, scale), sr.Exponential(rate=RISK)])


def _mixture(shape, scale):
    return sr.Mixture([(EARLY_SHARE, _weibull(EARLY_SHAPE, EARLY_SCALE)), (1 - EARLY_SHARE, _weibull(shape, scale))])


def _typed(shape, scale):
    return sr.Lifetime.from_survival("exp(-(x/s)**k)").with_parameters(k=shape, s=scale)


LAWS = {
    "Weibull": (_weibull, weibull),
    "competing risk": (_competing, lambda shape, scale: weibull(shape, scale, RISK)),
    "early failures": (_mixture, mixture),
    "typed law": (_typed, weibull),
}


def gamma(shape, scale):
    peer = stats.gamma(shape, scale=scale / 3)
    return lambda age: (peer.sf(age), peer.pdf(age))


def log_logistic(shape, scale):
    def law(age):
        odds = (age / scale) ** shape
        return 1 / (1 + odds), shape * odds / age / (1 + odds) ** 2

    return law


OTHER_LAWS = {
    "gamma": (lambda shape, scale: sr.Gamma(shape=shape, scale=scale / 3), gamma),
    "log-logistic": (lambda shape, scale: sr.LogLogistic(shape=shape, scale=scale), log_logistic),
}
"""Their tails are too long for `age_reference` without a discount."""


def age_reference(law, cost, discount, start):
    """The stationary age near `start`, its cost rate, and that of never replacing: slow, and good to about 1e-14."""
    steps = np.arange(-4, 4, 1 / 64)[:, None]
    nodes = special.expit(np.pi * np.sinh(steps))
    weights = (nodes * special.expit(-np.pi * np.sinh(steps)) * np.pi * np.cosh(steps))[:, 0] / 64

    def means(time):
        """The length of a cycle and its failures, discounted, by the tanh-sinh rule."""
        return [weights @ (part * np.exp(-discount * nodes * time)) * time for part in law(nodes * time)]

    def excess(time):
        (survival, density), (length, failures) = law(time), means(time)
        return density / survival * length - failures - 1 / (cost - 1)

    time = start
    for _ in range(5):
        time = time - 2e-6 * time * excess(time) / (excess(time * (1 + 1e-6)) - excess(time * (1 - 1e-6)))
    (length, failures), (life, all_failures) = means(time), means(np.full(time.shape, 900.0 if discount else 400.0))
    return time, (cost * failures + law(time)[0] * np.exp(-discount * time)) / length, cost * all_failures / life


_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_NODES, _WEIGHTS = ((_NODES[:, None] + 1) / 2) ** 2, _WEIGHTS * (_NODES + 1) / 2


def age_by_newton(shape, scale, cost, discount, risk=0.0):
    """What one would type for speed: 24 Gauss nodes in the root of the age, and five Newton steps. The ages alone."""
    powers, time = _NODES**shape, scale * ((cost - 1) * (shape - 1)) ** (-1 / shape)
    for _ in range(5):
        accrued = (time / scale) ** shape
        survivals = np.exp(-accrued * powers - (discount + risk) * time * _NODES)
        length, hazard = _WEIGHTS @ survivals * time, shape * accrued / time
        gain = (hazard + risk + discount) * length + np.expm1(-accrued - (discount + risk) * time)
        time = time * (gain * (cost - 1)) ** (-gain / ((shape - 1) * hazard * length))
    return time


def block_by_series(shape, scale, cost, terms=20):
    """Intervals and cost rates from the power series of Smith and Leadbetter, *On the renewal function for the Weibull
    distribution* (1963)."""
    n = np.arange(1, terms + 1)[:, None]
    moments = np.exp(special.gammaln(n * shape + 1) - special.gammaln(n + 1))
    series = moments.copy()
    for i in range(1, terms):
        series[i] -= (moments[:i] * series[i - 1 :: -1]).sum(axis=0)
    series *= (-1.0) ** (n - 1) / special.gamma(n * shape + 1)
    accrued = 1 / (cost * (shape - 1))
    for _ in range(6):
        parts = series * (n * shape - 1) * accrued**n
        accrued = accrued * (1 - (parts.sum(axis=0) - 1 / cost) / (n * parts).sum(axis=0))
    time = scale * accrued ** (1 / shape)
    return time, (1 + cost * (series * accrued**n).sum(axis=0)) / time
