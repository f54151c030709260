"""The two arithmetics on NumPy arrays: plain doubles, and doubles with an error estimate.

Callers silence NumPy's warnings: a NaN or an overflow here is a signal to use more digits, not a fault.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from symrep.numerics.arithmetic.double_functions import DOUBLE_FUNCTIONS
from symrep.numerics.arithmetic.tracked import ROUNDOFF, TINY, TRACKED_FUNCTIONS, Tracked
from symrep.numerics.compile.nodes import Node
from symrep.numerics.compile.program import Arithmetic, Branches, Constant, Program, Quadrature, Series
from symrep.numerics.integrate.panels import PanelTable
from symrep.numerics.integrate.sums import Summation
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

    def piecewise(self, node: Branches, *arguments: Any) -> Any:
        for taken, (condition, value) in enumerate(node.pieces):
            (truth,) = self.bind(condition)(*arguments)
            if not isinstance(truth, float):
                return self._entry_by_entry(Branches(node.pieces[taken:]), truth, arguments)
            if truth == 1:
                return self.bind(value)(*arguments)[0]
            if truth != 0:
                break
        return self.constant("nan")

    def _entry_by_entry(self, node: Branches, truth: Any, arguments: tuple[Any, ...]) -> Any:
        shape = np.broadcast_shapes(truth.shape, *(np.shape(self.split(argument)[0]) for argument in arguments))
        results = [np.full(shape, np.nan) for _ in range(self.parts)]
        for outcome in (1, 0):
            where = np.broadcast_to(truth == outcome, shape)
            if where.any():
                chosen = [self._select(argument, where) for argument in arguments]
                if outcome:
                    value = self.bind(node.pieces[0][1])(*chosen)[0]
                else:
                    value = self.piecewise(Branches(node.pieces[1:]), *chosen)
                for result, part in zip(results, self.split(value), strict=True):
                    result[where] = part
        return self.join(*results)

    def _select(self, number: Any, where: Any) -> Any:
        parts = self.split(number)
        return self.join(*(np.broadcast_to(p, where.shape)[where] for p in parts)) if np.ndim(parts[0]) else number

    def call(self, node: type[Node], *arguments: Any) -> Any:
        value_and_error = node.in_doubles(*(self.split(argument)[0] for argument in arguments))
        return self.join(*value_and_error[: self.parts])

    def integral(self, node: Quadrature, lower: Any, upper: Any, *parameters: Any) -> Any:
        forward = not np.any(self.split(lower)[0])
        moving, fixed = (upper, lower) if forward else (lower, upper)
        keys = [self.split(number)[0] for number in (fixed, *parameters)]
        ends = self.split(moving)[0]
        shape = np.broadcast_shapes(np.shape(ends), *map(np.shape, keys))
        ends = np.broadcast_to(ends, shape).ravel()
        results = np.empty((2, ends.size))
        for key, entries in _groups(keys, shape):
            table = _table(node.integrand, forward, *key)
            results[:, entries] = table.at(ends[entries], tracked=self.parts == 2)
        return self.join(*(part.reshape(shape)[()] for part in results[: self.parts]))

    def series(self, node: Series, lower: Any, upper: Any, *parameters: Any) -> Any:
        shape = np.broadcast_shapes(*(np.shape(self.split(number)[0]) for number in (lower, upper, *parameters)))
        flat = [self._select(number, np.ones(shape, bool)) for number in parameters]

        def of_rows(rows: Any) -> list[Any]:
            return [self.join(*(part[rows] if np.ndim(part) else part for part in self.split(p))) for p in flat]

        def exact(values: Any) -> Any:
            return self.join(*(values, np.zeros_like(values))[: self.parts])

        def with_error(number: Any, like: Any) -> tuple[Any, Any]:
            value, error = np.broadcast_arrays(*(*self.split(number), 0.0)[:2], like)[:2]
            return value, np.where(np.isnan(error) & (value == 0), 0.0, error)

        def integral(first: Any, last: Any, rows: Any) -> tuple[Any, Any]:
            if node.integral is None:
                return first * np.nan, first * np.nan
            return with_error(self.integral(node.integral, exact(first), exact(last), *of_rows(rows)), rows)

        def marks(rows: Any) -> Any:
            values = np.broadcast_arrays(rows, *(self.split(p)[0] for p in of_rows(rows)))
            found = [landmarks(node.term, *map(float, row[1:])) for row in zip(*values, strict=True)]
            most = max(map(len, found))
            return np.array([[mark.point for mark in row] + [np.nan] * (most - len(row)) for row in found])

        def terms(points: Any, rows: Any) -> tuple[Any, Any]:
            return with_error(self.bind(node.term)(exact(points), *of_rows(rows))[0], rows)

        limits = (np.broadcast_to(self._whole(limit), shape).ravel() for limit in (lower, upper))
        results = Summation(terms, integral, marks, float, 1e-14, 10, 2**16).between(*limits)
        return self.join(*(part.reshape(shape)[()] for part in results[: self.parts]))

    def _whole(self, number: Any) -> Any:
        """The whole number that this is, but for rounding; else NaN."""
        value, error = (*self.split(number), 0.0)[:2]
        nearest = np.rint(value)
        sure = (abs(value - nearest) <= 8 * ROUNDOFF * abs(value)) & (error < 0.5 + 8 * ROUNDOFF * abs(value))
        return np.where(sure | np.isinf(value), nearest, np.nan)


def _groups(keys: list[Any], shape: tuple[int, ...]) -> list[tuple[Any, Any]]:
    """Each distinct row of `keys`, with the flat entries that have it."""
    if not any(map(np.ndim, keys)):
        return [([float(key) for key in keys], slice(None))]
    rows = np.stack([np.broadcast_to(key, shape).ravel() for key in keys], axis=1)
    distinct, which, counts = np.unique(rows, axis=0, return_inverse=True, return_counts=True)
    return list(zip(distinct.tolist(), np.split(np.argsort(which.ravel()), np.cumsum(counts)[:-1]), strict=False))


class Doubles(_OnArrays):
    """Plain doubles: the fastest, and unchecked."""

    functions = DOUBLE_FUNCTIONS
    parts = 1
    split = staticmethod(lambda number: (number,))
    join = staticmethod(lambda value: value)

    def constant(self, value: Constant) -> Any:
        return nearest_double(value)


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


DOUBLES = Doubles()
TRACKED = TrackedDoubles()


@lru_cache(maxsize=256)
def landmarks(program: Program, *parameters: float) -> tuple[Landmark, ...]:
    """Where a program of one variable, then `parameters`, has a kink or changes character."""
    with np.errstate(all="ignore"):
        return find_landmarks(program, [np.float64(p) for p in parameters], DOUBLES, TRACKED)


@lru_cache(maxsize=128)
def _table(integrand: Program, forward: bool, fixed_end: float, *parameters: float) -> PanelTable:
    plain, tracked = DOUBLES.bind(integrand), TRACKED.bind(integrand)
    values = [np.float64(parameter) for parameter in parameters]
    rounded = [Tracked.rounded(value) for value in values]
    return PanelTable(
        lambda points: plain(points, *values)[0],
        lambda points: tracked(Tracked.rounded(points), *rounded)[0],
        [mark.point for mark in landmarks(integrand, *parameters)],
        upper=None if forward else fixed_end,
    )
