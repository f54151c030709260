"""Age replacement, judged by its cost over many cycles."""

from typing import Any

import numpy as np
from sympy import Expr, Function, Integral, Symbol, exp

from symrep.cycles.lifetime_policy import two_costs
from symrep.cycles.policy import TIME, c_f, c_p
from symrep.cycles.renewal_reward import RenewalRewardPolicy
from symrep.errors import InputError
from symrep.lifetimes.generic import Pdf, Sf, by_survival
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.domains import NONNEGATIVE
from symrep.numerics.evaluate import evaluate, substitute
from symrep.numerics.quantity import Value, common_shape
from symrep.renewal.rates import CycleMeans, cycle
from symrep.symbolic.derivation import Derivation, Step, equation
from symrep.symbolic.symbols import T, x

delta = Symbol("delta", positive=True)
"""The continuous rate of discount."""

_RATE = Symbol("rate")
_PLAIN = cycle("age")
_DISCOUNTED = CycleMeans(
    length=Integral(exp(-delta * x) * Sf(x), (x, 0, T)),
    failures=Integral(exp(-delta * x) * Pdf(x), (x, 0, T)),
    planned=exp(-delta * T) * _PLAIN.planned,
)
"""Each moment and each replacement counts for what it is worth at the start of the cycle."""


class AgeReplacement(RenewalRewardPolicy):
    """Replace at failure or at age T, whichever comes first.

    With a `discount_rate`, the cost rate is the steady payment that has the same present value as the policy.

    >>> from symrep import Weibull
    >>> best = AgeReplacement(Weibull(shape=2.5, scale=1000), preventive_cost=1, failure_cost=5).optimum()
    >>> round(best.time, 6), round(best.saving, 4)
    (493.046958, 0.3857)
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

    def net_present_value(self, time: Value, *, digits: int | None = None) -> Any:
        """The present value of all future replacements, from a new unit whose own price is not counted."""
        if not self._discounted or np.any(self._values[delta].doubles == 0):
            raise InputError("discount_rate is 0; a net present value needs a positive one")
        common_shape([TIME.read(time, "time"), *self._values.values()], ("time", *self._names))
        rate = self.cost_rate(time, digits=None if digits is None else digits + 2)
        values = {_RATE: rate, delta: self._values[delta]}
        return substitute(_RATE / delta, values) if self._is_generic else evaluate(_RATE / delta, values, digits)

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
