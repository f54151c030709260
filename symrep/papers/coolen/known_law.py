"""The library's two policies for an unspecified lifetime, in the notation of Section 2."""

from functools import cache
from typing import Any

import sympy as sp
from sympy import Integral, oo

from symrep.cycles.lemma import Ratio
from symrep.cycles.policy import c_f, c_p
from symrep.lifetimes.generic import Cdf, Hazard
from symrep.lifetimes.lifetime import Lifetime
from symrep.policies.age import AgeReplacement
from symrep.policies.one_cycle import OneCycleAgeReplacement
from symrep.symbolic import proofs as prove
from symrep.symbolic.symbols import T, x

F, S = sp.Function("F", positive=True), sp.Function("S", positive=True)
f, h = sp.Function("f", nonnegative=True), sp.Function("h", nonnegative=True)
mean, inverse_mean, last_hazard = (sp.Symbol(name, positive=True) for name in ("E(X)", "E(1/X)", r"h_\infty"))

DEARER = prove.gt(c_f, c_p)
WORKING = prove.for_all(x, prove.lt(F(x), 1))
EXAMPLE = {F: sp.Lambda(x, x**2 / (1 + x**2)), h: sp.Lambda(x, 2 * x / (1 + x**2))}
"""A law on which to look for a counter-example."""

LENGTH = Integral(1 - F(x), (x, 0, T))
G_R = h(T) * LENGTH - F(T)
"""Definition (5), as printed."""


@cache
def renewal() -> AgeReplacement:
    """The library's long-run policy, for an unspecified law."""
    return AgeReplacement(Lifetime.generic(), preventive_cost=c_p, failure_cost=c_f)


@cache
def one_cycle() -> OneCycleAgeReplacement:
    """The library's one-cycle policy, for an unspecified law."""
    return OneCycleAgeReplacement(Lifetime.generic(), preventive_cost=c_p, failure_cost=c_f)


def in_paper_terms(formula: Any) -> Any:
    """A formula of the library in the functions F, h and f, with names for its limit and its two means."""
    names = {Integral(1 - F(x), (x, 0, oo)): mean, Integral(f(x) / x, (x, 0, oo)): inverse_mean}
    formula = formula.xreplace({Hazard(oo): last_hazard}).replace(Cdf, F).replace(Hazard, h)

    def renamed(integral: Integral) -> sp.Expr:
        integral = integral.xreplace({integral.variables[0]: x})
        integral = Integral(integral.function.subs(h(x) * (1 - F(x)), f(x)), *integral.limits)
        return names.get(integral, integral)

    return formula.replace(lambda part: isinstance(part, Integral), renamed)


def limit_of_gain() -> sp.Expr:
    """The limit of the left side of the library's long-run condition."""
    return in_paper_terms(Ratio(renewal().cycle_cost(), renewal().cycle_length()).limit())
