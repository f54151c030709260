"""Functions that are a polynomial on each of the unit cells 0, 1, 2, ...: their exact algebra, and rigorous fits.

A polynomial is a row of coefficients of the Legendre polynomials on (0, 1), none of which exceeds one in size. So the
sum of the coefficients' sizes bounds it, and dropping the later ones is the orthogonal projection.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cache, lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from symrep import progress
from symrep.errors import PrecisionError
from symrep.numerics.rigorous.intervals import NOUGHT, Interval, acb, arb, flint

UNIT_BITS = 200
"""`Cells` hold whole multiples of 2**-UNIT_BITS."""

Cells = Any
"""A NumPy array of Python integers, with a row for each cell."""

_ELLIPSES = (64, 16, 6, 3.5)  # The sum of the half-axes, for foci at -1 and 1.
_MOST_HALVINGS, _MOST_PANELS = 220, 4000
_BITS_OF_TABLES = 512


@contextmanager
def _precision(bits: int) -> Iterator[None]:
    before, flint.ctx.prec = flint.ctx.prec, max(bits, flint.ctx.prec)
    try:
        yield
    finally:
        flint.ctx.prec = before


def _in_powers(k: int, j: int) -> int:
    """The coefficient of t**j in the k-th Legendre polynomial."""
    return int((-1) ** (k + j)) * math.comb(k, j) * math.comb(k + j, j)


def _in_legendre(j: int, k: int) -> Any:
    """The coefficient of the k-th Legendre polynomial in t**j."""
    return flint.fmpq((2 * k + 1) * math.comb(j, k), (j + k + 1) * math.comb(j + k, k))


def _matrix(rows: int, columns: int, entry: Any) -> Any:
    return flint.fmpq_mat(rows, columns, [entry(i, j) for i, j in product(range(rows), range(columns))])


@cache
def _halving(size: int) -> tuple[list[Any], list[Any]]:
    """The matrices from a polynomial down to each half of its cell, and up from each half by projection."""
    powers, legendre = _matrix(size, size, _in_powers), _matrix(size, size, _in_legendre)
    left = _matrix(size, size, lambda n, j: flint.fmpq(int(n == j), 2**n))
    right = _matrix(size, size, lambda n, j: flint.fmpq(math.comb(n, j), 2**n))
    down = [powers * half * legendre for half in (left, right)]
    return down, [_matrix(size, size, lambda j, k, half=half: half[k, j] * (2 * k + 1) / (4 * j + 2)) for half in down]


def _whole(matrix: Any) -> Cells:
    return np.array([int(entry) for entry in matrix.entries()], object).reshape(matrix.nrows(), matrix.ncols())


def _times(cells: Cells, matrix: Any) -> Cells:
    """The product with a matrix of fractions, rounded down."""
    numerators, denominator = matrix.numer_denom()
    return _whole(flint.fmpz_mat(cells.tolist()) * numerators) // int(denominator)


@cache
def _convolving(size: int) -> tuple[Any, Any]:
    """To and from the terms t**j / j!, whose convolution adds the exponents and one."""
    into = _matrix(size, 2 * size, lambda k, j: _in_powers(k, j) * math.factorial(j))
    back = _matrix(2 * size, 2 * size, lambda n, k: _in_legendre(n + 1, k) / math.factorial(n + 1))
    return into.numer_denom()[0], back.numer_denom()


def convolved(first: Cells, second: Cells) -> Cells:
    """The convolution, which has twice the coefficients. Each is off by less than a unit."""
    count, size = first.shape
    into, (back, denominator) = _convolving(size)
    signs = np.array([1, -1] * size, object)

    def in_the_first_cell(*factors: Cells) -> Cells:
        a, b = (flint.fmpz_poly((flint.fmpz_mat(factor.tolist()) * into).entries()) for factor in factors)
        terms = ((a * b).coeffs() + [0] * (2 * count * size))[: 2 * count * size]
        return _whole(flint.fmpz_mat(count, 2 * size, terms) * back)

    total = in_the_first_cell(first, second)
    # Two cells also reach into the next one; in a mirror, that is the same sum again.
    total[1:] += (in_the_first_cell(first * signs[:size], second * signs[:size]) * signs)[:-1]
    progress.count("convolutions")
    return total // (int(denominator) << UNIT_BITS)


def integrated(cells: Cells) -> Cells:
    """The integral from the start of the first cell, which has one more coefficient. Each is off by under two units."""
    shares = cells // (4 * np.arange(cells.shape[1], dtype=object) + 2)
    total = np.hstack([shares[:, :1], shares])
    total[:, :-2] -= shares[:, 1:]
    total[1:, 0] += np.cumsum(cells[:-1, 0])
    return total


def peaks(cells: Cells) -> Any:
    """For each cell, a bound on the size of the polynomial."""
    return abs(cells).sum(axis=1).astype(float) * 2.0**-UNIT_BITS


def masses(cells: Cells) -> Any:
    """For each cell, a bound on the integral of that size: the root of the mean square."""
    squares = cells.astype(float) ** 2 / (2 * np.arange(cells.shape[1]) + 1)
    return np.sqrt(squares.sum(axis=1)) * 2.0**-UNIT_BITS


def roughness(cells: Cells, size: int) -> Any:
    """How far the function is, on each cell and the one before, from one polynomial with `size` coefficients."""
    pair = np.vstack([0 * cells[:1], cells[:-1]]), cells
    down, up = _halving(size)
    joint = sum(_times(half[:, :size], matrix) for half, matrix in zip(pair, up, strict=True))
    gaps = (peaks(h[:, :size] - _times(joint, m)) + peaks(h[:, size:]) for h, m in zip(pair, down, strict=True))
    return np.maximum(*gaps) + size * 2.0**-UNIT_BITS


def values(row: Cells, low: Any, high: Any, *, of_slope: bool = False) -> Interval:
    """Every value of one cell's polynomial, or `of_slope`, between two balls in that cell, but for rounding."""
    size = len(row)
    with _precision(flint.ctx.prec + 4 * size):
        powers = flint.fmpz_mat([row.tolist()]) * _powers(size)
        stretch = low.union(high)
        polynomial = flint.arb_poly(powers.entries())
        about_the_middle = (polynomial.derivative() if of_slope else polynomial)(
            flint.arb_poly([stretch.mid(), stretch.rad()])
        )
        first, *others = about_the_middle.coeffs() or [NOUGHT]
        return Interval.of((first + arb(0, sum(map(abs, others), NOUGHT).upper())) / 2**UNIT_BITS)


@cache
def _powers(size: int) -> Any:
    return _matrix(size, size, _in_powers).numer_denom()[0]


class _Rules(NamedTuple):
    """Chebyshev points; and matrices from values there, down to each half, and up from each half by projection."""

    points: list[Any]
    interpolate: Any
    down: list[Any]
    up: list[Any]


@cache
def _rules(size: int) -> _Rules:
    with _precision(_BITS_OF_TABLES):
        nodes = [arb.cos_pi_fmpq(flint.fmpq(2 * i + 1, 2 * size)) for i in range(size)]
        interpolate = flint.arb_mat([[node.legendre_p(k) for node in nodes] for k in range(size)]).inv()
        as_balls = [[flint.arb_mat(matrix) for matrix in pair] for pair in _halving(size)]
        return _Rules([(1 + node) / 2 for node in nodes], interpolate, *as_balls)


class Patch(NamedTuple):
    """A polynomial for a function on a stretch. Their gap is at most `peak`.

    The gap is a part whose mean size is at most `hidden` and which is orthogonal to every polynomial of this degree,
    plus a part whose mean size is at most `plain`.
    """

    row: Any
    peak: float
    hidden: float
    plain: float


def _size(ball: Any) -> float:
    return float(ball.abs_upper()) if ball.is_finite() else math.inf


class Fitter:
    """Polynomials with `size` coefficients for a bounded function, by halving until a panel's error has little mass."""

    def __init__(
        self, analytic: Callable[[Any], Any], real: Callable[[Interval], Interval], size: int, tolerance: float
    ) -> None:
        self._analytic, self._real = analytic, real  # The function on complex balls, and on intervals.
        self._size, self._tolerance, self._rules = size, tolerance, _rules(size)
        self._panel = lru_cache(maxsize=None)(self._new_panel)

    def cells(self, start: Fraction, width: Fraction, count: int, known: Patch | None = None) -> list[Patch]:
        """The parts for `count` equal cells, a power of two. `known` holds on all of them."""
        if count == 1:
            return [known or self._projected(start, width, 0)]
        known, parts = known or self._panel(start, width), []
        for side, down in enumerate(self._rules.down):
            half = known and known._replace(row=known.row * down)
            parts += self.cells(start + side * width / 2, width / 2, count // 2, half)
        return parts

    def _projected(self, start: Fraction, width: Fraction, halvings: int) -> Patch:
        if (whole := self._panel(start, width)) is not None:
            return whole
        if halvings > _MOST_HALVINGS or self._panel.cache_info().currsize > _MOST_PANELS:
            raise PrecisionError(f"no bound was found near {float(start + width / 2):.6g}")
        halves = [self._projected(start + side * width / 2, width / 2, halvings + 1) for side in (0, 1)]
        row = halves[0].row * self._rules.up[0] + halves[1].row * self._rules.up[1]
        peak = hidden = plain = 0.0
        for half, down in zip(halves, self._rules.down, strict=True):
            gaps = np.array([_size(gap) for gap in (half.row - row * down).entries()])
            peak = max(peak, half.peak + gaps.sum())
            hidden += (half.hidden + math.hypot(*gaps / np.sqrt(2 * np.arange(self._size) + 1))) / 2
            plain += half.plain / 2
        return Patch(row, peak, hidden, plain)

    def _new_panel(self, start: Fraction, width: Fraction) -> Patch | None:
        """A part whose error has little mass; None if there is none."""
        low, length = Interval.of(start).ball(), Interval.of(width).ball()
        allowed = self._tolerance / float(width)
        if (error := self._interpolation_error(low + length / 2, length / 2, allowed)) <= allowed:
            samples = [self._analytic(acb(low + length * point)).real for point in self._rules.points]
            if all(sample.is_finite() for sample in samples):
                return Patch(flint.arb_mat([samples]) * self._rules.interpolate, error, 0.0, error)
        ends = Interval.of(start) | Interval.of(start + width)
        heights = self._real(ends)
        error = _size(heights.ball() - heights.ball().mid())
        is_finest = width * 2 ** (flint.ctx.prec - 4) < start  # Halving would no longer narrow the ends.
        if error > allowed and not (is_finest and error < math.inf):
            return None
        return Patch(flint.arb_mat([[heights.ball().mid()] + [0] * (self._size - 1)]), error, 0.0, error)

    def _interpolation_error(self, middle: Any, half: Any, allowed: float) -> float:
        """By the function's size on an ellipse; Trefethen, *Approximation Theory and Approximation Practice*, 8.2."""
        for rho in _ELLIPSES:
            across, up = (arb(0, (half * (rho + sign / arb(rho)) / 2).upper()) for sign in (1, -1))
            bound = self._analytic(acb(middle + across, up))
            if (error := 4 * _size(bound) / rho ** (self._size - 1) / (rho - 1)) <= allowed:
                return float(error)
        return math.inf


def rounded(parts: list[Patch], factor: Fraction) -> tuple[Cells, Any, Any, Any]:
    """The parts times `factor`, as cells; and their `peak`, `hidden` and `plain`, with the rounding added."""
    rows, slips = [], []
    with _precision(flint.ctx.prec + UNIT_BITS):
        scale = Interval.of(factor * 2**UNIT_BITS).ball()
        for part in parts:
            balls = (part.row * scale).entries()
            rows.append([int(ball.mid().floor().unique_fmpz()) for ball in balls])
            slips.append(sum(_size(ball.rad()) + 1 for ball in balls) * 2.0**-UNIT_BITS)
    peak, hidden, plain = np.array([part[1:] for part in parts]).T * float(factor)
    return np.array(rows, object), peak + slips, hidden, plain + slips
