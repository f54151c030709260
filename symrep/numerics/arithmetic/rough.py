"""Many-digit numbers that know how many of their bits are lost.

Two precisions can agree on a wrong value: 1 - (1 - exp(-1000)) is 0 in both. So each number counts its loss, in whole
bits. Like the estimate of tracked doubles, the count is first-order and not rigorous.

Balls would do this job, but python-flint is an extra and digits must work without it. mpmath's own intervals lack the
incomplete gamma and error functions, and compute every value twice.
"""

import math
from typing import Any

from mpmath.libmp import finf, fnan, fzero, mpf_add, mpf_div, mpf_mul, mpf_neg

NOISE: Any = math.inf
"""The loss of a number whose very sign is unknown. Its value is then a bound on its size."""

_MARGIN = 6  # A sum that keeps fewer bits than this is noise.


class Rough:
    """`raw`, an mpmath tuple of `prec` bits, whose logarithm is off by about 2**(lost - prec).

    A loss beyond `prec` leaves the sign and the order of magnitude, as in exp(-1e100). A zero or an infinity with a
    loss stands for an underflow or an overflow, and a NaN with one for a value that more bits may give. `depth` says
    how many bits below the value its finest ingredient lies, which tells terms that cancel exactly from terms whose
    difference was rounded away.
    """

    __slots__ = ("depth", "lost", "prec", "raw")

    def __init__(self, raw: Any, prec: int, lost: Any = 0, depth: int = 0) -> None:
        self.raw, self.prec, self.lost, self.depth = raw, prec, lost, depth

    @staticmethod
    def noise(size: int, prec: int, depth: int) -> "Rough":
        """Anything between -2**size and 2**size."""
        return Rough((0, 1, size - 1, 1), prec, NOISE, depth)

    @property
    def size(self) -> int:
        """The binary order of magnitude of a finite value that is not zero."""
        size: int = self.raw[2] + self.raw[3]
        return size

    @property
    def spread(self) -> int:
        """By how many binary orders the true value may exceed this one."""
        return 0 if self.lost is NOISE or self.lost < self.prec - _MARGIN else 1 << max(self.lost - self.prec + 1, 0)

    @property
    def is_vague(self) -> bool:
        """Whether not even the first bits are known."""
        return bool(self.lost >= self.prec - _MARGIN)

    def is_zero(self, bits: int = 8) -> bool:
        """Whether it is zero, or what is left of terms whose every ingredient stood `bits` above the rounding."""
        return self.depth < -bits if self.lost is NOISE else self.raw == fzero and not self.lost

    def sign(self) -> float:
        """1, 0 or -1; NaN where rounding hides it."""
        if self.is_zero():
            return 0.0
        if self.lost is NOISE or self.raw in (fnan, fzero):
            return math.nan
        return -1.0 if self.raw[0] else 1.0

    def __neg__(self) -> "Rough":
        return self if self.lost is NOISE else Rough(mpf_neg(self.raw), self.prec, self.lost, self.depth)

    def __mul__(self, other: "Rough") -> "Rough":
        (sign, mantissa, exponent, _), (other_sign, factor, shift, _), prec = self.raw, other.raw, self.prec
        if not (mantissa := mantissa * factor):
            return self._scaled(mpf_mul(self.raw, other.raw, prec, "n"), other)
        if (excess := mantissa.bit_length() - prec) > 0:  # Rounded here, as this is the commonest step of all.
            mantissa = ((mantissa >> (excess - 1)) + 1) >> 1
            zeros = (mantissa & -mantissa).bit_length() - 1
            mantissa, exponent = mantissa >> zeros, exponent + excess + zeros
        return self._scaled((sign ^ other_sign, mantissa, exponent + shift, mantissa.bit_length()), other)

    def __truediv__(self, other: "Rough") -> "Rough":
        if other.lost is NOISE:
            return Rough(fnan, self.prec, 1)
        if other.raw == fzero:
            return self * Rough(finf, self.prec, other.lost)
        return self._scaled(mpf_div(self.raw, other.raw, self.prec, "n"), other)

    def _scaled(self, raw: Any, other: "Rough") -> "Rough":
        """A product or quotient: the errors of the logarithms add."""
        if not raw[1]:
            if raw != fzero and NOISE in (self.lost, other.lost):
                return Rough(fnan, self.prec, 1)
            return Rough(raw, self.prec, min(z.lost for z in (self, other) if not z.raw[1]))
        lost = self.lost if self.lost > other.lost else other.lost
        if lost is NOISE:
            depth = min(z.depth for z in (self, other) if z.lost is NOISE)
            return Rough.noise(raw[2] + raw[3] + self.spread + other.spread, self.prec, depth)
        return Rough(raw, self.prec, lost, self.depth if self.depth > other.depth else other.depth)

    def __add__(self, other: "Rough") -> "Rough":
        """A sum of inputs, which is zero if it comes to zero."""
        return Rough(fzero, self.prec) if self._cancels(other) else add(self, other)

    def __sub__(self, other: "Rough") -> "Rough":
        return self + -other

    def _cancels(self, other: "Rough") -> bool:
        return bool(self.raw[1] and not (self.lost or other.lost) and self.raw == mpf_neg(other.raw))


def add(a: Rough, b: Rough) -> Rough:
    """The sum. It loses as many bits as it is smaller than its terms."""
    prec, first, second = a.prec, a.raw, b.raw
    raw = mpf_add(first, second, prec, "n")
    if not (first[1] and second[1]):
        return _with_zero_or_infinity(raw, a, b)
    size_a, size_b = first[2] + first[3], second[2] + second[3]
    finest = min(size_a - a.depth, size_b - b.depth)
    if max(a.lost, b.lost) >= prec - _MARGIN:
        return _vague_sum(raw, a, b, finest)
    error, size = max(size_a + a.lost, size_b + b.lost), raw[2] + raw[3]
    if raw[1] and error - size < prec - _MARGIN:
        return Rough(raw, prec, max(error - size, 0), size - finest)
    size = error - prec + _MARGIN + 1
    return Rough.noise(size, prec, size - finest)


def subtract(a: Rough, b: Rough) -> Rough:
    return add(a, -b)


def _with_zero_or_infinity(raw: Any, a: Rough, b: Rough) -> Rough:
    if not raw[1]:
        return Rough(raw, a.prec, max(z.lost for z in (a, b) if not z.raw[1]))
    term, zero = (a, b) if a.raw[1] else (b, a)
    return Rough(term.raw, a.prec, term.lost, 2 * a.prec) if zero.lost else term


def _vague_sum(raw: Any, a: Rough, b: Rough, finest: int) -> Rough:
    prec = a.prec
    for large, small in ((a, b), (b, a)):
        gap = (large.size - large.spread) - (small.size + small.spread)
        if large.lost is not NOISE and gap > _MARGIN:
            own = prec - gap if small.is_vague else small.lost - gap
            return Rough(raw, prec, max(large.lost, own), large.size - finest)
    if NOISE not in (a.lost, b.lost) and a.raw[0] == b.raw[0]:
        return Rough(raw, prec, max(a.lost, b.lost), 2 * prec)
    size = max(a.size + a.spread, b.size + b.spread) + 1
    return Rough.noise(size, prec, size - finest)


def less(a: Rough, b: Rough) -> float:
    """1.0 or 0.0; NaN where rounding hides which. Numbers that differ only by rounding count as equal."""
    if not (a.raw[1] or b.raw[1]) and a.raw == b.raw != fnan and not (a.lost or b.lost):
        return 0.0
    sign = subtract(b, a).sign()
    return sign if math.isnan(sign) else float(sign > 0)


def larger(a: Rough, b: Rough) -> Rough:
    """The larger of the two; if they cannot be told apart, either, with their difference as its error."""
    if a.raw == b.raw and not a.raw[1]:
        return a
    gap = subtract(a, b)
    if gap.raw == fnan:
        return gap
    return add(a, gap) if gap.lost is NOISE else b if gap.raw[0] else a
