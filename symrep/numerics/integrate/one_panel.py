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
from symrep.numerics.integrate.integrand import MANY, NUDGE, SAMPLES_AT_ONCE, Integrand, graded, rules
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
_SMOOTH, _VARIES, _NOISY = 1e-5, 1e-3, 1e-9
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
    gauss, width = graded(rules(attempt.order)[0], attempt.power, attempt.bend), np.broadcast_to(upper.value, size)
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


def _gaps(pair: _Pair, sums: Any) -> Any:
    """How far the mean of the two rules may be off.

    They may agree by chance. What they then share is a small part of the square of the null rules.
    """
    roughness = abs(sums[:, 2:5]).max(axis=1) / sums[:, 5]
    return abs(sums[:, 1]) / 2 + sums[:, 5] * roughness**2 / (4 * pair.last)


class _Panel:
    """The ranges of `size` entries. The integrand's first `count` results are wanted; the rest are hiding places."""

    def __init__(
        self, integrand: Integrand, count: int, lower: Tracked, upper: Tracked, size: int, from_zero: bool
    ) -> None:
        self.integrand, self.count, self.lower, self.upper, self.from_zero = integrand, count, lower, upper, from_zero
        self.width = np.broadcast_to(upper.value - lower.value, size)

    def tried(self, attempt: _Try, is_cut: Any) -> Any:
        """The values and the errors, which are infinite where the two rules do not agree."""
        pair, size = _pair(attempt, self.from_zero), self.width.size
        sums = np.full((len(self.integrand.program.expressions), 9, size), np.nan)
        # The first of each kind serves most laws, and is spared the probe.
        probe = _PROBE if size > 8 * _PROBE and attempt not in (_SHORT[0], _LONG[0]) else 0
        for i, some in enumerate([slice(0, probe)] * bool(probe) + list(_slices(probe, size, pair.nodes.size))):
            self._sample(pair, some, sums)
            if i == 0 and some.stop < size and attempt != _LONG[-1] and not self._is_hopeful(pair, sums[..., some]):
                return np.full((2, self.count, size), np.inf)
        return self._judged(pair, sums, is_cut)

    def _sample(self, pair: _Pair, some: slice, sums: Any) -> None:
        """For each result: the five weighted sums, that of its size, and its first two samples and its last."""
        start = None if self.from_zero else self.lower.at(some).value
        results = self.integrand.of_rows(some).on_nodes(pair.nodes, start, self.width[some])
        for row, samples in zip(sums[..., some], results, strict=True):
            row[:5] = pair.weights @ samples
            row[5] = row[0] if samples.min() >= 0 else pair.weights[0] @ abs(samples)
            row[6:8], row[8] = samples[:2], samples[pair.last]

    def _is_hopeful(self, pair: _Pair, sums: Any) -> bool:
        gaps, sizes = _gaps(pair, sums[: self.count]), sums[: self.count, 5]
        return bool(np.mean((gaps <= 2 * _TOLERANCE * sizes).all(axis=0)) > 0.3)

    def _judged(self, pair: _Pair, sums: Any, is_cut: Any) -> Any:
        count, width = self.count, abs(self.width)
        sizes, firsts, seconds, lasts = sums[:, 5:].swapaxes(0, 1)
        roughness = abs(sums[:, 1:5]).max(axis=1) / sizes
        # From zero, the first node has no weight. It shows whether anything happens before the second.
        unseen = abs(seconds - firsts) * (pair.nodes[1] * self.from_zero)
        roughness[~(unseen <= _TOLERANCE * sizes)] = np.inf
        # A place that stays level up to a cut may yet act beyond it.
        is_level = is_cut & ~(abs(lasts[count:] - firsts[count:]) > _VARIES * sizes[count:])
        is_seen = ((roughness[count:] < _SMOOTH) & ~is_level).all(axis=0)
        values, sizes, roughness = sums[:count, 0], sizes[:count], roughness[:count]
        is_seen = is_seen & (sizes > 1e-290) & (roughness < 1e-3)
        if not is_seen.any():
            return np.full((2, count, width.size), np.inf)

        gaps = _gaps(pair, sums[:count])
        noise = sizes * (6 * ROUNDOFF + (self._noise(pair) if self.integrand.with_error else 0))
        errors = (unseen[:count] + gaps + noise) * (width + 5e-324)
        if self.integrand.with_error:  # The limits themselves were rounded, and so were the nodes beside them.
            errors += abs(lasts[:count]) * (self.upper.error + ROUNDOFF * width)
            errors += abs(firsts[:count]) * (self.lower.error + (not self.from_zero) * 4 * ROUNDOFF * width)
        is_good = is_seen & (gaps <= _TOLERANCE * sizes + noise) & (noise < _NOISY * sizes) & (errors < np.inf)
        return np.array([values * self.width, np.where(is_good, errors, np.inf)])

    def _noise(self, pair: _Pair) -> Any:
        """The share of each integral that rounding may spoil. It needs no accuracy, so a fleet takes a few nodes."""
        is_fleet = self.width.size >= MANY
        chosen = slice(pair.last + 6, None, 8) if is_fleet else slice(pair.last + 1, None)
        weights, nodes, shares = pair.weights[0, chosen], pair.nodes[chosen], []
        for some in (slice(first, first + _NOISES_AT_ONCE) for first in range(0, self.width.size, _NOISES_AT_ONCE)):
            points = Tracked.rounded(self.lower.at(some).value + nodes * self.width[some])
            results = self.integrand.of_rows(some).tracked(points)[: self.count]
            shares.append([weights @ error / (weights @ abs(value)) for value, error in results])
        return np.concatenate(shares, axis=1)
