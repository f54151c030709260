"""Intervals of the extended real line, with ends that ball arithmetic rounds outward.

A ball cannot say "at least 5", and a wide one reaches below zero. Two exact ends can do both.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import mpmath

from symrep.extras import require
from symrep.numerics.rigorous.enclosure import Enclosure

flint = require("flint", "certify")
arb, acb = flint.arb, flint.acb

INF, MINUS_INF, NOUGHT = arb.pos_inf(), arb.neg_inf(), arb(0)


def below(ball: Any) -> Any:
    """An exact number that no point of `ball` is below."""
    return ball.lower() if ball.is_finite() else INF if ball == INF else MINUS_INF


def above(ball: Any) -> Any:
    """An exact number that no point of `ball` is above."""
    return ball.upper() if ball.is_finite() else MINUS_INF if ball == MINUS_INF else INF


def _times(a: Any, b: Any) -> Any:
    """A product of ends. An infinite end is not reached, so zero times it is zero."""
    if a.is_finite() and b.is_finite():
        return a * b
    return NOUGHT if a.is_zero() or b.is_zero() else INF if (a > 0) == (b > 0) else MINUS_INF


@dataclass(frozen=True, slots=True, eq=False)
class Interval:
    """Every number from `lower` to `upper`, which are exact `flint.arb` values and may be infinite."""

    lower: Any
    upper: Any

    @staticmethod
    def of(value: Any) -> "Interval":
        """Around a ball, an int, a Fraction, or the binary value of a float or an mpf."""
        if isinstance(value, Fraction):
            value = flint.fmpq(value.numerator, value.denominator)
        ball = arb(value)
        return Interval(below(ball), above(ball))

    def ball(self) -> Any:
        """A `flint.arb` that holds the interval."""
        return self.lower.union(self.upper) if self.is_bounded() else arb.nan()

    def enclosure(self, digits: int = 30) -> Enclosure:
        """The same interval, to be shown with `digits` digits."""
        return Enclosure(_as_mpf(self.lower), _as_mpf(self.upper), digits)

    def padded(self, digits: int) -> "Interval":
        """Widened by a quarter of 10**-digits each way, so that it also holds its number rounded to two more digits."""
        margin = arb(10) ** -digits / 4
        return self * Interval(below(1 - margin), above(1 + margin)) if self.is_bounded() else self

    def is_bounded(self) -> bool:
        return bool(self.lower.is_finite() and self.upper.is_finite())

    def is_zero(self) -> bool:
        return bool(self.lower.is_zero() and self.upper.is_zero())

    def sign(self) -> int:
        """1 or -1 if every point has that sign, else 0."""
        return 1 if self.lower > 0 else -1 if self.upper < 0 else 0

    def width(self) -> Any:
        return NOUGHT if self.lower == self.upper else above(self.upper - self.lower)

    def is_within(self, bits: int) -> bool:
        """Whether the ends agree to `bits` bits."""
        if not self.is_bounded():
            return bool(self.lower == self.upper)
        return bool(self.width() * 2**bits <= abs(self).lower)

    def __or__(self, other: "Interval") -> "Interval":
        return Interval(min(self.lower, other.lower), max(self.upper, other.upper))

    def __and__(self, other: "Interval") -> "Interval":
        return Interval(max(self.lower, other.lower), min(self.upper, other.upper))

    def __neg__(self) -> "Interval":
        return Interval(below(-self.upper), above(-self.lower))

    def __abs__(self) -> "Interval":
        if self.lower >= 0:
            return self
        return -self if self.upper <= 0 else Interval(NOUGHT, (self | -self).upper)

    def __add__(self, other: "Interval") -> "Interval":
        return Interval(below(self.lower + other.lower), above(self.upper + other.upper))

    def __sub__(self, other: "Interval") -> "Interval":
        return Interval(below(self.lower - other.upper), above(self.upper - other.lower))

    def __mul__(self, other: "Interval") -> "Interval":
        if self.lower > 0 and other.lower > 0:
            return Interval(below(_times(self.lower, other.lower)), above(_times(self.upper, other.upper)))
        if any(z.lower == z.upper and not z.is_bounded() for z in (self, other)) and not self.sign() * other.sign():
            return WHOLE  # Infinity itself, times what may be zero.
        products = [_times(a, b) for a in (self.lower, self.upper) for b in (other.lower, other.upper)]
        return Interval(min(map(below, products)), max(map(above, products)))

    def __truediv__(self, other: "Interval") -> "Interval":
        return self * other.inverse()

    def inverse(self) -> "Interval":
        if self.lower < 0 < self.upper or self.is_zero():
            return WHOLE
        lower = MINUS_INF if self.upper.is_zero() else below(1 / self.upper) if self.upper.is_finite() else NOUGHT
        upper = INF if self.lower.is_zero() else above(1 / self.lower) if self.lower.is_finite() else NOUGHT
        return Interval(lower, upper)

    def __repr__(self) -> str:
        return f"Interval({self.lower.str(20, radius=False)}, {self.upper.str(20, radius=False)})"


def _as_mpf(end: Any) -> Any:
    if not end.is_finite():
        return mpmath.inf if end > 0 else -mpmath.inf
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(*map(int, end.man_exp())))


WHOLE, POSITIVE, UNIT = Interval(MINUS_INF, INF), Interval(NOUGHT, INF), Interval(NOUGHT, arb(1))
ZERO, ONE, INFINITY = Interval.of(0), Interval.of(1), Interval(INF, INF)
