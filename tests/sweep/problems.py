"""The sweep's problems: each number from zero up names one, whatever the machine."""

import warnings

import numpy as np

from tests.sweep import age
from tests.sweep.judge import judge

# Each kind appears as often as its share of the sweep.
KINDS = [age.renewal_criterion] * 3 + [age.one_cycle_criterion] * 2


def trial(number):
    return KINDS[number % len(KINDS)](np.random.default_rng([2026, number]))


def solve_and_judge(number):
    problem = trial(number)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        judge(problem)
