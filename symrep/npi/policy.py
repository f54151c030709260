"""What the NPI policies share: they differ only in their criterion and in the words for it."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from fractions import Fraction
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from sympy import Basic, Expr, S, Symbol

from symrep import progress
from symrep.cycles.policy import CERTIFIED_DIGITS, TIME, Certificate, Optimum, Policy, c_f, c_p
from symrep.data.observations import LifetimeData, as_data
from symrep.errors import InputError, shown
from symrep.npi import pictures
from symrep.npi.assembly import assemble, past_the_end
from symrep.npi.calculators import exactly
from symrep.npi.curves import Formula
from symrep.npi.pieces import Criterion, renewal_criterion
from symrep.npi.problem import MOST_RECHECKED, CostCurve
from symrep.npi.reasons import reasons
from symrep.npi.sample import symbolic_times, unfit_for_npi
from symrep.npi.search import local_optima
from symrep.numerics.arithmetic.digits import DOUBLE_DIGITS
from symrep.numerics.domains import POSITIVE, Domain, check_digits
from symrep.numerics.evaluate import digits_wanted, substitute
from symrep.numerics.quantity import Quantity, Value, common_shape
from symrep.numerics.twins import with_twins
from symrep.symbolic.derivation import equation
from symrep.symbolic.symbols import T
from symrep.tables import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AGE = Domain("zero or more", low=0, includes_low=True, includes_high=True)
_NAMES = {T: "time", c_p: "preventive_cost", c_f: "failure_cost"}


class SurvivalBounds(NamedTuple):
    """The least and the greatest probability that the next unit reaches an age."""

    lower: Any
    upper: Any


class NPIPolicy(Policy):
    """Age replacement for the next unit, from observed lifetimes alone."""

    def __init__(
        self, data: Any, *, preventive_cost: Value, failure_cost: Value, upper_bound: Value | None = None
    ) -> None:
        self._data: LifetimeData | tuple[Expr, ...] = symbolic_times(data) or as_data(data)
        if isinstance(self._data, LifetimeData) and (reason := unfit_for_npi(self._data)):
            raise InputError(f"{reason}; fit a lifetime law instead, with fit() or 'symrep fit'")
        self._costs = {c_p: POSITIVE.read(preventive_cost, _NAMES[c_p]), c_f: POSITIVE.read(failure_cost, _NAMES[c_f])}
        self._upper_bound = None if upper_bound is None else POSITIVE.read(upper_bound, "upper_bound")
        self._problems: dict[Criterion, CostCurve] = {}
        self._shape(self._costs)
        self._check_upper_bound()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_problems": {}}

    @property
    @abstractmethod
    def _criterion(self) -> Criterion: ...

    @property
    @abstractmethod
    def label(self) -> str:
        """The cost function's name, for a legend or a table."""

    @property
    def data(self) -> LifetimeData | tuple[Expr, ...]:
        """The observations."""
        return self._data

    @property
    def parameters(self) -> Mapping[str, Any]:
        bound = None if self._upper_bound is None else self._upper_bound.plain()
        return {
            "data": self._data,
            **{_NAMES[s]: cost.plain() for s, cost in self._costs.items()},
            "upper_bound": bound,
        }

    @property
    def cost_expr(self) -> Expr:
        """The cost rate as a `Piecewise` in `T`, with a branch for each interval."""
        return self._assembled(self._criterion, attrgetter("cost"), self._criterion.never, self._costs)

    @property
    def condition(self) -> Basic:
        """The slope set to zero. It holds only for an optimum inside an interval, not for one at an observation."""
        return equation(self._assembled(self._criterion, attrgetter("slope"), S.Zero, self._costs), S.Zero)

    def cost_rate(self, time: Value, *, digits: int | None = None, exact: bool = False) -> Any:
        """The cost rate of replacing at `time`; an infinite time means never.

        Without `upper_bound`, never replacing is priced as if no unit outlasted the largest observation.
        """
        inputs = {T: TIME.read(time, "time"), **self._costs}
        self._check_known(inputs[T], "time")
        return self._curve(self._criterion, attrgetter("cost"), self._criterion.never, inputs, digits, exact)

    def survival_bounds(self, age: Value, *, digits: int | None = None) -> SurvivalBounds:
        """The lower and upper probability that the next unit reaches `age`, with nothing assumed beyond rc-A(n)."""
        ages = _AGE.read(age, "age")
        lower, upper = (
            self._curve(renewal_criterion(cost_bound), attrgetter("survival"), S.Zero, {T: ages}, digits)
            for cost_bound in ("upper", "lower")
        )
        if ages.doubles is not None and np.any(new := ages.doubles == 0):
            lower = np.where(new, upper, lower)[()]
        return SurvivalBounds(lower, upper)

    @progress.working("finding the optimum")
    def optimum(self, *, digits: int | None = None) -> Optimum:
        """The global minimum, from one candidate per interval; of times that cost the same, the earliest."""
        self._require_numbers("optimum()")
        digits = None if digits is None else check_digits(digits)

        def solve(problem: CostCurve, costs: Mapping[Symbol, Quantity]) -> list[Any]:
            times, rates, savings = problem.optima(costs[c_p], costs[c_f], _pays(costs), digits)
            doubles = times.astype(float)
            is_attained = (doubles == np.inf) | (not problem.criterion.jumps_at_observation)
            return [times, rates, savings, reasons(problem, doubles), is_attained]

        time, rate, saving, reason, is_attained = self._broadcast(self._criterion, self._costs, solve)
        return Optimum(time, rate, saving, reason, is_attained=is_attained)

    def local_optima(self, *, digits: int | None = None) -> Table:
        """The best time in each interval between neighbouring observations, with its cost rate."""
        self._require_numbers("local_optima()", single=True)
        digits = None if digits is None else check_digits(digits)
        sample = self._problem(self._criterion).sample(exact=digits is not None)
        ends, best = sample.ends, local_optima(self._criterion, sample, self._costs[c_p], self._costs[c_f], digits)
        if digits is None and not np.isfinite(best).all():  # Doubles overflowed on the way.
            precise = self.local_optima(digits=DOUBLE_DIGITS)
            return Table(precise.columns, np.array(precise.rows, float).tolist())
        wide = ends[:-1] != ends[1:]
        columns = (ends[:-1][wide].astype(float).tolist(), ends[1:][wide].astype(float).tolist(), *best)
        return Table(("from", "to", "time", "cost rate"), list(zip(*columns, strict=True)))

    @progress.working("certifying")
    def certify(self, *, digits: int | None = None) -> Certificate:
        from symrep.npi.certificate import certify  # Loading the certifier would slow every other use.

        self._require_numbers("certify()", single=True)
        sample, costs = self._problem(self._criterion).sample(exact=True), _exact(self._costs)
        digits = CERTIFIED_DIGITS if digits is None else check_digits(digits)
        return certify(self._criterion, sample, costs, digits, pays=bool(_pays(self._costs)))

    def with_observation(self, time: Value, *, failed: Any = True) -> Self:
        """The policy for the next unit, after a cycle ended at age `time`: in a failure, or else as planned."""
        if not isinstance(self._data, LifetimeData):
            raise InputError("with_observation() needs numbers as data, not symbols")
        return type(self)(**{**self.parameters, "data": self._data.with_observation(time, failed=failed)})

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        self._require_numbers("plot()", single=True)
        return pictures.cost_picture(self, self.label, self._problem(self._criterion), self._costs, ax)

    def plot_survival(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the lower and upper survival of the next unit. Needs the `plot` extra."""
        self._require_numbers("plot_survival()", single=True)
        return pictures.survival_picture(self.survival_bounds, self._problem(renewal_criterion("upper")), ax)

    def _problem(self, criterion: Criterion) -> CostCurve:
        if self._upper_bound is not None and self._upper_bound.shape:
            raise InputError("a formula needs single numbers or symbols as parameters, but upper_bound is an array")
        return self._problems.setdefault(criterion, CostCurve(criterion, self._data, self._upper_bound))

    def _shape(self, inputs: Mapping[Symbol, Quantity]) -> tuple[int, ...]:
        named = {_NAMES[symbol]: quantity for symbol, quantity in inputs.items()}
        named |= {} if self._upper_bound is None else {"upper_bound": self._upper_bound}
        return common_shape(list(named.values()), named)

    def _broadcast(
        self,
        criterion: Criterion,
        inputs: Mapping[Symbol, Quantity],
        solve: Callable[[CostCurve, Mapping[Symbol, Quantity]], list[Any]],
    ) -> list[Any]:
        """The results of `solve` on flat inputs, in the shape that the inputs and the upper bound broadcast to."""
        shape, bound = self._shape(inputs), self._upper_bound
        flat = {symbol: _spread(quantity, shape) for symbol, quantity in inputs.items()}
        if bound is None or not bound.shape:
            results = solve(self._problem(criterion), flat)
        else:
            bound = _spread(bound, shape)
            each = [
                solve(CostCurve(criterion, self._data, bound[i]), {s: q[i : i + 1] for s, q in flat.items()})
                for i in range(math.prod(shape))
            ]
            results = [np.concatenate(parts) for parts in zip(*each, strict=True)]
        return [result.reshape(shape) if shape else result.item() for result in results]

    def _curve(
        self,
        criterion: Criterion,
        formula: Formula,
        beyond: Expr,
        inputs: Mapping[Symbol, Quantity],
        digits: int | None,
        exact: bool = False,
    ) -> Any:
        digits = digits_wanted(digits, exact)
        if not (exact or self._has_symbols(inputs)):
            return self._broadcast(criterion, inputs, lambda p, flat: [p.curve(formula, beyond, flat, digits)])[0]
        costs = {symbol: value for symbol, value in inputs.items() if symbol != T}
        if inputs[T].expression() is S.Infinity:
            sample = self._problem(criterion).sample(exact=True)
            return with_twins(past_the_end(criterion, sample, beyond, _exact(costs)))
        return substitute(self._assembled(criterion, formula, beyond, costs), {T: inputs[T]})

    def _assembled(
        self, criterion: Criterion, formula: Formula, beyond: Expr, costs: Mapping[Symbol, Quantity]
    ) -> Expr:
        # The survival bounds, which take no costs, hold at every age.
        ends_early = self._ends_at_largest and (bool(costs) or criterion.survivors_wait)
        sample = self._problem(criterion).sample(exact=True)
        return with_twins(assemble(criterion, sample, formula, None if ends_early else beyond, _exact(costs)))

    @property
    def _is_censored(self) -> bool:
        return isinstance(self._data, LifetimeData) and self._data.survivors > 0

    @property
    def _ends_at_largest(self) -> bool:
        return self._upper_bound is None and self._criterion.needs_bound

    def _has_symbols(self, inputs: Mapping[Symbol, Quantity]) -> bool:
        given = [*inputs.values(), self._upper_bound]
        return isinstance(self._data, tuple) or any(q is not None and q.doubles is None for q in given)

    def _require_numbers(self, method: str, *, single: bool = False) -> None:
        if self._has_symbols(self._costs):
            raise InputError(f"{method} needs numbers, not symbols; cost_expr and derivation() work with symbols")
        if single and self._shape(self._costs):
            raise InputError(f"{method} needs single numbers as costs and upper_bound, not arrays")

    def _check_upper_bound(self) -> None:
        bound = self._upper_bound
        if bound is None:
            return
        if 0 in bound.shape:
            raise InputError("upper_bound is an empty array; give at least one value, or None")
        largest = self._data[-1] if isinstance(self._data, tuple) else _largest(self._data)
        for value in exactly(bound).flat:
            if (Quantity.of(value).expression() - largest).is_nonpositive:
                raise InputError(
                    f"upper_bound is {_number(value)}; it must be above the largest observation, {_number(largest)}"
                )

    def _check_known(self, ages: Quantity, name: str) -> None:
        if self._ends_at_largest and ages.doubles is not None and isinstance(self._data, LifetimeData):
            largest, flat = _largest(self._data), _spread(ages, ages.shape)
            doubles = flat.doubles
            for i in np.flatnonzero((doubles >= float(largest)) & (doubles < math.inf)):
                if doubles[i] > float(largest) or (flat.exact is not None and exactly(flat[i])[()] > largest):
                    raise InputError(
                        f"{name} is {_number(doubles[i])}, beyond the largest observation, {_number(largest)}; "
                        "the value there depends on upper_bound, so give one"
                    )


def _largest(data: LifetimeData) -> Fraction:
    # Times that were typed with more digits than a double can share one.
    sharing = np.flatnonzero(data.times == data.times.max())
    return max(data.exact_time(i) for i in sharing[:MOST_RECHECKED].tolist())


def _number(value: Any) -> str:
    return shown(Quantity.of(value).plain())


def _exact(costs: Mapping[Symbol, Quantity]) -> dict[Symbol, Any]:
    return {symbol: exactly(Quantity.of(cost.expression())) for symbol, cost in costs.items()}


def _pays(costs: Mapping[Symbol, Quantity]) -> Any:
    """Whether a failure costs more than a planned replacement; if not, no plan can help, whatever the law."""
    if costs[c_p].exact is None and costs[c_f].exact is None:
        return costs[c_f].doubles > costs[c_p].doubles
    return np.asarray(exactly(costs[c_f]) > exactly(costs[c_p]), bool)


def _spread(quantity: Quantity, shape: tuple[int, ...]) -> Quantity:
    """A flat array, even of one number."""
    exact = None if quantity.exact is None else np.broadcast_to(exactly(quantity), shape).reshape(-1)
    return Quantity(np.broadcast_to(quantity.doubles, shape).reshape(-1), exact)
