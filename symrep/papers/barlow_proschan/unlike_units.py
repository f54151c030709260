"""Theorem 5.1: unit number i has a law of its own, and M_i counts the renewals from a start with that unit."""

from functools import cache

import sympy as sp

from symrep.papers import textbook
from symrep.papers.barlow_proschan.ageing import Unit, failed_against_lived, used_against_new
from symrep.papers.barlow_proschan.chance import (
    NIL,
    ONE,
    SAMPLE,
    E,
    at_every_time,
    begin,
    cited,
    finite,
    onward,
    rising,
    theta,
    u,
    w,
    whether,
    y,
    z,
)
from symrep.papers.barlow_proschan.notation import a, at_most, mu, n, named
from symrep.symbolic.proofs import eq, for_all, ge, gt, le, lt
from symrep.symbolic.proofs.scripts import (
    Move,
    ScriptedProof,
    at,
    case,
    have,
    in_the_limit,
    shift,
    split,
    termwise,
    times,
)
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.symbols import x

i = sp.Symbol("i", integer=True, positive=True)
UNIT = Unit((i,))
S, X = UNIT.S, UNIT.life
M = named("M_i", "the mean number of renewals from a start with unit i")
_V = named("V", "the mean number of the first n units from unit i on that are put to use by a time")
_ODD = named("x_0", "an age at which the law of unit i is not the exponential")(i)
_PARTLY = named("x_1", "an age that unit i may or may not outlive")(i)

_LIVED = UNIT.area(sp.S.Zero, y)
_FAILED, _LEFT = onward(y, X), onward(y, X, lambda rest: rest)
_NEXT = onward(y, X, lambda rest: 1 + M(i + 1, rest))
_RENEWS = for_all([i, y], eq(M(i, y), _NEXT))
_STEP = mu / 3


def _margin(sign: int) -> sp.Expr:
    """By how much the next unit's M misses the line, in the time that the first leaves it."""
    return theta(y - X) * sign * ((y - X) / mu - M(i + 1, y - X))


@cache
def _weak_bound(sign: int) -> ScriptedProof:
    def after(number: sp.Expr) -> sp.Expr:
        return onward(y, X, lambda rest: _V(number, i + 1, rest))

    def padded(now: sp.Expr, following: sp.Expr) -> sp.Expr:
        """Under DFR a partial sum reaches the line only with a multiple of its next term, which tends to zero."""
        return now if sign > 0 else now + (z / mu + 1) * (following - now)

    none, recurs = for_all([i, y], eq(_V(0, i, y), 0)), for_all([n, i, y], eq(_V(n + 1, i, y), 1 + after(n)))
    tends = for_all([i, y], eq(sp.Limit(_V(n, i, y), n, sp.oo), 1 + M(i, y)))
    proof = begin(ONE, NIL, UNIT.law, none, recurs, tends)
    lived, left = proof.include(failed_against_lived(sign, UNIT)), UNIT.time_left(proof)
    bound = at_most(sign, padded(_V(n, i, y), _V(n + 1, i, y)), y / mu + 1)
    claim, factors = for_all([i, y, z], bound, where=le(y, z)), times(1 / mu, z / mu)
    averaged = at_most(sign, padded(after(n), after(n + 1)), _LEFT / mu + _FAILED)
    partial = proof.show_by_induction(
        n,
        claim,
        "Condition on the first failure, and use (4.1) for the first unit.",
        base=[
            at(none, i, y),
            at(recurs, 0, i, y),
            termwise(SAMPLE, eq(after(sp.S.Zero), 0), whether(y - X, at(none, i + 1, y - X))),
            factors,
        ],
        step=[
            at(recurs, n, i, y),
            at(recurs, n + 1, i, y),
            *(at(rule, i, y) for rule in (UNIT.law, left, lived)),
            termwise(SAMPLE, averaged, whether(y - X, at(claim, i + 1, y - X, z))),
            factors,
        ],
    )
    proof.show(
        for_all([i, z], at_most(sign, M(i, z), z / mu)),
        "Let n grow.",
        at(tends, i, z),
        in_the_limit(n, bound.func(*(side.xreplace({y: z}) for side in bound.args)), at(partial, n, i, z, z)),
    )
    return proof


@cache
def _strict_while_alive(sign: int) -> ScriptedProof:
    """(4.1) is strict at each positive age that a unit can reach."""
    unlike = for_all(i, sp.Ne(S(_ODD), sp.exp(-_ODD / mu), evaluate=False))
    proof = begin(unlike, UNIT.mean)
    used = proof.include(used_against_new(sign, UNIT))
    whole, later = UNIT.area(sp.S.Zero, sp.oo), sp.Integral(S(y + x), (x, 0, sp.oo))
    ordered, equal = for_all(u, at_most(sign, S(y + u), S(y) * S(u))), for_all(u, eq(S(y + u), S(y) * S(u)))
    vanishes = for_all([i, y], equal, where=[ordered, eq(later, S(y) * whole)])
    forgets = for_all([a, z], eq(S(a + z), S(a) * S(z)), where=le(a, y))
    exponential = for_all([i, y], for_all(u, eq(S(u), sp.exp(-u / mu))), where=[gt(y, 0), forgets])
    cited(proof, textbook.VANISHING_INTEGRAL, vanishes)
    cited(proof, textbook.LACK_OF_MEMORY, exponential)
    squeezed = [at(used, i, a, z), at(UNIT.rate(sign), i, a, y, z), at(equal, z), times(S(a) / S(y), 1 / S(y))]
    if_equal = [
        termwise((x, 0, sp.oo), at_most(sign, later, S(y) * whole), at(used, i, y, x)),
        have(eq(later, S(y) * whole), times(S(y))),
        have(ordered, at(used, i, y, u)),
        at(vanishes, i, y),
        have(forgets, *squeezed),
        at(exponential, i, y, _ODD),
        at(unlike, i),
    ]
    proof.show(
        for_all([i, y], at_most(sign, mu * (1 - S(y)), _LIVED, strictly=True), where=[gt(y, 0), gt(S(y), 0)]),
        "Else a unit of age y is as good as new; so is each younger one, and the law is exponential.",
        at(UNIT.mean, i),
        split(whole, y),
        shift(UNIT.area(y, sp.oo)),
        case(at_most(-sign, mu * (1 - S(y)), _LIVED), *if_equal),
    )
    return proof


@cache
def _shortfall(sign: int) -> ScriptedProof:
    """By how much M misses the line: by the slack in (4.1), and by the mean of the next unit's margin."""
    proof = begin(_RENEWS, for_all([i, u], rising(lambda time: M(i, time), u)))
    proof.include(_weak_bound(sign))
    left, exists = UNIT.time_left(proof), finite(proof, [i, y], E(_margin(sign)))
    proof.show(
        for_all([i, y], eq(y / mu - M(i, y), _LIVED / mu - (1 - S(y)) + sign * E(_margin(sign)))),
        "The renewal equation, taken from the line.",
        *(at(rule, i, y) for rule in (_RENEWS, UNIT.law, left, exists)),
        termwise(SAMPLE, eq(sign * E(_margin(sign)), _LEFT / mu + _FAILED - _NEXT)),
        times(1 / mu),
    )
    return proof


def _after_the_end(proof: ScriptedProof, weak: Statement, claim: Statement) -> list[Move]:
    """For IFR at a y that no unit outlives: the next unit's margin has a positive mean, given `claim` before y."""
    partly, falls = for_all(i, [gt(S(_PARTLY), 0), lt(S(_PARTLY), 1)]), UNIT.always([y, z], ge(S(y), S(z)), le(y, z))
    proof.assume(partly, falls)
    lived, used = proof.include(failed_against_lived(1, UNIT)), proof.include(used_against_new(1, UNIT))
    within = proof.show(
        for_all([i, y], le(mu * (1 - S(y)), y), where=gt(y, 0)),
        "The survival is at most 1.",
        at(lived, i, y),
        at(UNIT.start(1), i),
        termwise((x, 0, y), le(_LIVED, y), at(falls, i, 0, x)),
    )
    margin = _margin(1)
    never_below = for_all(w, ge(margin, 0))
    above = for_all(w, gt(margin, 0), where=[gt(X, _STEP), le(X, z)])
    likely = gt(onward(z, X), onward(_STEP, X))
    rule = for_all([i, y, z], gt(E(margin), 0), where=[never_below, likely, above])
    cited(proof, textbook.POSITIVE_MEAN, rule)

    def failing_by(age: sp.Expr) -> list[Move]:
        return [
            at(UNIT.law, i, _STEP),
            at(UNIT.law, i, age),
            at(rule, i, y, age, by=[at(ONE, y - X), at(claim, i + 1, y - X)]),
        ]

    early = [have(gt(S(_STEP), 0), at(within, i, _STEP), times(1 / mu)), at(used, i, _STEP, _STEP), times(S(_STEP))]
    late = [at(partly, i), have(lt(_PARTLY, y), case(ge(_PARTLY, y), at(falls, i, y, _PARTLY)))]
    return [
        have(never_below, whether(y - X, at(weak, i + 1, y - X))),
        have(ge(y, mu), at(within, i, y), times(mu)),
        case(lt(S(_STEP), 1), *early, *failing_by(2 * _STEP), otherwise=[*late, *failing_by(_PARTLY)]),
    ]


@cache
def strict_bound(sign: int) -> ScriptedProof:
    """Theorem 5.1."""
    proof, strict = begin(), at_most(sign, M(i, y), y / mu, strictly=True)
    weak, alive = proof.include(_weak_bound(sign)), proof.include(_strict_while_alive(sign))
    shortfall = proof.include(_shortfall(sign))
    margin = termwise(SAMPLE, ge(E(_margin(sign)), 0), whether(y - X, at(weak, i + 1, y - X)))
    while_alive = proof.show(
        for_all([i, y], strict, where=[gt(y, 0), gt(S(y), 0)]),
        "The slack is positive, and the margin is not negative.",
        *(at(shortfall, i, y), margin, at(alive, i, y), times(1 / mu)),
    )
    always = for_all([i, y], strict, where=gt(y, 0))
    if sign < 0:
        proof.assume(positive := for_all([i, y], gt(S(y), 0)))
        proof.show(
            always, "Under DFR the logarithm of the survival is finite.", at(positive, i, y), at(while_alive, i, y)
        )
        return proof
    claim = for_all([i, y], strict, where=[gt(y, 0), le(y, n * _STEP)])
    lived = proof.include(failed_against_lived(sign, UNIT))
    ended = [*_after_the_end(proof, weak, claim), at(shortfall, i, y), at(lived, i, y), times(1 / mu)]
    stepwise = proof.show_by_induction(
        n,
        claim,
        "Where no unit outlives y, the first can fail after mu/3 and before y, and leaves the next a positive margin.",
        base=[],
        step=[case(gt(S(y), 0), at(while_alive, i, y), otherwise=ended)],
    )
    at_every_time(proof, stepwise, _STEP)
    return proof
