"""The root of an `Equation`, confirmed: in doubles for whole arrays, and to any number of digits for one entry."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from symrep.errors import PrecisionError
from symrep.numerics.arithmetic.doubles import DOUBLES
from symrep.numerics.evaluate import chunks
from symrep.numerics.quantity import Quantity
from symrep.numerics.solve.crossing import NEAR, Equation, approach, last_steps, quick_last_step, straddles
from symrep.numerics.solve.digit_roots import bracket_in_digits, refined

_NODES = 512


class Roots(NamedTuple):
    """Where `sound`, a point is a root to the tolerance; `also` holds the equation's other values, or NaN."""

    points: Any
    sound: Any
    also: Any


def roots(equation: Equation, quantities: Sequence[Quantity], size: int, *, hump: bool = False) -> Roots:
    """The roots for `size` entries; each quantity is one number or a flat array."""
    found = Roots(np.empty(size), np.empty(size, bool), np.empty((len(equation.also), size)))
    with np.errstate(all="ignore"):
        table = _inverse_table(equation, quantities, size, hump)
        for part in chunks(size):
            some = [quantity[part] for quantity in quantities]
            values = [quantity.doubles for quantity in some]
            start, end, threshold = DOUBLES.bind(equation.frame)(*values)
            if table is None:
                start = np.broadcast_to(start, found.points[part].shape)
                near = approach(
                    equation, values, start, 0.0, end, within=NEAR, hump=hump, sketch=equation.has_integrals
                )
            else:
                near = table.at(threshold)
            if size > _NODES and (quick := quick_last_step(equation, values, near)) is not None:
                found.points[part], found.sound[part] = quick[0], True
                for row, value in zip(found.also, quick[1], strict=True):
                    row[part] = value
            else:
                _finish(equation, some, near, found, part)
        if (left := np.flatnonzero(~found.sound)).size:
            for part in chunks(left.size):
                _persist(equation, [quantity[left[part]] for quantity in quantities], found, left[part], hump)
    return found


def _finish(equation: Equation, quantities: Sequence[Quantity], near: Any, found: Roots, where: Any) -> None:
    points, sound, also = last_steps(equation, [quantity.tracked() for quantity in quantities], near)
    found.points[where], found.sound[where] = points, sound
    for row, value in zip(found.also, also, strict=True):
        row[where] = np.where(value.within(equation.last_step.tolerance), value.value, np.nan)


def _persist(equation: Equation, quantities: Sequence[Quantity], found: Roots, where: Any, hump: bool) -> None:
    """Close in to the last bit, and confirm by a change of sign what a Newton step could not."""
    values = [quantity.doubles for quantity in quantities]
    start, end, _ = DOUBLES.bind(equation.frame)(*values)
    before = found.points[where]
    start = np.where((before > 0) & (before < end), before, start)
    near = approach(equation, values, start, 0.0, end, within=1e-13, hump=hump)
    _finish(equation, quantities, near, found, where)
    found.sound[where] |= straddles(equation, [quantity.tracked() for quantity in quantities], near)


class _InverseTable:
    """The root as a function of the threshold, by cubic interpolation of logarithms on an even grid."""

    def __init__(self, low: float, width: float, logs: Any, slopes: Any) -> None:
        self._low, self._width = low, width
        rise, left, right = np.diff(logs), slopes[:-1] * width, slopes[1:] * width
        self._coefficients = (left + right - 2 * rise, 3 * rise - 2 * left - right, left, logs[:-1])

    def at(self, threshold: Any) -> Any:
        place = (np.log(threshold) - self._low) / self._width
        cell = np.clip(place.astype(np.intp), 0, _NODES - 2)
        place -= cell
        cubic, square, linear, constant = (row.take(cell) for row in self._coefficients)
        return np.exp(((cubic * place + square) * place + linear) * place + constant)


def _inverse_table(equation: Equation, quantities: Sequence[Quantity], size: int, hump: bool) -> _InverseTable | None:
    """Where many thresholds share one gain, a table starts each so close that one step finishes it."""
    shaped = (quantity.shape for quantity, shaping in zip(quantities, equation.shaping, strict=True) if shaping)
    if size < 4 * _NODES or any(shaped):
        return None
    values = [quantity.doubles for quantity in quantities]
    start, end, thresholds = DOUBLES.bind(equation.frame)(*values)
    usable = np.flatnonzero((thresholds > 0) & (thresholds < math.inf))
    if usable.size < 2 or (chosen := thresholds[usable]).min() == chosen.max():
        return None
    ends = usable[[chosen.argmin(), chosen.argmax()]]
    values = [value[ends] if value.ndim else value for value in values]
    start = np.full(2, np.ravel(start)[0])
    low, high = np.log(approach(equation, values, start, 0.0, end, within=NEAR, hump=hump))
    # Sample the gain between the extreme roots, then move the samples onto an even grid of thresholds.
    run, values = DOUBLES.bind(equation.step), [value[0] if value.ndim else value for value in values]
    lowest, highest = np.log(thresholds[ends])
    levels, width = np.linspace(lowest, highest, _NODES, retstep=True)
    logs = np.linspace(low, high, _NODES)
    logs = np.interp(levels, np.log(run(np.exp(logs), *values)[0]), logs)
    for _ in range(3):
        gain, slope, _ = run(np.exp(logs), *values)
        slopes = gain / (slope * np.exp(logs))
        logs += (levels - np.log(gain)) * slopes
    return _InverseTable(levels[0], width, logs, slopes) if np.all(abs(levels - np.log(gain)) < 1e-5) else None


def root_in_digits(equation: Equation, entry: Sequence[Quantity], digits: int) -> Any:
    """The one root of a rising gain, as an mpf."""
    found = roots(equation, entry, 1)
    bracket = bracket_in_digits(equation, entry, found.points[0], is_root=found.sound[0])
    if bracket is None:
        raise PrecisionError("no root was found, however far the search went")
    return refined(equation, entry, bracket, digits)[0]
