"""One root of an `Equation` in mpmath: bracketed at any size, then refined to any number of digits."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sympy import Add, Integral

from symrep.errors import PrecisionError
from symrep.numerics.arithmetic.digits import DOUBLE_DIGITS, Digits, confirmed, digit_arithmetic
from symrep.numerics.arithmetic.doubles import DOUBLES, landmarks
from symrep.numerics.arithmetic.root import root_between, zero_near
from symrep.numerics.compile.program import Program
from symrep.numerics.compile.switches import Feature
from symrep.numerics.evaluate import compiled
from symrep.numerics.landmarks import Landmark
from symrep.numerics.quantity import Quantity, input_bits
from symrep.numerics.solve.crossing import Equation

_FARTHEST, _FARTHEST_BY_QUADRATURE = 2.0**130, 2000.0  # Distances in the logarithm of the variable.
_FAR, _FAR_BY_QUADRATURE = 2.0**40, 2.0**8  # Times the start of the search.


class Bracket(NamedTuple):
    """The gain is below the threshold at `low` and above it at `high`; `guess` lies between.

    With a `side`, it holds a jump of the cost instead, which is wanted just before (-1), at (0) or just after it (1).
    """

    low: Any
    guess: Any
    high: Any
    side: int | None = None

    @staticmethod
    def around(equation: Equation, point: Any) -> "Bracket":
        """About a root that is right as a double."""
        reach = 5 * equation.step.tolerance
        return Bracket(point * (1 - reach), point, point * (1 + reach))


def value_in_digits(program: Program, entry: Sequence[Quantity], point: Any, digits: int = DOUBLE_DIGITS) -> Any:
    """The first result of a program of the variable and the symbols, at a binary `point` of any size."""

    def compute(arithmetic: Digits) -> Sequence[Any]:
        values = (quantity.in_digits(arithmetic) for quantity in entry)
        return arithmetic.bind(program)(arithmetic.mp.mpf(point), *values)[:1]

    return confirmed(compute, digits, input_bits=input_bits(entry))[0]


def _far_step(equation: Equation, entry: Sequence[Quantity], point: Any) -> Program | None:
    start = DOUBLES.bind(equation.frame)(*(quantity.doubles for quantity in entry))[0]
    far = _FAR_BY_QUADRATURE if equation.gain.has(Integral) else _FAR
    return equation.far_step if point / far > float(start) else None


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
        return Bracket.around(equation, point)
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
    far_step, guess = _far_step(equation, entry, bracket.high), bracket.guess
    kinks = [] if far_step or equation.is_smooth else _kinks_in(equation, entry, bracket)
    is_first = True

    def compute(arithmetic: Digits) -> Sequence[Any]:
        nonlocal guess, is_first
        for kink in kinks:
            if results := _at_kink(equation, entry, kink, arithmetic):
                return results
        if is_first and far_step is None:  # Each Newton step doubles the digits, so the early ones need few.
            for bits in _rising_precisions(arithmetic):
                guess = _root(equation.step, entry, bracket, guess, digit_arithmetic(bits, 32))[0]
        results = _root(far_step or equation.last_step, entry, bracket, guess, arithmetic, has_slope=not far_step)
        guess, is_first = results[0] if arithmetic.mp.isfinite(results[0]) else bracket.guess, False
        return results

    return confirmed(compute, digits, input_bits=input_bits(entry), what="the root")


def _rising_precisions(arithmetic: Digits) -> list[int]:
    precisions = [(arithmetic.bits + arithmetic.spare) // 2 + 32]
    while precisions[-1] > 200:
        precisions.append(precisions[-1] // 2 + 16)
    return precisions[::-1] if len(precisions) > 1 else []


def _kinks_in(equation: Equation, entry: Sequence[Quantity], bracket: Bracket) -> list[Landmark]:
    marks = landmarks(equation.step, *(float(quantity.doubles) for quantity in entry))
    return [mark for mark in marks if mark.feature >= Feature.JUMP and bracket.low <= mark.point <= bracket.high][:8]


def _at_kink(equation: Equation, entry: Sequence[Quantity], kink: Landmark, arithmetic: Digits) -> list[Any]:
    """The point and the other values, if the gain jumps past the threshold there. Halving would take far longer."""
    mp, values = arithmetic.mp, [quantity.in_digits(arithmetic) for quantity in entry]
    point = zero_near(mp, lambda z: arithmetic.bind(kink.switch)(z, *values)[0], kink.point)
    offset = mp.ldexp(point, -arithmetic.bits - arithmetic.spare // 2)
    before, after = (arithmetic.bind(equation.last_step)(point + step, *values) for step in (-offset, offset))
    return [point, *before[3:]] if before[0] < before[2] and after[0] > after[2] else []


def _root(
    program: Program,
    entry: Sequence[Quantity],
    bracket: Bracket,
    guess: Any,
    arithmetic: Digits,
    *,
    has_slope: bool = True,
) -> list[Any]:
    """The root and the other values, from a program of the gain, perhaps its slope, the threshold and those values."""
    mp, run = arithmetic.mp, arithmetic.bind(program)
    values = [quantity.in_digits(arithmetic) for quantity in entry]
    others: list[Any] = []

    def miss(point: Any) -> tuple[Any, Any]:
        gain, *rest = run(point, *values)
        slope = rest.pop(0) * point if has_slope else None
        threshold, others[:] = rest[0], rest[1:]
        share = (gain - threshold) / (abs(threshold) or 1)
        if abs(share) > 1e-6 and 0 < gain < mp.inf and threshold > 0:  # In logarithms a power law is straight.
            return mp.ln(gain / threshold), None if slope is None else slope / gain
        return share, None if slope is None else slope / (abs(threshold) or 1)

    is_placed = bracket.high - bracket.low < 1e-10 * bracket.low
    bits = arithmetic.bits + (arithmetic.spare // 2 if has_slope else 4)
    guess = guess if mp.isfinite(guess) else bracket.guess
    return [root_between(mp, miss, bracket.low, guess, bracket.high, bits, trusted=is_placed), *others]
