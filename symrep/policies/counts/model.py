"""What each plan does, for an unspecified lifetime. The rates and the laws of the waiting times follow from it."""

from sympy import Dummy, Expr, Integral, Piecewise, Symbol, exp, floor

from symrep.lifetimes.generic import Pdf, Sf
from symrep.renewal.rates import cycle as cycle
from symrep.renewal.rates import long_run_rate as long_run_rate
from symrep.symbolic.symbols import T, x


def removal_survival(age: Expr) -> Expr:
    """The probability that age replacement leaves a unit in use beyond `age`."""
    return Piecewise((Sf(age), age < T), (0, True))


def unfailed(whole: Expr, rest: Expr) -> Expr:
    """The probability that `whole` new units each last an interval, and one more lasts `rest`."""
    return Sf(T) ** whole * Sf(rest)


def failure_survival(time: Expr) -> Expr:
    """The probability of no failure for `time` after a start, under age and block replacement alike."""
    return unfailed(floor(time / T), time - floor(time / T) * T)


def mean_wait(afterwards: Expr) -> Expr:
    """The mean wait for a failure, if a new unit is to be replaced at age T, and the mean wait is then `afterwards`."""
    return cycle("age").length + unfailed(0, T) * afterwards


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
