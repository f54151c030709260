"""The search at one place in a proof, under a fixed budget of work."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, TypeVar

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs.kernel import algebra
from symrep.symbolic.proofs.kernel.polynomials import Poly
from symrep.symbolic.proofs.kernel.scope import Assertion, Scope
from symrep.symbolic.proofs.kernel.signs import ANY, NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, Signs
from symrep.symbolic.proofs.kernel.terms import INFINITE, Binder, Lim, RefusalError, Total, free
from symrep.symbolic.proofs.tactics.samples import Samples

Tactic = Callable[["Context", sp.Expr, Signs, int], object]
"""Takes a defined expression, the signs hoped for and a depth, and applies rules that may narrow its signs."""
Plan = Callable[["Context", Assertion], object]
Result = TypeVar("Result")

_DEEPEST_NESTING = 40
_ONE_LIMIT = 4000


@dataclass(frozen=True)
class Methods:
    """How each request of the kernel is met."""

    signs: Sequence[tuple[int, Tactic]]
    """Each with the least depth at which it is tried."""
    convergence: Callable[["Context", Binder], object]
    limit: Callable[["Context", sp.Expr], object]
    proof: Plan
    match: Callable[["Context", sp.Expr], object]


@dataclass
class Search:
    """What all the contexts of one proof share. Work is counted, not timed, so no outcome depends on the machine."""

    methods: Methods
    work: int
    depth: int = 1
    """For the main premise of the rule in hand."""
    side_depth: int = 1
    """For its side conditions."""
    most_algebra: int = 10**6
    """The most work for one tactic of algebra, which is cut where calculus must have its turn."""
    takes_limits: bool = True
    in_limit: bool = False
    limit_work: int = 2 * _ONE_LIMIT
    plain: bool = False
    """Whether statements are proved only directly, as the conditions of a hypothesis are."""
    refuting: bool = False
    plans: dict[Any, Plan] = field(default_factory=dict)
    nesting: int = 0
    limit_nesting: int = 0
    eliminated: frozenset[int] = frozenset()
    """Atoms whose intervals are being mapped, which must not come back through another atom's bounds."""
    stuck: str = ""
    subgoal: tuple[sp.Expr, Signs] | None = None

    def child(self, scope: Scope) -> "Context":
        """The context of the outermost scope."""
        return Context(self, scope, None)

    @contextmanager
    def keeping(self, work: int) -> Iterator[None]:
        """Put some work aside, so that a dead end leaves it for what is tried next."""
        self.work -= max(work, 0)
        try:
            yield
        finally:
            self.work += max(work, 0)

    @contextmanager
    def using(self, **settings: object) -> Iterator[None]:
        """Other settings for a while."""
        old = {name: getattr(self, name) for name in settings}
        vars(self).update(settings)
        try:
            yield
        finally:
            vars(self).update(old)


class Context:
    """The guide of one scope: it remembers what was tried there, and hands each request to the tactics."""

    def __init__(self, search: Search, scope: Scope, parent: "Context | None") -> None:
        self.search, self.scope, self.atoms = search, scope, scope.atoms
        self.noted: list[sp.Expr] = list(parent.noted) if parent else []
        """Consequences that are worth using as facts."""
        self.instances: set[Any] = set(parent.instances) if parent else set()
        self.reduced: dict[sp.Expr, Any] = dict(parent.reduced) if parent else {}
        self.values: dict[sp.Expr, sp.Expr] = dict(parent.values) if parent else {}
        """For an integral or a sum, a simpler term that the kernel knows to equal it."""
        self.matching: bool = parent is not None and parent.matching
        self.inherited = len(scope.facts)
        self.tried: dict[Any, int] = {}
        self._busy, self._new = False, parent is not None
        self._samples: tuple[int, Samples] | None = None

    def child(self, scope: Scope) -> "Context":
        self.search.work -= 15
        return Context(self.search, scope, self)

    def seek_sign(self, term: sp.Expr, want: Signs | None, main: bool) -> None:
        depth = self.search.depth if main else self.search.side_depth
        with self.search.using(side_depth=1):
            found = self.sign(term, want, depth) if want else self.either(term, depth)
        if main and want and not found <= want and self.search.nesting == 1 and self.inherited < len(self.scope.facts):
            self.search.subgoal = self.search.subgoal or (term, want)

    def seek_convergence(self, term: Binder) -> None:
        if self.first_time("converges", term, level=self.search.side_depth):
            self.attempt(self.search.methods.convergence, self, term)

    def seek_limit(self, term: sp.Expr) -> None:
        search = self.search
        if search.takes_limits and not search.in_limit:  # Limits have their own purse, as one is of no use half found.
            allowed = min(search.limit_work, _ONE_LIMIT)
            with search.using(work=allowed, in_limit=True, most_algebra=300, nesting=min(search.nesting, 10)):
                self.seek_limit(term)
                search.limit_work -= allowed - search.work
        elif search.takes_limits and self.first_time("limit", term, facts=False):
            self.attempt(search.methods.limit, self, term)

    def seek_proof(self, claim: Assertion) -> None:
        self.attempt(self.search.methods.proof, self, claim)

    def note_equation(self, left: sp.Expr, right: sp.Expr) -> None:
        if isinstance(left, sp.Symbol | AppliedUndef | Total | Lim) and not right.has(left):
            self.rule(algebra.definition, left, right)
            self.reduced.clear()

    def first_time(self, *key: object, level: int = 0, facts: bool = True) -> bool:
        """Whether there is work left, and this was not yet tried at such a level with as many facts."""
        key = (*key, facts and len(self.scope.facts))
        if self.search.work <= 0 or self.tried.get(key, -1) >= level:
            return False
        self.tried[key] = level
        return True

    def attempt(self, action: Callable[..., Result], *arguments: Any) -> Result | None:
        """What the action returns, or None if the kernel refuses a step of it."""
        if self.search.nesting > _DEEPEST_NESTING:
            return None
        try:
            return action(*arguments)
        except RefusalError:
            self.search.work -= 3
            return None

    def rule(self, rule: Callable[..., Any], *arguments: Any, depth: int = 1) -> Any:
        """Apply a rule of the kernel here. Returns its result or True, or None if it refuses."""

        def applied() -> Any:
            return True if (result := rule(self.scope, *arguments)) is None else result

        self.search.work -= 1
        with self.search.using(depth=depth):
            return self.attempt(applied)

    @property
    def facts(self) -> dict[sp.Expr, Signs]:
        """The terms that were assumed or noted, with their signs."""
        return {fact: self.scope.known(fact) for fact in (*self.scope.facts, *self.noted)}

    def normal(self, expr: sp.Expr) -> Poly:
        """The kernel's normal form."""
        return self.scope.normal(expr)

    def tidy(self, expr: sp.Expr) -> sp.Expr:
        """`expr` multiplied out."""
        return expr if expr in INFINITE else self.atoms.expr(self.normal(expr))

    def shows(self, expr: sp.Expr, want: Signs, depth: int = 1) -> bool:
        """Whether an expression is defined and has one of the signs in `want`."""
        return self.sign(expr, want, depth) <= want

    def sign(self, expr: sp.Expr, want: Signs, depth: int) -> Signs:
        """The possible signs of an expression; the search stops once they are within `want` or only one is left.

        Depth 0 reads the expression's structure, 1 adds algebra, and each further level allows one step of calculus.
        """
        signs, search, scope = self.scope.known(expr), self.search, self.scope
        if signs <= want or len(signs) < 2 or search.work <= 0 or search.nesting > _DEEPEST_NESTING:
            return signs
        if not (scope.knows(expr) or self.attempt(scope.defined, expr)):
            return ANY
        if depth and self._new and len(scope.facts) > self.inherited:
            self._new = False
            self._pass_bounds_on()
        if depth and not self._busy:  # The parts of an expression need no instances of their own.
            self.attempt(search.methods.match, self, expr)
        if not self.first_time(expr, want, level=depth):
            return scope.known(expr)
        search.nesting += 1
        busy, self._busy = self._busy, True
        try:
            for least, tactic in search.methods.signs:
                signs = scope.known(expr)
                if least > depth or signs <= want or len(signs) < 2 or search.work <= 0:
                    break
                if least and not self.seen(expr) <= want:
                    break
                search.work -= 1 + least
                kept = search.work // 3 if least > 1 else search.work - search.most_algebra
                with search.keeping(kept):
                    try:
                        tactic(self, expr, want, depth if least > 1 else min(depth, 1))
                    except RefusalError:
                        search.work -= 100
        finally:
            search.nesting -= 1
            self._busy = busy
        return scope.known(expr)

    def seen(self, expr: sp.Expr) -> Signs:
        """Signs that the expression takes at sample points. Near a target there are none, as facts keep coming."""
        if hasattr(self.scope, "target"):
            return frozenset()
        if self._samples is None or self._samples[0] != len(self.scope.facts):
            self.search.work -= 20
            self._samples = (len(self.scope.facts), Samples(self.facts))
        return self._samples[1].signs(expr)

    def either(self, expr: sp.Expr, depth: int) -> Signs:
        """The possible signs of an expression, with none hoped for."""
        signs = self.scope.known(expr)
        for level in range(depth + 1 if len(signs) > 1 else 0):
            for want in (POSITIVE, NEGATIVE):
                if signs & want:
                    signs = self.sign(expr, want, level)
            if signs <= NONNEGATIVE or signs <= NONPOSITIVE:
                return self.sign(expr, signs - {0}, min(depth, max(level, 1)))
        return signs

    def follows(self, expr: sp.Expr, *factors: sp.Expr | Poly) -> None:
        """Give `expr` the sign of a product that equals it."""
        self.rule(algebra.combination, expr, [[(factor, 1) for factor in factors]])

    def _pass_bounds_on(self) -> None:
        """A new point between two ends inherits their outer bounds."""
        facts = self.facts
        for gap in self.scope.facts[self.inherited :]:
            ends = [
                symbol for symbol in free(gap) if gap.is_Add and len(gap.args) == 2 and gap.coeff(symbol) in (1, -1)
            ]
            for end in ends if len(ends) == 2 and facts[gap] <= NONNEGATIVE else ():
                for fact in (*self.scope.facts[: self.inherited], *self.noted):
                    slope = -fact.coeff(end) * gap.coeff(end)
                    alike = self.scope.known(fact) <= (NONNEGATIVE if slope.is_positive else NONPOSITIVE)
                    if (
                        (
                            slope.is_Rational
                            and slope
                            and alike
                            and end not in free(new := fact + slope * gap)
                            and free(new)
                        )
                        and new not in facts
                        and self.rule(algebra.combination, new, [[(fact, 1)], [(slope, 1), (gap, 1)]])
                    ):
                        self.noted.append(new)


def context_of(scope: Scope) -> Context:
    """The context that guides a scope."""
    assert isinstance(scope.guide, Context)
    return scope.guide


@lru_cache(maxsize=8192)
def unknowns(expr: sp.Basic) -> tuple[sp.Expr, ...]:
    """The unspecified functions' values, integrals and sums in `expr` that need no bound variable."""
    return tuple(sp.ordered(item for item in expr.atoms(AppliedUndef, Total) if free(item) <= free(expr)))


def totals(expr: sp.Basic) -> list[Total]:
    """The integrals and sums among the unknowns."""
    return [item for item in unknowns(expr) if isinstance(item, Total)]


@lru_cache(maxsize=8192)
def size(expr: sp.Basic) -> int:
    """The number of nodes."""
    return 1 + sum(map(size, expr.args))
