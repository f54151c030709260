"""Rigorous integrals: Arb's Gaussian quadrature between positive points, and a bound on each tail."""

from bisect import bisect_left
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from symrep.errors import PrecisionError
from symrep.numerics.rigorous.intervals import (
    INF,
    INFINITY,
    NOUGHT,
    ONE,
    POSITIVE,
    WHOLE,
    ZERO,
    Interval,
    above,
    acb,
    arb,
    flint,
)
from symrep.numerics.rigorous.tails import Tail

_RATIO = 16
_MOST_STEPS = 400
_NARROW_BITS = 16


def tail_integral(integrand: Tail, point: Interval, *, far: bool) -> Tail:
    """The integral from x outward to infinity, or from zero to x, for every x of the tail that starts at `point`."""
    mass = integrand.without_logs() * Tail(point, ONE if far else -ONE)
    power, rate = (Interval(z.upper, z.upper) for z in (mass.power, mass.rate))
    if rate.sign() < 0 and (power + rate).sign() < 0 and (power + rate).is_bounded():
        # From any u on, the greatest mass falls at least as fast as u**(power + rate).
        return Tail((mass.size | ZERO) / -(power + rate), power, rate=rate)
    mass = mass.plain()
    if mass.size.is_zero():
        return Tail(ZERO)
    if mass.power.upper < 0:
        return Tail(mass.size / -mass.power, mass.power)
    if mass.power.lower >= 0 and mass.size.sign():
        return Tail(INFINITY if mass.size.sign() > 0 else -INFINITY)
    return Tail(mass.size * POSITIVE)


class BallIntegrand:
    """One function, given on intervals, on narrow and wide complex balls, and on tails.

    A wide ball comes with its logarithm, which may be NaN. Integrals from 0 and to infinity are kept.
    """

    def __init__(
        self,
        real: Callable[[Interval], Interval],
        narrow: Callable[[Any], Any],
        wide: Callable[[Any, Any], Any],
        tail: Callable[[Any, bool], Tail],
    ) -> None:
        self._real, self._narrow, self._wide, self.tail = real, narrow, wide, tail
        self._tolerance = arb(2) ** (4 - flint.ctx.prec)
        self._known: dict[bool, tuple[list[Any], list[Interval]]] = {False: ([], []), True: ([], [])}

    def analytic(self, z: Any) -> Any:
        """The values on a complex ball. They are finite only if the function is analytic there."""
        return self._narrow(z) if z.rel_accuracy_bits() > _NARROW_BITS else self._wide(z, z.log(analytic=True))

    def on(self, points: Interval) -> Interval:
        try:
            return self._real(points)
        except PrecisionError:
            return WHOLE

    def integral(self, lower: Interval, upper: Interval) -> Interval:
        """For every pair of limits in these intervals."""
        if lower.lower > upper.upper:
            return -self.integral(upper, lower)
        if lower.lower == INF:
            return ZERO if upper.lower == INF else -self.integral(upper, lower)
        if upper.lower == INF and lower.lower <= 0:
            return self.integral(lower, ONE) + self.integral(ONE, upper)
        if not lower.lower.is_finite() or not upper.lower > -INF:
            raise PrecisionError("an integral from minus infinity cannot be enclosed")
        if upper.lower == INF:
            return -self._over(lower, lambda point: -self._between(point, INF))
        start = lower.lower
        to_lower = self._over(lower, lambda point: self._between(start, point))
        return self._over(upper, lambda point: self._between(start, point)) - to_lower

    def _over(self, ends: Interval, primitive: Callable[[Any], Interval]) -> Interval:
        """The values of a primitive of the integrand on `ends`."""
        first = primitive(ends.lower)
        if ends.lower == ends.upper:
            return first
        values = self.on(ends)
        if not ends.is_within(30) and (values.lower >= 0 or values.upper <= 0):
            return first | primitive(ends.upper)
        return first + values * Interval(NOUGHT, ends.width())

    def _between(self, a: Any, b: Any) -> Interval:
        if a >= b:
            return ZERO if a == b else -self._between(b, a)
        if a <= 0 and b == INF:
            return self._between(a, arb(1)) + self._between(arb(1), b)
        if a.is_zero() or b == INF:
            return self._from_edge(a if b == INF else b, far=b == INF)
        return self._quadrature(a, b, NOUGHT)

    def _from_edge(self, point: Any, *, far: bool) -> Interval:
        """Continued from the nearest known point on the side of the edge, so that nothing is subtracted."""
        points, values = self._known[far]
        i = bisect_left(points, point)
        if i < len(points) and points[i] == point:
            return values[i]
        nearest = i if far else i - 1
        if 0 <= nearest < len(points) and max(point, points[nearest]) <= _RATIO * min(point, points[nearest]):
            path, total, size = [points[nearest], point], values[nearest], NOUGHT
        else:
            path, total, size = self._path_from_edge(point, far=far)
        for a, b in pairwise(path):
            if total.is_bounded():
                total += self._quadrature(min(a, b), max(a, b), max(size, abs(total).lower))
            elif total.lower != total.upper:
                total = WHOLE
            if total.is_within(flint.ctx.prec - 24) or b is point:
                i = bisect_left(points, b)
                points.insert(i, b)
                values.insert(i, total)
        return total

    def _path_from_edge(self, point: Any, *, far: bool) -> tuple[list[Any], Interval, Any]:
        """Points that lead to `point` from a tail whose integral is known well enough; that; and a rough size."""
        path, size = [point], NOUGHT
        points, values = self._known[far]
        for _ in range(_MOST_STEPS + flint.ctx.prec):
            here = Interval(path[-1], path[-1])
            if (mass := abs(self.on(here) * here)).is_bounded():
                size = max(size, mass.lower)
            try:
                rest = tail_integral(self.tail(path[-1], far), here, far=far)
                total = rest.size
            except PrecisionError:
                total = WHOLE
            if total.width() <= self._tolerance * size or total.is_within(flint.ctx.prec - 16):
                break
            following = (path[-1] * _RATIO if far else path[-1] / _RATIO).mid()
            i = bisect_left(points, path[-1]) - (not far)
            if 0 <= i < len(points) and (points[i] <= following if far else points[i] >= following):
                return [points[i], *reversed(path)], values[i], size
            path.append(following)
        else:
            path.pop()
        return path[::-1], total, size

    def _quadrature(self, a: Any, b: Any, size: Any) -> Interval:
        def function(z: Any, must_be_analytic: bool) -> Any:
            if must_be_analytic:
                return self.analytic(z)
            if z.real.rel_accuracy_bits() > flint.ctx.prec // 2 and (value := self._narrow(z)).is_finite():
                return value
            return acb(self.on(Interval.of(z.real) & Interval(a, b)).ball())

        def in_logarithms(u: Any, must_be_analytic: bool) -> Any:
            """Here a power of the variable has no singularity."""
            z = a * u.exp()
            if must_be_analytic and z.rel_accuracy_bits() <= _NARROW_BITS:
                return self._wide(z, a.log() + u) * z
            return function(z, must_be_analytic) * z

        integral = (in_logarithms, 0, (b / a).log()) if 0 < 2 * a < b else (function, a, b)
        tolerances = {"rel_tol": self._tolerance, "abs_tol": above(self._tolerance * size)}
        return Interval.of(_arb_integral(*integral, use_heap=True, **tolerances).real)


def _arb_integral(function: Callable[[Any, bool], Any], a: Any, b: Any, **options: Any) -> Any:
    """Arb's integral. Arb cannot be stopped by an exception, so the first is kept, and raised once it has returned."""
    raised: list[BaseException] = []

    def guarded(z: Any, must_be_analytic: bool) -> Any:
        try:
            if not raised:
                return function(z, must_be_analytic)
        except BaseException as error:
            raised.append(error)
        return acb(1)  # A constant meets the relative tolerance at once; zero never would.

    try:
        result = acb.integral(guarded, a, b, **options)
    except SystemError as error:
        raised.append(error)
    if not raised:
        return result
    # Ctrl-C may also come just outside the guard. Python then chains it to the errors that Arb's next calls meet.
    first = raised[0]
    while isinstance(first, SystemError) and (cause := first.__cause__ or first.__context__):
        first = cause
    raise first from None
