"""What each plan does, for an unspecified lifetime. The rates and the laws of the waiting times follow from it."""

from typing import NamedTuple

from sympy import Dummy, Expr, Integral, Piecewise, S, Symbol, exp, floor, oo

from symrep.lifetimes.generic import Cdf, Pdf, Sf
from symrep.policies.counts.plans import Kind
from symrep.renewal.symbols import RenewalFunction
from symrep.symbolic.symbols import T, x


class Cycle(NamedTuple):
    """The means, between two moments at which a plan starts afresh."""

    length: Expr
    failures: Expr
    planned: Expr

    @property
    def removals(self) -> Expr:
        return self.failures + self.planned


def removal_survival(age: Expr) -> Expr:
    """The probability that age replacement leaves a unit in use beyond `age`."""
    return Piecewise((Sf(age), age < T), (0, True))


def cycle(kind: Kind) -> Cycle:
    """A list of times comes to an end, so in the long run it is no plan."""
    if kind == "age":
        return Cycle(Integral(Sf(x), (x, 0, T)), Cdf(T), 1 - Cdf(T))
    if kind == "block":
        return Cycle(T, RenewalFunction(T), S.One)
    return Cycle(Integral(Sf(x), (x, 0, oo)), S.One, S.Zero)


def long_run_rate(kind: Kind, counted: str) -> Expr:
    """The "failures" or "removals" per unit of time, by the renewal-reward theorem."""
    return getattr(cycle(kind), counted) / cycle(kind).length


def unfailed(whole: Expr, rest: Expr) -> Expr:
    """The probability that `whole` new units each last an interval, and one more lasts `rest`."""
    return Sf(T) ** whole * Sf(rest)


def failure_survival(time: Expr) -> Expr:
    """The probability of no failure for `time` after a start, under age and block replacement alike."""
    return unfailed(floor(time / T), time - floor(time / T) * T)


def geometric_sum(term: Expr, index: Symbol, start: int = 0) -> Expr:
    """The sum from `start` on, for a term whose ratio to the last is constant and known to be below one."""
    ratio = (term.subs(index, index + 1) / term).simplify()
    if ratio.has(index):
        raise ValueError(f"{term} is not geometric in {index}")
    return term.subs(index, start) / (1 - ratio)


def failure_survival_transform(rate: Expr) -> Expr:
    """The Laplace transform of `failure_survival`, summed interval by interval. At rate zero it is the mean."""
    n = Dummy("n", integer=True, nonnegative=True)
    weight, varying = (exp(-rate * n * T) * exp(-rate * x) * unfailed(n, x)).as_independent(x, as_Add=False)
    return geometric_sum(weight, n) * Integral(varying, (x, 0, T))


def second_block_survival(wait: Expr) -> Expr:
    """The probability that the second unit of a block plan is in use for more than `wait`, which is below T.

    It must last that long, and start either at T or after a failure that leaves it that much of the interval.
    """
    return Sf(wait) * (Sf(T) + Integral(Pdf(x), (x, 0, T - wait)))
