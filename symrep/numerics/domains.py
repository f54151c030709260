"""The values that a parameter may take, declared as data."""

import math
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np
from sympy import Expr

from symrep.errors import InputError, shown
from symrep.numerics.arithmetic.digits import MOST_DIGITS
from symrep.numerics.quantity import Quantity, Value


@dataclass(frozen=True)
class Domain:
    """An interval, or the `whole` numbers in it; `rule` completes the sentence "it must be ..."."""

    rule: str
    low: float = -math.inf
    high: float = math.inf
    includes_low: bool = False
    includes_high: bool = False
    whole: bool = False

    def read(self, value: Value, name: str) -> Quantity:
        """`value` as a quantity, or an error that names the argument, the value and the rule.

        >>> POSITIVE.read([2, -1], "scale")
        Traceback (most recent call last):
        symrep.errors.InputError: scale[1] is -1; it must be positive and finite
        """
        quantity = Quantity.of(value, name)
        if quantity.doubles is None:
            if self._excludes(quantity.exact):
                raise self._refusal(value, name)
            return quantity
        # A long decimal can round onto an end of the interval, so its exact value decides.
        exactly = quantity.exact is not None and not hasattr(quantity.exact, "free_symbols")
        inside = self._holds(quantity.exact if exactly else quantity.doubles)
        if self.whole:
            inside = inside & _is_whole(quantity)
        if not quantity.shape:
            if not inside:
                raise self._refusal(value, name)
        elif not inside.all():
            index = tuple(np.argwhere(~inside)[0])
            place = ", ".join(map(str, index))
            raise self._refusal(quantity[index].plain(), f"{name}[{place}]")
        return quantity

    def one_number(self, value: Value, name: str) -> float:
        """`value` as a double, or an error if it is an array, a symbol or outside the domain."""
        doubles = self.read(value, name).doubles
        if doubles is None or doubles.ndim:
            raise InputError(f"{name} is {shown(value)}; it must be one number")
        return float(doubles)

    def numbers(self, value: Value, name: str) -> Quantity:
        """As `read`, but a symbol is refused too."""
        quantity = self.read(value, name)
        if quantity.doubles is None:
            raise self._refusal(value, name)
        return quantity

    def _refusal(self, value: Value, name: str) -> InputError:
        return InputError(f"{name} is {shown(value)}; it must be {self.rule}")

    def _holds(self, number: Any) -> Any:
        above = number >= self.low if self.includes_low else number > self.low
        return above & (number <= self.high if self.includes_high else number < self.high)

    def _excludes(self, expression: Any) -> bool:
        """Whether a symbolic value is known to lie outside."""
        if self.whole and expression.is_integer is False:
            return True
        ends = ((self.low, 1, self.includes_low), (self.high, -1, self.includes_high))
        margins = [(side * (expression - int(end)), closed) for end, side, closed in ends if math.isfinite(end)]
        return any(margin.is_negative if closed else margin.is_nonpositive for margin, closed in margins)


def _is_whole(quantity: Quantity) -> Any:
    """Entry by entry, whether there is no fractional part, however small. Infinity has none."""
    whole = np.floor(quantity.doubles) == quantity.doubles
    if quantity.exact is None:
        return whole
    return whole & np.vectorize(_may_be_whole, otypes=[bool])(np.asarray(quantity.exact, object))


def _may_be_whole(exact: Any) -> bool:
    if isinstance(exact, Expr):
        return exact.is_integer is not False
    return not isinstance(exact, Fraction) or exact.denominator == 1


def whole_numbers(least: int = 0, most: float = math.inf) -> Domain:
    """The whole numbers from `least` to `most`.

    >>> whole_numbers(1, 10).read([2, "3.00000000000000000001"], "n")
    Traceback (most recent call last):
    symrep.errors.InputError: n[1] is ...; it must be a whole number from 1 to 10
    """
    is_bounded = most < math.inf
    limit = f" to {most:.15g}".replace("e+", "e") if is_bounded else ""
    return Domain(f"a whole number from {least}{limit}", least, most, True, is_bounded, whole=True)


def whole_number(value: object, name: str, least: int = 0, most: float = math.inf) -> int:
    """A setting such as a number of runs, which must be given as an integer."""
    domain = whole_numbers(least, most)
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, Integral) or not domain._holds(int(value)):
        raise domain._refusal(value, name)
    return int(value)


def check_digits(digits: object) -> int:
    """`digits` as an int, or an error."""
    return whole_number(digits, "digits", 1, MOST_DIGITS)


def random_generator(seed: Any) -> np.random.Generator:
    """The generator for a `seed`, which may be None or a generator already."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed is {shown(seed)}; it must be a whole number from 0, or a NumPy Generator") from None


REAL = Domain("finite")
POSITIVE = Domain("positive and finite", low=0)
NONNEGATIVE = Domain("zero or more, and finite", low=0, includes_low=True)
PROBABILITY = Domain("between 0 and 1", low=0, high=1, includes_low=True, includes_high=True)
