"""Probability for the proof kit: a mean is an integral over a sample point, so a law needs no density.

Each textbook result is cited as a rule whose conditions the kernel must then see proved.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import sympy as sp

from symrep.papers import textbook
from symrep.papers.barlow_proschan.notation import at_most
from symrep.papers.findings import CONFIRMED, NO_PROOF, Finding, combined, proved
from symrep.symbolic.proofs import converges, eq, for_all, ge, gt, le, lt
from symrep.symbolic.proofs.scripts import Move, ScriptedProof, at, case
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.symbols import T

Curve = Callable[[sp.Expr], sp.Expr]

w = sp.Symbol("omega", positive=True)
SAMPLE = (w, 0, 1)
h, u, y, z = sp.symbols("h u y z", nonnegative=True)
v = sp.Symbol("v", real=True)

_MEANINGS: dict[Any, str] = {}


def named(name: str, meaning: str) -> Any:
    """A function of the proofs' own, which is never negative. The evidence says what it means."""
    _MEANINGS[function := sp.Function(name, nonnegative=True)] = meaning
    return function


theta = named("theta", "1 from zero on and 0 before")
ONE, NIL = for_all(v, eq(theta(v), 1), where=ge(v, 0)), for_all(v, eq(theta(v), 0), where=lt(v, 0))


def E(variable: sp.Expr) -> sp.Expr:
    """The mean of a function of the sample point."""
    return sp.Integral(variable, SAMPLE)


def onward(time: sp.Expr, life: sp.Expr, value: Curve = lambda _: sp.S.One, weight: sp.Expr = sp.S.One) -> sp.Expr:
    """The mean `value` of the time left when `life` ends, if it ends by `time`. By default, the chance that it does."""
    return E(weight * theta(time - life) * value(time - life))


def begin(*hypotheses: Statement) -> ScriptedProof:
    """A proof from these hypotheses."""
    proof = ScriptedProof()
    proof.assume(*hypotheses)
    return proof


def whether(gap: sp.Expr, *then: Move, otherwise: Sequence[Move] = ()) -> Move:
    """The two cases of `theta(gap)`, each with its value."""
    return case(ge(gap, 0), at(ONE, gap), *then, otherwise=[at(NIL, gap), *otherwise])


def cited(proof: ScriptedProof, result: str, statement: Statement) -> Statement:
    """Cite a result of the list, and return the statement."""
    proof.cite(result, statement)
    return statement


def finite(proof: ScriptedProof, variables: Sequence[sp.Symbol], *means: sp.Expr, where: Statement = ()) -> Statement:
    """The rule that these means exist. Each must be that of a bounded variable."""
    return cited(proof, textbook.BOUNDED_MEAN, for_all(list(variables), [*map(converges, means)], where=where))


def rising(value: Curve, end: sp.Expr) -> Statement:
    """Up to `end`, the value is not negative and never falls."""
    return for_all([y, z], [le(0, value(y)), le(value(y), value(z))], where=[le(y, z), le(z, end)])


def sooner(
    proof: ScriptedProof,
    sign: int,
    variables: Sequence[sp.Symbol],
    value: Curve,
    *,
    late: sp.Expr,
    early: sp.Expr,
    weights: tuple[sp.Expr, sp.Expr] = (sp.S.One, sp.S.One),
) -> tuple[Statement, Statement]:
    """The premise that one time is stochastically later than another up to h, and the rule that orders the means.

    The rule's variables are `variables` and h. Neither time may be negative where its weight is positive.
    """

    def ordered(time: sp.Expr, curve: Curve) -> Statement:
        return at_most(sign, onward(time, late, curve, weights[0]), onward(time, early, curve, weights[1]))

    premise = for_all(y, ordered(y, lambda _: sp.S.One), where=le(y, h))
    rule = for_all([*variables, h], ordered(h, value), where=[rising(value, h), premise])
    return premise, cited(proof, textbook.STOCHASTIC_ORDER, rule)


def next_multiple(time: sp.Expr, step: sp.Expr = T) -> sp.Expr:
    """The first multiple of a step after a time."""
    return step * (sp.floor(time / step) + 1)


@cache
def multiples(step: sp.Expr = T) -> ScriptedProof:
    """The next multiple of a step is at most a step away."""
    proof, following = begin(), next_multiple(v, step)
    proof.step(for_all(v, [gt(following, v), le(following, v + step)]), "The bounds of the floor.")
    return proof


def concluded(goal: Statement, lemma: ScriptedProof, *point: object, then: Sequence[Move] = ()) -> Finding:
    """The finding for a printed statement that is a lemma's last statement, taken at a point if it is a rule."""
    proof = begin()
    rule = proof.include(lemma)
    proof.show(goal, "", *([at(rule, *point)] if point else []), *then)
    finding = proved(proof.outcome)
    given = sp.Tuple(*proof.outcome.hypotheses)
    if not given.has(theta):
        return finding
    legend = "; ".join(f"{name} is {meaning}" for name, meaning in _MEANINGS.items() if given.has(name))
    return finding.noting(f"A mean is an integral over the sample point omega, so no density is needed. Here {legend}.")


def with_instances(proofs: Mapping[str, Finding], instances: Finding) -> Finding:
    """Proofs, and the same statements evaluated by the library. The instances can only take a verdict away."""
    alone, both = combined(proofs), combined({**proofs, "Instances": instances})
    if instances.verdict not in CONFIRMED:
        return both
    evaluated = instances.evidence.replace(NO_PROOF, "")
    return replace(both, verdict=alone.verdict, evidence=f"{alone.evidence} Instances: {evaluated}")
