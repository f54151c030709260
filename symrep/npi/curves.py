"""The cost rate or the survival at given ages, in doubles or to confirmed digits."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from sympy import Expr, Symbol

from symrep.npi.calculators import IN_DOUBLES, InArithmetic, exactly
from symrep.npi.pieces import Criterion, IntervalFormulas
from symrep.npi.sample import Sample
from symrep.npi.search import exact_bits
from symrep.npi.sweep import at_ages
from symrep.numerics.arithmetic.digits import confirmed
from symrep.numerics.compile.program import TOLERANCE
from symrep.numerics.quantity import Quantity
from symrep.symbolic.symbols import T

Formula = Callable[[IntervalFormulas], Expr]

_NARROW = 1e-4


def curve_in_doubles(
    criterion: Criterion, sample: Sample, formula: Formula, beyond: Expr, inputs: Mapping[Symbol, Quantity]
) -> tuple[Any, Any]:
    """The values at flat arrays of inputs, and which of them doubles may have got wrong."""
    doubles = {symbol: quantity.doubles for symbol, quantity in inputs.items()}
    ages = doubles[T]
    index = np.minimum(sample.interval_of(ages, closed_on_left=False), sample.size)
    start, end = sample.ends[index], sample.ends[index + 1]
    with np.errstate(all="ignore"):
        values = at_ages(criterion, sample, IN_DOUBLES, formula, beyond, doubles)
        doubtful = ~np.isfinite(values)
        # Inside a narrow interval a curve can be so steep that the last bit of the age matters.
        if (narrow := np.flatnonzero((ages < end) & (end - start < _NARROW * end))).size:
            nudged = {symbol: array[narrow] for symbol, array in doubles.items()}
            nudged[T] = np.nextafter(nudged[T], (start + (end - start) / 2)[narrow])
            change = at_ages(criterion, sample, IN_DOUBLES, formula, beyond, nudged) - values[narrow]
            doubtful[narrow] |= abs(change) > TOLERANCE * values[narrow]
    # A long decimal may lie on either side of the observation that it rounds to.
    return values, doubtful if inputs[T].exact is None else doubtful | (ages == end)


def curve_in_digits(
    criterion: Criterion, sample: Sample, formula: Formula, beyond: Expr, inputs: Mapping[Symbol, Quantity], digits: int
) -> Any:
    """The values at flat arrays of inputs, for an exact sample."""
    exact = {symbol: exactly(quantity) for symbol, quantity in inputs.items()}
    with np.errstate(all="ignore"):
        values = confirmed(
            lambda arithmetic: list(at_ages(criterion, sample, InArithmetic(arithmetic), formula, beyond, exact)),
            digits,
            input_bits=exact_bits(sample.ends, *exact.values()),
        )
    return np.array(values, object)
