"""The whole cost function as one `Piecewise`, assembled from the pieces that the numbers come from."""

from collections.abc import Callable
from typing import Any

import numpy as np
from sympy import Expr, Le, Lt, Piecewise, Symbol

from symrep.errors import InputError
from symrep.npi.calculators import IN_SYMBOLS, Values
from symrep.npi.pieces import Criterion, IntervalFormulas, running
from symrep.npi.predictive import right
from symrep.npi.sample import Sample
from symrep.npi.sweep import Block, blocks
from symrep.symbolic.symbols import T

MOST_OBSERVATIONS = 250
"""Each branch holds the running sum so far, so the formula grows with the square of the number of observations."""


def assemble(
    criterion: Criterion,
    sample: Sample,
    formula: Callable[[IntervalFormulas], Expr],
    beyond: Expr | None,
    costs: Values,
) -> Expr:
    """Each interval's `formula` in `T`, then `beyond` if there is a value past the last interval."""
    inputs = _inputs(sample, costs)
    branches, after_tie = [], False
    for block in blocks(criterion, sample, IN_SYMBOLS):
        values = np.broadcast_to(IN_SYMBOLS(formula(block.piece), block.values | inputs), block.tied.shape)
        for value, end, tied in zip(values, block.values[right], block.tied, strict=True):
            if not tied:
                branches.append((value, (Lt if criterion.jumps_at_observation else Le)(T, end, evaluate=False)))
            elif criterion.jumps_at_observation and not after_tie:
                branches.append((value, Le(T, end, evaluate=False)))
            after_tie = tied
    if beyond is not None:
        endless = criterion.jumps_at_observation and not sample.is_bounded
        branches.append((values[-1] if endless else _with_total(beyond, block, inputs), True))
    return Piecewise(*branches, evaluate=False)


def past_the_end(criterion: Criterion, sample: Sample, beyond: Expr, costs: Values) -> Expr:
    """`beyond` with the complete running sum."""
    inputs = _inputs(sample, costs)
    *_, last = blocks(criterion, sample, IN_SYMBOLS)
    return _with_total(beyond, last, inputs)


def _with_total(formula: Expr, last: Block, inputs: Values) -> Expr:
    return formula if formula.is_Number else IN_SYMBOLS(formula, {**inputs, running: last.total})[0]


def _inputs(sample: Sample, costs: Values) -> dict[Symbol, Any]:
    if sample.size > MOST_OBSERVATIONS:
        raise InputError(
            f"a formula is limited to {MOST_OBSERVATIONS} observations, and there are {sample.size}; "
            "numbers have no such limit, and derivation() gives the formula of one interval"
        )
    return {symbol: IN_SYMBOLS.numbers(value[None]) for symbol, value in costs.items()} | {T: np.array([T])}
