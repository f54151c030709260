"""What the two ends of a life show, where no sample reaches.

Write g = -f'/f. If g falls strictly beyond some age, the density is log-convex there: the hazard falls, and the mean
and the variance of the residual life rise. If g rises, the reverse holds. Unlike the hazard, g is nearly always
elementary. Each limit here is found by `symbolic.limits`.
"""

from functools import lru_cache

import sympy
from sympy import Expr, S, oo

from symrep.ageing.patterns import sign_of
from symrep.symbolic.limits import limit_at, log_slope
from symrep.symbolic.pieces import attempt, pieces
from symrep.symbolic.symbols import x

_SECONDS = 2


def formula_near(formula: Expr, end: Expr, point: Expr) -> Expr | None:
    """The formula without cases that holds next to `point`, 0 or infinity, in a life that lasts until `end`."""
    parts = pieces(formula, end)
    if not parts or formula.free_symbols - {x} or (point is oo and end is not oo):
        return None
    return parts[-1 if point is oo else 0].formula


def limit_near(formula: Expr | None, point: Expr) -> Expr | None:
    """The exact limit at 0 or at infinity, or None."""
    return None if formula is None else attempt(lambda: limit_at(formula, x, point), _SECONDS)


@lru_cache(maxsize=256)
def density_near(pdf: Expr, end: Expr, point: Expr) -> Expr | None:
    """The density next to `point`, as a product if its terms share their exponential, as those of a derivative may."""
    density = formula_near(pdf, end, point)
    if density is None or not any(factor.is_Add and factor.has(sympy.exp) for factor in sympy.Mul.make_args(density)):
        return density
    product = attempt(lambda: sympy.factor_terms(sympy.expand(density)), 1)
    return density if product is None else min(density, product, key=_exponentials_in_sums)


def _exponentials_in_sums(formula: Expr) -> int:
    sums = (factor for factor in sympy.Mul.make_args(formula) if factor.is_Add)
    return sum(total.count(sympy.exp) for total in sums)


@lru_cache(maxsize=256)
def decay_near(pdf: Expr, end: Expr, point: Expr) -> Expr | None:
    """g, next to `point`."""
    density = density_near(pdf, end, point)
    return None if density is None or density == 0 else -log_slope(density, x)


@lru_cache(maxsize=256)
def sign_near(formula: Expr | None, point: Expr) -> int | None:
    """The strict sign that a formula keeps next to `point`, if one is proved."""
    if formula is None:
        return None
    if not formula.has(x):
        return sign_of(formula) or None
    # Where a formula tends to zero, its inverse still shows the sign.
    return sign_of(limit_near(formula, point)) or sign_of(limit_near(1 / formula, point)) or None


def trend_near(formula: Expr | None, point: Expr) -> int | None:
    """1 if the formula rises strictly next to `point`, -1 if it falls, and None if neither is proved."""
    return None if formula is None else sign_near(formula.diff(x), point)


def logarithm(density: Expr) -> Expr:
    """Factor by factor, with the squares of a lognormal multiplied out."""
    powers = (factor.as_base_exp() for factor in sympy.Mul.make_args(density))
    return sympy.Add(*(sympy.expand(power * sympy.log(abs(base))) for base, power in powers))


def log_ratio_near(above: Expr | None, below: Expr | None, point: Expr) -> Expr | None:
    """The limit of log(above/below), for two positive formulas without cases.

    The logarithms are taken apart first: in a quotient, rounded coefficients would hide a growth or feign one.
    """
    if above is None or below is None or S.Zero in (above, below):
        return None
    top, bottom = attempt(lambda: logarithm(above), 1), attempt(lambda: logarithm(below), 1)
    if top is None or bottom is None:
        return None
    # Long decimals leave rounded coefficients, whose difference must be judged beside their size.
    is_rounded = top.has(sympy.Float) or bottom.has(sympy.Float)
    terms = [*sympy.Add.make_args(top), *sympy.Add.make_args(-bottom)]
    limit = limit_near(sympy.Add(*terms, evaluate=not is_rounded), point)
    return None if is_rounded and limit not in (oo, -oo) else limit
