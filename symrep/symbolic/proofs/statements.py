"""Statements that SymPy does not decide behind the prover's back."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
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
    """The statement `left = right`, which SymPy leaves unevaluated.

    Parameters
    ----------
    left, right : number or SymPy expression
        A float means the decimal that was typed.

    Returns
    -------
    statement
        It also says that both sides are real and finite.

    Raises
    ------
    InputError
        If a side is neither; text is never evaluated.

    Examples
    --------
    >>> import sympy as sp
    >>> from symrep import prove
    >>> t = sp.Symbol("t", positive=True)
    >>> prove.check(prove.eq((t + 1)**2, t**2 + 2*t + 1)).status
    'proved'
    """
    return sp.Eq(exact(left), exact(right), evaluate=False)


def lt(left: object, right: object) -> Statement:
    """The statement `left < right`, which SymPy leaves unevaluated.

    Parameters
    ----------
    left, right : number or SymPy expression
        A float means the decimal that was typed.

    Returns
    -------
    statement
        It also says that both sides are real and finite.

    Raises
    ------
    InputError
        If a side is neither; text is never evaluated.

    Examples
    --------
    >>> import sympy as sp
    >>> from symrep import prove
    >>> t = sp.Symbol("t", positive=True)
    >>> prove.check(prove.lt(sp.log(1 + t), t)).status
    'proved'
    """
    return sp.Lt(exact(left), exact(right), evaluate=False)


def le(left: object, right: object) -> Statement:
    """The statement `left <= right`, which SymPy leaves unevaluated.

    Parameters
    ----------
    left, right : number or SymPy expression
        A float means the decimal that was typed.

    Returns
    -------
    statement
        It also says that both sides are real and finite.

    Raises
    ------
    InputError
        If a side is neither; text is never evaluated.

    Examples
    --------
    >>> import sympy as sp
    >>> from symrep import prove
    >>> t = sp.Symbol("t", positive=True)
    >>> prove.check(prove.le(2*t, 1 + t**2)).status
    'proved'
    """
    return sp.Le(exact(left), exact(right), evaluate=False)


def gt(left: object, right: object) -> Statement:
    """The statement `left > right`, which SymPy leaves unevaluated.

    Parameters
    ----------
    left, right : number or SymPy expression
        A float means the decimal that was typed.

    Returns
    -------
    statement
        It also says that both sides are real and finite.

    Raises
    ------
    InputError
        If a side is neither; text is never evaluated.

    Examples
    --------
    >>> import sympy as sp
    >>> from symrep import prove
    >>> t = sp.Symbol("t", positive=True)
    >>> prove.check(prove.gt((t - 1)**2, 0)).status
    'refuted'
    """
    return sp.Gt(exact(left), exact(right), evaluate=False)


def ge(left: object, right: object) -> Statement:
    """The statement `left >= right`, which SymPy leaves unevaluated.

    Parameters
    ----------
    left, right : number or SymPy expression
        A float means the decimal that was typed.

    Returns
    -------
    statement
        It also says that both sides are real and finite.

    Raises
    ------
    InputError
        If a side is neither; text is never evaluated.

    Examples
    --------
    >>> import sympy as sp
    >>> from symrep import prove
    >>> t = sp.Symbol("t", positive=True)
    >>> prove.check(prove.ge((t - 1)**2, 0)).status
    'proved'
    """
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
        return _either([statement(arg) for arg in value.args])
    if isinstance(value, sp.Lt) and value.rhs is sp.oo and isinstance(value.lhs, sp.Integral | sp.Sum):
        return converges(value.lhs)
    if isinstance(value, Relational):
        return value.func(exact(value.lhs), exact(value.rhs), evaluate=False)
    if isinstance(value, bool):
        return sp.true if value else sp.false
    if isinstance(value, Compound) or value is sp.true or value is sp.false:
        return value
    raise InputError(f"expected a statement such as gt(a, b) or eq(a, b), not {shown(value)}")


def _has_a_value(expr: sp.Expr) -> bool:
    """Whether SymPy sees that an expression is real and finite wherever its symbols are."""
    if isinstance(expr, sp.Integral | sp.Sum | sp.Limit | sp.Derivative | sp.Subs | sp.Piecewise):
        return False
    real = {part: sp.Dummy(real=True) for part in expr.atoms(sp.Symbol, AppliedUndef) if not part.is_real}
    return all(map(_has_a_value, expr.args)) and bool(expr.xreplace(real).is_real)


def _either(relations: list[Statement]) -> Statement:
    """One of the relations holds. Each of the others may be false, or have no value."""
    first, *others = sorted(relations, key=lambda relation: all(map(_has_a_value, relation.args)))
    if all(_has_a_value(side) for other in others for side in other.args):
        sides = [eq(side, side) for other in others for side in other.args if not side.is_polynomial()]
        return statement([*sides, implies([negation(other) for other in others], first)])
    pick = sp.Dummy("pick", real=True)
    rest = _either(others) if others[1:] else others[0]
    return exists(pick, [implies(gt(pick, 0), first), implies(le(pick, 0), rest)])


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
    """A statement or an expression with symbols replaced all at once. Unlike `subs`, it leaves relations unevaluated.

    Parameters
    ----------
    value : statement or SymPy expression
        Its bound variables are neither replaced nor captured.
    values : mapping
        A number or an expression for each symbol.

    Returns
    -------
    statement or SymPy expression
        Whichever `value` is.

    Raises
    ------
    InputError
        If a new value is neither a number nor an expression.

    Examples
    --------
    >>> import sympy as sp
    >>> from symrep import prove
    >>> t = sp.Symbol("t", positive=True)
    >>> prove.substitute(prove.lt(t, 2), {t: 1})
    1 < 2
    """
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
    """The statement that a conclusion holds for all values of some variables.

    Parameters
    ----------
    variables : Symbol or list of Symbol
        They range over the values that their declarations allow.
    conclusion : statement
        What holds.
    where : statement, optional
        A further limit on that range.

    Returns
    -------
    statement
        As a hypothesis it applies at every point, where a bare relation speaks of one value of each symbol.

    Raises
    ------
    InputError
        Unless the variables are distinct symbols.

    Examples
    --------
    >>> import sympy as sp
    >>> from symrep import prove
    >>> t = sp.Symbol("t", positive=True)
    >>> h = sp.Function("h")
    >>> prove.check(h(2) > 0, given=prove.for_all(t, h(t) > t, where=t > 1)).status
    'proved'
    """
    symbols = list(variables) if isinstance(variables, list | tuple) else [variables]
    if not all(isinstance(symbol, sp.Symbol) for symbol in symbols) or len(set(symbols)) < len(symbols):
        raise InputError(f"for_all needs distinct SymPy symbols, not {shown(variables)}")
    return ForAll(sp.Tuple(*symbols), statement(where), statement(conclusion))


def exists(variable: sp.Symbol, conclusion: Statement, *, where: Statement = (), unique: bool = False) -> Statement:
    """The statement that a conclusion holds for some value of a variable.

    Parameters
    ----------
    variable : Symbol
        It ranges over the values that its declaration allows.
    conclusion : statement
        What holds.
    where : statement, optional
        A further limit on that range.
    unique : bool, default False
        Whether there is just one such value.

    Returns
    -------
    statement
        With `unique`, it also says that any two such values are equal.

    Raises
    ------
    InputError
        If `variable` is no symbol.

    Examples
    --------
    >>> import sympy as sp
    >>> from symrep import prove
    >>> t = sp.Symbol("t", positive=True)
    >>> prove.check(prove.exists(t, prove.eq(t * sp.exp(t), 2), unique=True)).status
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
    """The statement that if a condition holds, so does a conclusion.

    Parameters
    ----------
    condition, conclusion : statement
        A list stands for all of its statements.

    Returns
    -------
    statement
        A `for_all` with no variable.

    Raises
    ------
    InputError
        If either is no statement.

    Examples
    --------
    >>> import sympy as sp
    >>> from symrep import prove
    >>> t = sp.Symbol("t", positive=True)
    >>> prove.check(prove.implies(t < 1, t**2 < t)).status
    'proved'
    """
    return for_all((), conclusion, where=condition)


def iff(first: Statement, second: Statement) -> Statement:
    """The statement that each of two statements implies the other.

    Parameters
    ----------
    first, second : statement
        A list stands for all of its statements.

    Returns
    -------
    statement
        It is proved one way at a time.

    Raises
    ------
    InputError
        If either is no statement.

    Examples
    --------
    >>> import sympy as sp
    >>> from symrep import prove
    >>> t = sp.Symbol("t", positive=True)
    >>> prove.check(prove.iff(t < 1, t**2 < t)).status
    'proved'
    """
    return Iff(statement(first), statement(second))


def converges(integral: sp.Expr) -> Statement:
    """The statement that an improper integral or an infinite sum has a finite value.

    Parameters
    ----------
    integral : Integral or Sum
        Unevaluated.

    Returns
    -------
    statement
        Most often a hypothesis, since nothing over an infinite range is taken to converge.

    Raises
    ------
    InputError
        If `integral` is neither.

    Examples
    --------
    >>> import sympy as sp
    >>> from symrep import prove
    >>> t = sp.Symbol("t", positive=True)
    >>> S = sp.Function("S", positive=True)
    >>> mean = sp.Integral(S(t), (t, 0, sp.oo))
    >>> prove.check(prove.ge(mean, 0), given=prove.converges(mean)).status
    'proved'
    """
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
    """The statement that an expression never falls as a variable grows.

    Parameters
    ----------
    expr : SymPy expression
        A function of `variable`.
    variable : Symbol
        It ranges over the values that its declaration allows.
    strictly : bool, default False
        Whether the expression always rises.
    where : statement, optional
        A further limit on that range.

    Returns
    -------
    statement
        A `for_all` over two values of the variable.

    Raises
    ------
    InputError
        If `variable` is no symbol.

    Examples
    --------
    >>> import sympy as sp
    >>> from symrep import prove
    >>> t = sp.Symbol("t", positive=True)
    >>> prove.check(prove.increasing(t / (1 + t), t, strictly=True)).status
    'proved'
    """
    return _monotone(expr, variable, where, lt if strictly else le)


def decreasing(expr: object, variable: sp.Symbol, *, strictly: bool = False, where: Statement = ()) -> Statement:
    """The statement that an expression never rises as a variable grows.

    Parameters
    ----------
    expr : SymPy expression
        A function of `variable`.
    variable : Symbol
        It ranges over the values that its declaration allows.
    strictly : bool, default False
        Whether the expression always falls.
    where : statement, optional
        A further limit on that range.

    Returns
    -------
    statement
        A `for_all` over two values of the variable.

    Raises
    ------
    InputError
        If `variable` is no symbol.

    Examples
    --------
    >>> import sympy as sp
    >>> from symrep import prove
    >>> t = sp.Symbol("t", positive=True)
    >>> prove.check(prove.decreasing(t + 1 / t, t, where=t < 1)).status
    'proved'
    """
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
