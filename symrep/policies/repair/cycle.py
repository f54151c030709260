"""One cycle of age replacement with minimal repair: its marginal cost, its limits and what is proved of its course."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Any

from sympy import Basic, Expr, Integral, Piecewise, S, Symbol, expand_mul, nan, oo, piecewise_fold, together, true, zoo

from symrep.ageing.shapes import Shape, hazard_shapes, shapes_of, when_shaped
from symrep.cycles.lemma import LEAD, Affine, Numbers, Ratio, at_end, cases_for, reachable
from symrep.lifetimes.generic import CumulativeHazard, Hazard
from symrep.lifetimes.law import GENERIC, Law, slope
from symrep.numerics.compile.switches import as_cases
from symrep.numerics.solve.problem import Case, Course, Problem
from symrep.policies.repair.cost import earlier
from symrep.policies.repair.integrals import by_power_rule, level, mean_length, over_failures, p, unreplaced
from symrep.symbolic.limits import limit_at, long_run_mean, scaled, worked_out
from symrep.symbolic.symbols import T, x

_ENDLESS = S(10) ** 308  # SymPy would take any length to be below infinity.


@dataclass(frozen=True)
class RepairCycle(Ratio):
    """The cycle's cost is that of the replacement which ends it, and that of the repairs on the way."""

    probability: Expr
    """Of a replacement at a failure: 0, 1, or the symbol p, which then stands for a positive number."""
    mean_repair: Expr
    """The mean cost of a repair, in the age x and the mean number of `earlier` repairs."""
    heavy_tail: bool
    """Whether the hazard dies out, if no failure is replaced; else whether an unplanned cycle has infinite mean."""
    numbers: Numbers = ()

    starts_empty = True

    @property
    def varies(self) -> bool:
        return bool(self.mean_repair.has(x, earlier))

    @cached_property
    def _per_failure(self) -> Expr:
        return repairs_per_failure(self.mean_repair, self.probability)

    @cached_property
    def _replacements(self) -> Expr:
        return self.cycle_cost - over_failures(self._per_failure, self.probability)

    @cached_property
    def _replacing(self) -> Expr:
        """What a failure adds to the mean cost of the replacement."""
        return (slope(self._replacements, T) / self.length_slope / Hazard(T)).expand().factor()

    @cached_property
    def marginal(self) -> Affine:
        at_failure = self._replacing + self._per_failure.xreplace({x: T})
        return Affine(S.Zero, S.One, at_failure * Hazard(T)) if self.varies else Affine(S.Zero, at_failure, Hazard(T))

    @cached_property
    def accrued(self) -> Expr:
        failures = over_failures(S.One, self.probability)
        return (
            self._replacing * failures + over_failures(self._per_failure, self.probability) if self.varies else failures
        )

    @cached_property
    def direction(self) -> Shape | None:
        """Whether the mean cost of a repair is proved never to fall, or never to rise, with age and with number."""
        cost, shapes = self.mean_repair, set()
        folded = piecewise_fold(cost)
        branches = [pair.expr for pair in folded.args] if isinstance(folded, Piecewise) else [cost]
        for formula in (cost, *(branch.xreplace({x: level, earlier: x}) for branch in branches)):
            known = shapes_of(formula, oo) if formula.has(x) else ((true, Shape.CONSTANT),)
            shapes.add(known[0][1] if known and known[0][0] is true else None)
        shapes.discard(Shape.CONSTANT)
        return next((shape for shape in (Shape.RISING, Shape.FALLING) if shapes <= {shape}), None)

    @cached_property
    def _last_repair(self) -> Expr | None:
        """The limit of the mean cost of a repair. Two limits may be taken in turn only of a monotone formula."""
        cost = self.mean_repair
        if cost.has(x) and cost.has(earlier) and self.direction is None:
            return None
        by_age = limit_at(cost, x)
        return None if by_age is None else limit_at(by_age, earlier)

    @cached_property
    def _shortfall(self) -> Expr:
        """How far the mean cost of a repair is below its limit. Over one denominator, the two cancel exactly."""
        gap = piecewise_fold(as_cases(self._last_repair - self.mean_repair, x))
        return gap if gap.as_coeff_Add()[0] == 0 else together(expand_mul(gap))

    def _uncancelled(self) -> tuple[Expr, Expr]:
        """With repair alone and a cost that levels off, the parts that its limit accounts for are taken out."""
        last = self._last_repair
        if self.probability != 0 or not self.varies or last is None or not last.is_positive:
            return super()._uncancelled()
        shortfall = repairs_per_failure(self._shortfall, S.Zero)
        saved = over_failures(shortfall, S.Zero)
        gain = last * LEAD + saved - T * Hazard(T) * shortfall.xreplace({x: T})
        return gain, (self.fixed_cost + last * CumulativeHazard(T) - saved) / T

    def _whole_cost(self, law: Law) -> Expr:
        """The mean cost of a cycle that no plan ends."""
        ended = {unreplaced(self.probability, T): S.Zero} if self.probability != 0 else {}
        return self._replacements.xreplace(ended) + self._all_repairs(law)

    def _all_repairs(self, law: Law) -> Expr:
        def summed(amount: Expr) -> Expr:
            return law.specialised(over_failures(amount, self.probability, oo))

        if law.end is oo or self.probability == 0 or not self.mean_repair.has(x):
            return summed(self._per_failure)
        # Quadrature cannot reach the hazard's pole at the last age, so the cost at that age is summed apart.
        at_end = self.mean_repair.xreplace({x: law.end})
        if at_end.has(zoo, nan, oo):
            return summed(self._per_failure)
        last = repairs_per_failure(at_end, self.probability)
        is_payable = at_end.xreplace({earlier: S.One}) < _ENDLESS
        return Piecewise(
            (summed(last) + summed(self._per_failure - last), is_payable), (summed(self._per_failure), True)
        )

    def never(self, law: Law = GENERIC) -> Expr | None:
        if self.probability != 0:
            return self._never_with_replacements(law)
        if law.end is not oo:
            return self._at_the_last_age(law)
        if not self.varies:
            rate = long_run_mean(law.hazard, x) if law.limiting_hazard is None else law.limiting_hazard
            cost = None if rate is None else scaled(rate, self.mean_repair)
            return cost if cost is None or law.is_generic else Piecewise((cost, self.mean_repair > 0), (0, True))
        if not self.mean_repair.has(x) and self._whole_cost(law).is_finite:
            return S.Zero
        if self._last_repair is oo and not (self.heavy_tail or law.is_generic):
            return oo
        return self._mean_marginal(law, self.numbers)

    def _never_with_replacements(self, law: Law) -> Expr | None:
        length = mean_length(law, self.probability, oo)
        whole = self._whole_cost(law) / length
        if not (self.varies and self.heavy_tail):
            return whole
        last = at_end(self.marginal.expression, law, self.numbers)
        if last is None or length.free_symbols <= dict(self.numbers).keys():
            return last
        # In an array, only some cycles may be endless. SymPy mangles a condition that holds an integral.
        return None if length.has(Integral) else Piecewise((whole, length < _ENDLESS), (last, True))

    def _at_the_last_age(self, law: Law) -> Expr:
        """Failures crowd without end before that age, so the cost is finite only if repairs come to cost nothing."""
        cost = self.mean_repair.xreplace({x: law.end})
        if cost.has(earlier) and not over_failures(repairs_per_failure(cost, S.Zero), S.Zero, oo).has(oo):
            return self._whole_cost(law) / law.end
        finite = self._whole_cost(law) if self.mean_repair.has(x) else self.fixed_cost
        return Piecewise((oo, cost.xreplace({earlier: S.One}) > 0), (finite / law.end, True))

    def limit(self, law: Law = GENERIC) -> Expr | None:
        hazard, last = law.limiting_hazard if law.end is oo else oo, self._last_repair
        if self.varies and (law.is_generic or law.end is not oo or self.direction is not Shape.RISING or last is None):
            return None
        if self.varies and last is oo:
            return None if self.heavy_tail else Piecewise((oo, self.probability < 1), (nan, True))
        if self.probability == 0:
            return oo if hazard is oo else self._limit_by_repair_alone(law)
        if hazard is None:
            return None
        length = mean_length(law, self.probability, oo)
        if not self.varies:
            return oo if hazard is oo else hazard * length - 1 / self.probability
        marginal = (self._replacing + (1 - self.probability) * last) * hazard
        return marginal * length - (self._whole_cost(law) - self.fixed_cost)

    def _limit_by_repair_alone(self, law: Law) -> Expr | None:
        """The gain's limit, where the mean cost of a repair is constant, or rises to a bound."""
        level_hazard = not law.hazard.has(x)
        if not law.lead_follows_hazard and not level_hazard:
            return None if self.varies else at_end(self.gain, law)
        rate, shapes = law.hazard if level_hazard else law.limiting_hazard, hazard_shapes(law)
        if not self._shortfall.has(x):
            steady = over_failures(repairs_per_failure(self._shortfall, S.Zero), S.Zero, oo)
        else:
            whole = limit_at(Integral(self._shortfall.xreplace({earlier: rate * x}), (x, 0, T)), T)
            steady = nan if whole is None else oo if whole is oo else rate * worked_out(whole)
        if level_hazard:
            return steady
        rising, constant = (when_shaped(shapes, shape) for shape in (Shape.RISING, Shape.CONSTANT))
        if self.varies:
            return Piecewise((oo, rising), (steady, constant), (nan, True))
        # Zero stands for minus infinity too: SymPy takes a Piecewise with such a branch to be below everything.
        return Piecewise((oo, rising), (0, True))

    def cases(self, law: Law = GENERIC, no_gain: str = "") -> tuple[Case, ...]:
        """What the shapes of the hazard and of the repair cost prove. While D is negative, the cost rate only falls."""
        shapes = hazard_shapes(law)
        if not self.varies:
            free = "A failure costs nothing more than the plan would" if self.probability != 0 else "A repair is free"
            cases = (Case(self.marginal.factor <= 0, Course.BELOW, free), *cases_for(shapes, "The hazard"))
        else:
            cases = cases_for((), self.subject)
            if (shape := self.direction) is not None:
                course, verb = (Course.ONCE, "falls") if shape is Shape.RISING else (Course.BELOW, "rises")
                words = f"Neither the hazard nor the mean cost of a repair ever {verb}"
                cases = (Case(when_shaped(shapes, shape, Shape.CONSTANT), course, words), *cases)
        return reachable(cases)

    def problem(self, symbols: Iterable[Symbol], cases: Iterable[Case] | None = None, law: Law = GENERIC) -> Problem:
        problem = super().problem(symbols, cases, law)
        if self.probability == 0:
            closed = {part: by_power_rule(part) for part in problem.cost.atoms(Integral)}
        else:
            closed = {law.specialised(self.cycle_length): mean_length(law, self.probability, T)}
        closed[CumulativeHazard(T)] = law.specialised(CumulativeHazard(T))  # As the limit of an integral.
        return _joined(lambda formula: formula.xreplace(closed), problem)


def repairs_per_failure(mean_repair: Expr, probability: Expr) -> Expr:
    """The mean cost of repair that a failure at age x brings. In a unit not yet replaced, the repairs are Poisson."""
    repaired = 1 - probability
    return repaired * mean_repair.xreplace({earlier: repaired * CumulativeHazard(x)}) if repaired != 0 else S.Zero


def _joined(join: Callable[..., Basic], *problems: Problem) -> Problem:
    """The first problem, with each formula made by `join` from that formula of all of them."""

    def field(formulas: Iterable[Expr | None]) -> Expr | None:
        given = list(formulas)
        return None if any(formula is None for formula in given) else join(*given)

    equations = [problem.equation for problem in problems]
    sides: dict[str, Any] = {name: field(map(attrgetter(name), equations)) for name in ("gain", "gain_slope")}

    def far() -> dict[Expr, Expr]:
        forms = zip(*(each.far_forms for each in equations), strict=True)
        return {formula: join(*same) for formula, same in zip((equation.gain, *equation.also), forms, strict=True)}

    equation = replace(equations[0], **sides, also=(field(problem.cost for problem in problems),), far=far)
    facts = ("weight", "never", "limit", "marginal", "growth", "last_marginal")
    rest: dict[str, Any] = {name: field(map(attrgetter(name), problems)) for name in facts}
    has_no_poles = all(problem.has_no_poles for problem in problems)
    return replace(problems[0], equation=equation, has_no_poles=has_no_poles, **rest)


def with_repair_alone(some: Problem, none: Problem) -> Problem:
    """One problem for an array of probabilities, from those for positive p and for p = 0."""
    return _joined(lambda positive, zero: Piecewise((positive, p > 0), (zero, True)), some, none)
