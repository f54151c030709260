"""Proofs that two statements about all ages say the same, and their truth for a given unit."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import sympy as sp

from symrep.papers.bagai_jain.waits import FIRST, Lambda, from_survival, intensity, u, x
from symrep.papers.findings import Finding, combined, proved
from symrep.symbolic.proofs import Outcome, check
from symrep.symbolic.proofs.scripts import ScriptedProof
from symrep.symbolic.proofs.statements import Statement, mapped

z = sp.Symbol("z", positive=True)
MEANS = {"improves": 2 * sp.log(1 + z), "deteriorates": z**2}
"""A mean function with each trend, in every sense."""

Point = Callable[..., tuple[Any, ...]]


class Points(NamedTuple):
    """Where to apply each statement, given the variables of the other."""

    definition: Point
    condition: Point


SAME = Points(lambda *ages: ages, lambda *ages: ages)
TWO_REPAIRS = Points(lambda early, late: (early, late, 0), lambda i, j, age: (age + i, age + j))
ONE_REPAIR = Points(lambda early, late: (late - early, early), lambda repair, age: (age, age + repair))


def points_for_class(against: str, sense: str) -> Points:
    """The points that tie a trend to an ageing class: an order at all ages becomes a monotone function."""
    return SAME if sense not in ("FR", "MR", "VR") else ONE_REPAIR if against == "first" else TWO_REPAIRS


def _follows(premise: Statement, goal: Statement, point: Point, given: Statement) -> Outcome:
    """The goal at arbitrary values of its variables, from the premise at one point."""
    variables, where, conclusion = goal.args
    proof = ScriptedProof(given, premise, where)
    instance = proof.use(premise, *point(*variables), reason="An instance of the hypothesis.")
    return proof.deduce(conclusion, using=[instance, given, where])


@cache
def equivalent(definition: Statement, condition: Statement, points: Points, given: Statement = ()) -> Finding:
    """That a trend's definition holds if and only if `condition` does."""
    only_if = proved(_follows(definition, condition, points.definition, given))
    if only_if.verdict != "proved":
        return only_if
    converse = proved(_follows(condition, definition, points.condition, given))
    return _relabelled(combined({"only if": only_if, "if": converse}))


def as_correction(finding: Finding) -> Finding:
    """The same finding, whose statements are ours and not the paper's."""
    return replace(finding, formulas=combined({"Corrected": _relabelled(finding)}).formulas)


def _relabelled(finding: Finding) -> Finding:
    formulas = (replace(formula, label=formula.label.replace("Printed", "To show")) for formula in finding.formulas)
    return replace(finding, formulas=tuple(formulas))


def _for_unit(condition: Statement, functions: Mapping[Any, sp.Expr]) -> Outcome:
    def filled(side: sp.Expr) -> sp.Expr:
        for function, formula in functions.items():
            side = side.replace(function, sp.Lambda(z, formula))
        return side

    return check(mapped(condition, filled))


@cache
def for_process(condition: Statement, mean: sp.Expr) -> Outcome:
    """Whether the process with this mean function meets the condition."""
    return _for_unit(condition, {intensity: mean.diff(z), Lambda: mean})


@cache
def _gamma_law() -> dict[Any, sp.Expr]:
    def worked_out(integral: sp.Expr) -> sp.Expr:
        """A polynomial times exp(-u), by parts."""
        polynomial = (integral.function * sp.exp(u)).expand()
        return (sum(polynomial.diff(u, k) for k in range(4)) * sp.exp(-u)).subs(u, integral.limits[0][1])

    law = from_survival(lambda age: (1 + age) * sp.exp(-age))
    curves = (curve(x).replace(lambda node: isinstance(node, sp.Integral), worked_out) for curve in law)
    return {function: sp.factor(curve).subs(x, z) for function, curve in zip(FIRST, curves, strict=True)}


@cache
def for_gamma_law(condition: Statement) -> Outcome:
    """Whether the gamma law of shape 2, which is strictly in every class of wear, meets the condition."""
    return _for_unit(condition, _gamma_law())
