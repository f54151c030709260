"""Proofs of one step or of many."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Literal

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from symrep.errors import InputError, shown
from symrep.symbolic.proofs import logic, signs, witness
from symrep.symbolic.proofs import statements as st
from symrep.symbolic.proofs.context import Context, instance
from symrep.symbolic.proofs.domain import defined
from symrep.symbolic.proofs.outcome import Outcome, ProofStep, plain
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.proofs.terms import prepared
from symrep.symbolic.verdicts import Status, Witness

Sign = Literal["positive", "negative", "zero", "nonnegative", "nonpositive"]
_NAMES: dict[signs.Signs, Sign] = {
    signs.POSITIVE: "positive",
    signs.NEGATIVE: "negative",
    signs.ZERO: "zero",
    signs.NONNEGATIVE: "nonnegative",
    signs.NONPOSITIVE: "nonpositive",
}
_EVALUATED = "SymPy reduced a relation to True or False before the kit saw it; write it with eq, lt, le, gt or ge"
_DEEPEST = 4


class Proof:
    """A proof from stated hypotheses. Each step is verified when it is made, and if proved is a fact for later steps.

    >>> import sympy as sp
    >>> q, r = sp.Symbol("q", positive=True), sp.Symbol("r", integer=True, positive=True)
    >>> proof = Proof(q < 1)
    >>> proof.step(q**r < 1, "A power of a number below 1.").status
    'proved'
    >>> proof.step(q**r < q, "False for r = 1.").status
    'refuted'
    """

    def __init__(self, *hypotheses: Statement) -> None:
        self._hypotheses = tuple(st.conjuncts(hypotheses))
        self._steps: list[ProofStep] = []
        self._cited: dict[str, None] = {}
        self._last: Outcome | None = None
        _refuse_contradiction(self._hypotheses)

    def _known(self) -> list[Statement]:
        return [*self._hypotheses, *(step.statement for step in self._steps if step.status in ("proved", "cited"))]

    def _trusted(self) -> list[Statement]:
        return [*self._hypotheses, *(step.statement for step in self._steps if step.status == "cited")]

    def _context(self) -> Context:
        context = logic.new_context(self._known())
        logic.detach(context, 1)
        context.search.work = logic.WORK
        return context

    def cite(self, name: str, statement: Statement = None) -> None:
        """Rest on a textbook result. It is listed with the outcome; its `statement`, if given, becomes a fact."""
        if statement is not None:
            statement = st.statement(statement)
            _refuse_contradiction((*self._trusted(), statement))
            self._steps.append(ProofStep(statement, name, "cited"))
        self._cited[name] = None

    def step(self, statement: Statement, reason: str = "", *, example: Mapping[Any, Any] | None = None) -> Outcome:
        """Try to prove `statement`, or else to refute it. `example` gives values or functions to try as a witness."""
        goal, hint = st.statement(statement), _example(example or {})
        context = self._context()
        if any(part in (sp.true, sp.false) for part in _conclusions(goal)):
            return self._record(goal, reason, "undecided", why=_EVALUATED)
        if (vacuous := _vacuous(context, goal)) is not None:
            return self._record(goal, reason, "undecided", why=f"its condition {plain(vacuous)} can never hold")
        unspecified = any(part.has(AppliedUndef) for part in (goal, *self._trusted()))
        for depth in range(1, _DEEPEST + 1):
            context.search.work = logic.WORK
            if logic.holds(context.given(), goal, depth):
                self._cited.update(context.search.provisos)
                return self._record(goal, reason, "proved")
            if depth == (2 if unspecified else 1) and (found := witness.find(self._trusted(), goal, hint, 300)):
                return self._record(goal, reason, "refuted", found)
        context.search.work = logic.WORK
        if goal.is_Relational and not logic.is_defined(context, goal, 2):
            why = (
                "it was not shown to be real and finite on the whole domain (a pole, a root, a logarithm, an integral)"
            )
            return self._record(goal, reason, "undecided", why=why)
        return self._record(goal, reason, "undecided", why="no proof and no counter-example was found")

    def use(self, rule: Statement, *point: object, reason: str = "") -> Outcome:
        """Apply a `for_all` hypothesis or step at one point, once its conditions are proved there."""
        rule = rule.statement if isinstance(rule, Outcome) else st.statement(rule)
        if not isinstance(rule, st.ForAll) or len(point) != len(rule.args[0]):
            raise InputError(f"use needs a for_all statement and one value for each variable, not {shown(rule)}")
        condition, conclusion = instance(rule, [st.exact(value) for value in point])
        context = self._context()
        if rule not in st.conjuncts(self._known()):
            return self._record(conclusion, reason, "undecided", why="the rule is no hypothesis or proved step")
        for part in st.conjuncts(condition):
            if not logic.satisfied(context, part, _DEEPEST - 1):
                return self._record(conclusion, reason, "undecided", why=f"the condition {plain(part)} was not proved")
        self._cited.update(context.search.provisos)
        return self._record(conclusion, reason, "proved")

    def _record(
        self, goal: Statement, reason: str, status: Status, found: Witness | None = None, why: str = ""
    ) -> Outcome:
        self._last = Outcome(status, goal, self._hypotheses, tuple(self._steps), tuple(self._cited), found, why)
        self._steps.append(ProofStep(goal, reason, status))
        return self._last

    @property
    def outcome(self) -> Outcome:
        """The outcome of the last step."""
        if self._last is None:
            raise InputError("the proof has no step yet")
        return self._last

    def _repr_markdown_(self) -> str:
        return self._last.markdown() if self._last is not None else "A proof with no step yet."


def _conclusions(goal: Statement) -> list[Statement]:
    if isinstance(goal, st.ForAll):
        return _conclusions(goal.args[2])
    if isinstance(goal, st.All | st.Iff):
        return [part for arg in goal.args for part in _conclusions(arg)] or [sp.true]
    return [goal]


def _vacuous(context: Context, goal: Statement) -> Statement | None:
    for part in st.conjuncts(goal):
        if isinstance(part, st.ForAll):
            condition = instance(part, [sp.Dummy(v.name, **v.assumptions0) for v in part.args[0]])[0]
            if (culprit := logic.contradiction(context, condition)) is not None:
                return culprit
    return None


@lru_cache(maxsize=256)  # Many proofs start from the same hypotheses.
def _refuse_contradiction(hypotheses: tuple[Statement, ...]) -> None:
    culprit = logic.contradiction(logic.new_context(), hypotheses)
    if culprit is not None:
        raise InputError(
            f"the hypotheses contradict each other, and would prove anything: {shown(plain(culprit), 200)}"
        )


def _example(example: Mapping[Any, Any]) -> dict[Any, Any]:
    for key, value in example.items():
        if not (isinstance(value, sp.Lambda) if isinstance(key, UndefinedFunction) else isinstance(key, sp.Symbol)):
            raise InputError(f"example maps symbols to numbers and functions to Lambdas, not {shown(key)}")
        if isinstance(key, sp.Symbol) and st.exact(value).free_symbols:
            raise InputError(f"the example for {shown(key)} must be a number, not {shown(value)}")
    return {key: st.exact(value) for key, value in example.items()}


def check(statement: Statement, *, given: Statement = (), example: Mapping[Any, Any] | None = None) -> Outcome:
    """Prove or refute one statement, for all real values of its symbols that their declarations and `given` allow.

    >>> import sympy as sp
    >>> t = sp.Symbol("t", positive=True)
    >>> check(sp.log(1 + t) < t)
    proved: log(t + 1) < t
    >>> check(t**2 >= t)
    refuted: t**2 >= t (at t = 1/2, left minus right = -1/4)
    """
    return Proof(given).step(statement, example=example)


def identity(
    left: object, right: object, *, given: Statement = (), example: Mapping[Any, Any] | None = None
) -> Outcome:
    """Prove or refute that two expressions are equal, and defined, wherever `given` holds."""
    return check(st.eq(left, right), given=given, example=example)


def sign_on(
    expr: object, variable: sp.Symbol, lower: object = 0, upper: object = sp.oo, *, given: Statement = ()
) -> Sign | None:
    """The proved sign of `expr` for `lower < variable < upper`, or None if a short search finds none.

    >>> import sympy as sp
    >>> t = sp.Symbol("t")
    >>> sign_on(1 - sp.exp(-t), t), sign_on(t - 1, t, 0, 1), sign_on(t - 1, t)
    ('positive', 'negative', None)
    """
    if not isinstance(variable, sp.Symbol):
        raise InputError(f"the variable must be a SymPy symbol, not {shown(variable)}")
    low, high, context = st.exact(lower), st.exact(upper), logic.new_context(given, work=2500)
    finite = [end for end in (low, high) if end not in (sp.oo, -sp.oo)]
    if low is sp.oo or high is -sp.oo or (len(finite) == 2 and context.shows(high - low, signs.NONPOSITIVE, 1)):
        raise InputError(f"the interval from {shown(lower)} to {shown(upper)} is empty")
    kinds = {"positive": True} if low is not -sp.oo and context.shows(low, signs.NONNEGATIVE, 1) else {"real": True}
    point = sp.Dummy(variable.name, **kinds)
    context.assume([st.gt(point, low), st.lt(point, high), st.substitute(given, {variable: point})])
    value = prepared(st.exact(expr))
    if sp.count_ops(value) > 1500:
        return None
    value = prepared(value.xreplace({variable: point}))
    return _NAMES.get(context.either(value, 3)) if defined(context, value, 1) else None
