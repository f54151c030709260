"""Looks for a point at which an inequality fails: doubles find candidates, and a second look confirms them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np
import sympy
from sympy import Expr, Symbol

from symrep.ageing.grids import AgeGrid, extra
from symrep.ageing.inference import Evidence, Sampling
from symrep.ageing.patterns import sign_cases, when_sign_is
from symrep.errors import SymrepError
from symrep.numerics.arithmetic.doubles import TRACKED
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.evaluate import compiled, evaluate
from symrep.numerics.quantity import Quantity, input_bits
from symrep.symbolic.symbols import x
from symrep.symbolic.verdicts import Witness

later = sympy.Dummy("t", positive=True)
"""An age beyond `x`."""

_DIGITS = 40
_SAFETY_BY_QUADRATURE = 1000
_DOUBTFUL_DIGITS = 3
_SAFETY = 8
_LARGEST_ERROR = 1e-4
_SMALLEST_INTEGRAL = 1e-200
_FEWEST_SAMPLES = 20

Point = dict[Symbol, float]
Labelled = tuple[str, Expr | None]
"""A constant, or None if it is not known, under the name that a witness shows."""


@dataclass(frozen=True)
class Requirement:
    """`left <= right` at every age `x`; or, without `right`, `left` never falls, or never rises if `sign` is -1."""

    name: str
    sides: tuple[str, ...]
    left: Expr
    right: Expr | None = None
    sign: int = 1

    def reversed(self) -> "Requirement":
        """That `right <= left`."""
        return Requirement(self.name, self.sides[::-1], self.right, self.left)


def exceeding(name: str, left: Labelled, right: Labelled) -> Evidence:
    """Refutes `name` where the first of two labelled constants exceeds the second."""
    (first, low), (second, high) = left, right
    when = when_sign_is(sign_cases(low, high), 1)
    if when is not sympy.true or low is None or high is None or low.free_symbols or high.free_symbols:
        return Evidence(when, f"{first} exceeds {second}")
    try:
        values = [evaluate(side, {}, None if side.has(sympy.Integral) else _DIGITS) for side in (low, high)]
    except SymrepError:
        return Evidence(when, f"{first} exceeds {second}")
    return Evidence(when, "counter-example", Witness({}, values[0], values[1], name, (first, second)))


def search(
    requirement: Requirement,
    grid: Callable[[], AgeGrid],
    values: Mapping[Symbol, Quantity],
    hints: Sequence[Point] = (),
) -> Sampling:
    """A witness against `requirement`, or the number of points at which it was seen to hold. `hints` are tried too."""
    try:
        with np.errstate(all="ignore"):
            return _Searcher(requirement, grid(), values).run(hints)
    except SymrepError:  # A formula that has no numerical value.
        return Sampling()


class _Searcher:
    def __init__(self, requirement: Requirement, grid: AgeGrid, values: Mapping[Symbol, Quantity]) -> None:
        self.requirement, self.grid, self.values = requirement, grid, values
        self.formulas = [requirement.left] if requirement.right is None else [requirement.left, requirement.right]
        free = set().union(*(formula.free_symbols for formula in self.formulas))
        self.variables = [variable for variable in (x, *grid.others) if variable in free or variable == x]
        self.by_quadrature = any(formula.has(sympy.Integral) for formula in self.formulas)
        longer = int(input_bits(values.values()) * 0.6)
        self.digits = _DIGITS + min(longer, 200)
        self._known: dict[tuple[Any, ...], Any] = {}

    def run(self, hints: Sequence[Point]) -> Sampling:
        other = self.variables[1] if len(self.variables) > 1 else None
        ages = self.grid.ages if any(formula.has(x) for formula in self.formulas) else self.grid.middle[:1]
        rows = np.ones(1) if other is None else self.grid.others[other]
        mesh = {x: ages[None, :]} | ({} if other is None else {other: rows[:, None]})
        low, high = self._bounds(mesh, (rows.size, ages.size))
        usable = np.isfinite(low) & np.isfinite(high)
        doubt = False
        for point in self._candidates(
            ages, rows, other, np.where(usable, low, -np.inf), np.where(usable, high, np.inf)
        ):
            found, known = self._confirm(self._rounded(point))
            if found is not None:
                return Sampling(found)
            doubt |= not known
        for point in (*hints, *self._probes(other, rows)):
            if (found := self._confirm(point)[0]) is not None:
                return Sampling(found)
        samples = int(usable.sum())
        return Sampling(None, 0 if doubt or samples < min(_FEWEST_SAMPLES, usable.size) else samples)

    def _tracked(self, formula: Expr, point: Mapping[Symbol, Any]) -> Tracked:
        symbols = (*point, *self.values)
        integrals = (part for part in formula.atoms(sympy.Integral) if part.free_symbols <= set(symbols))
        program = compiled((formula, *sympy.ordered(integrals)), symbols)
        arguments = [Tracked.rounded(np.asarray(value, float)[()]) for value in point.values()]
        result, *areas = TRACKED.bind(program)(*arguments, *(value.tracked() for value in self.values.values()))
        error = result.error
        for area in areas:  # An integrand that underflows leaves no trace in the error estimate.
            error = np.where(abs(area.value) > _SMALLEST_INTEGRAL, error, np.inf)
        return Tracked(result.value, error)

    def _bounds(self, mesh: Mapping[Symbol, Any], shape: tuple[int, ...]) -> tuple[Any, Any]:
        """Bounds on what must never fall; or on left minus right, as a share of their size."""
        first, *second = (self._tracked(formula, mesh) for formula in self.formulas)
        if second:
            size = abs(first.value) + abs(second[0].value) + 1e-300
            value, error = (first.value - second[0].value) / size, (first.error + second[0].error) / size
            infinite = np.isinf(first.value) != np.isinf(second[0].value)
            exact = infinite & (np.where(np.isinf(first.value), first.error, second[0].error) == 0)
            value, error = np.where(exact, np.sign(first.value - second[0].value), value), np.where(exact, 0, error)
            error = np.where(error < _LARGEST_ERROR, error, np.nan)
        else:
            value, error = self.requirement.sign * first.value, first.error
            error = np.where(error < _LARGEST_ERROR * (abs(value) + 1), error, np.nan)
        return np.broadcast_to(value - _SAFETY * error, shape), np.broadcast_to(value + _SAFETY * error, shape)

    def _candidates(self, ages: Any, rows: Any, other: Symbol | None, low: Any, high: Any) -> Iterator[Point]:
        """The clearest failure among ordinary ages, then among rarer ones."""
        for first, last in self.grid.spans:
            columns = np.flatnonzero((ages >= first) & (ages <= last))
            if not columns.size:
                continue
            excess = below = low[:, columns]
            if self.requirement.right is None:
                peak, above = np.maximum.accumulate(below, axis=1), high[:, columns]
                excess = np.nan_to_num((peak - above) / (abs(peak) + abs(above) + 1e-300), nan=-1.0)
            if other == extra and (near := (rows >= first) & (rows <= last)).any():
                excess = np.where(near[:, None], excess, -1.0)
            row, column = np.unravel_index(np.argmax(excess), excess.shape)
            if excess[row, column] > 0:
                point = {x: ages[columns[column]]}
                if self.requirement.right is None:
                    point = {x: ages[columns[np.argmax(below[row, :column])]], later: point[x]}
                yield point | ({} if other is None else {other: rows[row]})

    def _places(self, point: Point) -> list[tuple[Expr, Point]]:
        """Each side of the inequality, as a formula and the place to evaluate it."""
        if self.requirement.right is not None:
            return [(formula, point) for formula in self.formulas]
        rest = {variable: value for variable, value in point.items() if variable != later}
        return [(self.requirement.left, rest | {x: point[age]}) for age in (x, later)][:: self.requirement.sign]

    def _rounded(self, point: Point) -> Point:
        """The point in as few digits as keep the failure plain."""
        for digits in (2, 4, 8):
            short = {variable: float(f"{value:.{digits - 1}e}") for variable, value in point.items()}
            if max(short.get(later, 0), short[x]) < self.grid.end:
                left, right = (self._tracked(*place) for place in self._places(short))
                if left.value - right.value > _SAFETY_BY_QUADRATURE * (left.error + right.error):
                    return short
        return {variable: float(value) for variable, value in point.items()}

    def _probes(self, other: Symbol | None, rows: Any) -> Iterator[Point]:
        """Points for many digits alone: doubles see neither the far tail nor a failure in the twentieth digit."""
        ages = [] if self.by_quadrature else self.grid.probes
        for more in [{}] if other is None else [{other: float(f"{rows[rows.size // 2]:.1e}")}]:
            if self.requirement.right is not None:
                yield from ({x: age} | more for age in ages)
            else:
                yield from ({x: a, later: b} | more for a, b in permutations(ages, 2) if a < b)

    def _precise(self, formula: Expr, point: Point) -> Any:
        point = {variable: value for variable, value in point.items() if variable in formula.free_symbols}
        key = (formula, *point.items())
        if key not in self._known:
            try:
                self._known[key] = evaluate(formula, {**point, **self.values}, self.digits)
            except SymrepError:
                self._known[key] = None
        value = self._known[key]
        # An infinity that was computed may be an overflow, or an integral that only seems to diverge.
        return None if value is None or (abs(value) == np.inf and formula is not sympy.oo) else value

    def _confirm(self, point: Point) -> tuple[Witness | None, bool]:
        """The witness at `point` if it is one, and whether both sides could be computed."""
        if self.by_quadrature:  # Nested integrals take minutes in many digits, so a wide margin serves instead.
            first, second = (self._tracked(*place) for place in self._places(point))
            left, right = float(first.value), float(second.value)
            if not left - right > _SAFETY_BY_QUADRATURE * (first.error + second.error):
                return None, False
        else:
            left, right = (self._precise(*place) for place in self._places(point))
            if left is None or right is None:
                return None, False
            if not _exceeds(left, right, self.digits - _DOUBTFUL_DIGITS):
                return None, True
        named = "x" in "".join(self.requirement.sides)
        at = {variable.name: value for variable, value in point.items() if named or variable != x}
        return Witness(at, left, right, self.requirement.name, self.requirement.sides), True


def _exceeds(left: Any, right: Any, digits: int) -> bool:
    """Whether `left` is larger within its first `digits` digits, whatever mpmath's global precision."""
    if not left > right:
        return False
    a, b = (sympy.Float(value, digits + 10) for value in (left, right))
    return a is sympy.oo or bool(a - b > abs(a) / 10**digits)
