"""The arithmetics of intervals and of tails."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from symrep.errors import InputError, PrecisionError
from symrep.numerics.compile.nodes import Node
from symrep.numerics.compile.program import Arithmetic, Branches, Constant, Program, Quadrature, Series
from symrep.numerics.quantity import Quantity, Value
from symrep.numerics.rigorous.analytic import Analytic
from symrep.numerics.rigorous.integrals import BallIntegrand, tail_integral
from symrep.numerics.rigorous.interval_functions import INTERVAL_FUNCTIONS
from symrep.numerics.rigorous.intervals import INFINITY, ONE, WHOLE, ZERO, Interval, acb, arb
from symrep.numerics.rigorous.sectors import Sector, Sectors
from symrep.numerics.rigorous.sums import Terms, short_sum
from symrep.numerics.rigorous.tails import TAIL_FUNCTIONS, Tail

_NAMED = {"pi": arb.pi, "e": arb.const_e, "euler": arb.const_euler, "inf": arb.pos_inf, "-inf": arb.neg_inf}


class Balls(Arithmetic):
    """Programs on `Interval`s. A result holds the value at every point of the arguments at which that is real.

    It may be wide, up to the whole line. A truth is 1.0 or 0.0 if it is the same at every point, and else NaN.
    """

    functions = INTERVAL_FUNCTIONS

    def __init__(self, bits: int) -> None:
        super().__init__()
        self.bits = bits
        self.is_at_its_limit = False  # Set by a `Node` whose enclosure more bits would not narrow.
        self._analytic, self._tails = Analytic(self), _Tails(self)
        self._sectors = Sectors(self._analytic)
        self._integrands: dict[tuple[Any, ...], BallIntegrand] = {}

    def constant(self, value: Constant) -> Interval:
        if isinstance(value, Fraction):
            return Interval.of(value)
        return Interval.of(_NAMED[value]()) if value in _NAMED else WHOLE

    def number(self, value: Value) -> Interval:
        """Around one number or `Quantity`; a float means the decimal that was typed."""
        quantity = Quantity.of(value)
        if quantity.doubles is None or quantity.shape:
            raise InputError("ball arithmetic needs single numbers, not arrays or symbols")
        exact = quantity.expression()
        if exact.is_Rational:
            return Interval.of(Fraction(int(exact.p), int(exact.q)))
        result: Interval = self.bind(Program([exact], ()))()[0]
        return result

    def on_tail(self, program: Program, point: Any, parameters: Sequence[Interval], *, far: bool) -> tuple[Tail, ...]:
        """`program` for all values of its first argument beyond the exact `point`, or else between zero and it."""
        return self._tails.bind(program)(
            _Variable(Interval(point, point), ONE if far else -ONE), *map(Tail, parameters)
        )

    def piecewise(self, node: Branches, *arguments: Interval) -> Interval:
        """Where a condition is undecided, the hull of the branches that may be taken."""
        hull = None
        for condition, value in node.pieces:
            (truth,) = self.bind(condition)(*arguments)
            if truth == 0:
                continue
            try:
                branch: Interval = self.bind(value)(*arguments)[0]
            except PrecisionError:
                if truth == 1 and hull is None:
                    raise
                return WHOLE
            hull = branch if hull is None else hull | branch
            if truth == 1:
                return hull
        return WHOLE

    def call(self, node: type[Node], *arguments: Interval) -> Any:
        return node.in_balls(self, *arguments)

    def integral(self, node: Quadrature, lower: Interval, upper: Interval, *parameters: Interval) -> Interval:
        return self.integrand(node, parameters).integral(lower, upper)

    def series(self, node: Series, lower: Interval, upper: Interval, *parameters: Interval) -> Interval:
        term = self.integrand(node.integral or Quadrature(node.term), parameters)
        accuracy = min((p.ball().rel_accuracy_bits() for p in parameters), default=self.bits)
        return Terms(term, min(accuracy, self.bits)).sum(lower, upper)

    def integrand(self, node: Quadrature, parameters: Sequence[Interval]) -> BallIntegrand:
        ends = (end for parameter in parameters for end in (parameter.lower, parameter.upper))
        formula = node.integrand.expressions, node.integrand.arguments  # The cost and its slopes compile their own.
        key = (formula, *(end.man_exp() if end.is_finite() else end > 0 for end in ends))
        if key not in self._integrands:
            real, analytic, wide = (kind.bind(node.integrand) for kind in (self, self._analytic, self._sectors))
            balls = [acb(parameter.ball()) for parameter in parameters]
            sectors = [Sector.of(ball) for ball in balls]
            self._integrands[key] = BallIntegrand(
                lambda z: real(z, *parameters)[0],
                lambda z: analytic(z, *balls)[0],
                lambda z, log: wide(Sector.polar(1, log, z), *sectors)[0].box,
                lambda point, far: self.on_tail(node.integrand, point, parameters, far=far)[0],
            )
        return self._integrands[key]


class _Variable(Tail):
    """The variable of a tail itself."""


class _Tails(Arithmetic):
    functions: dict[str, Callable[..., Any]] = TAIL_FUNCTIONS

    def __init__(self, real: Balls) -> None:
        super().__init__()
        self._real = real

    def constant(self, value: Constant) -> Tail:
        return Tail(self._real.constant(value))

    def piecewise(self, node: Branches, *arguments: Tail) -> Any:
        if (value := self.decided_branch(node, *arguments)) is not None:
            return value
        return Tail(self._real.piecewise(node, *(argument.range() for argument in arguments)))

    def call(self, node: type[Node], *arguments: Tail) -> Tail:
        return Tail(node.in_balls(self._real, *(argument.range() for argument in arguments)))

    def series(self, node: Series, lower: Tail, upper: Tail, *parameters: Tail) -> Tail:
        term, limits = self.bind(node.term), (lower.range(), upper.range())
        total: Tail | None = short_sum(lambda k: term(Tail(Interval.of(k)), *parameters)[0], *limits, Tail(ZERO))
        return total or Tail(self._real.series(node, *limits, *(parameter.range() for parameter in parameters)))

    def integral(self, node: Quadrature, lower: Tail, upper: Tail, *parameters: Tail) -> Tail:
        ranges = [parameter.range() for parameter in parameters]
        if not all(parameter.is_level() for parameter in parameters):
            return Tail(WHOLE)
        if isinstance(lower, _Variable) and upper.is_level():
            return -self.integral(node, upper, lower, *parameters)
        if not (isinstance(upper, _Variable) and lower.is_level()):
            return Tail(self._real.integral(node, lower.range(), upper.range(), *ranges))
        far, point = upper.power.sign() > 0, upper.size
        integrand = self.bind(node.integrand)(upper, *parameters)[0]
        rest, integrand = tail_integral(integrand, point, far=far), integrand.plain()
        if (lower.size.lower == INFINITY.lower) if far else lower.size.is_zero():
            return -rest if far else rest
        so_far = self._real.integral(node, lower.size, point, *ranges)
        growth = integrand.power + ONE
        if far and growth.lower > 0 and so_far.lower >= 0 and integrand.size.lower >= 0:
            # I + c (u**g - 1) is u**g times a mean of I and c.
            return Tail(so_far | integrand.size * point / growth, growth)
        return Tail(so_far + (rest.size | ZERO) if far else so_far - (rest.size | ZERO))
