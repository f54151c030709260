"""The replacements to come under age replacement, in positions whose units are already in use.

Condition on when the unit in use is removed: from then on the position is new, and its counts are known.
"""

import math
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from symrep.errors import PrecisionError
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.quantity import Quantity
from symrep.policies.counts import age_counts
from symrep.policies.counts.counts import NEVER_FAILS, NEVER_REACHED, ReplacementCounts, solver_of
from symrep.policies.counts.plans import Plan
from symrep.renewal import cells
from symrep.renewal.convolution import rule_for
from symrep.renewal.curves import CellCurve, distinct

_GRADING = 8.0 ** -np.arange(15)
"""Cells shrink like this towards a start, where a function may be singular."""
_COARSE_GRADING = np.array([1, 1e-1, 1e-3, 1e-7, 1e-13])
_TOO_RARE, _BEYOND = 1e-60, 1.01
_MOST_INTERVALS, _MOST_LOST = 5000, 1e-8
_TIMES_AT_ONCE = 64
_A_FAILURE, _A_PLANNED_ONE = np.array([[1, 0, 1, 0], [0, 1, 0, 1]])
_RUNNING = (chebyshev.chebvander(cells.NODES, cells.DEGREE + 1) @ cells.TO_INTEGRAL @ cells.TO_COEFFICIENTS).T
"""Takes the values at a cell's nodes to the integrals up to each of them."""


class Outlook:
    """One law, one replacement age and one rate of discount, up to a horizon.

    Each count comes fourfold: the failures and the planned replacements, then both with each discounted to time zero.
    """

    def __init__(self, life: Lifetime, limit: float, discount: float, horizon: float) -> None:
        self._life, self._limit, self._discount = life, limit, discount
        self._rates = np.array([0, 0, discount, discount])
        is_met = limit <= _BEYOND * horizon and life.sf(limit) > NEVER_REACHED  # That is, by a new unit.
        self._interval = interval = limit if is_met else _BEYOND * horizon
        if (pieces := int(horizon / interval * (1 + 1e-12)) + 1) > _MOST_INTERVALS:
            raise PrecisionError(f"the forecast spans {pieces} replacement ages, and the limit is {_MOST_INTERVALS}")
        self._starts = interval * np.arange(pieces)
        self._edges, counts = self._counts_from_new(pieces) if is_met else self._renewals()
        self._series = np.concatenate([counts, self._discounted(counts)]) @ cells.TO_COEFFICIENTS.T
        every_edge = distinct(np.add.outer(self._starts, self._edges).ravel())
        self._cells = CellCurve(np.ones_like, every_edge, np.empty(0), 1.0)

    def _refined(self, edges: Any) -> tuple[Any, Any]:
        """The edges of cells on one interval that also resolve its start and the discount, and their nodes."""
        edges = np.r_[edges, self._interval * _GRADING, _discount_steps(self._discount)]
        edges = distinct(edges[(edges >= self._interval * _GRADING[-1]) & (edges <= self._interval)])
        return edges, cells.spread(edges[:-1], edges[1:], cells.NODES)

    def _renewals(self) -> tuple[Any, Any]:
        """As `_counts_from_new`, where only failures count."""
        solver = solver_of(self._life)
        function = solver.function(solver.table(self._interval))
        edges, nodes = self._refined(function.edges)
        failures = function.rows(nodes)[None]
        return edges, np.array([failures, np.zeros_like(failures)])

    def _counts_from_new(self, pieces: int) -> tuple[Any, Any]:
        """The edges of cells on one interval, and the two counts at their nodes in each interval."""
        interval, life = self._interval, self._life
        if life.cdf(interval) < NEVER_FAILS:
            edges, nodes = self._refined([])
            failures = np.zeros((pieces, *nodes.shape))
            return edges, np.array([failures, failures + np.arange(pieces)[:, None, None]])
        counts = ReplacementCounts(life, age=interval)
        rates = counts.failures.rate(), counts.removals.rate()
        mesh, means = age_counts.mean_pieces(solver_of(life).curves, interval, rates, pieces)
        edges, nodes = self._refined(mesh.edges)
        read = mesh.reader(nodes.ravel())
        failures, removals = np.array([[read(m, piece).reshape(nodes.shape) for piece in range(pieces)] for m in means])
        return edges, np.array([failures, removals - failures])

    def _discounted(self, counts: Any) -> Any:
        """The integral of the discount factor against each count, by parts."""
        low, high = self._edges[:-1], self._edges[1:]
        since = cells.spread(low, high, cells.NODES)
        worth = counts * np.exp(-self._discount * (self._starts[:, None, None] + since))
        within = (worth * since * cells.log_ratio(high, low)[:, None] / 2) @ _RUNNING
        wholes = within[..., -1].reshape(2, -1)
        before = (np.cumsum(wholes, axis=1) - wholes).reshape(*within.shape[:-1], 1)
        return worth + self._discount * (before + within)

    def _from_new(self, passed: Any, since: Any) -> Any:
        """The four counts of a new position. Each row of `since` lies in one cell, after `passed` whole intervals."""
        cell, basis = cells.basis_at(self._edges, since)
        series = self._series[:, np.minimum(passed, self._starts.size - 1), cell]
        return basis @ series.transpose(1, 2, 0)

    def counts(self, age: float, survival: float, times: Any) -> Any:
        """A row of the four counts in [0, time] for each of `times`. `survival` is the chance of reaching `age`."""
        left, counts = max(self._limit - age, 0.0), np.zeros((times.size, 4))
        lasting = np.ones(times.size)
        if left:
            counts, lasting = self._after_a_failure(age, survival, left, times)
        if left < math.inf:
            passed, since = Plan("age", Quantity.of(self._limit)).split(times + min(age, self._limit))
            due = passed > 0
            later = self._from_new(passed[due] - 1, since[due, None])[:, 0] + _A_PLANNED_ONE
            counts[due] += lasting[due, None] * np.exp(-self._rates * left) * later
        return counts

    def _after_a_failure(self, age: float, survival: float, left: float, times: Any) -> tuple[Any, Any]:
        """The counts if the unit fails in the time `left`, and its chance of not failing by each time or by then."""
        life, reach = self._life, min(left, times[-1])
        if survival < _TOO_RARE:  # The cells of a new unit's law do not go this far.
            life, age, survival = life.residual(age), 0.0, 1.0
        curves = solver_of(life).curves
        lasting = curves.accurate("sf", age + np.minimum(times, left)) / survival
        density = _shifted(curves.pdf, age, survival, reach, self._discount)
        counts, failed = np.zeros((times.size, 4)), np.zeros(times.size)
        for start in range(0, times.size, _TIMES_AT_ONCE):
            rule = rule_for(density, self._cells, times[start : start + _TIMES_AT_ONCE]).against(density)
            passed = np.floor(rule.second[:, rule.second.shape[1] // 2] / self._interval).astype(int)
            later = self._from_new(passed, rule.second - passed[:, None] * self._interval) + _A_FAILURE
            later[..., 2:] *= np.exp(-self._discount * rule.first)[..., None]
            np.add.at(counts, start + rule.owner, np.einsum("ijk,ij->ik", later, rule.weights))
            np.add.at(failed, start + rule.owner, rule.weights.sum(axis=1))
        if not (lost := abs(failed + lasting - 1).max()) < _MOST_LOST:
            raise PrecisionError(f"the forecast for a unit of age {age:g} loses {lost:.1e} of its probability")
        return counts, lasting


def _discount_steps(discount: float) -> Any:
    """Times between which the discount factor is smooth, until it is negligible."""
    return np.arange(2, 40, 2) / discount if discount else []


def _shifted(density: CellCurve, age: float, survival: float, reach: float, discount: float) -> CellCurve:
    """The density of the life left at `age`, up to `reach`."""
    own = density.edges - age
    reach = min(reach, own[-1])
    is_young = age < reach / 10  # The density may then be steep, beside a pole at age zero.
    graded = np.r_[reach, own[own > 0][0]][:, None] * (_GRADING if is_young else _COARSE_GRADING)
    edges = np.r_[own, _discount_steps(discount), graded[0], graded[1][graded[1] < graded[0, -1]]]
    edges = distinct(edges[(edges > 0) & (edges <= reach)])
    return CellCurve(lambda waits: density.rows(age + waits) / survival, edges, np.empty(0))
