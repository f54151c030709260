"""One age for several laws that the data cannot tell apart: the age whose worst regret among them is least."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from symrep.advice.opinions import LawOpinion
from symrep.data.arrays import Floats

_WIDE_SAVINGS = 0.2
_POINTS, _ZOOMS = 400, 4


@dataclass(frozen=True)
class Compromise:
    """Under each of `laws`, replacing at `time` costs at most the share `regret` more than that law's own optimum.

    `ages` and `savings` are the ranges of the laws' own optima; `savings_at_time` is that of the savings at `time`.
    """

    laws: tuple[str, ...]
    time: float
    regret: float
    ages: tuple[float, float]
    savings: tuple[float, float]
    savings_at_time: tuple[float, float]


def regret(law: LawOpinion, times: Floats) -> Floats:
    """The share by which each of `times` costs more than the law's optimum."""
    costs, least = np.asarray(law.policy.cost_rate(times)), float(law.optimum.cost_rate)
    with np.errstate(all="ignore"):
        return np.where(costs == least, 0.0, costs / least - 1)


def saving_at(law: LawOpinion, time: float) -> float:
    """The share of the cost of never replacing that `time` saves; negative if it costs more."""
    never = float(law.policy.cost_rate(math.inf))
    return 1 - float(law.policy.cost_rate(time)) / never if time < math.inf and never else 0.0


def compromise(laws: Sequence[LawOpinion], within: float, oldest: float) -> Compromise | None:
    """None if the laws that fit well agree: the first one's age is near-optimal under all, and all save alike."""
    rivals = [law for law in laws if law.fits_well]
    if len(rivals) < 2:
        return None
    ages, savings = [float(law.optimum.time) for law in rivals], [float(law.optimum.saving) for law in rivals]

    def worst(times: Floats) -> Floats:
        return np.array(np.max([regret(law, times) for law in rivals], axis=0))

    if worst(np.array(ages[:1]))[0] <= within and max(savings) - min(savings) <= _WIDE_SAVINGS:
        return None
    # The policies' solver takes one formula, and this is the upper envelope of several: a grid closes in on its least.
    finite = [age for age in ages if age < math.inf]
    times = np.union1d(np.geomspace(min(finite) / 4, 100 * max(*finite, oldest), _POINTS), finite)
    for _ in range(_ZOOMS):
        place = int(worst(times).argmin())
        time = float(times[place])
        times = np.geomspace(times[max(place - 1, 0)], times[min(place + 1, len(times) - 1)], 101)
    planned, never = worst(np.array([time, math.inf]))
    time = math.inf if never <= planned + 1e-9 else time
    saved = [saving_at(law, time) for law in rivals]
    ranges = ((min(values), max(values)) for values in (ages, savings, saved))
    return Compromise(tuple(law.name for law in rivals), time, float(min(planned, never)), *ranges)
