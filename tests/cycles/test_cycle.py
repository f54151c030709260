"""Stated cycles against optima from independent quadrature and series, and against the named policies."""

import math
import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import integrate, optimize, stats
from sympy import Integral, Max, Min, Piecewise, Rational, Sum, ceiling, exp, floor

import symrep as sr
from symrep import N, T

LIFE, JOB = sr.Weibull(shape=2.5, scale=10), sr.Exponential(rate=0.1)
X, Y, R = sr.draw(LIFE), sr.draw(JOB), sr.draw(sr.MinimalRepairProcess(LIFE))
j, u = sp.Symbol("j", integer=True), sp.Symbol("u", positive=True)
c_f, c_p = sp.symbols("c_f c_p", positive=True)


def age(life, time=T, failure=5, planned=1):
    return {"cost": Piecewise((failure, life < time), (planned, True)), "length": Min(life, time)}


def after(life):
    return sr.draw(sr.RenewalProcess(life)).next_after(T)


def damage():
    shocks, sizes = (sr.draw(sr.RenewalProcess(sr.Exponential(rate=1))) for _ in range(2))
    return shocks.time(sizes.count(10) + 1)


def bayes():
    rate = sr.draw(sr.Gamma(shape=2.1, scale=Rational(1, 3)))
    shapes = ((0.25, Rational(2)), (0.5, Rational(5, 2)), (0.25, Rational(3)))
    life = sr.draw(sr.Mixture([(weight, sr.Weibull(shape=k, scale=rate ** (-1 / k))) for weight, k in shapes]))
    return {"cost": Piecewise((5 / life, life < T), (1 / T, True)), "length": 1}


DOWN = Piecewise((0.8, X < T), (0.1, True))
FIRST = {"cost": Piecewise((5, Min(T, Y) > X), (1, T < Y), (0.8, True)), "length": Min(X, T, Y)}
BOTH = {"cost": 2 * Min(R.count(T), N - 1) + Piecewise((9.2, R.time(N) < T), (8, True)), "length": Min(R.time(N), T)}
TRADE_IN = {"cost": Piecewise((5, X < T), (0.5, T <= 3), (1, True)), "length": Min(X, T)}
AGED = 3 * j * T / 10
MODELS = {
    "first": (FIRST, "5.30267353100371804800147656747", None, "0.366137814939568877776474121466"),
    "time and number": (BOTH, "17.7039009983038961744178580829", 3, "0.88235170733450749415788662695"),
    "overtime": (age(X, after(sr.Gamma(shape=2, scale=1))), "3.682537049425929970", None, "0.360385643753637769"),
    "opportunity": (age(X, after(sr.Exponential(rate=0.5))), "3.503889468490162983", None, "0.373000995972749714"),
    "availability": ({"cost": DOWN, "length": Min(X, T) + DOWN}, "3.925473621257006936", None, "0.04126435107717045"),
    "imperfect": (
        {"cost": 2 * Sum(R.count(AGED + T) - R.count(AGED), (j, 0, N - 1)) + N + 9, "length": N * T},
        "6.163703748101976238",
        5,
        "0.757120532943151174",
    ),
    "damage": (age(damage()), "5.749958737797455227", None, "0.259778874625992795"),
    "discrete": (
        {"cost": Piecewise((5, ceiling(X) <= N), (1, True)), "length": Min(ceiling(X), N)},
        None,
        5,
        "0.340891442408529169493569118327",
    ),
    "bayes": (bayes(), "0.469923599526948721", None, "3.843822860825124367"),
    "warranty": (
        {"cost": Piecewise((4, Min(T, 2) > X), (5, X < T), (1, True)), "length": Min(X, T)},
        "4.89448460631734529959817361424",
        None,
        "0.342421046655874190676168141774",
    ),
    "trade-in": (TRADE_IN, "3", None, "0.242178732010461016614395480742"),
}


@pytest.mark.parametrize("name", MODELS)
def test_optimum(name):
    model, time, number, cost = MODELS[name]
    best = sr.Cycle(**model).optimum()
    assert best.time == (time and pytest.approx(float(time), rel=1e-11))
    assert best.number == number
    assert best.cost_rate == pytest.approx(float(cost), rel=1e-11)


@pytest.mark.parametrize("name", ["first", "discrete", "warranty", "trade-in"])
def test_digits_and_certificate(name):
    model, time, number, cost = MODELS[name]
    policy = sr.Cycle(**model)
    best, certificate = policy.optimum(digits=30), policy.certify(digits=15)
    with mpmath.workdps(40):
        assert abs(best.cost_rate / mpmath.mpf(cost) - 1) < 1e-28
        assert time is None or abs(best.time / mpmath.mpf(time) - 1) < 1e-28
    assert certificate.is_global, certificate.reason
    assert cost in certificate.cost_rate
    assert time in certificate.time if time else (certificate.time is None and number in certificate.number)


def test_a_time_inside_an_integral_is_certified():
    model, time, _, _ = MODELS["opportunity"]
    certificate = sr.Cycle(**model).certify(digits=12)
    assert certificate.is_global and time in certificate.time


def test_a_finite_horizon_is_cut_into_equal_parts():
    costs = [n * (5 + (5 / n) ** 2.5) for n in range(1, 30)]
    by_number = sr.Cycle(cost=N * (5 + R.count(50 / N)), length=1).optimum()
    whole = floor(50 / T)
    by_time = sr.Cycle(cost=5 * ceiling(50 / T) + whole * R.count(T) + R.count(50 - T * whole), length=1).optimum()
    assert by_number.number == 1 + np.argmin(costs)
    assert by_time.time == pytest.approx(50 / by_number.number, rel=1e-11)
    assert (by_number.cost_rate, by_time.cost_rate) == pytest.approx((min(costs),) * 2, rel=1e-11)


def test_the_nth_failure_by_its_closed_form():
    rates = [(n + 4) * math.gamma(n) / (10 * math.gamma(n + 0.4)) for n in range(1, 30)]
    best = sr.Cycle(cost=N + 4, length=R.time(N)).optimum()
    assert (best.number, best.cost_rate) == (1 + np.argmin(rates), pytest.approx(min(rates), rel=1e-11))


def test_a_law_with_a_last_age_and_a_cycle_that_outlasts_it():
    life = sr.draw(sr.Uniform(upper=4))
    # Beyond the last age the cost rate is 2 + (c - 4) / T; before it, c / T + T / 4.
    assert sr.Cycle(cost=1 + 2 * Max(T - life, 0), length=T).optimum().time == pytest.approx(2, rel=1e-11)
    assert sr.Cycle(cost=9 + 2 * Max(T - life, 0), length=T).optimum().time == math.inf


def test_replacement_last_can_be_best_at_once():
    # With long jobs, waiting for a planned time as well only makes it worse.
    job = sr.draw(sr.Gamma(shape=30, scale=0.3))
    law, other = stats.weibull_min(2.5, scale=10), stats.gamma(30, scale=0.3)
    failed = integrate.quad(lambda t: law.pdf(t) * other.sf(t), 0, 40, epsrel=1e-13)[0]
    length = integrate.quad(lambda t: law.sf(t) * other.sf(t), 0, 40, epsrel=1e-13)[0]
    best = sr.Cycle(cost=Piecewise((50, Max(T, job) > X), (1, True)), length=Min(X, Max(T, job))).optimum()
    root = optimize.brentq(lambda t: 49 * law.pdf(t) / law.sf(t) - (1 + 49 * failed) / length, 1, 30)
    assert best.cost_rate == pytest.approx((1 + 49 * failed) / length, rel=1e-4)
    assert best.time == pytest.approx(root, rel=1e-3)


GENERIC = sr.Lifetime.generic()
ANY, COSTS = sr.draw(GENERIC), {"preventive_cost": c_p, "failure_cost": c_f}
STATED = age(ANY, failure=c_f, planned=c_p)


@pytest.mark.parametrize(
    ("named", "model"),
    [
        (lambda: sr.AgeReplacement(GENERIC, **COSTS), STATED),
        (
            lambda: sr.AgeReplacement(GENERIC, discount_rate=u, **COSTS),
            {
                "cost": STATED["cost"] * exp(-u * Min(ANY, T)),
                "length": Integral(exp(-u * sr.x), (sr.x, 0, Min(ANY, T))),
            },
        ),
        (lambda: sr.OneCycleAgeReplacement(GENERIC, **COSTS), {"cost": STATED["cost"] / Min(ANY, T), "length": 1}),
        (
            lambda: sr.BlockReplacement(GENERIC, **COSTS),
            {"cost": c_p + c_f * sr.draw(sr.RenewalProcess(GENERIC)).count(T), "length": T},
        ),
        (
            lambda: sr.MinimalRepair(GENERIC, preventive_cost=c_p, repair_cost=c_f),
            {"cost": c_p + c_f * sr.draw(sr.MinimalRepairProcess(GENERIC)).count(T), "length": T},
        ),
    ],
    ids=["age", "discounted", "one cycle", "block", "repair"],
)
def test_a_named_policy_equals_its_cycle(named, model):
    assert sp.cancel(named().cost_expr - sr.Cycle(**model).cost_expr) == 0


def test_the_condition_for_replacement_last_has_no_common_factors():
    last = Max(T, sr.draw(sr.Lifetime.generic()))
    policy = sr.Cycle(**age(ANY, last, c_f, c_p))
    assert str(policy.condition.lhs) == "(c_f - c_p)*h(T)"
    assert policy.condition.rhs == policy.cost_expr
    assert all(not part.function.has(Integral) for part in policy.cost_expr.atoms(Integral))


def test_the_spelling_of_a_condition_does_not_matter():
    spellings = [Min(T, Y) > X, (X < T) & (X < Y), ~((T <= X) | (Y <= X)), sp.Eq(Min(X, T, Y), X), X - Min(T, Y) < 0]
    means = {sr.Cycle(cost=Piecewise((1, each), (0, True)), length=T).mean_cost for each in spellings}
    assert len(means) == 1


def test_arrays_of_laws_and_of_costs():
    life = sr.Weibull(shape=[[2.0], [3.5]], scale=10)
    policy = sr.Cycle(**age(sr.draw(life), failure=c_f), values={"c_f": [0.5, 5, 50]})
    named = sr.AgeReplacement(life, preventive_cost=1, failure_cost=[0.5, 5, 50])
    np.testing.assert_allclose(policy.optimum().time, named.optimum().time, rtol=1e-11)
    np.testing.assert_allclose(policy.cost_rate(4), named.cost_rate(4), rtol=1e-11)


def test_a_symbol_of_the_user_is_not_taken_for_that_of_a_law():
    k = sp.Symbol("k", positive=True)
    policy = sr.Cycle(**age(X, failure=k), values={k: 5})
    assert policy.optimum().time == pytest.approx(4.9304695759663410, rel=1e-11)


def test_sensitivities():
    named = sr.AgeReplacement(LIFE, preventive_cost=1, failure_cost=5).sensitivities()
    found = sr.Cycle(**age(X, failure=c_f), values={c_f: 5}).sensitivities()
    assert found.time["c_f"] == pytest.approx(named.time["failure_cost"], rel=1e-9)
    assert found.cost_rate["shape"] == pytest.approx(named.cost_rate["shape"], rel=1e-9)
    # A longer scale divides a cost rate in proportion, whatever is chosen.
    for model in (BOTH, {"cost": N + 4, "length": R.time(N)}):
        assert sr.Cycle(**model).sensitivities().cost_elasticity["scale"] == pytest.approx(-1, rel=1e-8)


@pytest.mark.parametrize("name", ["first", "time and number", "discrete", "bayes"])
def test_pickle_plot_formula_and_derivation(name):
    model, time, number, cost = MODELS[name]
    policy = pickle.loads(pickle.dumps(sr.Cycle(**model)))
    chosen = {symbol: float(value) for symbol, value in ((T, time), (N, number)) if value is not None}
    assert policy.cost_rate(time, number=number) == pytest.approx(float(cost), rel=1e-11)
    assert sp.lambdify(list(chosen), policy.cost_expr)(*chosen.values()) == pytest.approx(float(cost), rel=1e-11)
    assert pickle.loads(pickle.dumps(policy.derivation())).markdown() == policy.derivation().markdown()
    assert min(policy.plot().lines[0].get_ydata()) == pytest.approx(float(cost), rel=1e-9)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"cost": X, "length": Y}, "depends on a decision"),
        ({"cost": X + sr.x, "length": T}, "stray symbol x"),
        ({"cost": X + c_f, "length": Min(X, T)}, "symbol 'c_f'"),
        ({"cost": X < T, "length": T}, "use Piecewise"),
        ({"cost": R + T, "length": T}, "bare path"),
        ({"cost": "1 + T", "length": T}, "must be a number"),
        ({"cost": 1 + sr.draw(sr.LogLogistic(shape=0.9, scale=1)), "length": T}, "mean cost of a cycle is infinite"),
        ({"cost": Piecewise((1 / Y, Y < T), (1 / T, True)), "length": 1}, "mean cost of a cycle is infinite"),
        ({"cost": Piecewise((1, X < T)), "length": T}, "has no value"),
        ({"cost": 1 + R.time(2) * R.time(N), "length": T}, r"mean of .*time\(N\).* cannot be derived"),
        ({"cost": 1 + T, "length": T, "values": {"c": 2}}, "not one parameter"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_model_that_makes_no_sense(model, message):
    with pytest.raises(sr.InputError, match=message):
        sr.Cycle(**model).optimum()


def test_a_number_whose_factorial_overflows_does_not_stop_the_search():
    """The N-th failure is the dearer occasion, so the best is plain periodic replacement, whose optimum is closed."""
    stop = Min(T, R.time(N))
    best = sr.Cycle(cost=R.count(stop) + Piecewise((8, R.time(N) < T), (5, True)), length=stop).optimum()
    assert best.number == math.inf
    assert best.time == pytest.approx(10 * (5 / 1.5) ** 0.4, rel=1e-10)
