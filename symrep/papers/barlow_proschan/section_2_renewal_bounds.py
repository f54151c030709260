"""Section 2: the bounds on the renewal function.

The paper deduces them from its corollaries and the long-run rates. The proofs here use the renewal equation instead.
"""

from typing import Any

from symrep.papers.barlow_proschan import paper, renewals
from symrep.papers.barlow_proschan.chance import begin, concluded, in_each_class
from symrep.papers.barlow_proschan.notation import FALLS, SIGNS, F, M, S, area, at_most, mu
from symrep.papers.findings import Finding, proved
from symrep.symbolic import proofs as prove
from symrep.symbolic.proofs.scripts import times
from symrep.symbolic.symbols import T


@paper.claim(
    "theorem-2.4-i",
    "For every law, M(T) is at least T over the integral of the survival, less one, which is at least T/mu - 1.",
    printed=lambda: [prove.ge(M(T), T / area(T) - 1), prove.ge(T / area(T) - 1, T / mu - 1)],
)
def lower_bound(printed: Any) -> Finding:
    return concluded(printed, renewals.general_bound())


@paper.claim(
    "theorem-2.4-ii",
    "Under IFR, M(T) is at most T F(T) over the integral of the survival, which is at most T/mu; DFR reverses both.",
    printed=lambda: {
        name: [at_most(sign, M(T), T * F(T) / area(T)), at_most(sign, T * F(T) / area(T), T / mu)]
        for name, sign in SIGNS.items()
    },
)
def monotone_bounds(printed: Any) -> Finding:
    return in_each_class(printed, renewals.monotone_bound)


@paper.claim(
    "smith-bound",
    "The IFR bound on M is below Smith's bound, one over the survival; the DFR bound is above the general one.",
    printed=lambda: [
        prove.le(T * F(T) / area(T), T / area(T)),
        prove.le(T / area(T), 1 / S(T)),
        prove.ge(T * F(T) / area(T), T / area(T) - 1),
    ],
)
def smith_bound(printed: Any) -> Finding:
    proof = prove.Proof(FALLS, prove.gt(S(T), 0))
    proof.step(prove.ge(area(T), T * S(T)), "The survival is least at T.")
    proof.step(prove.gt(area(T), 0))
    return proved(proof.step(printed))


@paper.claim(
    "rate-gap",
    "Under IFR the failure rates of block and age replacement lie in this order between 1/mu - 1/T and 1/mu, "
    "and so differ by at most 1/T.",
    printed=lambda: [
        prove.le(1 / mu - 1 / T, M(T) / T),
        prove.le(M(T) / T, F(T) / area(T)),
        prove.le(F(T) / area(T), 1 / mu),
        prove.le(F(T) / area(T) - M(T) / T, 1 / T),
    ],
)
def rate_gap(printed: Any) -> Finding:
    proof = begin()
    proof.include(renewals.general_bound())
    proof.include(renewals.monotone_bound(1))
    proof.show(printed, "Divide both parts of Theorem 2.4 by T.", times(1 / T))
    return proved(proof.outcome)
