"""The log-logistic law."""

from sympy import Expr, S, gamma, hyper, log, oo, pi, sin, true

from symrep.lifetimes.families.base import ShapeAndScale, by_shape, finite_if, k, theta
from symrep.lifetimes.law import Shape, probability
from symrep.symbolic.symbols import x


class LogLogistic(ShapeAndScale):
    r"""The log-logistic law, whose odds of having failed are a power of age.

    .. math:: S(x) = \frac{1}{1 + (x / \theta)^k}

    Parameters
    ----------
    shape : number, array or SymPy expression
        The power :math:`k > 0`. Above 1 the hazard rises and then falls. Otherwise it falls, and the mean is infinite.
    scale : number, array or SymPy expression
        The median :math:`\theta > 0`.

    Raises
    ------
    InputError
        If a parameter lies outside its range.

    Examples
    --------
    >>> import symrep as sr
    >>> sr.LogLogistic(shape=2, scale=10).sf([10, 30])
    array([0.5, 0.1])
    """

    class Formulas(ShapeAndScale.Formulas):
        tail_index, hazard_shapes = k, ((k > 1, Shape.HUMP), (true, Shape.FALLING))
        age_times_hazard_rises = true
        lead_follows_hazard = True

        def __init__(self) -> None:
            z = self._odds = (x / theta) ** k
            self.sf, self.cdf, self.cumulative_hazard = 1 / (1 + z), z / (1 + z), log(1 + z)
            self.restricted_mean = self.thinned_mean(S.One, x)
            self.tail_mean = finite_if(k > 1, x * hyper((1, 1 - 1 / k), (2 - 1 / k,), -1 / z) / ((k - 1) * z))
            self.quantile = theta * (probability / (1 - probability)) ** (1 / k)
            self.initial_hazard, self.limiting_hazard = by_shape(oo, S.Zero), S.Zero
            self.variance = finite_if(k > 2, self._finite_moment(2) - self._finite_moment(1) ** 2)

        def below(self, r: int) -> Expr:
            return k * x**r * self._odds * hyper((2, 1 + r / k), (2 + r / k,), -self._odds) / (k + r)

        def above(self, r: int) -> Expr:
            series = hyper((2, 1 - r / k), (2 - r / k,), -1 / self._odds)
            return finite_if(k > r, k * x**r * series / self._odds / (k - r))

        def moment(self, r: int) -> Expr:
            return finite_if(k > abs(r), self._finite_moment(r)) if r else S.One

        def _finite_moment(self, r: int) -> Expr:
            return theta**r * pi * r / (k * sin(pi * r / k))

        def thinned_mean(self, share: Expr, age: Expr) -> Expr:
            if age is oo:
                return finite_if(share * k > 1, theta * gamma(1 + 1 / k) * gamma(share - 1 / k) / gamma(share))
            return age * hyper((share, 1 / k), (1 + 1 / k,), -((age / theta) ** k))
