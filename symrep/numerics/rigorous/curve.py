"""A function to be minimised, bounded on boxes and on tails."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import sympy
from sympy import Basic, Expr, Symbol

from symrep.errors import PrecisionError
from symrep.numerics.compile.switches import Feature, Switch, is_smooth, switches
from symrep.numerics.evaluate import compiled, with_values
from symrep.numerics.quantity import Quantity
from symrep.numerics.rigorous.arithmetic import Balls
from symrep.numerics.rigorous.intervals import INF, WHOLE, ZERO, Interval
from symrep.numerics.rigorous.quotients import Form, forms_with_means, forms_with_pivots
from symrep.numerics.rigorous.tails import Tail


@dataclass(frozen=True)
class Curve:
    """A `height` up to `end`. `trend` has the sign of its derivative, and `bend` is the derivative of `trend`.

    The height is continuous wherever none of its `breaks` is met.
    """

    variable: Symbol
    symbols: tuple[Symbol, ...]
    height: Expr
    trend: Expr
    bend: Expr
    end: Expr
    breaks: tuple[Switch, ...] = ()
    limit: Expr | None = None
    """Of the height, at the end."""

    @cached_property
    def steps(self) -> tuple[Switch, ...]:
        """Where none of these is met, `trend` does not jump."""
        return tuple(switch for switch in switches(self.trend, self.variable) if switch.feature is Feature.JUMP)

    @cached_property
    def pivoted(self) -> tuple[Expr, ...]:
        """Other forms of the height."""
        return forms_with_pivots(self.height, self.variable)

    @cached_property
    def pivoted_slopes(self) -> tuple[Expr, ...]:
        """The derivatives of those that are smooth, and have one that can be computed."""
        slopes = (form.diff(self.variable) for form in self.pivoted if is_smooth(self.height, self.variable))
        return tuple(slope for slope in slopes if not slope.has(sympy.Derivative))

    @cached_property
    def hides_steps(self) -> bool:
        """Whether a jump moves inside an integral of `trend`. Its derivative then has a part that `bend` lacks."""
        integrands = (integral.function for integral in self.trend.atoms(sympy.Integral))
        return any(s.feature is Feature.JUMP for integrand in integrands for s in switches(integrand, self.variable))


@lru_cache(maxsize=256)
def _on_branches(expression: Expr, truths: tuple[tuple[Basic, bool], ...]) -> Expr:
    """Without the branches that are not taken, more of an expression cancels."""
    chosen = expression.xreplace({switch: sympy.true if truth else sympy.false for switch, truth in truths})
    return expression if chosen.has(sympy.nan, sympy.zoo) else chosen


class Bounds:
    """A curve with numbers for its symbols. Points are exact `flint.arb` values; what cannot be bounded is `WHOLE`."""

    def __init__(self, curve: Curve, quantities: Sequence[Quantity | Interval], balls: Balls) -> None:
        self.curve, self._balls = curve, balls
        self._arguments = (curve.variable, *curve.symbols)
        self._given: dict[Symbol, Any] = dict(zip(curve.symbols, quantities, strict=True))
        self._values = [value if isinstance(value, Interval) else balls.number(value) for value in quantities]
        self.end: Interval = self.constant(curve.end)

    def avoids(self, breaks: Sequence[Switch], low: Any, high: Any) -> bool:
        """Whether it is proved that none of these switches is met on the box."""
        for switch in breaks:
            if switch.repeats:
                values = self.at(switch.expression, low, high)
                if not (values.is_bounded() and values.upper.floor() < values.lower):
                    return False
            elif not (self.sign(switch.expression, low, high) or self._is_on_another_branch(switch, low, high)):
                return False
        return True

    def _is_on_another_branch(self, switch: Switch, low: Any, high: Any) -> bool:
        """Whether a pole of the height lies only in branches that are not taken on the box."""
        height, variable = self.curve.height, self.curve.variable
        if switch.feature is not Feature.POLE or switch not in switches(height, variable):
            return False
        tests = {each.step for each in switches(height, variable) if each.step is not None and each.step.is_Relational}
        truths = ((test, self.at(test, low, high)) for test in sympy.ordered(tests))
        taken = _on_branches(height, tuple((test, bool(truth)) for test, truth in truths if truth in (0, 1)))
        poles = (each for each in switches(taken, variable) if each.feature is Feature.POLE)
        return taken != height and all(not p.repeats and self.sign(p.expression, low, high) for p in poles)

    def constant(self, expression: Basic) -> Any:
        """An expression or a condition in the symbols alone."""
        return self._balls.bind(compiled((expression,), self.curve.symbols))(*self._values)[0]

    def at(self, expression: Basic, low: Any, high: Any = None) -> Any:
        """At one point, or by plain interval arithmetic from `low` to `high`."""
        run = self._balls.bind(compiled((expression,), self._arguments))
        try:
            return run(Interval(low, low if high is None else high), *self._values)[0]
        except PrecisionError:
            return WHOLE

    def _tail(self, expression: Expr, low: Any, high: Any) -> Tail:
        """A bound in powers of the variable, which cancel where plain intervals would not."""
        far = not low.is_zero()
        program = compiled((expression,), self._arguments)
        try:
            return self._balls.on_tail(program, low if far else high, self._values, far=far)[0]
        except PrecisionError:
            return Tail(WHOLE)

    def ranges(self, expression: Expr, low: Any, high: Any) -> Iterator[Interval]:
        """Ever tighter bounds from `low`, which may be zero, to `high`, which may be infinite."""
        yield (plain := self.at(expression, low, high))
        if low.is_zero() or high == INF:
            yield plain & self._tail(expression, low, high).range()
        elif high > low:
            yield plain & self._by_terms(expression, low, high)

    def _by_terms(self, expression: Expr, low: Any, high: Any) -> Interval:
        """A tail's bound on a sum keeps only its leading power, which on a short box is too little."""
        if expression.is_Add:
            return sum((self._by_terms(term, low, high) for term in expression.args), ZERO)
        bound: Interval = self.at(expression, low, high)
        return bound & self._tail(expression, low, high).within(Interval.of(high / low))

    def sign(self, expression: Expr, low: Any, high: Any) -> int:
        """1 or -1 if the expression is proved to have that sign throughout, else 0."""
        sign = next(filter(None, map(Interval.sign, self.ranges(expression, low, high))), 0)
        return self._tail(expression, low, high).sign() if not sign and (low.is_zero() or high == INF) else sign

    def trend_sign(self, low: Any, high: Any) -> int:
        """1 or -1 if the curve is proved to be continuous and to rise, or to fall, throughout; else 0."""
        sign = self._slope_sign(low, high)
        return sign if sign and self.avoids(self.curve.breaks, low, high) else 0

    def _slope_sign(self, low: Any, high: Any) -> int:
        if sign := self.sign(self.curve.trend, low, high):
            return sign
        tests = (switch.step for switch in self.curve.steps if switch.step is not None and switch.step.is_Relational)
        truths = {test: self.at(test, low, high) for test in tests}
        trend = _on_branches(self.curve.trend, tuple((s, bool(t)) for s, t in truths.items() if t in (0, 1)))
        forms = tuple(Form(slope, ()) for slope in (*([trend] if truths else []), *self.curve.pivoted_slopes))
        for form in forms + forms_with_means(trend, self.curve.variable):
            sign = self.sign(form.expression, low, high)
            if sign and self._is_valid(form, low, high):
                return sign
        return 0

    def is_at_least(self, level: Any, low: Any, high: Any) -> bool:
        """Whether the curve is proved to be nowhere below `level`."""
        forms = (self.curve.height, *(self.curve.pivoted if low > 0 else ()))
        return any(values.lower >= level for form in forms for values in self.ranges(form, low, high))

    def is_above_its_limit(self, low: Any, high: Any) -> bool:
        """Whether the curve is proved to be above `Curve.limit`, however closely it nears that."""
        return bool(low > 0) and any(self.sign(excess, low, high) > 0 for excess in self._excesses)

    @cached_property
    def _excesses(self) -> list[Expr]:
        """The height less its limit, times the variable, from each form in which the limit cancels exactly."""
        curve = self.curve
        if curve.limit is None or not all(isinstance(value, Quantity) for value in self._given.values()):
            return []
        parts = (form.as_independent(curve.variable, as_Add=True) for form in curve.pivoted)
        rests = (rest for level, rest in parts if with_values(level - curve.limit, self._given) == 0)
        return [sympy.Add(*(term * curve.variable for term in sympy.Add.make_args(rest))) for rest in rests]

    def _is_valid(self, form: Form, low: Any, high: Any) -> bool:
        return all(self.sign(part, low, high) > 0 for part in form.positive)

    def bend(self, low: Any, high: Any) -> Interval:
        """The slopes of `trend` on a box, if it is proved to be continuous there."""
        curve = self.curve
        if curve.bend == 0 or curve.hides_steps:  # A problem in whole numbers gives zero, for want of a derivative.
            return WHOLE
        if not self.avoids(curve.steps + curve.breaks, low, high):
            return WHOLE
        if not self.at(self.curve.trend, low, high).is_bounded():
            return WHOLE
        for slopes in self.ranges(self.curve.bend, low, high):
            if slopes.sign():
                break
        return slopes
