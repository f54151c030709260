"""Judges an optimum or a certificate by a cost rate typed by hand and evaluated to 60 digits."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import sympy

import symrep as sr
from tests.sweep.laws import mp

_NOISE = mp.mpf(10) ** -40
_DENSE_TIMES = 60


def _tolerance(digits, in_doubles=1e-11):
    return mp.mpf(10) ** (1 - digits) if digits else mp.mpf(in_doubles)


def _check_cost(best, least, tolerance):
    assert best.time > 0 and 0 <= best.saving <= 1 and best.reason, best
    spacing = math.ulp(0) if isinstance(best.cost_rate, float) else 0  # A true cost may lie below every double.
    error = 0 if best.cost_rate == least else abs(least - best.cost_rate)
    assert error < math.inf and error <= tolerance * least + spacing, f"{best} costs {least}"


def _ends(enclosure):
    return mp.mpf(enclosure.lower), mp.mpf(enclosure.upper)


def _check_enclosed(value, enclosure):
    lower, upper = _ends(enclosure)
    assert lower <= value <= upper, f"{value} is not in {enclosure}"
    assert lower == upper or upper - lower <= lower * 10.0**-enclosure.digits, f"{enclosure} is too wide"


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

    @property
    def certified_digits(self):
        """Few enough for the typed costs to tell an enclosure's ends apart."""
        return round(-math.log10(self.tolerance)) - 2

    def judge_certificate(self, certificate):
        """Raise AssertionError unless it encloses a minimum and, if it says so, no time costs less."""
        first, last = _ends(certificate.time)
        if first < mp.inf:
            assert self.rising(first) < 0 and (last >= self.end or self.rising(last) > 0), f"no turn in {certificate}"
        least = self.cost((first + last) / 2) if first < mp.inf else self.never
        _check_enclosed(least, certificate.cost_rate)
        if certificate.is_global:
            floor = _ends(certificate.cost_rate)[0]
            dense = self.times[:: 1 + len(self.times) // _DENSE_TIMES] if self.reaches_far else ()
            assert self.never >= floor, f"never is cheaper than {certificate}"
            for rival in (*self._rivals(first, least), *map(mp.mpf, dense)):
                assert self.cost(rival) >= floor, f"{float(rival)} is cheaper than {certificate}"

    def usual_time(self):
        return float(np.median(self.times))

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
    """An optimum among finitely many. `costs(time)` maps the claimed time's rivals to their costs.

    At the `unattained` times the cost is only neared, beside a jump. `dense` holds costs at other times.
    """

    policy: object
    costs: Callable
    digits: int | None = None
    unattained: frozenset | None = None
    dense: Sequence = ()
    certified_digits = 9

    def judge(self, best):
        """Raise AssertionError unless `best` is the earliest of the cheapest."""
        costs, tolerance = self.costs(best.time), _tolerance(self.digits)
        least = min(costs.values())
        time = min(time for time, cost in costs.items() if cost <= least * (1 + _NOISE))
        assert time == best.time or abs(best.time / time - 1) <= tolerance, f"{time} is better than {best}"
        _check_cost(best, least, tolerance)
        assert self.unattained is None or best.is_attained == (time not in self.unattained), f"is_attained in {best}"

    def judge_certificate(self, certificate):
        """Raise AssertionError unless it encloses a candidate and, if it says so, the cheapest."""
        first, last = _ends(certificate.time)
        costs = self.costs(float((first + last) / 2))
        enclosed = [cost for time, cost in costs.items() if first <= time <= last]
        assert enclosed, f"no candidate in {certificate}"
        _check_enclosed(min(enclosed), certificate.cost_rate)
        if certificate.is_global:
            least = min(*costs.values(), *self.dense, mp.inf)
            assert least >= _ends(certificate.cost_rate)[0], f"{least} is less than {certificate}"

    def usual_time(self):
        return 3


def judge(trial):
    best = trial.policy.optimum(digits=trial.digits)
    trial.judge(best)
    return best


def judge_formula(trial, best):
    """Raise AssertionError unless `cost_expr` gives our own value under plain lambdify, a little before the optimum."""
    policy = trial.policy
    time = 0.875 * float(best.time) if float(best.time) < math.inf else trial.usual_time()
    if policy.parameters.get("failure_probability") is not None:  # Time is discrete.
        time = math.ceil(time)
    ours, formula = policy.cost_rate(time), policy.cost_expr
    for modules in (None, "numpy", "mpmath"):
        with np.errstate(all="ignore"):  # NumPy works out every branch of a Piecewise.
            plain = float(sympy.lambdify(sr.T, formula, modules)(time))
        assert abs(plain - ours) <= 1e-8 * ours, f"lambdify({modules}) gives {plain} at {time}, not {ours}"
