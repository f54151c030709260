"""Failures under minimal repair, and the cost of a policy. It uses none of the formulas that it serves to check."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy import Expr

from symrep import progress
from symrep.cycles.models.simulation import SimulatedCycles
from symrep.cycles.policy import TIME
from symrep.errors import InputError, shown
from symrep.lifetimes.quantiles import ages_at_exposure
from symrep.numerics.domains import POSITIVE, random_generator, whole_number
from symrep.numerics.evaluate import plain_function
from symrep.numerics.quantity import Value
from symrep.policies.repair.cost import n
from symrep.policies.repair.policy import MinimalRepair
from symrep.renewal.repair_process import MinimalRepairProcess
from symrep.symbolic.symbols import x

MOST_FAILURES = 5_000_000


@dataclass(frozen=True)
class SimulatedCost:
    """The total cost of the cycles over their total length, and the means per cycle."""

    cost_rate: float
    standard_error: float
    cycle_length: float
    repairs: float


@progress.working("simulating")
def simulate_failures(process: MinimalRepairProcess, *, horizon: Value, runs: int = 1, seed: Any = None) -> list[Any]:
    """Draw the ages at which a minimally repaired unit fails.

    Parameters
    ----------
    process : MinimalRepairProcess
        With one number for each parameter.
    horizon : number
        The age up to which each unit is followed.
    runs : int, default 1
        How many independent units to follow.
    seed : int or numpy.random.Generator, optional
        One seed gives the same draws.

    Returns
    -------
    list of arrays
        The sorted ages of each run.

    Raises
    ------
    InputError
        If a parameter is a symbol or an array, or there would be over five million failures.

    Examples
    --------
    >>> import symrep as sr
    >>> process = sr.MinimalRepairProcess(sr.Weibull(shape=2, scale=10))
    >>> runs = sr.simulate_failures(process, horizon=20, runs=2000, seed=1)
    >>> round(sum(map(len, runs)) / 2000)
    4
    """
    if not isinstance(process, MinimalRepairProcess):
        raise InputError(f"process is {shown(process)}; it must be a MinimalRepairProcess")
    life, generator = process.life, random_generator(seed)
    _require_numbers(life.is_symbolic, life.parameters)
    end = POSITIVE.one_number(horizon, "horizon")
    counts = _poisson_counts(life.cumulative_hazard(end), whole_number(runs, "runs", 1, MOST_FAILURES), generator)
    _require_few(counts.sum(), "horizon", horizon)
    levels = life.cumulative_hazard(end) * (1 - generator.random(int(counts.sum())))
    ages = np.minimum(ages_at_exposure(life.law, life.values, levels), end)
    return [np.sort(run) for run in np.split(ages, np.cumsum(counts[:-1]).astype(int))]


@progress.working("simulating")
def simulate_repair_cost(
    policy: MinimalRepair, time: Value, *, cycles: int = 100_000, seed: Any = None
) -> SimulatedCost:
    """Estimate the cost rate of minimal repair, by following units from new to their replacement.

    Parameters
    ----------
    policy : MinimalRepair
        With one number for each parameter.
    time : number
        The age at which a replacement is planned; `inf` means never.
    cycles : int, default 100000
        How many units to follow; at least 2.
    seed : int or numpy.random.Generator, optional
        One seed gives the same draws.

    Returns
    -------
    SimulatedCost
        `cost_rate` with its `standard_error`, and the means `cycle_length` and `repairs` of a cycle.

    Raises
    ------
    InputError
        If a parameter is a symbol or an array, or there would be over five million failures.

    Examples
    --------
    >>> import symrep as sr
    >>> policy = sr.MinimalRepair(sr.Weibull(shape=2, scale=10), preventive_cost=4, repair_cost=1)
    >>> round(sr.simulate_repair_cost(policy, 20, cycles=10_000, seed=1).cost_rate, 2)
    0.4
    """
    if not isinstance(policy, MinimalRepair):
        raise InputError(f"policy is {shown(policy)}; it must be a MinimalRepair")
    life, given, generator = policy.life, policy.parameters, random_generator(seed)
    _require_numbers(policy._is_symbolic(), {**life.parameters, **given})
    planned, cycles = TIME.one_number(time, "time"), whole_number(cycles, "cycles", 2, MOST_FAILURES)
    chance, last = float(given.get("replace_probability", 0)), life.cumulative_hazard(planned)

    # On the scale of the cumulative hazard, the gaps between failures are unit exponentials.
    fatal = generator.geometric(chance, cycles).astype(float) if chance else np.full(cycles, np.inf)
    counts = _poisson_counts(last, cycles, generator)
    replaced, failures = (fatal <= counts) & (chance > 0), np.minimum(fatal, counts)
    _require_few(failures.sum(), "time", time)
    sizes = failures.astype(int)
    cycle, starts = np.repeat(np.arange(cycles), sizes), np.cumsum(sizes) - sizes
    numbers = np.arange(cycle.size) - starts[cycle] + 1
    sums = np.r_[0, np.cumsum(generator.exponential(size=cycle.size))]
    levels = sums[1:] - sums[starts][cycle]
    if last < 1e15:  # Given their count, the failures up to the planned time are spread uniformly.
        whole = sums[starts + sizes] - sums[starts] + generator.gamma(counts - failures + 1)
        levels *= last / whole[cycle]
    ages = np.minimum(ages_at_exposure(life.law, life.values, np.maximum(levels, 1e-300)), planned)

    ends = numbers == fatal[cycle]
    lengths = np.full(cycles, planned)
    lengths[cycle[ends]] = ages[ends]
    costs = np.where(replaced, float(given.get("failure_cost", 0)), float(given["preventive_cost"]))
    cost = given["repair_cost"]
    each = (
        plain_function([cost], (x, n))(ages, numbers)[0] if isinstance(cost, Expr) else np.full(ages.size, float(cost))
    )
    costs += np.bincount(cycle[~ends], each[~ends], cycles)
    found = SimulatedCycles.of(costs, lengths)
    if not math.isfinite(found.standard_error):
        raise InputError(f"time is {shown(time)}; by then the cost or the length of a cycle is too large for a double")
    return SimulatedCost(found.cost_rate, found.standard_error, found.mean_length, float(np.sum(~ends) / cycles))


def _poisson_counts(mean: float, size: int, generator: np.random.Generator) -> Any:
    return generator.poisson(mean, size).astype(float) if mean < 1e15 else np.full(size, np.inf)


def _require_few(failures: float, name: str, value: Value) -> None:
    if failures > MOST_FAILURES:
        raise InputError(
            f"{name} is {shown(value)}; that takes {failures:.3g} failures, and the limit is {MOST_FAILURES}"
        )


def _require_numbers(symbolic: bool, parameters: Any) -> None:
    if symbolic or any(isinstance(value, np.ndarray) for value in parameters.values()):
        raise InputError("a simulation needs one number for every parameter, not symbols or arrays")
