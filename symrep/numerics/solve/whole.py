"""The best whole number: alone, or together with the best time for it.

Where a theorem gives the cost one valley, the number lies next to the real minimum. Otherwise every small number is
tried, and then ever sparser ones, until the cost has risen or stood still from a quarter of the last one on.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import mpmath
import numpy as np

from symrep.errors import PrecisionError
from symrep.numerics.arithmetic.digits import DOUBLE_DIGITS, digit_arithmetic, public_number, result_bits
from symrep.numerics.arithmetic.doubles import TRACKED
from symrep.numerics.evaluate import checked_doubles, confirmed_digits
from symrep.numerics.quantity import Quantity
from symrep.numerics.solve.candidates import never_cost
from symrep.numerics.solve.jumps import TIE_DIGITS, is_below
from symrep.numerics.solve.minimum import (
    case_of,
    least_cost_in_digits,
    minimise,
    minimise_in_digits,
    saving_of,
    savings,
)
from symrep.numerics.solve.problem import Course, Ending, Minimum, Problem

EVERY_NUMBER, EVERY_NUMBER_WITH_A_TIME = 512, 24
"""The search tries each number up to this one."""

_LARGEST, _LARGEST_WITH_A_TIME = 2**44, 2**20
_GUARD_DIGITS = 10


def minimise_whole(problem: Problem, quantities: Sequence[Quantity], size: int) -> Minimum:
    """The minima of `size` entries, in doubles; each quantity is one number or a flat array."""
    with np.errstate(all="ignore"):
        if not problem.is_whole:
            numbers, stand_ins = _NumberSearch(problem, quantities, size).best()
            return minimise(problem, [*quantities, Quantity(stand_ins)], size)._replace(number=numbers)
        cases, numbers = np.broadcast_to(case_of(problem, quantities), size), np.ones(size)
        if (entries := np.flatnonzero(problem.takes(cases, Course.UNKNOWN))).size:
            numbers[entries] = _NumberSearch(problem, [q[entries] for q in quantities], entries.size).best()[0]
        if (entries := np.flatnonzero(~problem.takes(cases, Course.UNKNOWN, Course.ABOVE))).size:
            numbers[entries] = _next_to_minimum(problem, [q[entries] for q in quantities], entries.size)
        never, finite = np.broadcast_to(never_cost(problem, quantities), size), numbers < math.inf
        costs = never.copy()
        arguments = [Quantity(numbers[finite]), *(quantity[finite] for quantity in quantities)]
        costs[finite] = checked_doubles(problem.cost_program, arguments)
        finite &= ~problem.beats(never, costs)
        numbers, costs = np.where(finite, numbers, math.inf), np.minimum(costs, never)
    return Minimum(numbers, costs, savings(costs, never), cases, np.where(finite, Ending.FOUND, Ending.FALLS), numbers)


def minimise_whole_in_digits(problem: Problem, entry: Sequence[Quantity], digits: int) -> Minimum:
    """The minimum for single numbers, as mpf."""
    rough = Minimum(*(field.item() for field in minimise_whole(problem, entry, 1)))
    if not problem.is_whole:
        return _with_time_in_digits(problem, entry, rough.number, digits)
    bits, working = result_bits(digits), digits + _GUARD_DIGITS
    mp, never = digit_arithmetic(result_bits(working), 32).mp, never_cost(problem, entry, working)
    if rough.number == math.inf:
        return Minimum(mpmath.inf, public_number(never, bits), mpmath.mpf(0), rough.case, rough.ending, mpmath.inf)
    number = int(rough.number)
    if number > 1e10 and problem.cases[rough.case].course is not Course.UNKNOWN:  # Doubles cannot count this far.
        number = int(minimise_in_digits(problem, entry, working + len(str(number))).point)
        number += _falls_after(problem, entry, number)
    cost = _cost_in_digits(problem, entry, number, working)
    point, cost, saving = (public_number(mp.mpf(v), bits) for v in (number, cost, saving_of(mp, cost, never)))
    return Minimum(point, cost, saving, rough.case, rough.ending, point)


def _with_time_in_digits(problem: Problem, entry: Sequence[Quantity], number: float, digits: int) -> Minimum:
    """An endless number stands for ever larger ones, once they no longer change the digits."""
    if number < math.inf:
        return minimise_in_digits(problem, [*entry, Quantity.of(number)], digits)._replace(number=mpmath.mpf(number))
    before = None
    for doublings in range(5, _LARGEST_WITH_A_TIME.bit_length()):
        best = minimise_in_digits(problem, [*entry, Quantity.of(2**doublings)], digits + 1)
        pairs = () if before is None else zip(before[:2], best[:2], strict=True)
        if pairs and not any(is_below(a, b, digits + 1) or is_below(b, a, digits + 1) for a, b in pairs):
            return best._replace(number=mpmath.inf)
        before = best
    raise PrecisionError(f"no finite number is best, and the limit of the cost rate did not settle to {digits} digits")


def _cost_in_digits(problem: Problem, entry: Sequence[Quantity], number: int, digits: int) -> Any:
    if problem.is_whole:
        return confirmed_digits(problem.cost_program, [Quantity.of(number), *entry], digits)[0]
    return least_cost_in_digits(problem, [*entry, Quantity.of(number)], digits)


def _falls_after(problem: Problem, entry: Sequence[Quantity], number: int) -> bool:
    """Whether the next number costs less. Of two that cost the same, the smaller is best."""
    digits = TIE_DIGITS + 2 * len(str(number))
    here, following = (_cost_in_digits(problem, entry, n, digits) for n in (number, number + 1))
    return is_below(following, here, digits)


def _next_to_minimum(problem: Problem, quantities: Sequence[Quantity], size: int) -> Any:
    """The cheaper of the two whole neighbours of the real minimum."""
    numbers = np.maximum(np.floor(minimise(problem, quantities, size).point), 1)
    if (entries := np.flatnonzero(numbers < 2.0**52)).size:
        values, run = [quantity[entries].tracked() for quantity in quantities], TRACKED.bind(problem.cost_program)
        here, following = (run(Quantity(numbers[entries] + step).tracked(), *values)[0] for step in (0, 1))
        changes = (following - here).sign()
        for j in np.flatnonzero(changes == 0):
            changes[j] = -_falls_after(
                problem, [quantity[entries[j]] for quantity in quantities], int(numbers[entries[j]])
            )
        numbers[entries] += changes < 0
    return numbers


class _NumberSearch:
    """The search over numbers, for all entries at once."""

    def __init__(self, problem: Problem, quantities: Sequence[Quantity], size: int) -> None:
        self.problem, self.quantities, self.size = problem, quantities, size

    def _costs(self, entries: Any, numbers: Any) -> Any:
        """A row of costs for each entry, at its row of `numbers`; NaN where doubles cannot give one."""
        owners, numbers = (part.ravel() for part in np.broadcast_arrays(entries[:, None], numbers))
        problem, some = self.problem, [quantity[owners] for quantity in self.quantities]
        if not problem.is_whole:
            return minimise(problem, [*some, Quantity(numbers)], owners.size).cost.reshape(entries.size, -1)
        (cost,) = TRACKED.bind(problem.cost_program)(Quantity(numbers).tracked(), *(q.tracked() for q in some))
        costs = np.array(np.broadcast_to(np.where(cost.within(problem.tie / 4), cost.value, np.nan), owners.shape))
        if (doubtful := np.flatnonzero(np.isnan(costs) & (numbers <= EVERY_NUMBER_WITH_A_TIME))).size:
            arguments = [Quantity(numbers[doubtful]), *(quantity[doubtful] for quantity in some)]
            costs[doubtful] = checked_doubles(problem.cost_program, arguments)
        return costs.reshape(entries.size, -1)

    def _sampled(self) -> tuple[Any, Any]:
        """The numbers tried, and their costs. An entry's are NaN from where it needed no more."""
        problem, active = self.problem, np.arange(self.size)
        is_alone = problem.is_whole
        numbers = np.arange(1.0, 1 + (EVERY_NUMBER if is_alone else EVERY_NUMBER_WITH_A_TIME))
        costs = self._costs(active, numbers)
        while numbers[-1] < (_LARGEST if is_alone else _LARGEST_WITH_A_TIME):
            late = costs[active][:, numbers >= numbers[-1] / 4]
            has_turned = np.all(~problem.beats(late[:, 1:], late[:, :-1]), axis=1)
            has_turned &= ~problem.beats(late[:, -1], late[:, 0])
            if not (active := active[~has_turned]).size:
                break
            more = np.rint(numbers[-1] * np.exp2(np.linspace(0, 2, 33 if is_alone else 7)[1:]))
            block = np.full((self.size, more.size), np.nan)
            block[active] = self._costs(active, more)
            numbers, costs = np.r_[numbers, more], np.hstack([costs, block])
        return numbers, costs

    def best(self) -> tuple[Any, Any]:
        """Each entry's best number, which is infinite if the cost only falls; and a finite one that costs as much."""
        problem, every = self.problem, np.arange(self.size)
        numbers, costs = self._sampled()
        last = costs.shape[1] - 1 - np.argmax(~np.isnan(costs[:, ::-1]), axis=1)
        least = np.nanmin(costs, axis=1)
        place = np.argmax(costs <= (least + problem.tie * abs(least))[:, None], axis=1)
        if not problem.is_whole and np.any(place == last):
            raise PrecisionError(f"the cost rate still falls at the number {numbers[-1]:.0f}, and has not settled")
        low, high = numbers[np.maximum(place - 1, 0)], numbers[np.minimum(place + 1, last)]
        is_level = problem.ties(least, costs[every, last])
        best = np.where(place == last, math.inf, numbers[place])
        narrowing = np.flatnonzero((high - low > 2) & ~is_level)
        while narrowing.size:
            tried = np.rint(np.linspace(low[narrowing], high[narrowing], 9, axis=1))
            j, row = np.nanargmin(self._costs(narrowing, tried), axis=1), np.arange(narrowing.size)
            best[narrowing], is_done = tried[row, j], high[narrowing] - low[narrowing] <= 8
            low[narrowing], high[narrowing] = tried[row, np.maximum(j - 1, 0)], tried[row, np.minimum(j + 1, 8)]
            narrowing = narrowing[~is_done]

        # Where doubles cannot tell a number from its neighbour, digits do.
        finite = np.flatnonzero(best < math.inf)
        near = self._costs(finite, np.maximum(best[finite, None] + [-1.0, 0.0, 1.0], 1)) if finite.size else costs[:0]
        is_clear = (problem.beats(near[:, 1], near[:, 0]) | (best[finite] == 1)) & problem.beats(near[:, 1], near[:, 2])
        for i in finite[~is_clear]:
            start = low[i] if is_level[i] else max(1, best[i] - 1 - best[i] // 1000)
            best[i] = self._first_turn([quantity[i] for quantity in self.quantities], int(start), is_level[i])
        return best, np.where(best < math.inf, best, numbers[last])

    def _first_turn(self, entry: Sequence[Quantity], start: int, may_be_endless: bool) -> float:
        """The first number from `start` on after which the cost stops falling."""
        digits = TIE_DIGITS if self.problem.is_whole else DOUBLE_DIGITS + 8
        cost: Callable[[int], Any] = cache(lambda number: _cost_in_digits(self.problem, entry, number, digits))

        def falls(number: int) -> bool:
            return is_below(cost(number + 1), cost(number), digits)

        low, high = start - 1, start
        while falls(high):
            low, high = high, high + max(2 * (high - low), high // 2 if may_be_endless else 0)
            if high > _LARGEST:
                return math.inf
        beyond = 4 * high
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if falls(middle) else (low, middle)
        is_limit = may_be_endless and high > 1 and not is_below(cost(high), cost(beyond), digits)
        return math.inf if is_limit else float(high)
