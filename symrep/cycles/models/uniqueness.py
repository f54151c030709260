"""The proof that a stated cycle has one best time.

The kit proves a lemma once, for unspecified means A and L and a marginal cost D. For a model, it proves the lemma's
hypotheses. The slope of the cost rate A / L has the sign of the excess D L - A.
"""

from dataclasses import replace
from functools import cache

import sympy
from sympy import Basic, Derivative, Expr, Function, Integral, Limit, S, oo

from symrep.cycles.models.chances import OfLaw
from symrep.lifetimes.generic import Placeholder
from symrep.numerics.twins import textbook
from symrep.symbolic.printing.unicode import unicode_line
from symrep.symbolic.proofs import Outcome, Proof, converges, eq, exists, for_all, gt, increasing, law, lt
from symrep.symbolic.proofs.statements import Statement, conjuncts, statement
from symrep.symbolic.symbols import T

_LEMMA = "The lemma of the rising marginal cost, which the kit proves for unspecified means."


def _hypotheses(cost: Expr, length: Expr, marginal: Expr, start: Expr) -> dict[str, Statement]:
    growth, slope = Derivative(length, T), Derivative(marginal, T)
    return {
        "The mean length is positive, and grows.": for_all(T, [gt(length, 0), gt(growth, 0)]),
        "The mean cost grows by the marginal cost times as much.": for_all(
            T, eq(Derivative(cost, T), marginal * growth)
        ),
        "The marginal cost is smooth, and rises.": [
            for_all(T, eq(slope, slope)),
            increasing(marginal, T, strictly=True),
        ],
        "It has no bound.": eq(Limit(marginal, T, oo), oo),
        "At first it is below the cost rate.": [eq(Limit(marginal * length - cost, T, 0), start), lt(start, 0)],
    }


def _conclusion(cost: Expr, length: Expr, marginal: Expr) -> list[Statement]:
    excess = marginal * length - cost
    return [
        for_all(T, eq(Derivative(cost / length, T), Derivative(length, T) * excess / length**2)),
        increasing(excess, T, strictly=True),
        exists(T, eq(excess, 0)),
    ]


@cache
def lemma() -> Outcome:
    """The conclusion from the hypotheses, for any smooth A, L and D."""
    A, L, D = map(Function, "ALD")
    early, late = sympy.symbols("T_1 T_2", positive=True)
    grows, margin, rises, end, start = given = _hypotheses(A(T), L(T), D(T), sympy.Symbol("q", real=True)).values()
    slope, single, root = _conclusion(A(T), L(T), D(T))
    proof = Proof(*given)

    def step(claim: Statement, reason: str, *using: Statement) -> Outcome:
        return proof.step(claim, reason, using=list(using))

    def excess(time: Expr | int, priced_at: Expr = T) -> Expr:
        return D(priced_at) * L(time) - A(time)

    cheaper = for_all([T, late], gt(excess(T, late).diff(T), 0), where=T < late)
    step(cheaper, "Each earlier moment was cheaper than a later one.", grows, margin, rises)
    gained = for_all([early, late], lt(excess(early, late), excess(late, late)), where=early < late)
    step(gained, "Add those moments up.", cheaper)
    step(single, "So the excess rises.", gained, grows, rises)
    below = step(exists(T, lt(excess(T), 0), where=T < 1), "It is negative early on.", start)
    passed = step(exists(T, gt(excess(1), 0), where=T > 1), "D passes the cost rate at time 1.", end, grows)
    above = step(exists(T, gt(excess(T), 0), where=T > 1), "There the excess is positive.", passed, gained)
    step(root, "The intermediate value theorem.", below, above)
    step(slope, "The quotient rule.", grows, margin)
    return step([slope, single, root], "", slope, single, root)


def _subscript(call: Expr) -> str:
    return f"_{call.args[0] + 1}" if isinstance(call, OfLaw) and call.args[0] else ""


def _plain(formula: Basic) -> Basic:
    """`formula` in the survival and the hazard of each unspecified law."""
    meanings = {}
    for call in (formula := textbook(formula)).atoms(Placeholder, OfLaw):
        sf, h = (Function(letter + _subscript(call))(call.args[-1]) for letter in "Sh")
        meanings[call] = {"S": sf, "h": h, "F": 1 - sf, "f": h * sf, "H": -sympy.log(sf)}.get(call.letter, call)
    return formula.xreplace(meanings)


def _at_zero(formula: Expr) -> Expr:
    """A guess at the limit, which the kit then checks."""
    value = formula.xreplace({part: S.Zero for part in formula.atoms(Integral) if part.limits[-1][1:] == (0, T)})
    return value.xreplace({part: S.Zero for part in value.atoms(sympy.Pow) if part.base == T} | {T: S.Zero})


def one_best_time(cost: Expr, length: Expr, marginal: Expr, given: Statement) -> Outcome:
    """Proved, or undecided at the first hypothesis of the lemma that is not: to fail one refutes nothing."""
    subscripts = sorted(set(map(_subscript, textbook(sympy.Tuple(cost, length)).atoms(Placeholder, OfLaw))))
    facts = [fact for low in subscripts for fact in law(Function(f"S{low}"), Function(f"h{low}"))]
    cost, length, marginal = map(_plain, (cost, length, marginal))
    endless = [
        part for part in sympy.ordered(sympy.Tuple(cost, length).atoms(Integral)) if part.limits[-1][1:] == (T, oo)
    ]
    # That the means are finite is a hypothesis, where the law is not known.
    facts += [
        converges(Integral(part.function, (part.variables[0], 0, oo)))
        for part in endless
        if subscripts and not part.function.has(T)
    ]
    proof, conclusion = Proof(*facts, *map(_plain, conjuncts(given))), statement(_conclusion(cost, length, marginal))
    for reason, claim in _hypotheses(cost, length, marginal, _at_zero(marginal * length - cost)).items():
        outcome = proof.step(claim, reason)
        if not (outcome.proved and outcome.statement == statement(claim)):  # A hypothesis on T confines a rise.
            why = f"this step was not proved: {reason} {unicode_line(statement(claim))}"
            return replace(outcome, status="undecided", statement=conclusion, witness=None, reason=why)
    if not lemma().proved:
        return replace(lemma(), status="undecided", statement=conclusion, witness=None)
    proof.cite(_LEMMA, conclusion)
    return proof.step(conclusion, "So the cost rate falls up to the one root, and rises after it.")
