"""The tactic that maps an atom's interval onto the positive numbers."""

from fractions import Fraction

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs import polynomials as pl
from symrep.symbolic.proofs import signs as sg
from symrep.symbolic.proofs.algebra import numerator, usable_facts
from symrep.symbolic.proofs.context import Context
from symrep.symbolic.proofs.polynomials import Poly
from symrep.symbolic.proofs.signs import ANY, NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, ZERO, Signs


def bounds(context: Context, atom: int) -> tuple[list[tuple[Poly, bool]], list[tuple[Poly, bool]]]:
    """The lower and the upper bounds of an atom, each with whether it can be reached. The tightest come first."""
    own = context.either(context.atoms.exprs[atom], 0)
    single: Poly = {((atom, 1),): pl.ONE}
    facts = usable_facts(context, single)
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
    poly, scale = numerator(context, expr, 1)
    signs = ANY
    if scale not in (POSITIVE, NEGATIVE) or len(poly) > 200 or want == ZERO or len(context.search.eliminated) > 3:
        return ANY
    for atom in pl.atoms_of(poly):
        parts = pl.by_power(poly, atom)
        if atom in context.search.eliminated or any(k < 0 or k > 40 or k % 1 for k in parts):
            continue
        lows, highs = ([b for b in side if _is_usable(context, b[0])] for side in bounds(context, atom))
        if len(pl.atoms_of(poly)) == 1:
            context.search.work -= 10
            ends = [next((b for b in side if not any(b[0])), None) for side in (lows, highs)]
            signs &= _by_roots({int(k): part[()] for k, part in parts.items()}, *ends)
        for low in lows[:2] or [None]:  # type: ignore[list-item]
            for high in highs[:1] or [None]:  # type: ignore[list-item]
                if sg.times(signs, scale) <= want or len(signs) < 2:
                    return sg.times(signs, scale)
                if high is not None or (low is not None and low[0]):
                    eliminated = context.search.eliminated
                    context.search.eliminated = eliminated | {atom}
                    try:
                        signs &= _mapped(context, parts, low, high)
                    finally:
                        context.search.eliminated = eliminated
    return sg.times(signs, scale)


def _is_usable(context: Context, bound: Poly) -> bool:
    atoms = pl.atoms_of(bound)
    return not any(a in context.search.eliminated or context.atoms.exprs[a].has(AppliedUndef) for a in atoms)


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
