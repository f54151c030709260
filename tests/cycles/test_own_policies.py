"""Policies that a user states by their cycle. Each is compared with a direct search on SciPy's laws."""

import math
import pickle

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, optimize, stats

import symrep as sr
from symrep.cycles.lifetime_policy import two_costs
from symrep.cycles.policy import c_f, c_p
from symrep.cycles.renewal_reward import RenewalRewardPolicy
from symrep.lifetimes.generic import Cdf, Sf

T, x = sr.T, sr.x
LIFE, LAW = sr.Weibull(shape=2.5, scale=1000), stats.weibull_min(2.5, scale=1000)
SERVICE = sp.Integral(Sf(x), (x, 0, T))
REPLACEMENTS = c_f * Cdf(T) + c_p * Sf(T)


class Stated(RenewalRewardPolicy):
    def __init__(self, life, cost, length=SERVICE, failure_cost=5):
        super().__init__(life, two_costs(1, failure_cost))
        self.cost, self.length = cost, length

    def cycle_cost(self):
        return self.cost

    def cycle_length(self):
        return self.length


class WithItsOwnNumbers(RenewalRewardPolicy):
    def __init__(self, life):
        super().__init__(life, two_costs(1, 5))

    def cycle_cost(self):
        return c_f * self.life.cdf(T) + c_p * self.life.sf(T)

    def cycle_length(self):
        return sp.Integral(self.life.sf(x), (x, 0, T))


class WithAFee(sr.AgeReplacement):
    fee = 0

    def cycle_cost(self):
        return super().cycle_cost() + self.fee


def service(time, law=LAW):
    return integrate.quad(law.sf, 0, time, epsrel=1e-12)[0]


def assert_least(best, rate, low, high):
    found = optimize.minimize_scalar(rate, bounds=(low, high), method="bounded", options={"xatol": 1e-9 * high})
    assert best.time == pytest.approx(found.x, rel=1e-5, abs=0)
    assert best.cost_rate == pytest.approx(found.fun, rel=1e-10, abs=0)


@pytest.mark.parametrize("scale", [1000, 10, 3e6])
def test_a_cycle_in_the_numbers_of_its_own_life(scale):
    best = WithItsOwnNumbers(sr.Weibull(shape=2.5, scale=scale)).optimum()
    assert best.time == pytest.approx(0.493046958 * scale, rel=1e-9)
    assert "by theorem" in best.reason


@pytest.mark.parametrize("fee", [0, 1, 2.5])
def test_state_in_a_subclass_of_a_named_policy(fee):
    policy = WithAFee(LIFE, preventive_cost=1, failure_cost=5)
    policy.fee = fee
    for each in (policy, pickle.loads(pickle.dumps(policy))):
        assert_least(each.optimum(), lambda t: (1 + fee + 4 * LAW.cdf(t)) / service(t), 100, 2000)


@pytest.mark.parametrize("fee", [0, 12])
def test_a_subclass_may_restate_the_repair_cycle(fee):
    class Repairs(sr.MinimalRepair):
        def cycle_cost(self):
            return super().cycle_cost() + fee

    best = Repairs(sr.Weibull(shape=2, scale=10), preventive_cost=4, repair_cost=1).optimum()
    assert best.time == pytest.approx(10 * math.sqrt(4 + fee), rel=1e-11)


def test_a_running_cost_leaves_the_sign_of_the_hazards_factor_open():
    policy = Stated(LIFE, REPLACEMENTS + SERVICE / 100, failure_cost=[5, 1, 0.5])
    best = policy.optimum()
    assert best.time == pytest.approx([493.046958, math.inf, math.inf], rel=1e-9)
    assert best.cost_rate[1:] == pytest.approx(0.01 + np.array([1, 0.5]) / LAW.mean(), rel=1e-11)


def test_a_replacement_that_takes_time():
    policy = Stated(LIFE, REPLACEMENTS, SERVICE + 50)
    assert_least(policy.optimum(), lambda t: (1 + 4 * LAW.cdf(t)) / (service(t) + 50), 100, 2000)
    assert "by theorem" in policy.optimum().reason
    assert "Replacement policy" in str(policy.derivation())


@pytest.mark.parametrize(("life", "law"), [(LIFE, LAW), (sr.Uniform(upper=900), stats.uniform(0, 900))])
def test_a_failure_that_stays_hidden(life, law):
    policy = Stated(life, c_p + sp.Integral(Cdf(x), (x, 0, T)) / 100, T)
    assert_least(policy.optimum(), lambda t: (1 + (t - service(t, law)) / 100) / t, 100, 900)
    assert policy.cost_rate([2000, math.inf]) == pytest.approx(
        [(21 - service(min(2000, law.support()[1]), law) / 100) / 2000, 0.01], rel=1e-9
    )


def test_no_theorem_is_cited_for_a_cost_that_jumps():
    policy = Stated(LIFE, REPLACEMENTS + sp.Piecewise((0, T <= 900), (1, True)))
    assert policy.optimum().time == pytest.approx(493.046958, rel=1e-9)
    assert "may jump" in policy.optimum().reason


def test_a_symbol_that_is_no_parameter():
    with pytest.raises(sr.InputError, match="fee is not one of its parameters"):
        Stated(LIFE, REPLACEMENTS + sp.Symbol("fee")).optimum()


def test_a_length_that_does_not_move():
    policy = Stated(LIFE, c_f * Cdf(T) + c_p * 1000 / T, 1)
    found = policy.optimum()
    assert_least(found, lambda t: 5 * LAW.cdf(t) + 1000 / t, 100, 900)
    assert "not proved to rise" in found.reason
    assert "does not apply" in " ".join(str(policy.derivation()).split())


def test_a_length_that_falls_for_a_while():
    policy = Stated(LIFE, REPLACEMENTS, SERVICE + 900 * Sf(T) * T / (T + 100))
    assert_least(
        policy.optimum(), lambda t: (1 + 4 * LAW.cdf(t)) / (service(t) + 900 * LAW.sf(t) * t / (t + 100)), 50, 900
    )
