"""Doubles that carry an estimate of their own error.

The estimate is a first-order running bound. It is generous but not rigorous: its job is to notice cancellation,
underflow and ill-conditioning, so that those entries can be computed again with more digits.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from symrep.numerics.arithmetic.double_functions import DOUBLE_FUNCTIONS as _PLAIN
from symrep.numerics.arithmetic.double_functions import digamma

ROUNDOFF = 2.0**-53
TINY = 2.0**-1022  # What underflow may have dropped.


def _is_array(number: Any) -> bool:
    return isinstance(number, np.ndarray) and number.ndim > 0


class Tracked:
    """A value, or an array of them, with an absolute error."""

    __slots__ = ("error", "value")

    def __init__(self, value: Any, error: Any) -> None:
        self.value, self.error = value, error

    @staticmethod
    def rounded(value: Any) -> "Tracked":
        """The double nearest to some number."""
        return Tracked(value, ROUNDOFF * abs(value))

    def at(self, entries: Any) -> "Tracked":
        """Some entries of an array. A single number stands for all."""
        value, error = self.value, self.error
        return Tracked(value[entries] if _is_array(value) else value, error[entries] if _is_array(error) else error)

    def __add__(self, other: "Tracked") -> "Tracked":
        value = self.value + other.value
        return Tracked(value, self.error + other.error + ROUNDOFF * abs(value))

    def __sub__(self, other: "Tracked") -> "Tracked":
        value = self.value - other.value
        return Tracked(value, self.error + other.error + ROUNDOFF * abs(value))

    def __neg__(self) -> "Tracked":
        return Tracked(-self.value, self.error)

    def __mul__(self, other: "Tracked") -> "Tracked":
        size = abs(other.value)
        error = abs(self.value) * (other.error + ROUNDOFF * size) + self.error * (size + other.error)
        return Tracked(self.value * other.value, error + TINY)

    def __truediv__(self, other: "Tracked") -> "Tracked":
        value, size = self.value / other.value, abs(other.value)
        return Tracked(value, self.error / size + abs(value) * (other.error / size + ROUNDOFF) + TINY)

    def within(self, tolerance: float) -> Any:
        """Where the relative error is below `tolerance`, or the value is too small for a double to do better."""
        return (self.error <= tolerance * abs(self.value) + 1e-305) & (self.error < np.inf)

    def sign(self) -> Any:
        """1 or -1 where the error leaves no doubt, else 0."""
        return 1 * (self.value > self.error) - 1 * (self.value < -self.error)


def _less(a: Tracked, b: Tracked) -> Any:
    gap, doubt = b.value - a.value, a.error + b.error
    if isinstance(gap, float):
        return 1.0 if gap > doubt else 0.0 if gap < -doubt or (doubt == 0 and a.value == b.value) else np.nan
    false = (gap < -doubt) | ((doubt == 0) & (a.value == b.value))
    return np.where(gap > doubt, 1.0, np.where(false, 0.0, np.nan))


def _relative(z: Tracked) -> Any:
    return z.error / (abs(z.value) + 5e-324)


def _power(base: Tracked, exponent: Tracked) -> Tracked:
    value = base.value**exponent.value
    growth = abs(exponent.value) * _relative(base) + abs(np.log(abs(base.value) + 5e-324)) * exponent.error
    # A base that may have underflowed to zero leaves no relative error to go by.
    has_zero = not (base.value.all() if _is_array(base.value) else base.value)
    lost = np.where(base.value == 0, base.error**exponent.value, 0.0)[()] if has_zero else 0.0
    return Tracked(value, abs(value) * (growth + 2 * ROUNDOFF) + (lost + TINY))


def _integer_power(base: Tracked, n: int) -> Tracked:
    value = base.value**n
    return Tracked(value, n * (abs(base.value) + base.error) ** (n - 1) * base.error + ROUNDOFF * abs(value) + TINY)


def _exp(z: Tracked) -> Tracked:
    value = np.exp(z.value)
    return Tracked(value, value * (z.error + 2 * ROUNDOFF) + TINY)


def _unary(name: str, slope: Callable[[Any, Any], Any], roundings: float = 2) -> Callable[[Tracked], Tracked]:
    """`slope(argument, value)` bounds the size of the derivative."""
    plain = _PLAIN[name]

    def function(z: Tracked) -> Tracked:
        value = plain(z.value)
        return Tracked(value, slope(z.value, value) * z.error + roundings * ROUNDOFF * abs(value) + TINY)

    return function


def _special(
    name: str, spread: Callable[..., Any], *, relative: bool = False, least: float = 5e-324
) -> Callable[..., Tracked]:
    """`spread(value, *arguments)` bounds the change for a relative change of one in the arguments.

    With `relative` it is a share of the value, which may be too near overflow to be multiplied up. An argument
    counts as larger by `least`: one that passes through zero has no relative error there.
    """
    plain = _PLAIN[name]

    def function(*arguments: Tracked) -> Tracked:
        values = [argument.value for argument in arguments]
        value = plain(*values)
        disturbance = sum((z.error / (abs(z.value) + least) for z in arguments), 4 * ROUNDOFF)
        change = spread(value, *values) * disturbance
        return Tracked(value, (change * abs(value) if relative else change) + 8 * ROUNDOFF * abs(value) + TINY)

    return function


def _gamma_ratio_spread(value: Any, a: Any, z: Any) -> Any:
    tail = np.minimum(value, 1 - value) + TINY
    return tail * (a + 1 - np.log(tail)) + (z == 0) * 1e-300**a


def _gamma_scaled_spread(value: Any, a: Any, z: Any) -> Any:
    return np.where(z > 2 * a + 30, 2.0, 2 + z + a * (abs(np.log(z)) + abs(np.log(a))))[()]


def _power_mean_spread(value: Any, a: Any, b: Any, z: Any) -> Any:
    trusted = ((a > b) & (b > 0) & (z >= 0)) | (abs(z) < 0.5)
    return np.where(trusted, abs(value) * (2 + (a + b) * (1 + abs(np.log(abs(z) + TINY)))), np.nan)[()]


def _extreme(name: str) -> Callable[[Tracked, Tracked], Tracked]:
    def function(a: Tracked, b: Tracked) -> Tracked:
        value = _PLAIN[name](a.value, b.value)
        close = ~(abs(a.value - b.value) > a.error + b.error)
        return Tracked(value, np.where(close, a.error + b.error, np.where(value == a.value, a.error, b.error))[()])

    return function


def _step(name: str) -> Callable[[Tracked], Tracked]:
    plain = _PLAIN[name]
    return lambda z: Tracked(plain(z.value), plain(z.value + 2 * z.error) - plain(z.value - 2 * z.error))


_erfcx_in_range = _special("erfcx", lambda v, z: 1.5 + 4 * np.minimum(z, 0) ** 2, relative=True, least=1)


def _erfcx(z: Tracked) -> Tracked:
    """A sure overflow counts as infinity itself, so that a hazard which divides by it is known to vanish."""
    result = _erfcx_in_range(z)
    return Tracked(result.value, np.where((result.value == np.inf) & (z.error < -1e-6 * z.value), 0, result.error)[()])


def _lambert_w(z: Tracked, branch: int) -> Tracked:
    value = _PLAIN["LambertW"](z.value, branch)
    return Tracked(value, abs(value) * ((_relative(z) + 4 * ROUNDOFF) / abs(1 + value) + 4 * ROUNDOFF))


TRACKED_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "divide": operator.truediv,
    "power": _power,
    "integer_power": _integer_power,
    "less": _less,
    "exp": _exp,
    "Min": _extreme("Min"),
    "Max": _extreme("Max"),
    "sign": _step("sign"),
    "floor": _step("floor"),
    "LambertW": _lambert_w,
    "Abs": lambda z: Tracked(abs(z.value), z.error),
    "sqrt": _unary("sqrt", lambda z, v: 0.5 / (v + 1e-162), 1),
    "log": _unary("log", lambda z, v: 1 / z),
    "expm1": _unary("expm1", lambda z, v: v + 1),
    "log1p": _unary("log1p", lambda z, v: 1 / (1 + z)),
    "sin": _unary("sin", lambda z, v: 1),
    "cos": _unary("cos", lambda z, v: 1),
    "tan": _unary("tan", lambda z, v: 1 + v * v),
    "atan": _unary("atan", lambda z, v: 1 / (1 + z * z)),
    "sinh": _unary("sinh", lambda z, v: 1 + abs(v)),
    "cosh": _unary("cosh", lambda z, v: v),
    "tanh": _unary("tanh", lambda z, v: 1 - v * v),
    "erf": _unary("erf", lambda z, v: 2 * np.exp(-z * z), 8),
    "erfc": _special("erfc", lambda v, z: np.minimum(v, 2 - v) * 2 * (1 + abs(z)) ** 2, least=1),
    "erfcx": _erfcx,
    "erfcinv": _unary("erfcinv", lambda z, v: np.exp(v * v), 16),
    "log_half_erfc": _special("log_half_erfc", lambda v, z: abs(v) * (4 + 6 * np.minimum(z, 0) ** 2), least=1),
    "gamma": _special("gamma", lambda v, z: abs(v) * (1 + abs(z * digamma(z)))),
    "loggamma": _special("loggamma", lambda v, z: 1 + abs(v) + abs(z)),
    "polygamma": _special("polygamma", lambda v, n, z: np.where(z > 0, (n + 1) * abs(v) + (n == 0), np.nan)[()]),
    "expint": _special("expint", lambda v, n, z: abs(v) * (2 + z + abs(n))),
    "Ei": _special("Ei", lambda v, z: abs(v) + np.exp(z)),
    "gamma_p": _special("gamma_p", _gamma_ratio_spread),
    "gamma_q": _special("gamma_q", _gamma_ratio_spread),
    "log_gamma_q": _special("log_gamma_q", lambda v, a, z: abs(v) * (a + 2 - np.log(np.minimum(TINY - v, 1)))),
    "gamma_scaled": _special("gamma_scaled", _gamma_scaled_spread, relative=True),
    "power_mean": _special("power_mean", _power_mean_spread),
    "hyp2f1": _special("hyp2f1", lambda v, *_: np.nan * v),  # SciPy promises no accuracy for it.
}
