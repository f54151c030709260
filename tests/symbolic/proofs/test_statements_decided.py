"""True statements are proved, false ones refuted, and no false one is ever proved."""

import pytest
import sympy as sp
from sympy import Integral, Rational, Sum, exp, log, oo, sqrt

from symrep.symbolic.proofs import check, converges, decreasing, eq, for_all, ge, gt, iff, implies, increasing, le, lt

x, t, T, q, a, b = sp.symbols("x t T q a b", positive=True)
y, z = sp.symbols("y z", real=True)
s = sp.Symbol("s", nonnegative=True)
n, r = sp.symbols("n r", integer=True, positive=True)
k = sp.Symbol("k", integer=True)
h, f, L = sp.Function("h"), sp.Function("f"), sp.Function("L")
S = sp.Function("S", positive=True)
TINY = Rational(1, 10**40)
AREA, MEAN = Integral(S(x), (x, 0, T)), Integral(S(x), (x, 0, oo))
LAW = [eq(S(0), 1), for_all(x, eq(S(x).diff(x), -h(x) * S(x)))]

TRUE = {
    "rational identity": (eq(1 / x - 1 / (x + 1), 1 / (x**2 + x)), []),
    "powers": (eq(q ** (r + 1) * (a * b) ** t, q * q**r * a**t * exp(t * log(b))), []),
    "power of a difference": (eq((1 - q) ** (2 * t), (1 - 2 * q + q**2) ** t), [q < 1]),
    "roots": (eq((sqrt(x + 1) - 1) * (sqrt(x + 1) + 1), x), []),
    "logarithms": (eq(log(x**2 + x), log(x) + log(x + 1)), []),
    "gamma": (eq(sp.gamma(x + 2), x * (x + 1) * sp.gamma(x)), []),
    "lambert": (eq(sp.LambertW(x) * exp(sp.LambertW(x)), x), []),
    "linearity": (
        eq(Integral(a * f(x) + h(x), (x, 0, T)), a * Integral(f(t), (t, 0, T)) + Integral(h(x), (x, 0, T))),
        [],
    ),
    "joined ranges": (eq(AREA + Integral(S(x), (x, T, oo)), MEAN), [converges(MEAN)]),
    "shift": (eq(Integral(S(x + t), (x, 0, oo)), Integral(S(x), (x, t, oo))), [converges(MEAN)]),
    "by parts": (eq(Integral(-x * S(x).diff(x), (x, 0, T)) + T * S(T), AREA), []),
    "closed integral": (eq(Integral(exp(-a * x), (x, 0, T)), (1 - exp(-a * T)) / a), []),
    "geometric sum": (eq(Sum(q**k, (k, 0, n - 1)), (1 - q**n) / (1 - q)), [q < 1]),
    "sum of squares": (eq(Sum(k**2, (k, 1, n)), n * (n + 1) * (2 * n + 1) / 6), []),
    "square": (ge(y**2 + z**2, 2 * y * z), []),
    "near miss": (gt((x - Rational(1, 3)) ** 2 + TINY, 0), []),
    "no real root": (gt(y**4 - 3 * y + 3, 0), []),
    "interval": (lt(q**3, q), [q < 1]),
    "chain": (lt(a, T), [a < b, b < t, t <= T]),
    "exponential": (ge(exp(y), 1 + y), []),
    "second derivative": (gt(exp(x), 1 + x + x**2 / 2), []),
    "logarithm": (gt(log(1 + x), x / (1 + x)), []),
    "mean failed": (gt(1 - exp(-x) - x * exp(-x), 0), []),
    "Bernoulli": (ge((1 + y) ** n, 1 + n * y), [y > -1]),
    "Bernoulli, strict": (lt(1 - q**r, r * (1 - q)), [q < 1, r >= 2]),
    "symbolic groups": (lt(1 - exp(-r * x), r * (1 - exp(-x))), [r >= 2]),
    "doubling": (gt(2**n, n), []),
    "absolute value": (le(abs(y + z), abs(y) + abs(z)), []),
    "constant": (lt(exp(sp.pi * sqrt(163)), 262537412640768744), []),
    "monotone formula": (decreasing((1 - exp(-x)) / x, x, strictly=True), []),
    "area": (lt(AREA, T), [for_all(x, lt(S(x), 1))]),
    "area from monotone": (gt(AREA, T * S(T)), [decreasing(S(x), x, strictly=True)]),
    "instance": (le(h(t), h(t + x)), [increasing(h(x), x)]),
    "weighted hazard": (le(Integral(h(x) * S(x), (x, 0, T)), h(T) * AREA), [increasing(h(x), x)]),
    "failure probability": (eq(Integral(h(x) * S(x), (x, 0, T)), 1 - S(T)), LAW),
    "g_r grows": (gt(h(T) * AREA, 1 - S(T)), [*LAW, for_all(x, gt(h(x).diff(x), 0))]),
    "g_r below g_1": (lt(h(T) * AREA - 1 + S(T), T * h(T)), [for_all(x, [lt(S(x), 1), gt(h(x), 0)])]),
    "product of facts": (lt(y * a, z * b), [y > 0, y < z, a < b]),
    "rates": (ge(f(T), T / AREA - 1), [le(1 / AREA, (f(T) + 1) / T)]),
    "equivalence": (iff(for_all([t, s], le(h(t + s), h(t))), decreasing(h(x), x)), []),
    "superadditive": (
        iff(for_all([t, x], le(exp(L(t) - L(t + x)), exp(-L(x)))), for_all([t, x], ge(L(t + x), L(t) + L(x)))),
        [],
    ),
    "modus ponens": (gt(z, 0), [implies(y > 1, z > 1), y > 2]),
    "improper": (gt(Integral(exp(-(x**3)), (x, 0, oo)), 0), [converges(Integral(exp(-(x**3)), (x, 0, oo)))]),
}

REFUTED = {
    "off by 1e-40": (eq((x + 1) ** 2, x**2 + 2 * x + 1 + TINY), []),
    "below by 1e-40": (ge(exp(y), 1 + y + TINY), []),
    "tiny interval": (gt((x - Rational(22, 71)) ** 2, TINY), []),
    "only at 41": (gt((n - 41) ** 2, 0), []),
    "from 41 on": (lt(Rational(11, 10) ** n, 46), []),
    "strict at the edge": (gt(exp(s), 1 + s), []),
    "first case": (lt(1 - q**r, r * (1 - q)), [q < 1]),
    "constant": (eq(exp(sp.pi * sqrt(163)), 262537412640768744), []),
    "root of a square": (eq(sqrt(y**2), y), []),
    "across a pole": (decreasing(1 / (x - 1), x), []),
    "closed end": (lt(q**2, q), [q <= 1]),
    "wrong direction": (ge(h(t), h(t + x)), [increasing(h(x), x)]),
    "not strict": (lt(h(t), h(t + x)), [increasing(h(x), x)]),
    "wrong limit": (eq(AREA, Integral(S(x), (x, 0, 2 * T))), []),
    "reversed limits": (ge(Integral(exp(x**2), (x, 1, T)), 0), []),
    "one way only": (iff(y > 1, y > 0), []),
    "sum": (eq(Sum(k, (k, 1, n)), n**2), []),
    "branch": (gt(sp.Piecewise((1, y < 3), (-1, True)), 0), []),
}

NEVER_PROVED = {
    "cancelled pole": (eq((x**2 - 1) / (x - 1), x + 1), []),
    "pole": (gt(1 / (x - 1) ** 2, 0), []),
    "complex": (ge(sqrt(y), 0), []),
    "logarithm of a product": (eq(log(y * z), log(y) + log(z)), [y * z > 0]),
    "pole on the way": (lt(1 / (x - sp.pi), 0), []),
    "jump": (le(x - sp.floor(x), Rational(999999, 10**6) - TINY), []),
    "narrow dip": (gt(1 - 2 * exp(-(10**30) * (x - sp.pi) ** 2), 0), []),
    "late failure": (gt(10**50 - log(1 + x), 0), []),
    "divergent": (gt(1 / Integral(1 / x, (x, 0, 1)), 0), []),
    "pole inside": (gt(Integral(1 / (y - 1) ** 2, (y, 0, 2)), 0), []),
    "divergent sum": (gt(1 / Sum(1 / n, (n, 1, oo)), 0), []),
    "outside the hypothesis": (le(h(y), h(y + 1)), [increasing(h(x), x)]),
    "integers only": (gt(f(x), 0), [for_all(n, gt(f(n), 0))]),
    "one point is not all": (for_all(x, gt(f(x), 0)), [gt(f(x), 0)]),
    "one point is no interval": (gt(Integral(f(x), (x, 0, T)), 0), [gt(f(T), 0), gt(f(x), 0)]),
    "slope at one point": (gt(f(T), 0), [eq(f(0), 0), gt(f(T).diff(T), 0)]),
    "step at one point": (gt(f(n), 0), [gt(f(1), 0), gt(f(n + 1), f(n))]),
    "empty range": (gt(Integral(S(x), (x, 0, s)), 0), []),
    "condition unmet": (gt(z, 0), [implies(y > 1, z > 1), y > 0]),
    "vacuous": (implies([y > 1, y < 0], eq(1, 2)), []),
    "evaluated early": (x > 0, []),
}


@pytest.mark.parametrize("name", TRUE)
def test_proved(name):
    statement, given = TRUE[name]
    assert check(statement, given=given).status == "proved"


@pytest.mark.parametrize("name", REFUTED)
def test_refuted(name):
    statement, given = REFUTED[name]
    outcome = check(statement, given=given)
    assert outcome.status == "refuted"
    assert "left minus right" in str(outcome.witness)


@pytest.mark.parametrize("name", NEVER_PROVED)
def test_never_proved(name):
    statement, given = NEVER_PROVED[name]
    assert not check(statement, given=given).proved


@pytest.mark.parametrize("value", [sp.gamma(y), sp.factorial(y), sp.uppergamma(n, y), sp.lowergamma(y, x)], ids=str)
def test_a_gamma_function_in_a_hypothesis_may_be_negative(value):
    assert not check(ge(z, 0), given=ge(z, value)).proved


def test_a_witness_meets_every_declaration():
    nothing, whole = sp.Symbol("c", zero=True), sp.Symbol("m", integer=True, positive=True, prime=False)
    assert not check(le(nothing, 0)).refuted
    assert not check(sp.Ne(whole, 2, evaluate=False)).refuted


def test_convergence_is_not_proved_by_taking_it_on_trust():
    assert not check(converges(Integral(S(x), (x, 0, oo)))).proved
