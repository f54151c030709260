"""Decides NBU and NWU exactly for a hazard that is constant in pieces.

H(x + y) - H(x) - H(y) is then linear between the lines on which x, y or x + y is a break, and constant along every
ray beyond the last break. Its extremes therefore lie where two of those lines meet.
"""

from itertools import product

import sympy
from sympy import Expr, oo

from symrep.ageing.exact import Exact
from symrep.ageing.patterns import sign_of
from symrep.symbolic.pieces import pieces
from symrep.symbolic.symbols import x

_MOST_PIECES = 30


def corners(exact: Exact) -> list[tuple[int, Expr, Expr]] | None:
    """The sign of H(x + y) - H(x) - H(y), then x and y, at every corner; None unless the hazard is a step function."""
    if exact.life.is_symbolic or exact.end is not oo:
        return None
    steps = pieces(exact.hazard, oo)
    if not 1 < len(steps) <= _MOST_PIECES or any(step.formula.has(x) for step in steps):
        return None

    def cumulative(age: Expr) -> Expr:
        return sympy.Add(*(level * (min(age, high) - low) for level, low, high in steps if age > low))

    breaks = [step.low for step in steps[1:]]
    points = [(a, b) for a, later in product(breaks, repeat=2) for b in (later, later - a) if b > 0]
    found = []
    for a, b in points:
        if (sign := sign_of(cumulative(a + b) - cumulative(a) - cumulative(b))) is None:
            return None
        found.append((sign, a, b))
    return found
