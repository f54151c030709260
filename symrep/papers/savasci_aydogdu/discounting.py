"""Lemmas on Laplace transforms: of a survival, and of the chance of n or more failures. No density is needed."""

from functools import cache
from typing import NamedTuple

import sympy as sp

from symrep.papers import textbook
from symrep.papers.barlow_proschan.chance import begin, cited, v
from symrep.papers.barlow_proschan.notation import S, a, at_most, in_notation, n, s
from symrep.papers.savasci_aydogdu.waits import AT_MOST_ONE
from symrep.policies.counts import model
from symrep.symbolic.proofs import converges, eq, for_all, ge, gt, iff, implies
from symrep.symbolic.proofs.scripts import ScriptedProof, at, have, shift, split, termwise, times
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.symbols import T, x

READING = "The law may have atoms after 0. The hypotheses define each quantity."

WAIT, _WEIGHT = sp.symbols("L_A c", real=True)


def transform(age: sp.Expr, upper: sp.Expr = sp.oo) -> sp.Expr:
    """The Laplace transform of the survival from `age` on, or its part up to `upper`."""
    return sp.Integral(sp.exp(-s * x) * S(age + x), (x, 0, upper))


def early(age: sp.Expr) -> sp.Expr:
    """The part of a new unit's transform before `age`."""
    return transform(sp.S.Zero, age)


def kept(age: sp.Expr) -> sp.Expr:
    """The discounted chance of reaching `age`."""
    return sp.exp(-s * age) * S(age)


NEW = transform(sp.S.Zero)


def better_than_used(sign: int, age: sp.Expr) -> Statement:
    """The inequality of NBUL, or of NWUL for a negative `sign`, at one age."""
    return at_most(sign, transform(age), S(age) * NEW)


FINITE = for_all([s, a], converges(transform(a)))
SPLIT = for_all([s, a], eq(NEW, early(a) + sp.exp(-s * a) * transform(a)))
SHRINKS = for_all([s, T], gt(1 - kept(T), 0))
CANCELS = {
    sign: for_all([_WEIGHT, v], at_most(sign, v, 0), where=[gt(_WEIGHT, 0), at_most(sign, _WEIGHT * v, 0)])
    for sign in (1, -1)
}


@cache
def basics() -> ScriptedProof:
    """The transforms converge and split at any age, and a positive factor cancels."""
    proof, late = begin(AT_MOST_ONE), sp.Integral(NEW.function, (x, a, sp.oo))
    proof.step(FINITE, "The survival is at most 1.")
    proof.show(
        SPLIT,
        "Split the transform at a, and count the time from there.",
        at(FINITE, s, 0),
        at(FINITE, s, a),
        split(NEW, a),
        shift(late),
        termwise((x, 0, sp.oo), eq(late.transform(x, (a + x, x)), sp.exp(-s * a) * transform(a))),
    )
    proof.step(SHRINKS, "The discount is below 1.", using=AT_MOST_ONE)
    proof.step([*CANCELS.values()], "A positive factor keeps a sign.", using=[])
    return proof


def from_basics(*hypotheses: Statement) -> ScriptedProof:
    """A proof from these hypotheses that has the steps of `basics`."""
    proof = begin(*hypotheses)
    proof.include(basics())
    return proof


class DiscountedRenewals(NamedTuple):
    """The transforms of a renewal process: of the chance of n or more renewals, and of its lifetimes' survival."""

    tail: sp.Expr
    survival: sp.Expr

    def at(self, number: object) -> sp.Expr:
        """The tail's transform at another number."""
        return self.tail.subs(n, number)

    @property
    def discount(self) -> sp.Expr:
        """The mean of exp(-s X) for a lifetime X, by parts."""
        return 1 - s * self.survival

    def recurrence(self, proof: ScriptedProof) -> Statement:
        """No renewal is needed for n = 0, and each more adds a lifetime. Returns the rule for one more."""
        proof.assume(eq(self.at(0), 1 / s))
        cited(proof, textbook.TRANSFORM_BY_PARTS, ge(self.discount, 0))
        return cited(proof, textbook.TRANSFORM_OF_SUM, for_all(n, eq(self.at(n + 1), self.discount * self.tail)))

    def not_negative(self, proof: ScriptedProof, one_more: Statement) -> Statement:
        """The sign of the tail's transform, from the rule that `recurrence` gave."""
        step = [at(one_more, n), times(self.discount)]
        return proof.show_by_induction(n, ge(self.tail, 0), "No factor is negative.", base=[], step=step)


def _orders(
    proof: ScriptedProof, sign: int, first: DiscountedRenewals, second: DiscountedRenewals
) -> tuple[Statement, Statement]:
    """That the first process has fewer renewals if its lifetimes are longer, and the converse."""
    rules = [process.recurrence(proof) for process in (first, second)]
    fewer, longer = at_most(sign, first.tail, second.tail), at_most(sign, second.survival, first.survival)
    signed = second.not_negative(proof, rules[1])
    onward = implies(longer, fewer)
    enough = proof.show_by_induction(
        n,
        onward,
        "Each renewal multiplies the transforms by factors in the same order.",
        base=[],
        step=[at(onward), at(signed, n), *(at(rule, n) for rule in rules), times(first.discount, s * second.tail)],
    )
    needed = proof.show(
        implies(for_all(n, fewer), longer),
        "Take n = 1.",
        at(for_all(n, fewer), 1),
        *(at(rule, 0) for rule in rules),
        times(first.discount, second.discount),
    )
    return proof.show(implies(longer, for_all(n, fewer)), "That is for every n.", at(enough, n), at(onward)), needed


def two_processes(
    sign: int, first: DiscountedRenewals, second: DiscountedRenewals, printed: Statement
) -> ScriptedProof:
    """Theorem 4.7, where `printed` is the equivalence of the order of the tails with that of the survivals."""
    proof = begin()
    _orders(proof, sign, first, second)
    proof.show(iff(for_all(n, printed.args[0]), printed.args[1]), "")
    return proof


def wait_against_life(sign: int, proof: ScriptedProof) -> tuple[Statement, Statement]:
    """The two directions of Theorem 4.6, for the library's transform of the wait for a failure."""
    wait, rest = WAIT, 1 - kept(T)
    proof.assume(defined := eq(wait, in_notation(model.failure_survival_transform(s))))
    solved = proof.step(eq(rest * wait, early(T)), "Clear the denominator.", using=[defined, SHRINKS]).statement
    longer, better = at_most(sign, NEW, wait), better_than_used(sign, T)
    opening = [at(FINITE, s, 0), at(FINITE, s, T), at(SPLIT, s, T), at(SHRINKS, s, T), have(solved)]
    enough = proof.show(
        implies(better, longer),
        "Split the transform at T.",
        *opening,
        times(sp.exp(-s * T)),
        at(CANCELS[sign], rest, NEW - wait),
    )
    cancelled = at(CANCELS[sign], sp.exp(-s * T), transform(T) - S(T) * NEW)
    return enough, proof.show(implies(longer, better), "And back.", *opening, times(rest), cancelled)


def age_plan(sign: int, planned: sp.Expr, unplanned: sp.Expr, printed: Statement) -> ScriptedProof:
    """The consequence of Theorems 4.6 and 4.7: `printed` holds for all n just if the law is NBUL (NWUL) at T."""
    proof = from_basics()
    longer, better = wait_against_life(sign, proof)
    fewer, needed = _orders(proof, sign, DiscountedRenewals(planned, WAIT), DiscountedRenewals(unplanned, NEW))
    counts, ageing = for_all(n, printed), better_than_used(sign, T)
    proof.show(implies(ageing, counts), "The wait is longer.", at(longer), at(fewer), at(fewer.args[2], n))
    proof.show(implies(counts, ageing), "And back.", at(needed), at(better))
    proof.show(iff(counts, ageing), "")
    return proof
