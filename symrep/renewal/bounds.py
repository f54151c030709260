"""The bounds of Barlow and Proschan, *Comparison of replacement policies, and renewal theory implications*."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np
from sympy import Basic, Dummy, Expr, Max, Min, Piecewise, S, Symbol, factorial, oo

from symrep.ageing.classes import classify
from symrep.ageing.shapes import Shape, hazard_shapes, when_shaped
from symrep.errors import InputError, PrecisionError, shown
from symrep.lifetimes.generic import Cdf, Sf
from symrep.lifetimes.law import Law, slope
from symrep.lifetimes.lifetime import Lifetime
from symrep.moved import forwarding
from symrep.numerics.evaluate import evaluate, substitute
from symrep.numerics.quantity import Quantity
from symrep.numerics.solve.crossing import Equation
from symrep.numerics.solve.minimum import minimise_one
from symrep.numerics.solve.problem import Case, Course, Problem
from symrep.renewal.moments import MOMENTS, from_binomial_moments
from symrep.renewal.nodes import with_closed_forms, with_renewals
from symrep.renewal.rates import Kind, cycle, long_run_rate
from symrep.renewal.symbols import RenewalFunction, t
from symrep.symbolic.rendering import plain_text
from symrep.symbolic.symbols import T, x
from symrep.tables import ShownAsTable, Table

Side = Literal["lower", "upper"]

MEAN = MOMENTS[0]
LEAST_HAZARD, GREATEST_HAZARD = Symbol("alpha", positive=True), Symbol("beta", positive=True)
_QUANTITIES = ("function", "variance", "binomial_moment", "moment")
_FAILURES = Dummy("failures", nonnegative=True)
_ANY = "any lifetime"
_DUAL = {"IFR": "DFR", "NBUE": "NWUE"}


class Inequality(NamedTuple):
    """A bound for an unspecified lifetime."""

    name: str
    side: Side
    formula: Expr
    hypothesis: str
    source: str


@dataclass(frozen=True)
class Bound:
    """`formula` is the bound for any lifetime that meets `hypothesis`, and `expression` for this one, both in t."""

    name: str
    side: Side
    hypothesis: str
    source: str
    formula: Expr
    expression: Expr
    value: Any


class RenewalBounds(ShownAsTable, Mapping[str, Bound]):
    """The bounds whose hypotheses are proved, by name. `lower` and `upper` are the best of their numbers."""

    def __init__(self, bounds: Sequence[Bound]) -> None:
        self._bounds = {bound.name: bound for bound in bounds}

    def __getitem__(self, name: str) -> Bound:
        return self._bounds[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._bounds)

    def __len__(self) -> int:
        return len(self._bounds)

    def _best(self, side: Side, pick: Callable[[Any, Any], Any], best: Any) -> Any:
        values = [bound.value for bound in self.values() if bound.side == side]
        if any(isinstance(value, Basic) for value in values):
            return (Max if side == "lower" else Min)(*values, evaluate=False)
        for value in values:
            best = pick(best, value)
        return float(best) if isinstance(best, float | int) else best

    @property
    def lower(self) -> Any:
        return self._best("lower", np.maximum, 0.0)

    @property
    def upper(self) -> Any:
        return self._best("upper", np.minimum, math.inf)

    def table(self) -> Table:
        """A row for each bound."""
        rows = [(b.name, b.side, plain_text(b.formula), b.hypothesis, _shown(b.value)) for b in self.values()]
        return Table(("name", "side", "bound", "holds for", "value"), rows)


def _shown(value: Any) -> str:
    if isinstance(value, Basic):
        return plain_text(value)
    return np.array2string(value.astype(float), precision=6, threshold=6) if np.ndim(value) else f"{float(value):.6g}"


def _with_dual(name: str, side: Side, formula: Expr, hypothesis: str, source: str) -> list[Inequality]:
    other: Side = "lower" if side == "upper" else "upper"
    return [
        Inequality(f"{name}_{side}", side, formula, hypothesis, source),
        Inequality(f"{name}_{other}", other, formula, _DUAL[hypothesis], source),
    ]


def _at_rate(kind: Kind, counted: str, interval: Expr = t) -> Expr:
    """The "failures" or "removals" that a plan would have by time t, at its long-run rate."""
    rate = long_run_rate(kind, counted).xreplace({cycle("run to failure").length: MEAN, T: interval})
    return (t * rate).expand()


def _by_wald(excess: Expr) -> Expr:
    """Wald's identity: the lives that begin by time t last until t and a mean `excess` more, and all but one fail."""
    return (t + excess) / MEAN - 1


def inequalities(of: str, order: int) -> list[Inequality]:
    """The bounds on a quantity. For the renewal function, `order` is the number of blocks that time is cut into."""
    unplanned = _at_rate("run to failure", "failures")
    poisson = [unplanned**m / factorial(m) for m in range(order + 1 if of != "function" else 0)]
    if of == "variance":
        return _with_dual("mean", "upper", RenewalFunction(t), "IFR", "Theorem 4.2")
    if of == "binomial_moment":
        return _with_dual("poisson", "upper", poisson[-1], "NBUE", "Theorem 4.1 (ii)")
    if of == "moment":
        return _with_dual("poisson", "upper", from_binomial_moments(order, poisson), "NBUE", "Theorem 4.1 (iii)")
    return [
        Inequality("elementary", "lower", _by_wald(S.Zero), _ANY, "Corollary 2.2 (iii)"),
        Inequality("age_removals", "lower", _at_rate("age", "removals") - 1, _ANY, "Theorem 2.4 (i)"),
        Inequality("smith", "upper", 1 / Sf(t), _ANY, "Smith (1961), after Theorem 2.4"),
        Inequality("block_removals", "upper", _at_rate("block", "removals", t / order), _ANY, "Corollary 2.2 (ii)"),
        *_with_dual("block_failures", "lower", _at_rate("block", "failures", t / order), "IFR", "Corollary 2.1 (ii)"),
        *_with_dual("age_failures", "upper", _at_rate("age", "failures"), "IFR", "Theorem 2.4 (ii)"),
        *_with_dual("poisson", "upper", unplanned, "NBUE", "Theorem 4.1 (ii)"),
        Inequality("least_hazard", "upper", _by_wald(1 / LEAST_HAZARD), "hazard >= alpha", "Theorem 5.2 (i)"),
        Inequality("greatest_hazard", "lower", _by_wald(1 / GREATEST_HAZARD), "hazard <= beta", "Theorem 5.2 (ii)"),
    ]


def for_unlike_laws() -> list[Inequality]:
    """The bounds on the renewal function of units with different laws of one mean."""
    return _with_dual("poisson", "upper", _at_rate("run to failure", "failures"), "IFR", "Theorem 5.1")


def holds(hypothesis: str, life: Lifetime) -> bool:
    """Whether the hypothesis is proved for this lifetime. One on the hazard is left to `hazard_range`."""
    if hypothesis not in (*_DUAL, *_DUAL.values()):
        return True
    return not life.law.is_generic and classify(life)[hypothesis].holds is True


def hazard_range(life: Lifetime) -> dict[Symbol, Expr]:
    """A positive lower and a finite upper bound on the hazard, where its proved shape shows one."""
    if life.law.is_generic:
        return {}
    shapes = hazard_shapes(life.law)
    shape = next((shape for shape in Shape if substitute(when_shaped(shapes, shape), life.values) is S.true), None)
    if shape is None or (life.is_symbolic and (len(shape.signs) > 1 or life.law.limiting_hazard is None)):
        return {}
    first, last = _end_hazard(life, life.law.initial_hazard, 0), _end_hazard(life, life.law.limiting_hazard, math.inf)
    if shape is Shape.HUMP:
        least, greatest = Min(first, last), _turn(life, 1)
    elif shape is Shape.BATHTUB:
        least, greatest = _turn(life, -1), Max(first, last)
    else:
        least, greatest = (last, first) if shape is Shape.FALLING else (first, last)
    ends = {LEAST_HAZARD: least, GREATEST_HAZARD: greatest}
    return {symbol: end for symbol, end in ends.items() if end.is_positive and not end.has(oo)}


def _end_hazard(life: Lifetime, formula: Expr | None, age: float) -> Expr:
    if formula is not None:
        return substitute(formula, life.values)
    return S.NaN if life.is_symbolic else Quantity.of(life.hazard(age)).expression()


def _turn(life: Lifetime, sign: int) -> Expr:
    """The top (1) or bottom (-1) of a hazard that turns once, moved outward by more than its error."""
    best = minimise_one(_turning(life.law, sign), list(life.values.values()))
    if not 0 < best.point < math.inf:
        return S.NaN
    return Quantity.of(float(f"{-sign * best.cost * (1 + sign * 1e-9):.11g}")).expression()


@lru_cache(maxsize=64)
def _turning(law: Law, sign: int) -> Problem:
    height = -sign * law.hazard
    sides = Equation(x, law.symbols, slope(height), slope(slope(height)), S.Zero, law.typical, law.end, (height,))
    return Problem(sides, S.One, oo, None, (Case(S.true, Course.UNKNOWN, "The hazard turns"),))


@lru_cache(maxsize=256)
def specialised(formula: Expr, law: Law) -> Expr:
    """`formula` for this law at every positive time, in T, since the law's own integrals may run over t."""
    mean, formula = law.specialised(cycle("run to failure").length), formula.xreplace({t: T})
    inside = law.specialised(formula).xreplace({MEAN: mean})
    beyond = formula.xreplace({cycle("age").length: mean, MEAN: mean, 1 / Sf(T): oo, Cdf(T): S.One})
    return inside if law.end is oo or inside == beyond else Piecewise((inside, law.end > T), (beyond, True))


def _value(formula: Expr, life: Lifetime, function: Callable[[Any], Any], times: Quantity) -> Any:
    """A specialised bound at `times`. M comes from the process's own `function`, with which it will be compared."""
    values: dict[Symbol, Any] = {T: times, **life.values}
    if life.is_symbolic or times.doubles is None:
        return with_closed_forms(substitute(with_renewals(formula, life), values))
    for part in formula.atoms(RenewalFunction):
        formula, values[_FAILURES] = formula.xreplace({part: _FAILURES}), function(evaluate(part.args[0], values))
    try:
        return evaluate(formula, values)
    except PrecisionError:  # A ratio less one can be exactly zero, as before the first possible failure.
        ratio = evaluate(formula + 1, values)
        return (ratio - 1) * (abs(ratio - 1) > 1e-11) + 0.0


def bounds_for(
    lives: Sequence[Lifetime], function: Callable[[Any], Any], times: Quantity, of: str, order: int
) -> RenewalBounds:
    """The bounds on a quantity of the process with these lifetimes and this renewal `function`."""
    if not isinstance(of, str) or of not in _QUANTITIES:
        raise InputError(f"of is {shown(of)}; it must be one of {', '.join(map(repr, _QUANTITIES))}")
    if any(quantity.shape for life in lives for quantity in life.values.values()):
        raise InputError("bounds need single numbers or symbols as parameters: their hypotheses differ entry by entry")
    life, known = lives[-1], {}
    if len(lives) == 1:
        candidates = inequalities(of, order)
        known = hazard_range(life) if of == "function" else {}
    else:
        candidates = for_unlike_laws() if of == "function" and _share_a_mean(lives) else []
    bounds = []
    for name, side, formula, hypothesis, source in candidates:
        needed = formula.free_symbols & {LEAST_HAZARD, GREATEST_HAZARD}
        if needed <= known.keys() and all(holds(hypothesis, each) for each in lives):
            own = specialised(formula.xreplace({symbol: known[symbol] for symbol in needed}), life.law)
            expression, value = (_value(own, life, function, each) for each in (Quantity.of(t), times))
            bounds.append(Bound(name, side, hypothesis, source, formula, expression, value))
    return RenewalBounds(bounds)


def _share_a_mean(lives: Sequence[Lifetime]) -> bool:
    """Whether the means are the same: exactly if they have symbols, and otherwise within rounding."""
    first, *others = (life.mean() for life in lives)
    if any(life.is_symbolic for life in lives):
        return all(S(mean - first).cancel() == 0 for mean in others)
    return all(math.isclose(mean, first, rel_tol=1e-13) for mean in others)


__getattr__ = forwarding(__name__)
