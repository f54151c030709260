"""Functions of time that are ready to be integrated, and those of a lifetime in that form."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from sympy import Add, Expr, S

from symrep.errors import PrecisionError
from symrep.lifetimes.law import Law
from symrep.numerics.arithmetic.doubles import DOUBLES, TRACKED, landmarks
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.compile.program import Program
from symrep.numerics.evaluate import compiled, evaluate
from symrep.renewal.cells import NODES, bisected, cell_of, gauss_rule, rounding, spread, truncation
from symrep.renewal.tails import TailTable, body_table, tail_table
from symrep.symbolic.symbols import x

FLOOR = 1e-120
"""A probability below this is not resolved."""

_SMOOTH = 1e-11  # At degree 20; the Gauss rule is exact to degree 31, where the coefficients are far smaller.
_INSIDE = NODES * (1 - 1e-13)
_FLAT = 2.0**-32
_SCALES = np.exp2([-256.0, -64, -16, -4, 0, 2, 4, 8, 16, 64])  # First edges, which save rounds of halving.
_MOST_KINKS = 400
_NOISY = 2e-10  # A bound on the rounding error, some ten times the error itself.


@dataclass(frozen=True, eq=False)
class CellCurve:
    """A function that is not negative, is smooth between neighbouring `edges`, and is negligible outside them.

    `rows` takes a matrix of times, of which each row lies in one cell. `unit` is a time by which to multiply the
    values to get pure numbers, or None for a density, which the time itself turns into one.
    """

    rows: Callable[[Any], Any]
    edges: Any
    kinks: Any
    unit: float | None = None

    def __call__(self, times: Any) -> Any:
        return self.rows(np.reshape(times, (-1, 1))).reshape(np.shape(times))

    def __add__(self, other: "CellCurve") -> "CellCurve":
        edges, kinks = np.union1d(self.edges, other.edges), np.union1d(self.kinks, other.kinks)
        return CellCurve(lambda times: self.rows(times) + other.rows(times), edges, kinks, self.unit)

    def cut(self, end: float) -> "CellCurve":
        """The same curve up to `end`, and zero after it."""
        if end >= self.edges[-1]:
            return self
        edges = np.r_[self.edges[self.edges < end] if end > self.edges[0] else end / 2, end]
        kinks = np.append(self.kinks[self.kinks < end], end)
        return CellCurve(lambda times: np.where(times <= end, self.rows(times), 0), edges, kinks, self.unit)

    @cached_property
    def masses(self) -> Any:
        """The integral over each cell."""
        times, weights = gauss_rule(self.edges[:-1], self.edges[1:])
        return np.sum(self.rows(times) * weights, axis=1)

    @property
    def total(self) -> float:
        """The integral over all time."""
        return float(self.masses.sum())

    def integral(self, times: Any, *, before: bool) -> Any:
        """The integral up to each time, or else from it on."""
        edges, flat = self.edges, np.clip(times.ravel(), self.edges[0], self.edges[-1])
        cell = cell_of(edges, flat)
        if before:
            whole, part = np.r_[0, np.cumsum(self.masses)][cell], gauss_rule(edges[cell], flat)
        else:
            whole, part = np.r_[np.cumsum(self.masses[::-1])[::-1], 0][cell + 1], gauss_rule(flat, edges[cell + 1])
        return (whole + np.sum(self.rows(part[0]) * part[1], axis=1)).reshape(times.shape)

    @cached_property
    def peaks(self) -> Any:
        """The times around which the integral gathers."""
        times = gauss_rule(self.edges[:-1], self.edges[1:])[0]
        heights = np.r_[0, (self.rows(times) * times).ravel(), 0]
        middle = heights[1:-1]
        tops = np.flatnonzero((middle > heights[:-2]) & (middle >= heights[2:]) & (middle > 1e20 * FLOOR))
        return times.ravel()[tops[np.argsort(-middle[tops])[:40]]]


def is_smooth(values: Any, low: Any, high: Any, noise: Any = 0.0) -> Any:
    """Whether the Gauss rule can be trusted on each cell, given a row of `values` at its nodes."""
    return truncation(values) <= _SMOOTH * values.max(axis=1) + rounding(values, low, high) + noise + FLOOR


def inner_nodes(low: Any, high: Any) -> Any:
    """The nodes of each cell, with the outer two moved off the edges, where a function may jump."""
    return np.clip(spread(low, high, _INSIDE), low[:, None] * (1 + 1e-15), high[:, None] * (1 - 1e-15))


def distinct(times: Any) -> Any:
    """Sorted times, without those that differ from the one before only by rounding."""
    times = np.unique(times)
    return times[np.diff(times, prepend=-np.inf) > 1e-13 * times]


def kink_sums(first: Any, second: Any) -> Any:
    """Where a convolution may have kinks. If there are too many sums, they are mild ones, left to bisection."""
    sums = distinct(np.add.outer(np.r_[0.0, first], np.r_[0.0, second]))[1:]
    return sums if sums.size <= _MOST_KINKS else max(first, second, key=len)


@lru_cache(maxsize=256)
def formula_of(law: Law, name: str) -> Expr:
    """The law's "pdf", "sf" or "cdf" for every positive age."""
    return law.extended(getattr(law, name), S.One if name == "cdf" else S.Zero)


@lru_cache(maxsize=256)
def _terms(formula: Expr) -> tuple[Expr, ...]:
    """The parts of a weighted sum, however deeply nested."""
    weight, rest = formula.as_independent(x, as_Add=False)
    return tuple(weight * term for part in rest.args for term in _terms(part)) if isinstance(rest, Add) else (formula,)


class Size(NamedTuple):
    """A law's mean, standard deviation and highest density, and an age past which lives add nothing to 3 moments."""

    mean: float
    deviation: float
    height: float
    longest: float


class LawCurves:
    """The density, survival and distribution function of one law with numbers for its parameters."""

    def __init__(self, law: Law, parameters: tuple[float, ...]) -> None:
        self.law, self._parameters = law, [np.float64(value) for value in parameters]
        self.values = dict(zip(law.symbols, parameters, strict=True))
        self.typical, end = (float(evaluate(formula, self.values)) for formula in (law.typical, law.end))
        first, self.last = max(self.typical * 1e-250, 1e-300), min(self.typical * 1e100, 1e300)
        marks = [mark for name in ("pdf", "sf") for mark in landmarks(self._program(name), *parameters)]
        kinks = distinct([mark.point for mark in marks if mark.kink] + [min(end, self.last)])
        self.kinks = kinks[(kinks > first) & (kinks <= end * (1 + 1e-13)) & (kinks < self.last)]
        ends, scales = np.r_[first, self.kinks, self.last], self.typical * _SCALES
        is_apart = abs(ends / scales[:, None] - 1).min(axis=1) > 1e-3
        self._seeds = np.union1d(ends, scales[is_apart & (scales > first) & (scales < self.last)])
        self.has_pole = False
        self._tails: dict[str, list[TailTable]] = {"pdf": [], "cdf": [], "sf": []}
        self._mend_tails(first, end)
        if not self.plain("cdf", np.array([first]))[0] < 1e-11:
            raise PrecisionError(f"the lifetime has too much of its probability below age {first:.0e} for doubles")

    def _mend_tails(self, first: float, end: float) -> None:
        """The density is mended from many digits, and then the probabilities from its integral."""
        inward = np.append(self.kinks / 2, self.typical).min() * np.exp2(-np.r_[0:100, 100:830:4])
        inward = np.append(inward[inward > first], first)
        outward = np.append(self.kinks * 1.1, self.typical).max() * np.exp2(np.r_[0:8:0.25, 8:100])
        outward = np.append(outward[outward < self.last], self.last)
        for name, ages in (("pdf", inward), ("pdf", outward), ("cdf", inward), ("sf", outward)):
            exact = partial(self.checked if name == "pdf" else self._integrated, name)
            if ages[0] >= end:
                continue
            values, errors = self._with_error(name, ages, unknown=np.nan)
            if table := tail_table(ages, values, errors, exact, name == "pdf"):
                self._tails[name].append(table)
                if name == "cdf" and exact(np.asarray(table.start)) < 0.5:  # The survival has lost the same failures.
                    self._tails["sf"].append(table._replace(is_complement=True))

    def _mend_body(self, edges: Any) -> bool:
        """Mend each run of cells in which the density is noisy, and say whether there was one."""
        ages = inner_nodes(edges[:-1], edges[1:])
        values, errors = self._with_error("pdf", ages)
        noisy = (np.median(errors / values, axis=1) > _NOISY) & ((values * ages).min(axis=1) > FLOOR**2)
        runs = np.flatnonzero(np.diff(np.r_[0, noisy, 0])).reshape(-1, 2)
        self._tails["pdf"] += [body_table(edges[a : b + 1], partial(self.checked, "pdf")) for a, b in runs]
        return bool(runs.size)

    def _program(self, name: str) -> Program:
        return compiled((formula_of(self.law, name),), (x, *self.law.symbols))

    def _without_overflow(self, name: str, ages: Any, values: Any) -> Any:
        """A term that overflows, far in its own tail, counts as zero; the other parts of a mixture still count."""
        lost, values = ~np.isfinite(values + ages), np.array(np.broadcast_to(values, ages.shape))
        if lost.any():
            terms = compiled(_terms(formula_of(self.law, name)), (x, *self.law.symbols))
            parts = DOUBLES.bind(terms)(ages[lost], *self._parameters)
            values[lost] = np.maximum(sum(np.where(np.isfinite(part), part, 0.0) for part in parts), 0)
        return values

    def plain(self, name: str, ages: Any) -> Any:
        """Unchecked doubles. Overflow far in a tail gives zero; the check of each cell's probability guards that."""
        values = DOUBLES.bind(self._program(name))(ages, *self._parameters)[0]
        values = self._without_overflow(name, ages, values)
        for table in self._tails[name]:
            table.mend(ages, values)
        return values

    def checked(self, name: str, ages: Any) -> Any:
        """Doubles to full relative accuracy, at positive ages."""
        return evaluate(formula_of(self.law, name), {x: ages, **self.values})

    def accurate(self, name: str, ages: Any) -> Any:
        """Doubles that are good enough for a renewal function. Few of them need the digits that `checked` may take."""
        values, errors = self._with_error(name, ages)
        if (doubtful := (errors - _NOISY / 10 * values) * ages ** (name == "pdf") > FLOOR).any():
            values[doubtful] = self.checked(name, ages[doubtful])
        return values

    def _with_error(self, name: str, ages: Any, unknown: float = 0.0) -> tuple[Any, Any]:
        """Doubles and their errors. Where a part of the formula leaves the range of doubles, the error is `unknown`."""
        parameters = (Tracked(value, np.float64(0)) for value in self._parameters)
        result = TRACKED.bind(self._program(name))(Tracked(ages, np.zeros(ages.shape)), *parameters)[0]
        values, errors = TRACKED.split(result)
        values = self._without_overflow(name, ages, values)
        errors = np.where(np.isfinite(errors), errors, np.full(ages.shape, unknown))
        for table in self._tails[name]:
            table.mend(ages, values, errors)
        return values, errors

    def _examine_density(self, low: Any, high: Any) -> tuple[Any, Any]:
        """A cell must be smooth, and hold the probability that the distribution function gives it."""
        ages = inner_nodes(low, high)
        values, errors = self._with_error("pdf", ages)
        smooth = is_smooth(values * ages, low, high, np.median(errors * ages, axis=1))
        ages, weights = gauss_rule(low, high)
        mass = np.sum(self.plain("pdf", ages) * weights, axis=1)
        ends = np.stack([low, high])
        before, after = survivals = self.plain("sf", ends)
        if (misses := smooth & ~(abs(before - after - mass) < 1e-11)).any():  # The survival may be the one at fault.
            doubtful = misses & ~(self._with_error("sf", ends, unknown=np.nan)[1] < 1e-12)
            survivals[doubtful] = self.checked("sf", ends[doubtful]) if doubtful.any() else ()
        return smooth & (abs(before - after - mass) < 1e-11), np.stack([mass, before - after], axis=1)

    @cached_property
    def pdf(self) -> CellCurve:
        edges, found = bisected(self._seeds, self._examine_density, _FLAT)
        if not self.kinks.size and self._mend_body(edges):
            edges, found = bisected(edges, self._examine_density, _FLAT)
        masses, probabilities = found.T
        # Doubles cannot approach a pole away from zero, so the cell beside one gets its mean density.
        flat = (np.diff(edges) <= _FLAT * edges[1:]) & (abs(masses - probabilities) > 1e-15)
        means = np.zeros(flat.size)
        if flat.any():
            self.has_pole, cells = True, np.stack([edges[:-1][flat], edges[1:][flat]], axis=1)
            means[flat] = -np.diff(self.checked("sf", cells))[:, 0] / np.diff(cells)[:, 0]

        def flattened(ages: Any) -> Any:
            cell = cell_of(edges, ages[:, ages.shape[1] // 2])
            return np.where(flat[cell, None], means[cell, None], self.plain("pdf", ages))

        held = np.flatnonzero((masses > FLOOR) | flat)
        rows = flattened if flat.any() else lambda ages: self.plain("pdf", ages)
        curve = CellCurve(rows, edges[held[0] : held[-1] + 2] if held.size else edges, self.kinks)
        total = curve.total + self.plain("cdf", edges[:1])[0] + self.plain("sf", edges[-1:])[0]
        if not abs(total - 1) < 1e-10:
            raise PrecisionError(f"the density integrates to {total:.12g} in doubles, not to 1")
        # A rounding error that all values share would add up over many renewals.
        return curve if abs(total - 1) < 2e-15 else replace(curve, rows=lambda ages: rows(ages) / total)

    def _integrated(self, name: str, ages: Any) -> Any:
        """The "cdf" or "sf" as an integral of `pdf`, with which the law's own formula disagrees beside a pole."""
        return self.pdf.integral(ages, before=name == "cdf")

    @cached_property
    def mean(self) -> float:
        """From the law's own formula, so it may be infinite."""
        return float(evaluate(self.law.moment(1), self.values))

    @cached_property
    def size(self) -> Size:
        """Read from the cells, so a moment that is infinite comes out merely huge."""
        ages, weights = gauss_rule(self.pdf.edges[:-1], self.pdf.edges[1:])
        masses = (heights := self.pdf.rows(ages)) * weights
        mean = np.sum(masses * ages)
        beyond = np.cumsum(np.sum(masses * (ages / mean) ** 3, axis=1)[::-1])[::-1]
        longest = self.pdf.edges[np.count_nonzero(~(beyond < 1e-17))]
        deviation = mean * np.sqrt(np.sum(masses * (ages / mean - 1) ** 2))
        return Size(*map(float, (mean, deviation, heights.max(), longest)))

    def _probability(self, name: str) -> CellCurve:
        def examine(low: Any, high: Any) -> tuple[Any, Any]:
            ages = inner_nodes(low, high)
            values, errors = self._with_error(name, ages)
            size = ages / high[:, None]
            return is_smooth(values * size, low, high, np.median(errors * size, axis=1)), values.max(axis=1)

        # Ages too small to matter beside the first failures need no cells.
        start = max(self.pdf.edges[0] * 1e-20, self._seeds[0])
        edges, tops = bisected(np.unique(np.r_[start, self.pdf.edges, self.last]), examine, _FLAT)
        edges = edges[: np.flatnonzero(tops > FLOOR)[-1] + 2]
        return CellCurve(
            partial(self._integrated if self.has_pole else self.plain, name), edges, self.kinks, self.typical
        )

    @cached_property
    def sf(self) -> CellCurve:
        return self._probability("sf")

    @cached_property
    def cdf(self) -> CellCurve:
        return self._probability("cdf")
