"""Fitted survival curves over a step estimate and its band."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from symrep.plots.canvas import axes, label_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_STEPS = 2000
_STEP_LABEL = "product-limit estimate, 95 % band"


def draw_fitted_survival(
    ax: "Axes | None", ages: Any, curves: Sequence[tuple[str, Any]], steps: Sequence[Any], *, time_label: str
) -> "Axes":
    """`curves` are labelled values at `ages`. `steps` holds the ages of the drops, the levels after, and the band."""
    ax = axes(ax)
    drops, *rows = steps
    kept = np.unique(np.linspace(0, len(drops) - 1, min(len(drops), _MOST_STEPS)).astype(int))
    corners = np.concatenate([ages[:1], drops[kept], ages[-1:]])
    level, lower, upper = (np.concatenate([[1.0], row[kept], row[-1:]]) for row in rows)
    if _STEP_LABEL not in ax.get_legend_handles_labels()[1]:
        ax.fill_between(corners, lower, upper, step="post", color="0.88", linewidth=0)
        ax.step(corners, level, where="post", color="0.2", linewidth=1, label=_STEP_LABEL)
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
