"""Adaptive quadrature at any precision, for integrands that are smooth between known points."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

_LOBATTO_DEGREES = (3, 7, 15, 31)
_FARTHEST = 2**40  # The distance in log x at which a tail that has not died out is given up.
_MOST_STEPS = 600


class Integrator:
    """Integrates to a relative error of 2**-bits, in the precision of an mpmath context."""

    def __init__(self, context: Any, bits: int) -> None:
        self.mp, self._tolerance = context, context.ldexp(1, -bits)
        self._deepest = max(6, bits.bit_length())
        self._lobatto: dict[int, list[tuple[Any, Any]]] = {}
        self._tanh_sinh: dict[int, list[tuple[Any, Any]]] = {}

    def integrate(self, f: Callable[[Any], Any], low: Any, high: Any, marks: Sequence[Any], scale: Any = 0) -> Any:
        """The integral over 0 <= low < high <= inf, as a part of something of size `scale`; NaN if it fails."""
        mp = self.mp
        points = [low, *(mark for mark in marks if low < mark < high), high]
        if len(points) == 2 and not low and mp.isinf(high):
            points.insert(1, mp.one)
        for end, neighbour, direction in ((0, 1, -1), (-1, -2, 1)):
            if not points[end] or mp.isinf(points[end]):
                cut, diverges_to = self._cut(f, points[neighbour], direction)
                if cut is None:
                    return diverges_to
                points[end] = cut
        pieces = [self._started(f, a, b) for a, b in pairwise(points)]
        for _ in range(_MOST_STEPS):
            size = abs(scale) + mp.fsum(piece[3] for piece in pieces)
            if not mp.isfinite(size):
                return mp.fsum(piece[1] for piece in pieces)
            if mp.fsum(piece[0] for piece in pieces) <= self._tolerance * size:
                return mp.fsum(piece[1] for piece in pieces)
            worst = pieces.pop(max(range(len(pieces)), key=lambda i: pieces[i][0]))
            _, value, estimates, _, a, b = worst
            if (better := next(estimates, None)) is not None:
                pieces.append(self._piece(value, better, estimates, a, b))
            else:
                middle = mp.sqrt(a * b)
                pieces += [self._started(f, a, middle), self._started(f, middle, b)]
        return mp.nan

    def _cut(self, f: Callable[[Any], Any], start: Any, direction: int) -> tuple[Any, Any]:
        """A point beyond which the tail does not count; failing that, None and the integral: infinity or NaN."""
        mp = self.mp

        def mass(distance: Any) -> Any:
            point = start * mp.exp(direction * distance)
            return f(point) * point * distance

        distance, largest = mp.one, abs(mass(mp.ldexp(1, -mp.prec // 2)))
        while largest and abs(mass(distance / 8)) <= self._tolerance**2 * largest and distance > mp.eps:
            distance /= 8  # A light tail is over long before one e-fold.
        previous = mp.inf
        while distance <= _FARTHEST:
            here = mass(distance)
            if not mp.isfinite(here):
                return None, here
            largest = max(largest, abs(here))
            if abs(here) <= self._tolerance * largest / 16 and abs(here) <= previous:
                return start * mp.exp(direction * distance), None
            growing = abs(here) > previous * 0.99
            previous, distance = abs(here), 2 * distance
        return None, here * mp.inf if growing else mp.nan

    def _started(self, f: Callable[[Any], Any], a: Any, b: Any) -> tuple[Any, ...]:
        estimates = self._estimates(f, a, b)
        return self._piece(next(estimates)[0], next(estimates), estimates, a, b)

    def _piece(self, before: Any, estimate: tuple[Any, ...], estimates: Any, a: Any, b: Any) -> tuple[Any, ...]:
        value, size, floor = estimate
        gap = abs(value - before)
        return (0 if gap <= floor else gap), value, estimates, size, a, b

    def _estimates(self, f: Callable[[Any], Any], a: Any, b: Any) -> Iterator[tuple[Any, Any, Any]]:
        """Ever better estimates: the value, the integral of |f|, and the error that rounding the nodes leaves."""
        mp = self.mp
        if b < 1.5 * a:
            # The ends are sampled, just inside, so that a steep drop beside one cannot hide from every rule alike.
            nudge = min(2**12 * mp.eps * b, (b - a) / 64)
            ends = f(a + nudge), f(b - nudge)
            for degree in _LOBATTO_DEGREES:
                terms = [weight * f(a + (b - a) * node) for node, weight in self._lobatto_rule(degree)]
                terms += [end / (degree * (degree + 1)) for end in ends]
                yield (b - a) * mp.fsum(terms), (b - a) * mp.fsum(terms, absolute=True), 0
        width = mp.log1p((b - a) / a)
        total = size = mp.zero
        for level in range(2, self._deepest + 1):
            nodes = [(n * width, w) for n, w in self._tanh_sinh_level(level) if n * width > 2**16 * mp.eps]
            if not nodes:
                yield (b - a) * f((a + b) / 2), mp.zero, mp.inf
                continue
            factors = [(mp.exp(distance), weight) for distance, weight in nodes]
            points = [(a * e, w) for e, w in reversed(factors)] + [(b / e, w) for e, w in factors]
            terms = [weight * point * f(point) for point, weight in points]
            total, size = total / 2 + mp.fsum(terms), size / 2 + mp.fsum(terms, absolute=True)
            yield total * width, size * width, 2**level * (abs(terms[0]) + abs(terms[-1])) * width

    def _tanh_sinh_level(self, level: int) -> list[tuple[Any, Any]]:
        """The nodes that a level adds, as distances from either end of (0, 1), with their weights."""
        if level not in self._tanh_sinh:
            mp, step, rule = self.mp, self.mp.ldexp(1, -level), []
            k = 0 if level == 2 else 1
            while (node := 1 / (1 + mp.exp(mp.pi * mp.sinh(k * step)))) > mp.eps / _FARTHEST:
                rule.append((node, step * mp.pi * mp.cosh(k * step) * node * (1 - node) / (1 if k else 2)))
                k += 1 if level == 2 else 2
            self._tanh_sinh[level] = rule
        return self._tanh_sinh[level]

    def _lobatto_rule(self, degree: int) -> list[tuple[Any, Any]]:
        """The inner Gauss-Lobatto nodes and weights on (0, 1) for an odd degree, polished from NumPy's."""
        if degree not in self._lobatto:
            mp, half = self.mp, []
            for start in np.polynomial.Legendre.basis(degree).deriv().roots().real[: degree // 2]:
                node = mp.mpf(float(start))
                for _ in range((mp.prec // 40).bit_length() + 1):
                    before, value = mp.one, node
                    for k in range(2, degree + 1):
                        before, value = value, ((2 * k - 1) * node * value - (k - 1) * before) / k
                    node -= (node * value - before) / ((degree + 1) * value)
                half.append(((1 + node) / 2, 1 / (degree * (degree + 1) * value * value)))
            self._lobatto[degree] = half + [(1 - node, weight) for node, weight in reversed(half)]
        return self._lobatto[degree]
