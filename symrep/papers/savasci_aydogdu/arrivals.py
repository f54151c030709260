"""Lemmas on the count of renewals, the age and the excess life, path by path."""

from functools import cache

import sympy as sp

from symrep.papers.barlow_proschan.chance import SAMPLE, begin, w, z
from symrep.papers.barlow_proschan.notation import n
from symrep.papers.savasci_aydogdu.coupling import chance
from symrep.symbolic.proofs import eq, for_all, ge, gt, le, lt
from symrep.symbolic.proofs.scripts import Move, ScriptedProof, at, case, termwise
from symrep.symbolic.proofs.statements import Statement

READING = (
    "A chance is an integral over a sample point omega. X is a lifetime, S the sum of the first n, and N the count. "
    "The hypotheses define each quantity."
)

_X, _S = (sp.Function(name, nonnegative=True) for name in "XS")
_N, _j = sp.Function("N", integer=True, nonnegative=True), sp.Symbol("j", integer=True, nonnegative=True)


def life(number: object) -> sp.Expr:
    """The lifetime of the unit with this number, from 1."""
    return _X(number, w)


def arrival(number: object) -> sp.Expr:
    """The time of the renewal with this number."""
    return _S(number, w)


def count(time: sp.Expr) -> sp.Expr:
    """The number of renewals up to a time."""
    return _N(time, w)


STARTS = for_all(w, eq(arrival(0), 0))
ADDS = for_all([n, w], eq(arrival(n + 1), arrival(n) + life(n + 1)))
COUNTED = for_all([z, w], [le(arrival(count(z)), z), gt(arrival(count(z) + 1), z)])
RISES = for_all([_j, n, w], le(arrival(_j), arrival(n)), where=le(_j, n))
REACHED = for_all([n, z, w], le(arrival(n), z), where=ge(count(z), n))
NOT_REACHED = for_all([n, z, w], gt(arrival(n), z), where=lt(count(z), n))


@cache
def duality() -> ScriptedProof:
    """There are n renewals or more by a time just if the n-th has come."""
    proof, later = begin(STARTS, ADDS, COUNTED), for_all([_j, w], le(arrival(_j), arrival(_j + n)))
    step = [at(later, _j, w), at(ADDS, _j + n, w)]
    each = proof.show_by_induction(n, later, "No lifetime is negative.", base=[], step=step)
    proof.show(RISES, "So the times rise.", at(each, n - _j, _j, w))
    proof.show(REACHED, "Compare with the last renewal.", at(COUNTED, z, w), at(RISES, n, count(z), w))
    proof.show(NOT_REACHED, "Compare with the next.", at(COUNTED, z, w), at(RISES, count(z) + 1, n, w))
    return proof


def whether_reached(number: sp.Expr, time: sp.Expr, *then: Move, otherwise: tuple[Move, ...] = ()) -> Move:
    """The two cases of the count at a time, each with what it says of the renewal with this number."""
    no = [at(NOT_REACHED, number, time, w), *otherwise]
    return case(ge(count(time), number), at(REACHED, number, time, w), *then, otherwise=no)


def same_chance(first: Statement, second: Statement, *moves: Move) -> Move:
    """Two events have one chance, if `moves` show that they are the same."""
    return termwise(SAMPLE, eq(chance(first), chance(second)), *moves)
