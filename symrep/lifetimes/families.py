"""The named families of lifetimes."""

from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar, Self

from symrep.lifetimes import family_laws as laws
from symrep.lifetimes.law import Law
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.domains import POSITIVE, REAL, Domain
from symrep.numerics.quantity import Value, common_shape

_shared: Callable[..., Law] = cache(lambda kind: kind())


class Family(Lifetime):
    """A law with named parameters; `domains` lists them in the order of the law's symbols."""

    domains: ClassVar[dict[str, Domain]]
    _kind: ClassVar[type[Law]]

    def __init__(self, **given: Value) -> None:
        quantities = [domain.read(given[name], name) for name, domain in self.domains.items()]
        common_shape(quantities, self.domains)
        self.law = law = _shared(self._kind)
        self.values = dict(zip(law.symbols, quantities, strict=True))
        self.names = tuple(self.domains)

    @classmethod
    def template(cls) -> Law:
        """The law that every member of the family shares."""
        return _shared(cls._kind)

    def _rebuilt(self, parameters: dict[str, Value]) -> Self:
        return type(self)(**parameters)

    def __reduce__(self) -> tuple[Any, ...]:
        return _member, (type(self), dict(self.parameters))


def _member(family: type[Family], parameters: dict[str, Value]) -> Family:
    return family(**parameters)


class Exponential(Family):
    """Survival exp(-rate x): a unit that does not age."""

    _kind = laws.ExponentialLaw
    domains: ClassVar = {"rate": POSITIVE}

    def __init__(self, *, rate: Value) -> None:
        super().__init__(rate=rate)


class _ShapeAndScale(Family):
    domains: ClassVar = {"shape": POSITIVE, "scale": POSITIVE}

    def __init__(self, *, shape: Value, scale: Value) -> None:
        super().__init__(shape=shape, scale=scale)


class Weibull(_ShapeAndScale):
    """Survival exp(-(x/scale)**shape).

    >>> Weibull(shape=2, scale=10).sf([5, 10])
    array([0.77880078, 0.36787944])
    """

    _kind = laws.WeibullLaw


class Gamma(_ShapeAndScale):
    """Density proportional to x**(shape - 1) exp(-x/scale)."""

    _kind = laws.GammaLaw


class LogLogistic(_ShapeAndScale):
    """Survival 1 / (1 + (x/scale)**shape)."""

    _kind = laws.LogLogisticLaw


class Gompertz(_ShapeAndScale):
    """Survival exp(-shape (exp(x/scale) - 1))."""

    _kind = laws.GompertzLaw


class Lognormal(Family):
    """A life whose logarithm is normal, with mean `mu` and standard deviation `sigma`."""

    _kind = laws.LognormalLaw
    domains: ClassVar = {"mu": REAL, "sigma": POSITIVE}

    def __init__(self, *, mu: Value, sigma: Value) -> None:
        super().__init__(mu=mu, sigma=sigma)


class Uniform(Family):
    """Every age from zero to `upper` is equally likely."""

    _kind = laws.UniformLaw
    domains: ClassVar = {"upper": POSITIVE}

    def __init__(self, *, upper: Value) -> None:
        super().__init__(upper=upper)


FAMILIES: tuple[type[Family], ...] = (Exponential, Weibull, Gamma, Lognormal, LogLogistic, Gompertz, Uniform)
