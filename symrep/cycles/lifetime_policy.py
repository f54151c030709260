"""A policy for one unit with a known lifetime: its arguments, and the end of its derivation."""

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from sympy import Basic, Float, Symbol, oo

from symrep.cycles.formula_policy import FormulaPolicy
from symrep.cycles.lemma import COST_RATE
from symrep.cycles.policy import c_f, c_p
from symrep.lifetimes.conversion import as_lifetime
from symrep.lifetimes.generic import Hazard, Sf
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.domains import NONNEGATIVE, POSITIVE
from symrep.numerics.quantity import Quantity, Value, common_shape
from symrep.numerics.solve.problem import Case, Course
from symrep.symbolic.derivation import Derivation, Step, equation
from symrep.symbolic.symbols import T, x

Arguments = dict[str, tuple[Symbol, Quantity]]
"""A policy's own arguments by name, each with the symbol that stands for it."""

FAILURE_IS_CHEAP = Case(c_f <= c_p, Course.BELOW, "A failure costs no more than a planned replacement")


def two_costs(preventive_cost: Value, failure_cost: Value) -> Arguments:
    """The two costs that most policies take."""
    return {
        "preventive_cost": (c_p, POSITIVE.read(preventive_cost, "preventive_cost")),
        "failure_cost": (c_f, NONNEGATIVE.read(failure_cost, "failure_cost")),
    }


class LifetimePolicy(FormulaPolicy):
    """The symbols are the policy's own, then those of the law."""

    life: Lifetime

    def __init__(self, life: Lifetime, arguments: Arguments) -> None:
        self.life = life = as_lifetime(life)
        self._arguments = arguments
        self._values = dict(arguments.values()) | life.values
        self._names, self._is_generic = (*arguments, *life.names), life.law.is_generic
        common_shape(list(self._values.values()), self._names)

    @property
    def parameters(self) -> Mapping[str, Any]:
        return MappingProxyType({"life": self.life} | {name: q.plain() for name, (_, q) in self._arguments.items()})

    def _plot_span(self) -> float:
        return float(min(1.1 * self.life.quantile(0.995), 4 * self.life.quantile(0.75)))

    def _derivation(self, general: list[Step]) -> Derivation:
        """The `general` steps, which hold for any lifetime, and then what they come to for this one."""
        from symrep.cycles.closed_form import root_formula

        title, law, sides = self._label.capitalize(), self.life.law, self._problem.equation
        given = [(s, q.expression()) for s, q in self._values.items() if not q.shape]
        settings = [equation(symbol, value) for symbol, value in given if str(value) != str(symbol)]
        steps = list(general)
        if not law.is_generic:
            support: tuple[str | Basic, ...] = () if law.end.is_infinite else (", up to age ", law.end)
            formulas = equation(Sf(x), law.sf), equation(Hazard(x), law.hazard)
            steps.append(Step(("This lifetime has the following survival and hazard", *support, "."), *formulas))
            formulas = equation(COST_RATE, self._problem.cost), equation(sides.gain, sides.threshold)
            steps.append(Step("They give this cost rate and first-order condition.", *formulas))
            if (root := root_formula(self._problem)) is not None:
                steps.append(Step("The condition solves in closed form.", equation(T, root)))
        opening = ("With ", *(part for setting in settings for part in (setting, ", "))) if settings else ("So ",)
        if not self._is_symbolic() and len(given) == len(self._values):
            best = self.optimum()
            time = oo if best.time == math.inf else Float(best.time, 6)
            results = equation(T, time), equation(COST_RATE, Float(best.cost_rate, 6))
            steps.append(Step((*opening, f"the optimum is as follows. {best.reason}"), *results))
        elif settings:
            steps.append(Step((*opening, "the condition is"), self.condition))
        return Derivation(title, tuple(steps))
