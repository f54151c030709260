"""Each expression that holds a renewal function gives our own number in plain SymPy."""

import pickle
import subprocess
import sys

import mpmath
import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose
from scipy import special

import symrep as sr
from symrep import T
from symrep.renewal.symbols import t

WEIBULL, GAMMA = sr.Weibull(shape=2.5, scale=1000), sr.Gamma(shape=2.5, scale=1)
BLOCK = sr.BlockReplacement(WEIBULL, preventive_cost=1, failure_cost=5)
COST_AT_500 = "0.0036477133255406667666269661404271"
LIVES = [
    GAMMA,
    sr.Weibull(shape=0.7, scale=2),
    sr.Lognormal(mu=0, sigma=0.5),
    sr.Uniform(upper=2),
    sr.Mixture([(0.3, sr.Gamma(shape=3, scale=1)), (0.7, sr.Exponential(rate=2))]),
    [sr.Exponential(rate=1), GAMMA],
]


def gamma_sum(time, shape=2.5):
    """The renewal function of a gamma law of unit scale, since the shapes of successive lives add."""
    return mpmath.fsum(mpmath.gammainc(n * mpmath.mpf(shape), 0, time, regularized=True) for n in range(1, 30))


def test_the_block_cost_by_evalf_and_lambdify():
    assert abs(BLOCK.cost_expr.subs(T, 500).evalf(30) / sympy.Float(COST_AT_500, 40) - 1) < 1e-29
    assert_allclose(sympy.lambdify(T, BLOCK.cost_expr)(500), float(COST_AT_500), rtol=1e-10)
    with mpmath.workdps(31):
        assert abs(sympy.lambdify(T, BLOCK.cost_expr, "mpmath")(500) / mpmath.mpf(COST_AT_500) - 1) < 1e-30
    assert_allclose(sympy.lambdify(T, BLOCK.condition.lhs, "numpy")(BLOCK.optimum().time), 0.2, rtol=1e-9)


@pytest.mark.parametrize("life", LIVES, ids=repr)
@pytest.mark.parametrize("name", ["function", "density", "variance"])
def test_a_formula_on_arrays(life, name):
    method, times = getattr(sr.RenewalProcess(life), name), np.array([0, 0.5, 1.5, 7])
    assert_allclose(sympy.lambdify(T, method(T), "numpy")(times), method(times), rtol=1e-9, atol=1e-14)


def test_a_sum_over_roots_at_the_precision_of_mpmath():
    process = sr.RenewalProcess(LIVES[4])
    with mpmath.workdps(25):
        found = sympy.lambdify(T, process.function(T), "mpmath")(mpmath.mpf(2))
        assert abs(found / process.function(2, digits=25) - 1) < 1e-23


def test_derivatives_in_the_time_and_in_a_parameter():
    k = sympy.Symbol("k", positive=True)
    formula, point = sr.RenewalProcess(sr.Gamma(shape=k, scale=1)).function(T), {T: 3, k: sympy.Rational(5, 2)}
    with mpmath.workdps(30):
        for orders in ((1, 0), (2, 0), (0, 1), (1, 1)):
            found = formula.diff(T, orders[0], k, orders[1]).subs(point).evalf(20)
            assert abs(found / mpmath.diff(gamma_sum, (3, 2.5), orders) - 1) < 1e-19, orders


def test_the_slope_of_the_density_by_inversion():
    typed = sr.RenewalProcess(sr.Lifetime.from_survival("exp(-x**1.5)")).density(T).diff(T)
    family = sr.RenewalProcess(sr.Weibull(shape=1.5, scale=1)).density(T).diff(T)
    assert abs(typed.subs(T, 1).evalf(17) / family.subs(T, 1).evalf(20) - 1) < 1e-16


def test_two_laws_in_one_expression_are_kept_apart():
    first, second = (sr.RenewalProcess(family(shape=2.5, scale=1)) for family in (sr.Gamma, sr.Weibull))
    gap, expected = first.function(T) - second.function(T), first.function(3) - second.function(3)
    assert_allclose([sympy.lambdify(T, gap)(3), float(gap.subs(T, 3))], expected, rtol=1e-9)


def test_counts_and_bounds():
    expected = special.gammainc(2.5 * np.arange(1, 30), 3).sum()
    rate = sr.ReplacementCounts(GAMMA, block=T).removals.rate()
    assert_allclose(sympy.lambdify(T, rate)(3), (1 + expected) / 3, rtol=1e-10)
    bound = sr.RenewalProcess(GAMMA).bounds(1)["block_removals"].expression
    assert_allclose(sympy.lambdify(t, bound)(6), 2 * expected + 2, rtol=1e-10)


def test_it_prints_as_a_paper_would():
    assert str(BLOCK.condition) == "Eq(T*m(T) - M(T), 1/5)"
    assert sympy.latex(BLOCK.renewal.function(T) ** 2) == r"M^{2}{\left(T \right)}"
    assert sympy.pretty(BLOCK.renewal.density(T).diff(T)) == "m'(T)"


def test_a_pickle_opens_in_another_process():
    assert pickle.loads(pickle.dumps(BLOCK.condition)) == BLOCK.condition
    program = "import pickle, sys; print(pickle.load(sys.stdin.buffer).evalf(20))"
    stored = pickle.dumps(BLOCK.cost_expr.subs(T, 500))
    run = subprocess.run([sys.executable, "-c", program], input=stored, capture_output=True, check=True)
    assert run.stdout.decode().startswith(COST_AT_500[:20])


def test_a_formula_does_not_store_its_fleet():
    fleet = sr.Lifetime.from_survival("exp(-(x/a)**2.25)").with_parameters(a=np.linspace(1, 2, 3))
    formula = sr.BlockReplacement(fleet, preventive_cost=1, failure_cost=5).cost_expr
    assert b"numpy" not in pickle.dumps(formula)
