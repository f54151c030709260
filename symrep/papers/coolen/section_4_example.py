"""Section 4: five failure times, with Table 1 and Figure 1."""

from typing import Any

import numpy as np

from symrep.npi.one_cycle import NPIOneCycle
from symrep.npi.policy import NPIPolicy
from symrep.npi.renewal import NPIRenewal
from symrep.papers.coolen import paper
from symrep.papers.findings import Finding, reproduced
from symrep.tables import Table

TIMES = (4, 6, 10, 11, 15)
SETTINGS: dict[str, Any] = {"preventive_cost": 1, "failure_cost": 10, "upper_bound": 25}


def _policies() -> dict[str, NPIPolicy]:
    bounds = {bound: NPIRenewal(TIMES, bound=bound, **SETTINGS) for bound in ("upper", "lower")}
    return {"one cycle": NPIOneCycle(TIMES, **SETTINGS), **bounds}


def _time(time: float) -> Any:
    """An observation is compared exactly, as text; as a number, "4" would stand for anything from 3.5 to 4.5."""
    return f"{time:g}" if time in TIMES else time


def _optimum(policy: NPIPolicy) -> dict[str, Any]:
    best = policy.optimum()
    return {"time": _time(best.time), "cost rate": best.cost_rate}


@paper.claim(
    "table-1",
    "The best time in each interval of the example, and its one-cycle cost rate.",
    printed=lambda: Table(
        ("from", "to", "time", "cost rate"),
        [
            (0, 4, "2.153", "1.0312"),
            (4, 6, "4", "1.1561"),
            (6, 10, "6", "1.3968"),
            (10, 11, "10", "1.5485"),
            (11, 15, "11", "1.6877"),
            (15, 25, "15", "1.7977"),
        ],
    ),
)
def local_optima(printed: Any) -> Finding:
    ours: Any = _policies()["one cycle"].local_optima()
    return reproduced(printed, [(start, end, _time(time), cost) for start, end, time, cost in ours]).with_table(
        Table(ours.columns, ours.rows, "Table 1, recomputed")
    )


@paper.claim(
    "example-renewal",
    "In the example, the upper renewal cost is least at 4, and the lower one just before 4.",
    printed=lambda: {"upper": {"time": "4", "cost rate": "0.75"}, "lower": {"time": "4", "cost rate": "0.25"}},
)
def renewal_optima(printed: Any) -> Finding:
    return reproduced(printed, {name: _optimum(policy) for name, policy in _policies().items()}).noting(
        "The lower cost rate is an infimum, approached from the left of 4."
    )


def _draw(ax: Any) -> None:
    for policy in _policies().values():
        policy.plot(ax)
    ax.set_ylim(0, 3)
    ax.legend(fontsize="x-small", ncols=3, loc="upper right")


@paper.claim(
    "figure-1",
    "The example's three cost functions: the one-cycle cost has the earliest minimum, and ends above the other two.",
    printed=lambda: {
        "one cycle": {"time": "2.153", "cost rate": "1.0312"},
        "upper": {"time": "4", "cost rate": "0.75"},
        "lower": {"time": "4", "cost rate": "0.25"},
        "earliest minimum": "one cycle",
        "highest at large T": "one cycle",
    },
)
def cost_functions(printed: Any) -> Finding:
    policies = _policies()
    ages = np.linspace(0, SETTINGS["upper_bound"], 501)[1:]
    curves = {name: policy.cost_rate(ages) for name, policy in policies.items()}
    highest = np.array(list(curves))[np.argmax(list(curves.values()), axis=0)]
    since = ages[highest != highest[-1]].max()
    ours = {
        **{name: _optimum(policy) for name, policy in policies.items()},
        "earliest minimum": min(policies, key=lambda name: policies[name].optimum().time),
        "highest at large T": str(highest[-1]),
    }
    points = np.column_stack([ages, *curves.values()])[19::20].tolist()
    return (
        reproduced(printed, ours)
        .noting(f"On a grid of {len(ages)} ages the highest curve is '{highest[-1]}' at every age beyond {since:g}.")
        .noting("The scan has no picture, so the curves are compared with what the text says of them.")
        .with_table(Table(("T", *curves), points, "Points of the three curves"))
        .with_figure(_draw)
    )
