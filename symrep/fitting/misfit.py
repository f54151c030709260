"""How far a fitted law strays from its data."""

import math

import numpy as np
from scipy.special import chdtrc

from symrep.data.observations import LifetimeData
from symrep.fitting.product_limit import at_risk
from symrep.fitting.result import Fit
from symrep.fitting.turnbull import turnbull
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.evaluate import plain_function
from symrep.symbolic.symbols import x

_KOLMOGOROV_95 = 1.358
_FEWEST_PER_AGE = 5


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


def _misses_inspections(data: LifetimeData, log_likelihood: float, unknowns: int) -> bool:
    """The likelihood-ratio test against Turnbull's estimate, which holds only where many units share each age."""
    ages = np.unique(np.concatenate([data.times, data.after, data.entry, [0.0]]))[1:]
    if not unknowns < len(ages) <= len(data) / _FEWEST_PER_AGE or (data.after == data.times)[data.failed].any():
        return False
    estimate = turnbull(data)
    excess = max(estimate.log_likelihood - log_likelihood, 0)
    return estimate.start == data.entry.min() and bool(chdtrc(len(ages) - unknowns, 2 * excess) < 0.05)


def misfit_warning(name: str, fitted: Fit) -> str | None:
    """What to tell a user if the law strays further from the data than chance explains."""
    if fitted.data.is_interval_censored:
        if not _misses_inspections(fitted.data, fitted.log_likelihood, len(fitted.estimates)):
            return None
    elif misfit(fitted.lifetime, fitted.data) <= _KOLMOGOROV_95:
        return None
    return (
        f"The {name} law does not describe these data: the failures that it expects by age differ from those seen "
        "by more than chance explains. Look at the plot, and try a mixture or competing risks."
    )
