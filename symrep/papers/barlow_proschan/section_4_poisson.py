"""Section 4: a renewal count against the stationary process and the Poisson process."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from symrep.papers.barlow_proschan import paper, poisson
from symrep.papers.barlow_proschan.chance import concluded, with_instances
from symrep.papers.barlow_proschan.instances import checked_on
from symrep.papers.barlow_proschan.laws import MONOTONE
from symrep.papers.barlow_proschan.notation import SIGNS, M, at_most, n, t
from symrep.papers.barlow_proschan.quantities import B, P, P_hat, moment, variance
from symrep.papers.barlow_proschan.section_2_counts import TIMES
from symrep.papers.findings import Finding
from symrep.symbolic.proofs.scripts import ScriptedProof

_IN_EXPECTATION = {"NBUE": 1, "NWUE": -1}
"""The classes that (4.1) defines."""
_LAWS = (*MONOTONE[1:4], "NBUE, not NBUL", "NWUE, not NWUL")
_ORDERS = {**TIMES, n: range(4)}


def _in_expectation(printed: Any, lemma: Callable[[int], ScriptedProof], *point: sp.Expr) -> Finding:
    proofs = {name: concluded(printed[name], lemma(sign), *point) for name, sign in _IN_EXPECTATION.items()}
    return with_instances(proofs, checked_on(printed, _ORDERS, _LAWS))


@paper.claim(
    "theorem-4.1-i",
    "Under NBUE (NWUE), the stationary process has stochastically more (fewer) renewals.",
    printed=lambda: {name: at_most(sign, P(n, t), P_hat(n, t)) for name, sign in _IN_EXPECTATION.items()},
)
def stationary(printed: Any) -> Finding:
    return _in_expectation(printed, poisson.stationary_laws, n)


@paper.claim(
    "theorem-4.1-ii",
    "Under NBUE (NWUE), the binomial moments are at most (at least) those of the Poisson process of the same rate.",
    printed=lambda: {
        name: at_most(sign, B(n, t), poisson.poisson_binomial(n, t)) for name, sign in _IN_EXPECTATION.items()
    },
)
def binomial_moments(printed: Any) -> Finding:
    return _in_expectation(printed, poisson.binomial_moments, n, t)


@paper.claim(
    "theorem-4.1-iii",
    "So are the ordinary moments.",
    printed=lambda: {
        name: at_most(sign, moment(n, t), poisson.poisson_moment(n, t)) for name, sign in _IN_EXPECTATION.items()
    },
)
def moments(printed: Any) -> Finding:
    return _in_expectation(printed, poisson.moments)


@paper.claim(
    "theorem-4.2",
    "Under IFR (DFR), the variance of N(t) is at most (at least) its mean; the Poisson process gives equality.",
    printed=lambda: {name: at_most(sign, variance(t), M(t)) for name, sign in SIGNS.items()},
)
def dispersion(printed: Any) -> Finding:
    proofs = {name: concluded(printed[name], poisson.dispersion(sign)) for name, sign in SIGNS.items()}
    return with_instances(proofs, checked_on(printed, TIMES))
