"""The first try at every integral in doubles: its whole range as one panel, for all entries and integrands at once.

No landmarks are needed for it. A peak can hide from the samples only if some part of the formula is too small, or too
flat, to show in the whole; so each such part is sampled too, and must be as smooth on the panel as the whole is.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from symrep.numerics.arithmetic.tracked import ROUNDOFF, Tracked
from symrep.numerics.integrate.integrand import MANY, NUDGE, SAMPLES_AT_ONCE, Integrand, Rule, graded, rules
from symrep.numerics.integrate.light_tail import without_light_tail
from symrep.numerics.integrate.parts import watched


class _Try(NamedTuple):
    """The order of a pair of rules, and how they are `graded` on a range from zero."""

    order: int
    power: int
    bend: float


_SKETCH, _SKETCH_OF_A_SUM = _Try(8, 3, 1), _Try(18, 18, 0.25)
_SHORT = (_Try(17, 5, 0.6), _Try(30, 18, 0.25))  # The second takes a pole at zero.
_LONG = (_Try(38, 5, 0.15), _Try(60, 18, 0.12), _Try(100, 18, 0.15), _Try(160, 18, 0.15))  # These take a whole tail.
CLOSE = (_Try(5, 1, 1), *_SHORT, *_LONG)
"""The tries for ranges of which most are narrow."""
_TOLERANCE = 2e-13
_CONVERGES, _SMOOTH = 1e-3, 1e-5  # The most roughness of an integrand, and of a hiding place.
_VARIES = 1e-3  # A hiding place that changes by a smaller share counts as level.
_NOISY = 1e-9  # So much rounding could excuse a real gap between the rules.
_HOPEFUL = 0.3  # The share of a fleet that a try must serve to be worth its samples.
_NEAR_ZERO = 2.0**-60
_PROBE = 48  # A fleet's first entries show whether a try is worth making for the rest.
_NOISES_AT_ONCE = SAMPLES_AT_ONCE // 8


class _Pair(NamedTuple):
    """The nodes of Lobatto's rule and then of Gauss's, as one column."""

    nodes: Any
    weights: Any
    """Rows for the mean of the two rules, their difference, and three null rules."""
    last: int
    """The place of the node at the upper end."""


@cache
def _pair(attempt: _Try, from_zero: bool) -> _Pair:
    both = rules(attempt.order)
    gauss, lobatto = (graded(rule, attempt.power, attempt.bend) for rule in both) if from_zero else both
    nodes, last = np.vstack([lobatto.nodes, gauss.nodes]), attempt.order
    nodes[0] = min(_NEAR_ZERO, nodes[1, 0] / 2) if from_zero else NUDGE
    nodes[last] = 1 - NUDGE
    null_rules = np.hstack([lobatto.null_rules, np.zeros((3, last))])
    mean, difference = np.r_[lobatto.weights, gauss.weights] / 2, np.r_[lobatto.weights, -gauss.weights]
    return _Pair(nodes, np.vstack([mean, difference, null_rules]), last)


@cache
def _sketching_rule(attempt: _Try) -> Rule:
    return graded(rules(attempt.order)[0], attempt.power, attempt.bend)


def _slices(start: int, stop: int, nodes: int) -> Iterator[slice]:
    """Slices of equal length, each with about as many samples as stay in the cache."""
    step = -((start - stop) // (1 + (stop - start) * nodes // SAMPLES_AT_ONCE)) or 1
    return (slice(first, first + step) for first in range(start, stop, step))


def sketched(integrand: Integrand, lower: Tracked, upper: Tracked, size: int) -> Any:
    """The values by one short rule, with no check at all; None unless the ranges are finite, from zero, and smooth."""
    count, program = len(integrand.program.expressions), watched(integrand.program)
    if program is None or np.any(lower.value) or not np.all(upper.value < np.inf):
        return None
    attempt, lean = _SKETCH_OF_A_SUM, integrand
    if len(program.expressions) == count:
        attempt, lean = _SKETCH, replace(integrand, program=program)
    gauss, width = _sketching_rule(attempt), np.broadcast_to(upper.value, size)
    values = np.empty((count, size))
    for some in _slices(0, size, attempt.order):
        values[:, some] = [gauss.weights @ each for each in lean.of_rows(some).on_nodes(gauss.nodes, None, width[some])]
    return values * width


def in_one_panel(
    integrand: Integrand, lower: Tracked, upper: Tracked, size: int, tries: tuple[_Try, ...] = (*_SHORT, *_LONG)
) -> Any:
    """The values and the errors, each by integrand and entry. The error is infinite where one panel is not enough."""
    count = len(integrand.program.expressions)
    results = np.full((2, count, size), np.inf)
    if (program := watched(integrand.program)) is None:
        return results
    with_places = replace(integrand, program=program)
    is_open, from_zero, end = np.ones(size, bool), lower.value == 0, upper
    for attempt in tries:
        if attempt is _LONG[0] and not program.nodes:
            lean = with_places if len(program.expressions) == count else integrand
            end = without_light_tail(lean, lower, upper, is_open & (lower.value >= 0))
        is_ready, is_cut = is_open & np.isfinite(end.value - lower.value), end.value < upper.value
        for kind in (True, False):
            if (entries := np.flatnonzero(is_ready & (from_zero == kind))).size:
                some = slice(None) if entries.size == size else entries
                panel = _Panel(with_places.of_rows(some), count, lower.at(some), end.at(some), entries.size, kind)
                tried = panel.tried(attempt, np.broadcast_to(is_cut, size)[some])
                results[..., some] = np.where(tried[1] < results[1][:, some], tried, results[..., some])
                is_open = (results[1] == np.inf).any(axis=0)
        if not is_open.any():
            break
    return results


class _Sums(NamedTuple):
    """What a pair of rules makes of its samples, by result and entry, for a range of unit width."""

    values: Any
    differences: Any
    roughness: Any
    """The largest null rule, as a share of the size."""
    sizes: Any
    firsts: Any
    seconds: Any
    lasts: Any

    @staticmethod
    def of(pair: _Pair, samples: Any) -> "_Sums":
        weighted = pair.weights @ samples
        value, difference, null_rules = weighted[0], abs(weighted[1]), abs(weighted[2:])
        size = value if samples.min() >= 0 else pair.weights[0] @ abs(samples)
        return _Sums(value, difference, null_rules.max(axis=0) / size, size, samples[0], samples[1], samples[pair.last])

    def gaps(self, pair: _Pair) -> Any:
        """How far the mean of the two rules may be off.

        They may agree by chance. What they then share is a small part of the square of the null rules.
        """
        return self.differences / 2 + self.sizes * self.roughness**2 / (4 * pair.last)


class _Panel:
    """The ranges of `size` entries. The integrand's first `count` results are wanted; the rest are hiding places."""

    def __init__(
        self, integrand: Integrand, count: int, lower: Tracked, upper: Tracked, size: int, from_zero: bool
    ) -> None:
        self.integrand, self.count, self.lower, self.upper, self.from_zero = integrand, count, lower, upper, from_zero
        self.width = np.broadcast_to(upper.value - lower.value, size)

    def tried(self, attempt: _Try, is_cut: Any) -> Any:
        """The values and the errors, which are infinite where the two rules do not agree."""
        pair, size, count = _pair(attempt, self.from_zero), self.width.size, self.count
        failure = np.full((2, count, size), np.inf)
        table = np.empty((len(_Sums._fields), len(self.integrand.program.expressions), size))
        for some in self._batches(attempt, pair):
            start = None if self.from_zero else self.lower.at(some).value
            for i, samples in enumerate(self.integrand.of_rows(some).on_nodes(pair.nodes, start, self.width[some])):
                table[:, i, some] = _Sums.of(pair, samples)
            if some.start == 0 and some.stop < size and attempt != _LONG[-1]:
                first = _Sums(*table[:, :count, some])
                if np.mean((first.gaps(pair) <= 2 * _TOLERANCE * first.sizes).all(axis=0)) < _HOPEFUL:
                    return failure
        wanted, places = _Sums(*table[:, :count]), _Sums(*table[:, count:])
        # A place that stays level up to a cut may yet act beyond it.
        is_level = is_cut & ~(abs(places.lasts - places.firsts) > _VARIES * places.sizes)
        is_seen = (self._is_resolved(pair, places, _SMOOTH) & ~is_level).all(axis=0)
        is_seen = is_seen & self._is_resolved(pair, wanted, _CONVERGES) & (wanted.sizes > 1e-290)
        if not is_seen.any():
            return failure
        return np.array([wanted.values * self.width, np.where(is_seen, self._errors(pair, wanted), np.inf)])

    def _batches(self, attempt: _Try, pair: _Pair) -> Iterator[slice]:
        """The first try of each kind serves most laws, and is spared the probe."""
        has_probe = self.width.size > 8 * _PROBE and attempt not in (_SHORT[0], _LONG[0])
        if has_probe:
            yield slice(0, _PROBE)
        yield from _slices(_PROBE * has_probe, self.width.size, pair.nodes.size)

    def _unseen(self, pair: _Pair, sums: _Sums) -> Any:
        """From zero, the first node has no weight. It shows whether anything happens before the second."""
        return abs(sums.seconds - sums.firsts) * (pair.nodes[1] * self.from_zero)

    def _is_resolved(self, pair: _Pair, sums: _Sums, roughest: float) -> Any:
        is_smooth = (sums.roughness < roughest) & (sums.differences < roughest * sums.sizes)
        return is_smooth & (self._unseen(pair, sums) <= _TOLERANCE * sums.sizes)

    def _errors(self, pair: _Pair, sums: _Sums) -> Any:
        gaps, width = sums.gaps(pair), abs(self.width)
        noise = sums.sizes * (6 * ROUNDOFF + (self._noise(pair) if self.integrand.with_error else 0))
        errors = (self._unseen(pair, sums) + gaps + noise) * (width + 5e-324)
        if self.integrand.with_error:  # The limits themselves were rounded, and so were the nodes beside them.
            errors += abs(sums.lasts) * (self.upper.error + ROUNDOFF * width)
            errors += abs(sums.firsts) * (self.lower.error + (not self.from_zero) * 4 * ROUNDOFF * width)
        have_agreed = (gaps <= _TOLERANCE * sums.sizes + noise) & (noise < _NOISY * sums.sizes)
        return np.where(have_agreed & (errors < np.inf), errors, np.inf)

    def _noise(self, pair: _Pair) -> Any:
        """The share of each integral that rounding may spoil. It needs no accuracy, so a fleet takes a few nodes."""
        first_of_gauss, skipped = pair.last + 1, min(5, pair.last // 2)
        chosen = slice(first_of_gauss + skipped, None, 8) if self.width.size >= MANY else slice(first_of_gauss, None)
        weights, nodes, shares = pair.weights[0, chosen], pair.nodes[chosen], []
        for some in (slice(first, first + _NOISES_AT_ONCE) for first in range(0, self.width.size, _NOISES_AT_ONCE)):
            points = Tracked.rounded(self.lower.at(some).value + nodes * self.width[some])
            results = self.integrand.of_rows(some).tracked(points)[: self.count]
            shares.append([weights @ error / (weights @ abs(value)) for value, error in results])
        return np.concatenate(shares, axis=1)
