"""Section 5: the mean life against the extremes of the failure rate."""

from typing import Any

import sympy as sp

from symrep.papers.barlow_proschan import paper
from symrep.papers.barlow_proschan.notation import MEAN, SIGNS, S, at_most, mu, r
from symrep.papers.findings import Finding, combined, proved
from symrep.symbolic import proofs as prove
from symrep.symbolic.symbols import x

alpha, beta = sp.Symbol("alpha", nonnegative=True), sp.Symbol("beta", positive=True)


@paper.claim(
    "eq-5.3",
    "Unless the law is exponential, 1/mu lies strictly between the infimum alpha and the supremum beta of the hazard.",
    printed=lambda: [prove.lt(alpha, 1 / mu), prove.lt(1 / mu, beta)],
)
def hazard_extremes(printed: Any) -> Finding:
    parts, mass = {}, sp.Integral(r(x) * S(x), (x, 0, sp.oo))
    for goal, extreme, sign in zip(printed, (alpha, beta), SIGNS.values(), strict=True):
        bounded = prove.for_all(x, at_most(sign, extreme, r(x)))
        proof = prove.Proof(bounded, prove.converges(mass), prove.converges(MEAN.lhs))
        proof.step(at_most(sign, extreme * MEAN.lhs, mass), "Multiply the bound by the survival, and integrate.")
        proof.cite(
            "The integral of a function of one sign is zero only if the function is, almost everywhere; "
            "and a constant hazard is the exponential law.",
            sp.Ne(extreme * MEAN.lhs, mass, evaluate=False),
        )
        proof.step(at_most(sign, extreme * MEAN.lhs, mass, strictly=True))
        proof.cite("The survival integrates to the mean, and the density to one.", [MEAN, prove.eq(mass, 1)])
        parts[extreme.name] = proved(proof.step(goal))
    return combined(parts).noting("An infinite supremum needs no proof.")
