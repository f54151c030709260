"""Lemmas on the laws of counts: removals path by path, and failures by the wait for the first."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import sympy as sp

from symrep.papers.barlow_proschan import quantities as q
from symrep.papers.barlow_proschan.ageing import UNIT, used_against_new
from symrep.papers.barlow_proschan.chance import (
    NIL,
    ONE,
    SAMPLE,
    Curve,
    at_every_time,
    begin,
    h,
    multiples,
    next_multiple,
    onward,
    rising,
    sooner,
    w,
    whether,
    y,
    z,
)
from symrep.papers.barlow_proschan.notation import M, S, at_most, n, named, run, t
from symrep.symbolic.proofs import eq, for_all, ge, le, lt
from symrep.symbolic.proofs.scripts import Move, ScriptedProof, at, case, have, termwise, times
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.symbols import T

Tail = Callable[[sp.Expr, sp.Expr], sp.Expr]
"""The chance of at least so many events by a time."""

lead = sp.Symbol("ell", positive=True)
L = named("L", "the life of unit number n, counted from 0")
W = named("W", "the wait for a failure if the first planned replacement is ell ahead and the others T apart")
H = named("H", "the survival of the wait W")
_P_B = named("Q_B", "the chance of n or more failures under block replacement, with its next time ell ahead")
_AHEAD, _SOON = le(lead, T), le(y, t)


def _in_the_run(removal: Callable[..., sp.Expr]) -> Curve:
    return lambda number: removal(number, run, T)


@cache
def removal_times() -> ScriptedProof:
    """On common lives, each removal is last with no plan and first under block replacement."""
    free, aged, blocked = map(_in_the_run, (q.R, q.R_A, q.R_B))
    life = L(n, run)
    starts = for_all(run, [eq(time(0), 0) for time in (free, aged, blocked)])
    follows = for_all(
        [n, run],
        [
            eq(free(n + 1), free(n) + life),
            eq(aged(n + 1), aged(n) + sp.Min(life, T)),
            eq(blocked(n + 1), sp.Min(blocked(n) + life, next_multiple(blocked(n)))),
        ],
    )
    proof = begin(starts, follows)
    within_T = proof.include(multiples())
    ordered = for_all(run, [ge(free(n), aged(n)), ge(aged(n), blocked(n))])
    cases = [case(le(life, T)), case(le(blocked(n) + life, next_multiple(blocked(n))))]
    proof.show_by_induction(
        n,
        ordered,
        "A unit serves its whole life, or at most T, or at most the time to the next multiple of T.",
        base=[at(starts, run)],
        step=[*cases, at(ordered, run), at(follows, n, run), at(within_T, blocked(n))],
    )
    return proof


@cache
def removal_laws() -> ScriptedProof:
    """Theorem 2.2."""
    tails = [q.P(n, y), q.P_A(n, y, T), q.P_B(n, y, T)]
    removals = [R(n, w, T) for R in (q.R, q.R_A, q.R_B)]
    defined = for_all([n, y], [eq(tail, onward(y, time)) for tail, time in zip(tails, removals, strict=True)])
    proof = begin(ONE, NIL, defined)
    paths = proof.include(removal_times())

    def by_y(later: sp.Expr, earlier: sp.Expr) -> Move:
        cases = whether(y - later, at(ONE, y - earlier))
        return termwise(SAMPLE, le(onward(y, later), onward(y, earlier)), at(paths, n, w), cases)

    proof.show(
        for_all([n, y], [le(*tails[:2]), le(*tails[1:])]),
        "There are n removals by y if the n-th has come.",
        at(defined, n, y),
        by_y(*removals[:2]),
        by_y(*removals[1:]),
    )
    return proof


def _ordered_means(sign: int, laws: ScriptedProof, tails: list[sp.Expr], means: list[sp.Expr]) -> ScriptedProof:
    """Each of three means is the sum over n of a tail at t, and `laws` orders the tails at each n and time."""
    sums = [sp.Sum(tail, (n, 1, sp.oo)) for tail in tails]
    proof = begin(*map(eq, means, sums))
    rule = proof.include(laws)
    for first in (0, 1):
        order = termwise((n, 1, sp.oo), at_most(sign, *sums[first : first + 2]), at(rule, n, t))
        proof.show(at_most(sign, *means[first : first + 2]), "Sum over n.", order)
    return proof


@dataclass(frozen=True)
class RenewalCounts:
    """A count up to the horizon t that starts afresh at each event, after a `wait`."""

    tail: Tail
    wait: sp.Expr

    def after(self, wait: sp.Expr, time: sp.Expr) -> sp.Expr:
        """The chance of n + 1 events by a time, if the first comes after this wait."""
        return onward(time, wait, lambda rest: self.tail(n, rest))

    @property
    def certain(self) -> Statement:
        """No events or more."""
        return for_all(y, eq(self.tail(sp.S.Zero, y), 1))

    @property
    def recurs(self) -> Statement:
        """The convolution with the law of the wait."""
        return for_all([n, y], eq(self.tail(n + 1, y), self.after(self.wait, y)), where=_SOON)


UNPLANNED = RenewalCounts(q.P, UNIT.life)
_AGED = RenewalCounts(lambda number, time: q.P_A_failures(number, time, T), W(T, w))


@cache
def _tail_rises(count: RenewalCounts) -> ScriptedProof:
    proof, rises = begin(ONE, NIL, count.certain, count.recurs), rising(lambda time: count.tail(n, time), t)
    early, late = y - count.wait, z - count.wait
    cases = whether(early, at(ONE, late), at(rises, early, late), otherwise=[whether(late, at(rises, late, late))])
    means = [count.after(count.wait, time) for time in (y, z)]
    proof.show_by_induction(
        n,
        rises,
        "The chance of n events grows with the time.",
        base=[at(count.certain, y), at(count.certain, z)],
        step=[
            at(count.recurs, n, y),
            at(count.recurs, n, z),
            termwise(SAMPLE, ge(means[0], 0), cases),
            termwise(SAMPLE, le(*means), cases),
        ],
    )
    return proof


def first_event(
    proof: ScriptedProof, sign: int, count: RenewalCounts, wait: sp.Expr, variables: list[sp.Symbol], *by: Move
) -> Statement:
    """The rule that a count has fewer events if its first comes after a stochastically longer `wait`, or the reverse.

    The moves `by` order the two waits' distribution functions at y. The rule is in `variables`, n and h.
    """
    rises = proof.include(_tail_rises(count))
    premise, order = sooner(proof, sign, [*variables, n], lambda rest: count.tail(n, rest), late=wait, early=count.wait)
    return proof.show(
        for_all(
            [*variables, n, h],
            at_most(sign, count.after(wait, h), count.after(count.wait, h)),
            where=[le(h, t), *(le(variable, T) for variable in variables)],
        ),
        "The later the first event, the less likely are n more.",
        have(rising(lambda rest: count.tail(n, rest), h), at(rises, n, y, z)),
        have(premise, *by),
        at(order, *variables, n, h),
    )


_BEFORE = for_all([lead, y], eq(H(lead, y), S(y)), where=lt(y, lead))
_AFTER = for_all([lead, y], eq(H(lead, y), S(lead) * H(T, y - lead)), where=ge(y, lead))
_WAIT = for_all([lead, y], eq(onward(y, W(lead, w)), 1 - H(lead, y)), where=_SOON)


@cache
def _planned_against_free(sign: int) -> ScriptedProof:
    proof = begin(_BEFORE, _AFTER)
    used = proof.include(used_against_new(sign))
    claim = for_all(y, at_most(sign, S(y), H(T, y)), where=lt(y, n * T))
    later = [at(_AFTER, T, y), at(claim, y - T), at(used, T, y - T), times(S(T))]
    step = case(ge(y, T), *later, otherwise=[at(_BEFORE, T, y)])
    reason = "Age replacement lengthens (shortens) the wait for a failure."
    at_every_time(proof, proof.show_by_induction(n, claim, reason, base=[], step=[step]))
    return proof


@cache
def _early_against_planned(sign: int) -> ScriptedProof:
    proof = begin(_BEFORE, _AFTER)
    used = proof.include(used_against_new(sign))
    claim = for_all([lead, y], at_most(sign, H(T, y), H(lead, y)), where=[_AHEAD, lt(y, n * T)])
    rest = y - lead
    neither = [at(_BEFORE, T, y), at(_BEFORE, T, rest), at(used, lead, rest)]
    one = [at(_BEFORE, T, y - T), at(_BEFORE, T, rest), at(UNIT.rate(sign), y - T, lead, T - lead)]
    both = [at(_AFTER, T, rest), at(claim, lead, y - T), at(_AFTER, lead, y - T)]
    passed_T = case(ge(y, T), at(_AFTER, T, y), case(ge(rest, T), *both, otherwise=one), otherwise=neither)
    too_soon = [at(_BEFORE, T, y), at(_BEFORE, lead, y)]
    step = case(ge(rest, 0), at(_AFTER, lead, y), passed_T, times(S(T), S(lead)), otherwise=too_soon)
    reason = "A first planned replacement before T lengthens (shortens) it further."
    at_every_time(proof, proof.show_by_induction(n, claim, reason, base=[], step=[step]))
    return proof


@cache
def _aged_against_free(sign: int) -> ScriptedProof:
    proof = begin(UNIT.law, _WAIT, _AGED.certain, _AGED.recurs)
    longer, wait = proof.include(_planned_against_free(sign)), _AGED.wait
    fewer = first_event(proof, sign, UNPLANNED, wait, [], at(UNIT.law, y), at(_WAIT, T, y), at(longer, y))
    claim = for_all(y, at_most(sign, _AGED.tail(n, y), q.P(n, y)), where=_SOON)
    afterwards = at_most(sign, _AGED.after(wait, y), UNPLANNED.after(wait, y))
    proof.show_by_induction(
        n,
        claim,
        "Condition on the first failure.",
        base=[at(_AGED.certain, y), at(UNPLANNED.certain, y)],
        step=[
            at(_AGED.recurs, n, y),
            at(UNPLANNED.recurs, n, y),
            at(fewer, n, y),
            termwise(SAMPLE, afterwards, whether(y - wait, at(claim, y - wait))),
        ],
    )
    return proof


@cache
def failure_laws(sign: int) -> ScriptedProof:
    """Theorem 2.1. The block plan's count depends on the lead to its next planned time, which starts at T."""
    wait = W(lead, w)
    next_lead = next_multiple(wait - lead) - (wait - lead)
    onwards = onward(y, wait, lambda rest: _P_B(n, next_lead, rest))
    certain = for_all([lead, y], eq(_P_B(0, lead, y), 1))
    recurs = for_all([n, lead, y], eq(_P_B(n + 1, lead, y), onwards), where=[_AHEAD, _SOON])
    blocked = for_all([n, y], eq(q.P_B_failures(n, y, T), _P_B(n, T, y)))
    proof = begin(certain, recurs, blocked)
    unplanned, within_T = proof.include(_aged_against_free(sign)), proof.include(multiples())
    longer = proof.include(_early_against_planned(sign))
    fewer = first_event(proof, sign, _AGED, wait, [lead], at(_WAIT, lead, y), at(_WAIT, T, y), at(longer, lead, y))
    claim = for_all([lead, y], at_most(sign, _P_B(n, lead, y), _AGED.tail(n, y)), where=[_AHEAD, _SOON])
    cases = whether(y - wait, at(within_T, wait - lead), at(claim, next_lead, y - wait))
    any_lead = proof.show_by_induction(
        n,
        claim,
        "Condition on the first failure. Whatever lead it leaves is at most T.",
        base=[at(certain, lead, y), at(_AGED.certain, y)],
        step=[
            at(recurs, n, lead, y),
            at(_AGED.recurs, n, y),
            at(fewer, lead, n, y),
            termwise(SAMPLE, at_most(sign, onwards, _AGED.after(wait, y)), cases),
        ],
    )
    orders = [at_most(-sign, q.P(n, y), _AGED.tail(n, y)), at_most(-sign, _AGED.tail(n, y), q.P_B_failures(n, y, T))]
    moves = [at(unplanned, n, y), at(any_lead, n, T, y), at(blocked, n, y)]
    proof.show(for_all([n, y], orders, where=_SOON), "Both together.", *moves)
    return proof


@cache
def mean_failures(sign: int) -> ScriptedProof:
    """Corollary 2.1 (i)."""
    tails = [q.P(n, t), q.P_A_failures(n, t, T), q.P_B_failures(n, t, T)]
    return _ordered_means(-sign, failure_laws(sign), tails, [M(t), q.E_A_failures(t, T), q.E_B_failures(t, T)])


@cache
def mean_removals() -> ScriptedProof:
    """Corollary 2.2 (i)."""
    tails = [q.P(n, t), q.P_A(n, t, T), q.P_B(n, t, T)]
    return _ordered_means(1, removal_laws(), tails, [M(t), q.E_A(t, T), q.E_B(t, T)])
