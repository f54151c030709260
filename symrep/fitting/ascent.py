"""Newton's method for a maximum, which tells a peak from a slope that only levels off.

Steps are taken in the logarithms of positive unknowns and scaled by the curvature, so no unit is special.
It is the only search for a fit's parameters: `maximum` and `threshold` choose where it starts.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from symrep.data.arrays import Floats
from symrep.fitting.surface import Surface

_MOST_STEPS = 400
_LONGEST_STEP = 2.0
_SINGULAR = 1e-12  # The least eigenvalue of the information, once its diagonal is scaled to one.
_PROBE = 0.01  # In standard errors.


@dataclass(frozen=True)
class Climb:
    """Where a search ended. Away from a peak, `drift` is the way it went, and `levelled` that it gained no more."""

    point: Floats
    value: float
    score: Floats
    information: Floats
    free: Any
    is_peak: bool
    levelled: bool
    drift: Floats


def _axes(score: Floats, information: Floats, positive: Any) -> tuple[Floats, Floats]:
    """The scaled information's eigenvalues, and directions along which they are the curvatures."""
    size = np.sqrt(np.maximum(abs(information.diagonal()), abs(score) * positive))
    size[size < 1e-150] = 1.0
    curvatures, directions = np.linalg.eigh(information / size / size[:, None])
    return curvatures, directions / size[:, None]


def _line_search(surface: Surface, point: Floats, value: float, step: Floats, promised: float) -> Floats | None:
    """A higher point along `step`, for which the slope promises a gain of `promised`."""
    longest = abs(step[surface.positive]).max(initial=1e-300)
    first = share = min(1.0, _LONGEST_STEP / longest)
    while (reached := surface.value(surface.moved(point, share * step))) <= value + 1e-4 * share * promised:
        share /= 3
        if share < 1e-12 * first:
            return None
    if share == first and reached - value > 0.6 * share * promised:  # Flatter than a parabola: go on.
        while share * longest < 2 * _LONGEST_STEP and share < 1e6:
            if (further := surface.value(surface.moved(point, 2 * share * step))) <= reached:
                break
            share, reached = 2 * share, further
    return surface.moved(point, share * step)


def _falls_away(surface: Surface, point: Floats, value: float, errors: Floats) -> bool:
    """Whether the likelihood drops, as the information says it should, both ways along each column of `errors`."""
    probes = (surface.value(surface.moved(point, side * _PROBE * error)) for error in errors.T for side in (-1, 1))
    return all(0.05 * _PROBE**2 < value - probe < math.inf for probe in probes)


def climb(surface: Surface, start: Floats, pinned: int | None = None) -> Climb:
    """Go uphill from `start`, where the likelihood is finite, keeping the unknown at `pinned` as it is."""
    free = np.arange(len(start)) != pinned
    embed, block = np.eye(len(start))[:, free], np.ix_(free, free)
    path, promised, settled, flat = [start], math.inf, False, None
    for _ in range(_MOST_STEPS):
        point = path[-1]
        value, score, information = surface.derivatives(point)
        if not math.isfinite(value + score.sum() + information.sum()):
            value = surface.value(point)
            break
        if not free.any():
            return Climb(point, value, score, information, free, True, True, 0 * point)
        curvatures, directions = _axes(score[free], information[block], surface.positive[free])
        directions = embed @ directions
        step = directions @ (score @ directions / np.maximum(abs(curvatures), _SINGULAR))
        before, promised = promised, float(score @ step)
        longest = abs(step[surface.positive]).max(initial=0.0)
        flat = directions[:, 0] if abs(curvatures[0]) < 1e3 * _SINGULAR else None
        if curvatures[0] > _SINGULAR and promised < 1e-5 and longest < 1e-2:
            # So near a peak, the score is a better guide than differences of the likelihood.
            path.append(surface.moved(point, step))
            if promised < 1e-16 or (settled and promised > before / 4):
                errors = directions / np.sqrt(curvatures)
                if promised < 1e-8 and longest < 1e-4 and _falls_away(surface, point, value, errors):
                    return Climb(path[-1], value, score, information, free, True, True, 0 * point)
                break
            settled = True
        elif promised < 1e-11 or (higher := _line_search(surface, point, value, step, promised)) is None:
            break
        else:
            path.append(higher)
            settled = False
    earlier = path[len(path) // 3]
    drift = np.where(
        surface.positive, np.log(point / earlier), (point - earlier) / (abs(point) + abs(earlier) + 1e-300)
    )
    if flat is not None and promised < 1e-4:
        drift = np.where(surface.positive, flat, flat / (abs(point) + 1e-300))
        drift *= math.copysign(1 / abs(drift).max(), drift @ (np.sign(point - earlier)))
    return Climb(point, value, score, information, free, False, promised < 1e-4, drift)


def climb_at(surface: Surface, start: Floats, place: int, value: float) -> Climb | None:
    """`climb`, with the unknown at `place` held at `value`; None if the likelihood is zero there."""
    start = np.where(np.arange(len(start)) == place, value, start)
    return climb(surface, start, pinned=place) if surface.value(start) > -math.inf else None
