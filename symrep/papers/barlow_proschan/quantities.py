"""The paper's quantities as symbolic functions, each with the part of the library that computes it for a lifetime."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from symrep.lifetimes.lifetime import Lifetime
from symrep.papers.barlow_proschan import notation
from symrep.policies.counts.counts import ReplacementCounts
from symrep.renewal.process import RenewalProcess
from symrep.simulation.paths import simulate_paths

Compute = Callable[..., Any]
"""Takes a lifetime and arrays that broadcast, one for each argument of the function."""

COMPUTED: dict[Any, Compute] = {
    notation.M: lambda life, t: RenewalProcess(life).function(t),
    notation.S: lambda life, t: life.sf(t),
}
MEANINGS: dict[Any, str] = {}
RUNS = 500
_HORIZON = 12


def quantity(name: str, meaning: str, compute: Compute) -> Any:
    """A new symbolic function, whose values on an instance come from `compute`."""
    function = sp.Function(name, real=True)
    COMPUTED[function], MEANINGS[function] = compute, meaning
    return function


def _tail(name: str, plan: str, counted: str) -> Any:
    return quantity(
        name,
        f"the chance of n or more {counted} by t under {plan} replacement",
        lambda life, n, t, T: getattr(ReplacementCounts(life, **{plan: T}), counted).at_least(n, t),
    )


def _mean(name: str, plan: str, counted: str) -> Any:
    return quantity(
        name,
        f"the mean number of {counted} by t under {plan} replacement",
        lambda life, t, T: getattr(ReplacementCounts(life, **{plan: T}), counted).mean(t),
    )


@cache
def _paths(life: Lifetime, interval: float) -> Any:
    return simulate_paths(life, horizon=_HORIZON, age=interval, block=interval, runs=RUNS, seed=1964)


def _removal_time(name: str, plan: str) -> Any:
    def compute(life: Lifetime, n: Any, run: Any, interval: Any) -> Any:
        tables = {T: _paths(life, T)[plan].removal_times for T in np.unique(interval)}
        return sum((interval == T) * table[run.astype(int), n.astype(int) - 1] for T, table in tables.items())

    return quantity(name, f"when removal number n comes in a simulated run ({plan})", compute)


P = quantity(
    "P", "the chance of n or more failures by t with no plan", lambda life, n, t: RenewalProcess(life).at_least(n, t)
)
P_A, P_B = _tail("P_A", "age", "removals"), _tail("P_B", "block", "removals")
P_A_failures, P_B_failures = _tail("P_A^*", "age", "failures"), _tail("P_B^*", "block", "failures")
E_A, E_B = _mean("E_A", "age", "removals"), _mean("E_B", "block", "removals")
E_A_failures, E_B_failures = _mean("E_A^*", "age", "failures"), _mean("E_B^*", "block", "failures")

R, R_A, R_B = _removal_time("R", "run to failure"), _removal_time("R_A", "age"), _removal_time("R_B", "block")

P_hat = quantity(
    "Phat",
    "the chance of n or more stationary renewals",
    lambda life, n, t: RenewalProcess(life).stationary().at_least(n, t),
)
B = quantity("B", "the n-th binomial moment of N(t)", lambda life, m, t: RenewalProcess(life).binomial_moment(m, t))
moment = quantity("moment", "the n-th moment of N(t)", lambda life, n, t: RenewalProcess(life).moment(n, t))
variance = quantity("Var", "the variance of N(t)", lambda life, t: RenewalProcess(life).variance(t))
