"""Rules of algebra. Each establishes signs of a term."""

from collections.abc import Sequence
from fractions import Fraction

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs.kernel import polynomials as pl
from symrep.symbolic.proofs.kernel import signs as sg
from symrep.symbolic.proofs.kernel.enclosure import enclosed_sign
from symrep.symbolic.proofs.kernel.normal import domain
from symrep.symbolic.proofs.kernel.polynomials import Poly
from symrep.symbolic.proofs.kernel.scope import Scope
from symrep.symbolic.proofs.kernel.signs import ANY, NONNEGATIVE, NONZERO, POSITIVE, ZERO, Signs
from symrep.symbolic.proofs.kernel.terms import declared, free, put, require, swapped

Product = Sequence[tuple[sp.Expr | Poly, int]]
"""Factors, each with a power of one or more."""


def structure(scope: Scope, term: sp.Expr) -> None:
    """The signs of a declared symbol, a constant, or a function of arguments whose signs are known."""
    require(scope.defined(term))
    scope._learn(term, _structure(scope, term))


def _structure(scope: Scope, term: sp.Expr) -> Signs:
    if isinstance(term, sp.Symbol | AppliedUndef):
        return declared(term)
    if not free(term) and not term.has(AppliedUndef) and (signs := enclosed_sign(term)) != ANY:
        return signs
    if term.is_Add or term.is_Mul:
        return sg.plus(map(scope.known, term.args)) if term.is_Add else sg.times(*map(scope.known, term.args))
    if term.is_Pow:
        base = scope.known(term.base)
        if term.exp.is_Integer:
            return sg.power(base, int(term.exp))
        return (NONNEGATIVE if base <= NONNEGATIVE or term.exp.is_even else ANY) & (ANY if 0 in base else NONZERO)
    if isinstance(term, sp.exp | sp.erfc):
        return POSITIVE
    if isinstance(term, sp.gamma | sp.lowergamma | sp.uppergamma):
        require(scope.shows(term.args[0], POSITIVE) and scope.shows(term.args[-1], NONNEGATIVE))
        return scope.known(term.args[1]) if isinstance(term, sp.lowergamma) else POSITIVE
    if isinstance(term, sp.log | sp.atan | sp.LambertW):
        return scope.known(term.args[0] - int(isinstance(term, sp.log)))
    return sg.power(scope.known(term.args[0]), 2) if isinstance(term, sp.Abs) else ANY


def bounds(scope: Scope, term: sp.Expr) -> list[sp.Expr]:
    """The standard bounds of a function, or of a whole number that is not zero. Returns the terms given a sign."""
    require(scope.defined(term))
    found: dict[sp.Expr, Signs] = {}
    if isinstance(term, sp.exp):
        found = {term - 1: scope.sign(term.args[0])}
    elif isinstance(term, sp.sin | sp.cos):
        circle = sp.sin(*term.args) ** 2 + sp.cos(*term.args) ** 2 - 1
        found = {1 - term: NONNEGATIVE, 1 + term: NONNEGATIVE, circle: ZERO}
    elif isinstance(term, sp.erfc):
        found = {2 - term: POSITIVE, 1 - term: scope.sign(term.args[0])}
    elif isinstance(term, sp.atan):
        found = {sp.pi / 2 - term: POSITIVE, sp.pi / 2 + term: POSITIVE}
    elif isinstance(term, sp.floor):
        found = {term.args[0] - term: NONNEGATIVE, term + 1 - term.args[0]: POSITIVE}
    if term.is_integer:
        found |= {
            term + way: sg.times(NONNEGATIVE, frozenset({-way})) for way in (1, -1) if scope.known(term) == {-way}
        }
        if term.args and scope.shows(term + 1, POSITIVE):
            found[term] = NONNEGATIVE
    for fact, signs in found.items():
        scope._admit(fact)
        scope._learn(fact, signs)
    return list(found)


def _checked(scope: Scope, item: sp.Expr | Poly) -> Poly:
    """A term or a polynomial that is defined, as a polynomial."""
    if not isinstance(item, dict):
        return scope.normal(item)
    for atom, power in {entry for monomial in item for entry in monomial}:
        require(atom >= 0 and scope.shows(scope.atoms.exprs[atom], domain(power)))
    return item


def termwise_sign(scope: Scope, poly: Poly) -> Signs:
    """The signs of a defined polynomial, from the known signs of its atoms."""

    def power(atom: int, k: Fraction | int) -> Signs:
        return sg.power(scope.known(scope.atoms.exprs[atom]), int(k) if k.denominator == 1 else 2 if k > 0 else -2)

    return sg.plus(sg.times(sg.of_number(c), *(power(*entry) for entry in m)) for m, c in poly.items())


def _product(scope: Scope, factors: Product) -> tuple[Poly, Signs]:
    polys, signs = [], []
    for item, power in factors:
        require(power > 0)
        polys.append(pl.raised(poly := _checked(scope, item), power))
        own = termwise_sign(scope, poly)
        if len(own) > 1:
            own &= scope.known(scope.atoms.expr(poly) if isinstance(item, dict) else item)
        signs.append(sg.power(own, power))
    return pl.multiply(*polys), sg.times(*signs)


def _conclude(scope: Scope, subject: sp.Expr | Poly, signs: Signs) -> None:
    scope._admit(term := scope.atoms.expr(subject) if isinstance(subject, dict) else subject)
    scope._learn(term, signs)


def combination(scope: Scope, subject: sp.Expr | Poly, products: Sequence[Product], divisor: Product = ()) -> None:
    """The subject is a sum of products of known signs, over a divisor that is not zero."""
    below, scale = _product(scope, divisor)
    parts = [_product(scope, factors) for factors in products]
    gap = pl.add([pl.scaled(pl.multiply(_checked(scope, subject), below), -1), *(poly for poly, _ in parts)])
    require(scale <= NONZERO and not scope.atoms.cleared(gap)[0])
    _conclude(scope, subject, sg.times(scale, sg.plus(signs for _, signs in parts)))


def logarithms(scope: Scope, first: sp.Expr, second: sp.Expr) -> sp.Expr:
    """Two positive terms compare as their logarithms do. Returns the difference of the logarithms."""
    require(scope.shows(first, POSITIVE) and scope.shows(second, POSITIVE))
    logs = sp.log(first, evaluate=False) - sp.log(second, evaluate=False)
    for term in (logs, first - second):
        _conclude(scope, term, scope.known(logs) & scope.known(first - second))
    return logs


def replacement(scope: Scope, term: sp.Expr, values: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """Equals replace equals. Returns the new term, which has the same signs."""
    require(scope.defined(term) and all(scope.defined(old) and scope.defined(new) for old, new in values.items()))
    require(all(scope.shows(old - new, ZERO) for old, new in values.items()))
    slots = {old: sp.Dummy(real=True, integer=old.is_integer or None) for old in values}
    require(not any(old.is_Number for old in values))
    other = put(swapped(term, slots), {slots[old]: new for old, new in values.items()})
    _conclude(scope, term - other, ZERO)
    for each in (term, other):
        _conclude(scope, each, scope.known(term) & scope.known(other))
    return other


def definition(scope: Scope, atom: sp.Expr, value: sp.Expr) -> None:
    """From here on, the normal form writes `value` for an atom that equals it."""
    require(scope.defined(atom) and scope.defined(value) and scope.known(atom - value) <= ZERO)
    scope._normal.definitions.setdefault(scope._normal.key(atom), value)
    scope._normal.cache.clear()
    if isinstance(atom, sp.Symbol | AppliedUndef) and declared(atom) != ANY:
        scope._assume(value, declared(atom))


def cases(scope: Scope, term: sp.Expr, test: sp.Expr, groups: Sequence[Signs], want: Signs) -> None:
    """The term has the signs that it has in the cases, which cover the signs of a test."""
    require(scope.defined(term) and scope.sign(test) <= frozenset().union(*groups))
    found: Signs = frozenset()
    for group in groups:
        if group & scope.known(test) and found != ANY:
            case = scope.child()
            case._assume(test, group)
            signs = case.sign(term, want, main=True)
            found |= frozenset() if case.absurd else signs
    scope._learn(term, found)


def interval(scope: Scope, poly: Poly, atom: int, low: Poly | None, high: Poly | None) -> None:
    """The signs of a polynomial in an atom between bounds, by Sturm's theorem or by a map of u > 0 onto that range."""
    parts = pl.by_power(_checked(scope, poly), atom)
    single: Poly = {((atom, 1),): pl.ONE}
    require(atom in pl.atoms_of(poly) and all(k >= 0 and k % 1 == 0 for k in parts))
    ends = [(_checked(scope, end), way) for end, way in ((low, 1), (high, -1)) if end is not None]
    gaps = [
        scope.sign(scope.atoms.expr(pl.scaled(pl.add([single, pl.scaled(e, -1)]), w)), NONNEGATIVE) for e, w in ends
    ]
    require(all(gap <= NONNEGATIVE for gap in gaps))
    degree = int(max(parts))
    if pl.atoms_of(poly) == [atom] and not any(pl.atoms_of(end) for end, _ in ends) and degree <= 24:
        exact = sp.Poly.from_dict({(int(k),): sp.Rational(c[()]) for k, c in parts.items()}, sp.Dummy(), domain=sp.QQ)
        points = {1: -sp.oo, -1: sp.oo} | {way: scope.atoms.expr(end) for end, way in ends}
        edges = [sg.of_number(exact.eval(points[way])) for (_, way), gap in zip(ends, gaps, strict=True) if 0 in gap]
        inside = pl.signs_between(exact, points[1], points[-1]) if points[1] < points[-1] else frozenset()
        return _conclude(scope, poly, inside.union(*edges))
    require(ends)
    u: Poly = {((-1, 1),): pl.ONE}
    if len(ends) == 2:  # The atom is (low + high u) / (1 + u), and else it is the bound plus or minus u.
        over, under = pl.add([ends[0][0], pl.multiply(ends[1][0], u)]), pl.add([pl.constant(1), u])
    else:
        over, under = pl.add([ends[0][0], pl.scaled(u, ends[0][1])]), pl.constant(1)
    image = pl.add(pl.multiply(p, pl.raised(over, int(k)), pl.raised(under, degree - int(k))) for k, p in parts.items())
    found = {}
    for power, coefficient in pl.by_power(image, -1).items():
        found[power] = scope.sign(scope.atoms.expr(coefficient))
        require(sg.plus(found.values()) != ANY)
    edges = [found.get(power, ZERO) for power, gap in zip((0, degree), gaps, strict=False) if 0 in gap]
    return _conclude(scope, poly, sg.plus(found.values()).union(*edges))
