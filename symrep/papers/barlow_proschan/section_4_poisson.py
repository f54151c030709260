"""Section 4: a renewal count against the stationary process and the Poisson process."""

from typing import Any

from symrep.papers.barlow_proschan import paper, poisson
from symrep.papers.barlow_proschan.chance import in_each_class
from symrep.papers.barlow_proschan.notation import SIGNS, M, at_most, n, t
from symrep.papers.barlow_proschan.quantities import B, P, P_hat, moment, variance
from symrep.papers.findings import Finding

_IN_EXPECTATION = {"NBUE": 1, "NWUE": -1}
"""The classes that (4.1) defines."""


@paper.claim(
    "theorem-4.1-i",
    "Under NBUE (NWUE), the stationary process has stochastically more (fewer) renewals.",
    printed=lambda: {name: at_most(sign, P(n, t), P_hat(n, t)) for name, sign in _IN_EXPECTATION.items()},
)
def stationary(printed: Any) -> Finding:
    return in_each_class(printed, poisson.stationary_laws, n, signs=_IN_EXPECTATION)


@paper.claim(
    "theorem-4.1-ii",
    "Under NBUE (NWUE), the binomial moments are at most (at least) those of the Poisson process of the same rate.",
    printed=lambda: {
        name: at_most(sign, B(n, t), poisson.poisson_binomial(n, t)) for name, sign in _IN_EXPECTATION.items()
    },
)
def binomial_moments(printed: Any) -> Finding:
    return in_each_class(printed, poisson.binomial_moments, n, t, signs=_IN_EXPECTATION)


@paper.claim(
    "theorem-4.1-iii",
    "So are the ordinary moments.",
    printed=lambda: {
        name: at_most(sign, moment(n, t), poisson.poisson_moment(n, t)) for name, sign in _IN_EXPECTATION.items()
    },
)
def moments(printed: Any) -> Finding:
    return in_each_class(printed, poisson.moments, signs=_IN_EXPECTATION)


@paper.claim(
    "theorem-4.2",
    "Under IFR (DFR), the variance of N(t) is at most (at least) its mean; the Poisson process gives equality.",
    printed=lambda: {name: at_most(sign, variance(t), M(t)) for name, sign in SIGNS.items()},
)
def dispersion(printed: Any) -> Finding:
    return in_each_class(printed, poisson.dispersion)
