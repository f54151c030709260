"""The law of the renewal count as Laplace-Stieltjes transforms, in which a convolution is a product."""

import sympy as sp

from symrep.papers.barlow_proschan.notation import phi
from symrep.policies.counts.model import geometric_sum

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
