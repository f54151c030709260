import math
import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import symrep as sr
from symrep.lifetimes.families import FAMILIES
from symrep.numerics.evaluate import evaluate
from symrep.policies.repair.cost import earlier, mean_cost, n, read_cost
from symrep.policies.repair.integrals import mean_length, p

WEIBULL, GAMMA = sr.Weibull(shape=2, scale=10), sr.Gamma(shape=3, scale=2)
LIVES = {
    "weibull": (WEIBULL, stats.weibull_min(2, scale=10)),
    "young weibull": (sr.Weibull(shape=0.5, scale=10), stats.weibull_min(0.5, scale=10)),
    "gamma": (GAMMA, stats.gamma(3, scale=2)),
    "lognormal": (sr.Lognormal(mu=2, sigma=0.3), stats.lognorm(0.3, scale=math.exp(2))),
    "log-logistic": (sr.LogLogistic(shape=3, scale=10), stats.fisk(3, scale=10)),
    "gompertz": (sr.Gompertz(shape=0.1, scale=5), stats.gompertz(0.1, scale=5)),
    "uniform": (sr.Uniform(upper=10), stats.uniform(0, 10)),
}
COSTS = {
    "1": lambda age, number: 1 + 0 * number,
    "n": lambda age, number: number,
    "1 + x/10": lambda age, number: 1 + age / 10 + 0 * number,
    "2**n": lambda age, number: 2.0**number,
    "0 if n <= 2 else 3": lambda age, number: 3 * (number > 2),
    "n if x < 5 else 2*n": lambda age, number: number * (1 if age < 5 else 2),
}


def policy(life=WEIBULL, cost=1, chance=0, **more):
    costs = {"preventive_cost": 4, "failure_cost": 12} | more
    return sr.MinimalRepair(life, repair_cost=cost, replace_probability=chance, **costs)


def by_quadrature(law, cost, chance, time):
    """Sums over the number of earlier failures, every one of which was repaired."""
    counts = np.arange(80)

    def spending(age):
        reached = stats.poisson.pmf(counts, -law.logsf(age)) * (1 - chance) ** counts
        return law.pdf(age) / law.sf(age) * reached @ (chance * 12 + (1 - chance) * cost(age, counts + 1))

    spent, length = (
        integrate.quad(lambda root, f=f: 2 * root * f(root**2), 0, time**0.5, points=[5**0.5], epsrel=1e-11)[0]
        for f in (spending, lambda age: law.sf(age) ** chance)
    )
    return (4 * law.sf(time) ** chance + spent) / length


@pytest.mark.parametrize(
    ("life", "cost", "chance", "time", "rate"),
    [
        (
            sr.Weibull(shape=2.5, scale=1000),
            1,
            0,
            "1618.6445827673460992234950311896",
            "0.005148340421395099318660159843",
        ),
        (WEIBULL, 1, 0.3, "11.738635343712047078538694283355", "0.727795391310146918869399045568"),
    ],
)
def test_reference_optima(life, cost, chance, time, rate):
    model = policy(life, cost, chance, preventive_cost=4 if chance else 5)
    best, long = model.optimum(), model.optimum(digits=30)
    assert (best.time, best.cost_rate) == pytest.approx((float(time), float(rate)), rel=1e-11)
    with mpmath.workdps(40):
        assert abs(long.time / mpmath.mpf(time) - 1) < 1e-28


@pytest.mark.parametrize("chance", [0, 0.3])
@pytest.mark.parametrize(
    ("name", "cost"),
    [(name, "1") for name in LIVES]
    + [("weibull", cost) for cost in list(COSTS)[1:]]
    + [("young weibull", "1 + x/10"), ("lognormal", "1 + x/10"), ("log-logistic", "2**n"), ("uniform", "n")],
)
def test_the_cost_rate_is_a_direct_sum_and_no_time_beats_the_optimum(name, cost, chance):
    life, law = LIVES[name]
    model = policy(life, cost, chance)
    assert model.cost_rate(8) == pytest.approx(by_quadrature(law, COSTS[cost], chance, 8), rel=1e-9)
    best = model.optimum()
    assert best.cost_rate <= model.cost_rate(np.geomspace(0.1, 9.9 if name == "uniform" else 40, 60)).min()
    assert best.cost_rate == pytest.approx(model.cost_rate(best.time), rel=1e-11)


def test_an_optimum_with_a_varying_cost_agrees_with_a_direct_search():
    found = optimize.minimize_scalar(
        lambda t: by_quadrature(LIVES["weibull"][1], COSTS["n"], 0.3, t), (8, 10, 13), tol=1e-6
    )
    assert policy(cost="n", chance=0.3).optimum().time == pytest.approx(found.x, rel=1e-5)


@pytest.mark.parametrize(
    ("life", "cost", "chance", "limit"),
    [
        (WEIBULL, "0.5**n", 0, 0),
        (WEIBULL, "1/x", 0, 0.02),
        (WEIBULL, "n if x > 5 else 2*n", 0, math.inf),
        (WEIBULL, "2**n", 0.5, math.inf),
        (WEIBULL, 0, 0, 0),
        (GAMMA, "min(n, 3)", 0, 1.5),
        (sr.Weibull(shape=0.5, scale=10), "n", 0, 0.05),
        (sr.LogLogistic(shape=3, scale=10), "2**n", 0, math.inf),
        (sr.LogLogistic(shape=3, scale=10), "1 + x/10", 0.3, 0.21),
        (sr.Exponential(rate=0.1), 1, 0.3, 0.43),
        (
            sr.Mixture([(0.5, sr.LogLogistic(shape=1.0065, scale=3)), (0.5, sr.Uniform(upper=4))]),
            "1 + x",
            0.05,
            0.956175,
        ),
        (sr.Uniform(upper=10), "0.5**n", 0, 0.5),
        (sr.Uniform(upper=10), "1 + x", 0, math.inf),
    ],
)
def test_the_cost_rate_of_never_replacing(life, cost, chance, limit):
    assert policy(life, cost, chance).cost_rate(math.inf) == pytest.approx(limit, rel=1e-11)


@pytest.mark.parametrize("cost", ["min(n, 2)", "2 - exp(-x)"])
def test_the_boundary_between_a_finite_optimum_and_none(cost):
    times = policy(sr.Exponential(rate=1), cost, preventive_cost=[0.9, 1, 1.1]).optimum().time
    assert 1 - (1 + times[0]) * math.exp(-times[0]) == pytest.approx(0.9, rel=1e-11)
    assert list(times[1:]) == [math.inf, math.inf]


@pytest.mark.parametrize("life", [WEIBULL, GAMMA, LIVES["lognormal"][0], LIVES["uniform"][0]])
def test_always_replacing_is_age_replacement(life):
    age = sr.AgeReplacement(life, preventive_cost=4, failure_cost=12).optimum()
    for best in (policy(life, "n*x", 1).optimum(), policy(life, 1, [1]).optimum()):
        assert np.ravel([best.time, best.cost_rate]) == pytest.approx([age.time, age.cost_rate], rel=1e-11)


@given(st.floats(1.1, 8), st.integers(-9, 12), st.floats(0.01, 1), st.floats(0, 3))
def test_a_weibull_unit_is_age_replaced_with_a_longer_scale(shape, power, chance, cost):
    best = policy(sr.Weibull(shape=shape, scale=10.0**power), cost, chance).optimum()
    longer = sr.Weibull(shape=shape, scale=10.0**power * chance ** (-1 / shape))
    age = sr.AgeReplacement(longer, preventive_cost=4, failure_cost=12 + cost * (1 - chance) / chance).optimum()
    assert (best.time, best.cost_rate) == pytest.approx((age.time, age.cost_rate), rel=1e-10)


@pytest.mark.parametrize("cost", [1, "n"])
def test_an_array_may_hold_zero_and_one(cost):
    chances = [0, 1e-9, 0.3, 1]
    assert policy(cost=cost, chance=chances).optimum().time == pytest.approx(
        [policy(cost=cost, chance=chance).optimum().time for chance in chances], rel=1e-11
    )


@pytest.mark.parametrize("family", FAMILIES)
def test_closed_lengths_are_their_integrals(family):
    life = family(**dict(zip(family.domains, (2.5, 1.5, 0.25), strict=False)))
    for time, end in ((sr.T, 1.2), (sp.oo, life.quantile(1))):
        expected = integrate.quad(lambda age: life.sf(age) ** 0.9, 0, end, epsrel=1e-10)[0]
        values = {sr.T: 1.2, p: 0.9, **life.values}
        assert evaluate(mean_length(life.law, p, time), values) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    "text", ["n**3 - n", "(n + x)*1.5**(2*n - 1)", "exp(-n)", "max(2, n - 3)*n", "abs(n - 2.5)", "(1 + x)**n"]
)
def test_the_mean_cost_is_the_poisson_sum(text):
    cost = read_cost(text)
    numbers = np.arange(1, 90)
    expected = stats.poisson.pmf(numbers - 1, 2.5) @ evaluate(cost, {n: numbers, sr.x: 0.5})
    assert evaluate(mean_cost(cost), {earlier: 2.5, sr.x: 0.5}) == pytest.approx(expected, rel=1e-12)


def test_a_hazard_with_an_open_integral_keeps_it():
    life = sr.Lifetime.from_hazard("1 + sin(x)/2")
    spent = 2 + (1 - math.cos(2)) / 2
    assert policy(life).cost_rate(math.inf) == 1
    assert policy(life).cost_rate(2) == pytest.approx((4 + spent) / 2, rel=1e-10)


@pytest.mark.parametrize(
    ("hazard", "function", "mean"),
    [
        ("2 + cos(2*pi*x)", lambda age: 2 + math.cos(2 * math.pi * age), 2),
        ("1 + abs(sin(x))", lambda age: 1 + abs(math.sin(age)), 1 + 2 / math.pi),
    ],
)
def test_a_seasonal_hazard(hazard, function, mean):
    life = sr.Lifetime.from_hazard(hazard)
    cheap, dear = (policy(life, preventive_cost=cost).optimum() for cost in (0.1, 1))
    found = optimize.minimize_scalar(
        lambda time: (0.1 + integrate.quad(function, 0, time)[0]) / time, bounds=(0.3, 1), method="bounded"
    )
    assert (cheap.time, cheap.cost_rate) == (pytest.approx(found.x, rel=1e-4), pytest.approx(found.fun, rel=1e-9))
    assert (dear.time, dear.cost_rate) == (math.inf, pytest.approx(mean, rel=1e-11))
    with pytest.raises(sr.PrecisionError, match="may have none"):
        life.hazard(math.inf)


def test_closed_forms():
    k, scale, planned, repair = sp.symbols("k theta c_p c_r", positive=True)
    time = policy(sr.Weibull(shape=k, scale=scale), repair, preventive_cost=planned).optimum().time
    assert time == scale * (planned / (repair * (k - 1))) ** (1 / k)
    time = policy(sr.Exponential(rate=2), "a + k*x", preventive_cost=planned).optimum().time
    assert sp.expand(time**2) == planned / k
    assert policy(cost="k*n").cost_expr.has(k), "the user's k is not the law's shape"


def test_a_hazard_that_never_rises_is_never_replaced_whatever_the_costs():
    best = policy(sr.Weibull(shape=[[0.5], [1]], scale=3), [0, 1, 50], 0.4).optimum()
    assert np.all(best.time == math.inf)
    assert all("by theorem" in reason for reason in best.reason.flat)


def test_it_pickles_derives_and_plots():
    model = pickle.loads(pickle.dumps(policy(cost="n*x", chance=0.3)))
    best = model.optimum()
    assert best.time == policy(cost=sp.Symbol("n") * sp.Symbol("x"), chance=0.3).optimum().time
    assert "Poisson" in model.derivation().markdown()
    assert model.plot().get_xlim()[1] > best.time


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"cost": -1}, "repair_cost is -1"),
        ({"cost": "1 - x/1e6"}, "negative at x"),
        ({"cost": "5 - n"}, "negative at n = 6"),
        ({"cost": "sqrt(5 - x)"}, "not a real number"),
        ({"cost": "1/x**2"}, "costs infinity"),
        ({"cost": "2 + sin(x)"}, "oscillate"),
        ({"cost": "sqrt(n)"}, "sum of terms"),
        ({"cost": "min(n, 1000)"}, "first 30"),
        ({"cost": "min(n, x)"}, "compare it with a number"),
        ({"cost": "T"}, "not on T"),
        ({"cost": "open('f')"}, "repair_cost"),
        ({"chance": 1.5}, "between 0 and 1"),
        ({"chance": 0.5, "failure_cost": None}, "failure_cost must be given"),
        ({"life": 3}, "must be a lifetime"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(sr.InputError, match=words):
        policy(**arguments)
