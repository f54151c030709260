"""The waits for a failure and for a removal under a plan. Their laws and means are derived for any lifetime."""

from functools import cache

from sympy import Dummy, Expr, Min, Piecewise, S, exp, floor, true
from sympy.logic.boolalg import Boolean

from symrep.cycles.models.draws import draw
from symrep.cycles.models.model import CycleModel
from symrep.lifetimes.generic import Cdf, Sf
from symrep.lifetimes.lifetime import Lifetime
from symrep.renewal.rates import cycle as cycle
from symrep.renewal.rates import long_run_rate as long_run_rate
from symrep.symbolic.symbols import T

_LAW = Lifetime.generic()
LIFE = draw(_LAW, name="X")
"""The life of the unit that is new at the start."""
_SECOND, _LATER = draw(_LAW, name="Y"), draw(Lifetime.generic(), name="W")
_AFTERWARDS, _RATE, _MORE, _AGE = (Dummy(name, positive=True) for name in ("afterwards", "rate", "more", "age"))


@cache
def mean(random: Expr, *, per: Expr = S.One) -> Expr:
    """The mean of an expression in draws of the generic law, over that of `per`, written in the law's survival."""
    model = CycleModel(random, per)
    formula = model.concrete(model.cost_rate).xreplace({own: given for given, own in model.own.items()})
    return formula.replace(Cdf, lambda age: 1 - Sf(age))


def _whether(event: Boolean) -> Expr:
    return Piecewise((1, event), (0, True))


def _outlasts(duration: Expr, time: Expr) -> Expr:
    """The probability that a random duration exceeds a time below T."""
    # Written as a share of T, the time is known to be below it.
    chance = mean(_whether(duration > T / (1 + _MORE))).xreplace({_MORE: T / _AGE - 1})
    return chance.xreplace({T > _AGE: true}).xreplace({_AGE: time})


def wait(afterwards: Expr) -> Expr:
    """The wait for a failure: the unit's life, or else its planned age T and the wait `afterwards` from a new start."""
    return Piecewise((LIFE, LIFE <= T), (T + afterwards, True))


def unfailed(whole: Expr, rest: Expr) -> Expr:
    """The probability that the wait exceeds `whole` intervals and a `rest`, which is less than one more."""
    # The wait after a planned replacement is like the whole wait, so each interval multiplies the chance alike.
    each = mean(_whether(wait(_LATER) > T + _MORE), per=_whether(_LATER > _MORE))
    return each**whole * _outlasts(wait(_LATER), rest)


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
    in_use = Min(LIFE, T)
    return Piecewise((_outlasts(in_use, age), age < T), (mean(_whether(in_use > T + _MORE)), True))


def second_block_survival(time: Expr) -> Expr:
    """The probability that the second unit of a block plan is in use for more than a time below T."""
    return _outlasts(Piecewise((Min(_SECOND, T - LIFE), LIFE < T), (Min(_SECOND, T), True)), time)
