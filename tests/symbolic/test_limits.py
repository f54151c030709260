import math

import pytest
import sympy as sp
from sympy import Integral, Piecewise, exp, log, oo, sin

import symrep as sr
from symrep.lifetimes.generic import Hazard, Sf
from symrep.numerics.solve.limits import limit_of
from symrep.symbolic.limits import limit_at, long_run_mean

T, x = sr.T, sr.x
k = sp.Symbol("k", positive=True)
STEP = Piecewise((T, T < 3), (T + 4, True))


@pytest.mark.parametrize(
    ("formula", "point", "side", "limit"),
    [
        (STEP, 3, "-", 3),
        (STEP, 3, "+", 7),
        (STEP / T, oo, None, 1),
        (sp.Min(T, 3) + 1 / T, oo, None, 3),
        (Piecewise((1, exp(-T) > 0), (2, True)), oo, None, 1),
        (Piecewise((1, k > T), (2, True)), 0, None, 1),
        (1 / (T - 2), 2, "-", -oo),
        (T**T, 0, None, 1),
        ((1 + 1 / T) ** T, oo, None, sp.E),
        (T ** sp.Float("2.0000000001", 50) - T**2, oo, None, oo),
        ((T + sin(T)) / T, oo, None, 1),
        (T * (2 + sin(T)), oo, None, oo),
        (T * sp.erfc(T), oo, None, 0),
        (sp.lowergamma(sp.Rational(2, 5), T), oo, None, sp.gamma(sp.Rational(2, 5))),
        (Integral(x / (1 + x), (x, 0, T)) / T, oo, None, 1),
        (Integral(exp(-(x**3)), (x, 0, T)), oo, None, Integral(exp(-(x**3)), (x, 0, oo))),
        (Integral(log(x), (x, 0, T)) + 2, 0, None, 2),
    ],
)
def test_limits(formula, point, side, limit):
    assert limit_at(formula, T, point, side) == limit


@pytest.mark.parametrize(
    "formula",
    [
        sin(T),
        T * sin(T),
        T * (1 + sin(T)),
        T - sp.floor(T),
        Piecewise((1, sin(T) > 0), (0, True)),
        T ** (k - 1) * (T**k + 1),
        k**T,
        sp.Function("f")(T),
        Integral((1 + x) ** -k, (x, 0, T)) / sp.sqrt(T),
    ],
)
def test_no_limit_is_guessed(formula):
    assert limit_at(formula, T) is None


def test_what_is_known_of_a_function():
    assert limit_at(2 * Hazard(T) + Sf(T), T, known={Hazard: k, Sf: sp.S.Zero}) == 2 * k
    assert limit_at(T * Hazard(T), T, known={Hazard: sp.S.Zero}) is None


@pytest.mark.parametrize(
    ("formula", "mean"),
    [(2 + sp.cos(2 * sp.pi * T), 2), (sin(T) ** 2 * T / (1 + T), 0.5), (abs(sin(T)) + 1 / (1 + T), 2 / math.pi)],
)
def test_the_mean_of_a_wave(formula, mean):
    assert float(long_run_mean(formula, T)) == pytest.approx(mean, rel=1e-9)


@pytest.mark.parametrize("wave", [2 + sp.cos(2 * sp.pi * T), *(2 + sin(a * T) for a in range(1, 6)), T - sp.floor(T)])
def test_a_wave_has_no_numerical_limit(wave):
    with pytest.raises(sr.PrecisionError, match="may have none"):
        limit_of(wave, T, math.inf, {}, None)
