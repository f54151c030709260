"""Statements that SymPy does not decide behind the prover's back."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from symrep.errors import InputError, shown
from symrep.numerics.twins import textbook
from symrep.symbolic.proofs.kernel.statements import All, Compound, Converges, Exists, ForAll, Iff, Quantified
from symrep.symbolic.proofs.substitution import replaced

__all__ = ["All", "Converges", "Exists", "ForAll", "Iff"]

Statement = Any
"""A relation, a statement from this module, SymPy's And, Or, Implies or Equivalent, or a list of statements."""


def exact(value: object) -> sp.Expr:
    """`value` as an expression; a float means the decimal that was typed. Text is never evaluated."""
    if isinstance(value, Fraction):
        return sp.Rational(value.numerator, value.denominator)
    try:
        expr = textbook(sp.sympify(value, strict=True))
    except sp.SympifyError:
        expr = None
    if not isinstance(expr, sp.Expr):
        raise InputError(f"expected a number or a SymPy expression, not {shown(value)}")
    typed = {number: repr(float(number)) if number._prec == 53 else str(number) for number in expr.atoms(sp.Float)}
    return expr.xreplace({number: sp.Rational(text) for number, text in typed.items()}) if typed else expr


def eq(left: object, right: object) -> Statement:
    """`left = right`, left unevaluated."""
    return sp.Eq(exact(left), exact(right), evaluate=False)


def lt(left: object, right: object) -> Statement:
    """`left < right`, left unevaluated."""
    return sp.Lt(exact(left), exact(right), evaluate=False)


def le(left: object, right: object) -> Statement:
    """`left <= right`, left unevaluated."""
    return sp.Le(exact(left), exact(right), evaluate=False)


def gt(left: object, right: object) -> Statement:
    """`left > right`, left unevaluated."""
    return sp.Gt(exact(left), exact(right), evaluate=False)


def ge(left: object, right: object) -> Statement:
    """`left >= right`, left unevaluated."""
    return sp.Ge(exact(left), exact(right), evaluate=False)


def statement(value: Statement) -> Statement:
    """`value` in the kit's own terms."""
    if isinstance(value, list | tuple | sp.And):
        parts = [statement(part) for part in (value.args if isinstance(value, sp.And) else value)]
        return parts[0] if len(parts) == 1 else All(*parts)
    if isinstance(value, sp.Implies):
        return implies(*value.args)
    if isinstance(value, sp.Equivalent):
        return statement([iff(value.args[0], other) for other in value.args[1:]])
    if isinstance(value, sp.Or) and all(isinstance(arg, Relational) for arg in value.args):
        # The other relations must have defined sides, or they would not hold by failing to be false.
        others = [statement(arg) for arg in value.args[1:]]
        sides = [eq(side, side) for other in others for side in other.args if not side.is_polynomial()]
        return statement([*sides, implies([negation(other) for other in others], value.args[0])])
    if isinstance(value, sp.Lt) and value.rhs is sp.oo and isinstance(value.lhs, sp.Integral | sp.Sum):
        return converges(value.lhs)
    if isinstance(value, Relational):
        return value.func(exact(value.lhs), exact(value.rhs), evaluate=False)
    if isinstance(value, bool):
        return sp.true if value else sp.false
    if isinstance(value, Compound) or value is sp.true or value is sp.false:
        return value
    raise InputError(f"expected a statement such as gt(a, b) or eq(a, b), not {shown(value)}")


def conjuncts(value: Statement) -> list[Statement]:
    """The statements that `value` joins by "and"."""
    value = statement(value)
    return [part for arg in value.args for part in conjuncts(arg)] if isinstance(value, All) else [value]


def negation(relation: Statement) -> Statement:
    """The opposite of a relation between real numbers."""
    opposite = {"==": sp.Ne, "!=": sp.Eq, "<": sp.Ge, "<=": sp.Gt, ">": sp.Le, ">=": sp.Lt}
    return opposite[relation.rel_op](*relation.args, evaluate=False)


def mapped(value: Statement, change: Callable[[sp.Expr], sp.Expr]) -> Statement:
    """`value` with `change` applied to each side of each relation, and nothing evaluated."""
    value = statement(value)
    if isinstance(value, Relational):
        return value.func(change(value.lhs), change(value.rhs), evaluate=False)
    if isinstance(value, Quantified):
        return value.func(value.args[0], mapped(value.args[1], change), mapped(value.args[2], change))
    if isinstance(value, Converges):
        return Converges(change(value.args[0]))
    return value.func(*(mapped(arg, change) for arg in value.args)) if value.args else value


def substitute(value: Statement, values: Mapping[sp.Basic, object]) -> Statement:
    """`value` with symbols replaced all at once. Unlike `subs`, it leaves relations unevaluated."""
    new = {old: exact(to) for old, to in values.items()}
    if isinstance(value, sp.Expr):
        return replaced(value, new)
    value = statement(value)
    if isinstance(value, Quantified):
        variables, *parts = value.args
        new = {old: to for old, to in new.items() if not old.free_symbols & set(variables)}
        taken = {symbol for to in new.values() for symbol in to.free_symbols}
        fresh = {v: sp.Dummy(v.name, **v.assumptions0) for v in variables if v in taken}
        return value.func(variables.xreplace(fresh), *(substitute(substitute(part, fresh), new) for part in parts))
    if isinstance(value, All | Iff):
        return value.func(*(substitute(arg, new) for arg in value.args))
    return mapped(value, lambda side: replaced(side, new))


Compound.substitute = staticmethod(substitute)


def for_all(variables: object, conclusion: Statement, *, where: Statement = ()) -> Statement:
    """`conclusion` holds for all values of the variables that their declarations and `where` allow."""
    symbols = list(variables) if isinstance(variables, list | tuple) else [variables]
    if not all(isinstance(symbol, sp.Symbol) for symbol in symbols) or len(set(symbols)) < len(symbols):
        raise InputError(f"for_all needs distinct SymPy symbols, not {shown(variables)}")
    return ForAll(sp.Tuple(*symbols), statement(where), statement(conclusion))


def exists(variable: sp.Symbol, conclusion: Statement, *, where: Statement = (), unique: bool = False) -> Statement:
    """`conclusion` holds for some value of the variable, or for just one, that its declaration and `where` allow.

    >>> from symrep.symbolic.proofs import check
    >>> t = sp.Symbol("t", positive=True)
    >>> check(exists(t, eq(t * sp.exp(t), 2), unique=True)).status
    'proved'
    """
    if not isinstance(variable, sp.Symbol):
        raise InputError(f"the variable must be a SymPy symbol, not {shown(variable)}")
    some = Exists(sp.Tuple(variable), statement(where), statement(conclusion))
    if not unique:
        return some
    pair = [sp.Dummy(variable.name + mark, **variable.assumptions0) for mark in ("'", "''")]
    both = [substitute(part, {variable: each}) for each in pair for part in conjuncts([where, conclusion])]
    return All(some, for_all(pair, eq(*pair), where=both))


def implies(condition: Statement, conclusion: Statement) -> Statement:
    """If `condition` holds, so does `conclusion`."""
    return for_all((), conclusion, where=condition)


def iff(first: Statement, second: Statement) -> Statement:
    """Each statement implies the other."""
    return Iff(statement(first), statement(second))


def converges(integral: sp.Expr) -> Statement:
    """The hypothesis that an improper integral or an infinite sum has a finite value."""
    if not isinstance(integral, sp.Integral | sp.Sum):
        raise InputError(f"converges needs an Integral or a Sum, not {shown(integral)}")
    return Converges(exact(integral))


def _monotone(expr: object, variable: sp.Symbol, where: Statement, compare: Callable[..., Statement]) -> Statement:
    if not isinstance(variable, sp.Symbol):
        raise InputError(f"the variable must be a SymPy symbol, not {shown(variable)}")
    ends = [sp.Dummy(f"{variable.name}_{index}", **variable.assumptions0) for index in (1, 2)]
    conditions = [substitute(part, {variable: end}) for end in ends for part in conjuncts(where)]
    values = [replaced(exact(expr), {variable: end}) for end in ends]
    return for_all(ends, compare(*values), where=[*conditions, lt(*ends) if compare in (lt, gt) else le(*ends)])


def increasing(expr: object, variable: sp.Symbol, *, strictly: bool = False, where: Statement = ()) -> Statement:
    """`expr` never falls (or always rises) as `variable` grows within its declaration and `where`."""
    return _monotone(expr, variable, where, lt if strictly else le)


def decreasing(expr: object, variable: sp.Symbol, *, strictly: bool = False, where: Statement = ()) -> Statement:
    """`expr` never rises (or always falls) as `variable` grows within its declaration and `where`."""
    return _monotone(expr, variable, where, gt if strictly else ge)


def within_hypotheses(goal: Statement, hypotheses: Sequence[Statement]) -> Statement:
    """`goal`, with each claim that something is monotone in x confined to the x that the hypotheses allow."""
    if isinstance(goal, All):
        return All(*(within_hypotheses(part, hypotheses) for part in goal.args))
    if not isinstance(goal, ForAll):
        return goal
    variables, condition, conclusion = goal.args
    names = [variable.name for variable in variables if variable.is_Dummy]
    if len(names) != 2 or names != [f"{names[0][:-2]}_{index}" for index in (1, 2)]:
        outer = [part for part in hypotheses if part.free_symbols.isdisjoint(variables)]
        return ForAll(variables, condition, within_hypotheses(conclusion, [*outer, *conjuncts(condition)]))
    x = sp.Symbol(names[0][:-2], **variables[0].assumptions0)
    bounds = [substitute(part, {x: end}) for end in variables for part in hypotheses if x in part.free_symbols]
    return ForAll(variables, statement([*bounds, *conjuncts(condition)]), conclusion) if bounds else goal
