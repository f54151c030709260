"""The cycle of each plan, for an unspecified lifetime. Policies, counts and bounds all follow from these."""

from typing import Literal, NamedTuple

from sympy import Expr, Integral, S, oo

from symrep.lifetimes.generic import Cdf, Sf
from symrep.renewal.symbols import RenewalFunction
from symrep.symbolic.symbols import T, x

Kind = Literal["run to failure", "age", "block", "planned"]


class CycleMeans(NamedTuple):
    """The means, between two moments at which a plan starts afresh."""

    length: Expr
    failures: Expr
    planned: Expr

    @property
    def removals(self) -> Expr:
        return self.failures + self.planned


def cycle(kind: Kind) -> CycleMeans:
    """A list of times comes to an end, so in the long run it is no plan."""
    if kind == "age":
        return CycleMeans(Integral(Sf(x), (x, 0, T)), Cdf(T), 1 - Cdf(T))
    if kind == "block":
        return CycleMeans(T, RenewalFunction(T), S.One)
    return CycleMeans(Integral(Sf(x), (x, 0, oo)), S.One, S.Zero)


def long_run_rate(kind: Kind, counted: str) -> Expr:
    """The "failures" or "removals" per unit of time, by the renewal-reward theorem."""
    return getattr(cycle(kind), counted) / cycle(kind).length
