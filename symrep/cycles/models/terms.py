"""Breaks a random expression into terms, each a smooth weight on one event, by general rules.

A term may also hold instants and indices, over which it is then integrated or summed.
"""

from collections.abc import Iterator
from typing import NamedTuple

import sympy
from sympy import Basic, Dummy, Expr, Integral, Le, Lt, Max, Min, Mul, S, Sum, ceiling, floor, oo, true

from symrep.cycles.models.draws import Arrival, NextAfter, Path, PathCount
from symrep.cycles.models.events import (
    CORNERED,
    STEPPED,
    AllOf,
    BeyondRules,
    Gap,
    Index,
    Instant,
    NeedsValue,
    branches,
    events,
    is_random,
    outermost,
)
from symrep.cycles.models.laws import Laws
from symrep.errors import InputError, shown

CASES = "Each case counts with its chance."
LAYERS = "The mean of a time is the integral of its chance of being exceeded. A first event is exceeded if all are."
STAIRS = "The mean of a whole number is the sum of its chances of being exceeded."
INTENSITY = (
    "The mean count up to a stopping time is the integral of the intensity times the chance of not having stopped."
)
VALUES = "A random whole number is given each of its values in turn."
_DEEPEST = 60


class MeanTerm(NamedTuple):
    weight: Expr
    gaps: frozenset[Gap]


def _less(first: Expr, second: Expr) -> Basic:
    return Lt(first, second, evaluate=False)


def _within(low: Expr, index: Expr, high: Expr) -> AllOf:
    return AllOf(*(Le(a, b, evaluate=False) for a, b in ((low, index), (index, high)) if oo not in (-a, b)))


class Splitter:
    """`rules` gathers the sentences of the rules that were used."""

    def __init__(self, laws: Laws) -> None:
        self.laws = laws
        self.rules: dict[str, None] = {}

    def terms(self, weight: Expr, condition: Basic = true, depth: int = 0) -> Iterator[MeanTerm]:
        """Terms whose means add up to that of `weight` where `condition` holds."""
        if weight == 0:
            return
        if depth > _DEEPEST:
            raise BeyondRules(weight, "its parts keep depending on each other")
        if (parts := self._step(weight, condition)) is None:
            try:
                found = events(condition)
            except NeedsValue as need:
                parts = [self._given_value(need.term, weight, condition)]
            else:
                if found and weight.has(S.NaN):
                    raise InputError(
                        f"the model has no value where {shown(sympy.And(*(g.relation for g in found[0])))}"
                    )
                yield from (MeanTerm(weight, gaps) for gaps in found)
                return
        for part, when in parts:
            yield from self.terms(part, when, depth + 1)

    def _step(self, weight: Expr, condition: Basic) -> list[tuple[Expr, Basic]] | None:
        """One rule's worth of simpler weights with their conditions; None if the weight is plain."""
        if not is_random(weight):
            return None
        factors = Mul.make_args(weight)
        for i, factor in enumerate(factors):
            rest = Mul(*factors[:i], *factors[i + 1 :])
            if factor.is_Add and is_random(factor):
                return [(rest * term, condition) for term in factor.args]
            if isinstance(factor, Sum | Integral) and is_random(factor):
                if (closed := _in_closed_form(factor)) is not None:
                    return [(rest * closed, condition)]
                body, inside = self._opened(factor)
                return [(rest * body, AllOf(condition, inside))]
        for i, factor in enumerate(factors):
            rest = Mul(*factors[:i], *factors[i + 1 :])
            if is_random(factor) and (parts := self._by_layers(factor, AllOf(rest, condition))) is not None:
                return [(rest * part, AllOf(condition, when)) for part, when in parts]
        if (node := outermost(weight, (Sum, Integral, *CORNERED, *STEPPED))) is None:
            return None
        if isinstance(node, Sum | Integral):
            raise BeyondRules(weight, "a random sum or integral lies inside another function")
        if isinstance(node, STEPPED):
            return [self._given_value(node, weight, condition)]
        self.rules[CASES] = None
        return [(weight.xreplace({node: value}), AllOf(condition, when)) for value, when in branches(node)]

    def _opened(self, node: Expr) -> tuple[Expr, Basic]:
        """The body of a sum or an integral, and the range of its variable."""
        *inner, limits = node.limits
        if len(limits) != 3:
            raise InputError(f"{shown(node)} needs its limits")
        variable, low, high = limits
        body = node.func(node.function, *inner) if inner else node.function
        if isinstance(node, Sum):
            sign = {"positive": True} if low.is_positive else {"nonnegative": True} if low.is_nonnegative else {}
            index = Index("j", integer=True, **sign)
            return body.xreplace({variable: index}), _within(low, index, high)
        if not (low.is_nonnegative and high.is_extended_nonnegative):
            raise BeyondRules(node, "its limits may be negative")
        instant = Instant("t", positive=True)
        if low == 0 or (high - low).is_extended_nonnegative:
            return body.xreplace({variable: instant}), _within(low, instant, high)
        up_to = (Integral(body, (variable, 0, end)) for end in (high, low))
        return next(up_to) - next(up_to), true

    def _by_layers(self, factor: Expr, others: Basic) -> list[tuple[Expr, Basic]] | None:
        """A count, a whole number or a first or last event, as a sum or integral of the chances that it is exceeded."""
        if (counted := self._as_count(factor)) is not None:
            return self._by_intensity(counted, others)
        node = outermost(factor, CORNERED + STEPPED)
        if not isinstance(node, Min | Max | ceiling | floor) or self.laws.shared(node, others):
            return None
        if not (node.is_nonnegative or (isinstance(node, floor) and node.args[0].is_nonnegative)):
            return None
        if factor == node and (node.is_integer or all(argument.is_integer for argument in node.args)):
            self.rules[STAIRS] = None
            index = Index("j", integer=True, nonnegative=True)
            return [(S.One, AllOf(_less(-S.One, index), _less(index, node)))]
        instant = Instant("t", positive=True)
        shape = factor.xreplace({node: instant})
        start = shape.xreplace({instant: S.Zero})
        is_smooth = not is_random(shape) and not shape.has(*CORNERED, *STEPPED) and start.is_finite
        if not is_smooth or outermost(node.xreplace(dict.fromkeys(node.atoms(Arrival), Dummy())), STEPPED) is not None:
            return None
        self.rules[LAYERS] = None
        return [(start, true), (shape.diff(instant), _less(instant, node))]

    def _as_count(self, factor: Expr) -> Expr | None:
        """A count that is capped at a number is the count up to the event of that number."""
        if isinstance(factor, PathCount):
            return factor
        if not isinstance(factor, Min) or len(counts := [a for a in factor.args if isinstance(a, PathCount)]) != 1:
            return None
        (count,), cap = counts, Min(*(argument for argument in factor.args if argument not in counts))
        if is_random(cap) or not (cap.is_integer and cap.is_nonnegative and self.laws.is_poisson(count.path)):
            return None
        return PathCount(count.path, Min(count.args[1], Arrival(count.path, cap)))

    def _by_intensity(self, count: Expr, others: Basic) -> list[tuple[Expr, Basic]] | None:
        path, time = count.args
        if others.has(path) or (time.has(path) and not (self.laws.is_poisson(path) and _is_stopping(time, path))):
            return None
        if not is_random(time):
            return [(self.laws.mean_count(path, time), true)]
        self.rules[INTENSITY] = None
        instant = Instant("t", positive=True)
        return [(self.laws.mean_count(path, instant).diff(instant), _less(instant, time))]

    def _given_value(self, node: Expr, weight: Expr, condition: Basic) -> tuple[Expr, Basic]:
        """The weight and the condition for each value of a random whole number."""
        self.rules[VALUES] = None
        if (inner := outermost(sympy.Tuple(*node.args), STEPPED)) is not None:
            node = inner
        if not isinstance(node, PathCount):
            (argument,) = node.args
            sign = "positive" if node.is_positive else "nonnegative" if argument.is_nonnegative else "real"
            index = Index("j", integer=True, **{sign: True})
            if isinstance(node, ceiling):
                inside = AllOf(_less(index - 1, argument), Le(argument, index, evaluate=False))
            else:
                inside = AllOf(Le(index, argument, evaluate=False), _less(argument, index + 1))
            return weight.xreplace({node: index}), AllOf(_replaced(condition, {node: index}), inside)
        index, (path, time) = Index("j", integer=True, nonnegative=True), node.args
        weight, condition = weight.xreplace({node: index}), _by_count(_replaced(condition, {node: index}), node, index)
        if weight.has(path) or condition.has(path) or time.has(path):
            raise BeyondRules(node, f"it depends on other readings of the path {path}")
        return weight * self.laws.chance_of_count(path, index, time), condition


def _in_closed_form(node: Expr) -> Expr | None:
    """A sum of powers up to a random number is a polynomial in that number."""
    if not isinstance(node, Sum) or len(node.limits) != 1 or is_random(node.function):
        return None
    index, low, high = node.limits[0]
    if not (node.function.is_polynomial(index) and (high - low + 1).is_nonnegative):
        return None
    last = Dummy(integer=True)
    return sympy.summation(node.function, (index, low, last)).xreplace({last: high})


def _replaced(condition: Basic, values: dict[Expr, Expr]) -> Basic:
    """`condition` with values put in, and no relation decided or turned on the way."""
    if condition.is_Relational:
        return condition.func(*(side.xreplace(values) for side in condition.args), evaluate=False)
    return condition.func(*(_replaced(part, values) for part in condition.args)) if condition.args else condition


def _by_count(condition: Basic, count: Expr, index: Expr) -> Basic:
    """The n-th event has come by a time exactly if the count there is at least n."""
    if not condition.is_Relational:
        return (
            condition.func(*(_by_count(part, count, index) for part in condition.args)) if condition.args else condition
        )
    path, time = count.args
    for arrival in condition.atoms(Arrival):
        if arrival.path == path and condition.rel_op not in ("==", "!="):
            if condition.gts - condition.lts == time - arrival:
                return Le(arrival.args[1], index, evaluate=False)
            if condition.gts - condition.lts == arrival - time:
                return _less(index, arrival.args[1])
    return condition


def _is_stopping(time: Expr, path: Path) -> bool:
    """Whether it can be told, from the path so far, that `time` has come."""
    if not time.has(path):
        return True
    if isinstance(time, Arrival | NextAfter):
        return not time.args[1].has(path)
    if time.is_Add:
        delay, rest = time.as_independent(path, as_Add=True)
        return bool(delay.is_nonnegative) and not rest.is_Add and _is_stopping(rest, path)
    return isinstance(time, Min | Max) and all(_is_stopping(each, path) for each in time.args)
