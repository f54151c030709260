"""The least of the candidates, in doubles for many problems at once, or to confirmed digits for one."""

from fractions import Fraction
from typing import Any, NamedTuple

import mpmath
import numpy as np

from symrep.npi.calculators import IN_DOUBLES, Precise, exactly
from symrep.npi.pieces import Criterion
from symrep.npi.sample import Sample
from symrep.npi.sweep import Candidates, candidates
from symrep.numerics.digits import Digits, confirmed
from symrep.numerics.quantity import Quantity, input_bits
from symrep.policies.base import c_f, c_p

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


def candidates_in_doubles(criterion: Criterion, sample: Sample, preventive: Any, failure: Any) -> Candidates:
    """The candidates, with an infinite cost at each tie. The costs have one entry per row, or are single numbers."""
    with np.errstate(all="ignore"):
        # In units of the preventive cost, no unit of money can overflow a product of costs.
        unit = np.asarray(preventive)[..., None]
        found = candidates(criterion, sample, IN_DOUBLES, {c_p: np.ones(1), c_f: np.asarray(failure)[..., None] / unit})
        costs = found.costs
        costs *= unit
        costs[found.tied] = np.inf
        return found._replace(never=found.never * preventive)


def least_in_doubles(criterion: Criterion, sample: Sample, preventive: Any, failure: Any) -> Least:
    """The best candidate of each row. A cost that is not finite means that doubles overflowed."""
    times, costs, _, never = candidates_in_doubles(criterion, sample, preventive, failure)
    best = costs.argmin(axis=-1)[..., None]
    time, cost = np.take_along_axis(times, best, -1), np.take_along_axis(costs, best, -1)
    with np.errstate(all="ignore"):
        is_close = ((costs <= cost * (1 + _TOO_CLOSE)) & (times != time)).any(axis=-1)
    return Least(time[..., 0], cost[..., 0], never, is_close)


def candidates_in_digits(
    criterion: Criterion, sample: Sample, preventive: Quantity, failure: Quantity, arithmetic: Digits
) -> Candidates:
    """The candidates of an exact sample, without the ties."""
    calculator = Precise(arithmetic)
    costs = {c_p: calculator.numbers(exactly(preventive)[None]), c_f: calculator.numbers(exactly(failure)[None])}
    with np.errstate(all="ignore"):
        times, rates, tied, never = candidates(criterion, sample, calculator, costs)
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
        times, costs, _, never = candidates_in_digits(criterion, sample, preventive, failure, arithmetic)
        if not pays:
            return mp.inf, never, mp.zero
        as_good = min(costs) * (1 + mp.ldexp(1, -arithmetic.bits - arithmetic.spare // 2))
        best = next(i for i, cost in enumerate(costs) if cost <= as_good)
        return times[best], costs[best], arithmetic.functions["subtract"](never, costs[best]) / never

    bits = exact_bits(sample.ends, exactly(preventive), exactly(failure))
    return confirmed(compute, digits, input_bits=bits, what="the optimum")
