"""Lemmas that compare a renewal count with the stationary process and with the Poisson process."""

from functools import cache

import sympy as sp

from symrep.papers import textbook
from symrep.papers.barlow_proschan import quantities as q
from symrep.papers.barlow_proschan.ageing import UNIT, failed_against_lived
from symrep.papers.barlow_proschan.chance import (
    NIL,
    ONE,
    SAMPLE,
    begin,
    cited,
    finite,
    h,
    onward,
    rising,
    sooner,
    w,
    whether,
    y,
    z,
)
from symrep.papers.barlow_proschan.counts import UNPLANNED, first_event
from symrep.papers.barlow_proschan.notation import M, area, at_most, mu, n, named, t
from symrep.papers.barlow_proschan.renewals import RISES, X, comparison, superadditive
from symrep.symbolic.proofs import eq, for_all, gt, le
from symrep.symbolic.proofs.scripts import Move, ScriptedProof, at, case, fundamental, have, termwise, times
from symrep.symbolic.symbols import x

j = sp.Symbol("j", integer=True, nonnegative=True)
_FIRST = named("Xhat", "the first life of the stationary process")(w)
_INVERSE = named("Minv", "the least time at which M reaches a level")
_FIRST_LAW = for_all(y, eq(onward(y, _FIRST), area(y) / mu))


def poisson_binomial(order: sp.Expr, time: sp.Expr) -> sp.Expr:
    """A binomial moment of the Poisson process whose rate is 1/mu."""
    return time**order / (sp.gamma(order + 1) * mu**order)


def poisson_moment(order: sp.Expr, time: sp.Expr) -> sp.Expr:
    """An ordinary moment of that process."""
    return sp.Sum(j**order * (time / mu) ** j * sp.exp(-time / mu) / sp.gamma(j + 1), (j, 0, sp.oo))


def _with_first_life(sign: int) -> tuple[ScriptedProof, list[Move]]:
    """A proof from (4.1), and the moves that order the laws of the two first lives at y."""
    proof = begin(ONE, NIL, UNIT.law, _FIRST_LAW)
    lived = proof.include(failed_against_lived(sign, monotone=False))
    return proof, [at(UNIT.law, y), at(_FIRST_LAW, y), at(lived, y), times(1 / mu)]


@cache
def stationary_laws(sign: int) -> ScriptedProof:
    """Theorem 4.1 (i)."""
    certain, recurs = eq(q.P_hat(0, t), 1), for_all(n, eq(q.P_hat(n + 1, t), UNPLANNED.after(_FIRST, t)))
    proof, first_lives = _with_first_life(sign)
    proof.assume(certain, recurs)
    more = first_event(proof, -sign, UNPLANNED, _FIRST, [], *first_lives)
    proof.show_by_induction(
        n,
        at_most(sign, q.P(n, t), q.P_hat(n, t)),
        "The two processes differ only in their first life.",
        base=[at(UNPLANNED.certain, t)],
        step=[at(UNPLANNED.recurs, n, t), at(recurs, n), at(more, n, t)],
    )
    return proof


@cache
def _powers_rise() -> ScriptedProof:
    proof, claim = begin(), for_all([y, z], le(y**n, z**n), where=le(y, z))
    proof.show_by_induction(n, claim, "Powers rise.", base=[], step=[at(claim, y, z), times(z, y**n)])
    return proof


@cache
def binomial_moments(sign: int) -> ScriptedProof:
    """Theorem 4.1 (ii)."""

    def this(time: sp.Expr) -> sp.Expr:
        return poisson_binomial(n, time)

    def following(time: sp.Expr) -> sp.Expr:
        return poisson_binomial(n + 1, time)

    # Pascal's rule for a count that is one more than that after the first failure.
    recurs = for_all([n, y], eq(q.B(n + 1, y), onward(y, X, lambda rest: q.B(n, rest) + q.B(n + 1, rest))))
    certain, grows = for_all(y, eq(q.B(0, y), 1)), for_all(n, rising(lambda time: q.B(n, time), t))
    proof, first_lives = _with_first_life(sign)
    proof.assume(certain, recurs, grows)
    powers = proof.include(_powers_rise())
    premise, order = sooner(proof, sign, [n], this, late=X, early=_FIRST)
    parts = for_all([n, y], eq(onward(y, X, following), following(y) - onward(y, _FIRST, this)))
    by_parts = cited(proof, textbook.MEAN_BY_PARTS, parts)
    kept = proof.show(
        for_all([n, h], at_most(sign, onward(h, X, this) + onward(h, X, following), following(h))),
        "The stationary first life, whose density is S/mu, is stochastically shorter (longer).",
        have(rising(this, h), at(powers, n, y, z), times(1 / (sp.gamma(n + 1) * mu**n))),
        have(premise, *first_lives),
        at(order, n, h),
        at(by_parts, n, h),
    )
    rule = comparison(proof, sign, [n], following, lambda time: q.B(n + 1, time), lambda time: q.B(n, time), le(h, t))
    stepped = onward(y, X, lambda rest: q.B(n, rest) + following(rest))
    exists = finite(proof, [n, y], stepped, where=le(y, t))
    claim = for_all(z, at_most(sign, q.B(n, z), this(z)), where=le(z, t))
    below = at_most(sign, stepped, onward(y, X, this) + onward(y, X, following))
    one_step = [at(exists, n, y), at(kept, n, y), termwise(SAMPLE, below, whether(y - X, at(claim, y - X)))]
    proof.show_by_induction(
        n,
        claim,
        "One step of the renewal equation of the next moment keeps the bound.",
        base=[at(certain, z)],
        step=[at(rule, n, z, by=one_step)],
    )
    return proof


@cache
def moments(sign: int) -> ScriptedProof:
    """Theorem 4.1 (iii)."""
    proof, stirling, orders = begin(), sp.Function("Stirling", nonnegative=True), (j, 0, n)
    binomial = proof.include(binomial_moments(sign))
    ours, theirs = (
        sp.Sum(stirling(n, j) * sp.gamma(j + 1) * moment, orders) for moment in (q.B(j, t), poisson_binomial(j, t))
    )
    proof.cite(textbook.STIRLING_NUMBERS, [eq(q.moment(n, t), ours), eq(poisson_moment(n, t), theirs)])
    proof.show(
        at_most(sign, q.moment(n, t), poisson_moment(n, t)),
        "Compare the two sums term by term.",
        termwise(orders, at_most(sign, ours, theirs), at(binomial, j, t), times(stirling(n, j) * sp.gamma(j + 1))),
    )
    return proof


@cache
def dispersion(sign: int) -> ScriptedProof:
    """Theorem 4.2."""
    inverse, levels, reached = _INVERSE(x), (x, 0, M(t)), le(x, M(t))
    least = for_all([x, y], le(inverse, y), where=[reached, le(x, M(y))])
    attained = for_all(x, le(x, M(inverse)), where=reached)
    proof = begin(least, attained)
    additive = proof.include(superadditive(sign))
    pairs, heights = sp.Integral(M(t - inverse), levels), sp.Integral(M(t) - x, levels)
    proof.cite(textbook.RENEWAL_VARIANCE, eq(q.variance(t), 2 * pairs + M(t) - M(t) ** 2))
    level: Move = at(attained, x)
    if sign < 0:
        no_jump = for_all(x, eq(M(inverse), x), where=[reached, gt(inverse, 0)])
        cited(proof, textbook.CONTINUOUS_RENEWALS, no_jump)
        level = case(gt(inverse, 0), at(no_jump, x), otherwise=[at(RISES, t, t - inverse)])
    proof.show(
        at_most(sign, q.variance(t), M(t)),
        "By Corollary 2.1 (iv), M(t - Minv(x)) is at most (at least) M(t) - x.",
        fundamental(heights, M(t) * x - x**2 / 2),
        termwise(levels, at_most(sign, pairs, heights), at(least, x, t), at(additive, t - inverse, inverse), level),
    )
    return proof
