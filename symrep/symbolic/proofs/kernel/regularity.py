"""When a term is defined, bounded, continuous or smooth at a point."""

from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs.kernel import terms as tm
from symrep.symbolic.proofs.kernel.signs import ANY, NEGATIVE, NONNEGATIVE, NONZERO, POSITIVE, ZERO, Signs
from symrep.symbolic.proofs.kernel.terms import INFINITE, Values, free, fresh, put

DEFINED, BOUNDED, CONTINUOUS, LIPSCHITZ, SMOOTH = range(5)
"""Each is meant near the point, within the term's domain. `LIPSCHITZ` adds that `derivative` is right almost
everywhere, and `SMOOTH` that it is right and continuous."""

Needs = Mapping[sp.Symbol, int]
_ENTIRE = (sp.Add, sp.Mul, sp.exp, sp.sin, sp.cos, sp.atan, sp.erfc)


def _level(term: sp.Expr, needs: Needs) -> int:
    return max((needs.get(variable, DEFINED) for variable in free(term)), default=DEFINED) if needs else DEFINED


def _continuously(needs: Needs) -> Needs:
    return {variable: max(level, CONTINUOUS) for variable, level in needs.items() if level}


def regular(scope: Any, term: sp.Expr, at: Values, needs: Needs) -> bool:
    """Whether `term` is defined at the point `at`, and as regular there in each variable as `needs` asks."""
    level = _level(term, needs)
    plain = not level and free(term).isdisjoint(at)
    if plain and scope.knows(term):
        return True
    if not term.args:
        return term in at or (_entire(term) and not isinstance(term, tm.BoundVariable))
    rule = _binder if isinstance(term, tm.Binder) else _choice if isinstance(term, tm.Choice) else _function
    if (holds := rule(scope, term, at, needs, level)) and plain:
        scope._admit(term)
    return holds


def _value(scope: Any, term: sp.Expr, at: Values) -> sp.Expr:
    """The value of a term that has been found defined at the point."""
    scope._admit(value := put(term, at))
    return value


def _function(scope: Any, term: sp.Expr, at: Values, needs: Needs, level: int) -> bool:
    def has(part: sp.Expr, signs: Signs, shift: object = 0) -> bool:
        return bool(scope.shows(_value(scope, part, at) + shift, signs))

    def clear(part: sp.Expr, signs: Signs, shift: object = 0) -> bool:
        """The part keeps clear of a pole near the point too, for which it must be continuous."""
        steady = _continuously(needs)
        return has(part, signs, shift) and (steady == needs or regular(scope, part, at, steady))

    first, last = term.args[0], term.args[-1]
    if isinstance(term, tm.Signed):
        keeps_them = tm.signs_in(term) if level <= CONTINUOUS or tm.signs_in(term) == ANY else tm.signs_in(term) - ZERO
        return regular(scope, first, at, needs) and has(first, keeps_them)  # A derivative looks to both sides.
    if not all(regular(scope, arg, at, needs) for arg in term.args):
        return False
    if isinstance(term, AppliedUndef):  # The standing convention.
        if (term.func, level) in scope.shared.irregular or (level > BOUNDED and term.is_rational is not None):
            return False
        scope.shared.conventions.add((term.func, level))
        return term.is_real is not False
    if isinstance(term, _ENTIRE) or (not level and scope.knows(put(term, at))):
        return True
    if isinstance(term, sp.floor | sp.Abs):
        return level <= BOUNDED or (isinstance(term, sp.Abs) and (level == CONTINUOUS or clear(first, NONZERO)))
    if term.is_Pow:
        if not _level(last, needs) and put(last, at).is_integer:
            return has(last, POSITIVE if level > CONTINUOUS else NONNEGATIVE) or clear(first, NONZERO)
        return (level <= CONTINUOUS and has(first, NONNEGATIVE) and has(last, POSITIVE)) or clear(first, POSITIVE)
    if isinstance(term, sp.log | sp.gamma):
        return len(term.args) == 1 and clear(first, POSITIVE)
    if isinstance(term, sp.binomial):
        return not level and has(first, POSITIVE, 1)
    if isinstance(term, sp.lowergamma | sp.uppergamma):
        on_edge = _level(last, needs) <= CONTINUOUS and has(last, NONNEGATIVE)
        return clear(first, POSITIVE) and (on_edge or clear(last, POSITIVE))
    if isinstance(term, sp.LambertW):
        on_branch = len(term.args) == 1 or (last == -1 and clear(first, NEGATIVE))
        if level > CONTINUOUS:  # The formula for its derivative fails at zero.
            return on_branch and clear(first, POSITIVE, sp.exp(-1)) and clear(first, NONZERO)
        return on_branch and has(first, NONNEGATIVE, sp.exp(-1))
    return False


def _choice(scope: Any, term: tm.Choice, at: Values, needs: Needs, level: int) -> bool:
    test, _, *branches = term.args
    if not regular(scope, test, at, {}):
        return False
    value, moves = _value(scope, test, at), _level(test, needs)
    if moves and not (scope.sign(value) <= NONZERO and regular(scope, test, at, _continuously(needs))):
        return moves == BOUNDED and all(regular(scope, branch, at, needs) for branch in branches)
    for signs, branch in zip((tm.signs_in(term), ANY - tm.signs_in(term)), branches, strict=True):
        if signs & scope.sign(value):
            case = scope.child()
            case._assume(value, signs)
            if not regular(case, branch, at, needs):
                return False
    return True


def _binder(scope: Any, term: tm.Binder, at: Values, needs: Needs, level: int) -> bool:
    body, variable, *rest = term.args
    if not all(part in INFINITE or regular(scope, part, at, needs) for part in rest):
        return False
    places = [_value(scope, part, at) for part in rest]
    if isinstance(term, tm.At):
        return regular(scope, body, {**at, variable: places[0]}, {**needs, variable: _level(rest[0], needs)})
    if isinstance(term, tm.Slope):
        at, needs = {**at, variable: places[0]}, {**needs, variable: _level(rest[0], needs)}
        if not regular(scope, body, at, {**needs, variable: SMOOTH}):
            return False
        names = {old: fresh() for old in at}
        formula = tm.derivative(put(body, names), names[variable])
        return regular(scope, formula, {names[v]: at[v] for v in at}, {names[v]: needs[v] for v in needs})
    if level:
        return isinstance(term, tm.Total) and _moving_total(scope, term, at, needs, level)
    value = put(term, at)
    if isinstance(term, tm.Lim):
        sides = [int(places[1])] if places[1] else [1, -1]
        pieces = ((near, near.point, ANY) for near in (scope.near(places[0], side, term.whole) for side in sides))
    else:
        pieces = scope.ranges(*places, whole=term.whole)
    may_hide_a_pole = value != term and not _entire(body)
    if may_hide_a_pole and not all(regular(inner, body, {**at, variable: point}, {}) for inner, point, _ in pieces):
        return False
    if not scope.knows(value):
        scope.guide.seek_convergence(value)
    return bool(scope.knows(value))


def _entire(term: sp.Expr) -> bool:
    """Whether the term is defined for all real values of its variables."""
    natural_power = term.is_Pow and term.exp.is_Integer and term.exp > 0
    if natural_power or isinstance(term, (*_ENTIRE, AppliedUndef)):
        return all(map(_entire, term.args)) and not (isinstance(term, AppliedUndef) and term.is_real is False)
    return bool(term.is_Rational or term.is_NumberSymbol or (term.is_Symbol and term.is_real is not False))


def _moving_total(scope: Any, term: tm.Total, at: Values, needs: Needs, level: int) -> bool:
    body, variable, *limits = term.args
    places, moving = [put(end, at) for end in limits], [end for end in limits if _level(end, needs)]
    steady_body = not _level(body, {**needs, variable: DEFINED})
    edge = CONTINUOUS if any(_level(end, needs) == SMOOTH for end in moving) else BOUNDED
    if term.whole and moving:
        return level == BOUNDED and steady_body and regular(scope, term, at, {})
    if (
        steady_body
        and len(moving) == 1
        and regular(scope, term, at, {})
        and regular(scope, moving[0], at, _continuously(needs))
    ):
        return level <= CONTINUOUS or regular(scope, body, {**at, variable: put(moving[0], at)}, {variable: edge})
    inside = {**needs, variable: DEFINED if term.whole else edge}
    return not set(places) & set(INFINITE) and all(
        regular(inner, body, {**at, variable: point}, inside)
        for inner, point, length in scope.ranges(*places, whole=term.whole, ends=True)
        if not (term.whole and length <= ZERO)
    )
