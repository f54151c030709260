"""The moments of the number of failures in terms of its binomial moments, and their expansions for long times."""

from collections.abc import Sequence
from functools import lru_cache

from sympy import Add, Dummy, Expr, Poly, S, Symbol, factorial

from symrep.renewal.symbols import s, t

MOMENTS = tuple(Symbol(f"mu_{r}", positive=True) for r in (1, 2, 3))
"""The first three moments of the lifetime."""


def from_binomial_moments(order: int, binomial_moments: Sequence[Expr]) -> Expr:
    """E N**order, given E C(N, m) for m = 0 to `order`. Newton's forward differences of n**order are the weights."""
    column, terms = [S(n) ** order for n in range(order + 1)], []
    for moment in binomial_moments:
        terms.append(column[0] * moment)
        column = [after - before for before, after in zip(column, column[1:], strict=False)]
    return Add(*terms)


def variance_from(first: Expr, second: Expr) -> Expr:
    """The variance, given the first two binomial moments."""
    return from_binomial_moments(2, (S.One, first, second)) - first**2


def renewal_transform(density: Expr) -> Expr:
    """The transform of the renewal density, given that of the lifetime's: the solution of m = f + f m."""
    unknown = Dummy("m")
    slope, constant = Poly(density + density * unknown - unknown, unknown).all_coeffs()
    return -constant / slope


@lru_cache(maxsize=2)
def binomial_asymptote(order: int) -> Expr:
    """The polynomial in t that a binomial moment approaches: the poles at s = 0 of its transform, inverted."""
    density = 1 + Add(*(moment * (-s) ** r / factorial(r) for r, moment in enumerate(MOMENTS, 1)))
    regular = (s * renewal_transform(density)).cancel() ** order
    terms = (regular.diff(s, j).subs(s, 0) / factorial(j) * t ** (order - j) / factorial(order - j) for j in range(order + 1))
    return Add(*terms).expand()


def variance_asymptote() -> Expr:
    """The line that the variance approaches, if the third moment is finite."""
    return variance_from(binomial_asymptote(1), binomial_asymptote(2)).expand()
