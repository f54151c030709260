"""Section 3: the renewal equation."""

from typing import Any

import sympy as sp

from symrep.papers import textbook
from symrep.papers.barlow_proschan.notation import M, f, m, phi, s, t
from symrep.papers.barlow_proschan.transforms import RENEWAL, laplace
from symrep.papers.findings import Finding, combined, derived
from symrep.papers.savasci_aydogdu import paper
from symrep.symbolic import proofs as prove
from symrep.symbolic.symbols import x

F = sp.Function("F", nonnegative=True)
_TRANSFORMS = {f: phi, F: phi / s, m: RENEWAL, M: RENEWAL / s}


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
        function.name: derived(
            laplace(printed[function.name], _TRANSFORMS), _TRANSFORMS[function], given=prove.lt(phi, 1)
        )
        for function in (M, m)
    }
    return (
        combined(parts)
        .citing(textbook.LAPLACE_CONVOLUTION)
        .noting("M is the sum of the convolution powers of F; dF(x) is f(x) dx.")
    )
