"""Lemma 1. Write w for the slope of phi, so that D w is the slope of psi. D need not be differentiable.

The limit of Gamma enters as the paper's cases: Gamma passes R somewhere, or never does, or never reaches it.
"""

from functools import cache

import sympy as sp

from symrep.papers import textbook
from symrep.papers.bagai_jain import paper
from symrep.papers.bagai_jain.waits import u
from symrep.papers.findings import Finding, combined, proved
from symrep.symbolic.proofs import Outcome, decreasing, eq, ge, gt, increasing, le, lt
from symrep.symbolic.proofs.scripts import ScriptedProof
from symrep.symbolic.proofs.statements import Statement

R, a, b = sp.symbols("R a b", positive=True)
t = sp.Symbol("t", nonnegative=True)
D, w = sp.Function("D", real=True), sp.Function("w", positive=True)
RISES, RISES_STRICTLY, FALLS = increasing(D(t), t), increasing(D(t), t, strictly=True), decreasing(D(t), t)

Forms = dict[str, Statement]


def phi(time: sp.Expr, start: sp.Expr = sp.S.Zero) -> sp.Expr:
    return sp.Integral(w(u), (u, start, time))


def psi(time: sp.Expr, start: sp.Expr = sp.S.Zero) -> sp.Expr:
    return sp.Integral(D(u) * w(u), (u, start, time))


def Gamma(time: sp.Expr) -> sp.Expr:
    return D(time) * phi(time) - psi(time)


def C(time: sp.Expr) -> sp.Expr:
    return (R + psi(time)) / phi(time)


@cache
def _between(shape: Statement) -> tuple[ScriptedProof, list[Outcome]]:
    """Split both integrals at a, and bound the growth of psi from a to b by the values of D at the two ends."""
    proof, more = ScriptedProof(shape, order := lt(a, b)), {RISES: ge, RISES_STRICTLY: gt, FALLS: le}[shape]
    splits = [eq(phi(b), phi(a) + phi(b, a)), eq(psi(b), psi(a) + psi(b, a))]
    return proof, [
        proof.step(splits, "Split the integrals.", using=order),
        proof.step([gt(phi(a), 0), gt(phi(b, a), 0)], "phi rises.", using=order),
        proof.step(more(psi(b, a), D(a) * phi(b, a)), "Compare the integrands.", using=[shape, order]),
        proof.step(more(D(b) * phi(b, a), psi(b, a)), "Compare the integrands.", using=[shape, order]),
        proof.use(shape, a, b, reason="D is monotone."),
    ]


@cache
def _for_two_times(claim: Statement, shape: Statement, *hypotheses: Statement) -> Outcome:
    """The claim for all times a < b."""
    proof, (start, facts) = ScriptedProof(), _between(shape)
    proof.include(start)
    proof.assume(*hypotheses)
    return proof.deduce(claim, using=[*facts, *hypotheses])


@cache
def _from_zero(claim: Statement, shape: Statement) -> Outcome:
    return ScriptedProof(shape).deduce(claim, "Compare the integrands.", using=shape)


@paper.claim(
    "lemma-1-i",
    "Gamma rises (falls) if D does.",
    printed=lambda: {"rising": le(Gamma(a), Gamma(b)), "falling": ge(Gamma(a), Gamma(b))},
)
def part_i(printed: Forms) -> Finding:
    return combined(
        {
            "rising": proved(_for_two_times(printed["rising"], RISES)),
            "rising from zero": proved(_from_zero(ge(Gamma(a), 0), RISES)),
            "falling": proved(_for_two_times(printed["falling"], FALLS)),
            "falling from zero": proved(_from_zero(le(Gamma(a), 0), FALLS)),
        }
    )


@cache
def _value_at_root(claim: Statement) -> Outcome:
    proof = ScriptedProof(root := eq(R, Gamma(a)))
    return proof.deduce(claim, using=[root, proof.step(gt(phi(a), 0), "phi rises.")])


@cache
def _only_at_a_root(claim: Statement) -> Outcome:
    proof, gap = ScriptedProof(), w(a) * (Gamma(a) - R) / phi(a) ** 2
    length = proof.step(gt(phi(a), 0), "phi rises.")
    if not (slope := proof.step(eq(C(a).diff(a), gap), "Differentiate.")).proved:
        return slope
    proof.cite(textbook.SIGN_OF_SLOPE, eq(gap, 0))
    return proof.deduce(claim, using=[eq(gap, 0), length])


@paper.claim(
    "lemma-1-ii",
    "If D rises and Gamma passes R, the global minima are the roots of Gamma = R. There C = D, and the root is unique"
    " if D rises strictly.",
    printed=lambda: {
        "no later time is better": le(C(a), C(b)),
        "no earlier time is better": le(C(b), C(a)),
        "a minimum is a root": eq(Gamma(a), R),
        "the least cost": eq(C(a), D(a)),
        "no second root": lt(Gamma(a), Gamma(b)),
    },
)
def part_ii(printed: Forms) -> Finding:
    outcomes = (
        _for_two_times(printed["no later time is better"], RISES, eq(R, Gamma(a))),
        _for_two_times(printed["no earlier time is better"], RISES, eq(R, Gamma(b))),
        _only_at_a_root(printed["a minimum is a root"]),
        _value_at_root(printed["the least cost"]),
        _for_two_times(printed["no second root"], RISES_STRICTLY),
    )
    finding = combined(dict(zip(printed, map(proved, outcomes), strict=True))).citing(textbook.INTERMEDIATE_VALUE)
    return finding.noting("Gamma is continuous and starts at zero, so if it passes R it has a root.")


@paper.claim(
    "lemma-1-iii",
    "If D rises and Gamma tends to R, the cost rate never rises; it is level from any time at which Gamma reaches R.",
    printed=lambda: {"never rises": ge(C(a), C(b)), "level": eq(C(b), C(a))},
)
def part_iii(printed: Forms) -> Finding:
    level = (eq(R, Gamma(a)), le(Gamma(b), R))
    return combined(
        {
            "never rises": proved(_for_two_times(printed["never rises"], RISES, le(Gamma(b), R))),
            "level": proved(_for_two_times(printed["level"], RISES, *level)),
        }
    ).citing(textbook.MONOTONE_LIMIT)


@paper.claim(
    "lemma-1-iv",
    "If D rises and Gamma stays below R, or if D falls, the cost rate falls strictly, so no finite time is best.",
    printed=lambda: {"low limit": gt(C(a), C(b)), "falling": gt(C(a), C(b))},
)
def part_iv(printed: Forms) -> Finding:
    return combined(
        {
            "low limit": proved(_for_two_times(printed["low limit"], RISES, lt(Gamma(b), R))),
            "falling: Gamma is not positive": proved(_from_zero(le(Gamma(a), 0), FALLS)),
            "falling": proved(_for_two_times(printed["falling"], FALLS, le(Gamma(a), 0))),
        }
    ).citing(textbook.MONOTONE_LIMIT)
