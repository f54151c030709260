"""Rigorous values of constant expressions, by interval arithmetic in a private mpmath context."""

import threading
from functools import lru_cache
from typing import Any

import sympy as sp
from mpmath.ctx_iv import MPIntervalContext

from symrep.symbolic.proofs.kernel import signs
from symrep.symbolic.proofs.kernel.terms import Int, Summed, Total

_local = threading.local()
_MOST_TERMS, _MOST_OUTER_TERMS = 2000, 12
_LARGEST_EXPONENT = 10**9
FAILURES = (ArithmeticError, ValueError, TypeError, NotImplementedError)


def interval_context(bits: int) -> Any:
    """This thread's own context, at a precision."""
    if not hasattr(_local, "context"):
        _local.context = MPIntervalContext()
    _local.context.prec = bits
    return _local.context


def _exp(iv: Any, value: Any) -> Any:
    if not abs(value).b < _LARGEST_EXPONENT:
        raise OverflowError
    return iv.exp(value)


def enclosure(iv: Any, expr: sp.Expr, bound: dict[sp.Symbol, Any]) -> Any:
    """An interval that holds the value, with intervals for the variables in `bound`."""
    if expr in bound:
        return bound[expr]
    if expr.is_Rational:
        return iv.mpf(expr.p) / iv.mpf(expr.q)
    if expr in (sp.pi, sp.E):
        return +iv.pi if expr is sp.pi else iv.exp(1)
    if isinstance(expr, Total):
        return _total(iv, expr, bound)
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function):
        raise NotImplementedError
    args = [enclosure(iv, arg, bound) for arg in expr.args]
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
    elif isinstance(expr, sp.atan):
        return iv.atan2(args[0], 1)
    elif isinstance(expr, sp.erfc):
        return 1 - args[0] / iv.sqrt(iv.pi) * _gamma_series(iv, iv.mpf(0.5), args[0] ** 2)
    elif isinstance(expr, sp.lowergamma | sp.uppergamma) and args[0].a > 0 and args[1].a > 0:
        lower = _exp(iv, args[0] * iv.log(args[1])) * _gamma_series(iv, *args)
        return lower if isinstance(expr, sp.lowergamma) else iv.gamma(args[0]) - lower
    raise NotImplementedError


def _gamma_series(iv: Any, order: Any, end: Any) -> Any:
    """The lower incomplete gamma function over `end**order`. Past 2 end terms, the tail is below the last term."""
    if not (end.b < 200 and order.b < 10**6):
        raise NotImplementedError
    term = total = 1 / order
    for count in range(1, 2 * int(end.b) + min(iv.prec, 400)):
        term *= end / (order + count)
        total += term
    return (total + term * iv.mpf([0, 1])) * iv.exp(-end)


def _total(iv: Any, expr: sp.Expr, bound: dict[sp.Symbol, Any]) -> Any:
    body, variable, lower, upper = expr.args
    if isinstance(expr, Summed):
        most = _MOST_OUTER_TERMS if body.has(Summed, Int) else _MOST_TERMS
        if not (lower.is_Integer and upper.is_Integer and -1 <= upper - lower < most):
            raise NotImplementedError
        return sum((enclosure(iv, expr.at(k), bound) for k in sp.Range(lower, upper + 1)), iv.mpf(0))
    if len(bound) > 1:
        raise NotImplementedError
    pieces = 24 if bound or body.has(Int) else 200
    start, total = enclosure(iv, lower, bound), iv.mpf(0)
    width = (enclosure(iv, upper, bound) - start) / pieces
    for k in range(pieces):
        total += enclosure(iv, body, {**bound, variable: start + width * iv.mpf([k, k + 1])})
    return total * width


@lru_cache(maxsize=4096)
def enclosed_sign(expr: sp.Expr) -> signs.Signs:
    """The sign of a constant, or all three signs where 1200 digits do not settle it."""
    if expr.is_Rational:
        return signs.of_number(expr.p)
    for bits in (64,) if expr.has(Int) else (64, 400, 4000):
        try:
            value = enclosure(interval_context(bits), expr, {})
        except NotImplementedError:
            continue  # An argument's interval may touch a pole at this precision only.
        except FAILURES:
            break
        if value.a > 0 or value.b < 0:
            return signs.POSITIVE if value.a > 0 else signs.NEGATIVE
    return signs.ANY
