import numpy as np
import pytest
from scipy.stats import chisquare

import symrep as sr
from symrep.simulation.control import simulate_control
from tests.policies.control.fleets import KINDS, control

every_kind = pytest.mark.parametrize("kind", KINDS)
both_clocks = pytest.mark.parametrize("discrete", [False, True])


def assert_mean(samples, expected):
    """Each column's mean is within 4.5 standard errors, which are small enough to tell the controls apart."""
    error = samples.std(axis=0) / np.sqrt(len(samples))
    assert np.all(abs(samples.mean(axis=0) - expected) <= 4.5 * error + 1e-12)
    assert np.all(error <= 0.02 * np.asarray(expected))


@every_kind
@both_clocks
def test_every_long_run_mean(kind, discrete):
    policy = control(kind, discrete=discrete, inspection_cost_per="item" if discrete else "visit")
    paths = simulate_control(policy, interval=2, controls=36, runs=7000, seed=1)
    groups = policy.parameters.get("groups", 1)
    assert_mean(paths.failed_before[:, -1], policy.failed_before_control(2))
    assert_mean(paths.failed_after[:, -1], policy.failed_after_control(2))
    assert_mean(paths.group_failed_before[:, -1] * groups, policy.failed_before_own_control(2))
    assert_mean((paths.group_failed_before - paths.replaced)[:, -1] * groups, policy.failed_after_own_control(2))
    assert_mean(paths.downtime[:, -1] / 2, policy.average_failed(2))
    # COST


@every_kind
@both_clocks
@pytest.mark.parametrize("even", [False, True])
def test_the_mean_at_any_time_from_any_start(kind, discrete, even):
    policy = control(kind, discrete=discrete)
    start = {"start": 7} if even else {"start_by_group": [4, 0, 3] if "cyclic" in kind else [7]}
    times = np.arange(0, 11, 1 if discrete else 0.75)
    paths = simulate_control(policy, interval=2, controls=6, runs=6000, times=times, seed=2, **start)
    assert_mean(paths.failed_at, policy.mean_failed(times, interval=2, **start))


@every_kind
def test_the_counts_follow_the_stationary_law(kind):
    policy = control(kind)
    counts = simulate_control(policy, interval=1, controls=40, runs=8000, seed=3).failed_before[:, -1]
    observed, expected = np.bincount(counts, minlength=13), 8000 * policy.stationary_law(1)
    rare = expected < 10
    pooled = [np.append(cells[~rare], cells[rare].sum()) for cells in (observed, expected)]
    assert chisquare(*pooled).pvalue > 1e-3


def test_a_seed_fixes_the_paths():
    first, again, other = (simulate_control(control(), interval=1, controls=20, seed=seed) for seed in (5, 5, 6))
    assert np.array_equal(first.cost, again.cost)
    assert not np.array_equal(first.cost, other.cost)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"runs": 0}, "runs is 0"),
        ({"runs": 10**8}, "limited to"),
        ({"controls": 2.5}, "controls is 2.5"),
        ({"seed": -1}, "seed is -1"),
        ({"start": 13}, "start is 13"),
        ({"times": [11]}, "up to the last control"),
        ({"times": [[1], [1, 2]]}, "times is"),
        ({"interval": [1, 2]}, "interval is an array"),
        ({"control": "total"}, "one of the four controls"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(sr.InputError, match=message):
        simulate_control(**{"control": control(), "interval": 2, "controls": 5} | options)
