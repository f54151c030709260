"""The law of the time left to the unit in use, long after the start. It is also the law of that unit's age."""

from functools import lru_cache
from typing import Any

from sympy import Expr, oo

from symrep.lifetimes.law import Law
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.quantity import Value


class _EquilibriumLaw(Law):
    def __init__(self, law: Law) -> None:
        self._law, mean = law, law.moment(1)
        self.symbols, self.end, self.typical, self.is_generic = law.symbols, law.end, law.typical, law.is_generic
        self.pdf, self.cdf, self.sf = law.sf / mean, law.restricted_mean / mean, law.tail_mean / mean
        self.hazard, self.initial_hazard = law.sf / law.tail_mean, 1 / mean

    def moment(self, r: int) -> Expr:
        return self._law.moment(r + 1) / ((r + 1) * self._law.moment(1)) if r >= 0 else oo


_law_of = lru_cache(maxsize=128)(_EquilibriumLaw)


class Equilibrium(Lifetime):
    """The lifetime whose density is the survival of `life` over its mean, which must be finite."""

    def __init__(self, life: Lifetime) -> None:
        self.life, self.law, self.values, self.names = life, _law_of(life.law), life.values, life.names

    def _rebuilt(self, parameters: dict[str, Value]) -> Lifetime:
        return Equilibrium(self.life.with_parameters(**parameters))

    def __reduce__(self) -> tuple[Any, ...]:
        return Equilibrium, (self.life,)

    def __repr__(self) -> str:
        return f"Equilibrium({self.life!r})"
