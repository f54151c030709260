"""Columns of numbers and statuses from whatever holds them, without importing pandas or Polars."""

import math
import re
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from numbers import Rational
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symrep.data.vocabulary import status_of
from symrep.errors import InputError, shown

Floats = NDArray[np.float64]

MAX_NUMBER_LENGTH = 2000
MAX_GENERATED = 50_000_000
DECIMAL = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?")


class BadObservation(InputError):
    """One value breaks a rule; a file reader restates it with the row and the column."""

    def __init__(self, argument: str, position: int, value: object, rule: str) -> None:
        super().__init__(argument, position, value, rule)
        self.argument, self.position, self.value, self.rule = argument, position, value, rule

    def __str__(self) -> str:
        return f"{self.argument}[{self.position}] is {shown(self.value)}: {self.rule}"


class Numbers(NamedTuple):
    """Doubles, and by position the exact values that differ from their double's shortest decimal."""

    values: Floats
    typed: dict[int, Fraction]


def exact(value: float) -> Fraction:
    """The shortest decimal that rounds to `value`."""
    return Fraction(Decimal(repr(value)))


def difference(end: Floats, start: Floats) -> Floats:
    """`end - start` for numbers that were typed: 15390.3 less 14600.1 is 790.2, without the noise of their rounding."""
    with np.errstate(all="ignore"):
        plain = end - start
        scale = 10.0 ** (13 - np.floor(np.log10(np.maximum(abs(end), abs(start)))))
        usable = (start != 0) & (scale >= 1) & (scale <= 1e22)  # These powers of ten are exact.
        return np.where(usable, np.rint(plain * scale) / scale, plain)


def numbers(column: Any, name: str) -> Numbers:
    """A private copy of `column` as doubles."""
    if isinstance(column, Numbers):
        return column
    items = _items(column, name)
    if isinstance(items, np.ndarray):
        if items.dtype.kind == "f" and items.dtype.itemsize < 8:  # A float32 0.1 was typed as 0.1.
            distinct, where = np.unique(items, return_inverse=True)
            return Numbers(distinct.astype(str).astype(np.float64)[where], {})
        if items.dtype == np.float64 or (items.dtype.kind in "iu" and items.max(initial=0) <= 2**53):
            return Numbers(np.array(items, dtype=np.float64), {})
        items = list(items)
    if all(isinstance(item, float) or (type(item) is int and abs(item) <= 2**53) for item in items):
        return Numbers(np.array(items, dtype=np.float64), {})
    values, typed = np.empty(len(items)), {}
    for position, item in enumerate(items):
        value = _number(item, name, position)
        try:
            values[position] = double = float(value)
        except OverflowError:
            double = math.inf
        if isinstance(value, Fraction):
            if math.isinf(double) or (value and not double):
                raise BadObservation(name, position, item, "it lies beyond the range of double precision")
            if value != exact(double):
                typed[position] = value
    return Numbers(values, typed)


def statuses(column: Any, name: str) -> NDArray[np.bool_]:
    """A private copy of `column` as booleans, true for a failure."""
    items = _items(column, name)
    if isinstance(items, np.ndarray) and items.dtype.kind in "biuf":
        flags = items.astype(bool)
        if items.dtype.kind == "b" or np.array_equal(flags, items):
            return flags
    elif set(map(type, items)) <= {bool, int} and set(items) <= {0, 1}:
        return np.array(items, dtype=bool)
    flags = np.empty(len(items), dtype=bool)
    for position, item in enumerate(items):
        flag = None
        if isinstance(item, str):
            flag = status_of(item)
        elif isinstance(item, int | float | np.bool_ | np.number | Rational) and item in (0, 1):
            flag = bool(item)
        if flag is None:
            rule = "a status must be 1, True or 'failed' for a failure, and 0, False or 'censored' for a survivor"
            raise BadObservation(name, position, item, rule)
        flags[position] = flag
    return flags


def labels(column: Any, name: str) -> NDArray[np.intp]:
    """A number for each different label in `column`, from 0 in the order of their first appearance."""
    items, codes = _items(column, name), dict[str, int]()
    return np.array([codes.setdefault(str(item), len(codes)) for item in items], dtype=np.intp)


def _items(column: Any, name: str) -> NDArray[Any] | list[Any]:
    if hasattr(column, "columns") and hasattr(column, "shape"):
        raise InputError(f"{name} is a whole table: give single columns, as in LifetimeData(table['time'])")
    if hasattr(column, "__array__"):
        array = np.asarray(column)
        if array.ndim != 1:
            raise InputError(f"{name} has the shape {array.shape}: it must be one column of values")
        if array.dtype.kind in "mM":
            raise InputError(f"{name} holds dates or durations: give ages as numbers, in a unit of your choice")
        if array.dtype.kind == "V":
            raise InputError(f"{name} holds records: give single columns, as in LifetimeData(table['time'])")
        if np.ma.is_masked(column) if isinstance(column, np.ndarray) else False:
            raise BadObservation(name, int(np.argmax(column.mask)), np.ma.masked, "no value may be masked")
        return array
    if isinstance(column, str | bytes | bytearray | Mapping | Set) or not isinstance(column, Iterable):
        raise InputError(f"{name} is {shown(column)}: it must be a list, an array or a column of values")
    items = list(islice(column, MAX_GENERATED + 1))
    if len(items) > MAX_GENERATED:
        raise InputError(f"{name} has more than {MAX_GENERATED:,} values: give so many as an array")
    return items


def _number(item: Any, name: str, position: int) -> float | Fraction:
    if isinstance(item, float):
        return float(item)
    if isinstance(item, Rational) and not isinstance(item, bool | np.timedelta64):
        return Fraction(int(item.numerator), int(item.denominator))
    # SymPy's and mpmath's floats carry `_mpf_`, and print the digits that they hold.
    if isinstance(item, str | Decimal | np.floating) or hasattr(item, "_mpf_"):
        text = str(item).strip()
        if len(text) <= MAX_NUMBER_LENGTH and DECIMAL.fullmatch(text):
            return Fraction(Decimal(text))
    hint = "; statuses go in 'failed'" if isinstance(item, bool | np.bool_) else ""
    raise BadObservation(name, position, item, f"it must be a number, such as 17.88, and none may be missing{hint}")
