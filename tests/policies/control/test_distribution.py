from fractions import Fraction
from itertools import combinations, product
from math import prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

import symrep as sr
from symrep.policies.control import chain
from tests.policies.control.fleets import KINDS, control


def mean(law):
    return law @ np.arange(len(law))


def law_of_named_units(units, groups, sample, failure, success):
    """The law just before a control, from the chain on every pattern of failed units."""
    states, size = list(product((0, 1), repeat=units)), units // groups

    def matrix(flip_from, chances):
        def step(a, b, chance):
            return (chance if a != b else 1 - chance) if a == flip_from else a == b

        return np.array([[prod(map(step, old, new, chances)) for new in states] for old in states], float)

    ageing, cycle = matrix(0, [failure] * units), np.eye(len(states))
    for group in range(groups):
        samples = list(combinations(range(group * size, (group + 1) * size), sample))
        visit = sum(matrix(1, [success * (unit in drawn) for unit in range(units)]) for drawn in samples)
        cycle = cycle @ visit @ ageing / len(samples)
    return np.bincount(np.sum(states, axis=1), np.linalg.matrix_power(cycle, 256)[0])


@pytest.mark.parametrize(("groups", "sample"), [(1, 6), (1, 5), (2, 3), (2, 2), (3, 1)])
def test_against_the_chain_on_named_units(groups, sample):
    policy = control("cyclic partial", discrete=True, units=6, groups=groups, sample_size=sample)
    assert policy.stationary_law(2) == pytest.approx(law_of_named_units(6, groups, sample, 0.19, 0.8), rel=1e-10)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("discrete", [False, True])
def test_its_means_are_the_derived_ones_for_hundreds_of_units(kind, discrete):
    policy = control(kind, discrete=discrete, units=600, **({"sample_size": 150} if "partial" in kind else {}))
    assert mean(policy.stationary_law(2)) == pytest.approx(policy.failed_before_control(2), rel=1e-11)
    assert mean(policy.stationary_law(2, elapsed=0)) == pytest.approx(policy.failed_after_control(2), rel=1e-11)


def test_the_chain_keeps_relative_accuracy_in_the_tails():
    period = chain.failure_matrix(200, (0.25, 0.75)) @ chain.control_matrix(200, 200, (0.5, 0.5))
    expected = binom.pmf(np.arange(201), 200, float(Fraction(1, 5)))
    assert expected[-1] < 1e-130
    assert chain.stationary(period, 40) == pytest.approx(expected, rel=1e-11, abs=0)


@given(
    st.integers(1, 40),
    st.sampled_from([1e-200, 1e-12, 0.01, 1, 50, 1e6]),
    st.sampled_from([0, 1e-12, 0.3, 1]),
    st.sampled_from([0, 0.5, 1]),
)
def test_extreme_fleets_have_a_law(sample, rate, success, elapsed):
    policy = control("partial", units=40, sample_size=sample, failure_rate=rate, success_probability=success)
    law = policy.stationary_law(1, elapsed=elapsed)
    assert law.min() >= 0
    assert law.sum() == pytest.approx(1, abs=1e-13)
    expected = policy.mean_failed("1e220", interval=1, before_control=elapsed == 1)
    if elapsed == 0.5:
        expected -= (40 - expected) * np.expm1(-rate / 2)
    assert mean(law) == pytest.approx(expected, rel=1e-10, abs=1e-300)


@pytest.mark.parametrize(
    ("changes", "elapsed", "message"),
    [({"units": 5000}, 0, "limited to"), ({"units": [8, 9]}, 0, "units is an array"), ({}, 3, "elapsed is 3")],
)
def test_refusals(changes, elapsed, message):
    with pytest.raises(sr.InputError, match=message):
        control("partial", **changes).stationary_law(2, elapsed=elapsed)
