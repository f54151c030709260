"""Points that satisfy the facts. They prove nothing: they only spare the search for a sign that cannot hold."""

import random
from collections.abc import Mapping

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs.enclosure import sign_at
from symrep.symbolic.proofs.signs import OF_RELATION, Signs, of_number
from symrep.symbolic.proofs.statements import declared

_REALS = [sp.Rational(k, 16) for k in (1, 3, 5, 7, 11, 13, 15, 19, 27, 43, 67, 115, -3, -11, -23, -53)]
_INTEGERS = [sp.Integer(k) for k in (0, 1, 2, 3, 4, 7, -1, -3)]
_POINTS, _TRIES = 4, 40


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
        for symbol in sp.ordered(expr.free_symbols - point.keys()):
            allowed = [OF_RELATION[bound.rel_op] for bound in declared(symbol)]
            pool = _INTEGERS if symbol.is_integer else _REALS
            point[symbol] = self._rng.choice([v for v in pool if all(of_number(v.p) <= a for a in allowed)])
        return sign_at(expr, frozenset((symbol, point[symbol]) for symbol in expr.free_symbols))

    def signs(self, expr: sp.Expr) -> Signs:
        """Signs that `expr` is seen to take."""
        if expr not in self._seen:
            found = [] if expr.has(AppliedUndef) else [self._sign(expr, point) for point in self._points]
            self._seen[expr] = frozenset(min(signs) for signs in found if len(signs) == 1)
        return self._seen[expr]
