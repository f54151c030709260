"""Whether an expression is a finite real number, or continuous, everywhere that the facts allow."""

from collections.abc import Iterator

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symrep.symbolic.proofs import statements as st
from symrep.symbolic.proofs.context import Context
from symrep.symbolic.proofs.signs import ANY, NEGATIVE, NONNEGATIVE, NONZERO, OF_RELATION, POSITIVE, Signs
from symrep.symbolic.proofs.terms import definite, is_broken, opened, prepared, put

CONVERGENCE = "The integrals and sums of unspecified functions exist and are finite."
_SMOOTH = (sp.Add, sp.Mul, sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tanh, sp.atan, sp.erf, sp.erfc, AppliedUndef)
_ROUGH = (sp.Abs, sp.Max, sp.Min, sp.floor, sp.ceiling, sp.sign)


def defined(context: Context, expr: sp.Expr, depth: int) -> bool:
    """Whether `expr` is certainly a finite real number."""
    return regular(context, expr, depth, {}, None, smooth=False)


def regular(
    context: Context,
    expr: sp.Expr,
    depth: int,
    at: dict[sp.Symbol, sp.Expr],
    moving: sp.Symbol | None,
    *,
    smooth: bool,
) -> bool:
    """Whether `expr` is defined at `at`, and continuous (or smooth) there in the variable `moving`.

    The point goes into each condition and not into `expr`, where SymPy would cancel a pole against a zero.
    """
    moves = moving is not None and moving in expr.free_symbols

    def has(arg: sp.Expr, want: Signs) -> bool:
        return context.shows(put(arg, at), want, depth)

    if not expr.args:
        if expr.is_Symbol:
            return expr.is_real is not False
        return bool(expr.is_Rational or expr.is_NumberSymbol)
    if definite(expr):
        return _binder_regular(context, expr, depth, at, moving if moves else None, smooth)
    if isinstance(expr, sp.Piecewise):
        branches = [] if moves or at else list(cases(context, expr, depth))
        return bool(branches) and all(defined(inner, value, depth) for inner, value in branches)
    if not all(regular(context, arg, depth, at, moving, smooth=smooth) for arg in expr.args):
        return False
    first, edge = expr.args[0], POSITIVE if moves and smooth else NONNEGATIVE
    if isinstance(expr, _SMOOTH):
        return True
    if isinstance(expr, _ROUGH):
        return not moves
    if expr.is_Pow:
        if expr.exp.is_integer and moving not in expr.exp.free_symbols:
            return has(expr.exp, NONNEGATIVE) or has(first, NONZERO)
        return has(first, POSITIVE) or (has(first, edge) and has(expr.exp, POSITIVE))
    if isinstance(expr, sp.log | sp.gamma):
        return has(first, POSITIVE)
    if isinstance(expr, sp.factorial | sp.binomial):
        return has(first + 1, POSITIVE)
    if isinstance(expr, sp.lowergamma | sp.uppergamma):
        return has(first, POSITIVE) and has(expr.args[1], edge)
    if isinstance(expr, sp.LambertW):
        on_branch = len(expr.args) == 1 or (expr.args[1] == -1 and has(first, NEGATIVE))
        return on_branch and has(first + sp.exp(-1), edge)
    return False


def _binder_regular(
    context: Context, expr: sp.Expr, depth: int, at: dict[sp.Symbol, sp.Expr], moving: sp.Symbol | None, smooth: bool
) -> bool:
    body, variable, *ends = opened(expr)
    finite = [end for end in ends if end not in (sp.oo, -sp.oo)]
    if not all(regular(context, end, depth, at, moving, smooth=smooth) for end in finite):
        return False
    lower, upper = (put(end, at) for end in ends)
    in_body = moving if moving in body.free_symbols else None
    unspecified = body.has(AppliedUndef)
    if isinstance(expr, sp.Sum):
        if any(moving in end.free_symbols or not end.is_integer for end in finite):
            return False
        if len(finite) == 2 and not context.shows(upper - lower + 1, NONNEGATIVE, depth):
            return False
    pieces = list(ranges(context, expr.func, lower, upper, depth))
    for inner, point, _ in pieces:
        if not regular(inner, body, depth, {**at, variable: point}, in_body, smooth=smooth):
            return False
        # The fundamental theorem needs a continuous integrand.
        continuous = moving is not None and isinstance(expr, sp.Integral)
        if continuous and not regular(inner, body, depth, {**at, variable: point}, variable, smooth=False):
            return False
    if unspecified and pieces:
        context.search.provisos[CONVERGENCE] = None
        return True
    if not pieces or len(finite) < 2 or isinstance(expr, sp.Sum):
        return bool(pieces) and (len(finite) == 2 or (expr in context.convergent and in_body is None))
    proper = all(
        regular(context, body, depth, {**at, variable: end}, mover, smooth=False)
        for end in (lower, upper)
        for mover in (variable, in_body)
    )
    return proper or (expr in context.convergent and in_body is None)


def ranges(
    context: Context, kind: type, lower: sp.Expr, upper: sp.Expr, depth: int
) -> Iterator[tuple[Context, sp.Symbol, Signs]]:
    """For each way in which the limits can be ordered: a context, a point between them, and the sign of the length."""
    if lower is sp.oo or upper is -sp.oo or any(is_broken(e) for e in (lower, upper) if e not in (sp.oo, -sp.oo)):
        return
    is_sum, endless = kind is sp.Sum, lower is -sp.oo or upper is sp.oo
    length = POSITIVE if endless else context.either(upper - lower + int(is_sum), min(depth, 1))
    if is_sum and not length <= NONNEGATIVE:
        return
    for direction in (1, -1):
        if direction in length or (direction == 1 and length <= {0}):
            start, stop = (lower, upper)[::direction]
            yield (*between(context, start, stop, integer=is_sum), length & {direction, 0})


def between(context: Context, start: sp.Expr, stop: sp.Expr, *, integer: bool = False) -> tuple[Context, sp.Symbol]:
    """A new point strictly between two others (an integer may equal them), and the context that says so."""
    kinds = {"integer" if integer else "real": True}
    if start is not -sp.oo and context.shows(start, NONNEGATIVE, 1):
        kinds["nonnegative" if integer else "positive"] = True
    point = sp.Dummy("u", **kinds)
    inner, gap = context.given(), NONNEGATIVE if integer else POSITIVE
    for end, direction in ((start, 1), (stop, -1)):
        if end.is_infinite:
            continue
        inner.record(direction * (point - end), gap)
        for fact, signs in context.facts.items():  # The point inherits the end's outer bounds.
            slope = fact.coeff(end) if end.is_Symbol else sp.S.Zero
            if slope.is_Rational and slope and end not in (fact - slope * end).free_symbols:
                side = 1 if slope * direction > 0 else -1
                if signs <= {side, 0}:
                    inner.record(fact + slope * (point - end), signs if integer else frozenset({side}))
    return inner, point


def cases(context: Context, expr: sp.Expr, depth: int) -> Iterator[tuple[Context, sp.Expr]]:
    """Cases that together cover a Piecewise, Abs, Max or Min, each with its value; nothing if there are none."""
    if isinstance(expr, sp.Abs):
        expr = sp.Max(expr.args[0], -expr.args[0], evaluate=False)
    if isinstance(expr, sp.Max | sp.Min):
        compare = st.ge if isinstance(expr, sp.Max) else st.le
        options = [([compare(arg, other) for other in expr.args if other != arg], arg) for arg in expr.args]
    else:
        tests = [condition for _, condition in expr.args[:-1]]
        if expr.args[-1][1] is not sp.true or not all(isinstance(test, Relational) for test in tests):
            return
        if not all(defined(context, prepared(side), depth) for test in tests for side in test.args):
            return
        options = [([*map(st.negation, tests[:k]), *tests[k : k + 1]], pair[0]) for k, pair in enumerate(expr.args)]
    for conditions, value in options:
        if not any(context.shows(prepared(c.lhs - c.rhs), ANY - OF_RELATION[c.rel_op], 1) for c in conditions):
            yield context.given(conditions), value
