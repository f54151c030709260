"""What runs inside `Digits`: programs on `Rough` numbers, with their branches and running integrals."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any
from weakref import WeakKeyDictionary

from mpmath.libmp import finf, fnan, fninf, fzero

from symrep.numerics.arithmetic.doubles import landmarks
from symrep.numerics.arithmetic.root import zero_near
from symrep.numerics.arithmetic.rough import NOISE, Rough, add, subtract
from symrep.numerics.arithmetic.rough_functions import RoughFunctions
from symrep.numerics.compile.nodes import Node
from symrep.numerics.compile.program import Arithmetic, Branches, Constant, Integrals, Program, Quadrature, Series
from symrep.numerics.compile.switches import Feature
from symrep.numerics.integrate.quadrature import Integrand, Integrator
from symrep.numerics.integrate.sums import sum_in_digits
from symrep.numerics.landmarks import Landmark

_MANY_MARKS, _FAINT_IN_A_ROW = 200, 12
_FAR_LIMIT = 2**1024  # An integral that has died out by here need not be followed any further.
_MOST_POINTS = 50_000
_MOST_SAMPLES = 16_384


@dataclass(frozen=True, eq=False)
class _Share(Quadrature):
    """The integral of one result of a program that has several."""

    index: int


class RoughArithmetic(Arithmetic):
    """`Rough` numbers in the context of `plain`, the `Digits` whose methods serve the parts that take plain numbers."""

    def __init__(self, plain: Any) -> None:
        super().__init__()
        self._plain, self.mp, self.prec = plain, plain.mp, plain.mp.prec
        self.functions = RoughFunctions(self.mp).table()
        self._nan, self._zero = Rough(fnan, self.prec, 1), Rough(fzero, self.prec)
        self._integrator = Integrator(self.mp, plain.bits + plain.spare // 2, plain.side < 0)
        self._running_integral = lru_cache(maxsize=32)(self._new_running_integral)
        self._samples = lru_cache(maxsize=2)(self._new_samples)
        self._shares: WeakKeyDictionary[Integrals, list[Quadrature]] = WeakKeyDictionary()

    def given(self, number: Any) -> Rough:
        """A plain number, which is taken to be right to its last bit."""
        return Rough(number._mpf_ if hasattr(number, "_mpf_") else self.mp.mpf(number)._mpf_, self.prec)

    def constant(self, value: Constant) -> Rough:
        number = self.given(self._plain.constant(value))
        if isinstance(value, Fraction):  # A long decimal differs from its neighbours only far down.
            number.depth = min(value.numerator.bit_length(), value.denominator.bit_length())
        return number

    def piecewise(self, node: Branches, *arguments: Rough) -> Any:
        value = self.decided_branch(node, *arguments)
        return self._nan if value is None else value

    def call(self, node: type[Node], *arguments: Rough) -> Rough:
        return self._through(lambda *numbers: node.in_digits(self._plain, *numbers), arguments)

    def series(self, node: Series, *arguments: Rough) -> Rough:
        def total(lower: Any, upper: Any, *parameters: Any) -> Any:
            return sum_in_digits(self._plain, node, lower, upper, parameters, landmarks)

        return self._through(total, arguments)

    def _through(self, function: Callable[..., Any], arguments: tuple[Rough, ...]) -> Rough:
        """A function of plain numbers. It is taken to use up half of the spare bits, as quadrature may."""
        if unknown := self._unknown(arguments):
            return unknown
        value = self.given(function(*map(self._number, arguments)))
        value.lost = (
            max([self._plain.spare // 2, *(z.lost for z in arguments if not z.is_vague)]) if value.raw[1] else 0
        )
        return value

    def _unknown(self, arguments: tuple[Rough, ...]) -> Rough | None:
        """NaN, if an argument is no number or has no digits."""
        if any(z.is_vague and not z.is_zero() for z in arguments):
            return self._nan
        return next((z for z in arguments if z.raw == fnan), None)

    def _number(self, z: Rough) -> Any:
        return self.mp.zero if z.is_zero() else self.mp.make_mpf(z.raw)

    def integrals(self, node: Integrals, lower: Rough, upper: Rough, *parameters: Rough) -> tuple[Any, ...]:
        """Like integrands are sampled at much the same points, and most of the work at each is common to them."""
        if len(node.parts) == 1 or any(z.is_vague or z.raw == fnan for z in parameters):  # It may spoil one part only.
            return super().integrals(node, lower, upper, *parameters)
        if node not in self._shares:
            self._shares[node] = [_Share(node.joint, i) for i in range(len(node.parts))]
        return tuple(self.integral(share, lower, upper, *parameters) for share in self._shares[node])

    def _new_samples(self, program: Program, parameters: tuple[Any, ...]) -> Callable[[Any], tuple[Rough, ...]]:
        run, given = self.bind(program), [self.given(number) for number in parameters]
        kept = _MOST_SAMPLES if program.expressions[1:] else 0
        return lru_cache(maxsize=kept)(lambda raw: run(Rough(raw, self.prec), *given))

    def integral(self, node: Quadrature, *arguments: Rough) -> Rough:
        if not self._plain.can_integrate():
            return Rough(fnan, self.prec)
        if unknown := self._unknown(arguments):
            return unknown
        lower, upper, *parameters = map(self._number, arguments)
        value = self._between(node, lower, upper, tuple(parameters))
        # Close limits cancel as the terms of a difference do.
        span = subtract(arguments[1], arguments[0])
        lost = max([span.lost, *(z.lost for z in arguments if not z.is_vague)])
        if span.is_zero() or not value.raw[1] or lost <= value.lost:
            return value
        return self._nan if span.is_vague else Rough(value.raw, self.prec, lost)

    def _between(self, node: Quadrature, lower: Any, upper: Any, parameters: tuple[Any, ...]) -> Rough:
        mp = self.mp
        if lower >= upper:
            return -self._between(node, upper, lower, parameters) if lower > upper else self._zero
        if lower < 0:
            f = self._integrand(node, parameters)
            left = self._rough(*self._integrator.integrate(lambda z: f(-z), max(-upper, mp.zero), -lower, {}))
            return add(left, self._between(node, mp.zero, max(upper, mp.zero), parameters))
        fixed, moving = (upper, lower) if lower else (lower, upper)
        reach = self._running_integral(node, fixed, parameters)
        if not lower and _FAR_LIMIT < upper < mp.inf and (whole := reach(mp.inf)).raw[1]:
            rest = self._running_integral(node, mp.inf, parameters)(mp.mpf(_FAR_LIMIT))
            if rest.raw == fzero or (rest.raw[1] and rest.size + rest.spread < whole.size - self.prec):
                return whole
        return reach(moving)

    def _integrand(self, node: Quadrature, parameters: tuple[Any, ...]) -> Integrand:
        samples, index = self._samples(node.integrand, parameters), node.index if isinstance(node, _Share) else 0
        prec, number, zero = self.prec, self.mp.make_mpf, self.mp.zero

        def value_and_error(point: Any) -> tuple[Any, Any]:
            z = samples(point._mpf_)[index]
            if not z.raw[1]:
                return number(z.raw), zero
            if not z.is_vague:
                return number(z.raw), number((0, 1, z.size + z.lost - prec, 1))
            if z.lost is not NOISE and z.size - z.spread > 2**32:
                return number(fninf if z.raw[0] else finf), zero
            return zero, number((0, 1, z.size + z.spread, 1))

        return value_and_error

    def _rough(self, value: Any, error: Any) -> Rough:
        number = self.given(value)
        if not error or not self.mp.isfinite(value):
            return self._nan if number.raw == fnan else number
        total = add(number, Rough.noise(self.mp.mag(error), self.prec, 0))
        # Noise that comes of a quadrature is never an exact zero.
        return total if total.lost is NOISE else Rough(number.raw, self.prec, total.lost)

    def _new_running_integral(self, node: Quadrature, fixed: Any, parameters: tuple[Any, ...]) -> Callable[..., Rough]:
        """The integral between `fixed` and any point, continued from the nearest point already reached."""
        integrand, found = self._integrand(node, parameters), landmarks(node.integrand, *map(float, parameters))
        marks = self._marks(found, parameters)
        points, values = [fixed], [self._zero]

        def between(a: Any, b: Any, whole: Rough) -> Rough:
            low, high = sorted((a, b))
            near = marks(low / 2, 2 * high if high < self.mp.inf else self._faded(integrand, found, low))
            return self._rough(*self._integrator.integrate(integrand, low, high, near, self._number(whole)))

        def reach(point: Any) -> Rough:
            i = bisect_left(points, point)
            if i < len(points) and points[i] == point:
                return values[i]
            inner, outer = (i, i - 1) if fixed else (i - 1, i)
            value = None
            if 0 <= outer < len(points) and abs(points[outer] - point) < min(point, abs(points[inner] - point)) / 2:
                value = subtract(values[outer], between(point, points[outer], values[outer]))
                value = value if value.raw[1] and value.lost <= values[outer].lost + 1 else None
            if value is None:
                value = add(values[inner], between(point, points[inner], values[inner]))
            if (value.raw[1] or value.raw == fzero) and len(points) < _MOST_POINTS:
                points.insert(i, point)
                values.insert(i, value)
            return value

        return reach

    def _marks(self, found: Sequence[Landmark], parameters: tuple[Any, ...]) -> Callable[[Any, Any], dict[Any, bool]]:
        """The landmarks in a range, in order, and which are kinks. Those are placed to full precision when needed."""
        mp, doubles = self.mp, [mark.point for mark in found]

        @cache
        def placed(mark: Landmark) -> Any:
            if not mark.kink:
                return mp.mpf(mark.point)
            return zero_near(mp, lambda z: self._level(mark.switch, z, parameters), mark.point)

        def within(low: Any, high: Any) -> dict[Any, bool]:
            some = found[bisect_left(doubles, float(low)) : bisect_right(doubles, float(high))]
            points: list[Any] = []
            kinks: list[bool] = []
            edges = [mark.point for mark in some if mark.feature is Feature.EDGE][:_MANY_MARKS]
            for mark in sorted(some, key=lambda mark: not mark.kink):
                if not mark.kink and any(abs(mark.point - edge) < 1e-3 * edge for edge in edges):
                    continue  # The rule for a singular end crowds its points there anyway.
                i = bisect_left(points, point := placed(mark))
                gap = (256 * mp.eps if mark.kink else 1e-9) * point
                if all(abs(point - other) > gap for other in points[max(i - 1, 0) : i + 1]):
                    points.insert(i, point)
                    kinks.insert(i, mark.kink)
            return dict(zip(points, kinks, strict=True))

        return within

    def _faded(self, integrand: Integrand, found: Sequence[Landmark], low: Any) -> Any:
        """Among steps without end, a point from which the integrand no longer counts."""
        mp, largest, faint = self.mp, 0, 0
        for mark in found if len(found) > _MANY_MARKS else ():
            if mark.point > low:
                mass = abs(integrand(mp.mpf(mark.point) * (1 + 1e-7))[0]) * mark.point
                largest, faint = max(largest, mass), faint + 1 if 0 < mass < largest * mp.eps else 0
                if faint == _FAINT_IN_A_ROW:
                    return mark.point
        return mp.inf

    def _level(self, switch: Any, point: Any, parameters: tuple[Any, ...]) -> Any:
        level = self.bind(switch)(*map(self.given, (point, *parameters)))[0]
        return self.mp.zero if level.lost is NOISE else self.mp.make_mpf(level.raw)
