"""Section 2: the bounds on the renewal function.

The paper deduces them from Corollaries 2.1 and 2.2, which the ledger only checks. The proofs here use neither. With A
the integral of the survival, both M and t solve a renewal equation, driven by F and by A; so a bound on F/A bounds M/t.
"""

from functools import cache
from typing import Any

import sympy as sp

from symrep.papers.barlow_proschan import paper
from symrep.papers.barlow_proschan.algebra import by_algebra, lemma
from symrep.papers.barlow_proschan.notation import (
    CONVOLUTION,
    FALLS,
    SIGNS,
    F,
    M,
    S,
    area,
    at_most,
    f,
    m,
    mu,
    phi,
    s,
    t,
)
from symrep.papers.barlow_proschan.section_2_rates import LASTS
from symrep.papers.barlow_proschan.transforms import RENEWAL, laplace
from symrep.papers.findings import Finding, combined, proved
from symrep.symbolic import proofs as prove
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.symbols import T, x

_F, _A = sp.Function("F", nonnegative=True), sp.Function("A", nonnegative=True)
"""The distribution function and the integral of the survival, as names that can be convolved."""
_NAMES = [prove.eq(_F(T), F(T)), prove.eq(_A(T), area(T))]
_WHOLE = sp.Integral(S(x), (x, 0, sp.oo))
_TRANSFORMS = {_F: phi / s, _A: (1 - phi) / s**2, m: RENEWAL, M: RENEWAL / s}
_METHOD = (
    "The proof uses the renewal equation, not the corollaries. A is the integral of the survival. It is written for a "
    "law with a density: dF is f dx, and dM is m dx."
)

u = sp.Symbol("u", positive=True)
Lemmas = dict[str, prove.Outcome]


def _convolved(function: Any, time: sp.Expr = T) -> sp.Expr:
    return sp.Integral(function(time - x) * m(x), (x, 0, time))


def _renewal_equations(time: sp.Expr) -> list[Statement]:
    return [prove.eq(M(time), _F(time) + _convolved(_F, time)), prove.eq(time, _A(time) + _convolved(_A, time))]


@cache
def _equations_hold() -> prove.Outcome:
    proof = prove.Proof(prove.lt(phi, 1))
    transformed = [prove.eq(*(laplace(side, _TRANSFORMS) for side in part.args)) for part in _renewal_equations(t)]
    outcome = proof.step(transformed, "The transforms of the two equations, with phi that of the density.")
    if outcome.proved:
        proof.cite(CONVOLUTION, _renewal_equations(T))
        return proof.step(_renewal_equations(T))
    return outcome


@cache
def _general_lemmas() -> Lemmas:
    renewals = sp.Integral(m(x), (x, 0, T))
    weighed = prove.Proof(prove.for_all(x, prove.le(_A(T - x), _A(T)), where=prove.le(x, T)), prove.eq(renewals, M(T)))
    weighed.step(prove.le(_convolved(_A), _A(T) * renewals), "A never falls, as the survival is not negative.")
    split = prove.Proof(prove.converges(_WHOLE))
    split.step(prove.eq(_WHOLE - area(T), sp.Integral(S(x), (x, T, sp.oo))), "Split the mean at T.")
    split.step(prove.ge(sp.Integral(S(x), (x, T, sp.oo)), 0), "The survival is not negative.")
    return {
        "Two renewal equations": _equations_hold(),
        "A is largest at T": weighed.step(prove.le(_convolved(_A), _A(T) * M(T))),
        "A is at most the mean": split.step(prove.le(area(T), _WHOLE)),
    }


def _ratio_is_monotone(sign: int, age: sp.Symbol, end: sp.Expr) -> Lemmas:
    """F/A at `age` against F/A at a later `end`. The density is compared with c times the survival, which may be 0."""
    c, spans = sp.Symbol("c", nonnegative=True), [(0, age), (age, end), (0, end)]
    (f_early, f_late, f_all), (early, late, whole) = ([sp.Integral(g(x), (x, *ab)) for ab in spans] for g in (f, S))
    given = [prove.converges(part) for part in (f_late, f_all, late, whole)] if end == sp.oo else [prove.le(age, end)]
    before = prove.for_all(x, at_most(sign, f(x), c * S(x)), where=prove.le(x, age))
    after = prove.for_all(x, at_most(sign, c * S(x), f(x)), where=prove.ge(x, age))
    split = [prove.eq(f_all, f_early + f_late), prove.eq(whole, early + late), prove.ge(early, 0), prove.ge(late, 0)]
    lemmas = {
        f"the hazard before {age}, where it is c": prove.check(at_most(sign, f_early, c * early), given=before),
        f"the hazard from {age} to {end}": prove.check(at_most(sign, c * late, f_late), given=[after, *given]),
        f"the integrals split at {age}": prove.check(split, given=given),
    }
    values = [prove.eq(f_early, _F(age)), prove.eq(early, _A(age))]
    failed, lived = (sp.S.One, mu) if end == sp.oo else (_F(end), _A(end))
    values += [prove.eq(f_all, failed), prove.eq(whole, lived)]
    facts = [outcome.statement for outcome in lemmas.values()]
    crossed = by_algebra(at_most(sign, f_early * whole, f_all * early), facts)
    named = by_algebra(at_most(sign, _F(age) * lived, failed * _A(age)), [crossed.statement, *values])
    return lemmas | {f"the ratios at {age} and {end}": crossed, f"F/A at {age} and {end}": named}


@cache
def _monotone_lemmas(sign: int) -> Lemmas:
    ratios = _ratio_is_monotone(sign, u, T)
    at_every_age = prove.substitute(ratios["F/A at u and T"].statement, {u: T - x})
    compared = prove.check(
        at_most(sign, _A(T) * _convolved(_F), _F(T) * _convolved(_A)),
        given=prove.for_all(x, at_every_age, where=prove.le(x, T)),
    )
    return {
        "Two renewal equations": _equations_hold(),
        **ratios,
        "their convolutions": compared,
        **_ratio_is_monotone(sign, T, sp.oo),
    }


@cache
def _general_bound() -> Lemmas:
    lemmas = _general_lemmas()
    facts = [_renewal_equations(T)[1], lemmas["A is largest at T"].statement, _NAMES[1]]
    within = [lemmas["A is at most the mean"].statement, prove.eq(_WHOLE, mu)]
    return lemmas | {"Together": by_algebra([prove.le(T, area(T) * (1 + M(T))), prove.le(area(T), mu)], facts + within)}


@cache
def _monotone_bound(sign: int) -> Lemmas:
    lemmas = _monotone_lemmas(sign)
    facts = [lemmas[name].statement for name in ("Two renewal equations", "their convolutions", "F/A at T and oo")]
    bounds = [at_most(sign, M(T) * area(T), T * F(T)), at_most(sign, F(T) * mu, area(T))]
    return lemmas | {"Together": by_algebra(bounds, facts + _NAMES)}


@cache
def _shown(sign: int) -> Finding:
    return combined({name: lemma(outcome) for name, outcome in _lemmas(sign).items()})


def _lemmas(sign: int) -> Lemmas:
    """For IFR, for DFR, or with sign 0 for every law."""
    return _monotone_bound(sign) if sign else _general_bound()


def _bound(goal: Statement, *signs: int) -> Finding:
    facts = [LASTS, *(_lemmas(sign)["Together"].statement for sign in signs)]
    names = {0: "Every law"} | {sign: name for name, sign in SIGNS.items()}
    support = {f"Lemmas ({names[sign]})": _shown(sign) for sign in signs}
    return combined({**support, "The bound, from those lemmas": proved(by_algebra(goal, facts))})


@paper.claim(
    "theorem-2.4-i",
    "For every law, M(T) is at least T over the integral of the survival, less one, which is at least T/mu - 1.",
    printed=lambda: [prove.ge(M(T), T / area(T) - 1), prove.ge(T / area(T) - 1, T / mu - 1)],
)
def lower_bound(printed: Any) -> Finding:
    return _bound(printed, 0).noting(_METHOD)


@paper.claim(
    "theorem-2.4-ii",
    "Under IFR, M(T) is at most T F(T) over the integral of the survival, which is at most T/mu; DFR reverses both.",
    printed=lambda: {
        name: [at_most(sign, M(T), T * F(T) / area(T)), at_most(sign, T * F(T) / area(T), T / mu)]
        for name, sign in SIGNS.items()
    },
)
def monotone_bounds(printed: Any) -> Finding:
    return combined({name: _bound(printed[name], sign) for name, sign in SIGNS.items()}).noting(
        f"{_METHOD} At an age that no unit reaches F/A is 1/mu, and the lemma on it has nothing to prove; nor has "
        "the second DFR bound if the mean is infinite."
    )


@paper.claim(
    "smith-bound",
    "The IFR bound on M is below Smith's bound, one over the survival; the DFR bound is above the general one.",
    printed=lambda: [
        prove.le(T * F(T) / area(T), T / area(T)),
        prove.le(T / area(T), 1 / S(T)),
        prove.ge(T * F(T) / area(T), T / area(T) - 1),
    ],
)
def smith_bound(printed: Any) -> Finding:
    proof = prove.Proof(FALLS, prove.gt(S(T), 0))
    proof.step(prove.ge(area(T), T * S(T)), "The survival is least at T.")
    proof.step(prove.gt(area(T), 0))
    return proved(proof.step(printed))


@paper.claim(
    "rate-gap",
    "Under IFR the failure rates of block and age replacement lie in this order between 1/mu - 1/T and 1/mu, "
    "and so differ by at most 1/T.",
    printed=lambda: [
        prove.le(1 / mu - 1 / T, M(T) / T),
        prove.le(M(T) / T, F(T) / area(T)),
        prove.le(F(T) / area(T), 1 / mu),
        prove.le(F(T) / area(T) - M(T) / T, 1 / T),
    ],
)
def rate_gap(printed: Any) -> Finding:
    return _bound(printed, 0, 1).noting(_METHOD)
