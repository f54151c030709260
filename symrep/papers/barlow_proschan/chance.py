"""Probability for the proof kit: a mean is an integral over a sample point, so a law needs no density.

Each textbook result is cited as a rule whose conditions the kernel must then see proved.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

import sympy as sp

from symrep.papers import textbook
from symrep.papers.barlow_proschan.notation import SIGNS, at_most, named, with_legend
from symrep.papers.findings import Finding, combined, proved
from symrep.symbolic.proofs import converges, eq, for_all, ge, gt, le, lt
from symrep.symbolic.proofs.scripts import Move, ScriptedProof, at, case
from symrep.symbolic.proofs.statements import Statement, conjuncts
from symrep.symbolic.symbols import T

Curve = Callable[[sp.Expr], sp.Expr]

w = sp.Symbol("omega", positive=True)
SAMPLE = (w, 0, 1)
h, u, y, z = sp.symbols("h u y z", nonnegative=True)
v = sp.Symbol("v", real=True)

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
    bounds = [gt(following, v), le(following, v + step), gt(following / step, v / step)]
    proof.step(for_all(v, bounds), "The bounds of the floor.")
    return proof


def at_every_time(proof: ScriptedProof, rule: Statement, step: sp.Expr = T) -> Statement:
    """From a rule for every n, drop its last condition: that y is within n steps."""
    variables, condition, conclusion = rule.args[2].args
    within_a_step = proof.include(multiples(step))
    return proof.show(
        for_all(list(variables), conclusion, where=conjuncts(condition)[:-1]),
        "Each time is in some interval.",
        at(within_a_step, y),
        at(rule, sp.floor(y / step) + 1, *variables),
    )


def concluded(goal: Statement, lemma: ScriptedProof, *point: object, then: Sequence[Move] = ()) -> Finding:
    """The finding for a printed statement that is a lemma's last statement, taken at a point if it is a rule."""
    proof = begin()
    rule = proof.include(lemma)
    proof.show(goal, "", *([at(rule, *point)] if point else []), *then)
    finding = proved(proof.outcome)
    if any(hypothesis.has(theta) for hypothesis in proof.outcome.hypotheses):
        finding = finding.noting("A mean is an integral over the sample point omega, so no density is needed.")
    return with_legend(finding, proof.outcome)


def in_each_class(
    printed: Mapping[str, Statement],
    lemma: Callable[[int], ScriptedProof],
    *point: object,
    signs: Mapping[str, int] = SIGNS,
) -> Finding:
    """`concluded`, for a theorem that is printed for an ageing class and for its dual."""
    return combined({name: concluded(printed[name], lemma(sign), *point) for name, sign in signs.items()})
