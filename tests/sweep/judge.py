"""Judges an optimum by a cost rate typed by hand and evaluated to 60 digits."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tests.sweep.laws import mp

_NOISE = mp.mpf(10) ** -40


def _tolerance(digits, in_doubles=1e-11):
    return mp.mpf(10) ** (1 - digits) if digits else mp.mpf(in_doubles)


def _check_cost(best, least, tolerance):
    assert best.time > 0 and 0 <= best.saving <= 1 and best.reason, best
    spacing = math.ulp(0) if isinstance(best.cost_rate, float) else 0  # A true cost may lie below every double.
    error = 0 if best.cost_rate == least else abs(least - best.cost_rate)
    assert error < math.inf and error <= tolerance * least + spacing, f"{best} costs {least}"


@dataclass
class Trial:
    """`rising(t)` has the sign of the cost's slope. `rough` gives the cost on the array `times`, in doubles.

    `noise` is the relative error of the typed costs. Unless `reaches_far`, they cannot be had far beyond `times`.
    """

    policy: object
    cost: Callable
    rising: Callable
    never: object
    times: np.ndarray
    rough: np.ndarray
    end: object = mp.inf
    digits: int | None = None
    tolerance: float = 1e-11
    noise: object = _NOISE
    reaches_far: bool = True

    def judge(self, best):
        """Raise AssertionError unless `best` is the global optimum."""
        tolerance = _tolerance(self.digits, self.tolerance)
        if best.time == math.inf:
            least = self.never
            self._check_never(best)
        else:
            time = mp.mpf(best.time)
            before, after = time * (1 - tolerance), time * (1 + tolerance)
            assert self.rising(before) < 0 and (after >= self.end or self.rising(after) > 0), f"no minimum at {best}"
            least = self.cost(time)
            assert least <= self.never * (1 + 10 * self.noise), "never is cheaper"
            assert abs(1 - least / self.never - best.saving) <= tolerance, f"{best} saves {1 - least / self.never}"
        _check_cost(best, least, tolerance)
        for rival in self._rivals(best.time, least):
            assert self.cost(rival) >= least * (1 - tolerance), f"{float(rival)} is cheaper than {best}"

    def _check_never(self, best):
        if "beyond the largest double" in best.reason:
            assert not self.digits and self.rising(mp.mpf(1e300)) < 0, "the root should have been placed"
        elif self.end == mp.inf and self.reaches_far:
            far = mp.mpf(self.times[-1]) * 10**6
            assert not self.rising(far) > 0 or self.rising(far * 10**30) < 0, "the cost ends by rising"

    def _rivals(self, time, least):
        """The least point of the rough curve, and each dip that comes near the claimed cost, refined by bisection."""
        rough = np.where(np.isfinite(self.rough), self.rough, np.inf)
        dips = 1 + np.flatnonzero((rough[1:-1] < rough[:-2] * (1 - 1e-12)) & (rough[1:-1] <= rough[2:]))
        for i in sorted(dips[rough[dips] < 1.1 * float(least)], key=rough.__getitem__)[:6]:
            low, high = mp.mpf(self.times[i - 1]), mp.mpf(self.times[i + 1])
            if not low < time < high and self.rising(low) < 0 < self.rising(high):
                for _ in range(24):
                    middle = mp.sqrt(low * high)
                    low, high = (middle, high) if self.rising(middle) < 0 else (low, middle)
                yield low
        yield mp.mpf(self.times[rough.argmin()])


@dataclass
class Choice:
    """An optimum among finitely many. `costs(time)` maps the claimed time's rivals to their costs."""

    policy: object
    costs: Callable
    digits: int | None = None

    def judge(self, best):
        """Raise AssertionError unless `best` is the earliest of the cheapest."""
        costs, tolerance = self.costs(best.time), _tolerance(self.digits)
        least = min(costs.values())
        time = min(time for time, cost in costs.items() if cost <= least * (1 + _NOISE))
        assert time == best.time or abs(best.time / time - 1) <= tolerance, f"{time} is better than {best}"
        _check_cost(best, least, tolerance)


def judge(trial):
    trial.judge(trial.policy.optimum(digits=trial.digits))
