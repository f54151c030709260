"""A control as a policy: its cost rate, and the best interval."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from sympy import Basic, Expr, Float, Ge, Integer, Lt, S, false, nan, oo, true, zoo

from symrep.cycles.formula_policy import FormulaPolicy
from symrep.cycles.lemma import COST_RATE
from symrep.cycles.near_optimal import TimeRange
from symrep.cycles.policy import Certificate, Optimum
from symrep.cycles.reasons import reasons
from symrep.cycles.sensitivity import Sensitivities
from symrep.errors import InputError
from symrep.numerics.arithmetic.digits import MOST_DIGITS, check_digits
from symrep.numerics.quantity import Value
from symrep.numerics.solve.problem import Outcome, Problem
from symrep.policies.control import whole_steps
from symrep.policies.control.arguments import read_time
from symrep.policies.control.closed_forms import lambert_interval
from symrep.policies.control.fleet import Fleet
from symrep.policies.control.interval import NO_WAIT_CASE, problem_for, visits
from symrep.policies.control.picture import draw
from symrep.policies.control.steps import general_steps
from symrep.symbolic.derivation import Derivation, Step, equation
from symrep.symbolic.rendering import plain_text
from symrep.symbolic.symbols import T

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FREE = (
    "inspection_cost is 0; in continuous time a shorter interval is then always cheaper, and none is best. "
    "Give it a positive value, or compare intervals with cost_rate"
)


class Control(Fleet, FormulaPolicy):
    """What the four controls share. T is the time from one control to the next, and infinite means never."""

    _never_words = "not inspecting"

    def __init__(self, inspection_cost_per: str, **arguments: Value) -> None:
        super().__init__(inspection_cost_per, **arguments)
        self._values, self._names = self.values, tuple(self.arguments)

    @property
    def _problem(self) -> Problem:  # type: ignore[override]
        return problem_for(self.model)

    @property
    def condition(self) -> Basic:
        """The first-order condition. In discrete time it is an inequality, and the least whole T to meet it is best."""
        cycle, discrete = visits(self.model), self.model.discrete
        gain = self._formula(cycle.whole_gain if discrete else cycle.gain)
        threshold = self._formula(cycle.threshold).xreplace({zoo: oo, nan: oo})  # Where a visit can save nothing.
        return Ge(gain, threshold, evaluate=False) if discrete else equation(gain, threshold)

    @property
    def existence(self) -> Basic:
        """Theorem 4.5: inspecting pays if and only if a visit costs less than it saves on finding every unit failed."""
        return Lt(self._formula(self.model.visit_cost), self._formula(self.model.break_even))

    @property
    def closed_form(self) -> Expr:
        """The optimal T by Lambert's W, in continuous time and where a visit replaces every failed unit of its group.

        With symbols, it holds under `existence`.
        """
        if not self._has_closed_form():
            raise InputError(
                "the optimum has a closed form only with a failure_rate, a success_probability of 1 and no sampling; "
                "`condition` is its equation, and optimum() solves it for numbers"
            )
        if self.existence is false:
            return oo
        if self._formula(self.model.visit_cost) == 0:
            raise InputError(_FREE)
        return self._formula(lambert_interval(self.model))

    def _has_closed_form(self) -> bool:
        return not self.model.discrete and self._formula(self.model.effective_probability) == 1

    def cost_rate(self, time: Value, *, digits: int | None = None) -> Any:
        return super().cost_rate(read_time(time, "time", discrete=self.model.discrete), digits=digits)

    def optimum(self, *, digits: int | None = None) -> Optimum:
        """The best interval, a whole number in discrete time; or `inf`, with the reason why inspecting cannot pay."""
        digits = None if digits is None else check_digits(digits)
        if self._is_symbolic():
            return self._symbolic_optimum()
        guarded = digits and min(digits + whole_steps.GUARD_DIGITS * self.model.discrete, MOST_DIGITS)
        best = super().optimum(digits=guarded)
        sentence = reasons(self._problem.cases, self._never_words)[NO_WAIT_CASE, Outcome.FALLS]
        no_wait = np.asarray(best.reason, object) == sentence
        if self.model.discrete:
            return whole_steps.optimum(self.model, self._values, best, no_wait, digits)
        if np.any(no_wait):
            raise InputError(_FREE)
        return best

    def _symbolic_optimum(self) -> Optimum:
        problem, never = self._problem, self._formula(self.model.idle_cost)
        sentences = reasons(problem.cases, self._never_words)
        for i, case in enumerate(problem.cases[:NO_WAIT_CASE]):
            if self._formula(case.when) is true:
                return Optimum(oo, never, S.Zero, sentences[i, Outcome.FALLS])
        time = self.closed_form
        cost = self._formula(problem.cost).xreplace({T: time})
        proviso = "" if self.existence is true else f" This holds where {plain_text(self.existence)}."
        return Optimum(time, cost, 1 - cost / never, sentences[-1, Outcome.FOUND] + proviso)

    def _require_real_interval(self, job: str) -> None:
        if self.model.discrete:
            raise InputError(f"{job} needs a failure_rate: with failure_probability, the best interval moves in jumps")
        if not self._is_symbolic() and np.any(self.arguments["inspection_cost"].doubles == 0):
            self.optimum()  # Refuses free inspections, unless even they do not pay.

    def sensitivities(self, *, digits: int | None = None) -> Sensitivities:
        self._require_real_interval("sensitivities()")
        return super().sensitivities(digits=digits)

    def near_optimal(self, within: Value = 0.05) -> TimeRange:
        self._require_real_interval("near_optimal()")
        return super().near_optimal(within)

    def certify(self, *, digits: int = 30) -> Certificate:
        self._numbers("a certificate")
        digits, best = check_digits(digits), self.optimum()
        if not self.model.discrete or self.existence is false:
            return super().certify(digits=digits)
        if self._formula(self._problem.cases[NO_WAIT_CASE].when) is true:
            return whole_steps.certify(self.model, self._values, digits, None)
        real = super().certify(digits=whole_steps.digits_to_place(best.time))
        whole = whole_steps.certify(self.model, self._values, digits, real.time)
        return whole if real.is_global else replace(whole, is_global=False, reason=real.reason)

    def derivation(self) -> Derivation:
        steps = general_steps(self.model)
        if self._has_closed_form():
            solved = equation(T, lambert_interval(self.model))
            steps.append(Step("With every replacement a success, the lower branch of Lambert's W solves it.", solved))
        given = [(symbol, q.expression()) for symbol, q in self._values.items() if not q.shape]
        if listed := [part for s, value in given if str(s) != str(value) for part in (equation(s, value), ", ")]:
            steps.append(Step(("With ", *listed, "the condition is"), self.condition))
        if not self._is_symbolic() and len(given) == len(self._values):
            steps.append(self._conclusion())
        return Derivation(self._label.capitalize(), tuple(steps))

    def _conclusion(self) -> Step:
        if not self.model.discrete and self.existence is true and self._formula(self.model.visit_cost) == 0:
            return Step("Inspections are free, so a shorter interval is always cheaper, and none is best.")
        best = self.optimum()
        time = oo if best.time == math.inf else Integer(best.time) if self.model.discrete else Float(best.time, 6)
        return Step(best.reason, equation(T, time), equation(COST_RATE, Float(best.cost_rate, 6)))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        self._numbers("a plot")
        return draw([self], ax)
