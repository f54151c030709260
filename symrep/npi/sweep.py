"""The generic interval's formulas applied to every interval of a sample, in any kind of number.

This stands in for the general solver: each interval's best time has a formula, so the optimum is the least of a list.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from sympy import Expr, Symbol

from symrep.npi import predictive
from symrep.npi.calculators import Calculator, Values
from symrep.npi.pieces import Criterion, IntervalFormulas, alpha, for_complete_data, running
from symrep.npi.predictive import is_failure, j, left, lower, lower_complement, mass, n, right, upper, upper_complement
from symrep.npi.sample import Sample
from symrep.numerics.evaluate import chunks
from symrep.symbolic.symbols import T


class Block(NamedTuple):
    """Consecutive intervals from `start` that share a piece. The last axis of each array runs over them."""

    start: int
    piece: IntervalFormulas
    values: dict[Symbol, Any]
    tied: Any
    total: Any
    """The running sum at the end of the block."""


class Candidates(NamedTuple):
    """The best time of each interval and its cost, which mean nothing where `tied`; and the cost of never replacing."""

    times: Any
    costs: Any
    tied: Any
    never: Any


def blocks(criterion: Criterion, sample: Sample, calculator: Calculator) -> Iterator[Block]:
    """Every interval, a block at a time: that keeps the work in the cache, and the rounding of long sums small."""
    formulas = for_complete_data(criterion) if sample.failed is None else criterion
    size, total = sample.size, calculator.numbers([0])
    levels = {upper: calculator.numbers([1]), upper_complement: total, lower_complement: total}
    for start, stop in [(0, 1), *((part.start + 1, part.stop + 1) for part in chunks(size))]:
        piece, exact_ends = formulas.later if start else formulas.first, sample.ends[..., start : stop + 1]
        ends, tied = calculator.numbers(exact_ends), exact_ends[..., :-1] == exact_ends[..., 1:]
        values = {n: calculator.numbers([size]), j: calculator.numbers(np.arange(start, stop))}
        values |= {left: ends[..., :-1], right: ends[..., 1:]}
        if piece is formulas.first and piece.gain.has(alpha):
            values[alpha] = calculator.alpha(size, values[right])
        if sample.failed is not None:
            values[is_failure] = calculator.numbers(sample.failed[start:stop].astype(int))
            levels = _add_levels(values, levels, calculator, is_first=not start)
        gains = calculator(piece.gain, values | {T: values[right]})
        if tied.any():
            gains = np.where(tied, calculator(formulas.tie_gain, values), gains)
        sums = total + np.cumsum(gains, axis=-1)
        values[running] = np.concatenate([np.broadcast_to(total, sums[..., :1].shape), sums[..., :-1]], axis=-1)
        total = sums[..., -1:]
        yield Block(start, piece, values, tied, total)


def _add_levels(
    values: dict[Symbol, Any], before: Values, calculator: Calculator, *, is_first: bool
) -> dict[Symbol, Any]:
    """Put the levels of rc-A(n) among `values`, continuing from those `before`."""
    if is_first:
        values |= {upper: before[upper], upper_complement: before[upper_complement]}
    else:
        values[upper] = before[upper] * np.cumprod(calculator(predictive.STEP, values))
        values[upper_complement] = before[upper_complement] + np.cumsum(calculator(predictive.UPPER_DROP, values))
    values[lower], values[mass] = calculator(predictive.LOWER, values), calculator(predictive.MASS, values)
    values[lower_complement] = before[lower_complement] + np.cumsum(values[mass])
    return {symbol: values[symbol][-1:] for symbol in before}


def candidates_by_block(
    criterion: Criterion, sample: Sample, calculator: Calculator, costs: Values
) -> Iterator[Candidates]:
    """The finite list that holds the global optimum, in parts; only the last part's `never` is complete.

    Each of `costs` has a last axis of length one.
    """
    for block in blocks(criterion, sample, calculator):
        values = {**block.values, **costs}
        times = calculator(block.piece.best, values)
        rates = calculator(block.piece.cost, values | {T: times})
        never = calculator(criterion.never, {**costs, running: block.total})
        yield Candidates(np.broadcast_to(times, rates.shape), rates, block.tied, never[..., 0])


def joined(parts: Iterable[Candidates]) -> Candidates:
    """The parts as one list."""
    times, rates, tied, never = zip(*parts, strict=True)
    return Candidates(np.concatenate(times, -1), np.concatenate(rates, -1), np.concatenate(tied, -1), never[-1])


def exact_candidates(criterion: Criterion, sample: Sample, calculator: Calculator, costs: Values) -> Candidates:
    """The whole list for an exact sample and single exact costs."""
    numbers = {symbol: calculator.numbers(cost[None]) for symbol, cost in costs.items()}
    with np.errstate(all="ignore"):
        return joined(candidates_by_block(criterion, sample, calculator, numbers))


def at_ages(
    criterion: Criterion,
    sample: Sample,
    calculator: Calculator,
    formula: Callable[[IntervalFormulas], Expr],
    beyond: Expr,
    inputs: Values,
) -> Any:
    """A piece's `formula` at each age `inputs[T]`, or `beyond` past the last interval.

    The inputs are flat arrays of one length, of the same kind as the sample's ends.
    """
    index = sample.interval_of(inputs[T], closed_on_left=criterion.jumps_at_observation)
    order = np.argsort(index)
    in_order, results = index[order], np.empty(len(index), sample.ends.dtype)

    def given(entries: Any, symbols: Any) -> dict[Symbol, Any]:
        return {symbol: calculator.numbers(inputs[symbol][entries]) for symbol in symbols if symbol in inputs}

    for block in blocks(criterion, sample, calculator):
        width = len(block.tied)
        first, last = np.searchsorted(in_order, [block.start, block.start + width])
        entries, places = order[first:last], in_order[first:last] - block.start
        if len(entries):
            values = {symbol: np.broadcast_to(array, width)[places] for symbol, array in block.values.items()}
            results[entries] = calculator(formula(block.piece), values | given(entries, inputs))
        if last == len(index):
            return results
    entries = order[last:]
    if beyond.is_Number:
        results[entries] = calculator.numbers([beyond])
    else:
        results[entries] = calculator(beyond, {running: block.total} | given(entries, beyond.free_symbols))
    return results
