"""Optima and limits far in a tail, where a law's plain formulas underflow, overflow or cancel."""

import math

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import symrep as sr
from symrep.numerics.evaluate import evaluate

mp = mpmath.MPContext()
mp.dps = 60
NEARLY_FLAT = sr.Weibull(shape=1.00001, scale=1)


def halves(first, second):
    return sr.Mixture([(0.5, first), (0.5, second)])


def agree(found, expected):
    return abs(mp.mpf(found) / expected - 1) < 1e-29


@pytest.mark.parametrize(
    "life",
    [
        sr.Gamma(shape=0.6, scale=2),
        sr.Gamma(shape=3.3, scale=2),
        halves(sr.Gamma(shape=2.5, scale=5), sr.Weibull(shape=3, scale=1)),
        halves(sr.Uniform(upper=9), NEARLY_FLAT),
        halves(sr.Gamma(shape=2, scale=1), sr.Gamma(shape=2.01, scale=1)),
        sr.CompetingRisks([sr.Gamma(shape=2.5, scale=5), sr.Exponential(rate=1)]),
    ],
    ids=repr,
)
def test_far_forms_equal_the_plain_ones(life):
    law = life.law
    plain = law.hazard, law.cumulative_hazard, sr.x * law.hazard - law.cumulative_hazard
    for age in (0.5, 30, 1e40):
        for far, formula in zip(law.far, plain, strict=True):
            assert agree(*(evaluate(each, {sr.x: age, **life.values}, 35) for each in (far, formula)))


@pytest.mark.parametrize(("shape", "repairs"), [("2", 300), ("3", 4000), ("1.001", 10**9)])
def test_a_gamma_unit_that_is_only_repaired(shape, repairs):
    k = mp.mpf(shape)
    expected = 2 * mp.exp(1 + (repairs + mp.loggamma(k)) / (k - 1))  # Since T h - H nears (k - 1)(ln z - 1) - ln Γ(k).
    policy = sr.MinimalRepair(sr.Gamma(shape=shape, scale=2), preventive_cost=repairs, repair_cost=1)
    assert agree(policy.optimum(digits=30).time, expected)
    assert policy.optimum().time == pytest.approx(float(expected), rel=1e-11)


def test_a_search_follows_a_gain_that_still_climbs():
    life = halves(sr.Gamma(shape=2, scale=5), sr.Weibull(shape=3, scale=1))
    best = sr.MinimalRepair(life, preventive_cost=500, repair_cost=1).optimum()
    assert best.time == pytest.approx(10 * math.exp(501), rel=1e-11)


@pytest.mark.parametrize(
    ("life", "cost", "log_time", "rate"),
    [
        # With D the hazard times the cost, T D less the integral of D is worked out by hand, up to terms that vanish.
        (sr.Exponential(rate=1), "2 - 1/(1 + x)", 101, 2),  # ln T - 1
        (sr.Exponential(rate=1), "2 - 1/(1 + x) + exp(-x)", 102, 2),  # ln T - 2
        (sr.Gamma(shape=2, scale=1), "3 + 1/(1 + x)", 50.5, 3),  # 2 ln T - 1
        (sr.Gamma(shape=2, scale=1), "min(x, 3)", (95.5 + 4 * math.log(4)) / 3, 3),  # 3 ln T + 4.5 - 4 ln 4
        (sr.Lifetime.from_hazard("x/(1 + x)"), "1 + exp(-x)", 102 - float(mp.e * mp.e1(1)), 1),  # ln T - 2 + e E1(1)
    ],
    ids=str,
)
def test_a_repair_cost_that_levels_off(life, cost, log_time, rate):
    best = sr.MinimalRepair(life, preventive_cost=100, repair_cost=cost).optimum()
    assert (best.time, best.cost_rate) == pytest.approx((math.exp(log_time), rate), rel=1e-11)


def test_a_fleet_in_which_one_unit_is_only_repaired():
    costs = {"preventive_cost": 300, "failure_cost": 900, "repair_cost": 1}
    life = sr.Gamma(shape=2, scale=1)
    best = sr.MinimalRepair(life, replace_probability=[0, 1], **costs).optimum()
    alone = sr.AgeReplacement(life, preventive_cost=300, failure_cost=900).optimum()
    assert_allclose(best.time, [math.exp(301), alone.time], rtol=1e-11)


@pytest.mark.parametrize(
    ("other", "mean"),
    [
        (sr.Weibull(shape=1.5, scale=1), mp.gamma(mp.mpf(5) / 3)),
        (sr.Gompertz(shape=1, scale=1), mp.e * mp.e1(1)),
        (sr.Uniform(upper=1), 0.5),
    ],
    ids=["weibull", "gompertz", "uniform"],
)
def test_a_mixture_whose_last_part_barely_ages(other, mean):
    k = mp.mpf("1.00001")
    expected = (6 / (k * (mp.gamma(1 + 1 / k) + mean))) ** (1 / (k - 1))  # The hazard times the mean life is 3.
    policy = sr.AgeReplacement(halves(NEARLY_FLAT, other), preventive_cost=1, failure_cost=1.5)
    assert agree(policy.optimum(digits=30).time, expected)
    assert policy.optimum().time == math.inf


def test_an_integral_that_has_died_out_does_not_end_the_search():
    k, delta = mp.mpf("1.001"), mp.mpf("0.1")
    length = mp.quad(lambda t: mp.exp(-delta * t - t**k), [0, 1, 10, 200])
    expected = ((1001 / length - delta) / k) ** 1000
    life = sr.Weibull(shape=1.001, scale=1)
    policy = sr.AgeReplacement(life, preventive_cost=1, failure_cost=1.001, discount_rate=0.1)
    assert abs(mp.mpf(policy.optimum(digits=17).time) / expected - 1) < 1e-16


@pytest.mark.parametrize("p", [0.003, 0.03, 0.6])
def test_repairs_that_crowd_before_the_last_age(p):
    costs = {"preventive_cost": 99, "failure_cost": 108, "repair_cost": "6 + 6*x"}
    policy, length = sr.MinimalRepair(sr.Uniform(upper=2), replace_probability=p, **costs), 2 / (1 + p)
    assert policy.cost_rate(math.inf) == pytest.approx((108 + (1 - p) / p * (6 + 6 * length)) / length, rel=1e-11)
    assert policy.optimum().time < 2


@pytest.mark.parametrize(
    ("other", "cost", "never"),
    [
        (sr.Exponential(rate=0.3), "4 + 2*x", math.inf),
        (sr.LogLogistic(shape=3, scale=1), "4 + 2*x", 6),
        (sr.LogLogistic(shape=3, scale=1), "sqrt(x)", 0),
    ],
)
def test_rising_repair_costs_under_a_hazard_that_dies_out(other, cost, never):
    life = halves(sr.Lognormal(mu=0, sigma=0.04), other)
    assert sr.MinimalRepair(life, preventive_cost=700, repair_cost=cost).cost_rate(math.inf) == never


def test_a_cycle_whose_finite_mean_overflows():
    costs = {"preventive_cost": 1, "failure_cost": 2, "repair_cost": "1 + x"}
    policy = sr.MinimalRepair(sr.Lognormal(mu=0, sigma=1), replace_probability=0.0004, **costs)
    # The repairs cost (1 - p)/p times one more than the cycle's length.
    assert policy.cost_rate(math.inf) == pytest.approx(0.9996 / 0.0004, rel=1e-11)


@pytest.mark.parametrize("steep", [sr.Gompertz(shape=28, scale=0.4), sr.LogLogistic(shape=50, scale=0.4)], ids=repr)
def test_block_replacement_with_a_steep_part_and_a_heavy_tail(steep):
    life = sr.Mixture([(0.6, steep), (0.4, sr.LogLogistic(shape=1.1, scale=0.6))])
    policy = sr.BlockReplacement(life, preventive_cost=1, failure_cost=1000)
    best = policy.optimum()
    assert best.time == math.inf
    assert np.all(policy.cost_rate(np.geomspace(1e-4, 10, 30)) > best.cost_rate)


@pytest.mark.parametrize(
    ("early", "weight", "time", "rate"),
    [  # By NumPy quadrature. The other minima, at 0.719 and 0.480, cost 3.46 and 2.28.
        (1e-5, 0.3, 0.4330797220753055, 2.4636621581887224),
        (4.6e-4, 0.05, 0.652443362670321, 2.1280733451825062),
    ],
)
def test_a_minimum_after_the_density_of_a_steep_part_has_overflowed(early, weight, time, rate):
    """That happens at about a thousand times its scale: before both minima, or between them."""
    parts = [(0.001, 100, early), (weight, 20, 0.5), (0.999 - weight, 6, 1)]
    life = sr.Mixture([(share, sr.Weibull(shape=shape, scale=scale)) for share, shape, scale in parts])
    best = sr.MinimalRepair(life, preventive_cost=1, repair_cost=3).optimum()
    assert_allclose([best.time, best.cost_rate], [time, rate], rtol=1e-11)
