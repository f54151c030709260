"""A model as the user stated it, and all that is derived from it, down to the solver's `Problem`."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import sympy
from sympy import Add, Basic, Expr, Ge, Integral, Max, Min, Piecewise, S, Sum, Symbol, ceiling, floor, oo, ordered, true

from symrep.ageing.shapes import Shapes
from symrep.cycles.families import once_for
from symrep.cycles.lemma import Affine, Ratio
from symrep.cycles.models.chances import Exactly, Fails, Fewer, Lasts, MeanRenewals, RenewalRate, Waits
from symrep.cycles.models.closing import closed
from symrep.cycles.models.draws import Draw, Path, lives_of, randoms_in, with_few_lives
from symrep.cycles.models.laws import Laws, stand_in
from symrep.cycles.models.margins import Margins, is_nonnegative, margins, rate_of_change, with_letters
from symrep.cycles.models.means import Mean, mean_of
from symrep.errors import InputError
from symrep.lifetimes.generic import Placeholder
from symrep.lifetimes.law import GENERIC, Law
from symrep.numerics.solve.crossing import Equation
from symrep.numerics.solve.problem import Case, Course, Problem
from symrep.symbolic.derivation import equation
from symrep.symbolic.symbols import N, T

_MOST_TO_PROVE = 40  # The shape of a longer marginal cost takes more time to prove than a search does.


@dataclass(frozen=True)
class _OfMeans(Ratio):
    """Lemma 1, with the marginal cost and the limit as the model gives them."""

    waiting: Expr
    growth: Expr
    last: Expr | None

    @cached_property
    def length_slope(self) -> Expr:
        return self.growth

    @cached_property
    def marginal(self) -> Affine:
        split = Affine.of(self.waiting)
        return split if split.factor.is_positive else Affine(split.constant, S.One, split.factor * split.varying)

    def never(self, law: Law = GENERIC) -> Expr | None:
        return super().never(law) if self.last is None else self.last

    def shapes(self, law: Law = GENERIC) -> Shapes:
        return super().shapes(law) if self.marginal.varying.count_ops() < _MOST_TO_PROVE else ()


class CycleModel:
    """`cost` and `length` are random. In all that is derived, the user's own symbols have stand-ins."""

    def __init__(self, cost: Expr, length: Expr) -> None:
        cost, length = with_few_lives(cost, length)
        self.randoms = randoms_in(cost, length)
        quantities = (q for random in self.randoms for life in lives_of(random) for q in life.values.values())
        whole = sympy.Tuple(cost, length, *(quantity.exact for quantity in quantities if quantity.doubles is None))
        given = [symbol for symbol in ordered(whole.free_symbols - {T, N}) if not isinstance(symbol, Draw | Path)]
        self.own = {symbol: stand_in(symbol, -1) for symbol in given}
        self.cost, self.length = cost.xreplace(self.own), length.xreplace(self.own)
        self.decisions = tuple(symbol for symbol in (T, N) if symbol in whole.free_symbols)
        self.laws = Laws(self.randoms, self.own)
        self.is_generic = any(source.life.law.is_generic for source in self.laws.sources) or whole.has(
            sympy.core.function.AppliedUndef, Placeholder
        )

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """The parameters: the user's own, then those of each law."""
        return (*self.own.values(), *(symbol for source in self.laws.sources for symbol in source.values))

    @cached_property
    def family(self) -> tuple[Any, ...]:
        """The model without its numbers, and with its draws known only by their order and their laws."""
        places = {random: i for i, random in enumerate(self.randoms)}
        numbers = {id(source.life): source.number for source in self.laws.sources}
        draws = tuple((type(r.source), *(numbers[id(life)] for life in lives_of(r))) for r in self.randoms)
        laws = tuple((type(source.life), source.life.law) for source in self.laws.sources)
        formulas = (self.cost, self.length, *(v for source in self.laws.sources for v in source.symbols.values()))
        return draws, laws, self.symbols, tuple(_form(formula, places) for formula in formulas)

    @cached_property
    def means(self) -> tuple[Mean, Mean]:
        return mean_of(self.cost, self.laws), mean_of(self.length, self.laws)

    @cached_property
    def cost_rate(self) -> Expr:
        """In the functions of `chances`."""
        cost, length = self.means
        return cost.formula / length.formula

    @cached_property
    def margins(self) -> Margins:
        cost, length = self.means
        return margins(cost.formula, length.formula, self.decisions[0])

    @cached_property
    def sides(self) -> tuple[Expr, Expr]:
        """The first-order condition. The cost rate rises where the left side is the larger."""
        cost, length = (mean.formula for mean in self.means)
        if (marginal := self.margins.marginal) is not None:
            return marginal, self.cost_rate
        if self.margins.length != 0:
            return self.margins.cost * length, self.margins.length * cost
        terms = Add.make_args(sympy.expand_mul(self.margins.cost, deep=False))
        savings = -Add(*(term for term in terms if term.as_coeff_Mul()[0].is_negative and self._is_apart(term)))
        return Add(*terms) + savings if savings.has(T, N) else self.margins.cost + savings, savings

    def _is_apart(self, term: Expr) -> bool:
        """Whether a term is a saving of its own, not part of a coefficient such as c_f - c_p."""
        shape = term.as_independent(T, N, as_Add=False)[1]
        terms = Add.make_args(sympy.expand_mul(self.margins.cost, deep=False))
        return sum(other.as_independent(T, N, as_Add=False)[1] == shape for other in terms) == 1

    @cached_property
    def condition(self) -> Basic:
        """For a number alone, it is met where one more would not pay."""
        return equation(*self.sides) if T in self.decisions else Ge(*self.sides, evaluate=False)

    def concrete(self, formula: Basic) -> Basic:
        """`formula` with the laws' own formulas, and plain letters for its bound variables."""
        if formula.is_Relational:
            return formula.func(*map(self.concrete, formula.args), evaluate=False)
        return with_letters(self.laws.concrete(formula))

    @cached_property
    def never(self) -> Expr | None:
        """The cost rate with no planned action, in the functions of `chances`."""
        if self.endless_means is not None:
            return self.endless_means[0] / self.endless_means[1]
        # By L'Hopital's rule, a cycle that grows with T alone ends at its marginal cost.
        length, marginal = self.means[1].formula, self.margins.marginal
        if (
            marginal is None
            or T not in self.decisions
            or self.cost_rate.has(floor, ceiling)
            or not (length / T).is_positive
        ):
            return None
        ends = {part: S(int(isinstance(part, Fails))) for part in marginal.atoms(Lasts, Fails) if part.args[1] == T}
        ends |= {p: 1 / self.laws.sources[p.args[0]].mean() for p in marginal.atoms(RenewalRate) if p.args[1] == T}
        last = marginal.xreplace(ends)
        is_level = not (last.has(T) or marginal.xreplace(dict.fromkeys(ends, S.One)).has(T) or (length / T).has(T))
        return last if is_level and not last.has(S.NaN, S.ComplexInfinity) else None

    @cached_property
    def endless_means(self) -> tuple[Expr, Expr] | None:
        """The mean cost and length of the cycle that no plan ends; None if that has no end."""
        decision, ended = self.decisions[0], []
        if any(value.has(decision) for source in self.laws.sources for value in source.symbols.values()):
            return None
        for formula in (self.cost, self.length):
            if not _has_plain_limit(formula, decision):
                return None
            try:
                ended.append(formula.xreplace({decision: oo}))
            except (TypeError, ValueError):  # SymPy will not compare what has no value.
                return None
        if any(_is_endless(formula) for formula in ended):
            return None
        try:
            cost, length = (mean_of(formula, self.laws).formula for formula in ended)
        except InputError:
            return None
        return None if length == 0 else (cost, length)

    @cached_property
    def start(self) -> Expr:
        """A time of about the right size."""
        if not self.laws.sources or T not in self.decisions:
            return S.One
        source = next((s for s in self.laws.sources if s.is_dependent), self.laws.sources[0])
        typical = source.law.typical.xreplace(source.symbols)
        return typical.xreplace(dict.fromkeys((T, N, *typical.atoms(Draw)), S.One))

    @property
    def concrete_means(self) -> tuple[Expr, ...]:
        """The mean cost and length in the laws' own formulas."""
        return once_for(("means", self.family), lambda: tuple(self.concrete(mean.formula) for mean in self.means))

    @property
    def problem(self) -> Problem:
        return once_for(("problem", self.family), self._derived_problem)

    def _derived_problem(self) -> Problem:
        never = None if self.never is None else self.concrete(self.never)
        symbols = (*self.symbols, *self.decisions[1:])
        if T in self.decisions and self._suits_lemma():
            problem = self._by_lemma(symbols, never)
        else:
            problem = self._by_search(symbols, never)
        sides = replace(problem.equation, start=self.start, also=(self.concrete(self.cost_rate),))
        number = N if N in self.decisions else None
        return replace(problem, equation=sides, number=number, stated=self.concrete(self.condition))

    def _suits_lemma(self) -> bool:
        """The lemma pays where the marginal cost is free of integrals, so that its shape may be proved."""
        marginal, sources = self.margins.marginal, self.laws.sources
        if marginal is None or self.is_generic or marginal.has(Integral, Sum, Piecewise, N, floor, ceiling):
            return False
        has_plain_first = not sources or sources[0].is_plain
        return has_plain_first and not self.cost_rate.has(
            Sum, Min, Max, Piecewise, floor, ceiling, Fewer, Exactly, Waits, MeanRenewals
        )

    def _by_lemma(self, symbols: tuple[Symbol, ...], never: Expr | None) -> Problem:
        parts = [mean.formula for mean in self.means]
        parts += [self.margins.marginal, self.margins.shared * self.margins.length]
        if self.laws.sources:
            parts = [with_letters(self.laws.concrete(part, but_first=True)) for part in parts]
        cost, length, waiting, growth = parts
        law = self.laws.sources[0].law if self.laws.sources else GENERIC
        return _OfMeans(cost, length, waiting, growth, never).problem(symbols, law=law)

    def _by_search(self, symbols: tuple[Symbol, ...], never: Expr | None) -> Problem:
        left, right = map(self.concrete, self.sides)
        shared, _, growth = map(self.concrete, self.margins)
        length, weight = self.concrete(self.means[1].formula), shared
        if (marginal := self.margins.marginal) is not None:
            weight, left, right = shared * growth, left * length, self.concrete(self.means[0].formula)
        elif growth == 0:
            weight = shared * length
        gain, threshold = left - right, S.Zero
        if not right.has(T, N):
            gain, threshold = left, right
        if T not in self.decisions:
            slope = S.Zero
        elif marginal is not None:  # The change of the cost cancels against that of the length.
            slope = rate_of_change(self.concrete(marginal)) * length
        else:
            slope = rate_of_change(gain)
        sides = Equation(self.decisions[0], symbols, gain, closed(slope), threshold, S.One)
        case = Case(true, Course.UNKNOWN, "No theorem covers the shape of this cost rate")
        return Problem(sides, weight / length**2, never, None, (case,), floor=self._floor())

    def _floor(self) -> Expr | None:
        """If both means only grow, no later cost is below this one's over the longest length.

        The certifier needs that where the time lies inside an integrand, since it then has no bound on the tail.
        """
        cost, length = (mean.formula for mean in self.means)
        if self.endless_means is None or not any(part.function.has(T) for part in self.cost_rate.atoms(Integral)):
            return None
        factor, growth = self.margins.cost.as_independent(T, as_Add=False)
        if self.margins.marginal is None or not is_nonnegative(growth) or self.cost_rate.has(Piecewise, floor, ceiling):
            return None
        bound = self.concrete(cost / self.endless_means[1])
        return Piecewise(
            (Min(bound, self.concrete(cost / length), evaluate=False), self.concrete(factor) >= 0), (-oo, True)
        )


def _form(formula: Basic, places: Mapping[Draw | Path, int]) -> Hashable:
    """`formula` as nested tuples, with each draw as its place. To rebuild a `Min` would take SymPy far longer."""
    if formula.args:
        return formula.func, *(_form(argument, places) for argument in formula.args)
    return ("draw", places[formula]) if formula in places else formula


def _has_plain_limit(formula: Expr, decision: Symbol) -> bool:
    """Whether infinity may be put for the decision: nothing in the model then jumps, ties or outgrows its chance."""
    if any(part.has(decision) for part in formula.atoms(floor, ceiling, Sum)):
        return False
    if any(all(side.has(decision) for side in test.args) for test in formula.atoms(sympy.core.relational.Relational)):
        return False
    if any(part.args[0].has(decision) and not part.args[0].is_nonpositive for part in formula.atoms(sympy.exp)):
        return False
    return not any(part.has(decision) and (part.exp <= 1) is not true for part in formula.atoms(sympy.Pow))


def _is_endless(formula: Expr) -> bool:
    limits = {limit for part in formula.atoms(Integral, Sum) for limit in part.limits}
    return bool(formula.xreplace(dict.fromkeys(limits, sympy.Tuple(T, 0, 1))).has(oo, -oo, S.NaN, S.ComplexInfinity))
