"""The formulas of a lifetime law, in age `x` and the symbols of its parameters."""

from enum import Enum
from functools import cached_property
from itertools import count
from typing import NamedTuple

from sympy import Basic, Derivative, Expr, Integral, Mul, Piecewise, S, Symbol, exp, log, oo

from symrep.lifetimes.generic import Cdf, CumulativeHazard, Hazard, Pdf, Placeholder, Sf
from symrep.numerics.partials import with_level_stairs
from symrep.symbolic.symbols import x

probability = Symbol("p", positive=True)
"""The argument of a quantile."""


def integral(integrand: Expr, low: Expr, high: Expr) -> Expr:
    """The integral of an expression in `x`, over a variable that neither it nor the limits use."""
    taken = {symbol.name for part in (integrand, low, high) for symbol in part.atoms(Symbol)}
    names = ("tuvw"[i] if i < 4 else f"t_{i}" for i in count())
    variable = Symbol(next(name for name in names if name not in taken), positive=True)
    return Integral(integrand.xreplace({x: variable}), (variable, low, high))


def slope(formula: Expr, variable: Symbol = x) -> Expr:
    """The derivative away from any kink or step."""
    return with_level_stairs(formula.diff(variable))


class Shape(Enum):
    """The signs of a function's slope, from left to right. Each stretch may be level."""

    CONSTANT = ()
    RISING = (1,)
    FALLING = (-1,)
    HUMP = (1, -1)
    BATHTUB = (-1, 1)

    @property
    def signs(self) -> tuple[int, ...]:
        """The member's value, which early releases of Python 3.11 lose where it is empty."""
        return self.value if isinstance(self.value, tuple) else ()


Shapes = tuple[tuple[Basic, Shape], ...]
"""The first shape whose condition on the law's symbols holds is proved. If none holds, nothing is."""


class AgeSizes(NamedTuple):
    """How large the ages in a record are."""

    per_failure: float
    """The time in service for each failure: the mean life, if nothing aged."""
    mean: float
    oldest: float
    first_failure: float


class FarForms(NamedTuple):
    """Formulas that equal a law's own at every age, and neither underflow nor cancel far in its tail."""

    hazard: Expr
    cumulative_hazard: Expr
    lead: Expr
    """Age times hazard, less the cumulative hazard."""


class Law:
    """A subclass gives `sf` or `cumulative_hazard`, and any other formula for which it knows a better form.

    Formulas hold for 0 < x < `end`. One instance serves a whole family, so what is derived from it can be cached.
    """

    symbols: tuple[Symbol, ...] = ()
    end: Expr = oo
    typical: Expr = S.One
    """An age of about the right size, from which searches start."""
    is_generic = False

    # What a family declares, so that a solver need not load the provers. A test proves each declaration.
    hazard_shapes: Shapes | None = None
    age_times_hazard_rises: Basic | None = None
    """The condition under which x h(x) never falls."""
    convex_in_log_age = False
    """Whether x h'(x) never falls. Then nor does it for a sum of such hazards, which can only turn upward."""
    lead_follows_hazard = False
    """Whether x h - H grows without bound if the hazard rises, and otherwise ends at most at zero."""

    @cached_property
    def sf(self) -> Expr:
        return exp(-self.cumulative_hazard)

    @cached_property
    def cumulative_hazard(self) -> Expr:
        return -log(self.sf)

    @cached_property
    def cdf(self) -> Expr:
        return 1 - self.sf

    @cached_property
    def hazard(self) -> Expr:
        return slope(self.cumulative_hazard)

    @cached_property
    def pdf(self) -> Expr:
        return self.hazard * self.sf

    @cached_property
    def restricted_mean(self) -> Expr:
        """The integral of the survival up to age x."""
        return integral(self.sf, S.Zero, x)

    @cached_property
    def tail_mean(self) -> Expr:
        """The integral of the survival beyond age x."""
        return integral(self.sf, x, self.end)

    @cached_property
    def mean_residual_life(self) -> Expr:
        return self.tail_mean / self.sf

    @cached_property
    def variance(self) -> Expr:
        return self.moment(2) - self.moment(1) ** 2

    @cached_property
    def quantile(self) -> Expr | None:
        """In `probability`; None without a closed form."""
        return None

    @cached_property
    def initial_hazard(self) -> Expr | None:
        """The hazard's limit at age zero; None where it must be found numerically."""
        return None

    @cached_property
    def limiting_hazard(self) -> Expr | None:
        """The hazard's limit at `end`; None where it must be found numerically."""
        return None

    @cached_property
    def tail_index(self) -> Expr | None:
        """The limit of x h(x) at `end`, which is the power at which the survival falls; None where it is not known."""
        return oo if self.end is not oo else None

    @cached_property
    def far(self) -> FarForms:
        return FarForms(self.hazard, self.cumulative_hazard, x * self.hazard - self.cumulative_hazard)

    def below(self, r: int) -> Expr:
        """The integral of t**r f(t) up to age x, where the r-th moment has no pole at zero."""
        return integral(x**r * self.pdf, S.Zero, x)

    def above(self, r: int) -> Expr:
        """The integral of t**r f(t) beyond age x, for positive r."""
        return integral(x**r * self.pdf, x, self.end)

    def moment(self, r: int) -> Expr:
        """E(X**r), which may be infinite."""
        return integral(r * x ** (r - 1) * self.sf if r > 0 else x**r * self.pdf, S.Zero, self.end)

    def mean_until(self, age: Expr) -> Expr:
        """The integral of the survival up to `age`, which is inside the support or infinite."""
        return self.specialised(Integral(Sf(x), (x, 0, age)))

    def thinned_mean(self, share: Expr, age: Expr) -> Expr:
        """`mean_until` for the law whose hazard is `share` times this one's."""
        return self.specialised(Integral(exp(-share * CumulativeHazard(x)), (x, 0, age)))

    def starts(self, ages: AgeSizes) -> dict[Symbol, list[float]]:
        """Values from which a fit may start, for each parameter whose meaning is known."""
        return {}

    def extended(self, inside: Expr, beyond: Expr) -> Expr:
        """A formula for every positive age: `inside` up to `end`, then `beyond`."""
        return inside if self.end is oo else Piecewise((inside, x < self.end), (beyond, True))

    def specialised(self, expression: Basic) -> Basic:
        """`expression` with this law's formulas for its placeholders, at ages inside the support.

        Known integrals take their closed form.
        """
        if not expression.has(Placeholder):
            return expression
        if isinstance(expression, Placeholder):
            return getattr(self, expression.formula).xreplace({x: expression.args[0]})
        if isinstance(expression, Derivative):
            formula = self.specialised(expression.expr)
            for variable in expression.variables:
                formula = slope(formula, variable)
            return formula
        if isinstance(expression, Integral) and len(expression.limits) == 1:
            return self._integral(_with_densities(expression.function), *expression.limits[0])
        expression = _with_densities(expression)
        if isinstance(expression, Placeholder):
            return self.specialised(expression)
        return expression.func(*(self.specialised(argument) for argument in expression.args))

    def _integral(self, integrand: Expr, variable: Symbol, low: Expr, high: Expr) -> Expr:
        low, high = (self.specialised(limit) for limit in (low, high))
        constant, varying = integrand.as_independent(variable, as_Add=False)
        known = self._known_integral(varying.xreplace({variable: x}), low, high)
        if known is not None and not constant.has(x):
            return self.specialised(constant) * known
        return Integral(self.specialised(integrand), (variable, low, self.end if high is oo else high))

    def _known_integral(self, integrand: Expr, low: Expr, high: Expr) -> Expr | None:
        base, r = (integrand / Pdf(x)).as_base_exp()
        is_moment = base == x and r.is_Integer
        if low == 0 and high is oo:
            return self.moment(1) if integrand == Sf(x) else self.moment(int(r)) if is_moment else None
        if low == 0:
            table = {Sf(x): "restricted_mean", Pdf(x): "cdf", Hazard(x): "cumulative_hazard"}
            formula = getattr(self, table[integrand]) if integrand in table else None
            formula = self.below(int(r)) if is_moment else formula
            return None if formula is None else _up_to(formula, high)
        return _up_to(self.tail_mean, low) if high is oo and integrand == Sf(x) else None


def _up_to(formula: Expr, age: Expr) -> Expr:
    """`formula` at `age`; an open integral then runs over x, as a paper would write it."""
    formula = formula.xreplace({x: age})
    if isinstance(formula, Integral) and not formula.has(x):
        return formula.xreplace({formula.limits[0][0]: x})
    return formula


def _with_densities(expression: Expr) -> Expr:
    """Hazard times survival as the density, for which a law may have a better formula."""
    if not expression.is_Mul:
        return expression
    factors = list(expression.args)
    for factor in expression.args:
        if isinstance(factor, Hazard) and Sf(*factor.args) in factors:
            factors.remove(Sf(*factor.args))
            factors[factors.index(factor)] = Pdf(*factor.args)
    return Mul(*factors)


class MeansByParts(Law):
    """A law whose density is simpler than its survival, so that its means follow from its partial moments."""

    @cached_property
    def restricted_mean(self) -> Expr:
        return x * self.sf + self.below(1)

    @cached_property
    def tail_mean(self) -> Expr:
        return self.above(1) - x * self.sf


class GenericLaw(Law):
    """An unspecified law, written with F and h alone so that equal formulas cancel."""

    is_generic = True

    @cached_property
    def sf(self) -> Expr:
        return 1 - Cdf(x)

    @cached_property
    def cumulative_hazard(self) -> Expr:
        return CumulativeHazard(x)

    @cached_property
    def limiting_hazard(self) -> Expr:
        return Hazard(oo)


GENERIC = GenericLaw()
