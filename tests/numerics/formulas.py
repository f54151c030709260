"""Formulas, for positive z, that between them reach every function of a program."""

import sympy as sp
from sympy import Integral, Piecewise, Rational, exp, log, oo, pi, sqrt

z, t, s, a = sp.symbols("z t s a", positive=True)
A = Rational(13, 10)

FORMULAS = [
    *(f(z - 2) for f in (exp, sp.sin, sp.cos, sp.tan, sp.atan, sp.sinh, sp.cosh, sp.tanh, sp.erf, sp.erfc, sp.Abs)),
    *(f(z) for f in (log, sqrt, sp.gamma, sp.loggamma, sp.Ei, sp.LambertW, sp.digamma)),
    sp.sign(z - 2) + sp.floor(z),
    sp.Ei(-z),
    sp.LambertW(-1 / (3 + z), -1),
    sp.erfcinv(1 / (1 + z)),
    1 - exp(-z),
    log(1 + z),
    z**a / (1 + z) ** 3,
    (z - 2) ** 3 - (z - 1) ** 2,
    a**z,
    sp.lowergamma(a, z),
    sp.uppergamma(a, z),
    sp.uppergamma(-a, z),
    sp.expint(a, z),
    log(sp.uppergamma(a, z) / sp.gamma(a)),
    z**a * exp(-z) / sp.uppergamma(a, z),
    z**a * exp(-z) / sp.gamma(a),
    exp(-(log(z) ** 2)) / sp.erfc(log(z)),
    log(sp.erfc(z - 2) / 2),
    exp(-(log(z) ** 2)) / sp.erfc(log(z)) / z**2 + log(sp.erfc(log(z)) / 2),
    sp.erfc(log(z)) * z,
    sp.hyper((1, 1 / a), (1 + 1 / a,), -z),
    sp.hyper((a, 2), (4,), 1 / (2 + z)),
    sp.Min(z, 2, 1 / z) + sp.Max(z, a),
    Piecewise((z, z < 1), (5, (z > 2) & (z <= 3)), (-z, True)),
    log(z) / z - log(1 + z**a) + z ** (a - 1),
]

INTEGRALS = [
    (Integral(exp(-t) / sqrt(t), (t, 0, oo)), sqrt(pi)),
    (Integral(t ** Rational(-99, 100) * exp(-t), (t, 0, oo)), sp.gamma(Rational(1, 100))),
    (Integral(1 / (1 + t**a), (t, 0, oo)), pi / A / sp.sin(pi / A)),
    (Integral(log(t), (t, 0, 1)), -1),
    (Integral(sqrt(t), (t, 1, 4)), Rational(14, 3)),
    (Integral(sqrt(a - t), (t, 0, a)), 2 * A ** Rational(3, 2) / 3),
    (Integral(exp(-((t / 10**9) ** 40)), (t, 0, oo)), 10**9 * sp.gamma(Rational(41, 40))),
    (Integral(exp(-t * 10**9), (t, 0, oo)), Rational(1, 10**9)),
    (Integral(exp(-t), (t, 700, oo)), exp(-700)),
    (Integral(exp(-t), (t, a, 0)), exp(-A) - 1),
    (Integral(exp(-(log(t) ** 2)) / t, (t, 0, oo)), sqrt(pi)),
    (Integral(sp.erfc(log(t)), (t, 0, oo)), 2 * exp(Rational(1, 4))),
    (Integral(sp.uppergamma(a, t), (t, 0, oo)), sp.gamma(A + 1)),
    (Integral(t ** (a - 2) * exp(-t) / sp.gamma(a), (t, 0, oo)), 1 / (A - 1)),
    (Integral(sp.Abs(t - a) + sp.Min(t, 1), (t, 0, 2)), A**2 / 2 + (2 - A) ** 2 / 2 + Rational(3, 2)),
    (Integral(Piecewise((1, t < a), (exp(-t), True)), (t, 0, oo)), A + exp(-A)),
    (Integral(exp(-(10**12) * (t - a) ** 2), (t, 0, 9)), sqrt(pi) / 10**6),
    (Integral(exp(-Integral(a, (s, 0, t))), (t, 0, oo)), 1 / A),
    (Integral(exp(-Integral(1 / sqrt(s), (s, 0, t))), (t, 0, 1)), (1 - 3 * exp(-2)) / 2),
]
"""Each with its exact value at a = A."""
