"""Everyday results of reliability theory and of calculus, each proved by one call."""

import pytest
import sympy as sp
from sympy import Integral, Limit, Rational, Sum, erfc, exp, factorial, gamma, log, oo, pi, sin, sqrt, uppergamma

from symrep import Lifetime
from symrep.symbolic.proofs import (
    check,
    converges,
    decreasing,
    eq,
    exists,
    for_all,
    ge,
    gt,
    implies,
    increasing,
    law,
    le,
    lt,
)

x, y, t, u, a, b, k, s, T, lam, mu, p, cp, cf = sp.symbols("x y t u a b k s T lambda mu p c_p c_f", positive=True)
n, j = sp.symbols("n j", integer=True, positive=True)
i = sp.Symbol("i", integer=True, nonnegative=True)
v, w = sp.symbols("v w", real=True)
S, h = sp.Function("S", positive=True), sp.Function("h", positive=True)
f, g = sp.Function("f"), sp.Function("g")
LAW = [eq(S(0), 1), for_all(x, eq(S(x).diff(x), -h(x) * S(x)))]
IFR = increasing(h(x), x)
NORMAL_SF, NORMAL_PDF = erfc(x / sqrt(2)) / 2, exp(-(x**2) / 2) / sqrt(2 * pi)
LIFE = Lifetime.generic()


def whole(body):
    return Integral(body, (x, 0, oo))


def H(end):
    return Integral(h(u), (u, 0, end))


def area(end):
    return Integral(S(u), (u, 0, end))


def tail(start):
    return Integral(S(u), (u, start, oo))


MIXTURE = p * exp(-a * x) + (1 - p) * exp(-b * x)
POISSON = exp(-lam) * lam**i / factorial(i)
RATE = (cp + (cf - cp) * (1 - exp(-(T**2)))) / Integral(exp(-(u**2)), (u, 0, T))

PROVABLE = {
    "exponential mean": (eq(whole(exp(-lam * x)), 1 / lam), []),
    "exponential second moment": (eq(whole(x**2 * lam * exp(-lam * x)), 2 / lam**2), []),
    "exponential moments": (eq(whole(x**n * lam * exp(-lam * x)), factorial(n) / lam**n), []),
    "Weibull mean": (eq(whole(exp(-((x / a) ** k))), a * gamma(1 + 1 / k)), []),
    "Weibull density": (eq(whole(k * x ** (k - 1) * exp(-(x**k))), 1), []),
    "Rayleigh mean": (eq(whole(exp(-(x**2))), sqrt(pi) / 2), []),
    "gamma mean": (eq(whole(x * lam**k * x ** (k - 1) * exp(-lam * x) / gamma(k)), k / lam), []),
    "Pareto mean": (eq(whole((1 + x) ** -a), 1 / (a - 1)), [a > 1]),
    "Pareto mean by density": (eq(Integral(x * a * b**a / x ** (a + 1), (x, b, oo)), a * b / (a - 1)), [a > 1]),
    "Lomax mean by density": (eq(whole(x * a * (1 + x) ** (-a - 1)), 1 / (a - 1)), [a > 1]),
    "normal variance": (eq(Integral(v**2 * exp(-(v**2) / 2), (v, -oo, oo)), sqrt(2 * pi)), []),
    "log-logistic mean": (eq(whole(1 / (1 + x**2)), pi / 2), []),
    "Gompertz density": (eq(whole(exp(x) * exp(1 - exp(x))), 1), []),
    "logarithm at zero": (eq(Integral(log(x), (x, 0, 1)), -1), []),
    "no memory": (eq(Integral(exp(-lam * u), (u, t, oo)) / exp(-lam * t), 1 / lam), []),
    "truncated mean": (eq(whole(sp.Min(x, T) * lam * exp(-lam * x)), (1 - exp(-lam * T)) / lam), []),
    "Laplace, exponential": (eq(whole(exp(-s * x) * lam * exp(-lam * x)), lam / (lam + s)), []),
    "Laplace, gamma": (eq(whole(exp(-s * x) * x ** (k - 1) * exp(-x)), gamma(k) / (1 + s) ** k), []),
    "Laplace, sine": (eq(whole(exp(-s * x) * sin(x)), 1 / (1 + s**2)), []),
    "Laplace, survival": (
        eq(whole(exp(-s * x) * h(x) * S(x)), 1 - s * whole(exp(-s * x) * S(x))),
        law(S, h),
    ),
    "Erlang": (eq(Integral(lam**2 * exp(-lam * u) * exp(-lam * (t - u)), (u, 0, t)), lam**2 * t * exp(-lam * t)), []),
    "hypoexponential": (
        eq(Integral(exp(-a * u) * exp(-b * (t - u)), (u, 0, t)), (exp(-a * t) - exp(-b * t)) / (b - a)),
        [a < b],
    ),
    "convolution commutes": (eq(Integral(f(t - u) * g(u), (u, 0, t)), Integral(f(u) * g(t - u), (u, 0, t))), []),
    "Tonelli": (eq(Integral(S(u), (u, 0, x), (x, 0, T)), Integral(S(u), (x, u, T), (u, 0, T))), []),
    "stronger unit": (eq(Integral(a * exp(-a * x) * b * exp(-b * y), (y, x, oo), (x, 0, oo)), a / (a + b)), []),
    "convergence": (converges(whole(exp(-(x**3)) / (1 + x))), []),
    "convergence at a pole": (converges(Integral(exp(x) / sqrt(x), (x, 0, 1))), []),
    "convergence by a bound": (converges(tail(0)), [for_all(x, le(S(x), exp(-x)))]),
    "a series converges": (converges(Sum(1 / j**2, (j, 1, oo))), []),
    "Mills, upper": (lt(NORMAL_SF, NORMAL_PDF / x), []),
    "Mills, lower": (gt(NORMAL_SF, NORMAL_PDF * x / (1 + x**2)), []),
    "normal hazard": (increasing(NORMAL_PDF / NORMAL_SF, x), []),
    "Weibull hazard rises": (increasing(k * x ** (k - 1), x, strictly=True), [k > 1]),
    "Weibull hazard falls": (decreasing(k / a * (x / a) ** (k - 1), x), [k < 1]),
    "Gompertz hazard": (increasing(a * exp(b * x), x, strictly=True), []),
    "log-logistic hazard": (decreasing(k * x ** (k - 1) / (1 + x**k), x), [k <= 1]),
    "gamma hazard rises": (increasing(x ** (k - 1) * exp(-x) / uppergamma(k, x), x), [k > 1]),
    "gamma hazard falls": (decreasing(x ** (k - 1) * exp(-x) / uppergamma(k, x), x), [k < 1]),
    "mixture is DFR": (decreasing(-MIXTURE.diff(x) / MIXTURE, x), [p < 1]),
    "parallel pair is IFR": (increasing(2 * (1 - exp(-x)) / (2 - exp(-x)), x), []),
    "IFR is IFRA": (increasing(H(x) / x, x), [IFR]),
    "IFR is NBU": (le(S(x + t), S(x) * S(t)), [IFR, *LAW]),
    "IFR is superadditive": (ge(H(x + t), H(x) + H(t)), [IFR]),
    "IFRA is NBU": (ge(f(x + t), f(x) + f(t)), [increasing(f(x) / x, x)]),
    "IFR bounds the residual life": (le(tail(t) / S(t), 1 / h(t)), [IFR, *LAW, converges(tail(t))]),
    "IFR is DMRL": (decreasing(tail(x) / S(x), x), [IFR, *LAW, converges(tail(0))]),
    "NBU is NBUE": (le(whole(S(x + t)), S(t) * tail(0)), law(S, h, ageing="NBU", finite_mean=True)),
    "DMRL is NBUE": (le(tail(t), S(t) * tail(0)), law(S, h, ageing="DMRL")),
    "survival by hazard": (eq(S(t), exp(-H(t))), LAW),
    "survival falls": (decreasing(S(x), x, strictly=True), LAW),
    "density has mass one": (eq(whole(h(x) * S(x)), 1), law(S, h)),
    "generic law": (eq(Integral(LIFE.pdf(x), (x, 0, T)), LIFE.cdf(T)), law(LIFE)),
    "Markov": (le(t * S(t), tail(0)), [*LAW, converges(tail(0))]),
    "Markov, monotone": (le(t * S(t), tail(0)), [decreasing(S(x), x), converges(tail(0))]),
    "age condition rises": (
        increasing(h(T) * area(T) - 1 + S(T), T, strictly=True),
        [*LAW, for_all(x, gt(h(x).diff(x), 0))],
    ),
    "age root is unique": (
        exists(T, eq(2 * T * Integral(exp(-(u**2)), (u, 0, T)) - 1 + exp(-(T**2)), a), unique=True),
        [],
    ),
    "a root": (exists(x, eq(exp(-x), x), unique=True), []),
    "a late time": (exists(x, gt(log(x), a)), []),
    "contraposition": (lt(a, b), [increasing(f(x), x), lt(f(a), f(b))]),
    "cases": (gt(w, 0), [implies(v > 0, w > v), implies(v <= 0, w > 1)]),
    "Bernoulli, real": (ge((1 + x) ** a, 1 + a * x), [a >= 1]),
    "Jensen for two": (le(exp(p * v + (1 - p) * w), p * exp(v) + (1 - p) * exp(w)), [p < 1]),
    "AM-GM": (ge((a + b) / 2, sqrt(a * b)), []),
    "Young": (le(a**p * b ** (1 - p), p * a + (1 - p) * b), [p < 1]),
    "logarithm below": (le(log(x), x - 1), []),
    "entropy": (ge(x * log(x), x - 1), []),
    "exponential above": (lt(exp(-x), 1 - x + x**2 / 2), []),
    "sine": (le(sin(x), x), []),
    "compound interest rises": (increasing((1 + 1 / x) ** x, x), []),
    "compound interest is bounded": (lt((1 + 1 / n) ** n, sp.E), []),
    "arithmetic sum": (eq(Sum(j, (j, 1, n)), n * (n + 1) / 2), []),
    "geometric series": (eq(Sum(p**i, (i, 0, oo)), 1 / (1 - p)), [p < 1]),
    "geometric mean": (eq(Sum(j * p * (1 - p) ** (j - 1), (j, 1, oo)), 1 / p), [p < 1]),
    "telescoping": (eq(Sum(1 / (j * (j + 1)), (j, 1, oo)), 1), []),
    "telescoping, unspecified": (eq(Sum(f(j + 1) - f(j), (j, 1, n)), f(n + 1) - f(1)), []),
    "Poisson mass": (eq(Sum(POISSON, (i, 0, oo)), 1), []),
    "Poisson mean": (eq(Sum(i * POISSON, (i, 0, oo)), lam), []),
    "Poisson second moment": (eq(Sum(i**2 * POISSON, (i, 0, oo)), lam + lam**2), []),
    "binomial mass": (eq(Sum(sp.binomial(n, i) * p**i * (1 - p) ** (n - i), (i, 0, n)), 1), [p < 1]),
    "harmonic, below": (gt(Sum(1 / j, (j, 1, n)), log(n + 1)), []),
    "harmonic, above": (le(Sum(1 / j, (j, 1, n)), 1 + log(n)), []),
    "inverse squares": (le(Sum(1 / j**2, (j, 1, n)), 2 - 1 / n), []),
    "factorial": (ge(factorial(n), 2 ** (n - 1)), []),
    "e as a limit": (eq(Limit((1 + 1 / n) ** n, n, oo), sp.E), []),
    "Poisson limit": (eq(Limit((1 - a / x) ** x, x, oo), exp(-a)), []),
    "decay": (eq(Limit(x**k * exp(-x), x, oo), 0), []),
    "sinc": (eq(Limit(sin(x) / x, x, 0), 1), []),
    "bounded over large": (eq(Limit(sin(x) / x, x, oo), 0), []),
    "x log x": (eq(Limit(x * log(x), x, 0), 0), []),
    "second order": (eq(Limit((exp(x) - 1 - x) / x**2, x, 0), Rational(1, 2)), []),
    "difference of roots": (eq(Limit(sqrt(x**2 + x) - x, x, oo), Rational(1, 2)), []),
    "mixture's limit": (eq(Limit(-MIXTURE.diff(x) / MIXTURE, x, oo), a), [a < b, p < 1]),
    "Mills' limit": (eq(Limit(x * NORMAL_SF / NORMAL_PDF, x, oo), 1), []),
    "cost rate at zero": (eq(Limit(RATE, T, 0), oo), []),
    "cost rate at infinity": (eq(Limit(RATE, T, oo), 2 * cf / sqrt(pi)), []),
    "generic cost rate at infinity": (
        eq(Limit((cp * S(T) + cf * (1 - S(T))) / area(T), T, oo), cf / tail(0)),
        law(S, h, finite_mean=True),
    ),
    "generic cost rate at zero": (eq(Limit(T * (cp * S(T) + cf * (1 - S(T))) / area(T), T, 0), cp), LAW),
}


@pytest.mark.parametrize("name", PROVABLE)
def test_proved_by_one_call(name):
    statement, given = PROVABLE[name]
    outcome = check(statement, given=given)
    assert outcome.proved, outcome.reason
