"""A quick slice of the sweep, and proof that its judge can fail."""

import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.sweep import age, laws, renewal
from tests.sweep.judge import judge
from tests.sweep.problems import SHARES, solve_and_judge


@pytest.mark.parametrize("number", range(100))
def test_seeded_problem(number):
    solve_and_judge(number)


@pytest.mark.parametrize("number", [1220, 3280, 3303, 3452, 4595])
def test_a_mixtures_optimum_far_in_the_tail(number):
    kind = age.renewal_criterion if number % 5 < 3 else age.one_cycle_criterion
    judge(kind(np.random.default_rng([2026, number])))


@pytest.mark.parametrize("kind", SHARES, ids=lambda kind: kind.__name__)
def test_the_judge_rejects_a_wrong_answer(kind):
    problems = (kind(np.random.default_rng([7, seed])) for seed in range(4, 50))
    problem, best = next((p, best) for p in problems if (best := p.policy.optimum()).saving > 0.01)
    problem.judge(best)
    for wrong in (
        replace(best, time=best.time * (1 + 1e-7)),
        replace(best, cost_rate=best.cost_rate * (1 + 1e-7)),
        replace(best, time=math.inf, cost_rate=problem.policy.cost_rate(math.inf), saving=0),
    ):
        with pytest.raises(AssertionError):
            problem.judge(wrong)


@pytest.mark.parametrize(("name", "shape"), [("gamma", 0.5), ("gamma", 30), ("weibull", 1.01), ("weibull", 4)])
def test_the_lattice_agrees_with_the_series(name, shape):
    law = getattr(laws, name)(shape, 2)
    time = 1.7 * law.mean
    exact = getattr(renewal, f"{name}_series")(shape, 2, time)
    assert_allclose(np.array(renewal.lattice_solver(law)(time), float), np.array(exact, float), rtol=1e-11)
