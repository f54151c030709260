"""A lifetime: a law, with a value for each of its parameters.

Typed and residual lifetimes are here too, since `Lifetime` both makes them and is their base.
"""

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
from sympy import Expr, Symbol, oo

from symrep.errors import InputError, shown
from symrep.lifetimes import quantiles
from symrep.lifetimes.ages import at_ages, value_of
from symrep.lifetimes.custom_laws import CustomLaw
from symrep.lifetimes.law import GENERIC, Law
from symrep.lifetimes.residual import ResidualLaw, residual_law
from symrep.lifetimes.typed import domain_of, read_typed, typed_law
from symrep.lifetimes.validity import NotALaw, check_law, plainly_valid
from symrep.numerics.domains import NONNEGATIVE
from symrep.numerics.evaluate import evaluate, for_each_entry
from symrep.numerics.quantity import Quantity, Value, common_shape
from symrep.symbolic.rendering import plain_text


class Lifetime:
    r"""The law of the time to failure. Build one from a family, or with a `from_...` method.

    Its survival function :math:`S`, distribution function :math:`F`, density :math:`f`, hazard :math:`h` and cumulative
    hazard :math:`H` determine one another:

    .. math:: S(x) = 1 - F(x) = e^{-H(x)}, \qquad h(x) = H'(x) = \frac{f(x)}{S(x)}

    Each function takes a number or an array and gives doubles, or `digits` digits. A symbol in, as the age or as a
    parameter, gives an expression out. A SymPy number counts as a number: ask for `exact=True` to get an expression.

    Raises
    ------
    InputError
        If the class itself is called.

    Examples
    --------
    >>> import symrep as sr
    >>> life = sr.Lifetime.from_hazard("x")
    >>> round(life.cdf(2), 6), life.cdf(2, exact=True)
    (0.864665, 1 - exp(-2))
    """

    law: Law
    values: dict[Symbol, Quantity]
    names: tuple[str, ...]
    """The parameters' names, in the order of `law.symbols`."""

    def __init__(self) -> None:
        raise InputError("build a lifetime from a family, such as Weibull, or with Lifetime.from_survival and its kin")

    @staticmethod
    def from_survival(formula: Expr | str, *, upper: Value = None) -> "Lifetime":
        """The law with this survival function.

        Parameters
        ----------
        formula : SymPy expression or str
            The survival at age `x`. Any other symbol is a parameter, for `with_parameters` or `fit`.
        upper : number or SymPy expression, optional
            The last age, if the formula holds only up to it.

        Returns
        -------
        Lifetime
            It is checked on sample ages once every parameter has a number.

        Raises
        ------
        InputError
            Unless the formula falls from 1 to 0, with no rise and no jump.

        Examples
        --------
        >>> import symrep as sr
        >>> sr.Lifetime.from_survival("1/(1 + x)**3").hazard(sr.x)
        3/(x + 1)
        """
        return _custom("survival", formula, upper)

    @staticmethod
    def from_hazard(formula: Expr | str, *, upper: Value = None) -> "Lifetime":
        r"""The law with this hazard.

        .. math:: S(x) = \exp\left(-\int_0^x h(u) \, du\right)

        Parameters
        ----------
        formula : SymPy expression or str
            The hazard at age `x`. Any other symbol is a parameter, for `with_parameters` or `fit`.
        upper : number or SymPy expression, optional
            The last age, if the formula holds only up to it.

        Returns
        -------
        Lifetime
            It is checked on sample ages once every parameter has a number.

        Raises
        ------
        InputError
            If the hazard is negative, its integral is infinite before the last age, or some units never fail.

        Examples
        --------
        >>> import symrep as sr
        >>> sr.Lifetime.from_hazard("0.05/sqrt(x) + 0.003*x**2").sf(sr.x)
        exp(-sqrt(x)/10 - x**3/1000)
        """
        return _custom("hazard", formula, upper)

    @staticmethod
    def from_density(formula: Expr | str, *, upper: Value = None) -> "Lifetime":
        r"""The law with this density.

        .. math:: S(x) = 1 - \int_0^x f(u) \, du

        Parameters
        ----------
        formula : SymPy expression or str
            The density at age `x`. Any other symbol is a parameter, for `with_parameters` or `fit`.
        upper : number or SymPy expression, optional
            The last age, if the formula holds only up to it.

        Returns
        -------
        Lifetime
            It is checked on sample ages once every parameter has a number.

        Raises
        ------
        InputError
            If the density is negative, or does not integrate to 1.

        Examples
        --------
        >>> import symrep as sr
        >>> round(sr.Lifetime.from_density("2*x", upper=1).quantile(0.25), 6)
        0.5
        """
        return _custom("density", formula, upper)

    @staticmethod
    def generic() -> "Lifetime":
        """An unspecified law, with distribution function F and hazard h.

        Returns
        -------
        Lifetime
            A policy that is built on it yields the general formulas.

        Examples
        --------
        >>> import symrep as sr
        >>> sr.AgeReplacement(sr.Lifetime.generic(), preventive_cost=1, failure_cost=5).cost_expr
        (4*F(T) + 1)/Integral(1 - F(x), (x, 0, T))
        """
        return _Generic()

    @property
    def parameters(self) -> Mapping[str, Any]:
        """Each parameter's value, by name."""
        return MappingProxyType({name: q.plain() for name, q in zip(self.names, self.values.values(), strict=True)})

    @property
    def is_symbolic(self) -> bool:
        """Whether the law has symbols in it, and so gives expressions in place of numbers."""
        return self.law.is_generic or any(quantity.doubles is None for quantity in self.values.values())

    def with_parameters(self, **values: Value) -> "Lifetime":
        """The same law with these parameters changed; this also gives values to the free symbols of a formula.

        Parameters
        ----------
        **values : number, array or SymPy expression
            The new values, under their names in `parameters`.

        Returns
        -------
        Lifetime
            A copy. This lifetime stays as it is.

        Raises
        ------
        InputError
            If a name is not a parameter, or the values make no lifetime law.

        Examples
        --------
        >>> import symrep as sr
        >>> sr.Lifetime.from_hazard("a + b*x").with_parameters(a=1, b=2).hazard(3)
        7.0
        """
        if unknown := [name for name in values if name not in self.names]:
            known = ", ".join(map(shown, self.names)) or "none"
            raise InputError(f"{shown(unknown[0])} is not a parameter of this lifetime; it has {known}")
        return self._rebuilt({**self.parameters, **values})

    def _rebuilt(self, parameters: dict[str, Value]) -> "Lifetime":
        return self

    def residual(self, age: Value) -> "Lifetime":
        r"""The life that is left to a unit that works at `age`: the lifetime of a used unit.

        .. math:: S_a(x) = S(a + x) / S(a)

        Parameters
        ----------
        age : number, array or SymPy expression
            Zero or more. It becomes the parameter ``after``.

        Returns
        -------
        Lifetime
            Its hazard is this one's from `age` on, so a rising or a falling hazard stays so.

        Raises
        ------
        InputError
            If `age` is negative, or no unit reaches it.

        Examples
        --------
        >>> import symrep as sr
        >>> sr.Lifetime.from_hazard("x").residual(3).hazard(sr.x)
        x + 3
        """
        ages = NONNEGATIVE.read(age, "age")
        return self if not ages.shape and ages.doubles == 0 else ResidualLife(self, age, "age")

    def sf(self, age: Value, *, digits: int | None = None, exact: bool = False) -> Any:
        """The probability of surviving beyond `age`."""
        return self._at("sf", age, digits, exact)

    def cdf(self, age: Value, *, digits: int | None = None, exact: bool = False) -> Any:
        """The probability of failing by `age`."""
        return self._at("cdf", age, digits, exact)

    def pdf(self, age: Value, *, digits: int | None = None, exact: bool = False) -> Any:
        """The density; at zero, its limit."""
        return self._at("pdf", age, digits, exact)

    def hazard(self, age: Value, *, digits: int | None = None, exact: bool = False) -> Any:
        """The failure rate at `age` of a unit that still works; at zero and infinity, its limit."""
        return self._at("hazard", age, digits, exact)

    def cumulative_hazard(self, age: Value, *, digits: int | None = None, exact: bool = False) -> Any:
        """The integral of the hazard up to `age`."""
        return self._at("cumulative_hazard", age, digits, exact)

    def mean_residual_life(self, age: Value, *, digits: int | None = None, exact: bool = False) -> Any:
        """The mean time left to a unit that works at `age`."""
        return self._at("mean_residual_life", age, digits, exact)

    def mean(self, *, digits: int | None = None, exact: bool = False) -> Any:
        """The mean life, which may be infinite."""
        return value_of(self.law, self.law.moment(1), self.values, digits, exact)

    def variance(self, *, digits: int | None = None, exact: bool = False) -> Any:
        """The variance, which is infinite where the second moment is."""
        law = self.law
        if self.is_symbolic or np.all(evaluate(law.moment(2), self.values) < math.inf):
            return value_of(law, law.variance, self.values, digits, exact)

        def single(entry: list[Quantity]) -> Any:
            values = dict(zip(law.symbols, entry, strict=True))
            return evaluate(law.variance if evaluate(law.moment(2), values) < math.inf else oo, values, digits, exact)

        results = for_each_entry(single, self.values)
        return results.astype(float) if digits is None and not exact and np.ndim(results) else results

    def quantile(self, probability: Value, *, digits: int | None = None, exact: bool = False) -> Any:
        """The age by which a unit has failed with this probability.

        Parameters
        ----------
        probability : number, array or SymPy expression
            From 0 to 1.
        digits : int, optional
            The number of correct digits, in place of doubles.
        exact : bool, default False
            Whether to give an expression for numbers too.

        Returns
        -------
        float, array, mpmath number or SymPy expression
            The age.

        Raises
        ------
        InputError
            If `probability` lies outside its range.

        Examples
        --------
        >>> import symrep as sr
        >>> sr.Exponential(rate=1).quantile(0.5, exact=True)
        log(2)
        """
        return quantiles.quantile(self.law, self.values, probability, digits, exact)

    def sample(self, size: int | tuple[int, ...] | None = None, *, seed: Any = None) -> Any:
        """Random lifetimes.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result. By default there is one draw for each entry of the parameters.
        seed : int or numpy.random.Generator, optional
            One seed gives the same draws.

        Returns
        -------
        float or array
            The ages at failure.

        Raises
        ------
        InputError
            If the lifetime has symbols.

        Examples
        --------
        >>> import symrep as sr
        >>> round(float(sr.Uniform(upper=8).sample(10_000, seed=1).mean()))
        4
        """
        if self.is_symbolic:
            raise InputError("a sample needs a number for every parameter, but this lifetime has symbols")
        return quantiles.sample(self.law, self.values, size, seed)

    def _at(self, name: str, age: Value, digits: int | None, exact: bool) -> Any:
        ages = Quantity.of(age, "age")
        common_shape([ages, *self.values.values()], ("age", *self.names))
        return at_ages(self.law, name, ages, self.values, digits, exact)

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={shown(value, 200)}" for name, value in self.parameters.items())
        return f"{type(self).__name__}({listed})"


class _Generic(Lifetime):
    def __init__(self) -> None:
        self.law, self.values, self.names = GENERIC, {}, ()

    def __reduce__(self) -> tuple[Any, ...]:
        return _Generic, ()

    def __repr__(self) -> str:
        return "Lifetime.generic()"


class CustomLifetime(Lifetime):
    """Each free symbol of the formula is a parameter. The law is checked once they all have numbers."""

    law: CustomLaw

    def __init__(self, kind: str, formula: Expr, upper: Expr, parameters: dict[str, Value]) -> None:
        self._source = kind, formula, upper
        try:
            self.law = law = typed_law(*self._source)
            self.names = tuple(symbol.name for symbol in law.symbols)
            self.values = {s: domain_of(s).read(parameters[s.name], s.name) for s in law.symbols}
            shape = common_shape(list(self.values.values()), self.names)
            if law.symbols and not self.is_symbolic:
                self._check_all([quantity.flattened(shape) for quantity in self.values.values()], math.prod(shape))
        except NotALaw as fault:
            raise InputError(f"the {kind} {shown(plain_text(formula))} is no lifetime law: {fault}") from None

    def _check_all(self, quantities: list[Quantity], size: int) -> None:
        is_valid = size > 1 and plainly_valid(self.law, [quantity.doubles for quantity in quantities], size)
        for i in np.flatnonzero(~np.broadcast_to(is_valid, size)):
            self._check([quantity[i] for quantity in quantities])

    def _check(self, entry: list[Quantity]) -> None:
        try:
            check_law(self.law, entry)
        except NotALaw as fault:
            settings = ", ".join(f"{name} = {shown(q.plain())}" for name, q in zip(self.names, entry, strict=True))
            raise NotALaw(f"with {settings}, {fault}") from None

    def _rebuilt(self, parameters: dict[str, Value]) -> Lifetime:
        return CustomLifetime(*self._source, parameters)

    def __reduce__(self) -> tuple[Any, ...]:
        return CustomLifetime, (*self._source, dict(self.parameters))

    def __repr__(self) -> str:
        kind, formula, upper = self._source
        end = "" if upper is oo else f", upper={shown(upper)}"
        given = [f"{name}={shown(value, 200)}" for name, value in self.parameters.items() if str(value) != name]
        binding = f".with_parameters({', '.join(given)})" if given else ""
        return f"Lifetime.from_{kind}({shown(plain_text(formula), 400)}{end}){binding}"


class ResidualLife(Lifetime):
    """The time from age `after` to the failure of a unit with lifetime `life`. `called` names that age in errors."""

    law: ResidualLaw

    def __init__(self, life: Lifetime, after: Value, called: str = "after") -> None:
        age = NONNEGATIVE.read(after, called)
        name = "after"
        while name in life.names:
            name += "_"
        self.life, self.after, self.names = life, age.plain(), (*life.names, name)
        common_shape([*life.values.values(), age], self.names)
        law = self.law = residual_law(life.law)
        self.values = {**life.values, law.age: age}
        if law.end is not oo and not self.is_symbolic and np.any(evaluate(law.end, self.values) <= 0):
            last = evaluate(life.law.end, life.values)
            raise InputError(f"{called} is {shown(after)}; it must be below {shown(last)}, which no unit outlives")

    def _rebuilt(self, parameters: dict[str, Value]) -> Lifetime:
        after = parameters.pop(self.names[-1])
        return ResidualLife(self.life.with_parameters(**parameters), after)

    def __reduce__(self) -> tuple[Any, ...]:
        return ResidualLife, (self.life, self.after)

    def __repr__(self) -> str:
        return f"{self.life!r}.residual({shown(self.after, 200)})"


def _custom(kind: str, formula: Expr | str, upper: Value) -> Lifetime:
    return CustomLifetime(kind, *read_typed(kind, formula, upper))
