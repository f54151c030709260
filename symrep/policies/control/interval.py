"""The choice of the interval, in the form that the shared derivation and solver take."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

from sympy import Dummy, Expr, Ge, Le, Or, S, true

from symrep.cycles.lemma import Affine, Ratio
from symrep.numerics.solve.problem import Case, Course, Problem
from symrep.policies.control.model import FleetModel, alpha, q, rate
from symrep.symbolic.symbols import T


@dataclass(frozen=True)
class Visits(Ratio):
    """One interval as a cycle. It costs what an idle fleet and a visit do, less a share of the model's `break_even`."""

    model: FleetModel

    @cached_property
    def share(self) -> Expr:
        """The number replaced at a visit, as a share of the most that it can be. It is concave, from 0 to 1."""
        return self.model.replaced / (alpha * self.model.inspected)

    @cached_property
    def marginal(self) -> Affine:
        survival, chance = self.model.survival(self.model.period), Dummy()
        in_chance = self.share.xreplace({survival: chance})
        above, below = in_chance.as_numer_denom()
        top = (above.diff(chance) * below - above * below.diff(chance)).factor()  # The quotient rule would cancel.
        slope = (top / below**2).xreplace({chance: survival}) * survival.diff(T)
        return Affine(self.model.idle_cost, self.model.break_even, -slope)

    @cached_property
    def accrued(self) -> Expr:
        return -self.share

    @cached_property
    def whole_gain(self) -> Expr:
        """The gain with a difference for its slope. It reaches the threshold when one more step would not pay."""
        return self.share - T * (self.share.xreplace({T: T + 1}) - self.share)


@cache
def visits(model: FleetModel) -> Visits:
    """The cycle of a control."""
    return Visits(model.cycle_cost, T, model)


@cache
def problem_for(model: FleetModel) -> Problem:
    """The cost rate for every real T. In discrete time, the best whole T lies next to its minimum."""
    free = model.visit_cost <= 0
    dear = "An inspection costs at least what it would save if it found every unit failed (Theorem 4.5)"
    cheap = "An inspection costs less than it can save (Theorem 4.5), and the number replaced is concave in T"
    no_wait = "Inspections are free, or every unit fails at each step"
    cases = (
        Case(Le(alpha, 0, evaluate=False), Course.BELOW, "No replacement ever succeeds"),
        Case(model.net_saving <= 0, Course.BELOW, "A replacement costs at least as much as the downtime that it saves"),
        Case(model.visit_cost >= model.break_even, Course.BELOW, dear),
        Case(Or(free, q >= 1) if model.discrete else free, Course.ABOVE, no_wait),
        Case(true, Course.ONCE, cheap),
    )
    cycle = visits(model)
    problem = cycle.problem(model.symbols, cases)
    if model.discrete:  # The least whole T to meet this condition is best.
        problem = replace(problem, number=T, stated=Ge(cycle.whole_gain, cycle.threshold, evaluate=False))
    start = 1 / ((q if model.discrete else rate) * model.groups)
    return replace(problem, equation=replace(problem.equation, start=start), never=model.idle_cost, limit=S.One)
