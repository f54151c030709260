"""A user's `mpmath.mp` is neither set nor heeded."""

import mpmath
import pytest
import sympy as sp

import symrep as sr
from symrep.symbolic.pieces import attempt
from symrep.symbolic.reader import read_formula

COSTS = {"preventive_cost": 1, "failure_cost": 5}
CALLS = {
    "age": lambda: sr.AgeReplacement(sr.Weibull(shape=2.5, scale=1000), **COSTS).optimum(digits=25).time,
    "gamma": lambda: sr.OneCycleAgeReplacement(sr.Gamma(shape=2.5, scale=3), **COSTS).optimum(digits=20).time,
    "block": lambda: sr.BlockReplacement(sr.Gamma(shape=3, scale=3), preventive_cost=1, failure_cost=9).optimum().time,
    "typed": lambda: sr.Lifetime.from_survival("(1-erf(log(x)))/2").mean(digits=20),
    "mixed": lambda: str(sr.classify(sr.Mixture([(0.5, sr.Gamma(shape=2.5, scale=3)), (0.5, sr.Exponential(rate=1))]))),
    "saving": lambda: sr.AgeReplacement(sr.Weibull(shape=1.3, scale=1), **COSTS).optimum(digits=25).saving,
    "typed slopes": lambda: sr.AgeReplacement(sr.Lifetime.from_survival("exp(-(x/3)**2.3)"), **COSTS).sensitivities(),
    "constant": lambda: read_formula("erf(1.3)"),
    "slopes": lambda: str(sr.BlockReplacement(sr.Weibull(shape=2.5, scale=1), **COSTS).sensitivities()),
}


@pytest.fixture
def settings(monkeypatch):
    """Every precision that the global context is given, even for a moment."""
    seen, context = [], type(mpmath.mp)
    for name in ("prec", "dps"):
        original = getattr(context, name)

        def watch(self, value, original=original):
            seen.extend([value] if self is mpmath.mp else [])
            original.fset(self, value)

        monkeypatch.setattr(context, name, property(original.fget, watch))
    return seen


def test_the_watcher_sees_sympy(settings):
    sp.erf(sp.Rational(7, 5)).evalf(30)
    assert settings


@pytest.mark.parametrize("name", CALLS)
def test_no_call_sets_it(name, settings):
    CALLS[name]()
    assert settings == []


@pytest.mark.parametrize("name", ["age", "typed", "saving"])
def test_no_result_depends_on_it(name):
    with mpmath.workprec(11):
        rough = CALLS[name]()
        assert mpmath.mp.prec == 11
    assert rough == CALLS[name]()


def test_it_is_put_back_after_sympy_has_looked_at_a_constant():
    with mpmath.workprec(70):
        sr.CostRatio(8, psi="T**2+erf(1)*T", phi="T").optimum(digits=20)
        assert mpmath.mp.prec == 70


def test_it_is_put_back_when_sympy_is_stopped_halfway():
    def endless():
        mpmath.mp.prec = 999
        while True:
            sp.sympify(2)

    with mpmath.workprec(70):
        assert attempt(endless, 0.01) is None
        assert mpmath.mp.prec == 70
