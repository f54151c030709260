"""Existence and uniqueness are proved under hypotheses that give them, and under no others."""

import pytest
from sympy import Function, Limit, Max, Min, Piecewise, exp, oo, symbols

import symrep as sr
from symrep import N, T, prove
from symrep.cycles.models.uniqueness import lemma

c_f, c_p, k = symbols("c_f c_p k", positive=True)
h = sr.Lifetime.generic().hazard(T)
X, Y = sr.draw(sr.Lifetime.generic()), sr.draw(sr.Lifetime.generic())
DEARER, WEARS, UNBOUNDED = c_f > c_p, prove.increasing(h, T, strictly=True), prove.eq(Limit(h, T, oo), oo)


def ended_by(life, planned):
    return sr.Cycle(cost=Piecewise((c_f, life < planned), (c_p, True)), length=Min(life, planned))


def test_the_lemma_rests_on_no_citation():
    assert lemma().proved and all(step.status == "proved" for step in lemma().steps)


@pytest.mark.parametrize("planned", [T, Min(T, Y)], ids=["age", "first"])
def test_a_hazard_that_rises_without_bound(planned):
    assert ended_by(X, planned).uniqueness([DEARER, WEARS, UNBOUNDED]).proved


def test_replacement_last():
    more = [prove.eq(h.subs(T, 0), 0), prove.for_all(T, Function("S_2")(T) < 1)]
    assert ended_by(X, Max(T, Y)).uniqueness([DEARER, WEARS, UNBOUNDED, *more]).proved


@pytest.mark.parametrize(("given", "step"), [([WEARS, UNBOUNDED], "rises"), ([DEARER, WEARS], "no bound")])
def test_each_hypothesis_is_needed(given, step):
    outcome = ended_by(X, T).uniqueness(given)
    assert outcome.status == "undecided" and step in outcome.reason


@pytest.mark.parametrize(("given", "status"), [(k > 1, "proved"), (k < 1, "undecided")])
def test_a_named_law_with_a_symbol(given, status):
    repairs = sr.draw(sr.MinimalRepairProcess(sr.Weibull(shape=k, scale=1)))
    assert sr.Cycle(cost=c_p + repairs.count(T), length=T).uniqueness(given).status == status


def test_a_hypothesis_on_the_time_does_not_hide_a_second_minimum():
    policy = sr.Cycle(cost=1 + T**2 + 3 * T * exp(-((T - 5) ** 2)), length=T)  # Its rate has minima near 1 and 6.
    assert policy.uniqueness(T > 50).status == "undecided"


def test_a_whole_number_is_refused():
    with pytest.raises(sr.InputError, match="one decision is T"):
        sr.Cycle(cost=N**2 + 5, length=N).uniqueness()
