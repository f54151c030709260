"""The optimum enclosed by ball arithmetic, and proved global by enclosing every other candidate too.

The candidates are a finite list, one for each interval, so the general certifier's subdivision has nothing to do.
"""

import math
from functools import reduce
from operator import or_
from typing import Any

import mpmath
import numpy as np

from symrep.cycles.certification import padded
from symrep.cycles.policy import Certificate
from symrep.errors import PrecisionError
from symrep.npi.calculators import IN_SYMBOLS, InArithmetic, Values
from symrep.npi.pieces import Criterion
from symrep.npi.reasons import NEVER
from symrep.npi.sample import Sample
from symrep.npi.search import exact_bits
from symrep.npi.sweep import exact_candidates
from symrep.numerics.rigorous.balls import ball_arithmetic
from symrep.numerics.rigorous.enclosure import Enclosure

_SPARE_BITS = (64, 256, 1024)


def certify(criterion: Criterion, sample: Sample, costs: Values, digits: int, *, pays: bool) -> Certificate:
    """The certificate for an exact sample and exact costs; never replacing, unless it `pays`."""
    wanted = math.ceil(digits * math.log2(10)) + 8
    enough = max(wanted, exact_bits(sample.ends, *costs.values()))
    for spare in _SPARE_BITS:
        with ball_arithmetic(enough + spare) as balls:
            times, rates, tied, never = exact_candidates(criterion, sample, InArithmetic(balls), costs)
            if not pays and never[()].is_within(wanted):
                return Certificate(Enclosure(mpmath.inf, mpmath.inf, digits), padded(never[()], digits), True, NEVER)
            intervals = np.flatnonzero(~tied)
            least = min(rates[i].upper for i in intervals)
            rivals = [i for i in intervals if rates[i].lower <= least]
            time, rate = reduce(or_, times[rivals]), reduce(or_, rates[rivals])
            if not pays or not rate.is_within(wanted):
                continue
            reason = f"Each of the {len(intervals)} intervals has one best time, and all their costs were enclosed."
            if time.is_within(wanted):
                return Certificate(padded(time, digits), padded(rate, digits), True, reason)
            if spare == _SPARE_BITS[-1] and times[rivals[0]].is_within(wanted):
                is_global = _cost_the_same(criterion, sample, costs, rivals)
                same = "exactly the same" if is_global else f"the same to {digits} digits, and may be cheaper"
                reason += f" A later time costs {same}."
                return Certificate(padded(times[rivals[0]], digits), padded(rate, digits), is_global, reason)
    raise PrecisionError(f"the optimum could not be enclosed to {digits} digits")


def _cost_the_same(criterion: Criterion, sample: Sample, costs: Values, rivals: list[Any]) -> bool:
    """No enclosure can show an equality, but the renewal costs of rational data are rational."""
    if not criterion.later.cost.is_rational_function():
        return False
    return len(set(exact_candidates(criterion, sample, IN_SYMBOLS, costs).costs[rivals])) == 1
