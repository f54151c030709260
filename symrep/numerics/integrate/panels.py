"""Integrals in doubles, with one moving limit, over the whole range of positive doubles.

The axis is cut into panels on a logarithmic scale, so no scale is special and a power singularity at zero is smooth.
A table is built once for an integrand; each limit then costs one Gauss rule.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from symrep.numerics.arithmetic.tracked import ROUNDOFF, Tracked

_ORDER = 14
_EDGES = np.exp2(np.r_[-1000:-200:8, -200:200:4, 200:1001:8] + 0.25)
_TOLERANCE = 2e-15
_NARROWEST = 2e-13
_MOST_PANELS = 20_000
_NUDGE = 32 * ROUNDOFF  # Keeps a sample off the jump that an edge may sit on.


def _rules() -> tuple[Any, Any, Any, Any]:
    """Gauss and Lobatto rules on (0, 1). Lobatto's samples the ends, where a steep drop could hide from Gauss's."""
    gauss, gauss_weights = legendre.leggauss(_ORDER)
    polynomial = legendre.Legendre.basis(_ORDER)
    inner: Any = polynomial.deriv().roots().real  # Newer NumPy gives them as complex numbers.
    inner -= polynomial.deriv()(inner) / polynomial.deriv(2)(inner)
    lobatto = np.r_[-1, inner, 1]
    lobatto_weights = 1 / polynomial(lobatto) ** 2
    return (gauss + 1) / 2, gauss_weights / 2, (lobatto + 1) / 2, lobatto_weights / lobatto_weights.sum()


_GAUSS, _GAUSS_WEIGHTS, _LOBATTO, _LOBATTO_WEIGHTS = _rules()


def _width(low: Any, high: Any) -> Any:
    return np.log1p((high - low) / low)


class PanelTable:
    """The integral from zero to any point or, given `upper`, from any point to `upper`."""

    def __init__(
        self,
        plain: Callable[[Any], Any],
        tracked: Callable[[Any], Tracked],
        landmarks: Sequence[float],
        upper: float | None,
    ) -> None:
        self._plain, self._tracked, self._forward = plain, tracked, upper is None
        self._upper = np.inf if upper is None else upper
        every = np.union1d(_EDGES, landmarks)
        edges = self._usable_edges(every)
        if edges.size and edges[-1] < min(every[-1], self._upper):  # Find more closely where the integrand overflows.
            edges = self._usable_edges(np.union1d(every, edges[-1] * np.exp2(np.arange(1, 64) / 16)))
        self._edges = edges
        if edges.size < 2:
            return
        head = self._remainder(edges[0], 2.0)
        tail = (0.0, 0.0) if edges[-1] == self._upper else self._remainder(edges[-1], 0.5)
        if self._upper < np.inf and edges[-1] != self._upper and tail[0] != 0:
            tail = (np.nan, np.nan)
        self._edges, values, errors = self._refined(edges, head[0] if self._forward else tail[0])
        # Entry i is the integral on the fixed side of edge i - 1; the first and the last are the whole integral.
        parts = np.array([[head[0], *values, tail[0]], [head[1], *errors, tail[1]]], dtype=np.longdouble)
        sums = np.cumsum(parts, axis=1) if self._forward else np.cumsum(parts[:, ::-1], axis=1)[:, ::-1]
        self._sums = sums.astype(float)

    def _usable_edges(self, edges: Any) -> Any:
        """Drop the ends of the axis where the integrand overflows; they are extrapolated instead."""
        if self._upper < np.inf:
            edges = np.r_[edges[edges < self._upper * (1 - _NARROWEST)], self._upper]
        edges = edges[np.r_[np.diff(edges) > _NARROWEST * edges[1:], True]]
        inside = edges * (1 - _NUDGE)
        sample = self._tracked(inside)
        value, error = np.broadcast_arrays(sample.value * inside, sample.error * inside, inside)[:2]
        usable = np.flatnonzero(np.isfinite(value) & (np.isfinite(error) | (value == 0)))
        # A zero that comes from overflow may stand for a tail that still counts, so stop before it.
        solid = np.flatnonzero((abs(value) > 1e-280) & (error < 1e-6 * abs(value)))
        if solid.size and usable.size:
            last = solid[-1]
            if last + 1 < edges.size and value[last + 1] == 0 and self._is_power_law(edges[last], 0.5):
                usable = usable[usable <= last]
        return edges[usable[0] : usable[-1] + 1] if usable.size else edges[:0]

    def _decay(self, edge: float, inward: float) -> tuple[float, float, float]:
        """The integrand per unit of log x at `edge`, and its rate of growth over each of two steps inward."""
        points = edge * inward ** np.array([0.0, 8.0, 16.0])
        samples = np.broadcast_to(self._plain(points) * points, 3)
        near, far = np.log(samples[1:] / samples[:-1]) / (8 * np.log(2))
        return samples[0], near, far

    def _is_power_law(self, edge: float, inward: float) -> bool:
        _, near, far = self._decay(edge, inward)
        return bool(abs(near - far) < 1e-12 * max(abs(near), 1.0) and not 1e-30 < edge < 1e30)

    def _remainder(self, edge: float, inward: float) -> tuple[float, float]:
        """The integral beyond the last edge, as a power law, with its error."""
        sample, near, far = self._decay(edge, inward)
        if abs(sample) < 1e-305:
            return 0.0, 0.0
        if not near > 1e-9:
            diverges = near <= 1e-14 and far <= 1e-14
            return (np.copysign(np.inf, sample), 0.0) if diverges else (np.nan, np.nan)
        value = sample / near
        return value, abs(value) * min(1.0, (abs(near - far) / near + 1e-15) / min(near, 1.0) ** 2)

    def _gauss(self, low: Any, high: Any, tracked: bool) -> tuple[Any, Any]:
        width = _width(low, high)
        points = low[:, None] * np.exp(width[:, None] * _GAUSS)
        if not tracked:
            return (self._plain(points) * points) @ _GAUSS_WEIGHTS * width, np.zeros_like(width)
        sample = self._tracked(points)
        noise = np.where(sample.value == 0, 0.0, sample.error + 4 * ROUNDOFF * abs(sample.value))
        return (sample.value * points) @ _GAUSS_WEIGHTS * width, (noise * points) @ _GAUSS_WEIGHTS * abs(width)

    def _panels(self, low: Any, high: Any) -> Any:
        """Rows: low, high, value, rounding error, and the gap between the two rules."""
        value, noise = self._gauss(low, high, tracked=True)
        width = _width(low, high)
        points = low[:, None] * np.exp(width[:, None] * _LOBATTO)
        points[:, 0], points[:, -1] = low * (1 + _NUDGE), high * (1 - _NUDGE)
        gap = abs(value - (self._plain(points) * points) @ _LOBATTO_WEIGHTS * width)
        return np.array([low, high, value, noise, gap])

    def _refined(self, edges: Any, start: float) -> tuple[Any, Any, Any]:
        """Halve panels until each is accurate relative to the integral that leads up to it."""
        panels = self._panels(edges[:-1], edges[1:])
        order = slice(None, None, 1 if self._forward else -1)
        while panels.shape[1] < _MOST_PANELS:
            low, high, value, noise, gap = panels
            reached = np.nan_to_num(abs(start), posinf=0) + np.cumsum(np.nan_to_num(abs(value))[order])[order]
            unfinished = gap > _TOLERANCE * reached + np.nan_to_num(noise) + 1e-300
            # A panel that runs into a region with no values is halved until it has found the border.
            known = np.isfinite(value + gap)
            unfinished |= ~known & (np.r_[True, known[:-1]] if self._forward else np.r_[known[1:], True])
            unfinished &= _width(low, high) > _NARROWEST
            if not unfinished.any():
                break
            low, high = low[unfinished], high[unfinished]
            middle = np.sqrt(low) * np.sqrt(high)
            panels = np.c_[panels[:, ~unfinished], self._panels(np.r_[low, middle], np.r_[middle, high])]
            panels = panels[:, np.argsort(panels[0])]
        low, high, value, noise, gap = panels
        self._gaps = gap
        return np.r_[low, high[-1]], value, noise + gap

    def at(self, points: Any, tracked: bool) -> tuple[Any, Any]:
        """The integral at each of `points`, with its error; NaN where doubles cannot give it."""
        edges = self._edges
        if edges.size < 2:
            return np.full(points.shape, np.nan), np.full(points.shape, np.nan)
        inside = np.clip(points, edges[0], edges[-1])
        panel = np.clip(np.searchsorted(edges, inside, "left" if self._forward else "right") - 1, 0, edges.size - 2)
        if self._forward:
            (before, error), (part, noise) = self._sums[:, panel], self._gauss(edges[panel], inside, tracked)
        else:
            (before, error), (part, noise) = self._sums[:, panel + 2], self._gauss(inside, edges[panel + 1], tracked)
        value = before + part
        if tracked:
            moved = 4 * ROUNDOFF * abs(self._plain(inside) * inside)  # The limit itself was rounded.
            error = error + noise + self._gaps[panel] + np.nan_to_num(moved, posinf=0) + 2 * ROUNDOFF * abs(value)
        for outside, edge, inward in ((points < edges[0], 0, 2.0), (points > edges[-1], -1, 0.5)):
            if outside.any():
                value[outside], error[outside] = self._beyond(points[outside], edge, inward)
        return value, error

    def _beyond(self, points: Any, end: int, inward: float) -> tuple[Any, Any]:
        """The integral at points outside the panels, where the integrand is taken to be a power law."""
        edge = self._edges[end]
        sample, rate, _ = self._decay(edge, inward)
        remainder, doubt = self._remainder(edge, inward)
        distance = abs(np.log(points) - np.log(edge))
        share = np.exp(-rate * distance) if remainder else np.zeros_like(points)
        if (end == 0) == self._forward:
            value, error = remainder * share, (doubt + 4 * ROUNDOFF * abs(remainder) * (1 + rate * distance)) * share
            error = np.nan_to_num(error) + 1e-305 * (distance < np.inf)
        else:
            whole, whole_error = self._sums[:, end]
            rest = np.where(share > 0, remainder * share, 0.0)
            value, error = whole - rest, whole_error + 1e-13 * abs(rest)
        invalid = (points < 0) | (points > self._upper) | np.isnan(sample)
        return np.where(invalid, np.nan, value), np.where(invalid, np.nan, error)
