"""The optimum in discrete time. The cost rate falls and then rises, so the best whole T lies next to the real one."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from sympy import Symbol

from symrep.cycles.policy import Certificate, Optimum
from symrep.errors import PrecisionError
from symrep.numerics.arithmetic.digits import result_bits
from symrep.numerics.evaluate import compiled, evaluate
from symrep.numerics.quantity import Quantity, input_bits
from symrep.policies.control.interval import NO_WAIT, problem_for, visits
from symrep.policies.control.model import Model
from symrep.symbolic.symbols import T

GUARD_DIGITS = 5
_EVERY_STEP = f"{NO_WAIT}, so the cost rate rises with T: inspect at every step."
_ROUNDED = " In whole steps, the best T is the cheaper of its two neighbours."

Values = Mapping[Symbol, Quantity]


def optimum(model: Model, values: Values, real: Optimum, no_wait: Any, digits: int | None) -> Optimum:
    """The best whole interval, from the minimum over real T. Of two that cost the same, it is the shorter."""
    shape, cycle = np.shape(real.time), visits(model)
    time, cost, saving = (
        np.array(f, object if digits else float).ravel() for f in (real.time, real.cost_rate, real.saving)
    )
    reason, no_wait = np.array(real.reason, object).ravel(), np.ravel(no_wait)
    rounded = np.flatnonzero(time < math.inf)

    def at(entries: Any) -> dict[Symbol, Any]:
        return {symbol: quantity.flattened(shape)[entries] for symbol, quantity in values.items()} | {T: time[entries]}

    time[rounded] = [max(int(point), 1) for point in time[rounded]]
    if rounded.size:
        time[rounded] += evaluate(cycle.whole_gain - cycle.threshold, at(rounded)) < 0
    reason[rounded] += _ROUNDED
    time[no_wait], reason[no_wait] = 1, _EVERY_STEP
    if (finite := np.flatnonzero(time < math.inf)).size:
        cost[finite] = evaluate(cycle.cost, at(finite), digits)
        saving[finite] = evaluate(1 - cycle.cost / model.idle_cost, at(finite), digits)
        time[finite] = evaluate(T, {T: time[finite]}, digits)
    return Optimum(*(field.reshape(shape) if shape else field.item() for field in (time, cost, saving, reason)))


def certify(model: Model, values: Values, digits: int, real_time: Any) -> Certificate:
    """Enclose the costs of the whole numbers around `real_time`, an enclosure of the real minimum, and keep the least.

    `real_time` is None where the cost rate only rises.
    """
    from symrep.numerics.rigorous.balls import ball_arithmetic

    low, high = (1, 1) if real_time is None else (max(int(real_time.lower), 1), int(real_time.upper) + 1)
    program, entry = compiled((problem_for(model).cost,), (T, *values)), list(values.values())
    for spare in (64, 512, 8192):
        with ball_arithmetic(result_bits(digits) + spare + input_bits(entry) + 4 * high.bit_length()) as balls:
            numbers = [balls.number(quantity) for quantity in entry]
            costs = {k: balls.bind(program)(balls.number(k), *numbers)[0] for k in range(low, high + 1)}
            ceiling = min(cost.upper for cost in costs.values())
            kept = [k for k, cost in costs.items() if cost.lower <= ceiling]
            cost = costs[kept[0]] | costs[kept[-1]]
            if cost.is_within(result_bits(digits) + 2) and (len(kept) == 1 or spare == 8192):
                time = (balls.number(kept[0]) | balls.number(kept[-1])).enclosure(digits)
                return Certificate(time, cost.padded(digits).enclosure(digits), True, _proof(real_time, len(kept)))
    raise PrecisionError(
        f"the optimum could not be enclosed to {digits} digits; optimum(digits=...) is still available"
    )


def _proof(real_time: Any, kept: int) -> str:
    if real_time is None:
        return f"Proved global by a monotone condition. {_EVERY_STEP}"
    least = "this one costs least" if kept == 1 else "the two ends of this enclosure could not be told apart in cost"
    return f"Proved global: the cost rate falls and then rises, and of the whole numbers next to its turn {least}."


def digits_to_place(time: float) -> int:
    """The digits with which an enclosure of `time` is far narrower than one step."""
    if time == math.inf:
        raise PrecisionError("the optimum lies beyond the largest double, too far out to be certified in whole steps")
    return max(int(math.log10(time)), 0) + GUARD_DIGITS
