"""The minimum that the solver found, enclosed; and a proof that it is global, where one can be had."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from sympy import Add, Basic, Expr, Integral, Le, Mul, Symbol, false, true

from symrep.errors import PrecisionError
from symrep.numerics.arithmetic.digits import DOUBLE_DIGITS, result_bits
from symrep.numerics.compile.definitions import measured_from_the_end
from symrep.numerics.compile.nodes import Node
from symrep.numerics.compile.switches import Feature, is_smooth, switches, zero_of
from symrep.numerics.evaluate import plain_function, with_values
from symrep.numerics.quantity import Quantity, input_bits
from symrep.numerics.rigorous.arithmetic import Balls
from symrep.numerics.rigorous.balls import ball_arithmetic
from symrep.numerics.rigorous.curve import Bounds, Curve
from symrep.numerics.rigorous.intervals import INF, INFINITY, NOUGHT, WHOLE, ZERO, Interval, arb
from symrep.numerics.rigorous.narrowing import basin, box_about, upward_crossing
from symrep.numerics.rigorous.subdivision import Cover, Unproved
from symrep.numerics.solve.jumps import Crossing, at_jump, best_side, crossings, on_side
from symrep.numerics.solve.minimum import minimise_in_digits, minimise_one
from symrep.numerics.solve.problem import Case, Course, Ending, Problem

SPARE_BITS = (16, 80, 400)
_COVER_BITS, _ROUGH_BITS = 64, 40
_MOST_STEPS_TO_SLACK = 60
_SHARES_OF_A_COVER = np.r_[np.geomspace(1e-6, 0.01, 100), np.linspace(0.01, 1, 400)]
_MOST_DIGITS_AT_A_LIMIT = 50


class Enclosed(NamedTuple):
    """The minimum is global unless there is an `obstacle`: by the theorem of `case`, or else by a cover."""

    point: Interval
    cost: Interval
    case: Case | None = None
    obstacle: str | None = None
    ending: Ending = Ending.FOUND
    number: Interval | None = None
    digits: int | None = None
    """How many were reached, at an arithmetic's limit."""


@lru_cache(maxsize=256)
def curve_of(problem: Problem, *, is_continuous: bool = False) -> Curve:
    """The problem's cost. A theorem about its course says that it `is_continuous`."""
    sides = problem.equation
    trend = Add(problem.enclosed_gain or sides.gain, -sides.threshold, evaluate=False)
    poles = (switch for switch in switches(problem.cost, sides.variable) if switch.feature is Feature.POLE)
    if problem.marginal is not None:  # The cycle's length, by whose square the weight divides, rises from zero.
        poles = (pole for pole in poles if pole.expression**-2 not in Mul.make_args(problem.weight))
    breaks = () if is_continuous else tuple(dict.fromkeys((*problem.jumps, *poles)))
    formulas = (_separated(formula, sides.variable) for formula in (problem.cost, trend, sides.gain_slope))
    height, trend, bend = (f if sides.end.is_infinite else measured_from_the_end(f, sides.end) for f in formulas)
    return Curve(sides.variable, sides.symbols, height, trend, bend, sides.end, breaks, problem.never)


def _separated(formula: Expr, variable: Symbol) -> Expr:
    """With the variable taken out of each integrand where it can be, one running integral serves every box."""

    def taken_out(integral: Expr) -> Expr:
        terms = Add.make_args(integral.function.expand(power_base=False, log=False, multinomial=False))
        parts = [term.as_independent(*integral.variables, as_Add=False) for term in terms]
        if any(inside.has(variable) for _, inside in parts):
            return integral
        return Add(*(outside * Integral(inside, *integral.limits) for outside, inside in parts))

    moving = [part for part in formula.atoms(Integral) if variable in part.function.free_symbols]
    return formula.xreplace({part: taken_out(part) for part in moving}) if moving else formula


def enclose_minimum(problem: Problem, entry: Sequence[Quantity], digits: int, *, or_fewer: bool = False) -> Enclosed:
    """The minimum over a real variable, with ends that agree to more than `digits` digits, `or_fewer` if need be.

    Nothing rests on the solver but where to look.
    """
    guess, _, _, _, ending, _ = minimise_one(problem, entry)
    if ending == Ending.TOO_FAR:
        guess = minimise_in_digits(problem, entry, DOUBLE_DIGITS).point
    wanted = result_bits(digits)
    for spare in SPARE_BITS:
        with ball_arithmetic(wanted + 3 * spare + input_bits(entry)) as balls:
            prover = Prover(problem, entry, balls)
            found = prover.candidate(guess, wanted, spare)
            if found is not None and found.cost.is_within(wanted):
                return prover.judged(found)
            if 0 < guess < math.inf and problem.cost.has(Node):  # One that has no enclosure at all says why.
                balls.bind(problem.cost_program)(*map(balls.number, (guess, *entry)))
            if balls.is_at_its_limit:
                return prover.judged(_as_narrow_as_asked(prover, guess, digits, or_fewer))
    raise not_enclosed(digits)


def _as_narrow_as_asked(prover: "Prover", guess: Any, digits: int, or_fewer: bool) -> Enclosed:
    """With no bits to spare, where more would not help; or else an error that says how many digits can be had."""
    for fewer in range(min(digits, _MOST_DIGITS_AT_A_LIMIT), 0, -1):
        bits = math.ceil(fewer * math.log2(10)) + 2
        found = prover.candidate(guess, bits, 3)
        if found is None or not found.cost.is_within(bits):
            continue
        if fewer == digits or or_fewer:
            return found._replace(digits=fewer)
        raise PrecisionError(f"this optimum can be certified to {fewer} digits, not {digits}; ask for digits={fewer}")
    raise not_enclosed(digits)


def not_enclosed(digits: int) -> PrecisionError:
    return PrecisionError(f"the optimum could not be enclosed to {digits} digits; optimum(digits=...) may still work")


class Prover:
    """The proofs about one problem with numbers for its symbols, inside one ball arithmetic."""

    def __init__(self, problem: Problem, entry: Sequence[Quantity], balls: Balls) -> None:
        self._problem, self._entry = problem, entry
        self._bounds = Bounds(curve_of(problem), entry, balls)
        self.case = self._first_case()
        if self.case.course is not Course.UNKNOWN:
            self._bounds = Bounds(curve_of(problem, is_continuous=True), entry, balls)

    def _holds(self, condition: Basic) -> bool | None:
        """By balls or, where both sides may be equal, exactly."""
        truth = self._bounds.constant(condition)
        if truth in (0, 1):
            return bool(truth)
        exactly = with_values(condition, self._values)
        return True if exactly is true else False if exactly is false else None

    def _first_case(self) -> Case:
        for case in self._problem.cases:
            if (holds := self._holds(case.when)) is None:
                raise PrecisionError(f"it could not be decided whether {case.when}, so nothing can be certified")
            if holds:
                return case
        raise AssertionError("the last case always holds")

    def candidate(self, guess: Any, bits: int, spare: int) -> Enclosed | None:
        """The local minimum at `guess`, which may be an end or a jump; None if that is not proved."""
        if guess == math.inf:
            return Enclosed(INFINITY, self.limit(bits), ending=Ending.FALLS)
        if guess == 0:
            return self._at_start(bits)
        if changing := crossings(self._problem, self._entry, float(guess)):
            return self._at_jump(float(guess), changing, bits + spare)
        # The cost falls at one end of the box and rises at the other, so its least value there is inside.
        if (box := upward_crossing(self._bounds, arb(guess), bits + spare)) is None:
            return None
        at, curve = self._bounds.at, self._bounds.curve
        cost = at(curve.height, box.lower, box.upper)
        if self._problem.is_stepless and not cost.is_within(bits):  # Intervals do not see that its steps meet.
            slope = at(self._problem.weight, box.lower, box.upper) * at(curve.trend, box.lower, box.upper)
            cost &= at(curve.height, box.lower) + slope * Interval(NOUGHT, box.width())
        return Enclosed(box, cost)

    def _at_start(self, bits: int) -> Enclosed | None:
        """The cost's limit at zero, from bounds on ever shorter stretches on which it rises."""
        bounds = self._bounds
        for doublings in range(3, 16):
            point, cost = self._start() / arb(2) ** 2**doublings, WHOLE
            for heights in bounds.ranges(bounds.curve.height, NOUGHT, point):
                cost &= heights
            if cost.is_within(bits) and (self.case.course is Course.ABOVE or bounds.trend_sign(NOUGHT, point) > 0):
                return Enclosed(Interval(NOUGHT, point), cost, ending=Ending.AT_START)
        return None

    def _at_jump(self, guess: float, changing: Sequence[Crossing], bits: int) -> Enclosed | None:
        """A narrow box holds one jump, so the cost has three formulas there: before it, at it and after it."""
        problem, bounds = self._problem, self._bounds
        best = best_side(problem, self._entry, guess) or 0
        box = box_about(arb(at_jump(problem, self._entry, guess, best, bits // 3 + 2)[0]), bits)
        others = [switch for switch in bounds.curve.breaks if switch not in {c.switch for c in changing}]
        if not (bounds.avoids(others, box.lower, box.upper) and self._cross_together(changing, box)):
            return None
        costs = {side: bounds.at(on_side(problem.cost, changing, side), box.lower, box.upper) for side in (-1, 0, 1)}
        for side, edge in ((-1, box.lower), (1, box.upper)):
            if not (costs[side].lower > costs[best].upper or bounds.trend_sign(edge, edge) == side):
                return None
        cost = Interval(min(cost.lower for cost in costs.values()), costs[best].upper)
        return Enclosed(box, cost, ending=Ending.beside_jump(best))

    def _cross_together(self, changing: Sequence[Crossing], box: Interval) -> bool:
        """Whether each switch passes its level once in the box, and all at the very same point."""
        variable, places = self._problem.equation.variable, set()
        for switch, level, direction in changing:
            distance = switch.expression - level
            signs = [self._bounds.at(distance, edge).sign() for edge in (box.lower, box.upper)]
            if switch.step is None or signs != [-direction, direction] or not is_smooth(distance, variable):
                return False
            if self._bounds.sign(distance.diff(variable), box.lower, box.upper) != direction:
                return False
            zero = zero_of(distance, variable)
            places.add(distance if zero is None else with_values(zero, self._values))
        return len(places) == 1

    @property
    def _values(self) -> dict[Symbol, Quantity]:
        return dict(zip(self._problem.symbols, self._entry, strict=True))

    def limit(self, bits: int) -> Interval:
        """The cost at the far end: from its formula, or else from bounds on ever farther tails."""
        bounds, cost = self._bounds, WHOLE
        if self._problem.never is not None:
            return self._never()
        for doublings in range(3, 24 if bounds.end.lower == INF else 0):
            for heights in bounds.ranges(bounds.curve.height, self._start() * arb(2) ** 2**doublings, INF):
                cost &= heights
            if cost.is_within(bits):
                break
        return cost

    def rule_out(self, best: Interval) -> None:
        """Prove that no time costs less than `best`, or raise `Unproved`."""
        may_fall = bool(best.upper < self._never().lower)
        if self.case.course is Course.BELOW and may_fall:
            return
        Cover(self._bounds, best, may_fall=may_fall, floor=self._problem.floor).through(self._start())

    def _start(self) -> Any:
        return self._bounds.constant(self._problem.equation.start).lower

    def judged(self, found: Enclosed) -> Enclosed:
        """`found`, with what is proved of the rest of the axis."""
        shown = found._replace(point=ZERO) if found.ending is Ending.AT_START else found
        if self._follows_from_case(found):
            return shown._replace(case=self.case)
        try:
            if found.point is INFINITY and self._problem.slack is not None:
                self._cover_to_slack(self._problem.slack)
            else:
                self._cover(found)
        except Unproved as obstacle:
            return shown._replace(obstacle=str(obstacle))
        return shown

    def _follows_from_case(self, found: Enclosed) -> bool:
        problem, course = self._problem, self.case.course
        if found.ending is Ending.AT_START:
            return course is Course.ABOVE
        if found.point is not INFINITY:
            return course is Course.ONCE or (course is Course.HUMP and self._beats_limit(found))
        if course is Course.ONCE and problem.limit is not None:
            return bool(self._holds(Le(problem.limit, problem.equation.threshold, evaluate=False)))
        return course in (Course.BELOW, Course.NO_SAVING)

    def _beats_limit(self, found: Enclosed) -> bool:
        return bool(found.cost.upper < self._rough_never.lower or found.cost.upper < self._never().lower)

    @cached_property
    def _rough_never(self) -> Interval:
        with ball_arithmetic(_ROUGH_BITS) as balls:
            return self._never(Bounds(self._bounds.curve, self._entry, balls))

    def _never(self, bounds: Bounds | None = None) -> Interval:
        return WHOLE if self._problem.never is None else (bounds or self._bounds).constant(self._problem.never)

    def _cover_to_slack(self, slack: Expr) -> None:
        """Find a time up to which the surplus over the limit stays above the slack there, and prove that it does."""
        problem, curve = self._problem, self._bounds.curve
        values, end = [quantity.doubles for quantity in self._entry], self._start()
        surplus = curve.variable * problem.cost - curve.variable * problem.never
        trend = surplus.diff(curve.variable)
        curve = Curve(
            curve.variable, curve.symbols, surplus, trend, trend.diff(curve.variable), curve.end, curve.breaks
        )
        in_doubles = plain_function([surplus], (curve.variable, *curve.symbols))
        with ball_arithmetic(_COVER_BITS) as balls:
            bounds = Bounds(curve, self._entry, balls)
            for _ in range(_MOST_STEPS_TO_SLACK):
                end = (end * 1.125).mid()
                if not (least := np.nanmin(in_doubles(float(end) * _SHARES_OF_A_COVER, *values))) > 0:
                    break
                if (level := bounds.at(slack, end).upper) < 0.8 * float(least):
                    with suppress(Unproved):  # Its words would speak of the cost, not of the surplus.
                        return Cover(bounds, Interval(level, level)).through(end, and_beyond=False)
                    break
        raise Unproved(f"no bound was found for times beyond {float(end):.4g}")

    def _has_bend(self, box: Interval) -> bool:
        return bool(self._bounds.at(self._bounds.curve.bend, box.lower).is_bounded())

    def _cover(self, found: Enclosed) -> None:
        """Far from the minimum few bits will do. All are needed beside a kink, or to tell close costs apart."""
        may_fall = found.point is INFINITY or self._beats_limit(found)
        is_hump = self.case.course is Course.HUMP
        cover = partial(Cover, best=found.cost, may_fall=may_fall, is_hump=is_hump, floor=self._problem.floor)
        start, never = self._start(), self._rough_never
        is_close = found.point is not INFINITY and (found.cost | never).is_within(_ROUGH_BITS // 2)
        inner: Interval | None = None
        if found.point is INFINITY:  # The boxes on either side of any point meet there.
            inner = Interval(start, start)
        elif found.ending is Ending.AT_START:
            inner = found.point
        elif self._problem.cost.has(Node) and not self._has_bend(found.point):
            inner = cover(self._bounds).beside(found.point)
        with ball_arithmetic(_COVER_BITS) as balls:
            coarse = Bounds(self._bounds.curve, self._entry, balls)
            inner = inner or basin(coarse, found.point)
            if inner is not None and not is_close:
                try:
                    return cover(coarse).around(inner)
                except Unproved as obstacle:
                    if not obstacle.needs_bits:
                        raise
        return cover(self._bounds).around(inner or found.point)
