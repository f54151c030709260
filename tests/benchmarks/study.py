"""A million replications at n = 50: memory, and time beside a NumPy loop: python -m tests.benchmarks.study"""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import symrep as sr
from symrep.tables import Table
from tests.benchmarks.npi import COSTS, by_hand

LIFE = sr.Weibull(shape=2, scale=1)
SPAWN = multiprocessing.get_context("spawn")
LOOPED = 5000


def run(replications, executor=None):
    return sr.simulate_npi(
        LIFE, sample_size=50, upper_bound=6, replications=replications, seed=1, executor=executor, **COSTS
    )


def measure(replications):
    """Processor seconds, seconds on the clock, the whole process's peak memory in MB, and the summary."""
    run(10)
    start, clock = time.process_time(), time.perf_counter()
    summary = run(replications).table()
    taken = time.process_time() - start, time.perf_counter() - clock
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return *taken, peak / 1e6, summary


def in_a_new_process(replications):
    with ProcessPoolExecutor(1, SPAWN) as process:
        return process.submit(measure, replications).result()


def main():
    small, _, small_peak, _ = in_a_new_process(100_000)
    large, large_clock, large_peak, summary = in_a_new_process(1_000_000)
    samples, start = LIFE.sample((LOOPED, 50), seed=1), time.process_time()
    for sample in samples:
        by_hand(sample)
    loop = (time.process_time() - start) * 1_000_000 / LOOPED
    with ProcessPoolExecutor(2, SPAWN) as pool:
        run(50_000, pool)
        clock = time.perf_counter()
        same = run(1_000_000, pool).table() == summary
        pooled = time.perf_counter() - clock
    rows = [
        ("peak memory, a million", f"{large_peak:.0f} MB", f"{large_peak / small_peak:.2f} of 100,000's", "1000 MB"),
        ("processor time, a million", f"{large:.1f} s", f"{large / small:.1f} of 100,000's", "about 10"),
        ("a NumPy loop, one criterion, scaled up", f"{loop:.0f} s", f"{loop / large:.1f} of the study's", ""),
        ("two worker processes, on the clock", f"{pooled:.1f} s", f"{pooled / large_clock:.2f} of one's", ""),
        ("their summary is identical", "yes" if same else "NO", "", "yes"),
    ]
    print(Table(("job", "measured", "ratio", "target"), rows, "The simulation study, n = 50"))


if __name__ == "__main__":
    main()
