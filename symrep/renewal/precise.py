"""Chooses the method that gives a renewal process to many digits."""

from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from mpmath.libmp import to_rational
from sympy import Expr, RootSum, oo

from symrep.errors import PrecisionError
from symrep.lifetimes.families import Gamma, Uniform, Weibull
from symrep.numerics.arithmetic.digits import Digits
from symrep.numerics.evaluate import compiled, with_values
from symrep.renewal import series
from symrep.renewal.closed_forms import closed_form
from symrep.renewal.curves import formula_of
from symrep.renewal.inversion import Exact, inverted
from symrep.renewal.symbols import t
from symrep.renewal.targets import Target
from symrep.symbolic.symbols import x

_SHORT_SERIES = 100


def in_digits(target: Target, units: tuple[Exact, ...], time: Any, arithmetic: Digits) -> Any:
    """The target at a positive, finite time, in this arithmetic. A caller confirms it at a second precision."""
    law, parameters = units[0]
    if target.n == 0 or target == Target("at_least", 1):
        if target.n == 0 and target.kind != "pmf":
            return arithmetic.mp.one
        program = compiled((formula_of(law, "cdf" if target.n else "sf"),), (x, *law.symbols))
        return arithmetic.bind(program)(time, *parameters)[0]
    kind, arguments = type(law) if len(units) == 1 else None, (target, law, parameters, time, arithmetic)
    if kind is Uniform.Formulas and target[:2] == ("binomial", 1):
        return series.uniform_series(*arguments)
    if kind is Gamma.Formulas and time < 200 * parameters[0] * parameters[1]:
        return series.gamma_series(*arguments)
    if all(law.end is oo for law, _ in units):
        formula = closed_form(target, tuple(_survival(unit, arithmetic.mp.prec) for unit in units))
        if formula is not None and not formula.has(RootSum):
            return arithmetic.bind(compiled((formula,), (t,)))(time)[0]
    if kind is Gamma.Formulas:
        return series.gamma_series(*arguments)
    if kind is Weibull.Formulas and series.weibull_cost(*arguments[1:]) < _SHORT_SERIES:
        return series.weibull_series(*arguments)
    try:
        with np.errstate(all="ignore"):
            return inverted(target, units, time, arithmetic)
    except PrecisionError:
        if kind is not Weibull.Formulas:
            raise
    return series.weibull_series(*arguments)


@lru_cache(maxsize=64)
def _survival(unit: Exact, bits: int) -> Expr:
    law, parameters = unit
    fractions = (_simplest(value, bits) for value in parameters)
    return with_values(formula_of(law, "sf"), dict(zip(law.symbols, fractions, strict=True)))


def _simplest(value: Any, bits: int) -> Fraction:
    """A short fraction that rounds to `value`, if there is one: it gives one closed form for every precision."""
    exact = Fraction(*map(int, to_rational(value._mpf_)))
    short = exact.limit_denominator(2 ** (bits // 2 - 4))
    return short if abs(short - exact) * 2 ** (bits - 2) <= abs(exact) else exact
