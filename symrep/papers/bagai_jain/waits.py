"""The waits between failures as unspecified functions, the orders between them, and the ageing classes."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import sympy as sp
from sympy import Expr

from symrep.lifetimes.generic import CumulativeHazard, Hazard
from symrep.lifetimes.lifetime import Lifetime
from symrep.renewal.repair_process import MinimalRepairProcess
from symrep.symbolic.proofs import decreasing, eq, for_all, ge, increasing, le
from symrep.symbolic.proofs.statements import Statement, conjuncts

x, s, t, s_i, s_j = sp.symbols("x s t s_i s_j", nonnegative=True)
y, u = sp.symbols("y u", positive=True)
"""Positive, because a density or an intensity may vanish at zero."""

Sf, f, intensity = (sp.Function(name, positive=True) for name in ("S", "f", "lambda"))
r, e, variance, Lambda = (sp.Function(name, real=True) for name in ("r", "e", "sigma^2", "Lambda"))
Curve = Callable[[Any], Expr]


class Wait(NamedTuple):
    """The functions of age that describe a wait for a failure."""

    survival: Curve
    density: Curve
    hazard: Curve
    residual_mean: Curve
    residual_variance: Curve

    def after(self, age: Expr) -> "Wait":
        """The wait from a minimal repair at `age`, as in Appendix A.2; `next-failure-law` derives it."""
        return Wait(
            lambda z: self.survival(z + age) / self.survival(age),
            lambda z: self.density(z + age) / self.survival(age),
            lambda z: self.hazard(z + age),
            lambda z: self.residual_mean(z + age),
            lambda z: self.residual_variance(z + age),
        )


def from_survival(survival: Curve) -> Wait:
    """The functions by their definitions. The derivative of `Lambda` is the intensity."""
    age = sp.Dummy("z", positive=True)

    def density(z: Expr) -> Expr:
        slope = survival(age).replace(Lambda, CumulativeHazard).diff(age)
        return -slope.replace(CumulativeHazard, Lambda).replace(Hazard, intensity).xreplace({age: z})

    def moment(order: int, z: Expr) -> Expr:
        return sp.Integral(order * (u - z) ** (order - 1) * survival(u), (u, z, sp.oo)) / survival(z)

    return Wait(
        survival,
        density,
        lambda z: density(z) / survival(z),
        lambda z: moment(1, z),
        lambda z: moment(2, z) - moment(1, z) ** 2,
    )


def next_survival(age: Expr) -> Curve:
    """The library's survival of the wait from a repair at `age`, in the paper's notation."""
    formula = MinimalRepairProcess(Lifetime.generic()).next_failure(age).sf(y).replace(CumulativeHazard, Lambda)
    return lambda z: formula.xreplace({y: z})


FIRST = Wait(Sf, f, r, e, variance)
"""The wait for the first failure, for Theorems 1 and 2."""

BY_INTENSITY = from_survival(lambda z: sp.exp(-Lambda(z)))
"""The same in terms of the intensity, for Theorems 3 and 4."""

NO_FAILURE_AT_ZERO = eq(Lambda(0), 0)

ORDERS: dict[str, Callable[[Wait, Wait], Statement]] = {
    "LR": lambda a, b: increasing(a.density(y) / b.density(y), y),
    "FR": lambda a, b: for_all(x, le(a.hazard(x), b.hazard(x))),
    "ST": lambda a, b: for_all(x, ge(a.survival(x), b.survival(x))),
    "MR": lambda a, b: for_all(x, ge(a.residual_mean(x), b.residual_mean(x))),
    "E": lambda a, b: ge(a.residual_mean(sp.S.Zero), b.residual_mean(sp.S.Zero)),
    "VR": lambda a, b: for_all(x, ge(a.residual_variance(x), b.residual_variance(x))),
    "V": lambda a, b: ge(a.residual_variance(sp.S.Zero), b.residual_variance(sp.S.Zero)),
    "r(0)": lambda a, b: le(a.hazard(sp.S.Zero), b.hazard(sp.S.Zero)),
}
"""That the first wait is the larger, in each sense."""

TRENDS = ("improves", "deteriorates")


def every(variables: list[sp.Symbol], statement: Statement, where: Statement = ()) -> Statement:
    """`for_all`, merged with one that `statement` begins with, so that the prover can apply it in one step."""
    if statement.is_Relational:
        return for_all(variables, statement, where=where)
    inner, condition, conclusion = statement.args
    return for_all([*variables, *inner], conclusion, where=[*conjuncts(where), *conjuncts(condition)])


@cache
def trend(first: Wait, against: str, sense: str, direction: str) -> Statement:
    """Definition 3 (against the "previous" waits) or the comparison of Theorem 2 (against the "first")."""
    later, earlier = (first.after(s_j), first.after(s_i)) if against == "previous" else (first.after(s), first)
    order = ORDERS[sense](*((later, earlier) if direction == "improves" else (earlier, later)))
    return every([s_i, s_j], order, le(s_i, s_j)) if against == "previous" else every([s], order)


def rising(expression: Expr, variable: sp.Symbol, *others: sp.Symbol) -> tuple[Statement, Statement]:
    """That `expression` never falls as `variable` grows, and that it never rises, for all values of the `others`."""
    return every([*others], increasing(expression, variable)), every([*others], decreasing(expression, variable))


def above(left: Expr, right: Expr, *variables: sp.Symbol, where: Statement = ()) -> tuple[Statement, Statement]:
    """That `left` is never below `right`, and that it is never above."""
    return for_all(variables, ge(left, right), where=where), for_all(variables, le(left, right), where=where)


@cache
def classes() -> dict[str, Statement]:
    """The ageing classes in their usual meaning, which is the one that the theorems need."""
    pairs = {
        ("DLR", "ILR"): rising(f(x + y) / f(y), y, x),
        ("IFR", "DFR"): rising(r(x), x),
        ("IMRL", "DMRL"): rising(e(x), x),
        ("IVRL", "DVRL"): rising(variance(x), x),
        ("NIVRL", "NDVRL"): above(variance(x), variance(0), x),
        ("NWU", "NBU"): above(Sf(x + t), Sf(x) * Sf(t), x, t),
        ("NWUE", "NBUE"): above(e(x), e(0), x),
        ("NBUFR", "NWUFR"): above(r(x), r(0), x),
    }
    return {name: form for names, forms in pairs.items() for name, form in zip(names, forms, strict=True)}
