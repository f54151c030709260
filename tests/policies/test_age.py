"""Expected values are from quadrature and root finding in mpmath, from closed forms, or from the paper."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import symrep as sr
from symrep.lifetimes.generic import Cdf, Hazard

TWO_MODES = sr.Mixture([(0.2, sr.Weibull(shape=6, scale=10)), (0.8, sr.Weibull(shape=6, scale=50))])
BATHTUB = sr.Lifetime.from_hazard("0.05/sqrt(x) + 0.003*x**2")
cp, cf, k, theta = sympy.symbols("c_p c_f k theta", positive=True)


def age(life, failure_cost, preventive_cost=1, **more):
    return sr.AgeReplacement(life, preventive_cost=preventive_cost, failure_cost=failure_cost, **more)


def one_cycle(life, failure_cost, preventive_cost=1):
    return sr.OneCycleAgeReplacement(life, preventive_cost=preventive_cost, failure_cost=failure_cost)


def weibull(shape, scale=1):
    return sr.Weibull(shape=shape, scale=scale)


KNOWN = [
    (age(weibull(2.5, 1000), 5), "493.04695759663410229160475356651", "0.0034620427387892685717856061405056"),
    (age(weibull(1.1, 100), 3), "3177.6529467398869140862695321369", "0.031090902378875106911656007396425"),
    (age(weibull(40, 40), 1.1), "38.664826142757493555201594485953", "0.026606438515642467904300090817062"),
    (age(weibull(2, 100), 1e8), "0.010000000058333333840972227100943", "199.9999991666666651527777738244"),
    (age(weibull(0.8, 100), 10), "inf", "0.08826101210566698059518257279626"),
    (age(sr.Gamma(shape=2, scale=10), 1.9), "inf", "0.095"),
    (age(sr.Gamma(shape=2, scale=10), 5), "13.051617731059627155399284846127", "0.2264763867478844545590573110013"),
    (age(sr.Lognormal(mu=3, sigma=0.8), 8), "7.4222686837920840594715911268192", "0.2427263783977323621565514831638"),
    (age(TWO_MODES, 3), "37.011276974157194958117938848916", "0.053337366344407283496161061469138"),
    (age(TWO_MODES, 30), "5.735370886764595012905498999244", "0.20993877858549371677451403718298"),
    (age(BATHTUB, 5), "5.9719734393848665100628714863679", "0.50981462649475949971881685933975"),
    (age(sr.Uniform(upper=1), 5), "0.5", "8"),
    (age(sr.Lifetime.from_survival("1 if x < 2 else exp(2 - x)"), 5), "2", "0.5"),
    (
        age(weibull(3, 60), 8, discount_rate=0.04),
        "28.433053371831759627292165809788",
        "0.038598189837750468996344719861968",
    ),
    (one_cycle(weibull(3), 50), "0.18947891466173294569831085655947", "7.9272096602778519301600467956584"),
    (
        one_cycle(sr.Lognormal(mu=3, sigma=0.4), 9, 2),
        "10.526079435414555950162256098419",
        "0.23433260683523979355520060337958",
    ),
]


@pytest.mark.parametrize(("policy", "time", "cost"), KNOWN, ids=range(len(KNOWN)))
def test_known_optimum(policy, time, cost):
    for options, tolerance in (({}, 1e-11), ({"digits": 30}, 1e-29)):
        best = policy.optimum(**options)
        with mpmath.workdps(50):
            for got, expected in ((best.time, mpmath.mpf(time)), (best.cost_rate, mpmath.mpf(cost))):
                assert got == expected or abs(got / expected - 1) < tolerance
    assert pickle.loads(pickle.dumps(policy)).optimum().time == pickle.loads(pickle.dumps(policy.optimum())).time


def test_the_generic_law_gives_the_papers_formulas():
    """Coolen-Schrijner and Coolen's (3), (4) and (11); the ledger checks (10) too."""
    T, x, life = sr.T, sr.x, sr.Lifetime.generic()
    worked = sympy.Integral(1 - Cdf(x), (x, 0, T))
    assert sympy.cancel(age(life, cf, cp).cost_expr - (cp * (1 - Cdf(T)) + cf * Cdf(T)) / worked) == 0
    assert age(life, cf, cp).condition.args == (Hazard(T) * worked - Cdf(T), cp / (cf - cp))
    assert one_cycle(life, cf, cp).condition.args == (T * Hazard(T), cp / (cf - cp))


def test_discounting_vanishes_symbolically_at_rate_zero():
    rate, life = sympy.Symbol("r", positive=True), sr.Lifetime.generic()
    at_zero = age(life, cf, cp, discount_rate=rate).cost_expr.subs(rate, 0)
    failed = sympy.Integral(life.pdf(sr.x), (sr.x, 0, sr.T))
    assert at_zero.has(failed)
    assert sympy.cancel(at_zero.xreplace({failed: life.cdf(sr.T)}) - age(life, cf, cp).cost_expr) == 0


def test_net_present_value_agrees_with_simulation():
    policy, rng = age(weibull(3, 60), 8, discount_rate=0.04), np.random.default_rng(0)
    lives = 60 * rng.weibull(3, (40_000, 20))
    values = (np.where(lives < 30, 8, 1) * np.exp(-0.04 * np.minimum(lives, 30).cumsum(axis=1))).sum(axis=1)
    assert abs(policy.net_present_value(30) - values.mean()) < 4 * values.std() / 200
    with pytest.raises(sr.InputError, match="discount_rate is 0"):
        age(weibull(3), 8).net_present_value(1)


def test_symbols_give_closed_forms_and_conditions():
    assert one_cycle(weibull(k, theta), cf, cp).optimum().time == theta * (cp / (k * (cf - cp))) ** (1 / k)
    assert age(sr.Uniform(upper=theta), 5).optimum().time == theta / 2
    assert age(sr.Exponential(rate=k), cf, cp).optimum().time is sympy.oo
    exists = age(sr.Gamma(shape=k, scale=theta), cf, cp).existence
    assert [bool(exists.subs({k: 2, cp: 1, cf: value})) for value in (0.5, 1.9, 2, 2.1)] == [False, False, False, True]
    with pytest.raises(sr.InputError, match="no closed form"):
        age(weibull(k), 5).optimum()


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        (age(weibull(3), 1), "A failure costs no more"),
        (one_cycle(weibull(3), 0.5), "A failure costs no more"),
        (age(weibull(1), 9), "is constant"),
        (age(sr.Gamma(shape=2, scale=1), 2), "never far enough"),
        (age(sr.Lognormal(mu=0, sigma=0.8), 5), "costs less"),
        (age(sr.Lognormal(mu=0, sigma=2), 5), "top is too low"),
        (age(sr.LogLogistic(shape=0.9, scale=1), 5), "never rises"),
        (age(weibull(1.0001), 2), "beyond the largest double"),
    ],
)
def test_never_has_its_reason(policy, words):
    best = policy.optimum()
    assert (best.time, best.cost_rate, best.saving) == (math.inf, policy.cost_rate(math.inf), 0)
    assert words in best.reason


def test_reason_tells_a_theorem_from_a_search():
    assert "by theorem" in age(BATHTUB, 5).optimum().reason
    assert "numerical search" in age(TWO_MODES, 5).optimum().reason


def test_digits_reach_beyond_the_range_of_doubles():
    with mpmath.workdps(40):
        shape = mpmath.mpf("1.0001")
        expected = (2 / (shape * mpmath.gamma(1 + 1 / shape))) ** 10_000
        assert abs(age(weibull(1.0001), 2).optimum(digits=25).time / expected - 1) < 1e-24


def test_a_root_where_the_slope_is_lost_in_rounding():
    # For shape 2 the condition is (T - 1 + exp(-T)) / (T + 1) = 1 / (c_f - 1).
    policy = age(sr.Gamma(shape=2, scale=1), "2.00000000000000000001")
    assert policy.optimum().time == pytest.approx(2e20, rel=1e-11)
    with mpmath.workdps(40):
        assert abs(policy.optimum(digits=30).time - (2 * 10**20 + 1)) < 1e-9


def test_near_optimal_range_of_a_law_too_narrow_for_doubles():
    policy = age(weibull(4e6), 10)
    costs = policy.cost_rate(list(policy.near_optimal(0.05)))
    assert costs == pytest.approx(1.05 * policy.optimum().cost_rate, rel=1e-6)


def test_a_thousand_digits():
    best = one_cycle(weibull(2.5, 40), 5).optimum(digits=1000)
    with mpmath.workdps(1010):
        assert abs(best.time / (40 * mpmath.mpf("0.1") ** mpmath.mpf("0.4")) - 1) < mpmath.mpf(10) ** -1000
    with mpmath.workdps(260):
        never = 5 / (40 * mpmath.gamma(mpmath.mpf("1.4")))
        assert abs(age(weibull(2.5, 40), 5).cost_rate(math.inf, digits=250) / never - 1) < mpmath.mpf(10) ** -250


@pytest.mark.parametrize(
    "life", [weibull([[0.8], [1], [1.02], [3]]), sr.Lognormal(mu=0, sigma=[[0.1], [0.8], [2]]), TWO_MODES], ids=repr
)
def test_entries_of_an_array_do_not_disturb_each_other(life):
    costs = np.array([0.5, 1, 1.01, 3, 5, 30, 1e9])
    best = age(life, costs).optimum()
    for index in np.ndindex(best.time.shape):
        single = {n: np.broadcast_to(v, best.time.shape)[index] for n, v in life.parameters.items()}
        alone = age(life.with_parameters(**single), costs[index[-1]]).optimum()
        assert (best.time[index], best.cost_rate[index]) == pytest.approx((alone.time, alone.cost_rate), rel=1e-11)
        assert best.reason[index] == alone.reason


@pytest.mark.parametrize("shape", [2.5, 1.01, np.linspace(1.5, 9, 5000)], ids=["shared", "flat", "each"])
def test_a_fleet_agrees_with_thirty_digits(shape):
    costs = np.geomspace(1.5, 1e6, 5000)
    best = age(weibull(shape, 40), costs).optimum()
    for i in range(0, 5000, 499):
        exact = age(weibull(np.broadcast_to(shape, 5000)[i], 40), costs[i]).optimum(digits=30)
        assert (best.time[i], best.cost_rate[i]) == pytest.approx(
            (float(exact.time), float(exact.cost_rate)), rel=1e-11
        )


def test_a_fleet_of_several_blocks():
    costs = np.tile([0.5, 5, 10], 100_001)
    best = age(weibull(2), costs).optimum()
    alone = age(weibull(2), costs[:3]).optimum()
    for field in ("time", "cost_rate", "saving"):
        np.testing.assert_allclose(getattr(best, field), np.tile(getattr(alone, field), 100_001), rtol=1e-11)
    assert list(best.reason[-3:]) == list(alone.reason)
    assert best.time[-1] == pytest.approx(0.33645119125538827, rel=1e-11)


FAMILIES = st.sampled_from([sr.Weibull, sr.Gamma, sr.LogLogistic])
SHAPES, RATIOS = st.integers(105, 2000).map(lambda n: n / 100), st.integers(101, 100_000).map(lambda n: n / 100)
POLICIES = st.sampled_from([age, one_cycle])


@given(POLICIES, FAMILIES, SHAPES, RATIOS, st.integers(-30, 40), st.integers(-30, 40))
def test_rescaling_time_or_money_rescales_the_answer(policy, family, shape, ratio, time_power, money_power):
    unit, money = 2.0**time_power, 2.0**money_power
    plain = policy(family(shape=shape, scale=1), ratio).optimum()
    scaled = policy(family(shape=shape, scale=unit), ratio * money, money).optimum()
    assert scaled.time == pytest.approx(plain.time * unit, rel=1e-11, abs=0)
    assert scaled.cost_rate == pytest.approx(plain.cost_rate * money / unit, rel=1e-11, abs=0)


@given(POLICIES, FAMILIES, SHAPES, RATIOS)
def test_no_time_is_cheaper_and_doubles_agree_with_digits(policy, family, shape, ratio):
    built = policy(family(shape=shape, scale=3), ratio)
    best, exact = built.optimum(), built.optimum(digits=30)
    assert built.cost_rate(np.r_[np.geomspace(1e-3, 300, 200), math.inf]).min() >= best.cost_rate * (1 - 1e-11)
    assert (best.time, best.cost_rate) == pytest.approx((float(exact.time), float(exact.cost_rate)), rel=1e-11)
    assert best.saving == pytest.approx(float(exact.saving), abs=1e-11)


def test_a_narrow_spike_of_hazard_is_not_stepped_over():
    best = age(sr.Mixture([(0.9, sr.Lognormal(mu=1, sigma=1e-4)), (0.1, sr.Exponential(rate=0.1))]), 20).optimum()
    assert math.e * (1 - 1e-3) < best.time < math.e


def test_threads_at_different_precisions():
    policy, before = age(sr.Gamma(shape=2.5, scale=10), 5), mpmath.mp.prec
    precisions = [20, 150, 35, 80] * 4
    expected = {digits: policy.optimum(digits=digits).time for digits in set(precisions)}
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda d: policy.optimum(digits=d).time, precisions)) == [expected[d] for d in precisions]
    assert mpmath.mp.prec == before


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: age("weibull", 5), "life is 'weibull'"),
        (lambda: age(weibull(2), 5, 0), "preventive_cost is 0"),
        (lambda: age(weibull(2), -5), "failure_cost is -5"),
        (lambda: age(weibull(2), 5, discount_rate=-1), "discount_rate is -1"),
        (lambda: age(weibull([2, 3]), [5, 6, 7]), "do not broadcast"),
        (lambda: age(weibull(2), 5).cost_rate(0), "time is 0"),
        (lambda: age(weibull(2), 5).optimum(digits=0), "digits is 0"),
        (lambda: age(weibull(2), [5, 6]).plot(), "failure_cost is an array"),
        (lambda: one_cycle(sr.Exponential(rate=1), 5), r"E\(1/X\) is infinite"),
        (lambda: one_cycle(weibull([2, 1]), 5), "at index 1"),
        (lambda: one_cycle(BATHTUB, 5), r"E\(1/X\) is infinite"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(sr.InputError, match=message):
        build()


def test_plot_shows_the_curve_the_optimum_and_never():
    from symrep.plots.canvas import offscreen_axes

    ax = offscreen_axes()
    assert age(sr.Uniform(upper=1), 5).plot(ax) is ax
    curve, optimum, never = ax.lines
    assert min(curve.get_ydata()) == pytest.approx(8)
    assert list(optimum.get_xydata()[0]) == pytest.approx([0.5, 8])
    assert never.get_ydata()[0] == pytest.approx(10)
