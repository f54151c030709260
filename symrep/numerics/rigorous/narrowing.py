"""Boxes around one local minimum: a narrow one that holds it, and a wide one that holds no other."""

from typing import Any

from symrep.numerics.rigorous.curve import Bounds
from symrep.numerics.rigorous.intervals import INF, Interval, arb

_GUESS_BITS = 30


def upward_crossing(bounds: Bounds, guess: Any, bits: int) -> Interval | None:
    """A box near `guess`, narrow to `bits` bits, with the trend negative at its lower end and positive at its upper."""
    point = _polished(bounds, guess, bits + 2)
    radius = point * arb(2) ** -(bits + 1)
    low, high = (point - radius).lower(), (point + radius).upper()
    signs = [bounds.trend_sign(end, end) for end in (low, high)]
    return Interval(low, high) if high < bounds.end.lower and signs == [-1, 1] else None


def _polished(bounds: Bounds, point: Any, bits: int) -> Any:
    """Newton's method inside a bracket; at a jump it becomes bisection. The result is not yet a proof."""
    reach, goal, before = point * arb(2) ** -_GUESS_BITS, point * arb(2) ** -bits, INF
    low, high = (point - reach).mid(), min((point + reach).mid(), bounds.end.lower)
    if not point < high:  # The guess has been rounded onto the end.
        point = ((low + high) / 2).mid()
    for _ in range(3 * bits):
        trend = bounds.at(bounds.curve.trend, point)
        sign = trend.sign() or bounds.trend_sign(point, point)
        if (trend.is_bounded() and not sign) or high - low < goal:
            break
        low, high = (point, high) if sign < 0 else (low, point)
        step = trend.ball() / bounds.at(bounds.curve.bend, point).ball()
        moved = (point - step).mid()
        if step.is_finite() and low <= moved <= high and 2 * abs(step) < before:
            point, before = moved, abs(step).mid()
            if before < goal:
                break
        else:
            point, before = ((low + high) / 2).mid(), INF
    return point


def basin(bounds: Bounds, root: Interval) -> Interval | None:
    """A wide box around `root` on which the trend rises, so that it holds no other minimum."""
    for bits in (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48):
        reach = 1 + arb(2) ** -bits
        low, high = (root.lower / reach).lower(), (root.upper * reach).upper()
        if high < bounds.end.lower and bounds.bend_sign(low, high) > 0:
            return Interval(low, high)
    return None
