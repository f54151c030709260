"""Arrays of doubles with one relative error for all their entries.

A product then costs no more than in plain doubles. The bound is as bad as the worst entry, so it serves only as a
first try: where it is too wide, each entry is tracked on its own.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from symrep.numerics.arithmetic.doubles import nearest_double
from symrep.numerics.arithmetic.tracked import ROUNDOFF, TRACKED_FUNCTIONS, Tracked
from symrep.numerics.compile.program import Arithmetic, Constant, Program


class _Unbounded(ArithmeticError):
    """No one bound can be given."""


class _Uniform:
    __slots__ = ("relative", "value")

    def __init__(self, value: Any, relative: Any) -> None:
        self.value, self.relative = value, relative

    def tracked(self) -> Tracked:
        return Tracked(self.value, self.relative * abs(self.value))

    def _sum(self, other: "_Uniform", value: Any) -> "_Uniform":
        share = self.value / value
        low, high = share.min(), share.max()
        return _Uniform(value, max(high, -low) * self.relative + max(1 - low, high - 1) * other.relative + ROUNDOFF)

    def __add__(self, other: "_Uniform") -> "_Uniform":
        return self._sum(other, self.value + other.value)

    def __sub__(self, other: "_Uniform") -> "_Uniform":
        return self._sum(other, self.value - other.value)

    def __neg__(self) -> "_Uniform":
        return _Uniform(-self.value, self.relative)

    def __mul__(self, other: "_Uniform") -> "_Uniform":
        return _Uniform(self.value * other.value, self.relative + other.relative + ROUNDOFF)

    def __truediv__(self, other: "_Uniform") -> "_Uniform":
        return _Uniform(self.value / other.value, self.relative + other.relative + ROUNDOFF)


def _largest(values: Any) -> Any:
    return max(values.max(), -values.min())


def _power(base: _Uniform, exponent: _Uniform) -> _Uniform:
    logarithm = max(np.log(base.value.max()), -np.log(base.value.min()))
    growth = _largest(exponent.value) * (base.relative + logarithm * exponent.relative)
    return _Uniform(base.value**exponent.value, growth + 2 * ROUNDOFF)


def _by_entry(function: Callable[..., Any]) -> Callable[..., _Uniform]:
    def bounded(*arguments: Any) -> _Uniform:
        with np.errstate(all="ignore"):
            result = function(*(a.tracked() if isinstance(a, _Uniform) else a for a in arguments))
        if not isinstance(result, Tracked):
            raise _Unbounded
        return _Uniform(result.value, _largest(result.error / result.value))

    return bounded


class _UniformDoubles(Arithmetic):
    functions = {name: _by_entry(function) for name, function in TRACKED_FUNCTIONS.items()} | {
        **{name: TRACKED_FUNCTIONS[name] for name in ("add", "subtract", "divide")},
        "power": _power,
        "integer_power": lambda base, n: _Uniform(base.value**n, n * base.relative + ROUNDOFF),
        "exp": lambda z: _Uniform(np.exp(z.value), _largest(z.value) * z.relative + 2 * ROUNDOFF),
    }

    def constant(self, value: Constant) -> _Uniform:
        double = nearest_double(value)
        return _Uniform(double, 0.0 if np.isfinite(double) and Fraction(double) == value else ROUNDOFF)

    def call(self, *arguments: Any, **named: Any) -> Any:
        raise _Unbounded

    piecewise = integral = series = call


_UNIFORM = _UniformDoubles()


def with_one_bound(program: Program, arguments: Sequence[Any]) -> list[tuple[Any, float]] | None:
    """Each result of `program` at rounded doubles, with its relative error; None if anything leaves their range."""
    if program.nodes:
        return None
    try:
        with np.errstate(all="raise"):
            results = _UNIFORM.bind(program)(*(_Uniform(argument, ROUNDOFF) for argument in arguments))
    except ArithmeticError:
        return None
    return [(result.value, result.relative) for result in results]
