"""The quantities that the classes and orders compare, as formulas in the symbols of a law."""

from functools import lru_cache

from sympy import Expr, Piecewise, S, exp, oo

from symrep.ageing.grids import rate
from symrep.lifetimes.law import Law, integral
from symrep.symbolic.symbols import x


def inside(law: Law, formula: Expr, age: Expr = x) -> Expr:
    """`formula` at `age`, with no value beyond the end of life."""
    moved = formula.xreplace({x: age})
    return moved if law.end is oo else Piecewise((moved, age < law.end))


@lru_cache(maxsize=128)
def residual_variance(law: Law) -> Expr:
    """The variance of the life that is left at age x."""
    return law.above(2) / law.sf - (x + law.mean_residual_life) ** 2


@lru_cache(maxsize=128)
def discounted_life(law: Law) -> Expr:
    """The Laplace transform of the survival."""
    return integral(exp(-rate * x) * law.sf, S.Zero, law.end)


@lru_cache(maxsize=128)
def discounted_residual_life(law: Law) -> Expr:
    """The Laplace transform of the survival of the life that is left at age x."""
    return integral(exp(-rate * x) * law.sf, x, law.end) * exp(rate * x) / law.sf
