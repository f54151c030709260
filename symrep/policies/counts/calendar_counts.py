"""The failures under a calendar of planned times: a sum of independent renewal counts, one for each interval."""

from typing import Any

import numpy as np

from symrep.errors import PrecisionError
from symrep.policies.counts.plans import Plan
from symrep.renewal.process import RenewalProcess

_LONGEST_LAW = 50_000
_NEGLIGIBLE = 1e-17


def _gaps(plan: Plan, passed: Any) -> Any:
    """The lengths of the whole intervals that have passed; a block plan has but one."""
    reached = int(passed.max())
    return np.diff(plan.calendar(np.arange((min(reached, 1) if plan.kind == "block" else reached) + 1)))


def mean_failures(process: RenewalProcess, plan: Plan, passed: Any, since: Any) -> Any:
    """The mean by the time that is `since` after the planned time numbered `passed`."""
    whole, last = np.split(process.function(np.r_[_gaps(plan, passed), since]), [-since.size])
    return last + (passed * whole.sum() if plan.kind == "block" else np.r_[0, whole.cumsum()][passed])


def _laws(process: RenewalProcess, times: Any, size: int) -> Any:
    """A row for each time: the chances of the first `size` counts, or of fewer if the rest are negligible."""
    laws = np.empty((times.size, 0))
    while laws.shape[1] < size:
        counts = np.arange(laws.shape[1], min(laws.shape[1] + 4, size))
        laws = np.c_[laws, process.pmf(counts, times[:, None])]
        if laws.sum(axis=1).min() > 1 - 1e-8 and laws[:, -1].max() < _NEGLIGIBLE:
            break
    return laws


def _added(first: Any, second: Any, size: int) -> Any:
    total = np.convolve(first, second)[:size]
    if total.size > _LONGEST_LAW:
        raise PrecisionError(f"the law of a count beyond {_LONGEST_LAW} is out of reach; its mean is not")
    return total[: total.size - np.argmax(total[::-1] > 1e-200)]


def _repeated(law: Any, times: int, size: int) -> Any:
    total = np.ones(1)
    for bit in f"{times:b}":
        total = _added(total, total, size)
        total = _added(total, law, size) if bit == "1" else total
    return total


def failure_chances(process: RenewalProcess, plan: Plan, counts: Any, passed: Any, since: Any, *, below: bool) -> Any:
    """The chance of each of `counts` failures or, with `below`, of at most so many. A count may be negative."""
    size, gaps = max(int(counts.max()), 0) + 1, _gaps(plan, passed)
    times, rows = np.unique(np.r_[gaps, since], return_inverse=True)
    laws, chances = _laws(process, times, size), np.zeros(counts.size)
    total, reached = np.ones(1), 0
    for number in np.unique(passed):
        if plan.kind == "block":
            total = _added(total, _repeated(laws[rows[0]], number - reached, size), size)
        else:
            for row in rows[reached:number]:
                total = _added(total, laws[row], size)
        reached, asked = number, passed == number
        table = np.r_[0, total.cumsum(), total.sum()] if below else np.r_[0, total, 0]
        earlier = table.take(counts[asked, None] - np.arange(laws.shape[1]) + 1, mode="clip")
        chances[asked] = np.sum(earlier * laws[rows[gaps.size :][asked]], axis=1)
    return np.clip(chances, 0, 1)
