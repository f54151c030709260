"""Rules for derivatives, integrals and sums. Those that return a term have shown it equal to the integral or sum."""

from collections.abc import Sequence

import sympy as sp

from symrep.symbolic.proofs.kernel import signs as sg
from symrep.symbolic.proofs.kernel.limits import end_value
from symrep.symbolic.proofs.kernel.regularity import BOUNDED, CONTINUOUS, LIPSCHITZ, SMOOTH, regular
from symrep.symbolic.proofs.kernel.scope import Scope
from symrep.symbolic.proofs.kernel.signs import ANY, NEGATIVE, NONNEGATIVE, POSITIVE, ZERO, Signs
from symrep.symbolic.proofs.kernel.terms import INFINITE, Summed, Total, bind, derivative, free, fresh, put, require

Weighted = Sequence[tuple[sp.Expr, Total]]


def _slope(inner: Scope, body: sp.Expr, variable: sp.Symbol, point: sp.Expr, level: int) -> sp.Expr:
    """The derivative at a point where the body is regular enough to have one."""
    require(regular(inner, body, {variable: point}, {variable: level}))
    slot = fresh()
    slope = derivative(put(body, {variable: slot}), slot)
    require(inner.defined(slope, {slot: point}))
    return put(slope, {slot: point})


def _continuous_at(scope: Scope, body: sp.Expr, variable: sp.Symbol, ends: Sequence[sp.Expr]) -> bool:
    """Needed where a range may be empty, since limits from its two sides might then differ."""
    return all(end not in INFINITE and regular(scope, body, {variable: end}, {variable: CONTINUOUS}) for end in ends)


def _body(inner: Scope, total: Total, point: sp.Expr) -> sp.Expr:
    require(inner.defined(total.args[0], {total.args[1]: point}))
    return total.at(point)


def _inside(scope: Scope, total: Total) -> tuple[Scope, sp.Symbol]:
    """A point of the range, whose limits must be in order."""
    ((inner, point, length), *others) = scope.ranges(*total.args[2:], whole=total.whole)
    require(not others and length <= NONNEGATIVE)
    return inner, point


def _equate(scope: Scope, total: Total, value: sp.Expr) -> sp.Expr:
    for term in (total, value, total - value):
        scope._admit(term)
    scope._learn(total - value, ZERO)
    return value


def mean_value(scope: Scope, term: sp.Expr, variable: sp.Symbol, anchor: sp.Expr, want: Signs) -> None:
    """A term is its value or limit at an anchor, plus a change that has the sign of the derivative on the way."""
    require(scope.defined(term) and scope.defined(variable) and variable not in free(anchor))
    require(regular(scope, term, {variable: variable}, {variable: CONTINUOUS}))
    order, found = scope.order(anchor, variable), frozenset[int]()
    if 0 in order:
        require(scope.defined(term, {variable: anchor}))
        found = scope.sign(put(term, {variable: anchor}), want, main=True)
    for way in order - ZERO:
        start = end_value(scope, term, variable, anchor, way)
        first = scope.order(sp.S.Zero, start) if start in INFINITE else scope.sign(start, want | ZERO, main=True)
        require(first <= want | ZERO)
        inner, point = scope.between(*(anchor, variable)[::way])
        slope = _slope(inner, term, variable, point, LIPSCHITZ)
        hoped, direction = want if 0 in first else want | ZERO, frozenset({way})
        change = sg.times(direction, inner.sign(slope, sg.times(hoped, direction), main=True))
        found |= sg.plus([first, change, change])
    scope._learn(term, found)


def proper(scope: Scope, total: Total) -> None:
    """A finite sum of defined terms is defined, and so is the integral of a body bounded on a closed range."""
    body, variable, *ends = total.args
    require(not set(ends) & set(INFINITE))
    for inner, point, _ in scope.ranges(*ends, whole=total.whole, ends=True):
        require(regular(inner, body, {variable: point}, {} if total.whole else {variable: BOUNDED}))
    scope._admit(total)


def decay(scope: Scope, total: Total, powers: Sequence[sp.Expr | None]) -> None:
    """A total converges if at each end its body is bounded, or is of the order of a power that can be integrated."""
    body, variable, *ends = total.args
    inner, point = _inside(scope, total)
    require(regular(inner, body, {variable: point}, {} if total.whole else {variable: BOUNDED}))
    for end, side, power in zip(ends, (1, -1), powers, strict=True):
        if power is None:
            require(end not in INFINITE and (total.whole or _continuous_at(scope, body, variable, [end])))
            continue
        require(scope.shows(power - 1, POSITIVE if end in INFINITE else NEGATIVE))
        near = scope.near(end, side, total.whole)
        distance = -side * near.point if end in INFINITE else side * (near.point - end)
        require(near.limit(total.at(near.point) * distance**power) not in INFINITE)
    scope._admit(total)


def _weighted(scope: Scope, like: Total, parts: Weighted) -> sp.Expr:
    require(all(part.func == like.func and part.args[2:] == like.args[2:] for _, part in parts))
    require(all(scope.defined(weight) and scope.defined(part) for weight, part in parts))
    return sp.Add(*(weight * part for weight, part in parts))


def termwise(scope: Scope, parts: Weighted, level: sp.Expr, want: Signs) -> sp.Expr:
    """Integrals or sums over one range, and that of a constant `level`, have the sign of their combined bodies."""
    like = parts[0][1]
    whole, (lower, upper) = _weighted(scope, like, parts), like.args[2:]
    if level != 0:
        require(scope.defined(level) and lower not in INFINITE and upper not in INFINITE)
        whole += level * (upper - lower + int(like.whole))
    found = frozenset[int]()
    for inner, point, length in scope.ranges(lower, upper, whole=like.whole):
        body = sp.Add(level, *(weight * _body(inner, part, point) for weight, part in parts))
        signs = inner.sign(body, sg.times(want, length - ZERO or POSITIVE), main=True)
        found |= sg.times(length, sg.plus([signs, signs])) | (length & ZERO)  # An empty range has no point to ask.
        require(found != ANY)
    scope._admit(whole)
    scope._learn(whole, found)
    return whole


def linearity(scope: Scope, total: Total, parts: Weighted) -> sp.Expr:
    """If the body is a combination of bodies with convergent totals, the total is that combination."""
    value = _weighted(scope, total, parts)
    for inner, point, _ in scope.ranges(*total.args[2:], whole=total.whole):
        bodies = (weight * _body(inner, part, point) for weight, part in parts)
        require(inner.shows(_body(inner, total, point) - sp.Add(*bodies), ZERO, main=True))
    return _equate(scope, total, value)


def comparison(scope: Scope, total: Total, larger: Total) -> None:
    """A total converges if its body is no larger in size than that of a convergent one."""
    _weighted(scope, total, [(sp.S.One, larger)])
    for inner, point, _ in scope.ranges(*total.args[2:], whole=total.whole):
        body, bound = _body(inner, total, point), _body(inner, larger, point)
        require(all(inner.shows(bound + way * body, NONNEGATIVE, main=True) for way in (-1, 1)))
    scope._admit(total)


def antiderivative(scope: Scope, total: Total, primitive: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The fundamental theorem, or a telescoping sum, where the primitive has finite limits at both ends."""
    lower, upper = total.args[2:]
    values = set()
    for inner, point, length in scope.ranges(lower, upper, whole=total.whole):
        if total.whole:
            require(all(inner.defined(primitive, {variable: point + k}) for k in (0, 1)))
            slope = put(primitive, {variable: point + 1}) - put(primitive, {variable: point})
        else:
            slope = _slope(inner, primitive, variable, point, LIPSCHITZ)
        require(inner.shows(slope - _body(inner, total, point), ZERO, main=True))
        way, ends = -1 if -1 in length else 1, (lower, upper + int(total.whole))
        first, last = (
            end_value(scope, primitive, variable, e, way * s, total.whole) for e, s in zip(ends, (1, -1), strict=True)
        )
        require(first not in INFINITE and last not in INFINITE)
        require(0 not in length or total.whole or _continuous_at(scope, primitive, variable, ends))
        values.add(last - first)
    require(len(values) == 1)
    return _equate(scope, total, values.pop())


def split(scope: Scope, total: Total, middle: sp.Expr) -> sp.Expr:
    """A total is the sum of its parts up to and after a point. It converges if they do, and they if it does."""
    lower, upper = total.args[2:]
    require(scope.defined(middle))
    parts = [total.func(*total.args[:2], *ends) for ends in ((lower, middle), (middle + int(total.whole), upper))]
    inside = all(scope.order(part.args[2], part.args[3] + int(total.whole)) <= NONNEGATIVE for part in parts)
    require(not total.whole or (inside and all(end in INFINITE or end.is_integer for end in (lower, middle, upper))))
    require((inside and scope.knows(total)) or all(map(scope.defined, parts)))
    for part in parts:
        scope._admit(part)
    return _equate(scope, total, sp.Add(*parts))


def reversal(scope: Scope, total: Total) -> sp.Expr:
    """To exchange the limits of an integral changes its sign."""
    other = total.func(*total.args[:2], total.args[3], total.args[2])
    require(not total.whole and (scope.knows(total) or scope.defined(other)))
    return _equate(scope, total, -other)


def substitution(
    scope: Scope, total: Total, change: sp.Expr, variable: sp.Symbol, lower: sp.Expr, upper: sp.Expr
) -> sp.Expr:
    """A smooth, strictly monotone change of variable, or a shift or reflection of a sum. One side must converge."""
    slot = fresh(total.whole)
    moved = put(change, {variable: slot})
    inner, point = _inside(scope, total.func(sp.S.Zero, slot, lower, upper))
    slope = _slope(inner, change, variable, point, SMOOTH)
    way, shift = inner.sign(slope), moved - slope * slot
    require(
        way in (POSITIVE, NEGATIVE)
        and (not total.whole or (slope in (1, -1) and slot not in free(shift) and shift.is_integer))
    )
    require(scope.order(lower, upper) == POSITIVE or _continuous_at(scope, change, variable, (lower, upper)))
    images = [end_value(scope, change, variable, end, side) for end, side in ((lower, 1), (upper, -1))][:: min(way)]
    require(all(scope.order(image, end) <= ZERO for image, end in zip(images, total.args[2:], strict=True)))
    require(inner.defined(change, {variable: point}))
    _body(inner, total, put(change, {variable: point}))
    other = bind(total.func, total.at(moved) * derivative(moved, slot) * min(way), slot, lower, upper)
    require(scope.knows(total) or scope.defined(other))
    return _equate(scope, total, other)


def _region(scope: Scope, total: Total) -> tuple[Scope, sp.Symbol, sp.Symbol, sp.Expr, Total]:
    """For a total of a multiple of a total: a point (x, y) of its region, the body there, and the inner total."""
    middle, x = _inside(scope, total)
    _body(middle, total, x)
    weight, nested = _nested(total, x)
    inner, y = _inside(middle, nested)
    return inner, x, y, weight * _body(inner, nested, y), nested


def _nested(total: Total, point: sp.Expr) -> tuple[sp.Expr, Total]:
    factors = sp.Mul.make_args(total.at(point))
    require(len(nested := [factor for factor in factors if isinstance(factor, Total)]) == 1)
    return sp.Mul(*(factor for factor in factors if factor != nested[0])), nested[0]


def exchange(scope: Scope, total: Total, other: Total) -> sp.Expr:
    """Tonelli's and Fubini's theorems: two orders of one body over one region, of which the first converges."""
    require(scope.defined(total))
    for first, second in ((total, other), (other, total)):
        inner, x, y, body, nested = _region(scope, first)
        require(
            second.whole == nested.whole
            and inner.order(second.args[2], y) <= (NONNEGATIVE if y.is_integer else POSITIVE)
        )
        require(inner.order(y, second.args[3]) <= (NONNEGATIVE if y.is_integer else POSITIVE))
        _body(inner, second, y)
        weight, turned = _nested(second, y)
        require(turned.whole == first.whole)
        require(all(inner.order(*ends) <= NONNEGATIVE for ends in ((turned.args[2], x), (x, turned.args[3]))))
        require(inner.shows(body - weight * _body(inner, turned, x), ZERO, main=True))
        if first is total and not inner.shows(body, NONNEGATIVE, main=True):
            size = bind(nested.func, abs(body), y, *nested.args[2:])
            require(scope.defined(bind(total.func, size, x, *total.args[2:])))
    return _equate(scope, total, other)


def exponential_series(scope: Scope, z: sp.Expr) -> sp.Expr:
    """The series whose sum is exp(z)."""
    require(scope.defined(z))
    k = fresh(whole=True)
    _equate(scope, series := bind(Summed, z**k / sp.gamma(k + 1), k, sp.S.Zero, sp.oo), sp.exp(z))
    return series


def binomial_series(scope: Scope, a: sp.Expr, b: sp.Expr, n: sp.Expr) -> sp.Expr:
    """The sum that is (a + b)**n."""
    require(scope.defined(a) and scope.defined(b) and n.is_integer and scope.shows(n, NONNEGATIVE))
    k = fresh(whole=True)
    _equate(scope, series := bind(Summed, sp.binomial(n, k) * a**k * b ** (n - k), k, sp.S.Zero, n), (a + b) ** n)
    return series
