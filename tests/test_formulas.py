"""Whatever is handed out as a formula gives our own value under plain SymPy."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import stats

import symrep as sr
from symrep.numerics.evaluate import evaluate

T, x = sr.T, sr.x
WEIBULL = sr.Weibull(shape=2.5, scale=1000)
LIVES = {
    "exponential": sr.Exponential(rate=0.001),
    "weibull": WEIBULL,
    "gamma": sr.Gamma(shape=3.3, scale=300),
    "erlang": sr.Gamma(shape=50, scale=20),
    "lognormal": sr.Lognormal(mu=6.5, sigma=0.4),
    "loglogistic": sr.LogLogistic(shape=3.5, scale=800),
    "gompertz": sr.Gompertz(shape=0.1, scale=400),
    "uniform": sr.Uniform(upper=1500),
    "weibull3": sr.Weibull3(shape=2.5, scale=1000, location=200),
    "normal": sr.TruncatedNormal(mu=900, sigma=300),
    "inverse gaussian": sr.InverseGaussian(mean=900, shape=4000),
    "fatigue": sr.BirnbaumSaunders(shape=0.5, scale=900),
    "mixture": sr.Mixture([(0.3, WEIBULL), (0.7, sr.Gamma(shape=2.2, scale=300))]),
    "risks": sr.CompetingRisks([WEIBULL, sr.Exponential(rate=0.0003)]),
    "hazard": sr.Lifetime.from_hazard("0.001 + max(0, x - 400)**2/10**8"),
    "density": sr.Lifetime.from_density("sqrt(2/pi)*exp(-(x/a)**2/2)/a").with_parameters(a=700),
}
COSTS = {"preventive_cost": 1, "failure_cost": 8}
POLICIES = {
    "age": lambda life: sr.AgeReplacement(life, **COSTS),
    "discounted": lambda life: sr.AgeReplacement(life, **COSTS, discount_rate=0.001),
    "one cycle": lambda life: sr.OneCycleAgeReplacement(life, **COSTS),
    "repair": lambda life: sr.MinimalRepair(life, **COSTS, repair_cost=2, replace_probability=0.3),
}
TIMES = np.array([0.001, 500.0, 1300.0])


def close(found, wanted, tolerance=1e-10):
    np.testing.assert_allclose(np.asarray(found, float), wanted, rtol=tolerance)


def assert_same(formula, symbol, points, wanted, tolerance=1e-10):
    """By each way that SymPy has of giving a formula a value."""
    assert formula.free_symbols <= {symbol}
    for modules in (None, "numpy"):
        close(sp.lambdify(symbol, formula, modules)(points), wanted, tolerance)
    point, value = float(points[1]), wanted[1]
    close(sp.lambdify(symbol, formula)(point), value, tolerance)
    close(sp.lambdify(symbol, formula, "mpmath")(point), value, tolerance)
    close(formula.subs(symbol, sp.Rational(str(point))).evalf(), value, tolerance)
    close(formula.subs(symbol, float(points[0])), wanted[0], tolerance)
    close(formula.evalf(subs={symbol: point}), value, tolerance)
    if not formula.is_Piecewise:  # One branch may be zero.
        close(sp.lambdify(symbol, 1 / (3 * formula), "numpy")(points[1:2]), 1 / (3 * value), tolerance)
    restored = pickle.loads(pickle.dumps(formula))
    close(sp.lambdify(symbol, restored)(points), wanted, tolerance)
    close(evaluate(formula, {symbol: points}), wanted, tolerance)


def slope_of(function, point):
    step = point * 1e-4
    return (
        8 * (function(point + step) - function(point - step)) - function(point + 2 * step) + function(point - 2 * step)
    ) / (12 * step)


def test_the_readme_policy_against_quadrature():
    law = stats.weibull_min(2.5, scale=1000)
    wanted = (1 + 7 * law.cdf(500)) / float(mpmath.quad(lambda t: law.sf(float(t)), [0, 500]))
    close(sp.lambdify(T, POLICIES["age"](WEIBULL).cost_expr)(500), wanted)


# A positive hazard at age zero makes the one-cycle cost infinite. Discounting is an integral for every law alike.
LEFT_OUT = {
    "one cycle": [name for name, life in LIVES.items() if life.hazard(0) > 0],
    "discounted": ["erlang", "mixture", "gamma", "lognormal", "density", "normal", "inverse gaussian", "fatigue"],
    "repair": ["erlang", "density", "normal", "inverse gaussian", "fatigue"],
}


@pytest.mark.parametrize(("kind", "life"), [(k, n) for k in POLICIES for n in LIVES if n not in LEFT_OUT.get(k, ())])
def test_a_policy_hands_out_its_own_cost(kind, life):
    policy = POLICIES[kind](LIVES[life])
    assert_same(policy.cost_expr, T, TIMES, policy.cost_rate(TIMES))
    close(sp.lambdify(T, sp.diff(policy.cost_expr, T))(900), slope_of(policy.cost_rate, 900), 1e-6)
    if np.isfinite(best := policy.optimum().time) and best < LIVES[life].quantile(1):
        condition = policy.condition
        close(sp.lambdify(T, condition.lhs, "numpy")(best), float(condition.rhs), 1e-8)


@pytest.mark.parametrize("life", LIVES.values(), ids=LIVES)
def test_a_lifetime_hands_out_its_own_functions(life):
    for name in ("sf", "cdf", "pdf", "hazard", "cumulative_hazard", "mean_residual_life"):
        function = getattr(life, name)
        assert_same(function(x), x, TIMES, function(TIMES))


FLEET = {"units": 12, "success_probability": 0.8, "inspection_cost": 3, "replacement_cost": 1, "downtime_cost": 2}
OTHERS = {
    "total": lambda: sr.TotalControl(failure_rate=0.002, **FLEET),
    "partial": lambda: sr.PartialControl(sample_size=4, failure_rate=0.002, **FLEET),
    "cyclic": lambda: sr.CyclicControl(groups=3, failure_rate=0.002, **FLEET),
    "cyclic partial": lambda: sr.CyclicPartialControl(groups=3, sample_size=2, failure_rate=0.002, **FLEET),
    "npi renewal": lambda: sr.NPIRenewal([400, 700, 900, 1400], **COSTS, upper_bound=2000),
    "npi one cycle": lambda: sr.NPIOneCycle([400, 700, 900, 1400], **COSTS),
    "ratio": lambda: sr.CostRatio(8, psi="exp(T/300) - 1", phi="T"),
    "rising repairs": lambda: sr.MinimalRepair(WEIBULL, **COSTS, repair_cost="1 + x/500", replace_probability=0.2),
}


@pytest.mark.parametrize("build", OTHERS.values(), ids=OTHERS)
def test_the_other_policies(build):
    policy = build()
    assert_same(policy.cost_expr, T, TIMES, policy.cost_rate(TIMES))
    close(sp.lambdify(T, policy.cost_rate(T), "numpy")(TIMES), policy.cost_rate(TIMES))
    close(sp.lambdify(T, policy.cost_expr.diff(T))(600), slope_of(policy.cost_rate, 600), 1e-6)


def test_closed_forms_and_existence():
    cost, costs = sp.Symbol("c", positive=True), np.array([0.5, 3.0, 9.0])

    def control(value):
        return sr.TotalControl(failure_rate=0.2, **FLEET | {"success_probability": 1, "inspection_cost": value})

    def repair(value):
        return sr.MinimalRepair(WEIBULL, preventive_cost=value, repair_cost=2)

    def age(value):
        return sr.AgeReplacement(LIVES["gamma"], preventive_cost=value, failure_cost=8)

    assert_same(control(cost).closed_form, cost, costs, control(costs).optimum().time)
    assert_same(repair(cost).optimum().time, cost, costs, repair(costs).optimum().time)
    for modules in (None, "numpy", "mpmath"):
        exists = sp.lambdify(cost, age(cost).existence, modules)
        assert [bool(exists(value)) for value in (0.5, 7.0)] == list(np.isfinite(age([0.5, 7]).optimum().time))


def test_counts_of_failures():
    process, counts = sr.MinimalRepairProcess(WEIBULL), stats.poisson((TIMES / 1000) ** 2.5)
    assert_same(process.pmf(2, T), T, TIMES, counts.pmf(2))
    assert_same(process.cdf(7, T), T, TIMES, counts.cdf(7))


def test_a_closed_quantile():
    p, levels = sp.Symbol("p", positive=True), np.array([1e-18, 0.3, 0.99])
    assert_same(LIVES["lognormal"].quantile(p), p, levels, stats.lognorm(0.4, scale=np.exp(6.5)).ppf(levels))
    assert_same(WEIBULL.quantile(p), p, levels, stats.weibull_min(2.5, scale=1000).ppf(levels))


def test_nothing_cancels_or_underflows():
    close(sp.lambdify(x, WEIBULL.cdf(x))(1e-9), 1e-30)
    close(sp.lambdify(x, sr.Gamma(shape=2.5, scale=1).hazard(x))(1e6), 1 - 1.5e-6, 1e-11)
    tiny = sr.CompetingRisks([sr.Weibull(shape=2, scale=1e-9), sr.Weibull(shape=3, scale=1e9)])
    close(sp.lambdify(x, tiny.mean_residual_life(x))(1e-30), np.sqrt(np.pi) / 2e9)


def test_mpmath_gets_its_own_precision():
    policy = POLICIES["discounted"](WEIBULL)
    with mpmath.workdps(40):
        wanted = policy.cost_rate(500, digits=45)
        assert abs(sp.lambdify(T, policy.cost_expr, "mpmath")(500) / wanted - 1) < 1e-38
        assert abs(mpmath.mpf(policy.cost_expr.subs(T, 500).evalf(40)) / wanted - 1) < 1e-38


@pytest.mark.parametrize("family", [sr.Weibull, sr.Gamma, sr.LogLogistic, sr.Gompertz])
def test_symbols_for_parameters(family):
    k, shapes = sp.Symbol("lambda", positive=True), np.array([1.7, 2.6, 3.0])

    def cost(shape):
        return POLICIES["age"](family(shape=shape, scale=1000)).cost_rate(500)

    assert_same(cost(k), k, shapes, cost(shapes))
    close(sp.lambdify(k, cost(k).diff(k), "numpy")(shapes), slope_of(cost, shapes), 1e-7)
    numeric = POLICIES["age"](family(shape=2.6, scale=1000))
    formula = POLICIES["age"](family(shape=k, scale=1000)).sensitivities().time["shape"]
    close(sp.lambdify((T, k), formula)(numeric.optimum().time, 2.6), numeric.sensitivities().time["shape"], 1e-7)


def test_an_entry_without_a_value_does_not_stop_the_others():
    policy = POLICIES["age"](WEIBULL)
    values = sp.lambdify(T, policy.cost_expr)(np.array([0, np.nan, 500]))
    close(values, [np.inf, np.nan, policy.cost_rate(500)])


@pytest.mark.parametrize("life", ["weibull", "gamma", "loglogistic", "gompertz", "risks"])
def test_a_formula_rounded_by_evalf(life):
    policy = POLICIES["age"](LIVES[life])
    close(sp.lambdify(T, policy.cost_expr.evalf(), "numpy")(TIMES[1:]), policy.cost_rate(TIMES[1:]))


def test_complex_arguments_go_to_sympy():
    formula = sr.Exponential(rate=2).cdf(x)
    close(sp.lambdify(x, formula)(np.array([1e-30 + 0j])), 2e-30)
    for modules in (None, "mpmath"):
        assert complex(sp.lambdify(x, formula, modules)(1j)) == pytest.approx(1 - np.exp(-2j), rel=1e-14)


def test_a_formula_is_still_the_textbook_one():
    k = sp.Symbol("k", positive=True)
    textbook = k * (8 - 7 * sp.exp(-(T**k))) / sp.lowergamma(1 / k, T**k)
    slope = textbook.diff(T)  # SymPy's cache now holds the textbook's own.
    formula = POLICIES["age"](sr.Weibull(shape=k, scale=1)).cost_expr
    assert sp.simplify(formula - textbook) == 0
    assert formula.has(sp.lowergamma)
    assert formula.has(sp.lowergamma(1 / k, T**k))
    assert sp.fraction(formula)[1] == sp.lowergamma(1 / k, T**k)
    assert sp.latex(sp.fraction(formula)[1]) == sp.latex(sp.lowergamma(1 / k, T**k))
    close(sp.lambdify((T, k), formula.diff(T))(0.3, 2.5), float(slope.subs({T: 0.3, k: 2.5})))
    assert "symrep" not in sp.lambdify((T, k), textbook).__doc__


def test_a_formula_can_be_given_back():
    again = sr.Lifetime.from_survival(LIVES["lognormal"].sf(x))
    close(again.cdf(TIMES[1:]), LIVES["lognormal"].cdf(TIMES[1:]))
    assert sr.prove.check(sr.prove.decreasing(LIVES["lognormal"].sf(x), x)).proved


def test_the_formulas_of_a_derivation():
    policy = POLICIES["age"](WEIBULL)
    cost = next(step for step in policy.derivation() if step.text.startswith("They give")).formulas[0].rhs
    symbols = sorted(cost.free_symbols, key=str)
    assert list(map(str, symbols)) == ["T", "c_f", "c_p", "k", "theta"]
    close(sp.lambdify(symbols, cost)(500, 8, 1, 2.5, 1000), policy.cost_rate(500))


def test_the_textbook_formula_cancels_by_itself():
    k = sp.Symbol("k", positive=True)
    textbook = k * (8 - 7 * sp.exp(-(T**k))) / sp.lowergamma(1 / k, T**k)
    formula = POLICIES["age"](sr.Weibull(shape=k, scale=1)).cost_expr
    assert (formula - textbook, textbook - formula, 2 * formula - 2 * textbook, formula / textbook) == (0, 0, 0, 1)
    assert sp.expand(formula - sp.expand(textbook)) == sp.cancel(formula - sp.expand(textbook)) == 0


def test_the_parts_of_the_lemma():
    policy = sr.CostRatio(8, psi=T**2 + 1 / sp.lowergamma(sp.Rational(1, 3), T), phi="T")

    def psi(t):
        return t**2 + 1 / mpmath.gammainc(1 / 3, 0, t)

    times = np.array([0.5, 2.0])
    slopes = np.array([float(mpmath.diff(psi, t)) for t in times])
    assert_same(policy.D, T, times, slopes)
    assert_same(policy.Gamma, T, times, slopes * times - [float(psi(t)) for t in times])


def test_the_slope_of_a_cost_in_steps():
    close(sp.lambdify(T, sr.CostRatio(8, psi="T**2 + 3*floor(T)", phi="T").cost_expr.diff(T))(2.5), 1 - 14 / 2.5**2)


def test_an_integral_whose_variable_was_renamed():
    process = sr.RenewalProcess(sr.Gompertz(shape=2.5, scale=1))
    for modules in (None, "mpmath"):
        close(sp.lambdify(T, process.asymptote(T), modules)(2), process.asymptote(2))
