"""Proofs whose author names each move, so that nothing is searched for but linear arithmetic.

The moves only ask the kernel for its rules, as the search does: a wrong move leaves its step undecided.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from symrep.symbolic.proofs import conventions
from symrep.symbolic.proofs import statements as st
from symrep.symbolic.proofs.kernel import calculus, limits, logic
from symrep.symbolic.proofs.kernel.scope import Assertion, Scope
from symrep.symbolic.proofs.kernel.signs import ANY, NONNEGATIVE, OF_RELATION, POSITIVE, Signs
from symrep.symbolic.proofs.kernel.terms import Binder, RefusalError, Total, fresh, put, require, translated
from symrep.symbolic.proofs.outcome import Outcome, ProofStep, plain
from symrep.symbolic.proofs.proof import Proof
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.proofs.tactics import algebra
from symrep.symbolic.proofs.tactics.context import Context, Methods, Search, totals
from symrep.symbolic.proofs.tactics.limits import seek_limit
from symrep.symbolic.proofs.tactics.linear import by_sum_of_facts

Move = Callable[["_Place", Assertion, Sequence["Move"]], bool | None]
"""Takes the goal and the later moves. Returns True if it has seen to those itself."""
Limits = tuple[sp.Symbol, Any, Any]

_WORK = 100_000
_SHORT = 2  # The depth of a short search.


@dataclass
class _Script(Search):
    """What is to be done at the kernel's next request for a proof."""

    moves: Sequence[Move] = ()
    names: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    """The kernel's value for each quantified variable that the moves may mention."""
    answer: Callable[["_Place", Assertion], object] | None = None
    inside: Callable[["_Place", sp.Expr, Signs], object] | None = None
    """What to do at the kernel's new point of an integral."""

    def child(self, scope: Scope) -> "_Place":
        return _Place(self, scope, None)


class _Place(Context):
    """Follows the moves in one scope."""

    search: _Script

    def __init__(self, search: _Script, scope: Scope, parent: "_Place | None") -> None:
        super().__init__(search, scope, parent)
        self.factors: list[sp.Expr] = list(parent.factors) if parent else []
        self.earlier = set(scope.claims)

    def child(self, scope: Scope) -> "_Place":
        return _Place(self.search, scope, self)

    def seen(self, expr: sp.Expr) -> Signs:
        return frozenset()

    def note_equation(self, left: sp.Expr, right: sp.Expr) -> None:
        if right.is_Rational and not isinstance(left, Total):
            super().note_equation(left, right)

    def seek_sign(self, term: sp.Expr, want: Signs | None, main: bool) -> None:
        if main and want and (inside := self.search.inside) is not None:
            with self.search.using(inside=None):
                self.attempt(inside, self, term, want)
        else:
            super().seek_sign(term, want, main)

    def seek_proof(self, claim: Assertion) -> None:
        if (answer := self.search.answer) is not None:
            with self.search.using(answer=None):
                self.attempt(answer, self, claim)
        else:
            self.attempt(self.follow, claim, self.search.moves)

    def follow(self, claim: Assertion, moves: Sequence[Move]) -> None:
        """Open the quantifiers, make the moves, and close by arithmetic."""
        if isinstance(claim.statement, st.ForAll):
            return self._generalise(claim, moves)
        for number, move in enumerate(moves, 1):
            if self.scope.absurd or move(self, claim, moves[number:]):
                return None
        if not self.rule(logic.relation, claim):
            by_sum_of_facts(self, sp.S.Zero, POSITIVE, self.factors)  # The case may be impossible.
            self.insist(self.scope.absurd, claim.statement)
        return None

    def _generalise(self, claim: Assertion, moves: Sequence[Move]) -> None:
        def opened(inner: _Place, part: Assertion) -> None:
            claims = [*(new for new in inner.scope.claims if new not in inner.earlier), part]
            values = {v: to for each in claims for v, to in each.values if v in claim.statement.args[0]}
            with self.search.using(names=self.search.names | values):
                inner.follow(part, moves)

        with self.search.using(answer=opened):
            self.rule(logic.generalisation, claim)

    def establish(self, statement: Statement, moves: Sequence[Move]) -> None:
        """A statement in the moves' own variables."""
        with self.search.using(moves=moves):
            require(logic.holds(self.scope, statement, self.search.names))

    def term(self, expr: object) -> sp.Expr:
        """A formula in the moves' own variables, as the kernel's term."""
        return sp.oo if expr is sp.oo else put(translated(st.exact(expr)), self.search.names)

    def gap(self, relation: Statement) -> sp.Expr:
        """The left side minus the right."""
        return self.term(relation.lhs) - self.term(relation.rhs)

    def insist(self, success: object, statement: Statement) -> None:
        """Give up on a failure, and keep the first one's statement."""
        if not success and not self.search.stuck:
            self.search.stuck = f"the moves fail at {plain(statement)}"
        require(success)


def _by_facts(place: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    assert isinstance(place, _Place)
    by_sum_of_facts(place, expr, want, place.factors if place.search.nesting == 1 else ())


def _converges(place: Context, term: Binder) -> None:
    """An integral is proper, or is the tail of one that a fact mentions."""
    if isinstance(term, Total) and not place.rule(calculus.proper, term):
        for whole in totals(sp.Tuple(*place.facts)):
            if (*whole.args[:2], whole.args[3]) == (*term.args[:2], term.args[3]) and not place.scope.knows(term):
                place.rule(calculus.split, whole, term.args[2])


def _nothing(*_: object) -> None:
    return None


_METHODS = Methods(
    ((0, algebra.by_structure), (1, algebra.by_terms), (1, _by_facts), (1, algebra.by_structure)),
    convergence=_converges,
    limit=seek_limit,
    proof=_nothing,
    match=_nothing,
)


def at(rule: Statement, *point: object, by: Sequence[Move] = ()) -> Move:
    """Apply a `for_all` fact at a point, and so a `for_all` within it. The moves `by` show a `for_all` condition."""

    def condition(place: _Place, claim: Assertion) -> None:
        place.follow(claim, by if isinstance(claim.statement, st.ForAll) else ())

    def move(place: _Place, *_: Any) -> None:
        claims = [claim for claim in place.scope.claims if claim.statement == rule]
        place.insist(claims, rule)
        claim, left = claims[-1], [place.term(value) for value in point]
        while True:
            variables, _condition, conclusion = claim.statement.args
            values, left = left[: len(variables)], left[len(variables) :]
            with place.search.using(answer=condition):
                place.insist(place.rule(logic.instance, claim, values), rule)
            if not left:
                return
            claim = logic.claim_of(conclusion, dict(claim.values) | dict(zip(variables, values, strict=True)))

    return move


def have(statement: Statement, *moves: Move) -> Move:
    """Show a statement on the way, by `moves`."""

    def move(place: _Place, *_: Any) -> None:
        place.establish(st.statement(statement), moves)
        place.noted += [place.gap(part) for part in st.conjuncts(statement) if part.is_Relational]

    return move


def case(relation: Statement, *then: Move, otherwise: Sequence[Move] = ()) -> Move:
    """Take the case of a relation and that of its failure. Each has its own moves, and then the later ones."""

    def move(place: _Place, goal: Assertion, later: Sequence[Move]) -> bool:
        test, met = place.gap(relation), OF_RELATION[relation.rel_op]

        def within(inner: _Place, part: Assertion) -> None:
            inner.follow(part, [*(then if inner.scope.known(test) <= met else otherwise), *later])

        with place.search.using(answer=within):
            place.rule(logic.by_cases, goal, test, [met, ANY - met])
        return True

    return move


def times(*factors: sp.Expr) -> Move:
    """From here on, the arithmetic may multiply any fact by one of these factors."""

    def move(place: _Place, *_: Any) -> None:
        for factor in map(place.term, factors):
            place.sign(factor, NONNEGATIVE, 1)
            place.factors.append(factor)
        place.tried.clear()

    return move


def termwise(over: Limits, relation: Statement, *moves: Move) -> Move:
    """Show a relation that is linear in integrals or sums `over` one range, by `moves` at a point of it."""

    def inside(inner: _Place, body: sp.Expr, want: Signs) -> None:
        point = max(inner.scope.facts[inner.inherited].atoms(sp.Dummy), key=lambda dummy: dummy.dummy_index)
        name = next(name for name, signs in OF_RELATION.items() if signs == want)
        with inner.search.using(names=inner.search.names | {over[0]: point}, moves=moves):
            logic.holds(inner.scope, sp.Rel(body, 0, name, evaluate=False), {})

    def move(place: _Place, *_: Any) -> None:
        place.insist(place.scope.defined(gap := place.gap(relation)), relation)
        ends = tuple(place.tidy(place.term(end)) for end in over[1:])
        weights, rest = dict[Total, sp.Expr](), sp.S.Zero
        for term in sp.Add.make_args(place.tidy(gap)):
            if found := [part for part in sp.Mul.make_args(term) if isinstance(part, Total) and part.args[2:] == ends]:
                weights[found[0]] = weights.get(found[0], 0) + term / found[0]
            else:
                rest += term
        place.insist(weights, relation)
        parts, level = [(weight, total) for total, weight in weights.items()], rest / (ends[1] - ends[0])
        with place.search.using(inside=inside):
            whole = place.rule(calculus.termwise, parts, level, OF_RELATION[relation.rel_op])
        place.insist(whole is not None, relation)
        place.noted.append(whole)

    return move


def _equating(total: sp.Expr, rule: Callable[..., sp.Expr], arguments: Callable[[_Place], Sequence[sp.Expr]]) -> Move:
    def move(place: _Place, *_: Any) -> None:
        term = place.term(total)
        value = place.rule(rule, term, *arguments(place)) if place.scope.defined(term) else None
        place.insist(value is not None, total)
        place.noted.append(term - value)

    return move


def split(integral: sp.Integral, point: sp.Expr) -> Move:
    """An integral is the sum of its parts before and after a point."""
    return _equating(integral, calculus.split, lambda place: [place.term(point)])


def shift(integral: sp.Integral) -> Move:
    """An integral equals the one whose variable is counted from its lower limit."""
    ((_, lower, upper),), new = integral.limits, fresh()
    length = upper if upper is sp.oo else upper - lower
    return _equating(
        integral, calculus.substitution, lambda place: [place.term(lower) + new, new, sp.S.Zero, place.term(length)]
    )


def fundamental(integral: sp.Integral, primitive: sp.Expr) -> Move:
    """An integral is the change in a primitive, which is written in the integral's own variable."""
    new = fresh()
    body = st.substitute(st.eq(primitive, 0), {integral.limits[0][0]: new}).lhs
    return _equating(integral, calculus.antiderivative, lambda place: [place.term(body), new])


def in_the_limit(number: sp.Symbol, relation: Statement, *moves: Move) -> Move:
    """Show a weak inequality for each large `number` by `moves`. It then holds for the limits, which must be known."""

    def move(place: _Place, *_: Any) -> None:
        near = place.scope.near(sp.oo, -1, whole=True)
        inner = near.guide
        assert isinstance(inner, _Place)
        with place.search.using(names=place.search.names | {number: near.point}):
            inner.establish(relation, moves)
            value = inner.rule(limits.weak_sign, inner.gap(relation), OF_RELATION[relation.rel_op])
        place.insist(value is not None, relation)
        place.noted.append(value)

    return move


class ScriptedProof(Proof):
    """A proof that can also take steps by named moves, and take over another proof's steps."""

    def show(self, statement: Statement, reason: str, *moves: Move) -> Statement:
        """Prove a statement by `moves`, made after its quantifiers are opened. Returns the statement."""
        return self._follow(st.statement(statement), reason, _Script(_METHODS, _WORK, moves=moves))

    def show_by_induction(
        self, number: sp.Symbol, statement: Statement, reason: str, *, base: Sequence[Move], step: Sequence[Move]
    ) -> Statement:
        """Prove a statement for each `number` from 0. The moves of `step` have it at `number`, and show the next."""

        def base_or_step(inner: _Place, claim: Assertion) -> None:
            last = dict(claim.values)[number] - 1
            with inner.search.using(names={number: last}):
                inner.follow(claim, base if last == -1 else step)

        def start(place: _Place, claim: Assertion) -> None:
            with place.search.using(answer=base_or_step):
                place.rule(logic.induction, claim, number, sp.S.Zero)

        def opened(place: _Place, claim: Assertion) -> None:
            with place.search.using(answer=start):
                place.rule(logic.generalisation, claim)

        return self._follow(st.for_all(number, statement), reason, _Script(_METHODS, _WORK, answer=opened))

    def deduce(self, statement: Statement, reason: str = "", *, using: Statement) -> Outcome:
        """As `step`, by a short search and with none for a witness, so that a false statement fails soon."""
        goal = st.statement(statement)
        for depth in range(1, _SHORT + 1):
            if not isinstance(found := self._theorem(goal, depth, using, {}), str):
                return self._proved(found, reason)
        assert isinstance(found, str)
        return self._failed(goal, reason, found)

    def assume(self, *hypotheses: Statement) -> None:
        """Add to the hypotheses."""
        self._hypotheses = tuple(dict.fromkeys([*self._hypotheses, *st.conjuncts(hypotheses)]))
        self._trusted = tuple(dict.fromkeys([*self._trusted, *self._hypotheses]))

    def cite(self, name: str, statement: Statement = None) -> None:
        """As `Proof.cite`. Like `assume`, it makes no search for a contradiction, which would outlast the proof."""
        if statement is not None:
            self._trusted += tuple(st.conjuncts(statement))
            self._steps.append(ProofStep(st.statement(statement), name, "cited"))
        self._cited[name] = None

    def include(self, other: "ScriptedProof") -> Statement:
        """Take over another proof's hypotheses, citations and steps. Returns its last statement."""
        self.assume(*other._hypotheses)
        self._trusted = tuple(dict.fromkeys([*self._trusted, *other._trusted]))
        self._theorems += [theorem for theorem in other._theorems if theorem not in self._theorems]
        self._steps += [step for step in other._steps if step not in self._steps]
        self._cited |= other._cited
        return other.outcome.statement

    def _follow(self, goal: Statement, reason: str, script: _Script) -> Statement:
        try:
            irregular = conventions.irregular((*self._trusted, *conventions.supposed(goal)))
            found = logic.theorem(goal, self._trusted, script, self._theorems, irregular=irregular)
        except RefusalError:
            found = None
        if found is None:
            self._failed(goal, reason, script.stuck or "the kernel refused a move")
        else:
            self._proved(found, reason)
        return goal
