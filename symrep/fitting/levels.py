"""Confidence levels."""

from statistics import NormalDist

from symrep.numerics.domains import Domain
from symrep.numerics.quantity import Value

_LEVEL = Domain("between 0 and 1, such as 0.95 for 95 %", low=0, high=1)


def read_level(level: Value) -> float:
    """A confidence level."""
    return _LEVEL.one_number(level, "level")


def read_probability(probability: Value) -> float:
    """The share of units that a quantile is for."""
    return Domain("between 0 and 1, such as 0.1 for B10", low=0, high=1).one_number(probability, "quantile")


def standard_errors_for(level: Value) -> float:
    """How many standard errors an interval at this level reaches on each side."""
    return -NormalDist().inv_cdf(max((1 - read_level(level)) / 2, 1e-300))
