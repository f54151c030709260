"""The failures under two plans, drawn from the same uniform numbers and compared path by path."""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from symrep.papers import textbook
from symrep.papers.barlow_proschan.chance import SAMPLE, E, begin, w, y
from symrep.papers.barlow_proschan.notation import n, t
from symrep.symbolic.proofs import eq, for_all, le
from symrep.symbolic.proofs.scripts import ScriptedProof, at, case, termwise
from symrep.symbolic.proofs.statements import Statement

READING = (
    "A chance is an integral over a sample point omega, so the law may have atoms after 0. W is the time of a "
    "failure, u its uniform number, Gbar the survival of Theorem 4.2, and K the chance of no failure between two times "
    "from a new start. The hypotheses define each."
)
_UNIFORM = sp.Function("u", positive=True)(n, w)


def chance(event: Boolean) -> sp.Expr:
    """The measure of the sample points at which an event happens."""
    return E(sp.Piecewise((1, event), (0, True), evaluate=False))


class Failures(NamedTuple):
    """The failures under a plan. They are followed up to t; a later one may be put at any time after t."""

    tail: sp.Expr
    """The chance of n or more by t."""
    unfailed: Callable[..., sp.Expr]
    """The chance of none up to the second time, if the unit is new at the first."""
    time: Callable[..., sp.Expr]
    """When the failure with a given number comes, at a sample point."""

    def definition(self) -> tuple[Statement, ...]:
        """They start at 0 and rise; each is the quantile of its uniform number, given the one before; the tail."""
        now, then = self.time(n, w), self.time(n + 1, w)
        by_y, drawn = le(then, y), le(_UNIFORM, 1 - self.unfailed(now, y))
        window = [le(now, y), le(y, t)]
        return (
            for_all(w, eq(self.time(0, w), 0)),
            for_all([n, w], le(now, then)),
            for_all([n, w, y], drawn, where=[*window, by_y]),
            for_all([n, w, y], by_y, where=[*window, drawn]),
            for_all(n, eq(self.tail, chance(le(now, t)))),
        )


def fewer_failures(safer: ScriptedProof, often: Failures, seldom: Failures, goal: Statement) -> ScriptedProof:
    """Prove `goal`, the order of the two tails, from the lemma that the second plan is the `safer` from any start."""
    starts, _, _, comes, tail = first = often.definition()
    also_starts, rises, came, _, other_tail = second = seldom.definition()
    proof = begin(*first, *second)
    proof.cite(textbook.QUANTILE_DRAWS)
    order = proof.include(safer)
    early, late, following = often.time(n, w), seldom.time(n, w), seldom.time(n + 1, w)
    in_order = for_all(w, le(early, late), where=le(late, t))
    paths = proof.show_by_induction(
        n,
        in_order,
        "In every run, each failure comes no later under the first plan.",
        base=[at(starts, w), at(also_starts, w)],
        step=[
            at(rises, n, w),
            at(in_order, w),
            at(came, n, w, following),
            at(order, early, late, following),
            at(comes, n, w, following),
        ],
    )
    each_run = case(le(late, t), at(paths, n, w), otherwise=[case(le(early, t))])
    proof.show(
        for_all(n, goal),
        "So one event holds the other.",
        at(tail, n),
        at(other_tail, n),
        termwise(SAMPLE, le(chance(le(late, t)), chance(le(early, t))), each_run),
    )
    return proof
