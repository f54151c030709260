"""Polynomials on cells of time. The variable is the logarithm of time, in which a power law is smooth down to zero."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev, legendre

from symrep.errors import PrecisionError

DEGREE = 20
NODES = -np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)
TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(NODES, DEGREE))
TO_INTEGRAL = chebyshev.chebint(np.eye(DEGREE + 1), lbnd=-1)
GAUSS_NODES, GAUSS_WEIGHTS = legendre.leggauss(16)

NARROWEST = 2.0**-40
"""No cell is split below this share of its place in time."""

_MOST_CELLS = 4000


def log_ratio(high: Any, low: Any) -> Any:
    """log(high / low), accurate where they are close."""
    return np.log1p((high - low) / low)


def spread(low: Any, high: Any, nodes: Any) -> Any:
    """The times at `nodes` of [-1, 1], a row for each cell."""
    return low[:, None] * np.exp(log_ratio(high, low)[:, None] * ((nodes + 1) / 2))


def gauss_rule(low: Any, high: Any) -> tuple[Any, Any]:
    """The times and the weights that integrate over each cell, a row for each.

    The general quadrature gives only totals. Collocation needs the nodes and weights themselves, as rows of a matrix.
    """
    times = spread(low, high, GAUSS_NODES)
    return times, times * (log_ratio(high, low)[:, None] * (GAUSS_WEIGHTS / 2))


def truncation(values: Any) -> Any:
    """The size of the last coefficients of the polynomial through each row of `values`, which estimates its error."""
    return abs(values @ TO_COEFFICIENTS[-2:].T).max(axis=-1)


def rounding(values: Any, low: Any, high: Any) -> Any:
    """How much each row of `values` can change when a time moves by its own rounding error."""
    return 2e-15 * np.ptp(values, axis=-1) / log_ratio(high, low)


def bisected(
    edges: Any, examine: Callable[[Any, Any], tuple[Any, Any]], narrowest: float = NARROWEST
) -> tuple[Any, Any]:
    """Halve the cells until `examine(low, high)` passes them all. Gives the edges, and what it found in each cell."""
    low, high = edges[:-1], edges[1:]
    starts, findings = [], []
    while low.size:
        passed, found = examine(low, high)
        passed = passed | (high - low <= narrowest * high)
        starts.append(low[passed])
        findings.append(found[passed])
        low, high = low[~passed], high[~passed]
        middle = np.sqrt(low) * np.sqrt(high)
        low, high = np.r_[low, middle], np.r_[middle, high]
        if low.size + sum(map(len, starts)) > _MOST_CELLS:
            raise PrecisionError(f"the lifetime is too rough: {_MOST_CELLS} polynomial pieces do not resolve it")
    order = np.argsort(lows := np.concatenate(starts))
    return np.r_[lows[order], edges[-1]], np.concatenate(findings)[order]


def cell_of(edges: Any, times: Any) -> Any:
    """The number of the cell that holds each time, or of the nearest."""
    return np.searchsorted(edges[1:-1], times)


def _places(times: Any, low: Any, high: Any) -> Any:
    """Where in [-1, 1] each time lies in its cell; one outside counts as at the edge."""
    return np.minimum(log_ratio(np.maximum(times, low), low) * (2 / log_ratio(high, low)) - 1, 1)


def basis_at(edges: Any, times: Any) -> tuple[Any, Any]:
    """For `times` of which each row lies in one cell: that cell, and each Chebyshev polynomial along a last axis."""
    cell = cell_of(edges, times[:, times.shape[1] // 2])
    return cell, chebyshev.chebvander(_places(times, edges[cell, None], edges[cell + 1, None]), DEGREE)


def polynomial_at(edges: Any, coefficients: Any, times: Any) -> Any:
    """Piecewise Chebyshev series at `times`, of which each row lies in one cell; constant beyond the edges."""
    cell = cell_of(edges, times[:, times.shape[1] // 2])
    # Transposed, so that each step of the recurrence runs along the long axis.
    places = _places(np.ascontiguousarray(times.T), edges[cell], edges[cell + 1])
    return clenshaw(coefficients.T, cell, places).T


def clenshaw(terms: Any, series: Any, places: Any) -> Any:
    """Chebyshev series at `places`. `terms` has a column for each; `series` picks one along the last axis of those."""
    twice, later, latest, scratch = 2 * places, np.zeros_like(places), np.zeros_like(places), np.empty_like(places)
    for row in terms[:0:-1]:
        np.subtract(row[series], later, out=later)
        later += np.multiply(twice, latest, out=scratch)
        later, latest = latest, later
    return terms[0][series] + places * latest - later
