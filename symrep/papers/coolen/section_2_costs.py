"""Section 2: the two cost rates for a known lifetime, and their first-order conditions."""

from typing import Any

import sympy as sp
from sympy import Integral, oo

from symrep.cycles.policy import c_f, c_p
from symrep.lifetimes.generic import Hazard
from symrep.papers import textbook
from symrep.papers.coolen import paper
from symrep.papers.coolen.known_law import (
    DEARER,
    EXAMPLE,
    G_R,
    LENGTH,
    WORKING,
    F,
    S,
    f,
    h,
    in_paper_terms,
    inverse_mean,
    last_hazard,
    limit_of_gain,
    mean,
    one_cycle,
    renewal,
)
from symrep.papers.findings import Finding, derived
from symrep.symbolic import proofs as prove
from symrep.symbolic.symbols import T, x

_h_prime = sp.Function("h'", real=True)


def _same(printed: Any, ours: Any) -> Finding:
    return derived(printed, in_paper_terms(ours), given=[DEARER, WORKING], example=EXAMPLE)


@paper.claim(
    "eq-3",
    "The long-run cost rate; c_p and c_f are the paper's c_1 and c_2.",
    printed=lambda: (c_p * (1 - F(T)) + c_f * F(T)) / LENGTH,
)
def renewal_cost(printed: Any) -> Finding:
    return _same(printed, renewal().cost_expr).citing(textbook.RENEWAL_REWARD)


@paper.claim(
    "eq-4",
    "The first-order condition for the long-run optimum T_r. Its left side is called g_r.",
    printed=lambda: prove.eq(G_R, c_p / (c_f - c_p)),
)
def renewal_condition(printed: Any) -> Finding:
    return _same(printed, renewal().condition)


@paper.claim("eq-6", "The limit of g_r.", printed=lambda: last_hazard * mean - 1)
def gain_at_infinity(printed: Any) -> Finding:
    return derived(printed, limit_of_gain()).citing(textbook.MEAN_OF_A_LIFETIME)


@paper.claim("eq-7", "The derivative of g_r.", printed=lambda: _h_prime(T) * LENGTH)
def slope_of_gain(printed: Any) -> Finding:
    return _same(printed, renewal().condition.lhs.diff(T).subs(Hazard(T).diff(T), _h_prime(T)))


@paper.claim("eq-8", "The long-run cost rate of never replacing.", printed=lambda: c_f / mean)
def renewal_never(printed: Any) -> Finding:
    return derived(printed, in_paper_terms(renewal().cost_rate(oo))).citing(textbook.MEAN_OF_A_LIFETIME)


@paper.claim(
    "eq-10",
    "The one-cycle cost rate.",
    printed=lambda: c_f * Integral(f(x) / x, (x, 0, T)) + c_p / T * (1 - F(T)),
)
def one_cycle_cost(printed: Any) -> Finding:
    finite = prove.converges(Integral(f(x) / x, (x, 0, T)))
    example = {F: sp.Lambda(x, 1 - 1 / (1 + x**2)), f: sp.Lambda(x, 2 * x / (1 + x**2) ** 2)}
    return derived(printed, in_paper_terms(one_cycle().cost_expr), given=finite, example=example)


@paper.claim(
    "eq-11",
    "The first-order condition for the one-cycle optimum T_1. Its left side is called g_1.",
    printed=lambda: prove.eq(T * h(T), c_p / (c_f - c_p)),
)
def one_cycle_condition(printed: Any) -> Finding:
    return _same(printed, one_cycle().condition)


@paper.claim("eq-13", "The one-cycle cost rate of never replacing.", printed=lambda: c_f * inverse_mean)
def one_cycle_never(printed: Any) -> Finding:
    return derived(printed, in_paper_terms(one_cycle().cost_rate(oo)))


@paper.claim(
    "eq-33",
    "The long-run cost rate in terms of the survival.",
    printed=lambda: (c_f - S(T) * (c_f - c_p)) / Integral(S(x), (x, 0, T)),
)
def by_survival(printed: Any) -> Finding:
    ours = in_paper_terms(renewal().cost_expr).replace(F, lambda age: 1 - S(age))
    return derived(printed, ours, example={S: sp.Lambda(x, 1 / (1 + x) ** 2)}).citing(textbook.RENEWAL_REWARD)
