"""Age replacement of a unit whose failures are, all or in part, minimally repaired."""

from collections.abc import Hashable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from sympy import Dummy, Expr, Function, Integral, S, Symbol, cos, ordered, sin, tan
from sympy.core.function import AppliedUndef

from symrep.cycles.lemma import Numbers, Ratio
from symrep.cycles.lifetime_policy import two_costs
from symrep.cycles.policy import c_f, c_p
from symrep.cycles.renewal_reward import RenewalRewardPolicy
from symrep.errors import InputError, PrecisionError, shown
from symrep.lifetimes.conversion import as_lifetime
from symrep.lifetimes.generic import CumulativeHazard, Hazard
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.domains import NONNEGATIVE, PROBABILITY
from symrep.numerics.evaluate import evaluate
from symrep.numerics.quantity import Quantity, Value
from symrep.numerics.solve.problem import Problem
from symrep.policies.repair.cost import earlier, mean_cost, n, read_cost, require_payable
from symrep.policies.repair.cycle import RepairCycle, repairs_per_failure, with_repair_alone
from symrep.policies.repair.integrals import mean_length, over_failures, p, unreplaced
from symrep.symbolic.derivation import Derivation, Step, equation
from symrep.symbolic.symbols import T, x

c_r = Symbol("c_r", nonnegative=True)
"""The cost of a repair, where it is constant."""


def _cycle_cost(probability: Expr, mean_repair: Expr) -> Expr:
    planned = unreplaced(probability, T)
    return (
        c_p * planned + c_f * (1 - planned) + over_failures(repairs_per_failure(mean_repair, probability), probability)
    )


def _cycle_length(probability: Expr) -> Expr:
    return T if probability == 0 else Integral(unreplaced(probability, x), (x, 0, T))


class MinimalRepair(RenewalRewardPolicy):
    r"""Replace at age T. Before that, replace at a failure with some probability, and otherwise repair minimally.

    A unit is still in place at age :math:`x` with probability :math:`G(x) = e^{-p H(x)}`. With :math:`m(x)` the mean
    cost of a repair at that age,

    .. math:: C(T) = \frac{c_p G(T) + c_f (1 - G(T)) + (1 - p) \int_0^T m(x) h(x) G(x) \, dx}{\int_0^T G(x) \, dx}

    Parameters
    ----------
    life : Lifetime
        The law of a new unit.
    preventive_cost : number, array or SymPy expression
        The cost :math:`c_p > 0` of a planned replacement.
    repair_cost : number, array, SymPy expression or str
        Zero or more. It may be a formula in the age `x` and the repair's number `n`, which starts at 1.
    failure_cost : number, array or SymPy expression, optional
        The cost :math:`c_f \ge 0` of a replacement at failure. It is needed unless `replace_probability` is 0.
    replace_probability : number, array or SymPy expression, default 0
        The chance :math:`p` that a failure ends in a replacement. With 1, this is age replacement.

    Raises
    ------
    InputError
        If a parameter lies outside its range, `failure_cost` is needed and missing, or the mean of `repair_cost` over
        `n` has no closed form.

    Examples
    --------
    >>> import symrep as sr
    >>> life = sr.Weibull(shape=2, scale=10)
    >>> round(sr.MinimalRepair(life, preventive_cost=4, repair_cost=1).optimum().time, 9)
    20.0
    >>> sr.MinimalRepair(life, preventive_cost=4, repair_cost="n").cost_expr
    (T**4/20000 + T**2/100 + 4)/T

    References
    ----------
    The model is that of Block, Borges and Savits, as given by
    Bagai and Jain, *Improvement, Deterioration, and Optimal Replacement Under Age-Replacement With Minimal Repair*.
    """

    _label = "minimal repair"

    def __init__(
        self,
        life: Lifetime,
        *,
        preventive_cost: Value,
        repair_cost: Value,
        failure_cost: Value = None,
        replace_probability: Value = 0,
    ) -> None:
        life, chance = as_lifetime(life), PROBABILITY.read(replace_probability, "replace_probability")
        known = None if chance.shape or chance.doubles is None else chance.expression()
        self._probability = known if known in (0, 1) else p
        self._some_zero = bool(chance.shape and np.any(chance.doubles == 0))
        if failure_cost is None and (chance.doubles is None or np.any(chance.doubles)):
            raise InputError(f"replace_probability is {shown(replace_probability)}, so failure_cost must be given")
        arguments = two_costs(preventive_cost, 0 if failure_cost is None else failure_cost)
        if failure_cost is None:
            del arguments["failure_cost"]
        if self._probability != 0:
            arguments["replace_probability"] = (p, chance)
        cost = read_cost(repair_cost)
        self._formula_cost = cost if isinstance(cost, Expr) and cost.has(x, n) else None
        if self._formula_cost is None:
            arguments["repair_cost"], self._mean_repair = (c_r, NONNEGATIVE.read(cost, "repair_cost")), c_r
        super().__init__(life, arguments)
        if self._formula_cost is not None:
            self._read_formula(cost)

    def _read_formula(self, cost: Expr) -> None:
        # Stand-ins keep the user's symbols apart from the law's, which may have the same names.
        own = {symbol: Dummy(symbol.name, **symbol.assumptions0) for symbol in ordered(cost.free_symbols - {x, n})}
        self._mean_repair = mean_cost(cost).xreplace(own)
        self._values |= {stand_in: Quantity.of(symbol) for symbol, stand_in in own.items()}
        self._names += tuple(symbol.name for symbol in own)
        self._is_generic |= cost.has(AppliedUndef)
        waves = [part for part in cost.atoms(sin, cos, tan) if part.has(x)]
        if waves and (self._probability == 0 or self._some_zero) and self.life.law.end.is_infinite:
            raise InputError(f"repair_cost is {shown(cost)}; with replace_probability 0 it must not oscillate with age")
        if not self.life.is_symbolic:
            require_payable(cost, self.life)

    @property
    def parameters(self) -> Mapping[str, Any]:
        formula = {} if self._formula_cost is None else {"repair_cost": self._formula_cost}
        return MappingProxyType({**super().parameters, **formula})

    def cycle_cost(self) -> Expr:
        return _cycle_cost(self._probability, self._mean_repair)

    def cycle_length(self) -> Expr:
        return _cycle_length(self._probability)

    def _cycle(self, probability: Expr) -> RepairCycle:
        mean_repair = S.Zero if probability == 1 else self._mean_repair
        heavy_tail = self._heavy_tails[probability != 0]
        return RepairCycle(
            _cycle_cost(probability, mean_repair),
            _cycle_length(probability),
            probability,
            mean_repair,
            heavy_tail,
            self._tail_numbers,
        )

    @cached_property
    def _heavy_tails(self) -> tuple[bool, bool]:
        """Whether the hazard may die out, and whether an unplanned cycle may have an infinite mean."""
        life = self.life
        if self._formula_cost is None or life.law.end.is_infinite is not True:
            return False, False
        if life.is_symbolic:
            last = life.law.limiting_hazard
            return last is None or not self._formula(last).is_extended_positive, False
        try:
            dies_out = bool(np.any(life.hazard(np.inf) == 0))
        except PrecisionError:  # It may have no limit.
            dies_out = True
        if not dies_out or self._probability == 0 or self._values[p].doubles is None:
            return dies_out, False
        chances, index = self._values[p].doubles, life.law.tail_index
        values = {p: np.where(chances > 0, chances, 1), **life.values}
        if index is not None:  # A mean that is finite may still overflow a double.
            return True, bool(np.any(evaluate(p * index, values) <= 1))
        return True, bool(np.any(evaluate(mean_length(life.law, p, S.Infinity), values) == np.inf))

    @cached_property
    def _tail_numbers(self) -> Numbers:
        if not (self._heavy_tails[self._probability != 0] or (self._some_zero and self._heavy_tails[0])):
            return ()
        shaping = ((s, q) for s, q in self._values.items() if s not in (c_p, c_f))
        return tuple((symbol, q.expression()) for symbol, q in shaping if not q.shape and q.doubles is not None)

    def _variant(self) -> Hashable:
        return (
            self._probability,
            self._some_zero,
            self._mean_repair,
            tuple(self._values),
            self._heavy_tails,
            self._tail_numbers,
        )

    @property
    def _ratio(self) -> Ratio:
        """What is proved of the repair cycle does not hold for another that a subclass states."""
        kind = type(self)
        is_own = kind.cycle_cost is MinimalRepair.cycle_cost and kind.cycle_length is MinimalRepair.cycle_length
        return self._cycle(self._probability) if is_own else super()._ratio

    def _derive(self) -> Problem:
        problem = super()._derive()
        if not (self._some_zero and isinstance(self._ratio, RepairCycle)):
            return problem
        return with_repair_alone(problem, self._cycle(S.Zero).problem(self._values, (), self.life.law))

    def _plot_span(self) -> float:
        best, span = self.optimum().time, super()._plot_span()
        return float(
            min(max(span, 2 * best if best < np.inf else span), 0.999 * evaluate(self.life.law.end, self._values))
        )

    def derivation(self) -> Derivation:
        H, chance = CumulativeHazard(x), self._probability
        unchanged = ("Minimal repair leaves the hazard ", Hazard(x), " as it was, so the failures by age ", x)
        steps = [Step((*unchanged, " are a Poisson count whose mean is its integral, ", H, "."))]
        if chance != 0:
            ending = ("Each ends in a replacement with probability ", chance, ". None has by age ", x)
            steps.append(Step((*ending, " with probability"), unreplaced(chance, x)))
        if self._formula_cost is not None and chance != 1:
            count = (1 - chance) * H
            mean = equation(Function("m")(x), self._formula(self._mean_repair).xreplace({earlier: count}))
            sentence = ("The unit's earlier repairs are Poisson with mean ", count, ". Average the cost over them.")
            steps.append(Step(sentence, equation(Function("c")(x, n), self._formula_cost), mean))
        return self._derivation([*steps, *self._ratio.steps()])
