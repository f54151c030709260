"""Section 1: three ways to say that the failure rate is monotone."""

from functools import cache
from typing import Any

import sympy as sp

from symrep.papers import textbook
from symrep.papers.barlow_proschan import paper
from symrep.papers.barlow_proschan.chance import begin, cited
from symrep.papers.barlow_proschan.notation import SIGNS, at_most
from symrep.papers.findings import Finding, combined, proved
from symrep.symbolic import proofs as prove
from symrep.symbolic.proofs.scripts import ScriptedProof, at, case, times
from symrep.symbolic.proofs.statements import Statement

L = sp.Function("L", real=True)
"""The logarithm of the survival, where that is positive."""
a = sp.Symbol("a", nonnegative=True)
d, g = sp.symbols("Delta g", positive=True)
b = a + g


def _survival(age: sp.Expr) -> sp.Expr:
    return sp.exp(L(age))


def _ratio(age: sp.Expr) -> sp.Expr:
    """The ratio of (1.1) at `age` plus Delta."""
    return _survival(age) / _survival(age + d)


def _residual(age: sp.Expr) -> sp.Expr:
    return (_survival(age) - _survival(age + d)) / _survival(age)


def _concave(sign: int) -> Statement:
    """Every chord lies below the curve, or above it."""
    return prove.for_all([a, d, g], at_most(sign, g * L(a) + d * L(a + d + g), (d + g) * L(a + d)))


def _by_logarithms(sign: int) -> Statement:
    return at_most(sign, L(a) + L(b + d), L(a + d) + L(b))


@cache
def _by_increments(sign: int) -> ScriptedProof:
    """Concavity is the same as the order of the increments of the logarithm."""
    proof, increments = begin(prove.decreasing(L(a), a)), _always(_by_logarithms(sign))
    chords = [
        at(_concave(sign), a, d, g),
        at(_concave(sign), a, g, d),
        case(_by_logarithms(sign), otherwise=[times(d + g)]),
    ]
    proof.show(prove.implies(_concave(sign), increments), "Add the chords at a + Delta and at a + g.", *chords)
    midpoints = prove.for_all([a, d], at_most(sign, L(a) + L(a + 2 * d), 2 * L(a + d)))
    jensen = cited(proof, textbook.MIDPOINT_CONCAVITY, prove.implies(midpoints, _concave(sign)))
    halves = [at(jensen, by=[at(increments, a, d, d)]), at(_concave(sign), a, d, g)]
    proof.show(prove.implies(increments, _concave(sign)), "Compare two ages that are Delta apart.", *halves)
    return proof


def _always(statement: Statement) -> Statement:
    return prove.for_all([a, d, g], statement)


@cache
def _exponentials() -> ScriptedProof:
    proof, (p, q) = begin(), sp.symbols("p q", real=True)
    proof.step(prove.for_all([p, q], prove.iff(prove.le(p, q), prove.le(sp.exp(p), sp.exp(q)))), "exp rises.")
    return proof


def _equivalent(sign: int, inequality: Statement) -> Finding:
    proof, concave, logarithms = begin(), _concave(sign), _by_logarithms(sign)
    back, rises = proof.include(_by_increments(sign)), proof.include(_exponentials())
    up, down = (prove.implies(*rises.args[2].args[::way]) for way in (1, -1))
    # The logarithms of the ratios at the two ages, the smaller first. Their negatives serve the chance to fail.
    smaller, larger = (L(a) - L(a + d), L(b) - L(b + d))[::sign]
    pairs = [(smaller, larger), (-larger, -smaller)]
    forth = [at(prove.implies(concave, _always(logarithms))), at(_always(logarithms), a, d, g)]
    raised = [move for pair in pairs for move in (at(rises, *pair), at(up))]
    proof.show(prove.implies(concave, _always(inequality)), "Take exponentials.", *forth, *raised)
    first, second = ([at(rises, *pair), at(down)] for pair in pairs)
    either = case(prove.le(sp.exp(smaller), sp.exp(larger)), *first, otherwise=second)
    lowered = at(back, by=[at(_always(inequality), a, d, g), either])
    proof.show(prove.implies(_always(inequality), concave), "Take logarithms.", lowered, at(concave, a, d, g))
    proof.show(prove.iff(concave, _always(inequality)), "")
    return proved(proof.outcome)


@paper.claim(
    "eq-1.1",
    "Where the survival is positive, its logarithm is concave (convex) exactly if the ratio of survivals Delta apart "
    "rises (falls) with age, and exactly if the chance to fail within Delta does.",
    printed=lambda: {
        name: {"ratio": at_most(sign, _ratio(a), _ratio(b)), "residual": at_most(sign, _residual(a), _residual(b))}
        for name, sign in SIGNS.items()
    },
)
def survival_ratios(printed: Any) -> Finding:
    parts = {
        f"{name}, as a {form}": _equivalent(sign, inequality)
        for name, sign in SIGNS.items()
        for form, inequality in printed[name].items()
    }
    return combined(parts).noting(
        "(1.1) is read for x >= Delta: before that its ratio rises for every law, so the DFR half would be false."
    )
