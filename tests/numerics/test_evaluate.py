import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy import Integral, Piecewise, Rational, exp, log, oo, sqrt

from symrep.errors import InputError, PrecisionError
from symrep.numerics.evaluate import compiled, evaluate, plain_function, substitute
from symrep.numerics.rigorous.balls import ball_arithmetic
from tests.numerics.agreement import agrees
from tests.numerics.formulas import FORMULAS, INTEGRALS, A, a, t, z

POINTS = [Rational(3, 70), Rational(17, 7), Rational(61, 3)]


@pytest.mark.parametrize("formula", [f for f in FORMULAS if not f.has(sp.erfcinv)], ids=str)
def test_every_function_agrees_with_sympy(formula):
    doubles, digits = (evaluate(formula, {z: POINTS, a: A}, digits) for digits in (None, 40))
    for point, double, many in zip(POINTS, doubles, digits, strict=True):
        exact = formula.subs({z: point, a: A})
        assert agrees(double, exact, 11)
        assert agrees(many, exact, 40)


@pytest.mark.parametrize("share", ["1e-200", "1e-7", "0.3", "1.9"])
def test_erfcinv_inverts_erfc(share):
    root = evaluate(sp.erfcinv(z), {z: share}, 45)
    assert agrees(sp.erfc(sp.Float(root, 50)), Rational(share), 40)
    assert evaluate(sp.erfcinv(z), {z: share}) == pytest.approx(float(root), rel=1e-11)


@pytest.mark.parametrize("formula", FORMULAS, ids=str)
def test_doubles_agree_with_ball_arithmetic_at_any_scale(formula):
    random = np.random.default_rng(7)
    points, orders = 10 ** random.uniform(-14, 3.5, 12), 10 ** random.uniform(-1.3, 1.8, 12)
    doubles = evaluate(formula, {z: points, a: orders})
    with ball_arithmetic(300) as balls:
        run = balls.bind(compiled((formula,), (z, a)))
        exact = [run(balls.number(point), balls.number(order))[0] for point, order in zip(points, orders, strict=True)]
    assert all(value.is_within(60) for value in exact)
    np.testing.assert_allclose(doubles, [float(value.enclosure()) for value in exact], rtol=1e-11, atol=1e-300)


@pytest.mark.parametrize(
    ("formula", "point"),
    [
        (1 - exp(-z), "1e-30"),
        (log(1 + z), "1e-30"),
        (1 - (1 + z) ** -a, "1e-30"),
        (exp(z) - 1 - z - z**2 / 2, "1e-30"),
        (sqrt(z + 1) - sqrt(z), "1e40"),
        (1 - sp.erf(z), "20"),
        (exp(-(z**2)) / sp.erfc(z), "1e4"),
        (log(sp.erfc(z) / 2), "1e4"),
        (z**a * exp(-z) / sp.uppergamma(a, z), "1e5"),
        (log(sp.uppergamma(a, z) / sp.gamma(a)), "1e5"),
        (exp(z) / (1 + exp(z)), "1e4"),
        (sp.gamma(z + a) / sp.gamma(z), "1000"),
        (sp.sin(z), "1e22"),
        (log(z), "1.0000000000000000000000000000000000000000000000000000000000000000000000001"),
    ],
    ids=str,
)
def test_cancellation_and_overflow_cost_no_digits(formula, point):
    exact = formula.subs({z: Rational(point), a: A}).evalf(400)
    assert agrees(evaluate(formula, {z: point, a: A}), exact, 11)
    assert agrees(evaluate(formula, {z: point, a: A}, 30), exact, 30)


@pytest.mark.parametrize(("integral", "exact"), INTEGRALS)
def test_integrals_in_doubles(integral, exact):
    assert agrees(evaluate(integral, {a: A}), exact, 11)


@pytest.mark.parametrize(("integral", "exact"), [i for i in INTEGRALS if not i[0].function.has(Integral)])
def test_integrals_in_digits(integral, exact):
    assert agrees(evaluate(integral, {a: A}, 25), exact, 25)


@pytest.mark.parametrize("digits", [None, 25])
def test_a_thin_layer_beside_a_limit_is_not_missed(digits):
    value = evaluate(Integral(1 + exp(10**5 * (1 - t)), (t, 1, z)), {z: 1.25}, digits)
    assert agrees(value, Rational(1, 4) + Rational(1, 10**5), digits or 11)


@given(st.floats(-9, 12), st.floats(0.3, 8))
def test_an_integral_with_moving_limits_is_right_at_any_scale(exponent, shape):
    scale = 10**exponent
    ends = scale * np.array([1e-6, 0.1, 1, 1.5])
    density = a / t * (t / sp.Symbol("b")) ** a * exp(-((t / sp.Symbol("b")) ** a))
    values = {z: ends, a: shape, sp.Symbol("b"): scale}
    reached = (ends / scale) ** shape
    np.testing.assert_allclose(evaluate(Integral(density, (t, 0, z)), values), -np.expm1(-reached), rtol=1e-11)
    np.testing.assert_allclose(evaluate(Integral(density, (t, z, oo)), values), np.exp(-reached), rtol=1e-11)


def test_an_integral_broadcasts_limits_and_parameters():
    ends, rates = np.array([0.5, 1, 2]), np.array([[1], [3]])
    values = evaluate(Integral(exp(-a * t), (t, z, 2 * z)), {z: ends, a: rates})
    np.testing.assert_allclose(values, (np.exp(-rates * ends) - np.exp(-2 * rates * ends)) / rates, rtol=1e-11)


@pytest.mark.parametrize("digits", [None, 20])
def test_an_integral_that_diverges_is_infinite(digits):
    assert evaluate(Integral(1 / t, (t, 0, z)), {z: 1}, digits) == math.inf
    assert evaluate(Integral(1 / sqrt(1 + t), (t, z, oo)), {z: 1}, digits) == math.inf


@pytest.mark.parametrize("digits", [None, 20])
def test_a_condition_is_decided_for_the_decimals_that_were_typed(digits):
    assert evaluate(Piecewise((1, 3 * z <= a), (0, True)), {z: 0.1, a: 0.3}, digits) == 1
    assert evaluate(z < a, {z: 1, a: "1." + "0" * 60 + "1"}, digits) == 1
    assert evaluate(sp.Or(z < 1, sp.And(z > 2, sp.Ne(z, 4))), {z: [0.5, 1, 3, 4]}, digits).tolist() == [1, 0, 1, 0]


def test_a_hidden_zero_is_zero():
    assert evaluate(sp.sin(z) ** 2 + sp.cos(z) ** 2 - 1, {z: 0.3}, 20) == 0


def test_arrays_longer_than_a_chunk_and_empty_ones():
    points = np.linspace(1, 2, 20_001)
    np.testing.assert_allclose(evaluate(sqrt(z), {z: points}), np.sqrt(points), rtol=1e-15)
    assert evaluate(sqrt(z), {z: np.empty((0, 2))}).shape == (0, 2)


def test_a_symbol_in_gives_an_expression_out():
    assert evaluate(0.1 * z * a, {z: t + 1, a: 0.5}) == (t + 1) / 20
    assert substitute(Integral(a * t, (t, 0, z)), {a: t, z: 2}).doit() == 2 * t


def test_an_expression_is_compiled_once_for_all_values():
    formula = exp(-z / a) + 12345
    evaluate(formula, {z: 1, a: 2})
    misses = compiled.cache_info().misses
    evaluate(formula, {z: [3, 4], a: Fraction(1, 3)})
    evaluate(formula, {z: 5, a: 6}, 30)
    assert compiled.cache_info().misses == misses


def test_the_name_of_a_symbol_or_a_function_never_becomes_code():
    odd = sp.Symbol("exp); 1/0 #")
    assert plain_function([exp(odd)], [odd])(0)[0] == 1
    with pytest.raises(InputError, match="no numerical value"):
        evaluate(sp.Function("exp")(z), {z: 1})


def test_threads_get_their_own_digits_and_leave_mpmath_alone():
    before, wanted = mpmath.mp.prec, [20, 400, 60, 1000] * 3
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda digits: evaluate(log(z) + sp.pi, {z: 3}, digits), wanted))
    assert mpmath.mp.prec == before
    assert all(agrees(value, log(3) + sp.pi, digits) for value, digits in zip(values, wanted, strict=True))


@pytest.mark.parametrize(
    ("formula", "values", "digits", "error", "cause"),
    [
        (z + a, {z: 1}, None, InputError, "'a' needs a value"),
        (z + a, {z: [1, 2], a: [1, 2, 3]}, None, InputError, "do not broadcast"),
        (z, {z: math.nan}, None, InputError, "z is nan"),
        (z, {z: "1+1"}, None, InputError, "must be a number"),
        (sp.zeta(z), {z: 2.5}, None, InputError, "no numerical value"),
        (Integral(z, z), {z: 1}, None, InputError, "needs limits"),
        *((z, {z: 1}, digits, InputError, "digits is") for digits in (0, 10_001, 2.5, True, "30")),
        (sqrt(1 - z), {z: 2}, None, PrecisionError, "undefined"),
        (log(1 - z), {z: 2}, 20, PrecisionError, "undefined"),
        (Integral(exp(-t), (t, 0, z)), {z: 1}, 2000, PrecisionError, "limited to 1000 digits"),
    ],
)
def test_refusals(formula, values, digits, error, cause):
    with pytest.raises(error, match=cause):
        evaluate(formula, values, digits)
