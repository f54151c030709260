"""The counts under age replacement, interval by interval.

A function of time is held as its pieces on [0, T], [T, 2T] and so on. No unit is in use for longer than T, so to
condition on the first unit is to apply one matrix to the same piece, and one to the piece before. Each piece starts
with the singularity that the density may have at zero, so all of them share one set of cells.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy.signal import lfilter

from symrep.errors import PrecisionError
from symrep.renewal import cells
from symrep.renewal.convolution import rule_for
from symrep.renewal.curves import CellCurve, LawCurves, distinct, kink_sums

_SIZE = cells.DEGREE + 1
_LOCAL = 2e-11
_NEGLIGIBLE = 1e-16
_MOST_CELLS = 150
_MOST_ENTRIES, _MOST_PRODUCTS = 1e7, 2e11
_STEPS_CHECKED = 64
_ROWS_AT_ONCE = 64


class Mesh:
    """Polynomial cells on [0, T], with the integrals over the first failure as matrices on their nodes."""

    def __init__(self, curves: LawCurves, edges: Any) -> None:
        self.edges, interval = edges, edges[-1]
        self.nodes = np.minimum(cells.spread(edges[:-1], edges[1:], cells.NODES).ravel(), interval)
        self.failed = curves.plain("cdf", self.nodes)
        self.survival = 1 - self.failed[-1]
        density = curves.pdf.cut(interval)
        self.same, self.before = (self._matrix(density, self.nodes + shift) for shift in (0, interval))
        # Rounding hides the earliest failures from the quadrature. Their probability is known, and they move nothing.
        self.same[np.diag_indices(self.nodes.size)] += self.failed - self.same.sum(axis=1)
        self.before[:, -1] += self.failed[-1] - self.failed - self.before.sum(axis=1)

    def _matrix(self, density: CellCurve, times: Any) -> Any:
        piece = CellCurve(np.ones_like, self.edges, np.empty(0), 1.0)
        moments = np.zeros((times.size, self.edges.size - 1, _SIZE))
        for start in range(0, times.size, _ROWS_AT_ONCE):
            rule = rule_for(density, piece, times[start : start + _ROWS_AT_ONCE])
            cell, basis = cells.basis_at(self.edges, rule.second)
            sums = np.einsum("ijk,ij->ik", basis, rule.weights * density.rows(rule.first))
            np.add.at(moments, (start + rule.owner, cell), sums)
        return (moments @ cells.TO_COEFFICIENTS).reshape(times.size, -1)

    def reader(self, times: Any) -> Callable[[Any, Any], Any]:
        """A function of some pieces, and of the piece for each of `times`, that gives the values there."""
        cell, basis = cells.basis_at(self.edges, times[:, None])
        weights = basis[:, 0] @ cells.TO_COEFFICIENTS
        return lambda pieces, which: np.sum(pieces.reshape(len(pieces), -1, _SIZE)[which, cell] * weights, axis=1)

    def error(self, pieces: Any) -> Any:
        """For each cell, the estimated error of the worst of the pieces."""
        values = pieces.reshape(-1, self.edges.size - 1, _SIZE)
        return (cells.truncation(values) - cells.rounding(values, self.edges[:-1], self.edges[1:])).max(axis=0)

    @cached_property
    def renewals(self) -> Any:
        """The first piece of the mean count, which is the renewal function."""
        return np.linalg.solve(np.eye(self.nodes.size) - self.same, self.failed)

    @cached_property
    def step(self) -> Any:
        """Takes a piece to the next, in a solution of the renewal equation with no source."""
        identity = np.eye(self.nodes.size)
        return np.linalg.solve(identity - self.same, self.before + self.survival * identity)

    def excesses(self, rate: float, pieces: int) -> Any:
        """The first pieces, at least one, of a mean count less its long-run `rate` times the time."""
        found = [self.renewals - rate * self.nodes]
        while len(found) < pieces:
            found.append(self.step @ found[-1])
        return np.array(found)

    def later(self, first: Any, steps: Any) -> Any:
        """The piece that follows `first` after each number of `steps`, by repeated squaring."""
        pieces, power = np.tile(first, (steps.size, 1)), self.step
        for bit in range(int(steps.max()).bit_length()):
            power = power @ power if bit else power
            odd = (steps >> bit) % 2 == 1
            pieces[odd] = pieces[odd] @ power.T
        return pieces

    def tails(self, counted: str, pieces: int) -> Iterator[Any]:
        """The chances of at least 1, 2, ... events, each as its first `pieces` pieces, until they are negligible."""
        tail = np.ones((pieces, self.nodes.size))
        while tail[-1].max() > _NEGLIGIBLE:
            earlier, tail = tail[:-1], tail @ self.same.T
            tail[1:] += earlier @ self.before.T
            if counted == "removals":
                tail[1:] += self.survival * earlier
            else:  # A planned replacement starts the same wait again.
                tail = lfilter([1], [1, -self.survival], tail, axis=0)
            yield tail


@lru_cache(maxsize=16)
def _mesh(curves: LawCurves, edges: tuple[float, ...]) -> Mesh:
    return Mesh(curves, np.array(edges))


def _first_edges(curves: LawCurves, interval: float) -> Any:
    """Cells that resolve the distribution function, cut where sums of its kinks fall within an interval."""
    whole = curves.checked("cdf", interval)
    ages = np.geomspace(max(curves.pdf.edges[0], 1e-290), interval, 400)
    start = min(ages[max(np.sum(curves.plain("cdf", ages) < 1e-14 * whole) - 1, 0)], 1e-14 * interval)
    kinks = sums = curves.kinks[curves.kinks < interval]
    for _ in range(5):
        sums = more if (more := kink_sums(sums, kinks)).size <= 24 else sums
    seeds = np.r_[sums % interval, interval * np.array([1e-6, 1e-2, 0.25])]
    seeds = distinct(np.r_[start, seeds[(seeds > 1e-12 * interval) & (seeds < interval * (1 - 1e-12))], interval])

    def examine(low: Any, high: Any) -> tuple[Any, Any]:
        values = curves.plain("cdf", cells.spread(low, high, cells.NODES))
        return cells.truncation(values) <= _LOCAL / 100 * whole + cells.rounding(values, low, high), low

    return cells.bisected(seeds, examine)[0]


def _resolved(curves: LawCurves, interval: float, compute: Callable[[Mesh], tuple[Any, Any]]) -> Any:
    """The result of `compute`, which also gives each cell's error, on cells that are halved until it is small."""
    edges = _first_edges(curves, interval)
    while edges.size <= _MOST_CELLS:
        result, error = compute(_mesh(curves, tuple(edges)))
        if not (rough := ~(error <= _LOCAL)).any():
            return result
        edges = np.sort(np.r_[edges, (np.sqrt(edges[:-1]) * np.sqrt(edges[1:]))[rough]])
    raise PrecisionError(f"the counts under age replacement are too rough for {_MOST_CELLS} polynomial pieces")


def mean_count(curves: LawCurves, interval: float, rate: float, passed: Any, since: Any) -> Any:
    """The mean at `passed` intervals and `since` more, of the count that has this long-run `rate`.

    What it has beyond the rate times the time is bounded, so rounding does not grow with the time.
    """
    steps, which = np.unique(passed, return_inverse=True)

    def compute(mesh: Mesh) -> tuple[Any, Any]:
        if steps.size * mesh.nodes.size > 5 * _MOST_ENTRIES:
            raise PrecisionError(f"the times fall in {steps.size} different intervals; ask for fewer at once")
        early = mesh.excesses(rate, min(steps[-1], _STEPS_CHECKED))
        pieces = mesh.later(early[0], steps)
        return mesh.reader(since)(pieces, which), mesh.error(np.r_[early, pieces]) / (rate * interval)

    return rate * (passed * interval + since) + _resolved(curves, interval, compute)


def mean_pieces(curves: LawCurves, interval: float, rates: Sequence[float], pieces: int) -> tuple[Mesh, Any]:
    """A mesh, and on it the first `pieces` pieces of each mean count that has one of these long-run `rates`."""

    def compute(mesh: Mesh) -> tuple[Any, Any]:
        times = interval * np.arange(pieces)[:, None] + mesh.nodes
        excesses = [(rate, mesh.excesses(rate, pieces)) for rate in rates]
        error = np.max([mesh.error(excess) / (rate * interval) for rate, excess in excesses], axis=0)
        return (mesh, [rate * times + excess for rate, excess in excesses]), error

    mesh, means = _resolved(curves, interval, compute)
    return mesh, means


def at_least(curves: LawCurves, interval: float, counted: str, counts: Any, passed: Any, since: Any) -> Any:
    """The chance of each of `counts` or more "failures" or "removals", by `passed` intervals and `since` more."""
    pieces, most = int(passed.max()) + 1, int(counts.max())

    def compute(mesh: Mesh) -> tuple[Any, Any]:
        size, chances, error = mesh.nodes.size, np.where(counts == 0, 1.0, 0.0), np.zeros(mesh.edges.size - 1)
        out_of_reach = PrecisionError(
            f"the law of the count after {pieces - 1} intervals is out of reach; its mean is not"
        )
        if pieces * size > _MOST_ENTRIES:
            raise out_of_reach
        for count, tail in zip(range(1, most + 1), mesh.tails(counted, pieces), strict=False):
            if count * pieces * size**2 > _MOST_PRODUCTS:
                raise out_of_reach
            if (asked := counts == count).any():
                chances[asked] = mesh.reader(since[asked])(tail, passed[asked])
            error = np.maximum(error, mesh.error(tail))
        return chances, error

    return np.clip(_resolved(curves, interval, compute), 0, 1)
