"""Fitted curves over a step estimate: of the survival, or of the mean number of failures."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from symrep.plots.canvas import axes, label_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_STEPS = 2000


class Steps(NamedTuple):
    """An estimate that falls to `levels` at `ages`: within its `band`, or anywhere `since` the ages before them."""

    label: str
    ages: Any
    levels: Any
    band: Sequence[Any] = ()
    since: Any = None


def _thinned(size: int) -> Any:
    return np.unique(np.linspace(0, size - 1, min(size, _MOST_STEPS)).astype(int))


def draw_fitted_survival(
    ax: "Axes | None", ages: Any, curves: Sequence[tuple[str, Any]], steps: Steps, *, time_label: str
) -> "Axes":
    """`curves` are labelled values at `ages`."""
    ax, kept = axes(ax), _thinned(len(steps.ages))
    corners = np.concatenate([ages[:1], steps.ages[kept], ages[-1:]])
    rows = [np.concatenate([[1.0], row[kept]]) for row in (steps.levels, *steps.band)]
    level, *band = (np.append(row, row[-1]) for row in rows)
    lower = band[0] if band else level
    is_new = steps.label not in ax.get_legend_handles_labels()[1]
    if is_new and band:
        ax.fill_between(corners, band[0], band[1], step="post", color="0.88", linewidth=0)
        ax.step(corners, level, where="post", color="0.2", linewidth=1, label=steps.label)
    elif is_new:  # A box wherever the data leave the estimate open, and a line between boxes.
        since, drops = steps.since[kept], level[:-2] - level[1:-1]
        ax.bar(since, drops, corners[1:-1] - since, level[1:-1], align="edge", color="0.88", edgecolor="0.6", lw=0.5)
        ax.hlines(level[:-1], corners[:-1], np.append(since, ages[-1]), color="0.2", linewidth=1)
        ax.plot(corners[1:-1], level[1:-1], "o", color="0.2", markersize=3, label=steps.label)
    for label, values in curves:
        ax.plot(ages, values, label=label_text(label))

    # With few failures everything happens just below one, so the view follows the data.
    depth = 1 - min(lower.min(), *(values.min() for _, values in curves))
    ax.set_ylim(max(0.0, 1 - 1.1 * depth), 1 + 0.03 * depth)
    ax.set_xlim(ages[0], ages[-1] + 0.02 * (ages[-1] - ages[0]))
    ax.set_xlabel(label_text(time_label))
    ax.set_ylabel(f"survival of a unit that works at age {ages[0]:.4g}" if ages[0] else "survival")
    ax.grid(alpha=0.25)
    ax.legend(fontsize="small")
    return ax


def draw_mean_failures(
    ax: "Axes | None", ages: Any, curves: Sequence[tuple[str, Any]], steps: tuple[Any, Any], *, time_label: str
) -> "Axes":
    """`curves` are labelled values at `ages`. `steps` holds the ages of the failures and the mean count after each."""
    ax, kept = axes(ax), _thinned(len(steps[0]))
    corners, level = (
        np.concatenate([[0], steps[0][kept], ages[-1:]]),
        np.concatenate([[0], steps[1][kept], steps[1][-1:]]),
    )
    ax.step(corners, level, where="post", color="0.2", linewidth=1, label="mean cumulative count")
    for label, values in curves:
        ax.plot(ages, values, label=label_text(label))
    ax.set_xlim(0, 1.02 * ages[-1])
    ax.set_ylim(bottom=0)
    ax.set_xlabel(label_text(time_label))
    ax.set_ylabel("mean failures of a unit")
    ax.grid(alpha=0.25)
    ax.legend(fontsize="small")
    return ax
