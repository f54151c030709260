"""The standing convention on unspecified functions: in words, and the functions that it must not be applied to."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs import statements as st
from symrep.symbolic.proofs.kernel import regularity
from symrep.symbolic.proofs.kernel.terms import RefusalError, declared, translated
from symrep.symbolic.proofs.tactics.logic import new_context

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


@lru_cache(maxsize=256)
def irregular(hypotheses: tuple[st.Statement, ...]) -> frozenset[Any]:
    """The functions that a hypothesis ties to a formula with a pole or a jump."""
    found = set()
    for rule in hypotheses:
        for part in st.conjuncts(rule.args[2]) if isinstance(rule, st.ForAll) and rule.args[0] else ():
            calls = part.atoms(AppliedUndef) if part.is_Relational else set()
            if len({call.func for call in calls}) == 1 and not all(side.has(AppliedUndef) for side in part.args):
                formula, other = sorted(part.args, key=lambda side: side.has(AppliedUndef))
                above = (part.rel_op in ("<", "<=") and other == part.lhs) or (
                    part.rel_op in (">", ">=") and other == part.rhs
                )
                if not (above and other.is_nonnegative) and not _is_continuous(formula, rule, hypotheses):
                    found.add(calls.pop().func)
    return frozenset(found)


def _is_continuous(formula: sp.Expr, rule: st.Statement, hypotheses: tuple[st.Statement, ...]) -> bool:
    """Whether a formula is continuous up to the edge of the rule's domain."""
    moving = [v for v in rule.args[0] if v in formula.free_symbols and not v.is_integer]
    if not moving:
        return True
    at = {v: sp.Dummy(**{"real" if -1 in declared(v) else "nonnegative": True}) for v in moving}
    weak = {"<": st.le, ">": st.ge}
    conditions = [
        weak.get(c.rel_op, c.func)(*c.args) for c in st.conjuncts(rule.args[1]) if c.is_Relational and c.rel_op in weak
    ]
    plain = [part for part in hypotheses if part.is_Relational and part.free_symbols.isdisjoint(rule.args[0])]
    context = new_context(
        [*plain, *(st.substitute(condition, at) for condition in conditions)], 500, takes_limits=False
    )
    try:
        return regularity.regular(context.scope, translated(formula), at, dict.fromkeys(at, regularity.CONTINUOUS))
    except RefusalError:
        return False
