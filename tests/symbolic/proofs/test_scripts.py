import numpy as np
import pytest
import sympy as sp
from scipy.optimize import linprog

from symrep.symbolic.proofs import eq, for_all, ge, gt, le, lt
from symrep.symbolic.proofs.scripts import (
    ScriptedProof,
    at,
    case,
    fundamental,
    have,
    in_the_limit,
    shift,
    split,
    termwise,
    times,
)

a, b = sp.symbols("a b", positive=True)
x, v = sp.Symbol("x", positive=True), sp.Symbol("v", real=True)
n = sp.Symbol("n", integer=True, nonnegative=True)
f, g = sp.Function("f", real=True), sp.Function("g", real=True)
BELOW = for_all(x, le(f(x), g(x)), where=le(x, a))
EARLY = for_all(n, lt(f(n), 1))
SMALL = for_all(v, le(g(v), 1), where=ge(v, 0))
LARGE = for_all(v, le(g(v), 2), where=lt(v, 0))
TENDS = eq(sp.Limit(f(n), n, sp.oo), b)


def area(function, start, end):
    return sp.Integral(function(x), (x, start, end))


def status(given, goal, *moves):
    proof = ScriptedProof(given)
    proof.show(goal, "", *moves)
    return proof.outcome.status


def integrated(end):
    goal = le(area(f, 0, end), area(g, 0, end))
    return [BELOW], goal, termwise((x, 0, end), goal, at(BELOW, x))


def by_sign(bound):
    return [SMALL, LARGE], le(g(v), bound), case(ge(v, 0), at(SMALL, v), otherwise=[at(LARGE, v)])


def by_primitive(primitive, value):
    return [], eq(sp.Integral(2 * x, (x, 0, a)), value), fundamental(sp.Integral(2 * x, (x, 0, a)), primitive)


def shifted(by):
    return [], eq(area(f, a, a + b), sp.Integral(f(by + x), (x, 0, b))), shift(area(f, a, a + b))


def parted(second):
    return [], eq(area(f, 0, a + b), area(f, 0, a) + area(f, a, second)), split(area(f, 0, a + b), a)


def limited(compare):
    return [EARLY, TENDS], compare(b, 1), in_the_limit(n, le(f(n), 1), at(EARLY, n))


PAIRS = {
    "at": (([BELOW], le(f(a), g(a)), at(BELOW, a)), ([BELOW], le(f(b), g(b)), at(BELOW, b))),
    "a rule that is no fact": (([BELOW], le(f(a), g(a)), at(BELOW, a)), ([], le(f(a), g(a)), at(BELOW, a))),
    "have": (([lt(a, b)], lt(a, 2 * b), have(lt(a, b))), ([], lt(a, 2 * b), have(lt(a, b)))),
    "case": (by_sign(2), by_sign(1)),
    "times": (([le(a, b)], le(a * x, b * x), times(x)), ([le(a, b)], le(a * v, b * v), times(v))),
    "strictness": (([lt(a, b)], gt(b, a)), ([le(a, b)], gt(b, a))),
    "termwise": (integrated(a), integrated(2 * a)),
    "fundamental": (by_primitive(x**2, a**2), by_primitive(x**3, a**3)),
    "shift": (shifted(a), shifted(b)),
    "split": (parted(a + b), parted(b)),
    "in_the_limit": (limited(le), limited(lt)),
}


@pytest.mark.parametrize("name", PAIRS)
def test_a_move_proves_the_true_form_only(name):
    assert [status(*script) for script in PAIRS[name]] == ["proved", "undecided"]


@pytest.mark.parametrize(("first", "expected"), [(0, "proved"), (1, "undecided")])
def test_induction_needs_its_base(first, expected):
    grows = for_all(n, le(f(n + 1), f(n) + 1))
    proof = ScriptedProof(eq(f(0), first), grows)
    proof.show_by_induction(n, le(f(n), n), "", base=[], step=[at(grows, n)])
    assert proof.outcome.status == expected


def test_a_lemma_brings_its_hypotheses_and_citations():
    lemma, proof = ScriptedProof(lt(a, 1)), ScriptedProof()
    lemma.cite("A result.", lt(1, b))
    lemma.show(lt(a, b), "")
    proof.include(lemma)
    proof.show(lt(a, 2 * b), "")
    assert proof.outcome.proved
    assert (proof.outcome.hypotheses, proof.outcome.cited) == ((lt(a, 1),), ("A result.",))


def test_a_failed_lemma_is_no_fact():
    lemma, proof = ScriptedProof(), ScriptedProof()
    lemma.show(lt(a, b), "")
    proof.show(proof.include(lemma), "")
    assert proof.outcome.status == "undecided"
    assert "a < b" in proof.outcome.reason


@pytest.mark.parametrize("seed", range(25))
def test_linear_arithmetic_agrees_with_a_linear_program(seed):
    random, unknowns = np.random.default_rng(seed), sp.symbols("p q r", real=True)
    rows, levels = random.integers(-3, 4, (6, 3)), random.integers(1, 6, 6)
    rows = rows[rows.any(axis=1)]
    goal = rows[0] + 2 * rows[1] + rows[2]
    best = -linprog(-goal, A_ub=rows, b_ub=levels[: len(rows)], bounds=(None, None)).fun
    exact = sp.nsimplify(best, rational=True, tolerance=1e-9)
    proof = ScriptedProof()
    proof.assume([le(row @ unknowns, level) for row, level in zip(rows, levels, strict=False)])
    for compare, expected in ((lt, False), (le, True)):
        proof.show(compare(goal @ unknowns, exact), "")
        assert proof.outcome.proved == expected
