"""Section 3: the renewal equation."""

from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.papers.barlow_proschan.notation import CONVOLUTION, M, f, m, phi, s, t
from symrep.papers.barlow_proschan.transforms import RENEWAL
from symrep.papers.findings import Finding, combined, derived
from symrep.papers.savasci_aydogdu import paper
from symrep.symbolic import proofs as prove
from symrep.symbolic.symbols import x

F = sp.Function("F", nonnegative=True)
_TRANSFORMS = {f: phi, F: phi / s, m: RENEWAL, M: RENEWAL / s}


def _transform(expression: sp.Expr) -> sp.Expr:
    """The Laplace transform in t of a sum of constants, functions and convolutions."""
    total = sp.S.Zero
    for term in sp.Add.make_args(sp.expand(expression)):
        weight, varying = term.as_independent(t, as_Add=False)
        if varying == 1:
            total += weight / s
        elif isinstance(varying, AppliedUndef) and varying.args == (t,):
            total += weight * _TRANSFORMS[varying.func]
        else:
            factors = varying.function.args
            if varying.limits != ((x, 0, t),) or sorted(str(g.args[0]) for g in factors) != ["t - x", "x"]:
                raise ValueError(f"{varying} is no convolution")
            total += weight * sp.Mul(*(_TRANSFORMS[g.func] for g in factors))
    return total


@paper.claim(
    "eq-2",
    "The renewal function solves the renewal equation, and its density solves the derivative of that equation.",
    printed=lambda: {
        "M": F(t) + sp.Integral(M(t - x) * f(x), (x, 0, t)),
        "m": f(t) + sp.Integral(m(t - x) * f(x), (x, 0, t)),
    },
)
def renewal_equation(printed: Any) -> Finding:
    parts = {
        function.name: derived(_transform(printed[function.name]), _TRANSFORMS[function], given=prove.lt(phi, 1))
        for function in (M, m)
    }
    return combined(parts).citing(CONVOLUTION).noting("M is the sum of the convolution powers of F; dF(x) is f(x) dx.")
