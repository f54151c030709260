"""What the solvers ask of one candidate for the minimum where doubles cannot tell: is it there, and is it the best?"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import mpmath
import numpy as np
from sympy import Add, oo

from symrep.errors import InputError, PrecisionError
from symrep.numerics.arithmetic.digits import DOUBLE_DIGITS, digit_arithmetic
from symrep.numerics.arithmetic.doubles import DOUBLES, TRACKED
from symrep.numerics.evaluate import checked_doubles, compiled, confirmed_digits
from symrep.numerics.quantity import Quantity
from symrep.numerics.solve.digit_roots import Bracket, refined, value_in_digits
from symrep.numerics.solve.jumps import TIE_DIGITS, at_jump, best_side, is_below
from symrep.numerics.solve.limits import limit_of, oscillates
from symrep.numerics.solve.problem import Ending, Minima, Problem

_UNSEEN = 1e-14


def never_cost(problem: Problem, quantities: Sequence[Quantity], digits: int | None = None) -> Any:
    """The cost's limit: doubles for arrays, or `digits` digits for one entry."""
    if problem.never is None:
        values = dict(zip(problem.symbols, quantities, strict=True))
        return limit_of(problem.cost, problem.equation.variable, math.inf, values, digits, problem.equation.start)
    if digits is None:
        return checked_doubles(problem.never_program, quantities)
    return confirmed_digits(problem.never_program, quantities, digits)[0]


def last_marginal(problem: Problem, quantities: Sequence[Quantity]) -> Any:
    """`Problem.last_marginal`, in plain doubles."""
    program = compiled((problem.last_marginal,), problem.symbols)
    return DOUBLES.bind(program)(*(quantity.doubles for quantity in quantities))[0]


def ends_above(problem: Problem, quantities: Sequence[Quantity], never: Any) -> Any:
    """For each entry, 1 if the gain ends above the threshold, -1 if it does not, and 0 if that is not known."""
    size = never.size
    if problem.limit is None:
        return np.zeros(size, np.int8)
    if problem.last_marginal is not None:
        last = last_marginal(problem, quantities)
        if np.all(last == math.inf):
            return np.ones(size, np.int8)
        signs = 1 * problem.beats(never, last) - 1 * problem.beats(last, never)
        if signs.all():
            return signs
    limit, threshold = TRACKED.bind(problem.limit_program)(*(quantity.tracked() for quantity in quantities))
    plain = limit.value
    if np.any(np.isnan(plain)):  # Tracked doubles leave a case open where its condition is a close call.
        plain, _ = DOUBLES.bind(problem.limit_program)(*(quantity.doubles for quantity in quantities))
    signs = np.array(np.broadcast_to(np.where(np.isinf(plain), np.sign(plain), (limit - threshold).sign()), size))
    for i in np.flatnonzero((signs == 0) & ~np.isnan(plain)):
        margin = compiled((Add(problem.limit, -problem.equation.threshold, evaluate=False),), problem.symbols)
        try:
            signs[i] = 1 if confirmed_digits(margin, [q[i] for q in quantities], DOUBLE_DIGITS)[0] > 0 else -1
        except PrecisionError:
            continue
    return signs


def start_cost(problem: Problem, entry: Sequence[Quantity], digits: int | None = None) -> Any:
    """The cost's limit at zero."""
    values = dict(zip(problem.symbols, entry, strict=True))
    cost = limit_of(problem.cost, problem.equation.variable, 0.0, values, digits, problem.equation.start)
    if cost == -math.inf:
        raise InputError("the cost rate falls without bound toward time zero, so it has no minimum")
    return cost


def bracket_at(problem: Problem, entry: Sequence[Quantity], point: float) -> Bracket:
    """The bracket of a candidate that is right as a double: a root, the better side of a jump, or zero."""
    bracket = Bracket.around(problem.equation, point)
    return bracket._replace(side=best_side(problem, entry, point)) if problem.jumps and point else bracket


def in_digits(problem: Problem, entry: Sequence[Quantity], bracket: Bracket, digits: int) -> tuple[Any, ...]:
    """The point and the cost of any candidate. This is the one way from doubles to digits."""
    if not bracket.high:
        return mpmath.mpf(0), start_cost(problem, entry, digits)
    if bracket.side is not None:
        return at_jump(problem, entry, bracket.guess, bracket.side, digits)
    return refined(problem.equation, entry, bracket, digits)


def settle(problem: Problem, entry: Sequence[Quantity], bracket: Bracket, minima: Minima, i: int) -> None:
    """Record the candidate in `bracket`, found with more digits than doubles have."""
    point, cost = in_digits(problem, entry, bracket, DOUBLE_DIGITS)
    minima.brackets[i] = bracket
    if float(point) == math.inf:
        minima.record_none(i, Ending.TOO_FAR)
    elif float(point) < 1e-307:
        raise PrecisionError("the optimum is too close to zero for a double; change the unit of time")
    else:
        minima.record(i, float(point), float(cost), Ending.beside_jump(bracket.side))


def earlier_is_cheaper(problem: Problem, entry: Sequence[Quantity], early: Bracket, late: Bracket | None) -> bool:
    """Which of two candidates costs less, where their doubles tie. None stands for the limit."""
    has_waves = oscillates(problem.equation.gain, problem.equation.variable)
    if early.high and not (problem.jumps or has_waves) and problem.horizon is oo:
        # Far in a tail the costs agree to hundreds of digits, but there one sign of the slope between them dominates.
        # A change that doubles could see is no such case: what undoes it may lie between the samples.
        first, cost = in_digits(problem, entry, early, DOUBLE_DIGITS)
        rise, fall = _rise_and_fall(problem, entry, first, math.inf if late is None else late.guess)
        if 100 * min(rise, fall) < max(rise, fall) < _UNSEEN * abs(cost):
            return bool(rise > fall)
    digits = TIE_DIGITS if problem.horizon is oo else DOUBLE_DIGITS
    cost = in_digits(problem, entry, early, digits)[1]
    if late is None:
        return is_below(cost, never_cost(problem, entry, digits), digits)
    later = in_digits(problem, entry, late, digits)[1]
    if early.side and not late.side:  # Of two equal costs, one that is attained is the better.
        return is_below(cost, later, digits)
    return not is_below(later, cost, digits)


def _rise_and_fall(problem: Problem, entry: Sequence[Quantity], low: Any, high: Any) -> tuple[Any, Any]:
    """Roughly how much the cost rises and falls between two points."""
    mp = digit_arithmetic(64, 32).mp
    end = DOUBLES.bind(problem.equation.frame)(*(quantity.doubles for quantity in entry))[1]
    low, high = mp.mpf(low), mp.mpf(min(high, float(end)))
    points = [low * (1 + mp.ldexp(1, power)) for power in (*range(-42, -6, 3), *range(-6, 12), *range(12, 60, 4))]
    points = [point for point in points if point < high]
    rise = fall = mpmath.mpf(0)
    for before, point in pairwise([low, *points]):
        try:
            change = mp.mpf(value_in_digits(problem.slope_program, entry, point)) * (point - before)
        except PrecisionError:
            break
        rise, fall = max(change, 0) + rise, max(-change, 0) + fall
    return rise, fall
