import math
import pickle

import numpy as np
import pytest

import symrep as sr
from symrep.plots.canvas import offscreen_axes

WEAR = sr.Weibull(shape=2.5, scale=1000)
COSTS = {"preventive_cost": 1, "failure_cost": 5}


def test_the_uniform_law_in_closed_form():
    # M(T) = exp(T) - 1 below 1, so the block optimum solves (T - 1) exp(T) + 1 = c_p / c_f.
    result = sr.compare_policies(sr.Uniform(upper=1), **COSTS)
    none, age, block = result.values()
    assert (none.time, none.cost_rate, none.failure_rate, none.removal_rate) == pytest.approx((math.inf, 10, 2, 2))
    assert (age.time, age.cost_rate, age.failure_rate, age.removal_rate) == pytest.approx((0.5, 8, 4 / 3, 8 / 3))
    assert (block.time - 1) * math.exp(block.time) + 1 == pytest.approx(0.2, rel=1e-8)
    assert block.failure_rate == pytest.approx(math.expm1(block.time) / block.time, rel=1e-9)
    assert result.best == "age"


def test_each_row_against_simulation():
    result, horizon = sr.compare_policies(WEAR, **COSTS, block_cost=0.7), 1e6
    paths = sr.simulate_paths(
        WEAR, horizon=horizon, age=result["age"].time, block=result["block"].time, runs=100, seed=3
    )
    for (name, row), planned in zip(result.items(), (1, 1, 0.7), strict=True):
        cost = paths[name].cost(horizon, preventive_cost=planned, failure_cost=5)
        seen = (cost, paths[name].failures(horizon), paths[name].removals(horizon))
        for rate, totals in zip((row.cost_rate, row.failure_rate, row.removal_rate), seen, strict=True):
            assert abs(rate * horizon - totals.mean()) < 4 * totals.std() / 10 + 3
    assert result.best == "block"


def test_where_planning_does_not_pay():
    result = sr.compare_policies(sr.Gamma(shape=0.5, scale=4), **COSTS)
    assert result.best == "run to failure"
    assert [row[1:] for row in result.table()] == [("never", pytest.approx(2.5), 0, 0.5, 0.5)] * 3


def test_arrays():
    result = sr.compare_policies(sr.Weibull(shape=[[0.8], [2.5]], scale=1000), **COSTS, block_cost=[1, 0.7])
    assert result.best.tolist() == [["run to failure"] * 2, ["age", "block"]]
    alone = sr.compare_policies(WEAR, **COSTS, block_cost=0.7)
    assert len(result.table()) == 12
    for together, single in zip(result.table().rows[-3:], alone.table(), strict=True):
        assert together == pytest.approx(("1, 1", *single))


def test_plot_and_pickle():
    result = pickle.loads(pickle.dumps(sr.compare_policies(WEAR, **COSTS)))
    ax = result.plot(offscreen_axes())
    marked = [line.get_xydata()[0] for line in ax.lines if line.get_marker() == "o"]
    assert np.array(marked) == pytest.approx(
        np.array([(result[n].time, result[n].cost_rate) for n in ("age", "block")])
    )
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert [label for label in labels if "never" in label or "failure" in label] == ["run to failure: 0.005635"]


@pytest.mark.parametrize(
    ("life", "more", "message"),
    [
        (WEAR, {"block_cost": 0}, "block_cost is 0"),
        (WEAR, {"block_cost": sr.x}, "block_cost is x"),
        (WEAR, {"block_cost": [1, 2], "failure_cost": [3, 4, 5]}, "block_cost has shape"),
        (sr.Lifetime.generic(), {}, "needs a number"),
        (3, {}, "must be a lifetime"),
    ],
)
def test_bad_input(life, more, message):
    with pytest.raises(sr.InputError, match=message):
        sr.compare_policies(life, **COSTS | more)
