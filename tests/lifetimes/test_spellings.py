"""However a law is spelled, it keeps its digits in head and tail. The oracles are typed apart, in plain mpmath."""

import random

import mpmath
import numpy as np
import pytest
import sympy as sp

import symrep as sr
from symrep.numerics.evaluate import evaluate, plain_function

mp = mpmath.MPContext()
mp.dps = 700  # Enough for the naive formulas at every age below.
x = sp.Symbol("x", positive=True)


def e(z):
    return mp.exp(-z)


# The spelling, its survival function, and an age far in the tail.
LAWS = {
    "1-(1-exp(-x**4))**3": (lambda t: 1 - (1 - e(t**4)) ** 3, 4),
    "1-(1-exp(-x**2))**0.146": (lambda t: 1 - (1 - e(t**2)) ** mp.mpf("0.146"), 20),
    "1-(1-exp(-x))*(1-exp(-x**2))": (lambda t: 1 - (1 - e(t)) * (1 - e(t**2)), 400),
    "1-x**2/(1+x**2)": (lambda t: 1 / (1 + t**2), 10**40),
    "1-x/sqrt(1+x**2)": (lambda t: 1 - t / mp.sqrt(1 + t**2), 10**40),
    "1-(x/(1+x))**2.5": (lambda t: 1 - (t / (1 + t)) ** 2.5, 10**40),
    "1-tanh(x)": (lambda t: 1 - mp.tanh(t), 150),
    "1-2*atan(x**2)/pi": (lambda t: 1 - 2 * mp.atan(t**2) / mp.pi, 10**30),
    "(1-erf(log(x)))/2": (lambda t: mp.erfc(mp.ln(t)) / 2, 10**8),
    "3*exp(-x)-3*exp(-2*x)+exp(-3*x)": (lambda t: 1 - (1 - e(t)) ** 3, 500),
    "1-exp(-(10/x)**2)": (lambda t: 1 - e(100 / t**2), 10**40),
}


def close(value, expected, digits):
    return abs(mp.mpf(value) - expected) <= abs(expected) / 10**digits + (1e-305 if digits < 16 else 0)


@pytest.mark.parametrize("text", LAWS)
def test_head_and_tail(text):
    life, (sf, far) = sr.Lifetime.from_survival(text), LAWS[text]
    for age in ("0.5" if "/x" in text else "1e-8", "1.25", str(far)):
        t, step = mp.mpf(age), mp.mpf(10) ** -100
        pdf = (sf(t * (1 - step)) - sf(t * (1 + step))) / (2 * step * t)
        wanted = {"sf": sf(t), "cdf": 1 - sf(t), "pdf": pdf, "hazard": pdf / sf(t), "cumulative_hazard": -mp.ln(sf(t))}
        for name, expected in wanted.items():
            assert close(getattr(life, name)(float(age)), expected, 11), (name, age)
            assert close(getattr(life, name)(age, digits=30), expected, 30), (name, age)


def test_the_moments_of_three_units_in_parallel():
    life = sr.Lifetime.from_survival("1-(1-exp(-x**4))**3")
    mean, square = (mp.gamma(1 + s) * (3 - 3 / 2**s + 1 / 3**s) for s in (mp.mpf(0.25), mp.mpf(0.5)))
    for digits in (None, 25):
        assert close(life.mean(digits=digits), mean, digits or 11)
        assert close(life.variance(digits=digits), square - mean**2, digits or 11)


@pytest.mark.parametrize(
    ("text", "mean"),
    [("1-x**2/(1+x**2)", mp.pi / 2), ("1-tanh(x)", mp.ln(2)), ("1-x/sqrt(1+x**2)", 1), ("1-tanh(x)**2", 1)],
)
def test_means(text, mean):
    assert close(sr.Lifetime.from_survival(text).mean(digits=25), mean, 25)


def test_the_best_age_of_three_units_in_parallel():
    life = sr.Lifetime.from_survival("1-(1-exp(-x**4))**3")
    best = sr.AgeReplacement(life, preventive_cost=1, failure_cost=5).optimum(digits=30)

    def cost(t):
        in_use = sum(w * mp.gammainc(0.25, 0, k * t**4) / (4 * mp.root(k, 4)) for k, w in ((1, 3), (2, -3), (3, 1)))
        return (1 + 4 * (1 - e(t**4)) ** 3) / in_use

    with mp.workdps(45):
        time = mp.findroot(lambda t: mp.diff(cost, t), (0.74, 0.76))
        assert close(best.time, time, 30)
        assert close(best.cost_rate, cost(time), 30)


def system(draw, depth):
    """The survival of a random system of units in series and in parallel, naively: as a formula and as a function."""
    if not depth:
        n, c = draw.choice([1, 2, 3]), draw.choice([1, 2, 5])
        return draw.choice(
            [
                (sp.exp(-c * x**n), lambda t: e(c * t**n)),
                (1 - x**n / (c + x**n), lambda t: c / (c + t**n)),
                (1 - sp.tanh(c * x), lambda t: 1 - mp.tanh(c * t)),
                (1 - sp.erf(x / c), lambda t: mp.erfc(t / c)),
            ]
        )
    (a, f), (b, g), p = system(draw, depth - 1), system(draw, 0), draw.choice([2, 3, 0.25, 1.5])
    return draw.choice(
        [
            (a * b, lambda t: f(t) * g(t)),
            (1 - (1 - a) * (1 - b), lambda t: 1 - (1 - f(t)) * (1 - g(t))),
            (1 - (1 - a) ** sp.Rational(p), lambda t: 1 - (1 - f(t)) ** p),
            ((a + 3 * b) / 4, lambda t: (f(t) + 3 * g(t)) / 4),
        ]
    )


@pytest.mark.parametrize("seed", range(24))
def test_random_systems_in_any_spelling(seed):
    draw = random.Random(seed)
    formula, sf = system(draw, 1 + seed % 2)
    for spelling in (formula, sp.expand_mul(formula), sp.together(formula)):
        for age in ("1e-9", "0.7", "5"):
            share = sf(mp.mpf(age))
            for expression, expected in (
                (spelling, share),
                (1 - spelling, 1 - share),
                (sp.log(spelling), mp.ln(share)),
            ):
                assert close(evaluate(expression, {x: age}), expected, 11), (expression, age)
                assert close(evaluate(expression, {x: age}, 25), expected, 25), (expression, age)


@pytest.mark.parametrize(
    ("formula", "sf", "far"),
    [
        (1 - (1 - sp.exp(-(x**4))) ** 3, *LAWS["1-(1-exp(-x**4))**3"]),
        (1 - (1 - sp.exp(-(x**2))) ** sp.Rational("0.146"), *LAWS["1-(1-exp(-x**2))**0.146"]),
        (1 - (1 - sp.exp(-x)) * (1 - sp.exp(-(x**2))), *LAWS["1-(1-exp(-x))*(1-exp(-x**2))"]),
        (1 - x**2 / (1 + x**2), *LAWS["1-x**2/(1+x**2)"]),
        (1 - sp.tanh(x), *LAWS["1-tanh(x)"]),
        (1 - 2 * sp.atan(x**2) / sp.pi, *LAWS["1-2*atan(x**2)/pi"]),
        (3 * sp.exp(-x) - 3 * sp.exp(-2 * x) + sp.exp(-3 * x), *LAWS["3*exp(-x)-3*exp(-2*x)+exp(-3*x)"]),
    ],
    ids=lambda value: str(value) if isinstance(value, sp.Expr) else "",
)
def test_the_rewrite_alone_keeps_plain_doubles_right(formula, sf, far):
    ages = [1e-8, 1.25, float(far)]
    found = plain_function([formula, 1 - formula, sp.log(formula)], [x])(ages)
    shares = [sf(mp.mpf(age)) for age in ages]
    np.testing.assert_allclose(np.transpose(found), [[float(v) for v in (s, 1 - s, mp.ln(s))] for s in shares], 1e-12)
