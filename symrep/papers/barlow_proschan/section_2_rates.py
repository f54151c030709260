"""Section 2: long-run rates, and the bounds on the renewal function that follow from them."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import sympy as sp

from symrep.papers.barlow_proschan import paper
from symrep.papers.barlow_proschan.algebra import by_algebra, lemma
from symrep.papers.barlow_proschan.notation import (
    FALLS,
    RENEWAL_REWARD,
    SIGNS,
    F,
    M,
    S,
    area,
    at_most,
    in_notation,
    mu,
    n,
    t,
)
from symrep.papers.findings import Finding, combined, derived, proved
from symrep.policies.counts import model
from symrep.policies.counts.plans import Kind
from symrep.symbolic import proofs as prove
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.symbols import T, x

LASTS = prove.gt(area(T), 0)
"""Not every unit fails at once."""
INSIDE = [prove.lt(S(T), 1), LASTS]
_WHOLE = sp.Integral(S(x), (x, 0, sp.oo))
_LIMITS = "Limits keep weak inequalities."


def rate(kind: Kind, counted: str) -> sp.Expr:
    """The library's long-run rate, in the paper's symbols."""
    return in_notation(model.long_run_rate(kind, counted)).xreplace({_WHOLE: mu})


@paper.claim(
    "theorem-2.3",
    "The long-run failure rates with no plan, under age replacement and under block replacement.",
    printed=lambda: {"run to failure": 1 / mu, "age": F(T) / area(T), "block": M(T) / T},
)
def failure_rates(printed: Any) -> Finding:
    parts = {kind: derived(form, rate(kind, "failures"), given=INSIDE) for kind, form in printed.items()}
    mean_wait = in_notation(model.failure_survival_transform(sp.S.Zero))
    parts["age, by the time between failures"] = derived(printed["age"], 1 / mean_wait, given=INSIDE)
    return combined(parts).citing(RENEWAL_REWARD)


def failure_wait(printed: Any) -> Finding:
    """Compare a survival at time t in the interval numbered n, and a mean, with those of the wait for a failure."""
    survival = in_notation(model.failure_survival(t)).xreplace({sp.floor(t / T): n})
    mean = in_notation(model.failure_survival_transform(sp.S.Zero))
    within = [prove.le(n * T, t), prove.lt(t, (n + 1) * T), prove.gt(S(T), 0)]
    return combined(
        {
            "law": derived(printed["survival"], survival, given=within),
            "mean": derived(printed["mean"], mean, given=INSIDE),
        }
    ).citing("The sum of a geometric series.")


@paper.claim(
    "eq-2.4",
    "The survival and the mean of the time between failures under age replacement.",
    printed=lambda: {"survival": S(T) ** n * S(t - n * T), "mean": area(T) / F(T)},
)
def time_between_failures(printed: Any) -> Finding:
    return failure_wait(printed)


@cache
def _part_of_the_mean() -> Finding:
    proof = prove.Proof(prove.converges(_WHOLE))
    proof.step(prove.eq(_WHOLE - area(T), sp.Integral(S(x), (x, T, sp.oo))), "Split the mean at T.")
    proof.step(prove.ge(sp.Integral(S(x), (x, T, sp.oo)), 0), "The survival is not negative.")
    return lemma(proof.step(prove.le(area(T), _WHOLE)))


def _from_removal_rates(goal: Statement, more: Mapping[str, Statement]) -> Finding:
    ordered = prove.le(rate("age", "removals"), rate("block", "removals"))
    cited = {f"Corollary 2.2 (i), divided by t, with the rates of Theorem 2.3. {_LIMITS}": ordered, **more}
    bound = by_algebra(goal, [LASTS, prove.le(area(T), mu)], cited)
    return combined({"The integral is at most the mean": _part_of_the_mean(), "The bound": proved(bound)})


def _failure_rates(sign: int) -> dict[str, Statement]:
    block, age, none = (rate(kind, "failures") for kind in ("block", "age", "run to failure"))
    ordered = [at_most(sign, block, age), at_most(sign, age, none)]
    return {f"Corollary 2.1 (i), divided by t, with the rates of Theorem 2.3. {_LIMITS}": ordered}


@paper.claim(
    "theorem-2.4-i",
    "For every law, M(T) is at least T over the integral of the survival, less one, which is at least T/mu - 1.",
    printed=lambda: [prove.ge(M(T), T / area(T) - 1), prove.ge(T / area(T) - 1, T / mu - 1)],
)
def lower_bound(printed: Any) -> Finding:
    return _from_removal_rates(printed, {})


@paper.claim(
    "theorem-2.4-ii",
    "Under IFR, M(T) is at most T F(T) over the integral of the survival, which is at most T/mu; DFR reverses both.",
    printed=lambda: {
        name: [at_most(sign, M(T), T * F(T) / area(T)), at_most(sign, T * F(T) / area(T), T / mu)]
        for name, sign in SIGNS.items()
    },
)
def monotone_bounds(printed: Any) -> Finding:
    return combined({name: proved(by_algebra(printed[name], LASTS, _failure_rates(i))) for name, i in SIGNS.items()})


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
    return _from_removal_rates(printed, _failure_rates(1))
