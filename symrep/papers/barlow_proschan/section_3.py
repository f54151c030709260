"""Section 3: the step on which the proof of Theorem 2.1 rests."""

from functools import cache
from typing import Any

import sympy as sp

from symrep.papers.barlow_proschan import paper
from symrep.papers.barlow_proschan.algebra import by_algebra, lemma
from symrep.papers.barlow_proschan.notation import SIGNS, STARTS_NEW, F, S, at_most, monotone_rate
from symrep.papers.findings import Finding, combined, derived, proved
from symrep.symbolic import proofs as prove
from symrep.symbolic.symbols import T

age, u = sp.symbols("x u", nonnegative=True)
_UNPLANNED = (F(age + u) - F(age)) / S(age)
_PLANNED = (F(T) - F(age) + S(T) * F(u - T + age)) / S(age)
_ALIVE, _PAST = prove.gt(S(age), 0), u - T + age
_STAGES = {
    "before": ([_ALIVE], {"new against age x": (0, age, u)}),
    "after": (
        [_ALIVE, prove.le(age, T), prove.le(u, T), prove.ge(_PAST, 0)],
        {"new against age T": (0, T, _PAST), "age x + u - T against age x": (_PAST, age, T - age)},
    ),
}
"""Before and after the planned replacement: what is given, and the two ages and the span at which IFR is used."""


@cache
def _facts(sign: int, stage: str) -> list[prove.Outcome]:
    (given, uses), rule = _STAGES[stage], monotone_rate(sign)
    return [prove.Proof(rule, given).use(rule, *point) for point in uses.values()]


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
    parts = {"law after the replacement": derived(printed["law"], 1 - unfailed, given=_STAGES["after"][0])}
    for name, sign in SIGNS.items():
        for stage, (given, uses) in _STAGES.items():
            facts = _facts(sign, stage)
            parts |= {f"{name}, {stage}, {reason}": lemma(fact) for reason, fact in zip(uses, facts, strict=True)}
            known = [*given, *(fact.statement for fact in facts), STARTS_NEW]
            parts[f"{name}, {stage}"] = proved(by_algebra(printed[name][stage], known))
    return combined(parts)
