"""The sweep's problems: each number from zero up names one, whatever the machine."""

import warnings
from contextlib import contextmanager

import numpy as np

from tests.sweep import age, block, control, formulas, npi, repair
from tests.sweep.judge import judge, judge_formula

# Of every 240 problems, how many are of each kind. Those that are slow to solve or to judge come seldom.
SHARES = {
    age.renewal_criterion: 38,
    age.one_cycle_criterion: 26,
    age.discounted: 3,
    repair.repair_alone: 23,
    repair.repair_or_replace: 4,
    repair.changing_repair_cost: 1,
    block.block_replacement: 8,
    control.continuous_control: 26,
    control.discrete_control: 25,
    npi.npi_one_cycle: 23,
    npi.npi_renewal: 23,
    formulas.typed_law: 12,
    formulas.units_in_parallel: 3,
    formulas.competing_risks: 9,
    formulas.cost_with_jumps: 16,
}
KINDS = [kind for turn in range(max(SHARES.values())) for kind, share in SHARES.items() if turn < share]
_ONE_IN_DIGITS = 23
_ONE_IN_CHECKED = 7


def kind_of(number):
    return KINDS[number % len(KINDS)]


def trial(number):
    digits = 30 if number % _ONE_IN_DIGITS == _ONE_IN_DIGITS - 1 else None
    return kind_of(number)(np.random.default_rng([2026, number]), digits)


def has_certificate(number):
    """Whether its certificate is judged too."""
    return number % _ONE_IN_CHECKED == 1


def has_formula(number):
    """Whether its formula is run by lambdify too."""
    return number % _ONE_IN_CHECKED == 2


@contextmanager
def no_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        yield


def solve_and_judge(number):
    with no_warnings():
        problem = trial(number)
        best = judge(problem)
        if has_formula(number):
            judge_formula(problem, best)
        if has_certificate(number):
            problem.judge_certificate(problem.policy.certify(digits=problem.certified_digits))
