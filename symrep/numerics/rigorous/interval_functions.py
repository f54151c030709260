"""The functions of a program on intervals. A monotone one is evaluated at the ends, so nothing is lost to width."""

import math
import operator
from collections.abc import Callable
from typing import Any

from symrep.errors import PrecisionError
from symrep.numerics.rigorous.intervals import (
    INF,
    MINUS_INF,
    NOUGHT,
    ONE,
    POSITIVE,
    UNIT,
    WHOLE,
    Interval,
    above,
    acb,
    arb,
    below,
    flint,
)

_NEGATIVE, _SIGNED_UNIT = -POSITIVE, UNIT | -UNIT
_LARGEST_EXPONENT = arb(2**100)
_LARGE_ORDER, _MOST_TERMS = 50, 100_000


def _sharp(function: Callable[..., Any], *points: Any) -> Any:
    """`function` at exact points, with more precision where it cancels inside."""
    bits = flint.ctx.prec
    try:
        for _ in range(5):
            value = function(*points)
            if value.is_finite() and value.rel_accuracy_bits() >= bits - 8:
                break
            flint.ctx.prec *= 2
    finally:
        flint.ctx.prec = bits
    return value


def _inside(z: Interval, domain: Interval) -> Interval:
    if z.upper < domain.lower or z.lower > domain.upper:
        raise PrecisionError("the expression has no real value here, so it cannot be enclosed")
    return z & domain


def _monotone(
    function: Callable[..., Any], domain: Interval, image: Interval, *, rising: bool = True
) -> Callable[..., Interval]:
    """A function that runs through `image` as its last argument runs through `domain`.

    Other arguments come as pairs: the value that makes the function least, and the one that makes it greatest.
    """
    first, last = (image.lower, image.upper) if rising else (image.upper, image.lower)

    def at(*points: Any) -> Any:
        return (
            first if points[-1] == domain.lower else last if points[-1] == domain.upper else _sharp(function, *points)
        )

    def enclosed(z: Interval, *others: tuple[Any, Any]) -> Interval:
        z = _inside(z, domain)
        least, greatest = zip(*others, (z.lower, z.upper) if rising else (z.upper, z.lower), strict=True)
        low = at(*least)
        return Interval(below(low), above(low if least == greatest else at(*greatest))) & image

    return enclosed


def _by_ball(function: Callable[..., Any], image: Interval = WHOLE) -> Callable[..., Interval]:
    return lambda *arguments: Interval.of(function(*(z.ball() for z in arguments))) & image


def _with_order(
    function: Callable[..., Any], image: Interval, *, rising: bool, with_order: bool, orders: Interval = POSITIVE
) -> Callable[[Interval, Interval], Interval]:
    """A function of an order and a positive number that is monotone in each."""
    enclosed = _monotone(function, POSITIVE, image, rising=rising)

    def of_both(order: Interval, z: Interval) -> Interval:
        if not orders.lower < order.lower <= order.upper < orders.upper:
            return WHOLE
        return enclosed(z, (order.lower, order.upper) if with_order else (order.upper, order.lower))

    return of_both


def exp(z: Interval) -> Interval:
    lower = NOUGHT if z.lower < -_LARGEST_EXPONENT else below(min(z.lower, _LARGEST_EXPONENT).exp())
    upper = INF if z.upper > _LARGEST_EXPONENT else above(max(z.upper, -_LARGEST_EXPONENT).exp())
    return Interval(INF if z.lower == INF else max(lower, NOUGHT), NOUGHT if z.upper == MINUS_INF else upper)


log = _monotone(arb.log, POSITIVE, WHOLE)
_small_expm1 = _monotone(arb.expm1, WHOLE, POSITIVE - ONE)


def _expm1(z: Interval) -> Interval:
    return _small_expm1(z) if abs(z).upper < 2**20 else exp(z) - ONE


def integer_power(base: Interval, n: int) -> Interval:
    def raised(end: Any) -> Any:
        return end**n if end.is_finite() else end

    base = base if n % 2 else abs(base)
    return Interval(below(raised(base.lower)), above(raised(base.upper)))


def power(base: Interval, exponent: Interval) -> Interval:
    if exponent.lower == exponent.upper and exponent.lower.is_integer() and abs(exponent.lower) < 2**30:
        n = int(exponent.lower.unique_fmpz())
        return ONE if not n else integer_power(base, n) if n > 0 else integer_power(base, -n).inverse()
    if base.lower < 0 and (not exponent.is_bounded() or exponent.ball().contains_integer()):
        return WHOLE
    return exp(exponent * log(base))


def less(a: Interval, b: Interval) -> float:
    return 1.0 if a.upper < b.lower else 0.0 if a.lower >= b.upper else math.nan


def _is_far(a: Any, z: Any) -> bool:
    return bool(z > 2 * abs(a) + flint.ctx.prec)


def _gamma_scaled(a: Any, z: Any) -> Any:
    if z > (abs(a) + 1) * 2**flint.ctx.prec:
        return (1 / z).union(1 / (z + 1 - a))
    return z.hypgeom_u(1, 1 + a) if _is_far(a, z) else z.gamma_upper(a) * z.exp() / z**a


def _log_gamma_q(a: Any, z: Any) -> Any:
    if _is_far(a, z):
        return _gamma_scaled(a, z).log() + a * z.log() - z - a.lgamma()
    return (-_gamma_p(a, z)).log1p() if z < a else z.gamma_upper(a, regularized=1).log()


def _gamma_p(a: Any, z: Any) -> Any:
    """Arb's own function loses every digit for a large order; this series has only positive terms."""
    if not z < a:
        return 1 - _log_gamma_q(a, z).exp()
    if a < _LARGE_ORDER:
        return z.gamma_lower(a, regularized=1)
    total, term, order = arb(1), arb(1), a + 1
    while term > arb(2) ** -flint.ctx.prec and order < a + _MOST_TERMS:
        term, order = term * z / order, order + 1
        total += term
    rest = (term * z / (order - z)).union(NOUGHT)  # At most a geometric series.
    return (total + rest) * (a * z.log() - z - (a + 1).lgamma()).exp()


def _erfcx(z: Any) -> Any:
    return z * _gamma_scaled(arb(0.5), z * z) / arb.pi().sqrt() if z > 2**20 else z.erfc() * (z * z).exp()


def _log_half_erfc(z: Any) -> Any:
    return (-(-z).erfc() / 2).log1p() if z < 0 else (_erfcx(z) / 2).log() - z * z


_gamma_scaled_apart = _with_order(_gamma_scaled, POSITIVE, rising=False, with_order=True, orders=WHOLE)
_expint_apart = _with_order(lambda n, z: z.expint(n), POSITIVE, rising=False, with_order=False, orders=WHOLE)
log_gamma_q = _with_order(_log_gamma_q, _NEGATIVE, rising=False, with_order=True)


def _unless_finite_at_zero(z: Interval, value: Interval, is_finite: bool, at_zero: Interval) -> Interval:
    """For some orders a function that is otherwise infinite at zero has the value `at_zero` there."""
    return value if z.upper > 0 or not is_finite else at_zero | (at_zero if at_zero.sign() > 0 else POSITIVE)


def _expint(order: Interval, z: Interval) -> Interval:
    return _unless_finite_at_zero(z, _expint_apart(order, z), order.upper > 1, (order - ONE).inverse())


def gamma_scaled(a: Interval, z: Interval) -> Interval:
    return _unless_finite_at_zero(z, _gamma_scaled_apart(a, z), a.lower < 0, -a.inverse())


_hyp2f1 = _by_ball(lambda a, b, c, z: z.hypgeom_2f1(a, b, c))
_falling_power_mean = _monotone(lambda a, b, z: (-z).hypgeom_2f1(a, b, b + 1), POSITIVE, UNIT, rising=False)


def _power_mean(a: Interval, b: Interval, z: Interval) -> Interval:
    if a.lower > 0 and b.lower > 0 and z.lower >= 0 and (a + b).is_bounded():
        return _falling_power_mean(z, (a.upper, a.lower), (b.upper, b.lower))
    return _hyp2f1(a, b, b + ONE, -z)


def _by_ends(function: Callable[[Any], Any], is_monotone: Callable[[Interval], Any]) -> Callable[[Interval], Interval]:
    """A function that is monotone on some intervals only."""

    def enclosed(z: Interval) -> Interval:
        if z.is_bounded() and is_monotone(z):
            return Interval.of(function(z.lower)) | Interval.of(function(z.upper))
        return Interval.of(function(z.ball()))

    return enclosed


def _beside_least_gamma(z: Interval) -> Any:
    return z.lower > 1.47 or (z.lower > 0 and z.upper < 1.46)


def _polygamma(order: Any, z: Any) -> Any:
    return acb(z).polygamma(acb(order)).real if order.is_integer() and order >= 0 else arb.nan()


def _lambert_w(z: Interval, branch: int) -> Interval:
    if branch not in (0, -1):
        return WHOLE
    if z.lower >= 0 and not branch:
        return _monotone(arb.lambertw, POSITIVE, POSITIVE)(z)
    return _by_ends(lambda point: point.lambertw(branch), lambda _: True)(z)


def _sign(z: Interval) -> Interval:
    return Interval(*(arb((end > 0) - (end < 0)) for end in (z.lower, z.upper)))


INTERVAL_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "divide": operator.truediv,
    "power": power,
    "integer_power": integer_power,
    "less": less,
    "Min": lambda a, b: Interval(min(a.lower, b.lower), min(a.upper, b.upper)),
    "Max": lambda a, b: Interval(max(a.lower, b.lower), max(a.upper, b.upper)),
    "Abs": abs,
    "sign": _sign,
    "floor": _monotone(arb.floor, WHOLE, WHOLE),
    "sqrt": _monotone(arb.sqrt, POSITIVE, POSITIVE),
    "exp": exp,
    "expm1": _expm1,
    "log": log,
    "log1p": _monotone(arb.log1p, POSITIVE - ONE, WHOLE),
    "sin": _by_ball(arb.sin, _SIGNED_UNIT),
    "cos": _by_ball(arb.cos, _SIGNED_UNIT),
    "tan": _by_ball(arb.tan),
    "atan": lambda z: Interval(below(z.lower.atan()), above(z.upper.atan())),
    "sinh": lambda z: (_expm1(z) - _expm1(-z)) * Interval.of(0.5),
    "cosh": lambda z: (exp(z) + exp(-z)) * Interval.of(0.5) & POSITIVE + ONE,
    "tanh": _monotone(arb.tanh, WHOLE, _SIGNED_UNIT),
    "erf": _monotone(arb.erf, WHOLE, _SIGNED_UNIT),
    "erfc": _monotone(arb.erfc, WHOLE, UNIT + UNIT, rising=False),
    "erfcx": _monotone(_erfcx, WHOLE, POSITIVE, rising=False),
    "erfcinv": _monotone(arb.erfcinv, UNIT + UNIT, WHOLE, rising=False),
    "log_half_erfc": _monotone(_log_half_erfc, WHOLE, _NEGATIVE, rising=False),
    "gamma": _by_ends(arb.gamma, _beside_least_gamma),
    "loggamma": _by_ends(arb.lgamma, _beside_least_gamma),
    "polygamma": _by_ball(_polygamma),
    "Ei": _by_ends(arb.ei, Interval.sign),
    "expint": _expint,
    "gamma_p": _with_order(_gamma_p, UNIT, rising=True, with_order=False),
    "gamma_q": lambda a, z: exp(log_gamma_q(a, z)),
    "log_gamma_q": log_gamma_q,
    "gamma_scaled": gamma_scaled,
    "power_mean": _power_mean,
    "hyp2f1": _hyp2f1,
    "LambertW": _lambert_w,
}
