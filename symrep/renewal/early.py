"""The renewal function and density over about one life, for a whole fleet of smooth laws at once.

Marching serves one law at a time, to any horizon. But block replacement mostly needs no more than the first life, and
there one polynomial a law is enough. The unknowns are the later failures' shares m / f - 1 and M / F - 1, found by
collocation on a grid that is the same for every law but for its scale. A solution counts only if its last coefficients
have died out, it starts at zero, and the integral of m is M. The collocation uses none of these.
"""

import threading
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from sympy import oo

from symrep.lifetimes.law import Law
from symrep.numerics.arithmetic.doubles import DOUBLES, TRACKED
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.compile.switches import Feature, switches
from symrep.numerics.evaluate import compiled
from symrep.numerics.integrate.integrand import graded, rules
from symrep.numerics.landmarks import landmarks_by_row
from symrep.renewal.curves import FLOOR
from symrep.symbolic.symbols import x

SHARE = 0.95
"""The span of a solution is an age by which this share of the units has failed."""

_TOLERANCE = 4e-12
_MOST_KEPT = 8192
_SAMPLES_AT_ONCE = 2**15


class _Layout(NamedTuple):
    """The polynomials have `terms`, in this `root` of the time. Half a convolution takes a graded rule of `order`."""

    terms: int
    root: int
    order: int
    power: int


_TRIES = (_Layout(52, 3, 20, 5), _Layout(72, 4, 28, 6), _Layout(96, 6, 40, 10))
_MOST_TERMS = _TRIES[-1].terms


@cache
def _grid(attempt: _Layout) -> tuple[Any, ...]:
    """The times, as shares of the span; a symmetric rule; and the maps from values to coefficients and to its nodes."""
    places = chebyshev.chebpts1(attempt.terms)
    half = graded(rules(attempt.order)[0], attempt.power, 1)
    nodes, weights = np.r_[half.nodes[:, 0], 2 - half.nodes[::-1, 0]] / 2, np.r_[half.weights, half.weights[::-1]] / 2
    to_coefficients = np.linalg.inv(chebyshev.chebvander(places, attempt.terms - 1))
    inner = np.outer(places + 1, nodes ** (1 / attempt.root)) - 1
    to_nodes = chebyshev.chebvander(inner, attempt.terms - 1) @ to_coefficients
    return ((places + 1) / 2) ** attempt.root, nodes, weights, to_coefficients, to_nodes


def _solved(law: Law, values: Sequence[Any], spans: Any, attempt: _Layout) -> tuple[Any, Any]:
    """The coefficients of both shares, by law; and where they can be trusted. Axes run over time, law and node."""
    shares, nodes, weights, to_coefficients, to_nodes = _grid(attempt)
    times = np.outer(shares, spans)[..., None]
    ages = times * np.r_[nodes, 1]
    run = DOUBLES.bind(compiled((law.pdf, law.cdf), (x, *law.symbols)))
    pdf, cdf = (np.broadcast_to(part, ages.shape) for part in run(ages, *(value[:, None] for value in values)))
    masses, failed = pdf[..., :-1] * (times * weights), cdf[..., -1]
    kernel = masses * (pdf[..., -2::-1] / (pdf[..., -1:] + 1e-300))
    matrix = np.eye(attempt.terms) - np.nan_to_num(kernel @ to_nodes, posinf=0, neginf=0).swapaxes(0, 1)
    try:
        later = np.linalg.solve(matrix, kernel.sum(axis=-1).T[..., None])[..., 0]
    except np.linalg.LinAlgError:
        later = np.full(matrix.shape[:2], np.nan)
    renewals = masses * (1 + later @ to_nodes.swapaxes(1, 2))
    repeated = (renewals * cdf[..., -2::-1]).sum(axis=-1)
    defects = abs(renewals.sum(axis=-1) - failed - repeated).max(axis=0)
    coefficients = np.stack([(repeated / (failed + 1e-300)).T, later], axis=1) @ to_coefficients.T
    at_zero = coefficients @ (-1.0) ** np.arange(attempt.terms)[:, None]
    leftovers = abs(np.concatenate([coefficients[..., -4:], at_zero], axis=-1)).max(axis=(1, 2))
    return coefficients, np.maximum(defects, leftovers) < _TOLERANCE


@lru_cache(maxsize=256)
def is_unbroken(law: Law) -> bool:
    """Whether the form of the law rules out an end and any kink, whatever its parameters."""
    found = (switch for formula in (law.pdf, law.sf) for switch in switches(formula, x))
    return law.end is oo and not any(switch.feature for switch in found)


def spans_of(law: Law, values: Sequence[Any]) -> Any:
    """For flat arrays of parameters, an age a little beyond the quantile of `SHARE`; NaN if doubles find none."""
    run = DOUBLES.bind(compiled((law.cdf,), (x, *law.symbols)))
    (low,) = DOUBLES.bind(compiled((law.typical,), law.symbols))(*values)
    low, high = low * 2.0**-64, np.array(np.nan)
    for octaves in np.exp2(np.arange(6.0, -9, -1)):
        (failed,) = run(middle := low * 2**octaves, *values)
        low, high = (
            np.where(failed < SHARE, middle, low),
            np.where(failed < SHARE, high, np.where(failed >= SHARE, middle, np.nan)),
        )
    return high


class EarlyRenewals:
    """The solutions for one family. Those last asked for are kept, since a search comes back to them."""

    def __init__(self, law: Law) -> None:
        self._law, self._lock = law, threading.Lock()
        self._kept: dict[tuple[float, ...], Any] = {}

    def _new(self, rows: Any) -> Any:
        """For each row of parameters: its span, or NaN if it is unsolved; its try; and the coefficients."""
        law, values, size = self._law, list(rows.T), len(rows)
        spans, tables = np.broadcast_to(spans_of(law, values), size), np.zeros((size, 2, 1 + _MOST_TERMS))
        tables[:, 0, 0], is_open = np.nan, spans > 0
        if not is_unbroken(law):
            program = compiled((law.pdf, law.sf), (x, *law.symbols))
            marks = landmarks_by_row(program, values, size, DOUBLES, TRACKED, Feature.EDGE)
            is_open[marks.rows[marks.points < spans[marks.rows]]] = False
            is_open &= DOUBLES.bind(compiled((law.end,), law.symbols))(*values)[0] > spans
        for number, attempt in enumerate(_TRIES):
            places, step = np.flatnonzero(is_open), 1 + _SAMPLES_AT_ONCE // (2 * attempt.terms * attempt.order)
            for some in (places[first : first + step] for first in range(0, places.size, step)):
                coefficients, is_sound = _solved(law, [value[some] for value in values], spans[some], attempt)
                done = some[is_sound]
                tables[done, 0, 0], tables[done, 1, 0], is_open[done] = spans[done], number, False
                tables[done, :, 1 : 1 + attempt.terms] = coefficients[is_sound]
        return tables

    def _tables(self, values: Sequence[Any], size: int) -> tuple[Any, Any]:
        """The solutions, and the place of each entry among them. Equal rows mostly come in runs."""
        is_new = np.arange(size) == 0
        for value in filter(np.ndim, values):
            is_new[1:] |= value[1:] != value[:-1]
        columns = [np.broadcast_to(value, size)[is_new].tolist() for value in values]
        keys = list(zip(*columns, strict=True)) if columns else [()]
        places = {key: place for place, key in enumerate(dict.fromkeys(keys))}
        with self._lock:
            if missing := [key for key in places if key not in self._kept]:
                self._kept.update(zip(missing, self._new(np.array(missing)), strict=True))
            tables = np.array([self._kept[key] for key in places])
            for key in list(islice(self._kept, max(0, len(self._kept) - _MOST_KEPT))):
                del self._kept[key]
        return tables, np.array([places[key] for key in keys])[np.cumsum(is_new) - 1]

    def spans(self, values: Sequence[Any], size: int) -> Any:
        """How far each of `size` entries is solved; NaN if it is not."""
        tables, places = self._tables(values, size)
        return tables[places, 0, 0]

    def at(self, derivative: int, times: Any, values: Sequence[Any]) -> Any:
        """M, or else m, at positive times; NaN beyond the span, and where the law's own formula loses its digits."""
        (tables, places), law = self._tables(values, times.size), self._law
        shares, later = times / tables[places, 0, 0], np.full(times.size, np.nan)
        for number, attempt in enumerate(_TRIES):
            if (some := np.flatnonzero((shares <= 1) & (tables[places, 1, 0] == number))).size:
                coefficients = tables[:, derivative, 1 : 1 + attempt.terms].T[:, places[some]]
                later[some] = chebyshev.chebval(2 * shares[some] ** (1 / attempt.root) - 1, coefficients, tensor=False)
        if np.isnan(later).all():
            return later
        program = compiled((law.pdf if derivative else law.cdf,), (x, *law.symbols))
        (first,) = TRACKED.bind(program)(*(Tracked(value, np.float64(0)) for value in (times, *values)))
        is_sound = (first.error - _TOLERANCE * first.value) * times**derivative <= FLOOR
        return np.where(is_sound, first.value * (1 + later), np.nan)


early_renewals = lru_cache(maxsize=16)(EarlyRenewals)
