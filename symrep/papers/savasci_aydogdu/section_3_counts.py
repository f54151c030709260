"""Section 3: the law of the count, and those of the age and the excess life."""

from typing import Any

import sympy as sp

from symrep.papers import textbook
from symrep.papers.barlow_proschan.chance import SAMPLE, E, begin, cited, w
from symrep.papers.barlow_proschan.notation import M, S, n, t
from symrep.papers.barlow_proschan.quantities import P, quantity
from symrep.papers.findings import Finding
from symrep.papers.savasci_aydogdu import arrivals, paper
from symrep.papers.savasci_aydogdu.arrivals import arrival, count, same_chance, whether_reached
from symrep.papers.savasci_aydogdu.coupling import chance
from symrep.papers.savasci_aydogdu.verdicts import theorem
from symrep.symbolic.proofs import eq, for_all, ge, gt, implies, le, lt
from symrep.symbolic.proofs.scripts import ScriptedProof, at, case, termwise

power = quantity("F^*", "the n-th convolution power of F")
exactly = quantity("p", "the chance of just n renewals")
age_at_most = quantity("P_C", "the distribution function of the age at a time")
excess_at_most = quantity("P_E", "the distribution function of the excess life at a time")
never_failed = quantity("atom_C", "the chance that the age at t is t")
y, k = sp.Symbol("y", positive=True), sp.Symbol("k", integer=True, positive=True)


def _count_law(printed: Any) -> ScriptedProof:
    at_least, just = chance(ge(count(t), n)), chance(eq(count(t), n))
    defined = for_all(n, [eq(P(n, t), at_least), eq(exactly(n, t), just)])
    proof = begin(defined)
    proof.include(arrivals.duality())
    sums = cited(proof, textbook.LAW_OF_SUM, for_all(n, eq(chance(le(arrival(n), t)), power(n, t))))
    tails = proof.show(
        for_all(n, eq(at_least, power(n, t))),
        "The two events are the same.",
        at(sums, n),
        same_chance(ge(count(t), n), le(arrival(n), t), whether_reached(n, t)),
    )
    points = proof.show(
        for_all(n, eq(just, at_least - at_least.subs(n, n + 1))),
        "The count is a whole number.",
        termwise(SAMPLE, eq(just, at_least - at_least.subs(n, n + 1)), case(ge(count(t), n), case(gt(count(t), n)))),
    )
    mean = cited(proof, textbook.TAIL_SUM, implies(tails, eq(E(count(t)), sp.Sum(power(k, t), (k, 1, sp.oo)))))
    proof.assume(eq(M(t), E(count(t))))
    proof.show(printed, "", at(defined, n), at(tails, n), at(tails, n + 1), at(points, n), at(mean))
    return proof


@paper.claim(
    "count-law",
    "The chances of at least n and of just n renewals, and the mean number, by the convolution powers of F.",
    printed=lambda: [
        eq(P(n, t), power(n, t)),
        eq(exactly(n, t), power(n, t) - power(n + 1, t)),
        eq(M(t), sp.Sum(power(k, t), (k, 1, sp.oo))),
    ],
)
def count_law(printed: Any) -> Finding:
    return theorem({"The three formulas": _count_law(printed)}, arrivals.READING)


def _current_life(printed: Any) -> ScriptedProof:
    then, first = t - y, arrivals.life(1)
    age, excess = t - arrival(count(t)), arrival(count(then) + 1) - then
    lasts = for_all(w, gt(first, 0))
    proof = begin(
        lt(y, t),
        lasts,
        eq(chance(gt(first, t)), S(t)),
        eq(chance(eq(age, y)), 0),
        *(eq(age_at_most(bound, t), chance(le(age, bound))) for bound in (t, y)),
        eq(never_failed(t), chance(eq(age, t))),
        eq(excess_at_most(y, then), chance(le(excess, y))),
    )
    proof.include(arrivals.duality())
    certain = eq(chance(le(age, t)), 1)
    proof.show(certain, "No renewal comes before 0.", termwise(SAMPLE, certain))
    failed, unfailed = at(arrivals.RISES, 1, count(t), w), at(arrivals.RISES, count(t), 0, w)
    opening = [at(arrivals.STARTS, w), at(arrivals.ADDS, 0, w), at(lasts, w)]
    proof.show(
        eq(chance(eq(age, t)), chance(gt(first, t))),
        "The age is t just if the first unit still works.",
        same_chance(eq(age, t), gt(first, t), *opening, whether_reached(1, t, failed, otherwise=(unfailed,))),
    )
    following = count(then) + 1
    renewed, not_renewed = at(arrivals.RISES, following, count(t), w), at(arrivals.RISES, count(t), count(then), w)
    events = eq(chance(le(age, y)), chance(le(excess, y)) + chance(eq(age, y)))
    each_run = whether_reached(following, t, renewed, otherwise=(not_renewed, case(gt(age, y))))
    proof.show(
        events,
        "The age is below y just if a renewal comes after t - y and by t.",
        termwise(SAMPLE, events, at(arrivals.COUNTED, then, w), each_run),
    )
    proof.show(printed, "")
    return proof


@paper.claim(
    "current-life",
    "The age C(t) is at most t, is t if no unit has failed, and is at most y just if the excess life at t - y is.",
    printed=lambda: [
        eq(age_at_most(t, t), 1),
        eq(never_failed(t), S(t)),
        eq(age_at_most(y, t), excess_at_most(y, t - y)),
    ],
)
def current_life(printed: Any) -> Finding:
    reading = (
        f"{arrivals.READING} The law must have no atom at 0, and the age none at y; every continuous law qualifies. "
        "The paper leaves that out: for lifetimes of exactly 1, t = 3/2 and y = 1/2, the last two chances are 1 and 0."
    )
    return theorem({"The three formulas": _current_life(printed)}, reading)
