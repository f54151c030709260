"""Proofs of one step or of many."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Literal

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from symrep.errors import InputError, shown
from symrep.symbolic.proofs import conventions
from symrep.symbolic.proofs import statements as st
from symrep.symbolic.proofs.kernel import logic as kernel
from symrep.symbolic.proofs.kernel import signs
from symrep.symbolic.proofs.kernel.scope import Assertion
from symrep.symbolic.proofs.kernel.terms import INFINITE, RefusalError, put, translated
from symrep.symbolic.proofs.outcome import Outcome, ProofStep, plain
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.proofs.tactics import instances, logic, witness
from symrep.symbolic.proofs.tactics.context import Context, Plan, size
from symrep.symbolic.proofs.tactics.facts import bounds
from symrep.symbolic.verdicts import Witness

Sign = Literal["positive", "negative", "zero", "nonnegative", "nonpositive"]
_NAMES: dict[signs.Signs, Sign] = {
    signs.POSITIVE: "positive",
    signs.NEGATIVE: "negative",
    signs.ZERO: "zero",
    signs.NONNEGATIVE: "nonnegative",
    signs.NONPOSITIVE: "nonpositive",
}
_EVALUATED = "SymPy reduced a relation to True or False before the kit saw it; write it with eq, lt, le, gt or ge"
_WORK = {1: 12_000, 2: 10_000, 3: 16_000, 4: 28_000}
_MOST_ALGEBRA = {1: 8000, 2: 1000, 3: 400, 4: 200}
_DEEPEST = max(_MOST_ALGEBRA)


class Proof:
    """A proof from stated hypotheses. Each step is verified when it is made, and if proved is a fact for later steps.

    Parameters
    ----------
    *hypotheses : statement or list of statements
        What is assumed, beside the declarations of the symbols.

    Raises
    ------
    InputError
        If one is no statement, or a short search shows that they contradict each other.

    Examples
    --------
    >>> import sympy as sp
    >>> from symrep import prove
    >>> q, r = sp.Symbol("q", positive=True), sp.Symbol("r", integer=True, positive=True)
    >>> proof = prove.Proof(q < 1)
    >>> proof.step(q**r < 1, "A power of a number below 1.").status
    'proved'
    >>> proof.step(q**r < q, "False for r = 1.").status
    'refuted'
    """

    def __init__(self, *hypotheses: Statement) -> None:
        self._hypotheses = tuple(st.conjuncts(hypotheses))
        self._trusted = self._hypotheses
        self._theorems: list[kernel.Theorem] = []
        self._steps: list[ProofStep] = []
        self._cited: dict[str, None] = {}
        self._last: Outcome | None = None
        _refuse_contradiction(self._hypotheses)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_theorems" not in state:  # Release 0.1 had no kernel, so what it proved is only cited.
            earlier = [step.statement for step in state["_steps"] if step.status in ("proved", "cited")]
            cited = state["_cited"] | {"The steps that an earlier release proved.": None}
            state = {**state, "_theorems": [], "_trusted": (*state["_hypotheses"], *earlier), "_cited": cited}
        vars(self).update(state)

    def cite(self, name: str, statement: Statement = None) -> None:
        """Rest on a textbook result. It is listed with the outcome; its `statement`, if given, becomes a fact."""
        if statement is not None:
            statement = st.statement(statement)
            _refuse_contradiction((*self._trusted, *st.conjuncts(statement)))
            self._trusted += tuple(st.conjuncts(statement))
            self._steps.append(ProofStep(statement, name, "cited"))
        self._cited[name] = None

    def step(
        self,
        statement: Statement,
        reason: str = "",
        *,
        example: Mapping[Any, Any] | None = None,
        using: Statement = None,
    ) -> Outcome:
        """Try to prove `statement`, or else to refute it.

        `example` gives values or functions to try as a witness. `using` lists the only hypotheses and earlier steps
        (statements or outcomes) that the search may use, which makes a step of a long proof quick.
        """
        return self._decide(st.statement(statement), reason, _example(example or {}), using)

    def use(self, rule: Statement, *point: object, reason: str = "", using: Statement = None) -> Outcome:
        """Apply a `for_all` hypothesis or step at one point, once its conditions are proved there.

        With no point, an implication gives its conclusion.
        """
        rule = rule.statement if isinstance(rule, Outcome) else st.statement(rule)
        if not isinstance(rule, st.ForAll) or len(point) != len(rule.args[0]):
            raise InputError(f"use needs a for_all statement and one value for each variable, not {shown(rule)}")
        values = [st.exact(value) for value in point]
        condition, conclusion = (st.substitute(p, dict(zip(rule.args[0], values, strict=True))) for p in rule.args[1:])
        if rule not in self._known():
            return self._failed(conclusion, reason, "the rule is no hypothesis or proved step")

        def plan(context: Context, claim: Assertion) -> None:
            terms = [translated(value) for value in values]
            with context.search.using(plans={}):
                defined = all(context.scope.defined(term) for term in terms)
                if not defined or not instances.apply(
                    context, Assertion(rule), [put(t, {}) for t in terms], _DEEPEST - 1
                ):
                    needs = f"the condition {plain(condition)}" if st.conjuncts(condition) else "the point"
                    context.search.stuck = f"{needs} was not proved, or not to meet the declarations of the variables"
                else:
                    logic.directly(context, claim)

        facts = None if using is None else [rule, *_statements(using)]
        found = self._theorem(conclusion, 2, facts, dict.fromkeys(_atomic(conclusion), plan))
        return self._failed(conclusion, reason, found) if isinstance(found, str) else self._proved(found, reason)

    def induction(
        self,
        statement: Statement,
        variable: sp.Symbol,
        reason: str = "",
        *,
        start: object = None,
        strong: bool = False,
        using: Statement = None,
    ) -> Outcome:
        """Prove a statement of any form by induction on a whole number.

        Parameters
        ----------
        statement
            It has `variable` free, or as a variable of its outermost `for_all`.
        variable
            An integer symbol.
        reason, using
            As for `step`.
        start
            The first value; by default the least that the declaration, the hypotheses or the `for_all` allow.
        strong
            Whether the step may assume the statement for all earlier values.

        Returns
        -------
        Outcome
            The base and the step are proved on the way. If one is hard, prove it first as a step of its own.

        Examples
        --------
        >>> import sympy as sp
        >>> from symrep.symbolic.proofs import eq, for_all, le
        >>> n, t = sp.Symbol("n", integer=True, nonnegative=True), sp.Symbol("t", positive=True)
        >>> F = sp.Function("F")
        >>> proof = Proof(for_all(t, le(F(0, t), 1)), for_all([n, t], eq(F(n + 1, t), F(n, 2 * t) / 2)))
        >>> proof.induction(for_all([n, t], le(F(n, t), 2**-n)), n).status
        'proved'
        """
        goal = st.statement(statement)
        if not (isinstance(variable, sp.Symbol) and variable.is_integer):
            raise InputError(f"induction needs an integer symbol, not {shown(variable)}")
        lemma = inner = goal
        if isinstance(goal, st.ForAll) and variable in goal.args[0]:
            others, parts = [v for v in goal.args[0] if v != variable], st.conjuncts(goal.args[1])
            own = [part for part in parts if part.free_symbols.isdisjoint(others)]
            inner = st.for_all(others, goal.args[2], where=[part for part in parts if part not in own])
            lemma = st.for_all(variable, st.implies([], inner), where=own)
        elif variable not in goal.free_symbols:
            raise InputError(f"{shown(variable)} is neither free in the statement nor a variable of its for_all")
        marked = st.implies([], inner)
        lemma = marked if lemma is goal else lemma

        def plan(context: Context, claim: Assertion) -> None:
            at = dict(claim.values)
            lows = bounds(context, context.atoms.number(at.get(variable, variable)))[0]
            firsts = [context.atoms.expr(low) for low in lows] if start is None else [st.exact(start)]
            for first in [first for first in dict.fromkeys(firsts) if first.is_integer][:2]:
                with context.search.using(plans={}):
                    if context.rule(kernel.induction, claim, variable, first, strong, depth=context.search.depth):
                        return
            context.search.stuck = context.search.stuck or f"{variable} has no least value; give `start`"

        found: kernel.Theorem | str = ""
        for depth in range(1, _DEEPEST):
            if not isinstance(found := self._theorem(lemma, depth, using, {marked: plan}), str):
                found = self._theorem(goal, 1, [], {}, found)
                break
        return self._failed(goal, reason, found) if isinstance(found, str) else self._proved(found, reason)

    def _known(self) -> list[Statement]:
        return [*self._trusted, *(part for theorem in self._theorems for part in st.conjuncts(theorem.statement))]

    def _theorem(
        self, goal: Statement, depth: int, using: Statement, plans: dict[Any, Plan], *more: kernel.Theorem
    ) -> kernel.Theorem | str:
        """The kernel's theorem from this proof's hypotheses and citations, or else where the search stuck."""
        facts = None if using is None else st.conjuncts(_statements(using))
        if unknown := [fact for fact in facts or () if fact not in self._known()]:
            return f"{plain(unknown[0])} is no hypothesis or proved step"
        search = logic.new_search(_WORK[depth], depth=depth, plans=plans, most_algebra=_MOST_ALGEBRA[depth])
        try:
            found = kernel.theorem(
                goal,
                self._trusted,
                search,
                [*self._theorems, *more],
                only=None if facts is None else [*facts, *(theorem.statement for theorem in more)],
                irregular=conventions.irregular((*self._trusted, *conventions.supposed(goal))),
            )
        except (RefusalError, RecursionError):
            found = None
        return found or search.stuck or "no proof and no counter-example was found"

    def _decide(self, goal: Statement, reason: str, hint: dict[Any, Any], using: Statement) -> Outcome:
        if any(part in (sp.true, sp.false) for part in _conclusions(goal)):
            return self._failed(goal, reason, _EVALUATED)
        bounded = st.within_hypotheses(goal, self._hypotheses)
        known = self._known() if using is None else [f for f in st.conjuncts(_statements(using)) if f in self._known()]
        if (vacuous := _vacuous(known, bounded)) is not None:
            return self._failed(goal, reason, f"its condition {plain(vacuous)} can never hold")
        unspecified = any(part.has(AppliedUndef) for part in (goal, *self._trusted))
        found: kernel.Theorem | str = ""
        for depth in range(1, _DEEPEST + 1):
            for each in dict.fromkeys([goal, bounded]):
                if not isinstance(found := self._theorem(each, depth, using, {}), str):
                    return self._proved(found, reason)
            if depth == (2 if unspecified else 1) and (against := witness.find(self._trusted, bounded, hint, 300)):
                if (doubt := witness.doubt(against, (*self._trusted, bounded))) is not None:
                    return self._failed(bounded, reason, doubt)
                return self._failed(bounded, reason, "", against)
        assert isinstance(found, str)
        return self._failed(bounded, reason, found)

    def _proved(self, theorem: kernel.Theorem, reason: str) -> Outcome:
        """The one place where an outcome is `proved`."""
        assert isinstance(theorem, kernel.Theorem) and theorem.hypotheses == self._trusted and not theorem.bodies
        self._theorems.append(theorem)
        cited = (*self._cited, *conventions.sentences(theorem.conventions))
        return self._record(Outcome("proved", theorem.statement, self._hypotheses, tuple(self._steps), cited), reason)

    def _failed(self, goal: Statement, reason: str, why: str, found: Witness | None = None) -> Outcome:
        status: Literal["refuted", "undecided"] = "undecided" if found is None else "refuted"
        return self._record(
            Outcome(status, goal, self._hypotheses, tuple(self._steps), tuple(self._cited), found, why), reason
        )

    def _record(self, outcome: Outcome, reason: str) -> Outcome:
        self._last = outcome
        self._steps.append(ProofStep(outcome.statement, reason, outcome.status))
        return outcome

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


def _atomic(goal: Statement) -> list[Statement]:
    """The parts of a goal that the kernel hands to the search."""
    ways = [
        [st.implies(*p.args[::way]) for way in (1, -1)] if isinstance(p, st.Iff) else [p] for p in st.conjuncts(goal)
    ]
    return [part for parts in ways for part in parts]


def _statements(facts: Any) -> list[Statement]:
    if isinstance(facts, list | tuple):
        return [statement for fact in facts for statement in _statements(fact)]
    return [facts.statement if isinstance(facts, Outcome) else facts]


def _vacuous(known: list[Statement], goal: Statement) -> Statement | None:
    for part in st.conjuncts(goal):
        if isinstance(part, st.ForAll) and part.args[1] != st.All():
            names = {v: sp.Dummy(v.name, **v.assumptions0) for v in part.args[0]}
            conditions = st.conjuncts(st.substitute(part.args[1], names))
            if (culprit := logic.contradiction(conditions, known)) is not None:
                return culprit
    return None


@lru_cache(maxsize=256)  # Many proofs start from the same hypotheses.
def _refuse_contradiction(hypotheses: tuple[Statement, ...]) -> None:
    culprit = logic.contradiction(hypotheses)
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

    Parameters
    ----------
    statement : statement
        A relation, what a function such as `for_all` returns, or a list of these.
    given : statement or list of statements, optional
        The hypotheses.
    example : mapping, optional
        Numbers for symbols and `Lambda` objects for functions, to try as a counter-example.

    Returns
    -------
    Outcome
        Proved, refuted with a witness, or undecided.

    Raises
    ------
    InputError
        If an argument is not as above, or a short search shows that the hypotheses contradict each other.

    Examples
    --------
    >>> import sympy as sp
    >>> from symrep import prove
    >>> t = sp.Symbol("t", positive=True)
    >>> prove.check(sp.log(1 + t) < t)
    proved: log(t + 1) < t
    >>> prove.check(t**2 >= t)
    refuted: t**2 >= t (at t = 1/2, left minus right = -1/4)
    """
    return Proof(given).step(statement, example=example)


def identity(
    left: object, right: object, *, given: Statement = (), example: Mapping[Any, Any] | None = None
) -> Outcome:
    """Prove or refute that two expressions are equal, and defined, wherever `given` holds.

    Parameters
    ----------
    left, right : number or SymPy expression
        The two sides.
    given : statement or list of statements, optional
        The hypotheses.
    example : mapping, optional
        Numbers for symbols and `Lambda` objects for functions, to try as a counter-example.

    Returns
    -------
    Outcome
        Proved, refuted with a witness, or undecided.

    Raises
    ------
    InputError
        As `check` does.

    Examples
    --------
    >>> import sympy as sp
    >>> from symrep import prove
    >>> t = sp.Symbol("t", positive=True)
    >>> prove.identity((t**2 - 1) / (t - 1), t + 1, given=t > 1).status
    'proved'
    """
    return check(st.eq(left, right), given=given, example=example)


def sign_on(
    expr: object, variable: sp.Symbol, lower: object = 0, upper: object = sp.oo, *, given: Statement = ()
) -> Sign | None:
    """The proved sign of an expression on an open interval, from a short search.

    Parameters
    ----------
    expr : SymPy expression
        A function of `variable`.
    variable : Symbol
        It takes every real value between the ends.
    lower, upper : number or SymPy expression
        The ends, by default 0 and infinity.
    given : statement or list of statements, optional
        The hypotheses.

    Returns
    -------
    str or None
        "positive", "negative", "zero", "nonnegative" or "nonpositive"; None if no sign was proved.

    Raises
    ------
    InputError
        If `variable` is no symbol, or the interval is shown to be empty.

    Examples
    --------
    >>> import sympy as sp
    >>> from symrep import prove
    >>> t = sp.Symbol("t")
    >>> prove.sign_on(1 - sp.exp(-t), t), prove.sign_on(t - 1, t, 0, 1), prove.sign_on(t - 1, t)
    ('positive', 'negative', None)
    """
    if not isinstance(variable, sp.Symbol):
        raise InputError(f"the variable must be a SymPy symbol, not {shown(variable)}")
    low, high = st.exact(lower), st.exact(upper)
    point = sp.Dummy(variable.name, **{"positive" if low.is_nonnegative else "real": True})
    within = [st.gt(point, low), st.lt(point, high), *st.conjuncts(st.substitute(given, {variable: point}))]
    try:
        outer = logic.new_context(st.conjuncts(given), 2500, takes_limits=False)
        ends = [put(end if end in INFINITE else translated(end), {}) for end in (low, high)]
        if (outer.attempt(outer.scope.order, *ends) or signs.ANY) <= signs.NONPOSITIVE:
            raise InputError(f"the interval from {shown(lower)} to {shown(upper)} is empty")
        context = logic.new_context([*st.conjuncts(given), *within], 3000, takes_limits=False)
        term = translated(st.exact(expr))
        if size(term) > 3000 or not context.scope.defined(term, {variable: point}):
            return None
        found = context.either(put(term, {variable: point}), 3)
    except (RefusalError, RecursionError):
        return None
    return None if context.scope.absurd else _NAMES.get(found)
