"""What every policy offers, and what it returns."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import mpmath
from sympy import Basic, Expr, Symbol

from symrep.errors import shown
from symrep.numerics.domains import Domain
from symrep.numerics.quantity import Value
from symrep.numerics.rigorous.enclosure import Enclosure
from symrep.symbolic.derivation import Derivation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

c_p = Symbol("c_p", positive=True)
"""The cost of a planned replacement."""

c_f = Symbol("c_f", positive=True)
"""The cost of a replacement at failure."""

TIME = Domain("positive (inf means never)", low=0, includes_high=True)
STEPS = Domain("a whole number of steps from 1 (inf means never)", low=0, includes_high=True, whole=True)


def _full(value: Any) -> str:
    """An mpf with all of its digits, whatever the global precision."""
    if not isinstance(value, mpmath.mpf):
        return repr(value)
    return f"mpf('{mpmath.nstr(value, max(15, int(value.bc * 0.30103) - 2))}')"


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best decision. Each field is an array where the policy's parameters are.

    `time` is infinite if never replacing is best. `saving` is the share of the cost rate of never replacing that
    is saved, from 0 to 1. `reason` says why this is the global optimum, and whether by a theorem or by a search.
    `number` is the best whole number `N`; of it and `time`, the one that a model lacks is None. Unless `is_attained`,
    `cost_rate` is an infimum that the cost only nears: beside a jump at `time`, or toward time zero.
    """

    time: Any
    cost_rate: Any
    saving: Any
    reason: Any
    number: Any = None
    is_attained: Any = True

    def __repr__(self) -> str:
        names = [name for name in ("time", "number") if getattr(self, name) is not None]
        numbers = ", ".join(f"{name}={_full(getattr(self, name))}" for name in (*names, "cost_rate", "saving"))
        return f"Optimum({numbers}, reason={self.reason!r})"


@dataclass(frozen=True)
class Certificate:
    """Rigorous enclosures of an optimum. Unless `is_global`, it is proved only to be a local minimum.

    `number` encloses the best whole number `N`; of it and `time`, the one that a model lacks is None.
    """

    time: Enclosure
    cost_rate: Enclosure
    is_global: bool
    reason: str
    number: Enclosure | None = field(default=None, repr=False)


class Policy(ABC):
    """A rule for when to replace, with its cost per unit of time as a function of the planned time T."""

    @property
    @abstractmethod
    def parameters(self) -> Mapping[str, Any]:
        """The arguments that the policy was built with, by name."""

    @property
    @abstractmethod
    def cost_expr(self) -> Expr:
        """The cost rate, as an expression in `T`."""

    @property
    @abstractmethod
    def condition(self) -> Basic:
        """The first-order condition for a finite optimum."""

    @abstractmethod
    def derivation(self) -> Derivation:
        """The steps from the model to the condition."""

    @abstractmethod
    def cost_rate(self, time: Value, *, digits: int | None = None, exact: bool = False) -> Any:
        """The cost rate of replacing at `time`: doubles, `digits` digits, or an expression.

        A symbol gives an expression, and so does `exact`. A SymPy number alone gives a float.
        """

    @abstractmethod
    def optimum(self, *, digits: int | None = None) -> Optimum:
        """The global minimum of the cost rate, compared with never replacing."""

    @abstractmethod
    def certify(self, *, digits: int = 30) -> Certificate:
        """The optimum enclosed by ball arithmetic. Needs the `certify` extra."""

    @abstractmethod
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the cost curve, the optimum and the level of never replacing. Needs the `plot` extra."""

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={shown(value, 200)}" for name, value in self.parameters.items())
        return f"{type(self).__name__}({listed})"
