"""A fast way to the renewal function of a smooth, peaked law.

Where a density rises from zero as a high power, the trapezoid rule is as exact as the power is high, so the renewal
equation becomes a recurrence on a lattice. An answer counts only if a lattice of twice the step confirms it.
It stays beside marching for its speed: fifty lives of a Weibull law of shape 30 take 24 ms, against 440 ms.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from symrep.renewal.curves import LawCurves

AGREEMENT = 2e-11
"""How closely two lattices must agree."""

_LARGEST_MASSES = (1 / 10, 1 / 20, 1 / 40, 1 / 80)
_STENCIL = np.arange(-7, 9)
_LAGRANGE = np.array([1 / math.prod(float(i - j) for j in _STENCIL if j != i) for i in _STENCIL])
_SHORT, _MOST_MASSES, _MOST_POINTS = 1024, 2**17, 2**21
_UNLIKELY = 1e-15


def _convolved(first: Any, second: Any) -> Any:
    """Term by term where that is cheap, since it keeps tiny values accurate; otherwise by Fourier transform."""
    if min(first.size, second.size) <= _SHORT:
        return np.convolve(first, second)
    size = first.size + second.size - 1
    padded = min(factor * 2 ** math.ceil(math.log2(size / factor)) for factor in (1, 3, 5, 9))
    return np.fft.irfft(np.fft.rfft(first, padded) * np.fft.rfft(second, padded), padded)[:size]


@lru_cache(maxsize=16)
def _masses(curves: LawCurves, step: float) -> Any:
    """The trapezoid rule's weights, or None if they are too many or do not add up to one."""
    if not curves.size.longest < _MOST_MASSES * step:
        return None
    masses = np.r_[0, curves.pdf(step * np.arange(1, math.ceil(curves.size.longest / step) + 1)) * step]
    return np.where(masses > 1e-30, masses / masses.sum(), 0) if abs(masses.sum() - 1) < 1e-11 else None


@lru_cache(maxsize=4)
def _later_failures(curves: LawCurves, step: float, size: int) -> Any:
    """M - F at the first `size` points, a power of two."""
    masses, renewals = _masses(curves, step), np.ones(1)
    while (known := renewals.size) < size:  # Each life that spans the end of the known part starts the process anew.
        recent = renewals[-masses.size :]
        spanning = _convolved(recent, masses[: 2 * known])[recent.size :][:known]
        renewals = np.r_[renewals, _convolved(spanning, renewals)[:known]]
    renewals[0], failed = 0, np.r_[0, curves.plain("cdf", step * np.arange(1, masses.size))]
    # In extended precision where there is one, since a million like terms round alike.
    finished = np.r_[np.zeros(masses.size), np.cumsum(renewals, dtype=np.longdouble).astype(float)]
    return _convolved(renewals, failed)[:size] + finished[:size]


def _interpolated(values: Any, places: Any) -> Any:
    """Lagrange's polynomial through the points around each place; the values before the first are zero."""
    below = places.astype(int)
    gaps = np.clip(places - below, 1e-17, 1 - 2e-16)[:, None] - _STENCIL
    weights = _LAGRANGE / gaps
    return np.sum(weights * values[np.maximum(below[:, None] + _STENCIL, 0)], axis=1) / weights.sum(axis=1)


def renewal_function(curves: LawCurves, times: Any) -> Any:
    """M at each time, or NaN where the lattices do not suit the law, do not reach or do not agree."""
    results, before = np.full(times.shape, np.nan), np.full(times.shape, np.nan)
    if curves.kinks.size:
        return results
    for largest in _LARGEST_MASSES:
        if _masses(curves, step := largest / curves.size.height) is None:
            continue
        wanted = np.flatnonzero(np.isnan(results) & (times / step < _MOST_POINTS - _STENCIL.size))
        if not wanted.size:
            break
        places, first = times[wanted] / step, curves.accurate("cdf", times[wanted])
        size = 2 ** math.ceil(math.log2(places.max() + _STENCIL.size))
        found = first + np.where(first < _UNLIKELY, 0, _interpolated(_later_failures(curves, step, size), places))
        results[wanted] = np.where(abs(found - before[wanted]) <= AGREEMENT * found, found, np.nan)
        before[wanted] = found
    return results
