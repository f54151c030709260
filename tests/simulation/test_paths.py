import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symrep as sr
from symrep.simulation.paths import simulate_paths

WEAR = sr.Weibull(shape=2.5, scale=1)


def by_hand(lives, next_planned):
    """Removal times and causes, one unit after another."""
    now, history = 0.0, []
    for life in lives:
        due = next_planned(now)
        history.append((min(now + life, due), now + life < due))
        now = history[-1][0]
    return history


def test_each_policy_follows_its_rule():
    paths = simulate_paths(WEAR, horizon=6, age=0.75, block=0.5, planned=[2.5, 0.25, 1], runs=20, seed=0)
    rules = {
        "run to failure": lambda now: np.inf,
        "age": lambda now: now + 0.75,
        "block": lambda now: (now // 0.5 + 1) * 0.5,
        "planned": lambda now: min(t for t in (0.25, 1, 2.5, np.inf) if t > now),
    }
    for name, rule in rules.items():
        path = paths[name]
        for run, lives in enumerate(paths["run to failure"].lifetimes):
            times, failed = map(np.array, zip(*by_hand(lives, rule), strict=True))
            assert path.removal_times[run] == pytest.approx(times, rel=1e-13)
            assert (path.failed[run] == failed).all()
            assert path.failures(3.3)[run] == failed[times <= 3.3].sum()
            assert path.age(3.3)[run] == pytest.approx(3.3 - times[times <= 3.3].max())
            assert path.excess(3.3)[run] == pytest.approx(times[times > 3.3].min() - 3.3)
            costs = np.where(failed, 7, 2)[times <= 3.3].sum()
            assert path.cost(3.3, preventive_cost=2, failure_cost=7)[run] == costs


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.floats(0.1, 8), st.floats(0.05, 3), st.integers(-9, 12))
def test_removals_are_ordered_path_by_path(shape, interval, exponent):
    scale = 10.0**exponent
    life, interval = sr.Weibull(shape=shape, scale=scale), interval * scale
    paths = simulate_paths(life, horizon=8 * interval, age=interval, block=interval, runs=50, seed=1)
    none, age, block = (path.removals(np.arange(33) * interval / 4) for path in paths.values())
    assert (none <= age).all() and (age <= block).all()


def test_exponential_failures_are_poisson_under_every_policy():
    paths = simulate_paths(sr.Exponential(rate=2), horizon=2, age=0.3, block=0.7, planned=[1], runs=20_000, seed=2)
    for path in paths.values():
        assert path.failures(2).mean() == pytest.approx(4, abs=4 * 2 / 20_000**0.5)
        assert path.failures(2).var() == pytest.approx(4, abs=0.2)


@pytest.mark.parametrize(("interval", "time"), [(0.1, 0.3), (0.1, 3 * 0.1), (0.7, 3 * 0.7), (0.7, 2.1)])
def test_a_replacement_at_the_very_time_counts(interval, time):
    paths = simulate_paths(sr.Uniform(upper=1e9), horizon=time, age=interval, block=interval, seed=0)
    assert paths["age"].removals(time) == paths["block"].removals(time) == 3
    assert paths["block"].removals(time * (1 - 1e-12)) == 2


def test_a_failure_just_after_a_replacement_does_not():
    path = simulate_paths(sr.Weibull(shape=0.05, scale=1), horizon=2, block=1, runs=200, seed=0)["block"]
    assert (path.age(1) == 0).all()
    assert (path.removals(1) == (~path.failed).argmax(axis=1) + 1).all()


def test_shapes_seeds_and_pickling():
    short = simulate_paths(WEAR, horizon=2, age=np.inf, runs=3, seed=5)["age"]
    long = simulate_paths(WEAR, horizon=50, block=0.1, runs=3, seed=5)["run to failure"]
    times = np.array([[0, 1], [1.5, 2]])
    assert short.failures(times).shape == (3, 2, 2) and short.failures([]).shape == (3, 0)
    assert (pickle.loads(pickle.dumps(short)).failures(times) == long.removals(times)).all()
    assert (short.failures(times)[:, 1] == short.failures(times[1])).all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"life": 3}, "must be a lifetime"),
        ({"life": sr.Weibull(shape=[1, 2], scale=1)}, "one number for each"),
        ({"life": sr.Lifetime.generic()}, "one number for each"),
        ({"horizon": 0}, "horizon is 0"),
        ({"horizon": 1e9, "runs": 1_000_000}, "within 10 units"),
        ({"age": -1}, "age is -1"),
        ({"age": sr.T}, "needs a number"),
        ({"block": [1, 2]}, "one interval"),
        ({"planned": [1, 1]}, "twice"),
        ({"planned": [[1]]}, "list of numbers"),
        ({"runs": 0}, "runs is 0"),
        ({"seed": "a"}, "seed is 'a'"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(sr.InputError, match=message):
        simulate_paths(**{"life": WEAR, "horizon": 1, **changes})


def test_no_counts_beyond_the_horizon():
    with pytest.raises(sr.InputError, match="horizon"):
        simulate_paths(WEAR, horizon=1)["run to failure"].failures(2)
