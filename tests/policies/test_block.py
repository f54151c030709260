import json
import pickle

import mpmath
import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose
from scipy import optimize, special
from sympy import exp

import symrep as sr
from symrep import T
from symrep.numerics.solve.problem import Minimum
from symrep.renewal.symbols import RenewalDensity, RenewalFunction

WEIBULL, PEAKED, ERLANG = sr.Weibull(shape=2, scale=1), sr.Weibull(shape=3.5, scale=2000), sr.Gamma(shape=2, scale=1)
OPTIMA = [
    (WEIBULL, 10, "0.33427876828289845164926758237509", "6.2142964879536913522815459552876"),
    (PEAKED, 4, "1074.9926326401757668737303336662", "0.0013318965476409887380451315781766"),
    (PEAKED, 2, "1380.8234782490410313870981399715", "0.0010735078654282241349716196419138"),
    (ERLANG, 10, "0.68821067103144339958940469277957", "3.7375976023697015114850050250078"),
    (ERLANG, 3, "inf", "1.5"),
]


def block(life, failure_cost, preventive_cost=1):
    return sr.BlockReplacement(life, preventive_cost=preventive_cost, failure_cost=failure_cost)


def agree(value, expected, digits):
    with mpmath.workdps(digits + 20):
        expected = mpmath.mpf(expected)
        return value == expected or abs(value / expected - 1) < mpmath.mpf(10) ** -digits


@pytest.mark.parametrize(("life", "failure_cost", "time", "cost"), OPTIMA)
def test_reference_optima(life, failure_cost, time, cost):
    for digits, correct in ((None, 10), (30, 30)):
        best = block(life, failure_cost).optimum(digits=digits)
        assert agree(best.time, time, correct)
        assert agree(best.cost_rate, cost, correct)
        assert float(best.saving) == pytest.approx(1 - float(cost) * life.mean() / failure_cost, abs=1e-12)


@pytest.mark.parametrize(("life", "failure_cost", "time", "cost"), OPTIMA)
def test_certificates(life, failure_cost, time, cost):
    certificate = block(life, failure_cost).certify(digits=25)
    assert certificate.is_global
    assert cost in certificate.cost_rate
    assert agree(certificate.cost_rate.lower, cost, 25)
    assert certificate.time.lower == np.inf if time == "inf" else time in certificate.time
    assert agree(certificate.time.upper, time, 25)


def test_a_wrong_optimum_gets_no_global_certificate(monkeypatch):
    def solver_says(time):
        monkeypatch.setattr("symrep.numerics.rigorous.optimum.minimise_one", lambda *_: Minimum(time, 0, 0, 3, 0))

    solver_says(np.inf)
    assert not block(PEAKED, 2).certify(digits=20).is_global
    solver_says(1380.0)
    with pytest.raises(sr.PrecisionError, match="could not be enclosed"):
        block(PEAKED, 2).certify(digits=20)


def test_certificates_of_other_laws():
    assert block(sr.Weibull(shape=0.5, scale=1), 5).certify().is_global
    never = block(sr.Lognormal(mu=0, sigma=0.5), 2).certify()
    assert never.is_global
    assert never.time.lower == np.inf


def test_the_certificate_of_a_flat_optimum():
    """Of an Erlang law, typed so that no series serves. The condition is (1 + 2 T) exp(-2 T) = 1 - 4 / c_f."""
    certificate = block(sr.Lifetime.from_survival("(1 + x)*exp(-x)"), 4.05).certify()
    with mpmath.workdps(50):
        assert certificate.is_global
        assert -(mpmath.lambertw(-1 / (81 * mpmath.e), -1).real + 1) / 2 in certificate.time


def test_never_replacing_is_certified_in_a_heavy_tail():
    """The cost rate nears its limit so slowly that no level above it holds for long."""
    never = block(sr.LogLogistic(shape=1.4, scale=1), 1.01).certify()
    assert never.is_global
    assert float(never.cost_rate) == pytest.approx(1.01 * np.sinc(1 / 1.4), rel=1e-14)


def test_the_certificate_of_a_uniform_law():
    """M(t) = exp(t) - 1 up to 1, so the optimum solves (t - 1) exp(t) = -4/5."""
    certificate = block(sr.Uniform(upper=1), 5).certify()
    with mpmath.workdps(50):
        time = 1 + mpmath.lambertw(-4 / (5 * mpmath.e))
        assert certificate.is_global
        assert time in certificate.time
        assert 5 * mpmath.exp(time) in certificate.cost_rate


def test_the_certificate_of_a_typed_law_with_a_fractional_power():
    certificate = block(sr.Lifetime.from_survival("exp(-x**2.3)"), 5).certify()
    by_series = block(sr.Weibull(shape=2.3, scale=1), 5).optimum(digits=40)
    assert certificate.is_global
    assert by_series.time in certificate.time
    assert by_series.cost_rate in certificate.cost_rate
    assert agree(certificate.time.lower, by_series.time, 30)


def test_a_certificate_names_the_digits_that_it_can_reach(monkeypatch):
    monkeypatch.setattr("symrep.renewal.residuals._FINE", (12, 50))  # The real limit takes seconds to meet.
    policy = block(sr.Lifetime.from_survival("exp(-x**2.4)"), 5)
    with pytest.raises(sr.PrecisionError, match=r"certified to \d+ digits, not 30"):
        policy.certify(digits=30)
    certificate, by_series = policy.certify(), block(sr.Weibull(shape=2.4, scale=1), 5).optimum(digits=30)
    assert certificate.is_global
    assert f"have {certificate.time.digits} digits, since 30 could not" in certificate.reason
    assert by_series.time in certificate.time
    assert agree(certificate.time.lower, by_series.time, max(certificate.time.digits, 12))


def test_the_certificate_of_an_optimum_at_the_end_of_a_guaranteed_life():
    certificate = block(sr.Lifetime.from_hazard("0 if x < 3 else 0.2"), 6).certify(digits=10)
    assert certificate.is_global
    assert 3 in certificate.time
    assert sympy.Rational(1, 3) in certificate.cost_rate


def test_the_certificate_of_a_density_that_is_zero_times_infinity_at_its_threshold():
    """No second failure can come before twice the threshold, so M is F."""
    certificate = block(sr.Weibull3(shape=1.75, scale=10, location=8), 5).certify(digits=10)
    with mpmath.workdps(30):

        def cost(time):
            return (6 - 5 * mpmath.exp(-(((time - 8) / 10) ** 1.75))) / time

        time = mpmath.findroot(lambda time: mpmath.diff(cost, time), 8.7)
        assert certificate.is_global
        assert time in certificate.time
        assert cost(time) in certificate.cost_rate


def test_an_unbounded_density_gets_no_certificate():
    with pytest.raises(sr.PrecisionError, match="bounded density"):
        block(sr.Lifetime.from_survival("exp(-(x/10)**0.6 - x**4)"), 10).certify(digits=10)


def test_random_gamma_laws_against_a_dense_scan():
    random, counts = np.random.default_rng(3), np.arange(1, 40)[:, None]
    for shape, failure_cost in zip(np.exp(random.uniform(0.3, 4, 8)), 1 + random.exponential(2, 8), strict=True):
        times = np.linspace(0, 6 * shape, 1501)[1:]
        costs = (1 + failure_cost * special.gammainc(counts * shape, times).sum(axis=0)) / times
        best = block(sr.Gamma(shape=shape, scale=1), failure_cost).optimum()
        assert best.cost_rate == pytest.approx(min(costs.min(), failure_cost / shape), rel=1e-4)
        assert best.cost_rate <= costs.min() * (1 + 1e-12)


def test_the_second_minimum_can_be_the_best():
    life = sr.Mixture([(0.2, sr.Gamma(shape=40, scale=1)), (0.8, sr.Gamma(shape=160, scale=1))])
    early, late = block(life, [40, 3]).optimum().time
    costs = block(life, 3).cost_rate(times := np.linspace(1, 800, 4000))
    assert early < 40 < late == pytest.approx(times[costs.argmin()], abs=0.2)
    assert np.any((np.diff(costs) > 0) & (times[1:] < 50))


def test_every_local_minimum_can_lose():
    best = block(PEAKED, 1.7).optimum()
    assert (best.time, best.saving, best.cost_rate) == (np.inf, 0, pytest.approx(1.7 / PEAKED.mean()))
    assert "each local minimum" in best.reason
    assert "search" in best.reason


@pytest.mark.parametrize(
    ("life", "failure_cost", "words"),
    [
        (WEIBULL, 1, "no more than a planned"),
        (WEIBULL, 0, "no more than a planned"),
        (sr.Exponential(rate=3), 50, "never rises"),
        (sr.Mixture([(0.5, WEIBULL), (0.5, sr.LogLogistic(shape=1, scale=1))]), 50, "mean life is infinite"),
    ],
)
def test_never_by_theorem(life, failure_cost, words):
    best = block(life, failure_cost).optimum()
    assert (best.time, best.cost_rate) == (np.inf, pytest.approx(failure_cost / life.mean()))
    assert words in best.reason


@pytest.mark.parametrize("failure_cost", [4.1, 4.000001])
def test_a_flat_optimum_near_the_threshold(failure_cost):
    gap = (failure_cost - 4) / failure_cost
    time = -(special.lambertw(-gap / np.e, -1).real + 1) / 2
    assert block(ERLANG, failure_cost).optimum().time == pytest.approx(time, rel=1e-8)


def test_finite_support_and_a_jump_of_the_density():
    time = optimize.brentq(lambda z: np.exp(z) * (z - 1) + 0.9, 0, 1, xtol=1e-15)
    assert block(sr.Uniform(upper=2), 10).optimum().time == pytest.approx(2 * time, rel=1e-10)
    best = block(sr.Lifetime.from_hazard(sympy.Piecewise((0, sr.x < 1), (1, True))), 5).optimum()
    assert (best.time, best.cost_rate) == pytest.approx((1, 1), rel=1e-12)


def test_a_fleet_in_any_units():
    scales = np.array([1e-9, 1, 1e12])
    best = block(sr.Weibull(shape=[[0.5], [2]], scale=scales), 1e7, 1e6).optimum()
    assert np.all(best.time[0] == np.inf)
    assert_allclose(best.time[1], float(OPTIMA[0][2]) * scales, rtol=1e-10)
    assert_allclose(best.cost_rate[1], float(OPTIMA[0][3]) * 1e6 / scales, rtol=1e-10)
    assert block(WEIBULL, 1e20).optimum().time == pytest.approx(1e-10, rel=1e-9)


def test_formulas():
    p, f = sympy.symbols("p f", positive=True)
    general = block(sr.Lifetime.generic(), f, p)
    assert general.cost_expr == (p + f * RenewalFunction(T)) / T
    assert general.condition.args == (T * RenewalDensity(T) - RenewalFunction(T), p / f)
    erlang = block(ERLANG, f, p)
    assert (erlang.cost_expr - (p + f * (2 * T - 1 + exp(-2 * T)) / 4) / T).expand() == 0
    assert erlang.existence.canonical == (p / f < sympy.Rational(1, 4)).canonical
    assert block(sr.Exponential(rate=p), f).optimum().time is sympy.oo
    with pytest.raises(sr.InputError, match="no closed form"):
        erlang.optimum()


def test_cost_rate():
    expected = [(1 + 10 * (1 + np.exp(-2)) / 4), 5]
    assert_allclose(block(ERLANG, 10).cost_rate([1, np.inf]), expected, rtol=1e-12)
    assert_allclose(block(ERLANG, 10).cost_rate([1, np.inf], digits=20).astype(float), expected, rtol=1e-15)
    with pytest.raises(sr.InputError, match="time is 0"):
        block(ERLANG, 10).cost_rate(0)


def test_derivation():
    text = str(block(ERLANG, 10).derivation())
    for part in ("T m(T) - M(T) = c_p / c_f", "exp(-2 T) / 4", "T = 0.688211"):
        assert part in text
    assert "M(T)" in block(sr.Lifetime.generic(), 10).derivation().latex()


def test_sensitivities_and_the_near_optimal_range():
    policy, time = block(ERLANG, 10), float(OPTIMA[3][2])
    slopes = policy.sensitivities()
    assert slopes.cost_rate["preventive_cost"] == pytest.approx(1 / time, rel=1e-9)
    assert slopes.time["preventive_cost"] == pytest.approx(np.exp(2 * time) / (10 * time), rel=1e-9)
    assert slopes.time_elasticity["scale"] == pytest.approx(1, rel=1e-9)
    lower, upper = policy.near_optimal(0.05)
    assert lower < time < upper
    assert_allclose(policy.cost_rate([lower, upper]), 1.05 * float(OPTIMA[3][3]), rtol=1e-10)
    assert block(sr.Exponential(rate=1), 2).near_optimal(0.05) == (pytest.approx(10), np.inf)


@pytest.mark.parametrize(("failure_cost", "within"), [(1.001, 0.05), (1.3, 0.02), (1.3, 0.2)])
def test_the_near_optimal_range_stops_at_a_narrow_wave(failure_cost, within):
    policy, times = block(sr.Gamma(shape=400, scale=1 / 400), failure_cost), np.linspace(0.3, 45, 45_000)
    costs = (1 + failure_cost * special.gammainc(400 * np.arange(1, 50)[:, None], 400 * times).sum(axis=0)) / times
    best = policy.optimum()
    over = times[costs > best.cost_rate * (1 + within)]
    expected = over[over < best.time].max(), over[over > best.time].min(initial=np.inf)
    assert_allclose(policy.near_optimal(within), expected, atol=1e-3)


def test_a_density_that_is_infinite_at_zero():
    policy = block(sr.Lifetime.from_survival("1 - (1 - exp(-(x/91.023)**4.69))**0.146"), 5)
    assert policy.optimum().cost_rate == pytest.approx(0.12794, abs=5e-6)


def test_a_very_narrow_law_is_replaced_before_its_first_failure():
    # No second failure can come so soon, so M is F.
    time = optimize.brentq(lambda z: 500 * z * np.exp(-z) + np.expm1(-z) - 1 / 3, 0, 0.5, xtol=1e-18) ** (1 / 500)
    assert block(sr.Weibull(shape=500, scale=1), 3).optimum().time == pytest.approx(time, rel=1e-10)


def test_a_fleet_has_the_sensitivities_and_ranges_of_its_units():
    scales = np.array([1, 1e6])
    fleet, unit = block(sr.Gamma(shape=2, scale=scales), 10), block(ERLANG, 10)
    assert_allclose(fleet.near_optimal(), np.outer(unit.near_optimal(), scales), rtol=1e-9)
    assert_allclose(fleet.sensitivities().time_elasticity["scale"], 1, rtol=1e-9)


def test_plot_and_pickle():
    from symrep.plots.canvas import offscreen_axes

    policy = pickle.loads(pickle.dumps(block(PEAKED, 2)))
    assert policy.plot(offscreen_axes()).lines[1].get_xdata()[0] == pytest.approx(float(OPTIMA[2][2]))


def test_the_command(command):
    costs = ("--preventive-cost", 1, "--failure-cost")
    status, out, _ = command("block", "weibull(shape=2, scale=1)", *costs, 10, "--digits", 30, "--format", "json")
    assert status == 0
    assert json.loads(out)["time"].startswith(OPTIMA[0][2][:30])
    assert json.loads(command("block", "gamma(shape=2, scale=1)", *costs, 3, "--format", "json")[1])["time"] is None
    assert "every multiple of 0.68821" in command("block", "gamma(shape=2, scale=1)", *costs, 10)[1]
    assert command("block", "gamma(shape=2, scale=1)", *costs, -1)[0] == 2


def test_a_hazard_whose_integral_has_no_closed_form():
    typed, closed = sr.Lifetime.from_hazard("x**1.5/(1 + x)"), "exp(-2*x**1.5/3 + 2*sqrt(x) - 2*atan(sqrt(x)))"
    assert typed.law.sf.has(sympy.Integral)
    expected = block(sr.Lifetime.from_survival(closed), 8).optimum().time
    assert block(typed, 8).optimum().time == pytest.approx(expected, rel=1e-9)
