"""The log-likelihood of a whole record, as a function of the unknowns. Callers silence NumPy's warnings."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from symrep.data.arrays import Floats
from symrep.data.observations import LifetimeData
from symrep.fitting.likelihood import Term
from symrep.fitting.model import Model
from symrep.numerics.arithmetic.doubles import DOUBLES
from symrep.numerics.evaluate import chunks

_PEEK = 2000


class Ages(NamedTuple):
    """Ages, each with the number of times that its term counts."""

    ages: Floats
    weights: Floats


def _tallied(ages: Floats, weights: Floats) -> Ages:
    """Equal ages merged, where a first look shows enough of them to pay for the sorting."""
    peek = ages[:: len(ages) // _PEEK + 1]
    if len(np.unique(peek)) > 0.9 * len(peek):
        return Ages(ages, weights)
    distinct, which = np.unique(ages, return_inverse=True)
    return Ages(distinct, np.bincount(which, weights, len(distinct)).astype(float))


class Spans(NamedTuple):
    """Failures between two ages, each with the number of times that it counts."""

    lower: Floats
    upper: Floats
    weights: Floats


def _tallied_spans(lower: Floats, upper: Floats, weights: Floats) -> Spans:
    pairs, which = np.unique(lower + 1j * upper, return_inverse=True)
    return Spans(pairs.real.copy(), pairs.imag.copy(), np.bincount(which, weights, len(pairs)).astype(float))


def _thinned(data: LifetimeData, most: int) -> tuple[Any, Floats]:
    """At most `most` failures and as many survivors, with the oldest of each, weighted to stand for them all."""
    rows, weights = list[Any](), list[Floats]()
    for group in (np.flatnonzero(data.failed), np.flatnonzero(~data.failed)):
        if len(group) > most:
            oldest = group[data.times[group].argmax()]
            rows += [np.random.default_rng(0).choice(group, most, replace=False), [oldest]]
            weights += [np.full(most, (len(group) - 1) / most), np.ones(1)]
        else:
            rows.append(group)
            weights.append(np.ones(len(group)))
    return np.concatenate(rows), np.concatenate(weights)


class Surface:
    """With `most`, the likelihood of a weighted part of the data: a cheap guide to where the maximum lies."""

    def __init__(self, model: Model, data: LifetimeData, most: int | None = None) -> None:
        self._likelihood = likelihood = model.likelihood
        self._given = [quantity.doubles for quantity in model.given]
        self.positive, self.moved = model.logged, model.moved
        self._threshold = model.threshold
        self._triangle = np.triu_indices(len(model.unknowns))
        rows, weights = (slice(None), np.ones(len(data))) if most is None else _thinned(data, most)
        times, failed, entry = data.times[rows], data.failed[rows], data.entry[rows]
        late = entry > 0
        survived = np.concatenate([times[~failed], entry[late]]), np.concatenate([weights[~failed], -weights[late]])
        after = data.after[rows]
        exact, inspected = failed & (after == times), after < times
        self.oldest = float(after.max())
        self._spans = _tallied_spans(after[inspected], times[inspected], weights[inspected])
        self._groups = [(likelihood.failure, _tallied(times[exact], weights[exact]))] if exact.any() else []
        if len(survived[0]):
            self._groups.append((likelihood.survival, _tallied(*survived)))

    def _parts(self) -> Iterator[tuple[Term, Floats, Floats]]:
        for term, (ages, weights) in self._groups:
            yield from ((term, ages[part], weights[part]) for part in chunks(len(ages)))

    def _span_parts(self) -> Iterator[Spans]:
        lower, upper, weights = self._spans
        for part in chunks(len(lower)) if len(lower) else ():
            yield Spans(lower[part], upper[part], weights[part])

    def _log_survival(self, program: Any, ages: Floats, point: Any) -> list[Any]:
        """The outputs of a program of the survival term, whose formula holds only between zero and the end."""
        value, *slopes = DOUBLES.bind(program)(ages, *point, *self._given)
        value = np.where(ages <= 0, 0.0, np.where(ages >= self.end(point), -np.inf, value))
        return [value, *(np.where((ages > 0) & (value > -np.inf), slope, 0.0) for slope in slopes)]

    def survival_slopes(self, ages: Floats, point: Floats) -> Floats:
        """The derivatives of log S at `ages`, a row for each unknown."""
        slopes = DOUBLES.bind(self._likelihood.survival.score)(ages, *point, *self._given)
        return np.array([np.broadcast_to(slope, ages.shape) for slope in slopes], dtype=float)

    def _between(self, point: Any) -> Any:
        """The sum of log(S(a) - S(b)), from the logarithms, so that it holds far in either tail."""
        total: Any = 0.0
        for lower, upper, weights in self._span_parts():
            (first,), (last,) = (self._log_survival(self._likelihood.survival.value, a, point) for a in (lower, upper))
            total = total + ((first + np.log(-np.expm1(last - first))) * weights).sum(axis=-1)
        return total

    def _between_derivatives(self, point: Floats) -> Iterator[list[float]]:
        """The same with its derivatives, by the chain rule from those of log S at both ends."""
        size, program = len(point), self._likelihood.survival.derivatives
        for lower, upper, weights in self._span_parts():
            first, last = (np.array(self._log_survival(program, ages, point)) for ages in (lower, upper))
            fall = first - last
            odds = 1 / np.expm1(fall[0])  # Of passing the interval.
            terms = first + np.where(odds > 0, odds * fall, 0.0)
            terms[0] = first[0] + np.log(-np.expm1(-fall[0]))
            rows, columns = (fall[1 + index] for index in self._triangle)
            terms[1 + size :] -= np.where(odds > 0, (odds * rows) * ((1 + odds) * columns), 0.0)
            yield list(terms @ weights)

    def end(self, point: Any) -> Any:
        """The greatest age that the law allows."""
        return DOUBLES.bind(self._likelihood.end_program)(*point, *self._given)[0]

    def value(self, point: Floats) -> float:
        """The log-likelihood; minus infinity where it has no finite value."""
        if not (self.end(point) >= self.oldest and np.all(np.isfinite(point) & ((point > 1e-306) | ~self.positive))):
            return -math.inf
        if self._threshold is not None and point[self._threshold] < 0:
            return -math.inf
        total: float = float(self._between(point)) + sum(
            _total(DOUBLES.bind(term.value)(ages, *point, *self._given)[0], weights)
            for term, ages, weights in self._parts()
        )
        return total if math.isfinite(total) else -math.inf

    def values(self, points: Floats) -> Floats:
        """`value` for each row of `points`."""
        columns = points.T[:, :, None]
        totals = np.zeros(len(points)) + self._between(columns)
        for term, ages, weights in self._parts():
            totals += (DOUBLES.bind(term.value)(ages, *columns, *self._given)[0] * weights).sum(axis=-1)
        return np.where(np.isfinite(totals) & (self.end(points.T) >= self.oldest), totals, -np.inf)

    def derivatives(self, point: Floats) -> tuple[float, Floats, Floats]:
        """The log-likelihood, the score and the observed information, in the logarithms of positive unknowns."""
        size = len(point)
        totals = np.zeros(1 + size + len(self._triangle[0]))
        for term, ages, weights in self._parts():
            totals += [_total(row, weights) for row in DOUBLES.bind(term.derivatives)(ages, *point, *self._given)]
        for part in self._between_derivatives(point):
            totals += part
        information = np.empty((size, size))
        information[self._triangle] = information[self._triangle[::-1]] = -totals[1 + size :]
        return float(totals[0]), totals[1 : 1 + size], information


def _total(terms: Any, weights: Floats) -> float:
    return float((terms * weights).sum())
