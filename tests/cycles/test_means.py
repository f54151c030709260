"""Models built at random from the grammar: each derived mean against a simulation that shares no code with symrep."""

import math
import random
from typing import NamedTuple

import numpy as np
import pytest
import sympy as sp
from scipy import stats

import symrep as sr
from symrep import N, T

SIZE, TIME, NUMBER = 40_000, 1.3, 3
LAWS = [
    (sr.Weibull(shape=2.5, scale=2), stats.weibull_min(2.5, scale=2)),
    (sr.Exponential(rate=0.7), stats.expon(scale=1 / 0.7)),
    (sr.Gamma(shape=1.5, scale=0.8), stats.gamma(1.5, scale=0.8)),
    (sr.Lognormal(mu=0, sigma=0.5), stats.lognorm(0.5)),
    (sr.Uniform(upper=2), stats.uniform(0, 2)),
]


class Both(NamedTuple):
    """A part of a model, and its value in each simulated cycle."""

    formula: sp.Basic
    values: np.ndarray


class Grammar:
    def __init__(self, seed):
        self.choose, numbers = random.Random(seed), np.random.default_rng(seed)
        self.lives = [Both(sr.draw(ours), law.rvs(SIZE, numbers)) for ours, law in self.choose.sample(LAWS, 2)]
        if seed % 2:
            self.path = sr.draw(sr.MinimalRepairProcess(sr.Weibull(shape=1.5, scale=1)))
            self.events = numbers.exponential(size=(SIZE, 80)).cumsum(axis=1) ** (1 / 1.5)
        else:
            self.path = sr.draw(sr.RenewalProcess(sr.Gamma(shape=2, scale=0.5)))
            self.events = numbers.gamma(2, 0.5, size=(SIZE, 40)).cumsum(axis=1)
        following = self.events[np.arange(SIZE), (self.events <= TIME).sum(axis=1)]
        self.event = self.choose.choice(
            [Both(self.path.time(N), self.events[:, NUMBER - 1]), Both(self.path.next_after(T), following)]
        )

    def plain_time(self):
        fixed = [Both(T, np.full(SIZE, TIME)), Both(T / 2, np.full(SIZE, TIME / 2)), Both(sp.S.One, np.ones(SIZE))]
        return self.choose.choice([*self.lives, *self.lives, self.event, fixed[0], self.choose.choice(fixed)])

    def time(self, depth=2):
        if not depth or self.choose.random() < 0.35:
            return self.plain_time()
        first, second = self.time(depth - 1), self.time(depth - 1)
        join, on_arrays = self.choose.choice([(sp.Min, np.minimum)] * 3 + [(sp.Max, np.maximum)] * 2)
        if self.choose.random() < 0.12:
            join, on_arrays = sp.Add, np.add
        return Both(join(first.formula, second.formula), on_arrays(first.values, second.values))

    def condition(self):
        first, second = self.time(1), self.time(1)
        return Both(first.formula < second.formula, first.values < second.values)

    def amount(self, depth=1):
        kind, time, life = self.choose.randrange(8 if depth else 6), self.time(2 if depth else 1), self.lives[0]
        if kind == 0:
            return Both(sp.exp(-time.formula / 2), np.exp(-time.values / 2))
        if kind == 1:
            return Both(sp.Min(sp.ceiling(life.formula / T), N), np.minimum(np.ceil(life.values / TIME), NUMBER))
        if kind == 2:
            stop = Both(sp.Min(life.formula, T), np.minimum(life.values, TIME))
            return Both(self.path.count(stop.formula), (self.events <= stop.values[:, None]).sum(axis=1))
        if kind == 3:
            return Both(sp.Max(time.formula - life.formula, 0), np.maximum(time.values - life.values, 0))
        if kind < 6:
            return time if depth else Both(sp.S(kind), np.full(SIZE, kind))
        when, first, second = self.condition(), self.amount(0), self.amount(0)
        formula = sp.Piecewise((first.formula, when.formula), (second.formula, True))
        return Both(formula, np.where(when.values, first.values, second.values))


def derived(formula):
    """The mean at the test's time and number; None if it is beyond the rules."""
    policy = sr.Cycle(cost=formula + T + N, length=1)
    try:
        mean = policy.mean_cost
    except sr.InputError as refusal:
        assert "cannot be derived" in str(refusal)
        return None
    return sp.lambdify((T, N), mean)(TIME, NUMBER) - TIME - NUMBER


@pytest.mark.parametrize("first", range(0, 60, 10))
def test_derived_means_agree_with_simulation(first):
    refused = 0
    for seed in range(first, first + 10):
        formula, values = Grammar(seed).amount()
        if (mean := derived(formula)) is None:
            refused += 1
        else:
            assert abs(mean - values.mean()) <= 4.5 * values.std() / math.sqrt(SIZE) + 1e-10, (seed, formula)
    assert refused <= 2
