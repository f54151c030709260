"""The integrals over a cycle in which each failure ends in a replacement with some probability, closed if possible."""

from collections import defaultdict

from sympy import Add, And, Expr, Integral, Piecewise, S, Symbol, exp, gamma, lowergamma, oo

from symrep.lifetimes.generic import CumulativeHazard, Hazard
from symrep.lifetimes.law import Law
from symrep.symbolic.symbols import T, x

p = Symbol("p", nonnegative=True)
"""The probability that a failure ends in a replacement."""

level = Symbol("u", positive=True)
"""The cumulative hazard, as a variable."""


def unreplaced(probability: Expr, age: Expr) -> Expr:
    """The probability that no failure up to `age` has ended in a replacement."""
    return exp(-probability * CumulativeHazard(age))


def mean_length(law: Law, probability: Expr, time: Expr) -> Expr:
    """The integral of `unreplaced` up to `time`, which is T or infinity; `probability` is p or 1."""
    return law.mean_until(time) if probability == 1 else law.thinned_mean(probability, time)


def over_failures(amount: Expr, probability: Expr, time: Expr = T) -> Expr:
    """The mean sum of `amount`, a formula in the age x that is never negative, over a cycle's failures by `time`."""
    if amount == 0:
        return S.Zero
    by_level = amount.xreplace({CumulativeHazard(x): level})
    if by_level.has(x):
        return Integral(amount * Hazard(x) * unreplaced(probability, x), (x, 0, time))
    # With the cumulative hazard as the variable, each term is a power times an exponential.
    weights: dict[tuple[Expr, Expr], Expr] = defaultdict(lambda: S.Zero)
    for term in Add.make_args((by_level * exp(-probability * level)).expand(power_exp=False, log=False)):
        constant, varying = term.as_independent(level, as_Add=False)
        power, growth = varying.as_independent(exp, as_Add=False)
        weights[power.as_coeff_exponent(level)[1] + 1, -(growth.diff(level) / growth).expand()] += constant
    terms, reached = [(weight.factor(), *kind) for kind, weight in weights.items()], CumulativeHazard(time)
    if time is not oo:
        return Add(*(constant * _gamma_integral(order, rate, reached) for constant, order, rate in terms))
    converges = And(*(rate > 0 for constant, _, rate in terms if constant != 0 and rate != p))
    total = Add(*(constant * gamma(order) / rate**order for constant, order, rate in terms if rate != 0))
    return Piecewise((total, converges), (oo, True))


def _gamma_integral(order: Expr, rate: Expr, upper: Expr) -> Expr:
    if rate == 0:
        return upper**order / order
    if rate.has(p) and not rate.xreplace({p: S.Zero}).is_nonnegative:  # The closed form has a pole at some p.
        return Integral(level ** (order - 1) * exp(-rate * level), (level, 0, upper))
    return lowergamma(order, rate * upper) / rate**order


def by_power_rule(integral: Expr) -> Expr:
    """An integral from zero to T, worked out if its integrand is a sum of powers of its variable."""
    *inner, (variable, low, high) = integral.limits
    if inner or low != 0 or high != T or (variable != x and integral.function.has(x)):
        return integral
    total = S.Zero
    for term in Add.make_args(integral.function.xreplace({variable: x}).expand(power_exp=False, log=False)):
        constant, varying = term.as_independent(x, as_Add=False)
        base, power = (x, S.Zero) if varying == 1 else varying.powsimp().as_base_exp()
        if base != x or power.has(x) or not (power + 1).is_positive:
            return integral
        total += constant * T ** (power + 1) / (power + 1)
    return total
