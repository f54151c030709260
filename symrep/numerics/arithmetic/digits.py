"""The arithmetic of many digits, and results that are confirmed at a higher precision.

Each thread has its own mpmath contexts; the global `mpmath.mp` is never set.
"""

import math
import threading
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import mpmath

from symrep import progress
from symrep.errors import PrecisionError, SymrepError
from symrep.numerics.arithmetic.rough import NOISE, Rough
from symrep.numerics.arithmetic.rough_arithmetic import RoughArithmetic
from symrep.numerics.compile.program import Constant, Program, Quadrature

MOST_DIGITS = 10_000
MOST_DIGITS_BY_QUADRATURE = 1_000
DOUBLE_DIGITS = 17
_MOST_SPARE_BITS = 4096
_MOST_SPARE_BITS_BY_QUADRATURE = 600


class Digits:
    """mpmath numbers of `bits + spare` bits, for a result of `bits` bits. `mp` is the context.

    Programs take and give plain numbers, but count their lost bits inside. A result that has lost more than the spare
    ones is moved by its error, up at one precision and down at the next, so that the two can never agree on it.
    `doubts` counts those results.
    """

    def __init__(self, bits: int, spare: int) -> None:
        self.bits, self.spare, self.doubts = bits, spare, 0
        self.side = 1 if spare.bit_length() % 2 == 0 else -1  # It alternates as the spare bits double.
        self.mp: Any = mpmath.MPContext()
        self.mp.prec = bits + spare
        self._rough = RoughArithmetic(self)
        self.functions = {name: self._on_plain_numbers(function) for name, function in self._rough.functions.items()}

    def constant(self, value: Constant) -> Any:
        """An exact constant as a number of this context."""
        if isinstance(value, Fraction):
            return self.mp.mpf(value.numerator) / value.denominator
        return -self.mp.inf if value == "-inf" else +getattr(self.mp, value)

    def bind(self, program: Program) -> Callable[..., tuple[Any, ...]]:
        """`program` as a function from numbers to a tuple of them."""
        run, given = self._rough.bind(program), self._rough.given
        return lambda *arguments: tuple(map(self._handed_out, run(*map(given, arguments))))

    def integral(self, node: Quadrature, *limits_and_parameters: Any) -> Any:
        """The definite integral."""
        return self._handed_out(self._rough.integral(node, *map(self._rough.given, limits_and_parameters)))

    def can_integrate(self) -> bool:
        """Whether quadrature is still tried with this many spare bits."""
        if self.bits > result_bits(MOST_DIGITS_BY_QUADRATURE) + 64:
            raise PrecisionError(f"an integral with no closed form is limited to {MOST_DIGITS_BY_QUADRATURE} digits")
        return self.spare <= _MOST_SPARE_BITS_BY_QUADRATURE

    def _on_plain_numbers(self, function: Callable[..., Any]) -> Callable[..., Any]:
        return lambda *numbers: self._handed_out(function(*map(self._rough.given, numbers)))

    def _handed_out(self, number: Rough | float) -> Any:
        if not isinstance(number, Rough):
            return number  # A truth.
        mp, value = self.mp, self.mp.make_mpf(number.raw)
        if not number.raw[1]:
            self.doubts += bool(number.lost) and mp.isnan(value)
            return value
        if number.lost <= max(self.spare - 8, 0):
            return value
        if self.spare >= _MOST_SPARE_BITS // 2 and number.is_zero(_MOST_SPARE_BITS // 4):
            return mp.zero
        self.doubts += 1
        if number.lost is NOISE:
            return self.side * abs(value)
        if number.spread > 2 + abs(number.size) // 4:
            return mp.nan
        return value + self.side * mp.ldexp(value, min(number.lost - mp.prec, -1))


_local = threading.local()


def digit_arithmetic(bits: int, spare: int) -> Digits:
    """This thread's arithmetic of that precision."""
    if not hasattr(_local, "arithmetic"):
        _local.arithmetic = lru_cache(maxsize=24)(Digits)
    arithmetic: Digits = _local.arithmetic(bits, spare)
    return arithmetic


def result_bits(digits: int) -> int:
    return math.ceil(max(digits, DOUBLE_DIGITS) * math.log2(10)) + 8


@progress.working("computing digits")
def confirmed(
    compute: Callable[[Digits], Sequence[Any]],
    digits: int,
    *,
    input_bits: int = 0,
    what: str = "the value",
    for_doubles: bool = False,
) -> tuple[Any, ...]:
    """The results of `compute`, as `mpmath.mpf`, once two working precisions agree on `digits` digits.

    The spare bits double until they do, and `PrecisionError` is raised if they never do. `input_bits` is the length of
    the longest exact input, all of which must fit. Results `for_doubles` also agree if both are too small for one.
    """
    bits = result_bits(digits)
    spare = 32 * (1 + max(0, input_bits - bits + 31) // 32)
    most, failures = 2 * max(_MOST_SPARE_BITS, 4 * spare), 0
    before: Sequence[Any] | None = None
    while spare <= most and failures < 5:
        arithmetic = digit_arithmetic(bits, spare)
        mp, doubts = arithmetic.mp, arithmetic.doubts
        after = _attempt(compute, arithmetic)
        is_clean = arithmetic.doubts == doubts
        if after is not None and before is not None:
            floor = mp.ldexp(1, -1100) if for_doubles else 0
            agreed = [_agreed(*pair, arithmetic, floor, is_clean) for pair in zip(after, before, strict=True)]
            if all(value is not None for value in agreed):
                return tuple(public_number(mp.mpf(value), bits) for value in agreed)
        if is_clean and spare >= most // 2:
            break
        failures += is_clean and (after is None or any(map(mp.isnan, after)))
        before, spare = after, 2 * spare
    raise PrecisionError(f"{what} could not be confirmed to {digits} digits: it is undefined, or too ill-conditioned")


def _attempt(compute: Callable[[Digits], Sequence[Any]], arithmetic: Digits) -> Sequence[Any] | None:
    """The results; None if a step had no value at this precision, such as a division by a rounded zero."""
    try:
        return compute(arithmetic)
    except SymrepError:
        raise
    except (ArithmeticError, arithmetic.mp.NoConvergence):
        return None


def _agreed(value: Any, before: Any, arithmetic: Digits, floor: Any, is_clean: bool) -> Any:
    """What two precisions agree on, or None."""
    mp = arithmetic.mp
    if value == before or abs(value - before) <= mp.ldexp(abs(value), -arithmetic.bits) < mp.inf:
        return value
    if abs(value) < floor and abs(before) < floor:
        return mp.zero
    # A caller's own sums count no loss. There, what keeps shrinking with the rounding error to the very end is zero.
    shrinks = arithmetic.spare >= _MOST_SPARE_BITS and abs(value) < mp.ldexp(abs(before), -arithmetic.spare // 8)
    return mp.zero if shrinks and is_clean else None


def public_number(value: Any, bits: int) -> Any:
    """A number of a private context as an `mpmath.mpf` of `bits` bits, whatever the global precision."""
    return mpmath.mp.make_mpf(mpmath.libmp.mpf_pos(value._mpf_, bits, "n"))
