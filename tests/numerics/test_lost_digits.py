"""What is lost to rounding at every cheap precision alike is computed with more bits, or refused."""

import mpmath
import pytest
import sympy as sp
from sympy import Integral, Piecewise, Rational, exp, log, oo, sqrt

from symrep.errors import PrecisionError
from symrep.numerics.arithmetic.digits import confirmed
from symrep.numerics.evaluate import evaluate
from tests.numerics.agreement import agrees

t, z = sp.symbols("t z", positive=True)


def hidden(small):
    """`small`, spelled so that it is added to two and taken off again, in a way that no rewrite sees through."""
    return sqrt(4 + 4 * small + small**2) - 2


@pytest.mark.parametrize(
    ("formula", "point", "exact"),
    [
        (hidden(exp(-z)), 500, exp(-500)),
        (1 / hidden(exp(-z)), 500, exp(500)),
        (log(hidden(exp(-z))), 500, -500),
        (exp(-1 / hidden(1 / z) + z), 10**50, 1),
        (sp.tanh(exp(-z) / hidden(exp(-z))), 400, sp.tanh(1)),
        (hidden(exp(-z)) / hidden(2 * exp(-z)), 300, Rational(1, 2)),
        (exp(-sqrt(z**2 + z)) / (exp(-z) + exp(-2 * z)), 10**100, exp(Rational(-1, 2))),
        (Piecewise((1, sqrt(1 + exp(-z)) > 1), (2, True)), 300, 1),
        (sp.sign(-hidden(exp(-z))), 300, -1),
        (sp.floor(3 / sqrt(1 + exp(-z))), 300, 2),
        (sp.Max(hidden(exp(-z)), exp(-2 * z)), 300, exp(-300)),
        (sp.sin(sp.pi * sqrt(1 + exp(-z))), 300, -sp.pi * exp(-300) / 2),
        (log(sp.gamma(1 + exp(-z))), 100, -sp.EulerGamma * exp(-100)),
        (log(sp.tanh(z) ** 2 + sp.erf(z)) - log(2), 100, -2 * exp(-200)),
    ],
    ids=str,
)
def test_an_absorbed_term_is_recovered(formula, point, exact):
    assert agrees(evaluate(formula, {z: point}, 30), exact, 30)
    assert agrees(evaluate(formula, {z: point}), exact, 11)


@pytest.mark.parametrize(
    "formula",
    [hidden(exp(-z)), 1 / hidden(exp(-z)), log(hidden(exp(-z))), Piecewise((1, hidden(exp(-z)) > 0), (2, True))],
    ids=str,
)
def test_a_term_beyond_every_precision_is_refused_and_not_taken_for_zero(formula):
    with pytest.raises(PrecisionError):
        evaluate(formula, {z: 10**5}, 20)


def test_a_value_that_is_surely_too_small_for_a_double_is_zero_there():
    assert evaluate(hidden(exp(-z)), {z: 10**5}) == 0


def test_an_underflow_is_no_zero_to_take_the_logarithm_of():
    with pytest.raises(PrecisionError):
        evaluate(log(exp(-exp(z)) + exp(-2 * exp(z))), {z: 10**4}, 20)


@pytest.mark.parametrize(
    ("integral", "exact"),
    [
        (Integral(hidden(exp(-t)), (t, 0, oo)), 1),
        (Integral(t**3 * hidden(exp(-(t**4))), (t, 0, oo)), Rational(1, 4)),
        (Integral(hidden(exp(-t)), (t, 150, oo)), exp(-150)),
        (Integral(hidden(1 / t**3), (t, 1, oo)), Rational(1, 2)),
        (Integral(hidden(t**2) / t**2, (t, 0, 1)), 1),
    ],
    ids=str,
)
def test_a_tail_that_sinks_into_rounding_is_neither_cut_short_nor_infinite(integral, exact):
    assert agrees(evaluate(integral, {}, 20), exact, 20)


def test_a_division_by_a_rounded_zero_calls_for_more_bits():
    def compute(arithmetic):
        return [1 / (1 + arithmetic.mp.ldexp(1, -300) - 1)]

    assert confirmed(compute, 20) == (mpmath.ldexp(1, 300),)
    with pytest.raises(PrecisionError):
        confirmed(lambda arithmetic: [1 / arithmetic.mp.zero], 20)
