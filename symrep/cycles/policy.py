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
from symrep.numerics.solve.problem import Postponed
from symrep.symbolic.derivation import Derivation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

c_p = Symbol("c_p", positive=True)
"""The cost of a planned replacement."""

c_f = Symbol("c_f", positive=True)
"""The cost of a replacement at failure."""

CERTIFIED_DIGITS = 30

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

    def __getattribute__(self, name: str) -> Any:
        """A fleet's savings can cost more than its optima, so they may wait until they are read."""
        if name in ("saving", "__dict__"):
            fields = object.__getattribute__(self, "__dict__")
            if isinstance(fields.get("saving"), Postponed):
                fields["saving"] = fields["saving"]()
        return object.__getattribute__(self, name)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)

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
        """The steps from the model to the first-order condition.

        Returns
        -------
        Derivation
            It prints as text and renders in Jupyter; `latex()` and `markdown()` give its source.

        Examples
        --------
        >>> import symrep as sr
        >>> policy = sr.AgeReplacement(sr.Lifetime.generic(), preventive_cost=1, failure_cost=5)
        >>> policy.derivation().markdown().splitlines()[0]
        '**Age replacement**'
        """

    @abstractmethod
    def cost_rate(self, time: Value, *, digits: int | None = None, exact: bool = False) -> Any:
        """The cost per unit of time of replacing at `time`.

        Parameters
        ----------
        time : number, array or SymPy expression
            Positive; `inf` means never. It broadcasts with the policy's parameters.
        digits : int, optional
            The number of correct digits, in place of doubles.
        exact : bool, default False
            Whether to give an expression for numbers too. Without it, a SymPy number gives a float.

        Returns
        -------
        float, array, mpmath number or SymPy expression
            An expression if the time or a parameter has symbols.

        Raises
        ------
        InputError
            If `time` is not positive, or is not whole in a model of whole steps.
        PrecisionError
            If the value cannot be confirmed.

        Examples
        --------
        >>> import symrep as sr
        >>> policy = sr.AgeReplacement(sr.Uniform(upper=1), preventive_cost=1, failure_cost=5)
        >>> policy.cost_rate([0.5, float("inf")]), policy.cost_rate(0.25, exact=True)
        (array([ 8., 10.]), 64/7)
        """

    @abstractmethod
    def optimum(self, *, digits: int | None = None) -> Optimum:
        """The global minimum of the cost rate, compared with never replacing.

        Parameters
        ----------
        digits : int, optional
            The number of correct digits, in place of doubles.

        Returns
        -------
        Optimum
            The best `time`, which is infinite for never; its `cost_rate`; the share that it saves against never
            replacing, `saving`; and the `reason`, which says whether it rests on a theorem or on a search. They are
            arrays where a parameter is, and closed forms where a parameter is a symbol.

        Raises
        ------
        InputError
            If there are symbols, and no closed form is found.
        PrecisionError
            If the optimum cannot be confirmed.

        Examples
        --------
        >>> import symrep as sr
        >>> best = sr.AgeReplacement(sr.Uniform(upper=1), preventive_cost=1, failure_cost=5).optimum()
        >>> round(best.time, 6), round(best.cost_rate, 6), round(best.saving, 6)
        (0.5, 8.0, 0.2)
        """

    @abstractmethod
    def certify(self, *, digits: int | None = None) -> Certificate:
        """The optimum enclosed by ball arithmetic. Needs the `certify` extra.

        Parameters
        ----------
        digits : int, optional
            The number of digits to enclose. By default 30, or else as many as can be reached, which `reason` then says.

        Returns
        -------
        Certificate
            Enclosures of `time` and `cost_rate`, with a `reason`. Unless `is_global`, the optimum is not proved to be
            the global one.

        Raises
        ------
        InputError
            If a parameter is a symbol or an array.
        PrecisionError
            If no enclosure can be proved, or none of the `digits` that were asked for.

        Examples
        --------
        >>> import symrep as sr
        >>> policy = sr.MinimalRepair(sr.Weibull(shape=2, scale=10), preventive_cost=4, repair_cost=1)
        >>> certificate = policy.certify(digits=15)
        >>> 20 in certificate.time, certificate.is_global
        (True, True)
        """

    @abstractmethod
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the cost curve, the optimum and the level of never replacing. Needs the `plot` extra.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Raises
        ------
        InputError
            If a parameter is a symbol or an array.

        Examples
        --------
        >>> import symrep as sr
        >>> from matplotlib.figure import Figure
        >>> policy = sr.AgeReplacement(sr.Weibull(shape=2, scale=10), preventive_cost=1, failure_cost=5)
        >>> policy.plot(Figure().subplots()).get_xlabel()
        'replacement age T'
        """

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={shown(value, 200)}" for name, value in self.parameters.items())
        return f"{type(self).__name__}({listed})"
