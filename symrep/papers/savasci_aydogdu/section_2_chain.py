"""Section 2: each ageing class lies strictly inside the next."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any

import sympy as sp

from symrep.papers import textbook
from symrep.papers.barlow_proschan.ageing import UNIT
from symrep.papers.barlow_proschan.chance import begin, cited, v, y, z
from symrep.papers.barlow_proschan.notation import STARTS_NEW, S, a, at_most, b, d, s
from symrep.papers.findings import Finding
from symrep.papers.savasci_aydogdu import paper
from symrep.papers.savasci_aydogdu.discounting import FINITE, NEW, SPLIT, basics, better_than_used, early, transform
from symrep.papers.savasci_aydogdu.verdicts import theorem
from symrep.papers.savasci_aydogdu.waits import AT_MOST_ONE
from symrep.symbolic.proofs import Proof, converges, decreasing, eq, for_all, ge, gt, le, lt, substitute
from symrep.symbolic.proofs.scripts import Move, ScriptedProof, at, case, have, shift, split, termwise, times
from symrep.symbolic.proofs.statements import Statement, mapped, negation
from symrep.symbolic.symbols import T, x

_CHAINS = (("IFR", "NBU", "NBUL", "NBUE"), ("DFR", "NWU", "NWUL", "NWUE"))
_HALF_LINE, _HALF = (x, 0, sp.oo), sp.S.Half
_w = sp.exp(-x)
SEPARATING = {
    "NBU, not IFR": _w + _w**2 - _w**3,
    "NBUL, not NBU": (2 * _w + 5 * _w**2 - 4 * _w**3) / 3,
    "NBUE, not NBUL": (7 * _w - 9 * _w**2 + 4 * _w**3) / 2,
    "NWU, not DFR": _w - _w**2 + _w**3,
    "NWUL, not NWU": (4 * _w - 5 * _w**2 + 4 * _w**3) / 3,
    "NWUE, not NWUL": _w - 4 * _w**2 + 7 * _w**3 - 3 * _w**4,
}
"""Survival functions that lie in one class and outside the next smaller. The names are proved, not trusted."""
_OUTSIDE = ({a: _HALF, b: 3, d: 1}, {y: 2, z: 3}, {a: _HALF, s: 10})
"""For each class of a chain: where the separating law breaks its inequality."""


def _tail(age: sp.Expr) -> sp.Expr:
    return UNIT.area(age, sp.oo)


_MEAN = _tail(sp.S.Zero)


def _definition(name: str) -> Statement:
    """The inequality of a class, multiplied out so that the survival may reach zero."""
    sign = 1 if name in _CHAINS[0] else -1
    inequalities = (
        UNIT.rate(sign),
        for_all([y, z], at_most(sign, S(y + z), S(y) * S(z))),
        for_all([s, a], better_than_used(sign, a)),
        for_all(a, at_most(sign, _tail(a), S(a) * _MEAN)),
    )
    return inequalities[_CHAINS[sign < 0].index(name)]


def _from_rate(sign: int, given: Statement, goal: Statement) -> ScriptedProof:
    proof = begin(given, STARTS_NEW)
    proof.show(goal, "Compare the age y with the age 0.", at(given, 0, y, z))
    return proof


def _to_transforms(sign: int, given: Statement, goal: Statement) -> ScriptedProof:
    proof = begin(given)
    proof.include(basics())
    each = termwise(_HALF_LINE, better_than_used(sign, a), at(given, a, x), times(sp.exp(-s * x)))
    proof.show(goal, "Discount and integrate.", at(FINITE, s, 0), at(FINITE, s, a), each)
    return proof


def _to_means(sign: int, given: Statement, goal: Statement) -> ScriptedProof:
    """A mean that is infinite makes a law NWUE by definition. That of an NBUL law is shown to be finite."""
    proof, weight, later = begin(given), sp.Symbol("c", positive=True), sp.Integral(S(a + x), _HALF_LINE)
    proof.include(basics())
    below = for_all(s, le(weight * transform(a), v))
    limit = for_all([a, weight, v], [converges(later), le(weight * later, v)], where=below)
    cited(proof, textbook.MONOTONE_TRANSFORMS, limit)
    discount = proof.step(for_all([s, a], le(sp.exp(-s * a), 1)), "A discount is at most 1.", using=[]).statement
    if sign > 0:
        proof.assume(lt(S(T), 1))
        short = termwise((x, 0, T), le(early(T), T), at(AT_MOST_ONE, x), at(discount, s, x), times(S(x)))
        bounded = proof.show(
            for_all(s, le((1 - S(T)) * NEW, T)),
            "Some T has a survival below 1. Split the transform there.",
            at(SPLIT, s, T),
            at(given, s, T),
            at(discount, s, T),
            short,
            termwise(_HALF_LINE, ge(transform(T), 0)),
            times(transform(T)),
        )
        proof.show(converges(_MEAN), "So the mean is finite.", at(limit, 0, 1 - S(T), T, by=[at(bounded, s)]))
    else:
        proof.assume(converges(_MEAN))
    from_age: list[Move] = [split(_MEAN, a), shift(_tail(a))]
    within = proof.show(
        for_all([s, a], le(transform(a), _tail(a))),
        "Discounting lowers the integral.",
        *from_age,
        at(FINITE, s, a),
        termwise(_HALF_LINE, le(transform(a), later), at(discount, s, x), times(S(a + x))),
    )
    if sign > 0:
        passed = at(limit, a, 1, S(a) * _MEAN, by=[at(given, s, a), at(within, s, 0), times(S(a))])
    else:
        alive = at(limit, 0, S(a), _tail(a), by=[at(given, s, a), at(within, s, a)])
        passed = case(
            gt(S(a), 0), alive, otherwise=[termwise(_HALF_LINE, ge(later, 0)), have(eq(S(a), 0)), times(_MEAN)]
        )
    proof.show(goal, "Let s fall to zero.", *from_age, passed)
    return proof


_ARGUMENTS: tuple[Callable[[int, Statement, Statement], ScriptedProof], ...] = (_from_rate, _to_transforms, _to_means)


@cache
def _implication(smaller: str, larger: str) -> Proof:
    """By the argument that leads from `smaller` to the next class. The last class has none."""
    chain = next(chain for chain in _CHAINS if smaller in chain)
    if smaller == chain[-1] or larger not in chain[chain.index(smaller) :]:
        proof = begin(_definition(smaller))
        proof.show(_definition(larger), "")
        return proof
    return _ARGUMENTS[chain.index(smaller)](1 if chain is _CHAINS[0] else -1, _definition(smaller), _definition(larger))


@cache
def _separation(name: str) -> Proof:
    """The named function is a survival that is in one class, and breaks the inequality of the other at a point."""
    (larger, smaller), survival, proof = name.split(", not "), sp.Lambda(x, SEPARATING[name]), Proof()
    point = _OUTSIDE[_CHAINS[smaller in _CHAINS[1]].index(smaller)]
    broken = substitute(negation(_definition(smaller).args[2]), point)
    is_survival = [STARTS_NEW, decreasing(S(a), a), eq(sp.Limit(S(x), x, sp.oo), 0)]
    proof.step(mapped([*is_survival, _definition(larger), broken], lambda side: side.replace(S, survival)))
    return proof


def _reversed(links: list[tuple[str, str]]) -> dict[str, Any]:
    return {f"{b} implies {a}": [*links[:i], (b, a), *links[i + 1 :]] for i, (a, b) in enumerate(links)}


@paper.claim(
    "class-chain",
    "IFR implies NBU, NBU implies NBUL, and NBUL implies NBUE; likewise for the duals. No implication can be reversed.",
    printed=lambda: [link for chain in _CHAINS for link in pairwise(chain)],
    perturbed=_reversed,
)
def class_chain(printed: Any) -> Finding:
    proofs = {f"{smaller} implies {larger}": _implication(smaller, larger) for smaller, larger in printed}
    proofs |= {name: _separation(name) for name in SEPARATING}
    reading = "No unit fails at once, but the law may have other atoms. An infinite mean is NWUE by definition."
    return theorem(proofs, reading)
