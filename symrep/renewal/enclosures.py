"""Rigorous enclosures of the renewal function and its first two derivatives, for a Weibull or a gamma law.

Both need a shape of at least one. Each is a partial sum in ball arithmetic, with a bound on the rest.
"""

from collections.abc import Sequence
from typing import Any

from symrep.errors import PrecisionError
from symrep.lifetimes.families import Gamma, Weibull
from symrep.lifetimes.law import Law
from symrep.numerics.evaluate import compiled
from symrep.numerics.rigorous.arithmetic import Balls
from symrep.numerics.rigorous.intervals import Interval, arb, flint
from symrep.renewal.power_series import plain_dot
from symrep.renewal.series import gamma_term, weibull_coefficients
from symrep.renewal.targets import Target
from symrep.symbolic.symbols import x

_MOST_TERMS = 2048


class RenewalEnclosure:
    """Call it with an interval of time, and the order of the derivative."""

    def __init__(self, law: Law, parameters: Sequence[Interval], balls: Balls) -> None:
        if not isinstance(law, Weibull.Formulas | Gamma.Formulas) or not parameters[0].lower >= 1:
            raise PrecisionError("the renewal function has rigorous bounds only for a Weibull or a gamma lifetime")
        self._law, self._parameters, self._balls = law, parameters, balls
        self._shape, self._small = parameters[0].ball(), arb(2) ** -balls.bits
        self._polynomials: dict[tuple[int, int], Any] = {}

    def __call__(self, time: Interval, derivative: int = 0) -> Interval:
        series = self._weibull if isinstance(self._law, Weibull.Formulas) else self._gamma
        total, rest = series(time, derivative)
        return total + Interval.of(arb(0, rest.upper()) / time.lower**derivative)

    def _weibull(self, time: Interval, derivative: int) -> tuple[Interval, Any]:
        """The n-th coefficient is at most 2**n / n!, as at shape one with every sign positive.

        That is because gamma(i k + 1) gamma(j k + 1) / gamma((i + j) k + 1) falls as the shape k grows.
        """
        hazard = compiled((self._law.cumulative_hazard,), (x, *self._law.symbols))
        z, length = self._balls.bind(hazard)(time, *self._parameters)[0], 32

        def rest() -> Any:  # From this length on, each bound is less than half of the one before.
            return 2 * (length * self._shape) ** derivative * (2 * z.upper) ** length / arb.fac_ui(length)

        while not (length > 8 * z.upper and rest() < self._small * z.upper):
            length *= 2
            if length > _MOST_TERMS:
                raise PrecisionError(f"the Weibull series needs more than {_MOST_TERMS} terms")
        if (derivative, length) not in self._polynomials:
            terms = weibull_coefficients(Target("binomial", 1, derivative), self._shape, length, arb.gamma, plain_dot)
            self._polynomials[derivative, length] = flint.arb_poly(terms[1:])
        total = z * Interval.of(self._polynomials[derivative, length](z.ball()))
        for _ in range(derivative):
            total /= time
        return total, rest()

    def _gamma(self, time: Interval, derivative: int) -> tuple[Interval, Any]:
        """With a = n k and z = t / theta, a term times t**d is at most (a + z + 1)**2 z**a / gamma(a + 1)."""
        term, z = self._balls.bind(gamma_term(self._law, derivative)), (time / self._parameters[1]).upper
        total = Interval.of(0)
        for n in range(1, _MOST_TERMS):
            order = n * self._shape
            rest = 2 * (order + z + 1) ** 2 * z**order / (order + 1).gamma()
            # From here on, each bound is less than half of the one before.
            if n >= 3 and order > 4 * z and rest < self._small * abs(total).upper * time.upper**derivative:
                return total, rest
            total += term(Interval.of(n), time, *self._parameters)[0]
        raise PrecisionError(f"the gamma series needs more than {_MOST_TERMS} terms")
