"""The limit of a formula at infinity, where SymPy finds it soon."""

from functools import lru_cache

import sympy
from sympy import AccumBounds, Expr, Integral, Limit, Piecewise, Symbol, nan, zoo
from sympy.core.function import AppliedUndef, PoleError
from sympy.core.relational import Relational

from symrep.symbolic.bounded import Refusal, time_limit


@lru_cache(maxsize=256)
def far_limit(formula: Expr, variable: Symbol) -> Expr | None:
    """The limit as `variable` grows without bound; None if there is none, or if it is not found."""
    if not formula.has(variable):
        return formula
    if formula.has(AppliedUndef) or any(part.has(variable) for part in formula.atoms(Integral)):
        return None
    try:
        with time_limit(3):
            value = sympy.limit(_last_piece(formula, variable), variable, sympy.oo)
    except (Refusal, NotImplementedError, PoleError, TypeError, ValueError, RecursionError):
        return None
    unclear = value.has(Limit, AccumBounds, nan, zoo, sympy.I, variable)
    return None if unclear or (value.has(sympy.oo, -sympy.oo) and value.args) else value


def _last_piece(formula: Expr, variable: Symbol) -> Expr:
    """The formula that holds for all large values. SymPy's own limit may take the wrong branch."""
    kinks = (sympy.Min, sympy.Max, sympy.Abs)
    pieces = formula.replace(lambda node: isinstance(node, kinks), lambda node: node.rewrite(Piecewise))
    truths = {}
    for test in pieces.atoms(Relational):
        gap = sympy.limit(test.lhs - test.rhs, variable, sympy.oo)
        if isinstance(gap, AccumBounds) or not (gap.is_extended_positive or gap.is_extended_negative):
            raise NotImplementedError
        truths[test] = test.func(gap, 0)
    return pieces.xreplace(truths)
