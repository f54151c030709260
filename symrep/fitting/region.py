"""The confidence region of a fit: the parameters whose likelihood is not much below the maximum."""

import math

import numpy as np

from symrep.data.arrays import Floats
from symrep.fitting.surface import Surface

_FARTHEST = 30.0  # In units of the reach that the information predicts.
_MOST_STEPS = 40
_CLOSE = 1e-6


class Region:
    """A place is given in standard errors from the peak, along axes that make the estimates uncorrelated.

    The edge is where the signed root of the likelihood-ratio statistic is `reach`. Callers silence NumPy's warnings.
    """

    def __init__(self, surface: Surface, peak: Floats, covariance: Floats, reach: float) -> None:
        self._surface, self._peak, self.reach = surface, peak, reach
        self._height = surface.value(peak)
        errors = np.sqrt(covariance.diagonal())
        self.axes: Floats = errors[:, None] * np.linalg.cholesky(covariance / errors / errors[:, None])

    def point(self, place: Floats) -> Floats:
        """The unknowns at `place`."""
        return self._surface.moved(self._peak, self.axes @ place)

    def inward(self, place: Floats) -> Floats:
        """The direction in which the likelihood rises fastest."""
        return self._surface.derivatives(self.point(place))[1] @ self.axes

    def edge(self, direction: Floats) -> Floats:
        """The place where the ray along `direction` leaves the region, or a far one if it does not."""
        unit = direction / np.linalg.norm(direction)
        inside, outside, radius, before = 0.0, math.inf, self.reach, (0.0, 0.0)
        for _ in range(_MOST_STEPS):
            root = math.sqrt(2 * max(self._height - self._surface.value(self.point(radius * unit)), 0.0))
            if abs(root - self.reach) < _CLOSE:
                return radius * unit
            inside, outside = (radius, outside) if root < self.reach else (inside, radius)
            if inside >= _FARTHEST * self.reach or outside - inside < _CLOSE:
                break
            slope = (root - before[1]) / (radius - before[0])
            secant = radius + (self.reach - root) / slope if slope > 0 else math.nan
            before, limit = (radius, root), min(outside, 3 * radius)
            radius = secant if inside < secant < limit else (inside + limit) / 2
        return inside * unit
