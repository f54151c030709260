"""Repair histories: the trend test, the power-law process and the policy that suits."""

import numpy as np
import pytest
from scipy import optimize

import symrep as sr
from symrep.fitting.product_limit import mean_failures

END = 100.0


def histories(seed, units, shape, *, renewed, scale=40):
    """Each unit's failures up to END, and a row that closes its history."""
    draws = np.random.default_rng(seed).exponential(size=(units, 60))
    ages = scale * (np.cumsum(draws ** (1 / shape), axis=1) if renewed else np.cumsum(draws, axis=1) ** (1 / shape))
    unit, _ = np.nonzero(ages < END)
    times = np.append(ages[ages < END], np.full(units, END))
    return np.append(unit, np.arange(units)), times, times < END


def test_the_power_law_has_crows_closed_form():
    units, times, failed = histories(1, 12, 2.0, renewed=False)
    data = sr.LifetimeData.from_repairs(units, times, failed)
    shape = failed.sum() / np.log(END / times[failed]).sum()
    assert data.is_minimally_repaired
    assert sr.fit(sr.Weibull, data).estimates == pytest.approx(
        {"shape": shape, "scale": END / (failed.sum() / 12) ** (1 / shape)}, rel=1e-9
    )
    assert data.repairs.laplace == pytest.approx((times[failed].mean() - END / 2) / END * np.sqrt(12 * failed.sum()))


def test_two_failures_at_one_age_both_count():
    data = sr.LifetimeData.from_repairs("A A A B".split(), [4, 4, 10, 10], [1, 1, 0, 0], repairs="minimal")  # noqa: SIM905
    assert sr.fit(sr.Exponential, data).estimates["rate"] == pytest.approx(2 / 20)
    assert mean_failures(data)[1].tolist() == [1.0]


def test_wear_between_renewals_is_no_trend_though_laplaces_test_says_so():
    found = [sr.LifetimeData.from_repairs(*histories(seed, 40, 3, renewed=True)).repairs for seed in range(400)]
    assert 0.02 < np.mean([repairs.model == "minimal" for repairs in found]) < 0.085
    assert np.mean([repairs.laplace > 1.96 for repairs in found]) > 0.5


@pytest.mark.parametrize(("shape", "scale"), [(2, 40), (0.5, 2)])
def test_a_trend_is_found_either_way(shape, scale):
    found = [
        sr.LifetimeData.from_repairs(*histories(seed, 12, shape, renewed=False, scale=scale)) for seed in range(50)
    ]
    assert np.mean([data.is_minimally_repaired and (data.repairs.trend > 0) == (shape > 1) for data in found]) > 0.9


def test_a_planned_replacement_starts_a_new_life():
    data = sr.LifetimeData.from_repairs([1] * 4, [10, 25, 32, 50], [1, 0, 1, 0], repairs="minimal")
    assert (data.entry.tolist(), data.times.tolist()) == ([0, 10, 0, 7], [10, 25, 7, 25])


def test_the_advice_is_by_the_policy_that_suits():
    costs = {"preventive_cost": 6, "failure_cost": 1, "laws": [sr.Weibull]}
    advice = sr.advise(sr.LifetimeData.from_repairs(*histories(1, 12, 2.0, renewed=False)), **costs)
    shape, scale = advice.laws[0].fit.estimates.values()
    best = optimize.minimize_scalar(lambda age: (6 + (age / scale) ** shape) / age, bounds=(1, 500))
    assert advice.time == pytest.approx(best.x, rel=1e-5)
    assert advice.summary()[0].startswith("Repair each unit when it fails")
    assert not advice.npi and not any("swapped" in warning for warning in advice.warnings)
    renewed = sr.advise(sr.LifetimeData.from_repairs(*histories(2, 12, 3, renewed=True)), **costs)
    assert isinstance(renewed.laws[0].policy, sr.AgeReplacement)
