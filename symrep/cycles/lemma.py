"""The derivation that every ratio of means shares: Lemma 1 of Bagai and Jain, *Improvement, deterioration, and optimal
replacement under age-replacement with minimal repair*.

A cost rate (R + psi(T)) / phi(T) is stationary where Gamma = D phi - psi equals R, with D = psi' / phi'. Since
Gamma' = D' phi, Gamma has the shape of D. That needs psi and phi to be continuous and phi to rise; and the shape
limits the minima only if Gamma starts below R.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import ClassVar, NamedTuple

import sympy
from sympy import Add, Basic, Derivative, Dummy, Expr, Function, Gt, Integral, Limit, S, Symbol, false, oo, true
from sympy.core.function import AppliedUndef

from symrep.ageing.shapes import Shape, Shapes, hazard_shapes, shapes_of
from symrep.lifetimes.generic import Cdf, CumulativeHazard, Hazard, Pdf, Placeholder, Sf, by_survival
from symrep.lifetimes.law import GENERIC, Law, slope
from symrep.numerics.compile.switches import Feature, has_jumps, switches
from symrep.numerics.evaluate import with_values
from symrep.numerics.solve.crossing import Equation
from symrep.numerics.solve.limits import oscillates
from symrep.numerics.solve.problem import Case, Course, Problem
from symrep.symbolic.derivation import Step, equation
from symrep.symbolic.limits import limit_at, long_run_mean, period_of
from symrep.symbolic.symbols import T, x

COST_RATE = Function("C")(T)
LEAD = Dummy("lead", real=True)
"""In a far form, T h(T) - H(T). A law may have a formula for it in which the two do not cancel."""

_TAIL_INDEX = Function("age_times_hazard")
_INFINITE = (oo, -oo)
_COURSES = {
    Shape.CONSTANT: (Course.BELOW, "is constant"),
    Shape.FALLING: (Course.BELOW, "never rises"),
    Shape.RISING: (Course.ONCE, "keeps rising"),
    Shape.BATHTUB: (Course.ONCE, "falls and then rises"),
    Shape.HUMP: (Course.HUMP, "rises and then falls"),
}

Numbers = tuple[tuple[Symbol, Expr], ...]
"""Values of symbols, for a limit that depends on them in a way that has no formula."""


class Affine(NamedTuple):
    """constant + factor * varying, where only `varying` depends on T."""

    constant: Expr
    factor: Expr
    varying: Expr

    @staticmethod
    def of(expression: Expr) -> "Affine":
        """Placeholders are worth expanding, as they cancel. A typed formula keeps its form, and so its digits."""
        is_generic = expression.has(Placeholder)
        whole = expression.expand(power_base=False, log=False) if is_generic else expression
        constant, rest = whole.as_independent(T, as_Add=True)
        if rest == 0:
            return Affine(S.Zero, S.One, constant)
        may_factor = is_generic and all(isinstance(part, Placeholder) for part in rest.atoms(Function))
        factor, varying = (rest.factor() if may_factor else sympy.factor_terms(rest)).as_independent(T, as_Add=False)
        if factor.is_negative or (varying.is_Add and varying.could_extract_minus_sign() and not factor.is_positive):
            factor, varying = -factor, -varying
        return Affine(constant, factor.expand() if factor.could_extract_minus_sign() else factor, varying)

    @property
    def expression(self) -> Expr:
        return self.constant + self.factor * self.varying


def cases_for(shapes: Shapes, subject: str) -> tuple[Case, ...]:
    """What follows from each shape of the gain, which is that of `subject`; failing all of them, a search."""
    proved = (Case(when, _COURSES[shape][0], f"{subject} {_COURSES[shape][1]}") for when, shape in shapes)
    return reachable((*proved, Case(true, Course.UNKNOWN, f"{subject} has no shape that a theorem covers")))


def reachable(cases: Iterable[Case]) -> tuple[Case, ...]:
    """The cases that can apply: up to the first that always holds."""
    possible = [case for case in cases if case.when is not false]
    return tuple(possible[: 1 + next(i for i, case in enumerate(possible) if case.when is true)])


def _unspecified(expression: Expr, point: Expr) -> dict[type, Expr | None]:
    """For each function that has no formula yet, its value at `point` stands for its limit there."""
    kinds = {type(part) for part in expression.atoms(Function) if len(part.args) == 1}
    return {kind: kind(point) for kind in kinds if kind.is_number is False and not issubclass(kind, AppliedUndef)}


def at_start(expression: Expr) -> Expr | None:
    """The limit as T falls to zero, for any law."""
    return limit_at(expression, T, 0, known=_unspecified(expression, S.Zero))


def at_end(expression: Expr, law: Law, numbers: Numbers = ()) -> Expr | None:
    """The limit as T grows, in the formulas of `law`. What the law knows of its tail is tried before its formulas."""

    def put(formula: Expr | None) -> Expr | None:
        return with_values(formula, dict(numbers)) if numbers and formula is not None else formula

    expression, known, has_hazard = put(expression), _unspecified(expression, oo), expression.has(Hazard)
    known |= {Pdf: None, Hazard: put(law.limiting_hazard) if has_hazard else None}
    limit = limit_at(expression, T, known=known)
    if limit is None and expression.has(Placeholder) and expression != Hazard(T) and not law.is_generic:
        if has_hazard and law.end is oo:
            by_index = expression.xreplace({Hazard(T): _TAIL_INDEX(T) / T})
            limit = limit_at(by_index, T, known=known | {_TAIL_INDEX: put(law.tail_index)})
        if limit is None:
            return limit_at(put(law.specialised(expression)), T, put(law.end))
    return None if limit is None else put(law.specialised(limit))


@dataclass(frozen=True)
class Ratio:
    """A cost rate: the mean cost of a cycle over its mean length. Both are positive expressions in T.

    They may hold the placeholders of a lifetime, for which each method takes a `law`. The slope of the cost rate has
    the sign of `gain` less `threshold`, if the length rises.
    """

    cycle_cost: Expr
    cycle_length: Expr
    subject: ClassVar[str] = "The marginal cost of waiting"
    """What a reason calls D."""
    length_is_taken_to_rise: ClassVar[bool] = False
    """Whether D may be used where that is not proved. No theorem is then cited."""

    @property
    def cost(self) -> Expr:
        return self.cycle_cost / self.cycle_length

    @cached_property
    def fixed_cost(self) -> Expr:
        """R, the cost of the shortest cycle; if that is not finite, the part of the cost that is free of T."""
        start = at_start(self.cycle_cost)
        return self.cycle_cost.as_independent(T, as_Add=True)[0] if start in (None, *_INFINITE) else start

    @cached_property
    def starts_empty(self) -> bool:
        """Whether the shortest cycle has no length and costs R. The gain then starts at zero."""
        return bool(at_start(self.cycle_length) == 0 and at_start(self.cycle_cost) == self.fixed_cost)

    @cached_property
    def length_slope(self) -> Expr:
        return slope(by_survival(self.cycle_length), T)

    @cached_property
    def marginal(self) -> Affine:
        """D, the cost of waiting a moment longer per unit of length that it adds.

        Its factor stands apart only if the cost rate falls for ever wherever that factor is not positive.
        """
        terms = Add.make_args(slope(by_survival(self.cycle_cost), T))
        constant, factor, varying = split = Affine.of(Add(*(term / self.length_slope for term in terms)))
        is_harmless = factor.is_nonnegative or (varying.is_nonnegative and constant.is_nonpositive)
        if factor.is_positive or (is_harmless and self.starts_empty and self._is_continuous(GENERIC)):
            return split
        return Affine(constant, S.One, factor * varying)

    @cached_property
    def accrued(self) -> Expr:
        """The part of psi that the varying part of D accounts for, per unit of its factor."""
        constant, factor, varying = self.marginal
        share = (self.cycle_cost - self.fixed_cost - constant * self.cycle_length) / factor
        if not (share.has(Placeholder) and self.starts_empty and self._is_continuous(GENERIC)):
            return sympy.factor_terms(share)
        # It is then the integral of its slope, which is free of the symbols that cancel.
        scale, integrand = (varying * self.length_slope).as_independent(T, as_Add=False)
        if integrand == Hazard(T) * Sf(T):
            return scale * Cdf(T)
        share = sympy.factor_terms(by_survival(share).expand(power_base=False, log=False))
        if share.free_symbols <= (scale * integrand).free_symbols:
            return share
        return scale * Integral(integrand.xreplace({T: x}), (x, 0, T))

    @property
    def gain(self) -> Expr:
        """Gamma over the factor of D; the constant of D cancels in it."""
        return self.marginal.varying * self.cycle_length - self.accrued

    @property
    def threshold(self) -> Expr:
        return self.fixed_cost / self.marginal.factor

    def never(self, law: Law = GENERIC) -> Expr | None:
        """The cost rate's limit; by L'Hopital's rule that of D, if the cycle grows without bound."""
        length = at_end(self.cycle_length, law)
        if length is oo and self._is_continuous(law) and self._has_marginal(law):
            last = self._mean_marginal(law)
            if last is not None:
                return last
        cost = None if length in (None, oo, 0) else at_end(self.cycle_cost, law)
        return at_end(self.cost, law) if cost is None else oo if cost is oo else cost / length

    def _mean_marginal(self, law: Law, numbers: Numbers = ()) -> Expr | None:
        """The limit of D or, if D has waves and the length grows evenly, of its mean."""
        last = at_end(self.marginal.expression, law, numbers)
        if last is None and not self.length_slope.has(T) and not law.is_generic:
            return long_run_mean(law.specialised(self.marginal.expression), T)
        return last

    def limit(self, law: Law = GENERIC) -> Expr | None:
        """The gain's limit."""
        varying = at_end(self.marginal.varying, law)
        if varying is oo and not oscillates(self.marginal.varying, T):
            return oo
        length, accrued = at_end(self.cycle_length, law), at_end(self.accrued, law)
        if length is oo or accrued in _INFINITE:
            return at_end(self.gain, law)
        if varying is None or length is None or accrued is None or varying in _INFINITE:
            return None
        return varying * length - accrued

    def _is_continuous(self, law: Law) -> bool:
        """Whether cost and length have neither jump nor pole. Of a law, only hazard and density can bring one."""
        rates = {kind(T): law.specialised(kind(T)) for kind in (Hazard, Pdf) if self.cost.has(kind(T))}
        return not any(has_jumps(part.xreplace(rates), T) for part in (self.cycle_cost, self.cycle_length))

    def _is_finite(self) -> bool:
        """Whether cost and length are finite for any law, so that a law's long formulas need no search for poles."""
        whole = sympy.Tuple(self.cycle_cost, self.cycle_length)
        has_rates = any(rate.has(T) for rate in whole.atoms(Hazard, Pdf))
        return not has_rates and not any(switch.feature is Feature.POLE for switch in switches(whole, T))

    def _length_rises(self, law: Law) -> bool:
        if self.length_slope.is_nonnegative:
            return bool(self.length_slope != 0)
        from symrep.ageing.signs import pattern_of

        return pattern_of(law.specialised(self.length_slope).xreplace({T: x}), law.end)[:1] == ((true, (1,)),)

    def _has_marginal(self, law: Law) -> bool:
        return self.length_is_taken_to_rise or self._length_rises(law)

    def unmet_hypothesis(self, law: Law = GENERIC) -> str | None:
        """What keeps the lemma from applying, as the opening of a sentence; None if nothing does."""
        if not self._is_continuous(law):
            return "The cost or the length of a cycle may jump, or has a pole"
        if not self._length_rises(law):
            return "The length of a cycle is not proved to rise"
        return None

    def starts_rising(self, law: Law = GENERIC) -> Basic:
        """A condition on the symbols that holds unless the gain is proved to start below a positive threshold."""
        if self.starts_empty:
            return self.fixed_cost <= 0
        start = at_start(self.gain)
        if start is not None and start.has(Hazard(0)) and law.initial_hazard is not None:
            start = sympy.piecewise_fold(start.xreplace({Hazard(0): law.initial_hazard}))
        if start is None or start.has(Placeholder, S.NaN):
            return true
        # SymPy misjudges a comparison with a whole `Piecewise`.
        branches = sympy.piecewise_exclusive(start).args if start.is_Piecewise else [(start, true)]
        return sympy.Or(self.fixed_cost <= 0, *(when & (value >= self.threshold) for value, when in branches))

    def shapes(self, law: Law = GENERIC) -> Shapes:
        """The proved shapes of the varying part of D, its steps at the kinks of the cycle included."""
        scale, core = self.marginal.varying.as_independent(T, as_Add=False)
        if core == Hazard(T):
            return tuple((when & (scale > 0), shape) for when, shape in hazard_shapes(law))
        varying = law.specialised(self.marginal.varying)
        return () if varying.has(Placeholder, AppliedUndef, Integral) else shapes_of(varying.xreplace({T: x}), law.end)

    def cases(self, law: Law = GENERIC, no_gain: str = "Waiting costs nothing more") -> tuple[Case, ...]:
        """What the lemma proves of the cost rate. `no_gain` is the premise where the factor of D is not positive."""
        if (unmet := self.unmet_hypothesis(law)) is not None:
            return (Case(true, Course.UNKNOWN, unmet),)
        return reachable(
            (
                Case(self.marginal.factor <= 0, Course.BELOW, no_gain),
                Case(self.starts_rising(law), Course.UNKNOWN, "The cost rate is not proved to fall at first"),
                *cases_for(self.shapes(law), "The hazard" if self.marginal.varying == Hazard(T) else self.subject),
            )
        )

    def problem(self, symbols: Iterable[Symbol], cases: Iterable[Case] | None = None, law: Law = GENERIC) -> Problem:
        """The cost rate as the solver takes it, by default with the lemma's own cases.

        A policy with no lifetime passes no law. Change the start of the search with `dataclasses.replace`.
        """
        cases = self.cases(law) if cases is None else tuple(cases)
        if not self._has_marginal(law):
            return self._by_the_quotient_rule(tuple(symbols), cases, law)
        gain, threshold, length, cost, varying, length_slope = map(
            law.specialised,
            (self.gain, self.threshold, self.cycle_length, self.cost, self.marginal.varying, self.length_slope),
        )
        gain_slope, weight = slope(varying, T) * length, self.marginal.factor * length_slope / length**2
        far = partial(self._far_forms, law) if law.end is oo else dict
        condition = Equation(T, tuple(symbols), gain, gain_slope, threshold, law.typical, law.end, (cost,), far)
        limit = self.limit(law) if self._is_continuous(law) else None
        if limit is None and gain.has(Placeholder, AppliedUndef):
            limit = Limit(gain, T, oo)
        marginal = varying if self.starts_empty and self.unmet_hypothesis(law) is None else None
        stepless = self._is_continuous(law) and all(rate.args[0] in (T, x) for rate in self.cost.atoms(Hazard, Pdf))
        has_last = limit not in (None, oo) and not (law.is_generic or oscillates(varying, T))
        return Problem(
            condition,
            weight,
            self.never(law),
            limit,
            cases,
            self._horizon(law),
            marginal=marginal,
            growth=length_slope,
            last_marginal=at_end(self.marginal.expression, law) if has_last else None,
            is_stepless=stepless,
            has_no_poles=marginal is not None and self._is_finite(),
        )

    def _by_the_quotient_rule(self, symbols: tuple[Symbol, ...], cases: tuple[Case, ...], law: Law) -> Problem:
        """Where the length may stand still or fall, there is no D: the gain is the top of the cost rate's slope."""
        cost_slope = slope(by_survival(self.cycle_cost), T)
        gain = law.specialised(cost_slope * self.cycle_length - self.cycle_cost * self.length_slope)
        cost, length = law.specialised(self.cost), law.specialised(self.cycle_length)
        condition = Equation(T, symbols, gain, slope(gain, T), S.Zero, law.typical, law.end, (cost,))
        return Problem(condition, 1 / length**2, self.never(law), None, cases)

    def _horizon(self, law: Law) -> Expr:
        """If D repeats itself, a period more brings the cost rate nearer to its limit: only the first period counts."""
        if self.length_slope.has(T) or law.end is not oo or not self._is_continuous(law):
            return oo
        return period_of(law.specialised(self.marginal.varying), T) or oo

    def _far_forms(self, law: Law) -> dict[Expr, Expr]:
        """Gain and cost, each with an equal formula that neither underflows nor cancels far in the tail."""
        placeholders = (Hazard(x), CumulativeHazard(x), x * Hazard(x) - CumulativeHazard(x))
        forms = dict(zip(placeholders, law.far, strict=True))
        forms |= {name.xreplace({x: T}): form.xreplace({x: T}) for name, form in forms.items()}
        forms[LEAD] = law.far.lead.xreplace({x: T})
        pairs = zip((self.gain, self.cost), self._uncancelled(), strict=True)
        return {law.specialised(plain): law.specialised(far.xreplace(forms)) for plain, far in pairs}

    def _uncancelled(self) -> tuple[Expr, Expr]:
        """Gain and cost, written so that no large terms cancel where T is large."""
        return self.gain, self.cost

    def steps(self) -> list[Step]:
        """The derivation for an unspecified lifetime, from the cycle to the condition for a finite optimum."""
        N, L, D, G = (Function(name)(T) for name in ("N", "L", "D", "G"))

        def shown(expression: Expr) -> Basic:
            return GENERIC.specialised(expression)

        steps = [
            Step(
                ("One cycle has mean cost ", N, " and mean length ", L, "."),
                equation(N, shown(self.cycle_cost)),
                equation(L, shown(self.cycle_length)),
            ),
            Step(
                "By the renewal-reward theorem, the long-run cost per unit of time is their ratio.",
                equation(COST_RATE, shown(self.cost)),
            ),
        ]
        if (unmet := self.unmet_hypothesis()) is not None:
            return [*steps, Step(f"{unmet}, so the lemma does not apply and the minimum is searched for.")]
        steps += [
            Step(
                ("Divide the slope of ", N, " by that of ", L, ": this is the marginal cost of waiting."),
                equation(D, shown(self.marginal.expression)),
            ),
            Step(
                ("The cost rate falls while it is above ", D, ". So it is stationary where the two are equal, that is"),
                equation(shown(self.gain), self.threshold),
            ),
            Step(
                (
                    "Call the left side ",
                    G,
                    ". It starts at zero, and rises and falls with " if self.starts_empty else ". It moves with ",
                    self.marginal.varying,
                    ".",
                ),
                equation(Derivative(G, T), Derivative(self.marginal.varying, T) * L),
            ),
        ]
        if (never := self.never()) is not None:
            steps.append(
                Step("With no planned action, the cost rate is its limit.", equation(Function("C")(oo), never))
            )
        if (limit := self.limit()) is not None and limit is not oo and self.starts_empty:
            sentence = ("If ", D, " rises, the one root is the global minimum. It exists if and only if")
            steps.append(Step(sentence, Gt(limit, self.threshold, evaluate=False)))
        return steps
