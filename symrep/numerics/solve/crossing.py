"""Where a rising function reaches a level: Newton's method on logarithms, in doubles, for whole arrays.

Working on log gain against log of the variable makes the steps independent of scale, and nearly exact for a power law.
Callers silence NumPy's warnings.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from sympy import Add, Expr, Integral, Symbol, oo

from symrep.numerics.arithmetic.doubles import DOUBLES, SKETCHES, TRACKED
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.arithmetic.uniform import with_one_bound
from symrep.numerics.compile.program import TOLERANCE, Program
from symrep.numerics.compile.switches import Feature, is_smooth
from symrep.numerics.landmarks import landmarks_by_row

SMALLEST, LARGEST = 1e-305, 1e305
NEAR = 1e-4
"""After a Newton step this short, one more reaches full precision."""

_LAST_STEP = 1e-7
_PURE_NEWTON_STEPS = 10
_MOST_STEPS = 250


@dataclass(frozen=True, eq=False)
class Equation:
    """gain = threshold, for `variable` between zero and `end`. The threshold is free of the variable.

    `also` are expressions that are stationary at the root, and are wanted there. `far()` maps some of these formulas
    to equal ones that hold up where the variable is huge.
    """

    variable: Symbol
    symbols: tuple[Symbol, ...]
    gain: Expr
    gain_slope: Expr
    threshold: Expr
    start: Expr
    end: Expr = oo
    also: tuple[Expr, ...] = ()
    far: Callable[[], Mapping[Expr, Expr]] = dict

    def program(self, *expressions: Expr) -> Program:
        """A program of the variable, then the symbols."""
        return Program(expressions, (self.variable, *self.symbols))

    @cached_property
    def step(self) -> Program:
        return self.program(self.gain, self.gain_slope, self.threshold)

    @cached_property
    def last_step(self) -> Program:
        return self.program(self.gain, self.gain_slope, self.threshold, *self.also) if self.also else self.step

    @cached_property
    def excess(self) -> Program:
        return self.program(Add(self.gain, -self.threshold, evaluate=False))

    @cached_property
    def far_forms(self) -> tuple[Expr, ...]:
        """The gain and `also`, for a huge variable."""
        forms = self.far()
        return tuple(forms.get(formula, formula) for formula in (self.gain, *self.also))

    @cached_property
    def far_step(self) -> Program | None:
        """The gain, the threshold and `also` in their far forms; None if those are no different."""
        gain, *also = self.far_forms
        return None if self.far_forms == (self.gain, *self.also) else self.program(gain, self.threshold, *also)

    @cached_property
    def frame(self) -> Program:
        """Of the symbols alone: the start, the end and the threshold."""
        return Program((self.start, self.end, self.threshold), self.symbols)

    @cached_property
    def is_smooth(self) -> bool:
        return is_smooth(self.gain, self.variable)

    @cached_property
    def has_integrals(self) -> bool:
        return bool(self.gain.has(Integral))

    @cached_property
    def shaping(self) -> tuple[bool, ...]:
        """Which symbols the gain depends on."""
        used = self.gain.free_symbols | self.end.free_symbols
        return tuple(symbol in used for symbol in self.symbols)


def newton_alone(equation: Equation, values: Sequence[Any]) -> float:
    """A point near the root for single numbers, by unguarded steps; NaN if they stray."""
    run = DOUBLES.bind(equation.step)
    point, end, _ = DOUBLES.bind(equation.frame)(*values)
    for _ in range(_PURE_NEWTON_STEPS):
        gain, slope, threshold = run(point, *values)
        if not (0 < threshold / gain < math.inf and slope > 0):
            break
        miss = math.log(threshold / gain)
        step = miss * gain / (slope * point)
        if not abs(step) < 200 or not (point := point * math.exp(step)) < end:
            break
        if abs(step) < NEAR and abs(miss) < NEAR:
            return point  # type: ignore[no-any-return]
    return math.nan


def approach(
    equation: Equation,
    values: Sequence[Any],
    start: Any,
    low: Any,
    high: Any,
    *,
    within: float,
    hump: bool = False,
    sketch: bool = False,
) -> Any:
    """Points close to the root in each bracket, by Newton steps where they stay inside it and halving elsewhere.

    With `hump`, the gain rises and then falls, and the search stops at its top if that comes before a root.
    A `sketch` takes a few steps with rough integrals, and may end anywhere.
    """
    run, values = (SKETCHES if sketch else DOUBLES).bind(equation.step), list(values)
    point = np.array(start, float)
    results, active, reach = np.empty(point.shape), np.arange(point.size), 2.0
    before = np.full((2, point.size), np.nan) if sketch else None
    if not equation.is_smooth:
        point, low, high = _onto_jumps(equation, values, point, low, high)
    for count in range(_PURE_NEWTON_STEPS if sketch else _MOST_STEPS):
        gain, slope, threshold = run(point, *values)
        past = ~np.broadcast_to((gain < threshold) & ~(slope < 0) if hump else gain < threshold, point.shape)
        low, high = np.where(past, low, point), np.where(past, point, high)
        miss = np.log(threshold / gain)
        step = miss * gain / (slope * point)
        if np.any(no_logarithm := threshold <= 0):
            step = np.where(no_logarithm, (threshold - gain) / (slope * point), step)
            miss = np.where(no_logarithm, step, miss)
        if sketch:  # Each step is dear, so it allows for the bend that the last one showed, and may stop sooner.
            now = np.log([slope * point / gain, point])
            step /= 1 + np.where(abs(bend := step * np.divide(*(now - before)) / 2) < 0.3, bend, 0)
            before, within = now, 25 * NEAR if count > 1 else within
        moved = point * np.exp(np.clip(step, -4 * reach, reach))
        done = (abs(step) < within) & (abs(miss) < max(within, NEAR) * (10 if sketch else 1)) & (slope > 0)
        done &= high > low
        guided = done | ((moved > low) & (moved < high) & (slope > 0) & (count < _PURE_NEWTON_STEPS or count % 3 > 0))
        if not guided.all():
            outward = np.where(low > 0, low * math.exp(reach), high * math.exp(-reach))
            halved = np.where((low > 0) & (high < math.inf), np.sqrt(low) * np.sqrt(high), outward)
            moved = np.where(guided, moved, halved)
            done |= ~(high - low > 4e-16 * low)
            if hump:  # The top needs no precision: it only shows that there is no root.
                done |= (high < 1.0001 * low) & (gain < 0.99 * threshold) & (slope < 0)
        done |= (low >= LARGEST) | (high <= SMALLEST)
        point, reach = np.clip(moved, SMALLEST, LARGEST), min(2 * reach, 150.0)
        if done.any():
            results[active[done]] = point[done]
            keep = ~done
            active, point, low, high = active[keep], point[keep], low[keep], high[keep]
            values = [value[keep] if value.ndim else value for value in values]
            before = None if before is None else before[:, keep]
        if not active.size:
            break
    results[active] = point
    return results


def _onto_jumps(equation: Equation, values: Sequence[Any], point: Any, low: Any, high: Any) -> tuple[Any, Any, Any]:
    """Close each bracket in which the gain jumps past the threshold, which halving would take fifty steps to find."""
    rows, jumps, *_ = landmarks_by_row(equation.step, values, point.size, DOUBLES, TRACKED, Feature.JUMP, search=False)
    low, high = (np.array(np.broadcast_to(end, point.shape), float) for end in (low, high))
    if (inside := (jumps >= low[rows]) & (jumps <= high[rows])).any():
        rows, jumps = rows[inside], jumps[inside]
        some = [value[rows] if np.ndim(value) else value for value in values]
        gains, _, threshold = DOUBLES.bind(equation.step)(jumps * [[1 - 2e-15], [1 + 2e-15]], *some)
        before, after = np.broadcast_to(gains, (2, rows.size))
        passes = (before < threshold) & (threshold < after)
        point[rows[passes]] = low[rows[passes]] = high[rows[passes]] = jumps[passes]
    return point, low, high


def last_step(equation: Equation, values: Sequence[Tracked], point: Any) -> tuple[Any, Any, Any, list[Tracked]]:
    """One Newton step with its errors tracked: the root, where it is sound, its elasticity, and `also`."""
    gain, slope, threshold, *also = TRACKED.bind(equation.last_step)(Tracked(point, 0.0 * point), *values)
    growth = slope.value * point
    step = (threshold.value - gain.value) / growth
    size, elasticity = abs(step), abs(growth / threshold.value)
    error = (gain.error + threshold.error + size * slope.error * point) / growth
    rising = slope.value > 10 * slope.error  # A slope that is mere rounding error makes any step look short.
    is_short = size * (1 + elasticity) <= _LAST_STEP
    sound = rising & is_short & (error <= equation.step.tolerance) & equation.is_smooth
    return point + point * step, sound, elasticity, also


def last_steps(equation: Equation, values: Sequence[Tracked], point: Any) -> tuple[Any, Any, list[Tracked]]:
    """`last_step` for flat arrays, taken again where it was short, but not short enough. Other points stay put."""
    moved, sound, _, also = last_step(equation, values, point)
    if np.all(sound):
        return moved, np.ones(point.shape, bool), also
    sound, again = np.array(sound), np.flatnonzero(~sound & (abs(moved / point - 1) < 10 * NEAR))
    also = [Tracked(*(np.array(np.broadcast_to(p, point.shape)) for p in (each.value, each.error))) for each in also]
    for _ in range(2 * (equation.is_smooth and equation.has_integrals)):
        if again.size:
            moved[again], sound[again], _, better = last_step(equation, [v.at(again) for v in values], moved[again])
            for each, new in zip(also, better, strict=True):
                each.value[again], each.error[again] = new.value, new.error
            again = again[~sound[again] & (abs(moved[again] / point[again] - 1) < 10 * NEAR)]
    return np.where(sound, moved, point), sound, also


def quick_last_step(equation: Equation, values: Sequence[Any], point: Any) -> tuple[Any, list[Any]] | None:
    """The roots and `also` after one Newton step, if one bound on the errors shows that all of them are sound."""
    results = with_one_bound(equation.last_step, [point, *values]) if equation.is_smooth else None
    if results is None:
        return None
    (gain, gain_error), (slope, slope_error), (threshold, threshold_error), *also = results
    elasticity = slope * point / threshold
    step = (1 - gain / threshold) / elasticity
    size, least = abs(step).max(), elasticity.min()
    error = (gain_error + threshold_error) / least + size * slope_error
    if not (least > 0 and slope_error < 0.1 and error <= TOLERANCE and size * (1 + elasticity.max()) <= _LAST_STEP):
        return None
    return (point + point * step, [v for v, _ in also]) if all(e <= TOLERANCE for _, e in also) else None


def signs(equation: Equation, values: Sequence[Tracked], point: Any) -> Any:
    """The sign of gain minus threshold, or 0 where rounding hides it."""
    gain, _, threshold = TRACKED.bind(equation.step)(Tracked(point, 0.0 * point), *values)
    return np.broadcast_to((gain - threshold).sign(), np.shape(point))


def straddles(equation: Equation, values: Sequence[Tracked], point: Any) -> Any:
    """Where the gain surely passes the threshold within the tolerance of `point`, at a jump or otherwise."""
    below, above = (signs(equation, values, point * (1 + side * equation.step.tolerance)) for side in (-1, 1))
    return (below < 0) & (above > 0)
