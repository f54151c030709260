"""Turnbull's estimate of the survival, for failures that are known only to lie between two ages."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symrep.data.arrays import Floats
from symrep.data.observations import LifetimeData

_EM_STEPS = 50
_MOST_STEPS = 3000
_MOST_WORK = 3e7  # Steps times different observations.


class Turnbull(NamedTuple):
    """The survival falls somewhere between each of `lower` and `upper`, to `survival`, for a unit alive at `start`."""

    start: float
    lower: Floats
    upper: Floats
    survival: Floats
    log_likelihood: float


class _Innermost:
    """The innermost intervals, which alone can hold probability, and the run of them that each observation allows."""

    def __init__(self, rows: Floats, weights: Floats) -> None:
        entry, lower, upper = rows
        # An entry closes a cell too, as Frydman (1994) showed. Ends that tie go closing ones first.
        closing, opening = np.unique(np.concatenate([upper, entry])), np.unique(lower)
        before = np.searchsorted(opening, closing) - 1
        is_cell = (before >= 0) & (before > np.concatenate([[-1], before[:-1]]))
        self.lower, self.upper = opening[before[is_cell]], closing[is_cell]
        self.entered, first, beyond = (np.searchsorted(self.upper, ages, "right") for ages in rows)
        self._size = len(self.upper) - 1  # Whatever reaches the last cell ends in it.
        self.passers = self._spanning(self.entered, first, weights)
        ends = beyond <= self._size
        self._first, self._beyond, self._weights = first[ends], beyond[ends], weights[ends]

    def _spanning(self, start: NDArray[np.intp], stop: NDArray[np.intp], weights: Floats) -> Floats:
        """For each cell but the last, the total weight of the runs that hold it."""
        size = self._size + 1
        return np.cumsum(np.bincount(start, weights, size) - np.bincount(stop, weights, size))[:-1]

    def _height(self, hazard: Floats) -> tuple[float, Floats, Floats]:
        """The log-likelihood, which is concave in the hazard that each cell adds, its slope and its own curvatures."""
        total = np.concatenate([[0.0], np.cumsum(hazard)])
        run = np.maximum(total[self._beyond] - total[self._first], 1e-12)
        odds = 1 / np.expm1(run)
        pull, bend = (self._spanning(self._first, self._beyond, self._weights * odds * f) for f in (1, 1 + odds))
        return float(self._weights @ np.log(-np.expm1(-run)) - self.passers @ hazard), pull - self.passers, bend

    def climb(self) -> tuple[Floats, float]:
        """The hazards at the maximum, and its height. EM steps come near, but empty a cell only in the limit.

        There may be thousands of cells, each with a bound, so SciPy's search serves here and `ascent` does not.
        """
        from scipy.optimize import minimize

        hazard = 1 / np.arange(self._size + 1, 1, -1.0)
        if not self._size:
            return hazard, 0.0
        exposed = self.passers + self._spanning(self._first, self._beyond, self._weights)
        for _ in range(_EM_STEPS):
            hazard = hazard * (1 + self._height(hazard)[1] / np.maximum(exposed, 1))
        scale = np.sqrt(np.maximum(self._height(hazard)[2], 1))

        def depth(scaled: Floats) -> tuple[float, Floats]:
            height, slope, _ = self._height(scaled / scale)
            return -height, -slope / scale

        steps = max(100, min(_MOST_STEPS, int(_MOST_WORK / (len(self.entered) + 20 * self._size))))
        options = {"maxiter": steps, "ftol": 0, "gtol": 1e-9}
        found = minimize(
            depth, hazard * scale, jac=True, method="L-BFGS-B", bounds=[(0, None)] * self._size, options=options
        )
        return found.x / scale, -float(found.fun)


def turnbull(data: LifetimeData) -> Turnbull:
    """The survival of greatest likelihood, which Turnbull (1976) showed to fall only in the innermost intervals.

    As in the product-limit estimate, where no unit is known to pass some age, it starts with those that enter later.

    >>> turnbull(LifetimeData([1, 2, 2], failed=[1, 1, 0], after=[0, 1, 2], count=[1, 2, 1])).survival.round(6)
    array([0.75, 0.25])
    """
    upper = np.where(data.failed, data.times, np.inf)
    lower = np.where(data.after == upper, np.nextafter(upper, 0), data.after)
    rows, counts = _distinct(np.stack([data.entry, lower, upper]))
    cells = _Innermost(rows, counts)
    if (gaps := np.flatnonzero(cells.passers < 0.5)).size:
        later = cells.entered > gaps[-1]
        rows = rows[:, later]
        cells = _Innermost(rows, counts[later])
    with np.errstate(all="ignore"):
        hazard, height = cells.climb()
    survival = np.append(np.exp(-np.cumsum(hazard)), 0.0)
    shown = (-np.diff(survival, prepend=1.0) > 1e-7) & np.isfinite(cells.upper)
    return Turnbull(float(rows[0].min()), cells.lower[shown], cells.upper[shown], survival[shown], height)


def _distinct(rows: Floats) -> tuple[Floats, Floats]:
    rows = rows[:, np.lexsort(rows)]
    firsts = np.flatnonzero(np.concatenate([[True], (rows[:, 1:] != rows[:, :-1]).any(axis=0)]))
    return rows[:, firsts], np.diff(firsts, append=rows.shape[1]).astype(float)
