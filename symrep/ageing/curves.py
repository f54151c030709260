"""How the curves of a lifetime rise and fall, each deduced from the one before.

With f the density, S the survival, h the hazard, e and v the mean and variance of the residual life, and G = S e:

    (f - S g)'     = -S g'      where g = -f'/f, and f - S g has the sign of h'
    (x h - H)'     = x h'       and x h - H has the sign of (H/x)'
    (G h - S)'     = G h'       and G h - S has the sign of e'
    (S v - S e^2)' = -2 G e'    and S v - S e^2 has the sign of v'

Each left side vanishes at one end, so `integrated` turns one pattern into the next. Tests verify the identities.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import sympy
from sympy import Basic, Expr, oo

from symrep.ageing.exact import Exact, inverse, squared, when_finite
from symrep.ageing.patterns import ZERO, Cases, SignCases, always, flipped, integrated, sign_cases, when_signed
from symrep.ageing.shapes import Shape, hazard_shapes, when_shaped
from symrep.ageing.signs import pattern_of
from symrep.ageing.slopes import hazard_slope_of, log_concavity_of
from symrep.lifetimes.combinations import Mixture
from symrep.lifetimes.families import Family
from symrep.symbolic.limits import limit_at
from symrep.symbolic.symbols import x


def only(when: Basic, cases: Cases) -> Cases:
    """The cases, as far as they meet a further condition."""
    return tuple((both, pattern) for condition, pattern in cases if (both := condition & when) is not sympy.false)


def changing(cases: Cases) -> Cases:
    """The cases with more than one sign; the implications between classes settle the others."""
    return tuple(case for case in cases if len(case[1]) > 1)


def step(slope: Cases, start: Callable[[], SignCases], end: Callable[[], SignCases]) -> Cases:
    """`integrated`, with the signs at the ends computed only if there is a slope to use them."""
    return integrated(slope, start(), end()) if slope else ()


def zero() -> SignCases:
    """The sign at an end where the function vanishes."""
    return ZERO


class Route(NamedTuple):
    """Patterns of a function that is nowhere negative in a class of wear, and how they were found."""

    cases: Cases
    how: str = ""


class Curves:
    """The sign patterns of one lifetime. A positive sign is always the sign of wear."""

    def __init__(self, exact: Exact) -> None:
        self.exact = exact

    @cached_property
    def log_concavity(self) -> Cases:
        """Of the slope of -f'/f."""
        exact = self.exact
        if isinstance(exact.life, Family):
            return self._here(log_concavity_of(exact.law.pdf, exact.law.end))
        if isinstance(exact.life, Mixture) and all(part.end is oo for part in exact.parts):
            convex = sympy.And(*(when_signed(Curves(part).log_concavity, -1) for part in exact.parts))
            if convex is sympy.true:  # Mixing keeps log-convexity.
                return always((-1,))
        return log_concavity_of(exact.pdf, exact.end)

    @cached_property
    def hazard_slope(self) -> Cases:
        """The shapes that the solvers use; failing those, what the same provers make of the exact parameters."""
        exact, shapes = self.exact, hazard_shapes(self.exact.law)
        cases = self._here(tuple((when_shaped(shapes, shape), shape.signs) for shape in Shape))
        if isinstance(exact.life, Family) or any(when is sympy.true for when, _ in cases):
            return cases
        return cases + hazard_slope_of(exact.hazard, exact.pdf, exact.end)

    def _here(self, cases: Cases) -> Cases:
        """The cases of a whole law that this lifetime may be in."""
        found = ((self.exact.of(when), pattern) for when, pattern in cases)
        return tuple((when, pattern) for when, pattern in found if when is not sympy.false)

    @cached_property
    def mean_decline(self) -> Cases:
        """Of -e'."""
        exact = self.exact
        slope = only(when_finite(exact.mean), changing(self.hazard_slope))
        return flipped(step(slope, lambda: sign_cases(exact.mean, inverse(exact.initial_hazard)), zero))

    @cached_property
    def variance_decline(self) -> Cases:
        """Of e^2 - v, which has the sign of -v' wherever the hazard is not zero."""
        exact = self.exact
        slope = only(when_finite(exact.variance), flipped(changing(self.mean_decline)))
        return step(slope, lambda: sign_cases(squared(exact.mean), exact.variance), zero)

    def routes(self, name: str) -> Iterator[Route]:
        """The ways to the class of wear `name`, or to its dual, quickest first."""
        exact, by_hazard = self.exact, "from the turns of the hazard and the values at the ends"
        if name == "ILR":
            yield Route(self.log_concavity)
        elif name == "IFR":
            yield Route(self.hazard_slope)
        elif name == "IFRA":
            gap = x * exact.hazard - exact.cumulative_hazard
            yield Route(step(changing(self.hazard_slope), zero, lambda: self._late_sign(gap)), by_hazard)
            yield Route(self._directly(gap))
        elif name == "NBUFR":
            first, last = exact.initial_hazard, exact.limiting_hazard
            yield Route(step(changing(self.hazard_slope), zero, lambda: sign_cases(last, first)), by_hazard)
            if first is not None and not first.has(oo):
                yield Route(self._directly(exact.hazard - first))
        elif name == "DMRL":
            yield Route(self.mean_decline, by_hazard)
        elif name == "DVRL":
            yield Route(self.variance_decline, by_hazard)
        elif name == "NBUE":
            fall = changing(self.mean_decline)
            yield Route(step(fall, zero, lambda: sign_cases(exact.mean, exact.limiting_residual_life)), by_hazard)
        elif name == "NDVRL":
            fall, last = changing(self.variance_decline), squared(exact.limiting_residual_life)
            yield Route(step(fall, zero, lambda: sign_cases(exact.variance, last)), by_hazard)

    def _late_sign(self, formula: Expr) -> SignCases:
        exact = self.exact
        hopeless = exact.life.is_symbolic or exact.limiting_hazard == 0
        return sign_cases(None if hopeless else limit_at(formula, x, exact.end))

    def _directly(self, formula: Expr) -> Cases:
        return () if self.exact.life.is_symbolic else pattern_of(formula, self.exact.end)
