"""The search for proofs of whole statements."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symrep.symbolic.proofs.kernel import logic as rules
from symrep.symbolic.proofs.kernel.algebra import combination
from symrep.symbolic.proofs.kernel.scope import Assertion, Near, Shared
from symrep.symbolic.proofs.kernel.signs import ANY, NEGATIVE, OF_RELATION, POSITIVE, ZERO
from symrep.symbolic.proofs.kernel.statements import All, Converges, Exists, ForAll
from symrep.symbolic.proofs.kernel.terms import INFINITE, declared, free, put
from symrep.symbolic.proofs.tactics import algebra, calculus, facts, instances, limits, totals
from symrep.symbolic.proofs.tactics.context import Context, Methods, Search, context_of, unknowns
from symrep.symbolic.proofs.tactics.explanation import why_stuck

WORK = 16_000


def new_search(work: int = WORK, **settings: Any) -> Search:
    """A search with all the tactics."""
    return Search(_METHODS, work, **settings)


def new_context(hypotheses: Sequence[Any] = (), work: int = WORK, **settings: Any) -> Context:
    """A context that holds only `hypotheses`."""
    return context_of(rules.assuming(hypotheses, new_search(work, **settings), Shared()))


def seek_proof(context: Context, claim: Assertion) -> None:
    """Apply the rules that may establish a claim."""
    statement, search = claim.statement, context.search
    if (plan := search.plans.get(statement)) is not None:
        plan(context, claim)
    elif search.refuting:
        with search.using(refuting=False):
            _seek_contradiction(context, claim)
    elif search.work > 0:
        directly(context, claim)


def directly(context: Context, claim: Assertion) -> None:
    """As `seek_proof`, with no plan."""
    statement, search, depth = claim.statement, context.search, context.search.depth
    if not search.plain:
        _use_facts(context, claim)
    if claim in context.scope.claims:
        return
    if isinstance(statement, ForAll):
        context.rule(rules.generalisation, claim, depth=depth)
    elif isinstance(statement, Exists):
        context.instances.add(claim)  # A name for what was only just found would add nothing.
        _seek_example(context, claim)
    elif isinstance(statement, Relational | Converges):
        _seek_relation(context, claim)


def _seek_relation(context: Context, claim: Assertion) -> None:
    search, depth = context.search, context.search.depth
    if search.plain:
        any(context.rule(rules.relation, claim, depth=level) for level in range(min(depth, 1), depth + 1))
        return
    with search.keeping(search.work // 2 if depth > 1 else 0):
        if context.rule(rules.relation, claim):
            return
    if depth > 1 and _gap(context, claim) is None:
        with search.using(side_depth=min(depth, 3)):
            if context.rule(rules.relation, claim):
                return
    gap = _gap(context, claim)
    of_symbols = gap is not None and not unknowns(gap) and gap.is_polynomial()  # Calculus is unlikely to help.
    with search.keeping(search.work // 4):
        if depth > 1 and of_symbols and _indirectly(context, claim):
            return
    with search.keeping(search.work // 8):
        if depth > 1 and context.rule(rules.relation, claim, depth=depth):
            return
    if depth < 2 or of_symbols or not _indirectly(context, claim):
        search.stuck = search.stuck or why_stuck(context, claim)


def _gap(context: Context, claim: Assertion) -> Any:
    """The left side minus the right side of a relation, or None if that is not known to be defined."""
    if not isinstance(claim.statement, Relational):
        return None
    values = context.attempt(lambda: [put(s, dict(claim.values)) for s in rules.sides(context.scope, claim.statement)])
    if not values or not all(value not in INFINITE and context.scope.knows(value) for value in values):
        return None
    return values[0] - values[1]


def _use_facts(context: Context, claim: Assertion) -> None:
    """Name what exists, apply facts at the claim's own variables, and draw the conclusions whose conditions hold."""
    at = dict(claim.values)
    symbols = [
        symbol for free_one in sp.ordered(claim.statement.free_symbols) for symbol in free(at.get(free_one, free_one))
    ]
    for _ in range(4):
        before = len(context.scope.claims)
        for fact in context.scope.claims:
            if isinstance(fact.statement, Exists) and fact not in context.instances:
                context.instances.add(fact)
                symbols += context.rule(rules.choice, fact) or []
            elif isinstance(fact.statement, ForAll):
                for point in _own_points(fact, claim, symbols):
                    instances.apply(context, fact, point)
        if all(not isinstance(new.statement, ForAll | Exists) for new in context.scope.claims[before:]) and (
            len(context.scope.claims) == before or not _implications(context)
        ):
            return


def _own_points(rule: Assertion, claim: Assertion, symbols: list[sp.Symbol]) -> Iterator[tuple[sp.Expr, ...]]:
    variables, at = rule.statement.args[0], dict(claim.values)
    named = {symbol.name: at.get(symbol, symbol) for symbol in (*claim.statement.free_symbols, *at)}
    if all(variable.name in named for variable in variables):
        point = tuple(named[variable.name] for variable in variables)
        yield point
        if any(value.is_Add and value.is_integer for value in point):  # As in the step of an induction.
            yield tuple(value - 1 if value.is_Add and value.is_integer else value for value in point)
    if len(variables) == 1 and len(set(symbols)) <= 4:
        yield from ((symbol,) for symbol in symbols if rules.is_kind(symbol, variables[0]))


def _implications(context: Context) -> list[Assertion]:
    """Those whose conclusions are not yet drawn."""
    found = [c for c in context.scope.claims if isinstance(c.statement, ForAll) and not c.statement.args[0]]
    return [claim for claim in found if (claim, ()) not in context.instances]


def _indirectly(context: Context, claim: Assertion) -> bool:
    """Prove a relation by cases on the condition of an implication, or by showing its failure absurd."""
    gap, depth = _gap(context, claim), context.search.depth
    if gap is None:
        return False
    want = OF_RELATION[claim.statement.rel_op]
    for implication in _implications(context)[:3]:
        condition = Assertion(implication.statement.args[1], implication.values)
        if isinstance(condition.statement, Relational) and context.first_time("cases", condition, claim):
            context.attempt(
                lambda c=condition: [
                    context.scope.defined(s, dict(c.values)) for s in rules.sides(context.scope, c.statement)
                ]
            )
            if (test := _gap(context, condition)) is not None and len(context.either(test, 1)) > 1:
                met = OF_RELATION[condition.statement.rel_op]
                if all(group & context.scope.known(test) for group in (met, ANY - met)) and context.rule(
                    rules.by_cases, claim, test, [met, ANY - met], depth=min(depth, 2)
                ):
                    return True
    if not context.seen(gap) <= want:
        return False
    if not any(free(fact) & free(gap) or set(unknowns(fact)) & set(unknowns(gap)) for fact in context.scope.facts):
        return False
    groups = [want, *(frozenset({sign}) for sign in context.scope.known(gap) - want)]
    with context.search.using(refuting=True):
        return bool(context.rule(rules.by_cases, claim, gap, groups, depth=depth))


def _seek_contradiction(context: Context, claim: Assertion) -> None:
    """In a case: the claim holds outright, or a fact has the opposite of its assumed sign."""
    scope, depth = context.scope, context.search.depth
    if scope.absurd or context.rule(rules.relation, claim, depth=0):
        return
    with context.search.using(plain=True):
        _use_facts(context, claim)
        case = scope.facts[min(context.inherited, len(scope.facts) - 1)]
        related = [fact for fact in scope.facts[: context.inherited] if free(fact) & free(case)][-6:]
        for fact in related:
            instances.match(context, fact)
        equations = [fact for fact in related if scope.known(fact) == ZERO]
        for first, second in itertools.combinations(equations, 2):
            context.rule(combination, first - second, [[(first, 1)], [(second, 1), (-sp.S.One, 1)]])
            related.insert(0, first - second)
        for tactic, fact in itertools.product((calculus.by_two_points, facts.by_facts), related):
            signs = scope.known(fact)
            for want in [want for want in (POSITIVE, NEGATIVE) if not want & signs and not scope.absurd]:
                with context.search.keeping(context.search.work // 2):
                    context.attempt(tactic, context, fact, want if 0 in signs else want | ZERO, max(depth, 3))


def _seek_example(context: Context, claim: Assertion) -> None:
    """A root by the intermediate value theorem, a value at hand, or a point near an end of the range."""
    scope, depth, at = context.scope, context.search.depth, dict(claim.values)
    (variable, *more), condition, conclusion = claim.statement.args
    if more or isinstance(scope, Near):
        return
    point = sp.Dummy(variable.name, **variable.assumptions0)
    parts = [p for part in (condition, conclusion) for p in (part.args if isinstance(part, All) else [part])]
    gaps = {}
    for part in (part for part in parts if isinstance(part, Relational)):
        left, right = (put(side, {**at, variable: point}) for side in rules.sides(scope, part))
        gaps[left - right] = part.rel_op
    lines = {gap: gap.coeff(point) for gap in gaps}
    solved = {
        g: sp.expand_mul(point - g / c)
        for g, c in lines.items()
        if c != 0 and point not in free(sp.expand_mul(point - g / c))
    }
    ends = [value for gap, value in solved.items() if gaps[gap] != "=="]
    ends += [sp.S.Zero] * (declared(variable) != ANY) + [sp.oo] * (1 in declared(variable))
    ends += [-sp.oo] * (-1 in declared(variable))
    places = [
        *ends,
        *(
            arg
            for fact in scope.facts
            for call in unknowns(fact)
            if isinstance(call, AppliedUndef)
            for arg in call.args
        ),
    ]
    with context.search.using(plain=True):
        for gap in (gap for gap, relation in gaps.items() if relation == "==" and gap not in solved):
            for lower, upper in itertools.islice(itertools.permutations(dict.fromkeys(places), 2), 12):
                root = context.rule(rules.intermediate_value, gap, point, lower, upper, depth=depth)
                if root is not None and context.rule(rules.example, claim, [root], depth=depth):
                    return
        finite = [end for end in ends if end not in INFINITE]
        values = [*solved.values(), *places, *(symbol for fact in scope.facts for symbol in sp.ordered(free(fact)))]
        values += [*((a + b) / 2 for a, b in itertools.combinations(finite, 2)), *(end + 1 for end in finite)]
        for value in list(dict.fromkeys([*values, sp.S.One, sp.Integer(2)]))[:14]:
            if value not in INFINITE and context.rule(rules.example, claim, [value], depth=min(depth, 2)):
                return
        for end, side in itertools.product(ends, (1, -1)):
            near = context.attempt(scope.near, end, side, bool(variable.is_integer))
            if near is not None and context.rule(rules.example, claim, [near.point], near):
                return


def contradiction(hypotheses: Sequence[Any], known: Sequence[Any] = ()) -> Any:
    """A hypothesis that is false given the others and what is `known`, if a short search finds one."""
    for position, part in enumerate(hypotheses):
        if part is sp.false:
            return part
        if not isinstance(part, Relational | ForAll) or part.has(sp.Limit):
            continue
        others = [*known, *hypotheses[:position], *hypotheses[position + 1 :]]
        context = new_context(others, 1200, plain=True, takes_limits=False)
        if context.scope.absurd:
            return others[-1]
        at: dict[sp.Symbol, sp.Expr] = {}
        relation = part
        if isinstance(part, ForAll):
            at, relation = {v: sp.Integer(k + 1) for k, v in enumerate(part.args[0])}, part.args[2]
            allowed = all(rules.is_kind(to, v) and 1 in declared(v) for v, to in at.items())
            if not (
                at and allowed and isinstance(relation, Relational) and rules.holds(context.scope, part.args[1], at)
            ):
                continue
        if rules.holds(context.scope, next(rules.denials(relation)), at):
            return part
    return None


_METHODS = Methods(
    (
        (0, algebra.by_structure),
        (1, algebra.by_terms),
        (1, totals.by_cancelling),
        (1, facts.by_facts),
        (1, calculus.by_integrand),
        (1, totals.by_rewriting),
        (1, algebra.by_factors),
        (1, facts.by_interval),
        (1, algebra.by_logarithms),
        (1, algebra.by_cases),
        (1, calculus.by_limit),
        (2, algebra.by_structure),
        (2, algebra.by_cases),
        (2, calculus.by_two_points),
        (2, algebra.by_squares),
        (2, totals.by_rewriting),
        (2, calculus.by_cutting),
        (2, calculus.by_increments),
        (2, calculus.by_truncation),
        (2, algebra.by_factors),
        (2, calculus.by_induction),
        (2, calculus.by_isolating),
        (2, calculus.by_derivative),
        (2, calculus.by_integrand),
        (2, algebra.by_logarithms),
    ),
    totals.seek_convergence,
    limits.seek_limit,
    seek_proof,
    instances.match,
)
