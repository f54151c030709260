import math
import pickle

import numpy as np
import pytest
from scipy import stats

import symrep as sr
from tests.fitting.records import BEARINGS, censored, fleet

COSTS = {"preventive_cost": 1, "failure_cost": 5}
WEIBULL = {"laws": [sr.Weibull]}


def lives(shape, size):
    """An even sample of a Weibull law, so that no test rests on luck."""
    return stats.weibull_min.ppf((np.arange(size) + 0.5) / size, shape)


def test_on_the_bearings_every_method_agrees():
    advice = sr.advise(sr.read_lifetimes(BEARINGS), preventive_cost=1, failure_cost=10)
    assert [law.name for law in advice.laws] == ["Gamma", "Lognormal", "LogLogistic", "Weibull"]
    law = stats.gamma(*stats.gamma.fit(advice.data.times, floc=0))
    ages = np.linspace(0, 60, 60_001)
    costs = (1 + 9 * law.cdf(ages[1:])) / np.cumsum(law.sf(ages[1:] - 0.0005) / 1000)
    assert advice.time == pytest.approx(ages[1 + costs.argmin()], abs=0.002)
    assert advice.saving == pytest.approx(1 - costs.min() * law.mean() / 10, 1e-5)
    assert [npi.optimum.time for npi in advice.npi] == [28.92, 28.92]
    assert advice.warnings == ()
    assert repr(pickle.loads(pickle.dumps(advice))) == repr(advice)


def test_a_truncated_fleet_gets_the_true_optimum_and_no_npi():
    advice = sr.advise(fleet(4000), **COSTS)
    truth = sr.AgeReplacement(sr.Weibull(shape=3, scale=60), **COSTS).optimum().time
    assert advice.laws[0].name == "Weibull"
    assert advice.laws[0].interval.lower < truth < advice.laws[0].interval.upper
    assert (advice.npi, advice.warnings) == ((), ())
    assert "NPI is left out" in advice.notes[0]


def test_a_discount_rate_reaches_the_policy():
    advice = sr.advise(lives(3, 40), discount_rate=0.5, **COSTS, **WEIBULL)
    policy = sr.AgeReplacement(advice.laws[0].fit.lifetime, discount_rate=0.5, **COSTS)
    assert (advice.time, advice.npi) == (policy.optimum().time, ())


@pytest.mark.parametrize("shape", [0.6, 1.05])
def test_without_wear_the_advice_is_to_run_to_failure(shape):
    advice = sr.advise(lives(shape, 80), **COSTS, **WEIBULL)
    assert advice.summary()[0].startswith("Run to failure")
    assert advice.laws[0].interval.upper == advice.near_optimal.upper == math.inf
    assert not any("disagree" in warning for warning in advice.warnings)


@pytest.mark.parametrize(
    ("data", "options", "phrase"),
    [
        (censored(lives(3, 1000), 0.22), WEIBULL, "lies beyond the data: no unit was seen past age 0.22"),
        (censored(lives(3, 1000), 0.22), {"laws": [sr.Weibull, sr.Lognormal]}, "about as well disagree"),
        (censored(lives(3, 200), 0.7), WEIBULL, "the saving is an extrapolation"),
        (censored(lives(0.7, 200), 0.1), WEIBULL, "may yet wear out"),
        (lives(20, 12), WEIBULL, "before the first failure"),
        (lives(1.25, 25), WEIBULL, "do not rule out that running to failure"),
        (lives(0.95, 25), WEIBULL, "do not rule out that it pays"),
        (lives(4, 6), WEIBULL, "only 6 failures"),
        (np.concatenate([10 * lives(6, 100), 60 * lives(5, 200)]), WEIBULL, "does not describe these data"),
        (lives(4, 100), {"laws": [sr.Exponential]}, "NPI, which assumes no law, disagrees"),
        (np.concatenate([lives(1, 20), 10 + lives(1, 80)]), WEIBULL, "NPI, which assumes no law, disagrees"),
        ([5, 5, 5], {}, "No law that allows for wear"),
        (lives(3, 30), {**WEIBULL, "failure_cost": 0.5}, "swapped"),
    ],
)
def test_each_doubt_has_its_warning(data, options, phrase):
    assert phrase in " ".join(sr.advise(data, **COSTS | options).warnings)


def test_npi_gives_no_saving_where_most_units_outlast_the_record():
    advice = sr.advise(censored(lives(3, 1000), 0.225), **COSTS, **WEIBULL)
    assert not any("NPI" in warning for warning in advice.warnings)
    assert [npi.saving for npi in advice.npi] == [None, None]
    assert "end of the record" in advice.notes[0]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (sr.LifetimeData([3, 4], [0, 0]), {}, "no failures"),
        ([3, 4], {"failure_cost": [2, 3]}, "one number"),
        ([3, 4], {"laws": sr.Weibull}, "a list"),
        ([3, 4], {"laws": []}, "a list"),
        ([3, 4], {"within": 5}, "such as 0.05"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(sr.InputError, match=message):
        sr.advise(data, **COSTS | options)


def test_equal_ages_do_not_become_advice_to_run_to_failure():
    advice = sr.advise([4] * 10, preventive_cost=1, failure_cost=10)
    assert "cannot tell" in advice.summary()[0]
    assert advice.npi[0].optimum.time == 4


def test_the_printed_age_is_not_rounded_past_the_failures():
    ages = [1000.71, 1000.75, 1000.78, 1000.8, 1000.82, 1000.86]
    headline = sr.advise(ages, preventive_cost=1, failure_cost=10, laws=[sr.Lognormal]).summary()[0]
    assert 1000.5 < float(headline.split()[3].rstrip(",")) < min(ages)


def test_starting_values_reach_the_fit():
    with pytest.raises(sr.InputError, match="start names 'slope'"):
        sr.advise([3, 5, 6, 9], preventive_cost=1, failure_cost=10, start={"slope": 1})


def test_laws_that_disagree_get_a_range_and_the_age_of_least_regret():
    advice = sr.advise(censored(lives(3, 1000), 0.22), **COSTS, laws=[sr.Weibull, sr.Lognormal])
    weibull, lognormal = (
        next(law.fit.estimates for law in advice.laws if law.name == n) for n in ("Weibull", "Lognormal")
    )
    ages, regrets, savings = np.linspace(0, 40, 400_001)[1:], [], []
    for law in (
        stats.weibull_min(weibull["shape"], scale=weibull["scale"]),
        stats.lognorm(lognormal["sigma"], scale=np.exp(lognormal["mu"])),
    ):
        costs = (1 + 4 * law.cdf(ages)) / np.cumsum(law.sf(ages - 5e-5) * 1e-4)
        least = min(costs.min(), 5 / law.mean())
        regrets.append(costs / least - 1)
        savings.append(1 - least * law.mean() / 5)
    worst = np.maximum(*regrets)
    assert advice.time == pytest.approx(ages[worst.argmin()], abs=2e-4)
    assert advice.compromise.regret == pytest.approx(worst.min(), rel=1e-3)
    assert advice.compromise.savings == pytest.approx(sorted(savings), abs=1e-5)
    headline, plan, _ = advice.summary()
    assert "disagree" in headline and all(f"{100 * saving:.1f} %" in headline for saving in savings)
    assert f"least regret, replace at age {advice.time:.4g}" in plan
