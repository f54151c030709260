"""Rigorous enclosures of the renewal function M and density m, for any law whose density f is bounded.

Any guess g at m leaves a residual r = f + f * g - g in the renewal equation, and then m - g = r + r * g + r * (m - g).
The guess is a polynomial on each of many equal cells, and so is a fit of f, which misses it by d. So r = p + d + d * g,
where p is known exactly. Where f is singular p and d are not small, but they are orthogonal to polynomials: so p * g,
d * g and d * (g * g) are small all the same, wherever g is smooth.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, partial, reduce
from typing import Any, NamedTuple

import numpy as np
from sympy import Expr, Pow, S, erfc, expand_mul, ordered, uppergamma

from symrep.errors import PrecisionError
from symrep.lifetimes.law import Law, slope
from symrep.numerics.compile.program import Quadrature
from symrep.numerics.compile.switches import switches, zero_of
from symrep.numerics.evaluate import compiled
from symrep.numerics.rigorous import cellwise
from symrep.numerics.rigorous.arithmetic import Balls
from symrep.numerics.rigorous.cellwise import UNIT_BITS, Cells, Fitter, convolved, masses, peaks
from symrep.numerics.rigorous.integrals import BallIntegrand
from symrep.numerics.rigorous.intervals import POSITIVE, WHOLE, Interval, acb, arb
from symrep.renewal.counting import solver_for
from symrep.renewal.curves import formula_of
from symrep.symbolic.symbols import x

_COUNTS = (16, 32, 64, 128, 256)
_ROUGH_UP_TO = 96  # An arithmetic of so few bits only rules out distant times.
_ROUGH, _FINE = (12, 30), (32, 140)  # The coefficients of a cell, and the most bits that they are asked for.
_MOST_LIVES = 2**10
_FEEDBACK_ROUNDS = 32
_ROUNDING = 1.001  # Bounds are sums and products of positive doubles, whose rounding errors this covers.


class _Gap(NamedTuple):
    """Bounds on a function, cell by cell, as in `cellwise.Patch`."""

    hidden: Any
    plain: Any

    def against(self, cells: Cells, size: int) -> Any:
        """A bound on its convolution with these polynomials. Its hidden part is blind to `size` coefficients."""
        sizes = _with_the_cell_before(peaks(cells))
        rough = np.minimum(cellwise.roughness(cells, size), sizes)
        return _spread(self.hidden, rough) + _spread(self.plain, sizes)


def _with_feedback(mass: Any, known: Any) -> Any:
    """A bound on r * e, where |r| has this `mass` in each cell, and e is bounded, and at most `known` + |r * e|."""
    if not mass.sum() < 0.5:
        return np.full(mass.size, math.inf)
    bound = np.full(mass.size, known.max())
    for _ in range(_FEEDBACK_ROUNDS):
        bound = _spread(mass, _with_the_cell_before(known + bound))
    return bound


def _with_the_cell_before(sizes: Any) -> Any:
    return np.maximum(sizes, np.r_[0, sizes[:-1]])


def _spread(mass: Any, sizes: Any) -> Any:
    return np.convolve(mass, sizes)[: mass.size]


class _Table(NamedTuple):
    """M - F, and m - f times the `width` of a cell, each with a bound on its error."""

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

    def slope(self, time: Interval) -> Interval:
        """That of the polynomial for m - f, not of m - f itself; unbounded unless one polynomial holds throughout."""
        width = Interval.of(self.width)
        place = time / width
        if not place.upper < (cell := int(place.lower.floor().unique_fmpz())) + 1:
            return WHOLE
        return (
            cellwise.values(self.cells[1][cell], place.lower - cell, place.upper - cell, of_slope=True) / width / width
        )


def _guess(density: Cells, tolerance: float) -> tuple[Cells, Cells]:
    """g and p, by Newton's method, which doubles the number of lives at each step. Nothing rests on its success."""
    size, guess = density.shape[1], density
    for steps_left in range(_MOST_LIVES.bit_length() + 6, -1, -1):
        residual = convolved(density, guess)
        residual[:, :size] += density - guess
        if peaks(visible := residual[:, :size]).max() < tolerance or not steps_left:
            break
        guess = guess + visible + convolved(visible, guess)[:, :size]
    return guess, residual


def _solved(density: Cells, misfits: tuple[Any, ...], width: Fraction, tolerance: float) -> _Table:
    """`misfits` are the `peak`, `hidden` and `plain` of d."""
    (count, size), misfit = density.shape, _Gap(*misfits[1:])
    guess, residual = _guess(density, tolerance / count)
    slip = 8 * size * count * 2.0**-UNIT_BITS  # More than the rounding of any convolution or integral here.
    late = residual * (np.arange(2 * size) >= size)
    exact = _Gap(masses(late), masses(residual[:, :size]) + slip)
    mass = sum(misfit) + sum(exact) + misfit.against(guess, size)
    carrier = convolved(guess, guess)
    carrier[:, :size] += 2 * guess
    slip += slip * np.sum([misfit, exact])
    # m - g is d + p + p * g + d * (2 g + g * g) + r * (m - g). A caller need not bear the first: it knows f.
    known = peaks(residual) + exact.against(guess, size) + misfit.against(carrier, size) + slip
    of_density = known + _with_feedback(mass, misfits[0] + known)
    # The same for the integral of each term. A hidden part has none over a whole cell.
    known = exact.hidden + np.cumsum(exact.plain) + slip
    known += exact.against(cellwise.integrated(guess), size) + misfit.against(cellwise.integrated(carrier), size)
    of_function = known + _with_feedback(mass, misfit.hidden + np.cumsum(misfit.plain) + known)
    return _Table(width, (cellwise.integrated(guess - density), guess - density), (of_function, of_density))


def _density_of(law: Law) -> Expr:
    """A hazard times a survival may divide by a tail that it also multiplies by, which wide balls do not cancel."""
    divides = any(isinstance(power.base, erfc | uppergamma) for power in law.pdf.atoms(Pow) if power.exp.is_negative)
    return law.extended(-slope(law.sf), S.Zero) if divides else formula_of(law, "pdf")


@lru_cache(maxsize=16)
def _about_corners(formula: Expr) -> list[tuple[Expr, list[Expr]]]:
    """Zero and each kink that has a formula, with the density on either side in terms of the distance x from it."""
    kinks = {zero_of(switch.expression, x) for switch in switches(formula, x) if switch.feature and not switch.repeats}

    def at(age: Expr) -> Expr:
        return formula.xreplace({x: age}).replace(lambda part: part.is_Add and part.is_polynomial(x), expand_mul)

    return [(S.Zero, [formula]), *((kink, [at(kink - x), at(kink + x)]) for kink in ordered(kinks - {None, S.Zero}))]


def _heights(density: BallIntegrand, corners: list[tuple[Interval, list[BallIntegrand]]], ages: Interval) -> Interval:
    """At a corner the formula may be zero times infinity. It is then bounded in powers of the distance from there."""
    heights = density.on(ages)
    for corner, sides in () if heights.is_bounded() else corners:
        if (distances := abs(ages - corner)).lower <= ages.width():
            with suppress(PrecisionError):
                heights &= reduce(Interval.__or__, (side.tail(distances.upper, False).range() for side in sides))
    return heights


def _steps(kinks: Any, corners: list[Any]) -> list[Fraction]:
    """Times at which cells should end: one that divides every kink, if they are in simple ratios; else each kink."""

    def exactly(kink: float) -> Fraction:
        middles = (corner.mid().fmpq() for corner in corners if abs(corner / kink - 1) < 1e-13)
        return next((Fraction(int(middle.p), int(middle.q)) for middle in middles), Fraction(f"{kink:.13g}"))

    if not kinks.size:
        return [Fraction(1)]
    parts = math.lcm(*(Fraction(kink / kinks[0]).limit_denominator(10**6).denominator for kink in kinks[:8]))
    return [exactly(kinks[0]) / parts] if 4 * parts <= _COUNTS[-1] else list(map(exactly, kinks))


class Enclosures:
    """Those of one law with numbers for its parameters, in one arithmetic. Each octave of times has its tables."""

    def __init__(self, law: Law, parameters: Sequence[Interval], balls: Balls) -> None:
        def integrand(formula: Expr) -> BallIntegrand:
            return balls.integrand(Quadrature(compiled((formula,), (x, *law.symbols))), parameters)

        corners = [
            (balls.bind(compiled((corner,), law.symbols))(*parameters)[0], list(map(integrand, sides)))
            for corner, sides in _about_corners(_density_of(law))
        ]
        self._density, self._balls = integrand(_density_of(law)), balls
        self._cdf, self._slope = integrand(formula_of(law, "cdf")), integrand(slope(_density_of(law)))
        self._heights = partial(_heights, self._density, corners)
        with np.errstate(all="ignore"):
            self._curves = solver_for((law, tuple(float(each.ball().mid()) for each in parameters))).curves
        self._size, most_bits = _ROUGH if balls.bits <= _ROUGH_UP_TO else _FINE
        self._bits = min(most_bits, balls.bits - 26)
        self._fitter, self._table = lru_cache(maxsize=None)(self._new_fitter), lru_cache(maxsize=None)(self._new_table)
        self._tolerance = lru_cache(maxsize=None)(self._new_tolerance)
        self._steps = _steps(self._curves.kinks, [corner.ball() for corner, _ in corners])

    def at(self, derivative: int, time: Interval) -> Interval:
        """M or m, at every point of a bounded interval of positive times."""
        if not 1 / _MOST_LIVES**4 < float(time.upper) / self._curves.typical < _MOST_LIVES:
            return POSITIVE
        step = min(self._steps, key=lambda step: abs(step - float(time.upper)))
        span = step * Fraction(2) ** math.ceil(math.log2(float(time.upper) / step) + 1e-9)
        for count in _COUNTS:
            value, error = self._table(span, count).enclose(derivative, time)
            if error <= self._tolerance(span):
                break
        self._balls.is_at_its_limit |= error > self._tolerance(span) or self._bits == _FINE[1]
        if not derivative:
            return (value + self._cdf.on(time)) & POSITIVE
        value += self._heights(time)
        if time.lower < time.upper and self._density.analytic(acb(time.ball())).is_finite():
            # Where m is nearly level, the slopes of its two parts cancel, as their ranges cannot.
            table, middle = self._table(span, count), Interval.of(time.ball().mid())
            change = (self._slope.on(time) + table.slope(time)) * (time - middle)
            value &= table.enclose(1, middle)[0] + self._heights(middle) + change
        return value & POSITIVE

    def _new_tolerance(self, span: Fraction) -> float:
        with np.errstate(all="ignore"):
            return float(2.0**-self._bits * max(1e-9, self._curves.plain("cdf", np.array([float(span)]))[0]))

    def _new_fitter(self, span: Fraction) -> Fitter:
        return Fitter(self._density.analytic, self._heights, self._size, self._tolerance(span) / 4096)

    def _new_table(self, span: Fraction, count: int) -> _Table:
        try:
            parts = self._fitter(span).cells(Fraction(0), span, count)
        except PrecisionError as error:
            raise PrecisionError(f"only a bounded density has a certified renewal function, and {error}") from None
        density, *misfit = cellwise.rounded(parts, span / count)
        return _solved(density, tuple(misfit), span / count, self._tolerance(span))
