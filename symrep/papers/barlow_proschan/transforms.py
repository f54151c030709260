"""The law of the renewal count as Laplace-Stieltjes transforms, in which a convolution is a product."""

import sympy as sp

from symrep.papers.barlow_proschan.notation import mu, mu_2, phi, s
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


def for_large_times(transform: sp.Expr, time: sp.Symbol) -> sp.Expr:
    """The polynomial in `time` that the pole at zero contributes. The remainder of phi is kept, as a symbol."""
    remainder = sp.Dummy("remainder")
    near_zero = transform.subs(phi, 1 - mu * s + mu_2 * s**2 / 2 + remainder * s**3)
    top, bottom = sp.fraction(sp.cancel(near_zero))
    order = min(power for (power,) in sp.Poly(bottom, s).monoms())
    regular = top / sp.expand(bottom / s**order)
    terms = (regular.diff(s, i).subs(s, 0) / sp.factorial(i) for i in range(order + 1))
    return sp.expand(sum(term * time ** (order - i) / sp.factorial(order - i) for i, term in enumerate(terms)))
