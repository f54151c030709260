import math
import sys

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Piecewise, Rational, exp, log, sqrt

from symrep.errors import InputError
from symrep.symbolic import bounded
from symrep.symbolic.reader import Call, read_call, read_formula
from symrep.symbolic.symbols import T, x

lam, gam, a = sympy.symbols("lambda gamma a", positive=True)
NAMES = ["weibull", "Gamma", "mixture", "hazard", "generic"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.05/sqrt(x) + 0.003*x**2", 1 / (20 * sqrt(x)) + 3 * x**2 / 1000),
        ("0.12345678901234567890123", Rational(12345678901234567890123, 10**23)),
        ("1e-3 + 1_000 + 007 + .5 + 2.", Rational(1009501, 1000)),
        ("1e-400", Rational(1, 10**400)),
        ("-2*x^2^3 + T", -2 * x**8 + T),
        (" 2 \N{MULTIPLICATION SIGN} x\n \N{MINUS SIGN} 1", 2 * x - 1),
        ("lambda*gamma*gamma(x)", lam * gam * sympy.gamma(x)),
        ("λ*0.1", lam / 10),
        ("E^x * ln(x) / pi", exp(x) * log(x) / sympy.pi),
        ("exp(-(x/1e12)**2.5)", exp(-((x / 10**12) ** Rational(5, 2)))),
        ("exp(-(x/10)**500)", exp(-((x / 10) ** 500))),
        ("exp((x - 5e4)/10)", exp(x / 10 - 5000)),
        ("2**(-1e9*x)", 2 ** (-(10**9) * x)),
        ("exp(2*log(x) - x)", x**2 * exp(-x)),
        ("max(0, 1 - x) + Min(x, a, 2) + abs(x - 1)", sympy.Max(0, 1 - x) + sympy.Min(x, a, 2) + abs(x - 1)),
        ("Piecewise((1, x < 1), (x, True))", Piecewise((1, x < 1), (x, True))),
        ("1if x < 1 else 2 if 1 <= x < 3 else 3", Piecewise((1, x < 1), (2, (x >= 1) & (x < 3)), (3, True))),
        ("Piecewise((1, (x < 1) | (x > 2)), (0, True))", Piecewise((1, (x < 1) | (x > 2)), (0, True))),
        ("+".join(["x"] * 100), 100 * x),
    ],
)
def test_formulas(text, expected):
    assert read_formula(text) == expected


@pytest.mark.parametrize("name", ["sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "erf", "erfc"])
def test_functions(name):
    assert read_formula(f"{name}(x)") == getattr(sympy, name)(x)


@given(st.decimals(min_value="0.001", max_value=5000, places=3), st.decimals(min_value="0.1", max_value=9, places=12))
def test_a_long_exponent_is_quick_and_right(scale, shape):
    value = read_formula(f"{shape}/{scale}*(x/{scale})**({shape} - 1)").evalf(subs={x: 3})
    scale, shape = float(scale), float(shape)
    assert float(value) == pytest.approx(shape / scale * (3 / scale) ** (shape - 1), rel=1e-12)


def test_a_long_multiple_of_a_logarithm_is_quick_and_right():
    value = read_formula("exp(-((log(x) - log(1200))/0.523456789)**2/2)").evalf(subs={x: 900})
    assert float(value) == pytest.approx(math.exp(-((math.log(0.75) / 0.523456789) ** 2) / 2), rel=1e-13)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2x", r"write 2\*x"),
        ("2 (x + 1)", r"needs a '\*'"),
        ("x (x + 1)", r"needs a '\*'"),
        ("(x + 1)(x + 2)", r"needs a '\*'"),
        ("a x", "operator is missing"),
        ("exp(x", r"1 '\(' and 0"),
        ("x +", "ends too early"),
        ("0,5*x", "decimals with a point"),
        ("", "empty"),
        ("exp", "is a function"),
        ("log(x, 2)", "one argument"),
        ("x # + 1", "'#' is not allowed"),
        ("x²", "write powers"),
        ("x < 1", "not a value"),
        ("1 if x else 2", "not a condition"),
        ("Piecewise((1, x < 1))", "last piece"),
        ("__import__('os')", "not a function"),
        ("x.args", "not allowed"),
        ("[x for x in T]", "not allowed"),
        ("True + 1", "not allowed"),
        ("0x10", "product"),
        ("nan", "not a finite"),
        ("1/(x - x)", "divides by zero"),
        ("1/(1/log(0))", "infinite"),
        ("gamma(-1)", "infinite"),
        ("sqrt(-1)*0", "not real"),
        ("(-8)**(1/3)", "not real"),
        ("log(-x)", "not real"),
        ("1/(sin(1)**2 + cos(1)**2 - 1)", "cancels"),
        ("9**9**9", "too large"),
        ("(x + 1)**10**6", "too large"),
        ("((2*x)**999)**999", "too (large|long)|digits"),
        ("(2**(1e9*x))**(1/x)", "too large"),
        ("exp(1e9*log(2))", "too large"),
        ("exp(x*(1e9*log(2) + x))", "logarithm"),
        ("abs(x**1000 - x - 3)", "degree"),
        ("1 if x**1000 > 3 - x else 2", "degree"),
        ("1e999999999", "range"),
        ("1e900*1e900", "range"),
        ("gamma(1e9)", "range"),
        ("1 if exp(exp(exp(exp(9)))) > x else 2", "range"),
        ("sqrt(10**900 + 1)", "root of a number"),
        (f"min({', '.join(f'a{i}' for i in range(40))})", "2 to 12"),
        ("-" * 3000 + "x", "nested"),
        ("(" * 900 + "x" + ")" * 900, "nested"),
        ("x+" * 900 + "x", "more than 300"),
        ("x" * 5000, "limit is 4,000"),
        (None, "must be text"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=f"^hazard .*({words})"):
        read_formula(text, "hazard")


def test_slow_work_is_stopped(monkeypatch):
    monkeypatch.setattr(bounded, "MAX_SECONDS", 0.05)
    with pytest.raises(InputError, match="seconds"):
        read_formula("abs(tanh(sqrt(x - 1) + (x + a + T + b - 1)**99))**tanh(gamma(x - 1)**(x - a + T - 7)**99)")
    assert sys.getprofile() is None


def test_calls():
    weibull = Call("weibull", (), {"shape": Rational(5, 2), "scale": 1000})
    assert read_call("Weibull(shape=2.5, scale=1e3)", NAMES) == weibull
    assert read_call(" GENERIC ", NAMES) == Call("generic")
    pairs = ((Rational(1, 5), weibull), (Rational(4, 5), Call("gamma", (2,), {"scale": gam})))
    parts = "(0.2, weibull(shape=2.5, scale=1000)), (0.8, gamma(2, scale=gamma))"
    assert read_call(f"mixture({parts})", NAMES) == Call("mixture", pairs)
    assert read_call(f"mixture([{parts}])", NAMES) == Call("mixture", (pairs,))


@pytest.mark.parametrize("formula", ["gamma(4)*lambda*x^2", "'gamma(4)*lambda*x^2'", '" 6*lambda*x**2"'])
def test_inside_hazard_all_is_a_formula(formula):
    assert read_call(f"hazard({formula})", NAMES) == Call("hazard", (6 * lam * x**2,))
    assert read_call("hazard(gamma(4))", NAMES) == Call("hazard", (6,))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("weibul(shape=2)", "'weibul' is unknown.*gamma, generic, hazard, mixture, weibull"),
        ("mixture((1, weibul(shape=2)))", "'weibul' is unknown.*weibull"),
        ("2*x", "not one call"),
        ("weibull(shape=2, shape=3)", "'shape' twice"),
        ("weibull(shape=2,5)", "decimals with a point"),
        ("weibull(**x)", "cannot start"),
        ("weibull(*x)", "not allowed"),
        ("weibull(shape=9**9**9)", "too large"),
    ],
)
def test_refused_calls(text, words):
    with pytest.raises(InputError, match=words):
        read_call(text, NAMES)
