"""The quadrature in doubles by itself, with no digits to fall back on: its values and its estimates of error."""

import numpy as np
import pytest
import sympy as sp
from scipy import special
from sympy import Integral, Piecewise, exp, log, oo, sqrt

from symrep.numerics.arithmetic.double_functions import DOUBLE_FUNCTIONS
from symrep.numerics.arithmetic.doubles import DOUBLES, TRACKED, Doubles
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.compile.program import Program
from symrep.numerics.evaluate import compiled

t, u, z, s, k, w = sp.symbols("t u z s k w", positive=True)
y = sp.Symbol("y", real=True)
WEIBULL = k / s * (t / s) ** (k - 1) * exp(-((t / s) ** k))


def run(integral, *values):
    """Plain values, then tracked values and errors, at z, s, k and w."""
    program, values = compiled((integral,), (z, s, k, w)), [np.asarray(value, float)[()] for value in values]
    with np.errstate(all="ignore"):
        (tracked,) = TRACKED.bind(program)(*map(Tracked.rounded, values))
        return DOUBLES.bind(program)(*values)[0], tracked.value, tracked.error


# Each case: the integral; its value from r = z / s, s, k and w; and the ranges of log10 r, of k and of log10 w.
CASES = {
    "a density from zero": (
        Integral(WEIBULL, (t, 0, z)),
        lambda r, s, k, w: -np.expm1(-(r**k)),
        ((-8, 4), (0.05, 30), (0, 0)),
    ),
    "a far tail": (Integral(WEIBULL, (t, z, oo)), lambda r, s, k, w: np.exp(-(r**k)), ((-6, 0.6), (0.2, 4), (0, 0))),
    "a mean": (
        Integral(exp(-((t / s) ** k)), (t, 0, oo)),
        lambda r, s, k, w: s * special.gamma(1 + 1 / k),
        ((0, 0), (0.1, 60), (0, 0)),
    ),
    "a heavy tail": (
        Integral((1 + t / s) ** -k, (t, z, oo)),
        lambda r, s, k, w: s * (1 + r) ** (1 - k) / (k - 1),
        ((-6, 12), (1.005, 3), (0, 0)),
    ),
    "a heavy tail that overflows": (
        Integral(t / s * (1 + (t / s) ** 2) ** -k, (t, 0, oo)),
        lambda r, s, k, w: s / (2 * k - 2),
        ((0, 0), (1.01, 1.2), (0, 0)),
    ),
    "both limits close together": (
        Integral(exp(-t / s), (t, z, z * (1 + w))),
        lambda r, s, k, w: -s * np.exp(-r) * np.expm1(-r * w),
        ((-6, 2), (1, 1), (-3, 6)),
    ),
    "early failures, far below the first sample": (
        Integral(exp(-t / s) / s + WEIBULL.subs(s, s * w), (t, 0, z)),
        lambda r, s, k, w: -np.expm1(-r) - np.expm1(-((r / w) ** k)),
        ((-1, 1), (1, 8), (-14, 0)),
    ),
    "a narrow peak on a smooth base": (
        Integral(1 / s + exp(-(((t - s) / (s * w)) ** 2)) / (s * w), (t, 0, z)),
        lambda r, s, k, w: r + np.sqrt(np.pi),
        ((0.2, 1), (1, 1), (-3.3, -1.5)),
    ),
    "a narrow peak inside a function": (
        Integral(sqrt((1 + 2 * exp(-(((t - s) / (s * w)) ** 2)) / w) ** 2) / s, (t, 0, z)),
        lambda r, s, k, w: r + 2 * np.sqrt(np.pi),
        ((0.2, 1), (1, 1), (-3.3, -1.5)),
    ),
    "a late peak in a sum that is not multiplied out": (
        Integral(exp(-t / s) / s - WEIBULL.subs(s, s * w) / 2, (t, 0, oo)),
        lambda r, s, k, w: 0.5 + 0 * r,
        ((0, 0), (1, 40), (0, 8)),
    ),
    "a threshold": (
        Integral(Piecewise((0, t < s * w), (WEIBULL.subs(t, t - s * w), True)), (t, 0, z + s * w)),
        lambda r, s, k, w: -np.expm1(-(r**k)),
        ((-0.5, 2), (0.5, 6), (-2, 0.5)),
    ),
    "two kinks in either order": (
        Integral(sp.Min(t, s) + sp.Max(t, s * w), (t, 0, z + s + s * w)),
        lambda r, s, k, w: s * s * ((r + w + 0.5) + ((r + 1 + w) ** 2 + w * w) / 2),
        ((-2, 2), (1, 1), (-1, 1)),
    ),
    "a narrow peak alone, between two points of the survey": (
        Integral(exp(-((log(t / s) / w) ** 2)) / (t * w), (t, 0, oo)),
        lambda r, s, k, w: np.sqrt(np.pi) + 0 * r,
        ((0, 0), (1, 1), (-2.5, -1)),
    ),
    "a peak far from the scale": (
        Integral(exp(-t / s) / s + (t / s) ** (k - 1) * exp(-t / s) / s / sp.gamma(k), (t, 0, oo)),
        lambda r, s, k, w: 2 + 0 * r,
        ((0, 0), (0.3, 150), (0, 0)),
    ),
    "a kink": (
        Integral(abs(t - s), (t, 0, z)),
        lambda r, s, k, w: s * s * (1 + (r - 1) * abs(r - 1)) / 2,
        ((-1, 2), (1, 1), (0, 0)),
    ),
    "a narrow window": (
        Integral(Piecewise((1, (t > s) & (t < s * (1 + w))), (0, True)), (t, 0, oo)),
        lambda r, s, k, w: s * w,
        ((0, 0), (1, 1), (-3, 1)),
    ),
    "stairs": (
        Integral(sp.floor(t / s), (t, 0, z)),
        lambda r, s, k, w: s * np.floor(r) * (r - (np.floor(r) + 1) / 2),
        ((0.2, 1.5), (1, 1), (0, 0)),
    ),
    "a convolution, singular at both ends": (
        Integral((t / s) ** (k - 1) * ((z - t) / s) ** (w - 1), (t, 0, z)),
        lambda r, s, k, w: s * r ** (k + w - 1) * special.beta(k, w),
        ((-3, 3), (0.1, 3), (-1, 0.5)),
    ),
    "a singular lower limit": (
        Integral((t / z - 1) ** (k - 1) * exp(-t / s), (t, z, oo)),
        lambda r, s, k, w: s * r ** (1 - k) * np.exp(-r) * special.gamma(k),
        ((-3, 2), (0.1, 3), (0, 0)),
    ),
    "an edge inside": (
        Integral(sqrt(abs(t - s)), (t, 0, z)),
        lambda r, s, k, w: s**1.5 * (1 + (r - 1) ** 1.5) / 1.5,
        ((0.1, 1), (1, 1), (0, 0)),
    ),
    "a logarithm": (Integral(log(t / z), (t, 0, z)), lambda r, s, k, w: -r * s, ((-3, 3), (1, 1), (0, 0))),
    "the whole line": (
        Integral(exp(-((y / s + k) ** 2)), (y, -oo, z)),
        lambda r, s, k, w: s * np.sqrt(np.pi) * special.erfc(-r - k) / 2,
        ((-2, 2), (0.1, 20), (0, 0)),
    ),
    "waves": (
        Integral(2 + sp.cos(t / s), (t, 0, z)),
        lambda r, s, k, w: s * (2 * r + np.sin(r)),
        ((-1, 2.7), (1, 1), (0, 0)),
    ),
    "an integral inside": (
        Integral(exp(-Integral(k / s * (u / s) ** (k - 1), (u, 0, t))), (t, 0, z)),
        lambda r, s, k, w: s * special.gamma(1 + 1 / k) * special.gammainc(1 / k, r**k),
        ((-2, 2), (0.4, 6), (0, 0)),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_fleet_is_right_at_any_scale_and_knows_its_error(name):
    integral, closed_form, (ratios, shapes, widths) = CASES[name]
    random, size = np.random.default_rng(11), 12 if integral.function.has(Integral) else 150
    scale, shape = 10 ** random.uniform(-9, 12, size), random.uniform(*shapes, size)
    ratio, width = 10 ** random.uniform(*ratios, size), 10 ** random.uniform(*widths, size)
    exact = closed_form(ratio, scale, shape, width)
    plain, tracked, error = run(integral, ratio * scale, scale, shape, width)
    np.testing.assert_allclose(plain, exact, rtol=2e-12)
    assert np.all(abs(tracked - exact) <= error + 2e-14 * abs(exact))
    assert np.all(error <= 1e-11 * abs(exact))


@pytest.mark.parametrize("limits", [(0, z), (z, oo), (z, 2 * z)], ids=str)
def test_many_limits_on_each_row(limits):
    ends, shapes = 10 ** np.linspace(-200, 200, 1201), np.array([[0.5], [1.2]])
    low, high = (np.broadcast_to(sp.lambdify(z, limit)(ends), ends.shape) ** shapes for limit in limits)
    exact = -np.exp(-low) * np.expm1(low - high)
    for value in run(Integral(WEIBULL, (t, *limits)), ends, 1, shapes, 1)[:2]:
        np.testing.assert_allclose(value, exact, rtol=1e-12, atol=1e-290)


@pytest.mark.parametrize("limits", [(0, z), (z, oo)], ids=str)
def test_thousands_of_limits_on_one_row(limits):
    ends = np.random.default_rng(4).weibull(1.5, 5000).round(4) + 1e-4
    exact = np.exp(-(ends**1.5)) if limits[0] == z else -np.expm1(-(ends**1.5))
    plain, tracked, error = run(Integral(WEIBULL, (t, *limits)), ends, 1, 1.5, 1)
    np.testing.assert_allclose(plain, exact, rtol=1e-13)
    assert np.all(abs(tracked - exact) <= error + 1e-15 * exact) and np.all(error < 1e-12 * exact)


def test_an_entry_with_no_value_does_not_disturb_the_others():
    plain, _, error = run(Integral(sqrt(s - t) * t**-k, (t, 0, z)), [1, 3, 1, np.nan], 2, [0, 0, 1.5, 0], 1)
    np.testing.assert_allclose(plain, [(2**1.5 - 1) / 1.5, np.nan, np.inf, np.nan], rtol=1e-13)
    assert error[0] < 1e-13


def test_a_last_peak_just_before_an_overflow_is_not_dropped():
    integral = CASES["a late peak in a sum that is not multiplied out"][0]
    _, value, error = run(integral, 1, 1, [326, 350], [4.6e7, 2.4e6])
    assert not np.any(abs(value - 0.5) > error)


def test_a_pole_inside_is_not_given_a_value():
    _, value, error = run(Integral(1 / (t - s), (t, 0, z)), 3, 1, 1, 1)
    assert not error < 1e-6 * abs(value)


def test_smooth_integrals_over_one_range_share_a_few_samples(monkeypatch):
    samples = []
    monkeypatch.setattr(
        Doubles, "functions", DOUBLE_FUNCTIONS | {"exp": lambda value: samples.append(value.size) or np.exp(value)}
    )
    survival = exp(-w * t - (t / s) ** k)
    program = Program([Integral(survival, (t, 0, z)), Integral(t * survival, (t, 0, z))], (z, s, k, w))
    random = np.random.default_rng(3)
    DOUBLES.bind(program)(*(random.uniform(*limits, 500) for limits in [(5, 15), (20, 40), (2.5, 4), (0.01, 0.05)]))
    assert 500 * 20 < sum(samples) <= 500 * 50
