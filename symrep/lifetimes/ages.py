"""A law's functions at any age. Its formulas hold only between zero and the end of life."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from sympy import Dummy, Expr, Piecewise, S, Symbol, oo

from symrep.errors import InputError
from symrep.lifetimes.law import Law
from symrep.numerics.evaluate import evaluate, substitute
from symrep.numerics.quantity import Quantity, Value
from symrep.numerics.solve.limits import limit_of
from symrep.symbolic.symbols import x

# The formulas take x to be positive, so the age is compared with zero under another name.
_AGE = Dummy("age", extended_real=True)
_AT_START, _AT_INFINITY = Dummy("at_start"), Dummy("at_infinity")
_AFTER_THE_END = {"sf": 0, "cdf": 1, "pdf": 0, "hazard": oo, "cumulative_hazard": oo, "mean_residual_life": 0}


def value_of(law: Law, formula: Expr, values: Mapping[Symbol, Value], digits: int | None, exact: bool) -> Any:
    """As `evaluate`, but the generic law gives only expressions."""
    return substitute(formula, values) if law.is_generic else evaluate(formula, values, digits, exact)


def at_ages(
    law: Law, name: str, ages: Quantity, values: Mapping[Symbol, Quantity], digits: int | None, exact: bool
) -> Any:
    """The function that the law calls `name`."""
    if ages.doubles is None or np.all((ages.doubles > 0) & (ages.doubles < math.inf)):
        return value_of(law, _for_positive_ages(law, name), {x: ages, **values}, digits, exact)
    formula, limits = _for_every_age(law, name), {}
    for symbol, edge in ((_AT_START, 0), (_AT_INFINITY, math.inf)):
        if formula.has(symbol):
            needed = np.any(ages.doubles == edge)
            if needed and exact:
                raise InputError(f"the hazard's limit at age {edge} has no formula here, so it has no exact value")
            limits[symbol] = limit_of(law.hazard, x, edge, values, digits) if needed else 0
    return value_of(law, formula, {x: ages, _AGE: ages, **limits, **values}, digits, exact)


@lru_cache(maxsize=512)
def _for_positive_ages(law: Law, name: str) -> Expr:
    return law.extended(getattr(law, name), S(_AFTER_THE_END[name]))


@lru_cache(maxsize=512)
def _for_every_age(law: Law, name: str) -> Expr:
    before, start, last = S.Zero, S.Zero, S(_AFTER_THE_END[name])
    limit = oo if law.end is not oo else _AT_INFINITY if law.limiting_hazard is None else law.limiting_hazard
    if name == "sf":
        before = start = S.One
    elif name in ("pdf", "hazard"):
        start = _AT_START if law.initial_hazard is None else law.initial_hazard
        last = limit if name == "hazard" else last
    elif name == "mean_residual_life":
        before, start, last = law.moment(1) - _AGE, law.moment(1), _inverse(limit)
    return Piecewise((before, _AGE < 0), (start, _AGE <= 0), (getattr(law, name), law.end > _AGE), (last, True))


def _inverse(limit: Expr) -> Expr:
    if isinstance(limit, Piecewise):
        return Piecewise(*((_inverse(value), condition) for value, condition in limit.args))
    return oo if limit == 0 else 1 / limit
