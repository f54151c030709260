"""What the data say without a law: the product-limit estimate of the survival, and the mean count of failures."""

from typing import Any, NamedTuple

import numpy as np

from symrep.data.arrays import Floats
from symrep.data.observations import LifetimeData
from symrep.fitting.levels import standard_errors_for


class ProductLimit(NamedTuple):
    """The survival just after each of `ages`, with a pointwise 95 % band, for a unit that works at age `start`."""

    start: float
    ages: Floats
    survival: Floats
    lower: Floats
    upper: Floats


def at_risk(data: LifetimeData, ages: Any) -> Any:
    """The number of units under observation just before each of `ages`."""
    entered = np.searchsorted(np.sort(data.entry), ages) if data.is_truncated else len(data)
    return entered - np.searchsorted(np.sort(data.times), ages)


def product_limit(data: LifetimeData) -> ProductLimit:
    """Kaplan and Meier's estimate, with late entries joining the units at risk, and Greenwood's log-log band.

    Where every unit at risk fails before others enter, the estimate would be zero for ever: it starts after that gap.

    >>> product_limit(LifetimeData([1, 2, 3, 4], failed=[1, 0, 1, 0])).survival
    array([0.75 , 0.375])
    """
    ages, failures = np.unique(data.times[data.failed], return_counts=True)
    exposed = at_risk(data, ages).astype(float)
    start = data.entry.min()
    if (gaps := np.flatnonzero(failures[:-1] == exposed[:-1])).size:
        start = data.entry[data.entry >= ages[gaps[-1]]].min()
        after = slice(gaps[-1] + 1, None)
        ages, failures, exposed = ages[after], failures[after], exposed[after]
    survival = np.cumprod(1 - failures / exposed)
    with np.errstate(all="ignore"):
        error = np.sqrt(np.cumsum(failures / (exposed * (exposed - failures)))) / -np.log(survival)
        spread = standard_errors_for(0.95) * error
        lower, upper = (np.where(survival > 0, survival ** np.exp(side * spread), 0.0) for side in (1, -1))
    return ProductLimit(float(start), ages, survival, lower, upper)


def mean_failures(data: LifetimeData) -> tuple[Floats, Floats]:
    """Nelson's estimate of the mean number of failures of a repaired unit, up to each age at which one failed."""
    ages, failures = np.unique(data.times[data.failed], return_counts=True)
    repeats = np.sort(data.times[data.entry == np.nextafter(data.times, 0)])  # A second failure at one age.
    again = np.searchsorted(repeats, ages, "right") - np.searchsorted(repeats, ages)
    return ages, np.cumsum(failures / np.maximum(at_risk(data, ages) - again, 1))
