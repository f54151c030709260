import math
import pickle

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import symrep as sr

COSTS = {"preventive_cost": 1, "failure_cost": 5}
TWO_HUMPS = sr.Mixture([(0.3, sr.Weibull(shape=8, scale=10)), (0.7, sr.Weibull(shape=5, scale=50))])
CASES = {
    "weibull": (sr.AgeReplacement, sr.Weibull(shape=2.5, scale=1000), {}),
    "gamma": (sr.AgeReplacement, sr.Gamma(shape=3, scale=2e-9), {}),
    "lognormal": (sr.AgeReplacement, sr.Lognormal(mu=0, sigma=0.4), {}),
    "log-logistic": (sr.AgeReplacement, sr.LogLogistic(shape=4, scale=1e12), {}),
    "gompertz": (sr.AgeReplacement, sr.Gompertz(shape=0.01, scale=16), {}),
    "uniform": (sr.AgeReplacement, sr.Uniform(upper=4), {}),
    "mixture": (sr.AgeReplacement, TWO_HUMPS, {}),
    "discounted": (sr.AgeReplacement, sr.Weibull(shape=3, scale=60), {"discount_rate": 0.04}),
    "one cycle": (sr.OneCycleAgeReplacement, sr.Weibull(shape=2, scale=3), {}),
    "never": (sr.AgeReplacement, sr.Weibull(shape=0.8, scale=3), {}),
    "never, heavy tail": (sr.AgeReplacement, sr.LogLogistic(shape=1.5, scale=3), {}),
    "never, discounted": (sr.AgeReplacement, sr.Exponential(rate=2), {"discount_rate": 0.1}),
}


@pytest.mark.parametrize("case", CASES)
def test_sensitivities_agree_with_moving_each_parameter(case):
    kind, life, extra = CASES[case]
    own = COSTS | extra
    policy = kind(life, **own)
    best, found = policy.optimum(), policy.sensitivities()
    assert set(found.time) == {*own, *life.parameters}
    for name, value in (own | dict(life.parameters)).items():
        step = 1e-5 * (value or 1)
        low, high = (
            (kind(life, **own | {name: v}) if name in own else kind(life.with_parameters(**{name: v}), **own)).optimum()
            for v in (value - step, value + step)
        )
        time = 0 if best.time == math.inf else (high.time - low.time) / 2
        cost = (high.cost_rate - low.cost_rate) / 2
        assert found.time[name] * step / best.time == pytest.approx(time / best.time, abs=1e-12)
        assert found.cost_rate[name] * step / best.cost_rate == pytest.approx(cost / best.cost_rate, abs=1e-12)
        assert found.cost_elasticity[name] == pytest.approx(cost / step * value / best.cost_rate, abs=1e-7)


@given(st.floats(1.3, 20), st.floats(1.5, 1000), st.integers(-9, 12))
def test_elasticities_respect_the_units_of_time_and_money(shape, cost, power):
    policy = sr.AgeReplacement(sr.Weibull(shape=shape, scale=10.0**power), preventive_cost=1, failure_cost=cost)
    found = policy.sensitivities()
    time, rate = found.time_elasticity, found.cost_elasticity
    assert (time["scale"], rate["scale"]) == pytest.approx((1, -1), 1e-9)
    assert time["preventive_cost"] == pytest.approx(-time["failure_cost"], 1e-9)
    assert rate["preventive_cost"] + rate["failure_cost"] == pytest.approx(1, 1e-9)


def test_digits_agree_with_the_derivative_of_a_closed_form():
    found = sr.OneCycleAgeReplacement(sr.Weibull(shape=3, scale=2), **COSTS).sensitivities(digits=30)
    with mpmath.workdps(50):
        expected = mpmath.diff(lambda k: 2 * (4 * k) ** (-1 / k), 3)
        assert abs(found.time["shape"] / expected - 1) < 1e-30
        assert abs(3 * found.time_elasticity["failure_cost"] + 1.25) < 1e-29


def test_symbols_give_expressions_in_the_best_time():
    cost = sympy.Symbol("c", positive=True)
    found = sr.OneCycleAgeReplacement(
        sr.Weibull(shape=2, scale=1), preventive_cost=1, failure_cost=cost
    ).sensitivities()
    root = 1 / sympy.sqrt(2 * (cost - 1))
    assert (found.time["failure_cost"].subs(sr.T, root) - root.diff(cost)).subs(cost, 7).simplify() == 0


def test_an_optimum_on_a_jump_moves_with_the_jump_alone():
    life = sr.Lifetime.from_hazard("0.01 if x < 5 else 1")
    found = sr.AgeReplacement(life, **COSTS).sensitivities()
    assert found.time == {"preventive_cost": 0, "failure_cost": 0}
    assert found.cost_rate["preventive_cost"] == pytest.approx(0.01 / math.expm1(0.05), 1e-8)


def test_arrays_broadcast_and_never_disturbs_no_other_entry():
    policy = sr.AgeReplacement(sr.Weibull(shape=[0.5, 2.5], scale=10), preventive_cost=1, failure_cost=[[5], [3]])
    single = sr.AgeReplacement(sr.Weibull(shape=2.5, scale=10), preventive_cost=1, failure_cost=3)
    slopes, near = pickle.loads(pickle.dumps(policy.sensitivities())).time["shape"], policy.near_optimal()
    assert slopes[1].tolist() == pytest.approx([0, single.sensitivities().time["shape"]])
    assert (near.lower[1, 1], near.upper[1, 1]) == pytest.approx(single.near_optimal())
    assert near.upper[:, 0].tolist() == [math.inf, math.inf]


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("within", [1e-6, 0.05, 0.9])
def test_the_near_optimal_range_ends_where_the_cost_first_reaches_the_level(case, within):
    kind, life, extra = CASES[case]
    policy = kind(life, **COSTS, **extra)
    best, (lower, upper) = policy.optimum(), policy.near_optimal(within)
    level = best.cost_rate * (1 + within)
    assert lower < best.time <= upper
    assert policy.cost_rate(lower) == pytest.approx(level, rel=1e-10, abs=0)
    assert upper == math.inf or policy.cost_rate(upper) == pytest.approx(level, rel=1e-10, abs=0)
    assert policy.cost_rate(np.geomspace(lower, min(upper, 30 * lower), 50)).max() <= level * (1 + 1e-10)


def test_the_near_optimal_range_of_the_uniform_law_solves_a_quadratic():
    # The cost is (1 + T) / (T - T**2/8), least at T = 2, where it is 2.
    assert sr.AgeReplacement(sr.Uniform(upper=4), **COSTS).near_optimal(0.05) == pytest.approx((4 / 3, 20 / 7), 1e-12)


def test_the_range_stops_at_a_hump_although_the_cost_comes_down_again():
    humped = sr.AgeReplacement(sr.Lognormal(mu=0, sigma=1), preventive_cost=1, failure_cost=20)
    best, level = humped.optimum(), humped.cost_rate(math.inf) * 1.001
    assert best.time < humped.near_optimal(level / best.cost_rate - 1).upper < math.inf


def test_no_time_is_near_a_cost_of_zero():
    assert sr.AgeReplacement(sr.LogLogistic(shape=0.5, scale=3), **COSTS).near_optimal() == (math.inf, math.inf)


@pytest.mark.parametrize("within", [5, 0, -0.1, "wide", sympy.Symbol("w")])
def test_within_must_be_a_share(within):
    with pytest.raises(sr.InputError, match="within is"):
        sr.AgeReplacement(sr.Uniform(upper=4), **COSTS).near_optimal(within)
