"""One position under several policies, on common lifetimes. It uses none of the formulas that it serves to check."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from symrep import progress
from symrep.errors import InputError, shown
from symrep.lifetimes.conversion import as_lifetime
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.domains import NONNEGATIVE, POSITIVE, random_generator, whole_number
from symrep.numerics.quantity import Value
from symrep.policies.counts.plans import NO_PLAN, Plan, read_plans, read_times, require_numbers

MOST_UNITS = 200_000
MOST_CELLS = 10_000_000


@dataclass(frozen=True, eq=False)
class Paths:
    """The histories under one policy. Each array has a row for each run and a column for each successive unit.

    Every run goes on past the horizon. The methods take times up to the horizon, and put the runs on the first axis.
    """

    horizon: float
    lifetimes: Any = field(repr=False)
    """How long each unit would last if left alone; the same under every policy."""
    removal_times: Any = field(repr=False)
    failed: Any = field(repr=False)
    """Whether the unit was removed because it failed."""
    plan: Plan = field(repr=False)

    def removals(self, time: Value) -> Any:
        """The number of units removed in [0, time], failed or not."""
        return self._removed(self._times(time))

    def failures(self, time: Value) -> Any:
        """The number of failures in [0, time]."""
        return _entries(_from_zero(self.failed.cumsum(axis=1)), self.removals(time))

    def cost(self, time: Value, *, preventive_cost: Value, failure_cost: Value) -> Any:
        """The cost of the replacements in [0, time]."""
        planned = NONNEGATIVE.one_number(preventive_cost, "preventive_cost")
        unplanned, failures = NONNEGATIVE.one_number(failure_cost, "failure_cost"), self.failures(time)
        return unplanned * failures + planned * (self.removals(time) - failures)

    def age(self, time: Value) -> Any:
        """The age of the unit in use at `time`."""
        times = self._times(time)
        return times - _entries(_from_zero(self.removal_times), self._removed(times))

    def excess(self, time: Value) -> Any:
        """The time from `time` to the next removal."""
        times = self._times(time)
        return _entries(self.removal_times, self._removed(times)) - times

    def _times(self, time: Value) -> Any:
        times = read_times(time)
        if np.any(times > self.horizon * (1 + 1e-15)):
            raise InputError(f"time is {times.max():g}; it must not exceed the horizon, {self.horizon:g}")
        if times.size * len(self.failed) > 10 * MOST_CELLS:
            raise InputError(f"time has {times.size} entries; times runs, they are limited to {10 * MOST_CELLS}")
        passed, since = self.plan.split(times)
        return np.where(since > 0, times, self.plan.calendar(passed))

    def _removed(self, times: Any) -> Any:
        if times.size > len(self.failed):
            return np.array([np.searchsorted(run, times, side="right") for run in self.removal_times])
        counts = [np.count_nonzero(self.removal_times <= time, axis=1) for time in times.flat]
        return np.array(counts, int).T.reshape(len(self.failed), *times.shape)


def _from_zero(table: Any) -> Any:
    return np.pad(table, ((0, 0), (1, 0)))


def _entries(table: Any, columns: Any) -> Any:
    return np.take_along_axis(table, columns.reshape(len(table), -1), axis=1).reshape(columns.shape)


def _after(start: Any, wait: Any) -> Any:
    """The sum, kept later than `start` by a wait that rounding would lose."""
    return np.where(wait > 0, np.maximum(start + wait, np.nextafter(start, np.inf)), start)


def _follow(plan: Plan, lives: Any) -> tuple[Any, Any]:
    """When each unit is removed, and whether it had failed. Here a row is a unit and a column is a run."""
    if plan.kind == "run to failure":
        return lives.cumsum(axis=0), np.ones(lives.shape, bool)
    if plan.kind == "age":
        failed = lives < plan.interval
        return _after(plan.calendar((~failed).cumsum(axis=0)), np.where(failed, lives, 0).cumsum(axis=0)), failed
    calendar = plan.calendar(np.arange(len(lives) + 1))
    gaps = np.diff(calendar[np.isfinite(calendar)], append=np.inf)
    passed, since = np.zeros((len(lives) + 1, lives.shape[1]), int), np.zeros((len(lives) + 1, lives.shape[1]))
    for unit, life in enumerate(lives):
        due = since[unit] + life >= gaps[passed[unit]]
        passed[unit + 1], since[unit + 1] = passed[unit] + due, np.where(due, 0, since[unit] + life)
    return _after(calendar[passed[1:]], since[1:]), passed[1:] == passed[:-1]


@progress.working("simulating")
def simulate_paths(
    life: Lifetime,
    *,
    horizon: Value,
    age: Value = None,
    block: Value = None,
    planned: Value = None,
    runs: int = 1,
    seed: int | np.random.Generator | None = None,
) -> dict[str, Paths]:
    """Follow one position under several policies. In a run, the n-th unit has the same lifetime under each.

    Parameters
    ----------
    life : Lifetime
        With one number for each parameter.
    horizon : number
        The time up to which each run is followed.
    age, block : number, optional
        An age limit, and the interval of block replacement.
    planned : sequence of numbers, optional
        A list of times of planned replacement.
    runs : int, default 1
        How many independent runs to draw.
    seed : int or numpy.random.Generator, optional
        With one `seed` and `runs`, other plans and horizons meet the same lifetimes.

    Returns
    -------
    dict of Paths
        Under "run to failure", and under "age", "block" and "planned" for the arguments given. Each has the methods
        `failures`, `removals`, `cost`, `age` and `excess` of a time, with the runs on the first axis.

    Raises
    ------
    InputError
        If a parameter is a symbol or an array, or the horizon takes over 200,000 units in a run or ten million in all.

    Examples
    --------
    >>> import symrep as sr
    >>> paths = sr.simulate_paths(sr.Weibull(shape=3, scale=1), horizon=10, age=0.5, block=0.5, runs=100, seed=1)
    >>> bool((paths["age"].removals(10) <= paths["block"].removals(10)).all())
    True

    References
    ----------
    Barlow and Proschan, *Comparison of replacement policies, and renewal theory implications*.
    """
    life, end = as_lifetime(life), POSITIVE.one_number(horizon, "horizon")
    plans = {"run to failure": NO_PLAN, **read_plans(age, block, planned)}
    for plan in plans.values():
        require_numbers(life, plan, "a simulation")
    runs = whole_number(runs, "runs", 1, MOST_CELLS)
    generator = random_generator(seed)

    most, units, lives = min(MOST_UNITS, MOST_CELLS // runs), 4, np.empty((0, runs))
    while len(lives) < most:
        lives = np.r_[lives, life.sample((min(units, most) - len(lives), runs), seed=generator)]
        with np.errstate(over="ignore"):
            histories = {name: _follow(plan, lives) for name, plan in plans.items()}
        reached = min(float(times[-1].min()) for times, _ in histories.values())
        if reached > end * (1 + 4e-15):
            return {name: Paths(end, lives.T, t.T, failed.T, plans[name]) for name, (t, failed) in histories.items()}
        units = int(units * min(2.0, 1.1 * end / reached if reached else 2.0)) + 4
    raise InputError(
        f"horizon is {shown(horizon)}; with {runs} run{'s' * (runs > 1)} it must be reached within {most} units a run "
        f"(at most {MOST_UNITS}, and {MOST_CELLS} in all)"
    )
