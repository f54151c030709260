"""Lemma 1 of Bagai and Jain as a tool: the optimum of any cost rate (R + psi(T)) / phi(T)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from sympy import Basic, Dummy, Expr, Function, Integral, S, Symbol, nan, oo, ordered, true, zoo
from sympy.core.function import AppliedUndef

from symrep.ageing.shapes import Shape, Shapes, shapes_of
from symrep.cycles.formula_policy import FormulaPolicy
from symrep.cycles.lemma import COST_RATE, cases_for
from symrep.errors import InputError, PrecisionError, shown
from symrep.lifetimes.generic import Placeholder
from symrep.lifetimes.law import slope
from symrep.numerics.domains import POSITIVE
from symrep.numerics.evaluate import evaluate, plain_function, substitute
from symrep.numerics.quantity import Quantity, Value
from symrep.numerics.solve.crossing import Equation
from symrep.numerics.solve.problem import Problem
from symrep.symbolic.derivation import Derivation, Step, equation
from symrep.symbolic.limits import far_limit, last_piece
from symrep.symbolic.reader import read_formula
from symrep.symbolic.rendering import plain_text
from symrep.symbolic.symbols import T, x

_R = Dummy("R", positive=True)
_TIMES = np.geomspace(1e-15, 1e15, 601)


@dataclass(frozen=True, repr=False)
class LemmaCase:
    """The part of the lemma that applies, and why.

    `name` is "ii", "iii" or "iv"; "i" if D is monotone but the rest is open; None if D is not proved monotone.
    """

    name: str | None
    reason: str

    def __repr__(self) -> str:
        return f"{'no case' if self.name is None else f'case {self.name}'}: {self.reason}"


class CostRatio(FormulaPolicy):
    """The policy whose cycle has mean cost `fixed_cost + psi` and mean length `phi`.

    `psi` and `phi` are expressions or text in `T`. Both are zero at T = 0, and `phi` rises.

    >>> policy = CostRatio(8, psi="2*T**2", phi="T")
    >>> policy.D, policy.Gamma, policy.case.name, policy.optimum().time
    (4*T, 2*T**2, 'ii', 2.0)
    """

    _label = "cost ratio"
    _never_words = "never acting"
    _time_label = "time T"

    def __init__(self, fixed_cost: Value, *, psi: Expr | str, phi: Expr | str) -> None:
        self.psi, self.phi = _read(psi, "psi"), _read(phi, "phi")
        both = (self.psi, self.phi)
        symbols = list(ordered((self.psi.free_symbols | self.phi.free_symbols) - {T}))
        self._values = {_R: POSITIVE.read(fixed_cost, "fixed_cost")} | {s: Quantity.of(s) for s in symbols}
        self._names = ("fixed_cost", *(symbol.name for symbol in symbols))
        self._is_generic = any(part.has(AppliedUndef, Placeholder) for part in both)
        if not self.phi.has(T):
            raise InputError(f"phi is {shown(phi)}; it must rise with T")
        if not (symbols or self._is_generic):
            self._require_a_cycle()

    def _require_a_cycle(self) -> None:
        """Refuse what samples show to be no cycle."""
        rise, cost = plain_function([slope(self.phi, T), self.psi], [T])(_TIMES)
        last = last_piece(self.phi, T)
        if np.any(rise < 0) or not np.any(rise > 0) or (last is not None and not last.has(T)):
            raise InputError(f"phi is {shown(self.phi)}; it must rise with T at every time")
        least = np.min(self._values[_R].doubles if self._values[_R].doubles is not None else np.inf, initial=np.inf)
        for time in _TIMES[np.isnan(cost) | (cost + least < 0)][:1]:
            try:
                wrong = not evaluate(self.psi, {T: time}) + least >= 0
            except PrecisionError:
                wrong = True
            if wrong:
                raise InputError(
                    f"psi is {shown(self.psi)}; at T = {time:.3g}, fixed_cost + psi is negative or has no value"
                )

    @property
    def parameters(self) -> Mapping[str, Any]:
        return MappingProxyType({"fixed_cost": self._values[_R].plain(), "psi": self.psi, "phi": self.phi})

    @cached_property
    def D(self) -> Expr:
        """psi' / phi', the marginal cost of waiting."""
        rise = slope(self.phi, T)
        terms = (term / rise for term in slope(self.psi, T).as_ordered_terms())
        return sum(terms, S.Zero).powsimp(combine="exp")

    @cached_property
    def Gamma(self) -> Expr:
        """D phi - psi. The cost rate falls where this is below the fixed cost, and rises where it is above."""
        return self.D * self.phi - self.psi

    @cached_property
    def _shapes(self) -> Shapes:
        return () if self._is_generic or self.D.has(Integral) else shapes_of(self.D.xreplace({T: x}), oo)

    @cached_property
    def _shape(self) -> Shape | None:
        return self._shapes[0][1] if self._shapes and self._shapes[0][0] is true else None

    @cached_property
    def _ends(self) -> tuple[Expr | None, ...]:
        """The limits of D, phi and psi."""
        return tuple(None if self._is_generic else _limit(part) for part in (self.D, self.phi, self.psi))

    @cached_property
    def Gamma_limit(self) -> Expr | None:
        """The limit of `Gamma`; None if no formula for it was found."""
        marginal, length, accrued = self._ends
        if self._shape is Shape.CONSTANT:
            return S.Zero
        if marginal is oo and self._shape in (Shape.RISING, Shape.BATHTUB):
            return oo
        if marginal is not None and length is not None and accrued is not None and not {oo, -oo} & {*self._ends}:
            return marginal * length - accrued
        return None if self._is_generic else far_limit(self.Gamma, T)

    @cached_property
    def _problem(self) -> Problem:  # type: ignore[override]
        marginal, length, accrued = self._ends
        cost = (_R + self.psi) / self.phi
        if length is oo:  # By L'Hopital's rule, if D has a limit.
            never = far_limit(self.psi / self.phi, T) if marginal is None else marginal
        else:
            never = None if length is None or accrued is None else oo if accrued is oo else (_R + accrued) / length
        sides = Equation(T, tuple(self._values), self.Gamma, slope(self.D, T) * self.phi, _R, S.One, oo, (cost,))
        return Problem(sides, slope(self.phi, T) / self.phi**2, never, self.Gamma_limit, cases_for(self._shapes, "D"))

    @cached_property
    def case(self) -> LemmaCase:
        """Which part of the lemma applies. The fixed cost must not be an array."""
        if self._shape in (Shape.FALLING, Shape.CONSTANT):
            return LemmaCase("iv", "D never rises, so the cost rate falls for ever")
        if self._shape is not Shape.RISING:
            ways = [f"{plain_text(when)}" for when, shape in self._shapes if shape is Shape.RISING]
            if self._shape is None and ways:
                return LemmaCase(None, f"the shape of D depends on the parameters; it rises where {ways[0]}")
            return LemmaCase(None, "D is not proved monotone, so the lemma says nothing")
        if self._values[_R].shape:
            raise InputError("the case needs a single fixed_cost, but it is an array")
        limit, fixed = self.Gamma_limit, self._values[_R].expression()
        sign = None if limit is None else _sign(limit - fixed if limit is not oo else limit)
        if sign is None:
            bound = "its limit" if limit is None else plain_text(limit)
            return LemmaCase("i", f"Gamma rises with D; a finite minimum is certain if {bound} exceeds the fixed cost")
        name, words, result = {
            1: ("ii", "passes", "its root is the global minimum"),
            0: ("iii", "tends to", "the cost rate never rises"),
            -1: ("iv", "stays below", "the cost rate falls for ever"),
        }[sign]
        return LemmaCase(name, f"D never falls and Gamma {words} the fixed cost, so {result}")

    def _plot_span(self) -> float:
        best = self.optimum().time
        if best < math.inf:
            return float(3 * best)
        (accrued,) = plain_function([self.psi], [T])(_TIMES)
        return float(3 * _TIMES[np.argmax(accrued >= min(self._values[_R].doubles, 0.9 * np.nanmax(accrued)))])

    def derivation(self) -> Derivation:
        D, Gamma = (Function(name)(T) for name in ("D", "Gamma"))
        steps = [
            Step(
                "The cost rate is the mean cost of a cycle over its mean length.", equation(COST_RATE, self.cost_expr)
            ),
            Step("The ratio of their slopes is the marginal cost of waiting.", equation(D, self.D)),
            Step(
                ("The cost rate is stationary where ", Gamma, " equals the fixed cost."),
                equation(Gamma, self.Gamma),
                self.condition,
            ),
        ]
        if not self._values[_R].shape:
            steps.append(Step(f"Lemma 1, {self.case}."))
        return Derivation("Cost ratio", tuple(steps))


def _read(formula: Expr | str, name: str) -> Expr:
    """A formula in T that starts at zero."""
    expression = read_formula(formula, name) if isinstance(formula, str) else formula
    if not isinstance(expression, Expr):
        expression = Quantity.of(expression, name).expression()
    expression = substitute(expression, {s: T for s in expression.free_symbols if s.name == T.name and s != T})
    if x in expression.free_symbols:
        raise InputError(f"{name} is {shown(formula)}; it must be written in T, not in x")
    empty = {part: S.Zero for part in expression.atoms(Integral) if part.limits[-1][1:] == (0, T)}
    start: Basic | None = expression.xreplace(empty).xreplace({T: S.Zero})
    if start is not None and start.has(nan, zoo, oo):
        start = far_limit(expression.xreplace({T: 1 / T}), T)
    if start is not None and start.is_zero is False:
        raise InputError(f"{name} is {shown(formula)}; it must be zero at T = 0, but is {shown(start)}")
    return expression


def _limit(formula: Expr) -> Expr | None:
    """The limit in T. An integral up to T becomes one over all ages, if quadrature finds that finite."""
    whole = {}
    for part in formula.atoms(Integral):
        if part.has(T):
            if part.free_symbols != {T} or part.function.has(T) or part.limits[-1][2] != T:
                return None
            try:
                size = evaluate(part.xreplace({T: oo}), {})
            except PrecisionError:
                return None
            whole[part] = part.xreplace({T: oo}) if math.isfinite(size) else size * oo
    formula = formula.xreplace(whole)
    if formula.has(oo, -oo) and any(value.is_infinite for value in whole.values()):
        return formula if formula in (oo, -oo) else None
    constants = {part: Symbol(f"integral {i}", real=True) for i, part in enumerate(formula.atoms(Integral))}
    limit = far_limit(formula.xreplace(constants), T)
    return None if limit is None else limit.xreplace({symbol: part for part, symbol in constants.items()})


def _sign(margin: Expr) -> int | None:
    """The sign of a difference; zero only if it vanishes exactly."""
    if margin.expand() == 0:
        return 0
    if margin.free_symbols or margin is oo:
        return 1 if margin.is_extended_positive else -1 if margin.is_extended_negative else None
    try:
        value = evaluate(margin, {}, 20)
    except PrecisionError:
        return None
    return 1 if value > 0 else -1 if value < 0 else None
