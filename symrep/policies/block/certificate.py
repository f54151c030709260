"""The certificate of block replacement. The renewal function never falls, so points bound it on whole intervals."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from sympy import Basic, Expr

from symrep.cycles.policy import Certificate, c_f, c_p
from symrep.errors import PrecisionError
from symrep.lifetimes.law import Law
from symrep.numerics.arithmetic.digits import result_bits
from symrep.numerics.evaluate import compiled
from symrep.numerics.quantity import Quantity
from symrep.numerics.rigorous.arithmetic import Balls
from symrep.numerics.rigorous.balls import ball_arithmetic
from symrep.numerics.rigorous.intervals import INFINITY, ONE, Interval, arb
from symrep.policies.block.model import FAILURES, GAIN, NEVER, RATE, RATIO
from symrep.renewal.enclosures import enclosure
from symrep.renewal.moments import for_law
from symrep.renewal.symbols import RenewalFunction
from symrep.symbolic.symbols import T, x

_SPARE_BITS = 128
_MOST_STEPS = 4000
_CYCLE_COST = RATIO.cycle_cost.xreplace({RenewalFunction(T): FAILURES})


def certify(
    law: Law, quantities: Sequence[Quantity], time: Any, theorems: Mapping[str, Basic], digits: int
) -> Certificate:
    """Enclose the optimum, which lies near `time`. Under each of `theorems`, never replacing is best."""
    with ball_arithmetic(result_bits(digits) + _SPARE_BITS) as balls:
        proof = _Proof(law, quantities, balls)
        if time == math.inf:
            interval, cost = INFINITY, proof.value(for_law(NEVER, law))
            premise = next((premise for premise, when in theorems.items() if proof.value(when) == 1), None)
            premise = premise or ("The mean life is infinite" if cost.is_zero() else None)
        else:
            (interval, cost), premise = proof.local_minimum(Interval.of(time), digits), None
        if not cost.is_within(result_bits(digits) - 8):
            raise PrecisionError(f"the cost rate could not be enclosed to {digits} digits")
        try:
            reason = f"Proved global. {premise}." if premise else proof.global_minimum(interval, cost)
        except PrecisionError as obstacle:
            proved = "Only the cost rate's limit is enclosed" if time == math.inf else "Only a local minimum is proved"
            is_global, reason = False, f"{proved}: {obstacle}."
        else:
            is_global = True
        return Certificate(interval.enclosure(digits), cost.padded(digits).enclosure(digits), is_global, reason)


class _Proof:
    def __init__(self, law: Law, quantities: Sequence[Quantity], balls: Balls) -> None:
        self._law, self._balls = law, balls
        self._numbers = dict(zip((c_p, c_f, *law.symbols), map(balls.number, quantities), strict=True))

    def _renewals(self, time: Interval, derivative: int) -> Interval:
        return enclosure(self._law, derivative, time, list(self._numbers.values())[2:], self._balls)

    def value(self, formula: Basic, time: Interval = ONE) -> Any:
        """A formula in T or x, the parameters, and the renewal function and density."""
        numbers = {T: time, x: time, **self._numbers}
        numbers |= {symbol: self._renewals(time, d) for d, symbol in enumerate((FAILURES, RATE)) if formula.has(symbol)}
        return self._balls.bind(compiled((formula,), tuple(numbers)))(*numbers.values())[0]

    def local_minimum(self, time: Interval, digits: int) -> tuple[Interval, Interval]:
        """An interval over which the cost rate turns from falling to rising, and the cost rate on it."""
        gap = time.lower * arb(10) ** -(digits + 2)
        ends = [Interval.of((time.lower + side * gap).mid()) for side in (-1, 1)]
        if [self.value(GAIN - RATIO.threshold, end).sign() for end in ends] != [-1, 1]:
            raise PrecisionError("ball arithmetic could not confirm that the cost rate turns at the optimum")
        interval = ends[0] | ends[1]
        return interval, (self.value(_CYCLE_COST, ends[0]) | self.value(_CYCLE_COST, ends[1])) / interval

    def global_minimum(self, interval: Interval, cost: Interval) -> str:
        """Prove that no other interval costs less than `cost`, or raise what stands in the way."""
        if not interval.is_bounded():
            return self._never_is_best(cost)
        low, high = (self._rising_up_to(interval, side) for side in (-1, 1))
        self._stays_above(cost, arb(0), low)
        # The renewal equation carries the bound on for ever from where c_f F(T) / mu reaches it.
        end = high
        while not self.value(self._law.cdf * for_law(NEVER, self._law), Interval.of(end)).lower > cost.upper:
            end = (end * 1.125).mid()
            if end > 1e3 * self.value(self._law.moment(1)).upper:
                raise PrecisionError("the saving is too small to be told from none")
        self._stays_above(cost, high, end)
        return (
            "Proved global: the renewal density rises around the optimum, every other interval up to "
            f"{float(end):.4g} costs more, and the renewal equation carries that on to all longer ones."
        )

    def _rising_up_to(self, interval: Interval, side: int) -> Any:
        """A time on this side of the optimum up to which the density rises, so that the cost has no other turn."""
        start = reached = interval.upper if side < 0 else interval.lower
        step = start / 16
        for _ in range(300):
            further = (reached + side * step).mid()
            if self._renewals(Interval.of(reached) | Interval.of(further), 2).sign() > 0:
                reached = further
            else:
                step /= 2
            if abs(reached - start) > start / 10 or step < start * 1e-6:
                break
        if not abs(reached - start) > interval.width():
            raise PrecisionError("the renewal density could not be shown to rise at the optimum")
        return reached

    def _stays_above(self, cost: Interval, start: Any, end: Any, margin: Any = 0) -> None:
        """Show that the cost of a cycle exceeds `cost` T + `margin` between the two times."""
        time = start
        for _ in range(_MOST_STEPS):
            if time >= end:
                return
            paid = self.value(_CYCLE_COST, Interval.of(time)) if time > 0 else self.value(RATIO.fixed_cost)
            further = ((paid.lower - margin) / cost.upper).lower()
            if not further > time:
                break
            time = further
        raise PrecisionError(f"the cost rate near {float(time):.4g} is too close to the best to be told from it")

    def _never_is_best(self, cost: Interval) -> str:
        """After a time H, c_f (M(T) - T / mu) falls below its least earlier value by at most c_f P(age > H).

        That chance is at most (1 + M(H)) times the sum of the survival at H, 2H, 3H, ...
        """
        law, end = self._law, self.value(self._law.moment(1)).upper
        slack: Expr = c_f * (1 + FAILURES) * (law.sf + law.tail_mean / x)
        while not (margin := self.value(slack, Interval.of(end)).upper) < 1e-5 * self._numbers[c_p].lower:
            end = (end * 1.0625).mid()
        self._stays_above(cost, arb(0), end, margin)
        return (
            f"Proved global: every interval up to {float(end):.4g} costs more than never replacing, by a margin "
            "that the renewal equation cannot use up afterwards."
        )
