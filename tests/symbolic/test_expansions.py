import random

import mpmath
import pytest
import sympy as sp
from sympy import Rational as Q
from sympy import atan, erf, erfc, exp, log, lowergamma, oo, pi, sin, sqrt, tanh, uppergamma

from symrep.symbolic.expansions import limit_by_expansion

t, a, b = sp.symbols("t a b", positive=True)
INVERSE_GAUSSIAN = erfc(2 * (t - 1) / sqrt(t)) / 2 - exp(16) * erfc(2 * (t + 1) / sqrt(t)) / 2
EXPONENTIATED = 1 - (1 - exp(-(t ** Q(469, 100)))) ** Q(73, 500)


def hazard(survival):
    return -survival.diff(t) / survival


@pytest.mark.parametrize(
    ("formula", "point", "side", "limit"),
    [
        (hazard(INVERSE_GAUSSIAN), oo, "-", 4),
        (hazard(EXPONENTIATED) / t ** Q(369, 100), oo, "-", Q(469, 100)),
        (hazard(EXPONENTIATED), 0, "+", oo),
        (hazard(uppergamma(a, b * t)), oo, "-", b),
        (lowergamma(Q(5, 2), t) / t ** Q(5, 2), 0, "+", Q(2, 5)),
        ((1 + a / t) ** t, oo, "-", exp(a)),
        (t * (sqrt(t**2 + 1) - t), oo, "-", Q(1, 2)),
        ((t - sin(t)) / t**3, 0, "+", Q(1, 6)),
        (t * (pi / 2 - atan(t)), oo, "-", 1),
        ((1 - tanh(t)) * exp(2 * t), oo, "-", 2),
        (erf(t) / t, 0, "+", 2 / sqrt(pi)),
        (exp(t) * (exp(1 / t + exp(-t)) - exp(1 / t)) - t, oo, "-", None),
        (exp(exp(t) - t**9), oo, "-", oo),
        (t**5 * exp(-(log(t) ** 2)), 0, "+", 0),
        (log(t) / (t - 1), 1, "-", 1),
        (1 / (t - 1), 1, "-", -oo),
        (t * (2 + sin(t)) - t * log(t), oo, "-", -oo),
        (t * sin(t), oo, "-", None),
        (t**a - t**b, oo, "-", None),
        ((log(6) - log(2) - log(3)) * t + 1, oo, "-", None),
    ],
)
def test_known_limits(formula, point, side, limit):
    assert limit_by_expansion(formula, t, sp.S(point), side) == limit


def random_formula(draw, depth):
    if not depth:
        return draw.choice([t, 1 / t, exp(-t), sqrt(t), 1 + 1 / t, sp.S(2)])
    first, second = random_formula(draw, depth - 1), random_formula(draw, depth - 1)
    return draw.choice([first + second, first * second, first / second, log(1 + first), first ** Q(3, 2)])


def test_random_limits_agree_with_far_values():
    draw, found = random.Random(5), 0
    for _ in range(60):
        formula = random_formula(draw, 3) / random_formula(draw, 2) - random_formula(draw, 1)
        limit = limit_by_expansion(formula, t, oo, "-")
        if limit is None:
            continue
        found += 1
        value = sp.lambdify(t, formula, "mpmath")
        with mpmath.workdps(1200):
            near, far = value(mpmath.mpf(10)), value(mpmath.mpf(500))
        if limit.is_infinite:
            assert (far - near) * sp.sign(limit) > 0, formula
        else:
            assert abs(far - float(limit)) <= 0.95 * abs(near - float(limit)) + 1e-14, formula
    assert found > 40
