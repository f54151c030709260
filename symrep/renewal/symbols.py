"""The renewal function and density of an unspecified lifetime, and the equation that defines them."""

from sympy import Expr, Function, Integral, Symbol, oo

from symrep.lifetimes.generic import Cdf, Pdf, Placeholder, Sf
from symrep.symbolic.derivation import equation
from symrep.symbolic.symbols import x

t = Symbol("t", positive=True)
"""Time since the start."""

s = Symbol("s", positive=True)
"""The argument of a Laplace transform."""


class _OfTime(Function):  # type: ignore[misc]
    """Prints as a lifetime's placeholder does, but no law has a formula to put in its place."""

    nargs = 1
    is_number = False
    is_nonnegative = True
    _sympystr, _latex, _pretty = Placeholder._sympystr, Placeholder._latex, Placeholder._pretty


class RenewalDensity(_OfTime):
    """The rate of failures at a time, if each unit is replaced only when it fails."""

    letter = "m"

    @classmethod
    def eval(cls, time: Expr) -> Expr | None:
        return 1 / Integral(Sf(x), (x, 0, oo)) if time is oo else None


class RenewalFunction(_OfTime):
    """The mean number of failures up to a time, if each unit is replaced only when it fails."""

    letter = "M"

    @classmethod
    def eval(cls, time: Expr) -> Expr | None:
        return time if time in (0, oo) else None

    def fdiff(self, argindex: int = 1) -> Expr:
        return RenewalDensity(self.args[0])


RENEWAL_EQUATION = equation(RenewalFunction(t), Cdf(t) + Integral(RenewalFunction(t - x) * Pdf(x), (x, 0, t)))
"""After a first failure at age x the process starts afresh."""
