"""The confidence region of a fit: the parameters whose likelihood is not much below the maximum."""

from typing import Any

import mpmath
import numpy as np

from symrep.data.arrays import Floats
from symrep.fitting.surface import Surface
from symrep.numerics.arithmetic.root import root_between

_NEAREST, _FARTHEST = 1e-7, 30.0  # In units of the reach that the information predicts.
_BITS = 22
# mpmath's context of plain doubles, with functions that do not raise. Its own numbers would double the time.
_MP = mpmath.FPContext()
_MP.exp, _MP.ln, _MP.isfinite = np.exp, np.log, np.isfinite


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
        predicted = self.reach * direction / np.linalg.norm(direction)

        def miss(share: Any) -> tuple[Any, Any]:
            fall = max(self._height - self._surface.value(self.point(share * predicted)), 0.0)
            return _MP.ln(2 * fall / self.reach**2) / 2, 1 if share == 1 else None  # The slope, for a parabola.

        share = root_between(_MP, miss, _NEAREST, 1, _FARTHEST, _BITS, trusted=True)
        if _MP.isnan(share):
            share = _FARTHEST if miss(1)[0] < 0 else 0
        # Where the likelihood drops at once, the place must be on the inner side.
        return float(share) * (1 - 2.0**-_BITS) * predicted
