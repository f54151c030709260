"""Age replacement judged by the cost rate of one cycle.

The criterion is that of Coolen-Schrijner and Coolen, *Nonparametric adaptive age replacement with a one-cycle
criterion*.
"""

import math
from functools import cache, lru_cache

import numpy as np
from sympy import Derivative, Expr, Function, Gt, Integral, Limit, oo

from symrep.ageing.shapes import age_times_hazard_shapes
from symrep.cycles.lemma import COST_RATE, Affine, at_end, cases_for
from symrep.cycles.lifetime_policy import FAILURE_IS_CHEAP, LifetimePolicy, two_costs
from symrep.cycles.policy import c_f, c_p
from symrep.errors import InputError, PrecisionError
from symrep.lifetimes.generic import Pdf, Sf, by_survival
from symrep.lifetimes.law import GENERIC, Law, slope
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.evaluate import evaluate
from symrep.numerics.quantity import Value
from symrep.numerics.solve.crossing import Equation
from symrep.numerics.solve.problem import Problem
from symrep.symbolic.derivation import Derivation, Step, equation
from symrep.symbolic.symbols import T, x

_COST = c_f * Integral(Pdf(x) / x, (x, 0, T)) + c_p * Sf(T) / T
"""The mean of a cycle's cost over its length: a failure at age x, or a planned replacement at T."""

_WEIGHT = Sf(T) / T**2


@cache
def _weighted_slope() -> Affine:
    return Affine.of(by_survival(_COST).diff(T) / _WEIGHT)


@lru_cache(maxsize=256)
def _problem(law: Law) -> Problem:
    constant, factor, varying = _weighted_slope()
    gain, cost = law.specialised(varying), law.specialised(_COST)
    symbols = (c_p, c_f, *law.symbols)
    condition = Equation(T, symbols, gain, slope(gain, T), -constant / factor, law.typical, law.end, (cost,))
    limit = Limit(varying, T, oo) if law.is_generic else law.tail_index
    cases = (FAILURE_IS_CHEAP, *cases_for(age_times_hazard_shapes(law), "The product of age and hazard"))
    return Problem(condition, factor * law.specialised(_WEIGHT), at_end(_COST, law), limit, cases)


class OneCycleAgeReplacement(LifetimePolicy):
    r"""Replace at failure or at age T, and minimise the mean of this one cycle's cost per unit of time.

    .. math:: C(T) = c_f \int_0^T \frac{f(x)}{x} \, dx + c_p \frac{S(T)}{T}

    Parameters
    ----------
    life : Lifetime
        The law of a new unit.
    preventive_cost, failure_cost : number, array or SymPy expression
        The costs :math:`c_p > 0` of a planned replacement and :math:`c_f \ge 0` of one at failure.

    Raises
    ------
    InputError
        If a cost lies outside its range, or :math:`E(1/X)` is infinite, as it is if the hazard starts above zero.

    Examples
    --------
    >>> import symrep as sr
    >>> from sympy import symbols
    >>> k, cp, cf = symbols("k c_p c_f", positive=True)
    >>> sr.OneCycleAgeReplacement(sr.Weibull(shape=k, scale=1), preventive_cost=cp, failure_cost=cf).optimum().time
    (c_p/(k*(c_f - c_p)))**(1/k)

    References
    ----------
    Coolen-Schrijner and Coolen, *Nonparametric adaptive age replacement with a one-cycle criterion*.
    """

    _label = "one-cycle age replacement"

    def __init__(self, life: Lifetime, *, preventive_cost: Value, failure_cost: Value) -> None:
        super().__init__(life, two_costs(preventive_cost, failure_cost))
        _refuse_infinite_cost(self.life)
        self._problem = _problem(self.life.law)

    def derivation(self) -> Derivation:
        constant, factor, varying = _weighted_slope()
        general = _problem(GENERIC)
        threshold = general.equation.threshold
        return self._derivation(
            [
                Step(
                    ("A cycle ends in a failure at some age ", x, ", or as planned. Average its cost over its length."),
                    equation(COST_RATE, GENERIC.specialised(_COST)),
                ),
                Step(
                    "Differentiate, and write the density as hazard times survival.",
                    equation(Derivative(COST_RATE, T), GENERIC.specialised(_WEIGHT) * (constant + factor * varying)),
                ),
                Step("So the cost rate is stationary where", equation(varying, threshold)),
                Step("With no planned replacement, it is its limit.", equation(Function("C")(oo), general.never)),
                Step(
                    ("If ", varying, " rises, the one root is the global minimum. It exists if and only if"),
                    Gt(general.limit, threshold, evaluate=False),
                ),
            ]
        )


@lru_cache(maxsize=256)
def _inverse_moment(law: Law) -> Expr:
    return law.moment(-1)


def _refuse_infinite_cost(life: Lifetime) -> None:
    if life.law.is_generic:
        return
    try:
        moment = evaluate(_inverse_moment(life.law), life.values)
    except PrecisionError:  # As for an integral that diverges slowly, but that is not shown.
        raise InputError(
            "E(1/X) is infinite for this lifetime, or too hard to compute: its integral does not settle, and the "
            "one-cycle cost needs it to be finite. The renewal criterion still applies"
        ) from None
    infinite = np.asarray(moment is oo if isinstance(moment, Expr) else moment == math.inf)
    if infinite.any():
        place = f" at index {', '.join(map(str, np.argwhere(infinite)[0]))}" if infinite.ndim else ""
        raise InputError(
            f"E(1/X) is infinite for this lifetime{place}, so the one-cycle cost is infinite at every age: "
            "failures near age zero are too likely. The renewal criterion still applies"
        )
