"""Section 1: three ways to say that the failure rate is monotone."""

from functools import cache
from typing import Any

import sympy as sp

from symrep.papers.barlow_proschan import paper
from symrep.papers.barlow_proschan.algebra import by_algebra, lemma
from symrep.papers.barlow_proschan.notation import SIGNS, at_most
from symrep.papers.findings import Finding, combined, proved
from symrep.symbolic import proofs as prove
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
def _from_concavity(sign: int) -> Finding:
    proof, outer, inner = prove.Proof(_concave(sign)), L(a) + L(b + d), L(a + d) + L(b)
    proof.use(_concave(sign), a, d, g, reason="The age a + Delta lies between a and a + g + Delta.")
    proof.use(_concave(sign), a, g, d, reason="So does a + g.")
    proof.step(at_most(sign, (d + g) * outer, (d + g) * inner), "Add the two.")
    return lemma(proof.step(_by_logarithms(sign)))


@cache
def _to_concavity(sign: int) -> Finding:
    rule = prove.for_all([a, g, d], _by_logarithms(sign))
    proof = prove.Proof(rule)
    proof.cite("A monotone function that is concave at midpoints is concave (Jensen, Sierpinski).")
    proof.use(rule, a, d, d, reason="Compare two ages that are Delta apart.")
    return lemma(proof.step(at_most(sign, L(a) + L(a + 2 * d), 2 * L(a + d))))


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
    parts = {}
    for name, sign in SIGNS.items():
        parts[f"{name}, from concavity"], parts[f"{name}, to concavity"] = _from_concavity(sign), _to_concavity(sign)
        for form, inequality in printed[name].items():
            parts[f"{name}, as a {form}"] = proved(by_algebra(prove.iff(_by_logarithms(sign), inequality)))
    return combined(parts).noting(
        "(1.1) is read for x >= Delta: before that its ratio rises for every law, so the DFR half would be false."
    )
