"""Lemmas on the chance that no unit fails for a while, under each plan. No density is needed."""

from collections.abc import Callable, Sequence
from functools import cache

import sympy as sp

from symrep.papers.barlow_proschan.ageing import UNIT, used_against_new
from symrep.papers.barlow_proschan.chance import at_every_time, begin, multiples, next_multiple, y, z
from symrep.papers.barlow_proschan.notation import FALLS, S, a, b, d, in_notation, n
from symrep.policies.counts import model
from symrep.symbolic.proofs import eq, for_all, ge, gt, le
from symrep.symbolic.proofs.scripts import Move, ScriptedProof, at, case, have, times
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.symbols import T

Curve = Callable[[sp.Expr], sp.Expr]

U = sp.Symbol("U", positive=True)
G = sp.Function("Gbar", nonnegative=True)
"""The survival of the wait for a failure, given the interval: that of Theorem 4.2."""

NBU = for_all([y, z], le(S(y + z), S(y) * S(z)))
IFR = UNIT.rate(1)
AT_MOST_ONE = for_all(y, le(S(y), 1))
FIRST = for_all([y, U], eq(G(y, U), in_notation(model.unfailed(sp.S.Zero, y))), where=le(y, U))
LATER = for_all([y, U], eq(G(U + y, U), in_notation(model.unfailed(sp.S.One, y)).subs(T, U).subs(S(y), G(y, U))))


def interval_by_interval(
    proof: ScriptedProof,
    length: sp.Expr,
    claim: Statement,
    reason: str,
    *,
    first: Sequence[Move],
    later: Sequence[Move],
) -> Statement:
    """Prove a claim for all y. The moves `first` are for y up to `length`; `later` have the claim at y - length."""
    so_far = for_all(y, claim, where=le(y, n * length))
    step = case(le(y, length), *first, otherwise=[at(so_far, y - length), *later])
    return at_every_time(proof, proof.show_by_induction(n, so_far, reason, base=first, step=[step]), length)


def _outlasts(proof: ScriptedProof, other: Curve, early: Sequence[Move], renewed: Move) -> None:
    """G(y, T) is at least a survival that is at most S up to T (by `early`), and gains by a new start at T."""
    interval_by_interval(
        proof,
        T,
        le(other(y), G(y, T)),
        "Each planned replacement keeps the order.",
        first=[at(FIRST, y, T), *early],
        later=[at(LATER, y - T, T), renewed, times(S(T))],
    )


@cache
def planned_wait_is_longer() -> ScriptedProof:
    """Under NBU, the wait for a failure is stochastically longer than a lifetime."""
    proof = begin(NBU, FIRST, LATER)
    _outlasts(proof, S, [], at(NBU, T, y - T))
    return proof


@cache
def wait_falls_with_interval() -> ScriptedProof:
    """Under IFR, the wait for a failure is stochastically shorter if the interval is longer."""
    proof, longer = begin(FIRST, LATER), T + d
    proof.include(used_against_new(1))
    over = y + T - longer
    renewed = interval_by_interval(
        proof,
        longer,
        le(G(y + T, longer), S(T) * G(y, longer)),
        "A new unit at y is the likelier to last T more, whether or not a planned replacement falls in between.",
        first=[
            at(FIRST, y, longer),
            case(
                le(y + T, longer),
                at(FIRST, y + T, longer),
                at(NBU, y, T),
                otherwise=[at(LATER, over, longer), at(FIRST, over, longer), at(IFR, over, y, longer - y)],
            ),
            times(S(T), S(longer)),
        ],
        later=[at(LATER, over, longer), at(LATER, y - longer, longer), times(S(T), S(longer))],
    )
    _outlasts(proof, lambda time: G(time, longer), [at(FIRST, y, longer)], at(renewed, y - T))
    return proof


def second_interval(time: sp.Expr, interval: sp.Expr) -> list[Move]:
    """Work out G at a time between the first planned replacement and the second."""
    return [at(LATER, time - interval, interval), at(FIRST, time - interval, interval), times(S(interval))]


K_B = sp.Function("K_B", nonnegative=True)
"""The chance of no failure up to the second time under block replacement, if the unit is new at the first."""
_NEXT = next_multiple(b)
BEFORE_BLOCK = for_all([b, y], eq(K_B(b, y), S(y - b)), where=[le(b, y), le(y, _NEXT)])
AFTER_BLOCK = for_all([b, y], eq(K_B(b, y), S(_NEXT - b) * G(y - _NEXT, T)), where=gt(y, _NEXT))


def safer(often: Callable[..., sp.Expr], seldom: Callable[..., sp.Expr]) -> Statement:
    """No failure up to y is likelier under the second plan, from a start that is no earlier."""
    return for_all([a, b, y], le(often(a, y), seldom(b, y)), where=[le(a, b), le(b, y)])


def unplanned(start: sp.Expr, end: sp.Expr) -> sp.Expr:
    """The chance of no failure in between with no plan."""
    return S(end - start)


def by_age(interval: sp.Expr) -> Callable[..., sp.Expr]:
    """The same under age replacement."""
    return lambda start, end: G(end - start, interval)


@cache
def age_is_safer() -> ScriptedProof:
    """Age replacement against no plan, under NBU."""
    proof = begin(FALLS)
    longer = proof.include(planned_wait_is_longer())
    proof.show(safer(unplanned, by_age(T)), "The survival falls.", at(FALLS, y - b, y - a), at(longer, y - b))
    return proof


@cache
def earlier_age_is_safer() -> ScriptedProof:
    """Age replacement against that with a longer interval, under IFR."""
    falls = for_all([y, z], ge(G(y, T + d), G(z, T + d)), where=le(y, z))
    proof = begin(falls)
    longer = proof.include(wait_falls_with_interval())
    proof.show(safer(by_age(T + d), by_age(T)), "A survival falls.", at(falls, y - b, y - a), at(longer, y - b))
    return proof


@cache
def block_is_safer() -> ScriptedProof:
    """Block replacement against no plan, under NBU."""
    proof = begin(FALLS, BEFORE_BLOCK, AFTER_BLOCK)
    longer, covered = proof.include(planned_wait_is_longer()), proof.include(multiples())
    beyond = [at(AFTER_BLOCK, b, y), at(NBU, _NEXT - b, y - _NEXT), at(longer, y - _NEXT), times(S(_NEXT - b))]
    proof.show(
        safer(unplanned, K_B),
        "Split the wait at the first planned time.",
        at(FALLS, y - b, y - a),
        at(covered, b),
        case(le(y, _NEXT), at(BEFORE_BLOCK, b, y), otherwise=beyond),
    )
    return proof


t_0 = sp.Symbol("t_0", positive=True)
K_1, K_2, last, following = (sp.Function(name, nonnegative=True) for name in ("K_1", "K_2", "last", "next"))
"""As `K_B`, under a list of times and with t_0 added; the times of the list (or 0) on either side of a time."""


def _starts_anew(chance: Callable[..., sp.Expr], time: sp.Expr, variables: list[sp.Symbol]) -> Statement:
    return for_all(variables, eq(chance(a, y), K_1(a, time) * K_1(time, y)), where=[le(a, time), le(time, y)])


_AROUND = for_all(b, [le(last(b), b), le(b, following(b))])
_BETWEEN = for_all([b, a, y], eq(K_1(a, y), S(y - a)), where=[le(last(b), a), le(a, y), le(y, following(b))])
_AT_LAST, _AT_NEXT = (_starts_anew(K_1, time(b), [b, a, y]) for time in (last, following))
_CHANCE = for_all([a, y], le(K_1(a, y), 1), where=le(a, y))
_ADDED = _starts_anew(K_2, t_0, [a, y])
_BEFORE, _AFTER = (for_all([a, y], eq(K_2(a, y), K_1(a, y)), where=gt(*ends)) for ends in ((t_0, y), (a, t_0)))


@cache
def one_more_is_safer() -> ScriptedProof:
    """A list of times with t_0 added against the list alone, under NBU."""
    proof = begin(NBU, _AROUND, _BETWEEN, _AT_LAST, _AT_NEXT, _CHANCE, _ADDED, _BEFORE, _AFTER)
    start, end, gains = last(b), following(b), le(K_1(a, y), K_1(a, b) * K_1(b, y))
    beyond = [
        *(move for age in (a, b) for move in (at(_AT_NEXT, b, age, y), at(_BETWEEN, b, age, end))),
        at(NBU, b - a, end - b),
        have(le(K_1(a, end), K_1(a, b) * K_1(b, end)), times(K_1(a, b), S(end - b))),
        times(K_1(a, b), K_1(end, y)),
    ]
    within = [at(_BETWEEN, b, a, y), at(_BETWEEN, b, b, y), at(NBU, b - a, y - b), times(K_1(a, b), S(y - b))]
    near = proof.show(
        for_all([a, b, y], gains, where=[le(start, a), le(a, b), le(b, y)]),
        "A new start at b helps, by NBU, if no planned time lies between a and b.",
        at(_AROUND, b),
        at(_BETWEEN, b, a, b),
        case(le(y, end), *within, otherwise=beyond),
    )
    earlier = [at(near, start, b, y), at(_AT_LAST, b, a, y), at(_AT_LAST, b, a, b), times(K_1(a, start), K_1(b, y))]
    helps = proof.show(
        for_all([a, b, y], gains, where=[le(a, b), le(b, y)]),
        "If one does, start from the last of them.",
        at(_AROUND, b),
        case(le(start, a), at(near, a, b, y), otherwise=earlier),
    )
    proof.show(
        safer(K_1, K_2),
        "Start anew at b, and again at t_0 if that lies between b and y.",
        have(le(K_1(a, y), K_1(b, y)), at(helps, a, b, y), at(_CHANCE, a, b), times(K_1(b, y))),
        case(
            gt(t_0, y),
            at(_BEFORE, b, y),
            otherwise=[case(gt(b, t_0), at(_AFTER, b, y), otherwise=[at(_ADDED, b, y), at(helps, b, t_0, y)])],
        ),
    )
    return proof
