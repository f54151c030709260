"""One criterion on one set of observations: the choice among doubles, digits and formulas."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sympy import Expr, Symbol

from symrep.data.observations import LifetimeData
from symrep.npi.calculators import exactly
from symrep.npi.curves import Formula, curve_in_digits, curve_in_doubles
from symrep.npi.pieces import Criterion
from symrep.npi.sample import Sample, numerical_sample, symbolic_sample
from symrep.npi.search import least_in_doubles, optimum_in_digits, row_groups
from symrep.numerics.arithmetic.digits import DOUBLE_DIGITS
from symrep.numerics.quantity import Quantity

MOST_RECHECKED = 20_000
"""With more observations than this, a doubtful but finite double is not computed again: it would take too long."""


@dataclass(eq=False)
class CostCurve:
    """`upper_bound` is a single value. Other inputs are flat arrays of one length, and so are the results."""

    criterion: Criterion
    data: LifetimeData | tuple[Expr, ...]
    upper_bound: Quantity | None
    _samples: dict[bool, Sample] = field(default_factory=dict, init=False)

    def sample(self, *, exact: bool = False) -> Sample:
        """The ends of the criterion's intervals, sorted on first use."""
        if exact not in self._samples:
            bound = self.upper_bound
            end = None if bound is None else exactly(bound)[()] if exact else bound.doubles
            if isinstance(self.data, tuple):
                sample = symbolic_sample(self.data, end)
            else:
                sample = numerical_sample(self.data, end, exact=exact)
            self._samples[exact] = sample.with_survivors_waiting() if self.criterion.survivors_wait else sample
        return self._samples[exact]

    def curve(self, formula: Formula, beyond: Expr, inputs: Mapping[Symbol, Quantity], digits: int | None) -> Any:
        """A piece's `formula` at the inputs, or `beyond` past the last interval."""
        if digits is not None:
            return curve_in_digits(self.criterion, self.sample(exact=True), formula, beyond, inputs, digits)
        values, doubtful = curve_in_doubles(self.criterion, self.sample(), formula, beyond, inputs)
        again = np.flatnonzero(doubtful if len(self.data) <= MOST_RECHECKED else ~np.isfinite(values))
        if again.size:
            values[again] = self.curve(formula, beyond, {s: q[again] for s, q in inputs.items()}, DOUBLE_DIGITS)
        return values

    def optima(self, preventive: Quantity, failure: Quantity, pays: Any, digits: int | None) -> Any:
        """Three rows: the times, the cost rates and the savings."""
        results = np.empty((3, len(pays)), float if digits is None else object)
        again = np.ones(len(pays), bool)
        for part in row_groups(len(pays), len(self.data)) if digits is None else ():
            least = least_in_doubles(self.criterion, self.sample(), preventive.doubles[part], failure.doubles[part])
            cost = np.where(pays[part], least.cost_rate, least.never)
            with np.errstate(all="ignore"):
                results[:, part] = np.where(pays[part], least.time, np.inf), cost, np.maximum(1 - cost / least.never, 0)
            overflowed = ~(np.isfinite(cost) & np.isfinite(least.never) & (cost > 0))
            again[part] = overflowed | (least.is_close & pays[part] & (len(self.data) <= MOST_RECHECKED))
        for i in np.flatnonzero(again):
            results[:, i] = optimum_in_digits(
                self.criterion,
                self.sample(exact=True),
                preventive[i],
                failure[i],
                digits or DOUBLE_DIGITS,
                pays=pays[i],
            )
        return results
