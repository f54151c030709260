import math
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import symrep as sr
from symrep.plots.canvas import offscreen_axes
from tests.policies.control.fleets import KINDS, control, stepwise_means

every_kind = pytest.mark.parametrize("kind", KINDS)
FLEET = {"units": 50, "inspection_cost": 30}
EXAMPLE = {"units": 100, "failure_rate": 1, "success_probability": 1, "inspection_cost": 1, "replacement_cost": 0}
REFERENCE = [
    (
        control(**EXAMPLE, downtime_cost=0.0125),
        "2.994308347002122085013323235671",
        "1.1874109411989601761467815127031",
    ),
    (control(**FLEET), "1.8465730137347918645243871657278", "46.38823286800827828736151116771"),
    (
        control("partial", **FLEET, sample_size=10),
        "1.4079047121682450381153661356103",
        "87.031543077274445542353570299566",
    ),
    (control("cyclic", **FLEET, groups=5), "1.2012740501757287324586005241159", "80.384023890691083584315389410315"),
]


def close(value, tolerance=1e-11):
    return pytest.approx(value, rel=tolerance, abs=0)


@pytest.mark.parametrize(("policy", "time", "cost"), REFERENCE)
def test_reference_optima(policy, time, cost):
    best, precise, proof = policy.optimum(), policy.optimum(digits=30), policy.certify(digits=25)
    assert (best.time, best.cost_rate) == close((float(time), float(cost)))
    with mpmath.workdps(40):
        assert abs(precise.time / mpmath.mpf(time) - 1) < 1e-29
        assert abs(precise.cost_rate / mpmath.mpf(cost) - 1) < 1e-29
    assert proof.is_global and time in proof.time and cost in proof.cost_rate
    assert float((policy.condition.lhs / policy.condition.rhs).subs(sr.T, best.time)) == close(1)
    assert float(policy.cost_expr.subs(sr.T, best.time)) == close(best.cost_rate)


@every_kind
@pytest.mark.parametrize("per", ["visit", "item"])
def test_the_cost_rate_is_what_the_steps_add_up_to(kind, per):
    policy = control(kind, discrete=True, failure_probability=0.3, inspection_cost_per=per)
    late = np.array(stepwise_means(policy, 3, 120, [0] * policy.parameters.get("groups", 1))[-3:], float)
    inspected = {"total": 12, "partial": 4, "cyclic": 4, "cyclic partial": 2}[kind] if per == "item" else 1
    assert policy.cost_rate(3) == close((3 * inspected + late[-1, 0] - late[-1, 1] + 2 * late[:, 1].sum()) / 3)


@given(
    st.sampled_from(list(KINDS)),
    st.sampled_from([0.002, 0.05, 0.4, 0.999, 1]),
    st.sampled_from([0, 0.05, 0.8, 1]),
    st.sampled_from([0, 0.01, 1, 7, 40, 900]),
)
def test_the_best_whole_interval_beats_every_other(kind, failure, success, inspection):
    policy = control(
        kind, discrete=True, failure_probability=failure, success_probability=success, inspection_cost=inspection
    )
    best, times = policy.optimum(), np.arange(1, 2000)
    costs = policy.cost_rate(times)
    assert bool(policy.existence) == (best.time < math.inf)
    assert best.cost_rate == close(min(costs.min(), 24))
    assert best.saving == pytest.approx(1 - best.cost_rate / 24, abs=1e-12)
    proof = policy.certify(digits=20)
    assert proof.is_global and proof.time.lower == proof.time.upper == best.time == policy.optimum(digits=20).time
    if best.time < math.inf:
        assert best.time == times[costs.argmin()]
        margin = policy.condition.lhs - policy.condition.rhs
        assert margin.subs(sr.T, int(best.time)) >= 0
        assert best.time == 1 or margin.subs(sr.T, int(best.time) - 1) < 0


def test_of_two_whole_intervals_that_tie_the_shorter_is_given():
    # One unit at q = 0.1: T = 1 costs C0, and T = 2 costs (C0 + 0.1) / 2.
    changes = {"units": 1, "success_probability": 1, "replacement_cost": 0, "downtime_cost": 1}
    tied = control(discrete=True, inspection_cost=0.1, **changes)
    assert tied.optimum().time == 1
    assert (tied.certify().time.lower, tied.certify().time.upper) == (1, 2)
    dearer = control(discrete=True, inspection_cost=Fraction(1, 10) + Fraction(1, 10**40), **changes)
    assert dearer.optimum().time == dearer.certify().time.lower == 2


def test_tiny_steps_approach_continuous_time():
    steps = control(discrete=True, failure_probability=2e-10, downtime_cost=2e-9)
    assert steps.optimum().time == close(1e9 * control().optimum().time, 1e-8)
    assert steps.certify().time.lower == steps.optimum().time


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"success_probability": 0}, "No replacement ever succeeds"),
        ({"replacement_cost": 50}, "A replacement costs at least"),
        ({"inspection_cost": 500}, "Theorem 4.5"),
        ({"downtime_cost": 0}, "A replacement costs at least"),
    ],
)
def test_do_not_inspect_says_why(discrete, changes, words):
    policy = control(discrete=discrete, **changes)
    best, idle = policy.optimum(), 12 * policy.parameters["downtime_cost"]
    assert (best.time, best.cost_rate, best.saving) == (math.inf, idle, 0)
    assert words in best.reason and "not inspecting is best" in best.reason
    assert policy.existence is sp.false
    assert policy.certify().is_global and idle in policy.certify().cost_rate
    assert words in str(policy.derivation())


@pytest.mark.parametrize("shift", ["0", "1e-12", "1e-40"])
def test_at_the_edge_of_existence(shift):
    # A visit can save 12 * 0.8 * (2.1 / 0.7 - 1) = 19.2.
    policy = control(failure_rate=0.7, downtime_cost=2.1, inspection_cost=Fraction("19.2") - Fraction(shift))
    assert (policy.optimum().time == math.inf) == (shift == "0")
    assert float(policy.certify(digits=15).time) == close(policy.optimum().time)


@every_kind
@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("digits", [None, 20])
def test_each_entry_of_an_array_has_its_own_optimum(kind, discrete, digits):
    costs, chances = [0.5, 9, 1e4], [[0], [0.9]]
    best = control(kind, discrete=discrete, inspection_cost=costs, success_probability=chances).optimum(digits=digits)
    for i, j in np.ndindex(2, 3):
        one = control(kind, discrete=discrete, inspection_cost=costs[j], success_probability=chances[i][0]).optimum()
        assert [float(best.time[i, j]), float(best.cost_rate[i, j])] == close([one.time, one.cost_rate])
        assert best.reason[i, j] == one.reason
    assert control(kind, discrete=discrete, inspection_cost=[]).optimum(digits=digits).time.shape == (0,)


@given(st.sampled_from(list(KINDS)), st.integers(-9, 12), st.integers(-9, 12), st.sampled_from([3, 1e-14]))
def test_the_units_of_time_and_money_do_not_matter(kind, time, money, inspection):
    unit, coin = Fraction(10) ** time, Fraction(10) ** money
    costs = {"inspection_cost": Fraction(str(inspection)) * coin, "replacement_cost": coin}
    best = control(kind, failure_rate=1 / (5 * unit), downtime_cost=2 * coin / unit, **costs).optimum()
    plain = control(kind, inspection_cost=inspection).optimum(digits=20)
    assert [best.time / unit, best.cost_rate * unit / coin] == close([float(plain.time), float(plain.cost_rate)])


@pytest.mark.parametrize("kind", ["total", "cyclic"])
@pytest.mark.parametrize("per", ["visit", "item"])
def test_lamberts_form_is_the_optimum(kind, per):
    policy = control(kind, success_probability=1, inspection_cost_per=per)
    assert policy.closed_form.has(sp.LambertW)
    assert abs(policy.closed_form.evalf(60) - sp.Float(policy.optimum(digits=50).time, 60)) < 1e-49
    cost = sp.Symbol("c", positive=True)
    formula = control(kind, success_probability=1, inspection_cost_per=per, inspection_cost=cost).optimum()
    assert float(formula.time.subs(cost, 3)) == close(policy.optimum().time)
    assert float(formula.cost_rate.subs(cost, 3)) == close(policy.optimum().cost_rate)
    assert "This holds where" in formula.reason
    assert "Lambert" in str(policy.derivation())


def test_sensitivities_match_differences():
    low, high = (control("cyclic partial", failure_rate=0.2 + step).optimum().time for step in (-1e-6, 1e-6))
    assert control("cyclic partial").sensitivities().time["failure_rate"] == close((high - low) / 2e-6, 1e-6)


@every_kind
@pytest.mark.parametrize("discrete", [False, True])
def test_it_pickles_explains_and_draws(kind, discrete):
    policy = pickle.loads(pickle.dumps(control(kind, discrete=discrete, inspection_cost_per="item")))
    best = policy.optimum()
    assert best.time == control(kind, discrete=discrete, inspection_cost_per="item").optimum().time
    assert policy.derivation().latex().startswith(rf"\paragraph{{{kind.capitalize()} control}}")
    curve, point, level = policy.plot(offscreen_axes()).lines
    assert min(curve.get_ydata()) == close(best.cost_rate)
    assert (point.get_xdata()[0], level.get_ydata()[0]) == (best.time, 24)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: control(inspection_cost=0).optimum(), "inspection_cost is 0"),
        (lambda: control(inspection_cost=[1, 0]).optimum(), "inspection_cost is 0"),
        (lambda: control(inspection_cost=0).certify(), "inspection_cost is 0"),
        (lambda: control(inspection_cost=0).near_optimal(), "inspection_cost is 0"),
        (lambda: control(discrete=True).cost_rate(1.5), "time is 1.5"),
        (lambda: control(discrete=True).sensitivities(), "needs a failure_rate"),
        (lambda: control().closed_form, "success_probability of 1"),
        (lambda: control(units=sp.Symbol("M")).optimum(), "closed form only"),
        (lambda: control(units=[3, 4]).certify(), "units is an array"),
        (lambda: control().optimum(digits=0), "digits is 0"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(sr.InputError, match=message):
        call()
