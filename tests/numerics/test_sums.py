import math

import numpy as np
import pytest
import sympy as sp
from sympy import Integral, Piecewise, Rational, Sum, exp, factorial, oo, pi

from symrep.errors import PrecisionError
from symrep.numerics.evaluate import compiled, evaluate, substitute
from symrep.numerics.rigorous.balls import ball_arithmetic
from tests.numerics.agreement import agrees
from tests.numerics.formulas import A, a, t, z

j, k, n = sp.symbols("j k n", integer=True, nonnegative=True)
i = sp.Symbol("i", integer=True)
TINY = Rational(1, 10**9)

SUMS = [
    (Sum(k**2, (k, 1, 10)), 385),
    (Sum(a / (k + 1), (k, 0, -1)) + 1, 1),
    (Sum(k, (k, 5, 2)), -7),
    (Sum(1 / k, (k, 1, 10**9)), sp.digamma(sp.Float(10**9 + 1, 60)) + sp.EulerGamma),
    (Sum(exp(-a * k), (k, 0, oo)), 1 / (1 - exp(-A))),
    (Sum(exp(-a * k * TINY), (k, 0, oo)), 1 / (1 - exp(-A * TINY))),
    (Sum(exp(-((k * TINY) ** 2)), (k, 0, oo)), (sp.sqrt(pi) / TINY + 1) / 2),
    (Sum(1 / (k + 1) ** 2, (k, 0, oo)), pi**2 / 6),
    (Sum((k + 1) ** -a, (k, 0, oo)), sp.zeta(A)),
    (Sum(exp(-k) + TINY**3 * exp(-k * TINY**2), (k, 0, oo)), 1 / (1 - exp(-1)) + TINY**3 / (1 - exp(-(TINY**2)))),
    (Sum(sp.Max(1 - k / Rational(200001, 2), 0), (k, 0, oo)), 100001 - Rational(100000 * 100001, 200001)),
    (Sum(exp(-4 * (k - 5000) ** 2), (k, 0, oo)), sum(exp(-4 * m**2) for m in range(-9, 10))),
    (Sum(exp(-(i**2)), (i, -oo, oo)), sum(exp(-(m**2)) for m in range(-15, 16))),
    (Sum((-1) ** k * exp(-a * k), (k, 0, oo)), 1 / (1 + exp(-A))),
    (Sum(2 ** -sp.floor(k / 4), (k, 0, oo)), 8),
    (Sum(Sum(j * a, (j, 0, k)), (k, 1, 4)), 20 * A),
    (Sum(k * Sum(k, (k, 1, k)), (k, 1, 3)), 25),
    (Sum(Integral(exp(-t), (t, k * a, (k + 1) * a)), (k, 0, 5)), 1 - exp(-6 * A)),
    (Integral(Sum(t**k, (k, 0, 3)), (t, 0, 1)), Rational(25, 12)),
    (Sum(exp(-a) * a**k / factorial(k), (k, 0, oo)), 1),
]
NOT_ENCLOSED = [
    (Sum(k * exp(-1000 * a) * (1000 * a) ** k / factorial(k), (k, 0, oo)), 1000 * A),
    (Sum(sp.binomial(30, k) * a**k, (k, 0, 30)), (1 + A) ** 30),
    (Sum(Integral(exp(-t), (t, 3 * k, oo)), (k, 0, oo)), 1 / (1 - exp(-3))),
    (Integral(Sum(exp(-k * t), (k, 0, oo)), (t, 4, 5)), sp.log((exp(5) - 1) / (exp(4) - 1))),
]


@pytest.mark.parametrize("digits", [None, 25])
@pytest.mark.parametrize(("total", "exact"), SUMS + NOT_ENCLOSED, ids=str)
def test_sums_agree_with_closed_forms(total, exact, digits):
    assert agrees(evaluate(total, {a: A}, digits), exact, digits or 11)


@pytest.mark.parametrize(("total", "exact"), SUMS, ids=str)
def test_sums_are_enclosed_tightly(total, exact):
    with ball_arithmetic(100) as balls:
        (value,) = balls.bind(compiled((total,), (a,)))(balls.number(A))
        assert value.is_within(70)
    assert Rational(str(sp.N(exact, 45))) in value.enclosure()


def test_an_enclosure_holds_for_every_parameter_and_limit_in_its_intervals():
    with ball_arithmetic(60) as balls:
        run = balls.bind(compiled((Sum(1 / (1 + k * z) ** 2, (k, 0, n)),), (z, n)))
        (value,) = run(balls.number(1) | balls.number(2), balls.number(1) | balls.constant("inf"))
    assert Rational(10, 9) in value.enclosure()
    assert math.pi**2 / 6 in value.enclosure()
    assert value.upper < 1.7


def test_limits_and_parameters_broadcast():
    counts, rates = np.array([0, 1, 7, 1500, 10**7]), 10 ** np.random.default_rng(1).uniform(-12, 2, (40, 1))
    values = evaluate(Sum(exp(-k * z), (k, 0, n - 1)), {n: counts, z: rates})
    np.testing.assert_allclose(values, np.expm1(-counts * rates) / np.expm1(-rates), rtol=1e-11)


def test_a_heavy_tail_is_summed_at_any_scale():
    from scipy.special import zeta

    random = np.random.default_rng(2)
    periods, powers = 10 ** random.uniform(-12, 3, 30), random.uniform(1.05, 6, 30)
    values = evaluate(Sum((1 + k * z) ** -a, (k, 0, oo)), {z: periods, a: powers})
    np.testing.assert_allclose(values, zeta(powers, 1 / periods) / periods**powers, rtol=1e-11)


@pytest.mark.parametrize("digits", [None, 20])
@pytest.mark.parametrize("term", [1 / (k + a), a, k], ids=str)
def test_a_sum_that_diverges_is_infinite(term, digits):
    assert evaluate(Sum(term, (k, 0, oo)), {a: A}, digits) == math.inf


@pytest.mark.parametrize("total", [Sum((-1) ** k, (k, 0, oo)), Sum(k, (k, 0, a))], ids=str)
def test_a_sum_with_no_value_is_refused(total):
    with pytest.raises(PrecisionError):
        evaluate(total, {a: A})


def test_a_substitution_does_not_reach_an_index():
    assert substitute(k * Sum(k * n, (k, 1, k)), {k: 3, n: k}).doit() == 18 * k
    assert substitute(Sum(k, (k, 0, k), (j, 1, 2)), {k: 3}).doit() == 12


@pytest.mark.parametrize("digits", [None, 25])
@pytest.mark.parametrize(
    "formula",
    [
        sp.ceiling(z) + sp.frac(z) + sp.Mod(z, a) + sp.Mod(-z, a),
        *(sp.binomial(top, bottom) for top, bottom in [(z, a), (a, z), (n, 3), (3, n), (-n, 3), (-z, n), (a, n)]),
        sp.beta(z, a) + sp.beta(-a, z),
        sp.betainc(a, z, 0, 1 / (1 + z)),
        sp.betainc(a, z, 1 / (1 + z), Rational(9, 10)),
        sp.betainc_regularized(a, z, 1 / a, 1),
        sp.erfi(z) + sp.erfi(1 - z),
        Piecewise((1, sp.ceiling(z) > 2), (0, True)),
    ],
    ids=str,
)
def test_functions_that_others_define(formula, digits):
    values = {z: Rational(17, 7), a: A, n: 7}
    assert agrees(evaluate(formula, values, digits), formula.subs(values), digits or 11)
