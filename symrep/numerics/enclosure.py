"""An interval that is proved to hold a number."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import Any

import mpmath

from symrep.numerics.quantity import Quantity, Value


def _exactly(value: Value) -> Any:
    if not hasattr(value, "_mpf_"):
        number = Quantity.of(value).expression()
        return Fraction(int(number.p), int(number.q)) if number.is_Rational else float(number)
    return Fraction(*map(int, mpmath.libmp.to_rational(value._mpf_))) if mpmath.isfinite(value) else float(value)


@dataclass(frozen=True)
class Enclosure:
    """`lower <= number <= upper`. The ends are exact `mpmath.mpf` values; `value in enclosure` is decided exactly."""

    lower: Any
    upper: Any
    digits: int = 30

    def __contains__(self, value: Value) -> bool:
        return bool(_exactly(self.lower) <= _exactly(value) <= _exactly(self.upper))

    def __float__(self) -> float:
        return float(self.lower) / 2 + float(self.upper) / 2

    def decimals(self) -> tuple[str, str]:
        """The ends as decimals, rounded outward, with three digits more than were asked for."""

        def rounded(end: Any, rounding: str) -> str:
            exact = _exactly(end)
            if isinstance(exact, float):
                return str(exact)
            context = Context(prec=self.digits + 3, rounding=rounding)
            return str(context.divide(Decimal(exact.numerator), Decimal(exact.denominator))).lower()

        return rounded(self.lower, ROUND_FLOOR), rounded(self.upper, ROUND_CEILING)

    def __repr__(self) -> str:
        return f"[{', '.join(self.decimals())}]"
