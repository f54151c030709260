"""The renewal function and density over the first life, for a whole fleet of smooth laws at once.

Marching reaches any time, but serves one law at a time, in some 50 ms. Block replacement seldom needs more than the
first life, and there one polynomial a law is enough, in some 50 microseconds. The unknowns are the later failures,
(M - F) / t and m - f, over a weight that falls to zero as f does. They are found by collocation, on a grid that is the
same for every law but for its scale. A solution counts only if its last coefficients have died out, it starts at zero,
and a finer rule confirms that m = f + m * f, and that M is both the integral of m and F + m * F.
"""

import math
from collections.abc import Sequence
from functools import cache, lru_cache, partial
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre
from scipy import special
from sympy import oo

from symrep.lifetimes.law import Law
from symrep.numerics.arithmetic.doubles import DOUBLES, TRACKED
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.compile.switches import Feature, switches
from symrep.numerics.evaluate import compiled
from symrep.numerics.integrate.scaled_nodes import ScaledNodes
from symrep.numerics.landmarks import landmarks_by_row
from symrep.renewal.cells import clenshaw
from symrep.renewal.curves import FLOOR
from symrep.renewal.entries import KeptRows, entries_at
from symrep.symbolic.symbols import x

NOISE = 1e-11
"""The relative error that a solution may have."""

_SAMPLES_AT_ONCE = 2**15
_TINY = 2.0**-41  # The share of the span at which the steepness is read.
_CHECKED = np.array([0.6, 1])


class _Layout(NamedTuple):
    """Polynomials with `terms`, which can follow this `root` of the time; and `nodes` that crowd the ends by a `power`.

    The `weight` is the density, which is at hand; or else, since that may have a valley, F or the power of the age with
    which the density starts. A layout is tried where F starts as a power from `flattest` to `steepest`.
    """

    terms: int
    root: int
    nodes: int
    power: int
    weight: Literal["pdf", "cdf", "power"]
    flattest: float
    steepest: float

    def places(self, shares: Any) -> Any:
        """The polynomials' variable at these shares of the span."""
        return 1.5 * shares ** (1 / self.root) + 0.5 * shares - 1

    def basis(self, shares: Any) -> Any:
        return chebyshev.chebvander(self.places(shares), self.terms - 1)


_TRIES = (
    _Layout(32, 1, 28, 1, "pdf", 5, math.inf),
    _Layout(32, 2, 22, 2, "pdf", 2.4, 5),
    _Layout(36, 4, 28, 4, "power", 0.99, 2.4),
    _Layout(56, 2, 44, 2, "pdf", 2.4, math.inf),
    _Layout(52, 6, 40, 5, "power", 0.7, 2.4),
    _Layout(80, 4, 64, 4, "power", 0.99, 20),
    _Layout(80, 12, 64, 9, "power", 0, 0.99),
    _Layout(112, 1, 88, 1, "cdf", 5, math.inf),
    _Layout(112, 3, 88, 3, "cdf", 0.99, math.inf),
    _Layout(128, 10, 104, 8, "power", 0, 2.4),
)
_FEWEST_TERMS = {0.25: 0, 0.02: 40, 0.0005: 40, 1e-5: 60}
SURVIVALS = tuple(_FEWEST_TERMS)
"""A law has a solution up to the age that each of these shares survives. The shortest that reaches a time is used."""


class _Rule(NamedTuple):
    """For convolutions at `times`, which are shares of the span. `nodes` are shares of a time, and end with 1.

    Before that they are symmetric, so in reverse they are the time that is left. `basis` holds the polynomials at them.
    """

    times: Any
    nodes: Any
    weights: Any
    basis: Any


def _rule(layout: _Layout, times: Any, count: int) -> _Rule:
    points, weights = legendre.leggauss(count)
    nodes = np.append(special.betainc(layout.power, layout.power, (points + 1) / 2), 1)
    weights = weights * (1 - points**2) ** (layout.power - 1)
    basis = layout.basis(np.outer(times, nodes))
    return _Rule(times[:, None], nodes[:, None], np.outer(times, weights / weights.sum())[..., None], basis)


@cache
def _grid(layout: _Layout) -> tuple[Any, _Rule, _Rule]:
    """The map from values at the times to coefficients; the rule there, whose basis takes values; and a finer rule."""
    roots = np.linspace(0, 1, 4000)
    times = np.interp(chebyshev.chebpts1(layout.terms), layout.places(roots**layout.root), roots) ** layout.root
    to_coefficients, rule = np.linalg.inv(layout.basis(times)), _rule(layout, times, layout.nodes)
    rule = rule._replace(basis=rule.basis[:, :-1] @ to_coefficients)
    return to_coefficients, rule, _rule(layout, _CHECKED, 2 * layout.nodes)


def _solved(law: Law, values: Sequence[Any], spans: Any, steepness: Any, layout: _Layout) -> tuple[Any, Any]:
    """The coefficients of both unknowns, by law; and where they can be trusted. Axes run over time, node and law."""
    to_coefficients, rule, check = _grid(layout)

    def sampled(name: str, rule: _Rule) -> Any:
        ages = ScaledNodes((rule.times * rule.nodes.T).reshape(-1, 1), spans)
        return np.broadcast_to(_plain(law, name, ages, values), ages.shape).reshape(rule.times.size, -1, spans.size)

    def density_and_weight(rule: _Rule) -> tuple[Any, Any]:
        pdf, power = sampled("pdf", rule) * spans, steepness - 1
        if layout.weight == "power":
            return pdf, (rule.times**power)[:, None] * rule.nodes**power
        return pdf, pdf if layout.weight == "pdf" else sampled("cdf", rule)

    pdf, weight = density_and_weight(rule)
    weight_now = weight[:, -1] + 1e-300
    kernel = pdf[:, -2::-1] * rule.weights / weight_now[:, None]
    matrix = np.eye(layout.terms) - ((kernel * weight[:, :-1]).swapaxes(1, 2) @ rule.basis).swapaxes(0, 1)
    try:
        later = np.linalg.solve(matrix, np.einsum("tnl,tnl->lt", kernel, pdf[:, :-1])[..., None])[..., 0].T
    except np.linalg.LinAlgError:
        later = np.full(weight_now.shape, np.nan)
    repeats = np.einsum("tnl,tnl->tl", weight[:, :-1] * rule.weights, rule.basis @ later) / rule.times / weight_now
    coefficients = to_coefficients @ np.stack([repeats, later])
    leftovers = np.vstack([(-1.0) ** np.arange(layout.terms) @ coefficients, *coefficients[:, -3:]])
    leftovers *= (weight_now / (pdf[:, -1] + weight_now * abs(later) + 1e-300)).max(axis=0)

    (pdf, weight), failed = density_and_weight(check), sampled("cdf", check)
    density = pdf + weight * (check.basis @ coefficients[1])
    function = failed[:, -1] + check.times * weight[:, -1] * (check.basis[:, -1] @ coefficients[0])
    renewals = density[:, :-1] * check.weights
    defects = (
        function - renewals.sum(axis=1),
        function - failed[:, -1] - (renewals * failed[:, -2::-1]).sum(axis=1),
        1 - (pdf[:, -1] + (renewals * pdf[:, -2::-1]).sum(axis=1)) / density[:, -1],
    )
    return coefficients.transpose(2, 0, 1), abs(np.vstack([*defects, leftovers])).max(axis=0) < NOISE


@lru_cache(maxsize=256)
def is_unbroken(law: Law) -> bool:
    """Whether the form of the law rules out an end and any kink, whatever its parameters."""
    found = (switch for formula in (law.pdf, law.sf) for switch in switches(formula, x))
    return law.end is oo and not any(switch.feature for switch in found)


def _plain(law: Law, name: str, ages: Any, values: Sequence[Any]) -> Any:
    program = compiled((getattr(law, name),), (x, *law.symbols))
    return DOUBLES.bind(program)(np.asarray(ages) if program.nodes else ages, *values)[0]  # An integral needs arrays.


def spans_of(law: Law, values: Sequence[Any], survival: float) -> Any:
    """An age a little beyond the one with this `survival`, and at most 2**256 times the typical age, or the end."""
    typical, end = DOUBLES.bind(compiled((law.typical, law.end), law.symbols))(*values)
    high = np.minimum(typical * 2.0**256, end)
    for octaves in np.exp2(np.arange(8.0, -9, -1)):
        high = np.where(_plain(law, "sf", middle := high / 2**octaves, values) > survival, high, middle)
    return high


def _tables(law: Law, survival: float, values: Sequence[Any], size: int) -> Any:
    """For each of `size` laws: its span and steepness; the try that solved it, or -1; and the coefficients."""
    fields = [("span", float), ("steepness", float), ("try", np.intp), ("coefficients", float, (2, _TRIES[-1].terms))]
    tables = np.zeros(size, fields)
    tables["span"], tables["try"] = spans_of(law, values, survival), -1
    spans, is_open = tables["span"], np.ones(size, bool)
    if not is_unbroken(law):
        program = compiled((law.pdf, law.sf), (x, *law.symbols))
        marks = landmarks_by_row(program, values, size, DOUBLES, TRACKED, Feature.EDGE)
        is_open[marks.rows[marks.points < spans[marks.rows]]] = False
        is_open &= DOUBLES.bind(compiled((law.end,), law.symbols))(*values)[0] > spans
    lower, higher = (_plain(law, "pdf", spans * share, values) for share in (_TINY, 2 * _TINY))
    steepness = tables["steepness"]
    steepness[:] = 1 + np.log2(np.where(lower > 1e-290, higher / lower, np.inf))
    for number, layout in enumerate(_TRIES):
        suits = (layout.flattest <= steepness) & (steepness <= layout.steepest)
        places = np.flatnonzero(is_open & suits & (layout.terms >= _FEWEST_TERMS[survival]))
        step = 1 + _SAMPLES_AT_ONCE // (layout.terms * layout.nodes)
        for some in (places[first : first + step] for first in range(0, places.size, step)):
            coefficients, is_sound = _solved(law, entries_at(values, some), spans[some], steepness[some], layout)
            done = some[is_sound]
            tables["try"][done], is_open[done] = number, False
            tables["coefficients"][done, :, : layout.terms] = coefficients[is_sound]
    return tables


@lru_cache(maxsize=16)
def solutions(law: Law, survival: float) -> KeptRows:
    """The `_tables` of one family."""
    return KeptRows(partial(_tables, law, survival))


def early_renewals(law: Law, derivative: int, times: Any, values: Sequence[Any]) -> Any:
    """M, or else m, at positive times; NaN where there is no solution, or the law's own formula loses its digits."""
    later, left = np.full(times.size, np.nan), np.arange(times.size)
    is_negligible = np.zeros(times.size, bool)  # There the formula may be zero times infinity.
    for survival in SURVIVALS:
        tables, places = solutions(law, survival)(entries_at(values, left), left.size)
        shares = times[left] / tables["span"][places]
        numbers = np.where(shares <= 1, tables["try"][places], -1)
        for number in np.flatnonzero(np.bincount(numbers + 1)[1:]):
            layout, some = _TRIES[number], np.flatnonzero(numbers == number)
            rows, entries, terms = places[some], left[some], tables["coefficients"][:, derivative, : layout.terms].T
            if layout.weight == "power":
                weights = shares[some] ** (tables["steepness"][rows] - 1)
            else:
                weights = _plain(law, layout.weight, times[entries], entries_at(values, entries))
            is_negligible[entries] = (shares[some] < _TINY) & (tables["steepness"][rows] > 11)
            weights = weights if layout.weight == "pdf" else weights / tables["span"][rows]
            later[entries] = weights * clenshaw(terms, rows, layout.places(shares[some]))
        # No longer solution is sought where a shorter one has failed, nor for a time that none can reach.
        if (left := left[(shares > 1) & (tables["try"][places] >= 0)]).size:
            left = left[_plain(law, "sf", times[left], entries_at(values, left)) > SURVIVALS[-1] / 2]
        if not left.size:
            break
    if np.isnan(later).all() and not is_negligible.any():
        return later
    program = compiled((law.pdf if derivative else law.cdf,), (x, *law.symbols))
    (first,) = TRACKED.bind(program)(*(Tracked(value, np.float64(0)) for value in (times, *values)))
    is_sound = (first.error - NOISE * first.value) * times**derivative <= FLOOR
    return np.where(is_sound, first.value + later * (1 if derivative else times), np.where(is_negligible, 0, np.nan))
