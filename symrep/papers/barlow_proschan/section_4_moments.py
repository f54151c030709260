"""The formulas for the moments of the renewal count, from Sections 2 and 4."""

from typing import Any

import sympy as sp
from sympy.functions.combinatorial.numbers import stirling

from symrep.papers import textbook
from symrep.papers.barlow_proschan import paper
from symrep.papers.barlow_proschan.ageing import UNIT, residual_mean
from symrep.papers.barlow_proschan.chance import begin, y
from symrep.papers.barlow_proschan.notation import (
    MEAN,
    M,
    S,
    m,
    mu,
    mu_2,
    n,
    phi,
    sigma,
    t,
    with_remark,
)
from symrep.papers.barlow_proschan.transforms import RENEWAL, binomial_moment
from symrep.papers.findings import Finding, combined, derived, proved
from symrep.renewal.moments import binomial_asymptote, variance_asymptote
from symrep.symbolic import proofs as prove
from symrep.symbolic.proofs.scripts import at, termwise, times
from symrep.symbolic.symbols import x

order = sp.Symbol("m", integer=True, positive=True)
count = sp.Symbol("N", integer=True, nonnegative=True)


@paper.claim(
    "asymptote",
    "For large t, M(t) approaches the line t/mu + mu_2/(2 mu^2) - 1.",
    printed=lambda: t / mu + mu_2 / (2 * mu**2) - 1,
)
def asymptote(printed: Any) -> Finding:
    return (
        derived(printed, binomial_asymptote(1))
        .citing(textbook.RENEWAL_EXPANSION)
        .noting("The paper asks only for a second moment; a law on a lattice must be left out too, as its M has steps.")
    )


@paper.claim(
    "lemma-4.1",
    "The m-th binomial moment of N(t) is the m-fold convolution of M; in transforms, the m-th power.",
    printed=lambda: RENEWAL**order,
)
def binomial_moments(printed: Any) -> Finding:
    return derived(printed, binomial_moment(order), given=prove.lt(phi, 1)).citing(textbook.LAPLACE_CONVOLUTION)


def _power(exponent: int, weight: sp.Expr) -> sp.Expr:
    """What the formula makes of N**exponent. Its mean is the formula, since B_m is the mean of N choose m."""
    terms = (
        weight.subs({n: exponent, order: i})
        * stirling(exponent, i)
        * sp.ff(count, i).expand(func=True)
        / sp.factorial(i)
        for i in range(1, exponent + 1)
    )
    return sp.expand(sum(terms))


@paper.claim(
    "moment-formula",
    "The n-th moment of N(t) is the sum over m of a factor, the Stirling number S(n, m) and the binomial moment B_m.",
    printed=lambda: sp.factorial(n) / sp.factorial(order),
    corrected=lambda: sp.factorial(order),
)
def moment_formula(printed: Any) -> Finding:
    for exponent in (1, 2):
        start = derived(_power(exponent, printed), count**exponent)
        if start.verdict != "derived":
            start = start.noting(f"These are the two sides for n = {exponent} and a count that is N for certain.")
            return start.explaining(
                "The factor n!/m! should be m!; the scan may be the cause. Theorem 4.1 (iii) stands, because it needs "
                "only that the factor is positive."
            )
    # N C(N, m) = m C(N, m) + (m + 1) C(N, m + 1), and S(n + 1, m) = m S(n, m) + S(n, m - 1).
    choose = sp.Symbol("C", positive=True)
    following = choose * (count - order) / (order + 1)
    return combined(
        {
            "n = 1 and 2": start,
            "N times N choose m": derived(order * choose + (order + 1) * following, count * choose),
            "from n to n + 1": derived(printed.subs(n, n + 1), printed),
            "from m to m + 1": derived(sp.gammasimp(printed.subs(order, order + 1) / printed), order + 1),
        }
    ).citing("The recurrence of the Stirling numbers, with induction on n.")


@paper.claim(
    "variance-formula",
    "The variance of N(t) as an integral with respect to M.",
    printed=lambda: sp.Integral((2 * M(t - x) + 1 - M(t)) * m(x), (x, 0, t)),
)
def variance_formula(printed: Any) -> Finding:
    # The m-th binomial moment is the one before, convolved with M; the first is also M(t) itself.
    moments = {i: sp.Integral(before * m(x), (x, 0, t)) for i, before in ((1, 1), (2, M(t - x)))}
    square = sum(sp.factorial(i) * stirling(2, i) * moment for i, moment in moments.items())
    return (
        derived(printed, square - M(t) * moments[1])
        .citing("Lemma 4.1, and the moment formula with its factor corrected.")
        .noting("dM(x) is written m(x) dx.")
    )


def _spread(printed: Any) -> prove.Outcome:
    proof, tails = begin(), sp.Integral(sp.Integral(S(x), (x, y, sp.oo)), (y, 0, sp.oo))
    residual = proof.include(residual_mean(1))
    proof.cite(textbook.SECOND_MOMENT, prove.eq(sigma**2 + mu**2, 2 * tails))
    integrated = termwise((y, 0, sp.oo), prove.le(tails, mu * MEAN.lhs), at(residual, y))
    proof.show(printed, "Integrate (4.1).", at(UNIT.mean), integrated, times(1 / mu, 1 / mu**2))
    return proof.outcome


@paper.claim(
    "variance-limit",
    "The variance of N(t) over its mean tends to sigma^2/mu^2, which under IFR is at most one.",
    printed=lambda: {"limit": sigma**2 / mu**2, "IFR": prove.le(sigma**2 / mu**2, 1)},
)
def variance_limit(printed: Any) -> Finding:
    limit = (variance_asymptote().diff(t) / binomial_asymptote(1).diff(t)).subs(mu_2, sigma**2 + mu**2)
    return with_remark(
        derived(printed["limit"], limit).citing(textbook.RENEWAL_EXPANSION),
        "At most one",
        proved(_spread(printed["IFR"])),
    )
