"""Judges an optimum by a cost rate and its slope's sign, both typed by hand and evaluated to 60 digits."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tests.sweep.laws import mp


@dataclass
class Trial:
    """`rising(t)` has the sign of the cost's slope. `rough` gives the cost on the array `times`, in doubles."""

    policy: object
    cost: Callable
    rising: Callable
    never: object
    times: np.ndarray
    rough: np.ndarray
    end: object = mp.inf
    tolerance: float = 1e-11


def judge(trial):
    """Raise AssertionError unless the policy's optimum is the global one, to the trial's tolerance."""
    best, tolerance = trial.policy.optimum(), trial.tolerance
    assert best.time > 0 and 0 <= best.saving <= 1 and best.reason, best
    if best.time == math.inf:
        least = trial.never
        if "beyond the largest double" in best.reason:
            assert trial.rising(mp.mpf(1e300)) < 0, "a root lies within the range of doubles"
        elif trial.end == mp.inf:
            far = mp.mpf(trial.times[-1]) * 10**6
            assert not trial.rising(far) > 0 or trial.rising(far * 10**30) < 0, "the cost ends by rising"
    else:
        time = mp.mpf(best.time)
        before, after = time * (1 - mp.mpf(tolerance)), time * (1 + mp.mpf(tolerance))
        assert trial.rising(before) < 0 and (after >= trial.end or trial.rising(after) > 0), f"no minimum at {best}"
        least = trial.cost(time)
        assert least <= trial.never * (1 + mp.mpf(10) ** -40), "never is cheaper"
    assert best.cost_rate == least or abs(best.cost_rate - least) <= tolerance * least, f"{best} costs {least}"

    # Refine every dip of the rough curve that comes near the claimed cost, by bisection on the slope.
    rough = np.where(np.isfinite(trial.rough), trial.rough, np.inf)
    dips = 1 + np.flatnonzero((rough[1:-1] < rough[:-2] * (1 - 1e-12)) & (rough[1:-1] <= rough[2:]))
    for i in dips[rough[dips] < 1.1 * float(least)][:6]:
        low, high = mp.mpf(trial.times[i - 1]), mp.mpf(trial.times[i + 1])
        if not low < best.time < high and trial.rising(low) < 0 < trial.rising(high):
            for _ in range(24):
                middle = mp.sqrt(low * high)
                low, high = (middle, high) if trial.rising(middle) < 0 else (low, middle)
            assert trial.cost(low) >= least * (1 - tolerance), f"{float(low)} is cheaper than {best}"
    cheapest = mp.mpf(trial.times[rough.argmin()])
    assert trial.cost(cheapest) >= least * (1 - tolerance), f"{float(cheapest)} is cheaper than {best}"
