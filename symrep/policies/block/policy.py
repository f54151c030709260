"""Block replacement: at each failure, and on a fixed calendar."""

import math
from typing import Any

import numpy as np
from sympy import Basic, Derivative, Float, Function, Gt, S, false, oo, true

from symrep.cycles.lemma import COST_RATE
from symrep.cycles.lifetime_policy import LifetimePolicy, two_costs
from symrep.cycles.policy import c_f
from symrep.lifetimes.generic import Cdf
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.evaluate import evaluate
from symrep.numerics.quantity import Value
from symrep.policies.block.model import LAST_GAIN, NEVER, RATIO, Horizon, problem_for
from symrep.renewal.moments import MOMENTS, for_law
from symrep.renewal.nodes import Renewals, with_closed_forms, with_renewals
from symrep.renewal.process import RenewalProcess
from symrep.renewal.symbols import RENEWAL_EQUATION, RenewalDensity, RenewalFunction, t
from symrep.symbolic.derivation import Derivation, Step, equation
from symrep.symbolic.symbols import T, x


class BlockReplacement(LifetimePolicy):
    r"""Replace at each failure, and at the times T, 2T, 3T, ... whatever the unit's age.

    .. math:: C(T) = \frac{c_p + c_f M(T)}{T}

    The optimal time is good to 1e-8 relative, and cost rates to 1e-9. In formulas, M and m are the renewal function
    and density, where they have no closed form; `evalf` and `lambdify` evaluate them.

    Parameters
    ----------
    life : Lifetime
        The law of a new unit.
    preventive_cost, failure_cost : number, array or SymPy expression
        The costs :math:`c_p > 0` of a planned replacement and :math:`c_f \ge 0` of one at failure.

    Raises
    ------
    InputError
        If a parameter lies outside its range.

    Examples
    --------
    >>> import symrep as sr
    >>> best = sr.BlockReplacement(sr.Weibull(shape=2, scale=1), preventive_cost=1, failure_cost=10).optimum()
    >>> round(best.time, 8), round(best.cost_rate, 8)
    (0.33427877, 6.21429649)

    References
    ----------
    Barlow and Proschan, *Comparison of replacement policies, and renewal theory implications*.
    """

    _label = "block replacement"
    _time_label = "replacement interval T"

    def __init__(self, life: Lifetime, *, preventive_cost: Value, failure_cost: Value) -> None:
        super().__init__(life, two_costs(preventive_cost, failure_cost))
        self.renewal = RenewalProcess(self.life)
        self._problem = problem_for(Horizon.of(self.life))  # type: ignore[arg-type]  # A class is hashable.

    def _simplified(self, formula: Any) -> Any:
        return formula if any(quantity.shape for quantity in self.life.values.values()) else with_closed_forms(formula)

    @property
    def existence(self) -> Basic:
        """A condition that is sufficient for a finite optimum: the cost rate nears its limit from below."""
        limit = self._formula(LAST_GAIN if self._is_generic else for_law(LAST_GAIN, self.life.law))
        if np.all(self._values[c_f].doubles == 0) or limit.has(oo, -oo, S.NaN):
            return false
        threshold = self._formula(RATIO.threshold)
        if self._is_generic or (limit - threshold).free_symbols:
            return Gt(limit, threshold, evaluate=False)
        return true if evaluate(limit - threshold, {}) > 0 else false

    @property
    def condition(self) -> Basic:
        left, right = super().condition.args
        return equation(left.expand(power_exp=False), right)

    def _plot_span(self) -> float:
        return float(min(4 * self.life.quantile(0.75), 3 * self.life.quantile(0.99)))

    def derivation(self) -> Derivation:
        failures, (*general, never) = RenewalFunction(T), RATIO.steps()
        steps = [
            Step(
                ("An interval starts with a new unit, so the mean number of failures in it, ", failures, ", solves"),
                RENEWAL_EQUATION.xreplace({t: T}),
                equation(RenewalDensity(T), Derivative(failures, T)),
            ),
            *general,
            Step(never.sentence, equation(Function("C")(oo), NEVER), equation(MOMENTS[0], 1 / RenewalDensity(oo))),
            Step(
                (
                    "The density ",
                    RenewalDensity(T),
                    " may oscillate, so each local minimum is compared with that limit. With ",
                    MOMENTS[1],
                    " the second moment, one of them beats it if",
                ),
                Gt(LAST_GAIN, RATIO.threshold, evaluate=False),
            ),
        ]
        if not self._is_generic:
            law = self.life.law
            support: tuple[str | Basic, ...] = () if law.end is oo else (", up to age ", law.end)
            formulas = equation(Cdf(x), self._formula(law.cdf)), equation(MOMENTS[0], self._formula(law.moment(1)))
            steps.append(Step(("This lifetime has the following distribution and mean", *support, "."), *formulas))
            if not (closed := self._formula(with_renewals(failures, self.life))).has(Renewals):
                steps.append(Step("Its Laplace transform is rational, and inverts to", equation(failures, closed)))
            formulas = equation(COST_RATE, self.cost_expr), self.condition
            steps.append(Step("These are the cost rate and the condition for the given costs.", *formulas))
        if not self._is_symbolic() and not any(quantity.shape for quantity in self._values.values()):
            best = self.optimum()
            time = oo if best.time == math.inf else Float(best.time, 6)
            steps.append(Step(best.reason, equation(T, time), equation(COST_RATE, Float(best.cost_rate, 6))))
        return Derivation(self._label.capitalize(), tuple(steps))
