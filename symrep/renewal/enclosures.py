"""Rigorous enclosures of the renewal function and its first two derivatives.

A Weibull or a gamma law with a shape of at least one has a series, which gives any number of digits: a partial sum in
ball arithmetic, with a bound on the rest. Every other law goes to `residuals`, which has no second derivative, stops
at about 40 digits, and takes seconds where a series takes a tenth of one.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from symrep.errors import PrecisionError
from symrep.lifetimes.families import Gamma, Weibull
from symrep.lifetimes.law import Law
from symrep.numerics.evaluate import compiled
from symrep.numerics.rigorous.arithmetic import Balls
from symrep.numerics.rigorous.intervals import INFINITY, WHOLE, ZERO, Interval, arb, flint
from symrep.renewal.power_series import plain_dot
from symrep.renewal.residuals import Enclosures
from symrep.renewal.series import gamma_term, weibull_coefficients
from symrep.renewal.targets import Target
from symrep.symbolic.symbols import x

_MOST_TERMS = 2048

Partial = tuple[Interval, Any]
"""A partial sum, and a bound on the rest times t**d, for the d-th derivative."""


def enclosure(law: Law, derivative: int, time: Interval, parameters: Sequence[Interval], balls: Balls) -> Interval:
    """The renewal function, or a derivative of it, at every point of `time`."""
    if not derivative and time.lower < time.upper:  # It never falls, so its ends bound it.
        low, high = (enclosure(law, 0, Interval(end, end), parameters, balls) for end in (time.lower, time.upper))
        return low | high
    if not (time.lower > 0 and time.is_bounded()):
        return (time if time.lower > 0 else ZERO, ZERO | INFINITY, WHOLE)[derivative]
    return _enclosed(law, derivative, balls, *map(_key, (time, *parameters)))


@lru_cache(maxsize=4)
def _by_residuals(law: Law, balls: Balls, *keys: tuple[Any, Any]) -> Enclosures:
    return Enclosures(law, [Interval(arb(lower), arb(upper)) for lower, upper in keys], balls)


def _key(interval: Interval) -> tuple[Any, Any]:
    """Balls cannot be hashed, so each end is given as its mantissa and exponent."""
    return interval.lower.man_exp(), interval.upper.man_exp()


@lru_cache(maxsize=256)  # Neighbouring boxes share their ends.
def _enclosed(law: Law, derivative: int, balls: Balls, *keys: tuple[Any, Any]) -> Interval:
    time, *parameters = (Interval(arb(lower), arb(upper)) for lower, upper in keys)
    if not (isinstance(law, Weibull.Formulas | Gamma.Formulas) and parameters[0].lower >= 1):
        return WHOLE if derivative > 1 else _by_residuals(law, balls, *keys[1:]).at(derivative, time)
    series = _weibull if isinstance(law, Weibull.Formulas) else _gamma
    total, rest = series(law, derivative, time, parameters, balls)
    return total + Interval.of(arb(0, rest.upper()) / time.lower**derivative)


def _weibull(law: Law, derivative: int, time: Interval, parameters: Sequence[Interval], balls: Balls) -> Partial:
    """The n-th coefficient is at most 2**n / n!, as at shape one with every sign positive.

    That is because gamma(i k + 1) gamma(j k + 1) / gamma((i + j) k + 1) falls as the shape k grows.
    """
    (z,) = balls.bind(compiled((law.cumulative_hazard,), (x, *law.symbols)))(time, *parameters)
    shape, length = parameters[0], 32

    def rest() -> Any:  # From this length on, each bound is less than half of the one before.
        return 2 * (length * shape.upper) ** derivative * (2 * z.upper) ** length / arb.fac_ui(length)

    while not (length > 8 * z.upper and rest() < arb(2) ** -balls.bits * z.upper):
        length *= 2
        if length > _MOST_TERMS:
            raise PrecisionError(f"the Weibull series needs more than {_MOST_TERMS} terms")
    polynomial = _polynomial(*_key(shape), derivative, length, flint.ctx.prec)
    total = z * Interval.of(polynomial(z.ball()))
    for _ in range(derivative):
        total /= time
    return total, rest()


@lru_cache(maxsize=32)
def _polynomial(least_shape: Any, greatest_shape: Any, derivative: int, length: int, bits: int) -> Any:
    """The series over its first power."""
    shape = arb(least_shape).union(arb(greatest_shape))
    return flint.arb_poly(
        weibull_coefficients(Target("binomial", 1, derivative), shape, length, arb.gamma, plain_dot)[1:]
    )


def _gamma(law: Law, derivative: int, time: Interval, parameters: Sequence[Interval], balls: Balls) -> Partial:
    """With a = n k and z = t / theta, a term times t**d is at most (a + z + 1)**2 z**a / gamma(a + 1)."""
    term, z = balls.bind(gamma_term(law, derivative)), (time / parameters[1]).upper
    total, small = ZERO, arb(2) ** -balls.bits
    for n in range(1, _MOST_TERMS):
        order = n * parameters[0].ball()
        rest = 2 * (order + z + 1) ** 2 * z**order / (order + 1).gamma()
        # From here on, each bound is less than half of the one before.
        if n >= 3 and order > 4 * z and rest < small * abs(total).upper * time.upper**derivative:
            return total, rest
        total += term(Interval.of(n), time, *parameters)[0]
    raise PrecisionError(f"the gamma series needs more than {_MOST_TERMS} terms")
