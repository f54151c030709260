import math

import numpy as np
import pytest
from scipy import stats

import symrep as sr

WEIBULL = sr.Weibull(shape=2, scale=10)
PROCESS = sr.MinimalRepairProcess(WEIBULL)


def policy(life=WEIBULL, cost=1, chance=0):
    return sr.MinimalRepair(life, preventive_cost=4, repair_cost=cost, failure_cost=12, replace_probability=chance)


def test_failures_follow_the_process():
    runs = sr.simulate_failures(PROCESS, horizon=80, runs=2000, seed=1)
    assert all(np.all(np.diff(run) > 0) and run[-1] <= 80 for run in runs)
    assert abs(np.mean([len(run) for run in runs]) - 64) < 4 * 8 / 2000**0.5
    assert stats.kstest([run[0] for run in runs], stats.weibull_min(2, scale=10).cdf).pvalue > 0.001
    assert stats.kstest([(run[20] ** 2 - run[19] ** 2) / 100 for run in runs], "expon").pvalue > 0.001


def test_a_seed_repeats_and_a_run_may_be_empty():
    first, again = (sr.simulate_failures(PROCESS, horizon=30, seed=2)[0] for _ in range(2))
    assert first.tolist() == again.tolist()
    assert [run.size for run in sr.simulate_failures(PROCESS, horizon=1e-9, runs=2, seed=2)] == [0, 0]


@pytest.mark.parametrize(
    ("life", "cost", "chance", "time"),
    [
        (WEIBULL, 1, 0, 20),
        (WEIBULL, 1, 1, 7),
        (WEIBULL, "n", 0.3, 20),
        (WEIBULL, "n*x", 0.3, math.inf),
        (sr.Gamma(shape=3, scale=2), "0.5**n", 0, 9),
        (sr.Uniform(upper=10), "min(n, 2) + x", 0.5, 12),
    ],
)
def test_the_cost_rate_agrees_with_its_simulation(life, cost, chance, time):
    model = policy(life, cost, chance)
    seen = sr.simulate_repair_cost(model, time, cycles=100_000, seed=3)
    assert abs(seen.cost_rate - model.cost_rate(time)) < 4 * seen.standard_error < 0.05 * seen.cost_rate


def test_simulation_rejects_counting_every_failure_as_an_earlier_repair():
    seen = sr.simulate_repair_cost(policy(cost="n", chance=0.3), 20, cycles=40_000, seed=3)
    as_printed = policy(cost="1 + (x/10)**2", chance=0.3).cost_rate(20)
    assert as_printed - seen.cost_rate > 10 * seen.standard_error


def test_the_standard_error_is_the_spread_between_seeds():
    seen = [sr.simulate_repair_cost(policy(chance=0.3), 12, cycles=400, seed=seed) for seed in range(60)]
    assert np.std([s.cost_rate for s in seen]) == pytest.approx(np.mean([s.standard_error for s in seen]), rel=0.3)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sr.simulate_failures(WEIBULL, horizon=1), "MinimalRepairProcess"),
        (lambda: sr.simulate_failures(PROCESS, horizon=1e9), "the limit is"),
        (lambda: sr.simulate_failures(PROCESS, horizon=1, runs=0), "runs is 0"),
        (lambda: sr.simulate_failures(PROCESS, horizon=1, seed=-1), "seed is -1"),
        (lambda: sr.simulate_repair_cost(policy(), math.inf), "the limit is"),
        (lambda: sr.simulate_repair_cost(policy(cost=[1, 2]), 1), "one number"),
        (lambda: sr.simulate_repair_cost(policy(cost="a*n"), 1), "one number"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(sr.InputError, match=words):
        call()
