"""Chooses the method that gives a renewal process to many digits."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sympy import RootSum, oo

from symrep.errors import PrecisionError
from symrep.lifetimes.families import Gamma, Uniform, Weibull
from symrep.lifetimes.law import Law
from symrep.numerics.arithmetic.digits import Digits
from symrep.numerics.evaluate import compiled, substitute
from symrep.numerics.quantity import Quantity
from symrep.renewal import series
from symrep.renewal.closed_forms import closed_form
from symrep.renewal.curves import formula_of
from symrep.renewal.inversion import inverted
from symrep.renewal.symbols import t
from symrep.renewal.targets import Target
from symrep.symbolic.symbols import x

_SHORT_SERIES = 100


class Precise:
    """One process, given its laws and then the single numbers that their parameters take, law after law."""

    def __init__(self, laws: Sequence[Law], quantities: Sequence[Quantity]) -> None:
        given = iter(quantities)
        self._units = [(law, {symbol: next(given) for symbol in law.symbols}) for law in laws]
        self._survivals = tuple(substitute(formula_of(law, "sf"), values) for law, values in self._units)

    def value(self, target: Target, time: Any, arithmetic: Digits) -> Any:
        """The target at a positive, finite time, in this arithmetic. A caller confirms it at a second precision."""
        units = tuple((law, tuple(q.in_digits(arithmetic) for q in values.values())) for law, values in self._units)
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
        formula = closed_form(target, self._survivals) if all(law.end is oo for law, _ in units) else None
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
