"""The one quadrature in doubles. Every step works on all entries at once, whatever their limits and parameters.

An entry, or each smooth part of it, is first tried as one panel. Failing that, the axis of its row of parameters is cut
into cells: at the limits of all the row's entries, which so share their work, at its landmarks, and on a logarithmic
grid, so that no scale is special and a power singularity at zero is smooth. Each cell is refined as far as the smallest
entry over it needs.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import sympy

from symrep.numerics.arithmetic.tracked import ROUNDOFF, TRACKED_FUNCTIONS, Tracked
from symrep.numerics.compile.nodes import Node
from symrep.numerics.compile.program import Program
from symrep.numerics.integrate.integrand import MANY, NUDGE, SAMPLES_AT_ONCE, Integrand, distinct_rows, rules
from symrep.numerics.integrate.one_panel import CLOSE, in_one_panel
from symrep.numerics.integrate.parts import Part, parts_of
from symrep.numerics.integrate.survey import GRID, extremes, survey

_ORDER, _LOW_ORDER, _NARROW = 20, 7, 0.1  # A cell between two close limits is first tried with few nodes.
_TOLERANCE, _NEGLIGIBLE = 4e-15, 1e-17
_NARROWEST = 2e-13
_PARTS = 4
_MOST_AT_ONCE, _MOST_SPLITS = 256, 2_000  # Panels of one row that are split: in a round, and in all.
_ROWS_AT_ONCE = 512
_SPAN_OF_A_CHAIN = 1e9
_MANY_LIMITS = 64  # With more on a row, cells cost less than a panel for each.


def integrate(joint: Integrand, lower: Tracked, upper: Tracked, size: int, rows: int) -> Any:
    """The values and the errors of `size` entries, by integrand and entry; NaN where doubles cannot give them.

    The entries have at most `rows` distinct rows of parameters.
    """
    if size > _MANY_LIMITS * rows:
        is_chain = rows == 1 and _are_close(lower.value, upper.value)
        untried = np.full((2, len(joint.program.expressions), size), np.inf)
        return _completed(joint, lower, upper, _chained(joint, lower, upper) if is_chain else untried)
    if (size < MANY and rows == 1) or not (parts := parts_of(joint.program)):
        return _completed(joint, lower, upper, in_one_panel(joint, lower, upper, size))
    results = _by_parts(joint, parts, lower, upper, size)
    if (left := np.flatnonzero((results[1] == np.inf).any(axis=0))).size:
        results[..., left] = in_one_panel(joint.of_rows(left), lower.at(left), upper.at(left), left.size)
    return _completed(joint, lower, upper, results)


def _are_close(lower: Any, upper: Any) -> bool:
    """Whether just one limit moves, and stays within a few scales."""
    moving = [limit for limit in (lower, upper) if np.ndim(limit)]
    return len(moving) == 1 and bool(moving[0].max() < _SPAN_OF_A_CHAIN * moving[0].min())


def _chained(joint: Integrand, lower: Tracked, upper: Tracked) -> Any:
    """Where one limit moves: the running sums of one panel from each of its values to the next."""
    is_tail = bool(np.ndim(lower.value))
    moving, fixed = (lower, upper) if is_tail else (upper, lower)
    points, places = np.unique(moving.value, return_inverse=True)
    edges = np.r_[points, fixed.value] if is_tail else np.r_[fixed.value, points]
    starts, ends = Tracked(edges[:-1], np.float64(0)), Tracked(edges[1:], np.float64(0))
    links = _completed(joint, starts, ends, in_one_panel(joint, starts, ends, points.size, CLOSE))
    order = slice(None, None, -1 if is_tail else 1)
    values, errors, sizes = np.cumsum(np.array([*links, abs(links[0])])[..., order], axis=-1)[..., order][..., places]
    errors += ROUNDOFF * np.sqrt(points.size) * sizes
    errors += _moved(joint, lower, upper, places.size)
    return np.array([values, np.where((errors < np.inf) & np.all(np.diff(edges) >= 0), errors, np.inf)])


def _by_parts(joint: Integrand, parts: tuple[Part, ...], lower: Tracked, upper: Tracked, size: int) -> Any:
    """The sums of the parts. The error is infinite where a part failed, or where they cancel."""
    values, errors, sizes = totals = np.zeros((3, len(joint.program.expressions), size))
    for terms, owners, stretch in parts:
        part, start, end, entries = joint.with_terms(terms), lower, upper, slice(None)
        if stretch is not None:
            start, end = _on_stretch(joint.tracked_doubles.bind(stretch)(*joint.parameters), lower, upper)
            errors[:, np.broadcast_to(~((lower.value >= 0) & (upper.value >= lower.value)), size)] = np.inf
            entries = np.flatnonzero(np.broadcast_to(~(start.value >= end.value), size))  # type: ignore[assignment]
            part, start, end = part.of_rows(entries), start.at(entries), end.at(entries)
        is_shared = not any(np.ndim(number.value) for number in (*part.parameters, start, end))
        if count := min(values[0, entries].size, 1 if is_shared else size):
            found = _completed(part, start, end, in_one_panel(part, start, end, count))
            for i, value, error in zip(owners, *found, strict=True):
                totals[:, i, entries] += value, error, abs(value)
    return np.array([values, np.where((sizes <= 4 * abs(values)) & (errors < np.inf), errors, np.inf)])


def _on_stretch(stretch: Sequence[Tracked], lower: Tracked, upper: Tracked) -> tuple[Tracked, Tracked]:
    """The part of each range that lies on a stretch, counted from the start of that."""
    low, high = stretch
    start, end = lower - low, TRACKED_FUNCTIONS["Min"](upper, high) - low
    is_inside = start.value > 0
    start_error = np.where(start.value > -start.error, start.error, 0.0)
    end_error = np.where(end.value < np.inf, end.error, 0.0)
    return Tracked(np.where(is_inside, start.value, 0.0)[()], start_error[()]), Tracked(end.value, end_error[()])


def _completed(joint: Integrand, lower: Tracked, upper: Tracked, results: Any) -> Any:
    """`results`, with each entry whose error is infinite taken again in cells."""
    for i, errors in enumerate(results[1]):
        if (hard := np.flatnonzero(errors == np.inf)).size:
            integrand = joint.with_terms(joint.program.expressions[i : i + 1]).of_rows(hard)
            start, end = lower.at(hard), upper.at(hard)
            results[:, i, hard] = _in_cells(integrand, start, end, hard.size)
            errors[hard] += _moved(integrand, start, end, hard.size)[0]
    return results


def _moved(integrand: Integrand, lower: Tracked, upper: Tracked, size: int) -> Any:
    """What the errors of the limits do to each integral."""
    errors = np.zeros((len(integrand.program.expressions), size))
    for end, other in ((lower, upper), (upper, lower)) if integrand.with_error else ():
        if np.any((end.error > 0) & np.isfinite(end.value)):
            inside = end.value + np.copysign(NUDGE * abs(end.value) + end.error, other.value - end.value)
            errors += np.nan_to_num(np.abs(integrand.plain(np.broadcast_to(inside, size))) * end.error, posinf=0)
    return errors


@lru_cache(maxsize=64)
def _mirrored(program: Program) -> Program:
    variable, opposite = program.arguments[0], sympy.Dummy("y", positive=True)
    mirrored = program.expressions[0].subs(variable, -opposite)
    return Program([sympy.nan if mirrored.has(sympy.I) else mirrored], (opposite, *program.arguments[1:]))


def _in_cells(integrand: Integrand, lower: Tracked, upper: Tracked, size: int) -> Any:
    low, high = (np.broadcast_to(end(lower.value, upper.value), size) for end in (np.minimum, np.maximum))
    results = np.zeros((2, size)) + np.where(np.isnan(low), np.nan, 0.0)
    for is_mirrored, (start, end) in enumerate(((np.maximum(low, 0), high), (np.maximum(-high, 0), -low))):
        if not (entries := np.flatnonzero(start < end)).size:
            continue
        side = replace(integrand, program=_mirrored(integrand.program)) if is_mirrored else integrand
        side, rows = side.of_rows(entries).distinct(entries.size)
        for first in range(0, rows.max() + 1, _ROWS_AT_ONCE):
            batch = slice(first, first + _ROWS_AT_ONCE)
            chosen = (rows >= batch.start) & (rows < batch.stop)
            some = entries[chosen]
            results[:, some] += _Cells(side.of_rows(batch), rows[chosen] - first, start[some], end[some]).integrals()
    results[0] *= np.where(upper.value < lower.value, -1, 1)
    return results


class _Ranges:
    """Runs of cells, each made of blocks whose lengths are powers of two.

    Differences of a running sum would cancel, and would spread one cell's NaN to entries that do not hold it.
    """

    def __init__(self, starts: Any, stops: Any, cells: int) -> None:
        self._size, self._cells, self._blocks = starts.size, cells, []
        lengths = stops - starts
        for level in range(int(lengths.max()).bit_length()):
            entries = np.flatnonzero(lengths >> level & 1)
            self._blocks.append((2**level, entries, starts[entries] + (lengths[entries] & 2**level - 1)))

    def sums(self, values: Any) -> Any:
        """For each run, the sum over its cells, which are along the first axis."""
        sums = np.zeros((self._size, *values.shape[1:]))
        for length, entries, starts in self._blocks:
            sums[entries] += values[starts]
            values = values[:-length] + values[length:]
        return sums

    def least(self, values: Any) -> Any:
        """For each cell, the least value of a run that holds it; infinite if there is none."""
        least = np.full(self._cells, np.inf)
        for length, entries, starts in reversed(self._blocks):
            least[length:] = np.minimum(least[length:], least[:-length])
            np.minimum.at(least, starts, values[entries])
        return least


class _Cells:
    """The integrals over 0 <= lower < upper <= inf, where `rows` gives each entry's row of the integrand."""

    def __init__(self, integrand: Integrand, rows: Any, lower: Any, upper: Any) -> None:
        self._integrand = integrand
        every = np.arange(rows.max() + 1)
        bottom, top = extremes(every.size, rows, lower, upper)
        self._marks, outer_marks, self._masses, self._is_blank, self._head, self._tail = survey(integrand, top)
        self._first_mark, self._last_mark = outer_marks

        cut_rows = np.r_[self._marks[0], every, every, np.tile(every, GRID.size)]
        cuts = np.r_[self._marks[1], self._head.edge, self._tail.edge, np.repeat(GRID, every.size)]
        inside = (cuts > bottom[cut_rows]) & (cuts < top[cut_rows])
        edge_rows, edges = np.r_[rows, rows, cut_rows[inside]], np.r_[lower, upper, cuts[inside]]
        kept, places = distinct_rows([edges, edge_rows])
        self._rows, self._low, self._high = edge_rows[kept[:-1]], edges[kept[:-1]], edges[kept[1:]]
        self._ranges = _Ranges(places[: rows.size], places[rows.size : 2 * rows.size], kept.size - 1)
        self._is_wanted = self._ranges.least(np.zeros(rows.size)) == 0
        at_mark = np.zeros(kept.size, bool)
        at_mark[places[2 * rows.size :][: np.count_nonzero(inside[: self._marks[0].size])]] = True
        self._at_mark = at_mark[:-1] | at_mark[1:]

    def integrals(self) -> Any:
        """The values and the errors."""
        rows, low, high = self._rows, self._low, self._high
        totals = np.zeros((rows.size, 3))  # For each cell: the value, its error, and the integral of the size.
        is_sampled = self._is_wanted.copy()
        for law, near, far, is_beyond in (
            (self._head, high, low, high <= self._head.edge[rows]),
            (self._tail, low, high, low >= self._tail.edge[rows]),
        ):
            cells = np.flatnonzero(is_sampled & ((is_beyond & law.holds[rows]) | (far == 0) | (far == np.inf)))
            value, error = law.over(rows[cells], near[cells], far[cells])
            totals[cells], is_sampled[cells] = np.c_[value, error, abs(value)], False
        diverges = np.isinf(totals[:, 0]) & (totals[:, 1] == 0)
        totals += self._refined(np.flatnonzero(is_sampled), totals[:, 2])
        totals[:, 1] += 4 * ROUNDOFF * totals[:, 2]
        value, error, diverging = self._ranges.sums(np.c_[totals[:, :2], diverges]).T
        return value, np.where(np.isinf(value) & (diverging > 0), 0.0, error)

    def _unsampled(self, cells: Any) -> Any:
        """Panels that know only the survey's masses on either side: the larger is their gap, the smaller their size."""
        rows, low, high = self._rows[cells], self._low[cells], self._high[cells]
        after = np.clip(np.searchsorted(GRID, low, "right"), 1, GRID.size - 1)
        masses = abs(self._masses[[after - 1, after], rows]) * _width(low, high)
        # Near the landmarks a peak may stand between two small masses. With no mass anywhere, one may stand anywhere.
        first, last = self._first_mark, self._last_mark
        if _has_unknown_scale(self._integrand.program):
            first, last = np.minimum(first, 2.0**-32), np.maximum(last, 2.0**32)
        is_central = ((high > first[rows] / 2**8) & (low < last[rows] * 2**16)) | self._is_blank[rows]
        gap = np.where(is_central | np.isnan(masses).any(axis=0), np.inf, masses.max(axis=0))
        return np.array([low, high, 0 * low, 0 * low, gap, np.nan_to_num(masses.min(axis=0), posinf=0)])

    def _refined(self, cells: Any, other_sizes: Any) -> Any:
        """The totals of these cells, from panels that are split until each is accurate."""
        panels, is_unsampled = self._unsampled(cells), np.ones(cells.size, bool)
        splits = np.zeros(self._masses.shape[1], np.intp)
        while True:
            low, high, value, noise, gap, size = panels
            sizes = np.bincount(cells, size, other_sizes.size)
            entries = np.nan_to_num(self._ranges.sums(sizes + other_sizes), nan=np.inf, posinf=np.inf)
            needed = self._ranges.least(entries)[cells]
            to_sample = is_unsampled & ((gap > _NEGLIGIBLE * needed) | (gap == np.inf))
            slack = np.where(size > 1e-295, noise, 1e-13 * size + 1e-318)  # What underflow may drop is overstated.
            to_split = ~is_unsampled & ~(gap <= _TOLERANCE * needed + slack)
            to_split &= np.isfinite(value + noise) & (high > low * (1 + _NARROWEST))
            split = self._within_allowance(np.flatnonzero(to_split), cells, splits)
            if not (split.size or to_sample.any()):
                break
            edges = low[split] * np.exp(_width(low[split], high[split]) * np.arange(_PARTS + 1)[:, None] / _PARTS)
            edges[-1] = high[split]
            is_narrow = high < low * (1 + _NARROW)
            wide, narrow = np.flatnonzero(to_sample & ~is_narrow), np.flatnonzero(to_sample & is_narrow)
            parents = np.r_[wide, np.tile(split, _PARTS)]
            new = (
                self._sampled(cells[parents], np.r_[low[wide], *edges[:-1]], np.r_[high[wide], *edges[1:]], _ORDER),
                self._sampled(cells[narrow], low[narrow], high[narrow], _LOW_ORDER),
            )
            stays = ~to_sample
            stays[split] = False
            panels, cells = np.hstack([panels[:, stays], *new]), np.r_[cells[stays], cells[parents], cells[narrow]]
            is_unsampled = np.r_[is_unsampled[stays], np.zeros(parents.size + narrow.size, bool)]
        # A landmark is itself rounded, which moves a jump.
        error = noise + gap + np.where(self._at_mark[cells], 2 * ROUNDOFF * size / _width(low, high), 0)
        return np.c_[np.bincount(cells, value, sizes.size), np.bincount(cells, error, sizes.size), sizes]

    def _within_allowance(self, panels: Any, cells: Any, splits: Any) -> Any:
        """Waves without end would take every split, so those nearest to zero come first, and each row has a limit."""
        panels = panels[np.argsort(cells[panels], kind="stable")]
        rows = self._rows[cells[panels]]
        allowed = (np.arange(rows.size) - np.searchsorted(rows, rows) < _MOST_AT_ONCE) & (splits[rows] < _MOST_SPLITS)
        splits += np.bincount(rows[allowed], minlength=splits.size)
        return panels[allowed]

    def _sampled(self, cells: Any, low: Any, high: Any, order: int) -> Any:
        """Panels as columns: low, high, value, rounding error, the gap between the two rules, and size."""
        (gauss, lobatto), rows = rules(order), self._rows[cells]
        panels, step = np.empty((6, cells.size)), SAMPLES_AT_ONCE // order
        for some in (slice(start, start + step) for start in range(0, cells.size, step)):
            integrand, start, end = self._integrand.of_rows(rows[some]), low[some], high[some]
            width = _width(start, end)
            points = start * np.exp(width * gauss.nodes)
            ((values, errors),) = integrand.tracked(Tracked.rounded(points), ~self._is_blank[rows[some]])
            value, noise, size = (gauss.weights @ (part * points) * width for part in (values, errors, abs(values)))
            points, nudge = start * np.exp(width * lobatto.nodes), np.minimum(NUDGE, width / 2)
            points[0], points[-1] = start * (1 + nudge), end * (1 - nudge)
            second = lobatto.weights @ (integrand.plain(points)[0] * points) * width
            # Between a limit and a jump right beside it, tracked doubles cannot tell which side they are on.
            sliver = np.isnan(value + noise) & (width < 64 * _NARROWEST)
            value, noise, size = np.where(sliver, [second, abs(second), abs(second)], [value, noise, size])
            panels[:, some] = start, end, value, noise, abs(value - second), size
        return panels


def _width(low: Any, high: Any) -> Any:
    return np.log1p((high - low) / low)


@lru_cache(maxsize=256)
def _has_unknown_scale(program: Program) -> bool:
    """Whether the integrand has parts in which no landmarks are looked for."""
    parts = program.expressions[0].atoms(sympy.Integral, sympy.Sum, Node)
    return any(program.arguments[0] in part.free_symbols for part in parts)
