"""What is to be fitted: a law, the unknowns in its parameters, and the parameters that are given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from sympy import Expr, Symbol, ordered

from symrep.data.arrays import Floats
from symrep.errors import InputError, shown
from symrep.fitting.likelihood import Likelihood, likelihood_of
from symrep.lifetimes.families import Family
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.evaluate import evaluate, plain_function
from symrep.symbolic.symbols import T, x


@dataclass(frozen=True, eq=False)
class Model:
    """`slots` has, for each parameter of `template`, its expression in the `unknowns`, or None if it is given."""

    template: Lifetime
    unknowns: tuple[Symbol, ...]
    names: tuple[str, ...]
    slots: tuple[Expr | None, ...]

    @property
    def likelihood(self) -> Likelihood:
        return likelihood_of(self.template.law, self.slots, self.unknowns)

    @property
    def given(self) -> list[Any]:
        """The quantities of the parameters that are not fitted."""
        return [value for value, slot in zip(self.template.values.values(), self.slots, strict=True) if slot is None]

    @property
    def _filled(self) -> dict[str, Expr]:
        """The slots of the parameters that are fitted, by name."""
        return {name: slot for name, slot in zip(self.template.names, self.slots, strict=True) if slot is not None}

    @property
    def is_family(self) -> bool:
        """Whether each unknown is simply a parameter of a named family."""
        return isinstance(self.template, Family) and tuple(self._filled.values()) == self.unknowns

    @property
    def label(self) -> str:
        """The law's name in a table or a message."""
        kind = type(self.template).__name__
        return kind if isinstance(self.template, Family) or hasattr(self.template, "parts") else "formula"

    @cached_property
    def logged(self) -> Any:
        """Which unknowns have their logarithm as their working coordinate: the positive ones, a threshold aside."""
        return np.array(list(self.likelihood.logged.values()))

    @property
    def threshold(self) -> int | None:
        """The place among the unknowns of an age before which no unit fails."""
        found = self.likelihood.threshold
        return None if found is None else self.unknowns.index(found)

    def moved(self, point: Floats, step: Floats) -> Floats:
        """`point` after a step in the working coordinates."""
        return np.where(self.logged, point * np.exp(step), point + step)

    def chained(self, slopes: Mapping[str, float], point: Floats) -> Floats:
        """The gradient in the working coordinates, from the `slopes` in the lifetime's parameters."""
        entries = _jacobian(tuple(self._filled.values()), self.unknowns)(*point)
        gradient: Floats = np.array([slopes[name] for name in self._filled]) @ np.reshape(entries, (-1, len(point)))
        return gradient * np.where(self.logged, point, 1.0)

    def lifetime(self, point: Sequence[float]) -> Lifetime:
        """The lifetime with these values for the unknowns."""
        values = dict(zip(self.unknowns, map(float, point), strict=True))
        filled = {
            name: values[slot] if slot in values else evaluate(slot, values) for name, slot in self._filled.items()
        }
        return self.template.with_parameters(**filled)


@lru_cache(maxsize=128)
def _jacobian(slots: tuple[Expr, ...], unknowns: tuple[Symbol, ...]) -> Callable[..., tuple[Any, ...]]:
    return plain_function([slot.diff(unknown) for slot in slots for unknown in unknowns], unknowns)


def model_of(law: object) -> Model:
    """The model for a family, whose parameters are all unknown, or for a lifetime with free symbols."""
    if isinstance(law, type) and issubclass(law, Family) and law is not Family:
        symbols = law.template().symbols
        return Model(law(**dict.fromkeys(law.domains, 1)), symbols, tuple(law.domains), symbols)
    if not isinstance(law, Lifetime) or law.law.is_generic:
        raise InputError(
            f"law is {shown(law)}; it must be a family, such as Weibull, or a lifetime with free symbols, "
            'such as Lifetime.from_hazard("a + b*x**2")'
        )
    for name, value in zip(law.names, law.values.values(), strict=True):
        if value.shape:
            raise InputError(f"{name} is an array; in a law to be fitted each parameter is one number or a symbol")
    slots = [value.exact if value.doubles is None else None for value in law.values.values()]
    found = dict.fromkeys(symbol for slot in slots if slot is not None for symbol in ordered(slot.free_symbols))
    if not found:
        raise InputError(f"{shown(law, 100)} has nothing to fit: give the family itself, or a symbol for each unknown")
    names = tuple(symbol.name for symbol in found)
    if clash := [name for name in names if names.count(name) > 1 or name in (x.name, T.name)]:
        raise InputError(f"the name {shown(clash[0])} is used for two things; give each unknown a name of its own")
    positive = {slot for slot, own in zip(slots, law.law.symbols, strict=True) if own.is_positive}
    unknowns = {
        symbol: Symbol(symbol.name, **{"positive" if symbol.is_nonnegative or symbol in positive else "real": True})
        for symbol in found
    }
    renamed = tuple(None if slot is None else slot.xreplace(unknowns) for slot in slots)
    return Model(law, tuple(unknowns.values()), names, renamed)
