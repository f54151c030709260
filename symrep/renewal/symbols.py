"""The renewal function and density of an unspecified lifetime, and the equation that defines them."""

from typing import ClassVar

from sympy import Expr, Integral, S, Symbol

from symrep.lifetimes.generic import Cdf, Pdf, Placeholder
from symrep.symbolic.derivation import equation
from symrep.symbolic.symbols import x

t = Symbol("t", positive=True)
"""Time since the start."""

s = Symbol("s", positive=True)
"""The argument of a Laplace transform."""


class RenewalDensity(Placeholder):
    """The rate of failures at a time, if each unit is replaced only when it fails."""

    letter, formula = "m", "renewal_density"
    is_nonnegative = True


class RenewalFunction(Placeholder):
    """The mean number of failures up to a time, if each unit is replaced only when it fails."""

    letter, formula = "M", "renewal_function"
    known: ClassVar[dict[Expr, Expr]] = {S.Zero: S.Zero, S.Infinity: S.Infinity}
    is_nonnegative = True

    def fdiff(self, argindex: int = 1) -> Expr:
        return RenewalDensity(self.args[0])


RENEWAL_EQUATION = equation(RenewalFunction(t), Cdf(t) + Integral(RenewalFunction(t - x) * Pdf(x), (x, 0, t)))
"""After a first failure at age x the process starts afresh."""
