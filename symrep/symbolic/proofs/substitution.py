"""Substitution in a user's own formulas, for statements that are to be read. The kernel does not rest on it."""

from collections.abc import Mapping

import sympy as sp

from symrep.errors import InputError, shown

_BINDERS = (sp.Integral, sp.Sum, sp.Product, sp.Limit, sp.Subs, sp.Derivative, sp.Lambda)


def replaced(expr: sp.Basic, values: Mapping[sp.Basic, sp.Expr]) -> sp.Basic:
    """`expr` with free symbols or whole subexpressions replaced all at once. No variable is captured."""
    if expr in values:
        return values[expr]
    values = {old: new for old, new in values.items() if expr.has(old)}
    if not values:
        return expr
    if not expr.has(*_BINDERS) and not all(old.is_Symbol for old in values):
        marks = {old: sp.Dummy(real=True) for old in values}  # `subs` also finds x*y in x*y*z.
        return expr.subs(marks).xreplace({marks[old]: new for old, new in values.items()})
    if isinstance(expr, sp.Integral | sp.Sum | sp.Product):
        *inner, (variable, *ends) = expr.limits
        if not ends and any(variable in old.free_symbols for old in values):
            raise InputError(f"cannot substitute for the variable of {shown(expr)}: give the integral its limits")
        body, (variable,) = _under(expr.func(expr.function, *inner) if inner else expr.function, [variable], values)
        return expr.func(body, (variable, *(replaced(end, values) for end in ends)))
    if isinstance(expr, sp.Limit):
        body, (variable,) = _under(expr.args[0], [expr.args[1]], values)
        return sp.Limit(body, variable, replaced(expr.args[2], values), expr.args[3])
    if isinstance(expr, sp.Subs):
        return sp.Subs(*_under(expr.expr, list(expr.variables), values), [replaced(p, values) for p in expr.point])
    if isinstance(expr, sp.Lambda):
        body, variables = _under(expr.expr, list(expr.variables), values)
        return sp.Lambda(tuple(variables), body)
    if isinstance(expr, sp.Derivative):
        return _derivative(expr, values)
    return expr.func(*(replaced(arg, values) for arg in expr.args))


def _under(
    body: sp.Expr, variables: list[sp.Symbol], values: Mapping[sp.Basic, sp.Expr]
) -> tuple[sp.Expr, list[sp.Symbol]]:
    """A binder's body and variables, which are renamed if a value mentions them."""
    values = {old: new for old, new in values.items() if body.has(old) and old.free_symbols.isdisjoint(variables)}
    taken = {symbol for new in values.values() for symbol in new.free_symbols}
    names = {v: sp.Dummy(v.name + "'", **v.assumptions0) for v in variables if v in taken}
    return replaced(body, {**values, **names}), [names.get(variable, variable) for variable in variables]


def _derivative(expr: sp.Derivative, values: Mapping[sp.Basic, sp.Expr]) -> sp.Expr:
    """A derivative binds its variable, and is taken at that variable's value."""
    variables = list(dict.fromkeys(expr.variables))
    points = [replaced(variable, values) for variable in variables]
    body, names = _under(expr.expr, variables, values)
    for position, (name, point) in enumerate(zip(names, points, strict=True)):
        alike = point.is_Symbol and point.assumptions0 == name.assumptions0
        if alike and point not in body.free_symbols and points.count(point) == 1:
            body, names[position] = replaced(body, {name: point}), point
    slope = sp.Derivative(body, *((names[variables.index(v)], count) for v, count in expr.variable_count))
    return slope if names == points else sp.Subs(slope, names, points)
