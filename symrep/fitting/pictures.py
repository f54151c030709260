"""Fitted laws beside what the data say without a law."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from symrep.data.arrays import Floats
from symrep.data.observations import LifetimeData
from symrep.fitting.product_limit import mean_failures, product_limit
from symrep.fitting.turnbull import turnbull
from symrep.lifetimes.lifetime import Lifetime
from symrep.plots.fitted_survival import Steps, draw_fitted_survival, draw_mean_failures
from symrep.plots.probability import draw_probability_plot

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PAPERS = {"Lognormal": "lognormal", "LogLogistic": "log-logistic"}
_TURNBULL = "Turnbull's estimate"


def draw_fits(ax: "Axes | None", data: LifetimeData, laws: Sequence[tuple[str, Lifetime]]) -> "Axes":
    """Draw each labelled law. Where the data begin at some age, every curve is for a unit that works at that age."""
    label = data.time_name or "age"
    if data.is_minimally_repaired:
        ages = np.linspace(0, data.times.max(), 400)
        curves = [(name, life.cumulative_hazard(ages)) for name, life in laws]
        return draw_mean_failures(ax, ages, curves, mean_failures(data), time_label=label)
    if data.is_interval_censored:
        start, lower, upper, survival, _ = turnbull(data)
        steps = Steps(_TURNBULL, upper, survival, since=lower)
    else:
        start, upper, survival, *band = product_limit(data)
        steps = Steps("product-limit estimate, 95 % band", upper, survival, band=band)
    ages = np.linspace(start, data.times.max(), 400)
    curves = []
    for name, life in laws:
        hazard = life.cumulative_hazard(ages)
        curves.append((name, np.exp(hazard[0] - hazard)))
    return draw_fitted_survival(ax, ages, curves, steps, time_label=label)


def draw_probability(
    ax: "Axes | None",
    data: LifetimeData,
    law: tuple[str, Lifetime],
    band: tuple[str, Callable[[Floats], tuple[Floats, Floats]]],
) -> "Axes":
    """Draw the data and one law on probability paper. `band` has a label, and the interval around each of some ages."""
    name, life = law
    label, ages, hazards = _plotting_positions(data, life)
    shown = (hazards > 0) & np.isfinite(hazards)
    first, last = float(data.times[data.failed].min()), float(data.times.max())
    grid = np.geomspace(first / 50, last * 20, 800)  # Past the view, so that the band fills it.
    line = life.cumulative_hazard(grid)
    grid, line = grid[(line > 0) & np.isfinite(line)], line[(line > 0) & np.isfinite(line)]
    return draw_probability_plot(
        ax,
        "counts" if data.is_minimally_repaired else _PAPERS.get(name, "Weibull"),
        points=(label, ages[shown], hazards[shown]),
        line=(name, grid, line),
        band=(band[0], *band[1](grid)),
        view=(first / 1.6, last * 1.4),
        time_label=data.time_name or "age",
    )


def _plotting_positions(data: LifetimeData, life: Lifetime) -> tuple[str, Floats, Floats]:
    """Ages and their cumulative hazards: halfway up each step of the estimate, or at the end of each interval.

    Late entry hides what happened before the start, so the law's own hazard up to there is added, as in Meeker and
    Escobar, Statistical Methods for Reliability Data, chapter 11.
    """
    if data.is_minimally_repaired:
        ages, counts = mean_failures(data)
        return "mean cumulative count", ages, counts - np.diff(counts, prepend=0) / 2
    if data.is_interval_censored:
        label, (start, lower, ages, survival, _) = _TURNBULL, turnbull(data)
        is_exact = lower >= np.nextafter(ages, 0)
    else:
        label, (start, ages, survival, _, _) = "product-limit estimate", product_limit(data)
        is_exact = np.ones(len(ages), dtype=bool)
    level = survival - is_exact * np.diff(survival, prepend=1) / 2
    with np.errstate(divide="ignore"):
        return label, ages, life.cumulative_hazard(start) - np.log(level)
