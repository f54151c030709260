import math
import pickle

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import symrep as sr

T, x = sr.T, sr.x
BOUNDED = "T - 1 + exp(-T)"  # Gamma = 1 - (1 + T) exp(-T).


@pytest.mark.parametrize(
    ("fixed", "psi", "case", "time", "rate"),
    [
        (8, "2*T**2", "ii", 2, 8),
        (1 - 2 / sp.E, BOUNDED, "ii", 1, 1 - 1 / math.e),
        (1, BOUNDED, "iii", math.inf, 1),
        (0.5, "T**2/2 if T < 1 else T - 1/2", "iii", math.inf, 1),
        (1, "sqrt(1 + T**2) - 1", "iii", math.inf, 1),
        (2, BOUNDED, "iv", math.inf, 1),
        (1, "sqrt(T)", "iv", math.inf, 0),
        (1, "3*T", "iv", math.inf, 3),
        (4, "T**3 - 3*T**2 + 3*T", None, 2, 3),
    ],
)
def test_each_case(fixed, psi, case, time, rate):
    policy = sr.CostRatio(fixed, psi=psi, phi="T")
    best = policy.optimum()
    assert policy.case.name == case
    assert (best.time, best.cost_rate) == pytest.approx((time, rate), rel=1e-11)


@pytest.mark.parametrize("life", [sr.Weibull(shape=2, scale=10), sr.Gamma(shape=3, scale=2)])
def test_it_rederives_age_replacement(life):
    policy = sr.CostRatio(1, psi=4 * life.cdf(T), phi=sp.Integral(life.sf(x), (x, 0, T)))
    ours, age = policy.optimum(), sr.AgeReplacement(life, preventive_cost=1, failure_cost=5).optimum()
    assert sp.simplify(policy.D - 4 * life.hazard(T)) == 0
    assert policy.case.name == "ii"
    assert (ours.time, ours.cost_rate, ours.saving) == pytest.approx((age.time, age.cost_rate, age.saving), rel=1e-10)


@given(st.floats(1e-9, 1e12))
def test_the_least_cost_is_d_at_any_scale(fixed):
    policy = sr.CostRatio(fixed, psi=T**3, phi=T)
    best = policy.optimum()
    assert best.time == pytest.approx((fixed / 2) ** (1 / 3), rel=1e-11)
    assert best.cost_rate == pytest.approx(float(policy.D.subs(T, best.time)), rel=1e-11)


def test_symbols_give_formulas_and_leave_the_case_open():
    R, a = sp.symbols("R a", positive=True)
    assert sr.CostRatio(R, psi=a * T**2, phi=T).optimum().time == sp.sqrt(R / a)
    assert sr.CostRatio(R, psi=BOUNDED, phi=T).case.name == "i"
    assert "depends on the parameters" in sr.CostRatio(1, psi=T**a, phi=T).case.reason


def test_arrays_digits_pickles_and_pictures():
    fleet = pickle.loads(pickle.dumps(sr.CostRatio([1, 4], psi="T**2", phi="T")))
    assert list(fleet.optimum(digits=40).time) == [1, 2]
    with pytest.raises(sr.InputError, match="single fixed_cost"):
        _ = fleet.case
    policy = sr.CostRatio(1e6, psi="T**2", phi="T")
    assert "case ii" in str(policy.derivation())
    assert 1000 < policy.plot().get_xlim()[1] < 10_000


@pytest.mark.parametrize(
    ("psi", "phi", "case", "time", "rate"),
    [
        ("2*T**2 + 5", "T", "ii", 2, 8),
        ("T**2", "T + 1", "ii", 1, 2),
        ("T**2 + 4/T", "T + 1", "ii", 2, 3),
        ("T", "T + 1", "iv", math.inf, 1),
    ],
)
def test_a_cycle_need_not_start_empty(psi, phi, case, time, rate):
    policy = sr.CostRatio(3, psi=psi, phi=phi)
    best = policy.optimum()
    assert policy.case.name == case
    assert (best.time, best.cost_rate) == pytest.approx((time, rate), rel=1e-11)


@pytest.mark.parametrize(
    ("psi", "phi"),
    [
        ("2*T**2 - (0 if T < 3 else 15)", "T"),
        ("T + (0 if T < 3 else 15)", "T"),
        ("T**2", "T + (0 if T < 3 else 9)"),
        (T**2 + sp.floor(T), "T"),
        ("T**2/(T - 3)**2", "T"),
    ],
)
def test_the_lemma_is_not_claimed_across_a_jump_or_a_pole(psi, phi):
    policy = sr.CostRatio(8, psi=psi, phi=phi)
    assert (policy.case.name, policy.Gamma_limit) == (None, None)
    assert "may jump" in policy.case.reason
    assert "no case" in str(policy.derivation())
    with pytest.raises(sr.InputError, match="no formula"):
        _ = policy.existence


def test_a_cost_that_rises_in_steps():
    best = sr.CostRatio(8, psi=T**2 + 3 * sp.ceiling(T / 2), phi="T").optimum()
    assert (best.time, best.cost_rate) == pytest.approx((math.sqrt(14), 2 * math.sqrt(14)), rel=1e-11)


def test_a_step_of_d_at_a_kink_counts_in_its_shape():
    policy = sr.CostRatio(1, psi="T**2 if T < 2 else 4 + (T - 2)**2/100", phi="T")
    best = policy.optimum()
    assert policy.case.name is None, "D rises on each piece, but falls between them"
    assert (best.time, best.cost_rate) == pytest.approx((math.sqrt(504), (math.sqrt(504) - 2) / 50), rel=1e-11)


def test_the_lemma_is_not_claimed_for_a_cost_rate_that_starts_by_rising():
    assert sr.CostRatio(1, psi="3*T", phi="T + 1").case.name is None


def test_existence_for_an_unspecified_law():
    life, R = sr.Lifetime.generic(), sp.Symbol("R", positive=True)
    policy = sr.CostRatio(R, psi=4 * life.cdf(T), phi=sp.Integral(life.sf(x), (x, 0, T)))
    age = sr.AgeReplacement(life, preventive_cost=R, failure_cost=R + 4).existence
    assert policy.existence.lhs.as_dummy() == (4 * age.lhs).expand().as_dummy()
    assert policy.existence.rhs == R
    assert sr.CostRatio(R, psi=sp.Function("f")(T), phi=T).existence.has(sp.Limit)


@pytest.mark.parametrize(
    ("fixed", "psi", "phi", "words"),
    [
        (0, "T", "T", "fixed_cost is 0"),
        (1, "T", "T - 1", "negative at T = 0"),
        (1, "x", "T", "written in T"),
        (1, "-T", "T", "negative"),
        (1, "T", "sin(T)", "must rise"),
        (1, "T", "min(T, 1)", "must rise"),
        (1, "T", "0", "must rise"),
        (1, None, "T", "psi is None"),
    ],
)
def test_bad_input(fixed, psi, phi, words):
    with pytest.raises(sr.InputError, match=words):
        sr.CostRatio(fixed, psi=psi, phi=phi)


def test_a_duration_is_no_count_of_digits():
    with pytest.raises(sr.InputError, match="digits"):
        sr.CostRatio(8, psi="2*T**2", phi="T").optimum(digits=np.timedelta64(5, "D"))


def test_a_later_minimum_behind_a_sudden_fall_wins_a_near_tie():
    """The cost rate is 2 at time 1, and rises until just before the second minimum. That was found with mpmath."""
    policy = sr.CostRatio(1, psi="T**2 - 0.7764151096488134/(1 + exp(90 - 50*T))", phi="T")
    best = policy.optimum()
    np.testing.assert_allclose([best.time, best.cost_rate], [1.86041870749852274, 1.9999999999], rtol=1e-12)
