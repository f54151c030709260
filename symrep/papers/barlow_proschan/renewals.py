"""Lemmas on the renewal function, which is taken as the solution of the renewal equation that never falls."""

from collections.abc import Sequence
from functools import cache

import sympy as sp

from symrep.papers import textbook
from symrep.papers.barlow_proschan.ageing import (
    UNIT,
    area_rises,
    area_within_mean,
    failed_against_lived,
    ratio_is_monotone,
    used_against_new,
)
from symrep.papers.barlow_proschan.chance import (
    NIL,
    ONE,
    SAMPLE,
    Curve,
    begin,
    cited,
    finite,
    h,
    onward,
    rising,
    sooner,
    theta,
    u,
    w,
    whether,
    y,
    z,
)
from symrep.papers.barlow_proschan.notation import LASTS, F, M, S, a, area, at_most, b, d, mu, n
from symrep.symbolic.proofs import eq, for_all, ge, le, lt
from symrep.symbolic.proofs.scripts import ScriptedProof, at, case, have, termwise, times
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.symbols import T

X = UNIT.life
RISES = for_all([y, z], le(M(y), M(z)), where=le(y, z))


def _with_first(rest: sp.Expr) -> sp.Expr:
    return 1 + M(rest)


RENEWS = for_all(y, eq(M(y), onward(y, X, _with_first)))


def comparison(
    proof: ScriptedProof,
    sign: int,
    variables: Sequence[sp.Symbol],
    bound: Curve,
    solution: Curve,
    reward: Curve,
    *where: Statement,
) -> Statement:
    """The rule, in `variables` and h, that a bound on a solution holds if one step of its equation keeps it.

    The proof must hold that solution(y) is the mean of reward + solution after the first failure. Both it and the
    bound must be bounded up to h.
    """
    kept = for_all(y, at_most(sign, onward(y, X, lambda rest: reward(rest) + bound(rest)), bound(y)), where=le(y, h))
    rule = for_all([*variables, h], at_most(sign, solution(h), bound(h)), where=[*where, kept])
    return cited(proof, textbook.RENEWAL_SOLUTION, rule)


def _against(sign: int, variables: Sequence[sp.Symbol], bound: Curve) -> tuple[ScriptedProof, Statement, sp.Expr]:
    """A proof about M, its rule of `comparison`, and the bound after one step."""
    proof = begin(ONE, NIL, UNIT.law, RENEWS, RISES)
    rule = comparison(proof, sign, variables, bound, M, lambda _: sp.S.One)
    return proof, rule, onward(y, X, lambda rest: 1 + bound(rest))


@cache
def line_bound(sign: int) -> ScriptedProof:
    """When a straight line lies above M, or below it."""
    slope, level = sp.symbols("c e", real=True)
    proof, rule, stepped = _against(sign, [slope, level], lambda time: slope * time + level)
    exists, left = finite(proof, [slope, level, y], stepped), UNIT.time_left(proof)
    condition = for_all(y, at_most(sign, (1 + level) * F(y), slope * area(y) + level), where=le(y, z))
    parts = (1 + level) * onward(y, X) + slope * onward(y, X, lambda rest: rest)
    one_step = [
        at(condition, y),
        at(exists, slope, level, y),
        at(UNIT.law, y),
        at(left, y),
        termwise(SAMPLE, eq(stepped, parts)),
        times(slope, level),
    ]
    proof.show(
        for_all([slope, level, z], at_most(sign, M(z), slope * z + level), where=condition),
        "Under this condition, one step of the renewal equation keeps the line as a bound.",
        at(rule, slope, level, z, by=one_step),
    )
    return proof


@cache
def mean_rate_bound(sign: int) -> ScriptedProof:
    """Corollary 2.1 (iii)."""
    proof = begin()
    line, lived = proof.include(line_bound(sign)), proof.include(failed_against_lived(sign))
    proof.show(
        for_all(z, at_most(sign, M(z), z / mu)),
        "The line through zero with slope 1/mu meets the condition.",
        at(line, 1 / mu, 0, z, by=[at(lived, y), times(1 / mu)]),
    )
    return proof


@cache
def mean_rate_floor() -> ScriptedProof:
    """Corollary 2.2 (iii)."""
    proof = begin()
    line, lived = proof.include(line_bound(-1)), proof.include(area_within_mean())
    proof.show(
        for_all(z, ge(M(z), z / mu - 1)),
        "The line through -1 with slope 1/mu meets the condition.",
        at(line, 1 / mu, -1, z, by=[at(lived, y), times(1 / mu)]),
    )
    return proof


@cache
def general_bound() -> ScriptedProof:
    """Theorem 2.4 (i)."""
    proof, slope = begin(LASTS), 1 / area(T)
    line, rises, within = (proof.include(lemma) for lemma in (line_bound(-1), area_rises(), area_within_mean()))
    proof.show(
        ge(M(T), T * slope - 1),
        "Up to T, the line through -1 with this slope meets the condition.",
        at(line, slope, -1, T, by=[at(rises, y, T), times(slope)]),
    )
    proof.show(ge(T * slope, T / mu), "", at(within, T), times(T * slope / mu))
    return proof


@cache
def monotone_bound(sign: int) -> ScriptedProof:
    """Theorem 2.4 (ii)."""
    proof, slope = begin(LASTS), F(T) / area(T)
    line, ratio = proof.include(line_bound(sign)), proof.include(ratio_is_monotone(sign))
    lived = proof.include(failed_against_lived(sign))
    proof.show(
        at_most(sign, M(T), T * slope),
        "Up to T, the line through zero with this slope meets the condition.",
        at(line, slope, 0, T, by=[at(ratio, y, T), times(1 / area(T))]),
    )
    proof.show(at_most(sign, T * slope, T / mu), "", at(lived, T), times(T / (area(T) * mu)))
    return proof


@cache
def superadditive(sign: int) -> ScriptedProof:
    """Corollary 2.1 (iv)."""
    proof, rule, stepped = _against(sign, [d], lambda time: M(time + d) - M(d))
    used = proof.include(used_against_new(sign))

    def outlives(age: sp.Expr) -> sp.Expr:
        return 1 - theta(age - X)

    def if_used(age: sp.Expr, time: sp.Expr, value: Curve = lambda _: sp.S.One) -> sp.Expr:
        return onward(time, X - age, value, outlives(age))

    exists = finite(proof, [u, y], if_used(u, y), onward(y, X, weight=S(u)))
    premise, order = sooner(proof, sign, [u], _with_first, late=X, early=X - u, weights=(S(u), outlives(u)))
    fails_sooner = [
        at(exists, u, y),
        *(at(UNIT.law, time) for time in (u, y, u + y)),
        termwise(SAMPLE, eq(if_used(u, y), onward(u + y, X) - onward(u, X)), whether(u - X, at(ONE, u + y - X))),
        termwise(SAMPLE, eq(onward(y, X, weight=S(u)), S(u) * onward(y, X))),
        at(used, u, y),
        times(S(u)),
    ]
    more = proof.show(
        for_all([u, h], at_most(sign, S(u) * M(h), if_used(u, h, _with_first))),
        "A unit of age u fails sooner (later) than a new one, so more (fewer) renewals follow within h.",
        have(rising(_with_first, h), at(RISES, y, z)),
        have(premise, *fails_sooner),
        at(order, u, h),
        at(RENEWS, h),
        termwise(SAMPLE, eq(onward(h, X, _with_first, S(u)), S(u) * onward(h, X, _with_first))),
        times(S(u)),
    )
    exists = finite(proof, [d, y], stepped)
    by_first_failure = stepped + M(d) * onward(y, X) + if_used(y, d, _with_first)
    one_step = [
        at(exists, d, y),
        at(more, y, d),
        at(UNIT.law, y),
        at(RENEWS, y + d),
        termwise(SAMPLE, eq(onward(y + d, X, _with_first), by_first_failure), whether(y - X, at(ONE, y + d - X))),
        times(M(d)),
    ]
    proof.show(
        for_all([z, d], at_most(sign, M(z) + M(d), M(z + d))),
        "So one step of the renewal equation keeps M(y + Delta) - M(Delta) as a bound on M(y).",
        at(rule, d, z, by=one_step),
    )
    return proof


@cache
def nearly_subadditive() -> ScriptedProof:
    """One more than M is subadditive, for every law."""
    proof, rule, stepped = _against(-1, [d], lambda time: M(time + d) - M(d) - 1)
    exists = finite(proof, [d, y], stepped)
    cases = whether(y - X, at(ONE, y + d - X), otherwise=[whether(y + d - X, at(RISES, y + d - X, d))])
    one_step = [
        at(exists, d, y),
        at(RENEWS, y + d),
        termwise(SAMPLE, ge(stepped, onward(y + d, X, _with_first) - M(d) - 1), cases),
    ]
    proof.show(
        for_all([z, d], ge(M(z) + M(d) + 1, M(z + d))),
        "A first failure after y leaves at most Delta. So one step keeps M(y + Delta) - M(Delta) - 1 below M(y).",
        at(rule, d, z, by=one_step),
    )
    return proof


@cache
def equal_parts(sign: int) -> ScriptedProof:
    """M over n + 1 equal parts: under IFR or DFR, or with sign 0 for every law."""
    proof, extra = begin(), 0 if sign else 1
    two = proof.include(superadditive(sign) if sign else nearly_subadditive())
    bound = for_all(u, at_most(sign, (n + 1) * M(u) + n * extra, M((n + 1) * u)))
    proof.show_by_induction(n, bound, "Add one part at a time.", base=[], step=[at(bound, u), at(two, (n + 1) * u, u)])
    return proof


@cache
def certain_life() -> ScriptedProof:
    """A life of exactly 1 is IFR, and has one renewal at each time from 1 to below 2."""
    certain = for_all(w, eq(X, 1))
    proof = begin(ONE, NIL, certain, UNIT.law, RENEWS)
    survival = proof.show(
        for_all(y, eq(S(y), 1 - theta(y - 1))),
        "The survival drops from 1 to 0 at 1.",
        at(UNIT.law, y),
        termwise(SAMPLE, eq(onward(y, X), theta(y - 1)), at(certain, w)),
    )
    alive = proof.show(for_all(y, eq(S(y), 1), where=lt(y, 1)), "", at(survival, y), at(NIL, y - 1))
    dead = proof.show(for_all(y, eq(S(y), 0), where=ge(y, 1)), "", at(survival, y), at(ONE, y - 1))
    all_alive = [at(alive, age) for age in (a, b, a + d, b + d)]
    proof.show(UNIT.rate(1), "So the law is IFR.", case(ge(b + d, 1), at(dead, b + d), otherwise=all_alive))
    recurs = proof.show(
        for_all(y, eq(M(y), theta(y - 1) * (1 + M(y - 1)))),
        "The renewal equation of this law.",
        at(RENEWS, y),
        termwise(SAMPLE, eq(onward(y, X, _with_first), theta(y - 1) * (1 + M(y - 1))), at(certain, w)),
    )
    proof.show(
        for_all(y, eq(M(y), 1), where=[ge(y, 1), lt(y, 2)]),
        "Use it twice.",
        *(at(ONE, y - 1), at(NIL, y - 2), at(recurs, y), at(recurs, y - 1)),
    )
    return proof
