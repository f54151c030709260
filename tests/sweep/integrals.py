"""Integrals from age zero, by Gauss's rule on the logarithm of age: roughly in doubles, and adaptively in mpmath."""

from functools import cache
from itertools import pairwise

import numpy as np
from numpy.polynomial.legendre import leggauss

from tests.sweep.laws import mp

NODES, WEIGHTS = leggauss(12)


def rough_integral(integrand, ages, first):
    """The integral up to each age, given that up to the first."""
    width = np.diff(np.log(ages))[:, None]
    points = ages[:-1, None] * np.exp(width * (NODES + 1) / 2)
    return np.cumsum(np.r_[float(first), (np.nan_to_num(integrand(points)) * points * width / 2) @ WEIGHTS])


@cache
def _rule(size):
    """Nodes, weights, and the weights that give one of the last Legendre coefficients each."""
    rows = []
    for node in map(mp.mpf, leggauss(size)[0]):
        for _ in range(4):
            older, old, last = 0, 0, mp.one
            for n in range(size):
                older, old, last = old, last, ((2 * n + 1) * node * last - n * old) / (n + 1)
            slope = size * (node * last - old) / (node * node - 1)
            node -= last / slope
        weight = 2 / ((1 - node * node) * slope**2)
        rows.append((node, weight, weight * old, weight * older))
    return list(zip(*rows, strict=True))


class Running:
    """The integral of a positive function up to any age, good to `noise`. No panel straddles one of the `marks`."""

    def __init__(self, integrand, marks, digits, end=mp.inf):
        self.integrand, self.marks, self.end = integrand, sorted(map(mp.ln, marks)), end
        self.noise, self.size = (mp.mpf(10) ** -(digits + 4), 48) if digits else (mp.mpf(1e-15), 20)
        self.known = {}

    def __call__(self, age):
        top = mp.ln(min(age, self.end))
        if top not in self.known:
            low = max((point for point in self.known if point < top), default=None)
            if low is None:
                low = min(top, self.marks[0])
                self.known[low] = self._outward(low, -mp.inf, 0)
            for high in [*(mark for mark in self.marks if low < mark < top), *([top] if low < top else [])]:
                stretch = self._outward if low >= self.marks[-1] else self._between
                self.known[high], low = self.known[low] + stretch(low, high, self.known[low]), high
        return self.known[top]

    def _outward(self, start, stop, rest):
        """In panels that grow until they add nothing."""
        total, width = 0, 0.25 if stop > start else -2
        while start != stop:
            edge = start + width if abs(width) < abs(stop - start) else stop
            part = self._between(min(start, edge), max(start, edge), rest + total)
            total, start, width = total + part, edge, 3 * width
            if part <= self.noise * (rest + total) and self.integrand(mp.exp(edge)) * mp.exp(edge) <= part:
                break
        return total

    def _between(self, low, high, rest):
        panels = [self._panel(low, high, self.size if high - low > 1e-9 else 6)]
        while max(panels)[0] > self.noise * (rest + sum(panel[1] for panel in panels)) / 4:
            panels.sort()
            *_, low, high = panels.pop()
            panels += [self._panel(*ends, self.size) for ends in pairwise([low, (low + high) / 2, high])]
        return sum(panel[1] for panel in panels)

    def _panel(self, low, high, size):
        half = (high - low) / 2
        nodes, weights, *tests = _rule(size)
        values = [self.integrand(age) * age for age in (mp.exp(low + half * (1 + node)) for node in nodes)]
        return half * sum(abs(mp.fdot(test, values)) for test in tests), half * mp.fdot(weights, values), low, high
