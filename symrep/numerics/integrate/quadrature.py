"""The one quadrature in many digits: adaptive, for integrands that are smooth between known points.

An integrand gives a value and its absolute error, and so does its integral. No rule is refined below the integrand's
own error, and a tail that sinks into rounding noise is cut there and counted as error.

A rule's error is foreseen from how fast the rules before it converged. That is a guess, so successive precisions use
different nodes: what they agree on has then been found by two rules that share nothing.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from symrep import progress

Integrand = Callable[[Any], tuple[Any, Any]]

_LOBATTO_DEGREES = (3, 7, 15, 27, 47, 79, 127)
_MOST_LOBATTO_BITS = 500  # Beyond this, halving for the Lobatto rules takes more points than tanh-sinh.
_FARTHEST = 2**40  # The distance in log x at which a tail that has not died out is given up.
_MOST_STEPS = 600
_HOPELESS_BITS = 12  # A rule of 15 points that gives fewer is not worth refining.
_TRUST = 0.75  # The share of a foreseen gain in bits that is counted on.


class _Estimate(NamedTuple):
    """A rule's value, its integral of |f|, and the error that no finer rule would remove.

    `order` is in proportion to the points of a rule of its `kind`. `middle` is where to divide the stretch.
    """

    value: Any
    size: Any
    floor: Any
    kind: str = ""
    order: int = 0
    middle: Any = None


class _Stretch(NamedTuple):
    """`tail` is -1 or 1 if it was cut off on its way to zero or to infinity. `halvings` counts its ancestors."""

    low: Any
    high: Any
    tail: int
    halvings: int = 0


class _Piece:
    """A stretch with its best estimate, and the `gap` that is left between that and the truth."""

    def __init__(self, stretch: _Stretch, estimates: Iterator[_Estimate]) -> None:
        self.stretch, self._estimates, self._seen = stretch, estimates, [next(estimates)]
        self.gap: Any = self.best.size
        self.refine()

    @property
    def best(self) -> _Estimate:
        return self._seen[-1]

    def refine(self) -> bool:
        """Move on to the next rule, if there is one."""
        if (better := next(self._estimates, None)) is None:
            return False
        gap = abs(better.value - self.best.value)
        self._seen.append(better)
        self.gap = 0 if gap <= 4 * better.floor else gap * self._foreseen_fall(gap)
        return True

    def _foreseen_fall(self, gap: Any) -> Any:
        """`gap` is the error of the last rule but one. The last has fallen below that at the same rate."""
        if len(self._seen) < 3:
            return 1
        first, second, last = self._seen[-3:]
        gap_before = abs(last.value - first.value)
        if not (first.order and first.kind == last.kind and 16 * gap < gap_before < last.size / 16):
            return 1
        fall = (gap / gap_before) ** ((last.order - second.order) / (second.order - first.order))
        return max(fall, gap / last.size) ** _TRUST


class Integrator:
    """Integrates to a relative error of 2**-bits, in the precision of an mpmath context.

    `is_shifted` chooses between two sets of nodes.
    """

    def __init__(self, context: Any, bits: int, is_shifted: bool) -> None:
        self._degrees = [degree + 2 * is_shifted for degree in _LOBATTO_DEGREES]
        self._step = context.mpf(0.875 if is_shifted else 1)
        self.mp, self._bits, self._tolerance = context, bits, context.ldexp(1, -bits)
        self._nearest = context.eps**4  # How near to an end of (0, 1) the tanh-sinh nodes go.
        self._deepest = max(6, bits.bit_length())
        self._lobatto_rule = lru_cache(maxsize=None)(self._new_lobatto_rule)
        self._tanh_sinh_level = lru_cache(maxsize=None)(self._new_tanh_sinh_level)

    def integrate(
        self, f: Integrand, low: Any, high: Any, marks: Mapping[Any, bool], scale: Any = 0
    ) -> tuple[Any, Any]:
        """The integral over 0 <= low < high <= inf, as a part of something of size `scale`; NaN if it fails.

        `marks` are the points to split at, in order, each with whether the integrand may be singular there.
        """
        mp, dropped = self.mp, 0
        points = [low, *(mark for mark in marks if low < mark < high), high]
        if len(points) == 2 and not low and mp.isinf(high):
            points.insert(1, mp.one)
        for end, neighbour, direction in ((0, 1, -1), (-1, -2, 1)):
            if not points[end] or mp.isinf(points[end]):
                points[end], rest = self._cut(f, points[neighbour], direction)
                if not mp.isfinite(rest):
                    return rest, mp.zero
                dropped += rest
        kinks = [mark for mark, is_kink in marks.items() if is_kink]
        tails = [-1 if a == points[0] != low else int(b == points[-1] != high) for a, b in pairwise(points)]
        pieces = [self._piece(f, _Stretch(*stretch), kinks) for stretch in zip(points, points[1:], tails, strict=False)]
        for _ in range(_MOST_STEPS):
            size = abs(scale) + mp.fsum(piece.best.size for piece in pieces)
            gap = mp.fsum(piece.gap for piece in pieces)
            floor = dropped + mp.fsum(piece.best.floor for piece in pieces)
            if not mp.isfinite(size) or gap <= self._tolerance * size + floor:
                return mp.fsum(piece.best.value for piece in pieces), gap + floor
            worst = max(pieces, key=lambda piece: piece.gap)
            if not worst.refine():
                pieces.remove(worst)
                a, b, tail, halvings = worst.stretch
                middle = worst.best.middle or self._middle(a, b)
                halves = (
                    _Stretch(a, middle, min(tail, 0), halvings + 1),
                    _Stretch(middle, b, max(tail, 0), halvings + 1),
                )
                pieces += [self._piece(f, half, kinks) for half in halves]
        return mp.nan, mp.zero

    def _middle(self, a: Any, b: Any) -> Any:
        """A round number near the geometric mean, so that like integrands come to share their samples."""
        mp = self.mp
        mean = mp.sqrt(a * b)
        unit = mp.ldexp(1, max(mp.mag(mean - a), mp.mag(a) - mp.prec) - 2)
        return mp.nint(mean / unit) * unit

    def _cut(self, f: Integrand, start: Any, direction: int) -> tuple[Any, Any]:
        """A point beyond which the tail does not count or cannot be seen, and the size of what is left out.

        That size is infinite, with the integral's sign, if the tail never falls; it is NaN if nothing can be said.
        """
        mp = self.mp

        def mass(distance: Any) -> tuple[Any, bool]:
            """The tail beyond this distance in log x, roughly; and whether it is lost in rounding."""
            point = start * mp.exp(direction * distance)
            value, error = f(point)
            is_lost = not abs(value) > 16 * error
            return (abs(value) + error if is_lost else value) * point * distance, is_lost

        distance, largest = mp.one, abs(mass(mp.ldexp(1, -mp.prec // 2))[0])
        while largest and abs(mass(distance / 8)[0]) <= self._tolerance**2 * largest and distance > mp.eps:
            distance /= 8  # A light tail is over long before one e-fold.
        previous = mp.inf
        while distance <= _FARTHEST:
            here, is_lost = mass(distance)
            if mp.isinf(here):
                return None, here
            largest = max(largest, abs(here))
            small = self._tolerance * largest / 16
            if is_lost or abs(here) <= min(small, previous):
                break
            growing = abs(here) > previous * 0.99
            previous, distance = abs(here), 2 * distance
        else:
            return None, here * mp.inf if growing else mp.nan
        for share in (4, 8, 16, 32):  # Step back towards the last place that counted.
            nearer, is_lost = mass(distance - distance / share)
            if is_lost or abs(nearer) <= small:
                distance, here = distance - distance / share, nearer
        return start * mp.exp(direction * distance), abs(here)

    def _sum(self, f: Integrand, rule: Sequence[tuple[Any, Any]]) -> tuple[_Estimate, list[Any]]:
        """The estimate from these points and weights, and its terms."""
        mp, found = self.mp, [(weight, *f(point)) for point, weight in rule]
        progress.count("samples", len(rule))
        terms = [weight * value for weight, value, _ in found]
        floor = mp.fdot((weight, error) for weight, _, error in found if error)
        return _Estimate(mp.fsum(terms), mp.fsum(terms, absolute=True), floor), terms

    def _piece(self, f: Integrand, stretch: _Stretch, kinks: Sequence[Any]) -> _Piece:
        """A stretch with the rules that suit it."""
        a, b, tail, halvings = stretch
        if tail and self.mp.ldexp(a, 24) < b < a / self._nearest:
            return _Piece(stretch, self._tanh_sinh(f, a, b, tail))
        reach = (b - a) / 256
        is_singular = bisect_left(kinks, a - reach * a / b) < bisect_right(kinks, b + reach)
        # Halving that has not helped points to a singularity that no mark shows.
        may_be_singular = is_singular or halvings > 8 or self._bits > _MOST_LOBATTO_BITS
        return _Piece(stretch, self._lobatto(f, a, b, may_be_singular))

    def _lobatto(self, f: Integrand, a: Any, b: Any, may_be_singular: bool) -> Iterator[_Estimate]:
        """Lobatto rules need the fewest points. Where they gain slowly, tanh-sinh takes over or the piece is halved."""
        mp = self.mp
        # The ends are sampled, just inside, so that a steep drop beside one cannot hide from every rule alike.
        nudge = min(2**12 * mp.eps, (b - a) / b / 64)
        ends = [(a + a * nudge, a), (b - b * nudge, b)]
        at_ends = {point: f(point) for point, _ in ends}
        is_wide, last, known = b > 2 * a, None, (0, 0)
        width = mp.ln(b / a) if is_wide else b - a
        for before, degree in pairwise((1, *self._degrees)):
            if is_wide:
                rule = [(z := a * mp.exp(node * width), z * weight) for node, weight in self._lobatto_rule(degree)]
            else:
                rule = [(a + node * width, weight) for node, weight in self._lobatto_rule(degree)]
            inner, terms = self._sum(f, rule)
            end_rule = [(point, (end if is_wide else mp.one) / (degree * (degree + 1))) for point, end in ends]
            outer, (first, final) = self._sum(at_ends.__getitem__, end_rule)
            estimate = _Estimate(*((p + q) * width for p, q in zip(inner[:3], outer[:3], strict=True)))
            yield estimate._replace(kind="Lobatto", order=degree)
            halves = [first, *terms[: degree // 2]], [*terms[degree // 2 :], final]
            lighter, heavier = sorted(mp.fsum(half, absolute=True) for half in halves)
            if degree >= 7 and lighter < self._tolerance * heavier:
                return  # One half is empty, so halving gains more than any finer rule.
            if last is not None and estimate.value != last:
                bits = mp.mag(estimate.size) - mp.mag(estimate.value - last)  # Of the rule before.
                rate = (bits - known[1]) / (before - known[0])
                is_slow = bits + rate * (self._degrees[-1] - before) < self._bits
                if is_slow and degree >= (27 if may_be_singular or bits < _HOPELESS_BITS else 43):
                    break
                known = before, bits
            last = estimate.value
        if may_be_singular:
            yield from self._tanh_sinh(f, a, b, 0)

    def _tanh_sinh(self, f: Integrand, a: Any, b: Any, tail: int) -> Iterator[_Estimate]:
        """The rule in log x; for a tail, in x or 1/x, where a power of x dies out with the fewest points."""
        mp = self.mp
        width = mp.log1p((b - a) / a)
        total = size = floor = mp.zero
        least = 2**16 * mp.eps
        for level in range(2, self._deepest + 1):
            nodes = self._tanh_sinh_level(level)
            if tail:
                shares = [(n, w) for n, w in reversed(nodes) if n * b > a]
                shares += [(1 - n, w) for n, w in nodes if n > least]
                rule = [(b * n, b * w) if tail < 0 else (a / n, a * w / (n * n)) for n, w in shares]
            else:
                factors = [(mp.exp(n * width), w * width) for n, w in nodes if n * width > least]
                rule = [(z := a * e, z * w) for e, w in reversed(factors)] + [(z := b / e, z * w) for e, w in factors]
            if not rule:
                value, error = f((a + b) / 2)
                yield _Estimate((b - a) * value, mp.zero, (b - a) * (abs(value) + error))
                continue
            added, terms = self._sum(f, rule)
            total, size, floor = total / 2 + added.value, size / 2 + added.size, floor / 2 + added.floor
            outermost = (rule[0], terms[0]), (rule[-1], terms[-1])
            beyond = mp.fsum(self._beyond(point, term / weight, a, b, tail) for (point, weight), term in outermost)
            if tail and mp.fsum(terms[-sum(n > least for n, _ in nodes) :], absolute=True) < self._tolerance * size:
                # All of the mass lies far along the tail: divide it there.
                heaviest = max(range(len(terms)), key=lambda i: abs(terms[i]))
                yield _Estimate(total, size, floor, middle=rule[heaviest][0])
                return
            yield _Estimate(total, size, floor + beyond, "tanh-sinh", 2**level)

    def _beyond(self, point: Any, value: Any, a: Any, b: Any, tail: int) -> Any:
        """The part that is too near to an end to be sampled, judged by the value at the outermost `point`."""
        end = a if point * point < a * b else b
        if tail and (end == a) == (tail < 0):
            return self.mp.zero
        reach = 2**16 * self.mp.eps * end
        return 4 * abs(value) * self.mp.sqrt(reach * abs(point - end))

    def _new_tanh_sinh_level(self, level: int) -> list[tuple[Any, Any]]:
        """The nodes that a level adds, as distances from either end of (0, 1), with their weights."""
        mp, step, rule = self.mp, self.mp.ldexp(self._step, -level), []
        k = 0 if level == 2 else 1
        while (node := 1 / (1 + mp.exp(mp.pi * (sinh := mp.sinh(k * step))))) > self._nearest:
            rule.append((node, step * mp.pi * mp.sqrt(1 + sinh * sinh) * node * (1 - node) / (1 if k else 2)))
            k += 1 if level == 2 else 2
        return rule

    def _new_lobatto_rule(self, degree: int) -> list[tuple[Any, Any]]:
        """The inner Gauss-Lobatto nodes and weights on (0, 1) for an odd degree, by Newton's method."""
        mp, half = self.mp, []
        bits = mp.prec + 16  # In fixed point, which is ten times as quick as mpmath's numbers.
        for i in range(1, degree // 2 + 1):
            angle = math.pi * (i + 0.25) / (degree + 0.5)
            angle -= 0.375 / math.tan(angle) / (degree + 0.5) ** 2  # Good to 12 bits or more.
            node = int(mp.ldexp(-math.cos(angle), bits))
            for _ in range((bits // 12).bit_length() + 1):
                before, value = 1 << bits, node
                for k in range(2, degree + 1):
                    before, value = value, (((2 * k - 1) * node * value >> bits) - (k - 1) * before) // k
                node -= (node * value - (before << bits)) // ((degree + 1) * value)
            weight = 1 / (degree * (degree + 1) * mp.ldexp(value, -bits) ** 2)
            half.append((mp.ldexp((1 << bits) + node, -bits - 1), weight))
        return half + [(1 - node, weight) for node, weight in reversed(half)]
