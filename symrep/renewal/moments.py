"""The moments of the number of failures in terms of its binomial moments, and their expansions for long times."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from sympy import Add, Expr, S, Symbol, factorial

from symrep.lifetimes.law import Law
from symrep.renewal.symbols import s, t
from symrep.renewal.targets import renewal_transform

MOMENTS = tuple(Symbol(f"mu_{r}", positive=True) for r in (1, 2, 3))
"""The first three moments of the lifetime."""


def from_binomial_moments(order: int, binomial_moments: Sequence[Expr]) -> Expr:
    """E N**order, given E C(N, m) for m = 0 to `order`. Newton's forward differences of n**order are the weights."""
    column, terms = [S(n) ** order for n in range(order + 1)], []
    for moment in binomial_moments:
        terms.append(column[0] * moment)
        column = [after - before for before, after in pairwise(column)]
    return Add(*terms)


def variance_from(first: Expr, second: Expr) -> Expr:
    """The variance, given the first two binomial moments."""
    return from_binomial_moments(2, (S.One, first, second)) - first**2


@lru_cache(maxsize=2)
def binomial_asymptote(order: int) -> Expr:
    """The polynomial in t that the first or second binomial moment approaches: its transform's pole at 0, inverted."""
    density = 1 + Add(*(moment * (-s) ** r / factorial(r) for r, moment in enumerate(MOMENTS, 1)))
    regular = (s * renewal_transform(density)).cancel() ** order
    taylor = [regular.diff(s, j).subs(s, 0) / factorial(j) for j in range(order + 1)]
    return Add(*(term * t**power / factorial(power) for power, term in enumerate(reversed(taylor)))).expand()


@lru_cache(maxsize=1)
def variance_asymptote() -> Expr:
    """The line that the variance approaches, if the third moment is finite."""
    return variance_from(binomial_asymptote(1), binomial_asymptote(2)).expand().collect(t)


@lru_cache(maxsize=256)
def for_law(formula: Expr, law: Law) -> Expr:
    """`formula` with the moments of this law."""
    return formula.xreplace({moment: law.moment(r) for r, moment in enumerate(MOMENTS, 1) if formula.has(moment)})
