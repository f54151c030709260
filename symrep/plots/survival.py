"""The picture of a lower and an upper survival function."""

from typing import TYPE_CHECKING, Any

from symrep.plots.canvas import axes, label_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_survival_bounds(
    ax: "Axes | None", ages: Any, lower: Any, upper: Any, *, survivors: tuple[Any, Any], time_label: str = "age"
) -> "Axes":
    """Draw both bounds and the band between them. `survivors` holds the ages and heights of the censoring marks."""
    ax = axes(ax)
    (curve,) = ax.plot(ages, upper, label="upper survival")
    colour = curve.get_color()
    ax.plot(ages, lower, color=colour, linestyle="--", label="lower survival")
    ax.fill_between(ages, lower, upper, color=colour, alpha=0.15, linewidth=0)
    if len(survivors[0]):
        ax.plot(*survivors, "|", color="black", label="survivor")
    ax.set_xlim(0, ages[-1])
    ax.set_ylim(0, 1.03)
    ax.set_xlabel(label_text(time_label))
    ax.set_ylabel("probability that the next unit reaches this age")
    ax.grid(alpha=0.25)
    ax.legend(fontsize="small")
    return ax
