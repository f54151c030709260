"""What every named family shares."""

from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar, Self

from sympy import Basic, Expr, Piecewise, Symbol, oo, true

from symrep.lifetimes.law import AgeSizes, Law, Shape, Shapes
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.domains import POSITIVE, Domain
from symrep.numerics.quantity import Value, common_shape

k = Symbol("k", positive=True)
theta = Symbol("theta", positive=True)

RISES_IF_SHAPE_EXCEEDS_ONE: Shapes = ((k > 1, Shape.RISING), (k < 1, Shape.FALLING), (true, Shape.CONSTANT))

_shared: Callable[..., Law] = cache(lambda formulas: formulas())


def finite_if(condition: Basic, value: Expr) -> Expr:
    """A mean that exists only under a condition."""
    return Piecewise((value, condition), (oo, True))


def by_shape(below_one: Expr, above_one: Expr) -> Expr:
    """A limit of the hazard, which at shape one is the inverse of the scale."""
    return Piecewise((below_one, k < 1), (above_one, k > 1), (1 / theta, True))


class Family(Lifetime):
    """A law with named parameters. A subclass gives their `domains`, in the order of the symbols of its `Formulas`."""

    domains: ClassVar[dict[str, Domain]]
    Formulas: ClassVar[type[Law]]
    fitted_by_default: ClassVar[bool] = True
    """Whether a record is fitted to it when no law is named."""

    def __init__(self, **given: Value) -> None:
        quantities = [domain.read(given[name], name) for name, domain in self.domains.items()]
        common_shape(quantities, self.domains)
        self.law = law = _shared(self.Formulas)
        self.values = dict(zip(law.symbols, quantities, strict=True))
        self.names = tuple(self.domains)

    @classmethod
    def template(cls) -> Law:
        """The law that every member of the family shares."""
        return _shared(cls.Formulas)

    def _rebuilt(self, parameters: dict[str, Value]) -> Self:
        return type(self)(**parameters)

    def __reduce__(self) -> tuple[Any, ...]:
        return _member, (type(self), dict(self.parameters))


def _member(family: type[Family], parameters: dict[str, Value]) -> Family:
    return family(**parameters)


class ShapeAndScale(Family):
    """A family whose age enters only as a multiple of the scale."""

    domains: ClassVar = {"shape": POSITIVE, "scale": POSITIVE}

    def __init__(self, *, shape: Value, scale: Value) -> None:
        super().__init__(shape=shape, scale=scale)

    class Formulas(Law):
        symbols: tuple[Symbol, ...] = (k, theta)
        typical = theta

        def starts(self, ages: AgeSizes) -> dict[Symbol, list[float]]:
            return {k: [1.0, 3.0], theta: [ages.per_failure, ages.mean, ages.oldest]}
