"""Fits beside ReLife's and SciPy's, and the coverage of the interval: python -m tests.benchmarks.fit"""

import warnings
from functools import partial

import numpy as np
import relife.lifetime_models as relife
from scipy import stats

import symrep as sr
from symrep.tables import Table
from tests.benchmarks.timing import seconds
from tests.fitting.records import censored, fleet

SAMPLES = 400
COSTS = {"preventive_cost": 1, "failure_cost": 5}
PEERS = {
    sr.Weibull: (relife.Weibull, stats.weibull_min),
    sr.Gamma: (relife.Gamma, stats.gamma),
    sr.LogLogistic: (relife.LogLogistic, stats.fisk),
    sr.Gompertz: (relife.Gompertz, stats.gompertz),
}


def ours(family, data):
    return np.array(list(sr.fit(family, data).estimates.values()))


def by_relife(family, data):
    shape, rate = np.ravel(PEERS[family][0]().fit(*map(np.array, (data.times, data.failed, data.entry))).get_params())
    return np.array([shape, 1 / rate])


def by_scipy(family, data):
    shape, _, scale = PEERS[family][1].fit(stats.CensoredData.right_censored(data.times, ~data.failed), floc=0)
    return np.array([shape, scale])


def log_likelihood(family, data, point):
    """By SciPy's densities, whoever found the point."""
    law = PEERS[family][1](point[0], scale=point[1])
    alive = law.logsf(data.times[~data.failed]).sum() - law.logsf(data.entry).sum()
    return law.logpdf(data.times[data.failed]).sum() + alive


def speeds():
    truncated, rows = fleet(25_000), []
    records = {
        "ReLife": (by_relife, truncated),
        "SciPy": (by_scipy, sr.LifetimeData(truncated.times, truncated.failed)),
    }
    for name, (peer, data) in records.items():
        for family in PEERS:
            mine, theirs = ours(family, data), peer(family, data)
            own, other = seconds(partial(ours, family, data), partial(peer, family, data), repeats=3)
            gain = log_likelihood(family, data, mine) - log_likelihood(family, data, theirs)
            gap = abs(theirs / mine - 1).max()
            rows.append((name, family.__name__, f"{1000 * own:.0f}", f"{other / own:.1f}", f"{gap:.0e}", f"{gain:.0e}"))
    columns = ("peer", "law", "symrep, ms", "peer / symrep", "parameters differ by", "log-likelihood gained")
    return Table(columns, rows, f"Fits to {len(truncated):,} units")


def coverage():
    generator, rows = np.random.default_rng(0), []
    for shape, size, failing in ((2.5, 23, 1), (1.5, 30, 1), (1.5, 100, 0.6), (3, 1000, 0.02), (5, 10, 1)):
        life = sr.Weibull(shape=shape, scale=1)
        truth, limit, covered = sr.AgeReplacement(life, **COSTS).optimum().time, life.quantile(failing), 0
        for _ in range(SAMPLES):
            data = censored(generator.weibull(shape, size), limit)
            interval = sr.fit(sr.Weibull, data).optimum_interval(sr.AgeReplacement, **COSTS)
            covered += interval.lower <= truth <= interval.upper
        rows.append((shape, size, f"{1 - failing:.0%}", f"{covered / SAMPLES:.1%}"))
    return Table(("Weibull shape", "units", "censored", "covered"), rows, f"The 95 % interval in {SAMPLES} samples")


def main():
    warnings.simplefilter("ignore")  # The peers' own.
    print(speeds(), end="\n\n", flush=True)
    print(coverage())


if __name__ == "__main__":
    main()
