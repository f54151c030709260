"""The policy of a model that its user states."""

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy
from sympy import Basic, Expr, Float, Function, Integer, S, Symbol, oo

from symrep.cycles.formula_policy import FormulaPolicy
from symrep.cycles.models.arguments import read_expression, read_values
from symrep.cycles.models.draws import Draw, Path
from symrep.cycles.models.lengths import refuse_negative_length
from symrep.cycles.models.model import CycleModel
from symrep.cycles.models.simulation import SimulatedCycles, simulate_cycles
from symrep.cycles.models.steps import general_steps, letters_of
from symrep.cycles.near_optimal import TimeRange
from symrep.cycles.policy import STEPS, TIME, Optimum
from symrep.cycles.sensitivity import Sensitivities, named
from symrep.errors import InputError, PrecisionError, shown
from symrep.numerics.evaluate import evaluate
from symrep.numerics.partials import partial
from symrep.numerics.quantity import Quantity, Value, common_shape
from symrep.numerics.solve.problem import Problem
from symrep.symbolic.derivation import Derivation, Step, equation
from symrep.symbolic.symbols import N, T

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from symrep.symbolic.proofs import Outcome

_ENDLESS = sympy.Dummy("endless", real=True)


class Cycle(FormulaPolicy):
    r"""The policy that minimises the mean cost of a cycle over its mean length.

    .. math:: C = \frac{E(\text{cost})}{E(\text{length})}

    By the renewal-reward theorem that is the long-run cost rate. With ``length=1`` it is a mean total, or a one-cycle
    criterion. The means, the first-order condition and the optimum are all derived from the two expressions.

    Parameters
    ----------
    cost, length : SymPy expression or number
        Written in draws (see `draw`) and the decisions: the time `T`, the whole number `N`, or both. Any other symbol
        is a parameter.
    values : mapping, optional
        A number or an array for each parameter, by symbol or by name. Without one, the results are formulas.

    Raises
    ------
    InputError
        If the model has no decision, its length can be negative, a mean is infinite, or a number is asked for while a
        symbol has no value. Also if a mean is beyond the rules; the message names the term, and `simulate` still works.

    Examples
    --------
    Replacement at failure, at age T or at the end of a job, whichever is first:

    >>> import symrep as sr
    >>> from sympy import Min, Piecewise
    >>> X, Y, T = sr.draw(sr.Weibull(shape=2.5, scale=10)), sr.draw(sr.Exponential(rate=0.1)), sr.T
    >>> policy = sr.Cycle(cost=Piecewise((5, X < Min(T, Y)), (1, T < Y), (0.8, True)), length=Min(X, T, Y))
    >>> round(policy.optimum().time, 8)
    5.30267353

    References
    ----------
    Ross, *Applied Probability Models with Optimization Applications*, for the renewal-reward theorem.
    """

    _label = "stated cycle"
    _time_label = "planned time T"

    def __init__(self, *, cost: Value, length: Value, values: Mapping[Any, Value] | None = None) -> None:
        self.cost, self.length = read_expression(cost, "cost"), read_expression(length, "length")
        self._model = model = CycleModel(self.cost, self.length)
        if not model.decisions:
            raise InputError("neither cost nor length depends on a decision; write the planned time as sr.T, or sr.N")
        self._given = read_values(values or {}, list(model.own))
        self._values = {own: self._given.get(symbol, Quantity.of(symbol)) for symbol, own in model.own.items()}
        names = [symbol.name for symbol in model.own]
        letters = {
            model.laws.source_of(r).number: letter for r, letter in reversed(letters_of(model).items()) if _is_alike(r)
        }
        for source in model.laws.sources:
            self._values |= source.values
            is_bare = len(model.laws.sources) == 1 and not set(names) & set(source.names)
            names += [
                name if is_bare else f"{letters.get(source.number, source.number)}.{name}" for name in source.names
            ]
        self._names, self._is_generic = tuple(names), model.is_generic
        common_shape(list(self._values.values()), self._names)
        refuse_negative_length(self.length, self._given, list(model.own), letters_of(model))

    @property
    def parameters(self) -> Mapping[str, Any]:
        given = (
            {"values": {symbol: quantity.plain() for symbol, quantity in self._given.items()}} if self._given else {}
        )
        return MappingProxyType({"cost": self.cost, "length": self.length, **given})

    def __repr__(self) -> str:
        letters = letters_of(self._model)
        named_values = (
            value.xreplace(letters) if isinstance(value, Basic) else value for value in self.parameters.values()
        )
        listed = (f"{name}={shown(value, 200)}" for name, value in zip(self.parameters, named_values, strict=True))
        return f"Cycle({', '.join(listed)})"

    @cached_property
    def _problem(self) -> Problem:  # type: ignore[override]
        problem = self._model.problem
        if not self._is_symbolic():
            self._require_finite_means()
        return problem

    def _require_finite_means(self) -> None:
        model = self._model
        decided = {T: evaluate(model.start, self._values), N: 2}
        for word, mean in zip(("cost", "length"), model.concrete_means, strict=True):
            try:
                value = evaluate(mean, self._values | decided)
            except PrecisionError:
                raise InputError(f"the mean {word} of a cycle is infinite, or its integral does not settle") from None
            if np.any(np.isinf(value)):
                raise InputError(f"the mean {word} of a cycle is infinite; it must be finite")
            if word == "length" and np.any(value < 0):
                raise InputError("the mean length of a cycle is negative; a length must be zero or more")

    @property
    def decisions(self) -> tuple[Symbol, ...]:
        """`T`, `N` or both: what the model leaves to be chosen."""
        return self._model.decisions

    @property
    def mean_cost(self) -> Expr:
        """The mean cost of a cycle, as an expression in the decisions."""
        return self._formula(self._model.concrete_means[0])

    @property
    def mean_length(self) -> Expr:
        """The mean length of a cycle, as an expression in the decisions."""
        return self._formula(self._model.concrete_means[1])

    def uniqueness(self, given: Any = ()) -> "Outcome":
        """A proof that one finite time is best: the cost rate falls up to a root of the condition, and rises after it.

        The proof kit shows that the marginal cost of waiting starts below the cost rate, and rises without bound.

        Parameters
        ----------
        given : statement or list of statements, optional
            Hypotheses on the costs and the laws, written with `prove`. The facts that hold of every law are added.

        Returns
        -------
        Outcome
            Proved, or undecided with the step that was not.

        Raises
        ------
        InputError
            If the model's decision is not a time alone, or waiting does not add to its length.

        Examples
        --------
        >>> import symrep as sr
        >>> from sympy import Limit, oo
        >>> life, T = sr.Lifetime.generic(), sr.T
        >>> policy = sr.Cycle(cost=1 + 5 * sr.draw(sr.MinimalRepairProcess(life)).count(T), length=T)
        >>> h = life.hazard(T)
        >>> policy.uniqueness([sr.prove.increasing(h, T, strictly=True), sr.prove.eq(Limit(h, T, oo), oo)]).status
        'proved'
        """
        from symrep.cycles.models.uniqueness import one_best_time  # The proof kit is slow to import.

        if self.decisions != (T,) or (marginal := self._model.margins.marginal) is None:
            raise InputError("uniqueness needs a model whose one decision is T, and whose mean length grows with T")
        return one_best_time(self.mean_cost, self.mean_length, self._formula(self._model.concrete(marginal)), given)

    def _symbolic_optimum(self) -> Optimum:
        try:
            return super()._symbolic_optimum()
        except InputError:
            self._numbers("this optimum has no closed form, so it")
            raise

    def _numbers(self, action: str, *, single: bool = True) -> list[Quantity]:
        if stray := [name for name, q in zip(self._names, self._values.values(), strict=True) if q.doubles is None]:
            raise InputError(f"{action} needs a number for the symbol {shown(stray[0])}; give one in `values`")
        return super()._numbers(action, single=single)

    def cost_rate(
        self, time: Value = None, *, number: Value = None, digits: int | None = None, exact: bool = False
    ) -> Any:
        """The criterion at `time` and `number`, whichever the model has.

        Parameters
        ----------
        time, number : number, array or SymPy expression
            The decisions `T` and `N`; `inf` means never. A model in `N` alone also takes it as the first argument.
        digits : int, optional
            The number of correct digits, in place of doubles.
        exact : bool, default False
            Whether to give an expression for numbers too.

        Returns
        -------
        float, array, mpmath number or SymPy expression
            The mean cost of a cycle over its mean length.

        Raises
        ------
        InputError
            If the decisions given are not the model's own, or lie outside their range.

        Examples
        --------
        >>> import symrep as sr
        >>> sr.Cycle(cost=8 + sr.N * sr.T**2, length=sr.N * sr.T).cost_rate(2, number=4)
        3.0
        """
        decided = self._by_decision(time, number, "cost rate")
        policy = self._at_number(STEPS.read(number, "number")) if len(decided) == 2 else self
        time = decided[self.decisions[0]]
        return FormulaPolicy.cost_rate(policy, time, digits=digits, exact=exact)

    def simulate(
        self,
        time: Value = None,
        *,
        number: Value = None,
        cycles: int = 100_000,
        seed: Any = None,
        executor: Executor | None = None,
    ) -> SimulatedCycles:
        """Run `cost` and `length` on random draws: a check that shares nothing with the derivation.

        Parameters
        ----------
        time, number : number or array, optional
            The decisions, as in `cost_rate`. By default those of the optimum, or the best time for a given number.
        cycles : int, default 100000
            How many independent cycles to draw.
        seed : int or numpy.random.Generator, optional
            One seed gives the same draws for every decision and entry of an array, wherever they run.
        executor : concurrent.futures.Executor, optional
            Where the chunks run; by default in this process.

        Returns
        -------
        SimulatedCycles
            `cost_rate`, `mean_cost` and `mean_length`, with `standard_error`, `cost_error` and `length_error`.

        Raises
        ------
        InputError
            If a law is generic, a symbol has no value, or a cycle's cost or length is not a finite number.

        Examples
        --------
        >>> import symrep as sr
        >>> from sympy import Min, Piecewise
        >>> X = sr.draw(sr.Weibull(shape=2.5, scale=10))
        >>> policy = sr.Cycle(cost=Piecewise((5, X < sr.T), (1, True)), length=Min(X, sr.T))
        >>> found = policy.simulate(5, seed=1)
        >>> abs(found.cost_rate - policy.cost_rate(5)) < 3 * found.standard_error
        True
        """
        self._numbers("a simulation", single=False)
        numbers = self._decided(time, number) | self._given
        return simulate_cycles(self.cost, self.length, numbers, cycles, seed, executor)

    def _by_decision(self, time: Value, number: Value, job: str) -> dict[Symbol, Value]:
        """A value for each of the model's decisions. A model in `N` alone also takes it in the time's place."""
        if self.decisions == (N,) and number is None:
            time, number = None, time
        given = {decision: value for decision, value in ((T, time), (N, number)) if value is not None}
        if tuple(given) != self.decisions:
            wanted = " and ".join("a time" if decision == T else "a number" for decision in self.decisions)
            raise InputError(f"this model's {job} takes {wanted}")
        return given

    def _decided(self, time: Value, number: Value) -> dict[Symbol, Quantity]:
        """The decisions given, and the best for those that are not."""
        if time is None and number is None:
            best = self.optimum()
            time, number = best.time, best.number
        elif time is None and len(self.decisions) == 2:
            time = self._at_number(STEPS.numbers(number, "number")).optimum().time
        given = self._by_decision(time, number, "simulation").items()
        return {s: TIME.numbers(value, "time") if s == T else STEPS.numbers(value, "number") for s, value in given}

    def _at_number(self, number: Quantity) -> FormulaPolicy:
        """The choice of a time alone, for a given number."""
        if number.doubles is not None and np.any(number.doubles == math.inf):
            raise InputError("this needs a finite number, but N is infinite; state the model without N for its limit")
        return _AtNumber(self, number)

    @cached_property
    def _for_each_number(self) -> Problem:
        return replace(self._problem, number=None)

    def _at_best_number(self, action: str) -> FormulaPolicy:
        self._numbers(action, single=False)
        return self._at_number(Quantity.of(self.optimum().number))

    def sensitivities(self, *, digits: int | None = None) -> Sensitivities:
        """The derivatives of the best time and its cost rate in each parameter. The best number does not move."""
        if self._model.decisions == (T,):
            return super().sensitivities(digits=digits)
        if self._model.decisions == (N,):
            return self._sensitivities_at_number(digits)
        found = self._at_best_number("a sensitivity").sensitivities(digits=digits)
        return Sensitivities(*({name: column[name] for name in self._names} for column in vars(found).values()))

    def _sensitivities_at_number(self, digits: int | None) -> Sensitivities:
        """Only the cost rate moves, by its own derivative. There is no time, so its columns are zero."""
        self._numbers("a sensitivity", single=False)
        problem, number = self._problem, self.optimum().number
        cost, endless = problem.cost, np.asarray(number) == math.inf
        if endless.any() and problem.never is None:
            raise InputError("no finite number is best and the limit has no formula, so it has no sensitivities")
        if endless.any():
            cost = sympy.Piecewise((problem.never, _ENDLESS > 0), (cost, True))
        values = self._values | {N: np.where(endless, 1, number)[()], _ENDLESS: endless.astype(float)[()]}
        slopes = ((symbol, partial(cost, symbol)) for symbol in self._values)
        formulas = [(S.Zero, slope, S.Zero, slope * symbol / cost) for symbol, slope in slopes]
        return named(self._names, [[evaluate(formula, values, digits) for formula in row] for row in formulas])

    def near_optimal(self, within: Value = 0.05) -> TimeRange:
        """The unbroken range of times that cost at most the share `within` more than the best, at the best number."""
        if len(self._model.decisions) < 2:
            return super().near_optimal(within)
        return self._at_best_number("a near-optimal range").near_optimal(within)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        return super().plot(ax) if len(self._model.decisions) < 2 else self._at_best_number("a plot").plot(ax)

    def derivation(self) -> Derivation:
        steps, rate = general_steps(self._model), Function("C")(*self._model.decisions)
        if not self._is_generic and self._model.laws.sources:
            steps.append(
                Step("The laws and the values given make these", equation(rate, self.cost_expr), self.condition)
            )
        if not self._is_symbolic() and not any(quantity.shape for quantity in self._values.values()):
            best = self.optimum()
            chosen = [(T, best.time, lambda v: Float(v, 6)), (N, best.number, Integer)]
            results = [equation(s, oo if v == math.inf else kind(v)) for s, v, kind in chosen if v is not None]
            steps.append(Step(best.reason, *results, equation(rate, Float(best.cost_rate, 6))))
        return Derivation(self._label.capitalize(), tuple(steps))


class _AtNumber(FormulaPolicy):
    """A model in both decisions, with its number as one more parameter."""

    _time_label = Cycle._time_label

    def __init__(self, cycle: Cycle, number: Quantity) -> None:
        self._problem, self._is_generic = cycle._for_each_number, cycle._is_generic
        self._values, self._names = cycle._values | {N: number}, (*cycle._names, "number")
        self._label = f"N = {number.plain()}"  # type: ignore[misc]
        self._cycle = cycle

    @property
    def parameters(self) -> Mapping[str, Any]:
        return self._cycle.parameters

    def derivation(self) -> Derivation:
        return self._cycle.derivation()


def _is_alike(random: Draw | Path) -> bool:
    return len(getattr(random.source, "lives", (None,))) == 1
