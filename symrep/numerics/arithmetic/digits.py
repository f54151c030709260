"""The arithmetic of many digits, and results that are confirmed at a higher precision.

Each thread has its own mpmath contexts; the global `mpmath.mp` is never set.
"""

import math
import threading
from bisect import bisect_left
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from numbers import Integral
from typing import Any

import mpmath

from symrep.errors import InputError, PrecisionError, shown
from symrep.numerics.arithmetic.digit_functions import DigitFunctions
from symrep.numerics.arithmetic.doubles import landmarks
from symrep.numerics.compile.nodes import Node
from symrep.numerics.compile.program import Arithmetic, Branches, Constant, Quadrature, Series
from symrep.numerics.integrate.quadrature import Integrator
from symrep.numerics.integrate.sums import sum_in_digits

MOST_DIGITS = 10_000
MOST_DIGITS_BY_QUADRATURE = 1_000
DOUBLE_DIGITS = 17
_MOST_SPARE_BITS = 4096
_MOST_SPARE_BITS_BY_QUADRATURE = 600
_FAR_LIMIT = 2**1024  # An integral that has died out by here need not be followed any further.


class Digits(Arithmetic):
    """mpmath numbers of `bits + spare` bits, for a result of `bits` bits. `mp` is the context."""

    def __init__(self, bits: int, spare: int) -> None:
        super().__init__()
        self.bits, self.spare = bits, spare
        self.mp: Any = mpmath.MPContext()
        self.mp.prec = bits + spare
        self.functions = DigitFunctions(self.mp).table()
        self._integrator = Integrator(self.mp, bits + spare // 2)
        self._running_integral = lru_cache(maxsize=32)(self._new_running_integral)

    def constant(self, value: Constant) -> Any:
        if isinstance(value, Fraction):
            return self.mp.mpf(value.numerator) / value.denominator
        return -self.mp.inf if value == "-inf" else +getattr(self.mp, value)

    def piecewise(self, node: Branches, *arguments: Any) -> Any:
        value = self.decided_branch(node, *arguments)
        return self.mp.nan if value is None else value

    def call(self, node: type[Node], *arguments: Any) -> Any:
        return node.in_digits(self, *arguments)

    def series(self, node: Series, lower: Any, upper: Any, *parameters: Any) -> Any:
        return sum_in_digits(self, node, lower, upper, parameters, landmarks)

    def integral(self, node: Quadrature, lower: Any, upper: Any, *parameters: Any) -> Any:
        mp = self.mp
        if self.bits > result_bits(MOST_DIGITS_BY_QUADRATURE) + 64:
            raise PrecisionError(f"an integral with no closed form is limited to {MOST_DIGITS_BY_QUADRATURE} digits")
        if self.spare > _MOST_SPARE_BITS_BY_QUADRATURE or any(map(mp.isnan, (lower, upper, *parameters))):
            return mp.nan
        if lower >= upper:
            return -self.integral(node, upper, lower, *parameters) if lower > upper else mp.zero
        if lower < 0:
            f = self.bind(node.integrand)
            left = self._integrator.integrate(lambda z: f(-z, *parameters)[0], max(-upper, mp.zero), -lower, ())
            return left + self.integral(node, mp.zero, max(upper, mp.zero), *parameters)
        fixed, moving = (upper, lower) if lower else (lower, upper)
        reach = self._running_integral(node, fixed, parameters)
        if not lower and _FAR_LIMIT < upper < mp.inf and mp.isfinite(whole := reach(mp.inf)):
            rest = self._running_integral(node, mp.inf, parameters)(mp.mpf(_FAR_LIMIT))
            if abs(rest) <= mp.eps * abs(whole):
                return whole
        return reach(moving)

    def _new_running_integral(self, node: Quadrature, fixed: Any, parameters: tuple[Any, ...]) -> Callable[[Any], Any]:
        """The integral between `fixed` and any point, continued from the nearest point already reached."""
        mp, integrand = self.mp, self.bind(node.integrand)
        marks = self._marks(node, parameters)
        points, values = [fixed], [mp.zero]

        def between(a: Any, b: Any, scale: Any) -> Any:
            low, high = sorted((a, b))
            return self._integrator.integrate(lambda z: integrand(z, *parameters)[0], low, high, marks, scale)

        def reach(point: Any) -> Any:
            i = bisect_left(points, point)
            if i < len(points) and points[i] == point:
                return values[i]
            inner, outer = (i, i - 1) if fixed else (i - 1, i)
            value = mp.nan
            if 0 <= outer < len(points) and abs(points[outer] - point) < point / 4096:
                step = between(point, points[outer], values[outer])
                value = values[outer] - step if abs(step) < abs(values[outer]) / 2 else mp.nan
            if fixed and mp.isnan(value) and points[inner] > 2 * point and mp.isinf(fixed) and not values[inner]:
                value = between(point, fixed, 0)
            if mp.isnan(value):
                value = values[inner] + between(point, points[inner], values[inner])
            if mp.isfinite(value) and len(points) < 50_000:
                points.insert(i, point)
                values.insert(i, value)
            return value

        return reach

    def _marks(self, node: Quadrature, parameters: tuple[Any, ...]) -> list[Any]:
        """The integrand's landmarks, with each kink placed to full precision."""
        mp = self.mp
        found = landmarks(node.integrand, *map(float, parameters))
        marks: list[Any] = []
        for mark in sorted(found, key=lambda mark: not mark.kink):
            point = mp.mpf(mark.point)
            if mark.kink:
                point = self._secant(lambda z, mark=mark: self.bind(mark.switch)(z, *parameters)[0], point)
            if all(abs(point - other) > (256 * mp.eps if mark.kink else 1e-9) * point for other in marks):
                marks.append(point)
        return sorted(marks)

    def _secant(self, f: Callable[..., Any], start: Any) -> Any:
        a, b = start * (1 - 1e-14), start * (1 + 1e-14)
        at_a, at_b = f(a), f(b)
        for _ in range(40):
            if at_a == at_b or abs(b - a) <= 4 * self.mp.eps * b:
                break
            a, at_a, b = b, at_b, b - at_b * (b - a) / (at_b - at_a)
            at_b = f(b)
        return b if abs(b - start) < 1e-9 * start else start


_local = threading.local()


def digit_arithmetic(bits: int, spare: int) -> Digits:
    """This thread's arithmetic of that precision."""
    if not hasattr(_local, "arithmetic"):
        _local.arithmetic = lru_cache(maxsize=24)(Digits)
    arithmetic: Digits = _local.arithmetic(bits, spare)
    return arithmetic


def check_digits(digits: object) -> int:
    """`digits` as an int, or an error."""
    if isinstance(digits, bool) or not isinstance(digits, Integral) or not 1 <= int(digits) <= MOST_DIGITS:
        raise InputError(f"digits is {shown(digits)}; it must be a whole number from 1 to {MOST_DIGITS}")
    return int(digits)


def result_bits(digits: int) -> int:
    return math.ceil(max(digits, DOUBLE_DIGITS) * math.log2(10)) + 8


def confirmed(
    compute: Callable[[Digits], Sequence[Any]], digits: int, *, input_bits: int = 0, what: str = "the value"
) -> tuple[Any, ...]:
    """The results of `compute`, as `mpmath.mpf`, once two working precisions agree on `digits` digits.

    The spare bits double until they do. A result that keeps shrinking with the rounding error through 4096 spare
    bits is zero; anything else that never settles raises `PrecisionError`. `input_bits` is the length of the longest
    exact input, all of which must fit.
    """
    bits = result_bits(digits)
    spare = first = 32 * (1 + max(0, input_bits - bits + 31) // 32)
    before, failures = compute(digit_arithmetic(bits, spare)), 0
    while spare < max(_MOST_SPARE_BITS, 4 * first) and failures < 4:
        spare *= 2
        arithmetic = digit_arithmetic(bits, spare)
        mp, after = arithmetic.mp, list(compute(arithmetic))
        settled = [a == b or abs(a - b) <= mp.ldexp(abs(a), -bits) < mp.inf for a, b in zip(after, before, strict=True)]
        if spare >= _MOST_SPARE_BITS:
            for i, (a, b) in enumerate(zip(after, before, strict=True)):
                if not settled[i] and abs(a) < mp.ldexp(abs(b), -spare // 8):
                    after[i], settled[i] = mp.zero, True
        if all(settled):
            return tuple(public_number(mp.mpf(value), bits) for value in after)
        before, failures = after, failures + any(map(mp.isnan, after))
    raise PrecisionError(f"{what} could not be confirmed to {digits} digits: it is undefined, or too ill-conditioned")


def public_number(value: Any, bits: int) -> Any:
    """A number of a private context as an `mpmath.mpf` of `bits` bits, whatever the global precision."""
    return mpmath.mp.make_mpf(mpmath.libmp.mpf_pos(value._mpf_, bits, "n"))
