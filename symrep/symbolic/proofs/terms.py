"""Expressions in the form that the prover works on: exact numbers, named derivatives, standard bound variables."""

from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

BINDERS = (sp.Integral, sp.Sum)
PRIME = "'"


def opened(binder: sp.Expr) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """The body, variable and limits of the outermost integral or sum."""
    *inner, (variable, lower, upper) = binder.limits
    return (binder.func(binder.function, *inner) if inner else binder.function), variable, lower, upper


def definite(expr: sp.Basic) -> bool:
    """Whether `expr` is an integral or a sum with all its limits."""
    return isinstance(expr, BINDERS) and all(len(limit) == 3 for limit in expr.limits)


def closed(kind: type, body: sp.Expr, variable: sp.Symbol, lower: sp.Expr, upper: sp.Expr) -> sp.Expr:
    """An integral or a sum whose variable is named by its depth, so that equal ones look equal."""
    depth = sum(len(inner.limits) for inner in body.atoms(*BINDERS))
    name = sp.Symbol(f"bound {depth}", **{"integer" if kind is sp.Sum else "real": True})
    return kind(body.xreplace({variable: name}), (name, lower, upper))


def _derivative_of(call: sp.Expr, position: int) -> sp.Expr:
    mark = PRIME if len(call.args) == 1 else f"{PRIME}{position}"
    origin = getattr(call.func, "origin", call.func)
    return sp.Function(call.func.__name__ + mark, real=True, origin=origin)(*call.args)


@lru_cache(maxsize=8192)
def prepared(expr: sp.Expr) -> sp.Expr:
    """`expr` in a form in which `xreplace` of a free symbol is safe."""
    if not expr.args:
        return expr
    if definite(expr):
        body, variable, lower, upper = opened(expr)
        fresh = sp.Dummy(**{"integer" if isinstance(expr, sp.Sum) else "real": True})
        return closed(expr.func, prepared(body.subs(variable, fresh)), fresh, prepared(lower), prepared(upper))
    if isinstance(expr, sp.Subs):
        inner = prepared(expr.expr)
        if not inner.has(sp.Derivative):
            return put(inner, dict(zip(expr.variables, map(prepared, expr.point), strict=True)))
    if isinstance(expr, sp.Derivative) and all(v.is_Symbol and n.is_Integer for v, n in expr.variable_count):
        result = prepared(expr.expr)
        if result.has(sp.Piecewise, sp.Abs, sp.Max, sp.Min, sp.floor, sp.ceiling, sp.sign):
            return expr
        for variable in expr.variables:
            result = derivative(result, variable)
        return result
    if isinstance(expr, (sp.Derivative, sp.Subs, *BINDERS)) or not isinstance(expr, sp.Expr | sp.Tuple):
        return expr
    args = tuple(map(prepared, expr.args))
    return expr if args == expr.args else expr.func(*args)


def put(expr: sp.Expr, values: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """A prepared expression with free symbols replaced."""
    return prepared(expr.xreplace(values))


def derivative(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The derivative of a prepared expression; NaN where the rules here do not give one."""
    if variable not in expr.free_symbols:
        return sp.S.Zero
    if expr == variable:
        return sp.S.One
    if definite(expr):
        body, bound, lower, upper = opened(expr)
        inner = derivative(body, variable)
        total = closed(expr.func, inner, bound, lower, upper) if inner != 0 else sp.S.Zero
        for end, direction in ((upper, 1), (lower, -1)):
            if variable in end.free_symbols:
                edge = put(body, {bound: end}) if isinstance(expr, sp.Integral) else sp.nan
                total += direction * edge * derivative(end, variable)
        return total
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function) or isinstance(expr, sp.Piecewise):
        return sp.nan
    total = sp.S.Zero
    for position, arg in enumerate(expr.args):
        if variable in arg.free_symbols:
            total += _partial(expr, position) * derivative(arg, variable)
    return total


def _partial(expr: sp.Expr, position: int) -> sp.Expr:
    if isinstance(expr, AppliedUndef):
        return _derivative_of(expr, position)
    if expr.is_Add:
        return sp.S.One
    if expr.is_Mul:
        return sp.Mul(*expr.args[:position], *expr.args[position + 1 :])
    if expr.is_Pow:
        return expr * sp.log(expr.base) if position else expr.exp * expr.base ** (expr.exp - 1)
    slot = sp.Dummy(real=True)
    partial = expr.func(*expr.args[:position], slot, *expr.args[position + 1 :]).diff(slot)
    return sp.nan if partial.has(sp.Derivative) else partial.xreplace({slot: expr.args[position]})


@lru_cache(maxsize=8192)
def unknowns(expr: sp.Basic) -> tuple[sp.Expr, ...]:
    """The unspecified functions' values, integrals and sums in `expr` that need no bound variable."""
    found = expr.atoms(AppliedUndef, *BINDERS)
    return tuple(sp.ordered(item for item in found if item.free_symbols <= expr.free_symbols))


@lru_cache(maxsize=8192)
def is_broken(expr: sp.Expr) -> bool:
    """Whether a substitution hit a pole or an undefined form."""
    return bool(expr.has(sp.nan, sp.zoo, sp.I, sp.AccumBounds) or expr.is_infinite)
