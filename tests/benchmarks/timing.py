"""Measurements that the benchmarks share."""

import time
import tracemalloc

import numpy as np


def seconds(*jobs, repeats=7):
    """The least processor time of each job; they take turns, so that a busy machine slows them alike."""
    taken = np.empty((repeats, len(jobs)))
    for repeat, which in np.ndindex(taken.shape):
        start = time.process_time()
        jobs[which]()
        taken[repeat, which] = time.process_time() - start
    return taken.min(axis=0)


def peak_bytes(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
