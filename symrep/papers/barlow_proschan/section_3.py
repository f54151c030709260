"""Section 3: the step on which the proof of Theorem 2.1 rests."""

from typing import Any

import sympy as sp

from symrep.papers.barlow_proschan import paper
from symrep.papers.barlow_proschan.notation import SIGNS, STARTS_NEW, F, S, at_most, monotone_rate
from symrep.papers.findings import Finding, combined, derived, proved
from symrep.symbolic import proofs as prove
from symrep.symbolic.symbols import T

age, u = sp.symbols("x u", nonnegative=True)
_UNPLANNED = (F(age + u) - F(age)) / S(age)
_PLANNED = (F(T) - F(age) + S(T) * F(u - T + age)) / S(age)


def _printed() -> dict[str, Any]:
    orders = {
        name: {
            "before": at_most(sign, F(u), _UNPLANNED),
            "after": [at_most(sign, _PLANNED, _UNPLANNED), at_most(sign, F(u), _PLANNED)],
        }
        for name, sign in SIGNS.items()
    }
    return {"law": _PLANNED, **orders}


@paper.claim(
    "eq-3.2",
    "Under IFR, within time u <= T a unit of age x fails most often if left alone, less often if replaced at age T, "
    "and least often if new; DFR reverses this. Before the planned replacement the first two are the same.",
    printed=_printed,
)
def first_failure(printed: Any) -> Finding:
    alive, past = prove.gt(S(age), 0), u - T + age
    unfailed = S(T) / S(age) * S(past)
    parts = {"law after the replacement": derived(printed["law"], 1 - unfailed, given=[alive, prove.ge(past, 0)])}
    for name, sign in SIGNS.items():
        rule = monotone_rate(sign)
        before = prove.Proof(rule, STARTS_NEW, alive)
        before.use(rule, 0, age, u, reason="Compare a new unit with one of age x.")
        parts[f"{name}, before"] = proved(before.step(printed[name]["before"]))
        after = prove.Proof(rule, STARTS_NEW, alive, prove.le(age, T), prove.le(u, T), prove.ge(past, 0))
        after.use(rule, 0, T, past, reason="Compare a new unit with one of age T, for the time that is left.")
        after.use(rule, past, age, T - age, reason="Compare the ages x + u - T and x, for a time T - x.")
        parts[f"{name}, after"] = proved(after.step(printed[name]["after"]))
    return combined(parts)
