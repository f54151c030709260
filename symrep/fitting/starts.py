"""Where to start the search for a maximum, at whatever scale the ages are."""

import itertools
import math
from collections.abc import Mapping

import numpy as np
import sympy
from sympy import Symbol

from symrep.data.arrays import Floats
from symrep.data.observations import LifetimeData
from symrep.fitting.model import Model
from symrep.fitting.surface import Surface
from symrep.lifetimes.law import AgeSizes
from symrep.symbolic.symbols import x

_CANDIDATES, _STARTS = 1500, 10
_CANDIDATES_WITH_INTEGRALS, _STARTS_WITH_INTEGRALS = 60, 3  # Each needs a quadrature of its own.
_FAMILY_STARTS = 3


def _options(model: Model, unknown: Symbol, data: LifetimeData) -> list[float]:
    """Values of about the right size. In a formula an unknown may have any power of time as its unit."""
    oldest = float(data.times.max())
    usual = float(np.mean(data.times / oldest)) * oldest
    life = float(np.sum((data.times - data.entry) / oldest)) / data.failures * oldest  # If nothing aged.
    known = model.template.law.starts(AgeSizes(life, usual, oldest, float(data.times[data.failed].min())))
    for own, slot in zip(model.template.law.symbols, model.slots, strict=True):
        if slot == unknown and own in known:
            return known[own]
    if model.likelihood.end == unknown:
        return [1.1 * oldest, 2 * max(oldest, life)]
    formula = model.likelihood.failure.expression
    powers = {float(p.exp) for p in formula.atoms(sympy.Pow) if p.base.has(x) and p.exp.is_Rational}
    sizes = [float(np.power(usual, -power)) for power in sorted({-1.0, 1.0, 2.0} | powers | {p + 1 for p in powers})]
    sizes = [0.5, 1.0, 2.0, *(size for size in sizes if 0 < size < math.inf)]
    if unknown in model.likelihood.switching:
        sizes.append(float(data.times[data.failed].min()) / 2)
    return sizes if unknown.is_positive else [0.0, -1.0, math.log(usual), -math.log(usual), *sizes]


def starting_points(model: Model, data: LifetimeData, given: Mapping[str, float]) -> list[Floats]:
    """Points at which the likelihood is finite, the most promising first. They depend on nothing but the arguments."""
    pairs = zip(model.names, model.unknowns, strict=True)
    options = [[given[name]] if name in given else _options(model, unknown, data) for name, unknown in pairs]
    guide = Surface(model, data, most=50)
    if model.is_family or len(given) == len(options):
        points = np.array(list(itertools.product(*options)))
        values = guide.values(points)
        return [points[i] for i in np.argsort(-values)[:_FAMILY_STARTS] if values[i] > -np.inf]

    slow = model.likelihood.failure.expression.has(sympy.Integral)
    count, wanted = (_CANDIDATES_WITH_INTEGRALS, _STARTS_WITH_INTEGRALS) if slow else (_CANDIDATES, _STARTS)
    generator = np.random.default_rng(0)
    points = np.column_stack([generator.choice(values, count) for values in options])
    # Half are shaken, to part unknowns that play the same role.
    shaken = guide.positive & np.array([name not in given for name in model.names])
    points[::2] *= np.exp(generator.normal(0, 0.7, points[::2].shape) * shaken)
    points = np.unique(points, axis=0)
    values = guide.values(points)
    points, values = points[values > -np.inf], values[values > -np.inf]
    # An unknown of the wrong size has no effect, and then no slope leads it back.
    idle = np.zeros(len(points))
    for column in np.flatnonzero(guide.positive):
        nudged = points * np.where(np.arange(len(options)) == column, 1.5, 1.0)
        idle += abs(guide.values(nudged) - values) < 1e-4 * data.failures
    ranked = np.lexsort((-values, idle))
    # The best few often lie on one hill, so the later starts come from further down the list.
    places = [place for i in range(wanted) if (place := i * (i + 1) // 2) < len(ranked)]
    return list(points[ranked[places]])
