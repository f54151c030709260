"""Section 4: two results that lead from the counts back to an ageing class."""

from typing import Any

import sympy as sp

from symrep.papers.barlow_proschan.notation import S, at_most, in_notation, s, t
from symrep.papers.findings import Finding, combined, derived, proved
from symrep.papers.savasci_aydogdu import paper
from symrep.papers.savasci_aydogdu.discounting import (
    NEW,
    WAIT,
    better_than_used,
    early,
    from_basics,
    kept,
    wait_against_life,
)
from symrep.policies.counts import model
from symrep.symbolic import proofs as prove
from symrep.symbolic.symbols import T

T_1, T_2, y, d = sp.symbols("T_1 T_2 y Delta", positive=True)
young = sp.Symbol("x", nonnegative=True)
_WINDOW = [prove.le(T_1, T_2), prove.le(T_2, t), prove.le(t, 2 * T_1)]


def _unfailed(interval: sp.Expr) -> sp.Expr:
    """The chance of no failure by a time t in the second interval."""
    return in_notation(model.unfailed(sp.S.One, t - T)).subs(T, interval)


@paper.claim(
    "eq-3",
    "If the failures under block replacement grow stochastically with the interval, (3) holds and the law is IFR.",
    printed=lambda: {
        "(3)": prove.ge(S(T_1) * S(t - T_1), S(T_2) * S(t - T_2)),
        "IFR": prove.ge(S(young + d) / S(young), S(y + d) / S(y)),
    },
)
def growing_failures(printed: Any) -> Finding:
    grows = prove.le(1 - _unfailed(T_1), 1 - _unfailed(T_2))
    parts = {"(3)": proved(prove.check(printed["(3)"], given=[grows, *_WINDOW]))}
    rule = prove.for_all([T_1, T_2, t], grows, where=_WINDOW)
    cases = {"i": (prove.gt(d, y - young), young + d), "ii": (prove.le(d, y - young), y)}
    for name, (case, shorter) in cases.items():
        proof = prove.Proof(rule, case, prove.le(young, y), prove.gt(S(young), 0), prove.gt(S(y), 0))
        proof.use(rule, shorter, y + d, young + y + d, reason="Choose the two intervals and the time.")
        parts[f"case {name}"] = proved(proof.step(printed["IFR"]))
    return combined(parts).noting("For y = 0 the two ages are the same, and there is nothing to prove.")


_CLASSES = {"NBUL": 1, "NWUL": -1}


def _printed_laplace() -> dict[str, Any]:
    orders = {name: prove.iff(better_than_used(sign, T), at_most(sign, NEW, WAIT)) for name, sign in _CLASSES.items()}
    return {"transform": early(T) / (1 - kept(T)), **orders}


@paper.claim(
    "theorem-4.6",
    "A law is NBUL (NWUL) exactly if, for every T, it is below (above) the time between failures under age "
    "replacement in the Laplace order. The two inequalities are equivalent at each s and T.",
    printed=_printed_laplace,
)
def laplace_order_of_waits(printed: Any) -> Finding:
    waiting = in_notation(model.failure_survival_transform(s))
    parts = {"transform": derived(printed["transform"], waiting, given=prove.lt(kept(T), 1))}
    for name, sign in _CLASSES.items():
        wait_against_life(sign, proof := from_basics())
        proof.show(printed[name], "")
        parts[name] = proved(proof.outcome)
    return combined(parts).noting("L_A is the transform of the survival of the time between failures.")
