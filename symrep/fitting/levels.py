"""Confidence levels."""

from statistics import NormalDist

from symrep.errors import InputError, shown
from symrep.numerics.domains import Domain
from symrep.numerics.quantity import Value

_LEVEL = Domain("between 0 and 1, such as 0.95 for 95 %", low=0, high=1)


def one_number(value: Value, name: str, domain: Domain) -> float:
    """`value` as a float, where neither an array nor a symbol will do."""
    quantity = domain.read(value, name)
    if quantity.doubles is None or quantity.shape:
        raise InputError(f"{name} is {shown(value)}; it must be one number")
    return float(quantity.doubles)


def read_level(level: Value) -> float:
    """A confidence level."""
    return one_number(level, "level", _LEVEL)


def read_probability(probability: Value) -> float:
    """The share of units that a quantile is for."""
    return one_number(probability, "quantile", Domain("between 0 and 1, such as 0.1 for B10", low=0, high=1))


def standard_errors_for(level: Value) -> float:
    """How many standard errors an interval at this level reaches on each side."""
    return -NormalDist().inv_cdf(max((1 - read_level(level)) / 2, 1e-300))
