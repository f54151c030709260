"""The one solver and certifier on costs with jumps, poles, ends and whole numbers. Each answer is found by hand."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy import Piecewise, Rational, exp, floor, oo

import symrep as sr
from symrep.cycles.certification import certify
from symrep.numerics.compile.switches import has_jumps, is_smooth
from symrep.numerics.quantity import Quantity
from symrep.numerics.solve.crossing import Equation
from symrep.numerics.solve.problem import Case, Course, Ending, Problem
from symrep.numerics.solve.solver import solve

T, N, a = sr.T, sp.Symbol("N", integer=True, positive=True), sp.Symbol("a", positive=True)
UNKNOWN = (Case(sp.true, Course.UNKNOWN, "Nothing is known"),)


def problem(cost, never=oo, symbols=(), variable=T, number=None):
    def slope(formula):
        smooth = formula.replace(floor, lambda z: sp.Dummy()) if formula.has(floor) else formula
        steps = dict(zip(smooth.atoms(sp.Dummy), formula.atoms(floor), strict=True))
        return smooth.diff(variable).xreplace(steps).replace(sp.DiracDelta, lambda *_: 0)

    gain = variable * slope(cost)
    equation = Equation(variable, symbols, gain, slope(gain), sp.S.Zero, sp.S.One, oo, (cost,))
    return Problem(equation, 1 / variable, sp.S(never), None, UNKNOWN, number=number)


def drop(condition):
    return (8 + 2 * T**2 - Piecewise((0, condition), (15, True))) / T


@pytest.mark.parametrize(
    ("cost", "time", "least", "ending"),
    [
        (drop(T < 3), 3, Rational(11, 3), Ending.FOUND),
        (drop(T <= 3), 3, Rational(11, 3), Ending.JUST_AFTER),
        (drop(T**2 < 10), sp.sqrt(10), 13 / sp.sqrt(10), Ending.FOUND),
        (drop(Rational(31, 10) > T), Rational(31, 10), Rational(1222, 310), Ending.FOUND),
        (drop(T < 30), 2, 8, Ending.FOUND),
        (8 / T + 2 * T + Piecewise((0, T < 1), (5, True)), 1, 10, Ending.JUST_BEFORE),
        (8 / T + 2 * T + Piecewise((0, T <= 1), (5, True)), 1, 10, Ending.FOUND),
        (8 / T + 2 * T - Piecewise((7, sp.Eq(T, 4)), (0, True)), 4, 3, Ending.FOUND),
        (8 / T + 2 * T - 9 * sp.Heaviside(T - 4), 4, 1, Ending.JUST_AFTER),
        (8 / T + 2 * T - Piecewise((20, (T >= 10) & (Rational(10001, 1000) > T)), (0, True)), 10, "4/5", Ending.FOUND),
        ((50 + floor(T) ** 2) / T, 7, Rational(86, 7), Ending.JUST_BEFORE),
        (2 + T + T**2, 0, 2, Ending.AT_START),
        (3 + T * (T - 2) ** 2 + T / 10, 0, 3, Ending.AT_START),
    ],
    ids=str,
)
def test_jumps_and_the_start_are_candidates(cost, time, least, ending):
    posed, least = problem(cost), sp.S(least)
    best, precise, certificate = solve(posed, []), solve(posed, [], digits=30), certify(posed, [], 20)
    assert (best.point, best.cost) == pytest.approx((float(time), float(least)), rel=1e-11)
    assert best.ending == precise.ending == ending
    for found, expected in zip(precise[:2], (time, least), strict=True):
        assert abs((sp.Float(found, 40) - expected).evalf(40)) <= 1e-29 * float(expected)
    assert certificate.is_global, certificate.reason
    assert precise.point in certificate.time and precise.cost in certificate.cost_rate
    assert ("not attained" in certificate.reason) == (ending in (Ending.JUST_BEFORE, Ending.JUST_AFTER))


def test_a_smooth_minimum_is_not_called_global_past_a_cheaper_jump(monkeypatch):
    posed = problem(drop(T < 3))
    monkeypatch.setattr("symrep.numerics.rigorous.optimum.minimise_one", lambda *_: (2.0, 8, 0, 0, Ending.FOUND, None))
    assert not certify(posed, [], 15).is_global


def test_a_jump_that_is_written_as_a_quotient():
    best = solve(problem(8 / T + 2 * T - 5 * abs(T - 4) / (T - 4)), [])
    assert (best.point, best.cost, best.ending) == (4, pytest.approx(5, rel=1e-11), Ending.JUST_AFTER)


def test_each_entry_of_an_array_has_its_own_jump():
    places = np.array([0.5, 3, 4.5, 30])
    best = solve(problem(drop(a > T), symbols=(a,)), [Quantity(places)], places.shape)
    assert best.point.tolist() == [0.5, 3, 4.5, 2]
    assert best.cost == pytest.approx([-13, 11 / 3, 33.5 / 4.5, 8], rel=1e-11)


@given(st.lists(st.tuples(st.integers(1, 90), st.integers(-40, 40), st.booleans()), min_size=1, max_size=3))
def test_random_steps_against_a_list_of_their_candidates(steps):
    cost = 8 / T + 2 * T + sum(Piecewise((0, at > T if strict else at >= T), (Rational(size, 4), True))
                               for at, size, strict in ((Rational(n, 10), s, b) for n, s, b in steps))  # fmt: skip
    tiny, places = Fraction(1, 10**20), [Fraction(n, 10) for n, _, _ in steps] + [Fraction(2)]
    least = min(cost.subs(T, place + shift) for place in places for shift in (-tiny, 0, tiny))
    assert solve(problem(cost + 100), []).cost == pytest.approx(float(least) + 100, rel=1e-11)


@pytest.mark.parametrize(
    "cost", [8 / T + sp.tan(T) ** 2, 8 / T + T + 1 / (T**2 - 6 * T + 9), 8 / T + T - sp.log(abs(T - 3))]
)
def test_a_pole_is_refused(cost):
    with pytest.raises(sr.InputError, match="has a pole at T = "):
        solve(replace(problem(cost), never=None), [])


@pytest.mark.parametrize(
    ("formula", "smooth", "jumping"),
    [
        (exp(-(T**a)) / T, True, False),
        (sp.Min(T, 2), False, False),
        (Piecewise((1, a > T), (exp(a - T), True)), False, False),
        (Piecewise((1, (T < 3) & (2 * T < 6)), (0, True)), False, True),
        (Piecewise((1, sp.Ne(T, 3)), (0, True)), False, True),
        (sp.Integral(Piecewise((1, sr.x < 3), (2, True)), (sr.x, 0, T)), False, False),
        (sp.ceiling(T), False, True),
        (sp.tan(T), True, True),
    ],
    ids=str,
)
def test_what_the_analysis_reads(formula, smooth, jumping):
    assert (is_smooth(formula, T), has_jumps(formula, T)) == (smooth, jumping)


@pytest.mark.parametrize(
    ("size", "number"), [(1, 1), (2, 1), (50, 7), (10**8 + 5, 10**4), (10**14 + 10**7 + 1, 10**7 + 1)]
)
def test_the_best_whole_number(size, number):
    posed, entry = problem(a / N + N, symbols=(a,), variable=N, number=N), [Quantity.of(size)]
    assert solve(posed, entry).number == solve(posed, entry, digits=20).number == number
    assert solve(posed, entry).cost == pytest.approx(size / number + number, rel=1e-11)
    if size < 100:
        certificate = certify(posed, entry, 20)
        assert certificate.is_global and number in certificate.number


def test_a_second_valley_among_the_numbers():
    posed = problem(20 / N + N / 100 - 3 * exp(-((N - 300) ** 2) / 50), variable=N, number=N)
    costs = [20 / n + n / 100 - 3 * math.exp(-((n - 300) ** 2) / 50) for n in range(1, 2000)]
    assert solve(posed, []).number == 1 + np.argmin(costs)


@pytest.mark.parametrize("cost", [1 + 1 / N, 1 + exp(-N)])
def test_no_finite_number_is_best(cost):
    best = solve(problem(cost, never=1, variable=N, number=N), [])
    assert (best.number, best.cost) == (math.inf, 1)


def test_a_time_and_a_number_together():
    # For each number the best time is sqrt(a / N), so the cost is 2 sqrt(a / N) + N / 10.
    posed, sizes = problem(a / (N * T) + T + N / 10, symbols=(a, N), number=N), np.array([0.001, 2, 5000])
    numbers = np.arange(1, 1000)[:, None]
    expected = 1 + np.argmin(2 * np.sqrt(sizes / numbers) + numbers / 10, axis=0)
    best = solve(posed, [Quantity(sizes)], sizes.shape)
    assert best.number.tolist() == expected.tolist()
    assert best.point == pytest.approx(np.sqrt(sizes / expected), rel=1e-11)
    certificate = certify(posed, [Quantity.of(2)], 15)
    assert certificate.is_global and int(expected[1]) in certificate.number
