"""Boxes around one local minimum: a narrow one that holds it, and a wide one that holds no other."""

from typing import Any

from symrep.numerics.arithmetic.digits import digit_arithmetic
from symrep.numerics.arithmetic.root import root_between
from symrep.numerics.rigorous.curve import Bounds
from symrep.numerics.rigorous.intervals import Interval, arb

_GUESS_BITS = 24


def box_about(point: Any, bits: int) -> Interval:
    """A box that is narrow to `bits` bits."""
    radius = point * arb(2) ** -(bits + 1)
    return Interval((point - radius).lower(), (point + radius).upper())


def upward_crossing(bounds: Bounds, guess: Any, bits: int) -> Interval | None:
    """A box near `guess`, narrow to `bits` bits, with the trend negative at its lower end and positive at its upper."""
    box = box_about(_polished(bounds, guess, bits + 2), bits)
    low, high = box.lower, box.upper
    signs = [bounds.trend_sign(end, end) for end in (low, high)]
    is_turn = high < bounds.end.lower and signs == [-1, 1] and bounds.avoids(bounds.curve.breaks, low, high)
    return box if is_turn else None


def _polished(bounds: Bounds, guess: Any, bits: int) -> Any:
    """The root near `guess`, from the middles of balls. The result is not yet a proof."""
    mp = digit_arithmetic(bits, 32).mp

    def middle(value: Interval) -> Any:
        return mp.mpf(Interval.of(value.ball().mid()).enclosure().lower) if value.is_bounded() else mp.nan

    def miss(point: Any) -> tuple[Any, Any]:
        exact = arb(point).mid()
        trend = bounds.at(bounds.curve.trend, exact)
        if not trend.sign() and (sign := bounds.trend_sign(exact, exact)):
            return mp.mpf(sign), None
        bend = bounds.at(bounds.curve.bend, exact)
        return middle(trend), middle(bend) * point if bend.is_bounded() else None

    point, end = middle(Interval.of(guess)), mp.mpf(bounds.end.enclosure().lower)
    low, high = point - mp.ldexp(point, -_GUESS_BITS), min(point + mp.ldexp(point, -_GUESS_BITS), end)
    root = root_between(mp, miss, low, point if point < high else (low + high) / 2, high, bits + 4, trusted=True)
    return guess if mp.isnan(root) else arb(root).mid()


def basin(bounds: Bounds, root: Interval) -> Interval | None:
    """A wide box around `root` on which the trend rises, so that it holds no other minimum."""
    for bits in (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48):
        reach = 1 + arb(2) ** -bits
        low, high = (root.lower / reach).lower(), (root.upper * reach).upper()
        if high < bounds.end.lower and bounds.bend(low, high).sign() > 0:
            return Interval(low, high)
    return None
