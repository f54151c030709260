"""NPI on a million times beside plain NumPy, and how its time and memory grow: python -m tests.benchmarks.npi"""

import numpy as np
from scipy.optimize import brentq

import symrep as sr
from symrep.npi.batch import solve_samples
from symrep.tables import Table
from tests.benchmarks.timing import peak_bytes, seconds

COSTS = {"preventive_cost": 1, "failure_cost": 10}


def by_hand(times, c_p=1, c_f=10):
    """Lemmas 1 and 2 typed in NumPy, for complete data without ties; nothing is checked."""
    x, n = np.sort(times), len(times)
    alpha = brentq(lambda z: np.log1p(z) - z + np.log1p(1 / n), 1e-9, 9, xtol=1e-18) / x[0]
    first = min((c_p + np.sqrt(c_p * (4 * c_f - 3 * c_p))) / (2 * alpha * (c_f - c_p)), x[0])
    first_cost = -c_f * alpha * np.expm1(-alpha * first) + c_p * (1 + alpha * first) * np.exp(-alpha * first) / first
    left, right, beyond = x[:-1], x[1:], np.arange(n - 1, 0, -1)
    width = right - left
    gains = np.log1p(width / left) / width
    best = np.clip(c_p / c_f * (right + beyond * width), left, right)
    failures = np.cumsum(gains) - gains + np.log1p((best - left) / left) / width
    costs = c_f * failures + c_p / best * ((right - best) / width + beyond)
    i = costs.argmin()
    cost = costs[i] / (n + 1) - c_f * alpha * np.expm1(-alpha * x[0])
    return (first, first_cost) if first_cost <= cost else (best[i], cost)


def by_symrep(times, failed=None):
    best = sr.NPIOneCycle(sr.LifetimeData(times, failed), **COSTS).optimum()
    return best.time, best.cost_rate


def main():
    random = np.random.default_rng(0)
    large = random.weibull(2, 10_000_000)
    small, failed = large[:1_000_000], random.random(1_000_000) < 0.5
    samples = small.reshape(-1, 50)
    gap = max(abs(ours / theirs - 1) for ours, theirs in zip(by_symrep(small), by_hand(small), strict=True))
    ours, plain, tenfold, plain_tenfold, censored, batch, looped = seconds(
        lambda: by_symrep(small),
        lambda: by_hand(small),
        lambda: by_symrep(large),
        lambda: by_hand(large),
        lambda: by_symrep(small, failed),
        lambda: solve_samples(samples, **COSTS),
        lambda: [by_hand(sample) for sample in samples[:1000]],
    )
    memory, tenfold_memory = (peak_bytes(lambda times=times: by_symrep(times)) for times in (small, large))
    rows = [
        ("one cycle, a million times", f"{ours:.3f} s", f"{ours / plain:.2f} of plain NumPy's time", "at most 2"),
        ("relative difference from plain NumPy", f"{gap:.1e}", "", ""),
        ("ten million times", f"{tenfold:.3f} s", f"{tenfold / ours:.1f} of a million's time", "at most 12"),
        ("the same in plain NumPy", f"{plain_tenfold:.3f} s", f"{plain_tenfold / plain:.1f} of a million's time", ""),
        (
            "their memory",
            f"{tenfold_memory / 1e6:.0f} MB",
            f"{tenfold_memory / memory:.1f} of a million's",
            "at most 12",
        ),
        ("a million times, half censored", f"{censored:.3f} s", f"{censored / ours:.1f} of complete data's time", ""),
        (
            "20,000 samples of 50, three criteria",
            f"{batch:.3f} s",
            f"{batch / (20 * looped):.2f} of a NumPy loop's, on one",
            "",
        ),
    ]
    print(Table(("job", "measured", "ratio", "target"), rows, "NPI"))


if __name__ == "__main__":
    main()
