"""The picture of a policy: its cost curve, its optimum and the level of never replacing."""

from typing import TYPE_CHECKING, Any

import numpy as np

from symrep.plots.canvas import axes, label_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_cost_curve(
    ax: "Axes | None",
    times: Any,
    costs: Any,
    *,
    best: tuple[float, float],
    never: float | None,
    label: str,
    time_label: str = "replacement age T",
    logarithmic: bool = False,
) -> "Axes":
    """Draw one policy. Several on the same axes get a colour each, and the view grows to hold them all.

    `best` is the optimal time and cost; a NaN among the `costs` breaks the curve at a jump.
    """
    ax = axes(ax)
    drawn_before = bool(ax.lines)
    (bottom_before, top_before), right_before = ax.get_ylim(), ax.get_xlim()[1]
    (curve,) = ax.plot(times, costs, label=label_text(label))
    colour, (time, cost) = curve.get_color(), best
    if time <= np.nanmax(times):
        ax.plot([time], [cost], "o", color=colour, label=f"optimum: {cost:.4g} at T = {time:.4g}", zorder=3)
    elif np.isfinite(time):
        ax.plot([], [], ">", color=colour, label=f"optimum: T = {time:.4g}, off to the right")
    if never is not None and np.isfinite(never):
        verdict = "" if np.isfinite(time) else " (best)"
        ax.axhline(never, linestyle="--", linewidth=1, color=colour, label=f"never replace{verdict}: {never:.4g}")

    # The cost is unbounded near zero, so the view is set by the levels that matter.
    finite = np.asarray(costs, float)[np.isfinite(costs)]
    level = never if never is not None and 0 < never < np.inf else 0.0
    top = 1.35 * max(1.6 * finite.min(), min(max(level, finite[finite.argmin() :].max()), 20 * finite.min()), level)
    top = max(top, top_before) if drawn_before else top
    if (logarithmic and 0 < 50 * finite.min() < top) or ax.get_yscale() == "log":  # Else the optimum lies on the axis.
        ax.set_yscale("log")
        ax.set_ylim(min(finite.min() / 2, bottom_before if drawn_before and bottom_before > 0 else np.inf), 2 * top)
    else:
        ax.set_ylim(0, top)
    right = max(np.nanmax(times), right_before) if drawn_before else np.nanmax(times)
    if logarithmic:
        ax.set_xscale("log")
    ax.set_xlim(np.nanmin(times) if ax.get_xscale() == "log" else 0, right)
    ax.set_xlabel(label_text(time_label))
    ax.set_ylabel("cost per unit of time")
    ax.grid(alpha=0.25)
    ax.legend(fontsize="small")
    return ax
