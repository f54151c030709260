"""Breaks that a grid of doubles steps over or blurs. Each answer is found by hand."""

import math

import mpmath
import pytest

import symrep as sr

COSTS = {"preventive_cost": 1, "failure_cost": 5}


def with_rebate(when):
    """8/T + 2 T, which is least at 2, less 15/T where the condition holds."""
    return sr.CostRatio(8, psi=f"2*T**2 - (15 if {when} else 0)", phi="T")


@pytest.mark.parametrize(("width", "time"), [("1e-4", 2.99), ("1e-8", 2.9999)])
def test_a_window_between_two_close_zeros(width, time):
    best = with_rebate(f"T**2 - 6*T + 9 < {width}").optimum()
    assert (best.time, best.cost_rate) == pytest.approx((time, 2 * time - 7 / time), rel=1e-11)


def test_short_spells_of_a_seasonal_hazard():
    spell = 2 * mpmath.quad(lambda t: mpmath.cos(t) - 0.999, [0, math.acos(0.999)])
    life = sr.Lifetime.from_hazard("0.1 + 1e4*max(0, sin(x) - 0.999)")
    assert life.sf(30) == pytest.approx(math.exp(-3 - 5e4 * spell), rel=1e-10)


@pytest.mark.parametrize("when", ["3 < T < 3.00000000000001", "3 < T < 3 + 1e-30", "(T - 3)**2 <= 0"])
def test_a_minimum_that_cannot_be_placed_is_refused(when):
    with pytest.raises(sr.PrecisionError, match=r"too close|could not be confirmed"):
        with_rebate(when).optimum()


def test_close_jumps_with_nothing_cheap_between_them():
    policy = sr.CostRatio(8, psi="2*T**2 + (15 if 3 < T < 3 + 1e-30 else 0)", phi="T")
    assert policy.optimum().time == pytest.approx(2, rel=1e-11)


@pytest.mark.parametrize("when", ["T >= pi", "T >= 10/3", "T >= sqrt(7)", "3 <= T <= 3"])
def test_the_best_time_lies_on_the_cheap_side_of_its_jump(when):
    policy = with_rebate(when)
    time = policy.optimum().time
    assert policy.cost_rate(time) == pytest.approx(2 * time - 7 / time, rel=1e-11)


@pytest.mark.parametrize("psi", ["tan(T)**2", "2*T**2 + 1e-20/(T - 3)", "2*T**2 + 1/(T**2 - 6*T + 8.9999)**2"])
def test_a_pole_is_refused(psi):
    with pytest.raises(sr.InputError, match="pole"):
        sr.CostRatio(8, psi=psi, phi="T").optimum()


@pytest.mark.parametrize(("place", "cost"), [("1", 10), ("sqrt(2)", 12 / math.sqrt(2))])
@pytest.mark.parametrize("digits", [None, 20])
def test_a_cusp(place, cost, digits):
    policy = sr.CostRatio(8, psi=f"2*T**2 + 20*sqrt(abs(T - {place}))", phi="T")
    assert float(policy.optimum(digits=digits).cost_rate) == pytest.approx(cost, rel=1e-11)


def test_a_hazard_that_is_infinite_where_a_delay_ends():
    policy = sr.AgeReplacement(sr.Weibull3(shape=0.7, scale=100, location=50), **COSTS)
    assert (policy.optimum().time, policy.optimum().cost_rate) == pytest.approx((50, 1 / 50), rel=1e-12)
    certificate = policy.certify(digits=15)
    assert certificate.is_global
    assert 50 in certificate.time


def test_a_repair_cost_in_typed_steps():
    life = sr.Weibull(shape=2.5, scale=1000)
    best = sr.MinimalRepair(life, preventive_cost=1, repair_cost="1 + floor(x/300)").optimum()
    assert (best.time, best.cost_rate) == pytest.approx((600, (1 + 2 * 0.6**2.5 - 0.3**2.5) / 600), rel=1e-11)


def test_a_hazard_in_steps():
    assert sr.Lifetime.from_hazard("3*ceiling(x/2)").cumulative_hazard(5) == pytest.approx(6 + 12 + 9, rel=1e-12)
    with mpmath.workdps(25):
        mean = 1 + mpmath.fsum(mpmath.exp(-10 * n * (n - 1)) * -mpmath.expm1(-20 * n) / (20 * n) for n in range(1, 5))
        assert abs(sr.Lifetime.from_hazard("20*floor(x)").mean(digits=20) - mean) < 1e-19


def test_a_steep_law_in_a_large_unit():
    mean = mpmath.quad(lambda t: 1 - (-mpmath.expm1(-(t**100))) ** 0.004, [0, 0.5, 0.9, 1, 1.02, 1.05, 1.2])
    life = sr.Lifetime.from_survival("1-(1-exp(-(x/1e5)**100))**0.004")
    assert life.mean() == pytest.approx(1e5 * float(mean), rel=1e-11)


def test_a_cost_that_switches_for_ever():
    best = sr.CostRatio(8, psi="2*T**2 + (0 if sin(T) > 0 else 3) + (0 if T > 2.5 else 9)", phi="T").optimum()
    assert (best.time, best.cost_rate, best.is_attained) == (2.5, pytest.approx(8.2, rel=1e-11), False)
    assert sr.CostRatio(8, psi="T + 3*abs(cos(T))", phi="T").cost_rate(math.inf) == 1
    with pytest.raises(sr.PrecisionError, match="limit"):
        sr.CostRatio(8, psi="T + T*abs(cos(T))", phi="T").optimum()


def test_a_certificate_for_a_hazard_in_steps():
    certificate = sr.AgeReplacement(sr.Lifetime.from_hazard("floor(x)"), **COSTS).certify(digits=15)
    assert (1 in certificate.time, 1 in certificate.cost_rate, certificate.is_global) == (True, True, True)
