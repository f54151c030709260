"""Where a statistic of a small study falls, judged from a much larger one. No range here assumes a normal law."""

import math
from typing import Any

import numpy as np
from scipy.special import bdtr, betaincinv

STATISTICS = ("mean", "median", "sd")

_RESAMPLES = 20_000
_VALUES_AT_ONCE = 1 << 18


def statistics(values: Any) -> tuple[float, float, float | None]:
    """The mean, the median and the standard deviation, which one value or an infinite one does not have."""
    if not np.isfinite(values).all():
        return math.inf, float(np.median(values)), None
    unit = _unit(values)
    scaled = values / unit
    spread = float(scaled.std(ddof=1)) * unit if len(values) > 1 else None
    return float(scaled.mean()) * unit, float(np.median(values)), spread


def _unit(values: Any) -> float:
    """A power of two near the largest value, in units of which no square overflows or vanishes."""
    return math.ldexp(0.5, math.frexp(values.max())[1])


def ranges(values: Any, size: int, tail: float, generator: np.random.Generator) -> list[tuple[float, float]]:
    """For each of `STATISTICS` of `size` finite values, the limits that it passes with probability `tail` each."""
    means, spreads = _resampled(values, size, generator)
    middle = (size + 1) // 2
    level = betaincinv(middle, size + 1 - middle, tail)  # The law of an order statistic is known exactly.
    limits = (np.quantile(part, [p, 1 - p]) for part, p in ((means, tail), (values, level), (spreads, tail)))
    return [(float(low), float(high)) for low, high in limits]


def _resampled(values: Any, size: int, generator: np.random.Generator) -> tuple[Any, Any]:
    # The values are independent, so a study can be drawn as a few blocks of them, each summed beforehand.
    width = next(w for w in range(math.isqrt(size), 0, -1) if size % w == 0)
    unit, centre = _unit(values), np.median(values)
    blocks = ((values[: len(values) // width * width] - centre) / unit).reshape(-1, width)
    block_sums = blocks.sum(axis=1), np.square(blocks).sum(axis=1)
    sums, squares = totals = np.empty((2, _RESAMPLES))
    step = max(1, _VALUES_AT_ONCE * width // size)
    for start in range(0, _RESAMPLES, step):
        drawn = generator.integers(len(blocks), size=(min(step, _RESAMPLES - start), size // width))
        totals[:, start : start + step] = [part[drawn].sum(axis=1) for part in block_sums]
    return centre + unit * sums / size, unit * np.sqrt(np.maximum(squares - sums**2 / size, 0) / (size - 1))


def count_range(share: float, size: int, tail: float) -> tuple[int, int]:
    """The binomial limits for how many of `size` replications show an event that has this `share`."""
    at_most = bdtr(np.arange(size + 1), size, share)
    low, high = np.searchsorted(at_most, [tail, 1 - tail])
    return int(low), int(high)
