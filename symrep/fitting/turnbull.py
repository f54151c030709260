"""Turnbull's estimate of the survival, for failures that are known only to lie between two ages."""

from typing import NamedTuple

import numpy as np

from symrep.data.arrays import Floats
from symrep.data.observations import LifetimeData

_MOST_ROUNDS = 1500
_MOST_WORK = 3e7  # Rounds times different observations.
_SETTLED = 1e-13
_NEARLY_ONE = 1 - 1e-13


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
        self.lower, self.upper, self.weights = opening[before[is_cell]], closing[is_cell], weights
        self.entered, self.first, self.beyond = (np.searchsorted(self.upper, a, "right") for a in (entry, lower, upper))

    def spanning(self, start: np.ndarray, stop: np.ndarray, weights: Floats) -> Floats:
        """For each cell, the total weight of the runs that hold it."""
        size = len(self.upper) + 1
        return np.cumsum(np.bincount(start, weights, size) - np.bincount(stop, weights, size))[:-1]

    def step(self, hazard: Floats) -> tuple[Floats, float]:
        """One EM step in the hazard of each cell, and the log-likelihood before it."""
        survival = np.concatenate([[1.0], np.cumprod(1 - hazard[:-1]), [0.0]])
        chance = np.maximum(survival[self.first] - survival[self.beyond], 1e-300)
        share = self.weights / chance
        reach = self.spanning(self.first, self.beyond, share)
        exposed = self.spanning(self.entered, self.first, self.weights) + reach * survival[:-1]
        exposed -= self.spanning(self.first, self.beyond, share * survival[self.beyond])
        improved = np.clip(reach * -np.diff(survival) / np.maximum(exposed, 1e-300), 0, _NEARLY_ONE)
        return improved, float(self.weights @ np.log(chance / survival[self.entered]))


def turnbull(data: LifetimeData) -> Turnbull:
    """The survival of greatest likelihood, by Turnbull's (1976) EM steps, sped up as in Varadhan and Roland (2008).

    As in the product-limit estimate, where no unit is known to pass some age, it starts with those that enter later.

    >>> turnbull(LifetimeData([1, 2, 2], failed=[1, 1, 0], after=[0, 1, 2], count=[1, 2, 1])).survival.round(6)
    array([0.75, 0.25])
    """
    upper = np.where(data.failed, data.times, np.inf)
    lower = np.where(data.after == upper, np.nextafter(upper, 0), data.after)
    rows, counts = _distinct(np.stack([data.entry, lower, upper]))
    cells = _Innermost(rows, counts)
    passers = cells.spanning(cells.entered, cells.first, counts)
    if (gaps := np.flatnonzero(passers[:-1] < 0.5)).size:
        later = cells.entered > gaps[-1]
        rows = rows[:, later]
        cells = _Innermost(rows, counts[later])
    with np.errstate(all="ignore"):
        hazard, height = _climb(cells)
    survival = np.cumprod(1 - np.append(hazard[:-1], 1.0))
    shown = (-np.diff(survival, prepend=1.0) > 1e-7) & np.isfinite(cells.upper)
    return Turnbull(float(rows[0].min()), cells.lower[shown], cells.upper[shown], survival[shown], height)


def _distinct(rows: Floats) -> tuple[Floats, Floats]:
    rows = rows[:, np.lexsort(rows)]
    firsts = np.flatnonzero(np.concatenate([[True], (rows[:, 1:] != rows[:, :-1]).any(axis=0)]))
    return rows[:, firsts], np.diff(firsts, append=rows.shape[1]).astype(float)


def _climb(cells: _Innermost) -> tuple[Floats, float]:
    hazard = 1 / np.arange(len(cells.upper), 0, -1.0)
    for _ in range(max(30, min(_MOST_ROUNDS, int(_MOST_WORK / len(cells.weights))))):
        once, _ = cells.step(hazard)
        twice, height = cells.step(once)
        move, bend = once - hazard, twice - 2 * once + hazard
        if abs(twice - once).max() < _SETTLED:
            break
        length = max(1.0, float(np.linalg.norm(move) / max(float(np.linalg.norm(bend)), 1e-300)))
        start, hazard = hazard, twice
        while length > 1.5:
            # A hazard of zero could never grow again, so a leap stops short of it.
            leap = np.clip(start + 2 * length * move + length**2 * bend, twice / 10, (9 + twice) / 10)
            landed, reached = cells.step(leap)
            if reached >= height:
                hazard = landed
                break
            length /= 4
    return twice, height
