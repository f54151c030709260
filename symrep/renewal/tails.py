"""Where doubles lose a formula in a tail, it is replaced by a table of its logarithm.

It may cancel, as 1 - (1 - exp(-x))**3 does. Or a part may underflow long before the whole, as in (1 - exp(-x**5))**0.1.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from symrep.renewal.cells import NODES, TO_COEFFICIENTS, bisected, polynomial_at, rounding, spread, truncation

_LOST, _ACCURATE = 1e-6, 2e-13
_SMALLEST = 1e-118


class TailTable(NamedTuple):
    """Holds the values beyond `start`, in the direction `way`: -1 towards zero, 1 towards infinity or `stop`."""

    start: float
    way: int
    edges: Any
    coefficients: Any
    stop: float = np.inf
    is_complement: bool = False

    def mend(self, ages: Any, values: Any, errors: Any = None) -> None:
        """Overwrite the `values` at the `ages` in the tail, and clear their `errors`."""
        inside = (self.way * (ages - self.start) > 0) & (ages <= self.stop)
        some = ages[inside]
        found = np.exp(polynomial_at(self.edges, self.coefficients, some[:, None])[:, 0])
        found = np.where((some < self.edges[0]) | (some > self.edges[-1]), 0, found)
        values[inside] = 1 - found if self.is_complement else found
        if errors is not None:
            errors[inside] = 0


def tail_table(ages: Any, values: Any, errors: Any, exact: Callable[[Any], Any], is_density: bool) -> TailTable | None:
    """A table if one is needed, given doubles and their errors at `ages` that run outward from the middle.

    An error is NaN where a part of the formula overflows or underflows. The first such value is compared with `exact`.
    """
    counts = abs(values) * ages**is_density > _SMALLEST
    may_count = counts | np.r_[True, counts[:-1]]  # Otherwise the tail has already died away.
    for i in np.flatnonzero(np.isnan(errors) & may_count)[:1]:
        errors[i] = abs(exact(ages[i]) - values[i])
    lost = np.flatnonzero((errors > _LOST * abs(values)) & (errors * ages**is_density > _SMALLEST) & may_count)
    if not lost.size:
        return None

    def pure_log(ages: Any) -> Any:
        return np.log(exact(np.asarray(ages)) * ages**is_density + _SMALLEST / 1e10)

    way = 1 if ages[-1] > ages[0] else -1
    start = ages[np.r_[0, np.flatnonzero((errors <= _ACCURATE * values)[: lost[0]])][-1]]
    edges, logs, step = [start], [pure_log(start)], 0.25
    while len(edges) < 2 or (logs[-1] > np.log(_SMALLEST) and edges[-1] != ages[-1]):
        edges.append(np.clip(edges[-1] * np.exp(way * step), ages.min(), ages.max()))
        logs.append(pure_log(edges[-1]))
        step *= min(2, 40 / abs(logs[-1] - logs[-2]))

    def examine(low: Any, high: Any) -> tuple[Any, Any]:
        ages = spread(low, high, NODES)
        logs = pure_log(ages)
        passed = truncation(logs) <= 1e-12 + 1e6 * _SMALLEST / np.exp(logs.max(axis=1))
        return passed, logs - is_density * np.log(ages)

    cells, found = bisected(np.sort(edges), examine, 2.0**-6)
    return TailTable(start, way, cells, found @ TO_COEFFICIENTS.T)


def body_table(edges: Any, exact: Callable[[Any], Any]) -> TailTable:
    """A table of a density on cells that resolve it, such as a gamma law's of huge shape, whose terms cancel."""

    def examine(low: Any, high: Any) -> tuple[Any, Any]:
        logs = np.log(exact(spread(low, high, NODES)))
        return truncation(logs) <= 1e-12 + rounding(logs, low, high), logs

    cells, found = bisected(edges, examine, np.diff(np.log(edges)).min() / 4)
    return TailTable(edges[0], 1, cells, found @ TO_COEFFICIENTS.T, edges[-1])
