"""A coarse look at an integrand over the whole range of positive doubles, and the power laws that go on beyond it.

The mass at x is x times the integrand: the integral for each unit of log x.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from symrep.numerics.arithmetic.tracked import ROUNDOFF, Tracked
from symrep.numerics.integrate.integrand import NUDGE, Integrand

GRID = np.exp2(np.r_[-1000:-200:32, -200:200:8, 200:1001:32] + 0.25)
_FINER = np.arange(1, 64)[:, None] / 64


class PowerLaw(NamedTuple):
    """For each row, the mass beyond `edge` falls from `mass` at `rate` for each unit of log x."""

    edge: Any
    mass: Any
    rate: Any
    drift: Any
    """How much the rate changed on the way to the edge."""
    holds: Any
    """Whether the law may stand for the integrand anywhere beyond the edge, and not only for the last of the tail."""

    def over(self, rows: Any, near: Any, far: Any) -> tuple[Any, Any]:
        """The integral between two points beyond the edge, and its error. `far` may be zero or infinite."""
        edge, mass, rate, drift, _ = (column[rows] for column in self)
        distance, width = abs(np.log(near) - np.log(edge)), abs(np.log1p((far - near) / near))
        rate = np.where(abs(rate) > 1e-14, rate, 0.0)
        value = mass * np.exp(-rate * distance) * np.where(rate == 0, width, -np.expm1(-rate * width) / rate)
        reach = distance + np.minimum(width, np.where(rate > 0, 1 / rate, np.inf))
        doubt = (drift + 4 * ROUNDOFF * (1 + abs(rate))) * reach * np.maximum(1, np.minimum(reach, 1 / abs(rate)))
        error = abs(value) * np.minimum(1, doubt + 2 * ROUNDOFF * abs(rate * np.log(edge)))
        # Growth up to an overflow nearby may yet turn, as that of x**200 exp(-x) does.
        diverges = (width == np.inf) & (rate + drift <= 1e-14) & ~((edge > 1e-30) & (edge < 1e30))
        error = np.where(np.isinf(value), np.where(diverges, 0.0, np.nan), error)
        return np.where(mass == 0, 0.0, value), np.where(mass == 0, 0.0, error)


class Survey(NamedTuple):
    """What is known of an integrand's rows before any panel is sampled."""

    marks: tuple[Any, Any]
    """The rows and the points of the landmarks."""
    outer_marks: tuple[Any, Any]
    """Each row's first and last landmark."""
    masses: Any
    """By point of the grid and row. Beyond the top of a row's range, the mass there is repeated."""
    is_blank: Any
    """The rows with no mass anywhere. A factor may then have underflowed, so their zeros are not exact."""
    head: PowerLaw
    tail: PowerLaw


def extremes(size: int, rows: Any, lows: Any, highs: Any) -> tuple[Any, Any]:
    """For each of `size` rows, the least of its `lows` and the greatest of its `highs`."""
    least, greatest = np.full(size, np.inf), np.zeros(size)
    np.minimum.at(least, rows, lows)
    np.maximum.at(greatest, rows, highs)
    return least, greatest


def survey(integrand: Integrand, top: Any) -> Survey:
    """The survey of each row, at least as far as its `top`. That of a single row is kept, as a solver asks again."""
    if top.size > 1:
        return _survey(integrand, top)
    numbers = tuple((np.ravel(p.value)[0], np.ravel(p.error)[0]) for p in integrand.parameters)
    return _survey_of_one(replace(integrand, parameters=()), numbers, np.exp2(np.ceil(np.log2(top[0]))))


@lru_cache(maxsize=256)
def _survey_of_one(integrand: Integrand, numbers: tuple[Any, ...], top: float) -> Survey:
    return _survey(replace(integrand, parameters=tuple(Tracked(*number) for number in numbers)), np.array([top]))


def _survey(integrand: Integrand, top: Any) -> Survey:
    marks = integrand.landmarks(top.size)
    first_mark, last_mark = extremes(top.size, *marks, marks[1])
    top = np.maximum(top, GRID[4])
    points = np.minimum(GRID[:, None], top * (1 - NUDGE))
    places, rows = np.nonzero(np.r_[0.0, GRID[:-1]][:, None] < top)
    sampled = np.empty((2, *points.shape))
    sampled[:, places, rows] = _masses(integrand.of_rows(rows), points[places, rows])
    repeated = np.minimum(np.arange(GRID.size)[:, None], np.searchsorted(GRID, top))
    masses, errors = sampled[:, repeated, np.arange(top.size)]
    head = _law(integrand, points[::-1], masses[::-1], errors[::-1], points[::-1] <= first_mark)
    tail = _law(integrand, points, masses, errors, points >= last_mark)
    tail = tail._replace(edge=np.where(tail.edge == top * (1 - NUDGE), top, tail.edge))
    is_blank = ~(abs(masses) > 0).any(axis=0)
    # A narrow peak may stand between two points of the grid, or between the last of them and an overflow.
    is_beyond = marks[1] > tail.edge[marks[0]]
    if (unseen := np.flatnonzero((is_beyond | is_blank[marks[0]]) & (marks[1] < top[marks[0]]))).size:
        peaks = unseen[abs(_masses(integrand.of_rows(marks[0][unseen]), marks[1][unseen])[0]) > 1e-250]
        is_blank[marks[0][peaks]] = False
        late = marks[0][peaks[is_beyond[peaks]]]
        tail.holds[late[tail.mass[late] == 0]] = False
    return Survey(marks, (first_mark, last_mark), masses, is_blank, head, tail)


def _masses(integrand: Integrand, points: Any) -> tuple[Any, Any]:
    """The masses and their errors; NaN where either has overflowed."""
    ((value, error),) = integrand.tracked(Tracked.rounded(points))
    mass = value * points
    return np.where(np.isfinite(mass + error), mass, np.nan), error * points


def _last(is_so: Any) -> Any:
    return np.maximum(is_so.shape[0] - 1 - np.argmax(is_so[::-1], axis=0), 2)


def _law(integrand: Integrand, points: Any, masses: Any, errors: Any, is_past_marks: Any) -> PowerLaw:
    """The law beyond the last of `points` at which doubles can give the integrand."""
    rows, end = np.arange(points.shape[1]), points.shape[0] - 1
    last = _last(~np.isnan(masses))
    solid = _last((abs(masses) > 1e-280) & (errors < 1e-13 * abs(masses)))

    def three(values: Any, outermost: Any) -> Any:
        return values[outermost - np.arange(3)[:, None], rows]

    # What comes of an overflow, even zero, may stand for a tail that still counts, so a power law goes on through it.
    cut_short = _fitted(three(points, solid), three(masses, solid))
    is_cut_short = cut_short.holds & is_past_marks[solid, rows] & (abs(np.log(cut_short.edge)) > 69)
    last = np.where(is_cut_short, solid, last)
    places, sizes = three(points, last), three(masses, last)

    if (overflows := np.flatnonzero((last < end) & ~is_cut_short & (abs(sizes[0]) > 0))).size:
        edge = places[0, overflows]
        finer = edge * (points[last[overflows] + 1, overflows] / edge) ** _FINER
        finer_masses, _ = _masses(integrand.of_rows(overflows), finer)
        reached = np.cumprod(~np.isnan(finer_masses), axis=0).sum(axis=0)
        moves = (reached > 0) & ~_fitted(places, sizes).holds[overflows]
        for known, found in ((places, finer), (sizes, finer_masses)):
            known[:, overflows[moves]] = found[reached[moves] - 1, moves], *known[:2, overflows[moves]]
    law = _fitted(places, sizes)
    is_spent = abs(law.mass) <= 1e-18 * np.fmax.reduce(abs(masses), axis=0)
    return law._replace(holds=law.holds | (is_spent & (law.rate > 1e-3)) | (law.mass == 0))


def _fitted(points: Any, masses: Any) -> PowerLaw:
    """The law through three samples, the outermost first."""
    ratios = masses[1:] / masses[:-1]
    near, far = np.log(np.minimum(ratios, 1e300)) / abs(np.log(points[1:] / points[:-1]))
    drift = np.nan_to_num(abs(near - far), nan=np.inf, posinf=np.inf)
    mass = np.where(abs(masses[0]) < 1e-305, 0.0, masses[0])
    return PowerLaw(points[0], mass, near, drift, drift < 1e-12 * np.maximum(abs(near), 1))
