import math
import pickle

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import symrep as sr

PROCESS = sr.MinimalRepairProcess(sr.Weibull(shape=2, scale=10))


@given(st.integers(0, 300), st.floats(0.1, 200))
def test_the_count_is_poisson(count, time):
    law = stats.poisson((time / 10) ** 2)
    assert PROCESS.pmf(count, time) == pytest.approx(law.pmf(count), rel=1e-10, abs=1e-290)
    assert PROCESS.cdf(count, time) == pytest.approx(law.cdf(count), rel=1e-10, abs=1e-290)


def test_the_ends_of_time():
    assert PROCESS.pmf([[0], [1]], [0, math.inf]).tolist() == [[1, 0], [0, 0]]
    assert sr.MinimalRepairProcess(sr.Uniform(upper=2)).cdf(0, [0, 1, 3]) == pytest.approx([1, 0.5, 0], rel=1e-11)


def test_from_an_intensity():
    process = sr.MinimalRepairProcess.from_intensity("2*x")
    assert (process.mean(sr.T), process.intensity(3), process.pmf(1, sr.T)) == (
        sr.T**2,
        6,
        sr.T**2 * sp.exp(-(sr.T**2)),
    )


@pytest.mark.parametrize(
    ("life", "law"),
    [
        (sr.Weibull(shape=0.7, scale=2), stats.weibull_min(0.7, scale=2)),
        (sr.Gamma(shape=3, scale=2), stats.gamma(3, scale=2)),
        (sr.Uniform(upper=9), stats.uniform(0, 9)),
    ],
)
def test_the_next_failure_has_the_conditional_law(life, law):
    wait, ages = pickle.loads(pickle.dumps(sr.MinimalRepairProcess(life).next_failure(4))), np.array([0, 0.5, 3])
    assert wait.sf(ages) == pytest.approx(law.sf(ages + 4) / law.sf(4), rel=1e-11)
    assert wait.pdf(ages) == pytest.approx(law.pdf(ages + 4) / law.sf(4), rel=1e-11)
    assert wait.quantile(0.5) == pytest.approx(law.isf(law.sf(4) / 2) - 4, rel=1e-10)
    first, second = (
        integrate.quad(lambda t, r=r: (t - 4) ** r * law.pdf(t), 4, law.isf(0))[0] / law.sf(4) for r in (1, 2)
    )
    assert (wait.mean(), wait.variance()) == pytest.approx((first, second - first**2), rel=1e-7)


def test_the_next_failure_is_a_lifetime_like_any_other():
    wait = PROCESS.next_failure(3)
    assert PROCESS.next_failure(1000).cdf(1e-9) == pytest.approx(-math.expm1(-2e-8 - 1e-20), rel=1e-11)
    assert sr.compare_lifetimes(wait, PROCESS.life)["FR"].holds is True
    assert sr.MinimalRepair(wait, preventive_cost=4, repair_cost=1).optimum().time == pytest.approx(20, rel=1e-11)


@pytest.mark.parametrize(("shape", "verdict"), [(0.5, "improves"), (1, "steady"), (2, "deteriorates")])
@pytest.mark.parametrize("against", ["previous", "first"])
def test_a_weibull_unit_has_one_trend_in_every_sense(shape, verdict, against):
    trends = sr.MinimalRepairProcess(sr.Weibull(shape=shape, scale=3)).trend(against=against)
    assert len(trends) == 8
    assert {(trend.verdict, trend.is_proved) for trend in trends.values()} == {(verdict, True)}


def test_a_unit_can_be_worse_than_new_without_deteriorating_steadily():
    process = sr.MinimalRepairProcess(sr.Lognormal(mu=0, sigma=1))
    assert process.trend()["r(0)"].verdict == "neither"
    assert process.trend(against="first")["r(0)"].verdict == "deteriorates"


def test_a_trend_that_depends_on_a_symbol_gives_its_condition():
    trend = sr.MinimalRepairProcess(sr.Weibull(shape=sp.Symbol("k", positive=True), scale=1)).trend()["FR"]
    assert (trend.verdict, "iff k >= 1" in trend.reason) == ("undecided", True)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: PROCESS.pmf(1.5, 1), "whole"),
        (lambda: PROCESS.mean(-1), "time is -1"),
        (lambda: PROCESS.next_failure(-1), "after is -1"),
        (lambda: sr.MinimalRepairProcess(sr.Uniform(upper=2)).next_failure(2), "no unit outlives"),
        (lambda: PROCESS.trend(against="last"), "against"),
        (lambda: PROCESS.trend()["XY"], "not a sense"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(sr.InputError, match=words):
        call()
