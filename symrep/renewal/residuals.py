"""Rigorous enclosures of the renewal function M and density m, for any law whose density f is bounded.

Any guess g at m leaves a residual r = f + f * g - g in the renewal equation, and then m - g = r + r * g + r * (m - g).
The guess is a polynomial on each of many equal cells, so that r is known exactly but for the fit of f. Where f is
singular r is not small, but it is nearly orthogonal to polynomials: r * g is small all the same, wherever g is smooth.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any, NamedTuple

import numpy as np
from sympy import Expr, Pow, S, erfc, uppergamma

from symrep.errors import PrecisionError
from symrep.lifetimes.law import Law, slope
from symrep.numerics.compile.program import Quadrature
from symrep.numerics.evaluate import compiled
from symrep.numerics.rigorous import cellwise
from symrep.numerics.rigorous.arithmetic import Balls
from symrep.numerics.rigorous.cellwise import UNIT_BITS, Cells, Fitter, convolved, masses, peaks
from symrep.numerics.rigorous.intervals import POSITIVE, Interval, arb
from symrep.renewal.counting import solver_for
from symrep.renewal.curves import formula_of
from symrep.symbolic.symbols import x

_COUNTS = (16, 64, 256)
_ROUGH_UP_TO = 96  # An arithmetic of so few bits only rules out distant times.
_ROUGH, _FINE = (12, 30), (32, 140)  # The coefficients of a cell, and the most bits that they are asked for.
_MOST_LIVES = 2**10
_ROUNDING = 1.001  # Bounds are sums and products of positive doubles, whose rounding errors this covers.


class _Gap(NamedTuple):
    """Bounds on a function, cell by cell, as in `cellwise.Part`."""

    peak: Any
    hidden: Any
    plain: Any

    def against(self, cells: Cells) -> Any:
        """A bound on its convolution with these polynomials."""
        sizes = _with_the_cell_before(peaks(cells))
        rough = np.minimum(cellwise.roughness(cells, cells.shape[1] // 2), sizes)
        return _spread(self.hidden, rough) + _spread(self.plain, sizes)

    def feedback(self, known: Any) -> Any:
        """A bound on its convolution with a bounded error e, where |e| is at most `known` plus that convolution."""
        mass = self.hidden + self.plain
        if not mass.sum() < 0.5:
            return np.full(mass.size, math.inf)
        bound = np.full(mass.size, known.max())
        for _ in range(4):
            bound = _spread(mass, _with_the_cell_before(known + bound))
        return bound


def _with_the_cell_before(sizes: Any) -> Any:
    return np.maximum(sizes, np.r_[0, sizes[:-1]])


def _spread(mass: Any, sizes: Any) -> Any:
    return np.convolve(mass, sizes)[: mass.size]


class _Table(NamedTuple):
    """M, and m - f times the `width` of a cell, each with a bound on its error."""

    width: Fraction
    cells: tuple[Cells, Cells]
    errors: tuple[Any, Any]

    def enclose(self, derivative: int, time: Interval) -> tuple[Interval, float]:
        """The values, and the greatest error that they allow for."""
        width, cells = Interval.of(self.width), self.cells[derivative]
        place, found = time / width, []
        first, last = (min(int(end.floor().unique_fmpz()), len(cells) - 1) for end in (place.lower, place.upper))
        for cell in range(first, last + 1):
            low, high = max(place.lower, arb(cell)) - cell, min(place.upper, arb(cell + 1)) - cell
            found.append(cellwise.values(cells[cell], low, high))
        error = float(self.errors[derivative][first : last + 1].max()) * _ROUNDING
        total = reduce(Interval.__or__, found) + Interval(arb(-error), arb(error))
        return (total / width, error * (last + 1)) if derivative else (total, error)


def _guess(density: Cells, tolerance: float) -> Cells:
    """The sum of the density's convolution powers, doubled in length at each step. Nothing rests on it."""
    size, total, power = density.shape[1], density, density
    for _ in range(_MOST_LIVES.bit_length() + 2):
        total = total + (added := convolved(total, power)[:, :size])
        if peaks(added).max() < tolerance or peaks(power := convolved(power, power)[:, :size]).max() < tolerance:
            break
    return total


def _solved(density: Cells, misfit: _Gap, width: Fraction, tolerance: float) -> _Table:
    count, size = density.shape
    guess, slip = _guess(density, tolerance / count), 2 * size * 2.0**-UNIT_BITS
    residual = convolved(density, guess)
    residual[:, :size] += density - guess
    late = residual * (np.arange(2 * size) >= size)
    carried = misfit.against(guess) + slip
    others = peaks(residual) + carried  # All of r but the misfit of f, which a caller need not bear: it knows f.
    r = _Gap(others + misfit.peak, misfit.hidden + masses(late), misfit.plain + masses(residual[:, :size]) + carried)
    known = r.against(guess)
    of_density = others + known + r.feedback(r.peak + known)
    # The same for the integrals of m, g and r. The hidden part of r has none over a whole cell.
    one = np.zeros_like(guess)
    one[:, 0] = 1 << UNIT_BITS
    function = convolved(guess, one)[:, : size + 1]
    known = r.hidden + np.cumsum(r.plain) + slip + r.against(function)
    return _Table(width, (function, guess - density), (known + r.feedback(known), of_density))


def _density_of(law: Law) -> Expr:
    """A hazard times a survival may divide by a tail that it also multiplies by, which wide balls do not cancel."""
    divides = any(isinstance(power.base, erfc | uppergamma) for power in law.pdf.atoms(Pow) if power.exp.is_negative)
    return law.extended(-slope(law.sf), S.Zero) if divides else formula_of(law, "pdf")


class Enclosures:
    """Those of one law with numbers for its parameters, in one arithmetic. Each octave of times has its tables."""

    def __init__(self, law: Law, parameters: Sequence[Interval], balls: Balls) -> None:
        program = compiled((_density_of(law),), (x, *law.symbols))
        self._density, self._balls = balls.integrand(Quadrature(program), parameters), balls
        with np.errstate(all="ignore"):
            self._curves = solver_for((law, tuple(float(each.ball().mid()) for each in parameters))).curves
        self._size, most_bits = _ROUGH if balls.bits <= _ROUGH_UP_TO else _FINE
        self._bits = min(most_bits, balls.bits - 26)
        self._fitter, self._table = lru_cache(maxsize=None)(self._new_fitter), lru_cache(maxsize=None)(self._new_table)
        self._tolerance = lru_cache(maxsize=None)(self._new_tolerance)
        # Cells end at the kinks, if those are in simple ratios; else at the first.
        kinks = [Fraction(f"{kink:.13g}") for kink in self._curves.kinks[:8]] or [Fraction(1)]
        common = Fraction(math.gcd(*(k.numerator for k in kinks)), math.lcm(*(k.denominator for k in kinks)))
        self._step = common if common * _COUNTS[1] >= kinks[0] else kinks[0]

    def at(self, derivative: int, time: Interval) -> Interval:
        """M or m, at every point of a bounded interval of positive times."""
        if not 1 / _MOST_LIVES**4 < float(time.upper) / self._curves.typical < _MOST_LIVES:
            return POSITIVE
        span = self._step * Fraction(2) ** math.ceil(math.log2(float(time.upper) / self._step) + 1e-9)
        for count in _COUNTS:
            value, error = self._table(span, count).enclose(derivative, time)
            if error <= self._tolerance(span):
                break
        self._balls.is_at_its_limit |= error > self._tolerance(span) or self._bits == _FINE[1]
        return (value + self._density.on(time) if derivative else value) & POSITIVE

    def _new_tolerance(self, span: Fraction) -> float:
        with np.errstate(all="ignore"):
            return float(2.0**-self._bits * max(1e-9, self._curves.plain("cdf", np.array([float(span)]))[0]))

    def _new_fitter(self, span: Fraction) -> Fitter:
        return Fitter(self._density, self._size, self._tolerance(span) / 256)

    def _new_table(self, span: Fraction, count: int) -> _Table:
        try:
            parts = self._fitter(span).cells(Fraction(0), span, count)
        except PrecisionError as error:
            raise PrecisionError(f"only a bounded density has a certified renewal function, and {error}") from None
        density, *misfit = cellwise.rounded(parts, span / count)
        return _solved(density, _Gap(*misfit), span / count, self._tolerance(span))
