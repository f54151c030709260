"""Sets of possible signs, and their arithmetic."""

from collections.abc import Iterable
from functools import cache

Signs = frozenset[int]

POSITIVE, ZERO, NEGATIVE = frozenset({1}), frozenset({0}), frozenset({-1})
NONNEGATIVE, NONPOSITIVE, NONZERO = POSITIVE | ZERO, NEGATIVE | ZERO, POSITIVE | NEGATIVE
ANY = NONZERO | ZERO
OF_RELATION = {">": POSITIVE, ">=": NONNEGATIVE, "<": NEGATIVE, "<=": NONPOSITIVE, "==": ZERO, "!=": NONZERO}


@cache
def times(*factors: Signs) -> Signs:
    """The signs that a product can have."""
    result = POSITIVE
    for factor in factors:
        result = frozenset(a * b for a in result for b in factor)
    return result


def plus(terms: Iterable[Signs]) -> Signs:
    """The signs that a sum can have."""
    result = ZERO
    for term in terms:
        if any(a * b < 0 for a in result for b in term):
            return ANY
        result = frozenset(a or b for a in result for b in term)
    return result


def of_number(value: object) -> Signs:
    """The sign of an exact rational number."""
    return POSITIVE if value > 0 else NEGATIVE if value < 0 else ZERO  # type: ignore[operator]


def power(base: Signs, exponent: int) -> Signs:
    """The signs of a defined power with an integer exponent."""
    return frozenset(s ** abs(exponent) for s in base if s or exponent > 0)
