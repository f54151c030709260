"""Lemma 1 of Bagai and Jain as a tool: the optimum of any cost rate (R + psi(T)) / phi(T)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from sympy import Add, Dummy, Expr, Function, Limit, S, false, oo, ordered, true
from sympy.core.function import AppliedUndef

from symrep.ageing.patterns import sign_of
from symrep.ageing.shapes import Shape
from symrep.cycles.formula_policy import FormulaPolicy
from symrep.cycles.lemma import COST_RATE, Affine, Ratio, at_start
from symrep.errors import InputError, PrecisionError, shown
from symrep.lifetimes.generic import Placeholder, by_survival
from symrep.lifetimes.law import slope
from symrep.numerics.domains import POSITIVE
from symrep.numerics.evaluate import evaluate, plain_function, with_values
from symrep.numerics.quantity import Quantity, Value, refuse_random
from symrep.numerics.solve.problem import Problem
from symrep.numerics.twins import with_twins
from symrep.symbolic.derivation import Derivation, Step, equation
from symrep.symbolic.limits import last_piece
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


class _AsInThePaper(Ratio):
    """D is kept whole and R is the user's own, so that the gain is the paper's Gamma."""

    subject = "D"
    fixed_cost = _R
    length_is_taken_to_rise = True

    @cached_property
    def marginal(self) -> Affine:
        terms = (term / self.length_slope for term in Add.make_args(slope(by_survival(self.cycle_cost), T)))
        return Affine(S.Zero, S.One, Add(*terms).powsimp(combine="exp"))

    @cached_property
    def accrued(self) -> Expr:
        return self.cycle_cost - _R


class CostRatio(FormulaPolicy):
    r"""The policy whose cycle has a given mean cost and mean length.

    .. math:: C(T) = \frac{R + \psi(T)}{\phi(T)}

    Parameters
    ----------
    fixed_cost : number, array or SymPy expression
        The cost :math:`R > 0` that every cycle has.
    psi : SymPy expression or str
        The rest of the mean cost, in `T`. Any other symbol is a parameter.
    phi : SymPy expression or str
        The mean length, in `T`. It rises, and is not negative.

    Raises
    ------
    InputError
        If `fixed_cost` is not positive, a formula is written in `x`, or samples show that `phi` does not rise or that
        the cost or the length is negative.

    Examples
    --------
    >>> import symrep as sr
    >>> policy = sr.CostRatio(8, psi="2*T**2", phi="T")
    >>> policy.D, policy.Gamma, policy.case.name, policy.optimum().time
    (4*T, 2*T**2, 'ii', 2.0)

    References
    ----------
    Lemma 1 of
    Bagai and Jain, *Improvement, Deterioration, and Optimal Replacement Under Age-Replacement With Minimal Repair*.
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
        self._ratio = _AsInThePaper(_R + self.psi, self.phi)
        if not (symbols or self._is_generic):
            self._require_a_cycle()

    def _require_a_cycle(self) -> None:
        """Refuse what samples show to be no cycle."""
        rise, cost = plain_function([self._ratio.length_slope, self.psi], [T])(_TIMES)
        last = last_piece(self.phi, T)
        if np.any(rise < 0) or not np.any(rise > 0) or (last is not None and not last.has(T)):
            raise InputError(f"phi is {shown(self.phi)}; it must rise with T at every time")
        if sign_of(at_start(self.phi)) == -1:
            raise InputError(f"phi is {shown(self.phi)}; it is negative at T = 0, but must be the length of a cycle")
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

    @property
    def D(self) -> Expr:
        """psi' / phi', the marginal cost of waiting."""
        return with_twins(self._ratio.marginal.varying)

    @property
    def Gamma(self) -> Expr:
        """D phi - psi. The cost rate falls where this is below the fixed cost, and rises where it is above."""
        return with_twins(self._ratio.gain)

    @property
    def Gamma_limit(self) -> Expr | None:
        """The limit of `Gamma`; None if no formula for it was found, or if `psi` or `phi` may jump."""
        limit = self._problem.limit
        return None if isinstance(limit, Limit) else with_twins(limit)

    @cached_property
    def _problem(self) -> Problem:  # type: ignore[override]
        return self._ratio.problem(self._values)

    @cached_property
    def case(self) -> LemmaCase:
        """Which part of the lemma applies. The fixed cost must not be an array."""
        if (unmet := self._ratio.unmet_hypothesis()) is not None:
            return LemmaCase(None, f"{unmet[0].lower()}{unmet[1:]}, so the lemma says nothing")
        if self._formula(self._ratio.starts_rising()) is not false:
            return LemmaCase(None, "Gamma is not proved to start below the fixed cost, so the lemma says nothing")
        shapes = self._ratio.shapes()
        shape = shapes[0][1] if shapes and shapes[0][0] is true else None
        if shape in (Shape.FALLING, Shape.CONSTANT):
            return LemmaCase("iv", "D never rises, so the cost rate falls for ever")
        if shape is Shape.RISING:
            return self._case_of_a_rising_marginal()
        if shape is None and (ways := [when for when, each in shapes if each is Shape.RISING]):
            return LemmaCase(None, f"the shape of D depends on the parameters; it rises where {plain_text(ways[0])}")
        return LemmaCase(None, "D is not proved monotone, so the lemma says nothing")

    def _case_of_a_rising_marginal(self) -> LemmaCase:
        if self._values[_R].shape:
            raise InputError("the case needs a single fixed_cost, but it is an array")
        limit, fixed = self.Gamma_limit, self._values[_R].expression()
        sign = None if limit is None else sign_of(oo if limit is oo else (limit - fixed).expand())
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
    """A formula in T."""
    expression = read_formula(formula, name) if isinstance(formula, str) else formula
    if not isinstance(expression, Expr):
        expression = Quantity.of(expression, name).expression()
    refuse_random(expression, name)
    expression = with_values(expression, {s: T for s in expression.free_symbols if s.name == T.name and s != T})
    if x in expression.free_symbols:
        raise InputError(f"{name} is {shown(formula)}; it must be written in T, not in x")
    return expression
