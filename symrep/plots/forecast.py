"""The picture of a forecast: a stacked bar for each period."""

from typing import TYPE_CHECKING, Any

from symrep.plots.canvas import axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_forecast(ax: "Axes | None", ends: Any, planned: Any, failures: Any, quantity: str, title: str) -> "Axes":
    """Each bar spans its period. The failures lie below, where their slow drift can be read against the axis."""
    ax, length = axes(ax), ends[0]
    middles, width = ends - length / 2, length * (0.85 if ends.size <= 80 else 1)
    ax.bar(middles, failures, width, color="C1", label="at failure")
    ax.bar(middles, planned, width, bottom=failures, color="C0", label="planned")
    ax.set_xlim(0, ends[-1])
    ax.set_ylim(0, 1.15 * (planned + failures).max() or 1)
    ax.set_xlabel("time from now")
    ax.set_ylabel(f"{quantity} in each period of {length:g}")
    ax.set_title(title, fontsize="medium")
    ax.set_axisbelow(True)
    ax.grid(axis="y", alpha=0.25)
    ax.legend(fontsize="small", ncols=2, loc="upper right")
    return ax
