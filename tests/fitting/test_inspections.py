"""Interval- and left-censored data: the fits, Turnbull's estimate, quantiles and the pictures."""

import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import symrep as sr
from symrep.fitting.misfit import misfit_warning
from symrep.fitting.product_limit import product_limit
from symrep.fitting.turnbull import turnbull
from symrep.plots.canvas import offscreen_axes
from tests.fitting.records import BEARINGS, fleet

PEERS = {
    sr.Weibull: stats.weibull_min,
    sr.Gamma: stats.gamma,
    sr.Lognormal: stats.lognorm,
    sr.LogLogistic: stats.fisk,
    sr.Gompertz: stats.gompertz,
    sr.Exponential: stats.expon,
}


def inspected(seed, size=80, unit=1.0, late=False):
    """Each unit is inspected at its own period up to age 90; a fifth of the failures are seen as they happen."""
    generator = np.random.default_rng(seed)
    lives, period = 60 * generator.weibull(2.5, size), generator.uniform(15, 40, size)
    entry = np.maximum(generator.uniform(-30, 40, size), 0) * late
    lives, period, entry = (column[lives > entry] for column in (lives, period, entry))
    after = entry + (lives - entry) // period * period
    is_exact, failed = generator.random(len(lives)) < 0.2, after < 90
    times = np.where(failed, np.where(is_exact, lives, after + period), after)
    return sr.LifetimeData(times * unit, failed, entry * unit, after=np.where(is_exact, times, after) * unit)


def log_likelihood(law, data):
    spans = data.after < data.times
    exact = data.failed & ~spans
    total = law.logpdf(data.times[exact]).sum() + law.logsf(data.times[~data.failed]).sum()
    return total + np.log(law.sf(data.after[spans]) - law.sf(data.times[spans])).sum() - law.logsf(data.entry).sum()


@pytest.mark.parametrize(("seed", "family"), list(enumerate(PEERS)))
def test_fits_agree_with_scipy(seed, family):
    data, peer = inspected(seed), PEERS[family]
    lower = np.where(data.after == 0, -np.inf, data.after)
    censored = stats.CensoredData.interval_censored(lower, np.where(data.failed, data.times, np.inf))
    start = {"scale": 50, "floc": 0, "optimizer": lambda *a, **k: optimize.fmin(*a, **k, xtol=1e-9, ftol=1e-12)}
    theirs, ours = peer(*peer.fit(censored, *[1] * peer.numargs, **start)), sr.fit(family, data)
    assert ours.log_likelihood == pytest.approx(log_likelihood(theirs, data), abs=1e-8)
    assert ours.lifetime.sf([20, 60, 100]) == pytest.approx(theirs.sf([20, 60, 100]), rel=1e-5)


def test_with_late_entry_the_peak_and_its_curvature_are_those_of_the_plain_formula():
    data = inspected(1, 200, late=True)

    def height(logs):
        return log_likelihood(stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1])), data)

    peak = optimize.fmin(lambda logs: -height(logs), [1, 4], xtol=1e-9, ftol=1e-12, disp=False)
    steps = 1e-3 * np.eye(2)
    bend = [[sum(i * j * height(peak + i * a + j * b) for i in (1, -1) for j in (1, -1)) for a in steps] for b in steps]
    errors = np.sqrt(np.linalg.inv(np.array(bend) / -4e-6).diagonal()) * np.exp(peak)
    for law in (sr.Weibull, sr.Lifetime.from_survival("exp(-(x/b)**a)")):
        fitted = sr.fit(law, data)
        assert sorted(fitted.estimates.values()) == pytest.approx(np.exp(peak), rel=1e-6)
        assert sorted(fitted.standard_errors.values()) == pytest.approx(errors, rel=1e-4)


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_the_unit_of_time_does_not_matter(unit):
    plain, scaled = (sr.fit(sr.Weibull, inspected(2, unit=size)).estimates for size in (1.0, unit))
    assert (scaled["shape"], scaled["scale"] / unit) == pytest.approx((plain["shape"], plain["scale"]), rel=1e-9)


def test_an_interval_may_reach_past_the_end_of_the_law():
    # With the end u between 20 and 30, the likelihood is (10/u)**7 * ((u - 20)/u), which is highest at 160/7.
    data = sr.LifetimeData([10, 20, 30], after=[0, 10, 20], count=[3, 4, 1])
    assert sr.fit(sr.Uniform, data).estimates["upper"] == pytest.approx(160 / 7)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (sr.LifetimeData([5, 9], after=[0, 0]), "had failed when first inspected"),
        (sr.LifetimeData([5, 9], after=[2, 4]), "every failure may be at age 5"),
    ],
)
def test_inspections_that_cannot_fix_a_law(data, words):
    with pytest.raises(sr.InputError, match=words):
        sr.fit(sr.Weibull, data)


def test_npi_refuses_them_by_name():
    with pytest.raises(sr.InputError, match="interval- or left-censored"):
        sr.NPIRenewal(inspected(0), preventive_cost=1, failure_cost=5)


def test_the_data_keep_their_intervals():
    data = inspected(0)
    assert pickle.loads(pickle.dumps(data)) == data != sr.LifetimeData(data.times, data.failed)
    assert data.with_observation(7).after.tolist() == [*data.after, 7]
    with pytest.raises(sr.InputError, match=r"after\[1\] is 7"):
        sr.LifetimeData([5, 6], after=[1, 7])


def test_without_intervals_turnbulls_estimate_is_the_product_limit():
    data = fleet(150)
    assert turnbull(data).survival == pytest.approx(product_limit(data).survival, abs=1e-7)
    late = sr.LifetimeData([1, 6, 7, 8], [1, 1, 1, 0], entry=[0, 5, 5, 5])
    assert (turnbull(late).start, *turnbull(late).survival) == pytest.approx((5, 2 / 3, 1 / 3))


def test_for_one_inspection_each_turnbulls_estimate_is_the_isotonic_regression():
    generator = np.random.default_rng(3)
    times = np.sort(generator.uniform(0, 2, 150))
    failed = generator.weibull(2, 150) < times
    estimate = turnbull(sr.LifetimeData(times, failed, after=0 * times))
    survival = np.append(1, estimate.survival)[np.searchsorted(estimate.upper, times, "right")]
    assert 1 - survival == pytest.approx(optimize.isotonic_regression(failed.astype(float)).x, abs=1e-5)


def test_a_law_that_misses_grouped_inspections_is_warned_of():
    edges = np.arange(0, 130, 15)
    counts = np.rint(400 * np.diff(stats.weibull_min.cdf(edges, 3, scale=60)))
    data = sr.LifetimeData(edges[1:], after=edges[:-1], count=counts)
    assert misfit_warning("Lognormal", sr.fit(sr.Lognormal, data))
    assert not misfit_warning("Weibull", sr.fit(sr.Weibull, data))


def test_quantiles_of_the_lognormal_law_have_the_textbook_interval():
    data = sr.read_lifetimes(BEARINGS)
    logs, z = np.log(data.times), stats.norm.ppf(0.1)
    centre, reach = logs.mean() + z * logs.std(), stats.norm.ppf(0.95) * logs.std() * np.sqrt((1 + z**2 / 2) / 23)
    found = sr.fit(sr.Lognormal, data).quantile(0.1, level=0.9)
    assert found == pytest.approx((0.1, *np.exp([centre, centre - reach, centre + reach])), rel=1e-8)
    with pytest.raises(sr.InputError, match="such as 0.1 for B10"):  # noqa: RUF043
        sr.fit(sr.Lognormal, data).quantile(10)


@pytest.mark.parametrize("family", [sr.Weibull, sr.Lognormal, sr.LogLogistic])
@pytest.mark.parametrize("data", [inspected(4, 400), inspected(5, 500, late=True), fleet(400)], ids=range(3))
def test_on_its_paper_a_law_is_straight_and_the_points_lie_along_it(family, data):
    line, points = sr.fit(family, data).plot_probability(offscreen_axes()).lines
    slope, level = np.polyfit(np.log(line.get_xdata()), line.get_ydata(), 1)
    assert line.get_ydata() == pytest.approx(level + slope * np.log(line.get_xdata()), abs=1e-6)
    assert np.median(abs(points.get_ydata() - level - slope * np.log(points.get_xdata()))) < 0.3
