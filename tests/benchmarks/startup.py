"""How soon the command answers, beside importing SymPy and SciPy: python -m tests.benchmarks.startup"""

import subprocess
import sys
import time

import numpy as np

from symrep.tables import Table

COMMANDS = [
    ["-c", "import sympy, scipy.special"],
    ["-m", "symrep", "age", "weibull(shape=2.5, scale=1000)", "--preventive-cost", "1", "--failure-cost", "5"],
    ["-m", "symrep", "--help"],
]


def main():
    taken = np.empty((7, len(COMMANDS)))
    for repeat, which in np.ndindex(taken.shape):
        start = time.perf_counter()
        subprocess.run([sys.executable, *COMMANDS[which]], check=True, capture_output=True)
        taken[repeat, which] = time.perf_counter() - start
    imports, age, usage = taken.min(axis=0)
    rows = [
        ("symrep age, cold", f"{age:.2f} s", f"{age / imports:.2f} of the imports' time", "at most 2"),
        ("symrep --help", f"{usage:.2f} s", f"{usage / imports:.2f} of the imports' time", "under 0.5"),
    ]
    print(Table(("job", "measured", "ratio", "target"), rows, "Starting the command"))


if __name__ == "__main__":
    main()
