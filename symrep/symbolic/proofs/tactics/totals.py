"""Tactics that rewrite integrals and sums, and show that they converge."""

import itertools
from collections.abc import Iterator

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs.kernel import algebra, calculus, limits
from symrep.symbolic.proofs.kernel.signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE, NONZERO, POSITIVE, ZERO, Signs
from symrep.symbolic.proofs.kernel.terms import (
    INFINITE,
    Binder,
    Choice,
    Int,
    Lim,
    Total,
    bind,
    derivative,
    free,
    fresh,
    put,
)
from symrep.symbolic.proofs.tactics import instances
from symrep.symbolic.proofs.tactics.context import Context, context_of, size, totals
from symrep.symbolic.proofs.tactics.primitives import powered, primitives, quotient

Steps = list[tuple[sp.Expr, dict[sp.Expr, sp.Expr]]]


def _like(total: Total, body: sp.Expr, point: sp.Symbol) -> sp.Expr:
    """Another body over the same range."""
    slot = fresh(total.whole)
    return bind(total.func, put(body, {point: slot}), slot, *total.args[2:])


def _opened(context: Context, total: Total) -> tuple[Context, sp.Symbol, sp.Expr]:
    inner, point, _ = next(context.scope.ranges(*total.args[2:], whole=total.whole))
    return context_of(inner), point, total.at(point)


def _closed_form(context: Context, total: Total) -> sp.Expr | None:
    if total.has(AppliedUndef) and not total.whole and not _has_slopes(context, total) and not total.args[0].has(Total):
        return None
    inner, point, body = _opened(context, total)
    if body.has(Total, Choice, sp.Abs):
        body = evaluated(inner, inner.tidy(body))
    for guess in primitives(inner, body, point, total.whole):
        if (value := context.rule(calculus.antiderivative, total, guess, point)) is not None:
            return value
    return None


def _has_slopes(context: Context, total: Total) -> bool:
    """Whether derivatives of the body's unspecified functions are in play."""
    primed = any(call.func.__name__.endswith("'") for call in total.atoms(AppliedUndef))
    return primed or any(rule.statement.has(sp.Derivative) for rule in instances.rules(context))


def _expanded(context: Context, total: Total) -> sp.Expr | None:
    inner, point, body = _opened(context, total)
    inner.search.methods.match(inner, body)
    weights: dict[Total, sp.Expr] = {}
    for term in sp.Add.make_args(powered(inner.tidy(body))):
        weight, core = term.as_independent(point, as_Add=False)
        if weight != 0:
            part = _like(total, core, point)
            weights[part] = weights.get(part, 0) + weight
    if total in weights or len(weights) > 12:
        return None
    return context.rule(calculus.linearity, total, [(weight, part) for part, weight in weights.items()])


def _at_a_kink(context: Context, total: Total) -> sp.Expr | None:
    point = fresh()
    for node in sp.ordered(total.at(point).atoms(Choice, sp.Abs)) if not total.whole else ():
        slope = sp.expand(node.args[0]).coeff(point)
        if (
            slope != 0
            and free(kink := sp.expand(point - node.args[0] / slope)) <= free(total)
            and all(
                context.scope.order(*ends) == POSITIVE
                or (context.scope.order(*ends) <= NONNEGATIVE and ends[0] != ends[1])
                for ends in ((total.args[2], kink), (kink, total.args[3]))
            )
        ):
            return context.rule(calculus.split, total, kink)
    return None


def _shifted(context: Context, total: Total) -> sp.Expr | None:
    """Change the variable so that the first unspecified function is taken at the variable itself."""
    point = fresh(total.whole)
    calls = [call for call in sp.ordered(total.at(point).atoms(AppliedUndef)) if free(call) <= free(total) | {point}]
    calls = sorted((call for call in calls if point in free(call)), key=lambda call: call.func.__name__)
    args = [arg for call in calls if call.func == calls[0].func for arg in call.args if point in free(arg)]
    if not args or point in args or point in free(slope := derivative(args[0], point)):
        return None
    if (way := context.either(slope, 1)) not in (POSITIVE, NEGATIVE):
        return None
    start = put(args[0], {point: sp.S.Zero})
    ends = [min(way) * end if end in INFINITE else sp.expand_mul(slope * end + start) for end in total.args[2:]]
    return context.rule(calculus.substitution, total, (point - start) / slope, point, *ends[:: min(way)])


def _by_parts(context: Context, total: Total) -> sp.Expr | None:
    """For a body that is a formula times the derivative of an unspecified function."""
    if total.whole or not _has_slopes(context, total):
        return None
    inner, point, body = _opened(context, total)
    calls = [call for call in sp.ordered(body.atoms(AppliedUndef)) if call.args == (point,)]
    primed = [call.func.origin(point) for call in calls if call.func.__name__.endswith("'")]
    for call in dict.fromkeys(primed or calls):
        factor = quotient(inner, body, derivative(call, point))
        others = set() if factor is None else factor.atoms(AppliedUndef)
        if factor is None or any(
            o.func.__name__ <= call.func.__name__ or not primed or "'" in o.func.__name__ for o in others
        ):
            continue
        exact, rest = (
            _like(total, b, point) for b in (derivative(factor * call, point), derivative(factor, point) * call)
        )
        if (value := context.rule(calculus.antiderivative, exact, factor * call, point)) is not None and context.rule(
            calculus.linearity, total, [(sp.S.One, exact), (-sp.S.One, rest)]
        ) is not None:
            context.rule(algebra.combination, total - value + rest, [[(total - exact + rest, 1)], [(exact - value, 1)]])
            return value - rest
    return None


def _as_a_series(context: Context, total: Total) -> sp.Expr | None:
    """A sum with a factorial under the bar, as the exponential or the binomial series."""
    k, (lower, upper) = sp.Dummy("k", integer=True, nonnegative=True), total.args[2:]
    body = total.at(k)
    if not total.whole or not body.has(sp.gamma, sp.binomial) or body.has(AppliedUndef) or not lower.is_Integer:
        return None
    powers = [
        (factor.as_base_exp()[0], sp.expand(factor.as_base_exp()[1]).coeff(k)) for factor in sp.Mul.make_args(body)
    ]
    rising, falling = (sp.Mul(*(base ** (way * c) for base, c in powers if (way * c).is_positive)) for way in (1, -1))
    z = sp.Mul(*(base**c for base, c in powers))
    if body.has(sp.binomial):
        series = context.rule(calculus.binomial_series, rising, falling, upper)
    else:
        series = context.rule(calculus.exponential_series, z) if upper is sp.oo else None
    if series is None:
        return None
    context.values[series] = (rising + falling) ** upper if body.has(sp.binomial) else sp.exp(z)
    if series == total:
        return context.values[series]
    if k not in free(weight := sp.powsimp(sp.expand_power_exp(body / series.at(k)))):
        if lower > 0 and (parts := context.rule(calculus.split, series, lower - 1)) is not None:
            tail = series.func(*series.args[:2], lower, upper)
            context.values[tail] = series - parts + tail
            context.follows(tail - context.values[tail], series - parts, -sp.S.One)
            return context.values[tail] if tail == total else context.rule(calculus.linearity, total, [(weight, tail)])
        return context.rule(calculus.linearity, total, [(weight, series)])
    if lower == 0:
        return context.rule(calculus.split, total, lower) if put(body, {k: lower}) == 0 else None
    return context.rule(calculus.substitution, total, k + 1, k, lower - 1, upper - 1)


def simpler(context: Context, total: Total) -> sp.Expr | None:
    """A simpler term that the kernel has found equal to the total."""
    if total not in context.values and size(total) < 200 and context.first_time("simpler", total, facts=False):
        for step in (_reversed, _closed_form, _at_a_kink, _as_a_series, _expanded, _shifted, _by_parts):
            context.search.work -= 10
            with context.search.using(nesting=context.search.nesting + 2):
                value = context.attempt(step, context, total)
            if value is not None and not value.has(total):
                context.values[total] = value
                break
    return context.values.get(total)


def _cut(context: Context, items: list[Total], others: list[Total]) -> dict[sp.Expr, sp.Expr]:
    """Split a total where another of the same body begins or ends."""
    order = context.scope.order
    for total, other in itertools.product(items, others):
        if total != other and total.args[:2] == other.args[:2] and total.func == other.func:
            (lower, upper), gap = total.args[2:], int(total.whole)
            for middle in (other.args[2] - gap, other.args[3]):
                if (
                    middle not in INFINITE
                    and middle + gap != lower
                    and middle != upper
                    and order(lower, middle + gap) <= NONNEGATIVE
                    and order(middle, upper) <= NONNEGATIVE
                    and (value := context.rule(calculus.split, total, middle)) is not None
                ):
                    return {total: value}
    return {}


def _joined(context: Context, items: list[Total]) -> dict[sp.Expr, sp.Expr]:
    """One step that brings two totals nearer to cancelling."""
    for total, other in itertools.permutations(items, 2):
        if total.args[0].has(Total) and other.args[0].has(Total):
            if (value := context.rule(calculus.exchange, total, other)) is not None:
                return {total: value}
        elif (value := _changed(context, total, other)) is not None:
            return {total: value}
    for total, other in itertools.permutations(items, 2):
        ends = itertools.combinations((*total.args[2:], *other.args[2:]), 2)
        alike = isinstance(total, Int) and total.args[:2] == other.args[:2]
        if alike and any(context.scope.order(*pair) >= NONZERO for pair in ends):
            # The order of the limits is not known, so both are made to start at one point.
            start = min({total.args[2], other.args[2]} - set(INFINITE) or {sp.S.Zero}, key=sp.default_sort_key)
            step = (calculus.reversal, total) if total.args[3] == start else (calculus.split, total, start)
            if total.args[2] != start and (value := context.rule(*step)) is not None:
                return {total: value}
    return {}


def _reversed(context: Context, total: Total) -> sp.Expr | None:
    backward = not total.whole and context.scope.order(*total.args[2:]) in (NEGATIVE, NONPOSITIVE)
    return context.rule(calculus.reversal, total) if backward else None


def _changed(context: Context, total: Total, other: Total) -> sp.Expr | None:
    """Substitute in one integral the argument that an unspecified function has in another."""
    point = fresh()
    plain = {call.func for call in total.at(point).atoms(AppliedUndef) if call.args == (point,)}
    for call in sp.ordered(other.at(point).atoms(AppliedUndef)) if not (total.whole or other.whole) else ():
        change = call.args[0]
        if (
            call.func in plain
            and free(change) <= free(other) | {point}
            and point in free(derivative(change, point))
            and not any(
                each.args == (point,) and each.func == call.func for each in other.at(point).atoms(AppliedUndef)
            )
        ):
            return context.rule(calculus.substitution, total, change, point, *other.args[2:])
    return None


def _is_short(total: Total) -> bool:
    """Whether the normal form writes the total out."""
    length = total.args[3] - total.args[2]
    return bool(length == 0 or (total.whole and length.is_Integer and length < 200))


def _rewritten(context: Context, expr: sp.Expr) -> tuple[sp.Expr, Steps]:
    steps: Steps = []
    others = totals(sp.Tuple(*context.facts))
    while len(steps) < 12 and (items := [item for item in totals(expr) if not _is_short(item)]):
        if steps and not context.atoms.cleared(context.normal(expr))[0]:
            break
        values = context.attempt(_cut, context, items, items) or {}
        values = values or {item: value for item in items if (value := simpler(context, item)) is not None}
        values = (
            values or context.attempt(_cut, context, items, others) or context.attempt(_joined, context, items) or {}
        )
        if not values or (other := context.rule(algebra.replacement, expr, values)) is None:
            break
        if any(other == earlier for earlier, _ in steps):
            break
        steps.append((expr, values))
        expr = other
    return expr, steps


def evaluated(context: Context, expr: sp.Expr) -> sp.Expr:
    """`expr` with its integrals and sums worked out as far as they can be."""
    return _rewritten(context, expr)[0]


def by_rewriting(context: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    """Work out, expand, shift and join the integrals and sums, and find the sign of the result."""
    if not totals(expr):
        if not expr.has(AppliedUndef, sp.Symbol) or not context.scope.facts or not totals(tidy := context.tidy(expr)):
            return
        context.sign(tidy, want, depth)  # A definition brings them in.
        context.follows(expr, context.normal(expr))
        return
    alone = not expr.is_Add and len(totals(expr)) == 1 and totals(expr)[0].has(AppliedUndef)
    if (alone and depth < 2) or not context.first_time("rewriting", expr, want, level=depth):
        return
    final, steps = _rewritten(context, expr)
    if steps:
        context.first_time("rewriting", final, want, level=depth)
        context.sign(final, want, depth)
        for earlier, values in reversed(steps):
            context.rule(algebra.replacement, earlier, values)


def by_cancelling(context: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    """For an identity, rewriting comes before the facts."""
    if want == ZERO and len(totals(expr)) > 1:
        by_rewriting(context, expr, want, depth)


def seek_convergence(context: Context, term: Binder) -> None:
    """Show that an integral, a sum or a limit is finite."""
    scope = context.scope
    if isinstance(term, Lim):
        for whole in (False, True) if term.whole else (False,):
            if (value := context.rule(limits.evaluation, term, whole)) is not None:
                return None if value in INFINITE or value == term else context.note_equation(term, value)
    if not isinstance(term, Total) or (term.has(AppliedUndef) and _from_known(context, term)):
        return None
    if context.rule(calculus.proper, term) or _from_known(context, term):
        return None
    if not scope.knows(term) and context.search.takes_limits:
        simpler(context, term)
    if (
        not scope.knows(term)
        and term.has(AppliedUndef)
        and [other for other in _known(context) if simpler(context, other)]
    ):
        _from_known(context, term)
    if not scope.knows(term) and context.search.takes_limits:
        _by_comparison(context, term)
    return None


def _known(context: Context) -> list[Total]:
    """The totals that the hypotheses say converge."""
    claims = [c for c in context.scope.claims if c.statement.is_Relational or type(c.statement).__name__ == "Converges"]
    found = [item for claim in claims for item in instances.patterns(claim, context.scope.shared.bodies)[1]]
    found += [item for value in context.values.values() for item in totals(value)]
    return [item for item in dict.fromkeys(found) if isinstance(item, Total) and context.scope.knows(item)]


def _from_known(context: Context, total: Total) -> bool:
    """The total is part of one that converges, or that with a proper part added."""
    scope, gap = context.scope, int(total.whole)
    if set(total.args[2:]) & set(INFINITE) or any(
        rule.statement.has(sp.Integral, sp.Sum) for rule in instances.rules(context)
    ):
        instances.match(context, total)
    for other in _known(context):
        if not scope.knows(total) and other.func == total.func and other.args[2:] == total.args[2:]:
            point = fresh(total.whole)
            weight = sp.powsimp(total.at(point) / other.at(point))
            if point not in free(weight):
                context.rule(calculus.linearity, total, [(weight, other)])
        if scope.knows(total) or other.func != total.func or other.args[:2] != total.args[:2]:
            continue
        (lower, upper), (start, stop) = total.args[2:], other.args[2:]
        if lower != start and context.rule(calculus.split, other, lower - gap) is not None:
            other = other.func(*other.args[:2], lower, stop)
        if upper not in (stop, *INFINITE):
            context.rule(calculus.split, other, upper)
        if not scope.knows(total) and upper == stop:
            context.rule(calculus.split, total, start - gap)
    return scope.knows(total)


def _powers(total: Total, end: sp.Expr) -> Iterator[sp.Expr | None]:
    point = sp.Dummy(positive=True)
    own = [-f.exp for f in sp.Mul.make_args(total.at(point)) if f.is_Pow and not f.exp.has(point) and f.base.has(point)]
    if end not in INFINITE:
        yield None
    yield from (*own[:2], sp.Rational(3, 2) if end in INFINITE else sp.S.Half, sp.Add(*own))


def _by_comparison(context: Context, total: Total) -> None:
    inner, point, body = _opened(context, total)
    factors = sp.Mul.make_args(body)
    bounded = [f for f in factors if f.has(AppliedUndef, sp.sin, sp.cos) or (f.is_Pow and f.base == -1)]
    guesses = [_like(total, other.at(point), point) for other in _known(context) if other.whole == total.whole]
    guesses += [_like(total, body / dropped, point) for dropped in bounded if len(factors) > 1]
    if body.has(AppliedUndef):
        instances.match(inner, body)
        for fact in inner.facts:
            for call in body.atoms(AppliedUndef):
                if (slope := fact.coeff(call)).is_Rational and slope and not (call - fact / slope).has(call.func):
                    guesses.append(_like(total, body.xreplace({call: call - fact / slope}), point))
    for larger in dict.fromkeys(guesses):
        if larger != total and larger.args[0] != 0 and context.rule(calculus.comparison, total, larger, depth=2):
            return
    for powers in itertools.product(*(dict.fromkeys(_powers(total, end)) for end in total.args[2:])):
        if not body.has(AppliedUndef) and context.rule(calculus.decay, total, powers):
            return
