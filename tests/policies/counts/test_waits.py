import numpy as np
import pytest
import sympy as sp
from scipy import integrate

import symrep as sr

WEAR = sr.Weibull(shape=2, scale=1)


@pytest.mark.parametrize(
    ("plan", "after", "ages"),
    [
        ({}, 5, [1.2]),
        ({"age": 0.5}, 0.3, [0.5, 0.5, 0.2]),
        ({"block": 0.5}, 0, [0.5, 0.5, 0.2]),
        ({"block": 0.5}, 1.4, [0.1, 0.5, 0.5, 0.1]),
        ({"planned": [0.2, 0.6, 0.9, 3]}, 0.3, [0.3, 0.3, 0.6]),
        ({"planned": [0.2, 0.6]}, 0.6, [1.2]),
        ({"planned": []}, 0, [1.2]),
    ],
)
def test_each_unit_on_the_way_must_last(plan, after, ages):
    wait = sr.ReplacementCounts(WEAR, **plan).time_between_failures(after=after)
    assert wait.sf(1.2) == pytest.approx(np.exp(-np.sum(np.square(ages))), rel=1e-12)
    assert wait.cdf([0, 1e-10]) == pytest.approx([0, 1e-20], rel=1e-12, abs=0)
    edges = np.arange(0, 60, 0.1)
    area = integrate.fixed_quad(lambda u: wait.sf(edges[:, None] + u).sum(axis=0), 0, 0.1, n=8)[0]
    assert wait.mean() == pytest.approx(area, rel=1e-10)


def test_the_waits_under_age_replacement_against_simulation():
    path = sr.simulate_paths(WEAR, horizon=20_000, age=0.5, seed=2)["age"]
    waits = np.diff(path.removal_times[0][path.failed[0]])
    wait = sr.ReplacementCounts(WEAR, age=0.5).time_between_failures()
    assert abs(wait.mean() - waits.mean()) < 4 * waits.std() / waits.size**0.5
    assert wait.cdf([0.4, 1.3, 4]) == pytest.approx((waits[:, None] <= [0.4, 1.3, 4]).mean(axis=0), abs=0.02)


def test_a_limit_beyond_the_end_of_life_is_no_limit():
    for plan in ({"age": 3}, {"block": 3}):
        wait = sr.ReplacementCounts(sr.Uniform(upper=2), **plan).time_between_failures()
        assert list(wait.sf([1, 2.5, 3.5, 7])) == [0.5, 0, 0, 0]
        assert wait.mean() == 1


def test_formulas():
    t, rate = sp.symbols("t lambda", positive=True)
    wait = sr.ReplacementCounts(WEAR, age=sr.T).time_between_failures()
    assert float(wait.sf(t).subs({t: 1.2, sr.T: 0.5})) == pytest.approx(np.exp(-0.54))
    assert (
        sp.simplify(sr.ReplacementCounts(sr.Exponential(rate=rate), age=1).time_between_failures().mean()) == 1 / rate
    )
    general = sr.ReplacementCounts(sr.Lifetime.generic(), age=sr.T).time_between_failures()
    assert str(general.mean()) == "Integral(1 - F(x), (x, 0, T))/F(T)"


def test_bad_input():
    counts = sr.ReplacementCounts(WEAR, block=1)
    with pytest.raises(sr.InputError, match="after is -1"):
        counts.time_between_failures(after=-1)
    with pytest.raises(sr.InputError, match="only in doubles"):
        counts.time_between_failures(after=0.5).mean(digits=20)
    with pytest.raises(sr.InputError, match="wait is -2"):
        counts.time_between_failures().sf(-2)
