"""Solves the renewal equation m = f + f * m cell by cell, by collocation, and measures its own error.

The unknown is r = m - f, the density of the renewals after the first, which is continuous where f is not.
The check is an identity that the solver does not use: some unit is in use at time t, so S * m = F. If a solution
leaves the defect e in it, its renewal function is off by e + m * e, which is at most (1 + M) max |e|.
"""

import threading
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from symrep.errors import PrecisionError
from symrep.renewal.cells import (
    DEGREE,
    NARROWEST,
    NODES,
    TO_COEFFICIENTS,
    cell_of,
    log_ratio,
    polynomial_at,
    rounding,
    spread,
    truncation,
)
from symrep.renewal.convolution import convolve, rule_for
from symrep.renewal.curves import FLOOR, Curve, LawCurves, kink_sums

TOLERANCE = 1e-9
"""The promised relative accuracy."""

_LOCAL = 4e-12
_MOST_STEPS = 12_000
_MANY_RENEWALS = 200
_INTEGRAL = chebyshev.chebint(np.eye(DEGREE + 1), lbnd=-1)


class Table(NamedTuple):
    """The solution so far: t r(t) on each cell, the integral of r up to each edge, and the largest defect so far."""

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
        series = self.coefficients @ _INTEGRAL.T * halves
        series[:, 0] += self.integrals[:-1]
        return np.where(times > self.edges[1], np.maximum(polynomial_at(self.edges, series, times), 0), 0)

    def extended(self, end: float, values: Any, defect: float = 0.0) -> "Table":
        """With one more cell, given t r(t) at its nodes."""
        series = TO_COEFFICIENTS @ values
        gain = np.sum(_INTEGRAL @ series) * log_ratio(end, self.edges[-1]) / 2
        return Table(
            np.append(self.edges, end),
            np.vstack([self.coefficients, series]),
            np.append(self.integrals, self.integrals[-1] + gain),
            np.append(self.defects, max(self.defects[-1], defect)),
        )


class RenewalSolver:
    """The renewal density and function of one law. The cells do not depend on the order of the questions."""

    def __init__(self, curves: LawCurves) -> None:
        self.curves, self._lock = curves, threading.Lock()
        edges = curves.pdf.edges
        # While a failure is this unlikely, a second one is beyond the precision of the first.
        start = edges[max(np.searchsorted(np.maximum.accumulate(curves.plain("cdf", edges)), 1e-15) - 1, 0)]
        self._table = Table(np.array([start / 2, start]), np.zeros((1, DEGREE + 1)), np.zeros(2), np.zeros(1))
        self._step, self._steps, self._defect = log_ratio(edges[edges > start][0], start), 0, 0.0
        self.kinks = curves.kinks
        for _ in range(9):  # Each convolution makes a kink one derivative milder.
            self.kinks = kink_sums(self.kinks, curves.kinks)

    def table(self, horizon: float) -> Table:
        """The solution up to `horizon` at least."""
        if horizon > self.curves.last / 1e10:
            raise PrecisionError("the time is more than 1e90 lives away, which is beyond the range of the solver")
        with self._lock:
            while self._table.edges[-1] < horizon and self._table.defects[-1] <= TOLERANCE / 4:
                if self._steps >= _MOST_STEPS:
                    lives = self._table.integrals[-1] + 1
                    raise PrecisionError(f"{_MOST_STEPS} steps reach only {lives:.3g} renewals: the law is too peaked")
                self._advance()
            table = self._table
        cells = int(cell_of(table.edges, horizon)) + 1
        if not (defect := table.defects[cells - 1]) <= TOLERANCE / 4:
            raise PrecisionError(f"the renewal equation could be solved only to {defect:.0e} on the way to that time")
        edges, coefficients, integrals, defects = table
        return Table(edges[: cells + 1], coefficients[:cells], integrals[: cells + 1], defects[:cells])

    def density(self, table: Table) -> Curve:
        """The renewal density as a curve."""
        pdf = self.curves.pdf
        edges = np.union1d(pdf.edges[pdf.edges < table.edges[-1]], table.edges[1:])
        return Curve(lambda times: pdf.rows(times) + table.density(times), edges, self.kinks)

    def function(self, table: Table) -> Curve:
        """The renewal function as a curve."""
        cdf = self.curves.cdf
        edges = np.union1d(cdf.edges[cdf.edges < table.edges[-1]], table.edges[1:])
        return Curve(lambda times: cdf.rows(times) + table.integral(times), edges, self.kinks, cdf.unit)

    def _advance(self) -> None:
        """Try one cell, and choose the next step from its error."""
        table, start = self._table, self._table.edges[-1]
        kink = np.append(self.kinks[self.kinks > start * (1 + NARROWEST / 2)], np.inf)[0]
        end = kink if log_ratio(kink, start) < 1.1 * self._step else start * np.exp(self._step)
        width, self._steps = log_ratio(end, start), self._steps + 1
        times = spread(np.array([start]), np.array([end]), NODES)[0]
        values = self._collocated(times)
        least = np.min(abs(values) + times * self.curves.pdf(times))
        allowed = _LOCAL * least + rounding(values, start, end) + 1e6 * FLOOR
        if self.curves.poles.size:  # Beside a pole, rounding a time changes the integrals themselves.
            allowed += (_LOCAL + 1e-14 / width) * abs(values).max()
        excess = truncation(values) / allowed
        factor = float(np.clip(0.85 * np.nan_to_num(excess, nan=np.inf) ** (-1 / 14), 0.2, 2.5))
        if excess <= 1 or width < 2 * NARROWEST:
            failed = self.curves.failed(end)
            found = convolve(self.curves.sf, self.density(table.extended(end, values)), times[-1:])[0]
            defect = (found - failed) / (failed + 1e-2)
            # A jump in the defect is a peak that fell between the nodes.
            if abs(defect) - abs(self._defect) <= 3e-11 or width < 2 * NARROWEST:
                self._table, self._defect = table.extended(end, values, np.nan_to_num(abs(defect), nan=1)), defect
                self._step = max(width * factor, self._step if end == kink else NARROWEST)
                return
            factor = 0.4
        self._step = max(width * factor, NARROWEST)

    def _collocated(self, times: Any) -> Any:
        """t r(t) at the nodes of a new cell. It starts where the last cell ended."""
        table, curves, start, end = self._table, self.curves, times[0], times[-1]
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
        basis = chebyshev.chebvander(log_ratio(ages, start) * (2 / log_ratio(end, start)) - 1, DEGREE)
        moments = np.einsum("ijk,ij->ik", basis, rule.weights[new] / ages)
        matrix = (rule.owner[new] == np.arange(DEGREE)[:, None]) @ moments @ TO_COEFFICIENTS * times[1:, None]
        if is_long:
            right = (curves.plain("cdf", times[1:]) - history) * times[1:]
        else:
            matrix, right = np.eye(DEGREE + 1)[1:] - matrix, history * times[1:]
        try:
            return np.append(first, np.linalg.solve(matrix[:, 1:], right - matrix[:, 0] * first))
        except np.linalg.LinAlgError:
            return np.full(DEGREE + 1, np.nan)
