"""The least of the candidates, in doubles for many problems at once, or to confirmed digits for one."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import mpmath
import numpy as np

from symrep.cycles.policy import c_f, c_p
from symrep.npi.calculators import IN_DOUBLES, InArithmetic, exactly
from symrep.npi.pieces import Criterion
from symrep.npi.sample import Sample
from symrep.npi.sweep import Candidates, candidates_by_block, exact_candidates, joined
from symrep.numerics.arithmetic.digits import Digits, confirmed
from symrep.numerics.quantity import Quantity, input_bits

_TOO_CLOSE = 1e-12
_ENTRIES_AT_ONCE = 32_768


class Least(NamedTuple):
    """The best of the finite candidates. `is_close` where another time costs the same to within rounding."""

    time: Any
    cost_rate: Any
    never: Any
    is_close: Any


def row_groups(rows: int, size: int) -> list[slice]:
    """Slices over `rows` problems of `size` observations each, few enough at a time to stay in the cache."""
    step = max(1, _ENTRIES_AT_ONCE // (size + 2))
    return [slice(start, start + step) for start in range(0, rows, step)]


def _parts_in_doubles(criterion: Criterion, sample: Sample, preventive: Any, failure: Any) -> Iterator[Candidates]:
    # In units of the preventive cost, no unit of money can overflow a product of costs.
    unit = np.asarray(preventive)[..., None]
    costs = {c_p: np.ones(1), c_f: np.asarray(failure)[..., None] / unit}
    for times, rates, tied, never in candidates_by_block(criterion, sample, IN_DOUBLES, costs):
        yield Candidates(
            times, unit * (np.where(tied, np.inf, rates) if tied.any() else rates), tied, never * preventive
        )


def _least(times: Any, costs: Any, is_close: Any = False) -> tuple[Any, Any, Any]:
    best = costs.argmin(axis=-1)[..., None]
    time, cost = np.take_along_axis(times, best, -1), np.take_along_axis(costs, best, -1)
    rivals = (costs <= cost * (1 + _TOO_CLOSE)) & ((times != time) | is_close)
    return time, cost, rivals.any(axis=-1, keepdims=True)


def least_in_doubles(criterion: Criterion, sample: Sample, preventive: Any, failure: Any) -> Least:
    """The best candidate for each row of the sample or entry of the costs. One that is not finite has overflowed."""
    winners = []
    with np.errstate(all="ignore"):
        for part in _parts_in_doubles(criterion, sample, preventive, failure):
            winners.append(_least(part.times, part.costs))
        time, cost, is_close = _least(*(np.concatenate(column, -1) for column in zip(*winners, strict=True)))
    return Least(time[..., 0], cost[..., 0], part.never, is_close[..., 0])


def local_optima(
    criterion: Criterion, sample: Sample, preventive: Quantity, failure: Quantity, digits: int | None
) -> list[list[Any]]:
    """The best times and their costs, for the intervals that are no ties. With `digits`, the sample is exact."""
    if digits is None:
        with np.errstate(all="ignore"):
            times, costs, tied, _ = joined(_parts_in_doubles(criterion, sample, preventive.doubles, failure.doubles))
        return [times[~tied].tolist(), costs[~tied].tolist()]

    def compute(arithmetic: Digits) -> list[Any]:
        found = _candidates_in_digits(criterion, sample, preventive, failure, arithmetic)
        return [*found.times, *found.costs]

    both = confirmed(compute, digits, input_bits=exact_bits(sample.ends, exactly(preventive), exactly(failure)))
    return [list(both[: len(both) // 2]), list(both[len(both) // 2 :])]


def _candidates_in_digits(
    criterion: Criterion, sample: Sample, preventive: Quantity, failure: Quantity, arithmetic: Digits
) -> Candidates:
    """The candidates of an exact sample, without the ties."""
    costs = {c_p: exactly(preventive), c_f: exactly(failure)}
    times, rates, tied, never = exact_candidates(criterion, sample, InArithmetic(arithmetic), costs)
    for i in np.flatnonzero(~tied):
        times[i] = _not_past_observation(times[i], sample.ends[i : i + 2], arithmetic)
    return Candidates(times[~tied], rates[~tied], tied, never[()])


def _not_past_observation(time: Any, ends: Any, arithmetic: Digits) -> Any:
    """A time at an observation is rounded down, for the cost may jump just after it."""
    for end in ends:
        if isinstance(end, Fraction) and time == arithmetic.constant(end):
            return arithmetic.mp.make_mpf(
                mpmath.libmp.from_rational(end.numerator, end.denominator, arithmetic.bits, "f")
            )
    return time


def exact_bits(*arrays: Any) -> int:
    """The precision that holds every digit of the exact values in `arrays`."""
    return input_bits(Quantity(None, value) for array in arrays for value in array.flat)


def optimum_in_digits(
    criterion: Criterion, sample: Sample, preventive: Quantity, failure: Quantity, digits: int, *, pays: bool
) -> tuple[Any, ...]:
    """The time, the cost rate and the saving. Of times that cost the same, the earliest; never, unless it `pays`."""

    def compute(arithmetic: Digits) -> tuple[Any, ...]:
        mp = arithmetic.mp
        times, costs, _, never = _candidates_in_digits(criterion, sample, preventive, failure, arithmetic)
        if not pays:
            return mp.inf, never, mp.zero
        as_good = min(costs) * (1 + mp.ldexp(1, -arithmetic.bits - arithmetic.spare // 2))
        best = next(i for i, cost in enumerate(costs) if cost <= as_good)
        return times[best], costs[best], arithmetic.functions["subtract"](never, costs[best]) / never

    bits = exact_bits(sample.ends, exactly(preventive), exactly(failure))
    return confirmed(compute, digits, input_bits=bits, what="the optimum")
