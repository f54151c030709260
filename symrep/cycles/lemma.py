"""The derivation that most policies share: Lemma 1 of Bagai and Jain, *Improvement, deterioration, and optimal
replacement under age-replacement with minimal repair*.

A cost rate (R + psi(T)) / phi(T) is stationary where Gamma = D phi - psi equals R, with D = psi' / phi'. Since
Gamma' = D' phi, Gamma has the shape of D.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

from sympy import Basic, Derivative, Dummy, Expr, Function, Gt, Integral, S, Symbol, nan, oo, true, zoo

from symrep.ageing.shapes import Shape, Shapes
from symrep.lifetimes.generic import Cdf, CumulativeHazard, Hazard, Placeholder, Sf, by_survival
from symrep.lifetimes.law import GENERIC, Law, slope
from symrep.numerics.solve.crossing import Equation
from symrep.numerics.solve.problem import Case, Course, Problem
from symrep.symbolic.derivation import Step, equation
from symrep.symbolic.symbols import T, x

COST_RATE = Function("C")(T)
_LAST_HAZARD = Dummy("last_hazard", positive=True)
_COURSES = {
    Shape.CONSTANT: (Course.BELOW, "is constant"),
    Shape.FALLING: (Course.BELOW, "never rises"),
    Shape.RISING: (Course.ONCE, "keeps rising"),
    Shape.BATHTUB: (Course.ONCE, "falls and then rises"),
    Shape.HUMP: (Course.HUMP, "rises and then falls"),
}


class Affine(NamedTuple):
    """constant + factor * varying, where only `varying` depends on T."""

    constant: Expr
    factor: Expr
    varying: Expr

    @staticmethod
    def of(expression: Expr) -> "Affine":
        constant, rest = expression.expand(power_base=False, log=False).as_independent(T, as_Add=True)
        factor, varying = rest.factor().as_independent(T, as_Add=False)
        if varying.is_Add and varying.could_extract_minus_sign():
            factor, varying = -factor, -varying
        return Affine(constant, factor.expand() if factor.could_extract_minus_sign() else factor, varying)

    @property
    def expression(self) -> Expr:
        return self.constant + self.factor * self.varying


def cases_for(shapes: Shapes, subject: str) -> tuple[Case, ...]:
    """What follows from each shape of the gain, which is that of `subject`; failing all of them, a search."""
    proved = (Case(when, _COURSES[shape][0], f"{subject} {_COURSES[shape][1]}") for when, shape in shapes)
    return (*proved, Case(true, Course.UNKNOWN, f"{subject} has no shape that a theorem covers"))


def at_infinity(expression: Expr, law: Law) -> Expr | None:
    """The limit in T of an expression in placeholders, for `law`; None if substitution does not give it."""
    limit = expression.xreplace({Hazard(T): _LAST_HAZARD}).xreplace({T: oo})
    if limit.has(nan, zoo, Derivative) or (limit.has(_LAST_HAZARD) and law.limiting_hazard is None):
        return None
    limit = law.specialised(limit).xreplace({_LAST_HAZARD: law.limiting_hazard or S.Zero})
    return None if limit.has(nan, zoo) else limit


@dataclass(frozen=True)
class Ratio:
    """A cost rate: the mean cost of a cycle over its mean length, in T and the placeholders of a lifetime.

    The length is zero at T = 0, and rises.
    """

    cycle_cost: Expr
    cycle_length: Expr

    @property
    def cost(self) -> Expr:
        return self.cycle_cost / self.cycle_length

    @cached_property
    def fixed_cost(self) -> Expr:
        """R, the cost of a cycle of no length."""
        empty = {part: S.Zero for part in self.cycle_cost.atoms(Integral) if part.limits[-1][1:] == (0, T)}
        return self.cycle_cost.xreplace(empty).xreplace({T: S.Zero})

    @cached_property
    def length_slope(self) -> Expr:
        return slope(by_survival(self.cycle_length), T)

    @cached_property
    def marginal(self) -> Affine:
        """D, the cost of waiting a moment longer per unit of length that it adds."""
        return Affine.of(slope(by_survival(self.cycle_cost), T) / self.length_slope)

    @cached_property
    def accrued(self) -> Expr:
        """The part of psi that the varying part of D accounts for, per unit of its factor."""
        constant, factor, varying = self.marginal
        integrand = varying * self.length_slope
        if integrand == Hazard(T) * Sf(T):
            return Cdf(T)
        rest = by_survival(self.cycle_cost - self.fixed_cost - constant * self.cycle_length)
        share = (rest / factor).factor() if factor != 0 else S.Zero
        if share.has(Placeholder) and not share.free_symbols <= integrand.free_symbols:
            return Integral(integrand.xreplace({T: x}), (x, 0, T))
        return share

    @property
    def gain(self) -> Expr:
        """Gamma over the factor of D; the constant of D cancels in it."""
        return self.marginal.varying * self.cycle_length - self.accrued

    @property
    def threshold(self) -> Expr:
        return self.fixed_cost / self.marginal.factor

    def never(self, law: Law = GENERIC) -> Expr | None:
        """The cost rate's limit; by L'Hopital's rule that of D, if the cycle grows without bound."""
        cost, length = at_infinity(self.cycle_cost, law), at_infinity(self.cycle_length, law)
        if self.cycle_length.xreplace({T: oo}) is oo:
            return at_infinity(self.marginal.expression, law)
        return None if cost is None or length is None or (cost / length).has(nan) else cost / length

    def limit(self, law: Law = GENERIC) -> Expr | None:
        """The gain's limit."""
        if at_infinity(self.marginal.varying, law) is oo:
            return oo
        return None if self.cycle_length.xreplace({T: oo}) is oo else at_infinity(self.gain, law)

    def problem(self, symbols: Iterable[Symbol], cases: Iterable[Case], law: Law = GENERIC) -> Problem:
        """The cost rate as the solver takes it. A policy with no lifetime passes no law.

        Change the start of the search, or a limit that substitution does not find, with `dataclasses.replace`.
        """
        gain, length, cost, varying, length_slope = (
            law.specialised(part)
            for part in (self.gain, self.cycle_length, self.cost, self.marginal.varying, self.length_slope)
        )
        gain_slope, weight = slope(varying, T) * length, self.marginal.factor * length_slope / length**2
        far = partial(self._far_forms, law) if law.end is oo else dict
        condition = Equation(T, tuple(symbols), gain, gain_slope, self.threshold, law.typical, law.end, (cost,), far)
        return Problem(condition, weight, self.never(law), self.limit(law), tuple(cases))

    def _far_forms(self, law: Law) -> dict[Expr, Expr]:
        placeholders = (Hazard(T), CumulativeHazard(T), T * Hazard(T) - CumulativeHazard(T))
        forms = {name: form.xreplace({x: T}) for name, form in zip(placeholders, law.far, strict=True)}
        return {law.specialised(part): law.specialised(part.xreplace(forms)) for part in (self.gain, self.cost)}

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
                    ". It starts at zero, and rises and falls with ",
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
        if (limit := self.limit()) is not None and limit is not oo:
            sentence = ("If ", D, " rises, the one root is the global minimum. It exists if and only if")
            steps.append(Step(sentence, Gt(limit, self.threshold, evaluate=False)))
        return steps
