"""Block replacement: at each failure, and on a fixed calendar."""

import math
from typing import Any

import numpy as np
from sympy import Basic, Derivative, Expr, Float, Function, Gt, S, false, oo, true

from symrep.ageing.shapes import Shape, hazard_shapes, when_shaped
from symrep.cycles.closed_form import NO_CLOSED_FORM
from symrep.cycles.lemma import COST_RATE
from symrep.cycles.lifetime_policy import FAILURE_IS_CHEAP, LifetimePolicy, two_costs
from symrep.cycles.near_optimal import WITHIN, TimeRange
from symrep.cycles.policy import TIME, Certificate, Optimum, c_f, c_p
from symrep.cycles.sensitivity import Sensitivities, named
from symrep.errors import InputError, shown
from symrep.lifetimes.generic import Cdf
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.arithmetic.digits import DOUBLE_DIGITS, check_digits, digit_arithmetic, public_number, result_bits
from symrep.numerics.evaluate import evaluate, plain_function, substitute
from symrep.numerics.quantity import Value, common_shape
from symrep.policies.block.model import COST, FAILURES, LAST_GAIN, MEAN, NEVER, RATIO
from symrep.policies.block.search import LEAST_SAVING, Minima, local_minima, minimum_in_digits, within_level
from symrep.renewal.entries import processes
from symrep.renewal.moments import MOMENTS, for_law
from symrep.renewal.nodes import Renewals, with_closed_forms, with_renewals
from symrep.renewal.process import RenewalProcess
from symrep.renewal.symbols import RENEWAL_EQUATION, RenewalDensity, RenewalFunction, t
from symrep.symbolic.derivation import Derivation, Step, equation
from symrep.symbolic.symbols import T, x

_BY_THEOREM = "{}, so by theorem no interval costs less than never replacing, which is best."
_SEARCH = "A numerical search covered every interval up to where a theorem rules out the longer ones. "
_FOUND = _SEARCH + "This is the least local minimum that it found, and it costs less than never replacing."
_BEATEN = _SEARCH + "Never replacing costs no more than each local minimum found."
_FALLS = _SEARCH + "It found no local minimum: never replacing is best."
_NEAR_TIE = 1e-10
_SLOPE_DIGITS = 10


class BlockReplacement(LifetimePolicy):
    """Replace at each failure, and at the times T, 2T, 3T, ... whatever the unit's age.

    The optimal time is good to 1e-8 relative, and cost rates to 1e-9. In formulas, M and m are the renewal function
    and density, where they have no closed form; `evalf` and `lambdify` evaluate them.

    >>> from symrep import Weibull
    >>> best = BlockReplacement(Weibull(shape=2, scale=1), preventive_cost=1, failure_cost=10).optimum()
    >>> round(best.time, 8), round(best.cost_rate, 8)
    (0.33427877, 6.21429649)
    """

    _label = "block replacement"
    _time_label = "replacement interval T"

    def __init__(self, life: Lifetime, *, preventive_cost: Value, failure_cost: Value) -> None:
        super().__init__(life, two_costs(preventive_cost, failure_cost))
        self.renewal = RenewalProcess(self.life)

    def _with_renewals(self, formula: Expr) -> Expr:
        """`formula` for these costs, and with this lifetime's closed forms if it has them."""
        formula = self._formula(with_renewals(formula, self.life))
        return formula if any(quantity.shape for quantity in self.life.values.values()) else with_closed_forms(formula)

    @property
    def cost_expr(self) -> Expr:
        return self._with_renewals(RATIO.cost)

    @property
    def condition(self) -> Basic:
        threshold = oo if np.all(self._values[c_f].doubles == 0) else self._formula(RATIO.threshold)
        return equation(self._with_renewals(RATIO.gain).expand(power_exp=False), threshold)

    @property
    def existence(self) -> Basic:
        """A condition that is sufficient for a finite optimum: the cost rate nears its limit from below."""
        limit = self._formula(self._for_life(LAST_GAIN))
        if np.all(self._values[c_f].doubles == 0) or limit.has(oo, -oo, S.NaN):
            return false
        threshold = self._formula(RATIO.threshold)
        if self._is_generic or (limit - threshold).free_symbols:
            return Gt(limit, threshold, evaluate=False)
        return true if evaluate(limit - threshold, {}) > 0 else false

    def _for_life(self, formula: Expr) -> Expr:
        return formula if self._is_generic else for_law(formula, self.life.law)

    def _never(self, digits: int | None) -> Any:
        formula = self._for_life(NEVER)
        return substitute(formula, self._values) if self._is_generic else evaluate(formula, self._values, digits)

    def cost_rate(self, time: Value, *, digits: int | None = None) -> Any:
        times, digits = TIME.read(time, "time"), None if digits is None else check_digits(digits)
        shape = common_shape([times, *self._values.values()], ("time", *self._names))
        endless = times.doubles == math.inf
        if np.all(endless):
            never = self._never(digits)
            return np.broadcast_to(never, shape).copy() if shape else never
        if np.any(endless):
            exact = times.doubles if times.exact is None else times.exact
            finite = self.cost_rate(np.where(endless, exact[~endless][0], exact), digits=digits)
            return np.where(endless, self._never(digits), finite)
        failures = self.renewal.function(times, digits=digits)
        values = {T: times, c_p: self._values[c_p], c_f: self._values[c_f]}
        if self._is_symbolic() or times.doubles is None:
            return substitute(COST, values).xreplace({FAILURES: S(failures)})
        return evaluate(COST, {**values, FAILURES: failures}, digits)

    def _theorems(self) -> dict[str, Basic]:
        """Conditions under which planning cannot pay: M(t) > t/mu - 1 always, and M(t) >= t/mu for a falling hazard."""
        law = self.life.law
        return {
            FAILURE_IS_CHEAP.premise: FAILURE_IS_CHEAP.when,
            "The hazard never rises": when_shaped(hazard_shapes(law), Shape.FALLING, Shape.CONSTANT),
        }

    def optimum(self, *, digits: int | None = None) -> Optimum:
        digits = None if digits is None else check_digits(digits)
        if self._is_symbolic():
            for premise, when in self._theorems().items():
                if substitute(when, self._values) is true:
                    return Optimum(oo, self._never(None), S.Zero, _BY_THEOREM.format(premise))
            raise InputError(NO_CLOSED_FORM)
        shape = common_shape(list(self._values.values()), self._names)
        reasons, minima = self._search(shape)
        kind = float if digits is None else object
        edge, zero = (math.inf, 0.0) if digits is None else (evaluate(value, {}, digits) for value in (oo, S.Zero))
        time, saving = np.full(reasons.size, edge, kind), np.full(reasons.size, zero, kind)
        cost = np.array(np.broadcast_to(self._never(digits), shape), kind).ravel()

        best = np.zeros(reasons.size)
        np.maximum.at(best, minima.owner, minima.saving)
        reasons[minima.owner] = _BEATEN
        if digits is None:
            contends = (minima.saving == best[minima.owner]) & (minima.saving > LEAST_SAVING)
        else:
            contends = minima.saving > best[minima.owner] - _NEAR_TIE
            contends &= minima.is_placed | (minima.saving > LEAST_SAVING)
        done = contends & minima.is_placed & (digits is None)
        won = minima.owner[done]
        time[won], saving[won], reasons[won] = minima.time[done], minima.saving[done], _FOUND
        cost[won] *= 1 - saving[won]
        flat = [quantity.flattened(shape) for quantity in self._values.values()]
        for i, guess in zip(minima.owner[contends & ~done], minima.time[contends & ~done], strict=True):
            found = minimum_in_digits(self.life.law, [quantity[i] for quantity in flat], guess, digits or DOUBLE_DIGITS)
            if found[2] > saving[i]:
                (time[i], cost[i], saving[i]), reasons[i] = found, _FOUND
        fields = (time, cost, saving, reasons)
        return Optimum(*(field.reshape(shape) if shape else field.item() for field in fields))

    def _search(self, shape: tuple[int, ...]) -> tuple[Any, Minima]:
        """For each flat entry, its reason if it has no local minimum; and all the local minima."""
        reasons = np.full(math.prod(shape), _FALLS, object)
        theorems = {premise: evaluate(when, self._values) == 1 for premise, when in self._theorems().items()}
        theorems["The mean life is infinite"] = self.life.mean() == math.inf
        is_open = np.ones(reasons.size, bool)
        for premise, holds in theorems.items():
            settled = is_open & np.broadcast_to(holds, shape).ravel()
            reasons[settled], is_open = _BY_THEOREM.format(premise), is_open & ~settled
        found = [Minima(np.empty(0, int), np.empty(0), np.empty(0), np.empty(0, bool))]
        with np.errstate(all="ignore"):
            (levels,) = plain_function([RATIO.threshold], tuple(self._values))(
                *(q.doubles for q in self._values.values())
            )
            for counting, places, units in processes(
                [self.life.law], [q.flattened(shape).doubles for q in self.life.values.values()], reasons.size
            ):
                places, units = places[is_open[places]], units[is_open[places]]
                if places.size:
                    some = local_minima(counting(), np.ravel(levels)[places])
                    found.append(some._replace(owner=places[some.owner], time=some.time * units[some.owner]))
        return reasons, Minima(*map(np.concatenate, zip(*found, strict=True)))

    def sensitivities(self, *, digits: int | None = None) -> Sensitivities:
        """The derivatives of the best time and its cost rate in each parameter, as differences in many digits."""
        quantities, wanted = self._numbers("a sensitivity"), _SLOPE_DIGITS if digits is None else check_digits(digits)
        working, given = 2 * wanted + 8, [quantity.expression() for quantity in quantities]
        mp = digit_arithmetic(result_bits(working), 0).mp

        def solved(values: list[Expr]) -> list[Any]:
            life = self.life.with_parameters(**dict(zip(self.life.names, values[2:], strict=True)))
            best = BlockReplacement(life, preventive_cost=values[0], failure_cost=values[1]).optimum(digits=working)
            return [mp.mpf(best.time), mp.mpf(best.cost_rate)]

        rows, levels = [], solved(given)
        for i, value in enumerate(given):
            step = (abs(value) or S.One) / 10 ** (wanted + 3)
            moved = solved([*given[:i], value + step, *given[i + 1 :]])
            size, change = (mp.mpf(number.evalf(working)) for number in (value, step))
            slopes = [mp.zero if a == b else (a - b) / change for a, b in zip(moved, levels, strict=True)]
            row = slopes + [
                slope * size / level if level else mp.zero for slope, level in zip(slopes, levels, strict=True)
            ]
            rows.append([float(v) if digits is None else public_number(v, result_bits(wanted)) for v in row])
        return named(self._names, rows)

    def near_optimal(self, within: Value = 0.05) -> TimeRange:
        self._numbers("a near-optimal range")
        if (share := WITHIN.read(within, "within")).doubles is None or share.shape:
            raise InputError(f"within is {shown(within)}; it must be {WITHIN.rule}")
        best, (planned, failed) = self.optimum(), (self._values[symbol].doubles for symbol in (c_p, c_f))
        if not (level := best.cost_rate * (1 + share.doubles)):
            return TimeRange(math.inf, math.inf)
        with np.errstate(all="ignore"):
            ((counting, _, (unit,)),) = processes([self.life.law], [q.doubles for q in self.life.values.values()], 1)
            ends = within_level(counting(), planned, failed, level * unit, best.time / unit)
        return TimeRange(*(float(end * unit) for end in ends))

    def certify(self, *, digits: int = 30) -> Certificate:
        from symrep.policies.block.certificate import certify

        quantities, digits = self._numbers("a certificate"), check_digits(digits)
        return certify(self.life.law, quantities, self.optimum(digits=digits + 3).time, self._theorems(), digits)

    def _plot_span(self) -> float:
        return float(min(4 * self.life.quantile(0.75), 3 * self.life.quantile(0.99)))

    def derivation(self) -> Derivation:
        failures, (*general, never) = RenewalFunction(T), RATIO.steps()
        steps = [
            Step(
                ("An interval starts with a new unit, so the mean number of failures in it, ", failures, ", solves"),
                RENEWAL_EQUATION.xreplace({t: T}),
                equation(RenewalDensity(T), Derivative(failures, T)),
            ),
            *general,
            Step(never.sentence, equation(Function("C")(oo), NEVER), equation(MEAN, 1 / RenewalDensity(oo))),
            Step(
                (
                    "The density ",
                    RenewalDensity(T),
                    " may oscillate, so each local minimum is compared with that limit. With ",
                    MOMENTS[1],
                    " the second moment, one of them beats it if",
                ),
                Gt(LAST_GAIN, RATIO.threshold, evaluate=False),
            ),
        ]
        if not self._is_generic:
            law = self.life.law
            support: tuple[str | Basic, ...] = () if law.end is oo else (", up to age ", law.end)
            formulas = equation(Cdf(x), self._formula(law.cdf)), equation(MEAN, self._formula(law.moment(1)))
            steps.append(Step(("This lifetime has the following distribution and mean", *support, "."), *formulas))
            if not (closed := self._with_renewals(failures)).has(Renewals):
                steps.append(Step("Its Laplace transform is rational, and inverts to", equation(failures, closed)))
            formulas = equation(COST_RATE, self.cost_expr), self.condition
            steps.append(Step("These are the cost rate and the condition for the given costs.", *formulas))
        if not self._is_symbolic() and not any(quantity.shape for quantity in self._values.values()):
            best = self.optimum()
            time = oo if best.time == math.inf else Float(best.time, 6)
            steps.append(Step(best.reason, equation(T, time), equation(COST_RATE, Float(best.cost_rate, 6))))
        return Derivation(self._label.capitalize(), tuple(steps))
