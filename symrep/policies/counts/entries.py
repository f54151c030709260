"""Takes a formula or a computation for one lifetime and one plan to arrays of parameters."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from sympy import And, Dummy, Expr, Piecewise, Symbol

from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.evaluate import evaluate, substitute
from symrep.numerics.quantity import Quantity
from symrep.policies.counts.plans import NO_PLAN, Kind, Plan, require_numbers
from symrep.renewal.entries import groups
from symrep.renewal.nodes import with_closed_forms, with_renewals
from symrep.renewal.symbols import RenewalFunction
from symrep.symbolic.symbols import T

_ENDLESS = Dummy("endless", real=True)
"""One where the interval is infinite, which T cannot be; otherwise zero."""


def for_this_law(
    formula: Callable[[Kind], Expr], life: Lifetime, plan: Plan, digits: int | None, more: Mapping[Symbol, Any] = {}
) -> Any:
    """The value of a general formula in T and `more`. Where T cannot matter, it is the formula for no plan."""
    law, general, values = life.law, formula(plan.kind), {**life.values, **more}
    expression = with_renewals(law.specialised(general), life)
    if plan.kind != "run to failure":
        finite, endless = plan.made_finite()
        values |= {T: finite, _ENDLESS: Quantity.of(1.0 * endless)}
        # A calendar cuts short the lives of later units, even if no unit lives to T.
        met = And(general.has(RenewalFunction) or law.end > T, _ENDLESS < 1 if endless.any() else True)
        expression = Piecewise((expression, met), (law.specialised(formula("run to failure")), True))
    return substitute(expression, values) if law.is_generic else with_closed_forms(evaluate(expression, values, digits))


def broadcast(
    compute: Callable[..., Any], life: Lifetime, plan: Plan, arguments: Mapping[str, Any], purpose: str
) -> Any:
    """`compute(life, plan, *flat arrays)`, once for each distinct entry of the parameters and the interval."""
    require_numbers(life, plan, purpose, single=False)
    shape = plan.shape_with(life, {name: Quantity(array) for name, array in arguments.items()})
    flat = [np.broadcast_to(array, shape).ravel() for array in arguments.values()]
    results = np.empty(flat[0].size)
    arrays = {name: q for name, q in zip(life.names, life.values.values(), strict=True) if q.shape}
    intervals = [plan.value] if plan.is_periodic and plan.value.shape else []
    columns = [quantity.flattened(shape).doubles for quantity in (*arrays.values(), *intervals)]
    for row, places in groups(columns, results.size) if results.size else ():
        one_life = life.with_parameters(**dict(zip(arrays, row, strict=False))) if arrays else life
        one_plan = plan if not intervals else NO_PLAN if row[-1] == np.inf else Plan(plan.kind, Quantity.of(row[-1]))
        with np.errstate(all="ignore"):
            results[places] = compute(one_life, one_plan, *(array[places] for array in flat))
    return results.reshape(shape) if shape else float(results[0])
