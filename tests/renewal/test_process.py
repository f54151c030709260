"""Arguments, edges and bounds."""

import pickle

import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

import symrep as sr
from symrep.renewal.symbols import t

WEIBULL = sr.RenewalProcess(sr.Weibull(shape=2, scale=1))
ALWAYS = {"elementary", "age_removals", "smith", "block_removals"}
IFR = {"block_failures_lower", "age_failures_upper", "poisson_upper"}
DFR = {"block_failures_upper", "age_failures_lower", "poisson_lower"}


def test_parameters_broadcast_with_times():
    shapes, scales = np.array([[0.5], [2]]), np.array([1, 1e6, 3])
    fleet = sr.RenewalProcess(sr.Weibull(shape=shapes, scale=scales))
    singles = [sr.RenewalProcess(sr.Weibull(shape=shape, scale=1)) for shape in (0.5, 2)]
    assert_allclose(fleet.function(2), [single.function(2 / scales) for single in singles], rtol=1e-13)
    assert_allclose(fleet.density(2), [single.density(2 / scales) / scales for single in singles], rtol=1e-13)
    assert fleet.function(2, digits=20).shape == (2, 3)
    assert WEIBULL.function([]).shape == (0,)


@pytest.mark.parametrize("digits", [None, 20])
def test_time_zero_and_infinity(digits):
    ends = [0, np.inf]
    assert WEIBULL.function(ends, digits=digits).tolist() == WEIBULL.variance(ends, digits=digits).tolist() == ends
    assert WEIBULL.pmf([[0], [2]], ends, digits=digits).tolist() == [[1, 0], [0, 0]]
    assert WEIBULL.at_least([[0], [2]], ends, digits=digits).tolist() == [[1, 1], [0, 1]]
    assert_allclose(WEIBULL.density(ends, digits=digits).astype(float), [0, 2 / np.sqrt(np.pi)])
    assert sr.RenewalProcess(sr.Gamma(shape=0.5, scale=1)).density(0, digits=digits) == np.inf


def test_the_transform():
    assert sr.RenewalProcess(sr.Uniform(upper=2)).transform(1) == pytest.approx(np.tanh(1), rel=1e-11)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sr.RenewalProcess(3), "life is 3"),
        (lambda: sr.RenewalProcess([]), "must be a lifetime"),
        (lambda: sr.RenewalProcess([WEIBULL.life, "a"]), r"life\[1\]"),
        (lambda: WEIBULL.function(-1), "time is -1"),
        (lambda: WEIBULL.function([1, np.nan]), r"time\[1\] is nan"),
        (lambda: WEIBULL.function(1, digits=0), "digits is 0"),
        (lambda: WEIBULL.pmf(1.5, 1), "n is 1.5; it must be a whole number"),
        (lambda: WEIBULL.pmf([1, 2], [1, 2, 3]), "do not broadcast"),
        (lambda: WEIBULL.moment(21, 1), "order is 21"),
        (lambda: WEIBULL.age_cdf(1, sr.T), "needs a number"),
        (lambda: WEIBULL.bounds(1, of="median"), "of is 'median'"),
        (lambda: WEIBULL.stationary().asymptote(1), "one lifetime"),
        (lambda: sr.RenewalProcess(sr.LogLogistic(shape=1.5, scale=1)).asymptote(1), "finite variance"),
        (lambda: sr.RenewalProcess(sr.LogLogistic(shape=1, scale=1)).stationary(), "finite mean"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(sr.InputError, match=words):
        call()


def test_pickling():
    stationary = pickle.loads(pickle.dumps(WEIBULL.stationary()))
    assert stationary.pmf(1, 1) == WEIBULL.stationary().pmf(1, 1)
    assert pickle.loads(pickle.dumps(WEIBULL.bounds(1))).upper == WEIBULL.bounds(1).upper


@pytest.mark.parametrize(
    ("life", "offered"),
    [
        (WEIBULL.life, IFR),
        (sr.Uniform(upper=2), IFR | {"least_hazard"}),
        (sr.Gamma(shape=3, scale=1), IFR | {"greatest_hazard"}),
        (sr.Gamma(shape=0.5, scale=1), DFR | {"least_hazard"}),
        (sr.Exponential(rate=2), IFR | DFR | {"least_hazard", "greatest_hazard"}),
        (sr.Lognormal(mu=0, sigma=1), {"greatest_hazard"}),
        (sr.Lifetime.from_hazard("0.5/sqrt(x) + 0.03*x**2"), {"least_hazard"}),
    ],
    ids=lambda value: "" if isinstance(value, set) else repr(value),
)
def test_bounds_are_offered_where_they_hold(life, offered):
    process, times = sr.RenewalProcess(life), np.array([0.05, 0.7, 1.9, 3, 12])
    bounds, mean = process.bounds(times, order=3), process.function(times)
    assert set(bounds) == ALWAYS | offered
    assert np.all(bounds.lower <= mean * (1 + 1e-11))
    assert np.all(bounds.upper >= mean * (1 - 1e-11))


def test_a_hazard_that_touches_zero_has_no_least_level():
    assert "least_hazard" not in sr.RenewalProcess(sr.Lifetime.from_hazard("(x - 1)**2")).bounds(1)
    bound = sr.RenewalProcess(life := sr.Lifetime.from_hazard("2 + (x - 1)**2")).bounds(1)["least_hazard"]
    assert bound.value == pytest.approx((1 + 1 / 2) / life.mean() - 1, rel=1e-8)


def test_a_bound_is_an_expression_and_a_number():
    bound = WEIBULL.bounds(2)["age_failures_upper"]
    expected = 2 * (1 - sympy.exp(-4)) / (sympy.sqrt(sympy.pi) * sympy.erf(2) / 2)
    assert (bound.side, bound.hypothesis) == ("upper", "IFR")
    assert bound.value == pytest.approx(float(expected)) == pytest.approx(float(bound.expression.subs(t, 2)))
    assert set(sr.RenewalProcess(sr.Lifetime.generic()).bounds(sr.T)) == ALWAYS
    assert set(sr.RenewalProcess(sr.Weibull(shape=sympy.Symbol("k", positive=True), scale=1)).bounds(1)) == ALWAYS


def test_bounds_on_moments():
    rate = 2 / WEIBULL.life.mean()
    assert WEIBULL.variance(2) < WEIBULL.bounds(2, of="variance").upper == WEIBULL.function(2)
    assert WEIBULL.moment(2, 2) < WEIBULL.bounds(2, of="moment").upper == pytest.approx(rate + rate**2)
    assert WEIBULL.bounds(2, of="binomial_moment", order=3).upper == pytest.approx(rate**3 / 6)


def test_unlike_laws_are_bounded_only_with_one_mean_and_one_direction():
    def offered(*pairs):
        return list(sr.RenewalProcess([sr.Gamma(shape=k, scale=scale) for k, scale in pairs]).bounds(1))

    assert offered((2, 1), (4, 0.5)) == ["poisson_upper"]
    assert offered((2, 1), (4, 1)) == offered((2, 1), (0.5, 4)) == []
