"""A control as a policy: its cost rate, and the best interval."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from sympy import Basic, Expr, Float, Integer, Lt, S, false, oo, true

from symrep.cycles.formula_policy import FormulaPolicy
from symrep.cycles.lemma import COST_RATE
from symrep.cycles.policy import Optimum
from symrep.cycles.reasons import reasons
from symrep.errors import InputError
from symrep.numerics.quantity import Value
from symrep.numerics.solve.problem import Course, Ending, Problem
from symrep.policies.control.closed_forms import lambert_interval
from symrep.policies.control.fleet import Fleet
from symrep.policies.control.interval import problem_for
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
    _real_time_words = "a failure_rate"
    _no_start = _FREE

    def __init__(self, given: Mapping[str, Value]) -> None:
        super().__init__(given)
        self._values, self._names = self.values, tuple(self.arguments)

    @property
    def _problem(self) -> Problem:  # type: ignore[override]
        return problem_for(self.model)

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

    def _symbolic_optimum(self) -> Optimum:
        problem, never = self._problem, self._formula(self.model.idle_cost)
        sentences = reasons(problem, self._never_words)
        for i, case in enumerate(problem.cases):
            if case.course is Course.BELOW and self._formula(case.when) is true:
                return Optimum(oo, never, S.Zero, sentences[i, Ending.FALLS])
        time = self.closed_form
        cost = self._formula(problem.cost).xreplace({T: time})
        proviso = "" if self.existence is true else f" This holds where {plain_text(self.existence)}."
        return Optimum(time, cost, 1 - cost / never, sentences[-1, Ending.FOUND] + proviso)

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
        return draw([self], [self._label], ax, discrete=self.model.discrete)
