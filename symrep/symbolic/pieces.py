"""The smooth pieces of a formula in age."""

from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import sympy
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symrep.numerics.compile.radicals import raised
from symrep.numerics.compile.switches import as_cases
from symrep.symbolic.bounded import Refusal, time_limit
from symrep.symbolic.symbols import x

_OPAQUE = (sympy.floor, sympy.ceiling, sympy.DiracDelta, sympy.Derivative, AppliedUndef)
_SYMPY_FAILURES = (Refusal, NotImplementedError, ValueError, TypeError, ArithmeticError, RecursionError)
_HIGHEST_DEGREE = 2


class Piece(NamedTuple):
    """A formula without cases, valid for `low < x < high`."""

    formula: Expr
    low: Expr
    high: Expr


def attempt(work: Callable[[], Any], seconds: float | None = None) -> Any:
    """What SymPy makes of `work`, or None if it gives up or takes too long."""
    try:
        with time_limit(seconds):
            return work()
    except (*_SYMPY_FAILURES, sympy.PoleError, sympy.polys.polyerrors.BasePolynomialError):
        return None


@lru_cache(maxsize=512)
def pieces(formula: Expr, end: Expr) -> tuple[Piece, ...]:
    """The pieces of `formula` on (0, end), in order; none if its break points cannot be found exactly."""
    return () if formula.has(*_OPAQUE) else attempt(lambda: _pieces(formula, end)) or ()


def _pieces(formula: Expr, end: Expr) -> tuple[Piece, ...]:
    formula = as_cases(formula, x)
    breaks: set[Expr] = set()
    for relation in formula.atoms(Relational):
        if relation.has(x):
            if (roots := _roots(relation.lhs - relation.rhs)) is None or end.free_symbols:
                return ()
            breaks.update(root for root in roots if 0 < root < end)
    if any(integral.has(sympy.Piecewise) for integral in formula.atoms(sympy.Integral)):
        return ()
    edges = [sympy.S.Zero, *sorted(breaks), end]
    found = tuple(Piece(_branch_at(formula, inside(low, high)), low, high) for low, high in pairwise(edges))
    return () if any(piece.formula.has(sympy.Piecewise, sympy.nan) for piece in found) else found


def inside(low: Expr, high: Expr) -> Expr:
    """A point between two others."""
    return 2 * low + 1 if high is sympy.oo else (low + high) / 2


def _roots(switch: Expr) -> list[Expr] | None:
    """Every zero, as an algebraic number that SymPy orders quickly. `zero_of` gives one zero, of any form or size."""
    if switch.free_symbols != {x} or switch.has(sympy.Piecewise):
        return None
    if isinstance(logarithm := switch.as_independent(x, as_Add=False)[1], sympy.log):
        return _roots(logarithm.args[0] - 1)
    level, rest = switch.as_independent(x, as_Add=True)
    factor, power = rest.as_coeff_exponent(x)
    if not factor.has(x) and power.is_Rational and abs(power.p) + power.q < 40:
        return [raised(-level / factor, 1 / power)] if (level / factor).is_negative else []
    polynomial = switch.as_poly(x)
    if polynomial is None or polynomial.degree() > _HIGHEST_DEGREE:
        return None
    return [root for root in sympy.roots(polynomial) if root.is_real]


def _branch_at(node: Basic, age: Expr) -> Expr:
    if not node.has(sympy.Piecewise):
        return node
    if not node.is_Piecewise:
        return node.func(*(_branch_at(argument, age) for argument in node.args))
    for value, condition in node.args:
        if (taken := condition.xreplace({x: age})) not in (False, sympy.false):
            return _branch_at(value, age) if taken in (True, sympy.true) else node
    return sympy.nan
