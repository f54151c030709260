"""The global minimum of a `Problem` over a real variable: in doubles for arrays, or in digits for one entry."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import mpmath
import numpy as np

from symrep.errors import PrecisionError
from symrep.numerics.arithmetic.digits import DOUBLE_DIGITS, digit_arithmetic, public_number, result_bits
from symrep.numerics.arithmetic.doubles import DOUBLES, TRACKED
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.compile.program import TOLERANCE
from symrep.numerics.evaluate import checked_doubles, compiled
from symrep.numerics.quantity import Quantity
from symrep.numerics.solve.candidates import (
    bracket_at,
    earlier_is_cheaper,
    ends_above,
    in_digits,
    never_cost,
    settle,
    start_cost,
)
from symrep.numerics.solve.crossing import LARGEST, last_step, newton_alone, signs
from symrep.numerics.solve.digit_roots import Bracket, bracket_in_digits
from symrep.numerics.solve.jumps import BESIDE, refuse_poles
from symrep.numerics.solve.problem import Course, Ending, Minima, Minimum, Problem
from symrep.numerics.solve.roots import roots
from symrep.numerics.solve.search import search

_GUARD_DIGITS = 10
_BLOCK = 2**17  # Scratch arrays of this length are reused; longer ones are fetched anew from the system.


def case_of(problem: Problem, quantities: Sequence[Quantity]) -> Any:
    """The index of the first case that holds: one for all entries, or an array."""
    if all(quantity.exact is None for quantity in quantities):
        truths: Sequence[Any] = DOUBLES.bind(problem.case_program)(*(quantity.doubles for quantity in quantities))
    else:
        truths = [checked_doubles(compiled((case.when,), problem.symbols), quantities) for case in problem.cases]
    index: Any = len(truths) - 1
    for i in range(index - 1, -1, -1):
        truth = truths[i]
        if not isinstance(truth, float) and not (truth.size and (truth == truth[0]).all()):
            index = np.where(truth == 1, i, index)
        elif (truth if isinstance(truth, float) else truth[0]) == 1:
            index = i
    return index


def minimise_one(problem: Problem, entry: Sequence[Quantity]) -> Minimum:
    """The minimum for single numbers, as floats."""
    with np.errstate(all="ignore"):
        case = case_of(problem, entry)
        course = problem.cases[case].course
        if course is Course.ONCE or course is Course.HUMP:
            near = newton_alone(problem.equation, [quantity.doubles for quantity in entry])
            point, sound, _, (cost,) = last_step(problem.equation, [q.tracked() for q in entry], np.float64(near))
            if sound and cost.within(TOLERANCE) and problem.beats(cost.value, never := never_cost(problem, entry)):
                return Minimum(float(point), float(cost.value), float(1 - cost.value / never), case, Ending.FOUND)
    return Minimum(*(field.item() for field in minimise(problem, entry, 1)[:5]))


def minimise(problem: Problem, quantities: Sequence[Quantity], size: int) -> Minimum:
    """The minima of `size` entries; each quantity is one number or a flat array."""
    if size > _BLOCK:
        whole = Minimum(*(np.empty(size, kind) for kind in (float, float, float, np.int16, np.int8)))
        for start in range(0, size, _BLOCK):
            part = slice(start, start + _BLOCK)
            block = minimise(problem, [quantity[part] for quantity in quantities], min(_BLOCK, size - start))
            for field, values in zip(whole[:5], block[:5], strict=True):
                field[part] = values
        return whole
    with np.errstate(all="ignore"):
        cases, minima = _minima(problem, quantities, size)
    costs = np.minimum(minima.costs, minima.never)
    return Minimum(minima.points, costs, savings(costs, minima.never), np.broadcast_to(cases, size), minima.endings)


def savings(costs: Any, never: Any) -> Any:
    """The share of `never` that each cost saves, in doubles."""
    with np.errstate(all="ignore"):
        return np.where(costs < never, abs(1 - costs / never), 0.0)


def _minima(problem: Problem, quantities: Sequence[Quantity], size: int) -> tuple[Any, Minima]:
    is_single = size == 1 and not any(quantity.shape for quantity in quantities)
    return _minima_of_one(problem, *quantities) if is_single else _found_anew(problem, quantities, size)


@lru_cache(maxsize=8)
def _minima_of_one(problem: Problem, *entry: Quantity) -> tuple[Any, Minima]:
    """Kept, since digits and a certificate start from the same search as the doubles."""
    return _found_anew(problem, entry, 1)


def _found_anew(problem: Problem, quantities: Sequence[Quantity], size: int) -> tuple[Any, Minima]:
    if not size:
        return 0, Minima.none_found(np.empty(0))
    cases = case_of(problem, quantities)
    if (unproved := problem.takes(cases, Course.UNKNOWN)).any():
        refuse_poles(problem, quantities, np.flatnonzero(np.broadcast_to(unproved, size)))
    minima = Minima.none_found(np.broadcast_to(never_cost(problem, quantities), size))
    solvers = {Course.ABOVE: _at_start, Course.ONCE: _once, Course.HUMP: _hump, Course.UNKNOWN: search}
    for course, solve in solvers.items():
        chosen = problem.takes(cases, course)
        if chosen.any():
            solve(problem, quantities, np.flatnonzero(chosen) if chosen.ndim else np.arange(size), minima)
    if not problem.equation.is_smooth or problem.jumps or problem.cost_program.tolerance > TOLERANCE:
        _place_at_breaks(problem, quantities, minima)
    return cases, minima


def _place_at_breaks(problem: Problem, quantities: Sequence[Quantity], minima: Minima) -> None:
    """Give a minimum at a break as the round number that was typed, or else as a double on its cheap side.

    Beside a cusp the last bits of the time move the cost, so that is looked at again too.
    """
    minima.points[:] = [float(f"{point:.15g}") for point in minima.points]
    found = np.flatnonzero(minima.endings == Ending.FOUND)
    if problem.cost_program.tolerance > TOLERANCE and problem.equation.is_smooth and not problem.jumps:
        return
    points, least, run = minima.points[found], minima.costs[found], DOUBLES.bind(problem.cost_program)
    values = [quantity[found].doubles for quantity in quantities]
    sides = points * (1 + 2 * BESIDE * np.array([[-1.0], [1.0]]))
    costs = np.array([np.broadcast_to(run(side, *values)[0], found.shape) for side in sides])
    steep = np.flatnonzero((abs(costs - least) > TOLERANCE / 2 * abs(least)).any(axis=0))
    found, points, least, sides, costs = found[steep], points[steep], least[steep], sides[:, steep], costs[:, steep]

    here = _costs_at(problem, quantities, found, points)
    is_on_dear_side = (here > least + TOLERANCE * abs(here)) & problem.ties(costs.min(axis=0), least)
    moved, cheap_side = found[is_on_dear_side], np.where(costs[0] <= costs[1], *sides)
    minima.points[moved] = (points + (cheap_side - points) / 16)[is_on_dear_side]
    here[is_on_dear_side] = _costs_at(problem, quantities, moved, minima.points[moved])
    minima.costs[found] = np.fmin(here, least)

    is_cusp = (costs > here + TOLERANCE * abs(here)).all(axis=0) & (not problem.jumps)
    for i, point in zip(found[is_cusp], points[is_cusp], strict=True):
        entry = [quantity[i] for quantity in quantities]
        with suppress(PrecisionError):
            minima.costs[i] = float(in_digits(problem, entry, bracket_at(problem, entry, point), DOUBLE_DIGITS)[1])


def _costs_at(problem: Problem, quantities: Sequence[Quantity], entries: Any, points: Any) -> Any:
    """NaN where the cost has no value, as at a removable pole."""
    try:
        return checked_doubles(
            problem.cost_program, [Quantity(points), *(quantity[entries] for quantity in quantities)]
        )
    except PrecisionError:
        if entries.size == 1:
            return np.full(1, np.nan)
        halves = np.array_split(np.arange(entries.size), 2)
        return np.concatenate([_costs_at(problem, quantities, entries[half], points[half]) for half in halves])


def _select(quantities: Sequence[Quantity], entries: Any, size: int) -> Sequence[Quantity]:
    return quantities if entries.size == size else [quantity[entries] for quantity in quantities]


def _roots(problem: Problem, quantities: Sequence[Quantity], entries: Any, minima: Minima, hump: bool) -> Any:
    """Record the roots that doubles can confirm; return the other entries, and where their search stopped."""
    size = minima.never.size
    some = _select(quantities, entries, size)
    points, sound, (costs,) = roots(problem.equation, some, entries.size, hump=hump)
    if (doubtful := np.flatnonzero(np.isnan(costs) & sound)).size:
        arguments = [Quantity(points[doubtful]), *(quantity[doubtful] for quantity in some)]
        costs[doubtful] = checked_doubles(problem.cost_program, arguments)
    if sound.all():
        minima.record(slice(None) if entries.size == size else entries, points, costs)
    else:
        minima.record(entries[sound], points[sound], costs[sound])
    return entries[~sound], points[~sound]


def _at_start(problem: Problem, quantities: Sequence[Quantity], entries: Any, minima: Minima) -> None:
    for i in entries:
        minima.record(i, 0.0, start_cost(problem, [quantity[i] for quantity in quantities]), Ending.AT_START)


def _once(problem: Problem, quantities: Sequence[Quantity], entries: Any, minima: Minima) -> None:
    equation, size = problem.equation, minima.never.size
    never = minima.never if entries.size == size else minima.never[entries]
    ends = ends_above(problem, _select(quantities, entries, size), never)
    if not (possible := entries[ends >= 0]).size:
        return
    left, stops = _roots(problem, quantities, possible, minima, hump=False)
    if not left.size:
        return
    certain = np.isin(left, entries[ends > 0])
    still_below = signs(equation, [q[left].tracked() for q in quantities], np.full(left.size, LARGEST)) < 0
    still_below &= equation.end.is_infinite is True
    minima.record_none(left[still_below & certain], Ending.TOO_FAR)
    for i, stop, must_exist in zip(left[~still_below], stops[~still_below], certain[~still_below], strict=True):
        entry = [quantity[i] for quantity in quantities]
        if (bracket := bracket_in_digits(equation, entry, stop, is_root=False)) is not None:
            settle(problem, entry, bracket, minima, i)
        elif must_exist:
            minima.record_none(i, Ending.TOO_FAR)


def _hump(problem: Problem, quantities: Sequence[Quantity], entries: Any, minima: Minima) -> None:
    left, stops = _roots(problem, quantities, entries, minima, hump=True)
    found = entries[minima.endings[entries] == Ending.FOUND]
    costs, never = minima.costs[found], minima.never[found]
    wins = costs < never
    for k in np.flatnonzero(problem.ties(costs, never)):
        entry = [quantity[found[k]] for quantity in quantities]
        wins[k] = earlier_is_cheaper(problem, entry, bracket_at(problem, entry, minima.points[found[k]]), None)
    minima.record_none(found[~wins], Ending.BEATEN)
    if left.size:
        run, values = TRACKED.bind(problem.equation.step), [quantity[left].tracked() for quantity in quantities]
        before, top, after = (run(Tracked(stops * shift, 0 * stops), *values) for shift in (0.99, 1, 1.01))
        is_top = (before[1].sign() > 0) & (after[1].sign() < 0)
        no_root = np.broadcast_to(is_top & (top[0].value + top[0].error < 0.99 * top[2].value), left.shape)
        if not no_root.all():
            search(problem, quantities, left[~no_root], minima)


def _best_candidate(problem: Problem, entry: Sequence[Quantity]) -> tuple[Any, Minima, Bracket | None]:
    """The case, what doubles found, and the bracket of the winner; None for the limit."""
    with np.errstate(all="ignore"):
        case, minima = _minima(problem, entry, 1)
    ending, bracket = minima.endings[0], minima.brackets.get(0)
    if ending in (Ending.FALLS, Ending.BEATEN):
        return case, minima, None
    if bracket is None and ending == Ending.TOO_FAR:
        bracket = _far_bracket(problem, entry)
    return case, minima, bracket or bracket_at(problem, entry, minima.points[0])


def least_cost_in_digits(problem: Problem, entry: Sequence[Quantity], digits: int) -> Any:
    """The cost of `minimise_in_digits` alone, which spares the integrals of the saving."""
    bracket = _best_candidate(problem, entry)[2]
    return never_cost(problem, entry, digits) if bracket is None else in_digits(problem, entry, bracket, digits + 3)[1]


def minimise_in_digits(problem: Problem, entry: Sequence[Quantity], digits: int) -> Minimum:
    """The minimum for single numbers, as mpf. A saving below 10**-(digits + 10) is given as zero."""
    case, minima, bracket = _best_candidate(problem, entry)
    ending = Ending(minima.endings[0])
    if bracket is None:
        return Minimum(mpmath.inf, never_cost(problem, entry, digits), mpmath.mpf(0), case, ending)
    saves_much = 0 < minima.costs[0] < 0.99 * minima.never[0]  # The saving's subtraction then loses two digits at most.
    point, cost, saving = _with_saving(problem, entry, bracket, digits + (3 if saves_much else _GUARD_DIGITS))
    if 2 * saving * 10 ** (digits + _GUARD_DIGITS) < 1:
        saving = mpmath.mpf(0)
    elif saving < 10.0**-_GUARD_DIGITS:  # The subtraction has eaten the guard digits.
        saving = _small_saving(problem, entry, bracket, digits)
    results = (public_number(value, result_bits(digits)) for value in (point, cost, saving))
    ending = ending if ending is Ending.AT_START else Ending.beside_jump(bracket.side)
    return Minimum(*results, case, ending)  # type: ignore[call-arg]


def _far_bracket(problem: Problem, entry: Sequence[Quantity]) -> Bracket:
    bracket = bracket_in_digits(problem.equation, entry, LARGEST, is_root=False, persist=True)
    if bracket is None:
        raise PrecisionError("a finite optimum exists, but it is too far out to be placed")
    return bracket


def _with_saving(problem: Problem, entry: Sequence[Quantity], bracket: Bracket, digits: int) -> tuple[Any, Any, Any]:
    point, cost = in_digits(problem, entry, bracket, digits)
    mp, never = digit_arithmetic(result_bits(digits), 32).mp, never_cost(problem, entry, digits)
    return point, cost, saving_of(mp, cost, never)


def saving_of(mp: Any, cost: Any, never: Any) -> Any:
    """The share of `never` that `cost` saves, in the context `mp`."""
    if not never:
        return mp.inf if cost else mp.zero
    return mp.one if never == math.inf else (mp.mpf(never) - mp.mpf(cost)) / abs(mp.mpf(never))


def _small_saving(problem: Problem, entry: Sequence[Quantity], bracket: Bracket, digits: int) -> Any:
    saving = _with_saving(problem, entry, bracket, 2 * digits + _GUARD_DIGITS)[2]
    return saving if saving * 10 ** (digits + _GUARD_DIGITS) > 1 else mpmath.mpf(0)
