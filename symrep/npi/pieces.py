"""The cost rate on one generic interval, derived from each criterion's definition.

Nothing here knows any data. With `predictive.UNCENSORED` substituted, the one-cycle pieces are Lemmas 1 and 2 of
Coolen-Schrijner and Coolen, *Nonparametric adaptive age replacement with a one-cycle criterion*.
"""

from dataclasses import dataclass, replace
from functools import cache

import sympy
from sympy import Basic, Dummy, Expr, LambertW, Max, Min, Piecewise, Poly, S, Symbol, exp, factor, log

from symrep.cycles.policy import c_f, c_p
from symrep.npi.predictive import (
    UNCENSORED,
    factored,
    left,
    lower,
    lower_complement,
    mass,
    n,
    right,
    upper,
    upper_complement,
)
from symrep.symbolic.derivation import equation
from symrep.symbolic.symbols import T, x

running = Symbol("I_j", nonnegative=True)
"""The running sum up to x_j: of the density over age (one cycle), or of the survival (renewal)."""

alpha = Symbol("alpha", positive=True)
"""The rate of the gamma law that holds before the first failure."""

first_failure = Symbol("x_1", positive=True)


@dataclass(frozen=True)
class IntervalFormulas:
    """One interval's formulas, in `T` and the symbols of `predictive`."""

    survival: Expr
    """The probability of reaching age T."""
    gain: Expr
    """What the running sum gains between the start of the interval and T."""
    cost: Expr
    slope: Expr
    """The derivative of the cost, factored."""
    stationary: Expr | None
    """Where the slope turns from negative to positive, perhaps outside the interval; None if it never does."""
    best: Expr
    """The T of least cost on the closed interval."""


@dataclass(frozen=True)
class Criterion:
    """A cost function, interval by interval."""

    first: IntervalFormulas
    later: IntervalFormulas
    tie_gain: Expr
    """What the running sum gains across an interval that shrinks to a point."""
    never: Expr
    """The cost rate of never replacing, once the running sum is complete."""
    jumps_at_observation: bool = False
    """Whether an observation already belongs to the interval that it opens, so that an infimum is not attained."""
    needs_bound: bool = True
    """Whether the cost beyond the largest observation depends on the upper bound."""
    survivors_wait: bool = False
    """Whether each survivor's probability is moved to the next failure, or else to the largest observation."""


def gamma_density() -> Expr:
    """The predictive density before the first failure: a gamma law of shape 2."""
    return alpha**2 * x * exp(-alpha * x)


def uniform_density() -> Expr:
    """The predictive density on a later interval: its mass, spread evenly."""
    return mass / (right - left)


def _integral(integrand: Expr, start: Expr, stop: Expr) -> Expr:
    # An antiderivative at both ends: a definite `integrate` would spend longer on limits than on the integral.
    constant, rest = integrand.as_independent(x, as_Add=False)
    antiderivative = sympy.integrate(rest, x)
    return constant * (antiderivative.xreplace({x: stop}) - antiderivative.xreplace({x: start}))


@cache
def _gamma_survival() -> Expr:
    return factor(1 - _integral(gamma_density(), S.Zero, T))


def alpha_equation() -> Basic:
    """Equation (17): the gamma law gives the first interval the probability 1 / (n + 1)."""
    return equation(_gamma_survival().xreplace({T: first_failure}), factor(1 - 1 / (n + 1)))


@cache
def alpha_solution() -> Expr:
    """The positive root of `alpha_equation`, by Lambert's W."""
    w, condition = Dummy("w"), alpha_equation()
    in_w = -(1 + w) / first_failure  # This turns the equation into w exp(w) = constant, with w < -1.
    constant = sympy.expand(w * exp(w) / condition.lhs.xreplace({alpha: in_w})) * condition.rhs
    return in_w.xreplace({w: LambertW(constant, -1, evaluate=False)})


def _turning_point(slope: Expr) -> Expr:
    """The largest root of the one factor of `slope` that can vanish."""
    (vanishing,) = (part for part in sympy.Mul.make_args(slope) if part.is_Add and part.has(T))
    return factor(sympy.roots(Poly(vanishing, T), multiple=True)[-1])


def one_cycle_cost(inverse_mean: Expr, survival: Expr) -> Expr:
    """The mean of c_f / X for a failure before T, and of c_p / T otherwise."""
    return c_f * inverse_mean + c_p * survival / T


def _before_first_failure() -> IntervalFormulas:
    survival, gain = _gamma_survival(), factor(_integral(gamma_density() / x, S.Zero, T))
    gain = alpha * sympy.expand(gain / alpha)
    cost = one_cycle_cost(gain, survival)
    slope = factor(sympy.expand(cost.diff(T)))
    stationary = _turning_point(slope)
    best = Piecewise((Min(stationary, right, evaluate=False), c_f > c_p), (right, True), evaluate=False)
    return IntervalFormulas(survival, gain, cost, slope, stationary, best)


def _between_failures() -> IntervalFormulas:
    survival = lower + _integral(uniform_density(), T, right)
    gain = _integral(uniform_density() / x, left, T)
    cost = one_cycle_cost(running + gain, survival)
    slope = factor(cost.diff(T))
    stationary = _turning_point(slope)
    # Written with the width of the interval, the root does not cancel where that is narrow.
    width = Dummy("width")
    stationary = c_p / c_f * sympy.expand((stationary * c_f / c_p).xreplace({left: right - width}))
    stationary = stationary.xreplace({width: right - left})
    slope = factored(slope / (T - stationary), right) * (T - stationary)
    best = Min(Max(stationary, left, evaluate=False), right, evaluate=False)
    return IntervalFormulas(survival, gain, cost, slope, stationary, best)


@cache
def one_cycle_criterion() -> Criterion:
    """The expected cost per unit of time of one cycle."""
    later = _between_failures()
    # The gain over a whole interval is 0 / 0 at a tie; l'Hopital's rule gives its limit.
    above, below = later.gain.xreplace({T: right}).as_numer_denom()
    tie_gain = (above.diff(right) / below.diff(right)).xreplace({right: left})
    never = one_cycle_cost(running, S.Zero)
    return Criterion(_before_first_failure(), later, tie_gain, never, survivors_wait=True)


def renewal_cost(survival: Expr, failure: Expr, mean_length: Expr) -> Expr:
    """The mean cost of a cycle over its mean length."""
    return (c_p * survival + c_f * failure) / mean_length


@cache
def renewal_criterion(bound: str) -> Criterion:
    """The "upper" or "lower" long-run cost rate, which come from the lower and the upper survival."""
    survival, failure = (lower, lower_complement) if bound == "upper" else (upper, upper_complement)
    gain = _integral(survival, left, T)
    cost = renewal_cost(survival, failure, running + gain)
    piece = IntervalFormulas(survival, gain, cost, cost.diff(T), None, right)  # The slope is never positive.
    never = renewal_cost(S.Zero, S.One, running)
    is_lower = bound == "lower"
    return Criterion(piece, piece, gain.xreplace({T: left}), never, jumps_at_observation=is_lower, needs_bound=is_lower)


@cache
def for_complete_data(criterion: Criterion) -> Criterion:
    """`criterion` under A(n), in terms of j and n."""

    def specialised(piece: IntervalFormulas) -> IntervalFormulas:
        return IntervalFormulas(**{name: f if f is None else f.xreplace(UNCENSORED) for name, f in vars(piece).items()})

    first, later = specialised(criterion.first), specialised(criterion.later)
    return replace(criterion, first=first, later=later, tie_gain=criterion.tie_gain.xreplace(UNCENSORED))


def stabilised(formula: Expr) -> Expr:
    """`formula` with log(T) - log(x_j) as the logarithm of a ratio near one, which does not cancel."""
    return formula.xreplace({log(end): log(left) + log(1 + (end - left) / left) for end in (T, right)})
