"""Tactics that find a sign by structure, by factors, by cases and by combining facts."""

from fractions import Fraction

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs import polynomials as pl
from symrep.symbolic.proofs import signs as sg
from symrep.symbolic.proofs.context import Context
from symrep.symbolic.proofs.domain import cases
from symrep.symbolic.proofs.enclosure import enclosed_sign
from symrep.symbolic.proofs.polynomials import Monomial, Poly, TooLargeError
from symrep.symbolic.proofs.signs import ANY, NEGATIVE, NONNEGATIVE, NONPOSITIVE, NONZERO, POSITIVE, ZERO, Signs
from symrep.symbolic.proofs.statements import declared

_STEPS = 40


def by_structure(context: Context, expr: sp.Expr, want: Signs, depth: int) -> Signs:
    """Signs of sums, products and known functions from the signs of their arguments."""

    def sign(arg: sp.Expr) -> Signs:
        return context.sign(arg, ZERO, depth) if want == ZERO else context.either(arg, depth)

    if isinstance(expr, sp.Symbol | AppliedUndef):
        return next((sg.OF_RELATION[bound.rel_op] for bound in declared(expr)), ANY)
    if not expr.free_symbols and not expr.has(AppliedUndef) and (signs := enclosed_sign(expr)) != ANY:
        return signs
    if expr.is_Add:
        return sg.plus(context.either(arg, 0) for arg in expr.args)
    if expr.is_Mul:
        result = POSITIVE
        for arg in expr.args:
            if (result := sg.times(result, sign(arg))) == ANY:
                break
        return result
    if expr.is_Pow:
        if expr.exp.is_Integer:
            return sg.power(context.either(expr.base, depth if expr.exp % 2 else min(depth, 1)), int(expr.exp))
        base = sign(expr.base)
        if base <= NONNEGATIVE or expr.exp.is_even or (expr.exp.is_Rational and not expr.exp.is_integer):
            return NONNEGATIVE if 0 in base else POSITIVE
        return ANY if 0 in base else NONZERO
    if isinstance(expr, sp.exp | sp.cosh | sp.erfc):
        return POSITIVE
    if isinstance(expr, sp.gamma | sp.factorial | sp.lowergamma | sp.uppergamma):
        return _gamma_sign(context, expr, depth)
    if isinstance(expr, sp.log):
        return sign(expr.args[0] - 1)
    if isinstance(expr, sp.sinh | sp.tanh | sp.atan | sp.erf | sp.sign | sp.LambertW):
        return sign(expr.args[0])
    return sg.power(sign(expr.args[0]), 2) if isinstance(expr, sp.Abs) else ANY


def _gamma_sign(context: Context, expr: sp.Expr, depth: int) -> Signs:
    """A hypothesis may use these functions at negative arguments, where they are real and take either sign."""
    order, *ends = expr.args
    if not context.shows(order + int(isinstance(expr, sp.factorial)), POSITIVE, 1):
        return ANY
    if not all(context.shows(end, NONNEGATIVE, 1) for end in ends):
        return ANY
    return context.either(ends[0], depth) if isinstance(expr, sp.lowergamma) else POSITIVE


def _term_sign(context: Context, monomial: Monomial, coefficient: Fraction, depth: int) -> Signs:
    result = sg.of_number(coefficient)
    for atom, power in monomial:
        base = context.either(context.atoms.exprs[atom], depth)
        result = sg.times(result, sg.power(base, int(power) if power.denominator == 1 else 2 if power > 0 else -2))
    return result


def _terms_sign(context: Context, poly: Poly, depth: int) -> Signs:
    return sg.plus(_term_sign(context, m, c, depth) for m, c in poly.items())


def numerator(context: Context, expr: sp.Expr, depth: int) -> tuple[Poly, Signs]:
    """The numerator of `expr`, and the signs of what multiplies it."""
    poly, scale = context.atoms.cleared(context.normal(expr))
    context.search.work -= len(poly) // 10
    return poly, _term_sign(context, scale, pl.ONE, depth) if poly else POSITIVE


def by_terms(context: Context, expr: sp.Expr, want: Signs, depth: int) -> Signs:
    """Multiplied out, the expression vanishes or all its terms have one sign."""
    poly, scale = numerator(context, expr, 1)
    signs = sg.times(scale, _terms_sign(context, poly, 1))
    if expr.is_Add and not signs <= want:
        signs &= sg.plus(context.either(arg, 1) for arg in expr.args)
    return signs


def by_factors(context: Context, expr: sp.Expr, want: Signs, depth: int) -> Signs:
    """The signs of the factors are known."""
    poly, result = numerator(context, expr, depth)
    if not poly:
        return ZERO
    context.search.work -= len(poly)
    (lead, _), *others = pl.factors(poly)
    if want == ZERO:
        pieces = [context.atoms.expr(piece) for piece, _ in others] + [
            context.atoms.exprs[a] for a in pl.atoms_of(lead)
        ]
        return ZERO if any(context.shows(piece, ZERO, depth) for piece in pieces) else ANY
    if len(others) == 1 and others[0][1] == 1 and list(lead) == [()] and context.atoms.expr(poly) == expr:
        return ANY
    result = sg.times(result, _terms_sign(context, lead, depth))
    for factor, power in others:
        if result != ANY or 0 in want:
            result = sg.times(result, sg.power(context.either(context.atoms.expr(factor), depth), power))
    return result


def _logarithms(context: Context, poly: Poly) -> Poly | None:
    """For a difference of two positive terms with exponentials or roots, the difference of their logarithms."""
    if len(poly) == 2 and any(isinstance(context.atoms.exprs[a], sp.exp) or k % 1 for m in poly for a, k in m):
        terms = {_term_sign(context, m, c, 1): context.atoms.expr({m: c}) for m, c in poly.items()}
        if terms.keys() == {POSITIVE, NEGATIVE}:
            return context.normal(sp.log(terms[POSITIVE], evaluate=False) - sp.log(-terms[NEGATIVE], evaluate=False))
    return None


def _reduced(context: Context, fact: sp.Expr) -> list[tuple[Poly, Signs]]:
    """A fact as polynomials: its numerator, and what is left without the factors of known strict sign."""
    if fact in context.reduced:
        return context.reduced[fact]
    signs, forms = context.facts[fact], []
    context.reduced[fact] = []
    try:
        poly, scale = context.atoms.cleared(context.normal(fact))
        context.reduced[fact] = [(poly, signs)] if poly and not scale else []
        if poly:
            (lead, _), *others = pl.factors(poly)
            ((monomial, coefficient),) = lead.items()
            pieces: list[tuple[Poly, int]] = [({((a, k),): pl.ONE}, 1) for a, k in pl.merged(monomial, scale)]
            pieces += others
            signs, core = sg.times(signs, sg.of_number(coefficient)), []
            for piece, power in pieces:
                known = sg.power(_terms_sign(context, piece, 1 if len(pieces) > 1 else 0), power)
                if known in (POSITIVE, NEGATIVE) and (len(piece) == 1 or len(others) > 1):
                    signs = sg.times(signs, known)
                else:
                    core.append(pl.raised(piece, power))
            forms = [(context.atoms.cleared(pl.multiply(*core)), signs)] if core else []
            for (form, _), signs in list(forms):
                if (logs := _logarithms(context, form)) is not None:
                    forms.append((context.atoms.cleared(logs), signs))
    except TooLargeError:
        pass
    result = context.reduced.setdefault(fact, [])
    for (poly, scale), signs in forms:
        if not scale and not any(pl.scaled(poly, k) == old for old, _ in result for k in (1, -1)):
            result.append((poly, signs))
    return result


def usable_facts(context: Context, poly: Poly) -> list[tuple[Poly, Signs]]:
    """The facts, each positive, non-negative or zero, with how the exponentials in `poly` compare with 1."""
    found = [form for fact in list(context.facts) for form in _reduced(context, fact)]
    for atom in pl.atoms_of(poly):
        expr = context.atoms.exprs[atom]
        if isinstance(expr, sp.exp):
            found.append(({((atom, 1),): pl.ONE, (): -pl.ONE}, context.either(expr.args[0], 1)))
        elif isinstance(expr, sp.sin | sp.cos | sp.erf):
            found += [({((atom, 1),): k * pl.ONE, (): pl.ONE}, NONNEGATIVE) for k in (1, -1)]
    return [
        (p, s) if s <= NONNEGATIVE else (pl.scaled(p, -1), sg.times(s, NEGATIVE))
        for p, s in found
        if s <= NONNEGATIVE or s <= NONPOSITIVE
    ]


class _Cancellation:
    """Looks for multiples of facts that cancel, one at a time, the terms that may be negative."""

    def __init__(self, context: Context, poly: Poly) -> None:
        self.context, self.facts, self.steps = context, usable_facts(context, poly), _STEPS
        self.signs: dict[Monomial, Signs] = {}
        # Each deeper search retraces the last one. An entry holds its polynomial, so that the id is not reused.
        self._moves: dict[tuple[int, Monomial], tuple[Poly, list[tuple[Poly, bool]]]] = {}

    def sign(self, monomial: Monomial, coefficient: Fraction) -> Signs:
        if monomial not in self.signs:
            self.signs[monomial] = _term_sign(self.context, monomial, pl.ONE, 1)
        return self.signs[monomial] if coefficient.numerator > 0 else sg.times(self.signs[monomial], NEGATIVE)

    def shows(self, poly: Poly, strict: bool, left: int) -> bool:
        terms = {m: self.sign(m, c) for m, c in poly.items()}
        bad = [m for m, signs in terms.items() if not signs <= NONNEGATIVE]
        if not bad and (not strict or POSITIVE in terms.values()):
            return True
        self.steps -= bool(left)
        if not left or self.steps < 0 or len(bad) > 3 * left + 1:
            return False
        options = [self.moves(poly, target) for target in bad[:6] or terms]
        moves = min(options, key=len) if bad else [move for option in options for move in option]
        return any(
            self.shows(rest, strict and not gained, left - 1) for rest, gained in sorted(moves, key=lambda m: len(m[0]))
        )

    def moves(self, poly: Poly, target: Monomial) -> list[tuple[Poly, bool]]:
        if (id(poly), target) not in self._moves:
            self._moves[id(poly), target] = poly, self._cancelling(poly, target)
        return self._moves[id(poly), target][1]

    def _cancelling(self, poly: Poly, target: Monomial) -> list[tuple[Poly, bool]]:
        moves, present = [], dict(target)
        for fact, signs in self.facts:
            for monomial, coefficient in fact.items():
                related = any(a in present for a in ([a for a, _ in monomial] or pl.atoms_of(fact)))
                if not related and (target or (monomial and len(poly) > 3)):
                    continue
                ratio, size = pl.merged(target, monomial, -1), poly[target] / coefficient
                if any(k < 0 and 0 in self.sign(((a, 1),), pl.ONE) for a, k in ratio):
                    continue
                multiplier = self.sign(ratio, size)
                if signs == ZERO or multiplier <= NONNEGATIVE:
                    moves.append((pl.add([poly, pl.scaled(fact, -size, ratio)]), signs == multiplier == POSITIVE))
        return moves


def by_facts(context: Context, expr: sp.Expr, want: Signs, depth: int) -> Signs:
    """The expression is a sum of facts, each times a term of the right sign."""
    poly, scale = numerator(context, expr, 1)
    if scale not in (POSITIVE, NEGATIVE) or len(poly) > 60:
        return ANY
    search, want, signs = _Cancellation(context, poly), sg.times(want, scale), ANY
    if want == ZERO:
        search.facts = [fact for fact in search.facts if 0 in fact[1]]
    if not search.facts:
        return ANY
    for side in (1, -1):
        if (side not in want and want != ZERO) or context.search.work <= 0:
            continue
        start = pl.scaled(poly, side)
        for strict in (False, True) if 0 not in want else (False,):
            search.steps = steps = _STEPS if len(poly) > 1 else _STEPS // 5
            shown = any(search.shows(start, strict, left) for left in (1, 2, 3, 6))
            context.search.work -= (steps - max(search.steps, 0)) * min(len(search.facts), 12) // 3
            if not shown:
                break
            signs &= {side} if strict else {side, 0}
    return sg.times(signs, scale)


def by_logarithms(context: Context, expr: sp.Expr, want: Signs, depth: int) -> Signs:
    """Two positive quantities compare as their logarithms do, and the other way round."""
    poly, scale = numerator(context, expr, 1)
    terms = [context.atoms.expr({m: c}) for m, c in poly.items()]
    split = [term.as_coeff_Mul() for term in terms]
    if len(terms) > 1 and all(isinstance(log, sp.log) and k.is_Integer and abs(k) < 9 for k, log in split):
        return sg.times(scale, context.either(sp.Mul(*(log.args[0] ** k for k, log in split)) - 1, depth))
    logs = _logarithms(context, poly)
    return ANY if logs is None else sg.times(scale, context.either(context.atoms.expr(logs), depth))


def by_cases(context: Context, expr: sp.Expr, want: Signs, depth: int) -> Signs:
    """Take each branch of a Piecewise, Abs, Max or Min in turn."""
    walk = sp.preorder_traversal(expr)
    for node in walk:
        if isinstance(node, sp.Integral | sp.Sum):
            walk.skip()
        elif isinstance(node, sp.Piecewise | sp.Abs | sp.Max | sp.Min):
            found = [inner.sign(expr.xreplace({node: value}), want, depth) for inner, value in cases(context, node, 1)]
            return frozenset().union(*found) if found else ANY
    return ANY
