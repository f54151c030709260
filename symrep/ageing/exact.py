"""One lifetime's formulas and constants, with the exact values of its parameters in them."""

from functools import cached_property

import sympy
from sympy import Expr, Integral, S, Symbol, oo

from symrep.ageing.ends import decay_near, density_near, formula_near, log_ratio_near, trend_near
from symrep.ageing.patterns import branches, sign_of
from symrep.errors import InputError, shown
from symrep.lifetimes.combinations import CompetingRisks, Mixture
from symrep.lifetimes.conversion import as_lifetime
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.evaluate import with_values
from symrep.symbolic.limits import limit_at
from symrep.symbolic.symbols import x


def single_lifetime(life: object, name: str) -> Lifetime:
    """`life`, or an error if it is no lifetime or a whole array of them."""
    life = as_lifetime(life, name)
    for parameter, quantity in zip(life.names, life.values.values(), strict=True):
        if quantity.shape:
            raise InputError(f"the {shown(parameter)} of {name} is an array; it must be a single number or a symbol")
    return life


def assumptions(*lives: Lifetime) -> dict[Symbol, Symbol]:
    """For each symbol that was given as a parameter, a copy that knows what the law requires of it."""
    known: dict[Symbol, Symbol] = {}
    for life in lives:
        for role, quantity in life.values.items():
            if quantity.doubles is None:
                for symbol in quantity.exact.free_symbols:
                    if symbol == quantity.exact and role.is_positive and not symbol.is_positive:
                        known[symbol] = sympy.Dummy(symbol.name, positive=True)
                    elif not symbol.is_real:
                        known.setdefault(symbol, sympy.Dummy(symbol.name, real=True))
    return known


class Exact:
    """A constant is None where it is not known, and finite unless it is `oo`."""

    def __init__(self, life: Lifetime, assumed: dict[Symbol, Symbol]) -> None:
        self.life, self.law, self._assumed = life, life.law, assumed
        self.values = {symbol: value.expression().xreplace(assumed) for symbol, value in life.values.items()}

    def of(self, formula: Expr) -> Expr:
        """A formula or a condition in the law's symbols, for this lifetime."""
        return with_values(formula, self.values)

    @cached_property
    def parts(self) -> list["Exact"]:
        """The parts of a mixture or of competing risks."""
        combined = isinstance(self.life, Mixture | CompetingRisks)
        return [Exact(part, self._assumed) for part in self.life.parts] if combined else []  # type: ignore[attr-defined]

    @cached_property
    def end(self) -> Expr:
        return self.of(self.law.end)

    @cached_property
    def hazard(self) -> Expr:
        return self.of(self.law.hazard)

    @cached_property
    def cumulative_hazard(self) -> Expr:
        return self.of(self.law.cumulative_hazard)

    @cached_property
    def pdf(self) -> Expr:
        return self.of(self.law.pdf)

    @cached_property
    def initial_hazard(self) -> Expr | None:
        if (declared := self.law.initial_hazard) is not None:
            return self._constant(declared)
        return limit_at(self.pdf, x, 0)  # The survival starts at 1.

    @cached_property
    def limiting_hazard(self) -> Expr | None:
        if (declared := self.law.limiting_hazard) is not None:
            return self._constant(declared)
        return limit_at(self.hazard, x, self.end)

    @cached_property
    def late_decay(self) -> Expr | None:
        """The formula of -f'/f at all ages beyond some, for a life without end."""
        return decay_near(self.pdf, self.end, oo)

    @cached_property
    def late_trend(self) -> int | None:
        """1 if the hazard is proved to rise strictly beyond some age, and -1 if to fall."""
        return trend_near(self.late_decay, oo) or trend_near(formula_near(self.hazard, self.end, oo), oo)

    @cached_property
    def early_trend(self) -> int | None:
        """The same below some age."""
        return trend_near(formula_near(self.hazard, self.end, S.Zero), S.Zero)

    @cached_property
    def late_lead(self) -> Expr | None:
        """The limit of H(x) - L x, where the hazard tends to a positive number L. Then S is close to f / L."""
        last = self.limiting_hazard
        if last is None or last is oo or last.free_symbols or sign_of(last) != 1:
            return None
        lead = log_ratio_near(last * sympy.exp(-last * x), density_near(self.pdf, self.end, oo), oo)
        return limit_at(self.cumulative_hazard - last * x, x, self.end) if lead is None else lead

    @cached_property
    def tail_index(self) -> Expr | None:
        """The limit of x h(x), for a life without end."""
        if (declared := self.law.tail_index) is not None:
            return self._constant(declared)
        return limit_at(x * self.hazard, x)

    @cached_property
    def limiting_residual_life(self) -> Expr | None:
        """What both the mean and the standard deviation of the residual life tend to."""
        return inverse(self.limiting_hazard) if self.end is oo else S.Zero

    @cached_property
    def mean(self) -> Expr | None:
        return self._moment(1)

    @cached_property
    def variance(self) -> Expr | None:
        if (second := self._moment(2)) is None or second is oo:
            return second
        if not second.is_Piecewise:
            return self._constant(self.law.variance)
        infinite = sympy.Or(*(when for when, value in branches(second) if value is oo))
        return sympy.Piecewise((oo, infinite), *((v, when) for when, v in branches(self._constant(self.law.variance))))

    def _constant(self, formula: Expr) -> Expr:
        value = self.of(formula)
        if value.has(sympy.Piecewise) and not value.has(Integral):
            value = sympy.piecewise_fold(value)
        if value.is_Piecewise:
            return sympy.Piecewise(*((_absorbed(branch), when) for branch, when in value.args))
        return _absorbed(value)

    def _moment(self, r: int) -> Expr | None:
        value = self._constant(self.law.moment(r))
        if not value.has(Integral):
            return value
        finite = self._has_moment(r)
        return None if finite is None else value if finite else oo

    def _has_moment(self, r: int) -> bool | None:
        """Quadrature cannot prove that an integral converges, but the tail of the hazard can."""
        if self.end is not oo or sign_of(self.limiting_hazard) == 1:
            return True
        moments = [part._moment(r) for part in self.parts]
        finite = [None if value is None or value.is_Piecewise else value is not oo for value in moments]
        if isinstance(self.life, Mixture):
            return False if False in finite else all(finite) or None
        if any(finite):
            return True
        if (index := self.tail_index) is None:
            return None
        if (sign := None if index.is_Piecewise else sign_of(index - r)) != 0:
            return None if sign is None else sign > 0
        return False if sign_of(limit_at(x**r * self.of(self.law.sf), x)) == 1 else None


def _absorbed(constant: Expr) -> Expr:
    """A sum of positive terms is infinite if one is, though SymPy may not know the sign of its weight."""
    terms = sympy.Add.make_args(constant)
    return oo if any(factor in (oo, -oo) for term in terms for factor in sympy.Mul.make_args(term)) else constant


def inverse(constant: Expr | None) -> Expr | None:
    """One over a constant that may be unknown, zero or have cases."""
    if constant is None:
        return None
    return sympy.Piecewise(*((oo if value == 0 else 1 / value, when) for when, value in branches(constant)))


def squared(constant: Expr | None) -> Expr | None:
    """The square of a constant that may be unknown or have cases."""
    if constant is None:
        return None
    return sympy.Piecewise(*((value**2, when) for when, value in branches(constant)))


def when_infinite(constant: Expr | None) -> sympy.Basic:
    """The condition under which a constant is known to be infinite."""
    return sympy.Or(*(when for when, value in ([] if constant is None else branches(constant)) if value is oo))


def when_finite(constant: Expr | None) -> sympy.Basic:
    """The condition under which a constant is known to be finite."""
    return sympy.false if constant is None else ~when_infinite(constant)
