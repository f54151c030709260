"""Section 3: the step on which the proof of Theorem 2.1 rests."""

from typing import Any

import sympy as sp

from symrep.papers.barlow_proschan import paper
from symrep.papers.barlow_proschan.ageing import UNIT, used_against_new
from symrep.papers.barlow_proschan.chance import begin
from symrep.papers.barlow_proschan.notation import SIGNS, F, S, at_most
from symrep.papers.findings import Finding, combined, derived, proved
from symrep.symbolic import proofs as prove
from symrep.symbolic.proofs.scripts import at, times
from symrep.symbolic.symbols import T

age, u = sp.symbols("x u", nonnegative=True)
_UNPLANNED = (F(age + u) - F(age)) / S(age)
_PLANNED = (F(T) - F(age) + S(T) * F(u - T + age)) / S(age)
_ALIVE, _PAST = prove.gt(S(age), 0), u - T + age
_AFTER = [_ALIVE, prove.le(age, T), prove.le(u, T), prove.ge(_PAST, 0)]
"""The planned replacement comes within u."""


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
    unfailed = S(T) / S(age) * S(_PAST)
    parts = {"law after the replacement": derived(printed["law"], 1 - unfailed, given=_AFTER)}
    for name, sign in SIGNS.items():
        before, after = begin(_ALIVE), begin(_AFTER)
        used = before.include(used_against_new(sign))
        before.show(printed[name]["before"], "", at(used, age, u), times(1 / S(age)))
        after.include(used_against_new(sign))
        younger = at(UNIT.rate(sign), _PAST, age, T - age)
        after.show(printed[name]["after"], "", at(used, T, _PAST), younger, times(1 / S(age)))
        parts |= {f"{name}, before": proved(before.outcome), f"{name}, after": proved(after.outcome)}
    return combined(parts)
