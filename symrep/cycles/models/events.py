"""A condition on the draws, as events that exclude each other and are each a list of plain inequalities.

The events depend only on which orderings of the compared times meet the condition, not on how it was spelled.
"""

from collections.abc import Iterator
from functools import cache, reduce
from itertools import permutations, product
from operator import and_, or_
from typing import NamedTuple

import sympy
from sympy import Add, Basic, Dummy, Expr, Max, Min, Piecewise, S, ceiling, floor

from symrep.cycles.models.draws import Arrival, Draw, NextAfter, Path, PathCount
from symrep.errors import InputError, shown
from symrep.numerics.compile.switches import as_cases

_MOST_ORDERED, _MOST_COMPARISONS = 6, 10
STEPPED = (ceiling, floor, PathCount)
CORNERED = (Piecewise, Min, Max, sympy.Abs, sympy.Heaviside, sympy.sign)


class Instant(Dummy):  # type: ignore[misc]
    """A positive time that is integrated over."""


class Index(Dummy):  # type: ignore[misc]
    """A whole number that is summed over."""


class BeyondRules(InputError):
    """A term of the model has a mean that the rules cannot derive."""

    def __init__(self, term: object, why: str = "") -> None:
        advice = "The model can still be simulated"
        super().__init__(f"the mean of {shown(term, 200)} cannot be derived: {why}. {advice}" if why else str(term))


class NeedsValue(Exception):
    """An inequality can be read only once the value of this whole-number term is given."""

    def __init__(self, term: Expr) -> None:
        self.term = term


class Gap(NamedTuple):
    """`value` is positive or, if the gap is `closed`, not negative."""

    value: Expr
    closed: bool = False

    @property
    def opposite(self) -> "Gap":
        return gap(-self.value, closed=not self.closed)

    @property
    def truth(self) -> bool | None:
        """Whether it always or never holds, as far as that is plain."""
        value = _with_waits(self.value)
        if value.is_extended_nonnegative if self.closed or is_continuous(value) else value.is_extended_positive:
            return True
        is_false = (
            value.is_extended_negative if self.closed and not is_continuous(value) else value.is_extended_nonpositive
        )
        return False if is_false else None

    @property
    def relation(self) -> Basic:
        smaller, larger = sides(self.value)
        return smaller <= larger if self.closed else smaller < larger


def gap(value: Expr, *, closed: bool = False) -> Gap:
    """Where a continuous draw takes part, a tie has no chance, so the gap counts as open."""
    return Gap(value, closed and not is_continuous(value))


def is_random(expression: Basic) -> bool:
    return bool(expression.has(Draw, Path))


def is_continuous(expression: Basic) -> bool:
    return bool(expression.has(Draw, Arrival, NextAfter, Instant))


def sides(value: Expr) -> tuple[Expr, Expr]:
    """The terms with a minus sign, and the others: a positive `value` says that the first are smaller."""
    terms = Add.make_args(value)
    smaller = -Add(*(term for term in terms if term.as_coeff_Mul()[0].is_negative))
    return smaller, value + smaller


def _with_waits(value: Expr) -> Expr:
    """An event comes after the time that it follows, and after the events before it."""
    later = {part: part.args[1] + Dummy(positive=True) for part in value.atoms(NextAfter)}
    for first, second in permutations(value.atoms(Arrival), 2):
        if first.path == second.path and (second.args[1] - first.args[1]).is_positive:
            later[second] = first + Dummy(positive=True)
    return value.xreplace(later)


def _varies(part: Basic) -> bool:
    """Cases in an instant or an index are split like those in a draw, so that each gap is a plain bound."""
    return is_random(part) or (isinstance(part, Min | Max) and part.has(Index, Instant))


def outermost(expression: Basic, kinds: tuple[type, ...]) -> Expr | None:
    """A random part of one of these kinds that lies in no other."""
    found = (part for part in sympy.preorder_traversal(expression) if isinstance(part, kinds) and _varies(part))
    return next(found, None)


def branches(node: Expr) -> Iterator[tuple[Expr, Basic]]:
    """The values of a part with cases, each with the condition under which it is taken."""
    if isinstance(node, Min | Max):
        for i, value in enumerate(node.args):
            order = sympy.Lt if isinstance(node, Min) else sympy.Gt
            wins = [order(value, other, evaluate=False) for other in node.args[:i]]
            holds = [sympy.Not(order(other, value, evaluate=False), evaluate=False) for other in node.args[i + 1 :]]
            yield value, AllOf(*wins, *holds)
        return
    if not isinstance(node, Piecewise):
        stand_in = Dummy(real=True)
        node = as_cases(node.func(stand_in, *node.args[1:]), stand_in).xreplace({stand_in: node.args[0]})
    earlier: list[Basic] = []
    for value, condition in node.args if isinstance(node, Piecewise) else [(node, sympy.true)]:
        yield value, AllOf(*earlier, condition)
        earlier.append(sympy.Not(condition, evaluate=False))
    if isinstance(node, Piecewise) and node.args[-1].cond is not sympy.true:
        yield S.NaN, AllOf(*earlier)


class AllOf(sympy.logic.boolalg.Boolean):  # type: ignore[misc]
    """All of its arguments hold. Unlike `And`, it leaves them as they are."""


class _Formula(NamedTuple):
    """A Boolean formula: `parts` are formulas or gaps, of which all, or any, must hold."""

    needs_all: bool
    parts: tuple["_Formula | Gap", ...]


def _negated(formula: _Formula | Gap) -> _Formula | Gap:
    if isinstance(formula, Gap):
        return formula.opposite
    return _Formula(not formula.needs_all, tuple(map(_negated, formula.parts)))


def _read(condition: Basic) -> _Formula | Gap:
    if condition in (sympy.true, sympy.false):
        return _Formula(condition is sympy.true, ())
    if isinstance(condition, AllOf | sympy.And | sympy.Or):
        return _Formula(not isinstance(condition, sympy.Or), tuple(map(_read, condition.args)))
    if isinstance(condition, sympy.Not):
        return _negated(_read(condition.args[0]))
    if not condition.is_Relational:
        return _read(condition.to_nnf(simplify=False))
    difference, relation = condition.rhs - condition.lhs, condition.rel_op
    if relation in ("==", "!="):
        unequal = _Formula(False, (_positive(difference), _positive(-difference)))
        return unequal if relation == "!=" else _negated(unequal)
    if relation in ("<", ">"):
        return _positive(difference if relation == "<" else -difference)
    return _negated(_positive(-difference if relation == "<=" else difference))


def _positive(value: Expr) -> _Formula | Gap:
    """That `value` is positive, in gaps that hold no cases and no random whole numbers."""
    value = sympy.expand_mul(value, deep=False)
    for arrival in value.atoms(Arrival):
        if (number := outermost(arrival.args[1], STEPPED)) is not None:
            raise NeedsValue(number)
    if (node := outermost(value, CORNERED + STEPPED)) is None:
        truth = gap(value).truth
        return gap(value) if truth is None else _Formula(truth, ())
    stand_in = Dummy(real=True)
    line = value.xreplace({node: stand_in})
    rate = line.diff(stand_in)
    is_linear = not rate.has(stand_in) and (rate.is_positive or rate.is_negative)
    if isinstance(node, STEPPED):
        level = -line.xreplace({stand_in: 0}) / rate if is_linear else node
        if outermost(level, STEPPED) is not None or is_random(level):
            raise NeedsValue(node)
        return _at_least(node, floor(level) + 1) if rate.is_positive else _negated(_at_least(node, ceiling(level)))
    if isinstance(node, Min | Max) and is_linear:
        needs_all = isinstance(node, Min) == bool(rate.is_positive)
        return _Formula(needs_all, tuple(_positive(line.xreplace({stand_in: each})) for each in node.args))
    cases = (
        (_read(when), _positive(line.xreplace({stand_in: each}))) for each, when in branches(node) if each is not S.NaN
    )
    return _Formula(False, tuple(_Formula(True, case) for case in cases))


def _at_least(node: Expr, number: Expr) -> _Formula | Gap:
    if isinstance(node, ceiling):
        return _positive(node.args[0] - number + 1)
    if isinstance(node, floor):
        return _negated(_positive(number - node.args[0]))
    if number.is_nonpositive:
        return _Formula(True, ())
    return _Formula(False, (_positive(1 - number), _negated(_positive(Arrival(node.path, number) - node.args[1]))))


def _gaps_in(formula: _Formula | Gap) -> Iterator[Gap]:
    if isinstance(formula, Gap):
        yield formula
    else:
        for part in formula.parts:
            yield from _gaps_in(part)


class _Worlds:
    """Every way in which some gaps can hold together. A set of these worlds is the bits of a number."""

    def __init__(self, gaps: list[Gap], condition: Basic) -> None:
        timed = [each for each in gaps if is_continuous(each.value)]
        times = list(sympy.ordered({side for each in timed for side in sides(each.value)}))
        if len(times) > _MOST_ORDERED:
            timed, times = [], []
        free: list[Gap] = []
        for each in gaps:
            if each not in timed and each not in free and each.opposite not in free:
                free.append(each)
        if len(free) > _MOST_COMPARISONS:
            raise BeyondRules(condition, "it holds too many comparisons")
        pairs = {(i, j): gap(times[j] - times[i]) for i, j in permutations(range(len(times)), 2)}
        certain = [pair for pair, each in pairs.items() if each.truth]
        orders = [rank for rank in permutations(range(len(times))) if all(rank[i] < rank[j] for i, j in certain)]
        worlds = list(product(orders, product((True, False), repeat=len(free))))
        self.everything = (1 << len(worlds)) - 1
        self.where: dict[Gap, int] = {}
        for (i, j), each in pairs.items():
            if is_continuous(each.value):
                self.where[each] = sum(1 << n for n, (rank, _) in enumerate(worlds) if rank[i] < rank[j])
        for i, each in enumerate(free):
            self.where[each] = sum(1 << n for n, (_, truths) in enumerate(worlds) if truths[i])
            self.where[each.opposite] = self.everything ^ self.where[each]
        self._asked = [each for each in self.where if each in gaps or each.opposite in gaps]
        self.events = cache(self._events)

    def of(self, formula: _Formula | Gap) -> int:
        if isinstance(formula, Gap):
            return self.where[formula]
        masks = map(self.of, formula.parts)
        return reduce(and_, masks, self.everything) if formula.needs_all else reduce(or_, masks, 0)

    def _meeting(self, gaps: list[Gap]) -> int:
        return reduce(and_, (self.where[each] for each in gaps), self.everything)

    def _events(self, worlds: int) -> tuple[frozenset[Gap], ...]:
        """One event if the gaps that all these worlds share say it all; else the split that gives the fewest."""
        if not worlds:
            return ()
        shared = [each for each, mask in self.where.items() if worlds & mask == worlds]
        if self._meeting(shared) == worlds:
            for each in sorted(shared, key=lambda each: each in self._asked):
                if self._meeting(rest := [other for other in shared if other != each]) == worlds:
                    shared = rest
            return (frozenset(shared),)
        cuts = [self.where[each] for each in self._asked if 0 != worlds & self.where[each] != worlds]
        cuts = cuts[:1] if len(self._asked) > 12 else cuts
        return min((self.events(worlds & cut) + self.events(worlds & ~cut) for cut in cuts), key=_intricacy)


def _intricacy(found: tuple[frozenset[Gap], ...]) -> tuple[int, int]:
    """The number of events, and then of the gaps between two random times, which lead to integrals."""
    return len(found), sum(all(map(is_continuous, sides(each.value))) for event in found for each in event)


def events(condition: Basic) -> tuple[frozenset[Gap], ...]:
    """Events that exclude each other and together make up `condition`."""
    formula = _read(condition)
    worlds = _Worlds(list(dict.fromkeys(_gaps_in(formula))), condition)
    return worlds.events(worlds.of(formula))
