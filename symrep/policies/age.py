"""Age replacement, judged by its cost over many cycles."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from sympy import Dummy, Expr, Function, Integral, Piecewise, S, Symbol, exp, oo

from symrep.cycles.lifetime_policy import two_costs
from symrep.cycles.policy import TIME, c_f, c_p
from symrep.cycles.renewal_reward import RenewalRewardPolicy
from symrep.errors import InputError
from symrep.lifetimes.generic import Pdf, Sf, by_survival
from symrep.lifetimes.lifetime import Lifetime, ResidualLife
from symrep.lifetimes.residual import ResidualLaw
from symrep.numerics.domains import NONNEGATIVE
from symrep.numerics.evaluate import evaluate, substitute
from symrep.numerics.quantity import Quantity, Value, common_shape
from symrep.renewal.rates import CycleMeans, cycle
from symrep.symbolic.derivation import Derivation, Step, equation
from symrep.symbolic.symbols import T, x

if TYPE_CHECKING:
    from symrep.policies.counts.forecast import Forecast

delta = Symbol("delta", positive=True)
"""The continuous rate of discount."""

_RATE = Dummy("rate")
_TIME = Dummy("time", extended_real=True)  # The formulas take T to be finite, so it is compared under this name.
_PLAIN = cycle("age")
_DISCOUNTED = CycleMeans(
    length=Integral(exp(-delta * x) * Sf(x), (x, 0, T)),
    failures=Integral(exp(-delta * x) * Pdf(x), (x, 0, T)),
    planned=exp(-delta * T) * _PLAIN.planned,
)
"""Each moment and each replacement counts for what it is worth at the start of the cycle."""


class AgeReplacement(RenewalRewardPolicy):
    r"""Replace at failure or at age T, whichever comes first.

    Without discounting, the long-run cost rate is

    .. math:: C(T) = \frac{c_f F(T) + c_p S(T)}{\int_0^T S(x) \, dx}

    Parameters
    ----------
    life : Lifetime
        The law of a new unit.
    preventive_cost, failure_cost : number, array or SymPy expression
        The costs :math:`c_p > 0` of a planned replacement and :math:`c_f \ge 0` of one at failure.
    discount_rate : number, array or SymPy expression, default 0
        Continuous, per unit of time. With one, the cost rate is the steady payment that has the same present value as
        the policy.

    Raises
    ------
    InputError
        If a parameter lies outside its range.

    Examples
    --------
    >>> import symrep as sr
    >>> best = sr.AgeReplacement(sr.Weibull(shape=2.5, scale=1000), preventive_cost=1, failure_cost=5).optimum()
    >>> round(best.time, 6), round(best.saving, 4)
    (493.046958, 0.3857)

    References
    ----------
    Barlow and Proschan, *Mathematical Theory of Reliability*.
    """

    _label = "age replacement"

    def __init__(
        self, life: Lifetime, *, preventive_cost: Value, failure_cost: Value, discount_rate: Value = 0
    ) -> None:
        arguments = two_costs(preventive_cost, failure_cost)
        self._discounted = False
        if type(discount_rate) is not int or discount_rate:
            rate = NONNEGATIVE.read(discount_rate, "discount_rate")
            self._discounted = bool(rate.shape) or rate.doubles is None or bool(rate.doubles)
            arguments |= {"discount_rate": (delta, rate)} if self._discounted else {}
        super().__init__(life, arguments)

    def _variant(self) -> bool:
        return self._discounted

    def cycle_cost(self) -> Expr:
        means = _DISCOUNTED if self._discounted else _PLAIN
        return c_f * means.failures + c_p * by_survival(means.planned)

    def cycle_length(self) -> Expr:
        return (_DISCOUNTED if self._discounted else _PLAIN).length

    def net_present_value(self, time: Value, *, current_age: Value = 0, digits: int | None = None) -> Any:
        r"""The present value of all future replacements. The price of the unit in use is not counted.

        From a new unit it is V, the cost rate over the discount rate. From a used one, the first cycle is that of its
        residual life, with mean cost N and length L, and the rest are worth V at its end:

        .. math:: V_a = N_a(T - a) + (1 - \delta L_a(T - a)) V

        Parameters
        ----------
        time : number, array or SymPy expression
            The replacement age T; `inf` means never.
        current_age : number, array or SymPy expression, default 0
            The age a of the unit in use, which works. If it is `time` or more, a planned replacement is due at once.
        digits : int, optional
            The number of correct digits, in place of doubles.

        Raises
        ------
        InputError
            If the discount rate is zero, or no unit reaches `current_age`.

        Examples
        --------
        >>> from symrep import Weibull
        >>> life = Weibull(shape=2.5, scale=10)
        >>> policy = AgeReplacement(life, preventive_cost=1, failure_cost=5, discount_rate=0.04)
        >>> policy.net_present_value(5, current_age=[0, 3, 7]).round(3)
        array([8.036, 8.836, 9.036])
        """
        if not self._discounted or np.any(self._values[delta].doubles == 0):
            raise InputError("discount_rate is 0; a net present value needs a positive one")
        times, ages = TIME.read(time, "time"), NONNEGATIVE.read(current_age, "current_age")
        common_shape([times, ages, *self._values.values()], ("time", "current_age", *self._names))
        values = {_RATE: self.cost_rate(time, digits=None if digits is None else digits + 2), **self._values}
        formula = _RATE / delta
        if ages.shape or ages.doubles != 0:
            used = ResidualLife(self.life, current_age, "current_age")
            formula = _value_when_used(self.cycle_cost(), self.cycle_length(), used.law)
            values |= {T: times, _TIME: times, **used.values}
        return substitute(formula, values) if self._is_generic else evaluate(formula, values, digits)

    def forecast(
        self, current_ages: Value, *, periods: int, period_length: Value = 1, time: Value = None
    ) -> "Forecast":
        r"""The mean replacements and costs of a fleet in each coming period, from its units' current ages.

        With M the mean count from a new unit, and U the time until the unit in use is removed, the count by time t is

        .. math:: E\left[1_{U \le t} (1_{\text{this removal counts}} + M(t - U))\right]

        Parameters
        ----------
        current_ages : number or array
            The age of the working unit in each position. It broadcasts with `time` and the policy's parameters. A unit
            that has reached the replacement age is replaced at once.
        periods : int
            How many periods to forecast. Each includes its end.
        period_length : number, default 1
            In the lifetime's unit of time.
        time : number or array, optional
            The replacement age; `inf` means never. By default each unit's optimum.

        Returns
        -------
        Forecast
            The fleet's `failures`, `planned`, `cost` and `present_value` in each period, and the same `by_unit`. It
            prints as a table, and has a `plot()`.

        Raises
        ------
        InputError
            If a parameter is a symbol, or no unit reaches one of the ages.

        Examples
        --------
        >>> from symrep import Weibull
        >>> policy = AgeReplacement(Weibull(shape=2.5, scale=10), preventive_cost=1, failure_cost=5)
        >>> policy.forecast([0.5, 3.5, 7], periods=3, period_length=2, time=5).planned.round(3)
        array([1.901, 0.   , 1.737])
        """
        from symrep.policies.counts.forecast import forecast

        self._numbers("a forecast", single=False)
        settings = {"discount_rate": Quantity.of(0)} | {name: given for name, (_, given) in self._arguments.items()}
        settings["time"] = TIME.numbers(self.optimum().time if time is None else time, "time")
        return forecast(self.life, settings, current_ages, periods, period_length)

    def derivation(self) -> Derivation:
        steps = self._ratio.steps()
        if self._discounted:
            N, L, V = (Function(name)(T) for name in "NLV")
            steps[:2] = [
                Step(
                    ("Discount at the rate ", delta, ". A cycle then has mean cost ", N, " and mean length ", L, "."),
                    *steps[0].formulas,
                ),
                Step(
                    (
                        "Each cycle shrinks the worth of the rest by the factor ",
                        1 - delta * L,
                        ". Sum them for the present value.",
                    ),
                    equation(V, N / (delta * L)),
                ),
                Step(("The cost rate is the steady payment ", delta * V, " of the same worth."), *steps[1].formulas),
            ]
        return self._derivation(steps)


@lru_cache(maxsize=64)
def _value_when_used(cost: Expr, length: Expr, law: ResidualLaw) -> Expr:
    """The cycle with this `cost` and `length` is run once on the residual `law`, and new units follow."""
    when_new, left = _RATE / delta, T - law.age
    whole = cost + (1 - delta * length) * when_new
    overdue = whole.xreplace(dict.fromkeys((T, *whole.atoms(Integral)), S.Zero))
    never = law.specialised(whole.xreplace({T: oo}))
    planned = law.specialised(whole).xreplace({T: left})
    return Piecewise((overdue, law.age >= _TIME), (planned, law.parent.end > _TIME), (never, True))
