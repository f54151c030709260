"""A fleet's mean replacements and costs, period by period, from its units' current ages."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from symrep.errors import InputError, shown
from symrep.lifetimes.lifetime import Lifetime, ResidualLife
from symrep.numerics.domains import NONNEGATIVE, POSITIVE, whole_number
from symrep.numerics.quantity import Quantity, Value, common_shape
from symrep.policies.counts.outlook import Outlook
from symrep.tables import ShownAsTable, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PERIODS, _MOST_ENTRIES = 10_000, 10_000_000
_ROUNDING = 1e-13  # A period in which nothing can happen then shows a plain zero.


class PeriodMeans(NamedTuple):
    """Means with the periods on the last axis. A present value has each cost discounted from its own moment."""

    failures: Any
    planned: Any
    cost_of_failures: Any
    cost: Any
    present_value: Any


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(ShownAsTable):
    """The fleet's totals, each an array with an entry for every period. `by_unit` has the same for each position.

    A period includes its end, and the first includes time zero, at which the `overdue` units are replaced.
    """

    ends: Any
    failures: Any
    planned: Any
    cost_of_failures: Any
    cost: Any
    present_value: Any
    by_unit: PeriodMeans
    overdue: int

    @property
    def _title(self) -> str:
        units = self.by_unit.cost.size // self.ends.size
        at_once = f"; {self.overdue} overdue, replaced at once" if self.overdue else ""
        return f"Mean replacements and costs for {units} unit{'s' * (units != 1)}{at_once}"

    def table(self) -> Table:
        """A row for each period, and the totals. The present value is left out if nothing is discounted."""
        columns = {"at failure": self.failures, "planned": self.planned, "cost": self.cost}
        if not np.array_equal(self.present_value, self.cost):
            columns["present value"] = self.present_value
        numbers = np.array([self.ends, *columns.values()]).T.tolist()
        rows: list[list[object]] = [[period, *row] for period, row in enumerate(numbers, 1)]
        rows.append(["total", None, *(float(column.sum()) for column in columns.values())])
        return Table(("period", "until", *columns), rows, self._title)

    def plot(self, ax: "Axes | None" = None, *, costs: bool = False) -> "Axes":
        """Stacked bars of the planned replacements and of those at failure: their numbers, or their `costs`."""
        from symrep.plots.forecast import draw_forecast

        if costs:
            planned, failures = self.cost - self.cost_of_failures, self.cost_of_failures
            return draw_forecast(ax, self.ends, planned, failures, "cost", self._title)
        return draw_forecast(ax, self.ends, self.planned, self.failures, "replacements", self._title)


def forecast(
    life: Lifetime, settings: Mapping[str, Quantity], current_ages: Value, periods: int, period_length: Value
) -> Forecast:
    """`settings` has the replacement "time", the "discount_rate", and the "preventive_cost" and "failure_cost"."""
    periods = whole_number(periods, "periods", 1, _MOST_PERIODS)
    ends = POSITIVE.one_number(period_length, "period_length") * np.arange(1, periods + 1)
    named = {"current_ages": NONNEGATIVE.numbers(current_ages, "current_ages"), **settings}
    quantities = [*named.values(), *life.values.values()]
    shape = common_shape(quantities, (*named, *life.names))
    if not 0 < math.prod(shape) * periods <= _MOST_ENTRIES:
        rule = f"units times periods must be from 1 to {_MOST_ENTRIES}"
        raise InputError(f"current_ages is {shown(current_ages)} and periods is {periods}; {rule}")
    ResidualLife(life, current_ages, "current_ages")  # It refuses an age that no unit reaches.
    column = {name: np.broadcast_to(quantity.doubles, shape).ravel() for name, quantity in named.items()}
    parameters = [np.broadcast_to(quantity.doubles, shape).ravel() for quantity in life.values.values()]
    ages, survivals = column["current_ages"], np.broadcast_to(life.sf(current_ages), shape).ravel()

    # Units with one law, replacement age and rate share their counts from new, and those of one age share all.
    kinds, kind_of = np.unique([column["time"], column["discount_rate"], *parameters], axis=1, return_inverse=True)
    counts = np.empty((ages.size, periods, 4))
    for kind, (limit, discount, *values) in enumerate(kinds.T.tolist()):
        unit = life.with_parameters(**dict(zip(life.names, values, strict=True)))
        members = np.flatnonzero(kind_of.ravel() == kind)
        _, firsts, alike = np.unique(np.minimum(ages[members], limit), return_index=True, return_inverse=True)
        with np.errstate(all="ignore"):
            outlook = Outlook(unit, limit, discount, ends[-1])
            counts[members] = np.array([outlook.counts(ages[i], survivals[i], ends) for i in members[firsts]])[alike]

    steps = np.diff(counts, axis=1, prepend=0)
    steps[steps < _ROUNDING * counts.max(axis=2, keepdims=True)] = 0
    failures, planned, *discounted = steps.transpose(2, 0, 1)
    c_f, c_p = column["failure_cost"][:, None], column["preventive_cost"][:, None]
    cost = c_f * failures + c_p * planned
    worth = np.where(column["discount_rate"][:, None] > 0, c_f * discounted[0] + c_p * discounted[1], cost)
    means = failures, planned, c_f * failures, cost, worth
    by_unit = PeriodMeans(*(mean.reshape(*shape, periods) for mean in means))
    totals = PeriodMeans(*(mean.sum(axis=0) for mean in means))
    return Forecast(ends, *totals, by_unit, int(np.sum(ages >= column["time"])))
