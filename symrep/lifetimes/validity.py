"""Whether a user's formula is a lifetime law. This samples every scale and each kink; it is evidence, not a proof."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple, NoReturn

import numpy as np
from sympy import Expr, Integral, oo

from symrep.errors import PrecisionError
from symrep.lifetimes.custom_laws import NEARLY_ONE, CustomLaw, DensityLaw
from symrep.numerics.arithmetic.doubles import DOUBLES, TRACKED, landmarks
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.compile.switches import Feature, switches, zero_of
from symrep.numerics.evaluate import compiled, evaluate
from symrep.numerics.quantity import Quantity
from symrep.numerics.solve.digit_roots import value_in_digits
from symrep.numerics.solve.limits import limit_of
from symrep.symbolic.limits import limit_at
from symrep.symbolic.symbols import x

_AGES = np.exp2(np.r_[-1000:-100:10, -100:-40:0.5, -40:50:0.03125, 50:100:0.5, 100:1001:10] + 1 / 67)
_OFFSETS = np.exp2(-np.arange(1.0, 44))
_OUTERMOST = np.exp2([-1000.0, -400, -150, 30, 60, 150, 1000])[:, None]
_MOST_POLES, _ROWS_AT_ONCE, _SPARSER = 16, 48, 16
_LONG_GONE = 1e9  # A cumulative hazard beyond this is on its way to a pole, where the law ends.
_SUGGESTION = "; if the formula holds only up to some age, give that age as upper"


class NotALaw(Exception):
    """Why a formula is refused; the caller adds its name and text."""


class _Samples:
    """A law at one set of parameters, on ages of every size."""

    def __init__(self, law: CustomLaw, entry: Sequence[Quantity]) -> None:
        self.law, self.entry = law, entry
        self.values = dict(zip(law.symbols, entry, strict=True))
        self.end = evaluate(law.end, self.values)
        if not self.end > 0:
            raise NotALaw(f"it ends at age {self.end:.6g}; the end must be positive")
        marks = landmarks(self.program(law.formula), *(float(quantity.doubles) for quantity in entry))
        marks = tuple(mark for mark in marks if mark.point < self.end * (1 - 1e-9))
        self.breaks = np.array([mark.point for mark in marks if mark.kink])
        near = np.outer([self.end, *(mark.point for mark in marks)], np.r_[1 - _OFFSETS, 1 + _OFFSETS])
        ages = np.union1d(_AGES, near)
        self.ages = ages[ages < self.end]

    def program(self, formula: Expr) -> Any:
        return compiled((formula,), (x, *self.law.symbols))

    def of(self, formula: Expr, ages: Any = None) -> Tracked:
        ages = self.ages if ages is None else np.asarray(ages)
        (result,) = TRACKED.bind(self.program(formula))(Tracked.rounded(ages), *(q.tracked() for q in self.entry))
        return Tracked(*np.broadcast_arrays(result.value, result.error, ages)[:2])

    def refuse(self, where: Any, fault: str) -> NoReturn:
        """Name the faulty age of the most ordinary size."""
        ages = self.ages[where]
        starts_well = not where[0]
        age = ages[0] * 1.0001 if starts_well and ages[0] > 1e-12 else ages[np.argmin(abs(np.log(ages)))]
        raise NotALaw(f"{fault} near age {age:.3g}{_SUGGESTION if starts_well and where[-1] else ''}")


def check_law(law: CustomLaw, entry: Sequence[Quantity]) -> float:
    """Raise `NotALaw`, or return an age near the median."""
    with np.errstate(all="ignore"):
        samples = _Samples(law, entry)
        _check_values(samples)
        _check_poles(samples)
        if isinstance(law, DensityLaw):
            _check_total(law, samples)
        else:
            _check_start(samples)
            _check_at_most_one(samples)
            _check_end(samples)
            _check_unbounded(samples)
        (failed,) = DOUBLES.bind(samples.program(law.cdf))(samples.ages, *(q.doubles for q in entry))
        return float(samples.ages[np.argmax(failed >= 0.5)]) if np.any(failed >= 0.5) else min(1.0, samples.end / 2)


def plainly_valid(law: CustomLaw, values: Sequence[Any], size: int) -> Any:
    """Which of `size` entries need no `check_law`. Each value is one double or a flat array.

    Where each break has a formula, a law needs only the right sign at every age, the right values at both ends, and
    no jump in its survival.
    """
    breaks = [switch for switch in switches(law.formula, x) if switch.feature]
    has_poles = law.kind != "survival" and any(switch.feature in (Feature.POLE, Feature.EDGE) for switch in breaks)
    are_placed = all(not switch.repeats and zero_of(switch.expression, x) is not None for switch in breaks)
    rate = law.formula if isinstance(law, DensityLaw) else law.hazard
    is_signed = rate.is_nonnegative and law.formula.is_nonnegative
    if law.end is not oo or has_poles or not (are_placed or (is_signed and law.kind != "survival")):
        return np.zeros(size, bool)

    fleet = _Fleet(law, values, size)
    with np.errstate(all="ignore"):
        if isinstance(law, DensityLaw):
            is_valid = abs(fleet.at(law.total, np.ones(size)) - 1) < NEARLY_ONE
        else:
            accrued = fleet.at(law.cumulative_hazard, _OUTERMOST)
            is_valid = (abs(accrued[:3]) < 1e-14).any(axis=0) & ~(abs(accrued[0]) >= 1e-14)
            is_valid &= (accrued == np.inf).any(axis=0) | ((accrued[-1] > 700) & _grows_without_bound(law))
        for switch in breaks if are_placed else ():
            places = fleet.at(zero_of(switch.expression, x), np.ones(1))
            places = np.where(places > 0, places, 1.0)
            is_valid &= is_signed or fleet.is_nonnegative(rate, np.outer(np.r_[1 - _OFFSETS, 1 + _OFFSETS], places))
            if law.kind == "survival":
                before, after = fleet.at(law.cumulative_hazard, np.outer([1 - 1e-14, 1 + 1e-14], places))
                is_valid &= abs(after - before) < 1e-12 * np.maximum(before, 1)
        if not is_signed:
            for rows in np.array_split(np.flatnonzero(is_valid), 1 + size // _ROWS_AT_ONCE):
                is_valid[rows] &= fleet.of_rows(rows).is_nonnegative_at_every_age(rate)
    return is_valid


class _Fleet(NamedTuple):
    """A law at `size` sets of parameters, in plain doubles. The last axis of an array runs over them."""

    law: CustomLaw
    values: Sequence[Any]
    size: int

    def of_rows(self, rows: Any) -> "_Fleet":
        return _Fleet(self.law, [value[rows] if np.ndim(value) else value for value in self.values], rows.size)

    def at(self, formula: Expr, ages: Any) -> Any:
        (result,) = DOUBLES.bind(compiled((formula,), (x, *self.law.symbols)))(ages, *self.values)
        return np.broadcast_to(result, (*ages.shape[:-1], self.size))

    def is_nonnegative(self, formula: Expr, ages: Any) -> Any:
        return (self.at(formula, ages) >= 0).all(axis=0)

    def is_nonnegative_at_every_age(self, rate: Expr) -> Any:
        """Ages are close together only while units fail in numbers. Far from there, a NaN is mere overflow."""
        ages = _AGES[::_SPARSER, None]
        rates = self.at(rate, ages)
        masses = np.nan_to_num(self.at(self.law.pdf, ages) * ages)
        busy = ages[(masses >= 1e-9 * masses.max(axis=0, initial=0)).any(axis=1)]
        close = _AGES[(_AGES > busy.min(initial=np.inf) / 2) & (_AGES < busy.max(initial=0) * 2), None]
        is_missing = np.isnan(rates) & (ages > 1e-60) & (ages < 1e60)
        return ~((rates < 0) | is_missing).any(axis=0) & self.is_nonnegative(rate, close)


@lru_cache(maxsize=128)
def _grows_without_bound(law: CustomLaw) -> bool:
    return limit_at(law.cumulative_hazard, x) is oo


def _check_values(samples: _Samples) -> None:
    law = samples.law
    values = samples.of(law.formula)
    if (negative := values.sign() < 0).any():
        samples.refuse(negative, "it is negative")
    # A NaN may be mere overflow, which mpmath does not suffer; try each stretch of them at its ends.
    missing = np.isnan(values.value)
    borders = np.flatnonzero(missing & ~(np.r_[False, missing[:-1]] & np.r_[missing[1:], False]))
    for i in sorted(borders, key=lambda i: abs(math.log(samples.ages[i])))[:4]:
        inner = i + 8 if missing[i : i + 9].sum() == 9 else i - 8 if missing[max(i - 8, 0) : i + 1].sum() == 9 else None
        if inner is None or not 1e-60 < samples.ages[inner] < 1e60:
            continue
        try:
            value_in_digits(samples.program(law.formula), samples.entry, samples.ages[inner])
        except PrecisionError:
            samples.refuse(missing & (samples.ages >= samples.ages[min(i, inner)]), "it has no real value")
    if missing.all():
        raise NotALaw("it has no real value")
    _check_jumps(samples)  # First, since a formula with steps may have no derivative.
    if law.kind == "survival" and (rising := samples.of(law.pdf).sign() < 0).any():
        samples.refuse(rising, "it rises")


def _check_total(law: DensityLaw, samples: _Samples) -> None:
    try:
        total = evaluate(law.total, samples.values)
    except PrecisionError:
        raise NotALaw("its integral does not converge; a density must integrate to 1") from None
    if not abs(total - 1) < NEARLY_ONE:
        raise NotALaw(f"it integrates to {total:.12g}; a density must integrate to 1")


def _check_start(samples: _Samples) -> None:
    law = samples.law
    accrued = samples.of(law.cumulative_hazard)
    known = np.flatnonzero(np.isfinite(accrued.value))
    if law.kind == "hazard":
        if not known.size or (accrued.sign()[known[0]] < 0):
            raise NotALaw("its integral from age 0 is infinite, so no unit would survive any time")
    elif not (known.size and abs(accrued.value[known[0]]) < 1e-14):
        try:
            start = limit_of(law.sf, x, 0, samples.values, None)
        except PrecisionError:
            start = math.nan
        if not abs(start - 1) < 1e-14:
            raise NotALaw(f"it starts at {start:.12g}; a survival function must start at 1")


def _check_at_most_one(samples: _Samples) -> None:
    """Beyond a pole, a survival may fall from above 1 without ever having risen."""
    if samples.law.kind != "survival":
        return
    survivals = samples.of(samples.law.sf)
    if (above := (survivals.value - survivals.error > 1 + 1e-9)).any():
        samples.refuse(above, "it exceeds 1")


def _check_poles(samples: _Samples) -> None:
    """Near a pole that can be integrated, a hazard or a density times the distance to it dies away."""
    if samples.law.kind == "survival" or not samples.breaks.size:
        return
    offsets = np.exp2([-20.0, -30, -40])[:, None, None]
    sizes = samples.of(samples.law.formula, samples.breaks * (1 + offsets * [[-1], [1]])).value
    far, middle, near = sizes * offsets
    if (endless := ((far > 0) & (middle > 0.99 * far) & (near > 0.99 * middle)).any(axis=0)).any():
        raise NotALaw(f"its integral is infinite at age {samples.breaks[endless][0]:.6g}{_SUGGESTION}")
    poles = samples.breaks[((sizes[1] > 1.2 * sizes[0]) & (sizes[2] > 1.2 * sizes[1])).any(axis=0)]
    if np.unique(poles.astype(np.float32)).size > _MOST_POLES:
        raise NotALaw(f"it has more than {_MOST_POLES} poles, the first at age {poles[0]:.6g}{_SUGGESTION}")


def _check_jumps(samples: _Samples) -> None:
    """Across a jump the gap does not shrink with the step. The cumulative hazard shows one far in the tail too."""
    if samples.law.kind != "survival" or not samples.breaks.size:
        return
    ages = np.outer(1 + np.r_[-100, -1, 1, 100] * 1e-13, samples.breaks)
    survivals = samples.of(samples.law.sf, ages).value
    for formula, least in ((samples.law.sf, 1e-11), (samples.law.cumulative_hazard, 1e-6)):
        far_left, left, right, far_right = samples.of(formula, ages).value
        gaps, widest = abs(left - right), abs(far_left - far_right)
        for i in np.flatnonzero((gaps > 0.9 * widest) & (gaps > least * np.maximum(1, left)) & (left < _LONG_GONE)):
            size = abs(survivals[1, i] - survivals[2, i])
            raise NotALaw(f"it jumps by {size:.3g} at age {samples.breaks[i]:.6g}; the law must have a density")


def _check_end(samples: _Samples) -> None:
    """The cumulative hazard must grow without bound: over stretches that double, its gains must not die away."""
    law, end = samples.law, samples.end
    everywhere = samples.of(law.cumulative_hazard)
    if np.any(everywhere.value > 700):
        return
    if law.kind == "hazard" and np.all(samples.of(law.formula).value[-2:] == math.inf):
        return  # The hazard overflows, and may do so before quadrature has followed it far.
    last = math.log2(samples.ages[np.isfinite(everywhere.value)].max(initial=2.0))
    ages = np.exp2(last * np.r_[0.25, 0.5, 1]) if end == math.inf else end * (1 - np.exp2(-np.r_[10.0, 20, 40]))
    first, second, third = samples.of(law.cumulative_hazard, ages).value
    if not third - second > max(0.9 * (second - first), 1e-9):
        left = f"a share {math.exp(-third):.6g} of the units" if third >= 0 else "some units"
        fate = "would never fail" if end == math.inf else f"would outlive age {end:.6g}, where the law ends"
        raise NotALaw(f"{left} {fate}; the survival must fall to 0")


def _check_unbounded(samples: _Samples) -> None:
    """A share of survivors that is too small for doubles still makes the mean infinite."""
    total = samples.law.cumulative_hazard
    largest = np.nanmax(samples.of(total).value, initial=0)
    if samples.end < math.inf or largest == math.inf:
        return
    if total.has(Integral):
        far, farther = samples.of(total, np.exp2([500.0, 999])).value
        bound = farther if far >= farther * (1 - 1e-12) > 0 else math.inf
    else:
        (bound,) = DOUBLES.bind(samples.program(total))(np.float64(math.inf), *(q.doubles for q in samples.entry))
    if largest * (1 - 1e-9) <= bound < math.inf:  # A smaller value at infinity would be no limit.
        raise NotALaw(f"a share exp(-{bound:.6g}) of the units would never fail; the survival must fall to 0")
