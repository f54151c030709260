"""The cost curves of several methods, with the optimum of the first and its interval."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from symrep.plots.canvas import axes, label_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_advice(
    ax: "Axes | None",
    times: Any,
    curves: Sequence[tuple[str, Any, float, float]],
    *,
    band: tuple[Any, ...] | None,
    interval: tuple[str, float, float],
    never: float,
    oldest: float,
    compromise: float,
    time_label: str,
) -> "Axes":
    """Each curve is a label, the costs at `times`, the best time and its cost. `band` is times and NPI's two bounds."""
    ax, right, colours = axes(ax), times[-1], []
    if band is not None:
        ax.fill_between(*band, facecolor="0.85", edgecolor="0.6", linewidth=0.5, label="NPI's bounds")
    for place, (label, costs, time, cost) in enumerate(curves):
        (line,) = ax.plot(times, costs, linewidth=1.1 if place else 2.2, label=label_text(label))
        colours.append(line.get_color())
        if time <= right:
            ax.plot([time], [cost], "o", color=colours[-1], markersize=4 if place else 7, zorder=3)
    label, lower, upper = interval
    if lower < right:
        ax.axvspan(lower, min(upper, right), color=colours[0], alpha=0.15, linewidth=0, label=label)
    if math.isfinite(never):
        ax.axhline(never, color=colours[0], linestyle="--", linewidth=1, label="run to failure")
    if compromise < right:
        ax.axvline(compromise, color="black", linewidth=1.5, label=f"least regret: {compromise:.5g}")
    if oldest < right:
        ax.axvline(oldest, color="0.2", linestyle=":", linewidth=1, label="oldest unit on record")

    # The cost is unbounded near zero, so the view is set by the levels that matter.
    least = max(costs.min() for _, costs, _, _ in curves)
    ax.set_ylim(0, max(2.5 * least, min(1.3 * never, 6 * least) if math.isfinite(never) else 0))
    ax.set_xlim(0, right)
    ax.set_xlabel(label_text(time_label))
    ax.set_ylabel("cost per unit of time")
    ax.grid(alpha=0.25)
    ax.legend(fontsize="small", ncols=2, loc="lower right")
    return ax
