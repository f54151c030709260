"""A quick slice of the sweep, and proof that its judge can fail."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.sweep import age, formulas, laws, renewal
from tests.sweep.judge import judge, judge_formula
from tests.sweep.problems import SHARES, kind_of, solve_and_judge

QUICK = [kind for kind in SHARES if kind is not formulas.units_in_parallel]


@pytest.mark.parametrize("number", [number for number in range(52) if kind_of(number) in QUICK])
def test_seeded_problem(number):
    solve_and_judge(number)


@pytest.mark.parametrize("number", [543, 772, 2634, 2851])
def test_a_law_with_a_long_scale_and_a_fractional_shape(number):
    solve_and_judge(number)


def test_an_optimum_before_the_first_age_at_which_doubles_know_the_gain():
    solve_and_judge(5752)


@pytest.mark.parametrize("number", [1220, 3280, 3303, 3452, 4595])
def test_a_mixtures_optimum_far_in_the_tail(number):
    kind = age.renewal_criterion if number % 5 < 3 else age.one_cycle_criterion
    judge(kind(np.random.default_rng([2026, number])))


@pytest.mark.parametrize("kind", QUICK, ids=lambda kind: kind.__name__)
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


@pytest.mark.parametrize("kind", [age.renewal_criterion, formulas.cost_with_jumps], ids=lambda kind: kind.__name__)
def test_the_judge_rejects_a_wrong_certificate(kind):
    problems = (kind(np.random.default_rng([7, seed])) for seed in range(4, 50))
    problem = next(p for p in problems if p.policy.optimum().saving > 0.01)
    certificate = problem.policy.certify(digits=9)
    problem.judge_certificate(certificate)
    for field in ("time", "cost_rate"):
        right = getattr(certificate, field)
        shifted = replace(right, lower=right.lower * (1 + 1e-7), upper=right.upper * (1 + 1e-7))
        with pytest.raises(AssertionError):
            problem.judge_certificate(replace(certificate, **{field: shifted}))


def test_the_judge_rejects_a_global_claim_that_another_time_beats():
    problem = formulas.cost_with_jumps(np.random.default_rng(0))
    certificate = problem.policy.certify(digits=9)
    beaten = replace(problem, dense=[*problem.dense, 0.99 * float(certificate.cost_rate)])
    beaten.judge_certificate(replace(certificate, is_global=False))
    with pytest.raises(AssertionError, match="is less than"):
        beaten.judge_certificate(certificate)


def test_the_judge_rejects_a_wrong_formula():
    problem = formulas.cost_with_jumps(np.random.default_rng(0))
    policy = problem.policy
    wrong = SimpleNamespace(parameters={}, cost_rate=policy.cost_rate, cost_expr=policy.cost_expr * 1.000001)
    with pytest.raises(AssertionError, match="lambdify"):
        judge_formula(replace(problem, policy=wrong), policy.optimum())


@pytest.mark.parametrize(("name", "shape"), [("gamma", 0.5), ("gamma", 30), ("weibull", 1.01), ("weibull", 4)])
def test_the_lattice_agrees_with_the_series(name, shape):
    law = getattr(laws, name)(shape, 2)
    time = 1.7 * law.mean
    exact = getattr(renewal, f"{name}_series")(shape, 2, time)
    assert_allclose(np.array(renewal.lattice_solver(law)(time), float), np.array(exact, float), rtol=1e-11)
