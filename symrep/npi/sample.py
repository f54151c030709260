"""Observations in order, as the ends of the intervals that they cut the time axis into."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from sympy import Expr

from symrep.data.observations import LifetimeData
from symrep.errors import InputError, shown
from symrep.numerics.domains import POSITIVE


@dataclass(frozen=True, eq=False)
class Sample:
    """`ends` holds zero, the n observations and the upper bound along its last axis: doubles, or exact values.

    Unless `is_bounded`, the last end repeats the largest observation. `failed` tells which ends before the last
    are failures, with zero counted as one; it is None for complete data.
    """

    ends: Any
    failed: Any = None
    is_bounded: bool = False

    @staticmethod
    def of(times: Any, failed: Any = None, upper_bound: Any = None) -> "Sample":
        """Sort `times`, with a failure before a survivor of the same age. Complete samples may be stacked in rows."""
        ends = np.empty((*times.shape[:-1], times.shape[-1] + 2), times.dtype)
        observed, flags = ends[..., 1:-1], None
        if failed is None:
            observed[...] = times
            observed.sort()
        else:
            failures, survivors = np.sort(times[failed]), np.sort(times[~failed])
            flags = np.ones(len(times) + 1, bool)
            flags[1 + np.searchsorted(failures, survivors, "right") + np.arange(len(survivors))] = False
            observed[flags[1:]], observed[~flags[1:]] = failures, survivors
        ends[..., 0], ends[..., -1] = 0, ends[..., -2] if upper_bound is None else upper_bound
        return Sample(ends, flags, upper_bound is not None)

    @property
    def size(self) -> int:
        """The number of observations."""
        return int(self.ends.shape[-1]) - 2

    def with_survivors_waiting(self) -> "Sample":
        """Each survivor moved up to the next failure, or to the largest observation if no failure follows."""
        if self.failed is None:
            return self
        stays = np.append(self.failed, True)
        stays[-2] = True
        next_staying = np.flatnonzero(stays)[np.cumsum(stays) - stays]
        return Sample(self.ends[next_staying], self.failed, self.is_bounded)

    def interval_of(self, ages: Any, *, closed_on_left: bool) -> Any:
        """The interval that holds each age; n + 1 beyond the last. An age at a tie is the first of the tied values.

        Where intervals are closed on the left and there is no upper bound, the last one holds every finite age.
        """
        rights = self.ends[1:]
        index = np.searchsorted(rights, ages)
        if not closed_on_left:
            return index
        index += rights[np.minimum(index, self.size)] == ages
        return index if self.is_bounded else np.where(ages == np.inf, index, np.minimum(index, self.size))


def unfit_for_npi(data: LifetimeData) -> str | None:
    """Why NPI cannot use `data`, if it cannot."""
    if data.is_minimally_repaired:
        return "the data are the history of minimally repaired units, but NPI needs lives that are alike"
    if data.is_interval_censored:
        return "the data are interval- or left-censored, but NPI needs the age at each failure"
    if data.is_truncated:
        return "the data are left-truncated (some entry ages are above zero), but NPI needs units watched from new"
    return None


def numerical_sample(data: LifetimeData, upper_bound: Any, *, exact: bool) -> Sample:
    """The data as doubles, or as the decimals that were typed."""
    times = np.array(data.exact_times(), object) if exact else data.times
    return Sample.of(times, data.failed if data.survivors else None, upper_bound)


def symbolic_times(data: Any) -> tuple[Expr, ...] | None:
    """Failure times of which some have free symbols, taken to be in increasing order; None for any other data."""
    if isinstance(data, np.ndarray) and data.dtype == object and data.ndim == 1:
        data = list(data)
    if not isinstance(data, list | tuple) or not any(isinstance(t, Expr) and t.free_symbols for t in data):
        return None
    times = tuple(POSITIVE.read(time, f"data[{i}]").expression() for i, time in enumerate(data))
    for earlier, later in pairwise(times):
        if (later - earlier).is_negative:
            raise InputError(
                f"data has {shown(earlier)} before {shown(later)}; with symbols it must be given in increasing order"
            )
    return times


def symbolic_sample(times: tuple[Expr, ...], upper_bound: Any) -> Sample:
    """Symbolic failure times, in the order given."""
    last = times[-1] if upper_bound is None else upper_bound
    return Sample(np.array([0, *times, last], object), None, upper_bound is not None)
