"""Rigorous values of constant expressions, by interval arithmetic in a private mpmath context."""

import threading
from functools import lru_cache
from typing import Any

import sympy as sp
from mpmath.ctx_iv import MPIntervalContext

from symrep.symbolic.proofs import signs
from symrep.symbolic.proofs.terms import definite, opened

_local = threading.local()
_MOST_TERMS, _MOST_OUTER_TERMS = 2000, 12
_LARGEST_EXPONENT = 10**9
_FAILURES = (ArithmeticError, ValueError, TypeError, NotImplementedError)


def _context(bits: int) -> Any:
    if not hasattr(_local, "context"):
        _local.context = MPIntervalContext()
    _local.context.prec = bits
    return _local.context


def _exp(iv: Any, value: Any) -> Any:
    if not abs(value).b < _LARGEST_EXPONENT:
        raise OverflowError
    return iv.exp(value)


def _value(iv: Any, expr: sp.Expr, bound: dict[sp.Symbol, Any]) -> Any:
    if expr in bound:
        return bound[expr]
    if expr.is_Rational:
        return iv.mpf(expr.p) / iv.mpf(expr.q)
    if expr in (sp.pi, sp.E):
        return +iv.pi if expr is sp.pi else iv.exp(1)
    if definite(expr):
        return _total(iv, expr, bound)
    args = [_value(iv, arg, bound) for arg in expr.args]
    if expr.is_Add:
        return sum(args[1:], args[0])
    if expr.is_Mul:
        return iv.fprod(args)
    if expr.is_Pow:
        base, exponent = args
        if expr.exp.is_Integer and abs(expr.exp) < _LARGEST_EXPONENT and (expr.exp > 0 or 0 not in base):
            return base ** int(expr.exp)
        if exponent.a == exponent.b and abs(exponent).b < 1000 and exponent == int(exponent.a) and 0 not in base:
            return base ** int(exponent.a)
        if base.a > 0:
            return _exp(iv, exponent * iv.log(base))
        if base.a == 0 and exponent.a > 0:
            return iv.mpf([0, _exp(iv, exponent * iv.log(base.b)).b if base.b > 0 else 0])
    elif isinstance(expr, sp.exp):
        return _exp(iv, args[0])
    elif isinstance(expr, sp.Abs):
        return abs(args[0])
    elif isinstance(expr, sp.sin | sp.cos) or (
        isinstance(expr, sp.log | sp.gamma) and args[0].a > 0 and (isinstance(expr, sp.log) or args[0].b < 10**6)
    ):
        return getattr(iv, expr.func.__name__)(args[0])
    raise NotImplementedError


def _total(iv: Any, expr: sp.Expr, bound: dict[sp.Symbol, Any]) -> Any:
    body, variable, lower, upper = opened(expr)
    if isinstance(expr, sp.Sum):
        most = _MOST_OUTER_TERMS if body.has(sp.Sum, sp.Integral) else _MOST_TERMS
        if not (lower.is_Integer and upper.is_Integer and -1 <= upper - lower < most):
            raise NotImplementedError
        return sum((_value(iv, body.xreplace({variable: k}), bound) for k in sp.Range(lower, upper + 1)), iv.mpf(0))
    if len(bound) > 1:
        raise NotImplementedError
    pieces = 24 if bound or body.has(sp.Integral) else 200
    start, total = _value(iv, lower, bound), iv.mpf(0)
    width = (_value(iv, upper, bound) - start) / pieces
    for k in range(pieces):
        total += _value(iv, body, {**bound, variable: start + width * iv.mpf([k, k + 1])})
    return total * width


@lru_cache(maxsize=4096)
def enclosed_sign(expr: sp.Expr) -> signs.Signs:
    """The sign of a constant, or all three signs where 1200 digits do not settle it."""
    if expr.is_Rational:
        return signs.of_number(expr.p)
    for bits in (64,) if expr.has(sp.Integral) else (64, 400, 4000):
        try:
            value = _value(_context(bits), expr, {})
        except NotImplementedError:
            continue  # An argument's interval may touch a pole at this precision only.
        except _FAILURES:
            break
        if value.a > 0 or value.b < 0:
            return signs.POSITIVE if value.a > 0 else signs.NEGATIVE
    return signs.ANY


@lru_cache(maxsize=8192)
def sign_at(expr: sp.Expr, point: frozenset[tuple[sp.Symbol, sp.Expr]]) -> signs.Signs:
    """The sign at a rational point by one quick pass, or all three signs."""
    if expr.has(sp.Integral, sp.Sum):
        return signs.ANY
    iv = _context(64)
    try:
        value = _value(iv, expr, {symbol: _value(iv, to, {}) for symbol, to in point})
    except _FAILURES:
        return signs.ANY
    return signs.POSITIVE if value.a > 0 else signs.NEGATIVE if value.b < 0 else signs.ANY


def enclosure_text(expr: sp.Expr) -> str:
    """A constant for a reader: a short exact value, or an interval that holds it (its ends rounded to 8 digits)."""
    if expr.is_Rational and max(abs(expr.p), expr.q) < 10**12:
        return f"= {expr}"
    iv = _context(64 if expr.has(sp.Integral) else 4000)
    try:
        low, high = iv.nstr(_value(iv, expr, {}), 8).strip("[]").split(", ")
    except _FAILURES:
        return f"= {expr}"
    return f"is about {low}" if low == high else f"lies between {low} and {high}"
