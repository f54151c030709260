"""A policy whose cost rate is one formula: everything that it offers follows from its `Problem`."""

import math
from dataclasses import replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from sympy import And, Basic, Dummy, Expr, Gt, Or, Piecewise, Symbol, false, nan, oo, true, zoo

from symrep import progress
from symrep.cycles.closed_form import symbolic_optimum
from symrep.cycles.near_optimal import WITHIN, TimeRange, near_optimal
from symrep.cycles.policy import STEPS, TIME, Certificate, Optimum, Policy
from symrep.cycles.reasons import reasons
from symrep.cycles.sensitivity import Sensitivities, named, sensitivities, sensitivity_formulas
from symrep.errors import InputError, shown
from symrep.numerics.domains import check_digits
from symrep.numerics.evaluate import evaluate, substitute
from symrep.numerics.quantity import Quantity, Value, common_shape
from symrep.numerics.solve.candidates import never_cost
from symrep.numerics.solve.problem import Course, Ending, Problem
from symrep.numerics.solve.solver import solve
from symrep.symbolic.derivation import equation
from symrep.symbolic.symbols import T

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NEVER, _TIME = Dummy("never"), Dummy("time", extended_real=True)


@lru_cache(maxsize=256)
def _cost_at_any_time(problem: Problem, infinite: bool) -> Expr:
    """The formulas take T to be finite, so an infinite time is compared under another name."""
    end, never = problem.equation.end, _NEVER if problem.never is None else problem.never
    variable = problem.equation.variable
    if end is oo and not infinite:
        return problem.cost
    return Piecewise((problem.cost, end > (_TIME if infinite else variable)), (never, True))


def _rebuilt(kind: type[Policy], parameters: dict[str, Any]) -> Policy:
    return kind(**parameters)


class FormulaPolicy(Policy):
    """A subclass sets `_problem`, and `_values` with a quantity for each of its symbols, in their order.

    `_names` gives the parameters' names in the same order.
    """

    _problem: Problem
    _values: dict[Symbol, Quantity]
    _names: tuple[str, ...]
    _is_generic = False
    _label: ClassVar[str]
    _never_words: ClassVar[str] = "never replacing"
    _time_label: ClassVar[str] = "replacement age T"
    _real_time_words: ClassVar[str] = "a time to choose"
    _no_start: ClassVar[str | None] = None
    """Why a minimum at time zero is refused, for a policy in which it makes no sense."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (type(self), dict(self.parameters))

    def _formula(self, expression: Basic) -> Any:
        """`expression` with the parameters put in. One that is an array stays a symbol."""
        return self._simplified(substitute(expression, {s: q for s, q in self._values.items() if not q.shape}))

    def _simplified(self, formula: Any) -> Any:
        """A formula with the parameters put in may have a simpler form than its family's. A number stays as it is."""
        return formula

    def _is_symbolic(self) -> bool:
        return self._is_generic or any(quantity.doubles is None for quantity in self._values.values())

    def _numbers(self, action: str, *, single: bool = True) -> list[Quantity]:
        quantities = list(self._values.values())
        if self._is_symbolic():
            raise InputError(f"{action} needs a number for every parameter, but this policy has symbols")
        if single and (arrays := [name for name, q in zip(self._names, quantities, strict=True) if q.shape]):
            raise InputError(f"{action} needs single numbers, but {arrays[0]} is an array")
        return quantities

    @property
    def cost_expr(self) -> Expr:
        return self._formula(_cost_at_any_time(self._problem, False))

    @property
    def condition(self) -> Basic:
        sides, stated = self._problem.equation, self._problem.stated
        left, right = (sides.gain, sides.threshold) if stated is None else stated.args
        right = self._formula(right).xreplace({zoo: oo, nan: oo})  # Where acting can save nothing.
        return (equation if stated is None else partial(stated.func, evaluate=False))(self._formula(left), right)

    @property
    def existence(self) -> Basic:
        """A condition on the parameters that is sufficient for a finite optimum: the cost rate ends by rising.

        It is also necessary where the marginal cost of waiting is monotone.
        """
        problem = self._problem
        if problem.limit is None:
            raise InputError("the limit of this first-order condition has no formula, so existence has none either")
        falling = Or(*(case.when for case in problem.cases[:1] if case.course is Course.BELOW))
        possible = ~self._formula(falling)
        if possible is false:
            return false
        limit, threshold = self._formula(problem.limit), self._formula(problem.equation.threshold)
        if not self._is_generic and not (limit - threshold).free_symbols:
            return And(possible, true if limit is oo or evaluate(limit - threshold, {}) > 0 else false)
        return And(possible, true if limit is oo else Gt(limit, threshold, evaluate=False))

    @progress.working("computing the cost rate")
    def cost_rate(self, time: Value, *, digits: int | None = None, exact: bool = False) -> Any:
        problem = self._problem
        times = (STEPS if problem.is_whole else TIME).read(time, "time")
        common_shape([times, *self._values.values()], ("time", *self._names))
        infinite = times.doubles is not None and bool(np.any(times.doubles == math.inf))
        values: dict[Symbol, Value] = {problem.equation.variable: times, **self._values}
        if infinite and not times.shape and problem.never is not None:
            formula = problem.never
        else:
            formula = _cost_at_any_time(problem, infinite)
            values |= {_TIME: times} if infinite else {}
        if formula.has(_NEVER):
            if exact:
                raise InputError("the limit of this cost rate has no formula, so it has no exact value; ask for digits")
            self._numbers("the limit of this cost rate", single=False)
            values[_NEVER] = never_cost(problem, list(self._values.values()), digits)
        if self._is_generic:
            return substitute(formula, values)
        return self._simplified(evaluate(formula, values, digits, exact))

    @progress.working("finding the optimum")
    def optimum(self, *, digits: int | None = None) -> Optimum:
        problem, quantities = self._problem, list(self._values.values())
        digits = None if digits is None else check_digits(digits)
        if self._is_symbolic():
            return self._symbolic_optimum()
        best = solve(problem, quantities, common_shape(quantities, self._names), digits)
        if self._no_start is not None and np.any(best.ending == Ending.AT_START):
            raise InputError(self._no_start)
        sentences = reasons(problem, self._never_words)
        reason = sentences.take(best.case * len(Ending) + best.ending)
        time, number = self._decisions(best.point, best.number)
        return Optimum(time, best.cost, best.saving, reason, number, best.ending < Ending.AT_START)

    def _symbolic_optimum(self) -> Optimum:
        return symbolic_optimum(self._problem, self._values, self._never_words)

    def _decisions(self, point: Any, number: Any) -> tuple[Any, Any]:
        """The time and the number, each None if the model lacks it. A time in whole steps is still a time."""
        problem = self._problem
        return point if problem.equation.variable == T else None, None if problem.number == T else number

    def _require_real_time(self, job: str) -> None:
        if self._problem.is_whole:
            raise InputError(f"{job} needs {self._real_time_words}: in whole steps, the best decision moves in jumps")
        if self._no_start is not None and not self._is_symbolic():
            self.optimum()

    @progress.working("finding sensitivities")
    def sensitivities(self, *, digits: int | None = None) -> Sensitivities:
        r"""The derivatives of the best time and its cost rate in each parameter.

        Where the first-order condition is :math:`g(T, a) = 0`, for a parameter :math:`a`,

        .. math:: \frac{dT}{da} = -\frac{\partial g / \partial a}{\partial g / \partial T}

        Parameters
        ----------
        digits : int, optional
            The number of correct digits, in place of doubles.

        Returns
        -------
        Sensitivities
            `time`, `cost_rate`, `time_elasticity` and `cost_elasticity`, each by the parameter's name. With symbols
            among the parameters they are expressions in `T`, which stands for the best time.

        Raises
        ------
        InputError
            If time runs in whole steps.

        Examples
        --------
        >>> import symrep as sr
        >>> policy = sr.MinimalRepair(sr.Weibull(shape=2, scale=10), preventive_cost=4, repair_cost=1)
        >>> found = policy.sensitivities()
        >>> round(found.time["preventive_cost"], 6), round(found.time_elasticity["scale"], 6)
        (2.5, 1.0)
        """
        self._require_real_time("sensitivities()")
        problem, digits = self._problem, None if digits is None else check_digits(digits)
        if self._is_symbolic():
            formulas = (sensitivity_formulas(problem, symbol) for symbol in problem.symbols)
            return named(self._names, [[self._formula(formula) for formula in row] for row in formulas])
        rows = sensitivities(problem, list(self._values.values()), digits)
        return named(self._names, rows.tolist() if rows.ndim == 2 else rows)

    @progress.working("finding the range")
    def near_optimal(self, within: Value = 0.05) -> TimeRange:
        r"""The unbroken range of times around the optimum that cost little more than it.

        .. math:: C(T) \le (1 + w) \, C(T^*)

        Parameters
        ----------
        within : number or array, default 0.05
            The share :math:`w` of extra cost, from 1e-9 to below 1.

        Returns
        -------
        TimeRange
            `lower` and `upper`, which is infinite if never replacing is in the range.

        Raises
        ------
        InputError
            If `within` lies outside its range, a parameter is a symbol, or time runs in whole steps.

        Examples
        --------
        >>> import symrep as sr
        >>> policy = sr.MinimalRepair(sr.Weibull(shape=2, scale=10), preventive_cost=4, repair_cost=1)
        >>> [round(end, 6) for end in policy.near_optimal(0.25)]
        [10.0, 40.0]
        """
        self._require_real_time("near_optimal()")
        quantities, share = self._numbers("a near-optimal range", single=False), WITHIN.read(within, "within")
        if share.doubles is None:
            raise InputError(f"within is {shown(within)}; it must be {WITHIN.rule}")
        shape = common_shape([*quantities, share], (*self._names, "within"))
        flat = [quantity.flattened(shape) for quantity in quantities]
        ends = near_optimal(self._problem, flat, share.flattened(shape), math.prod(shape))
        return TimeRange(*(end.reshape(shape) if shape else end.item() for end in ends))

    @progress.working("certifying")
    def certify(self, *, digits: int | None = None) -> Certificate:
        from symrep.cycles.certification import certify

        quantities, digits = self._numbers("a certificate"), None if digits is None else check_digits(digits)
        if self._no_start is not None:
            self.optimum()
        certificate = certify(self._problem, quantities, digits)
        if not certificate.is_global and (better := self._with_patience()).cases != self._problem.cases:
            certificate = certify(better, quantities, digits)
        time, number = self._decisions(certificate.time, certificate.number)
        return replace(certificate, time=time, number=number)

    def _with_patience(self) -> Problem:
        """The problem, with any facts that take too long to prove for a mere search."""
        return self._problem

    def _plot_span(self) -> float:
        """A time up to which the cost curve shows all that is of interest, the optimum apart."""
        return 3 * float(evaluate(self._problem.equation.start, self._values))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        from symrep.plots.cost_curve import draw_cost_curve

        self._numbers("a plot")
        best, is_whole = self.optimum(), self._problem.is_whole
        place = best.number if best.time is None else best.time
        span = max(10, 3 * place) if is_whole and place < math.inf else 20 if is_whole else self._plot_span()
        right = max(span, 1.5 * place) if place < 5 * span else span
        logarithmic = 0 < place < right / 25
        times = np.geomspace(place / 20, right, 600) if logarithmic else np.linspace(0, right, 601)[1:]
        times = np.union1d(np.ceil(times) if is_whole else times, [place] if 0 < place < right else [])
        return draw_cost_curve(
            ax,
            times,
            self.cost_rate(times),
            best=(place, best.cost_rate),
            never=self.cost_rate(math.inf),
            label=self._label,
            time_label="number N" if best.time is None else self._time_label,
            logarithmic=logarithmic,
        )
