"""How many units fail, and how many are removed, under one plan."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from symrep.errors import InputError, shown
from symrep.lifetimes.conversion import as_lifetime
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.domains import check_digits, whole_numbers
from symrep.numerics.quantity import Value
from symrep.policies.counts import age_counts, calendar_counts, model
from symrep.policies.counts.entries import broadcast, for_this_law
from symrep.policies.counts.plans import NO_PLAN, Plan, read_plans, read_times
from symrep.policies.counts.waits import FailureWait
from symrep.renewal.counting import solver_for
from symrep.renewal.marching import RenewalSolver
from symrep.renewal.process import RenewalProcess

NEVER_REACHED, NEVER_FAILS = 1e-17, 1e-30


def _read_counts(value: Value) -> Any:
    return np.asarray(whole_numbers(0, 1e15).numbers(value, "n").doubles)


def solver_of(life: Lifetime) -> RenewalSolver:
    """The renewal solver, and with it the curves, of a law with single numbers."""
    return solver_for((life.law, tuple(float(quantity.doubles) for quantity in life.values.values())))


def _in_effect(life: Lifetime, plan: Plan, times: Any) -> Plan:
    """A simpler plan that gives the same counts by these times, if there is one."""
    if plan.is_periodic and not plan.split(times)[0].any():
        return NO_PLAN
    if plan.kind == "age" and life.cdf(plan.interval) < NEVER_FAILS:  # Only a failure shifts the planned times.
        return Plan("block", plan.value)
    return NO_PLAN if plan.kind == "age" and life.sf(plan.interval) < NEVER_REACHED else plan


@dataclass(frozen=True, eq=False)
class Count:
    """The number of "failures" or of "removals" in [0, time]. A replacement that is planned for `time` is included.

    Means are good to 1e-9 relative, and probabilities to 1e-9 absolute.
    """

    life: Lifetime
    plan: Plan
    counted: str

    def mean(self, time: Value) -> Any:
        """The expected number."""
        return self._doubles(self._mean, time=read_times(time))

    def at_least(self, n: Value, time: Value) -> Any:
        """The probability that the number is `n` or more."""
        return self._doubles(self._at_least, n=_read_counts(n), time=read_times(time))

    def pmf(self, n: Value, time: Value) -> Any:
        """The probability that the number is `n`."""
        return self._doubles(self._pmf, n=_read_counts(n), time=read_times(time))

    def rate(self, *, digits: int | None = None) -> Any:
        """The number per unit of time in the long run: doubles, `digits` digits, or an expression for symbols."""
        plan, digits = self.plan if self.plan.is_periodic else NO_PLAN, None if digits is None else check_digits(digits)
        return for_this_law(lambda kind: model.long_run_rate(kind, self.counted), self.life, plan, digits)

    def _doubles(self, compute: Callable[..., Any], **arguments: Any) -> Any:
        def with_plan_in_effect(life: Lifetime, plan: Plan, *columns: Any) -> Any:
            return compute(life, _in_effect(life, plan, columns[-1]), *columns)

        return broadcast(with_plan_in_effect, self.life, self.plan, arguments, f"the number of {self.counted}")

    def _planned(self, passed: Any) -> Any:
        """What a calendar adds to the count."""
        return passed * (self.counted == "removals")

    def _mean(self, life: Lifetime, plan: Plan, times: Any) -> Any:
        process, (passed, since) = RenewalProcess(life), plan.split(times)
        if plan.kind != "age":
            return calendar_counts.mean_failures(process, plan, passed, since) + self._planned(passed)
        rate = Count(life, plan, self.counted).rate()
        means = age_counts.mean_count(solver_of(life).curves, plan.interval, rate, passed, since)
        means[passed == 0] = process.function(times[passed == 0])
        return means

    def _at_least(self, life: Lifetime, plan: Plan, counts: Any, times: Any) -> Any:
        if plan.kind == "run to failure":
            return RenewalProcess(life).at_least(counts, times)
        counts, (passed, since) = counts.astype(np.int64), plan.split(times)
        if plan.kind == "age":
            chances = age_counts.at_least(solver_of(life).curves, plan.interval, self.counted, counts, passed, since)
            return np.where(counts <= self._planned(passed), 1, chances * (times > 0))
        fewer = counts - self._planned(passed) - 1
        return 1 - calendar_counts.failure_chances(RenewalProcess(life), plan, fewer, passed, since, below=True)

    def _pmf(self, life: Lifetime, plan: Plan, counts: Any, times: Any) -> Any:
        if plan.kind == "run to failure":
            return RenewalProcess(life).pmf(counts, times)
        if plan.kind == "age":
            tails = self._at_least(life, plan, np.r_[counts, counts + 1], np.r_[times, times])
            return np.maximum(tails[: counts.size] - tails[counts.size :], 0)
        passed, since = plan.split(times)
        failures = counts.astype(np.int64) - self._planned(passed)
        return calendar_counts.failure_chances(RenewalProcess(life), plan, failures, passed, since, below=False)


class ReplacementCounts:
    """The failures and the removals (failed or not) in one position, where a failed unit is replaced at once.

    Its `failures` and `removals` each have `mean(time)`, `pmf(n, time)`, `at_least(n, time)` and the long-run `rate()`.
    Give at most one plan; with none, units run to failure.

    Parameters
    ----------
    life : Lifetime
        The law of a new unit.
    age : number, array or SymPy expression, optional
        The age at which a working unit is replaced.
    block : number, array or SymPy expression, optional
        The interval of a calendar on which it is replaced, whatever its age.
    planned : sequence of numbers, optional
        The times at which it is replaced, whatever its age.

    Raises
    ------
    InputError
        If several plans are given, a time is not positive, or `planned` lists a time twice.

    Examples
    --------
    >>> import symrep as sr
    >>> counts = sr.ReplacementCounts(sr.Weibull(shape=2.5, scale=1000), age=500)
    >>> round(counts.failures.mean(5000), 4), round(counts.removals.mean(5000), 4)
    (1.6714, 10.1642)

    References
    ----------
    Barlow and Proschan, *Comparison of replacement policies, and renewal theory implications*.

    Savasci and Aydogdu, *Age and block replacement policies in renewal processes*.
    """

    def __init__(self, life: Lifetime, *, age: Value = None, block: Value = None, planned: Value = None) -> None:
        self.life, plans = as_lifetime(life), read_plans(age, block, planned)
        if len(plans) > 1:
            raise InputError(f"{' and '.join(plans)} were given together; give at most one plan")
        self._plan = next(iter(plans.values()), NO_PLAN)
        self._plan.shape_with(self.life)
        self.failures, self.removals = (Count(self.life, self._plan, counted) for counted in ("failures", "removals"))

    def time_between_failures(self, *, after: Value = 0) -> FailureWait:
        """The law of the wait for the next failure, from one at the time `after`, which matters under a calendar."""
        return FailureWait(self.life, self._plan, read_times(after, "after"))

    def __repr__(self) -> str:
        plan = "" if self._plan.kind == "run to failure" else f", {self._plan.kind}={shown(self._plan.value.plain())}"
        return f"ReplacementCounts({self.life!r}{plan})"
