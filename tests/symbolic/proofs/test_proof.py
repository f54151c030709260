import pickle

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from symrep.errors import InputError
from symrep.symbolic.proofs import Proof, check, for_all, ge, gt, identity, lt, sign_on

x, t = sp.symbols("x t", positive=True)
y = sp.Symbol("y", real=True)
f = sp.Function("f")


def test_an_outcome_has_no_truth_value():
    with pytest.raises(TypeError, match="undecided"):
        bool(check(gt(x, 0)))


@pytest.mark.parametrize(
    "hypotheses", [[y > 1, y < 0], [False], [x < t, t < y, y < x], [for_all(x, f(x) > 0), f(1) < 0]]
)
def test_contradictory_hypotheses_are_refused(hypotheses):
    with pytest.raises(InputError, match="contradict"):
        Proof(*hypotheses)


def test_a_failed_step_is_no_fact():
    proof = Proof()
    assert not proof.step(gt(f(x), 1)).proved
    assert not proof.step(gt(f(x), 0)).proved


def test_a_rule_needs_its_conditions_and_is_listed():
    rule, proof = for_all(x, gt(f(x), 0), where=lt(x, 1)), Proof()
    assert not proof.use(rule, sp.Rational(1, 2)).proved
    proof.cite("A textbook result", rule)
    assert not proof.use(rule, 2).proved
    assert not proof.use(rule, -1).proved
    outcome = pickle.loads(pickle.dumps(proof.use(rule, t / (1 + t))))
    assert outcome.proved
    assert "Rests on: A textbook result" in outcome.markdown()
    assert r"\[" in outcome.latex()


def test_text_is_not_evaluated():
    with pytest.raises(InputError, match="SymPy expression"):
        identity("x", x)


def test_a_float_is_the_decimal_typed():
    assert identity(0.1 * x, x / 10).proved
    assert identity(0.1 + 0.2, 0.3).refuted


@given(st.lists(st.integers(-4, 4), min_size=1, max_size=4), st.integers(-4, 3))
def test_the_sign_of_a_product_of_known_roots(roots, lower):
    expr = sp.expand(sp.prod((y - root) for root in roots))
    expected = "positive" if expr.subs(y, lower + sp.S.Half) > 0 else "negative"
    assert sign_on(expr, y, lower, lower + 1) == expected
    assert not check(gt(expr**2, 0)).proved


@given(st.lists(st.integers(-3, 3), min_size=5, max_size=5))
def test_a_proved_sign_holds_at_sampled_points(weights):
    expr = sum(w * term for w, term in zip(weights, (1, x, sp.exp(-x), sp.log(1 + x), sp.sqrt(x)), strict=True))
    allowed = {"positive": {1}, "negative": {-1}, "nonnegative": {0, 1}, "nonpositive": {0, -1}, "zero": {0}}
    seen = {int(sp.sign(expr.subs(x, sp.Rational(3, 2) ** k).evalf(40))) for k in range(-20, 20, 2)}
    assert seen <= allowed.get(sign_on(expr, x), {-1, 0, 1})


def test_huge_expressions_are_left_undecided():
    assert sign_on((1 + x + t) ** 5000 - (2 + x) ** 4000 * t, x) is None
    assert not check(ge((1 + x) ** 100_000, 2 + x)).proved
