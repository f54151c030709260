"""Tactics that find a sign by integrands, by a derivative and a boundary value, by limits and by induction."""

import itertools
from collections.abc import Iterator

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs.kernel import algebra, calculus, limits, logic
from symrep.symbolic.proofs.kernel import polynomials as pl
from symrep.symbolic.proofs.kernel import signs as sg
from symrep.symbolic.proofs.kernel.regularity import CONTINUOUS, regular
from symrep.symbolic.proofs.kernel.scope import Assertion, Near
from symrep.symbolic.proofs.kernel.signs import ANY, NEGATIVE, NONZERO, OF_RELATION, POSITIVE, ZERO, Signs
from symrep.symbolic.proofs.kernel.terms import INFINITE, Int, Lim, Summed, Total, bind, derivative, free, fresh, put
from symrep.symbolic.proofs.tactics.algebra import numerator
from symrep.symbolic.proofs.tactics.context import Context, context_of, size, totals, unknowns
from symrep.symbolic.proofs.tactics.facts import bounds
from symrep.symbolic.proofs.tactics.instances import rules
from symrep.symbolic.proofs.tactics.primitives import powered

_TRANSCENDENTAL = (sp.log, sp.erfc, sp.uppergamma, sp.atan, Int)


def by_integrand(context: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    """Integrals or sums over one range merge into one, whose integrand has a known sign."""
    if not (items := totals(expr)):
        return
    _by_merging(context, expr, context.normal(expr), {}, want, depth)
    defined = [item for item in items if not context.tidy(item).has(item)]
    if defined and not context.scope.known(expr) <= want:
        # An integral whose value is known must still be open to comparison with another.
        names = {item: sp.Dummy(real=True) for item in defined}
        hidden = context.normal(expr.xreplace(names))
        _by_merging(context, expr, hidden, {name: item for item, name in names.items()}, want, depth)


def _by_merging(
    context: Context, expr: sp.Expr, whole: pl.Poly, back: dict[sp.Expr, sp.Expr], want: Signs, depth: int
) -> None:
    def write(poly: pl.Poly) -> sp.Expr:
        return context.atoms.expr(poly).xreplace(back)

    poly, scale = context.atoms.cleared(whole)
    items = {a: item for a in pl.atoms_of(poly) if isinstance(item := context.atoms.exprs[a].xreplace(back), Total)}
    factor = write({scale: pl.ONE})
    hoped = sg.times(want, context.either(factor, 1))
    for kind, lower, upper in dict.fromkeys((item.func, *item.args[2:]) for item in items.values()):
        rest, weighted = poly, []
        for atom, item in items.items():
            parts = pl.by_power(rest, atom)
            if (item.func, *item.args[2:]) == (kind, lower, upper) and 1 in parts:
                weighted.append((write(parts[1]), item))
                rest = pl.add([rest, pl.scaled(parts[1], -1, ((atom, 1),))])
        # What holds no other integral can be spread over the range.
        flat = write({m: c for m, c in rest.items() if all(a not in items for a, _ in m)})
        extra, length = write(rest), upper - lower + int(kind is Summed)
        spread = flat != 0 and not {lower, upper} & set(INFINITE) and context.shows(length, NONZERO)
        for level in [sp.S.Zero] + ([flat / length] if spread else []) if weighted else []:
            left = extra - flat if level != 0 else extra
            if not context.shows(left, hoped | ZERO) or context.scope.known(expr) <= want:
                continue
            enough = hoped if 0 in context.sign(left, hoped, 1) else hoped | ZERO
            if (merged := context.rule(calculus.termwise, weighted, level, enough, depth=depth)) is not None:
                context.rule(algebra.combination, expr, [[(factor, 1), (part, 1)] for part in (merged, left)])


def by_cutting(context: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    """Split an integral at a point where the expression takes a function of its body."""
    calls = [call for call in unknowns(expr) if isinstance(call, AppliedUndef) and len(call.args) == 1]
    for total, call in itertools.product(totals(expr), calls):
        point = call.args[0]
        if (
            total.has(call.func)
            and point not in total.args[2:]
            and context.scope.order(total.args[2], point) == POSITIVE
        ):
            values = {total: context.rule(calculus.split, total, point)}
            if values[total] is not None and (other := context.rule(algebra.replacement, expr, values)) is not None:
                by_integrand(context, other, want, 1)
                context.rule(algebra.replacement, expr, values)


def by_increments(context: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    """Write a function at one limit of an integral as its value at the other, and the integral of its derivative."""
    for total in totals(expr) if rules(context) else ():
        for call in unknowns(expr) if isinstance(total, Int) and not set(total.args[2:]) & set(INFINITE) else ():
            if (
                isinstance(call, AppliedUndef)
                and call.args in (total.args[2:3], total.args[3:])
                and total.has(call.func)
            ):
                point = fresh()
                slope = derivative(call.func(point), point)
                if any(
                    isinstance(claim.statement, sp.Basic) and claim.statement.has(sp.Derivative)
                    for claim in rules(context)
                ):
                    exact = bind(Int, slope, point, *total.args[2:])
                    _by_exact_integral(context, expr, call, exact, want, depth)


def _by_exact_integral(context: Context, expr: sp.Expr, call: sp.Expr, exact: Total, want: Signs, depth: int) -> None:
    point = fresh()
    if expr.has(exact) or (change := context.rule(calculus.antiderivative, exact, call.func(point), point)) is None:
        return
    value = call + (exact - change) * (1 if call.args[0] == exact.args[3] else -1)
    context.follows(call - value, exact - change, sp.Integer(-1 if call.args[0] == exact.args[3] else 1))
    if (other := context.rule(algebra.replacement, expr, {call: value})) is not None:
        by_integrand(context, other, want, depth - 1)
        context.rule(algebra.replacement, expr, {call: value})


def _anchors(context: Context, symbol: sp.Symbol, expr: sp.Expr) -> Iterator[sp.Expr]:
    lows, highs = bounds(context, context.atoms.number(symbol))
    near = [context.atoms.expr(bound) for bound in lows[:3] + highs[:2]]
    ends = [end for item in totals(expr) for end in item.args[2:] if end not in INFINITE]
    if not expr.has(AppliedUndef):  # A formula is no simpler at another arbitrary point.
        near = [bound for bound in near if not any(s.is_Dummy for s in free(bound) - free(expr))]
    alike = [s for s in sp.ordered(free(expr)) if s != symbol and s.assumptions0 == symbol.assumptions0]
    roots = [s for s in alike[:4] if not unknowns(expr) and sp.expand_mul(sp.powsimp(expr.xreplace({symbol: s}))) == 0]
    for anchor in dict.fromkeys([*roots, *near, *ends, sp.S.Zero, sp.S.One]):
        if symbol not in free(anchor) and not anchor.has(AppliedUndef) and context.scope.defined(anchor):
            yield anchor


def _variables(context: Context, expr: sp.Expr, want: Signs) -> Iterator[sp.Symbol]:
    """The symbols by which it is worth differentiating, the newest first."""
    if expr.is_Symbol or (want == ZERO and not unknowns(expr) and expr.is_rational_function()):
        return
    for symbol in sorted(sp.ordered(free(expr)), key=lambda symbol: -getattr(symbol, "dummy_index", 0)):
        point = fresh()
        slope = context.attempt(derivative, put(expr, {symbol: point}), point)
        if slope is not None and size(slope) < 1500:
            yield symbol


def by_two_points(context: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    """The expression is the change in a function between two points, and has the sign of its derivative."""
    symbols = list(sp.ordered(free(expr)))
    for first, second in itertools.combinations(symbols if len(symbols) < 9 and expr.is_Add else (), 2):
        alike = first.assumptions0 == second.assumptions0 and not first.is_integer
        if alike and expr.xreplace({first: second, second: first}) == -expr:
            context.rule(calculus.mean_value, expr, second, first, want, depth=depth - 1)
            return


def by_isolating(context: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    """Divide by the coefficient of a logarithm, an integral or a tail function, so that a derivative removes it."""
    poly, scale, signs = numerator(context, expr, 1)
    for atom in pl.atoms_of(poly) if signs in (POSITIVE, NEGATIVE) and want != ZERO else ():
        parts = pl.by_power(poly, atom)
        if isinstance(context.atoms.exprs[atom], _TRANSCENDENTAL) and set(parts) == {0, 1}:
            for divisor in (parts[1], pl.factors(parts[1])[0][0]):
                below = context.atoms.expr(divisor)
                if free(below) and (way := context.either(below, 1)) in (POSITIVE, NEGATIVE):
                    other = _divided(context, poly, divisor)
                    if context.scope.defined(other) and context.first_time("isolated", other, want, level=depth):
                        by_derivative(context, other, sg.times(want, signs, way), depth)
                        context.follows(expr, scale, below, other)
                    return


def _divided(context: Context, poly: pl.Poly, divisor: pl.Poly) -> sp.Expr:
    """The quotient, with one term for each product of transcendental atoms."""
    write, groups = context.atoms.expr, dict[pl.Monomial, pl.Poly]()
    for monomial, coefficient in poly.items():
        key = tuple(item for item in monomial if isinstance(context.atoms.exprs[item[0]], _TRANSCENDENTAL))
        groups.setdefault(key, {})[pl.merged(monomial, key, -1)] = coefficient
    if len(divisor) == 1:
        return powered(sp.expand_mul(write(poly) / write(divisor)))
    ratios = {key: sp.factor_terms(write(part)) / sp.factor_terms(write(divisor)) for key, part in groups.items()}
    return powered(sp.Add(*(write({key: pl.ONE}) * ratio for key, ratio in ratios.items())))


def by_derivative(context: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    """The value or the limit at an anchor has a known sign, and the derivative keeps it on the way from there."""
    for symbol in _variables(context, expr, want):
        anchors = list(_anchors(context, symbol, expr))
        inside = [
            a for a in anchors if context.attempt(regular, context.scope, expr, {symbol: a}, {symbol: CONTINUOUS})
        ]
        edges = [*(a for a in anchors if a not in inside and a.is_Number), sp.oo] if context.search.takes_limits else []
        for anchor in [*inside, *edges]:
            if anchor in inside and not context.shows(put(expr, {symbol: anchor}), want | ZERO, depth - 1):
                continue
            if anchor not in inside and not _seems_monotone(context, expr, symbol, anchor, want, depth):
                continue
            context.rule(calculus.mean_value, expr, symbol, anchor, want, depth=depth - 1)
            if context.scope.known(expr) <= want or context.search.work <= 0:
                return


def _seems_monotone(
    context: Context, expr: sp.Expr, symbol: sp.Symbol, anchor: sp.Expr, want: Signs, depth: int
) -> bool:
    """A limit is dear, so the slope is asked first: by samples, and by algebra where no more is allowed."""
    point = fresh()
    slope = put(derivative(put(expr, {symbol: point}), point), {point: symbol})
    side = context.attempt(context.scope.order, anchor, symbol) or ANY
    if side not in (POSITIVE, NEGATIVE) or not sg.times(side, context.seen(slope)) <= want | ZERO:
        return False
    return depth > 2 or context.shows(slope, sg.times(side, want | ZERO))


def by_limit(context: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    """Near a target, an expression has the sign of its limit."""
    if (
        isinstance(near := context.scope, Near)
        and near.point in free(expr)
        and want != ZERO
        and (size(expr) < 40 or near.reached(expr) is not None)
    ):
        context.rule(limits.eventually, expr)


def by_truncation(context: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    """A weak sign passes from integrals and sums cut short, and from the bodies of limits, to their limits."""
    endless = [item for item in totals(expr) if item.args[3] is sp.oo]
    lims = [item for item in sp.ordered(expr.atoms(Lim)) if item.args[2] is sp.oo and free(item) <= free(expr)]
    if not (endless or lims) or 0 not in want or isinstance(context.scope, Near):
        return
    near = context.scope.near(sp.oo, -1, any(item.whole for item in (*endless, *lims)))
    inner = context_of(near)
    for symbol in sp.ordered(free(expr)):
        inner.rule(limits.eventually, near.point - symbol)
    for item in endless:
        inner.rule(limits.eventually, near.point - item.args[2])
    short = {item: item.func(*item.args[:3], near.point) for item in endless}
    short |= {item: item.at(near.point) for item in lims}
    if (
        value := inner.rule(
            limits.weak_sign, (context.tidy(expr) if endless and not lims else expr).xreplace(short), want, depth=depth
        )
    ) is not None:
        context.follows(expr, value)


def by_induction(context: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    """The sign holds at an integer's least value, and passes from each value to the next."""
    name = next((name for name, signs in OF_RELATION.items() if signs == want), None)
    for symbol in sp.ordered(s for s in free(expr) if s.is_integer and name):
        lows = [context.atoms.expr(low) for low in bounds(context, context.atoms.number(symbol))[0]]
        n = sp.Dummy("n", integer=True)
        statement = sp.Rel(expr.xreplace({symbol: n}), 0, name, evaluate=False)
        for first in [low for low in dict.fromkeys(lows) if low.is_integer and symbol not in free(low)][:2]:
            claim = Assertion(statement, frozenset({(n, symbol)}))
            with context.search.using(plans={statement: _next_term}, plain=True):
                if context.rule(logic.induction, claim, n, first, depth=depth - 1):
                    return


def _next_term(context: Context, claim: Assertion) -> None:
    """In the step of an induction, first try whether the expression moves the right way."""
    ((n, point),), expr, want = claim.values, claim.statement.lhs, OF_RELATION[claim.statement.rel_op]
    depth = context.search.depth
    if Assertion(claim.statement, frozenset({(n, point - 1)})) in context.scope.claims and context.scope.defined(
        expr, {n: point}
    ):
        now, following = put(expr, {n: point - 1}), put(expr, {n: point})
        if want != NONZERO and context.shows(following - now, want | ZERO, depth):
            context.rule(algebra.combination, following, [[(following - now, 1)], [(now, 1)]])
    context.rule(logic.relation, claim, depth=depth)
