"""How the time and memory of reading grow with the file: python -m tests.benchmarks.records"""

import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import symrep as sr
from symrep.tables import Table
from tests.benchmarks.timing import peak_bytes, seconds

ROWS = 30_000


def shapes(size):
    generator = np.random.default_rng(0)
    ages, status = np.ceil(1500 * generator.weibull(3, size)).astype(int), generator.choice(["F", "S"], size)
    meters, names = generator.integers(0, 10**6, size), np.char.add("P", np.arange(size).astype(str))
    days = np.datetime64("2000-01-01") + generator.integers(0, 7000, size)
    events = np.where(np.arange(size) % 10 == 9, "Running", "Failure")
    return {
        "ages": ("Asset,Hours,Status", names, ages, status),
        "units in cells": ("Asset,Life,Status", names, np.char.add(ages.astype(str), " h"), status),
        "meters": ("Asset,Hours at install,Hours at removal,Status", names, meters, meters + ages, status),
        "dates": ("Asset,Installed,Removed,Status", names, days, days + ages, status),
        "inspections": ("Asset,Lower,Upper", names, ages, ages + 100),
        "history": ("Asset,Hours,Event", names[np.arange(size) // 10], ages.reshape(-1, 10).cumsum(1).ravel(), events),
    }


def main():
    warnings.simplefilter("error", sr.RecordWarning)
    small, large, rows = shapes(ROWS), shapes(10 * ROWS), []
    with tempfile.TemporaryDirectory() as folder:
        for name in small:
            jobs = []
            for place, (header, *columns) in enumerate((small[name], large[name])):
                path = Path(folder, f"{place}.csv")
                path.write_text(
                    "\n".join([header, *map(",".join, zip(*(c.astype(str) for c in columns), strict=True))])
                )
                jobs.append(partial(sr.read_lifetimes, path))
            times, peaks = seconds(*jobs, repeats=2), [peak_bytes(job) for job in jobs]
            rows.append(
                (name, f"{times[1]:.2f}", f"{times[1] / times[0]:.1f}", peaks[1] >> 20, f"{peaks[1] / peaks[0]:.1f}")
            )
    print(Table(("record", "seconds", "over a tenth", "MB", "over a tenth"), rows, f"Reading {10 * ROWS:,} rows"))


if __name__ == "__main__":
    main()
