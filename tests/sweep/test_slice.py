"""A quick slice of the sweep, and proof that its judge can fail."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from tests.sweep import age
from tests.sweep.judge import judge
from tests.sweep.problems import solve_and_judge, trial


@pytest.mark.parametrize("number", range(100))
def test_seeded_problem(number):
    solve_and_judge(number)


@pytest.mark.parametrize("number", [1220, 3280, 3303, 3452, 4595])
def test_a_mixtures_optimum_far_in_the_tail(number):
    kind = age.renewal_criterion if number % 5 < 3 else age.one_cycle_criterion
    judge(kind(np.random.default_rng([2026, number])))


@pytest.mark.parametrize("fault", ["time", "cost", "never"])
def test_the_judge_rejects_a_wrong_answer(fault):
    problem = next(p for p in map(trial, range(50)) if p.policy.optimum().saving > 0.01)
    best = problem.policy.optimum()
    wrong = {
        "time": replace(best, time=best.time * (1 + 1e-7)),
        "cost": replace(best, cost_rate=best.cost_rate * (1 + 1e-7)),
        "never": replace(best, time=float("inf"), cost_rate=float(problem.never)),
    }[fault]
    with pytest.raises(AssertionError):
        judge(replace(problem, policy=SimpleNamespace(optimum=lambda digits: wrong)))
