"""Programs on complex balls, which bound the error of Gaussian quadrature.

A finite result proves that the integrand, as it is on the real points of the ball, continues analytically to all of it.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from symrep.errors import PrecisionError
from symrep.numerics.compile.nodes import Node
from symrep.numerics.compile.program import Arithmetic, Branches, Constant, Quadrature, Series
from symrep.numerics.rigorous.intervals import Interval, acb, arb
from symrep.numerics.rigorous.sums import short_sum

NOT_ANALYTIC = acb(arb.nan(), arb.nan())


def _less(a: Any, b: Any) -> float:
    return 1.0 if a.real < b.real else 0.0 if a.real >= b.real else math.nan


def _chosen(truth: float, if_true: Any, if_false: Any) -> Any:
    return if_true if truth == 1 else if_false if truth == 0 else NOT_ANALYTIC


def _right_of(cut: float, function: Callable[..., Any]) -> Callable[..., Any]:
    """`function`, where its last argument is clear of a branch cut that ends at or before `cut`."""
    return lambda *arguments: function(*arguments) if arguments[-1].real > cut else NOT_ANALYTIC


def _guarded(function: Callable[..., Any]) -> Callable[..., Any]:
    """A bounded function must not hide a singularity of its argument."""
    return lambda *arguments: function(*arguments) if all(z.is_finite() for z in arguments) else NOT_ANALYTIC


def _hyp2f1(a: Any, b: Any, c: Any, z: Any) -> Any:
    return z.hypgeom_2f1(a, b, c) if z.real < 1 else NOT_ANALYTIC


def _log(z: Any) -> Any:
    return z.log(analytic=True)


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(acb, name) for name in ("exp", "expm1", "sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: getattr(acb, name) for name in ("erf", "erfc", "gamma")},
    "divide": operator.truediv,
    "power": lambda base, exponent: base.pow(exponent, analytic=True),
    "sqrt": lambda z: z.sqrt(analytic=True),
    "log": _log,
    "log1p": _right_of(-1, acb.log1p),
    "atan": lambda z: z.atan() if abs(z.imag) < 1 or not z.real.contains(0) else NOT_ANALYTIC,
    "Min": lambda a, b: _chosen(_less(a, b), a, b),
    "Max": lambda a, b: _chosen(_less(a, b), b, a),
    "Abs": lambda z: z.real_abs(analytic=True),
    "sign": lambda z: z.real_sgn(analytic=True),
    "floor": lambda z: z.real_floor(analytic=True),
    "erfcx": lambda z: z.erfc() * (z * z).exp(),
    "log_half_erfc": lambda z: _log(z.erfc() / 2),
    "loggamma": _right_of(0, acb.lgamma),
    "polygamma": _right_of(0, lambda order, z: z.polygamma(order)),
    "Ei": lambda z: z.ei() if z.real > 0 else -(-z).expint(1) if z.real < 0 else NOT_ANALYTIC,
    "expint": _right_of(0, lambda order, z: z.expint(order)),
    "gamma_p": _right_of(0, lambda a, z: z.gamma_lower(a, regularized=1)),
    "gamma_q": _right_of(0, lambda a, z: z.gamma_upper(a, regularized=1)),
    "log_gamma_q": _right_of(0, lambda a, z: _log(z.gamma_upper(a, regularized=1))),
    "gamma_scaled": _right_of(0, lambda a, z: z.gamma_upper(a) * z.exp() / z**a),
    "power_mean": lambda a, b, z: _hyp2f1(a, b, b + 1, -z),
    "hyp2f1": _hyp2f1,
}


class Analytic(Arithmetic):
    """`flint.acb` numbers. `real` is the arithmetic of intervals, for what has only real arguments."""

    def __init__(self, real: Arithmetic) -> None:
        super().__init__()
        self._real = real
        self.functions = {
            **{name: _guarded(function) for name, function in _FUNCTIONS.items()},
            "add": operator.add,
            "subtract": operator.sub,
            "integer_power": operator.pow,
            "less": _less,
            "erfcinv": lambda z: self._on_real_axis(real.functions["erfcinv"], z),
            "LambertW": self._lambert_w,
        }

    def _on_real_axis(self, function: Callable[..., Interval], *arguments: Any) -> Any:
        if not all(z.imag.is_zero() for z in arguments):
            return NOT_ANALYTIC
        try:
            value = function(*(Interval.of(z.real) for z in arguments))
        except PrecisionError:
            return NOT_ANALYTIC
        return acb(value.ball()) if value.is_bounded() else NOT_ANALYTIC

    def _lambert_w(self, z: Any, branch: int) -> Any:
        if not branch and z.real > -0.36:
            return z.lambertw()
        return self._on_real_axis(lambda real: self._real.functions["LambertW"](real, branch), z)

    def constant(self, value: Constant) -> Any:
        return self._on_real_axis(lambda: self._real.constant(value))

    def piecewise(self, node: Branches, *arguments: Any) -> Any:
        value = self.decided_branch(node, *arguments)
        return NOT_ANALYTIC if value is None else value

    def call(self, node: type[Node], *arguments: Any) -> Any:
        return self._on_real_axis(lambda *real: node.in_balls(self._real, *real), *arguments)

    def series(self, node: Series, lower: Any, upper: Any, *parameters: Any) -> Any:
        if lower.imag.is_zero() and upper.imag.is_zero():
            term, limits = self.bind(node.term), (Interval.of(lower.real), Interval.of(upper.real))
            if (total := short_sum(lambda k: term(acb(k), *parameters)[0], *limits, acb(0))) is not None:
                return total
        return self._on_real_axis(lambda *real: self._real.series(node, *real), lower, upper, *parameters)

    def integral(self, node: Quadrature, lower: Any, upper: Any, *parameters: Any) -> Any:
        """Along the real axis to the middle of each end, then by the mean value of the integrand."""
        total, ends = acb(0), []
        for end, sign in ((lower, -1), (upper, 1)):
            ends.append(end if end.imag.is_zero() else acb(end.real.mid()))
            if not end.imag.is_zero():
                total += sign * (end - ends[-1]) * self.bind(node.integrand)(end.union(ends[-1]), *parameters)[0]
        if not total.is_finite():
            return NOT_ANALYTIC
        return total + self._on_real_axis(lambda *real: self._real.integral(node, *real), *ends, *parameters)
