"""The standing convention on unspecified functions: in words, and the functions that it must not be applied to."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs import statements as st
from symrep.symbolic.proofs.kernel import regularity
from symrep.symbolic.proofs.kernel.terms import declared, translated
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
def irregular(hypotheses: tuple[st.Statement, ...]) -> frozenset[tuple[Any, int]]:
    """The functions that a hypothesis ties to a formula, each with the levels of regularity that the formula lacks."""
    found = set()
    for rule in hypotheses:
        for part in st.conjuncts(rule.args[2]) if isinstance(rule, st.ForAll) and rule.args[0] else ():
            functions = {call.func for call in part.atoms(AppliedUndef)} if part.is_Relational else set()
            if len(functions) == 1 and not all(side.has(AppliedUndef) for side in part.args):
                formula, other = sorted(part.args, key=lambda side: side.has(AppliedUndef))
                only_capped = part.rel_op not in ("==", "!=") and other == part.lts and other.is_nonnegative
                levels = [] if only_capped else _lacking(formula, rule, hypotheses)
                found |= {(function, level) for function in functions for level in levels}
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

    return [level for level in range(regularity.BOUNDED, regularity.SMOOTH + 1) if moving and not has(level)]
