"""A controlled fleet, simulated unit by unit. It uses none of the formulas that it serves to check."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from symrep import progress
from symrep.errors import InputError, shown
from symrep.numerics.domains import NONNEGATIVE, POSITIVE, random_generator, whole_number, whole_numbers
from symrep.numerics.quantity import Value
from symrep.policies.control.arguments import read_time, require, require_single
from symrep.policies.control.fleet import Fleet

MOST_CELLS = 20_000_000


@dataclass(frozen=True, eq=False)
class ControlPaths:
    """Simulated histories of a fleet. Each array but `times` has a row for each run and a column for each control.

    `downtime` and `cost` are those of the interval that ends with the control. `failed_at` has a column for each
    of the times that were asked for.
    """

    times: Any
    failed_before: Any
    failed_after: Any
    group_failed_before: Any
    replaced: Any
    downtime: Any
    cost: Any
    failed_at: Any


class _Units:
    """The time at which each unit of each run fails, or failed."""

    def __init__(self, given: dict[str, Any], runs: int, generator: np.random.Generator) -> None:
        self.given, self.generator = given, generator
        self.groups = int(given.get("groups", 1))
        self.size = int(given["units"]) // self.groups
        self.inspected = int(given.get("sample_size", self.size))
        self.failure_times = self._lives((runs, self.groups, self.size))

    def _lives(self, shape: Any) -> Any:
        if "failure_rate" in self.given:
            return self.generator.exponential(1 / self.given["failure_rate"], shape)
        return self.generator.geometric(self.given["failure_probability"], shape).astype(float)

    def _some_of(self, shape: tuple[int, int], count: int) -> Any:
        """A mask with `count` random places in each row."""
        return self.generator.permuted(np.broadcast_to(np.arange(shape[1]) < count, shape), axis=1)

    def fail_at_random(self, count: int) -> None:
        times = self.failure_times.reshape(len(self.failure_times), -1)
        times[self._some_of(times.shape, count)] = 0

    def fail_by_group(self, counts: Sequence[int]) -> None:
        for group, count in enumerate(counts):
            self.failure_times[:, group, :count] = 0

    def failed(self, time: float) -> Any:
        """The number failed in each run and group."""
        return np.count_nonzero(self.failure_times <= time, axis=2)

    def downtime(self, since: float, until: float) -> Any:
        return (until - np.clip(self.failure_times, since, until)).sum(axis=(1, 2))

    def control(self, group: int, time: float) -> Any:
        """Inspect a group, and return the number replaced in each run."""
        times = self.failure_times[:, group]
        replaced = (times <= time) & (self.generator.random(times.shape) < self.given["success_probability"])
        if self.inspected < self.size:
            replaced &= self._some_of(times.shape, self.inspected)
        times[replaced] = time + self._lives(np.count_nonzero(replaced))
        return replaced.sum(axis=1)


def _set_start(units: _Units, control: Fleet, start: Value, start_by_group: Sequence[Value] | None) -> None:
    if start_by_group is not None:
        counts = control.group_starts(start, start_by_group)
        whole_numbers().read(counts, "start_by_group")
        units.fail_by_group([int(count) for count in counts])
    elif start is not None:
        given = control.arguments | {"start": NONNEGATIVE.read(whole_number(start, "start"), "start")}
        require(given, ("start", "units"), np.less_equal, "no more units can be failed than there are")
        units.fail_at_random(int(start))


def _calendar(control: Fleet, interval: Value, controls: int, times: Value) -> tuple[Any, Any]:
    """The times of the controls, from 0, and the times at which to count."""
    discrete = control.model.discrete
    step = read_time(interval, "interval", discrete=discrete, domain=POSITIVE)
    require_single(control.arguments | {"interval": step}, "a simulation")
    exact = step.expression()  # So that the third control of interval 0.1 falls at 0.3.
    visits = np.array([float(k * exact) for k in range(controls + 1)])
    asked = read_time(times, "times", discrete=discrete, domain=NONNEGATIVE).doubles
    if asked is None or asked.ndim > 1 or np.any(asked > visits[-1]):
        raise InputError(f"times is {shown(times)}; it must list numbers up to the last control, at {visits[-1]:g}")
    return visits, np.atleast_1d(asked)


@progress.working("simulating")
def simulate_control(
    control: Fleet,
    *,
    interval: Value,
    controls: int,
    runs: int = 1,
    start: int | None = None,
    start_by_group: Sequence[int] | None = None,
    times: Value = (),
    seed: int | np.random.Generator | None = None,
) -> ControlPaths:
    """Follow independent fleets through their controls, drawing every lifetime, sample and replacement.

    Parameters
    ----------
    control : TotalControl, PartialControl, CyclicControl or CyclicPartialControl
        With one number for each parameter.
    interval : number
        The time from one control to the next.
    controls : int
        How many controls each fleet goes through.
    runs : int, default 1
        How many fleets to follow.
    start : int, optional
        How many units, chosen at random, are failed at time 0; by default none.
    start_by_group : sequence of int, optional
        In place of `start`, that number for each group.
    times : sequence of numbers, optional
        More times at which to count the failed units. A control that falls at one of them has been made.
    seed : int or numpy.random.Generator, optional
        One seed gives the same draws.

    Returns
    -------
    ControlPaths
        `failed_before`, `failed_after`, `group_failed_before`, `replaced`, `downtime` and `cost`, with a row for each
        run and a column for each control; and `failed_at`, with a column for each of `times`.

    Raises
    ------
    InputError
        If a parameter is a symbol or an array, one of `times` is past the last control, or `runs` times the number of
        units, controls or times is above 20 million.

    Examples
    --------
    >>> import symrep as sr
    >>> costs = dict(inspection_cost=30, replacement_cost=1, downtime_cost=2)
    >>> control = sr.TotalControl(units=50, failure_probability=0.1, success_probability=1, **costs)
    >>> paths = sr.simulate_control(control, interval=1, controls=20, runs=100, seed=1)
    >>> paths.failed_before.shape, round(float(paths.failed_before.mean()))
    ((100, 20), 5)
    """
    if not isinstance(control, Fleet):
        raise InputError(f"control is {shown(control)}; it must be one of the four controls, such as a TotalControl")
    runs, controls = whole_number(runs, "runs", 1), whole_number(controls, "controls", 1)
    require_single(control.arguments, "a simulation")
    given = {name: float(quantity.doubles) for name, quantity in control.arguments.items()}
    times = NONNEGATIVE.read(times, "times").plain()
    if runs * max(controls, given["units"], np.size(times)) > MOST_CELLS:
        raise InputError(f"runs is {runs}; runs times each of units, controls and times is limited to {MOST_CELLS}")
    visits, asked = _calendar(control, interval, controls, times)
    units = _Units(given, runs, random_generator(seed))
    _set_start(units, control, start, start_by_group)

    before, own, replaced = (np.empty((runs, controls), int) for _ in range(3))
    downtime, failed_at = np.empty((runs, controls)), np.empty((runs, len(asked)), int)
    visits_made = np.searchsorted(visits, asked, side="right") - 1
    for j in range(controls + 1):
        for i in np.flatnonzero(visits_made == j):
            failed_at[:, i] = units.failed(asked[i]).sum(axis=1)
        if j < controls:
            group, failed = j % units.groups, units.failed(visits[j + 1])
            before[:, j], own[:, j] = failed.sum(axis=1), failed[:, group]
            downtime[:, j] = units.downtime(visits[j], visits[j + 1])
            replaced[:, j] = units.control(group, visits[j + 1])
    inspection = given["inspection_cost"] * (units.inspected if control.model.per_item else 1)
    cost = inspection + given["replacement_cost"] * replaced + given["downtime_cost"] * downtime
    return ControlPaths(visits[1:], before, before - replaced, own, replaced, downtime, cost, failed_at)
