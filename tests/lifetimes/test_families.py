import math
import pickle
import re
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
import sympy
from scipy import integrate, stats

import symrep as sr
from symrep.cli import lifetime_text
from symrep.lifetimes.families import FAMILIES
from symrep.numerics.evaluate import evaluate

BESIDE_SCIPY = [
    (sr.Exponential(rate=0.25), stats.expon(scale=4)),
    (sr.Weibull(shape=2.5, scale=1000), stats.weibull_min(2.5, scale=1000)),
    (sr.Weibull(shape=0.5, scale=1e-9), stats.weibull_min(0.5, scale=1e-9)),
    (sr.Gamma(shape=0.5, scale=3), stats.gamma(0.5, scale=3)),
    (sr.Gamma(shape=50, scale=1e12), stats.gamma(50, scale=1e12)),
    (sr.Lognormal(mu=-3, sigma=0.4), stats.lognorm(0.4, scale=math.exp(-3))),
    (sr.LogLogistic(shape=4, scale=20), stats.fisk(4, scale=20)),
    (sr.Gompertz(shape=0.3, scale=7), stats.gompertz(0.3, scale=7)),
    (sr.Uniform(upper=6), stats.uniform(0, 6)),
    (sr.Weibull3(shape=2.5, scale=1000, location=300), stats.weibull_min(2.5, 300, 1000)),
    (sr.Weibull3(shape=0.8, scale=2, location=0), stats.weibull_min(0.8, 0, 2)),
    (sr.TruncatedNormal(mu=100, sigma=10), stats.truncnorm(-10, math.inf, 100, 10)),
    (sr.InverseGaussian(mean=4, shape=8), stats.invgauss(0.5, scale=8)),
    (sr.BirnbaumSaunders(shape=0.6, scale=1e9), stats.fatiguelife(0.6, scale=1e9)),
]


@pytest.mark.parametrize(("life", "peer"), BESIDE_SCIPY, ids=lambda value: repr(value)[:30].split(" obj")[0])
def test_family_agrees_with_scipy(life, peer):
    levels = np.array([1e-9, 0.01, 0.5, 0.9, 0.999])
    ages = peer.ppf(levels)
    for mine, theirs in (
        (life.quantile(levels), ages),
        (life.sf(ages), peer.sf(ages)),
        (life.cdf(ages), peer.cdf(ages)),
        (life.pdf(ages), peer.pdf(ages)),
        (life.hazard(ages), peer.pdf(ages) / peer.sf(ages)),
        (life.cumulative_hazard(ages), -np.log1p(-levels)),
    ):
        np.testing.assert_allclose(mine, theirs, rtol=1e-11)
    assert (life.mean(), life.variance()) == pytest.approx((peer.mean(), peer.var()), rel=1e-8)  # SciPy's quadrature.
    stretches = pairwise(peer.ppf([0, 1e-12, 1e-6, 0.01, 0.1, 0.5]))
    worked = peer.ppf(0) + sum(integrate.quad(peer.sf, *ends, epsabs=0, epsrel=1e-12)[0] for ends in stretches)
    assert life.mean_residual_life(ages[2]) == pytest.approx((peer.mean() - worked) / 0.5, rel=1e-8, abs=0)
    assert stats.kstest(life.sample(2000, seed=1), peer.cdf).pvalue > 0.01
    assert repr(pickle.loads(pickle.dumps(life))) == repr(life)


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_declared_integrals_differentiate_to_their_integrands(family):
    law, x = family.template(), sr.x
    values = dict(zip(law.symbols, ("3.5", "1.25", "0.125"), strict=False))
    pairs = [(law.restricted_mean, law.sf), (law.tail_mean, -law.sf), (law.cdf, law.pdf)]
    pairs += [(law.below(r), x**r * law.pdf) for r in (-1, 1, 2)] + [(law.above(r), -(x**r) * law.pdf) for r in (1, 2)]
    for closed, integrand in pairs:
        if closed is not sympy.oo and not closed.has(sympy.Integral):
            for age in ("0.3", "2.9"):
                found, wanted = (evaluate(side, {x: age, **values}, 30) for side in (closed.diff(x), integrand))
                assert abs(found / wanted - 1) < 1e-28
    start, whole = {x: "1e-40", **values}, evaluate(law.moment(1), values)
    assert evaluate(law.restricted_mean, start) == pytest.approx(1e-40, rel=1e-11)
    assert evaluate(law.tail_mean, start) == pytest.approx(whole, rel=1e-11)
    for r in (1, 2):
        assert evaluate(law.below(r), start) < 1e-70
        middle = {x: 1, **values}
        assert evaluate(law.below(r) + law.above(r), middle) == pytest.approx(
            evaluate(law.moment(r), values), rel=1e-10
        )


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_declared_limits_and_thinned_means(family):
    life = family(**dict(zip(family.domains, (3.5, 1.25, 0.125), strict=False)))
    law, end = life.law, life.quantile(1)
    assert life.hazard(0) == pytest.approx(life.hazard(1e-30), rel=1e-9, abs=1e-60)
    if end == math.inf:
        last, far = life.hazard(end), life.hazard(500 if family is sr.Gompertz else 1e8)
        assert far > 1e6 if last == math.inf else far == pytest.approx(last, abs=1e-6)
    for age in (1, end):
        wanted = integrate.quad(lambda t: life.sf(t) ** 0.75, 0, age, epsabs=0, epsrel=1e-10)[0]
        thinned = law.thinned_mean(sympy.Rational(3, 4), sympy.oo if age == end else sr.T)
        assert evaluate(thinned, {sr.T: 1, **life.values}) == pytest.approx(wanted, rel=1e-8)


@pytest.mark.parametrize("mu", [-40, -2, 0, 2])
def test_the_normal_cut_anywhere(mu):
    life, peer = sr.TruncatedNormal(mu=mu, sigma=1), stats.truncnorm(-mu, math.inf, mu)
    levels = np.array([0.001, 0.5, 0.999])
    np.testing.assert_allclose(life.cdf(peer.ppf(levels)), levels, rtol=1e-8)
    np.testing.assert_allclose(life.quantile(levels), peer.ppf(levels), rtol=1e-8)
    assert life.mean() == pytest.approx(peer.mean(), rel=1e-8)
    assert stats.kstest(life.sample(50, seed=1), peer.cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("life", "peer"),
    [
        *BESIDE_SCIPY[-5:],
        (sr.Weibull3(shape=1, scale=10, location=5), stats.expon(5, 10)),
        (sr.Weibull3(shape=0.6, scale=10, location=5), stats.weibull_min(0.6, 5, 10)),
        (sr.InverseGaussian(mean=4, shape=4000), stats.invgauss(0.001, scale=4000)),
        (sr.InverseGaussian(mean=4, shape=1), stats.invgauss(4, scale=1)),
        (sr.BirnbaumSaunders(shape=3, scale=1), stats.fatiguelife(3)),
    ],
    ids=lambda value: repr(value)[:40].split(" obj")[0],
)
def test_the_best_age_against_a_dense_grid(life, peer):
    ages = np.union1d(np.linspace(0, peer.ppf(0.9999), 400_001), peer.support()[:1])
    costs = (1 + 7 * peer.cdf(ages[1:])) / integrate.cumulative_trapezoid(peer.sf(ages), ages)
    best = sr.AgeReplacement(life, preventive_cost=1, failure_cost=8).optimum()
    assert best.cost_rate == pytest.approx(min(costs.min(), 8 / peer.mean()), rel=1e-6)


def test_exact_values():
    life = sr.Weibull(shape=2, scale=10)
    assert type(life.cdf(sympy.Integer(2))) is float
    assert life.cdf(2, exact=True) == 1 - sympy.exp(sympy.Rational(-1, 25))
    assert (life.sf(0, exact=True), life.hazard(math.inf, exact=True)) == (1, sympy.oo)
    assert (life.mean(exact=True), life.variance(exact=True)) == (5 * sympy.sqrt(sympy.pi), 100 - 25 * sympy.pi)
    assert life.quantile(0.5, exact=True) == 10 * sympy.sqrt(sympy.log(2))
    assert sr.LogLogistic(shape=2, scale=1).variance(exact=True) is sympy.oo
    policy = sr.AgeReplacement(sr.Uniform(upper=3), preventive_cost=1, failure_cost=8)
    assert policy.cost_rate(1, exact=True) == sympy.Integer(4)
    assert policy.cost_rate(math.inf, exact=True) == sympy.Rational(16, 3)
    for other in (
        sr.NPIRenewal([4, 6, 10], preventive_cost=1, failure_cost=8),
        sr.BlockReplacement(sr.Gamma(shape=2, scale=1), preventive_cost=1, failure_cost=8),
    ):
        value = other.cost_rate(5, exact=True)
        assert not value.has(sympy.Float)
        assert float(value) == pytest.approx(other.cost_rate(5), rel=1e-9)
    for refused, message in [
        (lambda: life.cdf(2, exact=True, digits=30), "one of them"),
        (lambda: life.cdf([1, 2], exact=True), "is an array"),
        (lambda: sr.Gamma(shape=2, scale=1).quantile(0.5, exact=True), "no closed form"),
    ]:
        with pytest.raises(sr.InputError, match=message):
            refused()


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_the_command_line_knows_each_family(family):
    life = family(**dict.fromkeys(family.domains, 2))
    assert repr(lifetime_text.read_lifetime(repr(life))) == repr(life)
    spelled = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", repr(life)).lower()
    assert repr(lifetime_text.read_lifetime(spelled)) == repr(life)
    assert family.__name__.lower() in lifetime_text._HELP.replace("_", "")


def test_far_tails_keep_their_digits():
    assert sr.Weibull(shape=2, scale=1).cdf(1e-100) == pytest.approx(1e-200, rel=1e-13, abs=0)
    assert sr.Gamma(shape=2, scale=1).hazard(1e6) == pytest.approx(1e6 / (1 + 1e6), rel=1e-13)
    assert sr.Gamma(shape=2, scale=1).cumulative_hazard(1e4) == pytest.approx(1e4 - math.log1p(1e4), rel=1e-13)
    mixed = sr.Mixture([(0.5, sr.Gamma(shape=3.9, scale=4)), (0.5, sr.Weibull(shape=2, scale=9))])
    assert mixed.hazard([1e9, 1e90]) == pytest.approx([0.25 - 2.9e-9, 0.25], rel=1e-12)
    assert sr.Weibull(shape=2, scale=1).mean_residual_life(1e4) == pytest.approx(0.5e-4 * (1 - 0.5e-8), rel=1e-12)


def test_edges_of_the_support():
    life = sr.Uniform(upper=2)
    assert list(life.sf([-1, 0, 1, 2, 3, math.inf])) == [1, 1, 0.5, 0, 0, 0]
    assert list(life.quantile([0, 1])) == [0, 2]
    assert list(sr.Weibull(shape=[0.5, 1, 2], scale=4).hazard(0)) == [math.inf, 0.25, 0]
    assert list(sr.LogLogistic(shape=[1, 2], scale=2).mean()) == pytest.approx([math.inf, math.pi])
    assert sr.LogLogistic(shape=2, scale=1).variance() == math.inf


def test_a_symbol_in_gives_an_expression_out():
    k = sympy.Symbol("k", positive=True)
    assert sr.Weibull(shape=k, scale=1).sf(sr.x) == sympy.exp(-(sr.x**k))
    assert sr.Exponential(rate=0.1).mean(digits=30) == 10
    assert sr.Exponential(rate=Fraction(1, 3)).sf(sr.x) == sympy.exp(-sr.x / 3)
    assert str(sr.Lifetime.generic().sf(sr.T)) == "1 - F(T)"


def test_mixture_and_competing_risks():
    first, second, ages = sr.Weibull(shape=6, scale=10), sr.Gamma(shape=2, scale=5), np.array([0.5, 9, 30])
    a, b = stats.weibull_min(6, scale=10), stats.gamma(2, scale=5)
    mixed, competing = sr.Mixture([(0.2, first), (0.8, second)]), sr.CompetingRisks([first, second])
    np.testing.assert_allclose(mixed.pdf(ages), 0.2 * a.pdf(ages) + 0.8 * b.pdf(ages), rtol=1e-12)
    np.testing.assert_allclose(competing.sf(ages), a.sf(ages) * b.sf(ages), rtol=1e-11)
    assert mixed.mean() == pytest.approx(0.2 * a.mean() + 0.8 * b.mean(), rel=1e-12)
    assert mixed.cdf(mixed.quantile(0.3)) == pytest.approx(0.3, rel=1e-11)
    assert sr.CompetingRisks([sr.Exponential(rate=1), sr.Exponential(rate=3)]).mean() == pytest.approx(0.25, rel=1e-12)
    assert pickle.loads(pickle.dumps(mixed)).sf(9) == mixed.sf(9)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: sr.Weibull(shape=-1, scale=1), "shape is -1; it must be positive"),
        (lambda: sr.Weibull(shape=1, scale=[1, math.nan]), r"scale\[1\] is nan"),
        (lambda: sr.Weibull(shape=[1, 2], scale=[1, 2, 3]), "do not broadcast"),
        (lambda: sr.Lognormal(mu="__import__('os')", sigma=1), "mu is"),
        (lambda: sr.Mixture([(0.5, sr.Exponential(rate=1))]), "sum to 0.5"),
        (lambda: sr.CompetingRisks([]), "one or more"),
        (lambda: sr.Uniform(upper=1).quantile(1.5), "between 0 and 1"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(sr.InputError, match=message):
        build()
