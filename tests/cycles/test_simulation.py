"""Simulated cycles against means worked out by hand, and the trial of a length's sign."""

import math
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import astuple

import numpy as np
import pytest
from sympy import Eq, Integral, Max, Min, Piecewise, Rational, Sum, Symbol, ceiling, exp, floor, oo

import symrep as sr
from symrep import N, T
from symrep.cycles.models import model

WEIBULL = sr.Weibull(shape=2.5, scale=10)
X, E = sr.draw(WEIBULL), sr.draw(sr.Exponential(rate=0.5))
POISSON, ERLANG = (sr.draw(sr.RenewalProcess(life)) for life in (sr.Exponential(rate=2), sr.Gamma(shape=2, scale=1)))
REPAIRS = sr.draw(sr.MinimalRepairProcess(sr.Weibull(shape=2, scale=2)))
DELAYED = sr.draw(sr.RenewalProcess([sr.Uniform(upper=1), sr.Uniform(upper=2), sr.Exponential(rate=2)]))
PRIOR = sr.draw(sr.Gamma(shape=3, scale=1))
MIXED = sr.draw(sr.RenewalProcess(sr.Exponential(rate=PRIOR)))
j, t, c, d = Symbol("j", integer=True), Symbol("t"), Symbol("c"), Symbol("d")
AGE = {"cost": Piecewise((5, X < T), (1, True)), "length": Min(X, T)}

# Each mean is at T = 3 and N = 2.
MEANS = {
    "an atom": (Piecewise((1, Eq(Min(E, T), T)), (0, True)), math.exp(-1.5)),
    "ceiling": (ceiling(E / T), 1 / (1 - math.exp(-1.5))),
    "floor": (floor(E), 1 / math.expm1(0.5)),
    "a prior": (Min(sr.draw(sr.Exponential(rate=PRIOR)), T), (1 - 1 / 16) / 2),
    "a prior on a path": (MIXED.count(T) * PRIOR, 3 * 12),
    "a law of T": (sr.draw(sr.Uniform(upper=T)) ** 2, 3),
    "a law of N": (sr.draw(sr.Parallel(sr.Exponential(rate=1), units=N)), 1.5),
    "a law read off a path": (sr.draw(sr.Gamma(shape=POISSON.count(T) + 1, scale=2)), 14),
    "a random age": (sr.draw(sr.Uniform(upper=8).residual(Min(E, T))), 4 - (1 - math.exp(-1.5))),
    "a renewal function": (ERLANG.count(T), 1.25 + math.exp(-6) / 4),
    "two readings": (POISSON.count(T) * POISSON.count(2 * T), 6 + 6 * 12),
    "a count at an event": (REPAIRS.count(Min(REPAIRS.time(N), T)), 2 - (2 + 2.25) * math.exp(-2.25)),
    "the next event": (POISSON.next_after(T), 3.5),
    "a delayed process": (DELAYED.time(N + 2), 0.5 + 1 + 2 * 0.5),
    "a delayed count": (DELAYED.count(T), 2 + 2 * 1.5),
    "a random sum": (Sum(POISSON.time(j), (j, 1, POISSON.count(T))), 6 * 1.5),
    "a double sum": (Sum(1, (Symbol("i"), 1, j), (j, 1, POISSON.count(T))), (42 + 6) / 2),
    "a sum up to a draw": (Sum(j, (j, 1, floor(E))), math.exp(0.5) / math.expm1(0.5) ** 2),
    "an endless sum": (Sum(exp(-POISSON.time(j) / 2), (j, 1, oo)), 4),
    "an endless sum of chances": (Sum(Piecewise((1, j * T < E), (0, True)), (j, 0, oo)), 1 / (1 - math.exp(-1.5))),
    "a random limit": (Integral(exp(-t / 2), (t, 0, E)), 1),
    "an integral of a count": (Integral(REPAIRS.count(t), (t, 0, T)), 27 / 12),
    "a count read backwards": (Integral(t * POISSON.count(T - t), (t, 0, T)), 9),
    "a count at a square": (Integral(POISSON.count(t**2), (t, 0, T)), 18),
    "an endless integral": (Integral(exp(-t) * POISSON.count(t), (t, 0, oo)), 2),
    "shot noise": (Integral(Sum(exp(POISSON.time(j) - t), (j, 1, POISSON.count(t))), (t, 0, T)), 4 + 2 * math.exp(-3)),
}


@pytest.mark.parametrize("name", MEANS)
def test_means_are_met_without_the_derivation(name, monkeypatch):
    monkeypatch.setattr(model, "mean_of", None)
    cost, mean = MEANS[name]
    found = sr.Cycle(cost=cost, length=N * T).simulate(3, number=2, cycles=10_000 if "draw" in name else 5000, seed=1)
    assert abs(found.mean_cost - mean) < 4 * found.cost_error < 0.12 * mean
    assert (found.mean_length, found.length_error, found.cost_rate) == (6, 0, found.mean_cost / 6)


def test_an_integral_over_a_path_is_exact_in_each_cycle():
    waiting = Integral(POISSON.count(t), (t, 0, T)) - Sum(T - POISSON.time(j), (j, 1, POISSON.count(T)))
    assert sr.Cycle(cost=abs(waiting), length=T).simulate(3, cycles=500, seed=1).mean_cost < 1e-13


def test_the_standard_errors_are_the_spread_between_runs():
    policy = sr.Cycle(**AGE)
    runs = np.array([astuple(policy.simulate(8, cycles=500, seed=seed))[:6] for seed in range(300)])
    assert runs[:, ::2].std(axis=0) == pytest.approx(runs[:, 1::2].mean(axis=0), rel=0.13)


def test_the_default_is_the_optimum():
    found = sr.Cycle(**AGE).simulate(seed=2)
    assert (found.time, found.number) == (pytest.approx(4.93046958), None)
    assert abs(found.cost_rate - 0.34620427) < 4 * found.standard_error
    assert "100000 random cycles at T = 4.93047" in repr(pickle.loads(pickle.dumps(found)))
    never = sr.Cycle(cost=Piecewise((5, E < T), (1, True)), length=Min(E, T)).simulate(seed=2)
    assert never.time == math.inf and abs(never.cost_rate - 2.5) < 4 * never.standard_error


def test_a_number_alone_may_come_first():
    policy = sr.Cycle(cost=N + 4, length=REPAIRS.time(N))
    assert policy.simulate(3, cycles=100, seed=1) == policy.simulate(number=3, cycles=100, seed=1)


def test_each_entry_of_an_array_is_its_own_simulation():
    def simulated(scale, cost, time):
        life = sr.draw(sr.Weibull(shape=2.5, scale=scale))
        policy = sr.Cycle(cost=Piecewise((c, life < T), (1, True)), length=Min(life, T), values={c: cost})
        return policy.simulate(time, cycles=1000, seed=3).cost_rate

    rates = simulated([10, 20], [5, 6], [[4], [7]])
    assert rates.tolist() == [[simulated(10, 5, time), simulated(20, 6, time)] for time in (4, 7)]


def test_every_executor_gives_the_same_numbers():
    cost = c * MIXED.count(T) + REPAIRS.time(N) / 3 + Sum(exp(-DELAYED.time(j)), (j, 1, N)) + E
    policy = sr.Cycle(cost=cost, length=Min(X, T, E), values={"c": 0.7})
    settings = {"number": 2, "cycles": 6000, "seed": 5}
    expected = policy.simulate(3, **settings)
    assert expected != policy.simulate(3, **settings | {"seed": 6})
    for pool in (ThreadPoolExecutor(2), ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))):
        with pool as executor:
            assert policy.simulate(3, **settings, executor=executor) == expected


@pytest.mark.parametrize(
    ("statement", "arguments", "words"),
    [
        (AGE, {"cycles": 1}, "cycles is 1"),
        (AGE, {"time": -1}, "time is -1"),
        (AGE, {"number": 2}, "takes a time"),
        (AGE, {"executor": 2}, "executor is 2"),
        (AGE, {"seed": "a"}, "seed is"),
        ({"cost": c, "length": T}, {}, "symbol 'c'"),
        ({"cost": sr.draw(sr.Lifetime.generic()), "length": T}, {}, "needs a number"),
        ({"cost": 1, "length": T}, {"time": math.inf}, "length of a cycle is infinite"),
        ({"cost": Piecewise((1, X < T)), "length": T}, {}, "cost of a cycle has no value"),
        ({"cost": POISSON.count(T), "length": T}, {"time": 1e9}, "too far to simulate"),
        ({"cost": sr.draw(sr.Exponential(rate=T - E)), "length": T}, {}, "rate is -"),
        ({"cost": POISSON.time(E), "length": T}, {}, "whole number"),
    ],
)
def test_what_cannot_be_simulated_is_named(statement, arguments, words):
    with pytest.raises(sr.InputError, match=words):
        sr.Cycle(**statement).simulate(**{"time": 3, "cycles": 100, "seed": 1} | arguments)


GENERIC = sr.draw(sr.Lifetime.generic())


@pytest.mark.parametrize(
    ("length", "values"),
    [
        (T - X, {}),
        (X - Rational(1, 100), {}),
        (25 - X, {}),
        (T - 1, {}),
        (-1, {}),
        (Min(GENERIC, T) - d, {}),
        (c * (T - GENERIC), {}),
        (T + d, {d: [1, 2, -0.1]}),
        (T - POISSON.time(N), {}),
        (10 - N, {}),
        (Sum(T - j, (j, 1, N)), {}),
    ],
)
def test_a_length_that_can_be_negative_is_refused(length, values):
    with pytest.raises(sr.InputError, match="can be negative: it is -"):
        sr.Cycle(cost=T, length=length, values=values)


@pytest.mark.parametrize(
    "length",
    [
        ceiling(X / T) * T - X,
        X - floor(X / T) * T,
        POISSON.next_after(T) - T,
        T - ERLANG.time(ERLANG.count(T)),
        Max(GENERIC, T) - T,
        Min(GENERIC, T) + c - d,
        (1 - c) * T + c * X,
        (c - 1) * T,
        Piecewise((T - X, X < T), (X - T, True)),
    ],
)
def test_a_length_that_only_looks_so_is_kept(length):
    assert sr.Cycle(cost=1, length=length).length == length
