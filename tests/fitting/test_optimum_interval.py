import math

import numpy as np
import pytest
import sympy
from scipy import optimize, stats

import symrep as sr
from tests.fitting.records import BEARINGS, censored

COSTS = {"preventive_cost": 1, "failure_cost": 5}


def unit_optimum(shape, kind=sr.AgeReplacement):
    return kind(sr.Weibull(shape=shape, scale=1), **COSTS).optimum().time


@pytest.mark.parametrize("kind", [sr.AgeReplacement, sr.OneCycleAgeReplacement])
def test_each_end_is_where_the_profile_likelihood_has_dropped_by_half_of_chi_square(kind):
    data = sr.read_lifetimes(BEARINGS)
    fitted = sr.fit(sr.Weibull, data)
    interval = fitted.optimum_interval(kind, level=0.9, **COSTS)

    def drop(shape, time):
        scale = time / unit_optimum(shape, kind)
        return fitted.log_likelihood - stats.weibull_min.logpdf(data.times, shape, scale=scale).sum()

    assert interval.lower < interval.time < interval.upper
    for end in (interval.lower, interval.upper):
        least = optimize.minimize_scalar(drop, bounds=(1.2, 4), args=(end,)).fun
        assert 2 * least == pytest.approx(stats.chi2.ppf(0.9, 1), 2e-3)


def test_the_standard_error_is_the_delta_methods():
    fitted = sr.fit(sr.Weibull, sr.read_lifetimes(BEARINGS))
    shape, scale = fitted.estimates.values()
    gradient = np.array([scale * (unit_optimum(shape + 1e-5) - unit_optimum(shape - 1e-5)) / 2e-5, unit_optimum(shape)])
    error = fitted.optimum_interval(sr.AgeReplacement, **COSTS).standard_error
    assert error == pytest.approx(math.sqrt(gradient @ fitted.covariance @ gradient), 1e-7)


def test_the_interval_does_not_depend_on_how_the_law_is_written():
    data = sr.read_lifetimes(BEARINGS)
    a, b = sympy.symbols("a b", positive=True)
    plain, other = (
        sr.fit(law, data).optimum_interval(sr.AgeReplacement, **COSTS)
        for law in (sr.Weibull, sr.Weibull(shape=1 / a, scale=b / a))
    )
    assert (other.lower, other.upper, other.standard_error) == pytest.approx(
        (plain.lower, plain.upper, plain.standard_error), 2e-4
    )


@pytest.mark.parametrize("kind", [sr.AgeReplacement, sr.BlockReplacement])
def test_with_only_a_scale_unknown_the_relative_error_is_the_scales(kind):
    fitted = sr.fit(sr.Weibull(shape=3, scale=sympy.Symbol("s")), sr.read_lifetimes(BEARINGS))
    interval = fitted.optimum_interval(kind, **COSTS)
    assert interval.standard_error / interval.time == pytest.approx(1 / (3 * math.sqrt(23)), 1e-3)


def test_a_mixture_has_one_interval_whichever_weight_is_the_unknown():
    w, early, late = sympy.Symbol("w", positive=True), sr.Weibull(shape=3, scale=10), sr.Weibull(shape=5, scale=60)
    lives = sr.Mixture([(0.2, early), (0.8, late)]).sample(80, seed=1)
    one, other = (
        sr.fit(sr.Mixture([(w, first), (1 - w, second)]), lives).optimum_interval(sr.AgeReplacement, **COSTS)
        for first, second in ((early, late), (late, early))
    )
    assert (one.lower, one.upper, one.standard_error) == pytest.approx(
        (other.lower, other.upper, other.standard_error), 1e-5
    )


def test_the_interval_reaches_never_where_the_data_allow_a_constant_hazard():
    ages = stats.expon.ppf((np.arange(25) + 0.5) / 25)
    wearing, improving, hopeless = (
        sr.fit(sr.Weibull, ages ** (1 / shape)).optimum_interval(sr.AgeReplacement, **COSTS)
        for shape in (1.25, 0.95, 0.4)
    )
    assert wearing.lower < wearing.time < wearing.upper == math.inf
    assert improving.lower < improving.time == improving.upper == math.inf
    assert hopeless.lower == math.inf


def test_the_coverage_is_near_nominal():
    """At the 80 % level, where 150 samples show an interval that is too wide as well as one that is too narrow."""
    generator, truth, covered = np.random.default_rng(0), unit_optimum(2.5), 0
    for _ in range(150):
        data = censored(generator.weibull(2.5, 60), generator.uniform(0.4, 1.6, 60))
        interval = sr.fit(sr.Weibull, data).optimum_interval(sr.AgeReplacement, level=0.8, **COSTS)
        covered += interval.lower <= truth <= interval.upper
    assert stats.binomtest(covered, 150, 0.8).pvalue > 0.01


@pytest.mark.parametrize(
    ("policy", "options", "message"),
    [
        (sr.AgeReplacement, {"level": 95}, "such as 0.95"),
        (sr.AgeReplacement, {"failure_cost": [5, 6]}, "one number"),
        (sr.AgeReplacement, {"failure_cost": -1}, "failure_cost"),
        ("age", {}, "class of policy"),
    ],
)
def test_refusals(policy, options, message):
    with pytest.raises(sr.InputError, match=message):
        sr.fit(sr.Weibull, [3, 4, 6]).optimum_interval(policy, **COSTS | options)
