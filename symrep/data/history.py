"""Repair histories: the failures of units that go on running, and whether a repair renews them."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symrep.data.arrays import Floats, difference

MODELS = ("renewal", "minimal")
SIGNIFICANT = 0.05


@dataclass(frozen=True)
class Repairs:
    """How a repair history became lifetimes.

    Attributes
    ----------
    model : str
        "renewal" if each repair makes the unit as new, and "minimal" if it leaves the unit as old as it was.
    units : int
        How many units there are.
    trend, p_value : float
        The score test of a trend, on the scale of a standard normal variable, and its two-sided p-value. `trend` is
        positive where the waits for a failure shorten with age.
    laplace : float
        Laplace's statistic, on the same scale. It tests for a constant rate of failures, so wear between renewals
        raises it too, and it does not choose the model.
    """

    model: str
    units: int
    trend: float
    p_value: float
    laplace: float

    def describe(self) -> str:
        """The outcome of the test, and the reading, in two sentences."""
        found = "no trend" if self.p_value >= SIGNIFICANT else "a trend"
        if found == "a trend":
            found += f" to {'shorter' if self.trend > 0 else 'longer'} waits"
        reading = (
            "Each repair is taken to renew the unit, so the lives are the gaps between failures"
            if self.model == "renewal"
            else "Each repair is taken as minimal, so a law's hazard is the rate of failures at the unit's age"
        )
        return (
            f"The repair histor{'y of 1 unit shows' if self.units == 1 else f'ies of {self.units:,} units show'} "
            f"{found} (score test {self.trend:.2f}, p = {self.p_value:.2g}; Laplace {self.laplace:.2f}). {reading}."
        )


class Spells(NamedTuple):
    """The stretches from one event of a unit to its next, in ages since it was new."""

    start: Floats
    end: Floats
    failed: NDArray[np.bool_]
    life: NDArray[np.intp]  # Numbers the histories; a planned replacement begins another.

    @property
    def gaps(self) -> Floats:
        return difference(self.end, self.start)


def spells_of(units: NDArray[Any], times: Floats, failed: NDArray[np.bool_]) -> Spells:
    """The spells of events in any order. An event that is no failure ends a history, and the next starts from new."""
    order = np.lexsort((~failed, times, units))
    units, times, failed = units[order], times[order], failed[order]
    first = np.concatenate([[True], units[1:] != units[:-1]])
    before = np.where(first, 0.0, np.roll(times, 1))
    is_new = first | ~np.roll(failed, 1)
    life = np.cumsum(is_new) - 1
    origin = before[is_new][life]
    return Spells(difference(before, origin), difference(times, origin), failed, life)


def weigh_repairs(spells: Spells, units: int, model: str | None) -> Repairs:
    """Test for a trend; unless `model` is given, repairs are minimal if there is one."""
    score = _trend(spells)
    p_value = math.erfc(abs(score) / math.sqrt(2))
    chosen = model or ("minimal" if p_value < SIGNIFICANT else "renewal")
    return Repairs(chosen, units, score, p_value, _laplace(spells))


def _trend(spells: Spells) -> float:
    """Cox's score test that a gap's hazard does not depend on the age at which the gap began.

    Under renewal it does not, whatever the law of the gaps, and the open gap at the end of a history counts too.
    """
    gaps = spells.gaps
    order = np.argsort(-gaps)
    gaps, failed, began = gaps[order], spells.failed[order], spells.start[order] / spells.end.max()
    at_risk = np.searchsorted(-gaps, -gaps[failed], side="right")
    mean, square = (np.cumsum(began**power)[at_risk - 1] / at_risk for power in (1, 2))
    variance = float((square - mean**2).sum())
    return float((began[failed] - mean).sum()) / math.sqrt(variance) if variance > 1e-12 else 0.0


def _laplace(spells: Spells) -> float:
    """Given their number, failures at a constant rate lie evenly over each history. One that ends it is left out."""
    is_last = np.concatenate([spells.life[1:] != spells.life[:-1], [True]])
    inner, longest = spells.failed & ~is_last, spells.end.max()
    lengths = spells.end[is_last][spells.life[inner]] / longest
    spread = math.sqrt((lengths**2).sum() / 12)
    return float((spells.end[inner] / longest - lengths / 2).sum()) / spread if spread else 0.0
