"""An interval that is proved to hold a number."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any

import mpmath
import sympy
from mpmath import libmp

from symrep.numerics.quantity import Quantity, Value

_LARGEST_EXACT_EXPONENT = 40_000


def _quotient(value: Value) -> tuple[Any, int]:
    """An exact numerator and a positive denominator. A fraction could not hold the largest numbers that occur."""
    if hasattr(value, "_mpf_") and not isinstance(value, sympy.Basic):
        return mpmath.mp.make_mpf(value._mpf_), 1
    number = Quantity.of(value).expression()
    return (int(number.p), int(number.q)) if number.is_Rational else (float(number), 1)


def _decimal(end: Any, digits: int, *, up: bool) -> str:
    if not mpmath.isfinite(end):
        return str(float(end))
    negative, _, exponent, length = number = end._mpf_
    shift = 0
    if abs(exponent + length) > _LARGEST_EXACT_EXPONENT:  # A power of ten is taken out first, rounding outward.
        shift, bits = (exponent + length) * 301029995663981195213738894724493 // 10**33, 4 * digits + 64
        power = libmp.mpf_pow_int(libmp.ften, -shift, bits, "c" if up != bool(negative) else "f")
        number = libmp.mpf_mul(number, power)
    above, below = map(int, libmp.to_rational(number))
    decimal = Context(prec=digits, rounding=ROUND_CEILING if up else ROUND_FLOOR).divide(Decimal(above), Decimal(below))
    if not shift:
        return str(decimal).lower()
    mantissa, _, power_of_ten = f"{decimal:e}".partition("e")
    return f"{mantissa}e{int(power_of_ten) + shift:+}"


@dataclass(frozen=True)
class Enclosure:
    """`lower <= number <= upper`. The ends are exact `mpmath.mpf` values; `value in enclosure` is decided exactly."""

    lower: Any
    upper: Any
    digits: int = 30

    def __contains__(self, value: Value) -> bool:
        above, below = _quotient(value)
        lower, upper = (mpmath.fmul(end, below, exact=True) for end in (self.lower, self.upper))
        return bool(lower <= above <= upper)

    def __float__(self) -> float:
        return float(self.lower) / 2 + float(self.upper) / 2

    def decimals(self) -> tuple[str, str]:
        """The ends as decimals, rounded outward, with three digits more than were asked for."""
        return _decimal(self.lower, self.digits + 3, up=False), _decimal(self.upper, self.digits + 3, up=True)

    def __repr__(self) -> str:
        return f"[{', '.join(self.decimals())}]"
