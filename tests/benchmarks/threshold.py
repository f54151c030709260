"""A typed three-parameter law, fitted from a cold start: python -m tests.benchmarks.threshold"""

import resource
import subprocess
import sys

import numpy as np

from symrep.tables import Table

LIVES = "\n".join(f"{life:.3f}" for life in 100 + 200 * np.random.default_rng(0).weibull(2.5, 1000))
COMMANDS = [
    ["-c", "import sympy, scipy.special"],
    ["-m", "symrep", "fit", "-", "--decimal", ".", "--law", "survival(1 if x < g else exp(-((x-g)/s)**k))"],
]


def processor_seconds(words):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *words], input=LIVES, text=True, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


if __name__ == "__main__":
    imports, fitting = np.min([list(map(processor_seconds, COMMANDS)) for _ in range(5)], axis=0)
    row = ("symrep fit, 1,000 rows", f"{fitting:.2f} s", f"{fitting / imports:.2f} of the imports' time", "at most 3")
    print(Table(("job", "measured", "ratio", "target"), [row], "Fitting a threshold"))
