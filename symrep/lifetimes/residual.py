"""The law of the life that is left to a unit that works at a given age."""

from functools import cached_property, lru_cache

from sympy import Dummy, Expr, Integral, Min, Piecewise, Pow, S, expand_mul, log, oo

from symrep.lifetimes.law import Law, probability
from symrep.moved import forwarding
from symrep.symbolic.symbols import x


class ResidualLaw(Law):
    """The law of X - s given X > s. The age s is the last of its symbols."""

    def __init__(self, parent: Law) -> None:
        self.parent, self.age = parent, Dummy("s", nonnegative=True)
        self.symbols, self.is_generic = (*parent.symbols, self.age), parent.is_generic
        self.end = oo if parent.end is oo else parent.end - self.age
        spent = self._so_far(parent.cumulative_hazard, S.Zero)
        gained = self._shifted(parent.cumulative_hazard) - spent
        self.cumulative_hazard = gained if parent.hazard.has(x) else expand_mul(gained)
        self.hazard = self._shifted(parent.hazard)
        self.initial_hazard = self._at_age(parent.hazard, parent.initial_hazard)
        scale = (parent.typical + self.age) / (1 + spent)
        self.typical = scale if parent.end is oo else Min(scale, self.end / 2, evaluate=False)

    def _shifted(self, formula: Expr) -> Expr:
        return formula.xreplace({x: x + self.age})

    def _at_age(self, formula: Expr, when_new: Expr | None) -> Expr:
        """The parent's `formula` at age s; at zero it may have only a limit."""
        value = formula.xreplace({x: self.age})
        return value if when_new is None else Piecewise((when_new, self.age <= 0), (value, True))

    def _so_far(self, formula: Expr, when_new: Expr) -> Expr:
        """As `_at_age`, but age zero stands apart only if the formula has a pole there."""
        has_pole = formula.has(log) or any(not p.exp.is_positive and p.base.has(x) for p in formula.atoms(Pow))
        return self._at_age(formula, when_new if has_pole else None)

    @cached_property
    def limiting_hazard(self) -> Expr | None:
        return self.parent.limiting_hazard

    @cached_property
    def tail_index(self) -> Expr | None:
        return self.parent.tail_index

    @cached_property
    def mean_residual_life(self) -> Expr:
        return self._shifted(self.parent.mean_residual_life)

    @cached_property
    def tail_mean(self) -> Expr:
        return self.mean_residual_life * self.sf

    @cached_property
    def restricted_mean(self) -> Expr:
        """The mean less its tail, where that is closed and surely finite. Neither part underflows at a great age."""
        if self.tail_index is not oo or self.tail_mean.has(Integral, Piecewise):
            return super().restricted_mean
        return self.moment(1) - self.tail_mean

    @cached_property
    def quantile(self) -> Expr | None:
        """The parent's, if that is written in the chance of surviving, which keeps its digits at a great age."""
        inverse, surviving = self.parent.quantile, Dummy("q", positive=True)
        if inverse is None or (by_survival := inverse.xreplace({1 - probability: surviving})).has(probability):
            return None
        return by_survival.xreplace({surviving: (1 - probability) * self._so_far(self.parent.sf, S.One)}) - self.age

    def moment(self, r: int) -> Expr:
        return self._at_age(self.parent.mean_residual_life, self.parent.moment(1)) if r == 1 else super().moment(r)


residual_law = lru_cache(maxsize=128)(ResidualLaw)

__getattr__ = forwarding(__name__)
