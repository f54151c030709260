"""Points that satisfy the facts. They prove nothing: they only spare the search for a sign that cannot hold."""

import random
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs.kernel.enclosure import FAILURES, enclosure, interval_context
from symrep.symbolic.proofs.kernel.signs import ANY, NEGATIVE, POSITIVE, Signs, of_number
from symrep.symbolic.proofs.kernel.terms import Int, Summed, declared, free

_REALS = [sp.Rational(k, 16) for k in (1, 3, 5, 7, 11, 13, 15, 19, 27, 43, 67, 115, -3, -11, -23, -53)]
_INTEGERS = [sp.Integer(k) for k in (0, 1, 2, 3, 4, 7, -1, -3)]
_TAILS = (sp.erfc, sp.uppergamma, sp.lowergamma)
_POINTS, _TRIES = 4, 40


@lru_cache(maxsize=16)
def _pool(whole: bool, signs: Signs) -> list[sp.Expr]:
    return [value for value in (_INTEGERS if whole else _REALS) if of_number(value.p) <= signs] or [sp.S.Zero]


class Samples:
    """A few points for one set of facts, extended to new symbols as they turn up."""

    def __init__(self, facts: Mapping[sp.Expr, Signs]) -> None:
        self._rng = random.Random(0)
        self._points: list[dict[sp.Symbol, sp.Expr]] = []
        self._seen: dict[sp.Expr, Signs] = {}
        if any(fact.has(AppliedUndef) or signs == {0} for fact, signs in facts.items()):
            return
        for _ in range(_TRIES):
            point: dict[sp.Symbol, sp.Expr] = {}
            if all(self._sign(fact, point) <= signs for fact, signs in facts.items()):
                self._points.append(point)
                if len(self._points) == _POINTS:
                    break

    def _sign(self, expr: sp.Expr, point: dict[sp.Symbol, sp.Expr]) -> Signs:
        for symbol in sp.ordered(free(expr) - point.keys()):
            point[symbol] = self._rng.choice(_pool(bool(symbol.is_integer), declared(symbol)))
        return sign_at(expr, frozenset((symbol, point[symbol]) for symbol in free(expr)))

    def signs(self, expr: sp.Expr) -> Signs:
        """Signs that `expr` is seen to take."""
        if expr not in self._seen:
            found = [] if expr.has(AppliedUndef) else [self._sign(expr, point) for point in self._points]
            self._seen[expr] = frozenset(min(signs) for signs in found if len(signs) == 1)
        return self._seen[expr]


@lru_cache(maxsize=1024)
def _tail_at(tail: sp.Expr, point: frozenset[tuple[sp.Symbol, sp.Expr]]) -> Any:
    """These are summed as series, and recur from one subgoal to the next."""
    iv = interval_context(64)
    return enclosure(iv, tail, {symbol: enclosure(iv, to, {}) for symbol, to in point})


@lru_cache(maxsize=8192)
def sign_at(expr: sp.Expr, point: frozenset[tuple[sp.Symbol, sp.Expr]]) -> Signs:
    """The sign at a rational point by one quick pass, or all three"""
    if expr.has(Int, Summed):
        return ANY
    iv = interval_context(64)
    try:
        bound = {symbol: enclosure(iv, to, {}) for symbol, to in point}
        tails = {
            tail: _tail_at(tail, frozenset(p for p in point if p[0] in free(tail))) for tail in expr.atoms(*_TAILS)
        }
        value = enclosure(iv, expr, bound | tails)
    except FAILURES:
        return ANY
    return POSITIVE if value.a > 0 else NEGATIVE if value.b < 0 else ANY


def enclosure_text(expr: sp.Expr) -> str:
    """A constant for a reader: a short exact value, or an interval that holds it (its ends rounded to 8 digits)."""
    if expr.is_Rational and max(abs(expr.p), expr.q) < 10**12:
        return f"= {expr}"
    iv = interval_context(64 if expr.has(Int) else 4000)
    try:
        low, high = iv.nstr(enclosure(iv, expr, {}), 8).strip("[]").split(", ")
    except FAILURES:
        return f"= {expr}"
    return f"is about {low}" if low == high else f"lies between {low} and {high}"
