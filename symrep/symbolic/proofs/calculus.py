"""Tactics that find a sign by integrals, by a derivative and a boundary value, and by induction."""

from collections.abc import Iterator

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs import polynomials as pl
from symrep.symbolic.proofs import signs as sg
from symrep.symbolic.proofs.context import Context
from symrep.symbolic.proofs.domain import between, defined, ranges, regular
from symrep.symbolic.proofs.intervals import bounds
from symrep.symbolic.proofs.normal import Normal
from symrep.symbolic.proofs.signs import ANY, NONNEGATIVE, NONPOSITIVE, NONZERO, ZERO, Signs
from symrep.symbolic.proofs.terms import closed, definite, derivative, is_broken, opened, put, unknowns

SMOOTHNESS = "Unspecified functions are differentiable where a derivative is taken, and continuous up to the boundary."


def by_integrand(context: Context, expr: sp.Expr, want: Signs, depth: int) -> Signs:
    """Integrals or sums over one range merge into one, whose integrand has a known sign."""
    if not any(map(definite, unknowns(expr))):
        return ANY
    normal = context.normal
    signs = _by_merging(context, normal(expr), want, depth)
    if not signs <= want and any(definite(item) and item in normal.definitions for item in unknowns(expr)):
        # An integral whose value is known must still be open to comparison with another.
        others = {key: value for key, value in normal.definitions.items() if not definite(key)}
        signs &= _by_merging(context, Normal(context.atoms, normal.shows, others)(expr), want, depth)
    return signs


def _by_merging(context: Context, whole: pl.Poly, want: Signs, depth: int) -> Signs:
    poly, scale = context.atoms.cleared(whole)
    atoms = [a for a in pl.atoms_of(poly) if definite(context.atoms.exprs[a])]
    signs = ANY
    for kind, lower, upper in dict.fromkeys((e.func, *opened(e)[2:]) for e in (context.atoms.exprs[a] for a in atoms)):
        rest, weighted = poly, []
        for atom in atoms:
            item, parts = context.atoms.exprs[atom], pl.by_power(rest, atom)
            if (item.func, *opened(item)[2:]) == (kind, lower, upper) and 1 in parts:
                weighted.append((context.atoms.expr(parts[1]), *opened(item)[:2]))
                rest = pl.add([rest, pl.scaled(parts[1], -1, ((atom, 1),))])
        extra, length = context.atoms.expr(rest), upper - lower + int(kind is sp.Sum)
        spread = bool(rest) and not (lower.is_infinite or upper.is_infinite) and context.shows(length, NONZERO, 1)
        for share in ([extra / length] if spread else []) + [sp.S.Zero] if weighted else []:
            found: list[Signs] = []
            for inner, point, direction in ranges(context, kind, lower, upper, 1):
                body = sp.Add(share, *(weight * put(body, {variable: point}) for weight, body, variable in weighted))
                found.append(
                    sg.times(direction, inner.sign(body, ZERO, depth) if want == ZERO else inner.either(body, depth))
                )
            if found and all(not each >= NONZERO for each in found):
                total = sg.plus([frozenset().union(*found), ZERO if share else context.either(extra, 1)])
                signs &= sg.times(total, context.either(context.atoms.expr({scale: pl.ONE}), 1))
            if signs <= want:
                return signs
    return signs


def by_linearity(context: Context, expr: sp.Expr, want: Signs, depth: int) -> Signs:
    """The expression vanishes once integrals are split by linearity, shifted and joined end to end."""
    integrals = [item for item in unknowns(expr) if isinstance(item, sp.Integral) and definite(item)]
    if not integrals or 0 not in want:
        return ANY
    split = context.normal.tidy(expr)
    split = split.xreplace(
        {i: _split(context, i) for i in unknowns(split) if isinstance(i, sp.Integral) and definite(i)}
    )
    return ANY if is_broken(split) or context.atoms.cleared(context.normal(split))[0] else ZERO


_SLOT = sp.Symbol("bound slot", real=True)


def _split(context: Context, integral: sp.Expr) -> sp.Expr:
    """An integral in terms of a formal antiderivative of each term of its integrand."""
    body, variable, lower, upper = opened(integral)
    pieces = list(ranges(context, sp.Integral, lower, upper, 1))
    if len(pieces) != 1 or (body.has(sp.Integral) and _SLOT in body.atoms(sp.Symbol)):
        return integral
    inner, point, _ = pieces[0]
    body = put(body, {variable: point})
    inner.match(body)
    total = sp.S.Zero
    for term in sp.Add.make_args(inner.normal.tidy(body)):
        shifts = [arg - point for call in unknowns(term) if isinstance(call, AppliedUndef) for arg in call.args]
        shift = next((s for s in shifts if point not in s.free_symbols), sp.S.Zero)
        weight, core = term.as_independent(point, as_Add=False)
        core = put(core, {point: _SLOT - shift})
        base, power = core.as_base_exp()
        for end, direction in ((upper, 1), (lower, -1)):
            if not end.is_infinite and (core == 1 or (base == _SLOT and power.is_Integer and power > 0)):
                value = end if core == 1 else (end + shift) ** (power + 1) / (power + 1)
            else:
                place = end if end.is_infinite else context.normal.tidy(end + shift)
                value = sp.Symbol(f"antiderivative {context.atoms.number(sp.Tuple(core, place))}", real=True)
            total += direction * weight * value
    return total


def by_peeling(context: Context, expr: sp.Expr, want: Signs, depth: int) -> Signs:
    """Write a sum as a shorter one that also occurs, plus its last terms."""
    if not expr.has(sp.Sum):
        return ANY
    sums = [item for item in unknowns(sp.Tuple(expr, *context.facts)) if isinstance(item, sp.Sum) and definite(item)]
    for long in (item for item in sums if expr.has(item)):
        body, variable, lower, upper = opened(long)
        for short in sums:
            gap = upper - opened(short)[3]
            alike = opened(short)[:3] == (body, variable, lower) and gap.is_Integer and 0 < gap < 9
            if alike and context.shows(upper - gap - lower + 1, NONNEGATIVE, 1):
                last = sp.Add(*(put(body, {variable: upper - k}) for k in range(int(gap))))
                shorter = closed(sp.Sum, body, variable, lower, upper - gap)
                return context.sign(expr.xreplace({long: shorter + last}), want, depth)
    return ANY


def _anchors(context: Context, symbol: sp.Symbol, expr: sp.Expr) -> Iterator[sp.Expr]:
    lows, highs = bounds(context, context.atoms.number(symbol))
    near = [context.atoms.expr(bound) for bound, _ in lows[:3] + highs[:2]]
    limits = [end for item in unknowns(expr) if definite(item) for end in opened(item)[2:] if not end.is_infinite]
    for anchor in dict.fromkeys([*near, *limits, sp.S.Zero, sp.S.One]):
        if symbol not in anchor.free_symbols and not anchor.has(AppliedUndef) and defined(context, anchor, 1):
            yield anchor


def by_derivative(context: Context, expr: sp.Expr, want: Signs, depth: int) -> Signs:
    """The value at an anchor has a known sign, and the derivative keeps it on the way from there."""
    signs = ANY
    if isinstance(expr, sp.Symbol):
        return ANY
    if expr.is_rational_function() and not unknowns(expr) and want == ZERO:
        return ANY
    for symbol in sp.ordered(expr.free_symbols):
        slope = derivative(expr, symbol)
        if is_broken(slope) or sp.count_ops(slope) > 600:
            continue
        for anchor in _anchors(context, symbol, expr):
            if not regular(context, expr, 1, {symbol: anchor}, symbol, smooth=False):
                continue
            value = put(expr, {symbol: anchor})
            start = context.sign(value, want | ZERO, depth - 1)
            if not start <= want | ZERO or not regular(context, expr, 1, {}, symbol, smooth=False):
                continue
            side = context.either(symbol - anchor, 1)
            changes = set(side & ZERO)
            for direction in sorted(side - ZERO):
                inner, point = between(context, *(anchor, symbol)[::direction])
                if not regular(inner, expr, 1, {symbol: point}, symbol, smooth=True):
                    changes |= ANY
                    break
                hoped = sg.times(want, frozenset({direction}))
                found = inner.sign(put(slope, {symbol: point}), hoped, depth - 1)
                changes |= ANY if found >= NONZERO else sg.times(found, frozenset({direction}))
            total = sg.plus([start, frozenset(changes)])
            if total != ANY and any(
                symbol in call.free_symbols or expr.has(sp.Integral) for call in expr.atoms(AppliedUndef)
            ):
                context.search.provisos[SMOOTHNESS] = None
            if (signs := signs & total) <= want:
                return signs
    return signs


def by_induction(context: Context, expr: sp.Expr, want: Signs, depth: int) -> Signs:
    """The sign holds at an integer's least value, and passes from each value to the next."""
    for symbol in sp.ordered(s for s in expr.free_symbols if s.is_integer):
        lows = [context.atoms.expr(low) for low, _ in bounds(context, context.atoms.number(symbol))[0]]
        for first in [low for low in dict.fromkeys(lows) if low.is_integer and symbol not in low.free_symbols][:2]:
            if not regular(context, expr, 1, {symbol: first}, None, smooth=False):
                continue
            if not context.shows(put(expr, {symbol: first}), want, depth - 1):
                continue
            inner, k = between(context, first, symbol - 1, integer=True)
            if not all(regular(inner, expr, 1, {symbol: at}, None, smooth=False) for at in (k, k + 1)):
                continue
            now, following = put(expr, {symbol: k}), put(expr, {symbol: k + 1})
            growth = NONNEGATIVE if want <= NONNEGATIVE else NONPOSITIVE
            if want != NONZERO and inner.shows(following - now, ZERO if want == ZERO else growth, depth - 1):
                return want
            inner.record(now, want)
            if inner.shows(following, want, depth - 1):
                return want
    return ANY
