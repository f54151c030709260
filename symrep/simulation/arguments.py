"""The single numbers that a simulation takes."""

from numbers import Integral

from symrep.errors import InputError, shown
from symrep.numerics.domains import Domain
from symrep.numerics.quantity import Value


def one_number(value: Value, name: str, domain: Domain) -> float:
    """`value` as a double, or an error if it is an array, a symbol or outside `domain`."""
    doubles = domain.read(value, name).doubles
    if doubles is None or doubles.ndim:
        raise InputError(f"{name} is {shown(value)}; it must be one number")
    return float(doubles)


def whole_number(value: object, name: str, least: int, most: int | None = None) -> int:
    """`value` as an int, or an error if it is no whole number within the limits."""
    number = int(value) if isinstance(value, Integral) and not isinstance(value, bool) else None
    if number is not None and least <= number and (most is None or number <= most):
        return number
    limit = "" if most is None else f" to {most}"
    raise InputError(f"{name} is {shown(value)}; it must be a whole number from {least}{limit}")
