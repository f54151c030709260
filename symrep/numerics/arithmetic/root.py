"""The one root finder in many digits: Newton or secant steps in the logarithm, kept inside a bracket."""

from collections.abc import Callable
from typing import Any

Miss = Callable[[Any], tuple[Any, Any]]
"""From a point to a value that is negative below the root and positive above it, and to that value's derivative in the
logarithm of the point, or None."""

_STEPS_TO_DOUBT = 12  # An end that has not moved by then is tested: halving would else take it for the root.


def root_between(mp: Any, miss: Miss, low: Any, guess: Any, high: Any, bits: int, *, trusted: bool = False) -> Any:
    """The root between two positive points, to `bits` bits in the mpmath context `mp`; NaN if there is none.

    A short step alone shows nothing, since a slope may be all rounding error. So a change of sign confirms the root,
    unless the slope is `trusted`. At a jump the steps give way to halving.

    >>> import mpmath
    >>> mp = mpmath.MPContext()
    >>> print(root_between(mp, lambda z: (z * z - 2, None), 1, 1.5, 2, 48))
    1.414213562373...
    """
    low, point, high = mp.mpf(low), mp.mpf(guess), mp.mpf(high)
    goal = mp.ldexp(1, -min(bits, mp.prec - 3))
    previous, largest_miss, halve_only, ends = None, mp.inf, False, (low, high)
    for count in range(3 * mp.prec + 500):
        value, rate = miss(point)
        if mp.isnan(value):
            break
        if high - low <= goal * low:
            return point
        if count == _STEPS_TO_DOUBT and (
            (low == ends[0] and miss(low)[0] > 0) or (high == ends[1] and miss(high)[0] < 0)
        ):
            break
        low, high = (point, high) if value < 0 else (low, point)
        short = goal if rate is None else mp.sqrt(goal)  # A Newton step squares the error that it sees.
        if rate is None and previous is not None and previous[0] != point:
            rate = (value - previous[1]) / _log_ratio(mp, point, previous[0])
        step = -value / rate if rate is not None and 0 < rate < mp.inf and mp.isfinite(value) else mp.inf
        step = step if value else mp.zero
        previous, moved = (point, value), _moved(mp, point, step)
        if abs(step) <= short and not halve_only:
            if (trusted and abs(value) <= short) or _changes_sign(miss, moved, 4 * goal):
                return moved
            halve_only = abs(step) <= goal
        if low < moved < high and abs(value) <= largest_miss and not halve_only:
            point, largest_miss = moved, abs(value) / 2
        else:
            point, largest_miss = mp.sqrt(low * high), mp.inf
    return mp.nan


def zero_near(mp: Any, function: Callable[[Any], Any], point: float) -> Any:
    """The zero of `function` that the double `point` stands for, to full precision; else the point itself."""
    for reach in (1e-11, 1e-8):  # A function that cancels has moved the double further.
        low, high = mp.mpf(point) * (1 - reach), mp.mpf(point) * (1 + reach)
        if function(low) * (after := function(high)) < 0:
            break
    else:
        return mp.mpf(point)
    root = root_between(mp, lambda z: (function(z) * reach / after, None), low, point, high, mp.prec - 4, trusted=True)
    return mp.mpf(point) if mp.isnan(root) else root


def _changes_sign(miss: Miss, point: Any, reach: Any) -> bool:
    return bool(miss(point - point * reach)[0] < 0 < miss(point + point * reach)[0])


def _log_ratio(mp: Any, point: Any, other: Any) -> Any:
    change = (point - other) / other
    return change if abs(change) < 1e-6 else mp.ln(point / other)


def _moved(mp: Any, point: Any, step: Any) -> Any:
    if abs(step) < 1e-6:
        return point + point * step
    return point * mp.exp(step) if mp.mag(step) < 200 else mp.inf
