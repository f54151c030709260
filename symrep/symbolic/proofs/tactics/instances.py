"""Finds the points at which a `for_all` fact is worth applying."""

import itertools
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs.kernel import logic
from symrep.symbolic.proofs.kernel.scope import Assertion
from symrep.symbolic.proofs.kernel.signs import ZERO
from symrep.symbolic.proofs.kernel.statements import All, Converges, ForAll, Iff
from symrep.symbolic.proofs.kernel.terms import INFINITE, Bodies, RefusalError, Total, free, put, translated
from symrep.symbolic.proofs.tactics.context import Context, unknowns

_MOST_INSTANCES, _MOST_POINTS = 12, 250


def rules(context: Context) -> list[Assertion]:
    """The facts that have variables."""
    return [claim for claim in context.scope.claims if isinstance(claim.statement, ForAll) and claim.statement.args[0]]


def apply(context: Context, rule: Assertion, point: Sequence[sp.Expr], depth: int = 1) -> bool:
    """Take the rule's conclusion at `point` as a fact, if its conditions hold there."""
    key = (rule, tuple(point))
    if key not in context.instances and context.first_time(key, level=depth):
        context.search.work -= 10
        with context.search.using(plain=True, refuting=False):
            if context.rule(logic.instance, rule, point, depth=depth):
                context.instances.add(key)
    return key in context.instances


def match(context: Context, expr: sp.Expr) -> None:
    """Apply the rules at the points that `expr` mentions, wherever their conditions can be verified."""
    seen = [item for item in unknowns(expr) if item.has(AppliedUndef)]
    if context.matching or not seen or not (known := rules(context)):
        return
    if not context.first_time("match", tuple(seen), len(known), facts=False):
        return
    context.matching, own = True, set(seen)
    try:
        for _ in range(2):
            for fact, signs in sorted(context.facts.items(), key=lambda entry: entry[1] != ZERO):
                items = unknowns(fact)
                if (len(seen) < 8 and set(items) & set(seen)) or (signs == ZERO and set(items) & own):
                    seen += [item for item in items if item not in seen]
            for rule in rules(context):
                for point in _points(context, rule, seen, expr):
                    apply(context, rule, point)
    finally:
        context.matching = False


def _conclusions(statement: Any) -> tuple[list[sp.Symbol], list[sp.Expr]]:
    """The variables of the quantifiers in a statement, and the sides of the relations that it concludes."""
    if isinstance(statement, ForAll):
        variables, sides = _conclusions(statement.args[2])
        return [*statement.args[0], *variables], sides
    if isinstance(statement, All | Iff):
        found = [_conclusions(part) for part in statement.args]
        return [v for variables, _ in found for v in variables], [side for _, sides in found for side in sides]
    readable = statement.is_Relational or isinstance(statement, Converges)
    return [], [side for side in statement.args if side not in INFINITE] if readable else []


@lru_cache(maxsize=1024)
def patterns(rule: Assertion, bodies: Bodies) -> tuple[tuple[sp.Symbol, ...], tuple[sp.Expr, ...]]:
    """All the variables of a rule, the outermost first, and the unknowns that it speaks of."""
    variables, sides = _conclusions(rule.statement)
    at = {variable: value for variable, value in rule.values if variable not in variables}
    try:
        return tuple(dict.fromkeys(variables)), unknowns(sp.Tuple(*(put(translated(s, bodies), at) for s in sides)))
    except RefusalError:
        return (), ()


def _places(item: sp.Expr) -> list[sp.Expr]:
    return [end for end in item.args[2:] if end not in INFINITE] if isinstance(item, Total) else list(item.args)


def _solutions(variable: sp.Symbol, items: Sequence[sp.Expr], seen: Sequence[sp.Expr], others: set[Any]) -> list[Any]:
    """The values of a variable that make an argument, linear in it, equal to one that was seen."""
    found = []
    for item, other in itertools.product(items, seen):
        pairs = list(zip(item.args, other.args, strict=False)) if item.func == other.func else []
        if isinstance(item, Total) and item.func == other.func:  # Calls in the two bodies are compared too.
            calls = itertools.product(*(sp.ordered(each.args[0].atoms(AppliedUndef)) for each in (item, other)))
            pairs = [
                *pairs[2:],
                *(p for a, b in calls if a.func == b.func for p in zip(a.args, b.args, strict=False)),
            ]
        for arg, value in pairs:
            slope = arg.coeff(variable)
            if (
                (
                    slope != 0
                    and value not in INFINITE
                    and free(solved := (value - arg + slope * variable) / slope) <= free(other)
                )
                and free(arg).isdisjoint(others)
                and variable not in free(sp.Tuple(slope, arg - slope * variable))
            ):
                found.append(solved)
    return found


def _points(context: Context, rule: Assertion, seen: list[sp.Expr], goal: sp.Expr) -> Iterator[tuple[sp.Expr, ...]]:
    variables, items = patterns(rule, context.scope.shared.bodies)
    if context.search.work <= 0 or not {item.func for item in items} & {item.func for item in seen}:
        return
    places = [place for item in seen for place in _places(item)]
    if any(isinstance(item, Total) or not all(place.is_Symbol for place in item.args) for item in items):
        points = list(dict.fromkeys(places))[:3]
        places += [a - b for a, b in itertools.permutations(points, 2)]
        places += [term for place in points for term in sp.Add.make_args(place)]
        places += [*sp.ordered(free(goal)), sp.S.Zero]
    most = max(3, int(_MOST_POINTS ** (1 / len(variables))))
    options = []
    for variable in variables:
        solved = _solutions(variable, items, seen, set(variables) - {variable})
        options.append([value for value in dict.fromkeys([*solved, *places]) if logic.is_kind(value, variable)][:most])
    ranked: list[tuple[int, int, int, tuple[sp.Expr, ...]]] = []
    for count, point in enumerate(itertools.islice(itertools.product(*options), _MOST_POINTS)):
        values = dict(zip(variables, point, strict=True))
        found = {item.xreplace(values) for item in items}
        if shared := len(found.intersection(seen)):
            ranked.append(
                (
                    len(found) - shared,
                    -shared - len(found.intersection(unknowns(goal))),
                    len(ranked),
                    point[: len(rule.statement.args[0])],
                )
            )
        context.search.work -= count % 4 == 0
    if len(variables) > 1 and ranked:
        worst = sorted(ranked)[min(1, len(ranked) - 1)][0]
        ranked = [entry for entry in ranked if entry[0] <= worst]
    yield from dict.fromkeys(entry[-1] for entry in sorted(ranked)[:_MOST_INSTANCES])
