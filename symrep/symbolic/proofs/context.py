"""What is known at one place in a proof, and the search for a sign under a fixed budget of work."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symrep.symbolic.proofs import statements as st
from symrep.symbolic.proofs.normal import Atoms, Normal
from symrep.symbolic.proofs.polynomials import Poly, TooLargeError
from symrep.symbolic.proofs.samples import Samples
from symrep.symbolic.proofs.signs import ANY, NEGATIVE, NONNEGATIVE, NONPOSITIVE, OF_RELATION, POSITIVE, Signs, times
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.proofs.terms import BINDERS, definite, is_broken, opened, prepared, unknowns

Tactic = Callable[["Context", sp.Expr, Signs, int], Signs]
"""Takes a defined expression, the signs hoped for and a depth; returns signs that certainly include its own."""

_MOST_INSTANCES = 12
_DEEPEST_NESTING = 60
_KINDS = ("is_integer", "is_rational", "is_algebraic", "is_even", "is_odd", "is_prime", "is_composite")


@dataclass
class Search:
    """What all the contexts of one proof share. Work is counted, not timed, so no outcome depends on the machine."""

    tactics: Sequence[tuple[int, Tactic]]
    defined: Callable[["Context", sp.Expr, int], bool]
    work: int
    atoms: Atoms = field(default_factory=Atoms)
    provisos: dict[str, None] = field(default_factory=dict)
    nesting: int = 0
    eliminated: set[int] = field(default_factory=set)
    """Atoms whose intervals are being mapped, which must not come back through another atom's bounds."""


class Context:
    """Facts (an expression and its possible signs) and rules (facts with conditions, perhaps for all values)."""

    def __init__(self, search: Search) -> None:
        self.search, self.atoms = search, search.atoms
        self.facts: dict[sp.Expr, Signs] = {}
        self.rules: list[Statement] = []
        self.convergent: set[sp.Expr] = set()
        self.known: dict[sp.Expr, Signs] = {}
        self.instances: set[tuple[Statement, tuple[sp.Expr, ...]]] = set()
        self.normal = Normal(self.atoms, lambda expr, want: self.shows(expr, want, 1), {})
        self.reduced: dict[sp.Expr, list[tuple[Poly, Signs]]] = {}
        self._tried: dict[tuple[sp.Expr, Signs, int], int] = {}
        self._matched: set[sp.Expr] = set()
        self._matching = self._busy = False
        self._samples: tuple[int, Samples] | None = None

    def given(self, *hypotheses: Statement) -> "Context":
        """A new context that also holds `hypotheses`."""
        child = Context(self.search)
        child.facts, child.known, child.reduced = dict(self.facts), dict(self.known), dict(self.reduced)
        child.rules, child.convergent, child.instances = list(self.rules), set(self.convergent), set(self.instances)
        child.normal.definitions.update(self.normal.definitions)
        child._matching = self._matching
        child.assume(hypotheses)
        return child

    def assume(self, hypotheses: Statement) -> None:
        """Take statements as true from here on."""
        for part in st.conjuncts(hypotheses):
            if isinstance(part, Relational):
                self._assume_relation(prepared(part.lhs), prepared(part.rhs), OF_RELATION[part.rel_op])
            elif isinstance(part, st.Iff):
                self.assume([st.implies(*part.args), st.implies(*reversed(part.args))])
            elif isinstance(part, st.Converges):
                self.convergent.add(prepared(part.args[0]))
            elif isinstance(part, st.ForAll) and part not in self.rules:
                self.rules.append(part)
                self._matched.clear()

    def _assume_relation(self, left: sp.Expr, right: sp.Expr, signs: Signs) -> None:
        if is_broken(left) or is_broken(right):
            return
        expr = left - right
        if signs in (POSITIVE, NEGATIVE) and expr.is_polynomial() and expr.is_integer:
            self.record(expr - min(signs), signs | {0})
        self.record(expr, signs)
        if signs == {0} and isinstance(left, (sp.Symbol, AppliedUndef, *BINDERS)) and not right.has(left):
            try:
                key = self.normal.key(left)
            except TooLargeError:
                return
            if key not in self.normal.definitions:
                if not definite(left):
                    self.assume([bound.func(right, 0, evaluate=False) for bound in st.declared(left)])
                self.normal.definitions[key] = right
                self.normal.cache.clear()
                self.reduced.clear()

    def record(self, expr: sp.Expr, signs: Signs) -> None:
        """Take the signs of a prepared expression as a fact."""
        self.facts[expr] = self.facts.get(expr, ANY) & signs
        self.known[expr] = self.known.get(expr, ANY) & signs
        self.known[-expr] = self.known.get(-expr, ANY) & times(signs, NEGATIVE)
        self.reduced.pop(expr, None)

    def shows(self, expr: sp.Expr, want: Signs, depth: int) -> bool:
        """Whether a defined expression certainly has one of the signs in `want`."""
        return self.sign(expr, want, depth) <= want

    def sign(self, expr: sp.Expr, want: Signs, depth: int) -> Signs:
        """The possible signs of a defined expression; the search stops once they are within `want` or only one is left.

        Depth 0 reads the expression's structure, 1 adds algebra, and each further level allows one step of calculus.
        """
        if expr.is_Rational:
            return frozenset({(expr.p > 0) - (expr.p < 0)})
        signs, search = self.known.get(expr, ANY), self.search
        if signs <= want or len(signs) < 2 or search.work <= 0 or search.nesting > _DEEPEST_NESTING:
            return signs
        if depth and self.rules and not self._busy:  # The parts of an expression need no instances of their own.
            self.match(expr)
        key = (expr, want, len(self.facts))
        if self._tried.get(key, -1) >= depth or is_broken(expr):
            return self.known.get(expr, ANY)
        self._tried[key] = depth
        search.nesting += 1
        busy, self._busy = self._busy, True
        try:
            for least, tactic in search.tactics:
                signs = self.known.get(expr, ANY)
                if least > depth or signs <= want or len(signs) < 2 or search.work <= 0:
                    break
                if least and not self._seen(expr) <= want:
                    break
                search.work -= 1 + 2 * least
                kept = max(search.work, 0) // 4 if least > 1 else 0  # A dead end must leave work for the next tactic.
                search.work -= kept
                try:
                    found = tactic(self, expr, want, depth if least > 1 else min(depth, 1))
                except TooLargeError:
                    search.work -= 200
                    continue
                finally:
                    search.work += kept
                self.known[expr] = self.known.get(expr, ANY) & found
        finally:
            search.nesting -= 1
            self._busy = busy
        return self.known.get(expr, ANY)

    def _seen(self, expr: sp.Expr) -> Signs:
        if self._samples is None or self._samples[0] != len(self.facts):
            self.search.work -= 20
            self._samples = (len(self.facts), Samples(self.facts))
        return self._samples[1].signs(expr)

    def either(self, expr: sp.Expr, depth: int) -> Signs:
        """The possible signs of a defined expression, with none hoped for."""
        signs = ANY
        for level in range(depth + 1):
            for want in (POSITIVE, NEGATIVE):
                if signs & want:
                    signs = self.sign(expr, want, level)
            if signs <= NONNEGATIVE or signs <= NONPOSITIVE:
                return self.sign(expr, signs - {0}, min(depth, max(level, 1)))
        return signs

    def match(self, expr: sp.Expr) -> None:
        """Apply the rules at the points that `expr` mentions, wherever their conditions can be verified."""
        seen = [item for item in unknowns(expr) if item.has(AppliedUndef)]
        if self._matching or not seen or sp.Tuple(*seen) in self._matched:
            return
        self._matched.add(sp.Tuple(*seen))
        self._matching = True
        try:
            for _ in range(2):
                for fact in list(self.facts):
                    items = unknowns(fact)
                    if len(seen) < 8 and set(items) & set(seen):
                        seen += [item for item in items if item not in seen]
                for rule in self.rules:
                    for point in self._points(rule, seen, expr):
                        self.apply(rule, point, 1)
        finally:
            self._matching = False

    def _points(self, rule: Statement, seen: list[sp.Expr], goal: sp.Expr) -> Iterator[tuple[sp.Expr, ...]]:
        variables = rule.args[0]
        sides = [prepared(side) for part in st.conjuncts(rule.args[2]) if part.is_Relational for side in part.args]
        patterns = unknowns(sp.Tuple(*sides))
        if not variables or not patterns or self.search.work <= 0:
            return
        places = [place for item in seen for place in _places(item)]
        if any(not place.is_Symbol for item in patterns for place in _places(item)) or any(map(definite, patterns)):
            points = list(dict.fromkeys(places))[:3]
            places += [a - b for a, b in itertools.permutations(points, 2)]
            places += [term for place in points for term in sp.Add.make_args(place)]
            places += [*sp.ordered(goal.free_symbols), sp.S.Zero]
        ranked: list[tuple[int, int, int, tuple[sp.Expr, ...]]] = []
        for point in itertools.islice(itertools.product(dict.fromkeys(places), repeat=len(variables)), 250):
            values = dict(zip(variables, point, strict=True))
            items = {item.xreplace(values) for item in patterns}
            if shared := len(items.intersection(seen)):
                ranked.append((len(items) - shared, -shared, len(ranked), point))
        self.search.work -= 1 + min(len(places) ** len(variables), 250) // 4
        if len(variables) > 1 and ranked:
            most = sorted(ranked)[min(1, len(ranked) - 1)][0]
            ranked = [entry for entry in ranked if entry[0] <= most]
        yield from (entry[-1] for entry in sorted(ranked)[:_MOST_INSTANCES] if (rule, entry[-1]) not in self.instances)

    def apply(self, rule: Statement, point: tuple[sp.Expr, ...], depth: int) -> None:
        """Take the rule's conclusion at `point` as a fact, if its conditions are relations that hold there."""
        self.search.work -= 10
        condition, conclusion = instance(rule, point)
        for part in st.conjuncts(condition):
            if not isinstance(part, Relational):
                if part is not sp.true:
                    return
                continue
            left, right = prepared(part.lhs), prepared(part.rhs)
            if not (self.search.defined(self, left, 1) and self.search.defined(self, right, 1)):
                return
            if not self.shows(left - right, OF_RELATION[part.rel_op], depth):
                return
        self.instances.add((rule, point))
        self.assume(conclusion)


def _places(item: sp.Expr) -> list[sp.Expr]:
    return [end for end in opened(item)[2:] if not end.is_infinite] if definite(item) else list(item.args)


def is_kind(value: sp.Expr, symbol: sp.Symbol) -> bool:
    """Whether `value` meets the parts of a symbol's declaration that are not about its sign."""
    declarations = ((kind, getattr(symbol, kind)) for kind in _KINDS)
    if (symbol.is_zero and not value.is_zero) or (symbol.is_real is False and value.is_real is not False):
        return False
    # That a negative number is not prime, say, follows from its sign, which is checked apart.
    by_sign = ("is_prime", "is_composite") if symbol.is_positive is False else ()
    return all(getattr(value, kind) is holds for kind, holds in declarations if not (holds is None or kind in by_sign))


def instance(rule: Statement, point: Sequence[sp.Expr]) -> tuple[Statement, Statement]:
    """The condition, with the variables' declarations, and the conclusion of a rule at one point."""
    variables, condition, conclusion = rule.args
    values = dict(zip(variables, point, strict=True))
    bounds = [bound.func(to, 0, evaluate=False) for v, to in values.items() for bound in st.declared(v)]
    kinds = [sp.false for variable, to in values.items() if not is_kind(to, variable)]
    finite = [st.eq(to, to) for to in point if not to.is_Symbol]  # Holds only where the point is defined.
    return st.statement([*kinds, *finite, *bounds, st.substitute(condition, values)]), st.substitute(conclusion, values)
