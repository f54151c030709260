"""Proves the sign pattern of a formula in age, or of its slope.

The tools are factors, Descartes' rule for sums of powers or of exponentials, Sturm's theorem, the proof kit and Rolle's
theorem. Samples only choose which tool to try. The kit alone will not do: it proves one sign on an interval, and a
pattern has several, whose places need not be known.
"""

from collections import defaultdict
from functools import lru_cache
from itertools import pairwise, product

import numpy as np
import sympy
from sympy import Expr

from symrep.ageing.patterns import Cases, Pattern, always, flipped, integrated, joined, merged, sign_cases, sign_of
from symrep.errors import SymrepError
from symrep.numerics.arithmetic.doubles import TRACKED
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.evaluate import compiled
from symrep.symbolic.limits import limit_at, log_slope
from symrep.symbolic.pieces import Piece, attempt, pieces
from symrep.symbolic.proofs import sign_on
from symrep.symbolic.proofs.kernel.polynomials import roots_between
from symrep.symbolic.symbols import x

TAILS = (sympy.erfc, sympy.uppergamma)
"""Functions that no tool here can bound; a law that has them is reached through its density."""

_KIT_SIGNS = {"positive": (1,), "nonnegative": (1,), "negative": (-1,), "nonpositive": (-1,), "zero": ()}
_AGES = np.exp2(np.arange(-120, 120, 0.125) + 1 / 17)
_MOST_OPERATIONS = 400
_MOST_TERMS = 300
_HIGHEST_DEGREE = 60
_MOST_CASES = 27
_SECONDS, _SECONDS_FOR_THE_KIT = 2, 0.6


@lru_cache(maxsize=512)
def pattern_of(formula: Expr, end: Expr) -> Cases:
    """The proved sign patterns of `formula` on (0, end)."""
    parts = pieces(formula, end)
    if not parts or formula.has(*TAILS) or not all(map(_is_smooth, parts)):
        return ()
    return joined(*map(_proved, parts))


@lru_cache(maxsize=512)
def slope_pattern_of(formula: Expr, end: Expr) -> Cases:
    """The proved patterns in which `formula` rises and falls on (0, end), its jumps included."""
    parts = pieces(formula, end)
    if not parts or not all(map(_is_smooth, parts)):
        return ()
    stretches = [_proved(_slope(parts[0]))]
    for before, after in pairwise(parts):
        stretches += [jump(before, after), _proved(_slope(after))]
    return joined(*stretches)


@lru_cache(maxsize=512)
def ratio_pattern_of(above: Expr, below: Expr, end: Expr) -> Cases:
    """The proved patterns in which the ratio of two densities rises and falls on (0, end)."""
    whole = [pieces(density, end) for density in (above, below)]
    if all(len(parts) == 1 and _is_smooth(parts[0]) for parts in whole):
        (first,), (second,) = whole
        if cases := pattern_of(log_slope(first.formula, x) - log_slope(second.formula, x), end):
            return cases
    return slope_pattern_of(above / below, end)


def jump(before: Piece, after: Piece) -> Cases:
    """The sign of the step from one piece to the next."""
    signs = sign_cases(limit_at(after.formula, x, after.low, "+"), limit_at(before.formula, x, after.low, "-"))
    return tuple((when, merged([sign])) for when, sign in signs if sign is not None)


def _slope(piece: Piece) -> Piece:
    return piece._replace(formula=piece.formula.diff(x))


def _is_smooth(piece: Piece) -> bool:
    """Whether nothing under a root, a logarithm or a fraction bar can vanish inside the piece."""
    formula = piece.formula
    bases = {p.base for p in formula.atoms(sympy.Pow) if not (p.exp.is_Integer and p.exp > 0)}
    bases |= {node.args[0] for node in formula.atoms(sympy.log, sympy.gamma)}
    bases |= {sympy.cos(node.args[0]) for node in formula.atoms(sympy.tan)}
    return sympy.count_ops(formula) <= _MOST_OPERATIONS and all(
        has_no_zero(piece._replace(formula=base)) for base in bases if base.has(x)
    )


@lru_cache(maxsize=512)
def has_no_zero(piece: Piece) -> bool:
    """Whether the formula is proved to be nowhere 0 inside the piece."""
    formula = piece.formula
    if not formula.has(x):
        return bool(sign_of(formula))
    if _is_positive(formula):
        return True
    if formula.is_Mul or formula.is_Pow:
        return all(has_no_zero(piece._replace(formula=part)) for part in formula.args[: 1 if formula.is_Pow else None])
    if (found := _as_polynomial(piece)) is not None:
        polynomial, low, high = found
        return not roots_between(polynomial, low, high)
    return _by_kit(piece) in ("positive", "negative")


def _is_positive(formula: Expr) -> bool:
    if isinstance(formula, sympy.erfc | sympy.uppergamma):
        return True
    if formula.is_Add or formula.is_Mul:
        if all(map(_is_positive, formula.args)):
            return True
    elif formula.is_Pow and _is_positive(formula.base):
        return True
    return not _is_unwieldy(formula) and bool(formula.is_positive)


def _is_unwieldy(formula: Expr) -> bool:
    """Asked for the sign of x - exp(-p/q), SymPy factors a polynomial of degree p."""
    sums = (total for total in formula.atoms(sympy.Add) if total.has(x))
    exponents = (node.args[0] for total in sums for node in total.atoms(sympy.exp))
    return any(exponent.is_Rational and abs(exponent.p) > _MOST_TERMS for exponent in exponents)


def _proved(piece: Piece) -> Cases:
    return attempt(lambda: _pattern(piece, 2), _SECONDS) or ()


def _pattern(piece: Piece, depth: int) -> Cases:
    formula = piece.formula
    if not formula.has(x):
        return tuple((when, merged([sign])) for when, sign in sign_cases(formula) if sign is not None)
    if _is_positive(formula) or _is_positive(-formula):
        return always((1,) if _is_positive(formula) else (-1,))
    if sympy.count_ops(formula) > 2 * _MOST_OPERATIONS:
        return ()
    if _terms(formula) is not None and (cases := _as_a_sum(piece)):
        return cases
    factored = sympy.factor_terms(sympy.together(formula))
    if not factored.has(x):
        return _pattern(piece._replace(formula=factored), depth)
    return _product([_factor_pattern(piece._replace(formula=f), depth) for f in sympy.Mul.make_args(factored)])


def _factor_pattern(piece: Piece, depth: int) -> Cases:
    formula = piece.formula
    if not formula.has(x) or _is_positive(formula):
        return _pattern(piece, depth)
    if formula.is_Pow:  # A root has a positive base, since the formula is smooth and real.
        odd = formula.exp.is_Integer and formula.exp % 2
        return _factor_pattern(piece._replace(formula=formula.base), depth) if odd else always((1,))
    if cases := _as_a_sum(piece):
        return cases
    seen = _sampled(piece)
    if len(seen) <= 1 and (sign := _by_kit(piece)) is not None:
        return always(_KIT_SIGNS[sign])
    if not depth or len(seen) > 2 or not (slope := _pattern(_slope(piece), depth - 1)):
        return ()
    start, end = limit_at(formula, x, piece.low, "+"), limit_at(formula, x, piece.high, "-")
    return integrated(slope, sign_cases(start), sign_cases(end))


def _product(factors: list[Cases]) -> Cases:
    """Signs multiply, so long as no more than one factor changes its sign."""
    if np.prod([len(cases) for cases in factors]) > _MOST_CASES:
        return ()
    found = []
    for choice in product(*factors):
        *steady, longest = sorted((pattern for _, pattern in choice), key=len)
        when = sympy.And(*(condition for condition, _ in choice))
        if when is not sympy.false and (() in steady or all(len(pattern) == 1 for pattern in steady)):
            sign = int(np.prod([sum(pattern) for pattern in steady]))
            found.append((when, merged(sign * entry for entry in longest)))
    return tuple(found)


@lru_cache(maxsize=512)
def _by_kit(piece: Piece) -> str | None:
    try:
        sign: str | None = attempt(lambda: sign_on(piece.formula, x, piece.low, piece.high), _SECONDS_FOR_THE_KIT)
    except SymrepError:
        return None
    return sign


def _sampled(piece: Piece) -> Pattern:
    """The signs that doubles see."""
    if piece.formula.free_symbols != {x} or piece.high.free_symbols:
        return ()
    low, high = float(piece.low), float(piece.high)
    ages = low + _AGES if high == np.inf else np.linspace(low, high, 402)[1:-1]
    try:
        with np.errstate(all="ignore"):
            (values,) = TRACKED.bind(compiled((piece.formula,), (x,)))(Tracked.rounded(ages))
            return merged(np.ravel(Tracked(values.value, 16 * values.error).sign()).tolist())
    except SymrepError:
        return ()


def _size_expanded(formula: Expr) -> float:
    if formula.is_Add or formula.is_Mul:
        sizes = [_size_expanded(argument) for argument in formula.args]
        return float(sum(sizes) if formula.is_Add else np.prod(sizes))
    if formula.is_Pow and formula.exp.is_Number:
        return float(min(_size_expanded(formula.base), 1e4) ** min(max(1, abs(int(formula.exp))), 30))
    return 1.0


@lru_cache(maxsize=512)
def _terms(formula: Expr) -> tuple[bool, dict[Expr, Expr]] | None:
    """A sum of c x**a, or else of c exp(a x): whether it is the second kind, and each c under its a."""
    if _size_expanded(formula) > _MOST_TERMS or (expanded := attempt(lambda: sympy.expand(formula))) is None:
        return None
    terms: dict[tuple[Expr, Expr], Expr] = defaultdict(lambda: sympy.S.Zero)
    for term in sympy.Add.make_args(expanded):
        coefficient, rest = term.as_independent(x, as_Add=False)
        power = rate = sympy.S.Zero
        for factor in sympy.Mul.make_args(rest):
            base, exponent = factor.as_base_exp()
            if base == x and not exponent.has(x):
                power += exponent
            elif base is sympy.E and not (exponent / x).has(x):
                rate += exponent / x
            elif factor != 1:
                return None
        terms[power, rate] += coefficient
    kept = {key: coefficient for key, coefficient in terms.items() if coefficient != 0}
    if len({rate for _, rate in kept}) <= 1:  # What all terms share is a positive factor.
        return False, {power: coefficient for (power, _), coefficient in kept.items()}
    if len({power for power, _ in kept}) == 1:
        return True, {rate: coefficient for (_, rate), coefficient in kept.items()}
    return None


def _as_a_sum(piece: Piece) -> Cases:
    if (found := _terms(piece.formula)) is None:
        return ()
    if (polynomial := _as_polynomial(piece)) is not None:
        return always(_by_sturm(*polynomial))
    cases = _by_descartes(found[1])
    # Descartes' rule speaks of the whole axis, and the change of sign may lie beyond a piece that ends.
    if piece.high is not sympy.oo and any(len(pattern) > 1 for _, pattern in cases) and (sign := _by_kit(piece)):
        return always(_KIT_SIGNS[sign])
    return cases


def _by_descartes(terms: dict[Expr, Expr]) -> Cases:
    """The sum's signs are among those of its coefficients, in the order of their exponents."""
    signs = {exponent: sign_cases(coefficient) for exponent, coefficient in terms.items()}
    if np.prod([len(cases) for cases in signs.values()]) > _MOST_CASES:
        return ()
    parts = {a: tuple((when, merged([s])) for when, s in cases if s is not None) for a, cases in signs.items()}
    order = {(a, b): sign_of(a - b) for a in terms for b in terms}
    if None not in order.values():
        return joined(*(parts[a] for a in sorted(terms, key=lambda a: sum(order[a, b] or 0 for b in terms))))
    unordered = tuple(case for case in joined(*parts.values()) if len(case[1]) <= 1)
    if len(terms) != 2:
        return unordered
    a, b = terms
    mixed = tuple(case for case in joined(parts[a], parts[b]) if len(case[1]) == 2)
    ways = [(when, mixed if sign == -1 else flipped(mixed)) for when, sign in sign_cases(a, b) if sign]
    return unordered + tuple(case for when, cases in ways for case in joined(((when, ()),), cases))


def _as_polynomial(piece: Piece) -> tuple[sympy.Poly, Expr, Expr] | None:
    """The sum as a polynomial in a rising function of age, with rational bounds around the piece."""
    if piece.high.free_symbols or (found := _terms(piece.formula)) is None or not found[1]:
        return None
    exponential, terms = found
    lowest, unit = next(iter(terms)), next(iter(terms.values()))
    if not all(a.is_Rational for a in terms) or not all((c / unit).is_Rational for c in terms.values()):
        return None
    lowest = min(terms)
    step = sympy.gcd_list([a - lowest for a in terms]) or sympy.S.One
    if (max(terms) - lowest) / step > _HIGHEST_DEGREE or not (sign := sign_of(unit)):
        return None
    polynomial = sympy.Poly({(int((a - lowest) / step),): sign * (c / unit) for a, c in terms.items()}, x, domain="QQ")
    low, high = (sympy.exp(step * end) if exponential else end**step for end in (piece.low, piece.high))
    if low.is_finite and low > 1e100:
        return None
    return polynomial, _rational(low, -1), sympy.oo if high > 1e100 else _rational(high, 1)


def _rational(number: Expr, outward: int) -> Expr:
    return number if number.is_Rational else sympy.Rational(number.evalf(40)) * (1 + sympy.Rational(outward, 10**30))


def _by_sturm(polynomial: sympy.Poly, low: Expr, high: Expr) -> Pattern:
    crossings = sum(roots_between(factor, low, high) for factor, power in polynomial.sqf_list()[1] if power % 2)
    first = int(sympy.sign(polynomial.shift(low).EC()))
    return tuple(first * (-1) ** i for i in range(crossings + 1))
