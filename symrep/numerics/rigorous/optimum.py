"""The minimum that the solver found, enclosed; and a proof that it is global, where one can be had."""

import math
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

from sympy import Add, Basic, Le, false, true

from symrep.errors import PrecisionError
from symrep.numerics.arithmetic.digits import DOUBLE_DIGITS, result_bits
from symrep.numerics.evaluate import substitute
from symrep.numerics.quantity import Quantity, input_bits
from symrep.numerics.rigorous.balls import ball_arithmetic
from symrep.numerics.rigorous.curve import Bounds, Curve
from symrep.numerics.rigorous.intervals import INF, INFINITY, WHOLE, Interval, arb
from symrep.numerics.rigorous.narrowing import basin, upward_crossing
from symrep.numerics.rigorous.subdivision import Cover, Unproved
from symrep.numerics.solve.minimum import minimise_in_digits, minimise_one
from symrep.numerics.solve.problem import Case, Course, Outcome, Problem

_SPARE_BITS = (16, 80, 400)
_COVER_BITS = 96


class Enclosed(NamedTuple):
    """The minimum is global unless there is an `obstacle`: by the theorem of `case`, or else by a cover."""

    point: Interval
    cost: Interval
    case: Case | None = None
    obstacle: str | None = None


@lru_cache(maxsize=256)
def _curve(problem: Problem) -> Curve:
    sides = problem.equation
    trend = Add(sides.gain, -sides.threshold, evaluate=False)
    return Curve(sides.variable, sides.symbols, problem.cost, trend, sides.gain_slope, sides.end)


def enclose_minimum(problem: Problem, entry: Sequence[Quantity], digits: int) -> Enclosed:
    """Enclosures whose ends agree to more than `digits` digits. Nothing rests on the solver but where to look."""
    guess, *_, outcome = minimise_one(problem, entry)
    if outcome == Outcome.TOO_FAR:
        guess = minimise_in_digits(problem, entry, DOUBLE_DIGITS).point
    wanted = result_bits(digits)
    for spare in _SPARE_BITS:
        with ball_arithmetic(wanted + 3 * spare + input_bits(entry)) as balls:
            prover = _Prover(problem, entry, Bounds(_curve(problem), entry, balls))
            found = prover.limit(wanted) if guess == math.inf else prover.local_minimum(arb(guess), wanted + spare)
            if found is not None and found.cost.is_within(wanted):
                return prover.judged(found)
    raise PrecisionError(f"the optimum could not be enclosed to {digits} digits; optimum(digits=...) may still work")


class _Prover:
    def __init__(self, problem: Problem, entry: Sequence[Quantity], bounds: Bounds) -> None:
        self._problem, self._entry, self._bounds = problem, entry, bounds
        self._case = self._first_case()

    def _holds(self, condition: Basic) -> bool | None:
        """By balls or, where both sides may be equal, exactly."""
        truth = self._bounds.constant(condition)
        if truth in (0, 1):
            return bool(truth)
        exactly = substitute(condition, dict(zip(self._problem.symbols, self._entry, strict=True)))
        return True if exactly is true else False if exactly is false else None

    def _first_case(self) -> Case:
        for case in self._problem.cases:
            if (holds := self._holds(case.when)) is None:
                raise PrecisionError(f"it could not be decided whether {case.when}, so nothing can be certified")
            if holds:
                return case
        raise AssertionError("the last case always holds")

    def local_minimum(self, guess: Any, bits: int) -> Enclosed | None:
        """The cost falls at one end of the box and rises at the other, so its least value there is inside."""
        bounds = self._bounds
        if (box := upward_crossing(bounds, guess, bits)) is None:
            return None
        return Enclosed(box, bounds.at(bounds.curve.height, box.lower, box.upper))

    def limit(self, bits: int) -> Enclosed:
        """The cost at the far end: from its formula, or else from bounds on ever farther tails."""
        bounds, cost = self._bounds, WHOLE
        if self._problem.never is not None:
            return Enclosed(INFINITY, bounds.constant(self._problem.never))
        for doublings in range(3, 24 if bounds.end.lower == INF else 0):
            for heights in bounds.ranges(bounds.curve.height, self._start() * arb(2) ** 2**doublings, INF):
                cost &= heights
            if cost.is_within(bits):
                break
        return Enclosed(INFINITY, cost)

    def _start(self) -> Any:
        return self._bounds.constant(self._problem.equation.start).lower

    def judged(self, found: Enclosed) -> Enclosed:
        """`found`, with what is proved of the rest of the axis."""
        if self._follows_from_case(found):
            return found._replace(case=self._case)
        try:
            self._cover(found)
        except Unproved as obstacle:
            return found._replace(obstacle=str(obstacle))
        return found

    def _follows_from_case(self, found: Enclosed) -> bool:
        problem, course = self._problem, self._case.course
        if found.point is not INFINITY:
            return course is Course.ONCE or (course is Course.HUMP and self._beats_limit(found))
        if course is Course.ONCE and problem.limit is not None:
            return bool(self._holds(Le(problem.limit, problem.equation.threshold, evaluate=False)))
        return course is Course.BELOW

    def _beats_limit(self, found: Enclosed) -> bool:
        return bool(found.cost.upper < self._never().lower)

    def _never(self) -> Interval:
        return WHOLE if self._problem.never is None else self._bounds.constant(self._problem.never)

    def _cover(self, found: Enclosed) -> None:
        """Far from the minimum few bits will do. All are needed beside a kink, or to tell close costs apart."""
        may_fall = found.point is INFINITY or self._beats_limit(found)
        cover = partial(Cover, best=found.cost, may_fall=may_fall, is_hump=self._case.course is Course.HUMP)
        start, never = self._start(), self._never()
        is_close = found.point is not INFINITY and (found.cost | never).is_within(_COVER_BITS // 2)
        with ball_arithmetic(_COVER_BITS) as balls:
            coarse = Bounds(self._bounds.curve, self._entry, balls)
            inner = Interval(start, start) if found.point is INFINITY else basin(coarse, found.point)
            if inner is not None and not is_close:
                try:
                    return cover(coarse).around(inner)
                except Unproved as obstacle:
                    if not obstacle.needs_bits:
                        raise
        return cover(self._bounds).around(inner or found.point)
