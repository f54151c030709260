"""The probability plot: axes on which a family's laws are straight lines."""

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtri_exp

from symrep.extras import require
from symrep.plots.canvas import axes, label_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_POINTS = 1000
_MOST_TICKS = 14
_PERCENTS = (10, 1, 50, 90, 99, 0.1, 99.9, 0.01, 1e-3, 1e-4, 1e-5, 5, 20, 2, 70, 30, 0.5, 0.2, 0.05, 0.02, 95, 80, 40)
_HEIGHTS: dict[str, Any] = {  # From the cumulative hazard to the height on each paper.
    "Weibull": np.log,
    "counts": np.log,
    "lognormal": lambda hazard: -ndtri_exp(-hazard),
    "log-logistic": lambda hazard: hazard + np.log(-np.expm1(-hazard)),
}


def draw_probability_plot(
    ax: "Axes | None",
    paper: str,
    *,
    points: tuple[str, Any, Any],
    line: tuple[str, Any, Any],
    band: tuple[str, Any, Any],
    view: tuple[float, float],
    time_label: str,
) -> "Axes":
    """`points` and `line` are a label, ages and cumulative hazards; `band` has two ages around each of the line's."""
    ax, height = axes(ax), _HEIGHTS[paper]
    name, ages, levels = line[0], line[1], height(line[2])
    (curve,) = ax.plot(ages, levels, label=label_text(name))
    lower, upper = (np.clip(side, ages[0] / 10, ages[-1] * 10) for side in band[1:])
    ax.fill_betweenx(levels, lower, upper, color=curve.get_color(), alpha=0.18, linewidth=0, label=band[0])
    heights = height(points[2])
    # Points that fall on one spot of the paper are drawn once, which keeps every point of the sparse tails.
    seen = heights if heights.size else levels
    _, kept = np.unique(np.round(heights * _MOST_POINTS / (np.ptp(seen) + 1e-9)), return_index=True)
    ax.plot(points[1][kept], heights[kept], "o", color="0.15", markersize=3.5, label=points[0])

    bottom, top = seen.min() - 0.7, seen.max() + 0.7
    ax.set_xscale("log")
    ax.set_xlim(*view)
    _mark_ages(ax, view[1] / view[0])
    _mark_heights(ax, paper, bottom, top)
    ax.set_xlabel(label_text(time_label))
    ax.set_ylabel("mean failures of a unit" if paper == "counts" else f"per cent failed, on {paper} paper")
    ax.grid(alpha=0.25, which="both")
    ax.legend(fontsize="small", loc="upper left")
    return ax


def _mark_ages(ax: "Axes", span: float) -> None:
    ticker = require("matplotlib.ticker", "plot")
    steps = (1, 2, 5) if span < 2000 else (1,)
    ax.xaxis.set_major_locator(ticker.LogLocator(subs=steps if span > 8 else (1, 1.5, 2, 3, 5, 7)))
    ax.xaxis.set_major_formatter(ticker.FuncFormatter(lambda age, _: f"{age:.7g}"))
    ax.xaxis.set_minor_formatter(ticker.NullFormatter())


def _mark_heights(ax: "Axes", paper: str, bottom: float, top: float) -> None:
    """Round values, the most usual first, as far as they do not crowd each other."""
    if paper == "counts":
        values = np.array([step * 10.0**power for step in (1, 5, 2) for power in range(-6, 7)])
        places = np.log(values)
    else:
        values = np.array(_PERCENTS)
        places = _HEIGHTS[paper](-np.log1p(-values / 100))
    ticks = dict[float, str]()
    for place, value in zip(places, values, strict=True):
        if bottom <= place <= top and all(abs(place - other) > (top - bottom) / (1.5 * _MOST_TICKS) for other in ticks):
            ticks[place] = f"{value:g}"
    ax.set_yticks(list(ticks), list(ticks.values()))
    ax.set_ylim(bottom, top)
