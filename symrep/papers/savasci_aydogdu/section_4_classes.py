"""Section 4: two results that lead from the counts back to an ageing class."""

from typing import Any

import sympy as sp

from symrep.papers.barlow_proschan.algebra import by_algebra, lemma
from symrep.papers.barlow_proschan.notation import S, at_most, in_notation, s, t
from symrep.papers.findings import Finding, combined, derived, proved
from symrep.papers.savasci_aydogdu import paper
from symrep.policies.counts import model
from symrep.symbolic import proofs as prove
from symrep.symbolic.symbols import T, x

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


def _transform(shift: sp.Expr, upper: sp.Expr = sp.oo) -> sp.Expr:
    return sp.Integral(sp.exp(-s * x) * S(shift + x), (x, 0, upper))


def _printed_laplace() -> dict[str, Any]:
    waiting = _transform(sp.S.Zero, T) / (1 - sp.exp(-s * T) * S(T))
    new, used = _transform(sp.S.Zero), _transform(T)
    classes = {"NBUL": 1, "NWUL": -1}
    return {
        "transform": waiting,
        **{name: prove.iff(at_most(i, used, S(T) * new), at_most(i, new, waiting)) for name, i in classes.items()},
    }


@paper.claim(
    "theorem-4.6",
    "A law is NBUL (NWUL) exactly if, for every T, it is below (above) the time between failures under age "
    "replacement in the Laplace order. The two inequalities are equivalent at each s and T.",
    printed=_printed_laplace,
)
def laplace_order_of_waits(printed: Any) -> Finding:
    new, used, early, discount = _transform(sp.S.Zero), _transform(T), _transform(sp.S.Zero, T), sp.exp(-s * T)
    proof = prove.Proof(prove.le(S(T), 1), prove.converges(new), prove.converges(used))
    proof.step(prove.lt(discount, 1))
    late = sp.Integral(new.function, (x, T, sp.oo))
    proof.step(prove.eq(early, new - late), "Split the transform at T.")
    proof.cite("Change of variable in an integral.", prove.eq(late, late.transform(x, (T + x, x))))
    facts = [prove.eq(early, new - discount * used), prove.lt(discount * S(T), 1)]
    proof.step(facts)
    waiting = in_notation(model.failure_survival_transform(s))
    parts = {"transform": derived(printed["transform"], waiting, given=prove.lt(discount * S(T), 1))}
    parts["split"] = lemma(proof.outcome)
    parts |= {name: proved(by_algebra(printed[name], facts)) for name in ("NBUL", "NWUL")}
    return combined(parts)
