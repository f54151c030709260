"""How many units of a controlled fleet are failed: means at any time, in the long run, and the whole law."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
import sympy
from sympy import Expr, Symbol

from symrep.errors import InputError, shown
from symrep.numerics.domains import NONNEGATIVE, POSITIVE
from symrep.numerics.evaluate import evaluate, for_each_entry
from symrep.numerics.quantity import Quantity, Value, common_shape
from symrep.policies.control import distribution
from symrep.policies.control.arguments import read_arguments, read_per_item, read_time, require, require_single
from symrep.policies.control.model import ELAPSED, SYMBOLS, FleetModel
from symrep.symbolic.symbols import T

_START, _START_AHEAD = (Symbol(name, nonnegative=True) for name in ("start", "start_ahead"))
_ROUNDS, _AHEAD = (Symbol(name, integer=True, nonnegative=True) for name in ("rounds", "ahead"))


class Fleet:
    """A fleet and its control. `interval` is always the time T from one control to the next."""

    def __init__(self, given: Mapping[str, Value]) -> None:
        """`given` has the arguments of a control's constructor, by name."""
        self.arguments = read_arguments({name: given[name] for name in SYMBOLS if name in given})
        self.model = FleetModel(
            discrete="failure_probability" in self.arguments,
            grouped="groups" in given,
            sampled="sample_size" in given,
            per_item=read_per_item(given["inspection_cost_per"]),
        )

    @property
    def parameters(self) -> Mapping[str, Any]:
        """The arguments that the control was built with, by name."""
        numbers = {name: quantity.plain() for name, quantity in self.arguments.items()}
        return numbers | {"inspection_cost_per": "item" if self.model.per_item else "visit"}

    @property
    def values(self) -> dict[Symbol, Quantity]:
        """The value of each symbol of the model."""
        return {SYMBOLS[name]: quantity for name, quantity in self.arguments.items()}

    def _read_interval(self, interval: Value) -> Quantity:
        quantity = read_time(interval, "interval", discrete=self.model.discrete, domain=POSITIVE)
        common_shape([*self.arguments.values(), quantity], [*self.arguments, "interval"])
        return quantity

    def _long_run(self, mean: Expr, interval: Value, digits: int | None) -> Any:
        return evaluate(mean, self.values | {T: self._read_interval(interval)}, digits)

    def failed_before_control(self, interval: Value, *, digits: int | None = None) -> Any:
        """The long-run mean number failed in the whole fleet, just before a control."""
        return self._long_run(self.model.fleet(T) if self.model.grouped else self.model.before, interval, digits)

    def failed_after_control(self, interval: Value, *, digits: int | None = None) -> Any:
        """The long-run mean number failed in the whole fleet, just after a control."""
        return self._long_run(self.model.fleet(sympy.S.Zero), interval, digits)

    def failed_before_own_control(self, interval: Value, *, digits: int | None = None) -> Any:
        """The sum over the groups of each one's long-run mean just before its own control, as the thesis counts.

        The groups reach that figure at different times, so it exceeds `failed_before_control` unless there is one.
        """
        return self._long_run(self.model.before, interval, digits)

    def failed_after_own_control(self, interval: Value, *, digits: int | None = None) -> Any:
        """The sum over the groups of each one's long-run mean just after its own control."""
        return self._long_run(self.model.after, interval, digits)

    def average_failed(self, interval: Value, *, digits: int | None = None) -> Any:
        """The long-run average over time of the number failed."""
        return self._long_run(self.model.average, interval, digits)

    def mean_failed(
        self,
        time: Value,
        *,
        interval: Value,
        start: Value = None,
        start_by_group: Sequence[Value] | None = None,
        before_control: bool = False,
        digits: int | None = None,
    ) -> Any:
        """The mean number failed at `time`, under controls at `interval`, twice `interval`, and so on.

        At time 0, `start` units (by default none) are failed, spread evenly over the groups; or `start_by_group`
        gives each group's count, in the order of the visits. A control that falls at `time` has been made, unless
        `before_control` is true.
        """
        times = {
            "time": read_time(time, "time", discrete=self.model.discrete, domain=NONNEGATIVE),
            "interval": self._read_interval(interval),
            "start": NONNEGATIVE.read(0 if start is None else start, "start"),
        }
        given = self.arguments | times
        common_shape(list(given.values()), given)
        require(given, ("start", "units"), np.less_equal, "no more units can be failed than there are")
        calendar = {name: given.get(name, Quantity.of(1)) for name in ("time", "interval", "groups")}
        rounds, ahead, elapsed = _place_in_calendar(calendar, before_control)
        values = self.values | {ELAPSED: elapsed, T: times["interval"], _ROUNDS: rounds, _AHEAD: ahead}
        if start_by_group is None:
            start_ahead, starts = _START * _AHEAD / self.model.groups, {_START: times["start"]}
        else:
            totals = list(accumulate(self.group_starts(start, start_by_group), initial=sympy.S.Zero))
            start_ahead, starts = _START_AHEAD, {_START: totals[-1], _START_AHEAD: _chosen(totals, ahead)}
        return evaluate(self.model.fleet_from(_START, ELAPSED, _ROUNDS, _AHEAD, start_ahead), values | starts, digits)

    def group_starts(self, start: Value, start_by_group: Sequence[Value]) -> list[Expr]:
        """`start_by_group`, checked against the fleet."""
        if start is not None:
            raise InputError("give either start or start_by_group; both were given")
        sizes = {name: self.arguments.get(name, Quantity.of(1)) for name in ("units", "groups")}
        require_single(sizes, "start_by_group")
        counts, groups = NONNEGATIVE.read(start_by_group, "start_by_group"), sizes["groups"].plain()
        if counts.shape != (groups,):
            raise InputError(f"start_by_group is {shown(start_by_group)}; it must list {groups} counts, one a group")
        names, rule = ("start_by_group", *sizes), "no more units can be failed than a group has"
        require(sizes | {names[0]: counts}, names, lambda count, units, groups: count <= units / groups, rule)
        return [counts[k].expression() for k in range(groups)]

    def stationary_law(self, interval: Value, *, elapsed: Value = None) -> Any:
        """The long-run probabilities that 0, 1, ..., `units` units of the fleet are failed, as doubles.

        The count is taken `elapsed` after a control: 0 is just after it, and the default is just before the next.
        """
        times = {"interval": self._read_interval(interval)}
        moment = interval if elapsed is None else elapsed
        times["elapsed"] = read_time(moment, "elapsed", discrete=self.model.discrete, domain=NONNEGATIVE)
        require_single(self.arguments | times, "the stationary law")
        require(times, ("elapsed", "interval"), np.less_equal, "it cannot be longer than the interval")
        values = self.values | {T: times["interval"], ELAPSED: times["elapsed"]}
        return distribution.stationary_law(self.model, values)


def _place_in_calendar(calendar: Mapping[str, Quantity], before_control: bool) -> tuple[Value, ...]:
    """The whole rounds of visits made, the visits since, and the time since. All are exact: 0.3 is three times 0.1."""

    def exactly(entry: Sequence[Quantity]) -> tuple[Expr, ...]:
        time, interval, groups = (quantity.expression() for quantity in entry)
        visits = sympy.Max(sympy.ceiling(time / interval) - 1, 0) if before_control else sympy.floor(time / interval)
        rounds = sympy.floor(visits / groups)
        return rounds, visits - rounds * groups, time - visits * interval

    if any(quantity.doubles is None for quantity in calendar.values()):
        return exactly(list(calendar.values()))
    counts = for_each_entry(exactly, calendar)
    if isinstance(counts, tuple):
        return counts
    return tuple(np.frompyfunc(tuple, 1, 3)(counts))


def _chosen(options: Sequence[Expr], index: Value) -> Value:
    if isinstance(index, np.ndarray):
        return np.array(options, object)[index.astype(int)]
    return sympy.Piecewise(*((option, sympy.Eq(index, k)) for k, option in enumerate(options)))
