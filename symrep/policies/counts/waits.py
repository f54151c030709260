"""The time from one failure to the next. Each planned replacement on the way starts a new unit, so hazards add."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from sympy import Dummy, Expr, S, exp, expand_log, log

from symrep.errors import InputError
from symrep.lifetimes.generic import Sf
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.evaluate import plain_function, substitute
from symrep.numerics.quantity import Quantity, Value
from symrep.policies.counts import model
from symrep.policies.counts.entries import broadcast, for_this_law
from symrep.policies.counts.plans import NO_PLAN, Kind, Plan, read_times
from symrep.renewal.symbols import t
from symrep.symbolic.symbols import T, x

_PURPOSE = "the time between failures, under a list of times or after the start,"
_AFTERWARDS, _WHOLE, _EACH, _REST = (Dummy(name, positive=True) for name in ("afterwards", "whole", "each", "rest"))


@cache
def _added_hazards() -> Expr:
    """The model's survival as a cumulative hazard, from that of each interval and the rest. It keeps a tiny chance."""
    return expand_log(-log(model.unfailed(_WHOLE, t).xreplace({Sf(T): exp(-_EACH), Sf(t): exp(-_REST)})))


def _mean_wait(kind: Kind) -> Expr:
    return model.cycle(kind).length if kind == "run to failure" else model.failure_survival_transform(S.Zero)


def _lead(plan: Plan, after: Any) -> tuple[Any, Any]:
    """The number of the first planned time after each failure, and the wait for it."""
    if plan.kind == "age":
        return np.ones(after.shape, np.int64), np.full(after.shape, plan.interval)
    passed, since = plan.split(after)
    return passed + 1, plan.interval - since if plan.kind == "block" else plan.calendar(passed + 1) - after


def _cumulative_hazard(life: Lifetime, plan: Plan, after: Any, waits: Any) -> Any:
    first, lead = _lead(plan, after)
    hazard, late = life.cumulative_hazard(np.minimum(waits, lead)), waits > lead
    if not late.any():
        return hazard
    if plan.is_periodic:
        whole, since = plan.split((waits - lead)[late])
        each = np.where(whole > 0, life.cumulative_hazard(plan.interval), 0)
    else:  # The whole intervals differ, so together they count as one.
        last, since = plan.split((after + waits)[late])
        listed = life.cumulative_hazard(np.diff(plan.value.doubles))
        whole, each = 1, np.array([listed[i - 1 : j - 1].sum() for i, j in zip(first[late], last, strict=True)])
    added = plain_function([_added_hazards()], (_WHOLE, _EACH, _REST))
    hazard[late] += added(whole, each, life.cumulative_hazard(since))[0]
    return hazard


def _mean(life: Lifetime, plan: Plan, after: Any) -> Any:
    def formula(kind: Kind) -> Expr:
        return model.mean_wait(_AFTERWARDS) if kind == "age" else _mean_wait(kind)

    def through(gap: Any, afterwards: Any) -> Any:
        return for_this_law(formula, life, Plan("age", Quantity.of(gap)), None, {_AFTERWARDS: afterwards})

    first, lead = _lead(plan, after)
    if plan.is_periodic:
        return through(lead, for_this_law(_mean_wait, life, plan, None))
    means = [life.mean()]
    for gap in np.diff(plan.value.doubles)[::-1]:
        means.append(through(gap, means[-1]))
    results, planned = np.full(after.shape, means[0]), np.isfinite(lead)
    results[planned] = through(lead[planned], np.array(means[::-1])[first[planned] - 1])
    return results


@dataclass(frozen=True, eq=False)
class FailureWait:
    """The law of the wait for a failure, from one at the time `after`; time 0 counts as a failure.

    With no plan and under age replacement, the waits are independent and have this one law.
    """

    life: Lifetime
    plan: Plan
    after: Any

    @property
    def _starts_a_cycle(self) -> bool:
        return self.plan.kind != "planned" and not self.after.ndim and (self.plan.kind != "block" or not self.after)

    def _formula(self, wait: Value) -> Any:
        """The survival as an expression, or None if everything is a number."""
        waits = Quantity.of(wait, "wait")
        if not (self._starts_a_cycle and (self.life.is_symbolic or waits.doubles is None or self.plan.is_symbolic)):
            return None
        general = model.failure_survival(t) if self.plan.is_periodic else Sf(t)
        values = {t: waits, T: self.plan.value} if self.plan.is_periodic else {t: waits}
        return substitute(general, values).replace(Sf, self._survival_formula)

    def _survival_formula(self, age: Expr) -> Expr:
        return substitute(self.life.law.extended(self.life.law.sf, S.Zero), {x: age, **self.life.values})

    def _hazard(self, wait: Value) -> Any:
        arguments = {"after": self.after, "wait": read_times(wait, "wait")}
        return broadcast(_cumulative_hazard, self.life, self.plan, arguments, _PURPOSE)

    def sf(self, wait: Value) -> Any:
        """The probability of no failure for this long."""
        return _plain(np.exp(-self._hazard(wait))) if (formula := self._formula(wait)) is None else formula

    def cdf(self, wait: Value) -> Any:
        """The probability of a failure within `wait`."""
        return _plain(-np.expm1(-self._hazard(wait))) if (formula := self._formula(wait)) is None else 1 - formula

    def mean(self, *, digits: int | None = None) -> Any:
        """The mean wait, which may be infinite."""
        if self._starts_a_cycle:
            return for_this_law(_mean_wait, self.life, self.plan if self.plan.is_periodic else NO_PLAN, digits)
        if digits is not None:
            raise InputError(f"digits is {digits}; {_PURPOSE} comes only in doubles")
        return broadcast(_mean, self.life, self.plan, {"after": self.after}, _PURPOSE)


def _plain(values: Any) -> Any:
    return values if np.ndim(values) else float(values)
