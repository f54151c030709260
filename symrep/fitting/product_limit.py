"""What the data say without a law: the product-limit estimate of the survival, and how far a law strays from them."""

import math
from typing import Any, NamedTuple

import numpy as np

from symrep.data.arrays import Floats
from symrep.data.observations import LifetimeData
from symrep.fitting.levels import standard_errors_for
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.evaluate import plain_function
from symrep.symbolic.symbols import x

_KOLMOGOROV_95 = 1.358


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


def misfit(life: Lifetime, data: LifetimeData) -> float:
    """The largest gap between the failures seen and those that `life` expects up to any age, over sqrt(failures).

    Under the true law this is about the largest size of a Brownian motion on [0, 1]. A fitted scale ties that motion
    down, to Kolmogorov's statistic for the exponential law; more unknowns make it smaller still.
    """
    hazard_up_to = plain_function([life.law.cumulative_hazard], (x, *life.values))
    values = [quantity.doubles for quantity in life.values.values()]
    ages, failures = np.unique(data.times[data.failed], return_counts=True)
    (reached,) = hazard_up_to(ages, *values)
    with np.errstate(all="ignore"):
        expected = at_risk(data, ages) * reached
        for sign, passed in ((1, np.sort(data.times)), (-1, np.sort(data.entry[data.entry > 0]))):
            totals = np.concatenate([[0.0], np.cumsum(hazard_up_to(passed, *values)[0])])
            expected += sign * totals[np.searchsorted(passed, ages)]
    # Failures that are recorded at one rounded age happened on both sides of it.
    gaps = abs(np.cumsum(failures) - failures / 2 - expected)
    return float(gaps[np.isfinite(gaps)].max(initial=0.0)) / math.sqrt(data.failures)


def misfit_warning(name: str, life: Lifetime, data: LifetimeData) -> str | None:
    """What to tell a user if the law strays further from the data than chance explains."""
    if misfit(life, data) <= _KOLMOGOROV_95:
        return None
    return (
        f"The {name} law does not describe these data: the failures that it expects by age differ from those seen "
        "by more than chance explains. Look at the plot, and try a mixture or competing risks."
    )
