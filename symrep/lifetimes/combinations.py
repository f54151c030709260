"""Lifetimes built from others: mixtures and competing risks."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from sympy import Add, And, Dummy, Expr, Lt, Max, Min, Mul, Piecewise, S, Symbol, log, oo

from symrep.errors import InputError, shown
from symrep.lifetimes.conversion import as_lifetime
from symrep.lifetimes.law import AgeSizes, FarForms, Law
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.domains import PROBABILITY
from symrep.numerics.quantity import Quantity, Value, common_shape
from symrep.symbolic.symbols import x

_WEIGHT_TOLERANCE = 1e-9
_OUT_OF_SIGHT = S(10) ** 30
"""A part whose cumulative hazard is larger by this much adds nothing, at any number of digits."""


def _numbered(symbol: Symbol, number: int) -> Symbol:
    return (Dummy if symbol.is_Dummy else Symbol)(f"{symbol.name}_{number}", **symbol.assumptions0)


class CombinedLaw(Law):
    """`renamings[i]` maps the symbols of `parts[i]` to their numbered copies here."""

    def __init__(self, parts: tuple[Law, ...]) -> None:
        self.parts = parts
        self.renamings = [{s: _numbered(s, i) for s in part.symbols} for i, part in enumerate(parts, 1)]
        self.symbols = tuple(symbol for renaming in self.renamings for symbol in renaming.values())

    def _each(self, formula: Callable[[Law], Expr | None]) -> list[Any]:
        pairs = zip(map(formula, self.parts), self.renamings, strict=True)
        return [None if value is None else value.xreplace(renaming) for value, renaming in pairs]

    def starts(self, ages: AgeSizes) -> dict[Symbol, list[float]]:
        pairs = zip(self.parts, self.renamings, strict=True)
        return {renaming[symbol]: values for part, renaming in pairs for symbol, values in part.starts(ages).items()}

    def _far_parts(self) -> list[FarForms]:
        pairs = zip(self.parts, self.renamings, strict=True)
        return [FarForms(*(form.xreplace(renaming) for form in part.far)) for part, renaming in pairs]


class MixtureLaw(CombinedLaw):
    """The weight at `implied` is one minus the others, so that they sum to one at every precision."""

    def __init__(self, parts: tuple[Law, ...], implied: int) -> None:
        super().__init__(parts)
        free = {i: Symbol(f"w_{i + 1}", positive=True) for i in range(len(parts)) if i != implied}
        self.weights = [free.get(i, 1 - Add(*free.values())) for i in range(len(parts))]
        self.symbols += tuple(free.values())
        self.end = Max(*self._each(lambda part: part.end))
        self.typical = self._each(lambda part: part.typical)[implied]
        self.sf = self._mixed(lambda part: part.extended(part.sf, S.Zero))
        self.cdf = self._mixed(lambda part: part.extended(part.cdf, S.One))
        self.pdf = self._mixed(lambda part: part.extended(part.pdf, S.Zero))
        self.hazard = self.pdf / self.sf

    def starts(self, ages: AgeSizes) -> dict[Symbol, list[float]]:
        return super().starts(ages) | {weight: [0.3, 0.1] for weight in self.weights if weight.is_Symbol}

    def _mixed(self, formula: Callable[[Law], Expr | None]) -> Any:
        values = self._each(formula)
        if any(value is None for value in values):
            return None
        return oo if oo in values else Add(*(w * value for w, value in zip(self.weights, values, strict=True)))

    @cached_property
    def restricted_mean(self) -> Expr:
        return self._mixed(lambda part: part.extended(part.restricted_mean, part.moment(1)))

    @cached_property
    def tail_mean(self) -> Expr:
        return self._mixed(lambda part: part.extended(part.tail_mean, S.Zero))

    @cached_property
    def initial_hazard(self) -> Expr | None:
        return self._mixed(lambda part: part.initial_hazard)

    @cached_property
    def limiting_hazard(self) -> Expr | None:
        return self._of_strongest(lambda part: part.limiting_hazard if part.end is oo else oo)

    @cached_property
    def tail_index(self) -> Expr | None:
        return self._of_strongest(lambda part: part.tail_index)

    @cached_property
    def far(self) -> FarForms:
        """Once one part alone is left, its own formulas serve: those of the mixture underflow."""
        parts, whole = self._far_parts(), super().far
        if any(form.has(Piecewise) for part in parts for form in part):
            return whole  # SymPy would fold such a formula into the conditions.
        ends, branches = self._each(lambda part: part.end), []
        for i, (hazard, cumulative, lead) in enumerate(parts):
            level, share = cumulative * (1 + S(10) ** -12) + _OUT_OF_SIGHT, log(self.weights[i])
            gone = [
                Lt(level, other.cumulative_hazard, evaluate=False) if end is oo else x > end
                for j, (other, end) in enumerate(zip(parts, ends, strict=True))
                if j != i
            ]
            if ends[i] is oo:
                branches.append(((hazard, cumulative - share, lead + share), And(*gone)))
        branches.append((whole, True))
        return FarForms(*(Piecewise(*((forms[i], when) for forms, when in branches), evaluate=False) for i in range(3)))

    def _of_strongest(self, limit: Callable[[Law], Expr | None]) -> Expr | None:
        """The strongest part is the one that is left."""
        limits = self._each(limit)
        if any(limit is None for limit in limits):
            return None
        finite = [limit for limit in limits if limit is not oo]
        return S.Zero if S.Zero in limits else Min(*finite, evaluate=False) if finite else oo

    def below(self, r: int) -> Expr:
        return self._mixed(lambda part: part.extended(part.below(r), part.moment(r)))

    def above(self, r: int) -> Expr:
        return self._mixed(lambda part: part.extended(part.above(r), S.Zero))

    def moment(self, r: int) -> Expr:
        return self._mixed(lambda part: part.moment(r))


class CompetingLaw(CombinedLaw):
    """Hazards add."""

    def __init__(self, parts: tuple[Law, ...]) -> None:
        super().__init__(parts)
        self.end = Min(*self._each(lambda part: part.end))
        self.typical = 1 / Add(*self._each(lambda part: 1 / part.typical))
        self.sf = Mul(*self._each(lambda part: part.sf))
        self.hazard = self._summed(lambda part: part.hazard)
        self.cumulative_hazard = self._summed(lambda part: part.cumulative_hazard)
        # The chance of failing from risk i and surviving those before it: a sum that does not cancel near zero.
        survivals, failures = self._each(lambda part: part.sf), self._each(lambda part: part.cdf)
        self.cdf = Add(*(failure * Mul(*survivals[:i]) for i, failure in enumerate(failures)))

    def _summed(self, formula: Callable[[Law], Expr | None]) -> Any:
        values = self._each(formula)
        return oo if oo in values else None if any(value is None for value in values) else Add(*values)

    @cached_property
    def initial_hazard(self) -> Expr | None:
        return self._summed(lambda part: part.initial_hazard)

    @cached_property
    def limiting_hazard(self) -> Expr | None:
        return self._summed(lambda part: part.limiting_hazard) if self.end is oo else None

    @cached_property
    def tail_index(self) -> Expr | None:
        return self._summed(lambda part: part.tail_index)

    @cached_property
    def far(self) -> FarForms:
        return FarForms(*(Add(*forms) for forms in zip(*self._far_parts(), strict=True)))

    def moment(self, r: int) -> Expr:
        return oo if r < 0 and oo in self._each(lambda part: part.moment(r)) else super().moment(r)


_mixture_law = lru_cache(maxsize=128)(MixtureLaw)
_competing_law = lru_cache(maxsize=128)(CompetingLaw)


class _Combination(Lifetime):
    """A part's parameter is named with the part's number, as `shape_2`."""

    parts: tuple[Lifetime, ...]

    def _combine(self, law: Law, parts: Sequence[Lifetime], more: dict[str, Quantity]) -> None:
        self.law, self.parts = law, tuple(parts)
        self.names = (*(f"{name}_{i}" for i, part in enumerate(parts, 1) for name in part.names), *more)
        quantities = [*(quantity for part in parts for quantity in part.values.values()), *more.values()]
        common_shape(quantities, self.names)
        self.values = dict(zip(law.symbols, quantities, strict=True))

    def _rebuilt_parts(self, parameters: dict[str, Value]) -> list[Lifetime]:
        numbered = enumerate(self.parts, 1)
        return [part.with_parameters(**{n: parameters[f"{n}_{i}"] for n in part.names}) for i, part in numbered]


def _listed(items: Any, name: str, rule: str) -> list[Any]:
    if isinstance(items, str) or not isinstance(items, Iterable) or not (listed := list(items)):
        raise InputError(f"{name} is {shown(items)}; it must be a list of one or more {rule}")
    return listed


def _part(life: object, name: str) -> Lifetime:
    part = as_lifetime(life, name)
    if part.law.is_generic:
        raise InputError(f"{name} is the generic lifetime; a part must be a specified law")
    return part


class Mixture(_Combination):
    r"""A unit comes from each part with the probability that is its weight.

    .. math:: S(x) = \sum_i w_i S_i(x)

    The largest weight is taken as one minus the others, and is not among the `parameters`. A part's parameter is named
    with the part's number, as `shape_2`.

    Parameters
    ----------
    parts : iterable of (weight, Lifetime)
        The weights are probabilities that sum to 1. A part of weight 0 is left out.

    Raises
    ------
    InputError
        If there is no part, a part is the generic lifetime, or the weights are not as above.

    Examples
    --------
    >>> import symrep as sr
    >>> sr.Mixture([(0.25, sr.Exponential(rate=1)), (0.75, sr.Uniform(upper=10))]).mean()
    4.0
    """

    def __init__(self, parts: Iterable[tuple[Value, Lifetime]]) -> None:
        pairs = []
        for i, pair in enumerate(_listed(parts, "parts", "(weight, lifetime) pairs"), 1):
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise InputError(f"part {i} is {shown(pair)}; it must be a pair (weight, lifetime)")
            weight, life = PROBABILITY.read(pair[0], f"weight {i}"), _part(pair[1], f"part {i}")
            if weight.shape and not weight.doubles.all():
                raise InputError(f"weight {i} has an entry of 0; in an array every weight must be positive")
            if weight.shape or weight.doubles != 0:
                pairs.append((weight, life))
        weights, lives = [weight for weight, _ in pairs], [life for _, life in pairs]
        self.weights = tuple(weight.plain() for weight in weights)
        self._implied = implied = _implied_weight(weights)
        free = {f"weight_{i + 1}": weight for i, weight in enumerate(weights) if i != implied}
        self._combine(_mixture_law(tuple(life.law for life in lives), implied), lives, free)

    def _rebuilt(self, parameters: dict[str, Value]) -> Lifetime:
        weights = [Quantity.of(parameters.get(f"weight_{i + 1}", 0)).plain() for i in range(len(self.parts))]
        weights[self._implied] = 1 - sum(weights)
        return Mixture(zip(weights, self._rebuilt_parts(parameters), strict=True))

    def __reduce__(self) -> tuple[Any, ...]:
        return Mixture, (list(zip(self.weights, self.parts, strict=True)),)

    def __repr__(self) -> str:
        return f"Mixture([{', '.join(f'({shown(w)}, {p!r})' for w, p in zip(self.weights, self.parts, strict=True))}])"


def _implied_weight(weights: Sequence[Quantity]) -> int:
    """The place of the largest weight, once they are known to sum to one."""
    if any(weight.doubles is None for weight in weights):
        total = Add(*(weight.expression() for weight in weights))
        if (total - 1).cancel() != 0:
            raise InputError(f"the weights sum to {shown(total)}; they must sum to 1")
        return len(weights) - 1
    common_shape(weights, (f"weight {i + 1}" for i in range(len(weights))))
    totals = np.ravel(sum(weight.doubles for weight in weights))
    if np.any(wrong := abs(totals - 1) > _WEIGHT_TOLERANCE):
        raise InputError(f"the weights sum to {totals[wrong][0]:.12g}; they must sum to 1")
    return max(range(len(weights)), key=lambda i: (np.min(weights[i].doubles), i))


class CompetingRisks(_Combination):
    r"""A unit fails when the first of several independent risks strikes, so their hazards add.

    .. math:: S(x) = \prod_i S_i(x)

    Parameters
    ----------
    parts : iterable of Lifetime
        The time to each risk. A part's parameter is named with the part's number, as `shape_2`.

    Raises
    ------
    InputError
        If there is no part, or one is the generic lifetime.

    Examples
    --------
    >>> import symrep as sr
    >>> sr.CompetingRisks([sr.Exponential(rate=0.1), sr.Weibull(shape=2, scale=10)]).hazard(sr.x)
    x/50 + 1/10
    """

    def __init__(self, parts: Iterable[Lifetime]) -> None:
        lives = [_part(life, f"part {i}") for i, life in enumerate(_listed(parts, "parts", "lifetimes"), 1)]
        self._combine(_competing_law(tuple(life.law for life in lives)), lives, {})

    def _rebuilt(self, parameters: dict[str, Value]) -> Lifetime:
        return CompetingRisks(self._rebuilt_parts(parameters))

    def __reduce__(self) -> tuple[Any, ...]:
        return CompetingRisks, (self.parts,)

    def __repr__(self) -> str:
        return f"CompetingRisks({list(self.parts)!r})"
