"""The functions of a program in mpmath, kept real and guarded against arguments that would never finish."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

_LARGEST_EXPONENT_BITS = 4096
_BITS_FOR_SERIES = 700


@lru_cache(maxsize=64)
def _gamma_series(a: Fraction, bits: int) -> tuple[int, int]:
    """A far point z, and the sum of z**n / ((a + 1) ... (a + n)) times 2**(bits + 64)."""
    far, denominator = int(0.7 * bits + 12 * a) + 64, a.numerator
    total = term = 1 << (bits + 64)
    while term.bit_length() > total.bit_length() - bits - 64:
        denominator += a.denominator
        term = term * (far * a.denominator) // denominator
        total += term
    return far, total


class DigitFunctions:
    """The functions, bound to one mpmath context. Where there is no real value they give NaN."""

    def __init__(self, context: Any) -> None:
        self.mp = context

    def table(self) -> dict[str, Callable[..., Any]]:
        """The functions by name, but for those that `RoughFunctions` builds from others."""
        mp = self.mp
        own = ("power", "exp", "log", "erf", "erfc")
        special = ("erfcx", "erfcinv", "log_half_erfc", "gamma_p", "gamma_q", "log_gamma_q", "gamma_scaled", "expint")
        moderate = {name: getattr(mp, name) for name in ("sin", "cos", "tan", "sinh", "cosh")}
        moderate |= {"gamma": self._gamma, "loggamma": self._loggamma, "polygamma": mp.psi, "Ei": mp.ei}
        return {
            **{name: getattr(self, name) for name in own + special},
            **{name: self._real(function, largest_bits=1100) for name, function in moderate.items()},
            "atan": mp.atan,
            "tanh": lambda z: mp.sign(z) if abs(z) > mp.prec else mp.tanh(z),
            "LambertW": self._real(mp.lambertw),
            "hyp2f1": self._real(mp.hyp2f1),
            "power_mean": self._real(lambda a, b, z: mp.hyp2f1(a, b, b + 1, -z)),
        }

    def _real(self, function: Callable[..., Any], largest_bits: float = float("inf")) -> Callable[..., Any]:
        mp = self.mp

        def guarded(*arguments: Any) -> Any:
            if any(mp.isnan(z) or mp.mag(z) > largest_bits for z in arguments):
                return mp.nan
            try:
                value = function(*arguments)
            except (ValueError, ArithmeticError, mp.NoConvergence):
                return mp.nan
            return mp.nan if value.imag else value.real

        return guarded

    def power(self, base: Any, exponent: Any) -> Any:
        mp = self.mp
        if base < 0 and not mp.isint(exponent):
            return mp.nan
        if not base and exponent < 0:
            return mp.inf
        return self.exp(exponent * self.log(base)) if mp.mag(exponent) > 64 else base**exponent

    def exp(self, z: Any) -> Any:
        mp = self.mp
        if mp.mag(z) > _LARGEST_EXPONENT_BITS:
            return mp.zero if z < 0 else mp.inf
        return mp.exp(z)

    def log(self, z: Any) -> Any:
        return self.mp.ln(z) if z >= 0 else self.mp.nan

    def erf(self, z: Any) -> Any:
        return self.mp.sign(z) if z * z > self.mp.prec else self.mp.erf(z)

    def erfc(self, z: Any) -> Any:
        if z * z > self.mp.prec:
            return self.erfcx(z) * self.exp(-z * z) if z > 0 else self.mp.mpf(2)
        return self.mp.erfc(z)

    def erfcx(self, z: Any) -> Any:
        mp = self.mp
        if z > 0 and z * z > mp.prec:
            return mp.zero if mp.isinf(z) else z * self.gamma_scaled(mp.mpf(0.5), z * z) / mp.sqrt(mp.pi)
        return self.erfc(z) * self.exp(z * z)

    def erfcinv(self, z: Any) -> Any:
        mp = self.mp
        if not 0 < z < 2:
            return mp.inf if z == 0 else -mp.inf if z == 2 else mp.nan
        if z > 1e-6:
            return mp.erfinv(1 - z)
        root = mp.sqrt(-mp.ln(z))
        for _ in range(mp.prec.bit_length() + 6):  # Newton's method on log erfc, which is nearly a parabola.
            root += mp.ln(self.erfc(root) / z) * self.erfcx(root) * mp.sqrt(mp.pi) / 2
        return root

    def log_half_erfc(self, z: Any) -> Any:
        return self.mp.log1p(-self.erfc(-z) / 2) if z < 0 else self.log(self.erfcx(z) / 2) - z * z

    def _simple_fraction(self, a: Any) -> Fraction | None:
        """`a` as a short fraction, at a precision where mpmath's gamma would first spend seconds on its tables."""
        mp = self.mp
        if mp.prec < _BITS_FOR_SERIES or not 1e-6 < a < 100:
            return None
        fraction = Fraction(int(mp.ldexp(a, 256)), 2**256).limit_denominator(10**30)
        return (
            fraction if abs(a * fraction.denominator - fraction.numerator) < 64 * mp.eps * fraction.numerator else None
        )

    def _gamma(self, a: Any) -> Any:
        """For a short fraction, the lower incomplete function so far out that the rest is below the last bit."""
        mp = self.mp
        if (fraction := self._simple_fraction(a)) is None or fraction.denominator <= 2:
            return mp.gamma(a)
        bits = -(-mp.prec // 512) * 512
        far, total = _gamma_series(fraction, bits)
        with mp.extraprec(32):
            a = mp.mpf(fraction.numerator) / fraction.denominator
            value = mp.ldexp(total, -bits - 64) * mp.exp(a * mp.ln(far) - far) / a
        return +value

    def _loggamma(self, a: Any) -> Any:
        return self.mp.ln(self._gamma(a)) if self._simple_fraction(a) else self.mp.loggamma(a)

    def _is_far(self, a: Any, z: Any) -> bool:
        """Whether the asymptotic series of the upper incomplete gamma function reaches full precision."""
        return bool(z > 2 * abs(a) + self.mp.prec)

    def _regularised(self, a: Any, low: Any, high: Any) -> Any:
        return self._real(lambda *z: self.mp.gammainc(*z, regularized=True))(a, low, high)

    def gamma_p(self, a: Any, z: Any) -> Any:
        if self._is_far(a, z):
            return 1 - self.gamma_q(a, z)
        if z > 0 and self._simple_fraction(a) is not None:
            return z**a * self.exp(-z) * self.mp.hyp1f1(1, a + 1, z) / (a * self._gamma(a))
        return self._regularised(a, 0, z)

    def gamma_q(self, a: Any, z: Any) -> Any:
        mp = self.mp
        if self._is_far(a, z):
            return mp.zero if mp.isinf(z) else self.gamma_scaled(a, z) * self.exp(-z) * z**a * mp.rgamma(a)
        if (0 <= z < a or (z > 0 and self._simple_fraction(a))) and (lower := self.gamma_p(a, z)) < 0.99:
            return 1 - lower
        return self._regularised(a, z, mp.inf)

    def log_gamma_q(self, a: Any, z: Any) -> Any:
        if self._is_far(a, z):
            return self.log(self.gamma_scaled(a, z)) + a * self.log(z) - z - self._loggamma(a)
        return self.mp.log1p(-self.gamma_p(a, z)) if z < a else self.log(self.gamma_q(a, z))

    def gamma_scaled(self, a: Any, z: Any) -> Any:
        mp = self.mp
        if not self._is_far(a, z):
            tail = self.gamma_q(a, z) * self._gamma(a) if a > 0 else self._real(mp.gammainc)(a, z)
            return tail * self.exp(z) * self.power(z, -a)
        total = term = mp.one
        k = 1
        while abs(term) > mp.eps and k < z:
            term *= (a - k) / z
            total += term
            k += 1
        return total / z

    def expint(self, order: Any, z: Any) -> Any:
        if self._is_far(1 - order, z):
            return self.gamma_scaled(1 - order, z) * self.exp(-z)
        return self._real(self.mp.expint)(order, z)
