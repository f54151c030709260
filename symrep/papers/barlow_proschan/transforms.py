"""The law of the renewal count as Laplace-Stieltjes transforms, in which a convolution is a product."""

from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.papers.barlow_proschan.notation import phi, s, t
from symrep.symbolic.symbols import x


def geometric_sum(term: sp.Expr, index: sp.Symbol, start: int = 0) -> sp.Expr:
    """The sum from `start` on, for a term whose ratio to the last is constant and known to be below one."""
    ratio = (term.subs(index, index + 1) / term).simplify()
    if ratio.has(index):
        raise ValueError(f"{term} is not geometric in {index}")
    return term.subs(index, start) / (1 - ratio)


_j, _z = sp.Dummy("j", integer=True, nonnegative=True), sp.Dummy("z", positive=True)
RENEWAL = geometric_sum(phi**_j, _j, start=1)
"""Of M, the sum of the chances of at least j renewals."""


def binomial_moment(order: sp.Expr) -> sp.Expr:
    """Of the mean of N choose `order`: the coefficient of that power of z in the mean of (1 + z)**N."""
    generating = geometric_sum((1 + _z) ** _j * phi**_j * (1 - phi), _j)
    ratio = sp.cancel((1 - 1 / generating) / _z)
    if ratio.has(_z):
        raise ValueError(f"{generating} is not the sum of a geometric series in z")
    return ratio**order


def laplace(expression: sp.Expr, known: Mapping[Any, sp.Expr]) -> sp.Expr:
    """The Laplace transform in t of a sum of powers of t, `known` functions and their convolutions."""
    total = sp.S.Zero
    for term in sp.Add.make_args(sp.expand(expression)):
        weight, varying = term.as_independent(t, as_Add=False)
        if varying in (1, t):
            total += weight / (s if varying == 1 else s**2)
        elif isinstance(varying, AppliedUndef) and varying.args == (t,):
            total += weight * known[varying.func]
        else:
            factors = varying.function.args
            if varying.limits != ((x, 0, t),) or sorted(str(g.args[0]) for g in factors) != ["t - x", "x"]:
                raise ValueError(f"{varying} is no convolution")
            total += weight * sp.Mul(*(known[g.func] for g in factors))
    return total
