"""Closed forms for the integrals and sums that a model's means give rise to, each by a general rule."""

from collections.abc import Iterator

import sympy
from sympy import Add, Basic, Dummy, Expr, Integral, Mul, Piecewise, S, Symbol, exp, gamma, lowergamma, oo, uppergamma
from sympy.functions.combinatorial.numbers import stirling

from symrep.cycles.models.chances import Chance, Exactly, Fewer, OfLaw

_MOST_TO_EXPAND, _HIGHEST_DEGREE = 400, 12


def recentred(body: Expr, variable: Symbol, low: Expr, high: Expr) -> Expr:
    """The integral of `body`, in the variable at which its laws are read, if that is the same shift in all."""
    ages = {part.args[-1] for part in body.atoms(OfLaw) if part.has(variable)}
    age = ages.pop() if len(ages) == 1 else variable
    if age != variable and age.free_symbols <= body.free_symbols and (rate := age.diff(variable)) in (1, -1):
        ends = [age.xreplace({variable: end}) for end in (low, high)][::rate]
        shifted = Dummy("t", positive=True)
        body, variable = body.xreplace({variable: rate * (shifted - age.xreplace({variable: 0}))}), shifted
        low, high = ends
    return Integral(body, (variable, low, high))


def poisson_sum(body: Expr, index: Symbol, low: Expr, high: Expr) -> Expr | None:
    """The sum of a polynomial, or a power, times Poisson chances. A falling factorial only shifts the count."""
    chances = [factor for factor in Mul.make_args(body) if isinstance(factor, Exactly) and factor.args[0] == index]
    if len(chances) != 1 or (mean := chances[0].args[1]).has(index):
        return None
    ratio, polynomial = S.One, S.One
    for factor in Mul.make_args(body / chances[0]):
        base, power = factor.as_base_exp()
        if base.is_positive and not base.has(index) and not (step := power.diff(index)).has(index):
            ratio, polynomial = ratio * base**step, polynomial * base ** power.xreplace({index: 0})
        else:
            polynomial *= factor
    if not polynomial.is_polynomial(index) or (terms := sympy.Poly(polynomial, index)).degree() > _HIGHEST_DEGREE:
        return None
    tilted = ratio * mean
    return exp(tilted - mean) * Add(
        *(
            coefficient * stirling(degree, r) * tilted**r * (Fewer(high + 1 - r, tilted) - Fewer(low - r, tilted))
            for (degree,), coefficient in terms.terms()
            for r in range(degree + 1)
        )
    )


def over_prior(body: Expr, density: Expr, variable: Symbol) -> Expr | None:
    """The mean of `body` over all values of a prior, taken inside any integral, if it has a closed form."""
    total = S.Zero
    for term in Add.make_args(sympy.expand_mul(body, deep=False)):
        factor, varying = term.as_independent(variable, as_Add=False)
        if isinstance(varying, Integral) and not sympy.Tuple(*varying.limits).has(variable):
            inner = over_prior(varying.function, density, variable)
            mean = None if inner is None else Integral(inner, *varying.limits)
        else:
            mean = S.One if varying == 1 else _of_exponentials(varying * density, variable, S.Zero, oo)
        if mean is None:
            return None
        total += factor * mean
    return total


def _exponential_terms(body: Expr, variable: Symbol) -> Iterator[tuple[Expr, Expr, Expr] | None]:
    """Each term as c, p and r of c * variable**p * exp(r * variable); None for one that has another form."""
    whole = body.expand(log=False, power_exp=False, power_base=True) if body.count_ops() < _MOST_TO_EXPAND else body
    for term in Add.make_args(whole):
        coefficient, power, exponent = S.One, S.Zero, S.Zero
        for factor in Mul.make_args(sympy.factor_terms(term)):
            base, order = factor.as_base_exp()
            if base is S.Exp1:
                exponent += order
            elif base == variable and not order.has(variable):
                power += order
            else:
                coefficient *= factor
        rate = exponent.diff(variable)
        if coefficient.has(variable) or rate.has(variable):
            yield None
            return
        yield coefficient * exp(exponent.xreplace({variable: 0})), power, rate


def _of_exponentials(body: Expr, variable: Symbol, low: Expr, high: Expr) -> Expr | None:
    """The integral of a sum of powers times exponentials."""
    total = S.Zero
    for term in _exponential_terms(body, variable):
        if term is None or not (term[1] + 1).is_positive:
            return None
        coefficient, power, rate = term
        if rate == 0 and high is not oo:
            total += coefficient * (high ** (power + 1) - low ** (power + 1)) / (power + 1)
        elif rate.is_negative and low == 0 and (high is oo or not power.is_Integer or power > 0):
            part = gamma(power + 1) if high is oo else lowergamma(power + 1, -rate * high, evaluate=False)
            total += coefficient * part / (-rate) ** (power + 1)
        elif power.is_Integer and (rate.is_negative or (rate.is_positive and high is not oo)):
            series = Add(
                *((-1) ** i * sympy.ff(power, i) * variable ** (power - i) / rate ** (i + 1) for i in range(power + 1))
            )
            primitive = (coefficient * exp(rate * variable)).powsimp(combine="exp") * series
            total += (0 if high is oo else primitive.xreplace({variable: high})) - primitive.xreplace({variable: low})
        else:
            return None
    return total


def _telescoped(body: Expr, variable: Symbol, low: Expr, high: Expr) -> Expr | None:
    """The integral of a Poisson tail against its own mean, which is the mean of the count capped at a number."""
    tails = [factor for factor in Mul.make_args(body) if isinstance(factor, Fewer) and factor.has(variable)]
    if len(tails) != 1 or (number := tails[0].args[0]).has(variable):
        return None
    mean = tails[0].args[1]
    if (factor := sympy.powsimp(body / tails[0] / mean.diff(variable))).has(variable):
        return None

    def capped(time: Expr) -> Expr:
        if time in (0, oo):
            return number if time is oo else S.Zero
        reached = mean.xreplace({variable: time})
        return reached * Fewer(number, reached) + number * lowergamma(number + 1, reached) / gamma(number + 1)

    starts_at_zero = low != 0 or mean.xreplace({variable: 0}) == 0
    return factor * (capped(high) - capped(low)) if starts_at_zero else None


def closed(formula: Basic) -> Basic:
    """A formula of given laws, with its integrals done where a rule applies and its Poisson chances spelt out."""

    def integrated(integral: Expr) -> Expr:
        *inner, (variable, low, high) = integral.limits
        body = integrated(Integral(integral.function, *inner)) if inner else integral.function
        rule = _telescoped if body.has(Chance) else _of_exponentials
        value = None if body.has(Integral, Piecewise, sympy.Sum) else rule(body, variable, low, high)
        return Integral(body, (variable, low, high)) if value is None else value

    formula = formula.replace(lambda part: isinstance(part, Integral), integrated)
    return formula.replace(Fewer, _fewer).replace(Exactly, _exactly)


def _fewer(number: Expr, mean: Expr) -> Expr:
    chance = uppergamma(number, mean, evaluate=bool(number.is_Integer and number < 4)) / gamma(number)
    return chance if number.is_positive else Piecewise((chance, number > 0), (0, True))


def _exactly(number: Expr, mean: Expr) -> Expr:
    chance = mean**number * exp(-mean) / gamma(number + 1)
    return chance if (number + 1).is_positive else Piecewise((chance, number > -1), (0, True))
