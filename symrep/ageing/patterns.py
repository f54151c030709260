"""Sign patterns, and the one lemma that nearly every proof of ageing comes down to.

A pattern such as (-1, 1) says that the axis splits into stretches, perhaps empty, on which a function is at most 0 and
then at least 0. The empty pattern says that it is 0 throughout. With symbolic parameters there is a pattern per case.
"""

from collections.abc import Iterable
from itertools import groupby, product

import sympy
from sympy import Basic, Expr

from symrep.errors import SymrepError
from symrep.numerics.evaluate import evaluate
from symrep.symbolic.proofs.kernel.enclosure import enclosed_sign

Pattern = tuple[int, ...]
Cases = tuple[tuple[Basic, Pattern], ...]
"""Patterns, each proved under a condition on the parameters. No case means that nothing is proved."""
SignCases = tuple[tuple[Basic, int | None], ...]

UNKNOWN: SignCases = ((sympy.true, None),)
ZERO: SignCases = ((sympy.true, 0),)
_DIGITS = 30


def merged(signs: Iterable[int]) -> Pattern:
    """The pattern of a sequence of signs."""
    return tuple(sign for sign, _ in groupby(sign for sign in signs if sign))


def always(pattern: Pattern) -> Cases:
    """One pattern, whatever the parameters."""
    return ((sympy.true, pattern),)


def flipped(cases: Cases) -> Cases:
    """The patterns of minus the function."""
    return tuple((when, tuple(-sign for sign in pattern)) for when, pattern in cases)


def joined(*parts: Cases) -> Cases:
    """The patterns on adjacent intervals, as one."""
    return tuple(
        (when, merged(sign for _, pattern in choice for sign in pattern))
        for choice in product(*parts)
        if (when := sympy.And(*(condition for condition, _ in choice))) is not sympy.false
    )


def integrated(slope: Cases, start: SignCases = UNKNOWN, end: SignCases = UNKNOWN) -> Cases:
    """The patterns of a function, from those of its slope and from its signs at the two ends.

    A function that rises can pass only from negative to positive; it cannot if it starts at or above 0, or ends at or
    below 0.

    >>> integrated(always((1, -1)), start=ZERO, end=ZERO)
    ((True, (1,)),)
    """
    cases = []
    for (when, signs), (first_when, first), (last_when, last) in product(slope, start, end):
        if not signs:
            level = first if last is None else last
            pattern = (1, -1) if level is None else merged([level])
        else:
            head = () if first in (0, signs[0]) else (-signs[0],)
            pattern = head + (signs[:-1] if last in (0, -signs[-1]) else signs)
        if (condition := sympy.And(when, first_when, last_when)) is not sympy.false:
            cases.append((condition, pattern))
    return tuple(cases)


def when_signed(cases: Cases, sign: int) -> Basic:
    """The condition under which the function is proved never to take the sign opposite to `sign`."""
    return sympy.Or(*(when for when, pattern in cases if -sign not in pattern))


def when_sign_is(cases: SignCases, *signs: int) -> Basic:
    """The condition under which a constant is known to have one of `signs`."""
    return sympy.Or(*(when for when, sign in cases if sign in signs))


def sign_of(constant: Expr | None) -> int | None:
    """The sign of a constant: by its form, by interval arithmetic or by confirmed digits. Zero must be exact."""
    if constant is None or constant.has(sympy.nan, sympy.zoo):
        return None
    if constant.free_symbols or constant.is_Number:
        signs = {1: constant.is_extended_positive, -1: constant.is_extended_negative, 0: constant.is_zero}
        return next((sign for sign, holds in signs.items() if holds), None)
    if constant.has(sympy.oo, -sympy.oo) and not constant.has(sympy.Integral):
        return None
    if not constant.has(sympy.Integral, sympy.Float):
        if len(enclosed := enclosed_sign(constant)) == 1:
            return next(iter(enclosed))
        if sympy.count_ops(constant) < 60 and sympy.expand(constant) == 0:
            return 0
    return _sign_by_digits(constant)


def _sign_by_digits(constant: Expr) -> int | None:
    """The terms are evaluated apart, since a sum that is exactly zero would take long to settle."""
    digits, trusted = (None, 8) if constant.has(sympy.Integral) else (_DIGITS, _DIGITS - 5)
    try:
        terms = [sympy.Float(evaluate(term, {}, digits), _DIGITS) for term in sympy.Add.make_args(constant)]
    except SymrepError:
        return None
    total, size = sympy.Add(*terms), sympy.Add(*map(abs, terms))
    return int(sympy.sign(total)) if size.is_finite and abs(total) > size / 10**trusted else None


def sign_cases(left: Expr | None, right: Expr | None = sympy.S.Zero) -> SignCases:
    """The sign of `left - right`, two constants that may be infinite, unknown (None) or have parameters."""
    if left is None or right is None:
        return UNKNOWN
    if left.is_Piecewise or right.is_Piecewise:
        return tuple(
            (sympy.And(first, second, when), sign)
            for (first, a), (second, b) in product(branches(left), branches(right))
            for when, sign in sign_cases(a, b)
        )
    if sympy.oo in (left, right):
        return UNKNOWN if left is right else ((sympy.true, 1 if left is sympy.oo else -1),)
    difference = left - right
    if (sign := sign_of(difference)) is not None or not difference.free_symbols or difference.has(sympy.Integral):
        return ((sympy.true, sign),)
    deciding = _deciding_part(difference)
    if (sign := sign_of(deciding)) is not None:
        return ((sympy.true, sign),)
    return ((deciding > 0, 1), (sympy.Eq(deciding, 0), 0), (deciding < 0, -1))


def branches(constant: Expr) -> list[tuple[Basic, Expr]]:
    """The values of a `Piecewise` constant, under conditions that exclude each other."""
    if not constant.is_Piecewise:
        return [(sympy.true, constant)]
    conditions = [condition for _, condition in constant.args]
    return [
        (sympy.And(condition, *map(sympy.Not, conditions[:i])), value)
        for i, (value, condition) in enumerate(constant.args)
    ]


def _deciding_part(constant: Expr) -> Expr:
    """A simpler constant of the same sign."""
    if constant.has(sympy.Piecewise) or sympy.count_ops(constant) > 60:
        return constant
    part = _without_positive_factors(sympy.factor_terms(sympy.together(sympy.expand(constant))))
    if part.is_rational_function():
        return _without_positive_factors(sympy.factor(part))
    terms = sorted(sympy.Add.make_args(part), key=lambda term: not term.is_positive)
    if len(terms) == 2 and terms[0].is_positive and terms[1].is_negative:  # Powers compare as their logarithms do.
        logarithm = sympy.expand_log(sympy.log(terms[0]) - sympy.log(-terms[1]))
        simpler = sympy.logcombine(_without_positive_factors(sympy.factor_terms(logarithm)))
        if isinstance(simpler, sympy.log):
            simpler = sympy.numer(simpler.args[0]) - sympy.denom(simpler.args[0])
        return min(part, simpler, key=sympy.count_ops)
    return part


def _without_positive_factors(constant: Expr) -> Expr:
    return sympy.Mul(*(factor for factor in sympy.Mul.make_args(constant) if not factor.is_positive))
