"""The renewal function beside ReLife's, and fleets under block replacement: python -m tests.benchmarks.renewal"""

import warnings
from functools import partial

import numpy as np
from relife import lifetime_models
from relife.stochastic_processes import RenewalProcess

import symrep as sr
from symrep.renewal.counting import solver_for
from symrep.renewal.entries import counting_for
from symrep.tables import Table
from tests.benchmarks import fleet, typed_fleets
from tests.benchmarks.timing import peak_bytes, seconds

LAWS = {
    "gamma, shape 0.5": (sr.Gamma(shape=0.5, scale=1), lifetime_models.Gamma(0.5, 1.0)),
    "gamma, shape 2": (sr.Gamma(shape=2, scale=1), lifetime_models.Gamma(2.0, 1.0)),
    "Weibull, shape 0.5": (sr.Weibull(shape=0.5, scale=1), lifetime_models.Weibull(0.5, 1.0)),
    "Weibull, shape 2.5": (sr.Weibull(shape=2.5, scale=1000), lifetime_models.Weibull(2.5, 0.001)),
    "Weibull, shape 4": (sr.Weibull(shape=4, scale=100), lifetime_models.Weibull(4.0, 0.01)),
    "Weibull, shape 10": (sr.Weibull(shape=10, scale=1), lifetime_models.Weibull(10.0, 1.0)),
}
CHECKED = [200, 1000, 10_000]
FLEETS = {
    **{name: pair[0] for name, pair in typed_fleets.LAWS.items()},
    "gamma": lambda shape, scale: sr.Gamma(shape=shape, scale=scale),
    "lognormal": lambda shape, scale: sr.Lognormal(mu=np.log(scale), sigma=1.3 / shape),
}


def afresh(life, times):
    """With nothing kept from an earlier solution."""
    solver_for.cache_clear()
    counting_for.cache_clear()
    return sr.RenewalProcess(life).function(times)


def by_relife(model, times):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return np.ravel(RenewalProcess(model).renewal_function(times[-1], times.size)[1])


def row(name, life, model, lives):
    times, process = np.linspace(0, lives * life.mean(), 10_001), sr.RenewalProcess(life)
    exact = process.function(times[CHECKED], digits=17).astype(float)
    errors = [abs(found[CHECKED] / exact - 1).max() for found in (afresh(life, times), by_relife(model, times))]
    ours, again, theirs = seconds(
        lambda: afresh(life, times), lambda: process.function(times), lambda: by_relife(model, times)
    )
    milliseconds = (f"{1000 * taken:.0f}" for taken in (ours, again, theirs))
    return name, lives, *milliseconds, f"{ours / theirs:.2f}", *(f"{error:.0e}" for error in errors)


def block(life_of, shape, scale, cost):
    fleet.forget_blocks()
    return sr.BlockReplacement(life_of(shape, scale), preventive_cost=1, failure_cost=cost).optimum()


def block_error(life_of, best, *columns):
    """Of a dozen units, against marching: in the cost rate, and in the time by a Newton step on the condition."""
    errors, step = [], np.array([0, -1e-4, 1e-4])
    for i in np.flatnonzero(np.isfinite(best.time))[:12]:
        (shape, scale, cost), time = (column[i] for column in columns), best.time[i]
        process, times = sr.RenewalProcess(life_of(shape, scale)), time * (1 + step)
        gain, before, after = times * process.density(times) - process.function(times)
        errors += [
            2e-4 * (gain - 1 / cost) / (after - before),
            (1 + cost * process.function(time)) / time / best.cost_rate[i] - 1,
        ]
    return np.abs(errors).max()


def with_awkward_units(shape, scale, cost):
    """One in fifty has so low a failure cost that its optimum is late, or never."""
    cost[::50] = np.random.default_rng(1).uniform(1.2, 4, cost[::50].size)
    return shape, scale, cost


def block_row(name, is_awkward):
    small, large = (typed_fleets.fleet(size) for size in (fleet.UNITS, 10 * fleet.UNITS))
    ours = partial(block, FLEETS[name])
    if is_awkward:
        small, large = with_awkward_units(*small), with_awkward_units(*large)
    error = block_error(FLEETS[name], ours(*small), *small)
    time, baseline = seconds(
        partial(ours, *small), partial(fleet.by_relife, *typed_fleets.fleet(fleet.UNITS)), repeats=3
    )
    (tenfold,) = seconds(partial(ours, *large), repeats=1)
    memory = peak_bytes(partial(ours, *large)) / peak_bytes(partial(ours, *small))
    figures = f"{1e6 * time / fleet.UNITS:.0f}", f"{time / baseline:.2f}", f"{error:.0e}"
    return name + ", with awkward units" * is_awkward, *figures, f"{tenfold / time:.1f}", f"{memory:.1f}"


def main():
    columns = ("law", "mean lives", "symrep ms", "again ms", "ReLife ms", "ratio", "symrep error", "ReLife error")
    print(Table(columns, [row(name, *pair, lives) for name, pair in LAWS.items() for lives in (10, 50)]))
    warnings.simplefilter("ignore")  # ReLife's.
    rows = [block_row(name, False) for name in FLEETS] + [block_row(name, True) for name in ("Weibull", "gamma")]
    columns = ("fleet", "microseconds a unit", "of ReLife", "error", "tenfold time", "tenfold memory")
    print(Table(columns, rows, "Block replacement"))


if __name__ == "__main__":
    main()
