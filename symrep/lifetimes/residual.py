"""The life that is left to a unit that works at a given age, as it does just after a minimal repair."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from sympy import Dummy, Expr, Min, Piecewise, oo

from symrep.errors import InputError, shown
from symrep.lifetimes.law import Law
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.domains import NONNEGATIVE
from symrep.numerics.evaluate import evaluate
from symrep.numerics.quantity import Value, common_shape
from symrep.symbolic.symbols import x


class ResidualLaw(Law):
    """The law of X - s given X > s. The age s is the last of its symbols."""

    def __init__(self, parent: Law) -> None:
        self.parent, self.age = parent, Dummy("s", nonnegative=True)
        self.symbols, self.is_generic = (*parent.symbols, self.age), parent.is_generic
        self.end = oo if parent.end is oo else parent.end - self.age
        spent = parent.cumulative_hazard.xreplace({x: self.age})
        self.cumulative_hazard = self._shifted(parent.cumulative_hazard) - spent
        self.hazard = self._shifted(parent.hazard)
        self.initial_hazard = self._at_age(parent.hazard, parent.initial_hazard)
        self.limiting_hazard = parent.limiting_hazard
        scale = (parent.typical + self.age) / (1 + spent)
        self.typical = scale if parent.end is oo else Min(scale, self.end / 2, evaluate=False)

    def _shifted(self, formula: Expr) -> Expr:
        return formula.xreplace({x: x + self.age})

    def _at_age(self, formula: Expr, when_new: Expr | None) -> Expr:
        """The parent's `formula` at age s; at zero it may have only a limit."""
        value = formula.xreplace({x: self.age})
        return value if when_new is None else Piecewise((when_new, self.age <= 0), (value, True))

    @cached_property
    def mean_residual_life(self) -> Expr:
        return self._shifted(self.parent.mean_residual_life)

    @cached_property
    def tail_mean(self) -> Expr:
        return self.mean_residual_life * self.sf

    def moment(self, r: int) -> Expr:
        return self._at_age(self.parent.mean_residual_life, self.parent.moment(1)) if r == 1 else super().moment(r)


_residual_law = lru_cache(maxsize=128)(ResidualLaw)


class ResidualLife(Lifetime):
    """The time from age `after` to the next failure of a unit with lifetime `life`."""

    def __init__(self, life: Lifetime, after: Value) -> None:
        age = NONNEGATIVE.read(after, "after")
        name = "after"
        while name in life.names:
            name += "_"
        self.life, self.after, self.names = life, age.plain(), (*life.names, name)
        common_shape([*life.values.values(), age], self.names)
        law = self.law = _residual_law(life.law)
        self.values = {**life.values, law.age: age}
        if law.end is not oo and not self.is_symbolic and np.any(evaluate(law.end, self.values) <= 0):
            last = evaluate(life.law.end, life.values)
            raise InputError(f"after is {shown(after)}; it must be below {shown(last)}, which no unit outlives")

    def _rebuilt(self, parameters: dict[str, Value]) -> Lifetime:
        after = parameters.pop(self.names[-1])
        return ResidualLife(self.life.with_parameters(**parameters), after)

    def __reduce__(self) -> tuple[Any, ...]:
        return ResidualLife, (self.life, self.after)

    def __repr__(self) -> str:
        return f"MinimalRepairProcess({self.life!r}).next_failure({shown(self.after, 200)})"
