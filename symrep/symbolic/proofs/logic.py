"""Deciding whole statements: relations by their sign, and the connectives by the usual rules."""

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symrep.symbolic.proofs import algebra, calculus, intervals
from symrep.symbolic.proofs import statements as st
from symrep.symbolic.proofs.context import Context, Search, instance
from symrep.symbolic.proofs.domain import defined
from symrep.symbolic.proofs.signs import ANY, OF_RELATION
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.proofs.terms import prepared

WORK = 12_000
_TACTICS = (
    (0, algebra.by_structure),
    (1, algebra.by_terms),
    (1, calculus.by_peeling),
    (1, calculus.by_linearity),
    (1, algebra.by_facts),
    (1, algebra.by_factors),
    (1, intervals.by_interval),
    (1, algebra.by_logarithms),
    (1, algebra.by_cases),
    (1, calculus.by_integrand),
    (2, algebra.by_structure),
    (2, algebra.by_cases),
    (2, calculus.by_peeling),
    (2, calculus.by_induction),
    (2, calculus.by_derivative),
    (2, calculus.by_integrand),
    (2, algebra.by_factors),
    (2, algebra.by_logarithms),
)


def new_context(hypotheses: Statement = (), work: int = WORK) -> Context:
    """A context that holds only `hypotheses`."""
    return Context(Search(_TACTICS, defined, work)).given(hypotheses)


def holds(context: Context, goal: Statement, depth: int) -> bool:
    """Whether `goal` certainly holds, with everything in it defined. False means only that no proof was found."""
    if isinstance(goal, st.All):
        return all(holds(context, part, depth) for part in goal.args)
    if isinstance(goal, st.Iff):
        return all(holds(context, st.implies(*goal.args[::way]), depth) for way in (1, -1))
    if isinstance(goal, st.Converges):
        total = prepared(goal.args[0])
        if total.has(AppliedUndef) and total.has(sp.oo, -sp.oo):  # `defined` would take this on trust.
            return total in context.convergent
        return defined(context, total, depth)
    if isinstance(goal, st.ForAll):
        if goal in context.rules:
            return True
        point = [sp.Dummy(variable.name, **variable.assumptions0) for variable in goal.args[0]]
        condition, conclusion = instance(goal, point)
        inner = context.given(condition)
        detach(inner, 1)
        return holds(inner, conclusion, depth)
    if not isinstance(goal, Relational):
        return False
    left, right, want = prepared(goal.lhs), prepared(goal.rhs), OF_RELATION[goal.rel_op]
    if not is_defined(context, goal, depth):
        return False
    for rule in list(context.rules):  # A rule is also tried at the goal's own symbols.
        symbols = list(sp.ordered(goal.free_symbols))
        if len(rule.args[0]) == 1 and len(symbols) <= 4:
            for symbol in symbols:
                context.apply(rule, (symbol,), 1)
    return any(context.shows(left - right, want, level) for level in range(depth + 1))


def is_defined(context: Context, relation: Statement, depth: int) -> bool:
    """Whether both sides of a relation are certainly finite real numbers."""
    sides = [prepared(side) for side in relation.args]
    return all(defined(context, side, 1) or (depth > 1 and defined(context, side, 2)) for side in sides)


def detach(context: Context, depth: int) -> None:
    """Take as facts the conclusions of the implications whose conditions hold."""
    pending = [rule for rule in context.rules if not rule.args[0]]
    while pending:
        plain = context.given()
        plain.rules = [rule for rule in plain.rules if rule.args[0]]
        met = [rule for rule in pending if all(satisfied(plain, part, depth) for part in st.conjuncts(rule.args[1]))]
        if not met:
            return
        context.assume([rule.args[2] for rule in met])
        context.rules = [rule for rule in context.rules if rule not in met]
        pending = [rule for rule in context.rules if not rule.args[0]]


def satisfied(context: Context, condition: Statement, depth: int) -> bool:
    """Whether a condition holds. One that SymPy reduced to True was never a restriction, and so counts as met."""
    return condition is sp.true or holds(context, condition, depth)


def contradiction(context: Context, hypotheses: Statement) -> Statement | None:
    """A hypothesis that is false given `context` and the other hypotheses, if a short search finds one."""
    parts = st.conjuncts(hypotheses)
    for position, part in enumerate(parts):
        others = context.given(parts[:position], parts[position + 1 :])
        others.search.work = 1500
        culprit = part
        if isinstance(part, st.ForAll) and part.args[0]:
            start = [sp.Integer(k + 1) for k in range(len(part.args[0]))]
            condition, conclusion = instance(part, start)
            if not all(satisfied(others, each, 1) for each in st.conjuncts(condition)):
                continue
            part = conclusion
        if part is sp.false or (isinstance(part, Relational) and holds(others, st.negation(part), 1)):
            return culprit
        if isinstance(part, Relational) and not others.known.get(prepared(part.lhs - part.rhs), ANY):
            return culprit
    return None
