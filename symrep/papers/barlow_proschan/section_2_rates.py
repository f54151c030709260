"""Section 2: long-run rates."""

from typing import Any

import sympy as sp

from symrep.cycles.models.draws import draw
from symrep.lifetimes.lifetime import Lifetime
from symrep.papers import textbook
from symrep.papers.barlow_proschan import paper
from symrep.papers.barlow_proschan.notation import (
    LASTS,
    F,
    M,
    S,
    area,
    in_notation,
    mu,
    n,
    t,
)
from symrep.papers.findings import Finding, combined, derived
from symrep.policies.counts import model
from symrep.policies.counts.plans import Kind
from symrep.renewal.process import RenewalProcess
from symrep.symbolic import proofs as prove
from symrep.symbolic.symbols import T, x

INSIDE = [prove.lt(S(T), 1), LASTS]
_WHOLE = sp.Integral(S(x), (x, 0, sp.oo))


def _cycles() -> dict[Kind, tuple[sp.Expr, sp.Expr]]:
    """The failures and the length of a cycle of each plan, at whose end all is as at the start."""
    life, failures = model.LIFE, draw(RenewalProcess(Lifetime.generic()))
    return {
        "run to failure": (sp.S.One, life),
        "age": (sp.Piecewise((1, life <= T), (0, True)), sp.Min(life, T)),
        "block": (failures.count(T), T),
    }


def _printable(formula: sp.Expr) -> sp.Expr:
    return in_notation(formula).xreplace({_WHOLE: mu})


@paper.claim(
    "theorem-2.3",
    "The long-run failure rates with no plan, under age replacement and under block replacement.",
    printed=lambda: {"run to failure": 1 / mu, "age": F(T) / area(T), "block": M(T) / T},
)
def failure_rates(printed: Any) -> Finding:
    parts = {}
    for kind, (failures, length) in _cycles().items():
        rate = _printable(model.mean(failures, per=length))
        parts[str(kind)] = derived(printed[kind], rate, given=INSIDE)
        parts[f"{kind}, as the library computes it"] = derived(
            _printable(model.long_run_rate(kind, "failures")), rate, given=INSIDE
        )
    mean_wait = in_notation(model.failure_survival_transform(sp.S.Zero))
    parts["age, by the time between failures"] = derived(printed["age"], 1 / mean_wait, given=INSIDE)
    return combined(parts).citing(textbook.RENEWAL_REWARD)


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
    ).noting("Both follow from one step: the wait is the first life, or else T and a wait like the whole.")


@paper.claim(
    "eq-2.4",
    "The survival and the mean of the time between failures under age replacement.",
    printed=lambda: {"survival": S(T) ** n * S(t - n * T), "mean": area(T) / F(T)},
)
def time_between_failures(printed: Any) -> Finding:
    return failure_wait(printed)
