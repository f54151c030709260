"""Powers and products of roots of exact numbers. For `12**0.987`, SymPy would factorise the 987th power of 12."""

import math
from collections import defaultdict
from collections.abc import Sequence

import sympy
from sympy import Expr, Mul, S

_SIMPLE_ROOT = 12


def raised(base: Expr, exponent: Expr) -> Expr:
    """`base ** exponent`."""
    if not exponent.is_Rational:
        return base**exponent
    radicals, rest = split(base, rationals=True)
    if all((inner * exponent).q <= _SIMPLE_ROOT for _, inner in radicals):
        return base**exponent
    return times(_by_primes([(b, inner * exponent) for b, inner in radicals]), rest**exponent)


def times(left: Expr, right: Expr) -> Expr:
    """`left * right`."""
    (first, left_rest), (second, right_rest) = split(left), split(right)
    if first and second and math.lcm(*(exponent.q for _, exponent in first + second)) > _SIMPLE_ROOT:
        return _by_primes(first + second) * (left_rest * right_rest)
    return left * right


def split(value: Expr, rationals: bool = False) -> tuple[list[tuple[Expr, Expr]], Expr]:
    """The factors that are roots of rationals (and the rational itself), as (base, exponent), and the others."""
    radicals, rest = [], []
    for factor in Mul.make_args(value):
        if factor.is_Pow and factor.base.is_Rational and factor.base > 0 and factor.exp.is_Rational:
            radicals.append(factor.args)
        elif rationals and factor.is_Rational and factor != 0:
            radicals.append((abs(factor), S.One))
            rest.append(sympy.sign(factor))
        else:
            rest.append(factor)
    return radicals, Mul(*rest)


def _by_primes(radicals: Sequence[tuple[Expr, Expr]]) -> Expr:
    """A product of rational powers, one prime at a time, which spares SymPy from multiplying out the radicand."""
    return Mul(*(sympy.Integer(prime) ** exponent for prime, exponent in prime_exponents(radicals).items()))


def prime_exponents(radicals: Sequence[tuple[Expr, Expr]]) -> dict[int, Expr]:
    """Factors beyond trial division count as primes, as they do in SymPy's own roots."""
    exponents: dict[int, Expr] = defaultdict(lambda: S.Zero)
    for base, exponent in radicals:
        for prime, count in sympy.factorrat(base, limit=2**15, use_rho=False, use_pm1=False).items():
            exponents[prime] += count * exponent
    return exponents
