"""Many complete samples solved at once, as a simulation study needs."""

from typing import Any, NamedTuple

import numpy as np

from symrep.errors import InputError, PrecisionError
from symrep.npi.pieces import one_cycle_criterion, renewal_criterion
from symrep.npi.sample import Sample
from symrep.npi.search import least_in_doubles, row_groups
from symrep.numerics.domains import POSITIVE
from symrep.numerics.quantity import Value


class Optima(NamedTuple):
    """One optimal time and cost rate for each sample."""

    time: Any
    cost_rate: Any


def solve_samples(
    samples: Value, *, preventive_cost: Value, failure_cost: Value, upper_bound: Value | None = None
) -> dict[str, Optima]:
    """The optima of each row of failure times, under "one_cycle", "renewal_upper" and "renewal_lower".

    The other arguments are single numbers, or have one entry per row. The results are those of `NPIOneCycle` and
    `NPIRenewal`, but in doubles alone: of two times that cost the same to within rounding, either may be given.

    >>> solve_samples([[4, 6, 10, 11, 15], [9, 2, 7, 8, 8]], preventive_cost=1, failure_cost=10)["renewal_upper"].time
    array([4., 7.])
    """
    times = POSITIVE.read(samples, "samples").doubles
    if times is None or times.ndim != 2 or not times.shape[1]:
        raise InputError("samples must be a table of numbers, with one sample of failure times in each row")
    rows, size = times.shape
    preventive, failure = (
        _per_row(preventive_cost, "preventive_cost", rows),
        _per_row(failure_cost, "failure_cost", rows),
    )
    bound = None if upper_bound is None else _per_row(upper_bound, "upper_bound", rows)
    if bound is not None and (short := np.flatnonzero(bound <= times.max(axis=1))).size:
        row = short[0]
        raise InputError(
            f"upper_bound is {bound[row]}; it must be above the largest time of row {row}, {times[row].max()}"
        )

    criteria = {"one_cycle": one_cycle_criterion()} | {f"renewal_{b}": renewal_criterion(b) for b in ("upper", "lower")}
    results = {name: Optima(np.empty(rows), np.empty(rows)) for name in criteria}
    for part in row_groups(rows, size):
        sample = Sample.of(times[part], None, None if bound is None else bound[part])
        pays = failure[part] > preventive[part]
        for name, criterion in criteria.items():
            least = least_in_doubles(criterion, sample, preventive[part], failure[part])
            results[name].time[part] = np.where(pays, least.time, np.inf)
            results[name].cost_rate[part] = np.where(pays, least.cost_rate, least.never)
    if not all(np.isfinite(optima.cost_rate).all() for optima in results.values()):
        raise PrecisionError("a cost rate lies beyond the range of doubles; choose other units of time or money")
    return results


def _per_row(value: Value, name: str, rows: int) -> Any:
    quantity = POSITIVE.read(value, name)
    if quantity.doubles is None or quantity.shape not in ((), (rows,)):
        raise InputError(f"{name} must be one number, or one for each of the {rows} samples")
    return np.broadcast_to(quantity.doubles, rows)
