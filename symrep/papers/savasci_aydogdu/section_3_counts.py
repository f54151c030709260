"""Section 3: the law of the count, and those of the age and the excess life, on instances."""

from typing import Any

import numpy as np
import sympy as sp

from symrep.lifetimes.lifetime import Lifetime
from symrep.papers.barlow_proschan.instances import EVERY, checked_on
from symrep.papers.barlow_proschan.notation import M, S, n, t
from symrep.papers.barlow_proschan.quantities import P, quantity
from symrep.papers.findings import Finding
from symrep.papers.savasci_aydogdu import paper
from symrep.renewal.process import RenewalProcess
from symrep.symbolic import proofs as prove


def _convolution_power(life: Lifetime, n: Any, times: Any) -> Any:
    """For a gamma law, whose shapes add. It owes nothing to the renewal solver."""
    return np.where(n > 0, life.with_parameters(shape=np.maximum(n, 1) * life.parameters["shape"]).cdf(times), 1)


power = quantity("F^*", "the n-th convolution power of F", _convolution_power)
exactly = quantity("p", "the chance of just n renewals", lambda life, n, t: RenewalProcess(life).pmf(n, t))
age_at_most = quantity(
    "P_C", "the distribution function of the age at a time", lambda life, y, t: RenewalProcess(life).age_cdf(y, t)
)
excess_at_most = quantity(
    "P_E",
    "the distribution function of the excess life at a time",
    lambda life, y, t: 1 - RenewalProcess(life).excess_sf(y, t),
)
never_failed = quantity(
    "atom_C", "the chance that the age at t is t", lambda life, t: 1 - RenewalProcess(life).age_cdf(t * (1 - 1e-12), t)
)
y, k = sp.Symbol("y", positive=True), sp.Symbol("k", integer=True, positive=True)


@paper.claim(
    "count-law",
    "The chances of at least n and of just n renewals, and the mean number, by the convolution powers of F.",
    printed=lambda: [
        prove.eq(P(n, t), power(n, t)),
        prove.eq(exactly(n, t), power(n, t) - power(n + 1, t)),
        prove.eq(M(t), sp.Sum(power(k, t), (k, 1, sp.oo))),
    ],
)
def count_law(printed: Any) -> Finding:
    laws = ("gamma of shape 0.5", "gamma of shape 2", "gamma of shape 4")
    return checked_on({EVERY: printed}, {t: (0.25, 1, 2.5, 5), n: range(5)}, laws)


@paper.claim(
    "current-life",
    "The age C(t) is at most t, is t if no unit has failed, and is at most y just if the excess life at t - y is.",
    printed=lambda: [
        prove.eq(age_at_most(t, t), 1),
        prove.eq(never_failed(t), S(t)),
        prove.eq(age_at_most(y, t), excess_at_most(y, t - y)),
    ],
)
def current_life(printed: Any) -> Finding:
    laws = ("Weibull of shape 2.5", "exponential", "hyperexponential")
    return checked_on({EVERY: printed}, {t: (1.2, 3), y: (0.1, 0.5, 1)}, laws)
