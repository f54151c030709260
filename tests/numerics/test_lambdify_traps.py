"""Each way in which `sympy.lambdify` is known to give a wrong number, or none."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp

from symrep.numerics.arithmetic.digits import Digits
from symrep.numerics.arithmetic.doubles import Doubles
from symrep.numerics.compile.program import Program
from symrep.numerics.evaluate import evaluate, plain_function
from tests.numerics.agreement import agrees

z, a = sp.symbols("z a", positive=True)
v = sp.Symbol("v", real=True)


@pytest.mark.parametrize(
    ("formula", "value", "exact"),
    [
        (z / 3, 1, sp.Rational(1, 3)),
        (z ** sp.Rational(1, 3), 2, sp.cbrt(2)),
        (0.1 * z, 3, sp.Rational(3, 10)),
        (z**0.1, 2, 2 ** sp.Rational(1, 10)),
        (sp.exp(z), 0.1, sp.exp(sp.Rational(1, 10))),
        (sp.exp(z), Fraction(1, 3), sp.exp(sp.Rational(1, 3))),
        (z - 1, "1.000000000000000000000000000007", sp.Rational(7, 10**30)),
        (sp.pi * z + sp.E + sp.EulerGamma, 1, sp.pi + sp.E + sp.EulerGamma),
        (sp.Integral(0.1 * a ** sp.Rational(1, 3), (a, 0, z)), 1, sp.Rational(3, 40)),
        (sp.Piecewise((z / 7, z > 0.1), (0, True)), 1, sp.Rational(1, 7)),
    ],
    ids=str,
)
def test_floats_and_rationals_are_not_cut_to_doubles(formula, value, exact):
    assert agrees(evaluate(formula, {z: value}, 60), exact, 60)


def test_lowergamma_runs_on_arrays():
    points = np.array([1e-3, 0.5, 2, 30])
    expected = [math.sqrt(math.pi) * math.erf(math.sqrt(point)) for point in points]
    np.testing.assert_allclose(evaluate(sp.lowergamma(a, z), {a: 0.5, z: points}), expected, rtol=1e-13)
    np.testing.assert_allclose(plain_function([sp.lowergamma(a, z)], [a, z])(0.5, points)[0], expected, rtol=1e-13)


@pytest.mark.parametrize(
    ("formula", "order", "point"),
    [
        (sp.lowergamma(a, z) / sp.gamma(a), 500.5, 480),
        (sp.uppergamma(a, z) / sp.gamma(a), 500.5, 520),
        (sp.lowergamma(a, z), 200.5, 1),
        (sp.lowergamma(a + 1, z) / sp.gamma(a), 300.5, 300),
    ],
    ids=str,
)
def test_lowergamma_does_not_overflow_where_gamma_does(formula, order, point):
    assert agrees(evaluate(formula, {a: order, z: [point]})[0], formula.evalf(30, subs={a: order, z: point}), 11)


def test_the_branch_not_taken_is_not_evaluated():
    formula = sp.Piecewise((sp.log(v), v > 0), (1 / v, v < 0), (7, True))
    expected = [-0.5, 7, math.log(3)]
    assert evaluate(formula, {v: [-2, 0, 3]}) == pytest.approx(expected, rel=1e-14)
    assert plain_function([formula], [v])([-2, 0, 3])[0] == pytest.approx(expected, rel=1e-14)
    assert list(map(float, evaluate(formula, {v: [-2, 0, 3]}, 30))) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("digits", [None, 20])
def test_no_function_sees_the_entries_of_another_branch(digits):

    arithmetic, seen = Digits(64, 32) if digits else Doubles(), []
    inner, plain = (arithmetic._rough, lambda z: mpmath.mpf(z.raw)) if digits else (arithmetic, np.asarray)
    inner.functions = {**inner.functions, "sin": lambda points: seen.extend(np.ravel(plain(points))) or points}
    run = arithmetic.bind(Program([sp.Piecewise((sp.sin(v), v > 0), (0, True))], [v]))
    for points in (mpmath.mpf(-1), mpmath.mpf(2)) if digits else (np.array([-1.0, 2.0]),):
        run(points)
    assert seen == [2]


@pytest.mark.parametrize("digits", [None, 20])
def test_min_and_max_mix_scalars_with_arrays(digits):
    assert evaluate(sp.Min(2, z), {z: [1, 3]}, digits).tolist() == [1, 2]
    assert evaluate(sp.Max(2, z, a), {z: [1, 3], a: [[1], [2.5]]}, digits).tolist() == [[2, 3], [2.5, 3]]
    assert plain_function([sp.Min(a, z)], [a, z])(2, [1, 3])[0].tolist() == [1, 2]


@pytest.mark.parametrize("formula", [sp.Integer(2), a, sp.Piecewise((2, a > 1), (z, True))], ids=str)
def test_a_constant_broadcasts(formula):
    points = np.ones((2, 3))
    for values in (
        evaluate(formula, {z: points, a: 2}),
        evaluate(formula, {z: points, a: 2}, 20),
        plain_function([formula], [z, a])(points, 2)[0],
    ):
        assert values.tolist() == [[2] * 3] * 2
        assert values.flags.writeable
