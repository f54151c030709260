"""The doubles of a renewal process, against values that come from elsewhere."""

import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import symrep as sr
from symrep.renewal import marching
from symrep.renewal.counting import solver_for
from symrep.renewal.curves import LawCurves
from symrep.renewal.entries import counting_for
from tests.renewal.laws import COUNTS, gamma_density, gamma_pmf, gamma_tails, irwin_hall

LIVES = np.r_[np.geomspace(1e-6, 1, 9), np.random.default_rng(1).uniform(1, 50, 20), 50]


@pytest.mark.parametrize(
    ("life", "time", "expected"),
    [
        (sr.Weibull(shape=0.5, scale=1), 6, 4.4698760375967211),
        (sr.Weibull(shape=1.5, scale=1), 5, 5.2691599521949798),
        (sr.Weibull(shape=4, scale=100), 250, 2.2975560543039806),
        (sr.Weibull(shape=4, scale=1e-9), 2.5e-9, 2.2975560543039806),
        (sr.Lifetime.from_hazard("4*x**3/1e48"), 2.5e12, 2.2975560543039806),
    ],
)
def test_reference_values(life, time, expected):
    assert sr.RenewalProcess(life).function(time) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("shape", [0.1, 0.5, 1.1, 7.3, 150])
def test_gamma_from_zero_to_fifty_lives(shape):
    times = LIVES[shape * np.log(LIVES) > -200] * shape
    process, pmf = sr.RenewalProcess(sr.Gamma(shape=shape, scale=1)), gamma_pmf(shape, times)
    mean = gamma_tails(shape, times).sum(axis=0)
    gaps = np.arange(len(pmf))[:, None] - np.rint(mean)
    variance = (gaps**2 * pmf).sum(axis=0) - (gaps * pmf).sum(axis=0) ** 2
    assert_allclose(process.function(times), mean, rtol=1e-11)
    assert_allclose(process.density(times), gamma_density(shape, times), rtol=1e-9)
    assert_allclose(process.variance(times), variance, rtol=1e-9)
    assert np.all(abs(process.function(times) / mean - 1) <= process.error_estimate(times) + 2e-13)


@pytest.mark.parametrize("shape", [0.3, 4])
def test_counts_keep_their_relative_accuracy_in_both_tails(shape):
    process, times = sr.RenewalProcess(sr.Gamma(shape=shape, scale=1)), np.array([0.01, 2, 30]) * shape
    counts = np.array([0, 1, 2, 7, 8, 9, 33])
    assert_allclose(process.pmf(counts[:, None], times), gamma_pmf(shape, times)[counts], rtol=1e-9, atol=1e-100)
    tails = gamma_tails(shape, times)
    assert_allclose(process.at_least(counts[1:, None], times), tails[counts[1:] - 1], rtol=1e-9, atol=1e-100)
    assert_allclose(process.binomial_moment(3, times), (special.comb(COUNTS - 1, 2) * tails).sum(axis=0), rtol=1e-9)
    assert_allclose(process.moment(3, times), ((COUNTS**3 - (COUNTS - 1) ** 3) * tails).sum(axis=0), rtol=1e-9)


def test_finite_support():
    process = sr.RenewalProcess(sr.Uniform(upper=1))
    for time in (0.3, 1, 2, 2.5, 11):
        assert process.function(time) == pytest.approx(sum(irwin_hall(n, time) for n in range(1, 80)), rel=1e-10)
    assert process.at_least(5, 3.7) == pytest.approx(irwin_hall(5, 3.7), rel=1e-10)
    assert process.pmf(1, 2.5) == 0


def test_a_guaranteed_life_leaves_a_gap():
    process = sr.RenewalProcess(sr.Lifetime.from_hazard(sympy.Piecewise((0, sr.x < 1), (1, True))))
    times = np.array([0.5, 1, 1.5, 2, 3.5, 40])
    assert_allclose(process.function(times), special.gammainc(COUNTS, np.maximum(times - COUNTS, 0)).sum(0), 1e-10)


@pytest.mark.parametrize(
    "life",
    [
        sr.Lognormal(mu=0, sigma=0.3),
        sr.Gompertz(shape=0.1, scale=1),
        sr.Lifetime.from_hazard("0.05/sqrt(x) + 0.003*x**2"),
        sr.Lifetime.from_survival("sqrt(1 - x)", upper=1),
        sr.Mixture([(0.01, sr.Lognormal(mu=1, sigma=0.001)), (0.99, sr.Weibull(shape=3, scale=1))]),
    ],
    ids=["lognormal", "gompertz", "bathtub", "pole at the end", "hidden spike"],
)
def test_an_early_error_would_show_as_a_gap_to_the_asymptote(life):
    mean, time = life.mean(), 50 * life.mean()
    assert sr.RenewalProcess(life).function(time) == pytest.approx(50 + (life.variance() / mean**2 - 1) / 2, rel=1e-10)


def test_a_formula_that_cancels_in_both_tails():
    """The last of three exponential lives is the sum of exponential lives of rates 3, 2 and 1."""
    process = sr.RenewalProcess(sr.Lifetime.from_survival("1 - (1 - exp(-x))**3"))
    stages, times = sr.RenewalProcess([sr.Exponential(rate=r) for r in (3, 2, 1, 3, 2, 1)]), [1e-6, 1]
    assert_allclose(process.at_least(2, times), stages.at_least(6, times, digits=17).astype(float), rtol=1e-9)
    assert process.pmf(1, 100) == pytest.approx(float(process.pmf(1, 100, digits=17)), rel=1e-9)


def test_long_times():
    process, times = sr.RenewalProcess(sr.Gamma(shape=2, scale=1)), np.array([1e3, 1e7, 1e40])
    assert_allclose(process.function(times), times / 2 - 1 / 4, rtol=1e-11)
    assert_allclose(process.variance(times), times / 4 + 1 / 16, rtol=1e-9)
    # With an infinite mean, M(t) S(t) tends to sin(pi k) / (pi k).
    assert sr.RenewalProcess(sr.LogLogistic(shape=0.5, scale=1)).function(1e30) == pytest.approx(2e15 / np.pi, rel=1e-9)


def test_unlike_laws():
    shapes, times = [0.5, 3, 1.5], np.array([0.2, 4, 15])
    process = sr.RenewalProcess([sr.Gamma(shape=shape, scale=1) for shape in shapes])
    totals = np.cumsum(shapes + [1.5] * 100)[:, None]
    tails, n = special.gammainc(totals, times), np.arange(1, 104)[:, None]
    assert_allclose(process.function(times), tails.sum(axis=0), rtol=1e-10)
    assert_allclose(process.density(times), stats.gamma.pdf(times, totals).sum(axis=0), rtol=1e-10)
    assert_allclose(process.variance(times), ((2 * n - 1) * tails).sum(axis=0) - tails.sum(axis=0) ** 2, rtol=1e-9)
    assert_allclose(process.binomial_moment(3, times), (special.comb(n - 1, 2) * tails).sum(axis=0), rtol=1e-9)
    assert_allclose(process.pmf(n[:12], times), -np.diff(tails, axis=0)[:12], rtol=1e-9)


def test_the_stationary_process_fails_at_a_constant_rate():
    life, times = sr.Weibull(shape=2, scale=3), np.array([1e-4, 1, 70])
    stationary = sr.RenewalProcess(life).stationary()
    assert_allclose(stationary.function(times), times / life.mean(), rtol=1e-10)
    assert_allclose(stationary.density(times), 1 / life.mean(), rtol=1e-10)
    assert_allclose(stationary.excess_sf(2, times), special.erfc(2 / 3), rtol=1e-9)


def test_age_and_excess_life():
    process, law = sr.RenewalProcess(sr.Gamma(shape=2, scale=1)), stats.gamma(2)

    def started(low, high, until):
        return integrate.quad(lambda u: law.sf(until - u) * (1 - np.exp(-2 * u)) / 2, low, high, epsabs=0)[0]

    assert process.age_cdf(0.7, 3) == pytest.approx(started(2.3, 3, 3), rel=1e-10)
    assert process.excess_sf(20, 3) == pytest.approx(law.sf(23) + started(0, 3, 23), rel=1e-10)
    assert process.age_cdf([0, 3, 4], 3).tolist() == [0, 1, 1]
    assert process.excess_sf(1, 0) == pytest.approx(law.sf(1))
    assert_allclose([process.excess_sf(1, np.inf), 1 - process.age_cdf(1, np.inf)], 1.5 / np.e)


def test_a_solver_that_misses_says_so(monkeypatch):
    monkeypatch.setattr(marching, "_LOCAL", 1e3)
    monkeypatch.setattr(marching, "_JUMP", 1.0)
    with np.errstate(all="ignore"), pytest.raises(sr.PrecisionError, match="solved only to"):
        marching.RenewalSolver(LawCurves(sr.Weibull(shape=8, scale=1).law, (8.0, 1.0))).table(30)


@pytest.mark.parametrize(("shape", "time", "words"), [(0.01, 1, "too much of its probability"), (2, 1e200, "1e90")])
def test_what_is_out_of_reach_is_refused(shape, time, words):
    with pytest.raises(sr.PrecisionError, match=words):
        sr.RenewalProcess(sr.Gamma(shape=shape, scale=1)).function(time)


def test_the_answer_does_not_depend_on_earlier_questions():
    process = sr.RenewalProcess(sr.Weibull(shape=3.1, scale=1))
    stepwise = [process.function(time) for time in (0.5, 3, 20)]
    solver_for.cache_clear()
    counting_for.cache_clear()
    assert_allclose(process.function([20, 3, 0.5])[::-1], stepwise, rtol=1e-15)


@pytest.mark.parametrize("time", [0.5, 1.5, 1.9])
def test_the_excess_life_soon_after_a_guaranteed_life_ends(time):
    """The first unit lasts, or it has failed and the second outlives its own guarantee by what is left."""
    process = sr.RenewalProcess(sr.Lifetime.from_hazard("Piecewise((0, x < 1), (1, True))"))
    assert process.excess_sf(2, time) == pytest.approx(np.exp(-1 - time) + max(time - 1, 0) * np.exp(-time), rel=1e-10)


def test_bounds_that_are_exactly_zero():
    pareto = sr.RenewalProcess(sr.Lifetime.from_survival("Min(1, x**-3)"))
    assert_allclose(pareto.bounds([0.3, 1, 4])["age_removals"].value, [0, 0, 4 / (1.5 - 1 / 32) - 1], rtol=1e-10)


@pytest.mark.parametrize("survival", ["1 - (1 - exp(-(x/91.023)**4.69))**0.146", "1 - erf(x**20)**0.015"])
def test_a_law_whose_inner_power_underflows_long_before_its_density(survival):
    life = sr.Lifetime.from_survival(survival)
    process, time = sr.RenewalProcess(life), life.quantile(0.7)
    assert process.function(time) == pytest.approx(float(process.function(time, digits=12)), rel=1e-10)
