"""The search for a threshold: an age, itself unknown, before which no unit fails.

With a shape below one the likelihood grows without bound as the threshold nears the first failure. The estimate is
therefore a local maximum (Smith, 1985), which the profile of the likelihood over the threshold brackets.
"""

import math
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from symrep.data.arrays import Floats
from symrep.data.observations import LifetimeData
from symrep.errors import InputError
from symrep.fitting.ascent import Climb, climb, climb_at
from symrep.fitting.model import Model
from symrep.fitting.starts import starting_points
from symrep.fitting.surface import Surface

_STRIDE = 2.0  # Between the distances of two thresholds from the first failure.
_NEAREST = 1e-6  # As a share of the range of the ages.
_STARTS = 3
_LEVELLED = 1e-3


def threshold_climbs(model: Model, data: LifetimeData, start: Mapping[str, float], place: int) -> list[Climb]:
    """The peaks of the likelihood, inside the range of the unknown at `place` or at either of its ends."""
    surface, first, name = Surface(model, data), float(data.times[data.failed].min()), model.names[place]
    spread = float(data.times.max()) - first or first
    nearest = max(_NEAREST * min(spread, first), 1e-12 * first)
    ages = first - np.geomspace(first, nearest, math.ceil(math.log(first / nearest, _STRIDE)) + 1)
    # The other unknowns start from where the law begins about as far before the failures as they are spread.
    middle = int(abs(first - ages - min(spread / 4, first / 2)).argmin())
    guesses = starting_points(model, _since(data, ages[middle]), {**start, name: 0.0})[:_STARTS]
    tried = [found for point in guesses if (found := climb_at(surface, point, place, ages[middle]))]
    if not any(found.is_peak for found in tried):
        return tried
    centre = max((found for found in tried if found.is_peak), key=lambda found: found.value)
    earlier, later = (_walk(surface, centre, place, way) for way in (ages[:middle][::-1], ages[middle + 1 :]))
    profile = [*earlier[::-1], centre, *later]
    brackets = [pair for pair in pairwise(profile) if pair[0].score[place] > 0 >= pair[1].score[place]]
    peaks = [climb(surface, max(pair, key=lambda found: found.value).point) for pair in brackets]
    if profile[0].point[place] == 0 and profile[0].score[place] <= 0:
        peaks.append(profile[0])
    last = profile[-1]
    gain = last.score[place] * (first - last.point[place])
    if 0 < gain < _LEVELLED * data.failures**0.5 and last.point[place] == ages[-1]:  # As for a delayed exponential law.
        edge = climb_at(surface, last.point, place, math.nextafter(first, 0))
        peaks += [edge] if edge and edge.is_peak and edge.value < last.value + 2 * gain else []
    if not any(found.is_peak for found in peaks) and gain > 0:
        raise InputError(
            f"the {model.label} likelihood has no maximum: it keeps rising as {name} nears the first failure, at age "
            f"{first:.6g}, as it does where the shape is not above 1. Give {name} a value, or fit another law"
        )
    return [found for found in peaks if found.is_peak] or peaks or [climb(surface, profile[0].point)]


def _since(data: LifetimeData, age: float) -> LifetimeData:
    """The data as a law without a threshold would see them, roughly."""
    later = data.times > age
    return LifetimeData(data.times[later] - age, data.failed[later])


def _walk(surface: Surface, found: Climb, place: int, ages: Floats) -> list[Climb]:
    """The profile at each of `ages`, for as long as the other unknowns have a peak."""
    profile = [found]
    for age in ages:
        if not (found_next := climb_at(surface, profile[-1].point, place, age)) or not found_next.is_peak:
            break
        profile.append(found_next)
    return profile[1:]
