"""Section 4: a renewal count against the stationary process and the Poisson process, on instances."""

from typing import Any

import sympy as sp

from symrep.papers.barlow_proschan import paper
from symrep.papers.barlow_proschan.instances import checked_on
from symrep.papers.barlow_proschan.laws import MONOTONE
from symrep.papers.barlow_proschan.notation import SIGNS, M, at_most, mu, n, t
from symrep.papers.barlow_proschan.quantities import P, quantity
from symrep.papers.barlow_proschan.section_2_counts import TIMES
from symrep.papers.findings import Finding
from symrep.renewal.process import RenewalProcess

P_hat = quantity(
    "Phat",
    "the chance of n or more stationary renewals",
    lambda life, n, t: RenewalProcess(life).stationary().at_least(n, t),
)
B = quantity("B", "the n-th binomial moment of N(t)", lambda life, m, t: RenewalProcess(life).binomial_moment(m, t))
moment = quantity("moment", "the n-th moment of N(t)", lambda life, n, t: RenewalProcess(life).moment(n, t))
variance = quantity("Var", "the variance of N(t)", lambda life, t: RenewalProcess(life).variance(t))

_j = sp.Symbol("j", integer=True, nonnegative=True)
_IN_EXPECTATION = {"NBUE": 1, "NWUE": -1}
"""The classes that (4.1) defines."""
_LAWS = (*MONOTONE[1:4], "NBUE, not NBUL", "NWUE, not NWUL")
_ORDERS = {**TIMES, n: range(4)}


@paper.claim(
    "theorem-4.1-i",
    "Under NBUE (NWUE), the stationary process has stochastically more (fewer) renewals.",
    printed=lambda: {name: at_most(sign, P(n, t), P_hat(n, t)) for name, sign in _IN_EXPECTATION.items()},
)
def stationary(printed: Any) -> Finding:
    return checked_on(printed, _ORDERS, _LAWS)


@paper.claim(
    "theorem-4.1-ii",
    "Under NBUE (NWUE), the binomial moments are at most (at least) those of the Poisson process of the same rate.",
    printed=lambda: {
        name: at_most(sign, B(n, t), t**n / (sp.gamma(n + 1) * mu**n)) for name, sign in _IN_EXPECTATION.items()
    },
)
def binomial_moments(printed: Any) -> Finding:
    return checked_on(printed, _ORDERS, _LAWS)


@paper.claim(
    "theorem-4.1-iii",
    "So are the ordinary moments.",
    printed=lambda: {
        name: at_most(
            sign, moment(n, t), sp.Sum(_j**n * (t / mu) ** _j * sp.exp(-t / mu) / sp.gamma(_j + 1), (_j, 0, sp.oo))
        )
        for name, sign in _IN_EXPECTATION.items()
    },
)
def moments(printed: Any) -> Finding:
    return checked_on(printed, _ORDERS, _LAWS)


@paper.claim(
    "theorem-4.2",
    "Under IFR (DFR), the variance of N(t) is at most (at least) its mean; the Poisson process gives equality.",
    printed=lambda: {name: at_most(sign, variance(t), M(t)) for name, sign in SIGNS.items()},
)
def dispersion(printed: Any) -> Finding:
    return checked_on(printed, TIMES)
