"""The cycle of block replacement, and the facts about it that the solver and the certifier are handed."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from sympy import Expr, Le, S, true

from symrep.ageing.shapes import Shape, hazard_shapes, when_shaped
from symrep.cycles.lemma import Ratio
from symrep.cycles.lifetime_policy import FAILURE_IS_CHEAP
from symrep.cycles.policy import c_f, c_p
from symrep.lifetimes.law import Law
from symrep.numerics.evaluate import plain_function
from symrep.numerics.solve.problem import LEVEL, Case, Course, Problem
from symrep.renewal.curves import formula_of
from symrep.renewal.early import SURVIVALS, solutions, spans_of
from symrep.renewal.entries import KeptRows, entries_at, scale_symbol, standardised
from symrep.renewal.moments import MOMENTS, binomial_asymptote, for_law
from symrep.renewal.nodes import NodeOfLaws, Renewals, renewals, with_renewals
from symrep.renewal.rates import cycle
from symrep.renewal.symbols import RenewalDensity, RenewalFunction, t
from symrep.renewal.targets import DENSITY, FUNCTION, Target
from symrep.symbolic.symbols import T, x

_CYCLE = cycle("block")
RATIO = Ratio(cycle_cost=c_p * _CYCLE.planned + c_f * _CYCLE.failures, cycle_length=_CYCLE.length)

_LINE = binomial_asymptote(1).xreplace({t: T})
_ON_THE_LINE = {RenewalFunction(T): _LINE, RenewalDensity(T): _LINE.diff(T)}
NEVER = RATIO.marginal.expression.xreplace(_ON_THE_LINE)
LAST_GAIN = RATIO.gain.xreplace(_ON_THE_LINE).expand()
"""The gain's limit, for a lifetime of finite variance."""

# By Lorden's inequality M(T) <= T / mu + mu_2 / mu**2 - 1, so the cost rate is then at most halfway up to the level.
_UNDER_FROM = 2 * (c_p + c_f * (MOMENTS[1] / MOMENTS[0] ** 2 - 1)) / (LEVEL - NEVER)
# Each horizon that is tried: the share that survives it, and the number of equal steps at which M is looked at.
_HORIZONS = (*zip(SURVIVALS, (16, 128, 1024, 16384), strict=True), (1e-10, 16384), (1e-16, 0))
_SAMPLES_AT_ONCE = 2**15
_TAIL_STEPS = 256
_MOST_SLACK = 0.1  # With more survivors the slack would be of no use, and its integral is dear.
_MARGIN = 0.9999  # Leaves room for the differences that give a slope.


class Horizon(NodeOfLaws):
    """A time H after which no interval saves more than a shorter one does, or than the share 1e-16.

    Suppose that no interval up to H costs less than a share q of never replacing, and that F(H) >= q. Put
    c_p + c_f M(T) - q c_f T / mu into the renewal equation: it cannot turn negative after H. Nor can it with q = 1, if
    up to H it stays above the slack: c_f times the chance that the unit in use is older than H, by which at most it can
    later fall. Nor, for any q, if from H on the mean residual life is at least mu; that comes soon in a heavy tail.

    The first argument is the threshold, c_p / c_f. So H serves every small threshold, and every large one.
    """

    @classmethod
    def in_doubles(cls, *arguments: Any) -> tuple[Any, Any]:
        shape = np.broadcast_shapes(*map(np.shape, arguments))
        threshold, *parameters = (np.broadcast_to(each, shape).ravel() if np.ndim(each) else each for each in arguments)
        columns, units = standardised(cls.laws, parameters)
        thresholds = np.broadcast_to(threshold, size := math.prod(shape))
        times, left = np.empty(size), np.arange(size)
        for survival, steps in _HORIZONS:
            if left.size:
                kept = _horizons(renewals(cls.lives, FUNCTION), survival, steps)  # type: ignore[arg-type]  # Hashable.
                found, places = kept(entries_at(columns, left), left.size)
                horizons, small, large = found[places].T
                times[left] = cls._taken(horizons, survival, entries_at(columns, left))
                left = left[~((thresholds[left] < small) | (thresholds[left] > large))]
        return (times * units).reshape(shape)[()], np.zeros(shape)[()]

    @classmethod
    def _taken(cls, horizons: Any, survival: float, values: Sequence[Any]) -> Any:
        return horizons


class Resolved(Horizon):
    """The horizon, if one polynomial gives the renewal density up to it, which so has no waves to hide; or else NaN."""

    @classmethod
    def _taken(cls, horizons: Any, survival: float, values: Sequence[Any]) -> Any:
        if survival not in SURVIVALS:
            return np.nan
        tables, places = solutions(cls.laws[0], survival)(values, horizons.size)
        return np.where(tables["try"][places] < 0, np.nan, horizons)


class Gain(NodeOfLaws):
    """T m(T) - M(T), for the certifier. On a box its terms move alike, so their own bounds would hide a flat gain."""

    @classmethod
    def in_balls(cls, balls: Any, *arguments: Any) -> Any:
        time, *parameters = arguments

        def enclosed(target: Target, at: Any) -> Any:
            return renewals(cls.lives, target).in_balls(balls, at, *parameters)

        if not (time.lower > 0 and time.is_within(4)):
            return time * enclosed(DENSITY, time) - enclosed(FUNCTION, time)
        # From a to T the gain changes by T (m(T) - m(a)), less the integral of m - m(a).
        start = type(time)(time.lower, time.lower)
        density = enclosed(DENSITY, start)
        change = enclosed(DENSITY, time) - density
        return start * density - enclosed(FUNCTION, start) + time * change - (time - start) * change


@lru_cache(maxsize=64)
def _horizons(function: type[Renewals], survival: float, steps: int) -> KeptRows:
    """For each law of this family: a horizon, and the thresholds below which and above which it serves."""
    (law,) = function.laws
    older = _older(law) if survival < _MOST_SLACK else S.NaN
    facts = plain_function([formula_of(law, "sf"), older, law.moment(1)], (x, *law.symbols))

    def compute(values: Sequence[Any], size: int) -> Any:
        horizons = np.broadcast_to(spans_of(law, values, survival) * (_MARGIN if steps else 1.01), size)
        (small, large), (left, older, mean) = np.full((2, size), np.inf), facts(horizons, *values)
        is_open = np.full(size, steps > 0)
        if (hardy := np.flatnonzero(is_open & ((older - left) * horizons > mean * left))).size:
            is_open[hardy] = ~_never_worn(law, entries_at(values, hardy), horizons[hardy], mean[hardy])
        places, at_once = np.flatnonzero(is_open), _SAMPLES_AT_ONCE // (steps + 1)
        for some in (places[first : first + at_once] for first in range(0, places.size, at_once)):
            times = np.outer(horizons[some], np.arange(1, steps + 1) / steps)
            failures, errors = function.in_doubles(times, *entries_at(values, some[:, None]))
            lives = times / mean[some, None]
            small[some] = (_MARGIN * (1 - left[some, None]) * lives - failures - errors).max(axis=1)
            # M never falls, so over each step it is at least what it was at the start.
            shortfall = np.maximum(lives[:, 0], (lives[:, 1:] - (failures - errors)[:, :-1]).max(axis=1))
            large[some] = shortfall + (1 + failures[:, -1]) * older[some] / _MARGIN
        return np.stack([horizons, small, large], axis=1)

    return KeptRows(compute)


def _never_worn(law: Law, values: Sequence[Any], start: Any, mean: Any) -> Any:
    """Whether the mean residual life is at least the `mean` from `start` on, while any unit survives."""
    ages = np.geomspace(start, spans_of(law, values, _HORIZONS[-1][0]), _TAIL_STEPS)
    survival, tail = plain_function([law.sf, law.tail_mean], (x, *law.symbols))(ages, *values)
    return np.all(tail[1:] >= mean * survival[:-1], axis=0)  # Both fall, so this covers the ages in between.


def _older(law: Law) -> Expr:
    """At least the sum of S(x), S(2x), ... Times 1 + M(x), it bounds the chance that a unit in use is over x."""
    return law.extended(law.sf + law.tail_mean / x, S.Zero)


def _cases(law: Law, never: Expr) -> tuple[Case, ...]:
    """Planning cannot pay in three cases, since M(t) > t/mu - 1 always, and M(t) >= t/mu for a falling hazard."""
    never_rises = when_shaped(hazard_shapes(law), Shape.FALLING, Shape.CONSTANT)
    return (
        FAILURE_IS_CHEAP._replace(course=Course.NO_SAVING),
        Case(never_rises, Course.NO_SAVING, "The hazard never rises"),
        Case(Le(never, 0, evaluate=False), Course.NO_SAVING, "The mean life is infinite"),
        Case(true, Course.UNKNOWN, "The renewal density may oscillate"),
    )


@lru_cache(maxsize=1)
def _for_any_law() -> Problem:
    return RATIO.problem((c_p, c_f), ())


@lru_cache(maxsize=256)
def problem_for(horizon: type[Horizon]) -> Problem:
    """The problem for the law of this subclass of `Horizon`. It has no last time, even if the law has."""
    (life,), (law,), general = horizon.lives, horizon.laws, _for_any_law()
    gain, cost = with_renewals(RATIO.gain, life), with_renewals(RATIO.cost, life)
    never, symbols = NEVER if law.is_generic else for_law(NEVER, law), (c_p, c_f, *law.symbols)
    sides = replace(general.equation, symbols=symbols, gain=gain, gain_slope=gain.diff(T), start=law.typical)
    return replace(
        general,
        equation=replace(sides, also=(cost,), far=dict),
        never=never,
        limit=None,
        cases=_cases(law, never),
        horizon=horizon(RATIO.threshold, *law.symbols),
        marginal=with_renewals(RenewalDensity(T), life),
        marginal_until=Resolved.of(life)(RATIO.threshold, *law.symbols),
        scale=scale_symbol(law),
        under_from=for_law(_UNDER_FROM, law),
        floor=never * formula_of(law, "cdf").xreplace({x: T}),  # By the argument of `Horizon`, as is the slack.
        enclosed_gain=Gain.of(life)(T, *law.symbols),
        slack=c_f * (1 + with_renewals(RenewalFunction(T), life)) * _older(law).xreplace({x: T}),
    )
