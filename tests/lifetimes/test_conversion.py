"""Other libraries' laws as lifetimes, and other libraries' values where a number belongs."""

import datetime

import numpy as np
import pytest
import sympy
from scipy import stats
from sympy import stats as random

import symrep as sr
from symrep.lifetimes.conversion import as_lifetime

COSTS = {"preventive_cost": 1, "failure_cost": 8}
FROZEN = [
    stats.expon(scale=3),
    stats.expon(2, 3),
    stats.weibull_min(2.5, scale=1000),
    stats.weibull_min(c=0.7, loc=40, scale=1000),
    stats.rayleigh(1, 2),
    stats.gamma(2.5, scale=4),
    stats.gamma(2.5, 3, 4),
    stats.erlang(3),
    stats.chi2(5, scale=2),
    stats.lognorm(0.4, scale=70),
    stats.lognorm(0.4, 10, 70),
    stats.fisk(4, scale=20),
    stats.gompertz(0.3, scale=7),
    stats.uniform(0, 6),
    stats.uniform(2, 6),
    stats.halfnorm(scale=3),
    stats.truncnorm(-10 / 3, np.inf, loc=10, scale=3),
    stats.truncnorm(-1, np.inf, loc=10, scale=3),
    stats.invgauss(0.5, scale=8),
    stats.wald(scale=2),
    stats.fatiguelife(0.6, scale=9),
]


@pytest.mark.parametrize("peer", FROZEN, ids=lambda peer: f"{peer.dist.name}{peer.args}")
def test_a_frozen_distribution_is_the_same_law(peer):
    life, levels = as_lifetime(peer), np.array([0.01, 0.5, 0.99])
    np.testing.assert_allclose(life.cdf(peer.ppf(levels)), levels, rtol=1e-10)
    assert life.mean() == pytest.approx(peer.mean(), rel=1e-8)


def test_frozen_arrays():
    peer = stats.lognorm([0.4, 0.9], scale=[[70], [3]])
    np.testing.assert_allclose(as_lifetime(peer).cdf(20), peer.cdf(20), rtol=1e-11)


@pytest.mark.parametrize(
    "variable",
    [
        random.Exponential("X", 0.25),
        random.Weibull("X", 10, 3),
        random.Rayleigh("X", 2),
        random.Erlang("X", 3, 2),
        random.ChiSquared("X", 5),
        random.LogNormal("X", 1, 0.5),
        random.LogLogistic("X", 4, 3),
        random.Gompertz("X", 0.5, 0.2),
        random.Uniform("X", 1, 5),
        random.GaussianInverse("X", 2, 7),
    ],
    ids=lambda variable: type(variable.pspace.distribution).__name__,
)
def test_a_random_variable_has_the_same_density(variable):
    density = float(random.density(variable)(2))
    assert as_lifetime(variable).pdf(2) == pytest.approx(density, rel=1e-11)
    assert as_lifetime(3 * variable + 1).pdf(7) == pytest.approx(density / 3, rel=1e-11)


def test_a_random_variable_keeps_its_symbols():
    shape, scale = sympy.symbols("shape scale", positive=True)
    assert as_lifetime(random.Weibull("X", scale, shape)).parameters == {"shape": shape, "scale": scale}


@pytest.mark.parametrize(
    "use",
    [
        lambda life: sr.AgeReplacement(life, **COSTS).optimum().time,
        lambda life: sr.OneCycleAgeReplacement(life, **COSTS).optimum().time,
        lambda life: sr.BlockReplacement(life, **COSTS).cost_rate(5),
        lambda life: sr.MinimalRepair(life, preventive_cost=5, repair_cost=1).optimum().time,
        lambda life: sr.MinimalRepairProcess(life).mean(5),
        lambda life: sr.RenewalProcess(life).function(5),
        lambda life: sr.CompetingRisks([life, life]).sf(5),
        lambda life: sr.Mixture([(0.5, life), (0.5, life)]).sf(5),
        lambda life: sr.classify(life)["IFR"].holds,
        lambda life: sr.compare_lifetimes(life, sr.Weibull(shape=3, scale=20))["ST"].holds,
        lambda life: sr.ReplacementCounts(life, age=5).failures.mean(20),
    ],
)
def test_they_serve_wherever_a_lifetime_does(use):
    wanted = use(sr.Weibull(shape=3, scale=10))
    assert use(stats.weibull_min(3, scale=10)) == use(random.Weibull("X", 10, 3)) == wanted


@pytest.mark.parametrize(
    ("life", "message"),
    [
        (stats.norm(10, 1), "SciPy's 'norm', for which there is no formula"),
        (stats.poisson(3), "SciPy's 'poisson'"),
        (stats.weibull_min, "without parameters"),
        (stats.weibull_min(2, loc=-1), "least age of life is -1"),
        (stats.weibull_min(-2), "shape is -2"),
        (stats.truncnorm(0, 3), "cut below only"),
        (stats.gamma([2, 3], loc=1), "location and arrays"),
        (random.Normal("X", 0, 1), "law 'Normal'"),
        (random.Exponential("X", 1) ** 2, "one random variable"),
        (-random.Exponential("X", 1), "scale of life is -1"),
        (random.Exponential("X", random.Gamma("R", 2, 1)), "law 'Compound'"),
    ],
)
def test_the_others_are_refused_by_name(life, message):
    with pytest.raises(sr.InputError, match=message):
        sr.AgeReplacement(life, **COSTS)


@pytest.mark.parametrize(
    "use",
    [
        lambda value: sr.Weibull(shape=2, scale=value),
        lambda value: sr.Weibull(shape=2, scale=[1, value]),
        lambda value: sr.Exponential(rate=1).sf(2 * value),
        lambda value: sr.Lifetime.from_hazard(value * sr.x),
        lambda value: sr.AgeReplacement(sr.Exponential(rate=1), preventive_cost=1, failure_cost=value),
        lambda value: sr.MinimalRepair(sr.Exponential(rate=1), preventive_cost=1, repair_cost=value * sr.x),
        lambda value: sr.CostRatio(1, psi=value * sr.T**2, phi=sr.T),
    ],
)
def test_a_random_variable_is_no_parameter(use):
    with pytest.raises(sr.InputError, match="random variable R"):
        use(random.Gamma("R", 2, 1))


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (np.timedelta64(5, "h"), "timedelta"),
        (np.timedelta64(5, "ns"), "timedelta"),
        (np.array(5, "m8[ns]"), "timedelta"),
        (np.array([5, 6], "m8[ns]"), "timedelta"),
        ([1.5, datetime.timedelta(days=1)], "timedelta"),
        (np.datetime64("2020-01-01T00:00:00.000000000"), "a date"),
        (np.array(["2020-01-01"], "M8[ns]"), "a date"),
        (datetime.date(2020, 1, 1), "a date"),
    ],
)
def test_a_clock_time_is_no_number(value, message):
    life = sr.Weibull(shape=2, scale=10)
    for use in (life.sf, lambda v: sr.Weibull(shape=2, scale=v), sr.AgeReplacement(life, **COSTS).cost_rate):
        with pytest.raises(sr.InputError, match=message):
            use(value)


def test_nor_is_that_of_pandas():
    pandas = pytest.importorskip("pandas")
    durations = pandas.to_timedelta([1, 2], "h")
    dates = pandas.date_range("2020-01-01", periods=2, tz="UTC")
    for value in (durations, durations[0], pandas.Series(durations), dates, dates[0]):
        with pytest.raises(sr.InputError, match=r"timedelta|a date"):
            sr.Exponential(rate=1).sf(value)
