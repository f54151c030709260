"""Fitted laws beside the product-limit estimate."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from symrep.data.observations import LifetimeData
from symrep.fitting.product_limit import product_limit
from symrep.lifetimes.lifetime import Lifetime
from symrep.plots.fitted_survival import draw_fitted_survival

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_fits(ax: "Axes | None", data: LifetimeData, laws: Sequence[tuple[str, Lifetime]]) -> "Axes":
    """Draw each labelled law. Where the data begin at some age, every curve is for a unit that works at that age."""
    estimate = product_limit(data)
    ages = np.linspace(estimate.start, data.times.max(), 400)
    curves = []
    for label, life in laws:
        hazard = life.cumulative_hazard(ages)
        curves.append((label, np.exp(hazard[0] - hazard)))
    steps = (estimate.ages, estimate.survival, estimate.lower, estimate.upper)
    return draw_fitted_survival(ax, ages, curves, steps, time_label=data.time_name or "age")
