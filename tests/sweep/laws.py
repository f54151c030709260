"""Lifetime laws typed by hand in mpmath and taken from SciPy, sharing nothing with symrep."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import mpmath
import numpy as np
from scipy import stats

import symrep as sr

mp = mpmath.MPContext()
mp.dps = 60


def exact(number):
    return mp.mpf(repr(float(number)))


@dataclass
class Typed:
    """`worked(t)` integrates the survival up to t, and `inverse(t)` the density over age. `frozen` is SciPy's.

    The hazard ends as c t**j, where `far_hazard` is (j, c). Where `is_far`, a light tail underflows or cancels, and
    `tail(t)` gives its cumulative hazard H, its hazard h, and t h - H.
    """

    life: sr.Lifetime
    sf: Callable
    cdf: Callable
    pdf: Callable
    worked: Callable
    inverse: Callable | None
    mean: object
    frozen: list
    far_hazard: tuple = (mp.inf, mp.inf)
    end: object = mp.inf
    tail: Callable | None = None

    @cached_property
    def _far_age(self):
        return self.marks()[-1] * 1e18 if self.far_hazard[0] >= 0 and self.end == mp.inf else mp.inf

    def is_far(self, t):
        return t > self._far_age

    def hazard(self, t):
        return self.tail(t)[1] if self.is_far(t) else self.pdf(t) / self.sf(t)

    def cumulative_hazard(self, t):
        return self.tail(t)[0] if self.is_far(t) else -mp.ln(self.sf(t))

    def lead(self, t):
        return self.tail(t)[2] if self.is_far(t) else t * self.hazard(t) - self.cumulative_hazard(t)

    def rough(self, name, ages):
        """SciPy's method of that name, in doubles."""
        with np.errstate(all="ignore"):
            if name.startswith("log"):
                return np.logaddexp.reduce([np.log(w) + getattr(part, name)(ages) for w, part in self.frozen])
            return sum(weight * np.nan_to_num(getattr(part, name)(ages)) for weight, part in self.frozen)

    def marks(self):
        """A few ages that frame the bulk of each part, and every kink."""
        ages = [age for _, law in self.frozen for age in (law.ppf(1e-7), law.median(), law.support()[1])]
        return sorted(exact(age) for age in ages if age < np.inf)

    def ages(self):
        """Ages that cover each part's quantiles, from 1e-14 to 1 - 1e-14."""
        levels = np.r_[np.geomspace(1e-14, 0.02, 60), np.linspace(0.03, 0.5, 25)]
        with np.errstate(all="ignore"):
            ages = np.concatenate([np.r_[law.ppf(levels), law.isf(levels)] for _, law in self.frozen])
        ages = np.unique(ages)
        return ages[(ages > 1e-290) & (ages < min(float(self.end), 1e290))]


def _lower(a, z):
    return mp.gamma(a) if z > 1e4 + 10 * a else mp.gammainc(a, 0, z)


def decay(z):
    return mp.exp(-z) if mp.mag(z) < 4000 else mp.zero


def weibull(shape, scale):
    k, s = exact(shape), exact(scale)
    return Typed(
        sr.Weibull(shape=shape, scale=scale),
        lambda t: decay((t / s) ** k),
        lambda t: -mp.expm1(-min((t / s) ** k, 1e9)),
        lambda t: k / s * (t / s) ** (k - 1) * decay((t / s) ** k),
        lambda t: s / k * _lower(1 / k, (t / s) ** k),
        (lambda t: _lower(1 - 1 / k, (t / s) ** k) / s) if k > 1 else None,
        s * mp.gamma(1 + 1 / k),
        [(1, stats.weibull_min(shape, scale=scale))],
        (k - 1, k / s**k),
        tail=lambda t: ((t / s) ** k, k / s * (t / s) ** (k - 1), (k - 1) * (t / s) ** k),
    )


def exponential(scale):
    rate = float(f"{1 / scale:.4g}")
    r = exact(rate)
    sf, cdf = (lambda t: decay(r * t)), (lambda t: -mp.expm1(-min(r * t, 1e9)))
    frozen = [(1, stats.expon(scale=1 / rate))]
    life = sr.Exponential(rate=rate)
    pdf, worked = (lambda t: r * sf(t)), (lambda t: cdf(t) / r)
    return Typed(life, sf, cdf, pdf, worked, None, 1 / r, frozen, (0, r), tail=lambda t: (r * t, r, 0))


def gamma(shape, scale):
    k, s = exact(shape), exact(scale)

    def sf(t):
        if t > k * s + 100 * s:
            return mp.gammainc(k, t / s, regularized=True) if t < 1e300 * s else mp.zero
        with mp.extraprec(160):
            return 1 - _lower(k, t / s) / mp.gamma(k)

    def tail(t):
        """The survival is the density times s (1 + rest / z), with `rest` from the asymptotic series."""
        z = t / s
        rest = mp.fsum(mp.ff(k - 1, n + 1) / z**n for n in range(4))
        gap, hazard = (k - 1) * mp.ln(z) + mp.log1p(rest / z) - mp.loggamma(k), 1 / (1 + rest / z)
        return z - gap, hazard / s, gap - rest * hazard

    return Typed(
        sr.Gamma(shape=shape, scale=scale),
        sf,
        lambda t: _lower(k, t / s) / mp.gamma(k),
        lambda t: (t / s) ** (k - 1) * decay(t / s) / (s * mp.gamma(k)),
        lambda t: t * sf(t) + s * _lower(k + 1, t / s) / mp.gamma(k),
        (lambda t: _lower(k - 1, t / s) / (s * mp.gamma(k))) if k > 1 else None,
        k * s,
        [(1, stats.gamma(shape, scale=scale))],
        (0, 1 / s),
        tail=tail,
    )


def lognormal(shape, scale):
    mu, sigma = round(float(np.log(scale)), 3), float(f"{1 / shape:.4g}")
    m, s = exact(mu), exact(sigma)

    def z(t):
        return (mp.ln(t) - m) / s

    return Typed(
        sr.Lognormal(mu=mu, sigma=sigma),
        lambda t: mp.ncdf(-z(t)),
        lambda t: mp.ncdf(z(t)),
        lambda t: mp.npdf(z(t)) / (s * t),
        lambda t: t * mp.ncdf(-z(t)) + mp.exp(m + s * s / 2) * mp.ncdf(z(t) - s),
        lambda t: mp.exp(s * s / 2 - m) * mp.ncdf(z(t) + s),
        mp.exp(m + s * s / 2),
        [(1, stats.lognorm(sigma, scale=np.exp(mu)))],
        (-1, mp.inf),
    )


def log_logistic(shape, scale):
    k, s = exact(shape), exact(scale)

    def beta(a, b, t):
        odds = (t / s) ** k
        if odds > 1 and b > 0:
            return mp.beta(a, b) - mp.betainc(b, a, 0, 1 / (1 + odds))
        return mp.betainc(a, b, 0, odds / (1 + odds))

    return Typed(
        sr.LogLogistic(shape=shape, scale=scale),
        lambda t: 1 / (1 + (t / s) ** k),
        lambda t: 1 / (1 + (s / t) ** k),
        lambda t: k / t * (t / s) ** k / (1 + (t / s) ** k) ** 2,
        lambda t: s / k * beta(1 / k, 1 - 1 / k, t),
        (lambda t: beta(1 - 1 / k, 1 + 1 / k, t) / s) if k > 1 else None,
        s * mp.pi / k / mp.sin(mp.pi / k) if k > 1 else mp.inf,
        [(1, stats.fisk(shape, scale=scale))],
        (-1, k),
    )


def gompertz(shape, scale):
    k, s = exact(shape), exact(scale)

    def sf(t):
        return decay(k * mp.expm1(min(t / s, 1e5)))

    return Typed(
        sr.Gompertz(shape=shape, scale=scale),
        sf,
        lambda t: 1 - sf(t),
        lambda t: k / s * mp.exp(min(t / s, 1e5)) * sf(t),
        lambda t: s * mp.exp(k) * (mp.e1(k) - mp.e1(k * mp.exp(min(t / s, 30)))),
        None,
        s * mp.exp(k) * mp.e1(k),
        [(1, stats.gompertz(shape, scale=scale))],
        tail=lambda t: (mp.inf,) * 3,
    )


def uniform(scale):
    b = exact(scale)
    return Typed(
        sr.Uniform(upper=scale),
        lambda t: max(1 - t / b, 0),
        lambda t: min(t / b, 1),
        lambda t: (t < b) / b,
        lambda t: t - t * t / (2 * b) if t < b else b / 2,
        None,
        b / 2,
        [(1, stats.uniform(0, scale))],
        end=b,
    )


def mixture(weight, first, second):
    w, other = exact(weight), round(1 - weight, 12)

    def mixed(name):
        a, b = getattr(first, name), getattr(second, name)
        return a and b and (lambda t: w * a(t) + (1 - w) * b(t))

    def tail(t):
        """Only the stronger part is left."""
        parts = ((part.tail(t), mp.ln(share)) for part, share in ((first, w), (second, 1 - w)) if part.tail)
        return min((cumulative - log, hazard, lead + log) for (cumulative, hazard, lead), log in parts)

    return Typed(
        sr.Mixture([(weight, first.life), (other, second.life)]),
        *map(mixed, ("sf", "cdf", "pdf", "worked", "inverse")),
        w * first.mean + (1 - w) * second.mean,
        [(weight, first.frozen[0][1]), (other, second.frozen[0][1])],
        min(first.far_hazard, second.far_hazard),
        max(first.end, second.end),
        tail,
    )


def rounded(number):
    return float(f"{number:.5g}")


def log_uniform(rng, low, high):
    return rounded(np.exp(rng.uniform(np.log(low), np.log(high))))


def random_shape(rng):
    """A third of the shapes are close to 1, on either side of it."""
    if rng.random() < 1 / 3:
        return rounded(1 + rng.choice([-1, 0, 1, 1, 1, 1]) * log_uniform(rng, 1e-3, 0.2))
    return log_uniform(rng, 0.4, 50)


def random_family(rng, scale):
    which = rng.integers(12)
    if which < 2:
        return (exponential, uniform)[which](scale)
    return (weibull, gamma, lognormal, log_logistic, gompertz, weibull)[which % 6](random_shape(rng), scale)


def random_law(rng):
    scale = log_uniform(rng, 1e-9, 1e12)
    if rng.random() < 0.85:
        return random_family(rng, scale)
    parts = random_family(rng, scale), random_family(rng, rounded(scale * log_uniform(rng, 1.2, 100)))
    return mixture(round(rng.uniform(0.02, 0.98), 2), *parts)


def random_costs(rng):
    """Ratios from 1.001 to 1e9, at any scale of money."""
    preventive = log_uniform(rng, 1e-9, 1e12)
    ratio = 1 + log_uniform(rng, 1e-3, 1e2 if rng.random() < 0.6 else 1e9)
    return preventive, float(f"{preventive * ratio:.8g}")
