"""Section 2: when a finite optimum exists, and that the one-cycle optimum comes first."""

from functools import cache
from typing import Any

import sympy as sp
from sympy import Integral

from symrep.cycles.policy import c_f, c_p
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
    h,
    in_paper_terms,
    last_hazard,
    limit_of_gain,
    mean,
    one_cycle,
    renewal,
)
from symrep.papers.findings import Finding, all_proved, proved
from symrep.symbolic.proofs import (
    Outcome,
    Proof,
    eq,
    for_all,
    ge,
    gt,
    identity,
    iff,
    increasing,
    le,
    lt,
)
from symrep.symbolic.symbols import T, x

T_1, T_r, U = sp.symbols("T_1 T_r U", positive=True)
g_r = sp.Function("g_r", real=True)
level, limit = sp.symbols("k ell", positive=True)

_WEARING = increasing(h(x), x, strictly=True)
_RISING = increasing(g_r(T), T, strictly=True)


def _gain_rises() -> Outcome:
    """This needs no derivative of the hazard, as (7) would."""
    gain = in_paper_terms(renewal().condition.lhs).replace(F, lambda age: 1 - S(age))
    proof = Proof(_WEARING, for_all(x, eq(S(x).diff(x), -h(x) * S(x))), lt(T, U))
    failures = Integral(h(x) * S(x), (x, T, U))
    before, between = Integral(S(x), (x, 0, T)), Integral(S(x), (x, T, U))
    proof.step(eq(failures, S(T) - S(U)), "The chance of failing between T and U.")
    proof.step(le(failures, h(U) * between), "The hazard there is at most h(U).")
    proof.step(le(S(T) - S(U), h(U) * between), "The last two steps together.")
    proof.step(lt(h(T) * before, h(U) * before), "The hazard has risen.")
    proof.step(eq(Integral(S(x), (x, 0, U)), before + between), "Split the integral at T.")
    return proof.step(lt(gain, gain.subs(T, U)))


def _slope_follows_gain() -> Outcome:
    condition, weight = in_paper_terms(renewal().condition), (c_f - c_p) * (1 - F(T)) / LENGTH**2
    slope = in_paper_terms(renewal().cost_expr.diff(T))
    return Proof(DEARER, WORKING).step([gt(weight, 0), eq(slope, weight * (condition.lhs - condition.rhs))])


def _root_needs_limit() -> Outcome:
    proof = Proof(_RISING, eq(level, g_r(T_r)))
    proof.cite(textbook.MONOTONE_LIMIT, for_all(T, le(g_r(T), limit)))
    proof.step(lt(g_r(T_r), g_r(T_r + 1)), "g_r goes on rising after the root.")
    proof.step(le(g_r(T_r + 1), limit))
    return proof.step(lt(level, limit))


def _limit_gives_root() -> Outcome:
    proof = Proof(_RISING, lt(level, limit), lt(T, T_r), lt(T_r, U))
    proof.cite(textbook.INTERMEDIATE_VALUE, eq(level, g_r(T_r)))
    proof.step(
        [lt(g_r(T), g_r(T_r)), lt(g_r(T_r), g_r(U))], "g_r starts at zero. Take any T before the root, and any U after."
    )
    return proof.step([lt(g_r(T), level), gt(g_r(U), level)])


@cache
def _one_crossing() -> dict[str, Outcome]:
    return {
        "g_r rises": _gain_rises(),
        "The slope has the sign of g_r - k": _slope_follows_gain(),
        "A root needs k below the limit": _root_needs_limit(),
        "Such a k is crossed once": _limit_gives_root(),
    }


@paper.claim(
    "finite-optimum",
    "Under a strictly rising hazard there is a finite optimum T_r, and only one, if and only if the hazard's limit "
    "exceeds c_f / ((c_f - c_p) E(X)).",
    printed=lambda: c_f / ((c_f - c_p) * mean),
)
def existence(bound: Any) -> Finding:
    threshold = renewal().condition.rhs
    statement = [gt(threshold, 0), iff(lt(threshold, limit_of_gain()), gt(last_hazard, bound))]
    example = {c_p: 1, c_f: 2, mean: 1, last_hazard: sp.Rational(201, 100)}
    parts = {**_one_crossing(), "The printed bound": Proof(DEARER).step(statement, example=example)}
    return all_proved(parts).noting("Here k is the right side of (4).")


def gain_below(statement: Any = None) -> Outcome:
    """The proof of (15), for the library's two conditions unless another `statement` is given."""
    ours = lt(in_paper_terms(renewal().condition.lhs), in_paper_terms(one_cycle().condition.lhs))
    proof, lost = Proof(), Integral(F(x), (x, 0, T))
    proof.step(eq(LENGTH, T - lost), "A cycle lasts T, less the time lost to a failure.")
    proof.step(ge(h(T) * lost, 0), "That time is not negative, and nor is the hazard; F(T) is positive.")
    return proof.step(ours if statement is None else statement, example=EXAMPLE)


@paper.claim("eq-15", "g_r is below g_1 at every age.", printed=lambda: lt(G_R, T * h(T)))
def gains_compared(printed: Any) -> Finding:
    return proved(gain_below(printed)).noting("The paper assumes that F(T) > 0 for T > 0.")


def one_cycle_first(statement: Any = None) -> Outcome:
    """The proof of (14) from (15), for two roots at one level. It needs only a hazard that never falls."""
    g_1 = sp.Lambda(T, in_paper_terms(one_cycle().condition.lhs))
    below = for_all(T, lt(g_r(T), g_1(T)))
    proof = Proof(increasing(h(x), x), below, eq(g_r(T_r), g_1(T_1)))
    proof.use(below, T_r, reason="This is (15) at T_r.")
    proof.step(lt(g_1(T_1), g_1(T_r)), "g_r at T_r is at the level of g_1 at T_1.")
    proof.step(for_all([U, T], le(g_1(U), g_1(T)), where=le(U, T)), "g_1 is a product of factors that never fall.")
    example = {h: sp.Lambda(x, x), g_r: sp.Lambda(x, x**2 / 4), T_1: 1, T_r: 2}
    why = "If T_r were at most T_1, the last step would contradict the one before."
    return proof.step(lt(T_1, T_r) if statement is None else statement, why, example=example)


def _one_cycle_is_finite() -> Outcome:
    condition, rise = in_paper_terms(one_cycle().condition), h(2) - h(1)
    proof = Proof(DEARER, _WEARING, gt(T, 2))
    proof.cite(textbook.INTERMEDIATE_VALUE)
    proof.step(lt(h(2), h(T)), "The hazard rises.")
    proof.step(gt(h(T), rise))
    return proof.step([gt(rise, 0), gt(condition.lhs, T * rise)], "g_1 starts at zero and has no bound.")


@paper.claim(
    "eq-14",
    "Under a strictly rising hazard, the one-cycle optimum comes before the long-run one.",
    printed=lambda: lt(T_1, T_r),
)
def earlier(printed: Any) -> Finding:
    parts = {
        "Inequality (15)": gain_below(),
        "(4) and (11) set one level": identity(renewal().condition.rhs, one_cycle().condition.rhs, given=DEARER),
        "A finite T_r": one_cycle_first(printed),
        "T_1 is finite even if T_r is not": _one_cycle_is_finite(),
    }
    return all_proved(parts)
