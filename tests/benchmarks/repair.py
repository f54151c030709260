"""A fleet under minimal repair, beside age replacement as the baseline: python -m tests.benchmarks.repair"""

from functools import partial

import numpy as np

import symrep as sr
from symrep.tables import Table
from tests.benchmarks.timing import peak_bytes, seconds

UNITS = 100_000
VARIANTS = {
    "repair alone": {"repair_cost": 1},
    "p = 0.3": {"repair_cost": 1, "replace_probability": 0.3},
    "p = 0.3, cost n": {"repair_cost": "n", "replace_probability": 0.3},
    "repair alone, cost 1 + x/10": {"repair_cost": "1 + x/10"},
}


def solve(kind, life, **more):
    return kind(life, preventive_cost=4, failure_cost=12, **more).optimum()


def main():
    generator = np.random.default_rng(0)
    life = sr.Weibull(shape=generator.uniform(1.5, 5, UNITS), scale=generator.uniform(5, 50, UNITS))
    baseline, rows = partial(solve, sr.AgeReplacement, life), []
    for name, arguments in VARIANTS.items():
        job = partial(solve, sr.MinimalRepair, life, **arguments)
        ours, theirs = seconds(job, baseline, repeats=3)
        rows.append((name, f"{ours / theirs:.2f}", f"{peak_bytes(job) / peak_bytes(baseline):.2f}"))
    print(Table(("policy", "time ratio", "memory ratio"), rows, f"{UNITS:,} unlike Weibull units"))


if __name__ == "__main__":
    main()
