"""Lemmas on a law whose hazard has a bound."""

from functools import cache

import sympy as sp

from symrep.papers.barlow_proschan.ageing import UNIT
from symrep.papers.barlow_proschan.chance import begin, y, z
from symrep.papers.barlow_proschan.notation import MEAN, STARTS_NEW, F, M, S, area, at_most, mu, r
from symrep.papers.barlow_proschan.renewals import line_bound
from symrep.symbolic.proofs import eq, for_all, gt
from symrep.symbolic.proofs.scripts import Move, ScriptedProof, at, case, fundamental, have, split, termwise, times
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.symbols import x

alpha, beta = sp.Symbol("alpha", nonnegative=True), sp.Symbol("beta", positive=True)
_BOUNDS = {1: alpha, -1: beta}
"""Below the hazard, and above it."""
_ODD = sp.Symbol("x_0", nonnegative=True)
"""An age at which the law is not the exponential."""


def _mass(start: sp.Expr, end: sp.Expr) -> sp.Expr:
    return sp.Integral(r(x) * S(x), (x, start, end))


_DENSITY = for_all(y, eq(_mass(y, sp.oo), S(y)))


def _integrated(sign: int, start: sp.Expr, end: sp.Expr) -> Move:
    bound = _BOUNDS[sign]
    order = at_most(sign, bound * UNIT.area(start, end), _mass(start, end))
    return termwise((x, start, end), order, at(_bounded(sign), x), times(S(x)))


def _bounded(sign: int) -> Statement:
    return for_all(x, at_most(sign, _BOUNDS[sign], r(x)))


@cache
def _tails(sign: int) -> ScriptedProof:
    proof, bound = begin(MEAN, _DENSITY, _bounded(sign)), _BOUNDS[sign]
    proof.show(
        for_all(y, at_most(sign, bound * (mu - area(y)), S(y))),
        "Multiply the bound on the hazard by the survival, and integrate from y on.",
        at(_DENSITY, y),
        split(MEAN.lhs, y),
        _integrated(sign, y, sp.oo),
        times(bound),
    )
    return proof


@cache
def renewal_bound(sign: int) -> ScriptedProof:
    """Theorem 5.2."""
    bound = _BOUNDS[sign]
    proof, level = begin(gt(bound, 0)), 1 / (bound * mu) - 1
    line, tails = proof.include(line_bound(sign)), proof.include(_tails(sign))
    proof.show(
        for_all(z, at_most(sign, M(z), z / mu + level)),
        "That is the condition for this line.",
        at(line, 1 / mu, level, z, by=[at(tails, y), times(1 / (bound * mu))]),
    )
    return proof


@cache
def strictly_between(sign: int) -> ScriptedProof:
    """One side of (5.3)."""
    bound, unlike = _BOUNDS[sign], sp.Ne(S(_ODD), sp.exp(-_ODD / mu), evaluate=False)
    proof, fails = begin(STARTS_NEW, unlike), at_most(sign, 1, bound * mu)
    tails = proof.include(_tails(sign))
    heads = proof.show(
        for_all(y, at_most(sign, bound * area(y), F(y))),
        "Integrate up to y instead.",
        at(_DENSITY, 0),
        at(_DENSITY, y),
        split(_mass(sp.S.Zero, sp.oo), y),
        split(MEAN.lhs, y),
        _integrated(sign, sp.S.Zero, y),
    )
    equation = proof.show(
        for_all(y, eq(S(y), 1 - area(y) / mu), where=fails),
        "If the claim fails, both are equations.",
        at(tails, y),
        at(heads, y),
        have(eq(bound * mu, 1)),
        times(area(y) / mu),
    )
    weighted = (1 - sp.Integral(S(z), (z, 0, x)) / mu) * sp.exp(x / mu)
    change = sp.Integral((weighted - S(x) * sp.exp(x / mu)) / mu, (x, 0, y))
    exponential = proof.show(
        for_all(y, eq(S(y), sp.exp(-y / mu)), where=fails),
        "Then the survival times exp(y/mu) does not change.",
        fundamental(change, weighted),
        termwise((x, 0, y), eq(change, 0), at(equation, x), times(sp.exp(x / mu) / mu)),
        at(equation, y),
        times(sp.exp(-y / mu)),
    )
    proof.show(
        at_most(sign, bound * mu, 1, strictly=True),
        "But the law is not exponential.",
        case(fails, at(exponential, _ODD)),
    )
    return proof
