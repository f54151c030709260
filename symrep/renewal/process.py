"""The failures of units that are each replaced at once by a new one."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from sympy import Dummy, Expr, Integral, S, exp, oo, symbols

from symrep import progress
from symrep.errors import InputError, PrecisionError, shown
from symrep.lifetimes.conversion import as_lifetime
from symrep.lifetimes.generic import Pdf, Sf
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.domains import NONNEGATIVE, POSITIVE, Domain, check_digits, whole_numbers
from symrep.numerics.evaluate import evaluate, for_each_entry, plain_function, substitute
from symrep.numerics.quantity import Quantity, Value, common_shape
from symrep.renewal import moments
from symrep.renewal.closed_forms import closed_form, density_transform
from symrep.renewal.counting import Counting
from symrep.renewal.curves import formula_of
from symrep.renewal.early import NOISE
from symrep.renewal.entries import entries_at, groups, processes, standardised
from symrep.renewal.equilibrium import Equilibrium
from symrep.renewal.nodes import renewals
from symrep.renewal.symbols import RenewalDensity, RenewalFunction, s, t
from symrep.renewal.targets import DENSITY, FUNCTION, Target, at_edge, slope_transform
from symrep.symbolic.symbols import x

if TYPE_CHECKING:
    from symrep.renewal.bounds import RenewalBounds

TIME = Domain("zero or more", low=0, includes_low=True, includes_high=True)
_HIGHEST_ORDER, _HIGHEST_COUNT = 20, 100_000
_FLEET = 8  # Fewer laws are marched, which keeps more digits.
_UNMASKED = {Dummy(positive=True): t, Dummy(positive=True): s}
_SECOND = Target("binomial", 2)
_FOR_ANY_LAW = {
    FUNCTION: RenewalFunction(t),
    DENSITY: RenewalDensity(t),
    _SECOND: Integral(RenewalFunction(t - x) * RenewalDensity(x), (x, 0, t)),
}
_PARTS = symbols(f"B_0:{_HIGHEST_ORDER + 1}", real=True)


class RenewalProcess:
    r"""N(t), the number of failures up to time t, when each failed unit is replaced at once by a new one.

    For like units its mean, the renewal function, solves

    .. math:: M(t) = F(t) + \int_0^t M(t - x) f(x) \, dx

    Arguments broadcast. Doubles are good to 1e-9 relative, or `PrecisionError` is raised; a probability below 1e-100
    is good only to that size. A symbol in gives an expression out: a closed form where the Laplace transform is
    rational, and otherwise one in the renewal function M and its density m, which `evalf` and `lambdify` evaluate.

    Parameters
    ----------
    life : Lifetime or list of Lifetime
        The law of each unit. The units follow a list in turn, and its last law repeats for ever.

    Raises
    ------
    InputError
        If `life` is neither, or the shapes of the parameters do not broadcast.

    Examples
    --------
    >>> import symrep as sr
    >>> round(sr.RenewalProcess(sr.Weibull(shape=0.5, scale=1)).function(6), 10)
    4.4698760376
    >>> sr.RenewalProcess(sr.Gamma(shape=2, scale=1)).function(sr.T)
    T/2 - 1/4 + exp(-2*T)/4

    References
    ----------
    Barlow and Proschan, *Comparison of replacement policies, and renewal theory implications*.
    """

    def __init__(self, life: Lifetime | Sequence[Lifetime]) -> None:
        if isinstance(life, list | tuple) and life:
            self.lives = tuple(as_lifetime(each, f"life[{i}]") for i, each in enumerate(life))
        else:
            self.lives = (as_lifetime(life),)
        self.life, self._laws = self.lives[-1], [each.law for each in self.lives]
        several = len(self.lives) > 1
        self._parameters = {
            f"{name} of life[{i}]" if several else name: quantity
            for i, each in enumerate(self.lives)
            for name, quantity in zip(each.names, each.values.values(), strict=True)
        }
        common_shape(list(self._parameters.values()), self._parameters)

    def __reduce__(self) -> tuple[Any, ...]:
        return RenewalProcess, (list(self.lives),)

    def __repr__(self) -> str:
        return f"RenewalProcess({list(self.lives) if len(self.lives) > 1 else self.life!r})"

    @progress.working("counting renewals")
    def function(self, time: Value, *, digits: int | None = None) -> Any:
        """M(t), the mean number of failures up to `time`."""
        return self._quantity(lambda _: ([FUNCTION], _PARTS[0]), lambda c, _, at: c.function(at), time, digits)

    @progress.working("counting renewals")
    def density(self, time: Value, *, digits: int | None = None) -> Any:
        """m(t), the slope of the renewal function: the rate of failures at `time`."""
        return self._quantity(lambda _: ([DENSITY], _PARTS[0]), lambda c, _, at: c.density(at), time, digits)

    def variance(self, time: Value, *, digits: int | None = None) -> Any:
        """The variance of the number of failures up to `time`."""
        formula = [FUNCTION, _SECOND], moments.variance_from(*_PARTS[:2])
        return self._quantity(lambda _: formula, lambda c, _, at: c.variance(at), time, digits)

    def pmf(self, n: Value, time: Value, *, digits: int | None = None) -> Any:
        """The probability of exactly `n` failures up to `time`."""
        counts = {"n": whole_numbers(0, _HIGHEST_COUNT).numbers(n, "n")}
        return self._quantity(lambda n: ([Target("pmf", n)], _PARTS[0]), Counting.pmf, time, digits, counts)

    def at_least(self, n: Value, time: Value, *, digits: int | None = None) -> Any:
        """The probability of `n` or more failures up to `time`: the n-fold convolution of the lifetime."""
        counts = {"n": whole_numbers(0, _HIGHEST_COUNT).numbers(n, "n")}
        return self._quantity(lambda n: ([Target("at_least", n)], _PARTS[0]), Counting.at_least, time, digits, counts)

    def binomial_moment(self, order: Value, time: Value, *, digits: int | None = None) -> Any:
        """The mean of N(t) choose `order`."""
        orders = {"order": whole_numbers(0, _HIGHEST_ORDER).numbers(order, "order")}
        return self._quantity(
            lambda m: ([Target("binomial", m)], _PARTS[0]),
            lambda c, m, at: c.binomial_moment(m, at),
            time,
            digits,
            orders,
        )

    def moment(self, order: Value, time: Value, *, digits: int | None = None) -> Any:
        """The mean of N(t) to the power `order`."""

        def formula(n: int) -> tuple[list[Target], Expr]:
            return [Target("binomial", m) for m in range(n + 1)], moments.from_binomial_moments(n, _PARTS[: n + 1])

        def compute(counting: Counting, n: int, times: Any) -> Any:
            parts = [counting.binomial_moment(m, times) for m in range(n + 1)]
            return plain_function([formula(n)[1]], _PARTS[: n + 1])(*parts)[0]

        return self._quantity(
            formula, compute, time, digits, {"order": whole_numbers(0, _HIGHEST_ORDER).numbers(order, "order")}
        )

    def error_estimate(self, time: Value) -> Any:
        """The solver's estimate of the relative error of `function(time)`, from an identity that it does not use."""
        arguments = {"time": NONNEGATIVE.read(time, "time")}

        def early(times: Any, parameters: list[Any]) -> Any:
            return np.where(np.isnan(self._early(FUNCTION, times, parameters)), np.nan, NOISE)

        return self._doubles(lambda c, units, at: c.error(at / units), arguments, "an error estimate", early=early)

    def age_cdf(self, age: Value, time: Value) -> Any:
        """The probability that the unit in use at `time` is no older than `age`. An infinite time gives the limit."""

        def compute(counting: Counting, units: Any, times: Any, ages: Any) -> Any:
            return _by_key(counting.age_cdf, ages / units, times / units)

        return self._unit_in_use(compute, "age", age, time, lambda _: 1.0, Lifetime.cdf)

    def excess_sf(self, wait: Value, time: Value) -> Any:
        """The probability that the unit in use at `time` lasts more than `wait` longer."""

        def compute(counting: Counting, units: Any, times: Any, waits: Any) -> Any:
            return _by_key(counting.excess_sf, times / units, waits / units)

        return self._unit_in_use(compute, "wait", wait, time, self.lives[0].sf, Lifetime.sf)

    def equilibrium(self) -> Lifetime:
        """The law that both the age and the excess life of the unit in use approach."""
        self._need_moment(1, "an equilibrium")
        return Equilibrium(self.life)

    def stationary(self) -> "RenewalProcess":
        """The process seen from a time long after its start: the first unit has the equilibrium law."""
        return RenewalProcess([self.equilibrium(), self.life])

    def asymptote(self, time: Value, *, digits: int | None = None) -> Any:
        """The line that the renewal function approaches. The lifetime needs a finite variance."""
        return self._line(moments.binomial_asymptote(1), 2, time, digits)

    def variance_asymptote(self, time: Value, *, digits: int | None = None) -> Any:
        """The line that the variance approaches. The lifetime needs a finite third moment."""
        return self._line(moments.variance_asymptote(), 3, time, digits)

    def transform(self, rate: Value, *, digits: int | None = None) -> Any:
        """The Laplace transform of the renewal density: the mean number of failures, discounted at `rate`."""
        rates, densities = POSITIVE.read(rate, "rate"), []
        common_shape([rates, *self._parameters.values()], ("rate", *self._parameters))
        if any(quantity.shape for quantity in self._parameters.values()):
            raise InputError("a transform needs single numbers or symbols as parameters, but one of them is an array")
        for life in self.lives:
            integral = _masked(life.law.specialised(Integral(exp(-s * x) * Pdf(x), (x, 0, oo))), life)
            densities.append(density_transform(_survival(life)) or integral)
        formula = slope_transform(FUNCTION, densities)
        formula = formula if formula.has(Integral) else formula.factor()
        if self._is_symbolic:
            return substitute(formula, {s: rates}).xreplace(_UNMASKED)
        return evaluate(formula, {s: rates}, digits)

    def bounds(self, time: Value, *, of: str = "function", order: int = 2) -> "RenewalBounds":
        """The bounds of Barlow and Proschan whose hypotheses are proved for this lifetime, by name.

        `of` is "function", "variance", "binomial_moment" or "moment". `order` is that of a moment; for the function,
        it is the number of equal blocks that two of the bounds cut the time into.
        """
        from symrep.renewal.bounds import bounds_for  # The provers of ageing classes load slowly.

        highest = _HIGHEST_COUNT if of == "function" else _HIGHEST_ORDER
        if (orders := whole_numbers(1, highest).numbers(order, "order")).shape:
            raise InputError(f"order is {shown(order)}; it must be one number")
        return bounds_for(self.lives, self.function, POSITIVE.read(time, "time"), of, int(orders.doubles))

    @property
    def _is_symbolic(self) -> bool:
        return any(life.is_symbolic for life in self.lives)

    def _need_moment(self, order: int, purpose: str) -> None:
        moment, life = self.life.law.moment(order), self.life
        if (
            substitute(moment, life.values) is oo
            if life.is_symbolic
            else np.any(evaluate(moment, life.values) == math.inf)
        ):
            which = ("mean", "variance", "third moment")[order - 1]
            raise InputError(f"{purpose} needs a finite {which}, which {shown(life)} does not have")

    def _line(self, formula: Expr, order: int, time: Value, digits: int | None) -> Any:
        if len(self.lives) > 1:
            raise InputError("an asymptote needs one lifetime for all units, but this process has several")
        self._need_moment(order, "this asymptote")
        times = NONNEGATIVE.read(time, "time")
        common_shape([times, *self._parameters.values()], ("time", *self._parameters))
        if self.life.law.is_generic:
            return substitute(formula, {t: times})
        return evaluate(moments.for_law(formula, self.life.law), {t: times, **self.life.values}, digits)

    def _quantity(
        self,
        formula: Callable[[int], tuple[list[Target], Expr]],
        compute: Callable[[Counting, int, Any], Any],
        time: Value,
        digits: int | None,
        counts: dict[str, Quantity] | None = None,
    ) -> Any:
        """`formula(n)` gives the targets, and the quantity in terms of them; `compute` gives its doubles."""
        arguments = {"time": TIME.read(time, "time"), **(counts or {"n": Quantity.of(1)})}
        (times, numbers), is_rate = arguments.values(), formula(1)[0] == [DENSITY]
        digits = None if digits is None else check_digits(digits)
        if self._is_symbolic or times.doubles is None:
            return self._expression(*formula(int(numbers.expression())), times)
        if digits is not None:
            return for_each_entry(partial(self._digits, formula, digits), arguments | self._parameters)

        def scaled(counting: Counting, units: Any, at: Any, ns: Any) -> Any:
            found = _by_key(lambda n, some: compute(counting, int(n), some), ns, at / units)
            return found / units if is_rate else found

        def edge(time: float) -> Any:
            if is_rate:
                return np.divide(1, self.life.mean()) if time else self.lives[0].pdf(0)
            return np.vectorize(lambda n: at_edge(formula(int(n))[0][-1], time), otypes=[float])(numbers.doubles)

        is_mean = not counts and len(targets := formula(1)[0]) == 1
        return self._doubles(scaled, arguments, "this", edge, partial(self._early, targets[0]) if is_mean else None)

    def _early(self, target: Target, times: Any, parameters: list[Any]) -> Any:
        return renewals(self.lives, target).in_first_life(times, parameters)[0]

    def _expression(self, targets: list[Target], formula: Expr, times: Quantity) -> Expr:
        if not times.shape and times.doubles in (0, math.inf):
            if targets != [DENSITY]:
                return S(at_edge(targets[-1], times.doubles))
            return 1 / S(self.life.mean()) if times.doubles else S(self.lives[0].pdf(0))
        survivals = tuple(map(_survival, self.lives))
        parts = [closed_form(target, survivals) or self._in_general(target) for target in targets]
        if any(part is None for part in parts):
            raise InputError("this has no closed form for this lifetime, so the time and parameters must be numbers")
        result = formula.xreplace(dict(zip(_PARTS, parts, strict=False)))
        return substitute(result.expand() if len(parts) > 1 else result, {t: times}).xreplace(_UNMASKED)

    def _in_general(self, target: Target) -> Expr | None:
        """The target without a closed form: in terms of the lifetime or of the renewal function, if it can be."""
        first = self.lives[0]
        if target in (Target("pmf", 0), Target("at_least", 1)):
            return substitute(_masked(formula_of(first.law, "cdf" if target.n else "sf"), first), {x: t})
        if target.n == 0:
            return S.One
        is_stationary = len(self.lives) == 2 and isinstance(first, Equilibrium) and first.life is self.life
        if is_stationary and target in (FUNCTION, DENSITY):
            mean = _masked(self.life.law.specialised(Integral(Sf(x), (x, 0, oo))), self.life)
            return (t / mean).diff(t, target.derivative)
        if any(law.is_generic for law in self._laws):
            return _FOR_ANY_LAW.get(target) if len(self.lives) == 1 else None
        parameters = [_masked(symbol, life) for life in self.lives for symbol in life.law.symbols]
        return renewals(self.lives, target)(t, *parameters) if target.kind == "binomial" else None

    def _digits(self, formula: Callable[[int], tuple[list[Target], Expr]], digits: int, entry: list[Quantity]) -> Any:
        time, n, *parameters = entry
        targets, combination = formula(int(n.doubles))
        if time.doubles in (0, math.inf) and targets != [DENSITY]:
            return evaluate(S(at_edge(targets[-1], time.doubles)), {}, digits)
        values = {t: time, **dict(zip(symbols(f"p_:{len(parameters)}", seq=True), parameters, strict=True))}
        parts = {part: renewals(self.lives, target)(*values) for part, target in zip(_PARTS, targets, strict=False)}
        return evaluate(combination.xreplace(parts), values, digits)

    def _doubles(
        self,
        compute: Callable[..., Any],
        arguments: dict[str, Quantity],
        purpose: str,
        edge: Callable[[float], Any] = lambda _: 0.0,
        early: Callable[[Any, list[Any]], Any] | None = None,
    ) -> Any:
        """`compute(counting, units, *arguments)` where the first argument, a time, is positive and finite.

        A fleet of unlike laws is first given to `early(times, parameters)`, which leaves NaN for the rest.
        """
        quantities = arguments | self._parameters
        if self._is_symbolic or any(quantity.doubles is None for quantity in arguments.values()):
            raise InputError(f"{purpose} needs a number for every argument and parameter, but one of them has symbols")
        shape = common_shape(list(quantities.values()), quantities)
        columns = [np.broadcast_to(quantity.doubles, shape).ravel() for quantity in arguments.values()]
        parameters = [quantity.flattened(shape).doubles for quantity in self._parameters.values()]
        results, inside = np.empty(columns[0].size), (columns[0] > 0) & (columns[0] < math.inf)
        with np.errstate(all="ignore"):
            for time in (0.0, math.inf):
                if (there := columns[0] == time).any():
                    results[there] = np.broadcast_to(edge(time), shape).ravel()[there]
            kinds = max((np.unique(column).size for column in standardised(self._laws, parameters)[0]), default=1)
            if early and inside.any() and kinds >= _FLEET:
                results[inside] = early(columns[0][inside], entries_at(parameters, inside))
                inside &= np.isnan(results)
            for counting, places, units in processes(self._laws, parameters, results.size) if inside.any() else ():
                if (places := places[(kept := inside[places])]).size:
                    results[places] = compute(counting(), units[kept], *(column[places] for column in columns))
        if np.isnan(results).any():
            raise PrecisionError("the renewal equation has no solution in doubles at this time")
        return results.reshape(shape) if shape else float(results[0])

    def _unit_in_use(
        self,
        compute: Callable[..., Any],
        name: str,
        span: Value,
        time: Value,
        at_start: Callable[[Any], Any],
        in_limit: Callable[[Lifetime, Any], Any],
    ) -> Any:
        spans = NONNEGATIVE.read(span, name)
        return self._doubles(
            compute,
            {"time": TIME.read(time, "time"), name: spans},
            "the law of the unit in use",
            lambda time: in_limit(self.equilibrium(), spans) if time else at_start(spans),
        )


def _survival(life: Lifetime) -> Expr:
    return _masked(formula_of(life.law, "sf"), life)


def _masked(formula: Expr, life: Lifetime) -> Expr:
    """`formula` with the parameters put in, where a user's own symbols t and s are kept apart from ours."""
    masks = {symbol: mask for mask, symbol in _UNMASKED.items()}
    wanted = {symbol: quantity for symbol, quantity in life.values.items() if formula.has(symbol)}
    return substitute(formula, {symbol: quantity.expression().xreplace(masks) for symbol, quantity in wanted.items()})


def _by_key(compute: Callable[[float, Any], Any], keys: Any, values: Any) -> Any:
    """`compute(key, values)` once for each distinct key."""
    results = np.empty(values.size)
    for (key,), places in groups([keys[0] if np.all(keys == keys[0]) else keys], values.size):
        results[places] = compute(key, values[places])
    return results
