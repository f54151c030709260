"""The functions of a program on `Rough` numbers: `DigitFunctions` give the value, and these rules the loss."""

import math
import operator
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from mpmath import libmp
from mpmath.libmp import fnan, fone, fzero

from symrep.numerics.arithmetic.digit_functions import DigitFunctions
from symrep.numerics.arithmetic.rough import NOISE, Rough, add, larger, less, subtract

_TAME = frozenset(
    {"atan", "tanh", "sinh", "cosh", "erf", "erfc", "erfcx", "log_half_erfc"}
    | {"gamma_p", "gamma_q", "log_gamma_q", "gamma_scaled", "power_mean"}
)
"""These magnify a relative error by no more than the logarithm of their value, times their orders."""


class RoughFunctions:
    """The functions, bound to one mpmath context. Where rounding leaves nothing to go by they give NaN."""

    def __init__(self, context: Any) -> None:
        self.mp, self.prec = context, context.prec
        self._plain = DigitFunctions(context).table()
        # An integrand asks again and again for the same functions of its constants, and for powers of one point.
        self._remembered = lru_cache(maxsize=64)(lambda function, *raws: function(*map(context.make_mpf, raws))._mpf_)
        self._raw_log = lru_cache(maxsize=16)(lambda raw: libmp.mpf_log(raw, self.prec + 16))
        self._raw_power = lru_cache(maxsize=64)(self._new_raw_power)
        self._raw_waves = lru_cache(maxsize=16)(lambda raw: libmp.mpf_cos_sin(raw, self.prec, "n"))
        self._one, self._nan = Rough(fone, self.prec), Rough(fnan, self.prec, 1)

    def table(self) -> dict[str, Callable[..., Any]]:
        """Every function that a program may call, by name."""
        own = ("exp", "expm1", "log", "log1p", "power", "integer_power", "sign", "floor")
        half = Rough(libmp.mpf_shift(fone, -1), self.prec)
        return {
            **{name: partial(self._tame if name in _TAME else self.probed, f) for name, f in self._plain.items()},
            **{name: getattr(self, name) for name in own},
            **{name: partial(self._wave, name) for name in ("cos", "sin")},
            **{name: partial(self._factorial, self._plain[name]) for name in ("gamma", "loggamma")},
            "add": add,
            "subtract": subtract,
            "divide": operator.truediv,
            "less": less,
            "Max": larger,
            "Min": lambda a, b: -larger(-a, -b),
            "Abs": lambda z: Rough(libmp.mpf_abs(z.raw), self.prec, z.lost, z.depth),
            "sqrt": lambda z: self.power(z, half),
            "LambertW": lambda z, branch: self.probed(lambda w: self._plain["LambertW"](w, branch), z),
        }

    def _value(self, function: Callable[..., Any], *arguments: Rough) -> Any:
        return self._remembered(function, *(z.raw for z in arguments))

    def _magnified(self, raw: Any, z: Rough, bits: int) -> Rough:
        """The value of a function that multiplies the relative error of `z` by 2**bits."""
        return Rough(raw, self.prec, max(z.lost + bits, 0), max(z.depth - bits, 0))

    def _at_an_edge(self, raw: Any, z: Rough) -> Rough:
        """A value at a `z` that is zero or infinite, or one that has itself left the range."""
        has_left = z.raw[1] and not raw[1] and raw != fnan
        return Rough(raw, self.prec, 1 if has_left else 0 if raw[1] or z.raw[1] else z.lost)

    def _error(self, z: Rough) -> int:
        """The binary order of the absolute error."""
        return z.size + z.spread if z.is_vague else int(z.size + z.lost - self.prec)

    def exp(self, z: Rough) -> Rough:
        if not z.raw[1]:
            return Rough(self._value(self._plain["exp"], z), self.prec, z.lost, 2 * self.prec * bool(z.lost))
        if z.is_vague:
            if z.size + z.spread < 0:
                return add(self._one, z)
            if z.lost is NOISE or z.size - z.spread < 2**13:
                return self._nan
        raw = libmp.mpf_exp(z.raw, self.prec, "n") if z.size < 64 else self._value(self._plain["exp"], z)
        return self._magnified(raw, z, z.size) if raw[1] else Rough(raw, self.prec, 1)

    def expm1(self, z: Rough) -> Rough:
        if z.raw == fzero or (z.raw[1] and z.size + z.spread < 0):
            return self._small(lambda raw, bits: libmp.mpf_sub(libmp.mpf_exp(raw, bits), fone, self.prec, "n"), z)
        return subtract(self.exp(z), self._one)

    def log1p(self, z: Rough) -> Rough:
        if z.raw == fzero or (z.raw[1] and z.size + z.spread < 0):
            return self._small(lambda raw, bits: libmp.mpf_log(libmp.mpf_add(fone, raw, bits), self.prec, "n"), z)
        return self.log(add(self._one, z))

    def _small(self, function: Callable[[Any, int], Any], z: Rough) -> Rough:
        """A function that is z + O(z**2), at a small z. It is given the bits that 1 + z needs."""
        if z.is_vague or not z.raw[1]:
            return z
        raw = z.raw if z.size < -self.prec else function(z.raw, self.prec - z.size + 8)
        return Rough(raw, self.prec, z.lost, max(z.depth, -z.size))

    def _wave(self, name: str, z: Rough) -> Rough:
        """Away from its zeros and from the origin, a wave is off by no more than its argument is."""
        if z.raw[1] and -8 < z.size < 64 and not z.is_vague:
            raw = self._raw_waves(z.raw)[name == "sin"]
            if raw[1] and (size := raw[2] + raw[3]) > self._error(z) + 16:
                return Rough(raw, self.prec, max(z.lost + z.size - size, 0), z.depth + 2 * abs(z.size))
        return self.probed(self._plain[name], z)

    def log(self, z: Rough) -> Rough:
        if z.lost is NOISE or (z.lost and not z.raw[1]):
            return self._nan
        raw = self._value(self._plain["log"], z)
        if not z.raw[1] or raw == fnan:
            return Rough(raw, self.prec)
        size, error = raw[2] + raw[3], z.lost - self.prec
        if raw[1] and size > error + 6:
            return self._magnified(raw, z, -size)
        return Rough.noise(error + 7, self.prec, error + 7 + z.depth)

    def integer_power(self, base: Rough, n: int) -> Rough:
        raw = libmp.mpf_pow_int(base.raw, n, self.prec, "n")
        if base.lost is NOISE or not raw[1]:
            return Rough(raw, self.prec, base.lost, base.depth)
        return Rough(raw, self.prec, base.lost + n.bit_length() - 1, base.depth)

    def power(self, base: Rough, exponent: Rough) -> Rough:
        if exponent.raw[1] and (exponent.is_vague or exponent.size > 64) and base.raw[1] and not base.raw[0]:
            return self.exp(exponent * self.log(base))
        if exponent.lost is NOISE or (base.lost is NOISE and exponent.sign() != 1):
            return self._nan
        raw = self._raw_power(base.raw, exponent.raw)
        if not (raw[1] and base.raw[1] and exponent.raw[1]):
            return self._at_an_edge(raw, base)
        if base.lost is NOISE:
            return Rough.noise(raw[2] + raw[3] + 1, self.prec, base.depth)
        lost = max(base.lost + exponent.size - 1, exponent.lost + abs(raw[2] + raw[3]).bit_length() - 1, 0)
        return Rough(raw, self.prec, lost, max(base.depth, exponent.depth) + max(-exponent.size, 0))

    def _new_raw_power(self, base: Any, exponent: Any) -> Any:
        if base[1] and not base[0] and exponent[1] and exponent[2] < -1 and abs(base[2]) < 2**32:
            return libmp.mpf_exp(libmp.mpf_mul(exponent, self._raw_log(base)), self.prec, "n")
        if base[1] and not base[0] and exponent[1] and exponent[2] == -1 and exponent[3] < 8:  # Half a whole number.
            return libmp.mpf_pow(base, exponent, self.prec, "n")
        return self._plain["power"](self.mp.make_mpf(base), self.mp.make_mpf(exponent))._mpf_

    def sign(self, z: Rough) -> Rough:
        sign = z.sign()
        return self._nan if math.isnan(sign) else Rough(libmp.from_int(int(sign)), self.prec)

    def floor(self, z: Rough) -> Rough:
        if not z.raw[1] or z.size > self.prec:
            return z
        nearest = Rough(fzero if z.lost is NOISE else self._value(self.mp.nint, z), self.prec)
        below = less(z, nearest)
        return self._nan if math.isnan(below) else nearest - self._one if below else nearest

    def _tame(self, function: Callable[..., Any], *arguments: Rough) -> Rough:
        if any(z.lost > 12 for z in arguments):  # The rule below is generous; where it matters, measure.
            return self.probed(function, *arguments)
        *orders, z = arguments
        raw, lost = self._value(function, *arguments), max(z.lost for z in arguments)
        if not (raw[1] and z.raw[1]):
            return self._at_an_edge(raw, z)
        lost += abs(raw[2] + raw[3]).bit_length() + sum(max(a.size, 0) for a in orders if a.raw[1])
        has_saturated = raw[1] == 1  # As erf has, at 1: the rest is rounded away.
        depth = max(z.depth for z in arguments) + 2 * abs(z.size)
        return Rough(raw, self.prec, lost, 2 * self.prec if has_saturated else depth)

    def _factorial(self, function: Callable[..., Any], z: Rough) -> Rough:
        """Its slope is bounded, not probed: beside a short fraction mpmath takes seconds at many bits."""
        is_negative, mantissa, _, _ = z.raw
        if is_negative or not mantissa or not -2 < z.size <= 8 or z.is_vague:
            return self.probed(function, z)
        value = Rough(self._value(function, z), self.prec, 0, z.depth + 2 * z.size)
        slope = max(value.size, 0) + 3  # The digamma function is below 2**3 here.
        return add(value, Rough.noise(self._error(z) + slope, self.prec, slope + _below(z, self.prec)))

    def probed(self, function: Callable[..., Any], *arguments: Rough) -> Rough:
        """Any function. Its loss is read from a second value, at arguments that are moved by more than their errors."""
        mp, prec = self.mp, self.prec
        if any(z.raw[1] and z.is_vague and self._error(z) > -16 for z in arguments):
            return self._far(function, arguments)
        value = mp.make_mpf(self._value(function, *arguments))
        if not mp.isfinite(value):
            return Rough(value._mpf_, prec, int(any(z.lost for z in arguments)))
        depths = (z.depth + 2 * abs(z.size) for z in arguments if z.raw[1] and not z.is_vague)
        result = Rough(value._mpf_, prec, 0, max(depths, default=0))
        for i, z in enumerate(arguments):
            if z.raw[1] and (z.lost or i == len(arguments) - 1):  # An order without loss may have to stay whole.
                moved = Rough(libmp.mpf_add(z.raw, (0, 1, self._error(z) + 2, 1), prec + 8), prec)
                change = mp.make_mpf(self._value(function, *arguments[:i], moved, *arguments[i + 1 :])) - value
                if not mp.isfinite(change):
                    return self._nan
                if change:
                    size = mp.mag(change) + (0 if z.is_vague else -2)
                    result = add(result, Rough.noise(size, prec, size - self._error(z) + _below(z, prec)))
        return result

    def _far(self, function: Callable[..., Any], arguments: tuple[Rough, ...]) -> Rough:
        """At a last argument of which only the order of magnitude is known, the value that a function settles on."""
        *orders, z = arguments
        if z.lost is NOISE or any(a.is_vague for a in orders) or not z.is_vague or z.size < 2 * z.spread:
            return self._nan
        ends = (Rough(libmp.mpf_shift(z.raw, shift), self.prec) for shift in (-z.spread, z.spread))
        low, high = (self._value(function, *orders, end) for end in ends)
        return Rough(low, self.prec, int(not low[1]), 2 * self.prec) if low == high else self._nan


def _below(z: Rough, prec: int) -> int:
    """How many bits below its error the finest ingredient of `z` lies."""
    return z.depth if z.is_vague else int(z.depth + z.lost - prec)
