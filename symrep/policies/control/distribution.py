"""The long-run law of the number failed in the whole fleet."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from sympy import Expr, Symbol

from symrep.errors import InputError, PrecisionError
from symrep.numerics.evaluate import evaluate
from symrep.numerics.quantity import Quantity
from symrep.policies.control import chain
from symrep.policies.control.model import ELAPSED, FleetModel, N, alpha
from symrep.symbolic.symbols import T

MOST_UNITS = 50_000
MOST_SAMPLED_UNITS = 2_000

_LAG = Symbol("k", integer=True, nonnegative=True)

Values = Mapping[Symbol, Quantity]


def _chances(complement: Expr, values: Mapping[Symbol, Any], groups: int = 1) -> list[chain.Chance]:
    """One chance for each group, counted back from the one visited last."""
    entries = {**values, _LAG: np.arange(groups)}
    return list(zip(evaluate(1 - complement, entries), evaluate(complement, entries), strict=True))


def _sizes(model: FleetModel, values: Values) -> list[int]:
    return [round(evaluate(count, values)) for count in (model.groups, N / model.groups, model.inspected)]


def law_by_chain(model: FleetModel, values: Values) -> Any:
    """The law at `ELAPSED` after a visit, from the transitions of one group. The groups are independent."""
    groups, size, sample = _sizes(model, values)
    (failure,), (success,) = _chances(model.survival(model.period), values), _chances(1 - alpha, values)
    period = chain.failure_matrix(size, failure) @ chain.control_matrix(size, sample, success)
    after = chain.stationary(period, evaluate(model.after / model.groups, values))
    since_visit = _chances(model.survival(ELAPSED + _LAG * T), values, groups)
    return chain.law_of_sum(after @ chain.failure_matrix(size, chance) for chance in since_visit)


def _law_of_independent_units(model: FleetModel, values: Values) -> Any:
    groups, size, _ = _sizes(model, values)
    at_work = model.working / N * model.survival(ELAPSED + _LAG * T)
    return chain.law_of_sum(chain.binomial_law(size, chance) for chance in _chances(at_work, values, groups))


def stationary_law(model: FleetModel, values: Values) -> Any:
    """The probabilities of 0, 1, ..., N failed units. Only a sample makes the units of a group dependent."""
    groups, size, sample = _sizes(model, values)
    if groups * size > MOST_UNITS or (sample < size and size > MOST_SAMPLED_UNITS):
        raise InputError(
            f"units is {groups * size}; the stationary law is limited to {MOST_UNITS} units, "
            f"and to {MOST_SAMPLED_UNITS} in a fleet or group from which a sample is drawn"
        )
    with np.errstate(all="ignore"):
        law = (law_by_chain if sample < size else _law_of_independent_units)(model, values)
    if not np.isfinite(law).all():
        raise PrecisionError("the stationary law could not be computed: the chain's transitions underflow")
    return law
