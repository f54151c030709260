"""The maximum of the likelihood, or the reason why there is none."""

from collections.abc import Mapping

import numpy as np

from symrep.data.observations import LifetimeData
from symrep.errors import InputError
from symrep.fitting.ascent import Climb, climb, climb_at
from symrep.fitting.model import Model
from symrep.fitting.starts import starting_points
from symrep.fitting.surface import Surface
from symrep.fitting.threshold import threshold_climbs

_GUIDE_SIZE = 1500
_SAME_HEIGHT = 1e-6


def maximum(model: Model, data: LifetimeData, start: Mapping[str, float]) -> tuple[Climb, list[str]]:
    """The highest peak that the search finds, with what a user should know about it."""
    _refuse_hopeless(model, data)
    with np.errstate(all="ignore"):
        climbs = _climbs(model, data, start)
    if not climbs:
        raise InputError(
            f"the {model.label} likelihood is zero or undefined at every starting point tried: check that the law "
            f"allows every age up to {data.after.max():.6g}, or give other starting values with start"
        )
    best = max((found for found in climbs if found.is_peak), key=lambda found: found.value, default=None)
    higher = [found for found in climbs if best is None or found.value > best.value + _SAME_HEIGHT]
    levelled = [found for found in higher if found.levelled]
    if best is None or levelled:
        raise InputError(_why_none(model, max(levelled or higher, key=lambda found: found.value)))
    if not higher:
        return best, []
    # As in any mixture, where one part can close in on a single failure.
    way = _way(model, max(higher, key=lambda found: found.value)) or "the search nears an edge or a kink"
    return best, [f"This is the highest peak found, but only a local maximum: the likelihood rises above it as {way}."]


def _refuse_hopeless(model: Model, data: LifetimeData) -> None:
    if not data.failures:
        raise InputError(
            "the likelihood has no maximum: there are no failures, so a longer life always fits better. "
            "At least one failure is needed"
        )
    if data.is_interval_censored and not (data.after > data.entry).any():
        raise InputError(
            "the likelihood has no maximum: every unit had failed when first inspected, "
            "so a shorter life always fits better"
        )
    if model.is_family and len(model.unknowns) > 1 and (first := data.times[data.failed].min()) >= data.after.max():
        if data.is_interval_censored:
            raise InputError(
                f"the {model.label} likelihood has no single maximum: every failure may be at age {first:.6g}, and no "
                "unit is known to be older. Fix one parameter, or fit Exponential"
            )
        which = "the only failure is" if data.failures == 1 else "every failure is"
        raise InputError(
            f"the {model.label} likelihood has no maximum: {which} at age {data.times.max():.6g} and no unit is "
            "older, so a narrower law always fits better. Fix one parameter, or fit Exponential"
        )


def _climbs(model: Model, data: LifetimeData, start: Mapping[str, float]) -> list[Climb]:
    if model.threshold is not None:
        return threshold_climbs(model, data, start, model.threshold)
    whole = Surface(model, data)
    guide = Surface(model, data, _GUIDE_SIZE) if len(data) > 4 * _GUIDE_SIZE else None
    end = model.likelihood.end
    edge = model.unknowns.index(end) if end in model.unknowns else None
    climbs: list[Climb] = []
    guided: list[float] = []
    for point in starting_points(model, data, start):
        if guide is not None and (near := climb(guide, point)).is_peak and whole.value(near.point) > -np.inf:
            if any(abs(near.value - value) < _SAME_HEIGHT for value in guided):
                continue
            guided.append(near.value)
            point = near.point
        if whole.value(point) == -np.inf:
            continue
        climbs.append(climb(whole, point))
        if edge is not None:  # The greatest possible age is an unknown, and may be that of the oldest failure.
            found = climb_at(whole, climbs[-1].point, edge, whole.oldest)
            climbs += [found] if found and found.score[edge] < 0 else []
        elif model.is_family and climbs[-1].is_peak:
            break
    return climbs


def _way(model: Model, found: Climb) -> str:
    """Which unknowns were on the move, in words; empty if none was."""
    largest = abs(found.drift).max()
    moves = [
        f"{name} {'grows' if drift > 0 else 'falls towards 0' if unknown.is_positive else 'falls'}"
        for name, unknown, drift in zip(model.names, model.unknowns, found.drift, strict=True)
        if abs(drift) > max(0.1 * largest, 0.05)
    ]
    return " and ".join(moves)


def _why_none(model: Model, found: Climb) -> str:
    subject = f"the {model.label} likelihood"
    switching = [n for n, u in zip(model.names, model.unknowns, strict=True) if u in model.likelihood.switching]
    if way := _way(model, found):
        course = (
            "has no maximum: it keeps rising, or stays level,"
            if found.levelled
            else "has no maximum in reach: it still rises"
        )
        message = f"{subject} {course} as {way}"
    else:
        place = ", ".join(f"{name} = {value:.4g}" for name, value in zip(model.names, found.point, strict=True))
        message = f"{subject} has no smooth maximum: the search stopped at an edge or a kink, near {place}"
    if switching:
        return f"{message}. The formula changes form at an age set by {' and '.join(switching)}: give that a value"
    return f"{message}. Fix a parameter, or fit another law"
