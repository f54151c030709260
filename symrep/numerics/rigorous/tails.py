"""Bounds that hold on a whole tail: for all x beyond a point X, or all x between zero and X.

With u = x/X or u = X/x, which is at least one, a value is `size * u**power * exp(rate * (u - 1)) + logs * log(u)` for
some four numbers in those intervals. Powers cancel where plain intervals would give infinity times zero, and the rate
lets a logarithm undo an exponential. No tail has both a rate and logs.

A limit, exact or numerical, cannot stand in for this: it does not say from which point on it nearly holds.
"""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from symrep.numerics.rigorous import interval_functions as real
from symrep.numerics.rigorous.intervals import INF, NOUGHT, ONE, POSITIVE, UNIT, ZERO, Interval, arb

_SLIGHT = 2.0**-6
_FROM_ONE = POSITIVE + ONE


@dataclass(frozen=True, slots=True, eq=False)
class Tail:
    size: Interval
    power: Interval = ZERO
    logs: Interval = ZERO
    rate: Interval = ZERO

    def range(self) -> Interval:
        """Every value that is taken on the tail."""
        return self.size * _range_of_power(self.without_rate().power) + self.logs * POSITIVE

    def within(self, ratio: Interval) -> Interval:
        """Every value that is taken while u is at most `ratio`."""
        logarithm = real.log(ratio) | ZERO
        return self.size * real.exp(self.power * logarithm + self.rate * (ratio - ONE | ZERO)) + self.logs * logarithm

    def sign(self) -> int:
        """1 or -1 if the value has that sign on the whole tail, else 0."""
        return self.plain().size.sign()

    def is_level(self) -> bool:
        return self.power.is_zero() and self.logs.is_zero() and self.rate.is_zero()

    def plain(self) -> "Tail":
        """The same as a power alone."""
        return self.without_logs().without_rate()

    def without_rate(self) -> "Tail":
        """u - 1 is log u times a number from one on."""
        return self if self.rate.is_zero() else Tail(self.size, self.power + self.rate * _FROM_ONE)

    def without_logs(self) -> "Tail":
        if self.logs.is_zero():
            return self
        if self.power.is_zero() and self.size.sign() and (rate := self.logs / self.size).lower >= 0:
            return Tail(self.size, rate | ZERO)  # 1 <= 1 + r log u <= u**r
        slight = Interval.of(_SLIGHT)
        return Tail(self.size, self.power) + Tail(self.logs * UNIT / slight, slight)

    def __neg__(self) -> "Tail":
        return Tail(-self.size, self.power, -self.logs, self.rate)

    def __add__(self, other: "Tail") -> "Tail":
        """The leading rate is taken out, and what is left of each term counts as a power."""
        if self.rate.is_zero() and other.rate.is_zero():
            return self._plus(other)
        lead = max(z.rate.upper if z.rate.upper < 0 else max(z.rate.lower, NOUGHT) for z in (self, other))
        if lead.is_zero() or not lead.is_finite():
            return self.without_rate()._plus(other.without_rate())
        common = Tail(ONE, rate=Interval(lead, lead))
        return (self / common).plain()._plus((other / common).plain()) * common

    def _plus(self, other: "Tail") -> "Tail":
        a, b = (self, other) if self.power.upper >= other.power.upper else (other, self)
        logs = a.logs + b.logs
        if a.size.is_zero() or b.size.is_zero():
            return Tail(a.size + b.size, b.power if a.size.is_zero() else a.power, logs)
        same_sign = min(a.size.lower, b.size.lower) >= 0 or max(a.size.upper, b.size.upper) <= 0
        if b.power.upper <= a.power.lower and (a.size.sign() or not same_sign):
            return Tail(a.size + b.size * _range_of_power(b.power - a.power), a.power, logs)
        if same_sign:
            return Tail(a.size + b.size, a.power | b.power, logs)
        return Tail((a.size | ZERO) + (b.size | ZERO), Interval(min(a.power.upper, NOUGHT), a.power.upper), logs)

    def __sub__(self, other: "Tail") -> "Tail":
        return self + -other

    def __mul__(self, other: "Tail") -> "Tail":
        keeps_logs = self.is_level() or other.is_level() or (self.power.is_zero() and other.power.is_zero())
        if keeps_logs and self.rate.is_zero() and other.rate.is_zero():
            logs = self.size * other.logs + self.logs * other.size + self.logs * other.logs * POSITIVE
            return Tail(self.size * other.size, self.power + other.power, logs)
        a, b = self.without_logs(), other.without_logs()
        return Tail(a.size * b.size, a.power + b.power, rate=a.rate + b.rate)

    def __truediv__(self, other: "Tail") -> "Tail":
        other = other.without_logs()
        return self * Tail(other.size.inverse(), -other.power, rate=-other.rate)


def _range_of_power(power: Interval) -> Interval:
    return Interval(NOUGHT if power.lower < 0 else ONE.lower, INF if power.upper > 0 else ONE.upper)


def _by_range(name: str, *arguments: Any) -> Tail:
    return Tail(real.INTERVAL_FUNCTIONS[name](*(z.range() if isinstance(z, Tail) else z for z in arguments)))


def _exp(z: Tail) -> Tail:
    z = z.without_rate()
    if z.power.lower >= 1:  # u**p = 1 + r (u - 1), for some r >= p.
        pace = ONE if z.power.upper == 1 else Interval(z.power.lower, INF)
        return Tail(real.exp(z.size), z.logs, rate=z.size * pace)
    if z.power.lower > 0:  # u**p = 1 + r log u, for some r >= p.
        return Tail(real.exp(z.size), z.size * Interval(z.power.lower, INF) + z.logs)
    return Tail(real.exp(Tail(z.size, z.power).range()), z.logs)


def _log(z: Tail) -> Tail:
    z = z.without_logs()
    if z.rate.is_zero():
        return Tail(real.log(z.size), ZERO, z.power)
    return Tail(real.log(z.size) | z.rate, ONE, z.power)  # a + r (u - 1) is u times a mean of a and r.


def _power(base: Tail, exponent: Tail) -> Tail:
    is_logarithm = base.power.is_zero() and base.size.lower > 0 and base.logs.lower > 0
    if is_logarithm and exponent.is_level() and exponent.size.lower > 1:  # A convex power lies above its tangent.
        size = real.power(base.size, exponent.size)
        return Tail(size, ZERO, exponent.size * size / base.size * base.logs * _FROM_ONE)
    base = base.without_logs()
    if base.size.upper < 0 and not exponent.is_level():  # Real only at whole exponents, as in an alternating sum.
        return _power(-base, exponent) * Tail(UNIT | -UNIT)
    if exponent.is_level():
        return Tail(real.power(base.size, exponent.size), base.power * exponent.size, rate=base.rate * exponent.size)
    return _exp(exponent * _log(base)) if base.size.lower > 0 else _by_range("power", base, exponent)


def _integer_power(base: Tail, n: int) -> Tail:
    return base * base if n == 2 and not base.logs.is_zero() else _power(base, Tail(Interval.of(n)))


def _less(a: Tail, b: Tail) -> float:
    gap = (b - a).plain().size
    return 1.0 if gap.lower > 0 else 0.0 if gap.upper <= 0 else math.nan


def _extreme(name: str, a: Tail, b: Tail) -> Tail:
    truth = _less(a, b)
    return _by_range(name, a, b) if math.isnan(truth) else a if (truth == 1) == (name == "Min") else b


def _abs(z: Tail) -> Tail:
    if (values := z.range()).lower >= 0 or values.upper <= 0:
        return z if values.lower >= 0 else -z
    return Tail(abs(z.plain().size), z.plain().power)


def _vanishes(z: Tail) -> bool:
    return bool(z.without_rate().power.upper < 0 and z.logs.is_zero())


def _is_large(z: Tail) -> bool:
    return bool(z.range().lower > 1 and not z.is_level())


def _expm1(z: Tail) -> Tail:
    return _exp(z) - Tail(ONE) if _is_large(z) else _through_zero("expm1", z)


def _log1p(z: Tail) -> Tail:
    return z / Tail(ONE + (z.range() | ZERO)) if _vanishes(z) and z.range().lower > -1 else _log(Tail(ONE) + z)


def _through_zero(name: str, z: Tail) -> Tail:
    """Where z dies out, the function is z times one of its slopes between zero and z."""
    return z * Tail(_SLOPES[name](z.range() | ZERO)) if _vanishes(z) else _by_range(name, z)


_SLOPES: dict[str, Callable[[Interval], Interval]] = {
    "sin": real.INTERVAL_FUNCTIONS["cos"],
    "sinh": real.INTERVAL_FUNCTIONS["cosh"],
    "atan": lambda z: (ONE + real.integer_power(z, 2)).inverse(),
    "tanh": lambda z: real.integer_power(real.INTERVAL_FUNCTIONS["cosh"](z), 2).inverse(),
    "erf": lambda z: real.exp(-real.integer_power(z, 2)) * Interval.of(2 / arb.pi().sqrt()),
    "expm1": real.exp,
}


def _gamma_scaled(a: Tail, z: Tail) -> Tail:
    """Far out it lies between 1/z and 1/(z + 1 - a)."""
    if _is_large(z) and (share := ONE + ((ONE - a.range()) / z.range() | ZERO)).lower > 0:
        return Tail(share.inverse()) / z
    return _by_range("gamma_scaled", a, z)


def _gamma_p(a: Tail, z: Tail) -> Tail:
    """It is z**a / gamma(a + 1) times a mean of exp(-t) over 0 < t < z."""
    if _vanishes(z) and a.range().lower > 0:
        return _power(z, a) * Tail(real.exp(-(z.range() | ZERO))) / _by_range("gamma", a + Tail(ONE))
    return _by_range("gamma_p", a, z)


def _gamma_q(a: Tail, z: Tail) -> Tail:
    if _is_large(z) and a.range().lower > 0:
        return _gamma_scaled(a, z) * _power(z, a) * _exp(-z) / _by_range("gamma", a)
    return _by_range("gamma_q", a, z)


def _log_gamma_q(a: Tail, z: Tail) -> Tail:
    if _is_large(z) and a.range().lower > 0:
        return _log(_gamma_scaled(a, z)) + a * _log(z) - _by_range("loggamma", a) - z
    return _by_range("log_gamma_q", a, z)


def _loggamma(z: Tail) -> Tail:
    """By Stirling's formula: beyond one, it is between z (log z - 1) - (log z) / 2 and one more than that."""
    if _is_large(z):
        return z * (_log(z) - Tail(ONE)) - (_log(z) * Tail(Interval.of(0.5))).plain() + Tail(UNIT)
    return _by_range("loggamma", z)


def _erfcx(z: Tail) -> Tail:
    """For positive z it lies between 1/(z + 1/z) and 1/z, over the root of pi."""
    if _is_large(z):
        share = ONE + (real.integer_power(z.range(), 2).inverse() | ZERO)
        return Tail((share * Interval.of(arb.pi().sqrt())).inverse()) / z
    return _by_range("erfc", z) * _exp(z * z) if _is_large(-z) else _by_range("erfcx", z)


def _erfc(z: Tail) -> Tail:
    return _erfcx(z) * _exp(-(z * z)) if _is_large(z) else _by_range("erfc", z)


def _log_half_erfc(z: Tail) -> Tail:
    return _log(_erfcx(z) * Tail(Interval.of(0.5))) - z * z if _is_large(z) else _by_range("log_half_erfc", z)


TAIL_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: partial(_by_range, name) for name in real.INTERVAL_FUNCTIONS},
    **{name: partial(_through_zero, name) for name in _SLOPES},
    "add": operator.add,
    "subtract": operator.sub,
    "divide": operator.truediv,
    "power": _power,
    "integer_power": _integer_power,
    "sqrt": lambda z: _power(z, Tail(Interval.of(0.5))),
    "less": _less,
    "Min": partial(_extreme, "Min"),
    "Max": partial(_extreme, "Max"),
    "Abs": _abs,
    "floor": lambda z: z - Tail(UNIT) if _is_large(z) or _is_large(-z) else _by_range("floor", z),
    "exp": _exp,
    "expm1": _expm1,
    "log": _log,
    "log1p": _log1p,
    "erfc": _erfc,
    "erfcx": _erfcx,
    "log_half_erfc": _log_half_erfc,
    "loggamma": _loggamma,
    "gamma": lambda z: _exp(_loggamma(z)) if _is_large(z) else _by_range("gamma", z),
    "gamma_p": _gamma_p,
    "gamma_q": _gamma_q,
    "gamma_scaled": _gamma_scaled,
    "log_gamma_q": _log_gamma_q,
    "expint": lambda n, z: _gamma_scaled(Tail(ONE) - n, z) * _exp(-z) if _is_large(z) else _by_range("expint", n, z),
}
