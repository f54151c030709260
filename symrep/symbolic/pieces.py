"""The smooth pieces of a formula in age, and its exact limits at their ends."""

from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import sympy
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symrep.symbolic.bounded import Refusal, time_limit
from symrep.symbolic.symbols import x

_KINKED = (sympy.Min, sympy.Max, sympy.Abs, sympy.Heaviside, sympy.sign)
_OPAQUE = (sympy.floor, sympy.ceiling, sympy.DiracDelta, sympy.Derivative, AppliedUndef)
_SYMPY_FAILURES = (Refusal, NotImplementedError, ValueError, TypeError, ArithmeticError, RecursionError)
_ELEMENTARY = (sympy.exp, sympy.log, sympy.sin, sympy.cos, sympy.tan, sympy.atan, sympy.sinh, sympy.cosh, sympy.tanh)
_HIGHEST_DEGREE = 2
_MOST_OPERATIONS = 250
_SURE_DIGITS = 45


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
    formula = formula.replace(lambda node: isinstance(node, _KINKED) and node.has(x), _as_cases)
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


def _as_cases(node: Expr) -> Expr:
    return node.rewrite(sympy.Piecewise)


def _roots(switch: Expr) -> list[Expr] | None:
    if switch.free_symbols != {x} or switch.has(sympy.Piecewise):
        return None
    level, rest = switch.as_independent(x, as_Add=True)
    factor, power = rest.as_coeff_exponent(x)
    if not factor.has(x) and power.is_Rational and abs(power.p) + power.q < 40:
        return [(-level / factor) ** (1 / power)] if (level / factor).is_negative else []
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


@lru_cache(maxsize=512)
def limit_of(formula: Expr, point: Expr, side: str) -> Expr | None:
    """The exact limit of a piece from the side "+" or "-", or None."""
    if not any(power.base.has(x) and power.exp.has(x) for power in formula.atoms(sympy.Pow)):
        value = attempt(lambda: formula.subs(x, point)) if _is_harmless(formula, point) else None
        if value is not None and _is_value(value):
            return value
    if formula.has(sympy.Integral) or sympy.count_ops(formula) > _MOST_OPERATIONS:
        return None
    if point in (0, sympy.oo) and (value := _by_leading_term(formula, point)) is not None:
        return value
    if formula.has(sympy.Float):
        return None  # SymPy would round an exponent of 2.0000000001 to 2.
    if any(power.base.has(x) and power.exp.free_symbols for power in formula.atoms(sympy.Pow)):
        return None  # SymPy guesses the sign of a symbolic exponent.
    if not _is_elementary(formula):  # SymPy gives 0 for the limit of exp(-x)/uppergamma(1/2, x), which is infinite.
        return _by_lhopital(formula, point, side)
    value = attempt(lambda: sympy.limit(formula, x, point, side))
    return value if value is not None and _is_value(value) else None


def _by_leading_term(formula: Expr, point: Expr) -> Expr | None:
    """The limit at zero or infinity of a sum of terms c x**p log(x)**n, if it is infinite."""
    by_growth: dict[tuple[Expr, Expr], list[Expr]] = defaultdict(list)
    direction = sympy.S(1 if point is sympy.oo else -1)
    for term in sympy.Add.make_args(formula):
        coefficient, rest = term.as_independent(x, as_Add=False)
        powers = rest.as_powers_dict()
        p, n = (sympy.S(powers.get(base, 0)) for base in (x, sympy.log(x)))
        if set(powers) - {x, sympy.log(x), sympy.S.One} or not (p.is_Number and n.is_Integer):
            return None
        power = sympy.Rational(str(p.evalf(_SURE_DIGITS))) if p.is_Float else p
        by_growth[direction * power, n].append(coefficient * direction**n)
    leading = max(by_growth)
    if leading <= (0, 0) or not all(coefficient.is_comparable for coefficient in by_growth[leading]):
        return None
    values = [coefficient.evalf(_SURE_DIGITS + 5) for coefficient in by_growth[leading]]
    return sympy.sign(sum(values)) * sympy.oo if abs(sum(values)) * 10**_SURE_DIGITS > sum(map(abs, values)) else None


def _is_elementary(formula: Expr) -> bool:
    return all(isinstance(node, _ELEMENTARY) for node in formula.atoms(sympy.Function) if node.has(x))


def _by_lhopital(formula: Expr, point: Expr, side: str) -> Expr | None:
    """The limit of something elementary over a function with an elementary slope, as a hazard often is."""
    above, inverse = sympy.S.One, sympy.S.One
    for factor in sympy.Mul.make_args(formula):
        above, inverse = (above * factor, inverse) if _is_elementary(factor) else (above, inverse * factor)
    below = 1 / inverse
    if not _is_elementary(slope := below.diff(x)) or slope.has(sympy.sin, sympy.cos, sympy.tan):
        return None
    last = attempt(lambda: below.subs(x, point)) if _is_harmless(below, point) else None
    if last is None or not _is_value(last) or (first := limit_of(above, point, side)) is None:
        return None
    if first == 0 and last == 0:
        return limit_of(sympy.powsimp(sympy.expand_mul(above.diff(x) / slope)), point, side)
    return first / last if last.is_nonzero and _is_value(first / last) else None


def _is_harmless(formula: Expr, point: Expr) -> bool:
    """Whether putting `point` in gives the limit, or else something that is plainly no number."""
    if formula.has(sympy.Integral):
        return False
    powers = [power for power in formula.atoms(sympy.Pow) if power.base.has(x)]
    signed = all(power.exp.is_positive or power.exp.is_negative for power in powers)
    return signed and (point is not sympy.oo or not formula.has(sympy.sin, sympy.cos, sympy.tan))


def _is_value(value: Expr) -> bool:
    if value in (sympy.oo, -sympy.oo):
        return True
    flaws = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.I, sympy.AccumBounds, sympy.Limit, x)
    return not value.has(*flaws)


def limit_at_start(formula: Expr, end: Expr) -> Expr | None:
    """The exact limit as age falls to 0."""
    parts = pieces(formula, end)
    return limit_of(parts[0].formula, sympy.S.Zero, "+") if parts else None


def limit_at_end(formula: Expr, end: Expr) -> Expr | None:
    """The exact limit as age rises to `end`."""
    parts = pieces(formula, end)
    return limit_of(parts[-1].formula, end, "-") if parts else None
