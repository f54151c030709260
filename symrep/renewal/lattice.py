"""A fast way to the renewal function of a smooth, peaked law.

Where a density rises from zero as a high power, the trapezoid rule is as exact as the power is high, so the renewal
equation becomes a recurrence on a lattice. An answer counts only if a lattice of twice the step confirms it.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from symrep.renewal.curves import LawCurves

AGREEMENT = 2e-11
"""How closely two lattices must agree."""

_STEPS_IN_A_DEVIATION = (4, 8, 16, 32)
_STENCIL = np.arange(-7, 9)
_LAGRANGE = np.array([1 / math.prod(float(i - j) for j in _STENCIL if j != i) for i in _STENCIL])
_BLOCK, _MOST_MASSES, _MOST_POINTS, _MOST_WORK = 256, 8192, 2**20, 5e8
_UNLIKELY = 1e-15


@lru_cache(maxsize=32)
def _masses(curves: LawCurves, step: float) -> Any:
    """The trapezoid rule's weights, or None if they do not add up to one."""
    if not curves.size.longest / step < _MOST_MASSES:
        return None
    masses = np.r_[0, curves.pdf(step * np.arange(1, math.ceil(curves.size.longest / step) + 1)) * step]
    return np.where(masses > 1e-30, masses / masses.sum(), 0) if abs(masses.sum() - 1) < 1e-11 else None


@lru_cache(maxsize=8)
def _later_failures(curves: LawCurves, step: float, size: int) -> Any:
    """M - F at the first `size` points."""
    masses = _masses(curves, step)
    renewals, reach = np.zeros(size + _BLOCK + masses.size), masses.size
    renewals[:reach] = masses
    within = np.r_[1.0, np.zeros(_BLOCK - 1)]  # What one renewal leads to inside a block.
    for i in range(1, _BLOCK):
        within[i] = within[max(i - reach + 1, 0) : i] @ masses[min(i, reach - 1) : 0 : -1]
    for start in range(0, size, _BLOCK):
        stop = start + _BLOCK
        renewals[start:stop] = np.convolve(renewals[start:stop], within)[:_BLOCK]
        renewals[stop : stop + reach - 1] += np.convolve(renewals[start:stop], masses)[_BLOCK:]
    renewals, failed = renewals[:size], np.r_[0, curves.plain("cdf", step * np.arange(1, reach))]
    return np.convolve(renewals, failed)[:size] + np.r_[np.zeros(reach), np.cumsum(renewals)][:size]


def _interpolated(values: Any, places: Any) -> Any:
    """Lagrange's polynomial through the points around each place; the values before the first are zero."""
    below = places.astype(int)
    gaps = np.clip(places - below, 1e-17, 1 - 2e-16)[:, None] - _STENCIL
    weights = _LAGRANGE / gaps
    return np.sum(weights * values[np.maximum(below[:, None] + _STENCIL, 0)], axis=1) / weights.sum(axis=1)


def renewal_function(curves: LawCurves, times: Any) -> Any:
    """M at each time, or NaN where the lattices do not suit the law, do not reach or do not agree."""
    results, before = np.full(times.shape, np.nan), np.full(times.shape, np.nan)
    if curves.kinks.size or not 0 < curves.size.deviation < curves.size.mean / 2:
        return results
    for steps in _STEPS_IN_A_DEVIATION:
        step = curves.size.deviation / steps
        if (masses := _masses(curves, step)) is None:
            continue
        wanted = np.flatnonzero(np.isnan(results) & (times / step < min(_MOST_POINTS, _MOST_WORK / masses.size)))
        if not wanted.size:
            break
        places, first = times[wanted] / step, curves.checked("cdf", times[wanted])
        size = max(2 ** math.ceil(math.log2(places.max() + _STENCIL.size)), _BLOCK)
        found = first + np.where(first < _UNLIKELY, 0, _interpolated(_later_failures(curves, step, size), places))
        results[wanted] = np.where(abs(found - before[wanted]) <= AGREEMENT * found, found, np.nan)
        before[wanted] = found
    return results
