"""A compiled integrand in doubles, with its rows of parameters; and the rules that sample it."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from sympy import Expr

from symrep.numerics.arithmetic.tracked import ROUNDOFF, Tracked
from symrep.numerics.compile.program import Arithmetic, Program, program_in
from symrep.numerics.integrate.scaled_nodes import ScaledNodes
from symrep.numerics.landmarks import landmarks_by_row

NUDGE = 32 * ROUNDOFF
"""Keeps a sample off the jump that the end of a panel may sit on."""
SAMPLES_AT_ONCE = 2**15
"""Arrays of this size stay in the processor's cache."""
MANY = 32
"""From this many entries on, a sample costs more than a call of NumPy does."""


@dataclass(frozen=True)
class Integrand:
    """A program of one variable, then `parameters`. Each of those is one number, or has an entry for every row.

    The last axis of an array of points runs over the rows.
    """

    program: Program
    parameters: tuple[Tracked, ...]
    doubles: Arithmetic
    tracked_doubles: Arithmetic
    with_error: bool = True
    """Whether rounding is to be counted in an integral's error."""

    def with_terms(self, terms: tuple[Expr, ...]) -> "Integrand":
        """Other expressions in the same symbols, with just the parameters that they hold."""
        variable, *symbols = self.program.arguments
        program, given = program_in(variable, terms), dict(zip(symbols, self.parameters, strict=True))
        return replace(self, program=program, parameters=tuple(given[symbol] for symbol in program.arguments[1:]))

    def of_rows(self, rows: Any) -> "Integrand":
        """The same with only these rows, which may repeat."""
        return replace(self, parameters=tuple(parameter.at(rows) for parameter in self.parameters))

    def plain(self, points: Any) -> list[Any]:
        """Each result of the program."""
        results = self.doubles.bind(self.program)(points, *(parameter.value for parameter in self.parameters))
        return [_filled(result, points) for result in results]

    def on_nodes(self, nodes: Any, start: Any, width: Any) -> list[Any]:
        """Each result at a column of `nodes`, stretched over each row's range. `start` is None for zero."""
        if start is not None:
            return self.plain(start + nodes * width)
        return self.plain(nodes * width if width.size < MANY or self.program.nodes else ScaledNodes(nodes, width))

    def tracked(self, points: Tracked, zeros_are_exact: Any = True) -> list[tuple[Any, Any]]:
        """Each result with its error. A far tail underflows to zero, where its error means nothing, and is dropped."""
        pairs = []
        for result in self.tracked_doubles.bind(self.program)(points, *self.parameters):
            value, error = _filled(result.value, points.value), _filled(result.error, points.value)
            if not value.all():
                error = np.where((value == 0) & (zeros_are_exact | ~(error < np.inf)), 0.0, error)
            pairs.append((value, error))
        return pairs

    def landmarks(self, size: int) -> tuple[Any, Any]:
        """The rows and the points of the landmarks of `size` rows."""
        values = [parameter.value for parameter in self.parameters]
        found = landmarks_by_row(self.program, values, size, self.doubles, self.tracked_doubles)
        return found.rows, found.points

    def distinct(self, size: int) -> tuple["Integrand", Any]:
        """The same without repeated rows, and the new row of each of the `size` old ones."""
        columns = [part for p in self.parameters for part in (p.value, p.error) if np.ndim(part)]
        if not columns:
            return self, np.zeros(size, np.intp)
        kept, rows = distinct_rows(columns)
        return self.of_rows(kept if kept.size > 1 else kept[0]), rows


def _filled(values: Any, like: Any) -> Any:
    values = np.asarray(values)
    return values if values.shape == like.shape else np.broadcast_to(values, like.shape)


def distinct_rows(columns: list[Any]) -> tuple[Any, Any]:
    """An index of each distinct row, sorted by the last column first; and the place of each row among those."""
    order = np.lexsort(columns)
    is_new = np.zeros(order.size, bool)
    for column in columns:
        is_new[1:] |= column[order[1:]] != column[order[:-1]]
    is_new[0] = True
    places = np.empty_like(order)
    places[order] = np.cumsum(is_new) - 1
    return order[is_new], places


class Rule(NamedTuple):
    """Nodes in [0, 1] as a column, and weights that sum to one."""

    nodes: Any
    weights: Any
    null_rules: Any
    """Rows that give the last coefficients of the polynomial through the samples."""


@cache
def rules(order: int) -> tuple[Rule, Rule]:
    """Gauss's rule of `order` nodes and Lobatto's of one more.

    They err in opposite directions on a smooth function, and Lobatto's samples the ends, where a steep drop could hide
    from Gauss's. Both come from the Jacobi matrix: Golub, "Some modified matrix eigenvalue problems" (1973).
    """
    n = np.arange(1.0, order + 1)
    beside = np.r_[(n / np.sqrt(4 * n * n - 1))[:-1], np.sqrt(order / (2 * order - 1))]
    gauss = -np.cos(np.pi * (n - 0.25) / (order + 0.5))
    lobatto = np.r_[-1, -np.cos(np.pi * (n[:-1] + 0.25) / (order + 0.5)), 1]
    return _rule_from(beside[:-1], gauss), _rule_from(beside, lobatto)


def _rule_from(beside: Any, nodes: Any) -> Rule:
    """The eigenvalues near `nodes`, by Newton's method. LAPACK would wake threads that spin for a tenth of a second."""
    vectors, slopes = np.zeros((2, nodes.size + 2, nodes.size))
    vectors[1], steps = 1, np.r_[0, beside, 1]
    for _ in range(5):
        for k in range(nodes.size):
            slopes[k + 2] = (nodes * slopes[k + 1] + vectors[k + 1] - steps[k] * slopes[k]) / steps[k + 1]
            vectors[k + 2] = (nodes * vectors[k + 1] - steps[k] * vectors[k]) / steps[k + 1]
        nodes = nodes - vectors[-1] / slopes[-1]
    products = vectors[1:-1] / (vectors[1:-1] ** 2).sum(axis=0)
    products /= products[0].sum()
    return Rule(np.clip((nodes[:, None] + 1) / 2, 0, 1), products[0], products[-3:])


def graded(rule: Rule, power: int, bend: float) -> Rule:
    """`rule` after a substitution that smooths out a fractional power at zero.

    The new variable goes as that `power` of the old one below `bend`, and nearly evenly above it.
    """
    u = rule.nodes[:, 0]
    shrinking = (u * (1 + bend) / (u + bend)) ** (power - 1)
    slopes = shrinking * (1 + (power - 1) * bend / (u + bend))
    return Rule((u * shrinking)[:, None], rule.weights * slopes, rule.null_rules * slopes)
