"""Running to failure, age replacement and block replacement, each at its best."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from symrep import progress
from symrep.cycles.policy import Policy
from symrep.errors import InputError, shown
from symrep.lifetimes.conversion import as_lifetime
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.domains import NONNEGATIVE, POSITIVE
from symrep.numerics.quantity import Value, common_shape
from symrep.plots.canvas import axes
from symrep.policies.age import AgeReplacement
from symrep.policies.block.policy import BlockReplacement
from symrep.policies.counts.counts import ReplacementCounts
from symrep.tables import ShownAsTable, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMNS = ("policy", "optimum", "cost rate", "saving", "failure rate", "removal rate")


@dataclass(frozen=True, eq=False)
class Performance:
    """A policy at its optimal `time`, which is infinite if it never replaces. The rates are per unit of time."""

    time: Any
    cost_rate: Any
    saving: Any
    failure_rate: Any
    removal_rate: Any
    reason: Any


class Comparison(ShownAsTable, Mapping[str, Performance]):
    """The performance of "run to failure", "age" and "block". It prints as a table."""

    def __init__(self, rows: Mapping[str, Performance], policies: Mapping[str, Policy]) -> None:
        self._rows, self.policies = dict(rows), dict(policies)

    def __getitem__(self, name: str) -> Performance:
        return self._rows[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def best(self) -> Any:
        """The name of the cheapest policy, or an array of names. One that never replaces is "run to failure"."""
        costs = [np.where(row.time < math.inf, row.cost_rate, math.inf) for row in self.values()]
        names = np.array(list(self))[np.argmin(costs, axis=0)]
        return names if np.ndim(names) else str(names)

    def table(self) -> Table:
        """A row for each policy; with arrays, three rows for each entry."""
        shape, rows = np.shape(self["age"].time), []
        for index in np.ndindex(shape):
            for name, row in self.items():
                fields = (row.time, row.cost_rate, row.saving, row.failure_rate, row.removal_rate)
                time, *rest = (float(np.asarray(field)[index]) for field in fields)
                entry = [", ".join(map(str, index))] if shape else []
                rows.append((*entry, name, time if time < math.inf else "never", *rest))
        return Table(("entry", *_COLUMNS) if shape else _COLUMNS, rows)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Both cost curves with their optima, and the level of running to failure. Needs the `plot` extra."""
        ax, curves, levels = axes(ax), [], []
        for policy in self.policies.values():
            drawn = len(ax.lines)
            curve, *marks = policy.plot(ax).lines[drawn:]
            curves.append(curve)
            levels += [line for line in marks if line.get_linestyle() == "--"]
        # Each policy chose its own span, and drew the level that they share.
        times = np.union1d(*(curve.get_xdata() for curve in curves))
        for curve, policy in zip(curves, self.policies.values(), strict=True):
            curve.set_data(times, policy.cost_rate(times))
        for level in levels[:-1]:
            level.remove()
        for level in levels[-1:]:
            level.set(color="0.35", label=f"run to failure: {self['run to failure'].cost_rate:.4g}")
        ax.set(xlabel="age limit or block interval T", title=f"cheapest: {self.best}")
        ax.legend(fontsize="small")
        return ax


@progress.working("comparing policies")
def compare_policies(
    life: Lifetime, *, preventive_cost: Value, failure_cost: Value, block_cost: Value = None
) -> Comparison:
    """Running to failure, age replacement and block replacement side by side, each at its optimum.

    Parameters
    ----------
    life : Lifetime
        The law of a new unit.
    preventive_cost, failure_cost : number or array
        The costs of a planned replacement, which is positive, and of one at failure, which is zero or more.
    block_cost : number or array, optional
        The cost of a planned replacement under block replacement, if it is not `preventive_cost`.

    Returns
    -------
    Comparison
        For "run to failure", "age" and "block": `time`, `cost_rate`, `saving`, `failure_rate`, `removal_rate` and
        `reason`. Its `best` names the cheapest, and it prints as a table.

    Raises
    ------
    InputError
        If a cost lies outside its range, or a cost or the lifetime has symbols.

    Examples
    --------
    >>> import symrep as sr
    >>> life = sr.Weibull(shape=2.5, scale=1000)
    >>> sr.compare_policies(life, preventive_cost=1, failure_cost=5).best
    'age'
    >>> sr.compare_policies(life, preventive_cost=1, failure_cost=5, block_cost=0.7).best
    'block'

    References
    ----------
    Barlow and Proschan, *Comparison of replacement policies, and renewal theory implications*.
    """
    life, block_cost = as_lifetime(life), preventive_cost if block_cost is None else block_cost
    quantities = {
        "preventive_cost": POSITIVE.read(preventive_cost, "preventive_cost"),
        "failure_cost": NONNEGATIVE.read(failure_cost, "failure_cost"),
        "block_cost": POSITIVE.read(block_cost, "block_cost"),
    }
    if life.is_symbolic:
        raise InputError(f"life is {shown(life)}; a comparison needs a number for each of its parameters")
    for name, quantity in quantities.items():
        if quantity.doubles is None:
            raise InputError(f"{name} is {shown(quantity.exact)}; a comparison needs a number")
    shape = common_shape([*quantities.values(), *life.values.values()], (*quantities, *life.names))
    policies: dict[str, Policy] = {
        "age": AgeReplacement(life, preventive_cost=preventive_cost, failure_cost=failure_cost),
        "block": BlockReplacement(life, preventive_cost=block_cost, failure_cost=failure_cost),
    }

    def row(counts: ReplacementCounts, time: Any, cost: Any, saving: Any, reason: Any) -> Performance:
        fields = (time, cost, saving, counts.failures.rate(), counts.removals.rate(), reason)
        return Performance(*(np.broadcast_to(field, shape).copy() if shape else field for field in fields))

    never = policies["age"].cost_rate(math.inf)
    rows = {"run to failure": row(ReplacementCounts(life), math.inf, never, 0.0, "There is nothing to choose.")}
    for name, policy in policies.items():
        best = policy.optimum()
        rows[name] = row(
            ReplacementCounts(life, **{name: best.time}), best.time, best.cost_rate, best.saving, best.reason
        )
    return Comparison(rows, policies)
