"""Laws that begin at an unknown age, and the families that are fitted only when named."""

import json

import numpy as np
import pytest
from scipy import optimize, stats

import symrep as sr
from tests.fitting.records import censored

TYPED = "1 if x < g else exp(-((x-g)/s)**k)"
LIVES = 100 + 200 * np.random.default_rng(0).weibull(2.5, 200)


def scipy_fit(law, data, *shapes, **start):
    seen = stats.CensoredData.right_censored(data.times, ~data.failed)
    return law.fit(
        seen,
        *shapes,
        **start,
        optimizer=lambda *a, **k: optimize.fmin(*a, **k, xtol=1e-9, ftol=1e-12, maxfun=9999, maxiter=9999),
    )


@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
def test_the_family_and_its_spellings_agree_with_scipy(unit):
    shape, location, scale = scipy_fit(stats.weibull_min, censored(LIVES, 350), 2, loc=90, scale=200)
    data = censored(LIVES * unit, 350 * unit)
    expected = pytest.approx([shape, scale * unit, location * unit], rel=1e-6, abs=0)
    assert list(sr.fit(sr.Weibull3, data).estimates.values()) == expected
    for formula in (TYPED, "exp(-(max(x - g, 0)/s)**k)"):
        found = sr.fit(sr.Lifetime.from_survival(formula), data).estimates
        assert [found[name] for name in "ksg"] == expected


def test_a_delayed_exponential_law_begins_at_the_first_failure():
    fitted = sr.fit(sr.Lifetime.from_survival("1 if x < g else exp(-(x - g)/s)"), LIVES)
    assert fitted.estimates == pytest.approx({"g": LIVES.min(), "s": LIVES.mean() - LIVES.min()}, rel=1e-9)
    assert "first failure" in fitted.notes[0]


def test_a_threshold_is_never_negative():
    lives = 100 + stats.gumbel_l.ppf((np.arange(30) + 0.5) / 30, scale=15)
    fitted = sr.fit(sr.Weibull3, lives)
    assert fitted.estimates == pytest.approx({**sr.fit(sr.Weibull, lives).estimates, "location": 0})
    assert fitted.intervals()["location"][0] == 0
    with pytest.raises(sr.InputError, match="where g is 0"):
        sr.fit(sr.Lifetime.from_survival(TYPED), lives)


def test_a_shape_below_one_has_no_maximum():
    with pytest.raises(sr.InputError, match="location nears the first failure"):
        sr.fit(sr.Weibull3, 50 + np.random.default_rng(1).weibull(0.7, 60))


@pytest.mark.parametrize("shift", [0, 10_000])
def test_the_laws_built_on_the_normal_one_agree_with_scipy(shift):
    data = censored(LIVES + shift, 320 + shift)
    mean, spread = LIVES.mean() + shift, LIVES.std() / (LIVES.mean() + shift)
    ratio, _, shape = scipy_fit(stats.invgauss, data, spread**2, floc=0, scale=mean / spread**2)
    assert sr.fit(sr.InverseGaussian, data).estimates == pytest.approx(
        {"mean": ratio * shape, "shape": shape}, rel=1e-5
    )
    shape, _, scale = scipy_fit(stats.fatiguelife, data, spread, floc=0, scale=mean)
    assert sr.fit(sr.BirnbaumSaunders, data).estimates == pytest.approx({"shape": shape, "scale": scale}, rel=1e-5)


def test_the_cut_normal_law_has_the_moments_of_its_sample():
    lives = LIVES - LIVES.min() + 1
    mu, sigma = sr.fit(sr.TruncatedNormal, lives).estimates.values()
    assert stats.truncnorm(-mu / sigma, np.inf, mu, sigma).stats() == pytest.approx((lives.mean(), lives.var()))


def test_the_command_fits_them_by_name(command, tmp_path):
    (tmp_path / "lives.txt").write_text("\n".join(map(str, LIVES)))
    laws = ["weibull3", f"survival({TYPED})", "weibull3(location=0)", "weibull", "inverse_gaussian(mean=280)"]
    _, out, _ = command("fit", tmp_path / "lives.txt", *(f"--law={law}" for law in laws), "--format", "json")
    heights = {fit["law"]: fit["log_likelihood"] for fit in json.loads(out)["fits"]}
    assert (heights["Weibull3 1"], heights["Weibull3 2"]) == pytest.approx((heights["formula"], heights["Weibull"]))
    assert "InverseGaussian" in heights
