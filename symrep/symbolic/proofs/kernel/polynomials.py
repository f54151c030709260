"""Sparse polynomials with rational powers of numbered atoms. Every operation has a bounded size."""

import math
from collections.abc import Iterable
from fractions import Fraction

import sympy as sp
from sympy.polys.rings import PolyRing

from symrep.symbolic.proofs.kernel import signs as sg
from symrep.symbolic.proofs.kernel.terms import require

Monomial = tuple[tuple[int, Fraction | int], ...]
Poly = dict[Monomial, Fraction]

ONE = Fraction(1)
_MOST_PRODUCTS = 20_000
_HIGHEST_POWER = 200


def constant(value: Fraction | int) -> Poly:
    """A number as a polynomial."""
    return {(): Fraction(value)} if value else {}


def whole_if_possible(power: Fraction | int) -> Fraction | int:
    """A whole power as an int, which hashes and adds many times faster than a Fraction."""
    return power.numerator if power.denominator == 1 else power


def merged(first: Monomial, second: Monomial, power: Fraction | int = 1) -> Monomial:
    """`first` times `second` to a power."""
    exponents = dict(first)
    for atom, exponent in second:
        exponents[atom] = whole_if_possible(exponents.get(atom, 0) + exponent * power)
    return tuple(sorted(item for item in exponents.items() if item[1]))


def add(polys: Iterable[Poly]) -> Poly:
    """A sum."""
    total: Poly = {}
    for poly in polys:
        if not total:
            total.update(poly)
            continue
        for monomial, coefficient in poly.items():
            total[monomial] = total[monomial] + coefficient if monomial in total else coefficient
    return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}


def scaled(poly: Poly, coefficient: Fraction | int, monomial: Monomial = ()) -> Poly:
    """`poly` times one term."""
    if coefficient == 1:
        return {merged(m, monomial): c for m, c in poly.items()}
    return {merged(m, monomial): c * coefficient for m, c in poly.items()} if coefficient else {}


def multiply(*polys: Poly) -> Poly:
    """A product."""
    result = constant(1)
    for poly in polys:
        require(len(result) * len(poly) <= _MOST_PRODUCTS)
        result = add([scaled(result, c, m) for m, c in poly.items()])
    return result


def raised(poly: Poly, exponent: int) -> Poly:
    """A power with an exponent of zero or more."""
    require(0 <= exponent <= _HIGHEST_POWER)
    require(math.comb(len(poly) + exponent, exponent) * len(poly) <= 20 * _MOST_PRODUCTS)
    return multiply(*[poly] * exponent)


def atoms_of(poly: Poly) -> list[int]:
    """The atoms that occur."""
    return sorted({atom for monomial in poly for atom, _ in monomial})


def by_power(poly: Poly, atom: int) -> dict[Fraction | int, Poly]:
    """The coefficient of each power of one atom."""
    parts: dict[Fraction | int, Poly] = {}
    for monomial, coefficient in poly.items():
        rest = tuple(item for item in monomial if item[0] != atom)
        parts.setdefault(dict(monomial).get(atom, 0), {})[rest] = coefficient
    return parts


def factors(poly: Poly) -> list[tuple[Poly, int]]:
    """Factors of a non-zero polynomial, with their powers; the first is a single term. Large ones stay whole."""
    atoms = atoms_of(poly)
    common = tuple((a, low) for a in atoms if (low := min(dict(m).get(a, 0) for m in poly)))
    rest = scaled(poly, 1, merged((), common, -1))
    atoms = atoms_of(rest)
    if not atoms:
        return [({common: rest[()]}, 1)]
    roots = [math.lcm(*(power.denominator for power in by_power(rest, atom))) for atom in atoms]
    table = {
        tuple(int(dict(m).get(a, 0) * root) for a, root in zip(atoms, roots, strict=True)): sp.QQ(*c.as_integer_ratio())
        for m, c in rest.items()
    }
    degree = max(map(sum, table))
    most = 24 if len(atoms) < 3 else 70
    is_long = any(max(map(abs, c.as_integer_ratio())).bit_length() > 200 for c in rest.values())
    if is_long or degree < 2 or len(table) > 120 or len(atoms) > 10 or degree * len(atoms) > most:
        return [({common: ONE}, 1), (rest, 1)]
    lead, found = PolyRing(f"z:{len(atoms)}", sp.QQ).from_dict(table).factor_list()
    result = [({common: Fraction(int(lead.numerator), int(lead.denominator))}, 1)]
    for factor, power in found:
        terms: Poly = {
            merged((), tuple(zip(atoms, map(Fraction, powers, roots), strict=True))): Fraction(
                int(c.numerator), int(c.denominator)
            )
            for powers, c in factor.items()
        }
        result.append((terms, power))
    return result


def roots_between(poly: sp.Poly, low: sp.Expr, high: sp.Expr) -> int:
    """The number of distinct roots strictly between two rational or infinite bounds, by Sturm's theorem."""
    simple, ends = poly.sqf_part(), [None if end.is_infinite else end for end in (low, high)]
    return int(simple.count_roots(*ends)) - sum(end is not None and simple.eval(end) == 0 for end in ends)


def signs_between(poly: sp.Poly, low: sp.Expr, high: sp.Expr) -> sg.Signs:
    """The signs of a polynomial with rational coefficients, strictly between two such bounds."""
    start = low if low.is_finite else min(high, 0) - 2
    inside = (start + high) / 2 if high.is_finite else start + 1
    lead, pieces = poly.sqf_list()
    found = [sg.ANY if roots_between(piece, low, high) else sg.of_number(piece.eval(inside)) for piece, _ in pieces]
    return sg.times(sg.of_number(lead), *(sg.power(s, power) for s, (_, power) in zip(found, pieces, strict=True)))
