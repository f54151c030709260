"""When a working unit is replaced: never, at an age, at regular times, or at listed times."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from symrep.cycles.policy import TIME
from symrep.errors import InputError, shown
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.domains import NONNEGATIVE, POSITIVE
from symrep.numerics.quantity import Quantity, Value, common_shape
from symrep.renewal.rates import Kind as Kind

_SAME_TIME = 1e-15


@dataclass(frozen=True, eq=False)
class Plan:
    """`value` is the interval of an age or a block plan, or the sorted times of a list."""

    kind: Kind
    value: Quantity

    @property
    def is_periodic(self) -> bool:
        """Whether the plan has an interval."""
        return self.kind in ("age", "block")

    @property
    def is_symbolic(self) -> bool:
        """Whether the interval is an expression."""
        return self.value.doubles is None

    def shape_with(self, life: Lifetime, more: Mapping[str, Quantity] | None = None) -> tuple[int, ...]:
        """The shape to which the interval, the lifetime's parameters and `more` broadcast."""
        named: dict[str, Quantity] = {**(more or {}), **({self.kind: self.value} if self.is_periodic else {})}
        return common_shape([*named.values(), *life.values.values()], (*named, *life.names))

    def made_finite(self) -> tuple[Quantity, Any]:
        """The intervals with a finite one in place of each that is infinite, and where those are."""
        endless = np.isinf(self.value.doubles) if self.value.shape else np.False_
        if not endless.any():
            return self.value, endless
        stand_in = self.value.doubles[~endless].min(initial=1.0)
        return Quantity.of(np.where(endless, stand_in, self.value.plain())), endless

    @property
    def interval(self) -> float:
        """The interval of an age or a block plan."""
        return float(self.value.doubles)

    def split(self, times: Any) -> tuple[Any, Any]:
        """How many times of the calendar have passed by each of `times`, and the time since the last of them.

        A time within rounding of the calendar is on it, so 0.3 and 3 * 0.1 both include the third of interval 0.1.
        """
        if self.is_periodic:
            with np.errstate(over="ignore"):
                passed = np.floor(times / self.interval * (1 + _SAME_TIME))
            if np.any(passed > 1e12):
                raise InputError(f"time is {np.max(times):g}; it must be at most 1e12 intervals of {self.interval:g}")
        else:
            passed = np.searchsorted(self.value.doubles * (1 - _SAME_TIME), times, side="right")
        passed = np.asarray(passed, np.int64)
        since = times - self.calendar(passed)
        return passed, np.where(since > 2 * _SAME_TIME * times, since, 0.0)

    def calendar(self, numbers: Any) -> Any:
        """The times of the calendar by number: 0 is the start, and a time beyond the end of a list is infinite."""
        if self.is_periodic:
            return numbers * self.interval
        return np.r_[0.0, self.value.doubles, np.inf].take(numbers, mode="clip")


NO_PLAN = Plan("run to failure", Quantity(np.empty(0)))


def read_plans(age: Value, block: Value, planned: Value) -> dict[str, Plan]:
    """The plans for the arguments that were given. An infinite interval is no plan."""
    plans: dict[str, Plan] = {}
    intervals: tuple[tuple[Kind, Value], ...] = (("age", age), ("block", block))
    for kind, value in intervals:
        if value is not None:
            interval = TIME.read(value, kind)
            endless = interval.doubles is not None and not interval.shape and np.isinf(interval.doubles)
            plans[kind] = NO_PLAN if endless else Plan(kind, interval)
    if planned is not None:
        times = POSITIVE.read(planned, "planned").doubles
        if times is None or times.ndim > 1:
            raise InputError(f"planned is {shown(planned)}; it must be a list of numbers")
        times = np.sort(np.atleast_1d(times))
        if (repeated := times[1:][np.diff(times) <= 2 * _SAME_TIME * times[1:]]).size:
            raise InputError(f"planned lists the time {repeated[0]:g} twice; the times must differ")
        plans["planned"] = Plan("planned", Quantity(times))
    return plans


def read_times(value: Value, name: str = "time") -> Any:
    """Times from zero on, as an array of doubles."""
    times = NONNEGATIVE.read(value, name).doubles
    if times is None:
        raise InputError(f"{name} is {shown(value)}; it must be a number or an array of numbers")
    return np.asarray(times)


def require_numbers(life: Lifetime, plan: Plan, purpose: str, *, single: bool = True) -> None:
    """Refuse symbols, and if `single` arrays, among the parameters of the lifetime and the plan."""
    if life.is_symbolic or (single and any(quantity.shape for quantity in life.values.values())):
        raise InputError(f"life is {shown(life)}; {purpose} needs one number for each of its parameters")
    if single and plan.is_periodic and plan.value.shape:
        raise InputError(f"{plan.kind} is {shown(plan.value.plain())}; it must be one interval")
    if plan.is_symbolic:
        raise InputError(f"{plan.kind} is {shown(plan.value.exact)}; {purpose} needs a number")
