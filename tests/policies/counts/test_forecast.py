"""A fleet's forecast, against a simulation on SciPy's laws, closed forms and the present value."""

import math
import pickle

import numpy as np
import pytest
import sympy
from scipy import stats

import symrep as sr
from symrep.plots.canvas import offscreen_axes

WEIBULL, COSTS = sr.Weibull(shape=2.5, scale=10), {"preventive_cost": 1, "failure_cost": 5}
LAWS = {
    "wearing": (WEIBULL, stats.weibull_min(2.5, scale=10), 5),
    "infant": (sr.Weibull(shape=0.5, scale=4), stats.weibull_min(0.5, scale=4), 3.3),
    "never": (sr.Lognormal(mu=1.5, sigma=0.3), stats.lognorm(0.3, scale=math.exp(1.5)), math.inf),
    "late": (sr.Gamma(shape=3, scale=5), stats.gamma(3, scale=5), 17),
    "bounded": (sr.Uniform(upper=8), stats.uniform(0, 8), 9),
    "threshold": (sr.Weibull3(shape=1.5, scale=2, location=3), stats.weibull_min(1.5, 3, 2), 4.5),
    "no failures": (sr.Weibull3(shape=1.5, scale=2, location=3), stats.weibull_min(1.5, 3, 2), 2.9),
}


def simulated(peer, limit, age, ends, runs, generator):
    """For each run and period: the failures, the planned replacements and their present value at the rate 0.1."""
    totals, clock, run = np.zeros((3, runs, ends.size + 1)), np.zeros(runs), np.arange(runs)
    while clock.min() <= ends[-1]:
        life, left = peer.isf(generator.random(runs) * peer.sf(age)) - age, max(limit - age, 0)
        failed, clock, age = life < left, clock + np.minimum(life, left), 0
        totals[:, run, np.searchsorted(ends, clock)] += [failed, ~failed, (1 + 4 * failed) * np.exp(-0.1 * clock)]
    return totals[..., :-1]


@pytest.mark.parametrize("name", LAWS)
def test_each_period_agrees_with_a_simulation(name):
    (life, peer, limit), ages, runs = LAWS[name], [0, 1.3, 7.1], 40_000
    policy = sr.AgeReplacement(life, **COSTS, discount_rate=0.1)
    found, generator = policy.forecast(ages, periods=7, period_length=2, time=limit), np.random.default_rng(1)
    for unit, age in enumerate(ages):
        totals = simulated(peer, limit, age, found.ends, runs, generator)
        means = [getattr(found.by_unit, column)[unit] for column in ("failures", "planned", "present_value")]
        assert np.all(abs(totals.mean(axis=1) - means) <= 4.5 * totals.std(axis=1) / math.sqrt(runs) + 5 / runs)
    assert found.cost == pytest.approx(5 * found.failures + found.planned)
    assert found.overdue == sum(age >= limit for age in ages)


@pytest.mark.parametrize("name", LAWS)
def test_present_values_add_up_to_the_net_present_value(name):
    (life, _, limit), ages = LAWS[name], [0, 1e-7, 1.3, 7.1]
    policy = sr.AgeReplacement(life, **COSTS, discount_rate=0.5)
    found = policy.forecast(ages, periods=8, period_length=7, time=limit).by_unit.present_value
    assert found.sum(axis=1) == pytest.approx(policy.net_present_value(limit, current_age=ages), rel=1e-8)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
def test_units_that_do_not_age_fail_at_their_rate_in_any_unit_of_time(unit):
    policy = sr.AgeReplacement(sr.Exponential(rate=0.3 / unit), **COSTS)
    found = policy.forecast(np.array([0, 0.4, 3, 900]) * unit, periods=12, period_length=unit / 2, time=0.7 * unit)
    assert found.by_unit.failures == pytest.approx(0.15, abs=1e-9)
    assert policy.forecast([0, 3000 * unit], periods=3, period_length=unit).failures == pytest.approx(0.6, abs=1e-9)


def test_a_new_unit_has_the_counts_of_the_plan_also_on_its_calendar():
    found = sr.AgeReplacement(WEIBULL, **COSTS).forecast(0, periods=60, period_length=0.1, time=0.3)
    counts = sr.ReplacementCounts(WEIBULL, age=0.3)
    assert np.cumsum(found.failures + found.planned) == pytest.approx(counts.removals.mean(found.ends), abs=1e-9)
    assert found.planned[2] == pytest.approx(WEIBULL.sf(0.3), abs=1e-9)


def test_each_unit_may_have_its_own_law_costs_and_best_age():
    def forecast(scale, cost, age):
        policy = sr.AgeReplacement(sr.Weibull(shape=2.5, scale=scale), preventive_cost=1, failure_cost=cost)
        return policy.forecast(age, periods=5, period_length=3)

    units = [(10, 5, 1), (20, 5, 1), (10, 5, 2), (10, 0.5, 1), (10, 5, 1)]
    whole = forecast(*zip(*units, strict=True))
    assert whole.by_unit.cost == pytest.approx(np.array([forecast(*unit).cost for unit in units]), rel=1e-9)
    assert whole.by_unit.planned[3] == pytest.approx(0, abs=1e-9)


def test_the_table_and_the_picture_show_the_numbers():
    found = sr.AgeReplacement(WEIBULL, **COSTS).forecast([1, 9], periods=2, time=5)
    table = pickle.loads(pickle.dumps(found)).table()
    assert table.columns == ("period", "until", "at failure", "planned", "cost")
    assert "2 units; 1 overdue" in table.title
    assert table.rows[-1][3:] == pytest.approx([1, found.cost.sum()])
    heights = [bar.get_height() for bar in found.plot(offscreen_axes(), costs=True).patches]
    assert heights == pytest.approx([*(5 * found.failures), *found.planned], abs=1e-12)


@pytest.mark.parametrize(
    ("life", "changes", "words"),
    [
        (WEIBULL, {"current_ages": [1, -1]}, r"current_ages\[1\] is -1"),
        (WEIBULL, {"current_ages": []}, "units times periods"),
        (WEIBULL, {"current_ages": [1, 2], "time": [1, 2, 3]}, "do not broadcast"),
        (WEIBULL, {"periods": 0}, "periods is 0"),
        (WEIBULL, {"period_length": 0}, "period_length is 0"),
        (WEIBULL, {"time": sympy.Symbol("a")}, "time is a"),
        (sr.Uniform(upper=1), {}, "no unit outlives"),
        (sr.Lifetime.generic(), {}, "needs a number"),
    ],
)
def test_bad_input_is_named(life, changes, words):
    with pytest.raises(sr.InputError, match=words):
        sr.AgeReplacement(life, **COSTS).forecast(**{"current_ages": 2, "periods": 3} | changes)
