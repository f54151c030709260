"""The values that a parameter may take, declared as data."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from symrep.errors import InputError, shown
from symrep.numerics.quantity import Quantity, Value


@dataclass(frozen=True)
class Domain:
    """An interval; `rule` completes the sentence "it must be ..."."""

    rule: str
    low: float = -math.inf
    high: float = math.inf
    includes_low: bool = False
    includes_high: bool = False

    def read(self, value: Value, name: str) -> Quantity:
        """`value` as a quantity, or an error that names the argument, the value and the rule.

        >>> POSITIVE.read([2, -1], "scale")
        Traceback (most recent call last):
        symrep.errors.InputError: scale[1] is -1; it must be positive and finite
        """
        quantity = Quantity.of(value, name)
        if quantity.doubles is None:
            if self._excludes(quantity.exact):
                raise InputError(f"{name} is {shown(value)}; it must be {self.rule}")
            return quantity
        # A long decimal can round onto an end of the interval, so its exact value decides.
        exactly = quantity.exact is not None and not hasattr(quantity.exact, "free_symbols")
        inside = self._holds(quantity.exact if exactly else quantity.doubles)
        if not quantity.shape:
            if not inside:
                raise InputError(f"{name} is {shown(value)}; it must be {self.rule}")
        elif not inside.all():
            index = tuple(np.argwhere(~inside)[0])
            place = ", ".join(map(str, index))
            raise InputError(f"{name}[{place}] is {shown(quantity[index].plain())}; it must be {self.rule}")
        return quantity

    def _holds(self, number: Any) -> Any:
        above = number >= self.low if self.includes_low else number > self.low
        return above & (number <= self.high if self.includes_high else number < self.high)

    def _excludes(self, expression: Any) -> bool:
        """Whether a symbolic value is known to lie outside."""
        ends = ((self.low, 1, self.includes_low), (self.high, -1, self.includes_high))
        margins = [(side * (expression - int(end)), closed) for end, side, closed in ends if math.isfinite(end)]
        return any(margin.is_negative if closed else margin.is_nonpositive for margin, closed in margins)


REAL = Domain("finite")
POSITIVE = Domain("positive and finite", low=0)
NONNEGATIVE = Domain("zero or more, and finite", low=0, includes_low=True)
PROBABILITY = Domain("between 0 and 1", low=0, high=1, includes_low=True, includes_high=True)
