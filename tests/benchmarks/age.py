"""Age replacement beside its peers, with accuracy beside time: python -m tests.benchmarks.age"""

import warnings
from functools import partial

import mpmath
import numpy as np
import relife.lifetime_models as relife
import surpyval
from reliability.Repairable_systems import optimal_replacement_time
from relife.policies import AgeReplacementPolicy
from repyability import NonRepairable

import symrep as sr
from symrep.tables import Table
from tests.benchmarks.timing import peak_bytes, seconds
from tests.sweep import laws

UNITS = 100_000
FAMILIES = {
    "Weibull": (sr.Weibull, relife.Weibull, laws.weibull),
    "gamma": (sr.Gamma, relife.Gamma, laws.gamma),
    "log-logistic": (sr.LogLogistic, relife.LogLogistic, laws.log_logistic),
}


def ours(family, shape, scale, failure_cost, digits=None):
    policy = sr.AgeReplacement(family(shape=shape, scale=scale), preventive_cost=1, failure_cost=failure_cost)
    return policy.optimum(digits=digits).time


def by_relife(family, shape, scale, failure_cost):
    """One call for the whole fleet. The family's parameters are single numbers, so arrays are put in their place."""
    law = family(float(np.mean(shape)), 1 / float(np.mean(scale)))
    if np.ndim(shape):
        law = type(family.__name__, (family,), {"get_params": lambda self: (shape, 1 / scale)})(1.0, 1.0)
    return AgeReplacementPolicy(law).compute_optimal_ar(cf=failure_cost, cp=1.0)


def by_relife_in_blocks(family, *columns):
    """One unit that diverges makes ReLife raise for all, so unlike units go in blocks, and a failed block is NaN."""
    times = []
    for block in zip(*(np.split(column, 50) for column in columns), strict=True):
        try:
            times.append(by_relife(family, *block))
        except (ValueError, RuntimeError):
            times.append(np.full(block[0].size, np.nan))
    return np.concatenate(times)


def by_repyability():
    law = surpyval.Weibull.from_params([40, 2.5])
    return NonRepairable(law, planned_cost=1, unplanned_cost=5).find_optimal_replacement()


def by_reliability():
    silent = {"show_time_plot": False, "show_ratio_plot": False, "print_results": False}
    return optimal_replacement_time(cost_PM=1, cost_CM=5, weibull_alpha=40, weibull_beta=2.5, **silent).ORT


def typed_condition(law, level):
    return lambda t: law.hazard(t) * law.worked(t) - law.cdf(t) - level


def errors(typed, shape, scale, failure_cost, *answers):
    """The relative errors of each answer at up to 50 entries, against a typed condition solved to 60 digits."""
    columns = [np.ravel(column) for column in np.broadcast_arrays(shape, scale, failure_cost, *answers)]
    found = []
    for k, s, cost, *times in zip(*(column[:: max(1, column.size // 50)] for column in columns), strict=True):
        law, level = typed(float(k), float(s)), 1 / (laws.exact(cost) - 1)

        root = laws.mp.findroot(typed_condition(law, level), (times[0], times[0] * (1 + 1e-9)))
        found.append([float(abs(time / root - 1)) if np.isfinite(time) else np.inf for time in times])
    return np.array(found).T


def fleet_row(job, name, shape, scale, costs, target):
    mine, theirs, typed = FAMILIES[name]
    solve = by_relife_in_blocks if np.ndim(shape) else by_relife
    jobs = partial(ours, mine, shape, scale, costs), partial(solve, theirs, shape, scale, costs)
    answers = []
    (time,), (peer_time,) = seconds(jobs[0]), seconds(lambda: answers.append(jobs[1]()), repeats=2)
    own, peer = errors(typed, shape, scale, costs, jobs[0](), answers[0])
    converged = peer < 1e-3
    accuracy = f"{own.max():.0e}; ReLife {peer[converged].max(initial=0):.0e} on the {converged.mean():.0%} it solves"
    return job, f"{time:.3f} s", f"{peer_time / time:.0f} times faster than ReLife", target, accuracy


def single_row():
    peers = {
        "ReLife": partial(by_relife, relife.Weibull, 2.5, 40, 5.0),
        "RePyability": by_repyability,
        "reliability": by_reliability,
    }
    own, *others = errors(laws.weibull, 2.5, 40, 5, ours(sr.Weibull, 2.5, 40, 5), *(job() for job in peers.values()))
    hundred, *times = seconds(lambda: [ours(sr.Weibull, 2.5, 40, 5) for _ in range(100)], *peers.values(), repeats=4)
    ratio = f"{100 * min(times) / hundred:.0f} times faster than {list(peers)[np.argmin(times)]}"
    accuracy = "; ".join([f"{own[0]:.0e}", *(f"{name} {e[0]:.0e}" for name, e in zip(peers, others, strict=True))])
    return "one optimum, warm", f"{1e4 * hundred:.0f} microseconds", ratio, "10", accuracy


def digits_row():
    start = ours(sr.Weibull, 2.5, 40, 5)

    def by_findroot():
        with mpmath.workdps(1005):
            k = mpmath.mpf(5) / 2

            def condition(t):
                z = (t / 40) ** k
                return 40 * z / t * mpmath.gammainc(1 / k, 0, z) + mpmath.expm1(-z) - mpmath.mpf(1) / 4

            return mpmath.findroot(condition, start)

    mine = partial(ours, sr.Weibull, 2.5, 40, 5, 1000)
    first, peer_first = seconds(mine, by_findroot, repeats=1)
    time, peer = seconds(mine, by_findroot, repeats=3)
    with mpmath.workdps(1010):
        gap = mpmath.nstr(abs(mine() / by_findroot() - 1), 1)
    ratio = f"{time / peer:.2f} of findroot's time ({first / peer_first:.2f} on the first call)"
    return "1,000 digits", f"{time:.3f} s", ratio, "at most 3", gap


def scaling_row():
    small, large = (partial(ours, sr.Weibull, 2.5, 40, np.linspace(2, 50, size)) for size in (UNITS, 10 * UNITS))
    time, tenfold = seconds(small, large)
    ratio = f"{tenfold / time:.1f} of the time, {peak_bytes(large) / peak_bytes(small):.1f} of the memory"
    return "a million Weibull optima", f"{tenfold:.3f} s", ratio, "at most 12", ""


def main():
    warnings.simplefilter("ignore")  # The peers'.
    random, costs = np.random.default_rng(0), np.linspace(2, 50, UNITS)
    shapes, scales = random.uniform(2.5, 5, UNITS), random.uniform(20, 60, UNITS)
    rows = [fleet_row("100,000 Weibull optima", "Weibull", 2.5, 40, costs, "50")]
    rows += [fleet_row(f"100,000 unlike {name} units", name, shapes, scales, costs + 3, "20") for name in FAMILIES]
    rows += [single_row(), digits_row(), scaling_row()]
    print(Table(("job", "measured", "ratio", "target", "relative error"), rows, "Age replacement"))


if __name__ == "__main__":
    main()
