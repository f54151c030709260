"""A proof in two stages: lemmas by calculus, and a last step in which only algebra is left."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.papers.findings import Finding, proved
from symrep.symbolic import proofs as prove
from symrep.symbolic.proofs.statements import Statement, mapped, statement


def lemma(outcome: prove.Outcome) -> Finding:
    """The finding for a statement of our own, which the report must not call printed."""
    return proved(outcome, label="Lemma")


def by_algebra(goal: Statement, given: Statement = (), cited: Mapping[str, Statement] | None = None) -> prove.Outcome:
    """Prove `goal` for any values of the integrals and functions in it, which spares the kit its calculus."""
    results = tuple((name, statement(result)) for name, result in (cited or {}).items())
    return _by_algebra(statement(goal), statement(given), results)


@cache
def _by_algebra(goal: Statement, given: Statement, cited: tuple[tuple[str, Statement], ...]) -> prove.Outcome:
    atoms = sp.ordered(sp.Tuple(goal, given, *(result for _, result in cited)).atoms(sp.Integral, AppliedUndef))
    names = {atom: sp.Symbol(f"value_{i}", real=True) for i, atom in enumerate(atoms)}

    def renamed(part: Statement, new: Mapping[sp.Expr, sp.Expr] = names) -> Statement:
        return mapped(part, lambda side: side.xreplace(new))

    proof = prove.Proof(renamed(given))
    for name, result in cited:
        proof.cite(name, renamed(result))
    outcome, back = proof.step(renamed(goal)), {name: atom for atom, name in names.items()}
    if outcome.refuted:  # Free values are no counter-example: they need not come from a lifetime.
        outcome = replace(outcome, status="undecided", witness=None, reason="it does not follow by algebra")
    hypotheses = tuple(renamed(part, back) for part in outcome.hypotheses)
    steps = tuple(replace(step, statement=renamed(step.statement, back)) for step in outcome.steps)
    return replace(outcome, statement=goal, hypotheses=hypotheses, steps=steps)
