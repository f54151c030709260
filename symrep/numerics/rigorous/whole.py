"""The certificate of a whole-number decision: every other number is ruled out, one by one or in ranges."""

import math
from collections.abc import Sequence

from symrep.errors import PrecisionError
from symrep.numerics.arithmetic.digits import DOUBLE_DIGITS, result_bits
from symrep.numerics.quantity import Quantity, input_bits
from symrep.numerics.rigorous.balls import ball_arithmetic
from symrep.numerics.rigorous.curve import Bounds
from symrep.numerics.rigorous.intervals import INF, INFINITY, Interval, arb
from symrep.numerics.rigorous.optimum import Enclosed, Prover, curve_of, enclose_minimum, not_enclosed
from symrep.numerics.rigorous.subdivision import Cover, Unproved
from symrep.numerics.solve.minimum import case_of
from symrep.numerics.solve.problem import Course, Ending, Problem
from symrep.numerics.solve.solver import solve

_SPARE_BITS = (64, 512, 8192)
_MOST_RANGES, _MOST_DOUBLINGS, _MOST_NUMBERS_WITH_A_TIME = 3000, 12, 32


def enclose_whole_minimum(problem: Problem, entry: Sequence[Quantity], digits: int) -> Enclosed:
    """The best number and its cost, and the best time for it if the problem has one."""
    number = solve(problem, entry).number
    if not problem.is_whole:
        return _with_time(problem, entry, number, digits)
    case = problem.cases[case_of(problem, entry)]
    if case.course is Course.ABOVE:
        with ball_arithmetic(64) as balls:
            proved = Prover(problem, entry, balls).case
        return _least_of(problem, entry, range(1, 2), digits)._replace(case=proved if proved == case else None)
    if case.course in (Course.BELOW, Course.ONCE):
        return _next_to_minimum(problem, entry, number, digits)
    return _alone(problem, entry, number, digits)


def _least_of(problem: Problem, entry: Sequence[Quantity], numbers: range, digits: int) -> Enclosed:
    """The cheapest of a few numbers; the enclosure holds all that cannot be told apart."""
    wanted = result_bits(digits)
    for spare in _SPARE_BITS:
        with ball_arithmetic(wanted + spare + input_bits(entry) + 4 * numbers.stop.bit_length()) as balls:
            bounds = Bounds(curve_of(problem), entry, balls)
            costs = {number: bounds.at(problem.cost, arb(number)) for number in numbers}
            ceiling = min(cost.upper for cost in costs.values())
            kept = [number for number, cost in costs.items() if cost.lower <= ceiling]
            cost = Interval(min(costs[number].lower for number in kept), ceiling)
            if cost.is_within(wanted + 2) and (len(kept) == 1 or spare == _SPARE_BITS[-1]):
                point = Interval(arb(kept[0]), arb(kept[-1]))
                return Enclosed(point, cost, number=point)
    raise not_enclosed(digits)


def _next_to_minimum(problem: Problem, entry: Sequence[Quantity], number: float, digits: int) -> Enclosed:
    """A cost with one valley is least at a whole neighbour of its real minimum."""
    real = enclose_minimum(problem, entry, digits if number == math.inf else len(str(int(number))) + 5)
    if real.point is INFINITY:
        return real._replace(number=INFINITY)
    if number == math.inf:
        raise PrecisionError("the optimum lies beyond the largest double, too far out to be certified in whole steps")
    ends = real.point.enclosure()
    found = _least_of(problem, entry, range(max(int(ends.lower), 1), int(ends.upper) + 2), digits)
    return found._replace(case=real.case, obstacle=real.obstacle)


def _alone(problem: Problem, entry: Sequence[Quantity], number: float, digits: int) -> Enclosed:
    if number == math.inf:
        with ball_arithmetic(result_bits(digits) + _SPARE_BITS[0] + input_bits(entry)) as balls:
            cost = Prover(problem, entry, balls).limit(result_bits(digits))
        if not cost.is_within(result_bits(digits)):
            raise not_enclosed(digits)
        found, cleared = Enclosed(INFINITY, cost, ending=Ending.FALLS, number=INFINITY), range(0)
    else:
        cleared = range(max(int(number) - 1, 1), int(number) + 2)
        found = _least_of(problem, entry, cleared, digits)
    with ball_arithmetic(result_bits(digits) + _SPARE_BITS[0] + input_bits(entry)) as balls:
        bounds, level = Bounds(curve_of(problem), entry, balls), found.cost.upper
        try:
            _clear_numbers(bounds, level, 1, cleared.start - 1)
            first = max(cleared.stop, 1)
            for _ in range(_MOST_DOUBLINGS):
                if bounds.is_at_least(level, arb(first), INF):
                    return found
                _clear_numbers(bounds, level, first, 2 * first - 1)
                first *= 2
            raise Unproved(f"no bound was found for numbers from {first} on")
        except Unproved as obstacle:
            return found._replace(obstacle=str(obstacle))


def _clear_numbers(bounds: Bounds, level: object, first: int, last: int) -> None:
    """Show that no number from `first` to `last` costs less than `level`."""
    waiting = [(first, last)] if first <= last else []
    for _ in range(_MOST_RANGES):
        if not waiting:
            return
        low, high = waiting.pop()
        if not bounds.is_at_least(level, arb(low), arb(high)):
            if low == high:
                break
            waiting += [((low + high) // 2 + 1, high), (low, (low + high) // 2)]
    raise Unproved(f"a lower cost at the number {low} was not ruled out")


def _with_time(problem: Problem, entry: Sequence[Quantity], number: float, digits: int) -> Enclosed:
    """The best time for the best number. Each other number is then cleared at every time, and at last all the rest."""
    if number == math.inf:
        raise PrecisionError("no finite number is best, and the limit in the number cannot be enclosed")
    best = int(number)
    found = enclose_minimum(problem, [*entry, Quantity.of(best)], digits)._replace(number=Interval.of(best), case=None)
    if found.obstacle is not None:
        return found
    with ball_arithmetic(result_bits(DOUBLE_DIGITS) + _SPARE_BITS[0]) as balls:
        for other in range(1, best + _MOST_NUMBERS_WITH_A_TIME):
            try:
                if other > best and (other - best).bit_count() == 1:
                    rest = Bounds(curve_of(problem), [*entry, Interval(arb(other), INF)], balls)
                    if _clears_by_height(rest, found):
                        return found
                if other != best:
                    Prover(problem, [*entry, Quantity.of(other)], balls).rule_out(found.cost)
            except Unproved as obstacle:
                return found._replace(obstacle=f"with the number {other}, {obstacle}")
    return found._replace(obstacle=f"no number up to {other} costs less, but no bound was found for larger ones")


def _clears_by_height(bounds: Bounds, found: Enclosed) -> bool:
    try:
        Cover(bounds, found.cost, by_height=True).through(found.point.lower if found.point.is_bounded() else arb(1))
    except Unproved:
        return False
    return True
