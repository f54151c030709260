"""Section 5, Table 2: both criteria for two known Weibull laws."""

import math
from functools import cache
from typing import Any

from symrep.lifetimes.families import Weibull
from symrep.papers.coolen import paper
from symrep.papers.findings import Finding, reproduced
from symrep.policies.age import AgeReplacement
from symrep.policies.one_cycle import OneCycleAgeReplacement
from symrep.tables import Table

_COLUMNS = {f"W({shape},1), c_f = {cost}": (shape, cost) for shape in (2, 3) for cost in (10, 50)}
_POLICIES = {"1": OneCycleAgeReplacement, "r": AgeReplacement}
_PRINTED = {
    "T_1": "0.2357 0.1010 0.3333 0.1895",
    "C_1(T_1)": "8.6416 19.8663 4.5332 7.9272",
    "C_1(inf)": "17.7245 88.6227 13.5412 67.7059",
    "Lambda_1(inf)": "1.0511 3.4610 1.9871 7.5410",
    "T_r": "0.3365 0.1431 0.3825 0.2170",
    "C_r(T_r)": "6.0561 14.0239 3.9494 6.9215",
    "C_r(inf)": "11.2838 56.4190 11.1985 55.9923",
    "Lambda_r(inf)": "0.8632 3.0231 1.8355 7.0896",
}


@cache
def _column(name: str, places: int | None = None) -> dict[str, float]:
    """One column of the table; with `places`, from cost rates that are rounded first."""
    shape, failure_cost = _COLUMNS[name]
    cells: dict[str, float] = {}
    for index, kind in _POLICIES.items():
        policy = kind(Weibull(shape=shape, scale=1), preventive_cost=1, failure_cost=failure_cost)
        best = policy.optimum()
        least, never = (c if places is None else round(c, places) for c in (best.cost_rate, policy.cost_rate(math.inf)))
        cells |= {f"T_{index}": best.time, f"C_{index}(T_{index})": least, f"C_{index}(inf)": never}
        cells[f"Lambda_{index}(inf)"] = never / least - 1
    return cells


@paper.claim(
    "table-2",
    "The optima of both criteria for two Weibull laws, and the loss from never replacing.",
    printed=lambda: {
        column: {row: text.split()[k] for row, text in _PRINTED.items()} for k, column in enumerate(_COLUMNS)
    },
)
def known_optima(printed: Any) -> Finding:
    ours, remarks = {column: dict(_column(column)) for column in _COLUMNS}, []
    for column, cells in ours.items():
        for row, exact in cells.items():
            rounded = _column(column, 4)[row]
            if f"{exact:.4f}" != printed[column][row] == f"{rounded:.4f}":
                cells[row] = rounded
                remarks.append(
                    f"{row} for {column} is {exact:.6f}, which rounds to {exact:.4f}; the printed "
                    f"{rounded:.4f} agrees only as computed from the table's own rounded cost rates."
                )
    exact_rows = [(row, *(f"{_column(column)[row]:.6f}" for column in _COLUMNS)) for row in _PRINTED]
    finding = reproduced(printed, ours).with_table(Table(("", *_COLUMNS), exact_rows, "Table 2, recomputed"))
    return finding.noting(f"Proviso: {' '.join(remarks)}") if remarks else finding
