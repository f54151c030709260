"""A policy that states the mean cost and length of one cycle; the rest is derived, once per family of lifetimes."""

from abc import abstractmethod
from collections.abc import Hashable
from functools import cached_property
from typing import Any, ClassVar

from sympy import Expr, S, oo

from symrep.ageing.shapes import patience
from symrep.cycles.families import once_for
from symrep.cycles.lemma import Ratio
from symrep.cycles.lifetime_policy import FAILURE_IS_CHEAP, Arguments, LifetimePolicy
from symrep.errors import InputError, shown
from symrep.lifetimes.generic import CumulativeHazard, Hazard, Sf, by_survival
from symrep.lifetimes.law import Law, slope
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.evaluate import with_values
from symrep.numerics.quantity import Quantity
from symrep.numerics.solve.problem import Problem
from symrep.symbolic.derivation import Derivation
from symrep.symbolic.symbols import T


class RenewalRewardPolicy(LifetimePolicy):
    """The cycle is written in T, the policy's symbols and the placeholders of `lifetimes.generic`.

    It may also use the instance's own numbers, such as `self.life.cdf(T)`. It is then derived again for each set of
    them, which is slower.
    """

    _label = "replacement policy"
    _no_gain: ClassVar[str] = FAILURE_IS_CHEAP.premise
    """Why planning cannot pay where the hazard's factor in the marginal cost is not positive."""

    @abstractmethod
    def cycle_cost(self) -> Expr:
        """The mean cost of one cycle."""

    @abstractmethod
    def cycle_length(self) -> Expr:
        """The mean length of one cycle."""

    def _variant(self) -> Hashable:
        """All that the cycle depends on beside the class: a key that is quicker to make than the formulas.

        It is trusted for the class that defines it alone, since a subclass may use any other state.
        """
        return None

    @property
    def _ratio(self) -> Ratio:
        return Ratio(self._checked(self.cycle_cost(), "cycle_cost"), self._checked(self.cycle_length(), "cycle_length"))

    def _checked(self, formula: Any, name: str) -> Expr:
        expression = with_values(formula, {}) if isinstance(formula, Expr) else Quantity.of(formula, name).expression()
        if not self._is_symbolic() and (unknown := expression.free_symbols - {T, *self._values}):
            raise InputError(f"{name} is {shown(expression)}; {min(map(str, unknown))} is not one of its parameters")
        return expression

    @cached_property
    def _problem(self) -> Problem:  # type: ignore[override]
        key: Hashable = (type(self), self._variant(), self.life.law)
        if "_variant" not in vars(type(self)):
            key = (key, self._ratio, tuple(self._values))
        return once_for(key, self._derive)

    def _derive(self) -> Problem:
        ratio, law = self._ratio, self.life.law
        if law.end is not oo and _outlasts_the_unit(ratio):
            law = AtEveryAge(law)
        return ratio.problem(self._values, ratio.cases(law, self._no_gain), law)

    def _with_patience(self) -> Problem:
        with patience():
            return self._derive()

    def __reduce__(self) -> tuple[Any, ...]:
        if "_variant" in vars(type(self)):
            return super().__reduce__()
        # A user's class may have any constructor and any state.
        derived = ("life", "_arguments", "_values", "_names", "_problem")
        state = {name: value for name, value in vars(self).items() if name not in derived}
        return _restored, (type(self), self.life, self._arguments), state

    def derivation(self) -> Derivation:
        return self._derivation(self._ratio.steps())


def _restored(kind: type[RenewalRewardPolicy], life: Lifetime, arguments: Arguments) -> RenewalRewardPolicy:
    policy = object.__new__(kind)
    LifetimePolicy.__init__(policy, life, arguments)
    return policy


def _outlasts_the_unit(ratio: Ratio) -> bool:
    """Whether the cycle goes on changing after every unit has failed, as when a failure stays hidden until T."""
    slopes = (slope(by_survival(part), T) for part in (ratio.cycle_cost, ratio.cycle_length))
    goes_on = any(each.xreplace({Sf(T): S.Zero}) != 0 for each in slopes)
    return goes_on and not ratio.cost.has(CumulativeHazard, Hazard)  # These two end with the unit.


class AtEveryAge(Law):
    """A law that has a last age, with formulas that also hold beyond it."""

    def __init__(self, law: Law) -> None:
        self.symbols, self.typical, self.moment = law.symbols, law.typical, law.moment  # type: ignore[method-assign]
        self.sf, self.pdf, self.hazard = (law.extended(formula, S.Zero) for formula in (law.sf, law.pdf, law.hazard))
        self.cdf, self.restricted_mean = law.extended(law.cdf, S.One), law.extended(law.restricted_mean, law.moment(1))
        self.hazard_shapes = ()
