"""How an optimum moves with each parameter, by implicit differentiation of the first-order condition."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import mpmath
import numpy as np
from sympy import Expr, S, Symbol, piecewise_fold

from symrep.errors import PrecisionError
from symrep.numerics.arithmetic.digits import digit_arithmetic, public_number, result_bits
from symrep.numerics.arithmetic.doubles import TRACKED
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.compile.program import Program
from symrep.numerics.evaluate import confirmed_digits
from symrep.numerics.partials import partial
from symrep.numerics.quantity import Quantity, common_shape
from symrep.numerics.solve.minimum import minimise, minimise_in_digits
from symrep.numerics.solve.problem import Minimum, Problem
from symrep.tables import Table

_TOLERANCE = 1e-9  # Relative; absolute for an elasticity below one, which may be zero.
_STEP = 3e-5
_FALLBACK_DIGITS = 12
_GUARD_DIGITS = 10


@dataclass(frozen=True, eq=False)
class Sensitivities:
    """The derivatives of the best `time` and of its `cost_rate` in each parameter, by name.

    An elasticity is the relative change per relative change of the parameter. Where never replacing is best, it stays
    so, and the time's derivatives are zero.
    """

    time: dict[str, Any]
    cost_rate: dict[str, Any]
    time_elasticity: dict[str, Any]
    cost_elasticity: dict[str, Any]

    def table(self) -> Table:
        """One row for each parameter."""
        columns = (self.time, self.time_elasticity, self.cost_rate, self.cost_elasticity)
        rows = [(name, *(column[name] for column in columns)) for name in self.time]
        return Table(("parameter", "d time", "elasticity of time", "d cost rate", "elasticity of cost rate"), rows)

    def __repr__(self) -> str:
        return str(self.table())

    def _repr_markdown_(self) -> str:
        return self.table().markdown()


def named(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> Sensitivities:
    """`rows` has the four fields for each name."""
    return Sensitivities(*({name: row[i] for name, row in zip(names, rows, strict=True)} for i in range(4)))


@lru_cache(maxsize=512)
def sensitivity_formulas(problem: Problem, symbol: Symbol) -> tuple[Expr, Expr, Expr, Expr]:
    """The four fields of `Sensitivities` for one parameter, as they hold at a smooth root of the condition.

    The cost is stationary there, so the move of the root does not enter its derivative.
    """
    sides = problem.equation
    time = (partial(sides.threshold, symbol) - partial(sides.gain, symbol)) / sides.gain_slope
    cost = partial(problem.cost, symbol)
    return time, cost, time * symbol / sides.variable, cost * symbol / problem.cost


@lru_cache(maxsize=512)
def _slopes(problem: Problem, symbol: Symbol, finite: bool) -> Program:
    """The derivatives of the time and the cost, at a root or else at the limit."""
    if finite:
        return problem.equation.program(*sensitivity_formulas(problem, symbol)[:2])
    return problem.equation.program(S.Zero, partial(piecewise_fold(problem.never), symbol))


def _has_formulas(problem: Problem, finite: bool) -> bool:
    return problem.equation.is_smooth and not problem.jumps and (finite or problem.never is not None)


def sensitivities(problem: Problem, quantities: Sequence[Quantity], digits: int | None = None) -> Any:
    """An array with a row for each symbol and the four fields as columns; the quantities' shape follows."""
    shape = common_shape(quantities, problem.symbols)
    flat, size = [quantity.flattened(shape) for quantity in quantities], math.prod(shape)
    results, doubtful = np.empty((len(flat), 4, size), object), np.ones((len(flat), size), bool)
    if digits is None:
        with np.errstate(all="ignore"):
            results, doubtful = _in_doubles(problem, flat, size)
    for i in np.flatnonzero(doubtful.any(axis=0)):
        entry, wanted = [quantity[i] for quantity in flat], digits or _FALLBACK_DIGITS
        best = minimise_in_digits(problem, entry, wanted + _GUARD_DIGITS)
        for place in np.flatnonzero(doubtful[:, i]).tolist():
            results[place, :, i] = _in_digits(problem, entry, best, place, wanted)
    return results.reshape(len(flat), 4, *shape)


def _in_doubles(problem: Problem, flat: Sequence[Quantity], size: int) -> tuple[Any, Any]:
    """The fields, and which parameters of which entries need more digits."""
    best = minimise(problem, flat, size)
    results, doubtful = np.zeros((len(flat), 4, size)), np.zeros((len(flat), size), bool)
    for finite in (True, False):
        if not (where := ((best.point < math.inf) == finite) & (best.cost > 0)).any():
            continue
        some, levels = [quantity[where] for quantity in flat], (best.point[where], best.cost[where])
        values = [Tracked.rounded(levels[0]), *(quantity.tracked() for quantity in some)]
        for place, symbol in enumerate(problem.symbols):
            parameter = some[place].doubles
            unit = np.where(parameter == 0, 1.0, abs(parameter))
            scales, slopes = [level / unit for level in levels], None
            if _has_formulas(problem, finite):
                slopes = TRACKED.bind(_slopes(problem, symbol, finite))(*values)
            sound = _are_sound(slopes, scales) & (levels[0] > 0) if slopes else np.zeros(where.sum(), bool)
            if not sound.all():
                differences = _double_differences(problem, some, place, _STEP * unit, sound.size)
                if slopes:  # Estimates of rounding are cautious; agreement with the differences is as good.
                    pairs = zip(slopes, differences, strict=True)
                    differences = [Tracked(exact.value, abs(exact.value - rough.value)) for exact, rough in pairs]
                slopes, sound = differences, sound | _are_sound(differences, scales)
            doubtful[place, where] = ~sound
            for field, (slope, level) in enumerate(zip(slopes or (), levels, strict=True)):
                results[place, field, where] = slope.value
                results[place, field + 2, where] = np.where(level == 0, 0.0, slope.value * parameter / level)
    return results + 0.0, doubtful  # No negative zeros.


def _are_sound(slopes: Sequence[Tracked], scales: Sequence[Any]) -> Any:
    time, cost = (
        np.isfinite(slope.value) & (slope.error <= _TOLERANCE * np.maximum(abs(slope.value), scale))
        for slope, scale in zip(slopes, scales, strict=True)
    )
    return time & cost


def _double_differences(problem: Problem, flat: Sequence[Quantity], place: int, step: Any, size: int) -> Any:
    """Central differences of the optimum, which also hold where it moves with a kink. Two steps show the error."""

    def optimum(shift: int) -> Any:
        moved = Quantity(np.asarray(flat[place].doubles + shift * step)[()])
        return np.array(minimise(problem, [*flat[:place], moved, *flat[place + 1 :]], size)[:2])

    near, far = (
        np.where((high := optimum(k)) == (low := optimum(-k)), 0.0, (high - low) / (2 * k * step)) for k in (1, 2)
    )
    # Extrapolation removes nearly all of the gap between the two.
    return tuple(map(Tracked, near + (near - far) / 3, 1e-3 * abs(near - far)))


def _in_digits(problem: Problem, entry: Sequence[Quantity], best: Minimum, place: int, digits: int) -> list[Any]:
    """The fields for the parameter at `place`."""
    if not best.cost:
        return [mpmath.mpf(0)] * 4
    arithmetic, finite, slopes = digit_arithmetic(result_bits(digits + _GUARD_DIGITS), 32), best.point < math.inf, None
    if best.point and _has_formulas(problem, finite):
        values = [Quantity.of(best.point if finite else 1), *entry]
        with suppress(PrecisionError):  # As where a derivative is zero, but not plainly so.
            slopes = confirmed_digits(_slopes(problem, problem.symbols[place], finite), values, digits + 2)
    mp, parameter = arithmetic.mp, entry[place].in_digits(arithmetic)
    slopes = tuple(map(mp.mpf, slopes or _by_differences(problem, entry, place, digits)))
    shares = [slope * parameter / mp.mpf(level or 1) for slope, level in zip(slopes, best[:2], strict=True)]
    return [public_number(value, result_bits(digits)) for value in (*slopes, *shares)]


def _by_differences(problem: Problem, entry: Sequence[Quantity], place: int, digits: int) -> list[Any]:
    """Central differences of optima that have many more digits than are wanted."""
    half = digits // 2 + 3
    working = digits + half + 5
    arithmetic = digit_arithmetic(result_bits(working), 32)
    mp, value = arithmetic.mp, entry[place].in_digits(arithmetic)
    step = (abs(value) or mp.one) / 10**half
    low, high = (
        minimise_in_digits(problem, [*entry[:place], Quantity.of(moved), *entry[place + 1 :]], working)
        for moved in (value - step, value + step)
    )
    slopes = []
    for before, after in zip(map(mp.mpf, low[:2]), map(mp.mpf, high[:2]), strict=True):
        moves = math.inf not in (before, after) and abs(after - before) * 10 ** (working - 2) > after
        slopes.append((after - before) / (2 * step) if moves else mp.zero)
    return slopes
