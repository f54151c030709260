import math
import pickle

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import symrep as sr
from symrep.fitting.misfit import misfit, misfit_warning
from symrep.fitting.product_limit import product_limit
from tests.fitting.records import BEARINGS, censored, fleet

# Each family as SciPy has it: the distribution, and its shape and scale from symrep's parameters.
PEERS = {
    sr.Weibull: (stats.weibull_min, lambda shape, scale: (shape, scale)),
    sr.Gamma: (stats.gamma, lambda shape, scale: (shape, scale)),
    sr.Lognormal: (stats.lognorm, lambda mu, sigma: (sigma, math.exp(mu))),
    sr.LogLogistic: (stats.fisk, lambda shape, scale: (shape, scale)),
    sr.Gompertz: (stats.gompertz, lambda shape, scale: (shape, scale)),
}


def peer_likelihood(family, data, point):
    distribution, convert = PEERS[family]
    shape, scale = convert(*point)
    density, survival = (
        lambda t, f=f: f(t, shape, scale=scale).sum() for f in (distribution.logpdf, distribution.logsf)
    )
    return density(data.times[data.failed]) + survival(data.times[~data.failed]) - survival(data.entry)


def test_the_bearings_give_the_reference_fit():
    fitted = sr.fit(sr.Weibull, sr.read_lifetimes(BEARINGS))
    assert dict(fitted.lifetime.parameters) == pytest.approx({"shape": 2.10205887519, "scale": 81.8783340516}, 1e-10)
    assert fitted.aic == pytest.approx(4 - 2 * fitted.log_likelihood)


@pytest.mark.parametrize("family", PEERS)
def test_a_censored_fit_agrees_with_scipy(family):
    generator = np.random.default_rng(2)
    data = censored(2 * generator.weibull(2, 150), generator.uniform(1, 3, 150))
    distribution, convert = PEERS[family]

    def tight(function, start, args=(), disp=0):
        return optimize.fmin(function, start, args, xtol=1e-8, ftol=1e-11, disp=disp)

    record = stats.CensoredData.right_censored(data.times, ~data.failed)
    shape, _, scale = distribution.fit(record, 1.0, floc=0, scale=1.0, optimizer=tight)
    assert convert(**sr.fit(family, data).estimates) == pytest.approx((shape, scale), 1e-6)


@pytest.mark.parametrize("family", PEERS)
def test_a_truncated_fit_has_the_likelihood_score_and_information_of_scipys_densities(family):
    data = fleet()
    fitted = sr.fit(family, data)
    point = np.array(list(fitted.estimates.values()))
    steps = np.diag(point * 1e-4)

    def height(shift):
        return peer_likelihood(family, data, point + shift)

    assert fitted.log_likelihood == pytest.approx(height(0), 1e-12)
    assert all(abs(height(step) - height(-step)) < 1e-7 for step in steps)
    bends = [[height(a - b) + height(b - a) - height(a + b) - height(-a - b) for a in steps] for b in steps]
    covariance = 4 * steps @ np.linalg.inv(bends) @ steps
    assert fitted.covariance == pytest.approx(covariance, 1e-3)
    assert list(fitted.standard_errors.values()) == pytest.approx(np.sqrt(covariance.diagonal()), 1e-3)


@pytest.mark.parametrize(
    ("family", "expected"),
    [
        (sr.Weibull, (3.146036, 62.67687)),
        (sr.Gamma, (6.809702, 8.300461)),
        (sr.LogLogistic, (4.210579, 53.23002)),
        (sr.Gompertz, (0.03270161, 18.70943)),
    ],
)
def test_a_truncated_fit_agrees_with_relife(family, expected):
    """The shape and the inverse of the rate that ReLife 3.0.0 finds; its optimiser stops at about five digits."""
    assert tuple(sr.fit(family, fleet()).estimates.values()) == pytest.approx(expected, 1e-5)


def test_the_exponential_fit_is_failures_over_exposure():
    data = fleet()
    fitted, rate = sr.fit(sr.Exponential, data), data.failures / (data.times - data.entry).sum()
    assert fitted.estimates["rate"] == pytest.approx(rate, 1e-12)
    assert fitted.standard_errors["rate"] == pytest.approx(rate / math.sqrt(data.failures), 1e-8)
    reach = math.exp(stats.norm.ppf(0.95) / math.sqrt(data.failures))
    assert fitted.intervals(level=0.9)["rate"] == pytest.approx((rate / reach, rate * reach), 1e-8)


def test_the_uniform_fit_is_at_the_oldest_failure_unless_survivors_push_it_out():
    at_edge = sr.fit(sr.Uniform, [1, 2, 7])
    assert at_edge.estimates["upper"] == 7
    assert "errs low" in at_edge.notes[0]
    assert sr.fit(sr.Uniform, sr.LifetimeData([1, 4, 4, 4], [1, 0, 0, 0])).estimates["upper"] == pytest.approx(16)


@given(st.sampled_from(list(PEERS)), st.integers(-9, 12))
def test_the_fit_does_not_depend_on_the_unit_of_time(family, power):
    unit = 10.0**power
    plain, scaled = sr.fit(family, fleet(100)), sr.fit(family, fleet(100, unit=unit))
    assert scaled.lifetime.sf([30 * unit, 70 * unit]) == pytest.approx(plain.lifetime.sf([30, 70]), 1e-8)


@pytest.mark.parametrize("family", PEERS)
@pytest.mark.parametrize(("shape", "share"), [(3, 0.01), (60, 0.5)], ids=["99 % censored", "narrow"])
def test_hard_records_converge_to_a_peak(family, shape, share):
    lives = np.random.default_rng(3).weibull(shape, 1500)
    data = censored(lives, np.quantile(lives, share))
    fitted = sr.fit(family, data)
    point, height = np.array(list(fitted.estimates.values())), fitted.log_likelihood
    assert peer_likelihood(family, data, point) == pytest.approx(height, 1e-9)
    for step in 0.01 * np.linalg.cholesky(fitted.covariance).T:
        assert max(peer_likelihood(family, data, point + side * step) for side in (-1, 1)) < height


def test_a_large_record_gives_the_root_of_the_weibull_equation():
    lives = 1e5 * np.random.default_rng(4).weibull(1.7, 50_000)
    logs = np.log(lives)
    shape = optimize.brentq(lambda k: np.average(logs, weights=lives**k) - 1 / k - logs.mean(), 1, 3, xtol=1e-14)
    assert sr.fit(sr.Weibull, lives).estimates["shape"] == pytest.approx(shape, 1e-10)


@given(st.lists(st.integers(1, 1000), min_size=3, max_size=12, unique=True))
def test_gompertz_has_a_maximum_exactly_where_the_data_vary_less_than_an_exponential(times):
    variation = np.std(times) / np.mean(times)
    if variation < 0.99 and min(times) < 0.9 * max(times):
        assert sr.fit(sr.Gompertz, times).log_likelihood > sr.fit(sr.Exponential, times).log_likelihood
    elif variation > 1:
        with pytest.raises(sr.InputError, match="no maximum"):
            sr.fit(sr.Gompertz, times)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_formula_finds_the_family_that_it_spells(unit):
    data = fleet(unit=unit)
    shape, scale = sr.fit(sr.Weibull, data).estimates.values()
    fitted = sr.fit(sr.Lifetime.from_survival("exp(-a*x**b)"), data)
    assert dict(fitted.estimates) == pytest.approx({"a": scale**-shape, "b": shape}, rel=1e-7, abs=0)


def test_numbers_in_a_law_stay_fixed():
    times = np.array([3.0, 4, 12])
    fitted = sr.fit(sr.Weibull(shape=2, scale=sympy.Symbol("s")), times)
    assert dict(fitted.lifetime.parameters) == pytest.approx({"shape": 2, "scale": math.sqrt((times**2).mean())})


def test_a_mixture_finds_both_parts():
    generator = np.random.default_rng(5)
    lives = np.concatenate([10 * generator.weibull(6, 100), 60 * generator.weibull(5, 300)])
    w, a, b, c, d = sympy.symbols("w a b c d", positive=True)
    fitted = sr.fit(sr.Mixture([(w, sr.Weibull(shape=a, scale=b)), (1 - w, sr.Weibull(shape=c, scale=d))]), lives)
    assert sorted(fitted.estimates[name] for name in "bd") == pytest.approx([10, 60], 0.05)
    assert fitted.lifetime.cdf(17) == pytest.approx(0.25, abs=0.01)


@pytest.mark.parametrize(
    ("law", "data", "options", "message"),
    [
        (sr.Weibull, sr.LifetimeData([3, 4], [0, 0]), {}, "no maximum: there are no failures"),
        (sr.Weibull, [5, 5, 5], {}, "no maximum: every failure is at age 5"),
        (sr.Gamma, sr.LifetimeData([3, 4], [0, 1]), {}, "no maximum: the only failure"),
        ("a*b*x", [1, 2, 4], {}, "no maximum"),
        ("a + b*x", [1, 1.5, 2, 900], {}, "b falls towards 0"),
        (sr.Weibull(shape=2, scale=3), [1, 2], {}, "nothing to fit"),
        (3, [1, 2], {}, "must be a family"),
        (sr.Weibull, [1, 2], {"start": {"size": 1}}, "not among the unknowns"),
        (sr.Weibull, [1, 2], {"start": {"shape": -1}}, "must be positive"),
    ],
)
def test_refusals_name_the_cause(law, data, options, message):
    with pytest.raises(sr.InputError, match=message):
        sr.fit(sr.Lifetime.from_hazard(law) if isinstance(law, str) else law, data, **options)


def test_a_fit_pickles_prints_and_shows_its_derivation():
    fitted = pickle.loads(pickle.dumps(sr.fit(sr.Exponential, [1, 2, 5])))
    assert "0.375" in repr(fitted)
    assert "0.375" in fitted._repr_markdown_()
    (rate,) = sr.Exponential.template().symbols
    assert [formula.rhs for formula in fitted.derivation().steps[3].formulas] == [1 / rate - sr.x, -sr.x]


def test_the_product_limit_estimate_agrees_with_scipy():
    generator = np.random.default_rng(6)
    data = censored(np.ceil(30 * generator.weibull(2, 80)), generator.integers(10, 40, 80))
    ours, theirs = product_limit(data), stats.ecdf(stats.CensoredData.right_censored(data.times, ~data.failed)).sf
    assert ours.survival == pytest.approx(theirs.evaluate(ours.ages))
    assert ours.lower == pytest.approx(theirs.confidence_interval(method="log-log").low.evaluate(ours.ages))


def test_late_entries_join_the_units_at_risk_and_a_gap_restarts_the_estimate():
    assert product_limit(sr.LifetimeData([2, 5, 6], entry=[0, 0, 3])).survival == pytest.approx([0.5, 0.25, 0])
    restarted = product_limit(sr.LifetimeData([1, 5, 6], entry=[0, 3, 4]))
    assert (restarted.start, restarted.survival.tolist()) == (3, [0.5, 0])


def test_the_misfit_tells_the_true_law_from_a_wrong_one():
    fleets = [fleet(seed=seed) for seed in range(200)]
    alarms = sum(misfit(sr.Weibull(shape=3, scale=60), data) > 2.241 for data in fleets)
    assert stats.binomtest(alarms, 200, 0.05).pvalue > 0.01  # The 95 % point of the largest |Brownian motion|.
    assert misfit_warning("Exponential", sr.fit(sr.Exponential, fleets[0]))
    assert not any(misfit_warning("Weibull", sr.fit(sr.Weibull, data)) for data in fleets[:20])


def test_the_plot_is_for_a_unit_that_works_when_the_record_begins():
    from symrep.plots.canvas import offscreen_axes

    fitted = sr.fit(sr.Exponential, sr.LifetimeData([12, 15, 19], entry=[10, 10, 11]))
    ages, survival = fitted.plot(offscreen_axes()).lines[-1].get_data()
    assert survival == pytest.approx(np.exp(-(ages - 10) * 3 / 15))
