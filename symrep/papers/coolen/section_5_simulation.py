"""Section 5, Tables 3 to 6: the simulation, judged against the sampling error of its 1,000 replications."""

from decimal import Decimal
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from symrep.lifetimes.families import Weibull
from symrep.papers.coolen import paper
from symrep.papers.findings import Estimate, Finding, combined, reproduced
from symrep.simulation.sampling_error import STATISTICS
from symrep.simulation.study import simulate_npi
from symrep.simulation.study_results import CRITERIA, POSITIONS
from symrep.tables import Table

REPLICATIONS, LEVEL, UPPER_BOUND = 100_000, 0.999, 5

CASES = {
    f"{shape - 1}-{number}": (shape, *setting)
    for shape in (2, 3)
    for number, setting in enumerate([(10, 10), (10, 50), (50, 50)], 1)
}
"""The Weibull shape, the failure cost and the sample size."""

# Rows: mean, median, sd. Columns: time, cost rate and loss, for one cycle, the upper and the lower renewal cost.
_SUMMARIES = {
    "1-1": """0.2669 16.2644 0.0989  0.5454  6.5055 0.1357  0.4793 3.7927 0.0974
              0.2526 10.7120 0.0438  0.4978  6.1994 0.0809  0.3949 3.4985 0.0437
              0.1137 48.7599 0.1698  0.2336  2.1377 0.1545  0.5118 1.5494 0.1418""",
    "1-2": """0.2602 11.0495 0.0416  0.3921  5.7470 0.0450  0.3613 5.0962 0.0438
              0.2552  9.6318 0.0188  0.3715  5.7014 0.0214  0.3438 5.0497 0.0213
              0.0733  6.1479 0.0598  0.1204  1.0545 0.0605  0.1138 1.0055 0.0579""",
    "1-3": """0.1078 34.1054 0.1334  0.2375 14.2651 0.1651  0.1836 8.6752 0.1020
              0.0999 24.4769 0.0605  0.2244 13.4647 0.1024  0.1737 7.9462 0.0553
              0.0491 37.3376 0.2226  0.0845  4.5893 0.1808  0.0742 3.7394 0.1265""",
    "2-1": """0.3484  8.1485 0.1225  0.5475  4.8295 0.2064  0.4843 2.6125 0.1529
              0.3397  6.9477 0.0609  0.5429  4.6075 0.1343  0.4764 2.4340 0.0888
              0.1160  4.7086 0.1850  0.1527  1.4773 0.2271  0.1518 0.9619 0.1814""",
    "2-2": """0.3660  5.6566 0.0565  0.4338  3.8672 0.0589  0.4139 3.3477 0.0535
              0.3577  5.2749 0.0249  0.4297  3.8237 0.0315  0.4037 3.2960 0.0276
              0.0814  1.9090 0.0772  0.0919  0.6792 0.0741  0.0920 0.6261 0.0685""",
    "2-3": """0.1815 14.6619 0.1356  0.3080  8.3397 0.2185  0.2723 4.5780 0.1590
              0.1784 12.2366 0.0558  0.2995  8.0505 0.1185  0.2670 4.2240 0.0799
              0.0613  9.1017 0.2515  0.0819  2.3185 0.2563  0.0835 1.6400 0.2036""",
}

# The one-cycle time is later, equal, earlier: each against its true optimum, the upper and the lower renewal time.
_POSITIONS = {
    "1-1": "562 0 0   0   0   0   438 1000 1000",
    "1-2": "607 0 0   0 324 451   393  676  549",
    "1-3": "495 0 0   0   0   0   505 1000 1000",
    "2-1": "514 0 0   0   0   0   486 1000 1000",
    "2-2": "632 0 0   0 562 676   368  438  324",
    "2-3": "437 0 0   0   0   0   563 1000 1000",
}

_SUMMARY_CELLS = [f"{c} {q} {s}" for s, c, q in product(STATISTICS, CRITERIA, ("time", "cost rate", "loss"))]
_POSITION_CELLS = [f"{c} position {p}" for p, c in product(POSITIONS, ("true optimum", *CRITERIA[1:]))]
_METHOD = (
    f"Each range holds {LEVEL:.1%} of the studies of 1,000 replications, judged from {REPLICATIONS:,} of our own "
    "with no normal approximation."
)


class SimulatedCase(NamedTuple):
    """Our own study of one case."""

    estimates: dict[str, Estimate]
    share_at_bound: float
    """How often the lower renewal cost is least at the upper bound."""
    sd_elsewhere: float
    """The standard deviation of that optimal time without those replications."""


@cache
def simulated(case: str) -> SimulatedCase:
    """Each figure of a case, with the range that 1,000 replications allow it."""
    shape, failure_cost, size = CASES[case]
    study = simulate_npi(
        Weibull(shape=shape, scale=1),
        sample_size=size,
        preventive_cost=1,
        failure_cost=failure_cost,
        upper_bound=UPPER_BOUND,
        replications=REPLICATIONS,
        seed=list(CASES).index(case),
        progress=False,
    )
    rows: Any = study.sampling_error(1000, level=LEVEL)
    times = study["renewal_lower"].time
    estimates = {" ".join(row[:3]): Estimate(*row[3:]) for row in rows}
    return SimulatedCase(estimates, float(np.mean(times == UPPER_BOUND)), float(times[times < UPPER_BOUND].std()))


def _printed(texts: dict[str, str], cells: list[str], law: int) -> dict[str, dict[str, str]]:
    chosen = {case: text for case, text in texts.items() if case.startswith(str(law))}
    return {case: dict(zip(cells, text.split(), strict=True)) for case, text in chosen.items()}


def _halved(form: dict[str, dict[str, str]]) -> dict[str, Any]:
    """Each figure halved in turn. The heavy tail leaves the one-cycle cost's sd so loose that it takes a tenth."""
    return {
        f"{case} {cell}": form | {case: cells | {cell: str(Decimal(text) / share)}}
        for case, cells in form.items()
        for cell, text in cells.items()
        for share in [10 if cell == "one_cycle cost rate sd" else 2]
    }


def _as_in_the_paper(printed: dict[str, dict[str, str]]) -> Table:
    """Our own figures, with a row for each statistic of each case."""
    rows: dict[tuple[str, str], dict[str, str]] = {}
    for case, cells in printed.items():
        for cell, text in cells.items():
            column, statistic = cell.replace("renewal_", "").replace("_", " ").rsplit(" ", 1)
            value = simulated(case).estimates[cell].value
            rows.setdefault((case, statistic), {})[column] = f"{value:.{4 if '.' in text else 0}f}"
    columns = next(iter(rows.values()))
    return Table(("case", "", *columns), [(*key, *row.values()) for key, row in rows.items()], "Recomputed")


def _compared(printed: dict[str, dict[str, str]]) -> Finding:
    parts = {f"Case {case}": reproduced(cells, simulated(case).estimates) for case, cells in printed.items()}
    return combined(parts).noting(_METHOD).with_table(_as_in_the_paper(printed))


@paper.claim(
    "table-3",
    "Mean, median and sd of NPI's times, cost rates and losses on samples from W(2,1).",
    printed=partial(_printed, _SUMMARIES, _SUMMARY_CELLS, 1),
    perturbed=_halved,
)
def shape_2(printed: Any) -> Finding:
    case = simulated("1-1")
    return _compared(printed).noting(
        "The one-cycle cost grows like 1/x_(1), which has no finite variance under W(2,1): its mean has a skewed "
        "range, and its sd settles at no value. "
        f"In case 1-1 the lower renewal cost is least at the upper bound r = {UPPER_BOUND} in "
        f"{case.share_at_bound:.1%} of the samples; without them the sd of its time is {case.sd_elsewhere:.2f}, "
        f"not {case.estimates['renewal_lower time sd'].value:.2f}."
    )


paper.claim(
    "table-4",
    "The same on samples from W(3,1).",
    printed=partial(_printed, _SUMMARIES, _SUMMARY_CELLS, 2),
    perturbed=_halved,
)(_compared)

for _law in (1, 2):
    paper.claim(
        f"table-{4 + _law}",
        f"How often NPI's one-cycle time is later than, equal to or earlier than the other times, for W({_law + 1},1).",
        printed=partial(_printed, _POSITIONS, _POSITION_CELLS, _law),
    )(_compared)
