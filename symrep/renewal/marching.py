"""Solves the renewal equation m = f + f * m cell by cell, by collocation, and measures its own error.

The unknown is r = m - f, the density of the renewals after the first, which is continuous where f is not.
The check is an identity that the solver does not use: some unit is in use at time t, so S * m = F. If a solution
leaves the defect e in it, its renewal function is off by e + m * e, which is at most (1 + M) max |e|.
"""

import threading
from typing import Any, NamedTuple

import numpy as np

from symrep.errors import PrecisionError
from symrep.renewal.cells import (
    DEGREE,
    NARROWEST,
    NODES,
    TO_COEFFICIENTS,
    TO_INTEGRAL,
    basis_at,
    cell_of,
    log_ratio,
    polynomial_at,
    rounding,
    spread,
    truncation,
)
from symrep.renewal.convolution import convolve, rule_for
from symrep.renewal.curves import FLOOR, CellCurve, LawCurves, kink_sums

TOLERANCE = 1e-9
"""The promised relative accuracy."""

_LOCAL, _ORDER = 2e-11, 28
_JUMP, _SMALL_CHANCE, _CHECKED_AT_ONCE = 3e-11, 1e-2, 24
_MOST_STEPS = 12_000
_MANY_RENEWALS = 200


class Solution(NamedTuple):
    """The solution so far: t r(t) on each cell, the integral of r up to each edge, and the defect at each end."""

    edges: Any
    coefficients: Any
    integrals: Any
    defects: Any

    def density(self, times: Any) -> Any:
        """r, at rows of times."""
        return np.maximum(polynomial_at(self.edges, self.coefficients, times), 0) / times

    def integral(self, times: Any) -> Any:
        """The integral of r, at rows of times."""
        halves = log_ratio(self.edges[1:], self.edges[:-1])[:, None] / 2
        series = self.coefficients @ TO_INTEGRAL.T * halves
        series[:, 0] += self.integrals[:-1]
        return np.where(times > self.edges[1], np.maximum(polynomial_at(self.edges, series, times), 0), 0)

    def extended(self, end: float, values: Any) -> "Solution":
        """With one more cell, given t r(t) at its nodes. Its defect is yet to be measured."""
        series = TO_COEFFICIENTS @ values
        gain = np.sum(TO_INTEGRAL @ series) * log_ratio(end, self.edges[-1]) / 2
        return Solution(
            np.append(self.edges, end),
            np.vstack([self.coefficients, series]),
            np.append(self.integrals, self.integrals[-1] + gain),
            self.defects,
        )

    def first(self, cells: int) -> "Solution":
        """Only the first cells."""
        edges, coefficients, integrals, defects = self
        return Solution(edges[: cells + 1], coefficients[:cells], integrals[: cells + 1], defects[:cells])

    def defect(self, times: Any) -> Any:
        """The largest relative defect up to each time."""
        return np.maximum.accumulate(self.defects)[cell_of(self.edges, times)]


class _Pace(NamedTuple):
    """The next step in log time, the step that would just have passed last time, and the steps tried so far."""

    step: float
    ideal: float
    tries: int


class RenewalSolver:
    """The renewal density and function of one law. The cells do not depend on the order of the questions."""

    def __init__(self, curves: LawCurves) -> None:
        self.curves, self._lock = curves, threading.Lock()
        self.reach, edges = curves.last / 1e10, curves.pdf.edges
        # While a failure is this unlikely, a second one is beyond the precision of the first.
        start = edges[max(np.searchsorted(np.maximum.accumulate(curves.plain("cdf", edges)), 1e-15) - 1, 0)]
        self._table = Solution(np.array([start / 2, start]), np.zeros((1, DEGREE + 1)), np.zeros(2), np.zeros(1))
        step = log_ratio(edges[edges > start][0], start)
        self._pace = _Pace(step, step, 0)
        self.kinks = curves.kinks
        for _ in range(9):  # Each convolution makes a kink one derivative milder.
            self.kinks = kink_sums(self.kinks, curves.kinks)

    def table(self, horizon: float) -> Solution:
        """The solution up to `horizon` at least."""
        if horizon > self.reach:
            raise PrecisionError("the time is more than 1e90 lives away, which is beyond the range of the solver")
        with self._lock:
            while self._table.edges[-1] < horizon and self._table.defects[-1] <= TOLERANCE / 4:
                if self._pace.tries >= _MOST_STEPS:
                    lives = self._table.integrals[-1] + 1
                    raise PrecisionError(f"{_MOST_STEPS} steps reach only {lives:.3g} renewals: the law is too peaked")
                self._advance(horizon)
            table = self._table
        table = table.first(int(cell_of(table.edges, horizon)) + 1)
        if (defect := table.defects.max()) > TOLERANCE / 4:
            raise PrecisionError(f"the renewal equation could be solved only to {defect:.0e} on the way to that time")
        return table

    def density(self, table: Solution) -> CellCurve:
        """The renewal density as a curve."""
        pdf = self.curves.pdf
        edges = np.union1d(pdf.edges[pdf.edges < table.edges[-1]], table.edges[1:])
        return CellCurve(lambda times: pdf.rows(times) + table.density(times), edges, self.kinks)

    def function(self, table: Solution) -> CellCurve:
        """The renewal function as a curve."""
        cdf = self.curves.cdf
        edges = np.union1d(cdf.edges[cdf.edges < table.edges[-1]], table.edges[1:])
        return CellCurve(lambda times: cdf.rows(times) + table.integral(times), edges, self.kinks, cdf.unit)

    def _advance(self, horizon: float) -> None:
        """Add some cells, check them together, and keep those before the first that fails."""
        checked, states = self._table, [self._pace]
        table = checked
        while table.edges[-1] < horizon and len(states) <= _CHECKED_AT_ONCE:
            table, pace = self._next_cell(table, states[-1])
            states.append(pace)
            if table.coefficients[-1].sum() < 1e20 * FLOOR:  # Where nothing happens, steps grow and miss the next peak.
                break
        first = checked.edges.size
        ends = table.edges[first:]
        failed = self.curves.cdf(ends)
        defects = (convolve(self.curves.sf, self.density(table), ends) - failed) / (failed + _SMALL_CHANCE)
        sizes = np.r_[checked.defects[-1], np.nan_to_num(abs(defects), nan=1)]
        widths = log_ratio(ends, table.edges[first - 1 : -1])
        # A jump in the defect is a peak that fell between the nodes.
        missed = np.flatnonzero((np.diff(sizes) > _JUMP) & (widths > 2 * NARROWEST))
        kept = int(missed[0]) if missed.size else ends.size
        self._table = table._replace(defects=np.r_[checked.defects, sizes[1:]]).first(first - 1 + kept)
        self._pace = states[kept]._replace(step=0.4 * widths[kept]) if missed.size else states[kept]
        self._pace = self._pace._replace(tries=self._pace.tries + bool(missed.size))

    def _next_cell(self, table: Solution, pace: _Pace) -> tuple[Solution, _Pace]:
        """Shorten the step until the polynomial resolves the solution, and foresee the next step from the trend."""
        start, (step, ideal_before, tries) = table.edges[-1], pace
        kink = np.append(self.kinks[self.kinks > start * (1 + NARROWEST / 2)], np.inf)[0]
        while True:
            end = kink if log_ratio(kink, start) < 1.1 * step else start * np.exp(max(step, NARROWEST))
            width, tries = log_ratio(end, start), tries + 1
            times = spread(np.array([start]), np.array([end]), NODES)[0]
            values = self._collocated(table, times)
            least = np.min(abs(values) + times * self.curves.pdf(times))
            allowed = _LOCAL * least + rounding(values, start, end) + 1e6 * FLOOR
            if self.curves.has_pole:  # Beside a pole, rounding a time changes the integrals themselves.
                allowed += 1e-14 / width * abs(values).max()
            excess = np.nan_to_num(truncation(values) / allowed, nan=np.inf)
            if excess <= 1 or width < 2 * NARROWEST:
                break
            step = width * np.clip(0.85 * excess ** (-1 / 16), 0.2, 1)
        if end == kink:
            return table.extended(end, values), _Pace(step, step, tries)
        ideal = width * (min(excess ** (-1 / _ORDER), 2) if excess > 1e-12 else 3)
        return table.extended(end, values), _Pace(0.9 * ideal * np.clip(ideal / ideal_before, 0.6, 1.2), ideal, tries)

    def _collocated(self, table: Solution, times: Any) -> Any:
        """t r(t) at the nodes of a new cell. It starts where the last cell ended."""
        curves, start, end = self.curves, times[0], times[-1]
        first = table.coefficients[-1].sum()
        # Across many lives m - f * m cancels, whereas S * m = F becomes the better equation.
        is_long = first * (end / start - 1) > _MANY_RENEWALS
        kernel = curves.sf if is_long else curves.pdf
        rule = rule_for(kernel, self.density(table.extended(end, np.full(DEGREE + 1, first + FLOOR))), times[1:])
        rule = rule.against(kernel)
        new = rule.second[:, 8] > start
        known = curves.pdf.rows(rule.second)
        known[~new] += table.density(rule.second[~new])
        history = rule.sums(known, DEGREE)

        ages = rule.second[new]
        _, basis = basis_at(np.array([start, end]), ages)
        moments = np.einsum("ijk,ij->ik", basis, rule.weights[new] / ages)
        matrix = (rule.owner[new] == np.arange(DEGREE)[:, None]) @ moments @ TO_COEFFICIENTS * times[1:, None]
        if is_long:
            right = (curves.cdf(times[1:]) - history) * times[1:]
        else:
            matrix, right = np.eye(DEGREE + 1)[1:] - matrix, history * times[1:]
        try:
            return np.append(first, np.linalg.solve(matrix[:, 1:], right - matrix[:, 0] * first))
        except np.linalg.LinAlgError:
            return np.full(DEGREE + 1, np.nan)
