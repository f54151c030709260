"""The law that a user's survival, hazard or density defines."""

from collections.abc import Callable
from functools import cached_property
from typing import ClassVar

import sympy
from sympy import Expr, Piecewise, S, Symbol, erf, erfc, log, oo

from symrep.lifetimes.law import Law, MeansByParts, integral, slope
from symrep.numerics.compile.switches import zero_of
from symrep.numerics.evaluate import evaluate
from symrep.symbolic.antiderivatives import antiderivative, by_rules
from symrep.symbolic.limits import limit_at
from symrep.symbolic.pieces import attempt, pieces
from symrep.symbolic.symbols import x

NEARLY_ONE = 1e-9
"""A density whose integral is this close to one has a rounded constant in it, and is scaled."""


def _with_its_end(formula: Expr, end: Expr, ends_at_zero: bool) -> tuple[Expr, Expr]:
    """`formula` as one flat `Piecewise`, without a last stretch of zeros, and the age at which that begins."""
    parts = list(pieces(formula, end))
    if not parts and ends_at_zero and formula.is_Piecewise and len(formula.args) == 2 and formula.args[1].expr == 0:
        inside, when = formula.args[0]
        if isinstance(when, sympy.Lt | sympy.Le | sympy.Gt | sympy.Ge) and when.lts == x and not when.gts.has(x):
            return inside, sympy.Min(when.gts, end)
    if not parts and ends_at_zero and (cut := _cut_off_at_zero(formula)) is not None:
        return cut[0], sympy.Min(cut[1], end)
    while ends_at_zero and len(parts) > 1 and parts[-1].formula == 0:
        end = parts.pop().low
    if not parts:
        return formula, end
    return Piecewise(*((part.formula, x < part.high) for part in parts[:-1]), (parts[-1].formula, True)), end


def _cut_off_at_zero(formula: Expr) -> tuple[Expr, Expr] | None:
    """c max(0, g)**p without the max, and the root of g, if g falls."""
    factor, rest = formula.as_independent(x, as_Add=False)
    base, power = rest.as_base_exp()
    if not (isinstance(base, sympy.Max) and len(base.args) == 2 and S.Zero in base.args and power.is_positive):
        return None
    inner = sympy.Add(*base.args)
    powers = [node.exp for node in inner.atoms(sympy.Pow)]
    if any(power.is_Rational and abs(power.p) > 20 for power in powers) or not inner.diff(x).is_negative:
        return None
    root = zero_of(inner, x)
    return (factor * inner**power, root) if root is not None and root.is_positive else None


def _branchwise(formula: Expr, rule: Callable[[Expr], Expr]) -> Expr:
    if formula.is_Piecewise:
        return Piecewise(*((rule(value), when) for value, when in formula.args))
    return rule(formula)


def _limit_of_powers(formula: Expr) -> Expr | None:
    """The limit of a sum of positive multiples of powers of x, whose exponents may be parameters."""
    limits = []
    for term in sympy.Add.make_args(formula):
        factor, power = sympy.powsimp(sympy.expand_power_base(term)).as_independent(x, as_Add=False)
        base, exponent = (x, S.Zero) if power == 1 else power.as_base_exp()
        if base != x or exponent.has(x) or not factor.is_positive:
            return None
        limits.append(Piecewise((0, exponent < 0), (oo, exponent > 0), (factor, True)))
    return sympy.Add(*limits)


class CustomLaw(Law):
    """`formula` is what the user gave, in `x` and `symbols`; `kind` says what it is."""

    kind: ClassVar[str]

    def __init__(self, formula: Expr, end: Expr, symbols: tuple[Symbol, ...]) -> None:
        self.symbols = symbols
        self.formula, self.end = _with_its_end(formula, end, ends_at_zero=self.kind != "hazard")

    @cached_property
    def initial_hazard(self) -> Expr | None:
        return limit_at(self.hazard, x, 0)

    @cached_property
    def limiting_hazard(self) -> Expr | None:
        if self.end is not oo:
            return None
        limit = limit_at(self.hazard, x)
        return _limit_of_powers(self.hazard) if limit is None else limit

    @cached_property
    def tail_index(self) -> Expr | None:
        return limit_at(x * self.hazard, x) if self.end is oo else oo

    @cached_property
    def restricted_mean(self) -> Expr:
        return by_rules(self.sf) or super().restricted_mean

    @cached_property
    def tail_mean(self) -> Expr:
        return (by_rules(self.sf, from_zero=False) if self.end is oo else None) or super().tail_mean

    def moment(self, r: int) -> Expr:
        if r < 0 and self.initial_hazard is not None and self.initial_hazard.is_extended_positive:
            return oo
        return super().moment(r)


class SurvivalLaw(CustomLaw):
    kind = "survival"

    @cached_property
    def sf(self) -> Expr:
        return self.formula

    @cached_property
    def cdf(self) -> Expr:
        return _branchwise(self.sf, lambda value: 1 - value)

    @cached_property
    def cumulative_hazard(self) -> Expr:
        return _branchwise(self.sf, _minus_log)

    @cached_property
    def pdf(self) -> Expr:
        return -slope(self.sf)


def _minus_log(survival: Expr) -> Expr:
    """Exponentials drop out, so that the hazard is computed where the survival has underflowed."""
    factors = sympy.Mul.make_args(sympy.factor_terms(survival) if survival.is_Add else survival)
    exponents = [factor.args[0] for factor in factors if isinstance(factor, sympy.exp)]
    rest = sympy.Mul(*(factor for factor in factors if not isinstance(factor, sympy.exp)))
    if not exponents:
        rest = survival
    base, power = rest.as_base_exp()
    return -sympy.Add(*exponents) - (power * log(base) if base.is_positive or not power.is_Integer else log(rest))


class HazardLaw(CustomLaw):
    kind = "hazard"

    @cached_property
    def hazard(self) -> Expr:
        return self.formula

    @cached_property
    def cumulative_hazard(self) -> Expr:
        closed = antiderivative(self.formula, self.end)
        return integral(self.formula, S.Zero, x) if closed is None else closed


class DensityLaw(MeansByParts, CustomLaw):
    kind = "density"

    @cached_property
    def total(self) -> Expr:
        """The integral of the formula as it was given."""
        closed = None if self._running is None else limit_at(self._running, x, self.end)
        return integral(self.formula, S.Zero, self.end) if closed is None else closed

    @cached_property
    def _running(self) -> Expr | None:
        return antiderivative(self.formula, self.end)

    @cached_property
    def _scale(self) -> Expr:
        if self.symbols or self.total == 1 or not abs(evaluate(self.total, {}) - 1) < NEARLY_ONE:
            return S.One
        return S.One if abs(evaluate(self.total, {}, 30) - 1) < 1e-28 else self.total

    @cached_property
    def pdf(self) -> Expr:
        return self.formula / self._scale

    @cached_property
    def cdf(self) -> Expr:
        return (integral(self.formula, S.Zero, x) if self._running is None else self._running) / self._scale

    @cached_property
    def sf(self) -> Expr:
        tail = by_rules(self.formula, from_zero=False) if self.end is oo else None
        if tail is None and self._running is not None:
            tail = attempt(lambda: _branchwise(self._running, self._remainder))
        return (integral(self.formula, x, self.end) if tail is None else tail) / self._scale

    def _remainder(self, running: Expr) -> Expr:
        """The total less `running`, with the constants cancelled so that the tail keeps its digits."""
        whole = self._scale if self.total.has(sympy.Integral) or self.symbols else self.total
        return sympy.expand_mul(whole - running.replace(erf, lambda z: 1 - erfc(z)))

    @cached_property
    def hazard(self) -> Expr:
        return self.pdf / self.sf

    def below(self, r: int) -> Expr:
        return by_rules(x**r * self.pdf) or super().below(r)

    def moment(self, r: int) -> Expr:
        return integral(x**r * self.pdf, S.Zero, self.end) if r > 0 else super().moment(r)


KINDS: dict[str, type[CustomLaw]] = {law.kind: law for law in (SurvivalLaw, HazardLaw, DensityLaw)}
