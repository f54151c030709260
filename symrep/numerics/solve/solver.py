"""The one door to the solver: any decision, for single numbers or arrays, in doubles or in digits."""

import math
from collections.abc import Sequence

import numpy as np

from symrep import progress
from symrep.numerics.quantity import Quantity
from symrep.numerics.solve.minimum import minimise, minimise_in_digits, minimise_one
from symrep.numerics.solve.problem import Minimum, Problem
from symrep.numerics.solve.whole import minimise_whole, minimise_whole_in_digits


def solve(
    problem: Problem, quantities: Sequence[Quantity], shape: tuple[int, ...] = (), digits: int | None = None
) -> Minimum:
    """The global minimum, with a quantity for each of the problem's parameters. Each field has the given `shape`.

    Doubles always choose the candidate, and turn to digits only where they cannot tell. `digits` then refines it.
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
        best = Minimum(*(np.array([one[i] for one in each], kind) for i, kind in enumerate(kinds)))
    else:
        best = (minimise_whole if has_number else minimise)(problem, flat, size)
    return Minimum(*(part if part is None else part.reshape(shape) if shape else part.item() for part in best))
