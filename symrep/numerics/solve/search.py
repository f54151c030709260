"""The global minimum where no theorem limits the local ones: list every candidate, and compare.

The candidates are the places where the slope turns upward, both sides of each jump, and the two ends.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from sympy import oo

from symrep.errors import PrecisionError
from symrep.numerics.arithmetic.digits import DOUBLE_DIGITS
from symrep.numerics.arithmetic.doubles import DOUBLES, TRACKED
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.evaluate import checked_doubles, compiled
from symrep.numerics.integrate.integrand import distinct_rows
from symrep.numerics.landmarks import rank_in_row
from symrep.numerics.quantity import Quantity
from symrep.numerics.solve.candidates import bracket_at, earlier_is_cheaper, ends_above, in_digits, settle, start_cost
from symrep.numerics.solve.crossing import NEAR, approach, last_steps, straddles
from symrep.numerics.solve.digit_roots import Bracket, bracket_in_digits
from symrep.numerics.solve.jumps import jump_candidates, refuse_hidden_gaps
from symrep.numerics.solve.limits import oscillates
from symrep.numerics.solve.outline import FARTHEST
from symrep.numerics.solve.problem import Ending, Minima, Problem
from symrep.numerics.solve.scan import Scan, dips_beyond, ends_early, scan, with_tail

_MOST_TIES, _MOST_DOUBTS = 4, 32  # An oscillating gain has candidates without end.
_ROWS_AT_ONCE, _OUTLINES_AT_ONCE = 64, 2048
_FLEET = 8  # For fewer rows, sampling the gain itself costs less than compiling the marginal cost.


class _Candidates(NamedTuple):
    """Flat arrays. A root lies between `low` and `high`; at a jump or at zero, both are `near`.

    Where it is `sound`, doubles have placed a candidate and its cost.
    """

    entries: Any
    low: Any
    near: Any
    high: Any
    sound: Any
    costs: Any

    def where(self, chosen: Any) -> "_Candidates":
        return _Candidates(*(field[chosen] for field in self))

    def joined(self, other: "_Candidates") -> "_Candidates":
        """Both lists, in order of entry and then of time."""
        both = _Candidates(*map(np.concatenate, zip(self, other, strict=True)))
        return both.where(np.lexsort((both.near, both.entries)))


class _Group(NamedTuple):
    """Entries in rising order, each with its row of a scan, its threshold, and its stretch of that row's axis."""

    entries: Any
    rows: Any
    thresholds: Any
    stretches: Any = 1.0


def search(problem: Problem, quantities: Sequence[Quantity], entries: Any, minima: Minima) -> None:
    """Fill in `minima` for `entries`. Those that differ only in threshold or scale share one row of the scan."""
    values = [quantity[entries].doubles for quantity in quantities]
    thresholds = np.broadcast_to(DOUBLES.bind(problem.equation.frame)(*values)[2], entries.shape)
    named = zip(problem.symbols, values, problem.equation.shaping, strict=True)
    shaping = [value for symbol, value, shapes in named if shapes and value.ndim and symbol != problem.scale]
    rows = distinct_rows(shaping)[1] if shaping else np.zeros(entries.size, np.intp)
    blocks, rows = np.divmod(rows, _OUTLINES_AT_ONCE)
    for block in np.split(np.argsort(blocks, kind="stable"), np.cumsum(np.bincount(blocks))[:-1]):
        _Search(problem, quantities, minima).run(_Group(entries[block], rows[block], thresholds[block]))


class _Search:
    def __init__(self, problem: Problem, quantities: Sequence[Quantity], minima: Minima) -> None:
        self.problem, self.quantities, self.minima = problem, quantities, minima

    def at(self, entries: Any) -> list[Quantity]:
        return [quantity[entries] for quantity in self.quantities]

    def run(self, group: _Group) -> None:
        """A fleet is scanned in outline where it can be. Other rows take far more samples, so fewer go together."""
        has_outline = self._has_outline(group)
        for outlined, at_once in ((True, _OUTLINES_AT_ONCE), (False, _ROWS_AT_ONCE)):
            places = np.flatnonzero(has_outline == outlined)
            blocks, rows = np.divmod(np.unique(group.rows[places], return_inverse=True)[1], at_once)
            for block in range(blocks.max(initial=-1) + 1):
                some = places[blocks == block]
                self._scan(_Group(group.entries[some], rows[blocks == block], group.thresholds[some]), outlined)

    def _has_outline(self, group: _Group) -> Any:
        problem, variable = self.problem, self.problem.equation.variable
        if group.rows.max() + 1 < _FLEET or problem.marginal is None or oscillates(problem.marginal, variable):
            return np.zeros(group.rows.size, bool)
        program = compiled((problem.horizon, problem.marginal_until), problem.symbols)
        horizon, until = DOUBLES.bind(program)(*(quantity.doubles for quantity in self.at(group.entries)))
        return (group.thresholds > 0) & (horizon <= until)

    def _scan(self, group: _Group, outlined: bool) -> None:
        size = group.rows.max() + 1
        lowest, highest, examples = np.full(size, np.inf), np.full(size, -np.inf), np.empty(size, np.intp)
        np.minimum.at(lowest, group.rows, group.thresholds)
        np.maximum.at(highest, group.rows, group.thresholds)
        # Of the entries that share a row, the one with the farthest horizon stands for all.
        start, _, horizon = DOUBLES.bind(self.problem.reach_program)(*(q.doubles for q in self.at(group.entries)))
        order = np.lexsort(np.broadcast_arrays(group.thresholds, horizon / start))
        examples[group.rows[order]] = group.entries[order]
        seen = scan(self.problem, self.at(examples if size > 1 else examples[0]), lowest, highest, outlined=outlined)
        if self.problem.scale is not None:
            group = group._replace(stretches=self._start(group.entries) / self._start(examples[group.rows]))
        self._choose(group, seen)
        if self.problem.horizon is oo:
            self._follow_tails(group, seen)
        if any(switch.repeats or switch.step is None for switch in self.problem.jumps):
            self._verify(group, seen)
        refuse_hidden_gaps(self.problem, self.quantities, group.entries, self.minima.costs)

    def _start(self, entries: Any) -> Any:
        return DOUBLES.bind(self.problem.equation.frame)(*(quantity.doubles for quantity in self.at(entries)))[0]

    def _follow_tails(self, group: _Group, seen: Scan) -> None:
        """What lies beyond the scan matters only if the cost may yet fall below the best so far."""
        problem, minima, last = self.problem, self.minima, seen.lasts[group.rows]
        never, rising = minima.never[group.entries], seen.gains[last] > group.thresholds
        is_open = ~(rising & (minima.points[group.entries] < np.inf))
        is_open |= ends_early(problem, self.at(group.entries), seen.points[last] * group.stretches, never)
        if (hopeful := is_open & problem.beats(minima.costs[group.entries], never)).any():
            arguments = [Quantity(seen.points[last[hopeful]]), *self.at(group.entries[hopeful])]
            is_open[hopeful] = ~problem.ties(checked_doubles(problem.cost_program, arguments), never[hopeful])
        for row in np.unique(group.rows[is_open]):
            chosen, short = is_open & (group.rows == row), seen.only(row)
            some = _Group(group.entries[chosen], np.zeros(chosen.sum(), np.intp), group.thresholds[chosen])
            hints = dips_beyond(problem, self.at(some.entries), short.points[-1], never[chosen])
            longer = with_tail(problem.equation, self.at(some.entries[0]), short, hints)
            if np.any(longer.gains[short.gains.size :] > some.thresholds.min()):
                self._choose(some, longer)
            self._beyond(some.entries[longer.gains[-1] < some.thresholds], longer)

    def _verify(self, group: _Group, seen: Scan) -> None:
        """Where there are more jumps than were listed, no sample may cost less than the answer."""
        for i, row in zip(group.entries, group.rows, strict=True):
            points = seen.only(row).points
            values = (quantity.tracked() for quantity in self.at(i))
            (cost,) = TRACKED.bind(self.problem.cost_program)(Tracked.rounded(points), *values)
            if np.any(cheaper := self.problem.beats(cost.value + cost.error, self.minima.costs[i])):
                raise PrecisionError(
                    f"the cost rate has too many jumps to list; it is lower near {points[cheaper][0]:.6g}"
                )

    def _candidates(self, group: _Group, seen: Scan) -> _Candidates:
        entries, low, high = _upward_cells(group, seen)
        may_start_rising = low == 0
        if self.problem.marginal is not None:  # The gain starts at zero, even where doubles cannot follow it there.
            may_start_rising &= group.thresholds[np.searchsorted(group.entries, entries)] <= 0
        starts = self._starts(entries[may_start_rising], high[may_start_rising])
        has_root = (low > 0) | ~np.isin(entries, starts.entries)
        found = self._roots(entries[has_root], low[has_root], high[has_root])
        if self.problem.jumps:
            owners, points, costs, sound = jump_candidates(self.problem, self.quantities, group.entries)
            # A slope that turns at a jump has no root there.
            order = np.lexsort((np.r_[points, found.near], np.r_[owners, found.entries]))
            places, is_root = np.r_[points, found.near][order], order >= points.size
            close = (abs(np.diff(places)) < 1e-11 * places[1:]) & (is_root[1:] != is_root[:-1])
            close &= np.diff(np.r_[owners, found.entries][order]) == 0
            kept = order[is_root & ~np.r_[close, False] & ~np.r_[False, close]] - points.size if order.size else order
            found = found.where(kept).joined(_Candidates(owners, points, points, points, sound, costs))
        return found.joined(starts) if starts.entries.size else found

    def _starts(self, entries: Any, first_points: Any) -> _Candidates:
        """The entries whose cost rises from a finite limit at zero."""
        costs = np.full(entries.size, np.nan)
        if entries.size:
            values = [quantity.tracked() for quantity in self.at(entries)]
            run, tolerance = TRACKED.bind(self.problem.cost_program), self.problem.cost_program.tolerance
            first, later = (run(Tracked.rounded(first_points * factor), *values)[0] for factor in (1.0, 1e6))
            is_level = first.within(tolerance) & (abs(later.value - first.value) <= 1e-14 * abs(first.value))
            costs = np.where(is_level, first.value, costs)
        for j in np.flatnonzero(np.isnan(costs)):
            costs[j] = start_cost(self.problem, self.at(entries[j]))
        zeros = np.zeros(entries.size)
        return _Candidates(entries, zeros, zeros, zeros, zeros == 0, costs).where(costs < np.inf)

    def _roots(self, entries: Any, low: Any, high: Any) -> _Candidates:
        if not entries.size:
            return _Candidates(entries, low, low, high, low > 0, low)
        equation, some = self.problem.equation, self.at(entries)
        start = np.where(high < 4 * low, np.sqrt(low) * np.sqrt(high), np.clip(self._start(entries), 2 * low, high / 2))
        start = np.where(low > 0, start, high / 2)
        values, tracked = [quantity.doubles for quantity in some], [quantity.tracked() for quantity in some]
        near = approach(equation, values, start, low, high, within=NEAR, sketch=equation.has_integrals)
        near, sound, (cost,) = last_steps(equation, tracked, near)
        sound &= (near >= low * (1 - 1e-9)) & (near <= high * (1 + 1e-9))
        if sound.all() and np.all(cost.within(self.problem.cost_program.tolerance)):
            return _Candidates(entries, low, near, high, sound, np.array(np.broadcast_to(cost.value, near.shape)))
        if (left := np.flatnonzero(~sound)).size:
            tracked, start = [value.at(left) for value in tracked], np.clip(near, low, high)[left]
            closer = approach(equation, [t.value for t in tracked], start, low[left], high[left], within=1e-13)
            near[left], is_root, _ = last_steps(equation, tracked, closer)
            sound[left] = is_root if is_root.all() else is_root | straddles(equation, tracked, near[left])
        return _Candidates(entries, low, near, high, sound, self._costs(entries, near))

    def _costs(self, entries: Any, points: Any) -> Any:
        """The cost of each root. Of those that need mpmath, an entry's first few that could be its least get it."""
        program = self.problem.cost_program
        (cost,) = TRACKED.bind(program)(Tracked.rounded(points), *(quantity.tracked() for quantity in self.at(entries)))
        sound = cost.within(program.tolerance)
        costs = np.where(sound, cost.value, np.inf)
        _, starts, counts = np.unique(entries, return_index=True, return_counts=True)
        least = np.repeat(np.minimum.reduceat(costs, starts), counts)
        doubtful = np.flatnonzero(~sound & ~(cost.value - cost.error > least))
        if (chosen := doubtful[rank_in_row(entries[doubtful]) < _MOST_DOUBTS]).size:
            costs[chosen] = checked_doubles(program, [Quantity(points[chosen]), *self.at(entries[chosen])])
        return costs

    def _bracket(self, found: _Candidates, j: Any) -> Bracket:
        if found.low[j] == found.high[j] or found.sound[j]:
            return bracket_at(self.problem, self.at(found.entries[j]), found.near[j])
        return Bracket(found.low[j] or found.near[j] * 1e-6, found.near[j], found.high[j])

    def _place_doubtful_roots(self, found: _Candidates) -> None:
        """Use more digits where the cost varies enough across a root's cell that its exact place may decide."""
        doubtful = np.flatnonzero(~found.sound & np.isfinite(found.costs) & (found.low < found.high))
        if not doubtful.size:
            return
        some, run = found.where(doubtful), DOUBLES.bind(self.problem.cost_program)
        values = [quantity.doubles for quantity in self.at(some.entries)]
        spread = sum(abs(run(end, *values)[0] - some.costs) for end in (some.low, some.high))
        least = np.array(self.minima.never)
        np.minimum.at(least, found.entries, found.costs)
        may_win = ~self.problem.beats(least[some.entries], some.costs - spread)
        for j in doubtful[may_win & (spread > self.problem.tie * abs(some.costs))]:
            point, cost = in_digits(self.problem, self.at(found.entries[j]), self._bracket(found, j), DOUBLE_DIGITS)
            found.near[j], found.costs[j] = float(point), float(cost)

    def _choose(self, group: _Group, seen: Scan) -> None:
        problem, minima, found = self.problem, self.minima, self._candidates(group, seen)
        found = found.where(~np.isnan(found.costs))
        if not found.entries.size:
            return
        self._place_doubtful_roots(found)
        entries, starts, counts = np.unique(found.entries, return_index=True, return_counts=True)
        least, never = np.minimum.reduceat(found.costs, starts), minima.never[entries]
        tied = ~problem.beats(np.repeat(least, counts), found.costs)
        winners = np.minimum.reduceat(np.where(tied, np.arange(tied.size), tied.size - 1), starts)
        for k in np.flatnonzero(np.add.reduceat(tied, starts) > 1):
            for j in starts[k] + np.flatnonzero(tied[starts[k] : starts[k] + counts[k]])[1:_MOST_TIES]:
                brackets = self._bracket(found, winners[k]), self._bracket(found, j)
                winners[k] = winners[k] if earlier_is_cheaper(problem, self.at(entries[k]), *brackets) else j

        wins = least < never
        ends_rising = (seen.gains[seen.lasts[group.rows]] >= group.thresholds)[np.searchsorted(group.entries, entries)]
        only_rises = ends_rising & (winners == starts + counts - 1) & (problem.horizon is oo and not problem.jumps)
        for k in np.flatnonzero(problem.ties(least, never)):
            entry = self.at(entries[k])
            wins[k] = only_rises[k] or earlier_is_cheaper(problem, entry, self._bracket(found, winners[k]), None)
        minima.record_none(entries[~wins], Ending.BEATEN)
        best = found.where(winners[wins])
        minima.record(best.entries, best.near, best.costs, np.where(best.high > 0, Ending.FOUND, Ending.AT_START))
        for i in minima.brackets.keys() & set(best.entries.tolist()) if minima.brackets else ():
            del minima.brackets[i]
        for j in np.flatnonzero(~best.sound):
            settle(problem, self.at(best.entries[j]), self._bracket(best, j), minima, best.entries[j])

    def _beyond(self, entries: Any, seen: Scan) -> None:
        """Follow a cost that still falls at the end of the scan, where the gain must pass the threshold, or climbs."""
        if not entries.size:
            return
        problem, minima, equation, last = self.problem, self.minima, self.problem.equation, seen.points[-1]
        ends = ends_above(problem, self.at(entries), minima.never[entries])
        climbs = np.sum(np.diff(seen.gains[-2:])) > 1e-6 * abs(seen.gains[-1])
        stopped_short = last < FARTHEST and equation.end is oo and not oscillates(equation.gain, equation.variable)
        can_go_on = stopped_short or (equation.far_step is not None and last > FARTHEST**0.25)
        may_turn = (ends == 0) & (climbs and can_go_on)
        for i, must_turn in zip(entries[(ends > 0) | may_turn], ends[(ends > 0) | may_turn] > 0, strict=True):
            entry, has_minimum = self.at(i), minima.points[i] < np.inf
            try:
                bracket = bracket_in_digits(equation, entry, last, is_root=False)
            except PrecisionError:
                if last < FARTHEST**0.25:
                    raise
                bracket = None  # So far out that even mpmath's exponentials underflow.
            if bracket is None:
                if must_turn and not has_minimum:
                    minima.record_none(i, Ending.TOO_FAR)
            elif not has_minimum or problem.beats(
                in_digits(problem, entry, bracket, DOUBLE_DIGITS)[1], minima.costs[i]
            ):
                settle(problem, entry, bracket, minima, i)


def _upward_cells(group: _Group, seen: Scan) -> tuple[Any, Any, Any]:
    """Each cell in which the gain rises through an entry's threshold, as the entry and the cell's two ends.

    A gain that starts above the threshold counts as rising in a cell from zero.
    """
    # Complex numbers sort by their real part first, so one search serves every row.
    keys = np.stack([group.rows, group.thresholds], axis=1).view(complex).ravel()
    order = np.argsort(keys)
    passed = np.searchsorted(keys[order], np.stack([seen.rows, seen.gains], axis=1).view(complex).ravel(), "right")
    is_first = np.r_[True, np.diff(seen.rows) != 0]
    before = np.where(is_first, np.searchsorted(group.rows[order], seen.rows), np.roll(passed, 1))
    counts = np.maximum(passed - before, 0)
    cells = np.repeat(np.arange(counts.size), counts)
    places = order[before[cells] + rank_in_row(cells)]
    by_entry = np.argsort(places, kind="stable")
    cells, places = cells[by_entry], places[by_entry]
    ends = np.stack([np.where(is_first[cells], 0.0, seen.points[cells - 1]), seen.points[cells]])
    return group.entries[places], *(ends * np.broadcast_to(group.stretches, group.entries.shape)[places])
