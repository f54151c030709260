import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial

import mpmath
import numpy as np
import pytest
import sympy

import symrep as sr
from symrep.symbolic.rendering import plain_text

PAPER = [4, 6, 10, 11, 15]
BEARINGS = [17.88, 28.92, 33.0, 41.52, 42.12, 45.6, 48.48, 51.84, 51.96, 54.12, 55.56, 67.8, 68.64, 68.64, 68.88]
BEARINGS += [84.12, 93.12, 98.64, 105.12, 105.84, 127.92, 128.04, 173.4]
CENSORED = sr.LifetimeData([12, 19, 25, 25, 31, 34, 40, 44, 47, 58], failed=[0, 1, 1, 0, 1, 0, 1, 1, 0, 1])
ONE, UPPER, LOWER = sr.NPIOneCycle, partial(sr.NPIRenewal, bound="upper"), partial(sr.NPIRenewal, bound="lower")
COSTS = {"preventive_cost": 1, "failure_cost": 10}
every_kind = pytest.mark.parametrize("kind", [ONE, UPPER, LOWER], ids=["one", "upper", "lower"])

REFERENCE = [
    (ONE, PAPER, 1, 10, "2.1529972896632894364082066399732", "1.0312124347343267145134400933718"),
    (ONE, BEARINGS, 1, 10, "27.18", "0.09900833426205581486833594196597"),
    (ONE, BEARINGS, 1, 3, "41.52", "0.04769837659171453387158387172682"),
    (ONE, [5, 5, 5, 9, 9, 14], 2, 3, "9", "0.5221750197707035592379528004017"),
    (UPPER, PAPER, 1, 10, "4", "0.75"),
    (LOWER, PAPER, 1, 10, "4", "0.25"),
    (UPPER, BEARINGS, 1, 3, "41.52", "0.035157108327840035157108327840035"),
    (LOWER, BEARINGS, 1, 3, "41.52", "0.031521876182070356827638381036439"),
    (UPPER, CENSORED, 1, 4, "25", "0.072697232548533663775299463031805"),
    (LOWER, CENSORED, 1, 4, "19", "0.052631578947368421052631578947368"),
]


def agree(value, expected, tolerance):
    with mpmath.workdps(1200):
        return abs(mpmath.mpf(value) / mpmath.mpf(expected) - 1) <= tolerance


@pytest.mark.parametrize(("kind", "data", "preventive", "failure", "time", "cost"), REFERENCE)
def test_reference_optima_in_doubles_digits_and_balls(kind, data, preventive, failure, time, cost):
    policy = kind(data, preventive_cost=preventive, failure_cost=failure)
    best, precise, certificate = policy.optimum(), policy.optimum(digits=32), policy.certify(digits=35)
    assert certificate.is_global
    for field, expected in (("time", time), ("cost_rate", cost)):
        enclosure = getattr(certificate, field)
        assert agree(getattr(best, field), expected, 1e-14)
        for value in (getattr(precise, field), enclosure.lower, enclosure.upper):
            assert agree(value, expected, 1e-31)
        assert agree(enclosure.lower, enclosure.upper, 1e-35)


def test_local_optima_are_the_papers_table_1():
    policy = ONE(PAPER, **COSTS, upper_bound=25)
    printed = [(0, 4, 2.153, 1.0312), (4, 6, 4, 1.1561), (6, 10, 6, 1.3968), (10, 11, 10, 1.5485)]
    printed += [(11, 15, 11, 1.6877), (15, 25, 15, 1.7977)]
    for table in (policy.local_optima(), policy.local_optima(digits=25)):
        assert np.array(table.rows, float) == pytest.approx(np.array(printed), abs=5e-5)
    assert len(ONE([5, 5, 9], **COSTS).local_optima()) == 2


def test_a_thousand_digits_lie_in_their_enclosure():
    policy = ONE(PAPER, **COSTS)
    best, certificate = policy.optimum(digits=1000), policy.certify(digits=1010)
    assert agree(best.time, certificate.time.lower, mpmath.mpf("1e-1000"))
    assert agree(best.cost_rate, certificate.cost_rate.lower, mpmath.mpf("1e-1000"))
    assert mpmath.mp.dps == 15


def test_a_single_observation():
    # exp(-z) (1 + z) = 1/2 at z = 1.67834699001666; the optimum is then the paper's (27).
    assert ONE([7], **COSTS).optimum().time == pytest.approx((1 + 37**0.5) / 18 * 7 / 1.67834699001666, rel=1e-13)
    assert UPPER([7], **COSTS).optimum().cost_rate == pytest.approx(5.5 / 3.5)
    assert "largest observation" in LOWER([7], **COSTS).optimum().reason


@every_kind
def test_ties_are_the_limit_of_pulling_values_apart(kind):
    tied, apart = [9, 5, 5, 14, 9, 5], [9, 5, 5 + 1e-9, 14, 9 + 1e-9, 5 + 2e-9]
    ages = [3, 5, 7, 9, 12, 14, math.inf]
    assert kind(tied, **COSTS).cost_rate(ages) == pytest.approx(kind(apart, **COSTS).cost_rate(ages), rel=1e-8)


@every_kind
@pytest.mark.parametrize("failure", [1, 0.5])
def test_never_when_a_failure_costs_no_more(kind, failure):
    policy = kind(CENSORED, preventive_cost=1, failure_cost=failure, upper_bound=70)
    for best in (policy.optimum(), policy.optimum(digits=20)):
        assert (best.time, best.saving) == (math.inf, 0)
        assert float(best.cost_rate) == pytest.approx(policy.cost_rate(math.inf))
    assert best.cost_rate <= policy.cost_rate(np.linspace(1, 80, 80)).min() * (1 + 1e-14)
    certificate = policy.certify()
    assert certificate.time.lower == math.inf
    assert float(certificate.cost_rate) == pytest.approx(float(best.cost_rate))


def test_the_lower_cost_can_be_least_at_the_upper_bound():
    best = LOWER(PAPER, **COSTS, upper_bound=1000).optimum()
    assert (best.time, best.cost_rate) == (1000, pytest.approx(8.5 / (1046 / 6)))
    assert "infimum" in best.reason
    assert "beyond every observation" in best.reason


@pytest.mark.parametrize("scale", [1, 0.1, 0.7, 3.3])
def test_of_times_that_cost_exactly_the_same_the_earliest_wins(scale):
    # Just before 1 the cost is 1; just before 2.5 it is (2/3 + 4/3) / 2.
    policy = LOWER([Fraction(str(scale)), Fraction(str(scale)) * 5 / 2], preventive_cost=1, failure_cost=4)
    certificate = policy.certify()
    assert policy.optimum().time == float(policy.optimum(digits=30).time) == scale
    assert scale in certificate.time
    assert certificate.is_global
    assert "exactly the same" in certificate.reason


def test_a_difference_beyond_doubles_decides():
    policy = LOWER([1, "2.50000000000000000000000001"], preventive_cost=1, failure_cost=4)
    assert policy.optimum().time == 2.5
    assert "2.50000000000000000000000001" in policy.certify().time


@pytest.mark.parametrize("digits", range(18, 26))
def test_a_many_digit_time_falls_on_the_cheap_side_of_a_jump(digits):
    policy = UPPER(BEARINGS, **COSTS)
    best = policy.optimum(digits=digits)
    assert agree(policy.cost_rate(best.time, digits=digits), best.cost_rate, 10.0**-digits)
    assert agree(policy.cost_rate(best.time), best.cost_rate, 1e-14)


def test_an_age_inside_a_narrow_interval_keeps_its_digits():
    assert ONE([1, 5.1, 5.1000000004], **COSTS).sf(5.1000000001) == pytest.approx(0.4375, rel=1e-12)


@every_kind
@pytest.mark.parametrize(("time_unit", "money"), [(1e-200, 1e-200), (1e200, 1e250)])
def test_extreme_units(kind, time_unit, money):
    plain = kind(PAPER, **COSTS).optimum()
    best = kind(np.array(PAPER) * time_unit, preventive_cost=money, failure_cost=10 * money).optimum()
    assert (best.time / time_unit, best.cost_rate * (time_unit / money)) == pytest.approx((plain.time, plain.cost_rate))


def test_neighbours_whose_ratio_overflows():
    policy = ONE([1e-300, 1e300, 2e300], **COSTS)
    # Nearly all of the cost is the first interval's, so the later rows come to the cost of never replacing.
    assert [row[-1] for row in policy.local_optima()][1:] == pytest.approx([policy.cost_rate(math.inf)] * 2)
    assert policy.optimum().time * 1e300 == pytest.approx(ONE([1, 5, 6], **COSTS).optimum().time)


@every_kind
@pytest.mark.parametrize("digits", [None, 20])
def test_arrays_broadcast(kind, digits):
    failures, bounds = np.array([0.5, 3, 10]), np.array([[60], [900]])
    policy = kind(CENSORED, preventive_cost="1", failure_cost=failures, upper_bound=bounds)
    best, rates = policy.optimum(digits=digits), policy.cost_rate([20, 59, 70], digits=digits)
    for row, column in np.ndindex(2, 3):
        single = kind(CENSORED, preventive_cost=1, failure_cost=failures[column], upper_bound=bounds[row, 0])
        for field, value in vars(single.optimum(digits=digits)).items():
            assert value is None or getattr(best, field)[row, column] == value
        assert rates[row, column] == single.cost_rate([20, 59, 70][column], digits=digits)
    assert kind(PAPER, **COSTS).cost_rate([], digits=digits).shape == (0,)
    assert kind(PAPER, preventive_cost=[], failure_cost=2).optimum(digits=digits).time.shape == (0,)


def test_symbolic_observations_give_lemma_1():
    a, b, r, cp, cf = sympy.symbols("a b r c_1 c_2", positive=True)
    cost = ONE([a, b], preventive_cost=cp, failure_cost=cf, upper_bound=r).cost_expr
    T, log = sr.T, sympy.log
    alpha = -(1 + sympy.LambertW(-2 / (3 * sympy.E), -1)) / a
    inner = cf * ((log(b) - log(a)) / (b - a) + (log(T) - log(b)) / (r - b)) + cp / T * (r - T) / (r - b)
    assert [branch.cond for branch in cost.args] == [*(sympy.Le(T, end) for end in (a, b, r)), True]
    assert sympy.cancel(cost.args[2].expr - cf * alpha * (1 - sympy.exp(-alpha * a)) - inner / 3) == 0


def test_symbols_in_give_expressions_out():
    k = sympy.Symbol("k", positive=True)
    policy = UPPER(PAPER, preventive_cost=1, failure_cost=k)
    assert sympy.expand(policy.cost_rate(4) - (5 + k) / 20) == 0
    assert policy.cost_rate(math.inf) == 3 * k / 23
    assert UPPER(PAPER, **COSTS).cost_rate(k).subs(k, 4) == sympy.Rational(3, 4)
    assert [bound.subs(k, 99) for bound in policy.survival_bounds(k)] == [0, sympy.Rational(1, 6)]


def test_the_condition_holds_at_an_optimum_inside_an_interval():
    slope = ONE(BEARINGS, **COSTS).condition.lhs
    assert slope.subs(sr.T, sympy.Rational("27.18")) == 0
    assert slope.subs(sr.T, 27) < 0 < slope.subs(sr.T, 28)


def test_survival_bounds():
    policy = ONE(PAPER, **COSTS)
    lower, upper = policy.survival_bounds([0, 1, 4, 5, 15, 99, math.inf])
    assert (6 * lower, 6 * upper) == (pytest.approx([6, 5, 5, 4, 1, 0, 0]), pytest.approx([6, 6, 5, 5, 1, 1, 0]))
    assert policy.survival_bounds(0) == (1, 1)
    assert ONE(PAPER, **COSTS, upper_bound=25).survival_bounds(25) == (0, 0)
    assert UPPER(CENSORED, **COSTS).survival_bounds(20) == pytest.approx((0.8, 0.9))


@every_kind
def test_adaptive_replacement_equals_starting_afresh(kind):
    policy = kind(PAPER, **COSTS, upper_bound=25)
    planned = policy.optimum().time
    later = policy.with_observation(planned, failed=False).with_observation("1.5")
    afresh = kind(sr.LifetimeData([*PAPER, planned, 1.5], [1] * 5 + [0, 1]), **COSTS, upper_bound=25)
    assert vars(later.optimum()) == vars(afresh.optimum())
    assert len(policy.data) == 5


def test_a_unit_that_lasted_moves_the_next_age_up_and_an_early_failure_moves_it_down():
    policy = ONE(PAPER, **COSTS)
    age = policy.optimum().time
    assert policy.with_observation(1).optimum().time < age < policy.with_observation(age, failed=False).optimum().time


@every_kind
def test_pickles_and_threads(kind):
    policy = kind(CENSORED, **COSTS)
    expected = [policy.optimum(digits=digits).cost_rate for digits in (20, 90, 40, 200)]
    copy = pickle.loads(pickle.dumps(policy))
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda digits: copy.optimum(digits=digits), (20, 90, 40, 200)))
    assert [pickle.loads(pickle.dumps(best)).cost_rate for best in results] == expected
    assert pickle.loads(pickle.dumps(policy.certify())) == copy.certify()


def test_derivations():
    formulas = [plain_text(formula) for step in ONE(PAPER, **COSTS).derivation() for formula in step.formulas]
    assert "p_j = 1/(n + 1)" in formulas
    assert "own assumption" in ONE(CENSORED, **COSTS).derivation().markdown()
    assert "own assumption" not in ONE(PAPER, **COSTS).derivation().markdown()
    assert "just before" in LOWER(CENSORED, **COSTS).derivation().latex()


def test_plots():
    from symrep.plots.canvas import offscreen_axes

    ax = offscreen_axes()
    assert UPPER(PAPER, **COSTS).plot(ax) is ax
    curve, optimum, never = ax.lines
    assert optimum.get_xydata().tolist() == [[4, pytest.approx(0.75)]]
    assert min(curve.get_ydata()) == pytest.approx(0.75)
    assert never.get_ydata()[0] == pytest.approx(60 / 46)
    upper, lower, marks = ONE(CENSORED, **COSTS).plot_survival(offscreen_axes()).lines
    assert np.interp(20, *upper.get_data()) == pytest.approx(0.9)
    assert np.interp(20, *lower.get_data()) == pytest.approx(0.8)
    assert marks.get_xdata().tolist() == [12, 25, 34, 47]


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: ONE([], **COSTS), "empty"),
        (lambda: ONE([1, -2], **COSTS), r"times\[1\]"),
        (lambda: ONE(sr.LifetimeData([5, 6], entry=[1, 0]), **COSTS), "left-truncated.*fit"),
        (lambda: ONE(PAPER, preventive_cost=0, failure_cost=1), "preventive_cost is 0"),
        (lambda: ONE(PAPER, preventive_cost=[1, 2], failure_cost=[3, 4, 5]), "do not broadcast"),
        (lambda: ONE(PAPER, **COSTS, upper_bound=15), "upper_bound is 15.*largest observation, 15"),
        (lambda: ONE(PAPER, **COSTS, upper_bound=25).with_observation(30), "upper_bound is 25"),
        (lambda: sr.NPIRenewal(PAPER, **COSTS, bound="both"), "bound is 'both'"),
        (lambda: ONE(PAPER, **COSTS).cost_rate([3, 16]), "time is 16.*upper_bound"),
        (lambda: LOWER(PAPER, **COSTS).cost_rate("15.00000000000000000001"), "upper_bound"),
        (lambda: ONE(PAPER, **COSTS).cost_rate(0), "time is 0"),
        (lambda: ONE(PAPER, **COSTS).optimum(digits=0), "digits"),
        (lambda: ONE([sr.x, 2 * sr.x], **COSTS).optimum(), "needs numbers"),
        (lambda: ONE([2 * sr.x, sr.x], **COSTS), "increasing order"),
        (lambda: ONE(PAPER, preventive_cost=1, failure_cost=[2, 3]).certify(), "single numbers"),
        (lambda: ONE(PAPER, preventive_cost=1, failure_cost=[2, 3]).cost_expr, "array"),
        (lambda: ONE(np.arange(1, 252), **COSTS).cost_expr, "limited to 250"),
        (lambda: ONE(PAPER, **COSTS, upper_bound=[]), "empty"),
    ],
)
def test_bad_input_is_named(attempt, cause):
    with pytest.raises(sr.InputError, match=cause):
        attempt()


def test_the_lower_bound_says_that_its_infimum_is_not_attained():
    lower = sr.NPIRenewal(PAPER, **COSTS, bound="lower")
    assert lower.cost_rate(lower.optimum().time) > lower.optimum().cost_rate
    assert (lower.optimum().is_attained, UPPER(PAPER, **COSTS).optimum().is_attained) == (False, True)
