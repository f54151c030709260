"""The standing convention on unspecified functions: in words, and the functions that it must not be applied to."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs import statements as st
from symrep.symbolic.proofs.kernel import regularity
from symrep.symbolic.proofs.kernel.terms import INFINITE, RefusalError, declared, put, translated
from symrep.symbolic.proofs.tactics.logic import new_context

_LEVELS = range(regularity.BOUNDED, regularity.SMOOTH + 1)
_WORDS = {
    regularity.BOUNDED: "measurable, and bounded on bounded sets",
    regularity.CONTINUOUS: "continuous",
    regularity.SMOOTH: "continuously differentiable",
}


def sentences(conventions: Iterable[tuple[Any, int]]) -> list[str]:
    """What a proof took for granted of each unspecified function."""
    levels: dict[str, int] = {}
    for function, level in conventions:
        levels[function.__name__] = max(levels.get(function.__name__, 0), level + (level == regularity.LIPSCHITZ))
    names = {level: sorted(name for name in levels if levels[name] == level) for level in _WORDS}
    return [f"Taken to be {_WORDS[level]}: {', '.join(names[level])}." for level in _WORDS if names[level]]


def supposed(goal: st.Statement) -> list[st.Statement]:
    """The conditions within a goal that speak of all values, and so are hypotheses on its functions."""
    if isinstance(goal, st.ForAll):
        return [
            *(part for part in st.conjuncts(goal.args[1]) if part.has(st.ForAll, sp.Limit)),
            *supposed(goal.args[2]),
        ]
    if isinstance(goal, st.Iff):
        return [*goal.args, *supposed(st.All(*goal.args))]
    return [found for part in goal.args for found in supposed(part)] if isinstance(goal, st.All) else []


def _rules(statement: st.Statement, variables: tuple[Any, ...] = (), where: tuple[Any, ...] = ()) -> Iterator[Any]:
    """Each relation of a hypothesis, under one `ForAll` of all the variables and conditions around it."""
    for part in st.conjuncts(statement):
        if isinstance(part, st.ForAll):
            yield from _rules(part.args[2], (*variables, *part.args[0]), (*where, *st.conjuncts(part.args[1])))
        elif isinstance(part, st.Exists):
            yield from _rules(part.args[1:], variables, where)
        elif part.is_Relational and part.has(AppliedUndef):
            yield st.ForAll(sp.Tuple(*variables), st.All(*where), part)


def _function(term: sp.Expr) -> Any:
    """The unspecified function, or the derivative of one, of which `term` is a value; or else None."""
    try:
        call = put(translated(term), {}) if isinstance(term, sp.Derivative) else term
    except RefusalError:
        return None
    return call.func if isinstance(call, AppliedUndef) else None


def _functions(term: sp.Basic) -> set[Any]:
    """The functions whose values a formula takes, other than under an integral or a limit."""
    if (function := _function(term)) is not None:
        return {function}
    return set() if isinstance(term, sp.Integral | sp.Limit) else set().union(*map(_functions, term.args))


def _written_out(formula: sp.Expr) -> sp.Expr:
    """A formula with a positive constant for each part that only the unspecified functions make regular or not."""
    if not formula.has(AppliedUndef):
        return formula
    if isinstance(formula, sp.Piecewise) and not any(piece.cond.has(AppliedUndef) for piece in formula.args):
        return sp.Piecewise(*((_written_out(piece.expr), piece.cond) for piece in formula.args))
    if formula.is_Add or formula.is_Mul:
        return formula.func(*map(_written_out, formula.args))
    return sp.Dummy(positive=True)


def _ties(relation: st.Statement) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Terms in unspecified functions, each with a formula that it equals or is bounded by."""
    calls = relation.atoms(AppliedUndef)
    if relation.rel_op == "==":
        yield from (pair for pair in (relation.args, relation.args[::-1]) if pair[0].has(AppliedUndef))
    for term, formula in (relation.args, relation.args[::-1]):
        if len({call.func for call in calls}) > 1 or formula.has(AppliedUndef):
            continue
        if relation.rel_op not in ("==", "!=") and term == relation.lts and term.is_nonnegative:
            continue  # It is only capped.
        factor, rest = term.as_independent(AppliedUndef, as_Add=False)
        yield from ((term, formula), (rest, formula / factor))


def _denied_by_limit(relation: st.Statement) -> Iterator[Any]:
    """The functions in a limit at a finite point, if the relation cannot hold where they have finite limits."""
    for limit in (part for part in relation.atoms(sp.Limit) if part.args[2] not in INFINITE):
        body, variable, target = limit.args[:3]
        finite = {call: sp.Dummy(real=True) for call in body.atoms(AppliedUndef)}
        value = body.xreplace(finite).subs(variable, target)
        is_plain = value.is_extended_real is not False and not value.has(sp.nan, sp.zoo, sp.Integral, sp.Derivative)
        fails = is_plain and relation.func(*(side.xreplace({limit: value}) for side in relation.args)) is sp.false
        if fails or (relation.rel_op == "==" and limit in relation.args and any(s in INFINITE for s in relation.args)):
            yield from _functions(body)


@lru_cache(maxsize=256)
def irregular(hypotheses: tuple[st.Statement, ...]) -> frozenset[tuple[Any, int]]:
    """The functions that the hypotheses deny some regularity, each with the levels that it may lack."""
    plain = tuple(part for part in hypotheses if part.is_Relational)
    rules = [rule for hypothesis in hypotheses for rule in _rules(hypothesis)]
    found = {mark for rule in rules for mark in _marks(rule, plain)}
    found |= {(f, level) for rule in rules for f in _denied_by_limit(rule.args[2]) for level in _LEVELS[:2]}
    links, ranges = [], defaultdict(set)
    for variables, where, relation in (rule.args for rule in rules if rule.args[2].rel_op == "=="):
        for term, other in (relation.args, relation.args[::-1]):
            if moving := {v for v in variables if v in term.free_symbols and not v.is_integer}:
                # A function with a derivative in the equation is not to blame for what that derivative lacks.
                smooth = {call.func for slope in relation.atoms(sp.Derivative) for call in slope.atoms(AppliedUndef)}
                links.append((_functions(other), _functions(term) - smooth))
                if isinstance(term, AppliedUndef) and not moving.isdisjoint(where.free_symbols):
                    ranges[term.func].add(where)
    found |= {(f, level) for f in ranges if len(ranges[f]) > 1 for level in _LEVELS[1:]}  # Its pieces may not meet.
    while more := {(g, level) for f, level in found for old, new in links if f in old for g in new} - found:
        found |= more
    return frozenset(found)


@lru_cache(maxsize=4096)
def _marks(rule: st.Statement, plain: tuple[st.Statement, ...]) -> frozenset[tuple[Any, int]]:
    """What one relation denies its functions, and their derivatives, by tying them to a formula."""
    found = set()
    for term, formula in dict.fromkeys(_ties(rule.args[2])) if rule.args[0] else ():
        functions = _functions(term) | (
            set() if formula.has(AppliedUndef) else {c.func for c in term.atoms(AppliedUndef)}
        )
        formula = _written_out(formula)
        found |= {(f, level) for level in _lacking(formula, rule, plain) for f in functions}
        if isinstance(term, AppliedUndef) and rule.args[2].rel_op == "==":
            for v in [v for v in rule.args[0] if v in term.args and v in formula.free_symbols and not v.is_integer]:
                slope = _function(sp.Derivative(term, v))
                found |= {(slope, level) for level in _lacking(sp.Derivative(formula, v), rule, plain) if slope}
    return frozenset(found)


def _lacking(formula: sp.Expr, rule: st.Statement, hypotheses: tuple[st.Statement, ...]) -> list[int]:
    """A formula must be bounded and continuous up to the edge of the rule's domain, and smooth inside it."""
    moving = [v for v in rule.args[0] if v in formula.free_symbols and not v.is_integer]
    plain = [part for part in hypotheses if part.is_Relational and part.free_symbols.isdisjoint(rule.args[0])]
    conditions = [part for part in st.conjuncts(rule.args[1]) if part.is_Relational]

    def has(level: int) -> bool:
        inside = level > regularity.CONTINUOUS
        kind = "positive" if inside else "nonnegative"
        at = {v: sp.Dummy(**{"real" if -1 in declared(v) else kind: True}) for v in moving}
        turned = {"<=": st.lt, ">=": st.gt} if inside else {"<": st.le, ">": st.ge}
        where = [st.substitute(turned[c.rel_op](*c.args) if c.rel_op in turned else c, at) for c in conditions]
        context = new_context([*plain, *where], 500, takes_limits=False)
        return bool(
            context.attempt(
                lambda: regularity.regular(context.scope, translated(formula), at, dict.fromkeys(at, level))
            )
        )

    return [level for level in _LEVELS if moving and not has(level)]
