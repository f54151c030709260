"""The ages at which a search looks: spread by probability and by size, and crowded around every kink."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from sympy import Dummy, Symbol

from symrep.lifetimes.lifetime import Lifetime
from symrep.lifetimes.quantiles import cumulative_hazard_equation
from symrep.numerics.arithmetic.doubles import landmarks
from symrep.numerics.evaluate import compiled, evaluate
from symrep.numerics.solve.crossing import NEAR, approach
from symrep.symbolic.symbols import x

extra = Dummy("y", positive=True)
"""A second age."""
rate = Dummy("s", positive=True)
"""The argument of a Laplace transform."""

# Levels of the cumulative hazard. The first few bound the spans and place the probes.
_MARKED = (1e-30, 1e-4, 0.05, 0.7, 3.0, 30.0, 1e6)
_LEVELS = np.r_[_MARKED, np.geomspace(1e-16, 0.01, 60), np.geomspace(0.01, 8, 240), np.geomspace(8, 1e6, 80)]
_OLDEST = 1e299
_BESIDE = np.array([1e-6, 1e-3, 0.02, 0.1])
_SECOND_AGES = 90


def _ages_at_levels(life: Lifetime, end: float) -> Any:
    """Roughly where the cumulative hazard reaches each level, as far as doubles go."""
    equation = cumulative_hazard_equation(life.law)
    values = [_LEVELS, *(quantity.doubles for quantity in life.values.values())]
    start = np.full(_LEVELS.shape, float(evaluate(life.law.typical, life.values)))
    with np.errstate(all="ignore"):
        ages = approach(equation, values, start, 0.0, end, within=NEAR)
    ages = np.where(np.isnan(ages), np.where(_LEVELS < 1, 0, end), ages)
    return np.clip(ages, 1 / _OLDEST, min(_OLDEST, end))


def _landmarks(life: Lifetime) -> list[float]:
    program = compiled((life.law.hazard,), (x, *life.values))
    return [mark.point for mark in landmarks(program, *(float(q.doubles) for q in life.values.values()))]


class AgeGrid:
    """Ages below the `end` that all the lifetimes reach.

    `spans` are ever wider ranges of them. `probes` are a very early, an ordinary and a very late one.
    """

    def __init__(self, *lives: Lifetime) -> None:
        ends = [float(evaluate(life.law.end, life.values)) for life in lives]
        self.end = min(ends)
        found = np.array([_ages_at_levels(life, end) for life, end in zip(lives, ends, strict=True)])
        marked = np.minimum(found[:, : len(_MARKED)], self.end * (1 - 1e-9))
        self.middle = np.sort(marked[:, 3])
        self.spans = [(marked[:, i].min(), marked[:, -1 - i].max()) for i in (2, 1)] + [(0, np.inf)]
        probes = {float(f"{age:.1e}") for age in marked[:, [0, 3, -1]].min(axis=0)}
        self.probes = sorted(age for age in probes if 0 < age < self.end)
        marks = np.array([mark for life in lives for mark in _landmarks(life)])
        beside = np.outer(marks, np.r_[1 - _BESIDE, 1 + _BESIDE]).ravel()
        by_size = [np.geomspace(first / 4, last * 4, 120) for first, last in self.spans[:2]]
        early = self.middle[0] * np.geomspace(1e-12, 1, 40)
        ages = np.unique(np.concatenate([found.ravel(), beside, (marks[1:] + marks[:-1]) / 2, early, *by_size]))
        self.ages = ages[(ages > 0) & (ages < self.end * (1 - 1e-9))]
        self.others: Mapping[Symbol, Any] = {
            extra: self.ages[:: max(1, self.ages.size // _SECOND_AGES)],
            rate: np.geomspace(1e-3 / self.middle[-1], 300 / self.middle[0], 17),
        }
