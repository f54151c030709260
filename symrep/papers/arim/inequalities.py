"""The inequalities in x, the chance of surviving one interval, on which the comparisons of controls rest."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from symrep.policies.control.model import alpha, r
from symrep.symbolic.proofs import Outcome, Proof, check, eq, for_all, ge, gt, lt
from symrep.symbolic.proofs.statements import exact, statement
from symrep.symbolic.proofs.tactics import witness

x = sp.Symbol("x", positive=True)
_TRIALS = 20
_G = 1 - r * x ** (r - 1) + (r - 1) * x**r


def lemma(
    proof: Proof, symbols: Sequence[Symbol], conclusion: Any, *, where: Any, reason: str
) -> Callable[..., Outcome]:
    """Prove a statement in plain symbols; the result applies it to formulas, for which a search is five times as long.

    It is proved soonest as an early step, while the proof holds few facts.
    """
    return partial(
        proof.use, proof.step(for_all(symbols, conclusion, where=where), reason), reason="The lemma, applied."
    )


def settled(printed: Any, ours: Outcome, *examples: Mapping[Symbol, Any]) -> Outcome:
    """`ours`, if it is the outcome for the `printed` statement; else that statement, tried from the same hypotheses.

    A counter-example is sought first, starting from the `examples`: the prover would search long for a proof.
    """
    if (goal := statement(printed)) == ours.statement:
        return ours
    for example in examples or ({},):
        hint = {symbol: exact(value) for symbol, value in example.items()}
        if (found := witness.find(list(ours.hypotheses), goal, hint, _TRIALS)) is not None:
            return Outcome("refuted", goal, ours.hypotheses, witness=found)
    return check(goal, given=ours.hypotheses)


def cyclic_beats_partial(goal: Any, *, survival: Expr, given: Any) -> Proof:
    """Prove a comparison whose two sides differ by a multiple of the thesis's g(x), for symbolic r."""
    proof = Proof(given, ge(r, 2))
    proof.step(eq(_G.diff(x), r * (r - 1) * x ** (r - 2) * (x - 1)), "The slope of g, which is negative below 1.")
    positive = proof.step(for_all(x, gt(_G, 0), where=lt(x, 1)), "g falls to g(1) = 0.")
    proof.use(positive, survival, reason="At the chance of surviving one interval.")
    proof.step(goal, "The two sides differ by g times factors of known sign.")
    return proof


@cache
def fewer_failed(cyclic: Expr, sampled: Expr, survival: Expr, given: Any) -> Outcome:
    """The long-run average number failed is less under a cyclic control than under partial control."""
    return cyclic_beats_partial(lt(cyclic, sampled), survival=survival, given=given).outcome


def total_beats_cyclic(goal: Any, *, survival: Expr, given: Any) -> Proof:
    """Prove a comparison that comes down to the thesis's (4.1.3), for symbolic r."""
    proof = Proof(given, ge(r, 2))
    parts = [lt(x**r, x), lt(1 - x**r, r * (1 - x))]
    proof.step(for_all(x, parts, where=lt(x, 1)), "1 + x + ... in r terms is below r.")
    gap = r * (1 - x) * (1 - (1 - alpha) * x**r) - (1 - x**r) * (1 - (1 - alpha) * x)
    split = (r * (1 - x) - (1 - x**r)) * (1 - (1 - alpha) * x) + r * (1 - x) * (1 - alpha) * (x - x**r)
    positive = proof.step(for_all(x, gt(split, 0), where=lt(x, 1)), "A positive term, and one that is not negative.")
    proof.step(eq(gap, split), "That sum is (4.1.3), cleared of its denominators.")
    proof.use(positive, survival, reason="At the chance of surviving one interval.")
    proof.step(goal, "The two sides differ by that sum times factors of known sign.")
    return proof
