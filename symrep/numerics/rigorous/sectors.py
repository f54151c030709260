"""Programs on wide complex balls, where each value also carries its logarithm.

A rectangle around z**7.5 holds zero once z is off by one part in a hundred, and nothing can then be divided by it. A
rectangle around its logarithm stays narrow. So a few wide panels of quadrature serve where hundreds would be needed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from symrep.numerics.compile.nodes import Node
from symrep.numerics.compile.program import Arithmetic, Branches, Constant, Quadrature, Series
from symrep.numerics.rigorous.analytic import NOT_ANALYTIC, Analytic
from symrep.numerics.rigorous.intervals import acb, arb


@dataclass(frozen=True, slots=True, eq=False)
class Sector:
    """A function on a ball, with values in `box`. With a `sign`, it is that times the exponential of another function,
    which is analytic, is real at the real points, and has its values in `log`."""

    box: Any
    sign: int = 0
    log: Any = None

    @staticmethod
    def of(box: Any) -> "Sector":
        sign = 1 if box.real > 0 else -1 if box.real < 0 else 0
        return Sector(box, sign, (sign * box).log()) if sign and box.is_finite() else Sector(box)

    @staticmethod
    def polar(sign: int, log: Any, box: Any = NOT_ANALYTIC) -> "Sector":
        """From its logarithm, and from a `box` if that is the narrower."""
        if not log.is_finite():
            return Sector.of(box)
        values = sign * log.exp()
        return Sector(box if box.is_finite() and not values.rad() < box.rad() else values, sign, log)

    def __neg__(self) -> "Sector":
        return Sector(-self.box, -self.sign, self.log)

    def __add__(self, other: "Sector") -> "Sector":
        plain = Sector.of(self.box + other.box)
        if not (self.sign and other.sign):
            return plain
        large, small = (self, other) if self.log.real.mid() > other.log.real.mid() else (other, self)
        log = large.log + (1 + self.sign * other.sign * (small.log - large.log).exp()).log(analytic=True)
        return plain if plain.sign and plain.log.rad() < log.rad() else Sector.polar(large.sign, log, plain.box)

    def __sub__(self, other: "Sector") -> "Sector":
        return self + -other

    def __mul__(self, other: "Sector") -> "Sector":
        box, sign = self.box * other.box, self.sign * other.sign
        return Sector.polar(sign, self.log + other.log, box) if sign else Sector(box)

    def __truediv__(self, other: "Sector") -> "Sector":
        return self * (Sector.polar(other.sign, -other.log) if other.sign else Sector(1 / other.box))


_ONE = Sector(acb(1), 1, acb(0))


def _exp(z: Sector) -> Sector:
    return Sector.polar(1, z.box)


def _log(z: Sector) -> Sector:
    return Sector.of(z.log if z.sign > 0 else z.box.log(analytic=True))


def _power(base: Sector, exponent: Sector) -> Sector:
    if base.sign > 0:
        return Sector.polar(1, exponent.box * base.log)
    return Sector.of(base.box.pow(exponent.box, analytic=True) if exponent.box.is_finite() else NOT_ANALYTIC)


def _integer_power(base: Sector, n: int) -> Sector:
    return Sector.polar(base.sign**n, n * base.log, base.box**n) if base.sign else Sector.of(base.box**n)


def _expm1(z: Sector) -> Sector:
    """A small one is z times a mean of the slope between zero and z, as is a small `_log1p`."""
    return z * Sector.of(z.box.union(0).exp()) if abs(z.box) < 0.5 else _exp(z) - _ONE


def _log1p(z: Sector) -> Sector:
    return z * Sector.of(1 / (1 + z.box.union(0))) if abs(z.box) < 0.25 else _log(_ONE + z)


def _erfcx(z: Sector) -> Sector:
    """It is 2/sqrt(pi) times the integral of exp(-t**2 - 2 z t), so its slope is less than 1/Re(z)**2 in size."""
    if not z.box.real > 1:
        return _erfc(z) * _exp(z * z)
    middle = z.box.mid()
    change = arb(0, (abs(z.box - middle) / z.box.real.lower() ** 2).upper())
    return Sector.of(middle.erfc() * (middle * middle).exp() + acb(change, change))


def _erfc(z: Sector) -> Sector:
    if z.box.real > 1:
        return _erfcx(z) * _exp(-(z * z))
    return Sector.of(z.box.erfc() if z.box.is_finite() else NOT_ANALYTIC)


def _on_boxes(function: Callable[..., Any], *arguments: Any) -> Sector:
    return Sector.of(function(*(z.box if isinstance(z, Sector) else z for z in arguments)))


class Sectors(Arithmetic):
    """What gains nothing from a logarithm is left to `plain`."""

    def __init__(self, plain: Analytic) -> None:
        super().__init__()
        self._plain, half = plain, Sector.of(acb(0.5))
        self.functions = {
            **{name: partial(_on_boxes, function) for name, function in plain.functions.items()},
            "add": Sector.__add__,
            "subtract": Sector.__sub__,
            "divide": Sector.__truediv__,
            "power": _power,
            "integer_power": _integer_power,
            "sqrt": lambda z: _power(z, half),
            "less": lambda a, b: plain.functions["less"](a.box, b.box),
            "exp": _exp,
            "expm1": _expm1,
            "log": _log,
            "log1p": _log1p,
            "erfc": _erfc,
            "erfcx": _erfcx,
            "log_half_erfc": lambda z: _log(half * _erfc(z)),
        }

    def constant(self, value: Constant) -> Sector:
        return Sector.of(self._plain.constant(value))

    def piecewise(self, node: Branches, *arguments: Sector) -> Any:
        return self.decided_branch(node, *arguments) or Sector(NOT_ANALYTIC)

    def call(self, node: type[Node], *arguments: Sector) -> Sector:
        return _on_boxes(self._plain.call, node, *arguments)

    def series(self, node: Series, *arguments: Sector) -> Sector:
        return _on_boxes(self._plain.series, node, *arguments)

    def integral(self, node: Quadrature, *arguments: Sector) -> Sector:
        return _on_boxes(self._plain.integral, node, *arguments)
