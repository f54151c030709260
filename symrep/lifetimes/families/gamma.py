"""The gamma law."""

from functools import cached_property

from sympy import Expr, S, exp, gamma, log, lowergamma, oo, true, uppergamma

from symrep.lifetimes.families.base import RISES_IF_SHAPE_EXCEEDS_ONE, ShapeAndScale, by_shape, finite_if, k, theta
from symrep.lifetimes.law import FarForms, MeansByParts
from symrep.numerics.compile.special import gamma_scaled
from symrep.symbolic.symbols import x


class Gamma(ShapeAndScale):
    r"""The gamma law. With a whole shape, it is a sum of that many exponential lives.

    .. math:: S(x) = \frac{1}{\Gamma(k)} \int_{x / \theta}^{\infty} u^{k - 1} e^{-u} \, du

    Parameters
    ----------
    shape : number, array or SymPy expression
        The power :math:`k > 0`. The hazard rises if it is above 1, and falls if it is below.
    scale : number, array or SymPy expression
        The time :math:`\theta > 0`. The mean life is :math:`k \theta`, and the hazard tends to :math:`1 / \theta`.

    Raises
    ------
    InputError
        If a parameter lies outside its range.

    Examples
    --------
    >>> import symrep as sr
    >>> life = sr.Gamma(shape=3, scale=2)
    >>> round(life.mean(), 6), round(life.variance(), 6)
    (6.0, 12.0)
    """

    class Formulas(MeansByParts, ShapeAndScale.Formulas):
        typical, tail_index, hazard_shapes = k * theta, oo, RISES_IF_SHAPE_EXCEEDS_ONE
        age_times_hazard_rises = true
        lead_follows_hazard = True

        def __init__(self) -> None:
            z = x / theta
            self.pdf = z**k * exp(-z) / (x * gamma(k))
            self.sf, self.cdf = self.above(0), self.below(0)
            self.hazard, self.variance = self.pdf / self.sf, k * theta**2
            self.initial_hazard, self.limiting_hazard = by_shape(oo, S.Zero), 1 / theta

        @cached_property
        def far(self) -> FarForms:
            # Both terms of the lead grow as z. The incomplete gamma function's recurrence takes that out.
            z = x / theta
            scaled, before = gamma_scaled(k, z), gamma_scaled(k - 1, z)
            lead = log(z**k * scaled / gamma(k)) - (k - 1) * before / scaled
            return super().far._replace(hazard=1 / (x * scaled), lead=lead)

        def below(self, r: int) -> Expr:
            return theta**r * lowergamma(k + r, x / theta) / gamma(k)

        def above(self, r: int) -> Expr:
            return theta**r * uppergamma(k + r, x / theta) / gamma(k)

        def moment(self, r: int) -> Expr:
            return finite_if(k > -r, theta**r * (gamma(k + r) / gamma(k)).expand(func=True))
