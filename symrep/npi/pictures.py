"""The points at which a policy's curves are drawn, chosen so that every jump and kink shows."""

import math
from collections.abc import Callable
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from symrep.cycles.policy import Policy
from symrep.data.observations import LifetimeData
from symrep.npi.calculators import IN_DOUBLES, Values
from symrep.npi.problem import CostCurve
from symrep.npi.sweep import at_ages
from symrep.plots.cost_curve import draw_cost_curve
from symrep.plots.survival import draw_survival_bounds
from symrep.symbolic.symbols import T

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 800


def _ages(curve: CostCurve, *also: float) -> Any:
    """An even grid, with both sides of each observation, or of an even choice of them if there are very many."""
    ends = curve.sample().ends[1:]
    marks = np.concatenate([ends[:: 1 + len(ends) // _POINTS], ends[-2:], also])
    last = ends[-1]
    ages = np.concatenate([np.linspace(0, last, _POINTS), marks * (1 - 1e-12), marks * (1 + 1e-12)])
    return np.unique(ages[(ages > 0) & (ages < last)])


def _time_name(curve: CostCurve) -> str | None:
    return curve.data.time_name if isinstance(curve.data, LifetimeData) else None


def cost_picture(policy: Policy, label: str, curve: CostCurve, costs: Values, ax: "Axes | None") -> "Axes":
    """The cost curve, the optimum and the level of never replacing."""
    best, name = policy.optimum(), _time_name(curve)
    ages = _ages(curve, best.time, *np.geomspace(0.1, 1, 20) * min(best.time, curve.sample().ends[-1]))
    inputs = {T: ages} | {symbol: np.full(len(ages), cost.doubles) for symbol, cost in costs.items()}
    with np.errstate(all="ignore"):  # Plain doubles are more than the eye can use.
        rates = at_ages(curve.criterion, curve.sample(), IN_DOUBLES, attrgetter("cost"), curve.criterion.never, inputs)
    return draw_cost_curve(
        ax,
        np.append(ages, curve.sample().ends[-1]),
        np.append(rates, rates[-1]),
        best=(best.time, best.cost_rate),
        never=policy.cost_rate(math.inf),
        label=label,
        time_label="replacement age T" + (f": {name}" if name else ""),
    )


def survival_picture(bounds: Callable[[Any], Any], curve: CostCurve, ax: "Axes | None") -> "Axes":
    """The two survival bounds, with a mark for each survivor."""
    sample, name = curve.sample(), _time_name(curve)
    last = sample.ends[-1]
    ages = np.concatenate([[0], _ages(curve), last * np.array([1 + 1e-12, 1.05])])
    survivors = np.empty(0) if sample.failed is None else np.unique(sample.ends[:-1][~sample.failed])
    survivors = survivors[:: 1 + len(survivors) // _POINTS]
    return draw_survival_bounds(
        ax,
        ages,
        *bounds(ages),
        survivors=(survivors, bounds(survivors).upper),
        time_label="age" + (f": {name}" if name else ""),
    )
