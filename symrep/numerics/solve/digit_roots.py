"""One root of an `Equation` in mpmath: bracketed at any size, then refined to any number of digits."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from sympy import Add, Integral

from symrep.errors import PrecisionError
from symrep.numerics.arithmetic.digits import DOUBLE_DIGITS, Digits, confirmed, digit_arithmetic
from symrep.numerics.arithmetic.doubles import DOUBLES
from symrep.numerics.compile.program import Program
from symrep.numerics.evaluate import compiled
from symrep.numerics.quantity import Quantity, input_bits
from symrep.numerics.solve.crossing import Equation

_FARTHEST, _FARTHEST_BY_QUADRATURE = 2.0**130, 2000.0  # Distances in the logarithm of the variable.
_FAR = 2.0**40  # Times the start of the search.


class Bracket(NamedTuple):
    """The gain is below the threshold at `low` and above it at `high`; `guess` lies between."""

    low: Any
    guess: Any
    high: Any


def value_in_digits(program: Program, entry: Sequence[Quantity], point: Any, digits: int = DOUBLE_DIGITS) -> Any:
    """The first result of a program of the variable and the symbols, at a binary `point` of any size."""

    def compute(arithmetic: Digits) -> Sequence[Any]:
        values = (quantity.in_digits(arithmetic) for quantity in entry)
        return arithmetic.bind(program)(arithmetic.mp.mpf(point), *values)[:1]

    return confirmed(compute, digits, input_bits=input_bits(entry))[0]


def _far_step(equation: Equation, entry: Sequence[Quantity], point: Any) -> Program | None:
    start = DOUBLES.bind(equation.frame)(*(quantity.doubles for quantity in entry))[0]
    return equation.far_step if point / _FAR > float(start) else None


def _is_below(equation: Equation, entry: Sequence[Quantity], point: Any) -> bool:
    if (far_step := _far_step(equation, entry, point)) is None:
        return bool(value_in_digits(equation.excess, entry, point) < 0)
    gain, threshold = far_step.expressions[:2]
    excess = compiled((Add(gain, -threshold, evaluate=False),), far_step.arguments)
    return bool(value_in_digits(excess, entry, point) < 0)


def bracket_in_digits(
    equation: Equation, entry: Sequence[Quantity], near: Any, *, is_root: bool, persist: bool = False
) -> Bracket | None:
    """A bracket of the crossing next to `near`; None if the gain stays below the threshold from there on.

    A gain that needs quadrature is followed less far, unless told to `persist`.
    """
    arithmetic = digit_arithmetic(64, 32)
    mp = arithmetic.mp
    point = mp.mpf(near)
    if is_root:
        return Bracket(point * (1 - 1e-11), point, point * (1 + 1e-11))
    end = arithmetic.bind(equation.frame)(*(quantity.in_digits(arithmetic) for quantity in entry))[1]
    farthest = _FARTHEST_BY_QUADRATURE if equation.gain.has(Integral) and not persist else _FARTHEST
    point = min(point, end * (1 - 1e-15))
    rising = _is_below(equation, entry, point)
    distance = 1e-10 if 1e-300 < point < 1e300 else 1.0
    while distance < farthest:
        other = point * mp.exp(distance if rising else -distance)
        if other >= end:  # Close in on the end of the range, where the gain has no value.
            other = end - (end - point) / 16
            if end - other < end * 2.0**-85:
                return None
        if _is_below(equation, entry, other) != rising:
            return Bracket(min(point, other), mp.sqrt(point * other), max(point, other))
        point, distance = other, distance * (64 if distance < 1e-3 else 4 if other < end / 2 else 1)
    if rising:
        return None
    raise PrecisionError("the root lies too close to zero to be found")


def refined(equation: Equation, entry: Sequence[Quantity], bracket: Bracket, digits: int) -> tuple[Any, ...]:
    """The root, then the equation's other values there, each confirmed to `digits` digits."""
    if (far_step := _far_step(equation, entry, bracket.high)) is not None:
        far_root = partial(_false_position, far_step, entry, bracket)
        return confirmed(far_root, digits, input_bits=input_bits(entry), what="the root")
    guess, is_first = bracket.guess, True

    def compute(arithmetic: Digits) -> Sequence[Any]:
        nonlocal guess, is_first
        if is_first and equation.is_smooth:  # Each Newton step doubles the digits, so the early ones need few.
            precisions = [(arithmetic.bits + arithmetic.spare) // 2 + 32]
            while precisions[-1] > 200:
                precisions.append(precisions[-1] // 2 + 16)
            for bits in reversed(precisions if len(precisions) > 1 else []):
                guess = _newton(equation, equation.step, entry, bracket, guess, digit_arithmetic(bits, 32))[0]
        results = _newton(equation, equation.last_step, entry, bracket, guess, arithmetic)
        guess, is_first = results[0] if arithmetic.mp.isfinite(results[0]) else bracket.guess, False
        return results

    return confirmed(compute, digits, input_bits=input_bits(entry), what="the root")


def _false_position(program: Program, entry: Sequence[Quantity], bracket: Bracket, arithmetic: Digits) -> list[Any]:
    """The Illinois method on logarithms. It needs no slope, which far out would cancel as the gain does."""
    mp, run = arithmetic.mp, arithmetic.bind(program)
    values, goal = [quantity.in_digits(arithmetic) for quantity in entry], mp.ldexp(1, -arithmetic.bits - 4)

    def miss(place: Any) -> tuple[Any, list[Any]]:
        gain, threshold, *also = run(point := mp.exp(place), *values)
        return mp.asinh(gain / threshold - 1), [point, *also]

    kept, latest = mp.ln(bracket.low), mp.ln(bracket.high)
    (at_kept, _), (at_latest, results) = miss(kept), miss(latest)
    for _ in range(4 * mp.prec):
        if not at_kept * at_latest <= 0 or goal < 8 * mp.eps * abs(latest):
            break
        if abs(latest - kept) <= goal or not at_latest:
            return results
        share = at_latest / (at_latest - at_kept) if mp.isfinite(at_latest - at_kept) else 0.5
        place = latest + max(share, goal / 2 / abs(kept - latest)) * (kept - latest)
        at_place, results = miss(place)
        kept, at_kept = (latest, at_latest) if at_place * at_latest < 0 else (kept, at_kept / 2)
        latest, at_latest = place, at_place
    return [mp.nan] * len(results)


def _newton(
    equation: Equation, program: Program, entry: Sequence[Quantity], bracket: Bracket, guess: Any, arithmetic: Digits
) -> list[Any]:
    """Newton's method, kept inside the bracket; at a jump of the gain it becomes bisection."""
    mp, run = arithmetic.mp, arithmetic.bind(program)
    values = [quantity.in_digits(arithmetic) for quantity in entry]
    low, point, high = mp.mpf(bracket.low), mp.mpf(guess), mp.mpf(bracket.high)
    goal = mp.ldexp(1, -arithmetic.bits - arithmetic.spare // 2)
    small, before = mp.sqrt(goal), mp.inf
    short = small if equation.is_smooth else goal
    is_placed, trusted = high - low < 1e-10 * low, True

    def changes_sign(root: Any) -> bool:
        excess, offset = arithmetic.bind(equation.excess), mp.ldexp(root, -arithmetic.bits)
        return bool(excess(root - offset, *values)[0] < 0 < excess(root + offset, *values)[0])

    for _ in range(3 * mp.prec + 500):
        gain, slope, threshold, *also = run(point, *values)
        if mp.isnan(gain):
            break
        low, high = (point, high) if gain < threshold else (low, point)
        step, miss = mp.inf, (threshold - gain) / threshold
        if gain > 0 and slope > 0 and mp.isfinite(gain):
            step = (miss * threshold if abs(miss) < 1e-6 else mp.ln(threshold / gain) * gain) / (slope * point)
        # A short step alone shows nothing: far in a tail, the slope may be all rounding error.
        if abs(step) <= short and abs(miss) <= small and trusted:
            root = point + point * step
            if is_placed or changes_sign(root):
                return [root, *also]
            trusted = False
        if high - low <= goal * low:
            return [point, *also]
        moved = point + point * step if abs(step) < 1e-6 else point * arithmetic.functions["exp"](step)
        guided = trusted and low < moved < high and abs(miss) <= before / 2
        point, before = (moved, abs(miss)) if guided else (mp.sqrt(low * high), mp.inf)
    return [mp.nan] * (len(program.expressions) - 2)
