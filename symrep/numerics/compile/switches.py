"""The one analysis of where an expression has kinks, jumps, poles and changes of scale.

Each of these lies at a zero of some part of the expression, its switch. This file reads the switches from the
expression's form; `numerics.landmarks` finds their zeros for given numbers.
"""

from collections.abc import Iterator, Mapping
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import sympy
from sympy import Basic, Expr, Integral, Piecewise, S, Sum, Symbol, floor

from symrep.numerics.compile.radicals import raised

_CORNERS = (sympy.Min, sympy.Max, sympy.Abs)
_SIGNS = (sympy.sign, sympy.Heaviside)
_STAIRS = (floor, sympy.ceiling, sympy.frac, sympy.Mod)
REPEATING = (*_STAIRS, sympy.tan, Sum)
"""Only these bring a switch that repeats."""

_POSITIVE_AT_POSITIVE = (sympy.lowergamma, sympy.uppergamma, sympy.expint, sympy.gamma)
_TERMS_OF_A_SUM = 32
_MOST_TO_EXPAND, _MOST_TO_JUDGE = 300, 8


class Feature(IntEnum):
    """What may happen at the zero of a switch."""

    SCALE = 0
    """The expression is smooth, but changes its character: a peak, or the start of a tail."""
    EDGE = 1
    """The base of a fractional power vanishes."""
    KINK = 2
    JUMP = 3
    POLE = 4


class Switch(NamedTuple):
    """`feature` may occur where `expression` is zero or, if it `repeats`, any whole number.

    `step` is the part of the whole expression that jumps there, if one can be named.
    """

    expression: Expr
    feature: Feature
    repeats: bool = False
    step: Basic | None = None
    is_handover: bool = False
    """Whether it only marks where one term of a sum overtakes the others."""

    def step_at(self, level: Expr) -> Basic:
        """The value of `step` where the switch is at the number `level`, or on the same side of its zeros."""
        step = self.step
        assert step is not None
        if step.is_Relational:
            return step.func(level, 0)
        if isinstance(step, sympy.frac | sympy.Mod):
            period = step.args[1] if isinstance(step, sympy.Mod) else S.One
            return step.args[0] - period * floor(level)
        return step.func(level, *step.args[1:])


@lru_cache(maxsize=1024)
def switches(expression: Basic, variable: Symbol) -> tuple[Switch, ...]:
    """Every switch of `expression` that can have a zero at a positive `variable`.

    >>> t = Symbol("t", positive=True)
    >>> [(switch.expression, switch.feature.name) for switch in switches(abs(t - 2) / (t - 3), t) if switch.feature]
    [(t - 3, 'POLE'), (t - 2, 'KINK')]
    """
    found = dict.fromkeys(_switches(expression, variable, False, set()))
    return tuple(s for s in found if s.expression.has(variable) and (s.repeats or not _keeps_its_sign(s.expression)))


def is_smooth(expression: Basic, variable: Symbol) -> bool:
    """Whether the expression is free of cases, corners and steps in `variable`."""
    return not any(switch.feature in (Feature.KINK, Feature.JUMP) for switch in switches(expression, variable))


@lru_cache(maxsize=256)
def jumps(expression: Basic, variable: Symbol) -> tuple[Switch, ...]:
    """The switches at which the expression is not proved continuous, and the poles that its form shows.

    >>> t = Symbol("t", positive=True)
    >>> len(jumps(Piecewise((t, t < 3), (3, True)), t)), len(jumps(Piecewise((t, t < 3), (4, True)), t))
    (0, 1)
    """
    every = switches(expression, variable)
    poles = tuple(switch for switch in every if switch.feature is Feature.POLE and _surely_vanishes(switch, variable))
    return _broken_steps(expression, variable, tuple(s for s in every if s.feature is Feature.JUMP)) + poles


def has_jumps(expression: Basic, variable: Symbol) -> bool:
    """Whether the expression may jump, or has a pole that its form shows, at some positive `variable`."""
    return bool(jumps(expression, variable))


def _broken_steps(expression: Basic, variable: Symbol, steps: tuple[Switch, ...]) -> tuple[Switch, ...]:
    places: dict[Expr, list[Switch]] = {}
    for switch in steps:
        place = None if switch.repeats or switch.step is None else zero_of(switch.expression, variable)
        if place is None:
            return steps
        places.setdefault(place, []).append(switch)
    if any((first - second).is_zero is not False for first in places for second in places if first != second):
        return steps
    broken = (together for place, together in places.items() if not _meets(expression, variable, place, together))
    return tuple(switch for together in broken for switch in together)


def at_levels(expression: Basic, levels: Mapping[Switch, Expr]) -> Basic:
    """`expression` with some of its steps held fixed, each as if its switch were at the level given."""
    return expression.xreplace({s.step: s.step_at(level) for s, level in levels.items() if s.step is not None})


def as_cases(expression: Basic, variable: Symbol) -> Basic:
    """`expression` with its corners and signs in `variable` written as `Piecewise`."""

    def is_cornered(node: Basic) -> bool:
        return isinstance(node, _CORNERS + _SIGNS) and node.has(variable)

    def written_out(node: Expr) -> Expr:
        if isinstance(node, sympy.Abs):  # SymPy rewrites it only where it knows the argument to be real.
            return Piecewise((node.args[0], node.args[0] >= 0), (-node.args[0], True))
        if isinstance(node, sympy.sign):
            return Piecewise((1, node.args[0] > 0), (-1, node.args[0] < 0), (0, True))
        return node.rewrite(Piecewise, deep=False)

    return expression.replace(is_cornered, written_out)


@lru_cache(maxsize=1024)
def zero_of(expression: Expr, variable: Symbol) -> Expr | None:
    """The only value at which `expression` can vanish, if `variable` occurs once, inside monotone functions."""
    if expression.count(variable) != 1:
        return None
    target = S.Zero
    while expression != variable:
        if expression.is_Add or expression.is_Mul:
            constant, inner = expression.as_independent(variable, as_Add=expression.is_Add)
            target = target - constant if expression.is_Add else target / constant
        elif isinstance(expression, sympy.exp):
            if target.is_nonpositive:
                return None
            inner, target = expression.args[0], sympy.log(target)
        elif isinstance(expression, sympy.log):
            inner, target = expression.args[0], sympy.exp(target)
        elif expression.is_Pow and expression.base.has(variable) and (expression.base.is_positive or target == 0):
            inner, target = expression.base, raised(target, 1 / expression.exp) if target != 0 else target
        else:
            return None
        expression = inner
    return None if target.has(sympy.I, sympy.zoo, sympy.nan) or target.is_real is False else target


def _meets(expression: Basic, variable: Symbol, place: Expr, together: list[Switch]) -> bool:
    """Whether the values before, at and after `place` are plainly the same."""
    directions = [sympy.sign(switch.expression.diff(variable).xreplace({variable: place})) for switch in together]
    if not isinstance(expression, Expr) or any(direction not in (1, -1) for direction in directions):
        return False
    values = []
    for side in (-1, 0, 1):
        levels = {switch: side * direction for switch, direction in zip(together, directions, strict=True)}
        try:
            values.append(at_levels(expression, levels).subs(variable, place))
        except (TypeError, ValueError):  # A branch that has no real value there.
            return False
    if any(value.has(sympy.nan, sympy.zoo) for value in values):
        return False
    gaps = (values[0] - values[1], values[2] - values[1])
    return all(gap == 0 or (gap.count_ops() < _MOST_TO_EXPAND and gap.expand() == 0) for gap in gaps)


def _surely_vanishes(pole: Switch, variable: Symbol) -> bool:
    if pole.repeats:
        return True
    if (place := zero_of(pole.expression, variable)) is not None:
        return bool(place.is_positive and place.is_number)
    polynomial = _small_polynomial(pole.expression, variable)
    return polynomial is not None and bool(polynomial.count_roots(0) > int(polynomial.TC() == 0))


def _keeps_its_sign(expression: Expr) -> bool:
    if expression.is_Mul:
        return all(map(_keeps_its_sign, expression.args))
    return is_positive(expression) or is_positive(-expression)


def _is_quick_to_judge(expression: Expr) -> bool:
    """For the sign of a constant plus functions of one symbol, SymPy differentiates, factors and seeks roots."""
    sums = (total for total in expression.atoms(sympy.Add) if len(total.free_symbols) == 1)
    return not any(total.as_coeff_Add()[0] and sympy.count_ops(total) > _MOST_TO_JUDGE for total in sums)


@lru_cache(maxsize=4096)
def is_positive(expression: Expr) -> bool:
    """SymPy does not know this of the special functions and integrals in a lifetime."""
    if isinstance(expression, sympy.erfc | sympy.exp) or (_is_quick_to_judge(expression) and expression.is_positive):
        return True
    if expression.is_Add and len(expression.args) == 2 and isinstance(rest := 1 - expression, sympy.exp):
        return bool(rest.args[0].is_negative)
    if expression.is_Add or expression.is_Mul or isinstance(expression, _POSITIVE_AT_POSITIVE):
        return all(map(is_positive, expression.args))
    if isinstance(expression, Integral):
        spans = (len(limit) == 3 and (limit[2] - limit[1]).is_extended_positive for limit in expression.limits)
        return all(spans) and is_positive(expression.function)
    if isinstance(expression, sympy.hyper) and (len(expression.ap), len(expression.bq)) == (2, 1):
        by_euler = (b.is_positive and (expression.bq[0] - b).is_positive for b in expression.ap)
        return bool(expression.argument.is_negative and any(by_euler))
    return bool(expression.is_Pow) and is_positive(expression.base)


def _switches(node: Basic, variable: Symbol, nested: bool, seen: set[tuple[Basic, bool]]) -> Iterator[Switch]:
    """`nested` is whether the node lies inside some function, where a sum's leading term matters."""
    if (node, nested) in seen or variable not in node.free_symbols:
        return
    seen.add((node, nested))
    if isinstance(node, Integral | Sum):
        yield from _of_a_range(node, variable, nested, seen)
        return
    yield from _own_switches(node, variable, nested)
    for argument in node.args:
        yield from _switches(argument, variable, nested or not (node.is_Add or node.is_Mul), seen)


def _own_switches(node: Basic, variable: Symbol, nested: bool) -> Iterator[Switch]:
    first = node.args[0] if node.args else node
    if node.is_Relational:
        if not any(side.is_infinite for side in node.args):
            yield Switch(node.lhs - node.rhs, Feature.JUMP, step=node)
    elif isinstance(node, _SIGNS):
        yield Switch(first, Feature.JUMP, step=node)
    elif isinstance(node, _STAIRS):
        yield Switch(first / node.args[1] if isinstance(node, sympy.Mod) else first, Feature.JUMP, True, node)
    elif isinstance(node, sympy.Abs):
        yield Switch(first, Feature.KINK)
    elif isinstance(node, _CORNERS):
        yield from (Switch(a - b, Feature.KINK) for i, a in enumerate(node.args) for b in node.args[:i])
    elif isinstance(node, sympy.tan):
        yield Switch(first / sympy.pi - S.Half, Feature.POLE, repeats=True)
    elif isinstance(node, sympy.gamma | sympy.loggamma):
        yield Switch(first, Feature.POLE)
    elif isinstance(node, sympy.log):
        yield from (Switch(factor, Feature.POLE) for factor in _factors(first, variable))
        yield Switch(first - 1, Feature.SCALE)
    elif node.is_Pow:
        if not node.exp.is_nonnegative:
            yield from (Switch(factor, Feature.POLE) for factor in _factors(first, variable))
        elif not node.exp.is_Integer:
            yield Switch(first, Feature.EDGE)
    elif isinstance(node, sympy.exp):
        yield from (Switch(first + 1, Feature.SCALE), Switch(first - 1, Feature.SCALE))
        if not node.has(Integral, Sum):
            yield Switch(first.diff(variable), Feature.SCALE)
    elif isinstance(node, sympy.lowergamma | sympy.uppergamma):
        yield Switch(node.args[1] - first, Feature.SCALE)
    elif node.is_Add and nested:
        yield from (Switch(node, Feature.SCALE), Switch(node - 2 * first, Feature.SCALE, is_handover=True))


def _factors(expression: Expr, variable: Symbol) -> Iterator[Expr]:
    """Parts with the same zeros, at which they change sign where the whole, such as a square, does not."""
    if expression.is_Mul:
        for factor in expression.args:
            yield from _factors(factor, variable)
    elif isinstance(expression, sympy.Abs) or (expression.is_Pow and expression.exp.is_positive):
        yield from _factors(expression.args[0], variable)
    elif expression.is_Add and (polynomial := _small_polynomial(expression, variable)) is not None:
        yield expression if polynomial.is_sqf else polynomial.sqf_part().as_expr()
    else:
        yield expression


def _small_polynomial(expression: Expr, variable: Symbol) -> sympy.Poly | None:
    powers = (power.exp for power in expression.atoms(sympy.Pow))
    if expression.free_symbols != {variable} or not all(power.is_Integer and 0 < power <= 12 for power in powers):
        return None
    polynomial = None if expression.atoms(sympy.Function, Integral, Sum) else expression.as_poly(variable)
    return polynomial if polynomial is not None and (polynomial.domain.is_ZZ or polynomial.domain.is_QQ) else None


def _of_a_range(node: Expr, variable: Symbol, nested: bool, seen: set[tuple[Basic, bool]]) -> Iterator[Switch]:
    """An integral or a sum switches where its limits do, and where a switch of its body meets a limit or a term."""
    *inner, (index, *limits) = node.limits
    body = node.func(node.function, *inner) if inner else node.function
    for limit in limits:
        yield from _switches(limit, variable, nested, seen)
    own = () if index == variable else tuple(_switches(body, variable, nested, set()))
    yield from (switch for switch in own if not switch.expression.has(index))
    if isinstance(node, Sum):
        yield from (Switch(limit, Feature.JUMP, repeats=True) for limit in limits if not limit.is_integer)
        moving, places = own, [limits[0] + i for i in range(_TERMS_OF_A_SUM)]
    else:  # Integration smooths each feature to a kink at worst.
        raw = _switches(body, index, nested, set())
        moving = tuple(switch._replace(feature=_integrated(switch.feature)) for switch in raw)
        places = limits
    for switch in moving:
        if switch.expression.has(index):
            for place in places if switch.feature or isinstance(node, Integral) else places[:2]:
                moved = sympy.nan if place.is_infinite else switch.expression.subs(index, place)
                if not moved.has(sympy.nan, sympy.zoo):
                    yield switch._replace(expression=moved, step=None)


def _integrated(feature: Feature) -> Feature:
    return {Feature.JUMP: Feature.KINK, Feature.POLE: Feature.EDGE}.get(feature, feature)
