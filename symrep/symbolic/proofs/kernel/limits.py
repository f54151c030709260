"""Rules that establish a limit, finite or not, in the scope of a point that tends to a target."""

import sympy as sp

from symrep.symbolic.proofs.kernel import signs as sg
from symrep.symbolic.proofs.kernel.regularity import CONTINUOUS, SMOOTH, regular
from symrep.symbolic.proofs.kernel.scope import Near, Scope
from symrep.symbolic.proofs.kernel.signs import NEGATIVE, NONNEGATIVE, NONZERO, POSITIVE, ZERO
from symrep.symbolic.proofs.kernel.terms import INFINITE, KernelTerm, Lim, Total, derivative, free, fresh, put, require

_AT_THE_ENDS = {
    sp.exp: {sp.oo: sp.oo, -sp.oo: sp.S.Zero},
    sp.log: {sp.oo: sp.oo, sp.S.Zero: -sp.oo},
    sp.atan: {sp.oo: sp.pi / 2, -sp.oo: -sp.pi / 2},
    sp.erfc: {sp.oo: sp.S.Zero, -sp.oo: sp.Integer(2)},
    sp.Abs: {sp.oo: sp.oo, -sp.oo: sp.oo},
    sp.floor: {sp.oo: sp.oo, -sp.oo: -sp.oo},
    sp.gamma: {sp.oo: sp.oo},
    sp.uppergamma: {sp.oo: sp.S.Zero},
}


def _infinity(signs: sg.Signs) -> sp.Expr:
    require(signs in (POSITIVE, NEGATIVE))
    return min(signs) * sp.oo


def _same(near: Near, first: sp.Expr, second: sp.Expr) -> bool:
    return first == second or (first not in INFINITE and second not in INFINITE and near.shows(first - second, ZERO))


def continuity(near: Near, term: sp.Expr) -> None:
    """A term that is continuous at a finite target tends to its value there."""
    require(near.defined(term) and near.target not in INFINITE)
    require(regular(near, term, {near.point: near.target}, {near.point: CONTINUOUS}))
    near._reach(term, put(term, {near.point: near.target}))


def arithmetic(near: Near, term: sp.Expr) -> None:
    """The limit of a sum, a product or a function from the limits of its arguments, unless that is indeterminate."""
    require(near.defined(term) and term.args and not isinstance(term, KernelTerm))
    values = [near.limit(arg) for arg in term.args]
    infinite, moving = set(values) & set(INFINITE), [near.point in free(arg) for arg in term.args]
    if term.is_Add or term.is_Mul:
        if not infinite:
            return near._reach(term, term.func(*values))
        require(term.is_Mul or len(infinite) == 1)
        signs = [near.order(sp.S.Zero, value) for value in (values if term.is_Mul else infinite)]
        return near._reach(term, _infinity(sg.times(*signs)))
    if term.is_Pow and not moving[1]:
        if infinite or (near.shows(term.exp, NEGATIVE) and near.shows(values[0], ZERO)):
            vanishes = _infinity(near.sign(term.exp)) is (-sp.oo if infinite else sp.oo)
            return near._reach(term, sp.S.Zero if vanishes else _infinity(near.sign(term)))
    elif not any(moving[:-1]):
        for end, value in _AT_THE_ENDS.get(term.func, {}).items():
            if _same(near, values[-1], end):
                return near._reach(term, value)
    require(not infinite)
    slots = [fresh() if moves else arg for arg, moves in zip(term.args, moving, strict=True)]
    at = {slot: value for slot, value, moves in zip(slots, values, moving, strict=True) if moves}
    require(regular(near, shape := term.func(*slots, evaluate=False), at, dict.fromkeys(at, CONTINUOUS)))
    return near._reach(term, put(shape, at))


def moving_end(near: Near, total: Total) -> None:
    """An integral or a sum with one moving limit tends to the convergent one with the final limit; a tail to zero."""
    require(near.defined(total) and near.point not in free(total.args[0]))
    require(sum(near.point in free(end) for end in total.args[2:]) == 1)
    ends = [end if end in INFINITE else near.limit(end) for end in total.args[2:]]
    if total.whole:
        require(all(end in INFINITE or end == old for end, old in zip(ends, total.args[2:], strict=True)))
        require(all(end in INFINITE or end.is_integer for end in total.args[2:]))
        require(ends[0] is not sp.oo or ends[1] is sp.oo)
    final = sp.S.Zero if ends[0] == ends[1] else total.func(*total.args[:2], *ends)
    require(near.defined(final))
    near._reach(total, final)


def squeeze(near: Near, term: sp.Expr, low: sp.Expr, high: sp.Expr) -> None:
    """A term between two with one limit has that limit. Equal terms are a special case; one bound may be infinite."""
    sides = [(bound, way) for bound, way in ((low, 1), (high, -1)) if bound not in INFINITE]
    require(near.defined(term) and sides)
    values = [near.limit(bound) for bound, _ in sides]
    require(_same(near, *values) if len(sides) == 2 else values[0] == sides[0][1] * sp.oo)
    if not (low == high and near.shows(term - low, ZERO)):
        require(all(near.shows(way * (term - bound), NONNEGATIVE, main=True) for bound, way in sides))
    near._reach(term, values[0])


def hopital(near: Near, above: sp.Expr, below: sp.Expr) -> None:
    """L'Hopital's rule, for `above / below` where both tend to zero or `below` to infinity."""
    point = near.point
    require(not near.whole and near.defined(above) and near.shows(below, NONZERO))
    require(near.limit(below) in INFINITE or all(_same(near, near.limit(f), sp.S.Zero) for f in (above, below)))
    require(all(regular(near, f, {point: point}, {point: SMOOTH}) for f in (above, below)))
    require(near.shows(slope := derivative(below, point), NONZERO))
    near._reach(above / below, near.limit(derivative(above, point) / slope))


def composition(near: Near, known: Lim, inner: sp.Expr) -> None:
    """An established limit holds along any term that tends to its target from its side."""
    require((known in near._limits or near.knows(known)) and near.point not in free(known))
    target, side = known.args[2:]
    require(_same(near, near.limit(inner), target) and (inner.is_integer or not known.whole))
    require(
        target in INFINITE
        or near.shows(side * (inner - target) if side else inner - target, POSITIVE if side else NONZERO)
    )
    near._admit(known.at(inner))
    near._reach(known.at(inner), near._limits.get(known, known))


def eventually(near: Near, term: sp.Expr) -> None:
    """Near the target, a term has the sign of its limit, if that is not zero."""
    signs = near.order(sp.S.Zero, near.limit(term))
    require(signs <= NONZERO)
    near._assume(term, signs)


def weak_sign(near: Near, term: sp.Expr, want: sg.Signs) -> sp.Expr:
    """A finite limit has the term's sign, or is zero. Returns the limit."""
    require((value := near.limit(term)) not in INFINITE)
    signs = near.sign(term, want, main=True) | ZERO
    near.parent._admit(value)
    near.parent._learn(value, signs)
    return value


def evaluation(scope: Scope, limit: Lim, whole: bool) -> sp.Expr:
    """The value of a `Lim`. That of a sequence may be found along the reals. Returns the value, finite or not."""
    if limit not in scope._limits:
        require(limit.whole or not whole)
        values = []
        for side in [int(limit.args[3])] if limit.args[3] else [1, -1]:
            near = scope.near(limit.args[2], side, whole)
            require(near.defined(limit.args[0], {limit.args[1]: near.point}))
            values.append(near.limit(limit.at(near.point)))
        require(_same(near, values[0], values[-1]))
        scope._limits[limit] = values[0]
    if (value := scope._limits[limit]) not in INFINITE:
        scope._admit(limit)
        scope._assume(limit - value, ZERO)
    return value


def end_value(
    scope: Scope, body: sp.Expr, variable: sp.Symbol, end: sp.Expr, side: int, whole: bool = False
) -> sp.Expr:
    """The limit at one end of a range on which the caller has found the body defined."""
    if end not in INFINITE and regular(scope, body, {variable: end}, {} if whole else {variable: CONTINUOUS}):
        value = put(body, {variable: end})
    else:
        near = scope.near(end, side, whole)
        value = near.limit(put(body, {variable: near.point}))
    scope._admit(value)
    return value
