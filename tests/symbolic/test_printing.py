"""The printer names, reorders and breaks a formula, and keeps its value."""

import re

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import symrep as sr
from symrep.lifetimes.generic import Cdf, Hazard, Pdf, Sf
from symrep.symbolic.printing.layout import PAGE, arranged, displays
from symrep.symbolic.printing.widths import broken, width
from symrep.symbolic.rendering import latex, plain_text

T, x = sr.T, sr.x
a, b = sp.symbols("a c_f", positive=True)
BODIES = {Cdf: 1 - sp.exp(-(x**2)), Sf: sp.exp(-(x**2)), Hazard: 2 * x, Pdf: 2 * x * sp.exp(-(x**2))}
POINT = {T: sp.Rational(7, 9), a: sp.Rational(5, 4), b: sp.Rational(13, 3), x: sp.Rational(2, 7)}

leaves = st.sampled_from([T, x, a, b, sp.S(3), 1 - Cdf(T), Hazard(x) * (1 - Cdf(x)), b - b * Cdf(x), Cdf(T) - 1])


def grown(parts):
    pairs = st.tuples(parts, parts)
    return st.one_of(
        pairs.map(lambda p: p[0] - a * p[1] + sp.exp(-(p[1] ** 2))),
        pairs.map(lambda p: p[0] * p[1]),
        pairs.map(lambda p: p[0] / (1 + p[1] ** 2) + sp.log(2 + p[0] ** 2) * (1 + p[1] ** 2)),
        parts.map(lambda p: sp.Sum(p, (x, 1, 2))),
    )


def value(formula):
    formula = formula.doit()
    for kind, body in BODIES.items():
        formula = formula.replace(kind, sp.Lambda(x, body))
    return formula.evalf(40, subs=POINT)


def unnamed(formula, names):
    for name, part in list(names) * len(names):
        formula = (
            formula.replace(name.func, sp.Lambda(name.args, part)) if name.args else formula.xreplace({name: part})
        )
    return formula


@given(st.recursive(leaves, grown, max_leaves=9))
def test_naming_and_notation_keep_the_value(formula):
    main, names = arranged(formula)
    assert abs(value(unnamed(main, names)) - value(formula)) <= 1e-25 * (1 + abs(value(formula)))
    assert all(
        width(row) <= PAGE + 50
        for source in displays(formula)
        for row in re.sub(r"\\\w+{aligned}", "", source).split(r"\\")
    )


@given(st.recursive(st.sampled_from([T, a, b, sp.S(3), -a, sp.Rational(-1, 80)]), grown, max_leaves=6))
def test_reordered_text_reads_back_as_the_same_value(formula):
    read = sp.sympify(plain_text(formula), {"T": T, "a": a, "c_f": b, "x": x}, rational=True)
    assert abs(value(read) - value(formula)) <= 1e-25 * (1 + abs(value(formula)))


def test_a_long_formula_names_what_it_repeats():
    life = sr.Mixture([(0.2, sr.Weibull(shape=6, scale=10)), (0.8, sr.Gamma(shape=2.5, scale=3))])
    gain = sr.AgeReplacement(life, preventive_cost=1, failure_cost=5).condition.lhs
    main, names = arranged(gain)
    assert names and r"\text{where }" in sr.latex(gain)
    assert float(unnamed(main, names).subs(T, 4)) == pytest.approx(float(gain.subs(T, 4)), rel=1e-12)


def test_breaking_loses_nothing_and_keeps_brackets_whole():
    source = latex(sp.Eq(sum(sp.Symbol(f"p_{i}") * (T - i) ** 2 for i in range(1, 40)), b))
    lines = broken(source, 200)
    assert " ".join(lines) == source and len(lines) > 5
    assert all(line[0] in "+=" and line.count("(") == line.count(")") for line in lines[1:])


def test_the_age_condition():
    condition = sr.AgeReplacement(sr.Lifetime.generic(), preventive_cost=a, failure_cost=b).condition
    assert sr.latex(condition) == r"h(T) \int_{0}^{T} S(x)\, dx - F(T) = \frac{a}{c_{f} - a}"
    assert str(sr.show(condition)) == "h(T) ∫₀ᵀ S(x) dx - F(T) = a / (c_f - a)"
    assert sr.latex(condition) in sr.show(condition)._repr_latex_()


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        (a / (b * T), "a / (c_f T)"),
        ((a**T) ** b - T, "a^(c_f T) - T"),
        (-a / (1 + T) ** 2, "-a / (T + 1)²"),
        (sp.sqrt(a * T + 1) / 3, "√(a T + 1) / 3"),
        (sp.Sum(x + 1, (x, 1, T)) ** 2, "(Σ(x=1..T) (x + 1))²"),
        (sp.Ge(sp.ceiling(T), sp.Symbol("theta_1")), "⌈T⌉ ≥ θ₁"),
    ],
    ids=str,
)
def test_unicode_keeps_its_brackets(formula, text):
    assert str(sr.show(formula)) == text


def test_text_stays_text():
    assert r"\input" not in sr.latex(sp.Symbol(r"\input{x}") + 1).replace(r"\textbackslash", "")
    assert sr.latex("50% & $x$") == r"50\% \& \$x\$"
    assert "\x1b" not in str(sr.show(sp.Symbol("\x1b[2J")))


def test_what_can_be_shown():
    policy = sr.AgeReplacement(sr.Exponential(rate=2), preventive_cost=1, failure_cost=5)
    assert sr.latex(policy).startswith("C(T) = ")
    assert sr.latex(policy.life) == "S(x) = e^{- 2 x}"
    assert sr.latex(policy.derivation()) == policy.derivation().latex()
    assert sr.show(policy.derivation())._repr_markdown_() == policy.derivation().markdown()
    with pytest.raises(sr.InputError, match="it must be a formula"):
        sr.latex(object())
