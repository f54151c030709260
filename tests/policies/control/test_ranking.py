import math
import pickle
from itertools import combinations

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symrep as sr
from symrep.plots.canvas import offscreen_axes

FLEET = {"units": 50, "groups": 5, "failure_rate": 0.2, "success_probability": 0.8}
COSTS = {"inspection_cost": 30, "replacement_cost": 1, "downtime_cost": 2}
BY_ITEM = {"inspection_cost": 2, "inspection_cost_per": "item"}


def ranking(**changes):
    return sr.compare_controls(**FLEET | COSTS | changes)


def test_the_sign_of_the_net_saving_orders_the_controls():
    pays, loses = ranking(interval=2), ranking(interval=2, replacement_cost=20)
    assert list(pays) == list(reversed(list(loses))) == ["total", "cyclic", "partial"]
    for result, order in ((pays, "432"), (loses, "234")):
        assert all(f"Theorem 4.{k}" in reason for k, reason in zip(order, result.reasons, strict=True))
    assert [row.rank for row in ranking(interval=2, replacement_cost=10).values()] == [1, 1, 1]
    assert pays.crossover is None


@settings(max_examples=60)
@given(
    st.sampled_from([{"failure_rate": 0.2}, *({"failure_rate": None, "failure_probability": q} for q in (0.1, 1))]),
    st.sampled_from([None, 4, 10, 20]),
    st.sampled_from([0, 0.8, 1]),
    st.sampled_from([0.1, 2, 8, 60]),
    st.sampled_from([1, 10, 30]),
    st.sampled_from(["visit", "item"]),
    st.sampled_from([None, 1, 7]),
)
def test_the_theorems_agree_with_the_numbers(failure, sample, success, inspection, replacement, per, interval):
    costs = {"inspection_cost": inspection, "replacement_cost": replacement, "inspection_cost_per": per}
    result = ranking(**failure, **costs, sample_size=sample, success_probability=success, interval=interval)
    for first, second in combinations(result.values(), 2):
        if first.rank == second.rank:
            assert first.cost_rate == pytest.approx(second.cost_rate, rel=1e-11)
        else:
            assert first.cost_rate < second.cost_rate


def test_a_theorem_decides_where_doubles_cannot():
    result = ranking(interval=500)
    assert result["cyclic"].cost_rate == pytest.approx(result["partial"].cost_rate, rel=1e-15)
    assert result["cyclic"].rank < result["partial"].rank


@pytest.mark.parametrize("failure", [{}, {"failure_rate": None, "failure_probability": 0.05}])
def test_the_costs_cross_at_the_crossover(failure):
    result = ranking(**BY_ITEM, **failure, digits=30)
    total, partial = (result[name].control.cost_expr for name in ("total", "partial"))
    with mpmath.workdps(40):
        assert abs((total - partial).subs(sr.T, result.crossover).evalf(30)) < 1e-26
    for interval, better in ((math.floor(result.crossover), "partial"), (math.ceil(result.crossover), "total")):
        at = ranking(**BY_ITEM, **failure, interval=interval)
        assert min(("total", "partial"), key=lambda name: at[name].rank) == better
        assert any("Theorem 4.6" in reason for reason in at.reasons)


@pytest.mark.parametrize(("cost", "crossover"), [(7.2, math.inf), (9, math.inf), (0, 0)])
def test_the_crossover_at_its_limits(cost, crossover):
    assert ranking(**BY_ITEM | {"inspection_cost": cost}, interval=1).crossover == crossover


def test_by_the_item_total_and_cyclic_control_tie_at_their_optima():
    result = ranking(**BY_ITEM)
    assert [row.rank for row in result.values()] == [1, 1, 3]
    assert result["total"].time == pytest.approx(5 * result["cyclic"].time, rel=1e-11)


def test_not_inspecting_can_be_best():
    result = ranking(inspection_cost=1000)
    assert result.best is None
    assert (result["total"].cost_rate, result["total"].average_failed) == (100, 50)
    assert "never" in repr(result)


@pytest.mark.parametrize(
    ("sizes", "names"),
    [
        ({"groups": None}, {"total"}),
        ({"groups": 1}, {"total"}),
        ({"groups": None, "sample_size": 10}, {"total", "partial", "cyclic"}),
        ({"groups": None, "sample_size": 7}, {"total", "partial"}),
        ({"sample_size": 50}, {"total", "cyclic"}),
        ({"sample_size": 7}, {"total", "partial", "cyclic", "cyclic partial"}),
    ],
)
def test_which_controls_are_ranked(sizes, names):
    assert set(ranking(**sizes, interval=1)) == names


def test_it_pickles_and_draws():
    result = pickle.loads(pickle.dumps(ranking(**BY_ITEM)))
    assert repr(result) == repr(ranking(**BY_ITEM))
    labels = [line.get_label() for line in result.plot(offscreen_axes()).lines]
    assert len(labels) == 8 and "no inspection: 100" in labels


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"groups": 7}, "groups is 7"),
        ({"sample_size": 51}, "sample_size is 51"),
        ({"groups": [2, 5]}, "groups is an array"),
        ({"interval": [1, 2]}, "interval is an array"),
        ({"interval": -1}, "interval is -1"),
        ({"failure_probability": 0.1}, "both were given"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(sr.InputError, match=message):
        ranking(**changes)
