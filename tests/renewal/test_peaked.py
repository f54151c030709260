"""Narrow laws, against sums of gamma laws and against the marching solver."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import symrep as sr
from symrep.renewal import lattice
from symrep.renewal.counting import solver_for

COUNTS = np.arange(1, 80)[:, None]
LIVES = np.array([0.3, 0.99, 1.001, 1.2, 2.02, 3.5, 8.9, 16.03])


@pytest.mark.parametrize(
    ("life", "shape", "shift"),
    [(sr.Gamma(shape=1e4, scale=1), 1e4, 0), (sr.Lifetime.from_hazard("Piecewise((0, x < 100), (1, True))"), 1, 100)],
    ids=["smooth", "with a jump"],
)
def test_a_narrow_law_keeps_its_relative_accuracy_between_the_peaks(life, shape, shift):
    process, times = sr.RenewalProcess(life), LIVES * (shape + shift)
    law = stats.gamma(COUNTS * shape, loc=COUNTS * shift)
    below, above, centre = law.cdf(times), law.sf(times), np.floor(LIVES)
    steps = np.where(centre < COUNTS, below, -above)
    variance = ((2 * (COUNTS - centre) - 1) * steps).sum(0) - steps.sum(0) ** 2
    pairs = (special.comb(COUNTS - 1, 2) * below).sum(0)
    assert_allclose(process.function(times), below.sum(0), rtol=1e-10, atol=1e-100)
    assert_allclose(process.density(times), law.pdf(times).sum(0), rtol=1e-9, atol=1e-100)
    assert_allclose(process.variance(times), variance, rtol=1e-9, atol=1e-100)
    assert_allclose(process.binomial_moment(3, times), pairs, rtol=1e-9, atol=1e-100)


def test_the_unit_in_use_of_a_narrow_law():
    process, time = sr.RenewalProcess(sr.Gamma(shape=1e4, scale=1e-4)), 3.01
    law, starts = stats.gamma(1e4, scale=1e-4), stats.gamma(COUNTS[:4, 0] * 1e4, scale=1e-4)

    def started(low, until):
        return integrate.quad(lambda u: law.sf(until - u) * starts.pdf(u).sum(), low, time, points=[2, 3], limit=200)[0]

    assert process.age_cdf(1.02, time) == pytest.approx(started(time - 1.02, time), rel=1e-9)
    assert process.excess_sf(0.005, time) == pytest.approx(started(1.5, time + 0.005), rel=1e-9)
    assert_allclose([process.age_cdf(0.5, 1e7), process.excess_sf(0.5, 1e7)], 0.5, rtol=1e-9)


def test_a_narrow_law_before_and_after_its_waves_die_away():
    process = sr.RenewalProcess(sr.Gamma(shape=1e4, scale=1e-4))
    waving = (
        999
        + special.gammainc(np.arange(1000, 1010) * 1e4, 1000.25e4).sum()
        - special.gammaincc(np.arange(990, 1000) * 1e4, 1000.25e4).sum()
    )
    assert_allclose(process.function([1000.25, 1e7]), [waving, 1e7 - 0.49995], rtol=1e-11)
    assert_allclose(process.stationary().function([0.3, 2.01, 1e7]), [0.3, 2.01, 1e7], rtol=1e-10)


@pytest.mark.parametrize("life", [sr.Weibull(shape=10, scale=1), sr.Lognormal(mu=0, sigma=0.1)], ids=repr)
def test_the_lattice_agrees_with_marching(life):
    with np.errstate(all="ignore"):
        solver, times = solver_for((life.law, tuple(map(float, life.parameters.values())))), np.geomspace(0.01, 12, 300)
        found, marched = lattice.renewal_function(solver.curves, times), solver.function(solver.table(12))(times)
    assert_allclose(found, marched, rtol=1e-11, atol=1e-100)


def test_the_lattice_leaves_alone_a_law_that_it_cannot_resolve():
    with np.errstate(all="ignore"):
        curves = solver_for((sr.Weibull(shape=2.5, scale=1).law, (2.5, 1.0))).curves
        assert np.isnan(lattice.renewal_function(curves, np.array([0.5, 3, 20]))).all()


def test_a_wide_law_of_narrow_peaks():
    life = sr.Mixture([(0.5, sr.Gamma(shape=shape, scale=1e-3)) for shape in (1e3, 2.7e3)])
    short, long = (each.reshape(-1, 1) for each in np.mgrid[:24, :10])
    times, chances = np.array([2.001, 10.4, 20.1]), stats.binom.pmf(long, short + long, 0.5)
    expected = (chances * special.gammainc(1e3 * short + 2.7e3 * long, 1e3 * times))[1:].sum(0)
    assert_allclose(sr.RenewalProcess(life).function(times), expected, rtol=1e-10)


def test_a_density_whose_terms_cancel_everywhere():
    process, time = sr.RenewalProcess(sr.Gamma(shape=1e6, scale=1)), 3.002e6
    third = float(sr.Gamma(shape=3e6, scale=1).pdf(time, digits=17))
    assert process.density(time) == pytest.approx(third, rel=1e-10)
    assert process.function(time) == pytest.approx(2 + special.gammainc(3e6, time), rel=1e-10)
