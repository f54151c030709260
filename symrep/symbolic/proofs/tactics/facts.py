"""Tactics that find a sign from the facts: as a sum of their multiples, or from the bounds that they put on an atom."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs.kernel import algebra as rules
from symrep.symbolic.proofs.kernel import polynomials as pl
from symrep.symbolic.proofs.kernel import signs as sg
from symrep.symbolic.proofs.kernel.polynomials import Monomial, Poly
from symrep.symbolic.proofs.kernel.signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, ZERO, Signs
from symrep.symbolic.proofs.tactics.algebra import numerator, term_sign, terms_sign, two_sides
from symrep.symbolic.proofs.tactics.context import Context

_STEPS = 40
_BOUNDED = (sp.exp, sp.sin, sp.cos, sp.erfc, sp.atan, sp.floor)


class Fact(NamedTuple):
    """A polynomial and its signs. The kernel is shown them, by `certify`, only if the fact is used."""

    poly: Poly
    signs: Signs
    certify: Callable[[Context], object]


def _quotient(poly: Poly, signs: Signs, source: sp.Expr | Fact, divisor: rules.Product = ()) -> Fact:
    def certify(context: Context) -> None:
        if isinstance(source, Fact):
            source.certify(context)
        context.rule(rules.combination, poly, [[(source.poly if isinstance(source, Fact) else source, 1)]], divisor)

    return Fact(poly, signs, certify)


def _of_logarithms(context: Context, fact: Fact) -> list[Fact]:
    if (sides := two_sides(context, fact.poly)) is None or (logs := context.rule(rules.logarithms, *sides)) is None:
        return []
    poly, scale = context.atoms.cleared(context.normal(logs))

    def certify(later: Context) -> None:
        fact.certify(later)
        later.rule(rules.logarithms, *sides)
        later.rule(rules.combination, poly, [[(logs, 1)]])

    return [] if scale else [Fact(poly, fact.signs, certify)]


def _without_known_factors(context: Context, fact: sp.Expr, poly: Poly, scale: Monomial) -> list[Fact]:
    (lead, _), *others = pl.factors(poly)
    ((monomial, coefficient),) = lead.items()
    pieces: list[tuple[Poly, int]] = [({((a, k),): pl.ONE}, 1) for a, k in pl.merged(monomial, scale)]
    pieces += others
    signs = sg.times(context.scope.known(fact), sg.of_number(coefficient))
    core, divisor = [], [(pl.constant(coefficient), 1)]
    for piece, power in pieces:
        known = sg.power(terms_sign(context, piece, 1 if len(pieces) > 1 else 0), power)
        if known in (POSITIVE, NEGATIVE) and (len(piece) == 1 or len(others) > 1):
            signs = sg.times(signs, known)
            divisor.append((piece, power))
        else:
            core.append(pl.raised(piece, power))
    left, bar = context.atoms.cleared(pl.multiply(*core))
    if not core or bar:
        return []
    form = _quotient(left, signs, fact, divisor)
    return [form, *_of_logarithms(context, form)]


def _reduced(context: Context, fact: sp.Expr) -> list[Fact]:
    """A fact as polynomials that are not negative: its numerator, and that without the factors of known sign."""
    signs = context.scope.known(fact)
    if (cached := context.reduced.get(fact)) is not None and cached[0] == signs:
        return cached[1]  # type: ignore[no-any-return]
    forms: list[Fact] = []
    context.reduced[fact] = signs, forms

    def add(new: list[Fact]) -> None:
        for form in new:
            if not any(pl.scaled(form.poly, k) == old.poly for old in forms for k in (1, -1)):
                if form.signs <= NONNEGATIVE:
                    forms.append(form)
                elif form.signs <= NONPOSITIVE:
                    turned = sg.times(form.signs, NEGATIVE)
                    forms.append(_quotient(pl.scaled(form.poly, -1), turned, form, [(pl.constant(-1), 1)]))

    def reduce() -> None:
        poly, scale = context.atoms.cleared(context.normal(fact))
        if poly:
            add([] if scale else [_quotient(poly, signs, fact)])
            add(_without_known_factors(context, fact, poly, scale))

    if signs <= NONNEGATIVE or signs <= NONPOSITIVE:
        context.attempt(reduce)
    return forms


def usable_facts(context: Context, poly: Poly) -> list[Fact]:
    """The facts, each positive, non-negative or zero, with the standard bounds of the functions in `poly`."""
    found = [form for fact in context.facts for form in _reduced(context, fact)]
    for atom in pl.atoms_of(poly):
        if isinstance(expr := context.atoms.exprs[atom], _BOUNDED):
            found += [form for bound in context.rule(rules.bounds, expr) or () for form in _reduced(context, bound)[:1]]
    return found


Move = tuple[Poly, bool, Poly, Fact]
"""What is left, whether something positive was taken away, and the multiple of a fact that was."""


class _Cancellation:
    """Looks for multiples of facts that cancel, one at a time, the terms that may be negative."""

    def __init__(self, context: Context, poly: Poly) -> None:
        self.context, self.facts, self.steps = context, usable_facts(context, poly), _STEPS
        self.signs: dict[Monomial, Signs] = {}
        # Each deeper search retraces the last one. An entry holds its polynomial, so that the id is not reused.
        self._moves: dict[tuple[int, Monomial], tuple[Poly, list[Move]]] = {}

    def sign(self, monomial: Monomial, coefficient: Fraction) -> Signs:
        if monomial not in self.signs:
            self.signs[monomial] = term_sign(self.context, monomial, pl.ONE, 1)
        return self.signs[monomial] if coefficient.numerator > 0 else sg.times(self.signs[monomial], NEGATIVE)

    def path(self, poly: Poly, strict: bool, left: int) -> list[Move] | None:
        """At most `left` moves after which no term is negative."""
        terms = {m: self.sign(m, c) for m, c in poly.items()}
        bad = [m for m, signs in terms.items() if not signs <= NONNEGATIVE]
        if not bad and (not strict or POSITIVE in terms.values()):
            return []
        self.steps -= bool(left)
        if not left or self.steps < 0 or len(bad) > 3 * left + 1:
            return None
        options = [self.moves(poly, target) for target in bad[:6] or terms]
        moves = min(options, key=len) if bad else [move for option in options for move in option]
        for move in sorted(moves, key=lambda move: len(move[0])):
            if (rest := self.path(move[0], strict and not move[1], left - 1)) is not None:
                return [move, *rest]
        return None

    def moves(self, poly: Poly, target: Monomial) -> list[Move]:
        if (id(poly), target) not in self._moves:
            self._moves[id(poly), target] = poly, self._cancelling(poly, target)
        return self._moves[id(poly), target][1]

    def _cancelling(self, poly: Poly, target: Monomial) -> list[Move]:
        moves, present = [], dict(target)
        for fact in self.facts:
            for monomial, coefficient in fact.poly.items():
                related = any(a in present for a in ([a for a, _ in monomial] or pl.atoms_of(fact.poly)))
                if not related and (target or (monomial and len(poly) > 3)):
                    continue
                ratio, size = pl.merged(target, monomial, -1), poly[target] / coefficient
                if any(k < 0 and 0 in self.sign(((a, 1),), pl.ONE) for a, k in ratio):
                    continue
                multiplier = self.sign(ratio, size)
                if fact.signs == ZERO or multiplier <= NONNEGATIVE:
                    rest = pl.add([poly, pl.scaled(fact.poly, -size, ratio)])
                    moves.append((rest, fact.signs == multiplier == POSITIVE, {ratio: size}, fact))
        return moves


def by_facts(context: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    """The expression is a sum of facts, each times a term of the right sign."""
    poly, scale, signs = numerator(context, expr, 1)
    if signs not in (POSITIVE, NEGATIVE) or len(poly) > 60:
        return
    search, want = _Cancellation(context, poly), sg.times(want, signs)
    if want == ZERO:
        search.facts = [fact for fact in search.facts if 0 in fact.signs]
    for side in (1, -1) if search.facts else ():
        if (side not in want and want != ZERO) or context.search.work <= 0:
            continue
        start, found = pl.scaled(poly, side), None
        for strict in (False, True) if 0 not in want else (False,):
            search.steps = steps = _STEPS if len(poly) > 1 else _STEPS // 5
            path = next((p for left in (1, 2, 3, 6) if (p := search.path(start, strict, left)) is not None), None)
            context.search.work -= (steps - max(search.steps, 0)) * min(len(search.facts), 12) // 3
            if path is None:
                break
            found = path
        if found is not None:
            for *_, fact in found:
                fact.certify(context)
            outer = (pl.scaled(scale, side), 1)
            products = [[outer, (multiplier, 1), (fact.poly, 1)] for *_, multiplier, fact in found]
            context.rule(rules.combination, expr, [*products, [outer, (found[-1][0] if found else start, 1)]])


def bounds(context: Context, atom: int) -> tuple[list[Poly], list[Poly]]:
    """The lower and the upper bounds of an atom. The tightest come first."""
    expr = context.atoms.exprs[atom]
    own = context.either(expr, 0)
    facts = [(fact.poly, fact.signs) for fact in usable_facts(context, {((atom, 1),): pl.ONE})]
    if own <= NONNEGATIVE or own <= NONPOSITIVE:
        way = 1 if own <= NONNEGATIVE else -1
        facts.append(({((atom, 1),): way * pl.ONE}, own))
        if expr.is_integer and 0 not in own and context.rule(rules.bounds, expr):
            facts.append((pl.add([facts[-1][0], pl.constant(-1)]), NONNEGATIVE))
    found: tuple[list[tuple[Poly, bool]], list[tuple[Poly, bool]]] = ([], [])
    for fact, signs in facts:
        parts = pl.by_power(fact, atom)
        if set(parts) <= {0, 1} and list(parts.get(1, ())) == [()]:
            slope = parts[1][()]
            found[slope < 0].append((pl.scaled(parts.get(0, {}), -1 / slope), 0 in signs))
    for side, direction in zip(found, (-1, 1), strict=True):
        side.sort(key=lambda bound: (not any(bound[0]), direction * bound[0].get((), 0), bound[1]))
    return [bound for bound, _ in found[0]], [bound for bound, _ in found[1]]


def by_interval(context: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    """Take the expression as a polynomial in one atom, between that atom's bounds."""
    poly, scale, signs = numerator(context, expr, 1)
    search = context.search
    if signs not in (POSITIVE, NEGATIVE) or len(poly) > 200 or want == ZERO or len(search.eliminated) > 3:
        return
    for atom in pl.atoms_of(poly):
        if atom in search.eliminated or any(k < 0 or k > 40 or k % 1 for k in pl.by_power(poly, atom)):
            continue
        lows, highs = ([b for b in side if _is_usable(context, b)] for side in bounds(context, atom))
        starts: list[Poly | None] = [*lows[:2]] or [None]
        stops: list[Poly | None] = [*highs[:1]] or [None]
        pairs = [(low, high) for low in starts for high in stops if high is not None or low]
        if len(pl.atoms_of(poly)) == 1:
            low, high = (next((b for b in side if not any(b)), None) for side in (lows, highs))
            pairs = [(low, high), *(pair for pair in pairs if pair != (low, high))]
        for low, high in pairs:
            search.work -= 5 + len(poly)
            with search.using(eliminated=search.eliminated | {atom}):
                if context.rule(rules.interval, poly, atom, low, high):
                    context.follows(expr, scale, poly)
            if context.scope.known(expr) <= want or len(context.scope.known(expr)) < 2:
                return


def _is_usable(context: Context, bound: Poly) -> bool:
    atoms = pl.atoms_of(bound)
    return not any(a in context.search.eliminated or context.atoms.exprs[a].has(AppliedUndef) for a in atoms)
