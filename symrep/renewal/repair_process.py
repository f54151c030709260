"""The failures of a unit that is minimally repaired: a Poisson process whose intensity is the unit's hazard."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from sympy import Dummy, Expr, Piecewise, S, exp, gamma, uppergamma

from symrep.lifetimes.conversion import as_lifetime
from symrep.lifetimes.law import Law
from symrep.lifetimes.lifetime import Lifetime, ResidualLife
from symrep.numerics.domains import NONNEGATIVE, Domain, whole_numbers
from symrep.numerics.evaluate import evaluate, substitute
from symrep.numerics.quantity import Value, common_shape
from symrep.renewal.repair_trend import Trends
from symrep.symbolic.symbols import x

_ELAPSED = Domain("zero or more", low=0, includes_low=True, includes_high=True)
_COUNT = Dummy("n", integer=True, nonnegative=True)
_TIME = Dummy("time", extended_real=True)  # The formulas take x to be positive, so zero is told apart by this.


def poisson_pmf(count: Expr, mean: Expr) -> Expr:
    """The probability that a Poisson variable with this mean equals `count`."""
    return mean**count * exp(-mean) / gamma(count + 1)


def poisson_cdf(count: Expr, mean: Expr) -> Expr:
    """The probability that it is at most `count`."""
    return uppergamma(count + 1, mean) / gamma(count + 1)


@lru_cache(maxsize=256)
def _count_law(law: Law, probability: Callable[[Expr, Expr], Expr]) -> Expr:
    mean = law.cumulative_hazard
    none_yet = Piecewise((S.One, _COUNT < 1), (S.Zero, True)) if probability is poisson_pmf else S.One
    return Piecewise((none_yet, _TIME <= 0), (probability(_COUNT, mean), law.end > _TIME), (S.Zero, True))


class MinimalRepairProcess:
    r"""The count N(t) of failures by age t, when each repair leaves the unit as it was just before it failed.

    It is a Poisson process whose mean is the cumulative hazard:

    .. math:: P(N(t) = n) = \frac{H(t)^n}{n!} e^{-H(t)}

    Each function takes numbers or arrays and gives doubles, or `digits` digits; a symbol in gives an expression out.

    Parameters
    ----------
    life : Lifetime
        The law of the time to the first failure.

    Raises
    ------
    InputError
        If `life` is no lifetime.

    Examples
    --------
    >>> import symrep as sr
    >>> process = sr.MinimalRepairProcess(sr.Weibull(shape=2, scale=10))
    >>> process.mean(20), round(process.pmf(3, 20), 4), process.next_failure(20).hazard(5)
    (4.0, 0.1954, 0.5)

    References
    ----------
    Bagai and Jain, *Improvement, Deterioration, and Optimal Replacement Under Age-Replacement With Minimal Repair*.
    """

    def __init__(self, life: Lifetime) -> None:
        self.life = as_lifetime(life)

    @classmethod
    def from_intensity(cls, formula: Expr | str, *, upper: Value = None) -> "MinimalRepairProcess":
        """The process with this rate of failures at age `x`."""
        return cls(Lifetime.from_hazard(formula, upper=upper))

    def intensity(self, time: Value, *, digits: int | None = None) -> Any:
        """The rate of failures at `time`."""
        return self.life.hazard(_ELAPSED.read(time, "time"), digits=digits)

    def mean(self, time: Value, *, digits: int | None = None) -> Any:
        """The mean number of failures by `time`, which is also its variance."""
        return self.life.cumulative_hazard(_ELAPSED.read(time, "time"), digits=digits)

    def pmf(self, n: Value, time: Value, *, digits: int | None = None) -> Any:
        """The probability of exactly `n` failures by `time`."""
        return self._probability(poisson_pmf, n, time, digits)

    def cdf(self, n: Value, time: Value, *, digits: int | None = None) -> Any:
        """The probability of at most `n` failures by `time`."""
        return self._probability(poisson_cdf, n, time, digits)

    def _probability(self, formula: Callable[[Expr, Expr], Expr], n: Value, time: Value, digits: int | None) -> Any:
        life, count, times = self.life, whole_numbers().read(n, "n"), _ELAPSED.read(time, "time")
        common_shape([count, times, *life.values.values()], ("n", "time", *life.names))
        values = {_COUNT: count, x: times, _TIME: times, **life.values}
        if times.doubles is None:
            return substitute(life.law.extended(formula(_COUNT, life.law.cumulative_hazard), S.Zero), values)
        expression = _count_law(life.law, formula)
        return substitute(expression, values) if life.law.is_generic else evaluate(expression, values, digits)

    def next_failure(self, after: Value) -> Lifetime:
        """The law of the wait for the next failure, from a repair at age `after`. Earlier failures do not matter."""
        age = NONNEGATIVE.read(after, "after")
        return self.life if not age.shape and age.doubles == 0 else ResidualLife(self.life, after)

    def trend(self, *, against: str = "previous") -> Trends:
        """Whether the unit improves or deteriorates, in each sense of Bagai and Jain's Theorems 1 to 4.

        Each wait for a failure is compared with all `"previous"` waits, or with the `"first"` alone.
        """
        return Trends(self.life, against)

    def __repr__(self) -> str:
        return f"MinimalRepairProcess({self.life!r})"
