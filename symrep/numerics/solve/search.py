"""The global minimum where no theorem limits the local ones: find them all on a scan, and compare."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from sympy import Integral

from symrep.errors import PrecisionError
from symrep.numerics.arithmetic.digits import DOUBLE_DIGITS
from symrep.numerics.arithmetic.doubles import DOUBLES, TRACKED
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.compile.program import TOLERANCE
from symrep.numerics.evaluate import checked_doubles
from symrep.numerics.quantity import Quantity
from symrep.numerics.solve.candidates import TIE, earlier_is_cheaper, ends_above, settle
from symrep.numerics.solve.crossing import approach, last_step, straddles
from symrep.numerics.solve.digit_roots import Bracket, bracket_in_digits, refined
from symrep.numerics.solve.problem import Minima, Outcome, Problem
from symrep.numerics.solve.scan import FARTHEST, Scan, scan, with_tail

_MOST_TIES, _MOST_DOUBTS = 4, 32  # An oscillating gain has candidates without end.


class _Candidates(NamedTuple):
    """Local minima, in order of entry and then of time."""

    entries: Any
    low: Any
    near: Any
    high: Any
    sound: Any
    costs: Any

    def bracket(self, j: Any) -> Bracket:
        return Bracket(self.low[j] or self.near[j] * 1e-6, self.near[j], self.high[j])


def search(problem: Problem, quantities: Sequence[Quantity], entries: Any, minima: Minima) -> None:
    """Fill in `minima` for `entries`. Those that differ only in their threshold share one scan."""
    equation = problem.equation
    for group in _sharing_a_gain(equation.shaping, quantities, entries):
        some = [quantity[group] for quantity in quantities]
        thresholds = np.broadcast_to(DOUBLES.bind(equation.frame)(*(q.doubles for q in some))[2], group.shape)
        first = [quantity[group[0]] for quantity in quantities]
        seen = scan(problem, first, thresholds.min(), thresholds.max())
        _choose(problem, quantities, group, thresholds, seen, minima)

        # What lies beyond the scan matters only if the cost may yet fall below the best so far.
        last_cost = checked_doubles(problem.cost_program, [Quantity(seen.points[-1]), *some])
        never, rising = minima.never[group], seen.gains[-1] > thresholds
        settled = (minima.costs[group] < never * (1 - TIE)) & (rising | (abs(last_cost - never) < TIE * never))
        open_ended = ~settled & ~(rising & (minima.outcomes[group] == Outcome.FOUND))
        if open_ended.any():
            group, thresholds, longer = group[open_ended], thresholds[open_ended], with_tail(equation, first, seen)
            if np.any(longer.gains[seen.gains.size - 1 :] > thresholds.min()):
                _choose(problem, quantities, group, thresholds, longer, minima)
            _beyond(problem, quantities, group[longer.gains[-1] < thresholds], longer, minima)


def _sharing_a_gain(shaping: Sequence[bool], quantities: Sequence[Quantity], entries: Any) -> Iterator[Any]:
    columns = [q.doubles[entries] for q, shapes in zip(quantities, shaping, strict=True) if shapes and q.shape]
    if not columns:
        yield entries
        return
    which = np.unique(np.stack(columns, axis=1), axis=0, return_inverse=True)[1].ravel()
    yield from np.split(entries[np.argsort(which, kind="stable")], np.cumsum(np.bincount(which))[:-1])


def _candidates(problem: Problem, quantities: Sequence[Quantity], group: Any, levels: Any, seen: Scan) -> _Candidates:
    """One candidate for each cell in which the gain rises through an entry's threshold."""
    order = np.argsort(levels)
    passed = np.searchsorted(levels[order], seen.gains, side="right")
    counts = np.maximum(np.diff(passed), 0)
    cells = np.repeat(np.arange(counts.size), counts)
    entries = group[order[passed[cells] + np.arange(cells.size) - (np.cumsum(counts) - counts)[cells]]]
    by_entry = np.argsort(entries, kind="stable")
    entries, low, high = entries[by_entry], seen.points[cells[by_entry]], seen.points[cells[by_entry] + 1]
    if not entries.size:
        return _Candidates(entries, low, low, high, low > 0, low)

    equation, some = problem.equation, [quantity[entries] for quantity in quantities]
    start = np.where(low > 0, np.sqrt(low) * np.sqrt(high), high / 2)
    near = approach(equation, [quantity.doubles for quantity in some], start, low, high, within=1e-13)
    tracked = [quantity.tracked() for quantity in some]
    points, sound, _, _ = last_step(equation, tracked, near)
    near = np.where(sound, points, near)
    sound = np.array(sound | straddles(equation, tracked, near))
    return _Candidates(entries, low, near, high, sound, _costs(problem, some, entries, near))


def _costs(problem: Problem, quantities: Sequence[Quantity], entries: Any, points: Any) -> Any:
    """The cost of each candidate. Of those that need mpmath, an entry's first few that could be its least get it."""
    (cost,) = TRACKED.bind(problem.cost_program)(Tracked.rounded(points), *(q.tracked() for q in quantities))
    sound = cost.within(TOLERANCE)
    costs = np.where(sound, cost.value, np.inf)
    _, starts, counts = np.unique(entries, return_index=True, return_counts=True)
    contends = ~sound & ~(cost.value - cost.error > np.repeat(np.minimum.reduceat(costs, starts), counts))
    before = np.cumsum(contends) - contends
    if (chosen := np.flatnonzero(contends & (before - np.repeat(before[starts], counts) < _MOST_DOUBTS))).size:
        arguments = [Quantity(points[chosen]), *(quantity[chosen] for quantity in quantities)]
        costs[chosen] = checked_doubles(problem.cost_program, arguments)
    return costs


def _may_be_cheaper(problem: Problem, quantities: Sequence[Quantity], found: _Candidates) -> Any:
    """Where the cost varies enough across a candidate's cell that its exact place matters."""
    run, values = DOUBLES.bind(problem.cost_program), [quantity[found.entries].doubles for quantity in quantities]
    spread = sum(abs(run(end, *values)[0] - found.costs) for end in (found.low, found.high))
    return (spread > TIE * abs(found.costs)) & np.isfinite(found.costs)


def _choose(problem: Problem, quantities: Sequence[Quantity], group: Any, levels: Any, seen: Scan, out: Minima) -> None:
    found = _candidates(problem, quantities, group, levels, seen)
    if not found.entries.size:
        return
    for j in np.flatnonzero(~found.sound & _may_be_cheaper(problem, quantities, found)):
        entry = [quantity[found.entries[j]] for quantity in quantities]
        point, cost = refined(problem.equation, entry, found.bracket(j), DOUBLE_DIGITS)
        found.near[j], found.costs[j] = float(point), float(cost)
    entries, starts, counts = np.unique(found.entries, return_index=True, return_counts=True)
    least, never = np.minimum.reduceat(found.costs, starts), out.never[entries]
    tied = found.costs <= np.repeat(least + TIE * abs(least), counts)
    winners = np.minimum.reduceat(np.where(tied, np.arange(tied.size), tied.size - 1), starts)
    for k in np.flatnonzero(np.add.reduceat(tied, starts) > 1):
        entry = [quantity[entries[k]] for quantity in quantities]
        for j in starts[k] + np.flatnonzero(tied[starts[k] : starts[k] + counts[k]])[1:_MOST_TIES]:
            if not earlier_is_cheaper(problem, entry, found.bracket(winners[k]), found.bracket(j)):
                winners[k] = j

    wins = least < never
    ends_rising = np.isin(entries, group[seen.gains[-1] >= levels]) & (winners == starts + counts - 1)
    for k in np.flatnonzero(abs(least - never) <= TIE * abs(least)):
        entry = [quantity[entries[k]] for quantity in quantities]
        wins[k] = ends_rising[k] or earlier_is_cheaper(problem, entry, found.bracket(winners[k]), None)
    out.record_none(entries[~wins], Outcome.BEATEN)
    entries, winners = entries[wins], winners[wins]
    out.record(entries, found.near[winners], found.costs[winners])
    for i in entries:
        out.brackets.pop(i, None)
    for i, j in zip(entries[~found.sound[winners]], winners[~found.sound[winners]], strict=True):
        settle(problem, [quantity[i] for quantity in quantities], found.bracket(j), out, i)


def _beyond(problem: Problem, quantities: Sequence[Quantity], group: Any, seen: Scan, minima: Minima) -> None:
    """Follow a cost that still falls at the last point scanned, where the gain must pass the threshold, or climbs."""
    if not group.size:
        return
    equation, last = problem.equation, seen.points[-1]
    ends = ends_above(problem, [quantity[group] for quantity in quantities], group.size)
    climbs = seen.gains[-1] - seen.gains[-2] > 1e-6 * abs(seen.gains[-1]) and last > FARTHEST**0.25
    may_turn = (ends == 0) & (climbs and not equation.gain.has(Integral) and equation.far_step is not None)
    for i, must_turn in zip(group[(ends > 0) | may_turn], ends[(ends > 0) | may_turn] > 0, strict=True):
        entry = [quantity[i] for quantity in quantities]
        try:
            bracket = bracket_in_digits(problem.equation, entry, last, is_root=False)
        except PrecisionError:
            if last < FARTHEST**0.25:
                raise
            bracket = None  # So far out that even mpmath's exponentials underflow.
        if bracket is None:
            if must_turn and minima.outcomes[i] != Outcome.FOUND:
                minima.record_none(i, Outcome.TOO_FAR)
        elif minima.outcomes[i] != Outcome.FOUND or (
            refined(problem.equation, entry, bracket, DOUBLE_DIGITS)[1] < minima.costs[i] * (1 - TIE)
        ):
            settle(problem, entry, bracket, minima, i)
