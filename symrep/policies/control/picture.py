"""The cost curves of one fleet's controls, over the same intervals."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from symrep.cycles.formula_policy import FormulaPolicy
from symrep.plots.cost_curve import draw_cost_curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw(
    controls: Sequence[FormulaPolicy],
    labels: Sequence[str],
    ax: "Axes | None",
    *,
    discrete: bool,
    crossover: Any = None,
) -> "Axes":
    """Each curve with its optimum, the level of not inspecting, and the crossover if it is in view."""
    optima = [control.optimum() for control in controls]
    finite = [best.time for best in optima if best.time < math.inf]
    right = 4 * max(finite) if finite else controls[0]._plot_span()
    times = np.unique(np.ceil(np.linspace(1, max(right, 10), 400))) if discrete else np.linspace(0, right, 601)[1:]
    times, never = np.union1d(times, finite), controls[0].cost_rate(math.inf)
    for control, label, best in zip(controls, labels, optima, strict=True):
        ax = draw_cost_curve(
            ax,
            times,
            control.cost_rate(times),
            best=(best.time, best.cost_rate),
            never=never,
            label=label,
            time_label=f"time between controls T{', in steps' if discrete else ''}",
        )
        level = ax.lines[-1]
        if control is not controls[-1]:
            level.remove()
    assert ax is not None
    level.set(color="0.35", label=f"no inspection{'' if finite else ' (best)'}: {never:.4g}")
    if crossover is not None and 0 < crossover < times[-1]:
        label = f"total meets partial: T = {float(crossover):.4g}"
        ax.axvline(float(crossover), linestyle=":", color="0.35", label=label)
    ax.legend(fontsize="small", ncols=2 if len(controls) > 2 else 1)
    return ax
