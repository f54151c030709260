"""An argument as the user gave it: a number, an array or an expression, known both as doubles and exactly."""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Rational
from typing import Any

import numpy as np
import sympy
from sympy import Basic, Expr

from symrep.errors import InputError, shown
from symrep.numerics.arithmetic.digits import DOUBLE_DIGITS, Digits, confirmed
from symrep.numerics.arithmetic.doubles import nearest_double
from symrep.numerics.arithmetic.tracked import ROUNDOFF, Tracked
from symrep.numerics.compile.program import Program, exact_fraction
from symrep.numerics.twins import textbook

Value = Any
"""A number, a decimal string, a `Fraction`, an array of these, or a SymPy expression."""

_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,4})?|[+-]?\d+/0*[1-9]\d*", re.ASCII)
_LONGEST_TEXT = 20_000
_KINDS = "it must be a number, a decimal string, a Fraction, an array of these, or a SymPy expression"
_ZERO = np.float64(0)


class Quantity:
    """`doubles` is None for an expression with free symbols. `exact` is None where the doubles say it all."""

    __slots__ = ("doubles", "exact")

    def __init__(self, doubles: Any, exact: Any = None) -> None:
        self.doubles, self.exact = doubles, exact

    @staticmethod
    def of(value: Value, name: str = "the value") -> "Quantity":
        """Read `value`; a float means the decimal that was typed. Arrays are copied."""
        kind = type(value)
        if (kind is float and value == value) or (kind is int and abs(value) < 2**53):
            return Quantity(np.float64(value))
        if kind is Quantity:
            return value  # type: ignore[no-any-return]
        if isinstance(value, list | tuple | range) or (hasattr(value, "__array__") and np.ndim(value)):
            return _array(value, name)
        return _scalar(value[()] if kind is np.ndarray else value, name)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the array; () for one number or an expression."""
        return () if self.doubles is None else tuple(self.doubles.shape)

    def __getitem__(self, index: Any) -> "Quantity":
        """Entries of an array; one number stands for all of them."""
        if not self.doubles.ndim:
            return self
        return Quantity(self.doubles[index], None if self.exact is None else self.exact[index])

    def flattened(self, shape: tuple[int, ...]) -> "Quantity":
        """An array broadcast to `shape`, in one dimension; one number stays as it is."""
        if not self.doubles.ndim:
            return self
        exact = None if self.exact is None else np.broadcast_to(self.exact, shape).reshape(-1)
        return Quantity(np.broadcast_to(self.doubles, shape).reshape(-1), exact)

    def tracked(self) -> Tracked:
        """The doubles with their rounding error, which is none for a whole number."""
        doubles = self.doubles
        if not doubles.ndim:
            whole = self.exact is None and (abs(doubles) == math.inf or (doubles.is_integer() and abs(doubles) < 1e15))
            return Tracked(doubles, _ZERO if whole else ROUNDOFF * abs(doubles) + 5e-324)
        size = abs(doubles)
        if self.exact is not None:
            return Tracked(doubles, ROUNDOFF * size + 5e-324)
        return Tracked(doubles, ROUNDOFF * size * ((np.rint(doubles) != doubles) | (size > 1e15)))

    def _exactly(self) -> Any:
        """One number as a Fraction, an infinite float or a SymPy constant."""
        if self.exact is not None:
            return self.exact
        double = float(self.doubles)
        return _as_typed(double) if math.isfinite(double) else double

    def in_digits(self, arithmetic: Digits) -> Any:
        """One number, at the precision of `arithmetic`."""
        exact = self._exactly()
        if isinstance(exact, Expr):
            return arithmetic.bind(Program([exact], ()))()[0]
        return arithmetic.constant(exact) if isinstance(exact, Fraction) else arithmetic.mp.mpf(exact)

    def expression(self) -> Expr:
        """One number, exactly, or the expression."""
        if self.shape:
            raise InputError("a formula needs single numbers or symbols as parameters, but one of them is an array")
        exact = self._exactly()
        if isinstance(exact, Fraction):
            return sympy.Rational(exact.numerator, exact.denominator)
        return exact if isinstance(exact, Expr) else sympy.oo if exact > 0 else -sympy.oo

    def plain(self) -> Value:
        """The value in its simplest faithful type: an int, a float, an array, a Fraction or an expression."""
        if self.shape:
            return (self.doubles if self.exact is None else self.exact).copy()
        if self.exact is not None:
            return self.exact
        double = float(self.doubles)
        return int(double) if double.is_integer() and abs(double) < 1e15 else double


@lru_cache(maxsize=256)
def _as_typed(double: float) -> Fraction:
    return Fraction(repr(double))


def input_bits(quantities: Iterable[Quantity]) -> int:
    """The precision that holds every digit of these single numbers."""
    fractions = [quantity.exact for quantity in quantities if isinstance(quantity.exact, Fraction)]
    return max((min(f.numerator.bit_length(), f.denominator.bit_length()) for f in fractions), default=0)


def common_shape(quantities: Sequence[Quantity], names: Iterable[object]) -> tuple[int, ...]:
    """The shape that the quantities broadcast to."""
    shapes = [quantity.shape for quantity in quantities]
    try:
        return np.broadcast_shapes(*shapes) if any(shapes) else ()
    except ValueError:
        listed = ", ".join(f"{name} has shape {shape}" for name, shape in zip(names, shapes, strict=True) if shape)
        raise InputError(f"the arrays do not broadcast together: {listed}") from None


def random_variables(expression: Basic) -> list[Any]:
    """The sympy.stats variables in `expression`. That package is slow to load, so they are known by their `pspace`."""
    return [symbol for symbol in expression.free_symbols if hasattr(symbol, "pspace")]


def refuse_random(expression: Basic, name: str) -> None:
    """A random variable would pass for a symbol, and so be taken for a constant."""
    if found := random_variables(expression):
        raise InputError(
            f"{name} holds the random variable {shown(found[0])}; it must be a number or an ordinary symbol"
        )


def _no_clock_time(value: Value, name: str, is_duration: bool) -> InputError:
    if is_duration:
        advice = "a timedelta; divide it by your unit of time first, such as numpy.timedelta64(1, 'h')"
    else:
        advice = "a date or a time of day; give the time since a start, as a number in your unit of time"
    return InputError(f"{name} is {shown(value)}, {advice}")


def _scalar(value: Value, name: str) -> Quantity:
    if isinstance(value, timedelta | np.timedelta64 | date | time | np.datetime64):
        raise _no_clock_time(value, name, isinstance(value, timedelta | np.timedelta64))
    if isinstance(value, Expr) and not value.is_Number:
        return _symbolic(value, name)
    exact = _exact_number(value)
    if exact is None:
        raise InputError(f"{name} is {shown(value)}; {_KINDS}")
    if isinstance(exact, float):
        return Quantity(np.float64(exact))
    double = nearest_double(exact)
    if exact and not 0 < abs(double) < math.inf:
        raise InputError(f"{name} is {shown(value)}; its size must lie within the range of doubles, 1e-308 to 1e308")
    return Quantity(double, None if Fraction(repr(float(double))) == exact else exact)


def _exact_number(value: Value) -> Fraction | float | None:
    if isinstance(value, bool | np.bool_):
        return None
    if isinstance(value, float):
        return None if math.isnan(value) else float(value)
    if isinstance(value, Expr):
        return exact_fraction(value) if value.is_finite else None if value is sympy.nan else float(value)
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        if not mantissa or abs(exponent) > 100_000:
            return None if mantissa or value != value else float(value)
        return Fraction((-1) ** sign * int(mantissa)) * Fraction(2) ** int(exponent)
    if isinstance(value, str | Decimal | np.floating):
        text = str(value).strip()
        if text.lower().lstrip("+-") in ("inf", "infinity") and text.count("-") + text.count("+") < 2:
            return float(text)
        if len(text) <= _LONGEST_TEXT and _DECIMAL.fullmatch(text):
            above, _, below = text.partition("/")  # Through Decimal, which has no limit on the digits of an integer.
            return Fraction(Decimal(above)) / Fraction(Decimal(below or "1"))
    return None


def _symbolic(value: Expr, name: str) -> Quantity:
    refuse_random(value, name)
    value = textbook(value)
    if value.is_extended_real is False or value.has(sympy.nan, sympy.zoo):
        raise InputError(f"{name} is {shown(value)}; it must be real")
    if value.free_symbols:
        return Quantity(None, value)
    program = Program([value], ())
    (number,) = confirmed(lambda arithmetic: arithmetic.bind(program)(), DOUBLE_DIGITS, what=name)
    return Quantity(np.float64(float(number)), value)


def _array(value: Value, name: str) -> Quantity:
    if np.ma.is_masked(value):
        raise InputError(f"{name} has masked entries; fill or remove them first")
    try:
        array = np.array(value)
    except ValueError:
        raise InputError(f"{name} is {shown(value)}; its rows must all have the same length") from None
    kind = array.dtype.kind
    if kind in "mM":
        raise _no_clock_time(array, name, kind == "m")
    if array.dtype == np.float64 or (kind in "iu" and not np.any(abs(array) >= 2**53)):
        doubles = array.astype(float, copy=False)
        if np.isnan(doubles).any():
            place = ", ".join(map(str, np.argwhere(np.isnan(doubles))[0]))
            raise InputError(f"{name}[{place}] is nan; it must be a number")
        return Quantity(doubles)
    doubles, exact = np.empty(array.shape), np.empty(array.shape, object)
    for index in np.ndindex(array.shape):
        label = f"{name}[{', '.join(map(str, index))}]"
        entry = _scalar(array[index], label)
        if entry.doubles is None:
            raise InputError(f"{label} is {shown(entry.exact)}; the entries of an array must be numbers")
        doubles[index], exact[index] = entry.doubles, entry._exactly()
    return Quantity(doubles, exact)
