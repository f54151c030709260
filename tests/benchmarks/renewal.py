"""The renewal function on 10,001 points beside ReLife's 10,000 steps: python -m tests.benchmarks.renewal"""

import warnings

import numpy as np
from relife import lifetime_models
from relife.stochastic_processes import RenewalProcess

import symrep as sr
from symrep.renewal.counting import solver_for
from symrep.renewal.entries import counting_for
from symrep.tables import Table
from tests.benchmarks.timing import seconds

LAWS = {
    "gamma, shape 0.5": (sr.Gamma(shape=0.5, scale=1), lifetime_models.Gamma(0.5, 1.0)),
    "gamma, shape 2": (sr.Gamma(shape=2, scale=1), lifetime_models.Gamma(2.0, 1.0)),
    "Weibull, shape 0.5": (sr.Weibull(shape=0.5, scale=1), lifetime_models.Weibull(0.5, 1.0)),
    "Weibull, shape 2.5": (sr.Weibull(shape=2.5, scale=1000), lifetime_models.Weibull(2.5, 0.001)),
    "Weibull, shape 4": (sr.Weibull(shape=4, scale=100), lifetime_models.Weibull(4.0, 0.01)),
    "Weibull, shape 10": (sr.Weibull(shape=10, scale=1), lifetime_models.Weibull(10.0, 1.0)),
}
CHECKED = [200, 1000, 10_000]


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


def main():
    columns = ("law", "mean lives", "symrep ms", "again ms", "ReLife ms", "ratio", "symrep error", "ReLife error")
    print(Table(columns, [row(name, *pair, lives) for name, pair in LAWS.items() for lives in (10, 50)]))


if __name__ == "__main__":
    main()
