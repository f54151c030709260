"""The two variables that every formula shares."""

from sympy import Symbol

x = Symbol("x", positive=True)
"""Age."""

T = Symbol("T", positive=True)
"""The planned replacement time."""
