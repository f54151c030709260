"""The one door to the solver: any decision, for single numbers or arrays, in doubles or in digits."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from sympy import Integral

from symrep import progress
from symrep.numerics.quantity import Quantity
from symrep.numerics.solve.candidates import last_marginal, never_cost
from symrep.numerics.solve.minimum import case_of, minimise, minimise_in_digits, minimise_one, savings
from symrep.numerics.solve.problem import Course, Minimum, Postponed, Problem
from symrep.numerics.solve.whole import minimise_whole, minimise_whole_in_digits


def solve(
    problem: Problem, quantities: Sequence[Quantity], shape: tuple[int, ...] = (), digits: int | None = None
) -> Minimum:
    """The global minimum, with a quantity for each of the problem's parameters. Each field has the given `shape`.

    Doubles always choose the candidate, and turn to digits only where they cannot tell. `digits` then refines it.
    An array's saving may be a `Postponed`.
    """
    has_number = problem.number is not None
    if not shape and digits:
        return (minimise_whole_in_digits if has_number else minimise_in_digits)(problem, quantities, digits)
    if not shape and not has_number:
        return minimise_one(problem, quantities)
    flat, size = [quantity.flattened(shape) for quantity in quantities], math.prod(shape)
    if digits:
        each = [solve(problem, [quantity[i] for quantity in flat], (), digits) for i in progress.counted(range(size))]
        kinds = (object, object, object, int, int, object)[: 5 + has_number]
        return _shaped(Minimum(*(np.array([one[i] for one in each], kind) for i, kind in enumerate(kinds))), shape)
    if not has_number and _surely_saves(problem, flat):
        best = _shaped(minimise(problem.without_never, flat, size), shape)
        if np.all(best.point < math.inf):
            return best._replace(saving=Postponed(_savings, problem, quantities, best.cost.copy()))
    return _shaped((minimise_whole if has_number else minimise)(problem, flat, size), shape)


def _shaped(best: Minimum, shape: tuple[int, ...]) -> Minimum:
    return Minimum(*(part if part is None else part.reshape(shape) if shape else part.item() for part in best))


def _surely_saves(problem: Problem, quantities: Sequence[Quantity]) -> bool:
    """Whether a theorem gives every entry a finite optimum. Then only the saving needs the integrals to infinity."""
    if problem.last_marginal is None or problem.never is None or not problem.never.has(Integral):
        return False
    with np.errstate(all="ignore"):
        is_once = problem.takes(case_of(problem, quantities), Course.ONCE)
        return bool(np.all(is_once & (last_marginal(problem, quantities) == math.inf)))


def _savings(problem: Problem, quantities: Sequence[Quantity], costs: Any) -> Any:
    return savings(costs, never_cost(problem, quantities))
