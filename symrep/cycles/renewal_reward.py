"""A policy that states the mean cost and length of one cycle; the rest is derived, once per family of lifetimes."""

from abc import abstractmethod
from collections.abc import Hashable
from functools import cached_property
from typing import ClassVar

from sympy import Expr, true

from symrep.ageing.shapes import hazard_shapes, shapes_of
from symrep.cycles.lemma import Ratio, cases_for
from symrep.cycles.lifetime_policy import FAILURE_IS_CHEAP, LifetimePolicy
from symrep.lifetimes.generic import Hazard
from symrep.numerics.solve.problem import Case, Course, Problem
from symrep.symbolic.derivation import Derivation
from symrep.symbolic.symbols import T, x

_MOST_KEPT = 256
_problems: dict[Hashable, Problem] = {}


class RenewalRewardPolicy(LifetimePolicy):
    """The cycle is written in T, the policy's symbols and the placeholders of `lifetimes.generic`."""

    _no_gain: ClassVar[str] = FAILURE_IS_CHEAP.premise
    """Why planning cannot pay where the hazard's factor in the marginal cost is not positive."""

    @abstractmethod
    def cycle_cost(self) -> Expr:
        """The mean cost of one cycle."""

    @abstractmethod
    def cycle_length(self) -> Expr:
        """The mean length of one cycle."""

    def _variant(self) -> Hashable:
        """What the cycle's formulas depend on, beside the class."""
        return None

    @property
    def _ratio(self) -> Ratio:
        return Ratio(self.cycle_cost(), self.cycle_length())

    @cached_property
    def _problem(self) -> Problem:  # type: ignore[override]
        key = (type(self), self._variant(), self.life.law)
        problem = _problems.get(key)
        if problem is None:
            if len(_problems) >= _MOST_KEPT:
                _problems.clear()
            problem = _problems[key] = self._derive()
        return problem

    def _derive(self) -> Problem:
        ratio, law = self._ratio, self.life.law
        constant, factor, varying = ratio.marginal
        if varying == Hazard(T):
            cases = cases_for(hazard_shapes(law), "The hazard")
        else:
            shapes = () if law.is_generic else shapes_of(law.specialised(varying).xreplace({T: x}), law.end)
            cases = cases_for(shapes, "The marginal cost of waiting")
        if not factor.is_positive:
            if not (varying.is_nonnegative and constant.is_nonpositive):
                raise NotImplementedError("a marginal cost whose factor may be negative needs cases of its own")
            cases = (Case(factor <= 0, Course.BELOW, self._no_gain), *cases)
        last = next(i for i, case in enumerate(cases) if case.when is true)
        return ratio.problem(self._values, cases[: last + 1], law)

    def derivation(self) -> Derivation:
        return self._derivation(self._ratio.steps())
