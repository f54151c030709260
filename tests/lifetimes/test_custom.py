import math
import pickle

import numpy as np
import pytest
import sympy
from scipy import integrate, stats

import symrep as sr
from symrep.symbolic.antiderivatives import by_rules

INVERSE_GAUSSIAN = "exp(-(x - 1)**2/(2*x))/sqrt(2*pi*x**3)"


def law(kind, formula, upper=None):
    return getattr(sr.Lifetime, f"from_{kind}")(formula, upper=upper)


@pytest.mark.parametrize(
    ("kind", "formula", "upper", "peer"),
    [
        ("hazard", "x/(1 + x)", None, stats.gamma(2)),
        ("hazard", "2/(1 - x)", 1, stats.beta(1, 2)),
        ("hazard", 0.1, None, stats.expon(scale=10)),
        ("hazard", 0.3 * sympy.Symbol("x") ** 2, None, stats.weibull_min(3, scale=10 ** (1 / 3))),
        ("survival", "(1 + x)*exp(-x)", None, stats.gamma(2)),
        ("survival", "max(0, 1 - x**2)", None, stats.beta(2, 1)),
        ("survival", "(1 + x/3)**-3", None, stats.lomax(3, scale=3)),
        ("survival", "1 if x < 2 else exp(2 - x)", None, stats.expon(2)),
        ("density", "6*x*(1 - x) if x < 1 else 0", None, stats.beta(2, 2)),
        ("density", "0.7978845608*exp(-x**2/2)", None, stats.halfnorm()),
        ("density", "1 if 2 < x < 3 else 0", None, stats.uniform(2)),
        ("density", "2/pi/(1 + x**2)", None, stats.halfcauchy()),
        ("density", INVERSE_GAUSSIAN, None, stats.invgauss(1)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_formula_gives_the_whole_law(kind, formula, upper, peer):
    life, levels = law(kind, formula, upper), np.array([0.01, 0.5, 0.99])
    ages = peer.ppf(levels)
    np.testing.assert_allclose(life.sf(ages), peer.sf(ages), rtol=1e-11)
    np.testing.assert_allclose(life.pdf(ages), peer.pdf(ages), rtol=1e-11)
    np.testing.assert_allclose(life.hazard(ages), peer.pdf(ages) / peer.sf(ages), rtol=1e-11)
    np.testing.assert_allclose(life.quantile(levels), ages, rtol=1e-10)
    assert life.mean() == pytest.approx(peer.mean(), rel=1e-11)
    assert pickle.loads(pickle.dumps(life)).sf(ages[1]) == life.sf(ages[1])


@pytest.mark.parametrize(
    ("kind", "formula", "upper", "message"),
    [
        ("hazard", "x - 1", None, "negative"),
        ("hazard", "1 - 2*exp(-((x - 700)/0.01)**2)", None, "negative near age 700"),
        ("hazard", "exp(-x)", None, "0.367879 of the units would never fail"),
        ("hazard", "1/x", None, "integral from age 0 is infinite"),
        ("hazard", "1", 3, "would outlive age 3"),
        ("hazard", "T*x", None, "T is kept for the replacement time"),
        ("hazard", "__import__('os').getcwd()", None, "hazard"),
        ("hazard", sympy.Function("g")(sr.x), None, "no numerical value"),
        ("survival", "1 - x", None, "give that age as upper"),
        ("survival", "sqrt(1 - x)", None, "no real value"),
        ("survival", "0.9*exp(-x)", None, "starts at 0.9"),
        ("survival", "exp(-x)*(1 + sin(5*x)**2)", None, "rises"),
        ("survival", "exp(-x) if x < 1 else exp(-2*x)", None, "jumps by 0.233 at age 1"),
        ("density", "exp(-2*x)", None, "integrates to 0.5"),
        ("density", "1/(1 + x)", None, "integrates to inf"),
    ],
)
def test_what_is_no_law_is_refused(kind, formula, upper, message):
    with pytest.raises(sr.InputError, match=message):
        law(kind, formula, upper)


def test_free_symbols_are_parameters_and_are_checked_when_given():
    life = sr.Lifetime.from_hazard("k/theta*(x/theta)**(k - 1)")
    assert life.with_parameters(k=[2, 3], theta=3).mean() == pytest.approx([3 * math.gamma(1.5), 3 * math.gamma(4 / 3)])
    with pytest.raises(sr.InputError, match="with a = 2, b = 1, it is negative"):
        sr.Lifetime.from_hazard("1 - a*exp(-b*x)").with_parameters(a=2, b=1)


def test_a_parameter_may_share_its_name_with_a_cost():
    life = sr.Lifetime.from_hazard("c_p*x").with_parameters(c_p=2)
    best = sr.AgeReplacement(life, preventive_cost=1, failure_cost=10).optimum()
    assert best.time == pytest.approx(0.33645119125538827, rel=1e-11)


def test_no_vast_exact_power_is_formed():
    life = sr.Lifetime.from_hazard("1.000000001**x if x < 1e9 else 3")
    assert life.hazard(1e8) == pytest.approx(math.exp(1e8 * math.log1p(1e-9)), rel=1e-11)
    assert sr.AgeReplacement(life, preventive_cost=1, failure_cost=5).optimum().cost_rate == pytest.approx(5)


def test_a_seasonal_hazard():
    life = sr.Lifetime.from_hazard("1 + sin(x)/2")
    assert life.cumulative_hazard(sr.x) == sr.x + (1 - sympy.cos(sr.x)) / 2
    # The cost is 10 + (1 + 5 (1 - cos T)) / T, which only tends to its infimum.
    best = sr.MinimalRepair(life, preventive_cost=1, repair_cost=10).optimum()
    assert (best.time, best.cost_rate) == (math.inf, pytest.approx(10, rel=1e-11))


def test_a_hazard_that_overflows_early():
    def survival(age):
        return math.exp(-integrate.quad(lambda t: math.exp(t**3 + t), 0, age, epsrel=1e-13)[0])

    expected = integrate.quad(survival, 0, 2, epsrel=1e-12)[0]
    assert sr.Lifetime.from_hazard("exp(x**3 + x)").mean() == pytest.approx(expected, rel=1e-10)


def test_an_antiderivative_that_jumps_is_not_used():
    life = sr.Lifetime.from_hazard("1/(2 + cos(x))")
    assert life.cumulative_hazard(4 * math.pi) == pytest.approx(4 * math.pi / math.sqrt(3), rel=1e-11)


@pytest.mark.parametrize(
    ("kind", "formula", "message"),
    [
        ("hazard", "1/abs(x - 1)", "infinite at age 1; .* upper"),
        ("hazard", "1/(x - 3e9)**2", "infinite at age 3e"),
        ("hazard", "1000*exp(-x)", r"exp\(-1000\) of the units would never fail"),
        ("hazard", "1/(1 + x)**1.0001", "would never fail"),
        ("survival", "0", "starts at 0"),
    ],
)
def test_poles_and_tiny_immortal_shares_are_refused(kind, formula, message):
    with pytest.raises(sr.InputError, match=message):
        law(kind, formula)


@pytest.mark.parametrize(
    ("formula", "hazard"),
    [
        ("x + 2*exp(-((x - 0.7)/0.31)**2)", lambda t: t + 2 * math.exp(-(((t - 0.7) / 0.31) ** 2))),
        ("1 + exp(-x**2 - 3*x)", lambda t: 1 + math.exp(-t * t - 3 * t)),
        ("x**1.0000000001/(1 + x)", lambda t: t**1.0000000001 / (1 + t)),
        ("1/(exp(-x/1e9) + exp(-x))", lambda t: 1 / (math.exp(-t / 1e9) + math.exp(-t))),
        ("1/sqrt(abs(x - 2))", lambda t: abs(t - 2) ** -0.5),
        ("exp(x**3 + x)", lambda t: math.exp(t**3 + t)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_awkward_hazards_are_accepted_and_integrated(formula, hazard):
    expected = integrate.quad(hazard, 0, 1.1, epsabs=0, epsrel=1e-13)[0]
    assert law("hazard", formula).cumulative_hazard(1.1) == pytest.approx(expected, rel=1e-11)


def test_a_survival_capped_at_one_has_a_residual_life():
    assert law("survival", "min(1, (2/x)**3)").mean_residual_life([1, 5]) == pytest.approx([2, 2.5], rel=1e-11)


def test_break_points_may_be_parameters_in_any_order():
    life = law("hazard", "1 if x < a else 2*x if x < b else 3").with_parameters(a=[1, 2], b=[2, 1])
    assert not life.law.cumulative_hazard.has(sympy.Integral)
    assert life.cumulative_hazard(3) == pytest.approx([1 + 3 + 3, 2 + 3], rel=1e-11)


def test_a_formula_cut_off_at_zero_ends_there():
    assert law("survival", "max(0, 2 - exp(x))").quantile(1) == pytest.approx(math.log(2), rel=1e-11)
    life = law("survival", "max(0, 1 - x/b)**2").with_parameters(b=3)
    assert (life.quantile(1), life.sf(4), life.mean()) == pytest.approx((3, 0, 1), rel=1e-11)
    assert law("density", "max(0, exp(x) - 2)/(2 - 2*log(2))", sympy.log(4)).sf(0.5) == pytest.approx(1, rel=1e-11)


@pytest.mark.parametrize(
    ("kind", "formula", "message"),
    [
        ("hazard", "tan(x)**2", "integral is infinite at age 1.5708"),
        ("hazard", "1 + 1/sqrt(abs(cos(x)))", "more than 16 poles"),
        ("density", "exp(-x)*tan(x)**2", "integral is infinite at age 1.5708"),
        ("density", "exp(-x)/(x - 1)**2", "integral is infinite at age 1;"),
        ("survival", "exp(-tan(x))", "exceeds 1 near age 1.57"),
        ("survival", "exp(-x) if x < 30 else exp(-x)/2", "jumps by 4.68e-14 at age 30"),
        ("survival", sympy.exp(-sr.x - sympy.floor(sr.x)), "jumps by 0.233 at age 1;"),
    ],
)
def test_poles_and_jumps_are_refused_by_name(kind, formula, message):
    with pytest.raises(sr.InputError, match=message):
        getattr(sr.Lifetime, f"from_{kind}")(formula)


def test_a_pole_at_the_end_or_one_that_can_be_integrated():
    assert sr.Lifetime.from_hazard("tan(x)", upper=sympy.pi / 2).mean() == pytest.approx(1, rel=1e-11)
    # The integral of exp(-t) / (1 + t**2) is Ci(1) sin(1) + (pi/2 - Si(1)) cos(1).
    assert sr.Lifetime.from_survival("exp(-tan(x))", upper=sympy.pi / 2).mean() == pytest.approx(
        0.6214496242358, rel=1e-11
    )
    assert sr.Lifetime.from_density("1/(4*sqrt(abs(x - 1)))", upper=2).mean() == pytest.approx(1, rel=1e-11)


@pytest.mark.parametrize(
    "hazard",
    ["x*(1 + sin(3*x + 1)/2)", "2 + x**3*exp(-2*x)*cos(x)", "exp(x/5)/(1 + exp(x/5)/200)", "x/sqrt(1 + x**2)"],
)
def test_waves_and_substitutions_are_integrated_by_rule(hazard):
    life = sr.Lifetime.from_hazard(hazard)
    assert by_rules(life.law.hazard) == life.law.cumulative_hazard
    expected = integrate.quad(life.hazard, 0, 2.5, epsabs=0, epsrel=1e-13)[0]
    assert life.cumulative_hazard(2.5) == pytest.approx(expected, rel=1e-12)


def test_a_density_is_discounted_with_no_nested_integral():
    life = sr.Lifetime.from_density("sqrt(8/(2*pi*x**3))*exp(-4*(x - 1)**2/x)")
    law, rates = stats.invgauss(1 / 8, scale=8), [0, 1e-9, 0.3]
    costs = sr.AgeReplacement(life, preventive_cost=1, failure_cost=5, discount_rate=rates).cost_rate(0.7)
    for rate, cost in zip(rates, costs, strict=True):
        failures, length = (
            integrate.quad(lambda t, f=f, r=rate: np.exp(-r * t) * f(t), 0, 0.7, epsabs=0, epsrel=1e-13)[0]
            for f in (law.pdf, law.sf)
        )
        assert cost == pytest.approx((5 * failures + np.exp(-rate * 0.7) * law.sf(0.7)) / length, rel=1e-11)
