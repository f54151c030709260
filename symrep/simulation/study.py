"""How well NPI does on samples from a known lifetime: the study of Coolen-Schrijner and Coolen, for any case."""

import contextlib
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np

from symrep.chunks import Progress, check_executor, completed, reporting
from symrep.cycles.policy import Optimum, Policy
from symrep.errors import InputError, PrecisionError, shown
from symrep.lifetimes.conversion import as_lifetime
from symrep.lifetimes.lifetime import Lifetime
from symrep.npi.batch import solve_samples
from symrep.numerics.domains import POSITIVE, whole_number
from symrep.numerics.quantity import Value
from symrep.policies.age import AgeReplacement
from symrep.policies.one_cycle import OneCycleAgeReplacement
from symrep.simulation.study_results import CRITERIA, Replications, Study, draw_samples

MOST_REPLICATIONS = 100_000_000
LARGEST_SAMPLE = 10_000_000

_TIMES_A_CHUNK = 1 << 19
_MOST_ROWS = 1 << 13


@dataclass(frozen=True)
class _Job:
    """All that a worker needs. A chunk's result depends on nothing else, so not on where or when it runs."""

    life: Lifetime
    sample_size: int
    seed: int
    settings: dict[str, Any]
    truth: dict[str, tuple[Policy, float]]
    """For each criterion that has one, the policy that knows the lifetime and its least cost rate."""

    def __call__(self, chunk: range) -> Any:
        samples = draw_samples(self.life, self.sample_size, self.seed, chunk)
        self._check(samples, chunk)
        optima = solve_samples(samples, **self.settings)
        return np.array([(*optima[name], self._loss(name, optima[name].time)) for name in CRITERIA])

    def _check(self, samples: Any, chunk: range) -> None:
        largest, bound = samples.max(axis=1), self.settings["upper_bound"]
        if not (samples.min() > 0 and np.isfinite(largest).all()):
            raise PrecisionError("this lifetime gives failure times beyond the range of doubles")
        if bound is not None and (beyond := np.flatnonzero(largest >= bound)).size:
            raise InputError(
                f"upper_bound is {bound:g}, but replication {chunk[beyond[0]]} drew a lifetime of "
                f"{largest[beyond[0]]:g}; give a bound that no unit outlasts, or none"
            )

    def _loss(self, name: str, times: Any) -> Any:
        if name not in self.truth:
            return np.zeros(len(times))
        policy, least = self.truth[name]
        rates = policy.cost_rate(times)
        with np.errstate(all="ignore"):  # The least cost rate is zero if the mean life is infinite.
            return np.where(rates > least, rates / least - 1, 0)


def simulate_npi(
    life: Lifetime,
    *,
    sample_size: int,
    preventive_cost: Value,
    failure_cost: Value,
    upper_bound: Value = None,
    replications: int = 1000,
    seed: int | np.random.Generator | None = None,
    executor: Executor | None = None,
    progress: Progress | bool | None = None,
) -> Study:
    """Draw many samples from a known law, solve each by NPI's three criteria, and price the answers under that law.

    Parameters
    ----------
    life : Lifetime
        The true law, with one number for each parameter.
    sample_size : int
        The number of failure times in each sample.
    preventive_cost, failure_cost : number
        The costs of a planned replacement and of one at failure. Both are positive.
    upper_bound : number, optional
        The age that NPI takes no unit to outlast.
    replications : int, default 1000
        How many samples to draw.
    seed : int or numpy.random.Generator, optional
        One seed gives the same numbers, wherever the chunks of work run.
    executor : concurrent.futures.Executor, optional
        Where the chunks run; by default in this process.
    progress : bool or callable, optional
        Whether to report progress, or a function of (done, total). By default a bar shows on a terminal.

    Returns
    -------
    Study
        For "one_cycle", "renewal_upper" and "renewal_lower": the arrays `time`, `cost_rate` and `loss`, with an entry
        for each sample. A loss is the share by which that time truly costs more than the true optimum.

    Raises
    ------
    InputError
        If a parameter is a symbol or an array, or a draw reaches `upper_bound`.
    PrecisionError
        If a draw is beyond the range of doubles.

    Examples
    --------
    >>> import symrep as sr
    >>> life = sr.Weibull(shape=2, scale=1)
    >>> study = sr.simulate_npi(life, sample_size=10, preventive_cost=1, failure_cost=10, seed=1)
    >>> bool((study["one_cycle"].time < study["renewal_upper"].time).all())
    True

    References
    ----------
    Coolen-Schrijner and Coolen, *Nonparametric adaptive age replacement with a one-cycle criterion*.
    """
    life = as_lifetime(life)
    if life.is_symbolic or any(quantity.shape for quantity in life.values.values()):
        raise InputError(f"life is {shown(life)}; a study needs one number for each of its parameters")
    size = whole_number(sample_size, "sample_size", 1, LARGEST_SAMPLE)
    total = whole_number(replications, "replications", 1, MOST_REPLICATIONS)
    costs = {
        "preventive_cost": POSITIVE.one_number(preventive_cost, "preventive_cost"),
        "failure_cost": POSITIVE.one_number(failure_cost, "failure_cost"),
    }
    bound = None if upper_bound is None else POSITIVE.one_number(upper_bound, "upper_bound")
    check_executor(executor)
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise InputError(f"progress is {shown(progress)}; it must be True, False or a function of (done, total)")

    policies = _knowing_the_lifetime(life, costs)
    best: dict[str, Optimum] = {name: policy.optimum() for name, policy in policies.items()}
    truth = {name: (policy, best[name].cost_rate) for name, policy in policies.items()}
    job = _Job(life, size, _fixed(seed), {**costs, "upper_bound": bound}, truth)
    table = _run(job, total, executor, progress)
    results = {
        name: Replications(time, rate, loss if name in best else None, best.get(name))
        for name, (time, rate, loss) in zip(CRITERIA, table, strict=True)
    }
    return Study(life, size, job.seed, results)


def _knowing_the_lifetime(life: Lifetime, costs: dict[str, float]) -> dict[str, Policy]:
    policies: dict[str, Policy] = dict.fromkeys(CRITERIA[1:], AgeReplacement(life, **costs))
    with contextlib.suppress(InputError):  # E(1/X) is infinite, and with it the true one-cycle cost at every age.
        policies["one_cycle"] = OneCycleAgeReplacement(life, **costs)
    return policies


def _fixed(seed: int | np.random.Generator | None) -> int:
    if seed is None or isinstance(seed, np.random.Generator):
        return int(np.random.default_rng(seed).integers(2**63))
    return whole_number(seed, "seed")


def _run(job: _Job, total: int, executor: Executor | None, progress: Progress | bool | None) -> Any:
    try:
        table = np.empty((len(CRITERIA), 3, total))
    except MemoryError:
        raise InputError(f"replications is {total}; there is no memory for its 72 bytes each") from None
    rows, done = min(_MOST_ROWS, max(1, _TIMES_A_CHUNK // job.sample_size)), 0
    chunks = (range(start, min(start + rows, total)) for start in range(0, total, rows))
    with (
        reporting(progress, total, "replications") as report,
        contextlib.closing(completed(job, chunks, executor)) as results,
    ):
        for chunk, result in results:
            table[..., chunk.start : chunk.stop] = result
            done += len(chunk)
            report(done, total)
    return table
