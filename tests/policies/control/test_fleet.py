import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

import symrep as sr
from tests.policies.control.fleets import KINDS, control, stepwise_means

every_kind = pytest.mark.parametrize("kind", KINDS)


def close(value, tolerance=1e-11):
    return pytest.approx(value, rel=tolerance, abs=0)


@every_kind
@pytest.mark.parametrize("failure", [0.1, 1, 1e-12])
@pytest.mark.parametrize("success", [0, 0.8, 1])
def test_the_mean_at_every_step_from_an_uneven_start(kind, failure, success):
    policy = control(kind, discrete=True, failure_probability=failure, success_probability=success)
    starts = [4, 0, 1] if "cyclic" in kind else [5]
    expected = np.array(stepwise_means(policy, 2, 14, starts), float)
    for column, before in enumerate((True, False)):
        means = policy.mean_failed(range(15), interval=2, start_by_group=starts, before_control=before)
        assert means == close(expected[:, column])


@every_kind
def test_the_long_run_is_where_the_steps_lead(kind):
    policy = control(kind, discrete=True, failure_probability=0.3)
    late = np.array(stepwise_means(policy, 3, 120, [0] * policy.parameters.get("groups", 1))[-3:], float)
    assert policy.failed_before_control(3) == close(late[-1, 0])
    assert policy.failed_after_control(3) == close(late[-1, 1])
    assert policy.average_failed(3) == close(late[:, 1].mean())


@every_kind
def test_continuous_time_is_discrete_time_seen_at_the_steps(kind):
    continuous = control(kind, failure_rate=-math.log(0.9))
    starts = [2, 2, 2] if "cyclic" in kind else [6]
    expected = [float(after) for _, after in stepwise_means(control(kind, discrete=True), 2, 9, starts)]
    assert continuous.mean_failed(range(10), interval=2, start=6) == close(expected)


@every_kind
def test_the_average_is_the_integral_of_the_mean(kind):
    policy = control(kind)
    area, _ = quad(lambda time: policy.mean_failed(time, interval=2), 400, 402)
    assert policy.average_failed(2) == close(area / 2)


def test_a_group_before_its_own_control_is_not_the_fleet_before_a_control():
    policy = control("cyclic", units=50, groups=5)
    assert policy.failed_before_own_control(1) == pytest.approx(34.1, abs=0.05)
    assert policy.failed_before_control(1) == pytest.approx(25.3, abs=0.05)
    replaced = policy.failed_before_control(1) - policy.failed_after_control(1)
    assert (policy.failed_before_own_control(1) - policy.failed_after_own_control(1)) / 5 == close(replaced)


def test_a_control_falls_at_the_decimal_that_was_typed():
    policy = control(success_probability=1)
    assert policy.mean_failed(0.3, interval=0.1) == 0
    assert policy.mean_failed(0.3, interval=0.1, before_control=True) == close(-12 * math.expm1(-0.02))


@given(st.integers(-15, 3), st.integers(-9, 12))
def test_no_digits_are_lost_at_any_scale(exposure, scale):
    policy = control("cyclic", failure_rate=f"1e{-scale}")
    with mpmath.workdps(80):
        u = 3 * mpmath.mpf(10) ** exposure
        before = 12 * (1 - mpmath.exp(-u)) / (1 - mpmath.exp(-u) / 5)
        average = 12 - 4 * before / (5 * u)
        assert abs(policy.average_failed(f"1e{exposure + scale}", digits=40) / average - 1) < 1e-39
    assert policy.average_failed(f"1e{exposure + scale}") == close(float(average))
    assert policy.failed_before_own_control(f"1e{exposure + scale}") == close(float(before))


def test_arrays_broadcast():
    means = control("cyclic", groups=[[2], [3]]).mean_failed([1, 5, 9.5], interval=2, start=3)
    singly = [[control("cyclic", groups=r).mean_failed(t, interval=2, start=3) for t in (1, 5, 9.5)] for r in (2, 3)]
    assert means == close(np.array(singly))
    assert control().mean_failed([], interval=2).shape == (0,)


def test_a_symbol_in_gives_a_formula_out():
    policy = control("cyclic partial")
    assert float(policy.average_failed(sr.T).subs(sr.T, 2)) == close(policy.average_failed(2))
    formula = policy.mean_failed(sr.x, interval=2, start_by_group=[1, 0, 3])
    assert float(formula.subs(sr.x, 9)) == close(policy.mean_failed(9, interval=2, start_by_group=[1, 0, 3]))
    assert control(units=sp.Symbol("M")).failed_after_control(1).free_symbols == {sp.Symbol("M")}


@pytest.mark.parametrize(
    ("kind", "changes", "message"),
    [
        ("total", {"success_probability": 1.2}, "success_probability is 1.2; it must be between 0 and 1"),
        ("total", {"success_probability": [0.5, -1]}, r"success_probability\[1\] is -1"),
        ("total", {"failure_probability": 0.1}, "failure_rate .* or failure_probability .* both were given"),
        ("total", {"failure_rate": None}, "neither was given"),
        ("total", {"failure_rate": None, "failure_probability": 1.5}, "failure_probability is 1.5"),
        ("total", {"failure_rate": math.nan}, "failure_rate is nan"),
        ("total", {"units": 2.5}, "units is 2.5; it must be a whole number"),
        ("total", {"units": 12 + Fraction(1, 10**30)}, "it must be a whole number"),
        ("total", {"units": True}, "units is True"),
        ("total", {"downtime_cost": -1}, "downtime_cost is -1"),
        ("total", {"inspection_cost_per": "unit"}, "inspection_cost_per is 'unit'"),
        ("total", {"units": [1, 2], "failure_rate": [1, 2, 3]}, "units has shape"),
        ("partial", {"sample_size": 13}, "sample_size is 13, where units is 12"),
        ("partial", {"sample_size": 0}, "sample_size is 0"),
        ("cyclic", {"groups": [3, 5]}, r"groups is 5, where units is 12 \(entry 1\); it must divide"),
        ("cyclic partial", {"sample_size": 5}, "larger than one group"),
    ],
)
def test_bad_arguments_are_refused_by_name(kind, changes, message):
    with pytest.raises(sr.InputError, match=message):
        control(kind, **changes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": 1.5}, "time is 1.5; it must be a whole number of steps"),
        ({"interval": 0}, "interval is 0"),
        ({"start": 13}, "start is 13, where units is 12"),
        ({"start_by_group": [1, 2]}, "it must list 3 counts"),
        ({"start_by_group": [1, 2, 5]}, "than a group has"),
        ({"start_by_group": [1, 2, 3], "start": 1}, "both were given"),
    ],
)
def test_bad_times_and_starts_are_refused_by_name(options, message):
    with pytest.raises(sr.InputError, match=message):
        control("cyclic", discrete=True).mean_failed(**{"time": 3, "interval": 2} | options)
