"""The uniform law."""

from typing import ClassVar

from sympy import Expr, Symbol, exp, log, oo, true

from symrep.lifetimes.families.base import Family
from symrep.lifetimes.law import AgeSizes, Law, Shape, probability
from symrep.numerics.domains import POSITIVE
from symrep.numerics.quantity import Value
from symrep.symbolic.symbols import x

b = Symbol("b", positive=True)


class Uniform(Family):
    r"""The law under which every age at failure, from zero to a last one, is equally likely.

    .. math:: S(x) = \max(1 - x / b, 0)

    Parameters
    ----------
    upper : number, array or SymPy expression
        The last age :math:`b > 0`.

    Raises
    ------
    InputError
        If a parameter lies outside its range.

    Examples
    --------
    >>> import symrep as sr
    >>> sr.Uniform(upper=8).sf([2, 9])
    array([0.75, 0.  ])
    """

    domains: ClassVar = {"upper": POSITIVE}
    fitted_by_default = False  # It ends at the oldest failure, which flatters its AIC.

    def __init__(self, *, upper: Value) -> None:
        super().__init__(upper=upper)

    class Formulas(Law):
        symbols, end, typical = (b,), b, b / 2
        hazard_shapes = ((true, Shape.RISING),)
        age_times_hazard_rises = true
        convex_in_log_age = True

        def __init__(self) -> None:
            self.sf, self.cdf, self.pdf, self.hazard = 1 - x / b, x / b, 1 / b, 1 / (b - x)
            self.restricted_mean, self.tail_mean = x - x**2 / (2 * b), (b - x) ** 2 / (2 * b)
            self.mean_residual_life, self.quantile = (b - x) / 2, b * probability
            self.initial_hazard, self.limiting_hazard = 1 / b, oo

        def below(self, r: int) -> Expr:
            return x ** (r + 1) / ((r + 1) * b) if r >= 0 else oo

        def above(self, r: int) -> Expr:
            return self.moment(r) - self.below(r)

        def moment(self, r: int) -> Expr:
            return self.below(r).xreplace({x: b})

        def thinned_mean(self, share: Expr, age: Expr) -> Expr:
            return b * (1 if age is oo else 1 - exp((1 + share) * log(1 - age / b))) / (1 + share)

        def starts(self, ages: AgeSizes) -> dict[Symbol, list[float]]:
            return {b: [1.1 * ages.oldest, 2 * max(ages.oldest, ages.per_failure)]}
