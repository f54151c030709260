"""The two times that have a closed form: the optimum under perfect replacement, and the crossover of Theorem 4.6."""

from dataclasses import replace
from functools import cache

from sympy import Dummy, Expr, LambertW, Poly, solve, sqrt

from symrep.policies.control.model import C0, FleetModel, N, alpha, rate
from symrep.symbolic.symbols import T

_EXPOSURE, _SHARE = Dummy("u", positive=True), Dummy("c", positive=True)


@cache
def _exposure_at_optimum() -> Expr:
    """The optimal T of one unit with rate 1, whose inspection costs a share of what a replacement saves."""
    replaced = FleetModel().replaced.xreplace({N: 1, alpha: 1, rate: 1, T: _EXPOSURE})
    slope = (((_SHARE - replaced) / _EXPOSURE).diff(_EXPOSURE) * _EXPOSURE**2).expand()
    root, *_ = solve(slope, _EXPOSURE, check=False, simplify=False)
    # The principal branch gives the negative root.
    return root.replace(LambertW, lambda argument, *_: LambertW(argument, -1))


def lambert_interval(model: FleetModel) -> Expr:
    """The optimal T in continuous time, when a visit replaces every failed unit of its group, and is worth its cost."""
    share = (model.visit_cost / model.break_even).xreplace({alpha: 1})
    return _exposure_at_optimum().xreplace({_SHARE: share}) / (rate * model.groups)


@cache
def crossover_interval(discrete: bool) -> Expr:
    """The T at which total and partial control cost the same, when the inspection is paid by the item."""
    total = FleetModel(discrete, per_item=True)
    partial, odds = replace(total, sampled=True), Dummy(positive=True)
    extra = (total.visit_cost - partial.visit_cost) / total.net_saving - (total.replaced - partial.replaced)
    share = C0 / (alpha * total.net_saving)
    extra = extra.xreplace({C0: _SHARE * C0 / share}).subs(total.survival(T), 1 / (1 + odds))
    # In the odds of a failure within T this is a quadratic with one positive root.
    numerator = max((f for f, _ in Poly(extra.factor().as_numer_denom()[0], odds).factor_list()[1]), key=Poly.degree)
    _, linear, constant = (term.factor() for term in numerator.monic().all_coeffs())
    root = sqrt(linear**2 / 4 - constant) - linear / 2
    return -total.time_of_survival(1 + root.xreplace({_SHARE: share}))
