"""The two arithmetics on NumPy arrays: plain doubles, and doubles with an error estimate.

Callers silence NumPy's warnings: a NaN or an overflow here is a signal to use more digits, not a fault.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import numpy as np

from symrep.numerics.arithmetic.double_functions import DOUBLE_FUNCTIONS
from symrep.numerics.arithmetic.tracked import ROUNDOFF, TINY, TRACKED_FUNCTIONS, Tracked
from symrep.numerics.compile.nodes import Node
from symrep.numerics.compile.program import Arithmetic, Branches, Constant, Integrals, Program, Quadrature, Series
from symrep.numerics.integrate.integrand import Integrand
from symrep.numerics.integrate.one_panel import sketched
from symrep.numerics.integrate.panels import integrate
from symrep.numerics.integrate.sums import sum_in_doubles
from symrep.numerics.landmarks import Landmark, find_landmarks

_NAMED = {"pi": np.pi, "e": np.e, "euler": np.euler_gamma, "inf": np.inf, "-inf": -np.inf, "nan": np.nan}


def nearest_double(value: Constant) -> np.float64:
    """`value` rounded, to infinity if need be."""
    try:
        return np.float64(_NAMED[value] if isinstance(value, str) else float(value))
    except OverflowError:
        return np.float64(np.inf if Fraction(value) > 0 else -np.inf)


class _OnArrays(Arithmetic):
    """What both share. A number is a tuple of arrays: the value, then perhaps its error."""

    split: Callable[[Any], tuple[Any, ...]]
    join: Callable[..., Any]
    parts: int
    sketches = False

    def piecewise(self, node: Branches, *arguments: Any) -> Any:
        for taken, (condition, value) in enumerate(node.pieces):
            (truth,) = self.bind(condition)(*arguments)
            if not isinstance(truth, float):
                return self._entry_by_entry(Branches(node.pieces[taken:]), truth, arguments)
            if truth == 1:
                return self.bind(value)(*arguments)[0]
            if truth != 0:
                return self._undecided(Branches(node.pieces[taken:]), arguments)
        return self.constant("nan")

    def _entry_by_entry(self, node: Branches, truth: Any, arguments: tuple[Any, ...]) -> Any:
        shape = np.broadcast_shapes(truth.shape, *(np.shape(self.split(argument)[0]) for argument in arguments))
        results = [np.full(shape, np.nan) for _ in range(self.parts)]
        outcomes: tuple[tuple[Any, Callable[..., Any]], ...] = (
            (truth == 1, lambda *chosen: self.bind(node.pieces[0][1])(*chosen)[0]),
            (truth == 0, partial(self.piecewise, Branches(node.pieces[1:]))),
            (np.isnan(truth), lambda *chosen: self._undecided(node, chosen)),
        )
        for holds, branch in outcomes:
            if holds.any():
                where = np.broadcast_to(holds, shape)
                value = branch(*(self._select(argument, where) for argument in arguments))
                for result, part in zip(results, self.split(value), strict=True):
                    result[where] = part
        return self.join(*results)

    def _undecided(self, node: Branches, arguments: tuple[Any, ...]) -> Any:
        """The value where rounding hides whether the first condition holds."""
        return self.constant("nan")

    def _select(self, number: Any, where: Any) -> Any:
        parts = self.split(number)
        return self.join(*(np.broadcast_to(p, where.shape)[where] for p in parts)) if np.ndim(parts[0]) else number

    def call(self, node: type[Node], *arguments: Any) -> Any:
        value_and_error = node.in_doubles(*(self.split(argument)[0] for argument in arguments))
        return self.join(*value_and_error[: self.parts])

    def integral(self, node: Quadrature, lower: Any, upper: Any, *parameters: Any) -> Any:
        together = Integrals(node.integrand.arguments, (node,))
        return self.integrals(together, lower, upper, *parameters)[0]

    def integrals(self, node: Integrals, lower: Any, upper: Any, *parameters: Any) -> tuple[Any, ...]:
        shape, (lower, upper, *flat) = self._flattened(lower, upper, *parameters)
        rows = math.prod(np.broadcast_shapes(*(np.shape(self.split(parameter)[0]) for parameter in parameters)))
        joint = Integrand(node.joint, tuple(flat), DOUBLES, TRACKED, self.parts == 2)
        if self.sketches and (values := sketched(joint, lower, upper, math.prod(shape))) is not None:
            return tuple(value.reshape(shape)[()] for value in values)
        results = integrate(joint, lower, upper, math.prod(shape), rows)
        return tuple(self._shaped(results[:, i], shape) for i in range(len(node.parts)))

    def series(self, node: Series, lower: Any, upper: Any, *parameters: Any) -> Any:
        shape, (lower, upper, *flat) = self._flattened(lower, upper, *parameters)
        term = Integrand(node.term, tuple(flat), DOUBLES, TRACKED)
        return self._shaped(sum_in_doubles(term, lower, upper, math.prod(shape), node.integral is not None), shape)

    def _flattened(self, *numbers: Any) -> tuple[tuple[int, ...], list[Tracked]]:
        """The shape that `numbers` broadcast to, and each as one number or a flat array, with its error."""
        pairs = [(*self.split(number), np.float64(0))[:2] for number in numbers]
        shape = np.broadcast_shapes(*(np.shape(value) for value, _ in pairs))

        def flat(part: Any) -> Any:
            if np.shape(part) == shape and np.size(part) != 1:
                return part.ravel()
            return np.broadcast_to(part, shape).ravel() if np.size(part) != 1 else np.ravel(part)[0]

        return shape, [Tracked(flat(value), flat(error)) for value, error in pairs]

    def _shaped(self, value_and_error: Any, shape: tuple[int, ...]) -> Any:
        return self.join(*(part.reshape(shape)[()] for part in value_and_error[: self.parts]))


class Doubles(_OnArrays):
    """Plain doubles: the fastest, and unchecked."""

    functions = DOUBLE_FUNCTIONS
    parts = 1
    split = staticmethod(lambda number: (number,))
    join = staticmethod(lambda value: value)

    def constant(self, value: Constant) -> Any:
        return nearest_double(value)


class Sketches(Doubles):
    """Doubles whose integrals may be far off: a cheap way toward a root that is then confirmed."""

    sketches = True


class TrackedDoubles(_OnArrays):
    """Doubles with a running estimate of their error."""

    functions = TRACKED_FUNCTIONS
    parts = 2
    split = staticmethod(lambda number: (number.value, number.error))
    join = staticmethod(Tracked)

    def constant(self, value: Constant) -> Any:
        double = nearest_double(value)
        exact = value in ("inf", "-inf") or (np.isfinite(double) and Fraction(double) == value)
        return Tracked(double, np.float64(0.0 if exact else ROUNDOFF * abs(double) + TINY))

    def _undecided(self, node: Branches, arguments: tuple[Any, ...]) -> Any:
        """At a kink the branches meet, so either will do."""
        first, other = (
            self.bind(node.pieces[0][1])(*arguments)[0],
            self.piecewise(Branches(node.pieces[1:]), *arguments),
        )
        gap, error = abs(first.value - other.value), first.error + other.error
        unknown = np.where(gap <= 4 * error, 0.0, np.nan)[()]
        return Tracked(first.value + unknown, error + gap + unknown)


DOUBLES = Doubles()
SKETCHES = Sketches()
TRACKED = TrackedDoubles()


@lru_cache(maxsize=256)
def landmarks(program: Program, *parameters: float) -> tuple[Landmark, ...]:
    """Where a program of one variable, then `parameters`, has a kink or changes character."""
    with np.errstate(all="ignore"):
        return find_landmarks(program, [np.float64(p) for p in parameters], DOUBLES, TRACKED)
