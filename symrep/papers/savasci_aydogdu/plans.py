"""Lemmas on the transform of the chance of n or more failures under a plan, by the fate of the first unit."""

from collections.abc import Callable

import sympy as sp

from symrep.papers import textbook
from symrep.papers.barlow_proschan.chance import cited, y
from symrep.papers.barlow_proschan.notation import F, S, a, at_most, n, s
from symrep.papers.savasci_aydogdu import discounting
from symrep.papers.savasci_aydogdu.discounting import (
    CANCELS,
    FINITE,
    NEW,
    SHRINKS,
    SPLIT,
    DiscountedRenewals,
    better_than_used,
    early,
    from_basics,
    kept,
    transform,
)
from symrep.papers.savasci_aydogdu.waits import AT_MOST_ONE, t_0
from symrep.symbolic.proofs import eq, for_all, ge, le
from symrep.symbolic.proofs.scripts import Move, ScriptedProof, at, case, have, termwise, times
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.symbols import T

Ahead = Callable[[sp.Expr], sp.Expr]
"""A transform from a new unit, as a function of the time to the next planned replacement."""

READING = (
    f"{discounting.READING} V is the transform from a new unit with the time a left to the next planned replacement, "
    "and Q the quantile of the lifetime, cut at a. The proof conditions on the first failure, and holds at each s."
)

V, V_1, V_2 = (sp.Function(name, real=True) for name in ("V", "V_1", "V_2"))
Q, _GAP = sp.Function("Q", nonnegative=True), sp.Function("gap", nonnegative=True)
_j, _m, _k = sp.symbols("j m k", integer=True, nonnegative=True)
_CUT = for_all([y, a], le(Q(y, a), a))


def _on_failure(after: Ahead = lambda _: sp.S.One, lead: sp.Expr = a) -> sp.Expr:
    """The discounted mean of what follows a failure within the time `lead`."""
    return sp.Integral(sp.exp(-s * Q(y, lead)) * after(lead - Q(y, lead)), (y, 0, F(lead)))


def _at_each_failure(relation: Statement, *moves: Move, lead: sp.Expr = a) -> Move:
    """Show a relation between such means, by `moves` at the quantile y."""
    each = termwise((y, 0, F(lead)), relation, at(_CUT, y, lead), *moves, times(sp.exp(-s * Q(y, lead))))
    return have(relation, at(AT_MOST_ONE, lead), each)


_BY_PARTS = for_all(a, eq(_on_failure(), 1 - kept(a) - s * early(a)))


def _opening(unplanned: sp.Expr, *hypotheses: Statement) -> tuple[ScriptedProof, DiscountedRenewals, Statement]:
    """A proof, the process with no plan, and its rule for one more failure."""
    proof, free = from_basics(*hypotheses, _CUT), DiscountedRenewals(unplanned, NEW)
    cited(proof, textbook.TRANSFORM_BY_PARTS, _BY_PARTS)
    return proof, free, free.recurrence(proof)


def _early_failure(proof: ScriptedProof, sign: int, free: DiscountedRenewals) -> Statement:
    """Assume NBUL (NWUL), and bound the mean discount at a failure within the time a."""
    proof.assume(ageing := for_all(a, better_than_used(sign, a)))
    return proof.show(
        for_all(a, at_most(sign, _on_failure(), (1 - kept(a)) * free.discount)),
        "The ageing class, in terms of a failure within the time a.",
        at(_BY_PARTS, a),
        at(ageing, a),
        at(SPLIT, s, a),
        times(s, s * sp.exp(-s * a)),
    )


def _back_to_the_class(proof: ScriptedProof, sign: int, lead: sp.Expr, *moves: Move) -> None:
    """Conclude the inequality of the class at `lead`, from moves that order the transforms for n = 1."""
    proof.show(
        better_than_used(sign, lead),
        "Take n = 1, and split the transform at the planned time.",
        have(at_most(sign, (1 - kept(lead)) * NEW, early(lead)), at(_BY_PARTS, lead), *moves),
        at(FINITE, s, lead),
        at(SPLIT, s, lead),
        at(CANCELS[sign], sp.exp(-s * lead), transform(lead) - S(lead) * NEW),
    )


_ONWARD = _on_failure(lambda lead: V(n, lead))
_NONE_NEEDED = for_all(a, eq(V(0, a), 1 / s))
_IN_A_BLOCK = for_all([n, a], eq(V(n + 1, a), _ONWARD + kept(a) * V(n + 1, T)), where=le(a, T))


def block_plan(sign: int, planned: sp.Expr, unplanned: sp.Expr, printed: Statement) -> ScriptedProof:
    """Theorem 4.8: NBUL (NWUL) gives `printed`, from any point of a block."""
    at_start = for_all(n, eq(planned, V(n, T)))
    proof, free, one_more = _opening(unplanned, at_start, _NONE_NEEDED, _IN_A_BLOCK)
    signed, discounted = free.not_negative(proof, one_more), _early_failure(proof, sign, free)
    order = for_all(a, at_most(sign, V(n, a), unplanned), where=le(a, T))
    mixture = (1 - kept(a)) * free.at(n + 1) + kept(a) * V(n + 1, T)
    mixed = for_all(a, at_most(sign, V(n + 1, a), mixture), where=le(a, T))
    one_fewer = _at_each_failure(at_most(sign, _ONWARD, unplanned * _on_failure()), at(order, a - Q(y, a)))
    everywhere = proof.show_by_induction(
        n,
        order,
        "After a failure one fewer is needed. Solve for the start of a block, and then for any point of it.",
        base=[at(_NONE_NEEDED, a)],
        step=[
            at(signed, n),
            at(one_more, n),
            have(mixed, at(_IN_A_BLOCK, n, a), at(discounted, a), one_fewer, times(unplanned, kept(a))),
            at(mixed, T),
            at(SHRINKS, s, T),
            at(CANCELS[sign], 1 - kept(T), V(n + 1, T) - free.at(n + 1)),
            at(mixed, a),
            times(kept(a)),
        ],
    )
    proof.show(for_all(n, printed), "Start with a whole block.", at(at_start, n), at(everywhere, n, T))
    return proof


def block_plan_needs(sign: int, planned: sp.Expr, unplanned: sp.Expr, printed: Statement) -> ScriptedProof:
    """Theorem 4.8: `printed` gives the inequality of NBUL (NWUL) at T."""
    counts, at_start = for_all(n, printed), for_all(n, eq(planned, V(n, T)))
    proof, free, one_more = _opening(unplanned, counts, at_start, _NONE_NEEDED, _IN_A_BLOCK)
    done = eq(_on_failure(lambda lead: V(0, lead), T), _on_failure(lead=T) / s)
    _back_to_the_class(
        proof,
        sign,
        T,
        have(
            at_most(sign, V(1, T), 1 / s - NEW), at(counts, 1), at(at_start, 1), at(one_more, 0), times(free.discount)
        ),
        at(_IN_A_BLOCK, 0, T),
        _at_each_failure(done, at(_NONE_NEEDED, T - Q(y, T)), lead=T),
        at(SHRINKS, s, T),
        times(1 - kept(T), 1 / s),
    )
    return proof


def _listed(free: DiscountedRenewals) -> tuple[Statement, ...]:
    """Define V_1 and V_2, with j times of the list still to come. Only under the second does t_0 follow them."""

    def first_unit(V_i: Callable[..., sp.Expr], otherwise: sp.Expr) -> Statement:
        return eq(V_i(n, _j, a), _on_failure(lambda lead: V_i(n - 1, _j, lead)) + kept(a) * otherwise)

    both, every = (V_1, V_2), [n, _j, a]
    return (
        for_all(every, [eq(V_i(n, _j, a), 1 / s) for V_i in both], where=le(n, 0)),
        for_all(every, eq(V_1(n, _j, a), free.tail), where=le(_j, 0)),
        for_all(every, first_unit(V_2, free.tail), where=[ge(n, 1), le(_j, 0)]),
        for_all(every, [first_unit(V_i, V_i(n, _j - 1, _GAP(_j))) for V_i in both], where=[ge(n, 1), ge(_j, 1)]),
    )


def last_time(sign: int, listed: sp.Expr, added: sp.Expr, unplanned: sp.Expr, printed: Statement) -> ScriptedProof:
    """Lemma 4.2 for m planned times before t_0: NBUL (NWUL) gives `printed`."""
    at_start = for_all(n, [eq(listed, V_1(n, _m, _GAP(_m + 1))), eq(added, V_2(n, _m, _GAP(_m + 1)))])
    proof, free, one_more = _opening(unplanned, at_start)
    none_needed, no_plan, before_t_0, in_the_list = definition = _listed(free)
    proof.assume(*definition)
    signed, discounted = free.not_negative(proof, one_more), _early_failure(proof, sign, free)
    order = for_all([n, _j, a], at_most(sign, V_2(n, _j, a), V_1(n, _j, a)), where=le(n + _j, _k))
    first, second = (_on_failure(lambda lead, V_i=V_i: V_i(n - 1, _j, lead)) for V_i in (V_1, V_2))  # type: ignore[misc]
    point, fewer = (n - 1, _j, a - Q(y, a)), free.at(n - 1)
    alike = [
        at(in_the_list, n, _j, a),
        _at_each_failure(at_most(sign, second, first), at(order, *point)),
        at(order, n, _j - 1, _GAP(_j)),
        times(kept(a)),
    ]
    unlike = [
        *(at(rule, n, _j, a) for rule in (no_plan, before_t_0)),
        *(at(rule, n - 1) for rule in (signed, one_more)),
        _at_each_failure(at_most(sign, second, fewer * _on_failure()), at(order, *point), at(no_plan, *point)),
        at(discounted, a),
        times(fewer, kept(a)),
    ]
    done = at(none_needed, n, _j, a)
    everywhere = proof.show_by_induction(
        _k,
        order,
        "A failure or a planned time comes first. The plans differ only once the list has ended.",
        base=[done],
        step=[case(ge(n, 1), case(ge(_j, 1), *alike, otherwise=unlike), otherwise=[done])],
    )
    proof.show(for_all(n, printed), "Start at 0.", at(at_start, n), at(everywhere, n + _m, n, _m, _GAP(_m + 1)))
    return proof


def last_time_needs(
    sign: int, listed: sp.Expr, added: sp.Expr, unplanned: sp.Expr, printed: Statement
) -> ScriptedProof:
    """Lemma 4.2 for the empty list: `printed` gives the inequality of NBUL (NWUL) at t_0."""
    counts, at_start = for_all(n, printed), for_all(n, [eq(listed, V_1(n, 0, t_0)), eq(added, V_2(n, 0, t_0))])
    proof, free, one_more = _opening(unplanned, counts, at_start)
    none_needed, no_plan, before_t_0, _ = definition = _listed(free)
    proof.assume(*definition)
    done = eq(_on_failure(lambda lead: V_2(0, 0, lead), t_0), _on_failure(lead=t_0) / s)
    _back_to_the_class(
        proof,
        sign,
        t_0,
        have(eq(free.at(1), 1 / s - NEW), at(one_more, 0), times(free.discount)),
        *(at(rule, 1) for rule in (counts, at_start)),
        *(at(rule, 1, 0, t_0) for rule in (no_plan, before_t_0)),
        _at_each_failure(done, at(none_needed, 0, 0, t_0 - Q(y, t_0)), lead=t_0),
        times(kept(t_0), 1 / s),
    )
    return proof
