"""A proof in which each step names the facts that it uses, so that the prover has little to search."""

from copy import copy
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs import Outcome, Proof, check
from symrep.symbolic.proofs.outcome import ProofStep
from symrep.symbolic.proofs.statements import ForAll, Statement, conjuncts, mapped, statement

CONVERGENCE = "Taken to be finite: the integrals of unspecified functions."


class Argument:
    """Each method returns its statement, for later steps to use. The first step that fails ends the argument."""

    def __init__(self, *hypotheses: Statement) -> None:
        self._hypotheses = tuple(conjuncts(hypotheses))
        self._known = set(self._hypotheses)
        self._steps: list[ProofStep] = []
        self._cited: dict[str, None] = {}
        self._last: Outcome | None = None

    def step(self, claim: Statement, reason: str = "", *using: Statement) -> Statement:
        """Prove `claim` from `using`, which must be hypotheses or earlier steps."""
        if self._may_use(using):
            self._record(check(claim, given=using), reason)
        return claim

    def rearrange(self, claim: Statement, reason: str = "", *using: Statement) -> Statement:
        """A step of algebra alone, in which each integral and each value of a function is just a real number."""
        if self._may_use(using):
            stated = statement([claim, *using])
            if stated.has(ForAll):
                raise ValueError("a step of algebra takes relations only")
            parts = enumerate(sp.ordered(stated.atoms(sp.Integral, AppliedUndef)))
            numbers = {part: sp.Symbol(f"v_{i}", **{_kind(part): True}) for i, part in parts}
            goal, facts = (mapped(part, lambda side: side.xreplace(numbers)) for part in (claim, using))
            self._cited.update({CONVERGENCE: None} if stated.has(sp.Integral) else {})
            self._record(replace(check(goal, given=facts), statement=statement(claim)), reason)
        return claim

    def branch(self, *hypotheses: Statement) -> "Argument":
        """A copy, to go on from here in more than one way, perhaps under more hypotheses."""
        other = copy(self)
        other._known, other._steps, other._cited = set(self._known), list(self._steps), dict(self._cited)
        other._hypotheses += hypotheses
        other._known.update(hypotheses)
        return other

    def apply(self, rule: Statement, point: tuple[object, ...], *using: Statement) -> Statement:
        """The conclusion of a `for_all` fact at one point."""
        if not self._may_use((rule, *using)):
            return rule
        outcome = Proof(rule, *using).use(rule, *point)
        self._record(outcome, "An instance of an earlier fact.")
        return outcome.statement

    def cite(self, name: str, result: Statement, *using: Statement) -> Statement:
        """Take `result` on trust, as what the textbook result `name` makes of the facts in `using`."""
        if self._may_use(using):
            self._known.update(conjuncts(result))
            self._steps.append(ProofStep(statement(result), name, "cited"))
            self._cited[name] = None
        return result

    def _may_use(self, facts: tuple[Statement, ...]) -> bool:
        if self._last is not None and not self._last.proved:
            return False
        if unknown := set(conjuncts(facts)) - self._known:
            raise ValueError(f"a step uses what is not established: {unknown}")
        return True

    def _record(self, outcome: Outcome, reason: str) -> None:
        if outcome.refuted:  # Against some of the facts only, so it is no counter-example.
            outcome = replace(outcome, status="undecided", witness=None, reason="a step does not follow from its facts")
        self._cited.update(dict.fromkeys(outcome.cited))
        self._last = replace(outcome, hypotheses=self._hypotheses, steps=tuple(self._steps), cited=tuple(self._cited))
        self._steps.append(ProofStep(outcome.statement, reason, outcome.status))
        self._known.update(conjuncts(outcome.statement))

    @property
    def outcome(self) -> Outcome:
        """That of the last step, or of the first that failed."""
        if self._last is None:
            raise ValueError("the argument has no step yet")
        return self._last


def _kind(part: sp.Expr) -> str:
    return "positive" if isinstance(part, AppliedUndef) and part.is_positive else "real"
