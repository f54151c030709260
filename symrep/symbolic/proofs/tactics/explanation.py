"""Says where a search stuck, in the user's notation."""

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs.kernel import logic
from symrep.symbolic.proofs.kernel.scope import Assertion
from symrep.symbolic.proofs.kernel.signs import OF_RELATION
from symrep.symbolic.proofs.kernel.terms import (
    INFINITE,
    Binder,
    Choice,
    Int,
    Lim,
    RefusalError,
    Slope,
    Total,
    put,
    signs_in,
)
from symrep.symbolic.proofs.tactics.context import Context

_RELATION = {signs: name for name, signs in OF_RELATION.items()}
_LONGEST = 300


def readable(term: sp.Basic) -> sp.Basic:
    """A term of the kernel as a SymPy expression, for display."""
    if not term.args or isinstance(term, sp.Tuple):
        return sp.Symbol(term.name, **term.assumptions0) if term.is_Dummy else term
    args = [readable(arg) for arg in term.args]
    if isinstance(term, Total):
        return (sp.Integral if isinstance(term, Int) else sp.Sum)(args[0], tuple(args[1:]))
    if isinstance(term, Lim):
        return sp.Limit(*args[:3], {1: "+", -1: "-", 0: "+-"}[int(args[3])])
    if isinstance(term, Slope):
        return sp.Subs(sp.Derivative(args[0], args[1]), args[1], args[2])
    if isinstance(term, Choice):
        test = sp.Rel(args[0], 0, _RELATION[signs_in(term)], evaluate=False)
        return sp.Piecewise((args[2], test), (args[3], True), evaluate=False)
    return term.func(*args)


def _text(term: sp.Basic) -> str:
    try:
        text = str(readable(term))
    except (TypeError, ValueError):
        text = str(term)
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}..."


def _undefined_part(context: Context, term: sp.Expr) -> sp.Expr:
    """A smallest part that is not known to be defined."""
    for part in () if isinstance(term, Binder | Choice) else term.args:
        if not context.scope.knows(part) and (part.args or part.is_real is False):
            return _undefined_part(context, part)
    return term


def why_stuck(context: Context, claim: Assertion) -> str:
    """The subgoal that was left of a relation or a claim of convergence."""
    try:
        values = [put(side, dict(claim.values)) for side in logic.sides(context.scope, claim.statement)]
    except RefusalError:
        return f"the kit has no rule for a part of {claim.statement}"
    for value in values:
        if value not in INFINITE and value.args and not context.scope.knows(value):
            part = _undefined_part(context, value)
            hint = "; give `converges` as a hypothesis" if part.has(AppliedUndef) and isinstance(part, Total) else ""
            what = (
                "to converge"
                if isinstance(part, Total)
                else "to exist"
                if isinstance(part, Lim | Slope)
                else "real and finite"
            )
            return f"{_text(part)} was not shown {what} on the whole domain{hint}"
    if len(values) < 2:
        return f"{_text(values[0])} was not shown to converge"
    text = f"it stuck at {_text(values[0])} {claim.statement.rel_op} {_text(values[1])}"
    if context.search.subgoal is not None and context.search.subgoal[1] in _RELATION:
        term, want = context.search.subgoal
        text += f", for which one way needs {_text(term)} {_RELATION[want]} 0"
    return text
