"""Section 3, Lemma 2 and its appendix: the minimum on each interval.

Both kinds of piece have a slope w(T) (T - xi) with w > 0. What follows from that is proved once, for any such function.
"""

from functools import cache
from typing import Any

import sympy as sp
from sympy import exp

from symrep.cycles.policy import c_f, c_p
from symrep.npi.pieces import IntervalFormulas, alpha, first_failure
from symrep.npi.predictive import j, left, n, right
from symrep.papers.coolen import paper
from symrep.papers.coolen.intervals import INTERVAL, derived_with_17, first, later
from symrep.papers.coolen.known_law import DEARER
from symrep.papers.findings import Finding, all_proved, combined, derived
from symrep.symbolic.proofs import Outcome, Proof, check, decreasing, eq, for_all, ge, gt, iff, increasing, le, lt
from symrep.symbolic.proofs.statements import substitute
from symrep.symbolic.symbols import T

C, w = sp.Function("C", real=True), sp.Function("w", positive=True)
xi = sp.Symbol("xi", positive=True)

_SLOPE = for_all(T, eq(C(T).diff(T), w(T) * (T - xi)))
_EXAMPLE = {c_p: 1, c_f: 2, alpha: 1}


@cache
def falls_then_rises() -> Outcome:
    """A function with such a slope has its one minimum at xi."""
    falls = decreasing(C(T), T, strictly=True, where=le(T, xi))
    return Proof(_SLOPE).step([falls, increasing(C(T), T, strictly=True, where=ge(T, xi))])


def _turns_at(piece: IntervalFormulas, point: sp.Expr, weight: sp.Expr, given: Any) -> Outcome:
    statement = [eq(piece.cost.diff(T), weight * (T - point)), gt(weight, 0), gt(point, 0)]
    return check(statement, given=given, example=_EXAMPLE)


def later_turn(point: sp.Expr | None = None) -> Outcome:
    """That the slope between failures is a positive multiple of T minus `point`, by default the library's."""
    weight = c_f / ((n + 1) * T**2 * (right - left))
    return _turns_at(later(), later().stationary if point is None else point, weight, INTERVAL)


def first_turn(point: sp.Expr | None = None) -> Outcome:
    """The same before the first failure."""
    weight = exp(-alpha * T) / T * (alpha**2 * (c_f - c_p) + c_p / (T * first().stationary))
    return _turns_at(first(), first().stationary if point is None else point, weight, DEARER)


def _later_slope() -> list[sp.Expr]:
    width = right - left
    return [
        (c_f / (T * width) - c_p / T**2 * ((right - T) / width + n - j) - c_p / (T * width)) / (n + 1),
        (c_f - c_p * right / T - c_p * (n - j) * width / T) / ((n + 1) * T * width),
    ]


@paper.claim("eq-38", "The slope of the one-cycle cost between two failure times.", printed=_later_slope)
def slope_inside(printed: Any) -> Finding:
    lines = enumerate(printed, 1)
    return combined({f"Line {k}": derived(line, later().cost.diff(T), given=INTERVAL) for k, line in lines})


def _first_slope() -> list[sp.Expr]:
    decay, at_first = exp(-alpha * T), exp(-alpha * first_failure) * (first_failure + 1 / alpha)
    moving = c_f * alpha**2 * decay - c_p * alpha**2 * decay - c_p / T**2 * decay - alpha * c_p / T * decay
    return [
        moving + c_p / T**2 * alpha * at_first - c_p / T**2 * n / (n + 1),
        decay * ((c_f - c_p) * alpha**2 - c_p / T**2 - c_p / T * alpha),
    ]


@paper.claim("eq-41", "The slope of the one-cycle cost before the first failure time.", printed=_first_slope)
def slope_early(printed: Any) -> Finding:
    ours = first().cost.diff(T)
    return combined({"Line 1": derived_with_17(printed[0], ours), "Line 2": derived(printed[1], ours)})


def _reach() -> sp.Expr:
    return right + (n - j) * (right - left)


def _xi_0() -> sp.Expr:
    return (c_p + sp.sqrt(c_p * (4 * c_f - 3 * c_p))) / (2 * alpha * (c_f - c_p))


@paper.claim(
    "lemma-2a",
    "Between two failure times the cost has a local minimum, at xi_j, exactly when c_f / c_p meets condition (25).",
    printed=lambda: {
        "xi": c_p / c_f * _reach(),
        "(25)": [lt(c_f / c_p, _reach() / left), lt(_reach() / right, c_f / c_p)],
    },
)
def minimum_inside(printed: Any) -> Finding:
    inside = [lt(left, later().stationary), lt(later().stationary, right)]
    conditions = [iff(*pair) for pair in zip(printed["(25)"], inside, strict=True)]
    return all_proved(
        {
            "The slope": later_turn(printed["xi"]),
            "Such a slope gives one minimum": falls_then_rises(),
            "It is inside": check(conditions, given=INTERVAL),
        }
    )


@paper.claim(
    "lemma-2b",
    "Before the first failure time the cost has a local minimum at xi_0, if that comes first.",
    printed=_xi_0,
)
def minimum_early(printed: Any) -> Finding:
    return all_proved({"The slope": first_turn(printed), "Such a slope gives one minimum": falls_then_rises()})


def _minimisers() -> dict[str, Any]:
    a, b, ratio = _reach() / right, _reach() / left, c_f / c_p
    return {
        "(30), the start": (left, [ge(ratio, b)]),
        "(30), the end": (right, [le(ratio, a)]),
        "(30), inside": (c_p / c_f * _reach(), [lt(ratio, b), lt(a, ratio)]),
        "(31), inside": (_xi_0(), [lt(_xi_0(), first_failure)]),
        "(31), the end": (first_failure, [ge(_xi_0(), first_failure)]),
    }


# For each printed case: where it says that xi lies, and the minimiser there.
_CASES = {
    "(30), the start": ([le(xi, left)], left),
    "(30), the end": ([ge(xi, right)], right),
    "(30), inside": ([lt(left, xi), lt(xi, right)], xi),
    "(31), inside": ([lt(xi, first_failure)], xi),
    "(31), the end": ([ge(xi, first_failure)], first_failure),
}


@cache
def _least_on_interval() -> dict[str, Outcome]:
    """The minimiser of any function with such a slope, for each place of xi; and then (32)."""
    sides = [for_all(T, le(C(xi), C(T)), where=side) for side in (le(T, xi), ge(T, xi))]
    local, best = sp.Function("T", positive=True), sp.Symbol("T_one", positive=True)
    whole = Proof(for_all(j, le(C(best), C(local(j)))), le(C(local(j)), C(T)))
    return {
        "The slope between failures": later_turn(),
        "The slope before the first": first_turn(),
        "If xi is before the interval": check(le(C(left), C(T)), given=[_SLOPE, le(xi, left), le(left, T)]),
        "If xi is after it": check(le(C(right), C(T)), given=[_SLOPE, ge(xi, right), le(T, right)]),
        "If xi is inside": check(sides, given=_SLOPE),
        "(32), for T in any interval j": whole.step(le(C(best), C(T))),
    }


@cache
def _is_that_case(name: str, time: sp.Expr, *conditions: Any) -> Outcome:
    piece, given = (later(), INTERVAL) if name.startswith("(30)") else (first(), DEARER)
    places, minimiser = _CASES[name]
    statement = [eq(time, minimiser), *(iff(*pair) for pair in zip(conditions, places, strict=True))]
    return check(substitute(statement, {xi: piece.stationary}), given=given, example=_EXAMPLE)


@paper.claim(
    "eq-30",
    "The minimiser on each closed interval, (30) and (31); the best of them is the global one, (32).",
    printed=_minimisers,
)
def minimisers(printed: Any) -> Finding:
    cases = {name: _is_that_case(name, time, *conditions) for name, (time, conditions) in printed.items()}
    return all_proved(_least_on_interval() | cases)
