"""The Gompertz law."""

from sympy import Expr, S, exp, expint, log, oo, true

from symrep.lifetimes.families.base import ShapeAndScale, k, theta
from symrep.lifetimes.law import Shape, probability
from symrep.symbolic.symbols import x


class Gompertz(ShapeAndScale):
    r"""The Gompertz law, whose hazard grows exponentially with age.

    .. math:: S(x) = \exp\left(-k \left(e^{x / \theta} - 1\right)\right)

    Parameters
    ----------
    shape : number, array or SymPy expression
        The factor :math:`k > 0`. The hazard starts at :math:`k / \theta`.
    scale : number, array or SymPy expression
        The time :math:`\theta > 0` in which the hazard grows by the factor :math:`e`.

    Raises
    ------
    InputError
        If a parameter lies outside its range.

    Examples
    --------
    >>> import symrep as sr
    >>> sr.Gompertz(shape=2, scale=10).hazard(sr.x)
    exp(x/10)/5
    """

    class Formulas(ShapeAndScale.Formulas):
        typical, tail_index = theta * log(1 + 1 / k), oo
        hazard_shapes = ((true, Shape.RISING),)
        age_times_hazard_rises = true
        convex_in_log_age = True

        def __init__(self) -> None:
            self.cumulative_hazard = k * (exp(x / theta) - 1)
            self.tail_mean = theta * exp(k) * expint(1, k * exp(x / theta))
            self.restricted_mean = theta * exp(k) * (expint(1, k) - expint(1, k * exp(x / theta)))
            self.quantile = theta * log(1 - log(1 - probability) / k)
            self.initial_hazard, self.limiting_hazard = k / theta, oo

        def moment(self, r: int) -> Expr:
            return self.tail_mean.xreplace({x: S.Zero}) if r == 1 else super().moment(r) if r >= 0 else oo

        def thinned_mean(self, share: Expr, age: Expr) -> Expr:
            return self.mean_until(age).xreplace({k: share * k})
