"""Chapter 4: the thesis's simulation of the best interval, and why it falls short of the exact one."""

from functools import cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import log_ndtr

from symrep.numerics.evaluate import evaluate
from symrep.papers.arim import paper
from symrep.papers.arim.chapter_4_optimum import example
from symrep.papers.findings import Estimate, Finding, reproduced
from symrep.policies.control.model import rate
from symrep.symbolic.symbols import T, x
from symrep.tables import Table

_PRINTED = """
2.801 2.933 2.851 2.836 2.893 2.851 2.839 2.831 2.875 2.846
2.916 2.887 2.883 2.852 2.811 2.905 2.862 2.817 2.963 2.864
2.907 2.841 2.840 2.900 2.831 2.818 2.886 2.773 2.810 2.799
2.971 2.901 2.847 2.869 2.910 2.763 2.831 2.862 2.865 2.863
3.020 2.827 2.824 2.914 2.854 2.924 2.887 2.800 2.814 2.995
2.889 2.935 2.875 2.988 2.850 2.754 2.786 2.866 2.887 2.868
"""
_FLEET = example("0.0124867")
_RUNS, _REPEATS = 100, 60
_GRID, _LONGER_GRID = np.arange(1, 41) / 10, np.arange(1, 81) / 10


@cache
def _simulated_costs() -> Any:
    """The thesis's algorithm: a fresh history for each T of each run, failure by failure, and its cost (4.1.10)."""
    given, generator = _FLEET.parameters, np.random.default_rng(42)
    rates = given["failure_rate"] * np.arange(given["units"], 0, -1)
    costs = np.empty((_RUNS * _REPEATS, _GRID.size))
    for column, interval in zip(costs.T, _GRID, strict=True):
        failures = np.cumsum(generator.standard_exponential((len(costs), rates.size)) / rates, axis=1)
        downtime = np.maximum(interval - failures, 0).sum(axis=1)
        column[:] = (given["inspection_cost"] + given["downtime_cost"] * downtime) / interval
    return costs


def _mean_choice(grid: Any, noise: Any) -> float:
    """The mean T at which the least draw falls, if each T's draw is normal about the exact cost rate.

    The sum over levels is a plain one: as a formula, each of 80 integrands would have 80 factors, for two decimals.
    """
    costs = _FLEET.cost_rate(grid)
    levels = costs.min() + np.linspace(-8, 3, 600)[:, None] * noise[costs.argmin()]
    scores = (levels - costs) / noise
    above = log_ndtr(-scores)
    chances = (np.exp(above.sum(axis=1, keepdims=True) - above - scores**2 / 2) / noise).sum(axis=0)
    return float(chances @ grid / chances.sum())


def _noise(grid: Any) -> Any:
    """The standard deviation of one simulated cost rate. The units are independent, so one unit's downtime gives it."""
    given = _FLEET.parameters
    mean, square = (sp.Integral((T - x) ** power * rate * sp.exp(-rate * x), (x, 0, T)) for power in (1, 2))
    spread = evaluate(sp.sqrt(square - mean**2), {T: grid, rate: given["failure_rate"]})
    return given["downtime_cost"] * np.sqrt(given["units"]) * spread / grid


@cache
def bias_table() -> Table:
    """The mean simulated optimum, as each cause of its bias is taken away."""
    costs, exact = _simulated_costs(), _FLEET.optimum().time
    noise, level = _noise(_GRID), _noise(np.array([exact]))
    rows = [
        ("the thesis's algorithm", float(_GRID[costs.argmin(axis=1)].mean())),
        ("its normal approximation", _mean_choice(_GRID, noise)),
        ("that, with equal noise at every T", _mean_choice(_GRID, np.full(_GRID.size, level))),
        ("that, with T up to 8", _mean_choice(_LONGER_GRID, np.full(_LONGER_GRID.size, level))),
        ("averaging the costs before minimising", float(_GRID[costs.mean(axis=0).argmin()])),
        ("the exact optimum", exact),
    ]
    return Table(("estimator", "mean T"), rows, "Where the bias of Table 4.2 comes from")


def _printed() -> dict[str, Any]:
    return {"cell": _PRINTED.split(), "mean": "2.8663"}


@paper.claim(
    "table-4.2",
    "Sixty means, each of 100 simulated optima on the grid 0.1, 0.2, ..., 4, lie around 2.9 and average 2.8663.",
    printed=_printed,
    perturbed=lambda form: {
        "the mean at the exact optimum": form | {"mean": "3.0000"},
        "the mean, 0.05 lower": form | {"mean": "2.8163"},
        "every cell, 0.05 higher": form | {"cell": [f"{float(cell) + 0.05:.3f}" for cell in form["cell"]]},
        **{
            f"cell {i + 1}": form | {"cell": [*form["cell"][:i], "3.300", *form["cell"][i + 1 :]]}
            for i in range(_REPEATS)
        },
    },
)
def simulated_optimum(printed: Any) -> Finding:
    """Each cell, the cells' mean and spread, and the printed mean, against a run of the same algorithm."""
    choices, cells = _GRID[_simulated_costs().argmin(axis=1)], np.array(printed["cell"], float)
    mean, spread = choices.mean(), choices.std(ddof=1) / np.sqrt(_RUNS)

    def within(value: float, error: float) -> Estimate:
        return Estimate(value, value - 4 * error, value + 4 * error)

    overall = within(mean, spread * np.sqrt(2 / _REPEATS))
    theirs = printed | {"the cells' mean": f"{cells.mean():.4f}", "their spread": f"{cells.std(ddof=1):.4f}"}
    ours = {"cell": [within(mean, spread)] * len(cells), "mean": overall, "the cells' mean": overall}
    finding = reproduced(theirs, ours | {"their spread": within(spread, spread / np.sqrt(2 * _REPEATS))})
    simulated, normal, equal, longer, pooled, exact = (value for _, value in bias_table())
    return finding.with_table(bias_table()).noting(
        f"That error is four standard errors. Our mean is {simulated:.3f}, and the exact optimum is {exact:.3f}. "
        "The algorithm averages the places of the least single draws, which is not the place of the least average. "
        "The noise falls with T, so the lowest draw comes early, and the grid stops at 4, where the curve is still "
        f"flat. A normal approximation gives {normal:.2f}; with equal noise at every T, {equal:.2f}; with T up to 8 "
        f"as well, {longer:.2f}. Averaging the costs first gives {pooled:.1f}."
    )
