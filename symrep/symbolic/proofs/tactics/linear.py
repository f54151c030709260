"""A tactic that finds a sign as a sum of facts with constant weights, by Fourier and Motzkin's elimination."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from symrep.symbolic.proofs.kernel import algebra as rules
from symrep.symbolic.proofs.kernel import polynomials as pl
from symrep.symbolic.proofs.kernel import signs as sg
from symrep.symbolic.proofs.kernel.polynomials import Monomial, Poly
from symrep.symbolic.proofs.kernel.signs import NONNEGATIVE, NONPOSITIVE, ZERO, Signs
from symrep.symbolic.proofs.kernel.terms import Choice
from symrep.symbolic.proofs.tactics.algebra import term_sign
from symrep.symbolic.proofs.tactics.context import Context

_MOST_ROWS = 400
_GOAL = -1


class _Row(NamedTuple):
    """A polynomial that is zero, non-negative or positive, as a weighted sum of the numbered facts."""

    poly: Poly
    signs: Signs
    weights: dict[int, Fraction]

    def plus(self, factor: Fraction, other: "_Row") -> "_Row":
        weights = self.weights | {i: self.weights.get(i, 0) + factor * w for i, w in other.weights.items()}
        return _Row(pl.add([self.poly, pl.scaled(other.poly, factor)]), sg.plus([self.signs, other.signs]), weights)

    @property
    def is_absurd(self) -> bool:
        return not any(self.poly) and not sg.of_number(self.poly.get((), 0)) & self.signs


def _eliminated(rows: list[_Row], monomial: Monomial) -> list[_Row]:
    others, having = ([row for row in rows if (monomial in row.poly) == has] for has in (False, True))
    if pivot := next((row for row in having if row.signs == ZERO), None):
        pairs = [(row, pivot) for row in having if row is not pivot]
    else:
        pairs = [(up, down) for up in having for down in having if up.poly[monomial] > 0 > down.poly[monomial]]
    return others + [row.plus(-row.poly[monomial] / other.poly[monomial], other) for row, other in pairs]


def _contradiction(rows: list[_Row]) -> _Row | None:
    """A sum of the rows that is an impossible constant. Each monomial counts as an unknown of its own."""
    while len(rows) < _MOST_ROWS:
        if absurd := next((row for row in rows if row.is_absurd), None):
            return absurd
        rows = list({(frozenset(row.poly.items()), row.signs): row for row in rows if any(row.poly)}.values())
        if not rows:
            break
        ways = Counter((m, c > 0) for row in rows for m, c in row.poly.items() if m)
        solvable = [m for row in rows if row.signs == ZERO for m in row.poly if m]
        rows = _eliminated(rows, min(solvable or [m for m, _ in ways], key=lambda m: ways[m, True] * ways[m, False]))
    return None


def by_sum_of_facts(context: Context, expr: sp.Expr, want: Signs, factors: Sequence[sp.Expr] = ()) -> None:
    """The expression is a sum of multiples of the facts, of their products with `factors`, and of signed monomials."""
    scope, goal = context.scope, context.normal(expr)
    products: list[tuple[sp.Expr | Poly, ...]] = []
    rows: list[_Row] = []

    def add(poly: Poly, signs: Signs, *parts: sp.Expr | Poly) -> None:
        if signs <= NONNEGATIVE or signs <= NONPOSITIVE:
            way = Fraction(1 if signs <= NONNEGATIVE else -1)
            rows.append(_Row(pl.scaled(poly, way), sg.times(signs, sg.of_number(way)), {len(products): way}))
            products.append(parts)

    for fact, signs in context.facts.items():
        if context.search.nesting > 1 and fact.has(sp.Abs, Choice):
            continue  # Its normal form may be waiting for this very sign.
        add(context.normal(fact), signs, fact)
        for factor in factors:
            product = pl.multiply(context.normal(fact), context.normal(factor))
            add(product, sg.times(signs, scope.known(factor)), fact, factor)
    for atom in {atom for row in rows for atom in pl.atoms_of(row.poly)}:
        context.rule(rules.structure, context.atoms.exprs[atom])  # A fact may contradict a declaration.
    for symbol in sp.ordered(symbol for symbol in expr.free_symbols if symbol.is_integer):
        for bound in context.rule(rules.bounds, symbol) or ():
            add(context.normal(bound), scope.known(bound), bound)
    for monomial in dict.fromkeys(m for poly in (goal, *(row.poly for row in rows)) for m in poly if m):
        add({monomial: pl.ONE}, term_sign(context, monomial, pl.ONE, 0), {monomial: pl.ONE})
    for side in [side for side in (1, -1) if -side not in want]:
        for denied in (sg.POSITIVE,) if 0 in want else (NONNEGATIVE, sg.POSITIVE):
            if found := _contradiction([_Row(pl.scaled(goal, -side), denied, {_GOAL: pl.ONE}), *rows]):
                _certify(context, expr, side, found, products)
                break


def _certify(
    context: Context, expr: sp.Expr, side: int, found: _Row, products: Sequence[tuple[sp.Expr | Poly, ...]]
) -> None:
    """Show the kernel the sum. If the goal has no part in it, the facts contradict each other."""
    parts = [
        [(pl.constant(w), 1), *((p, 1) for p in products[i])] for i, w in found.weights.items() if w and i != _GOAL
    ]
    for fact in (part[1][0] for part in parts if not isinstance(part[1][0], dict)):
        context.follows(
            fact, context.normal(fact)
        )  # The kernel reads a fact's terms first, and they may contradict it.
    if weight := found.weights.get(_GOAL):
        rest = [(pl.scaled(found.poly, -1), 1)]
        context.rule(rules.combination, expr, [*parts, rest], [(pl.constant(side * weight), 1)])
    else:
        context.rule(rules.combination, found.poly, parts)
