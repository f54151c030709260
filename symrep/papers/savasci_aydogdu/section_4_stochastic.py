"""Section 4: when a plan lowers the failures stochastically."""

from typing import Any

import sympy as sp

from symrep.papers.barlow_proschan import quantities as q
from symrep.papers.barlow_proschan import section_2_counts as earlier
from symrep.papers.barlow_proschan.chance import begin, y, z
from symrep.papers.barlow_proschan.notation import STARTS_NEW, F, S, a, b, d, n, t
from symrep.papers.findings import Finding, combined
from symrep.papers.savasci_aydogdu import paper, waits
from symrep.papers.savasci_aydogdu.coupling import READING, Failures, fewer_failures
from symrep.papers.savasci_aydogdu.verdicts import theorem
from symrep.papers.savasci_aydogdu.waits import FIRST, IFR, LATER, NBU, G, by_age, second_interval, t_0, unplanned
from symrep.symbolic.proofs import eq, for_all, ge, gt, le
from symrep.symbolic.proofs.scripts import Move, ScriptedProof, at, case
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.symbols import T

W_1, W_2 = (sp.Function(name, nonnegative=True) for name in ("W_1", "W_2"))
_UNPLANNED = Failures(q.P(n, t), unplanned, W_1)
P_1 = q.quantity("P_1", "the chance of n or more failures under a list of times")
P_2 = q.quantity("P_2", "that with t_0 added")


@paper.claim(
    "theorem-4.3",
    "For every law, the removals are stochastically fewest with no plan, more under age replacement and most under "
    "block replacement; so are their means, and on common lifetimes this holds in every run.",
    printed=lambda: {"theorem": earlier.ordered_removals(), "corollary": earlier.mean_removals()},
)
def removals(printed: Any) -> Finding:
    theorem, corollary = earlier.removals(printed["theorem"]), earlier.removals_on_average(printed["corollary"])
    return combined({"theorem": theorem, "corollary": corollary})


def _needs_nbu(proof: ScriptedProof, later_is_shorter: list[Move]) -> ScriptedProof:
    """Conclude NBU from moves that show it for 0 < z <= y."""
    (inequality,) = NBU.args[2:]
    new = proof.show(for_all([y, z], inequality, where=eq(z, 0)), "No unit fails at once.")
    ordered = proof.show(
        for_all([y, z], inequality, where=le(z, y)),
        "Take n = 1, a planned replacement at y, and t = y + z.",
        case(gt(z, 0), *later_is_shorter, otherwise=[at(new, y, z)]),
    )
    proof.show(NBU, "The inequality is symmetric.", case(le(z, y), at(ordered, y, z), otherwise=[at(ordered, z, y)]))
    return proof


def _periodic_plan(printed: Any, safer: ScriptedProof, planned: Failures) -> Finding:
    """Age and block replacement have the same first failure, and so the same converse."""
    order = for_all([n, t, T], printed["NBU"])
    first = for_all([t, T], [eq(q.P(1, t), F(t)), eq(planned.tail.subs(n, 1), 1 - G(t, T))])
    moves = [at(order, 1, y + z, y), at(first, y + z, y), *second_interval(y + z, y)]
    proofs = {
        "if": fewer_failures(safer, _UNPLANNED, planned, printed["NBU"]),
        "only if": _needs_nbu(begin(order, STARTS_NEW, first, FIRST, LATER), moves),
    }
    return theorem(proofs, READING)


@paper.claim(
    "theorem-4.4",
    "Age replacement lowers the failures stochastically, for all t and T, exactly if the law is NBU.",
    printed=lambda: {"NBU": ge(q.P(n, t), q.P_A_failures(n, t, T))},
)
def age_helps(printed: Any) -> Finding:
    return _periodic_plan(printed, waits.age_is_safer(), Failures(q.P_A_failures(n, t, T), by_age(T), W_2))


def _needs_ifr(inequality: Statement) -> ScriptedProof:
    """The argument that the paper gives for block replacement, after (3)."""
    order, first = for_all([n, t, T, d], inequality), for_all([t, T], eq(q.P_A_failures(1, t, T), 1 - G(t, T)))
    proof, time = begin(order, first, FIRST, LATER), a + b + d

    def against(shorter: sp.Expr) -> list[Move]:
        tails = (move for each in (shorter, b + d) for move in (at(first, time, each), *second_interval(time, each)))
        return [at(order, 1, time, shorter, b + d - shorter), *tails]

    same = proof.show(for_all([a, b, d], IFR.args[2], where=eq(d, 0)), "The two sides are the same.")
    proof.show(
        IFR,
        "Take n = 1 and t = a + b + Delta. One interval is b + Delta, and the other the larger of b and a + Delta.",
        case(gt(d, 0), case(gt(d, b - a), *against(a + d), otherwise=against(b)), otherwise=[at(same, a, b, d)]),
    )
    return proof


@paper.claim(
    "age-interval-monotone",
    "The failures under age replacement grow stochastically with T exactly if the law is IFR.",
    printed=lambda: {"IFR": le(q.P_A_failures(n, t, T), q.P_A_failures(n, t, T + d))},
)
def later_is_worse(printed: Any) -> Finding:
    late, early = (Failures(q.P_A_failures(n, t, age), by_age(age), W) for age, W in ((T + d, W_1), (T, W_2)))
    proofs = {
        "if": fewer_failures(waits.earlier_age_is_safer(), late, early, printed["IFR"]),
        "only if": _needs_ifr(printed["IFR"]),
    }
    return theorem(proofs, READING)


@paper.claim(
    "lemma-4.1",
    "One more planned replacement, at any time t_0, lowers the failures stochastically exactly if the law is NBU.",
    printed=lambda: {"NBU": ge(P_1(n, t), P_2(n, t, t_0))},
)
def one_more_helps(printed: Any) -> Finding:
    listed, added = Failures(P_1(n, t), waits.K_1, W_1), Failures(P_2(n, t, t_0), waits.K_2, W_2)
    order = for_all([n, t, t_0], printed["NBU"])
    first = for_all([t, t_0], [eq(P_1(1, t), F(t)), eq(P_2(1, t, t_0), 1 - S(t_0) * S(t - t_0))], where=le(t_0, t))
    proofs = {
        "if": fewer_failures(waits.one_more_is_safer(), listed, added, printed["NBU"]),
        "only if": _needs_nbu(begin(order, STARTS_NEW, first), [at(order, 1, y + z, y), at(first, y + z, y)]),
    }
    reading = (
        f"{READING} The order is claimed for every list whose times grow without bound; the converse uses only lists "
        "that start after t."
    )
    return theorem(proofs, reading)


@paper.claim(
    "theorem-4.5",
    "Block replacement lowers the failures stochastically, for all t and T, exactly if the law is NBU.",
    printed=lambda: {"NBU": ge(q.P(n, t), q.P_B_failures(n, t, T))},
)
def block_helps(printed: Any) -> Finding:
    return _periodic_plan(printed, waits.block_is_safer(), Failures(q.P_B_failures(n, t, T), waits.K_B, W_2))
