import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import symrep as sr
from symrep.npi.batch import solve_samples
from symrep.numerics.evaluate import evaluate
from tests.npi import oracle

# Few distinct ages, so that ties of every sort are common.
units = st.lists(st.tuples(st.integers(1, 14).map(lambda k: k * k / 4), st.booleans()), min_size=1, max_size=9)
complete = units.map(lambda drawn: [(time, True) for time, _ in drawn])
records = (units | complete).map(lambda drawn: tuple(zip(*drawn, strict=True)))
ratios = st.sampled_from([1.001, 1.5, 2, 3, 10, 50, 1e9])
bounds = st.sampled_from([None, 50, 4000])
every_kind = pytest.mark.parametrize("kind", ["one_cycle", "renewal_upper", "renewal_lower"])


def build(kind, times, failed=None, failure_cost=10, upper_bound=None, preventive_cost=1):
    given = {"preventive_cost": preventive_cost, "failure_cost": failure_cost, "upper_bound": upper_bound}
    data = sr.LifetimeData(times, failed)
    if kind == "one_cycle":
        return sr.NPIOneCycle(data, **given)
    return sr.NPIRenewal(data, **given, bound=kind.removeprefix("renewal_"))


def ages_within(times, bound=None):
    return np.unique([*np.linspace(0, bound or max(times), 12)[1:], *times, *(0.99 * np.array(times))])


@given(records, ratios, bounds)
def test_one_cycle_cost_is_its_definition(record, ratio, bound):
    ages = ages_within(record[0])
    expected = [oracle.one_cycle_cost(*record, 1, ratio, age) for age in ages]
    assert build("one_cycle", *record, ratio, bound).cost_rate(ages) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("bound", ["upper", "lower"])
@given(records, ratios)
def test_renewal_optimum_is_the_least_over_the_observations(bound, record, ratio):
    expected = min(oracle.renewal_cost(*record, 1, ratio, bound, age) for age in record[0])
    best = build(f"renewal_{bound}", *record, ratio).optimum()
    assert best.cost_rate == pytest.approx(float(expected), rel=1e-12)
    assert float(oracle.renewal_cost(*record, 1, ratio, bound, best.time)) == pytest.approx(best.cost_rate, rel=1e-12)


@given(records)
def test_survival_bounds_are_rc_a_n_and_hold_the_one_cycle_survival(record):
    policy, ages = build("one_cycle", *record, upper_bound=50), np.arange(0.1, 50, 0.5)
    expected = np.array([oracle.survival(*record, age) for age in ages], float).T
    assert np.array(policy.survival_bounds(ages)) == pytest.approx(expected, rel=1e-13)
    ages = np.append(ages, np.outer(record[0], [1 - 1e-9, 1 + 1e-9]))
    lower, upper = policy.survival_bounds(ages)
    assert np.all((lower - 1e-14 <= policy.sf(ages)) & (policy.sf(ages) <= upper + 1e-14))


@given(records, ratios, bounds)
def test_the_lower_cost_is_below_the_upper(record, ratio, bound):
    ages = ages_within(record[0], bound)
    lower, upper = (build(f"renewal_{side}", *record, ratio, bound).cost_rate(ages) for side in ("lower", "upper"))
    assert np.all(lower <= upper * (1 + 1e-14))


@every_kind
@given(records, ratios, bounds)
def test_no_sampled_time_costs_less_than_the_optimum(kind, record, ratio, bound):
    policy = build(kind, *record, ratio, bound)
    best, last = policy.optimum(), bound or max(record[0])
    ages = [*np.geomspace(1e-6 * last, last, 500), *ages_within(record[0], bound), math.inf]
    assert policy.cost_rate(ages).min() >= best.cost_rate * (1 - 1e-13)
    assert policy.cost_rate(best.time * (1 - 1e-13)) == pytest.approx(best.cost_rate, rel=1e-11)
    assert best.saving == pytest.approx(1 - best.cost_rate / policy.cost_rate(math.inf))


@every_kind
@given(records, ratios, st.integers(-9, 12), st.integers(-9, 12))
def test_rescaling_time_or_money_rescales_the_answer(kind, record, ratio, time_power, money_power):
    times, failed = record
    best = build(kind, times, failed, ratio).optimum()
    rescaled = [f"{time}e{time_power}" for time in times]
    scaled = build(kind, rescaled, failed, f"{ratio}e{money_power}", None, f"1e{money_power}").optimum()
    assert scaled.time / 10.0**time_power == pytest.approx(best.time, rel=1e-13)
    assert scaled.cost_rate * 10.0 ** (time_power - money_power) == pytest.approx(best.cost_rate, rel=1e-13)


@every_kind
@given(records, ratios, bounds)
def test_doubles_digits_and_balls_agree(kind, record, ratio, bound):
    policy = build(kind, *record, ratio, bound)
    best, precise, certificate = policy.optimum(), policy.optimum(digits=30), policy.certify()
    assert certificate.is_global
    for field in ("time", "cost_rate"):
        assert getattr(best, field) == pytest.approx(float(getattr(precise, field)), rel=1e-13)
        assert getattr(precise, field) in getattr(certificate, field)
        assert abs(getattr(certificate, field).lower - getattr(precise, field)) < 1e-30 * getattr(best, field)


@every_kind
@pytest.mark.parametrize("bound", [None, 20])
@pytest.mark.parametrize("failed", [None, [0, 1, 0, 1, 1, 0, 0]])
def test_the_piecewise_agrees_with_the_kernel(kind, failed, bound):
    times = [1.5, 4, 4, 4, 9.1, 11, 11]
    policy, ages = build(kind, times, failed, 3, bound), ages_within(times, bound and 22)
    assert evaluate(policy.cost_expr, {sr.T: ages}) == pytest.approx(policy.cost_rate(ages), rel=1e-11)


@every_kind
@pytest.mark.parametrize("censored", [False, True])
def test_a_large_sample_comes_close_to_its_law(kind, censored):
    random = np.random.default_rng(5)
    lives = random.weibull(2, 200_000)
    seen = np.minimum(lives, random.exponential(1, len(lives))) if censored else lives
    policy = build(kind, seen, seen == lives)
    # The paper's Table 2, for Weibull(2, 1) and a failure cost of 10.
    time, cost = (0.2357, 8.6416) if kind == "one_cycle" else (0.3365, 6.0561)
    assert (policy.optimum().time, policy.optimum().cost_rate) == (pytest.approx(time, 0.1), pytest.approx(cost, 0.03))
    assert policy.cost_rate(policy.optimum().time * (1 - 1e-14)) == pytest.approx(policy.optimum().cost_rate, 1e-12)


def test_levels_carry_over_from_block_to_block():
    size = 20_000
    policy = build("renewal_upper", np.arange(1, size + 1), np.arange(size) > 0)
    # After one early survivor, the failures share what is left evenly.
    ages = np.array([2.5, 8192.5, 8193.5, 16390.5, 19999.5])
    assert policy.survival_bounds(ages).upper == pytest.approx((size + 1 - np.floor(ages)) / size, rel=1e-12)


@pytest.mark.parametrize("bound", [None, 5])
def test_a_batch_equals_its_samples_one_by_one(bound):
    samples = np.random.default_rng(1).weibull(2, (4000, 10)).round(2) + 0.01
    failures = np.resize([10, 50, 0.5], len(samples))
    for kind, optima in solve_samples(samples, preventive_cost=1, failure_cost=failures, upper_bound=bound).items():
        for row in range(0, len(samples), 200):
            best = build(kind, samples[row], None, failures[row], bound).optimum()
            assert (optima.time[row], optima.cost_rate[row]) == pytest.approx((best.time, best.cost_rate), rel=1e-13)


@pytest.mark.parametrize(
    ("samples", "others", "cause"),
    [
        ([1, 2], {}, "each row"),
        ([[1, 0]], {}, r"samples\[0, 1\]"),
        ([[1, 2], [3, 6]], {"upper_bound": 5}, "row 1"),
        ([[1, 2]], {"upper_bound": [5, 6]}, "one for each"),
    ],
)
def test_a_bad_batch_is_named(samples, others, cause):
    with pytest.raises(sr.InputError, match=cause):
        solve_samples(samples, preventive_cost=1, failure_cost=2, **others)
