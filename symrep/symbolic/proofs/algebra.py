"""Tactics that find a sign by structure, by factors, by combining facts and by mapping an interval."""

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


def by_structure(context: Context, expr: sp.Expr, want: Signs, depth: int) -> Signs:
    """Signs of sums, products and known functions from the signs of their arguments."""

    def sign(arg: sp.Expr) -> Signs:
        return context.either(arg, depth)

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
    if isinstance(expr, sp.exp | sp.cosh | sp.erfc | sp.gamma | sp.factorial | sp.uppergamma):
        return POSITIVE
    if isinstance(expr, sp.log):
        return sign(expr.args[0] - 1)
    if isinstance(expr, sp.sinh | sp.tanh | sp.atan | sp.erf | sp.sign | sp.LambertW):
        return sign(expr.args[0])
    if isinstance(expr, sp.lowergamma):
        return sign(expr.args[1]) & NONNEGATIVE
    return sg.power(sign(expr.args[0]), 2) if isinstance(expr, sp.Abs) else ANY


def _term_sign(context: Context, monomial: Monomial, coefficient: Fraction, depth: int) -> Signs:
    result = sg.of_number(coefficient)
    for atom, power in monomial:
        base = context.either(context.atoms.exprs[atom], depth)
        result = sg.times(result, sg.power(base, int(power) if power.denominator == 1 else 2 if power > 0 else -2))
    return result


def _terms_sign(context: Context, poly: Poly, depth: int) -> Signs:
    return sg.plus(_term_sign(context, m, c, depth) for m, c in poly.items())


def _numerator(context: Context, expr: sp.Expr, depth: int) -> tuple[Poly, Signs]:
    poly, scale = context.atoms.cleared(context.normal(expr))
    context.search.work -= len(poly) // 10
    return poly, _term_sign(context, scale, pl.ONE, depth) if poly else POSITIVE


def by_terms(context: Context, expr: sp.Expr, want: Signs, depth: int) -> Signs:
    """Multiplied out, the expression vanishes or all its terms have one sign."""
    poly, scale = _numerator(context, expr, 1)
    signs = sg.times(scale, _terms_sign(context, poly, 1))
    if expr.is_Add and not signs <= want:
        signs &= sg.plus(context.either(arg, 1) for arg in expr.args)
    return signs


def by_factors(context: Context, expr: sp.Expr, want: Signs, depth: int) -> Signs:
    """The signs of the factors are known."""
    poly, result = _numerator(context, expr, depth)
    if not poly:
        return ZERO
    context.search.work -= len(poly)
    (lead, _), *others = pl.factors(poly)
    if len(others) == 1 and others[0][1] == 1 and list(lead) == [()] and context.atoms.expr(poly) == expr:
        return ANY
    result = sg.times(result, _terms_sign(context, lead, depth))
    for factor, power in others:
        if result != ANY or 0 in want:
            result = sg.times(result, sg.power(context.either(context.atoms.expr(factor), depth), power))
    return result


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
            pieces = [({((a, k),): pl.ONE}, 1) for a, k in pl.merged(monomial, scale)] + others
            signs, core = sg.times(signs, sg.of_number(coefficient)), []
            for piece, power in pieces:
                known = sg.power(_terms_sign(context, piece, 1 if len(pieces) > 1 else 0), power)
                if known in (POSITIVE, NEGATIVE) and (len(piece) == 1 or len(others) > 1):
                    signs = sg.times(signs, known)
                else:
                    core.append(pl.raised(piece, power))
            forms = [(context.atoms.cleared(pl.multiply(*core)), signs)] if core else []
    except TooLargeError:
        pass
    result = context.reduced.setdefault(fact, [])
    for (poly, scale), signs in forms:
        if not scale and not any(pl.scaled(poly, k) == old for old, _ in result for k in (1, -1)):
            result.append((poly, signs))
    return result


def _facts(context: Context, poly: Poly) -> list[tuple[Poly, Signs]]:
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


class _Combination:
    """Looks for multiples of facts that cancel, one at a time, the terms that may be negative."""

    def __init__(self, context: Context, poly: Poly) -> None:
        self.context, self.facts, self.steps = context, _facts(context, poly), 250
        self.signs: dict[Monomial, Signs] = {}

    def sign(self, monomial: Monomial, coefficient: Fraction) -> Signs:
        if monomial not in self.signs:
            self.signs[monomial] = _term_sign(self.context, monomial, pl.ONE, 1)
        return self.signs[monomial] if coefficient > 0 else sg.times(self.signs[monomial], NEGATIVE)

    def shows(self, poly: Poly, strict: bool, left: int) -> bool:
        terms = {m: self.sign(m, c) for m, c in poly.items()}
        bad = [m for m, signs in terms.items() if not signs <= NONNEGATIVE]
        if not bad and (not strict or POSITIVE in terms.values()):
            return True
        self.steps -= 1
        if not left or self.steps < 0:
            return False
        options = [self.moves(poly, target) for target in bad[:6] or terms]
        moves = min(options, key=len) if bad else [move for option in options for move in option]
        return any(
            self.shows(rest, strict and not gained, left - 1) for rest, gained in sorted(moves, key=lambda m: len(m[0]))
        )

    def moves(self, poly: Poly, target: Monomial) -> list[tuple[Poly, bool]]:
        moves, present = [], dict(target)
        for fact, signs in self.facts:
            for monomial, coefficient in fact.items():
                if (monomial or target) and not any(a in present for a, _ in monomial) and (target or len(poly) > 3):
                    if monomial or not any(a in present for a in pl.atoms_of(fact)):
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
    poly, scale = _numerator(context, expr, 1)
    if scale not in (POSITIVE, NEGATIVE) or len(poly) > 60:
        return ANY
    search, want, signs = _Combination(context, poly), sg.times(want, scale), ANY
    if not search.facts:
        return ANY
    for side in (1, -1):
        if side not in want and want != ZERO:
            continue
        for strict in (False, True) if 0 not in want else (False,):
            search.steps = 150
            shown = any(search.shows(pl.scaled(poly, side), strict, left) for left in (1, 2, 3, 6))
            context.search.work -= (150 - max(search.steps, 0)) // 6
            if not shown:
                break
            signs &= {side} if strict else {side, 0}
    return sg.times(signs, scale)


def by_logarithms(context: Context, expr: sp.Expr, want: Signs, depth: int) -> Signs:
    """Two positive quantities compare as their logarithms do, and the other way round."""
    poly, scale = _numerator(context, expr, 1)
    terms = [context.atoms.expr({m: c}) for m, c in poly.items()]
    split = [term.as_coeff_Mul() for term in terms]
    if len(terms) > 1 and all(isinstance(log, sp.log) and k.is_Integer and abs(k) < 9 for k, log in split):
        return sg.times(scale, context.either(sp.Mul(*(log.args[0] ** k for k, log in split)) - 1, depth))
    if len(terms) == 2 and any(isinstance(context.atoms.exprs[a], sp.exp) or k % 1 for m in poly for a, k in m):
        for plus, minus in (terms, terms[::-1]):
            if context.shows(plus, POSITIVE, 1) and context.shows(minus, NEGATIVE, 1):
                logs = sp.log(plus, evaluate=False) - sp.log(-minus, evaluate=False)
                return sg.times(scale, context.either(context.normal.tidy(logs), depth))
    return ANY


def bounds(context: Context, atom: int) -> tuple[list[tuple[Poly, bool]], list[tuple[Poly, bool]]]:
    """The lower and the upper bounds of an atom, each with whether it can be reached. The tightest come first."""
    own = context.either(context.atoms.exprs[atom], 0)
    single: Poly = {((atom, 1),): pl.ONE}
    facts = _facts(context, single)
    if own <= NONNEGATIVE or own <= NONPOSITIVE:
        facts.append((single, own) if own <= NONNEGATIVE else (pl.scaled(single, -1), sg.times(own, NEGATIVE)))
        if context.atoms.exprs[atom].is_integer and 0 not in own:
            facts.append((pl.add([facts[-1][0], pl.constant(-1)]), NONNEGATIVE))
    found: tuple[list[tuple[Poly, bool]], list[tuple[Poly, bool]]] = ([], [])
    for fact, signs in facts:
        parts = pl.by_power(fact, atom)
        if set(parts) <= {0, 1} and list(parts.get(1, ())) == [()]:
            slope = parts[1][()]
            found[slope < 0].append((pl.scaled(parts.get(0, {}), -1 / slope), 0 in signs))
    for side, direction in zip(found, (-1, 1), strict=True):
        side.sort(key=lambda bound: (not any(bound[0]), direction * bound[0].get((), 0), bound[1]))
    return found


def by_interval(context: Context, expr: sp.Expr, want: Signs, depth: int) -> Signs:
    """Map an atom's interval onto u > 0, where the coefficients of the powers of u have one sign."""
    poly, scale = _numerator(context, expr, 1)
    signs = ANY
    if scale not in (POSITIVE, NEGATIVE) or len(poly) > 200:
        return ANY
    for atom in pl.atoms_of(poly):
        parts = pl.by_power(poly, atom)
        if any(k < 0 or k > 40 or k % 1 for k in parts):
            continue
        lows, highs = bounds(context, atom)
        if len(pl.atoms_of(poly)) == 1:
            ends = [next((b for b in side if not any(b[0])), None) for side in (lows, highs)]
            signs &= _by_roots({int(k): part[()] for k, part in parts.items()}, *ends)
        for low in lows[:2] or [None]:  # type: ignore[list-item]
            for high in highs[:1] or [None]:  # type: ignore[list-item]
                if sg.times(signs, scale) <= want or len(signs) < 2:
                    return sg.times(signs, scale)
                if high is not None or (low is not None and low[0]):
                    signs &= _mapped(context, parts, low, high)
    return sg.times(signs, scale)


def _mapped(
    context: Context, parts: dict[Fraction | int, Poly], low: tuple[Poly, bool] | None, high: tuple[Poly, bool] | None
) -> Signs:
    u: Poly = {((-1, 1),): pl.ONE}
    degree, under = int(max(parts)), pl.constant(1)
    near = low or high
    assert near is not None
    if low and high:
        over, under = pl.add([low[0], pl.multiply(high[0], u)]), pl.add([under, u])
    else:
        over = pl.add([near[0], pl.scaled(u, 1 if low else -1)])
    image = pl.add(pl.multiply(p, pl.raised(over, int(k)), pl.raised(under, degree - int(k))) for k, p in parts.items())
    context.search.work -= len(image) // 2
    coefficients = pl.by_power(image, -1)

    def sign(power: Fraction | int) -> Signs:
        return context.either(context.atoms.expr(coefficients.get(power, {})), 1)

    signs = ZERO
    for power in coefficients:
        if (signs := sg.plus([signs, sign(power)])) == ANY:
            return ANY
    if near[1]:
        signs |= sign(0)
    return signs | sign(degree) if low and high and high[1] else signs


def _by_roots(
    coefficients: dict[int, Fraction], low: tuple[Poly, bool] | None, high: tuple[Poly, bool] | None
) -> Signs:
    """The exact signs of a polynomial in one atom on an interval, by Sturm's theorem."""
    poly = sp.Poly.from_dict({(k,): sp.Rational(c) for k, c in coefficients.items()}, sp.Dummy(), domain=sp.QQ)
    a, b = (None if end is None else sp.Rational(end[0].get((), 0)) for end in (low, high))
    if poly.degree() > 24 or (a is not None and b is not None and a >= b):
        return ANY
    lead, pieces = poly.sqf_list()
    signs = sg.of_number(lead)
    inside = (0 if b is None else b - 1) if a is None else a + 1 if b is None else (a + b) / 2
    for piece, power in pieces:
        roots = piece.count_roots(a, b) - sum(end is not None and piece.eval(end) == 0 for end in (a, b))
        signs = sg.times(signs, sg.power(ANY if roots else sg.of_number(piece.eval(inside)), power))
    return signs.union(*(sg.of_number(poly.eval(at)) for at, end in ((a, low), (b, high)) if end and end[1]))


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
