"""The wait for a failure under a plan, for an unspecified lifetime. Its law and its mean are derived from one step."""

from functools import cache

from sympy import Dummy, Expr, Integral, Min, Piecewise, S, exp, floor
from sympy.logic.boolalg import Boolean

from symrep.cycles.models.draws import draw
from symrep.cycles.models.model import CycleModel
from symrep.lifetimes.generic import Cdf, Pdf, Sf
from symrep.lifetimes.lifetime import Lifetime
from symrep.renewal.rates import cycle as cycle
from symrep.renewal.rates import long_run_rate as long_run_rate
from symrep.symbolic.symbols import T, x

LIFE = draw(Lifetime.generic(), name="X")
"""The life of the unit that is new at the start."""
_LATER = draw(Lifetime.generic(), name="W")
_AFTERWARDS, _RATE, _MORE = (Dummy(name, positive=True) for name in ("afterwards", "rate", "more"))


@cache
def mean(random: Expr, *, per: Expr = S.One) -> Expr:
    """The mean of an expression in draws of the generic law, over that of `per`, written in the law's survival."""
    model = CycleModel(random, per)
    formula = model.concrete(model.cost_rate).xreplace({own: given for given, own in model.own.items()})
    return formula.replace(Cdf, lambda age: 1 - Sf(age))


def _whether(event: Boolean) -> Expr:
    return Piecewise((1, event), (0, True))


def wait(afterwards: Expr) -> Expr:
    """The wait for a failure: the unit's life, or else its planned age T and the wait `afterwards` from a new start."""
    return Piecewise((LIFE, LIFE <= T), (T + afterwards, True))


def unfailed(whole: Expr, rest: Expr) -> Expr:
    """The probability that the wait exceeds `whole` intervals and a `rest`, which is less than one more."""
    # The wait after a planned replacement is like the whole wait, so each interval multiplies the chance alike.
    each = mean(_whether(wait(_LATER) > T + _MORE), per=_whether(_LATER > _MORE))
    early = T / (1 + _MORE)  # Any time below T.
    return each**whole * mean(_whether(wait(_LATER) > early)).xreplace({early: rest})


def failure_survival(time: Expr) -> Expr:
    """The probability of no failure for `time` after a start, under age and block replacement alike."""
    return unfailed(floor(time / T), time - floor(time / T) * T)


def mean_wait(afterwards: Expr, rate: Expr = S.Zero) -> Expr:
    """The mean of `wait`, discounted at `rate`, if the same mean from a new start at T is `afterwards`."""
    in_use = (1 - exp(-_RATE * Min(LIFE, T))) / _RATE
    later = Piecewise((exp(-_RATE * T) * _AFTERWARDS, LIFE > T), (0, True))
    return (mean(in_use) + mean(later)).xreplace({_RATE: rate, _AFTERWARDS: afterwards})


def failure_survival_transform(rate: Expr) -> Expr:
    """The Laplace transform of `failure_survival`: the fixed point of `mean_wait`. At rate zero it is the mean."""
    return mean_wait(S.Zero, rate) / (1 - mean_wait(_AFTERWARDS, rate).diff(_AFTERWARDS))


def removal_survival(age: Expr) -> Expr:
    """The probability that age replacement leaves a unit in use beyond `age`."""
    return Piecewise((Sf(age), age < T), (0, True))


def second_block_survival(wait: Expr) -> Expr:
    """The probability that the second unit of a block plan is in use for more than `wait`, which is below T.

    It must last that long, and start either at T or after a failure that leaves it that much of the interval.
    """
    return Sf(wait) * (Sf(T) + Integral(Pdf(x), (x, 0, T - wait)))
