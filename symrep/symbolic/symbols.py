"""The variables that every formula shares."""

from sympy import Symbol

x = Symbol("x", positive=True)
"""Age."""

T = Symbol("T", positive=True)
"""The planned replacement time."""

N = Symbol("N", integer=True, positive=True)
"""The whole-number decision, from 1."""
