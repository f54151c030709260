"""The derivation of a control, from one period to the condition for its optimum."""

from sympy import Derivative, Eq, Function, Ge, Lt, Symbol, oo

from symrep.cycles.lemma import COST_RATE
from symrep.policies.control.interval import visits
from symrep.policies.control.model import FleetModel
from symrep.symbolic.derivation import Step, equation
from symrep.symbolic.symbols import T

_J = Symbol("j", integer=True, nonnegative=True)
_M, _U = Function("M"), Function("u")(T)
_BEFORE, _AFTER, _AVERAGE, _BREAK_EVEN = (Symbol(name) for name in ("M_before", "M_after", "R", "B"))


def general_steps(model: FleetModel) -> list[Step]:
    """The steps that hold for all values of the parameters."""
    cycle = visits(model)
    groups = " Counts are those of one group, times the number of groups." if model.grouped else ""
    if model.discrete:
        condition = Step(
            (
                "Since ",
                _U,
                " is concave, the best T is the least at which one more step would not pay.",
            ),
            Ge(_U - T * (_U.subs(T, T + 1) - _U), cycle.threshold, evaluate=False),
        )
    else:
        condition = Step(
            ("The cost rate is stationary where the following holds. Since ", _U, " is concave, the left side rises."),
            Eq(_U - T * Derivative(_U, T), cycle.threshold, evaluate=False),
            equation(cycle.gain, cycle.threshold),
        )
    return [
        Step(
            (
                "A unit's turn comes every ",
                model.period,
                ". If it is failed, it is then replaced with probability ",
                model.effective_probability,
                f". So the mean number failed before one control gives that before the next.{groups}",
            ),
            equation(_M(_J + 1), model.recurrence(_M(_J))),
        ),
        Step(
            "From any start, the solution tends to these limits before and after a control.",
            equation(_BEFORE, model.before),
            equation(_AFTER, model.controlled(_BEFORE)),
        ),
        Step("Average the mean over one period for the long-run number failed.", equation(_AVERAGE, model.average)),
        Step(
            "Add up the inspection, the replacements and the downtime of one interval, and divide by its length.",
            equation(COST_RATE, model.cost_rate),
        ),
        Step(
            (
                "A visit would save ",
                _BREAK_EVEN,
                " if every unit were failed. It saves a share ",
                _U,
                " of that.",
            ),
            equation(_BREAK_EVEN, model.break_even),
            equation(_U, cycle.share),
            equation(COST_RATE, model.idle_cost + (model.visit_cost - _BREAK_EVEN * _U) / T),
        ),
        condition,
        Step(
            "The left side tends to 1. So a finite optimum exists if and only if a visit costs less than it can save; "
            "otherwise it is best not to inspect.",
            Lt(model.visit_cost, model.break_even, evaluate=False),
            equation(COST_RATE.subs(T, oo), model.idle_cost),
        ),
    ]
