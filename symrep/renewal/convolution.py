"""Convolutions of curves. Every term is positive, so even a tiny result keeps its relative accuracy."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from symrep.errors import PrecisionError
from symrep.renewal.cells import (
    TO_COEFFICIENTS,
    bisected,
    cell_of,
    gauss_rule,
    log_ratio,
    polynomial_at,
    rounding,
    truncation,
)
from symrep.renewal.curves import FLOOR, CellCurve, distinct, inner_nodes, is_smooth, kink_sums

_GRADING = np.exp2([-np.inf, -44, -20, -10, -5, -2, np.inf])
_NEGLIGIBLE = 1e-20
_TIMES_AT_ONCE = 64


class ConvolutionRule(NamedTuple):
    """A row for each piece of the integrals: its time's number, the arguments of the two curves, and the weights."""

    owner: Any
    first: Any
    second: Any
    weights: Any

    def against(self, first: CellCurve) -> "ConvolutionRule":
        """The rule with the first curve in its weights. Near zero the product of two densities alone overflows."""
        return self._replace(weights=self.weights * first.rows(self.first))

    def sums(self, values: Any, count: int) -> Any:
        """The integral for each of `count` times, given the integrand at the nodes."""
        return np.bincount(self.owner, np.einsum("ij,ij->i", values, self.weights), count)


def _pieces(near: CellCurve, far: CellCurve, times: Any) -> tuple[Any, Any, Any]:
    """The pieces of u < t/2 on which near(u) and far(t - u) are both smooth."""
    column = times[:, None]
    own = near.edges[: np.searchsorted(near.edges, times.max() / 2) + 1]
    reach = max(times.min() / 2, times.min() - near.edges[-1])
    other = far.edges[np.searchsorted(far.edges, reach) : np.searchsorted(far.edges, times.max()) + 1]
    start = np.maximum(near.edges[0], column - far.edges[-1])
    stop = np.maximum(start, np.minimum(np.minimum(column / 2, near.edges[-1]), column - far.edges[0]))
    breaks = np.hstack([start, np.broadcast_to(own, (times.size, own.size)), column - other, stop])
    breaks = np.sort(np.minimum(np.maximum(breaks, start), stop), axis=1)
    owner, place = np.nonzero(breaks[:, 1:] > breaks[:, :-1])
    return owner, breaks[owner, place], breaks[owner, place + 1]


def rule_for(first: CellCurve, second: CellCurve, times: Any) -> ConvolutionRule:
    """The quadrature of first(u) second(t - u) over 0 < u < t. Each half is measured from its own end."""
    halves = _pieces(first, second, times), _pieces(second, first, times)
    owner, low, high = map(np.concatenate, zip(*halves, strict=True))
    swapped = np.arange(owner.size) >= halves[0][0].size
    near = np.sqrt(low) * np.sqrt(high)
    far = times[owner] - near
    sizes = near * np.log(high / low) * first(np.where(swapped, far, near)) * second(np.where(swapped, near, far))
    kept = sizes > _NEGLIGIBLE * np.bincount(owner, sizes, times.size)[owner]
    owner, low, high, swapped, far = owner[kept], low[kept], high[kept], swapped[kept], far[kept]

    # In log u the far curve changes only at the top of a long piece, so the pieces shorten towards its cell's width.
    widths = [np.diff(curve.edges)[cell_of(curve.edges, far)] for curve in (first, second)]
    width = np.minimum(np.where(swapped, *widths), times[owner] / 2)
    breaks = np.minimum(np.maximum(width[:, None] * _GRADING, low[:, None]), high[:, None])
    breaks[:, 1:-1] = np.where((high < 4 * low)[:, None], low[:, None], breaks[:, 1:-1])
    piece, place = np.nonzero(breaks[:, 1:] > breaks[:, :-1])
    near, weights = gauss_rule(breaks[piece, place], breaks[piece, place + 1])
    far, swapped = times[owner[piece], None] - near, swapped[piece, None]
    return ConvolutionRule(owner[piece], np.where(swapped, far, near), np.where(swapped, near, far), weights)


def convolve(first: CellCurve, second: CellCurve, times: Any) -> Any:
    """The convolution at an array of times."""
    flat, places = np.unique(times, return_inverse=True)
    results = np.zeros(flat.size)
    for start in range(np.searchsorted(flat, 0, "right"), flat.size, _TIMES_AT_ONCE):
        some = flat[start : start + _TIMES_AT_ONCE]
        rule = rule_for(first, second, some).against(first)
        results[start : start + some.size] = rule.sums(second.rows(rule.second), some.size)
    return results[places].reshape(np.shape(times))


def convolved(density: CellCurve, other: CellCurve, last: float) -> CellCurve:
    """The convolution of a density with another curve up to the time `last`, as a table of its logarithm."""
    unit = other.unit

    def pure(values: Any, times: Any) -> Any:
        return values if unit else values * times

    def examine(low: Any, high: Any) -> tuple[Any, Any]:
        times = inner_nodes(low, high)
        values = pure(convolve(density, other, times), times) + FLOOR
        logs = np.log(values)
        allowed = 4e-12 + 20 * rounding(logs, low, high) + 1e10 * FLOOR / values.max(axis=1)
        if kinks.size:  # Beside a kink, rounding a time changes the integral itself.
            allowed += 1e-14 / log_ratio(high, low)
        return truncation(logs) <= allowed, logs

    first, last = density.edges[0] + other.edges[0], min(density.edges[-1] + other.edges[-1], last)
    if max(curve(curve.edges[:1])[0] * curve.edges[0] / (curve.unit or 1) for curve in (density, other)) > 1e6 * FLOOR:
        first *= 1e3 if first < 1e-100 * last else 1  # The range of doubles has cut a curve short, which leaves a kink.
    if first >= last:
        return CellCurve(np.zeros_like, np.array([last / 2, last]), np.empty(0), unit)
    kinks = kink_sums(density.kinks, other.kinks)
    peaks = np.unique(np.add.outer(density.peaks, other.peaks))
    seeds = np.r_[kinks, density.peaks[:1], peaks[np.diff(peaks, prepend=0) > 1e-3 * peaks]]
    edges, logs = bisected(distinct(np.r_[first, seeds[(seeds > first) & (seeds < last)], last]), examine, 2.0**-30)
    held = np.flatnonzero(logs.max(axis=1) > np.log(2 * FLOOR))
    held = held if held.size else np.zeros(1, int)
    edges, coefficients = edges[held[0] : held[-1] + 2], logs[held[0] : held[-1] + 1] @ TO_COEFFICIENTS.T

    def rows(times: Any) -> Any:
        values = np.maximum(np.exp(polynomial_at(edges, coefficients, times)) - FLOOR, 0)
        return np.where((times < edges[0]) | (times > edges[-1]), 0, values if unit else values / times)

    def smooth(low: Any, high: Any) -> tuple[Any, Any]:
        times = inner_nodes(low, high)
        return is_smooth(rows(times) * (times / high[:, None] if unit else times), low, high, 1e10 * FLOOR), low

    curve = CellCurve(rows, bisected(edges, smooth, 2.0**-30)[0], kinks, unit)
    if last < density.edges[-1] + other.edges[-1] or (expected := density.total * other.total) < 1e20 * FLOOR:
        return curve
    if not abs((share := curve.total / expected) - 1) <= 2e-10:
        raise PrecisionError(f"a convolution lost {abs(share - 1):.1e} of its probability")
    return replace(curve, rows=lambda times: rows(times) / share)  # Else each power would double the loss.
