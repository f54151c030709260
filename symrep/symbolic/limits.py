"""The limit of a formula at infinity, where SymPy finds it soon and can be trusted."""

import math
from functools import lru_cache

import sympy
from sympy import AccumBounds, Expr, Integral, Limit, Piecewise, Pow, Symbol, nan, oo, zoo
from sympy.core.function import AppliedUndef, PoleError
from sympy.core.relational import Relational

from symrep.errors import SymrepError
from symrep.numerics.evaluate import evaluate
from symrep.numerics.quantity import Quantity
from symrep.numerics.solve.limits import limit_of
from symrep.symbolic.bounded import Refusal, time_limit

_KINKS = (sympy.Min, sympy.Max, sympy.Abs, sympy.Heaviside)


@lru_cache(maxsize=256)
def far_limit(formula: Expr, variable: Symbol) -> Expr | None:
    """The limit as `variable` grows without bound; None if there is none, or if it is not found."""
    if not formula.has(variable):
        return formula
    if formula.has(AppliedUndef) or any(part.has(variable) for part in formula.atoms(Integral)):
        return None
    last = last_piece(formula, variable)
    return None if last is None else _smooth_limit(last, variable)


def far_integral(formula: Expr, variable: Symbol) -> Expr:
    """The integral over all positive values, in closed form if that is quick: quadrature cannot show an equality."""
    integral = Integral(formula, (variable, 0, oo))
    value = integral if formula.free_symbols - {variable} else worked_out(integral)
    return value if value.is_Rational else integral


def worked_out(formula: Expr) -> Expr:
    """`formula` with its integrals done, if that is quick."""
    try:
        with time_limit(1):
            return formula.doit(meijerg=False)
    except (Refusal, NotImplementedError, TypeError, ValueError):
        return formula


def last_piece(formula: Expr, variable: Symbol) -> Expr | None:
    """The formula that holds for all large values. SymPy's own limit may take the wrong branch."""
    pieces = formula.replace(lambda node: isinstance(node, _KINKS), lambda node: node.rewrite(Piecewise))
    truths = {}
    for test in pieces.atoms(Relational):
        if test.has(variable):
            gap = _smooth_limit(test.lhs - test.rhs, variable)
            if gap is None or not (gap.is_extended_positive or gap.is_extended_negative):
                return None
            truths[test] = test.func(gap, 0)
    return pieces.xreplace(truths)


def _smooth_limit(formula: Expr, variable: Symbol) -> Expr | None:
    # SymPy guesses which of two symbolic growth rates is the larger: it takes x**(2*k - 1) + x**(k - 1) to vanish.
    growing = [part for part in formula.atoms(Pow, sympy.exp) if part.has(variable)]
    rates = [part for part in growing if part.as_base_exp()[1].free_symbols - {variable}]
    if formula.has(Piecewise) or len(rates) > 1 or any(part.is_Pow for part in rates):
        return None
    try:
        with time_limit(3):
            value = sympy.limit(formula, variable, oo)
    except (Refusal, NotImplementedError, PoleError, TypeError, ValueError, RecursionError):
        return None
    unclear = value.has(Limit, AccumBounds, nan, zoo, sympy.I, variable)
    if unclear or (value.has(oo, -oo) and value.args):
        return None
    return None if _is_contradicted(formula, variable, value) else value


def _is_contradicted(formula: Expr, variable: Symbol, limit: Expr) -> bool:
    """Whether values far out settle elsewhere. SymPy's series go wrong with exponents such as 2013/2000."""
    others = sympy.ordered(formula.free_symbols - {variable})
    trial = {symbol: Quantity.of(f"{13 + 2 * i}/7") for i, symbol in enumerate(others)}
    try:
        seen = limit_of(sympy.expand_mul(formula), variable, math.inf, trial, None)
        lost = seen == 0 and formula.is_Add  # Large terms may have cancelled to nothing.
        return not (lost or math.isclose(seen, evaluate(limit, trial), rel_tol=1e-9))
    except SymrepError:
        return False
