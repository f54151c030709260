"""The one numerical limit, at zero or infinity, from values far beyond the range of doubles.

It serves where `symbolic.limits` finds no formula.
"""

import math
from collections.abc import Mapping
from typing import Any

import mpmath
import numpy as np
from sympy import Expr, Integral, S, Sum, Symbol, cos, sin

from symrep.errors import InputError, PrecisionError, shown
from symrep.numerics.arithmetic.digits import DOUBLE_DIGITS, Digits, confirmed
from symrep.numerics.arithmetic.doubles import DOUBLES, TRACKED
from symrep.numerics.compile.nodes import Node
from symrep.numerics.compile.program import Program
from symrep.numerics.compile.switches import REPEATING, switches
from symrep.numerics.evaluate import compiled, for_each_entry
from symrep.numerics.quantity import Quantity, input_bits

# Powers of two at which to look. Quadrature cannot reach as far as a closed form.
_EXPONENTS, _EXPONENTS_BY_QUADRATURE = (400, 1000, 4000, 2**20, 2**40), (60, 120, 240, 480)
_IN_DOUBLES = np.exp2(np.arange(4.0, 65, 3))
_STEP_OF_A_WAVE = 10**12  # Three values of a wave may rise or fall by chance, but not by such factors.


def oscillates(expression: Expr, variable: Symbol) -> bool:
    """Whether the expression has waves or endless steps, and so may rise and fall for ever."""
    has_waves = any(wave.has(variable) for wave in expression.atoms(sin, cos))
    return has_waves or (expression.has(*REPEATING) and any(s.repeats for s in switches(expression, variable)))


def limit_of(
    expression: Expr,
    variable: Symbol,
    edge: float,
    values: Mapping[Symbol, Quantity],
    digits: int | None,
    unit: Expr = S.One,
) -> Any:
    """The limit of `expression` as `variable` tends to `edge`, which is zero or infinity.

    This is numerical evidence: the last two values agree, or their size keeps moving one way without slowing down.
    Where values in digits are dear, doubles look first, at multiples of `unit`.
    """
    if any(quantity.doubles is None for quantity in values.values()):
        raise InputError(f"the limit of {shown(expression)} has no closed form, so its parameters must be numbers")
    program = compiled((expression,), (variable, *values))
    exponents = _EXPONENTS_BY_QUADRATURE if expression.has(Integral) else _EXPONENTS
    wanted = digits or DOUBLE_DIGITS
    factor = _STEP_OF_A_WAVE if oscillates(expression, variable) else 1

    def single(entry: list[Quantity]) -> Any:
        if expression.has(Integral, Sum, Node) and factor == 1:
            (size,) = DOUBLES.bind(compiled((unit,), tuple(values)))(*(quantity.doubles for quantity in entry))
            rough = _in_doubles(program, entry, size * _IN_DOUBLES ** (1 if edge else -1))
            if rough is not None and (digits is None or rough in (0, math.inf, -math.inf)):
                return mpmath.mpf(rough)
        seen = []
        for exponent in exponents:

            def compute(arithmetic: Digits, power: int = exponent if edge else -exponent) -> Any:
                arguments = (quantity.in_digits(arithmetic) for quantity in entry)
                point = arithmetic.mp.ldexp(arithmetic.mp.euler, power)  # At whole numbers a yearly wave stands still.
                return arithmetic.bind(program)(point, *arguments)

            try:
                seen.append(confirmed(compute, wanted, input_bits=input_bits(entry))[0])
            except PrecisionError:
                break
        return _settled(seen, wanted, expression, factor)

    results = for_each_entry(single, values)
    return results if digits else results.astype(float) if np.ndim(results) else float(results)


def _in_doubles(program: Program, entry: list[Quantity], points: Any) -> float | None:
    """The limit, if the last four values that doubles can give are equal, or head steadily for zero or infinity."""
    with np.errstate(all="ignore"):
        (found,) = TRACKED.bind(program)(
            Quantity(np.rint(points) if points[0] > 9 else points).tracked(), *(q.tracked() for q in entry)
        )
    if (reached := np.argmin(np.r_[np.broadcast_to(found.within(1e-6), points.shape), False])) < 4:
        return None
    last = slice(reached - 4, reached)
    values, is_sound = (
        np.broadcast_to(part, points.shape)[last] for part in (found.value, found.within(program.tolerance))
    )
    sizes = abs(values)
    if is_sound[-1] and np.all(abs(values[-2:] - values[-1]) <= 1e-14 * sizes[-1]):
        return float(values[-1])
    if np.all(sizes[1:] * 1.5 <= sizes[:-1]) and np.ptp(np.diff(np.log(sizes))) < 0.05:
        return 0.0
    steps = np.diff(values) * np.sign(values[-1])
    return math.copysign(math.inf, values[-1]) if steps[0] > 1e-3 * sizes[0] and np.all(np.diff(steps) >= 0) else None


def _settled(seen: list[Any], digits: int, expression: Expr, factor: int) -> Any:
    if len(seen) >= 3:
        first, second, last = seen[-3:]
        if second == last or abs(mpmath.fsub(last, second, prec=64)) * 10**digits <= abs(last) < math.inf:
            return last
        if abs(last) * 1.5 * factor <= abs(second) <= abs(first) / (1.5 * factor):
            return mpmath.mpf(0)
        grows = abs(last) - abs(second) >= abs(second) - abs(first) and abs(second) > factor * abs(first)
        if grows and first * second > 0 and second * last > 0:
            return mpmath.inf if last > 0 else -mpmath.inf
    raise PrecisionError(f"the limit of {shown(expression)} could not be found; it may have none")
