"""Where an integrand with a light tail has died out, so that one panel can hold all the rest."""

from typing import Any

import numpy as np

from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.integrate.integrand import MANY, Integrand

_SPENT = 3e-16
_LADDER = np.exp2([16.0, 3, 2, 1, 0, -1, -2, -3, -4, -6, -10, -17])[:, None]  # Multiples of the way to an underflow.
_LAST_CLOSE_RUNG = 8
_OCTAVES = np.exp2(np.r_[-512:-64:4, -64:64, 64:512:4])[:, None]


def without_light_tail(integrand: Integrand, lower: Tracked, upper: Tracked, chosen: Any) -> Tracked:
    """`upper`, drawn in to where the integrands have died out, if they go on to underflow and stay at zero."""
    width, ends = np.broadcast_to(upper.value - lower.value, chosen.size), np.full(chosen.size, np.inf)
    if np.any(width < np.inf):
        last, earlier = (_masses(integrand, lower.value, distances) for distances in (width, width / 16))
        chosen = chosen & ~(last > _SPENT * earlier).any(axis=0)
    entries = np.flatnonzero(chosen)
    # Most of a fleet underflows about where its first entry does.
    for is_shared in (True, False)[entries.size < MANY :]:
        if entries.size:
            guides = entries[:1] if is_shared else entries
            reach = np.resize(_underflow(integrand.of_rows(guides), lower.at(guides).value, guides.size), entries.size)
            ends[entries], is_close = _end(integrand.of_rows(entries), lower.at(entries).value, reach)
            entries = entries[~is_close]
    return Tracked(np.minimum(ends, upper.value), np.where(ends < upper.value, 0.0, upper.error))


def _masses(integrand: Integrand, start: Any, distances: Any) -> Any:
    return abs(np.array(integrand.plain(start + distances))) * distances


def _underflow(integrand: Integrand, start: Any, size: int) -> Any:
    """The way to where all the integrands are zero, to within a factor of two."""
    if size == 1:  # One call for every octave then costs less than the nine of a halving.
        return 1.4 * _OCTAVES[(_masses(integrand, start, _OCTAVES) > 0).any(axis=0)].max(initial=_OCTAVES.min())
    reach = np.ones(size)
    for octaves in 2.0 ** np.arange(8, -1, -1):
        reach *= np.where((_masses(integrand, start, reach) > 0).any(axis=0), 2**octaves, 2**-octaves)
    return reach


def _end(integrand: Integrand, start: Any, reach: Any) -> tuple[Any, Any]:
    """Where the masses are spent, or infinity; and whether that was found between two close rungs."""
    masses = abs(np.array(integrand.on_nodes(_LADDER, start if np.any(start) else None, reach))) * _LADDER
    least = _SPENT * np.fmax.reduce(masses, axis=1)
    rung = np.argmax((masses > least[:, None]).any(axis=0), axis=0)
    has_died = (rung > 1) & (masses[:, 1] == 0).all(axis=0)
    far, near, least = reach * _LADDER[rung - 1, 0], reach * _LADDER[rung, 0], least * reach
    is_seen = (masses[:, rung - 1, np.arange(reach.size)] > 0).any(axis=0)  # A sudden zero may be an overflow.
    for _ in range(4):
        masses = _masses(integrand, start, middle := near * np.sqrt(far / near))
        is_spent = (masses <= least).all(axis=0)
        near, far = np.where(is_spent, near, middle), np.where(is_spent, middle, far)
        is_seen |= is_spent & masses.any(axis=0)
    has_died &= is_seen
    return np.where(has_died, start + far, np.inf), has_died & (rung <= _LAST_CLOSE_RUNG)
