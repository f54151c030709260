"""Quantiles, in closed form or as the age at which the odds of failure reach a level, and samples drawn from them."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from sympy import Dummy, Expr, Piecewise, S, Symbol

from symrep.errors import InputError, shown
from symrep.lifetimes.law import Law, probability
from symrep.numerics.domains import PROBABILITY, check_digits, random_generator
from symrep.numerics.evaluate import evaluate, for_each_entry, plain_function
from symrep.numerics.quantity import Quantity, Value, common_shape
from symrep.numerics.solve.crossing import Equation
from symrep.numerics.solve.roots import root_in_digits, roots
from symrep.symbolic.symbols import x

_LEVEL = Dummy("probability", real=True)


@lru_cache(maxsize=128)
def _odds_equation(law: Law) -> Equation:
    # Odds keep their relative accuracy in both tails, which the distribution function does not.
    odds, level = law.cdf / law.sf, probability / (1 - probability)
    return Equation(x, (probability, *law.symbols), odds, law.hazard / law.sf, level, law.typical, law.end)


@lru_cache(maxsize=128)
def cumulative_hazard_equation(law: Law) -> Equation:
    """For the age at which the cumulative hazard reaches a level, which is its first parameter."""
    level = Dummy("level", positive=True)
    return Equation(x, (level, *law.symbols), law.cumulative_hazard, law.hazard, level, law.typical, law.end)


def ages_at_exposure(law: Law, values: Mapping[Symbol, Quantity], levels: Any) -> Any:
    """The ages at which the cumulative hazard reaches random `levels`. A quantile would lose them far in the tail."""
    if not levels.size:
        return levels
    equation = cumulative_hazard_equation(law)
    flat = [quantity.flattened(levels.shape) for quantity in (Quantity(levels), *values.values())]
    found = roots(equation, flat, levels.size)
    if (doubtful := np.flatnonzero(~found.sound)).size:
        # The solver promises more than a random draw needs, and its many digits take a thousand times as long.
        wanted, *parameters = (quantity[doubtful].doubles for quantity in flat)
        ages = found.points[doubtful]
        reached, end = plain_function([law.cumulative_hazard, law.end], (x, *law.symbols))(ages, *parameters)
        is_close = (abs(reached - wanted) <= 1e-9 * wanted + 1e-14) | (ages >= end * (1 - 1e-6))
        for i in doubtful[~is_close]:
            found.points[i] = float(root_in_digits(equation, [quantity[i] for quantity in flat], 17))
    return found.points.reshape(levels.shape)


@lru_cache(maxsize=128)
def _with_ends(law: Law, inside: Expr) -> Expr:
    return Piecewise((S.Zero, _LEVEL <= 0), (inside, _LEVEL < 1), (law.end, True))


def quantile(law: Law, values: Mapping[Symbol, Quantity], level: Value, digits: int | None, exact: bool = False) -> Any:
    """The quantile of `law` at `level`."""
    levels = PROBABILITY.read(level, "probability")
    quantities = {probability: levels, **values}
    if law.quantile is not None:
        if levels.doubles is None:
            return evaluate(law.quantile, quantities)
        return evaluate(_with_ends(law, law.quantile), {**quantities, _LEVEL: levels}, digits, exact)
    if exact:
        raise InputError("this law's quantile has no closed form, so it has no exact value; ask for digits")
    if law.is_generic or any(quantity.doubles is None for quantity in quantities.values()):
        raise InputError("this law's quantile has no closed form, so the probability and parameters must be numbers")
    equation = _odds_equation(law)

    def single(entry: list[Quantity]) -> Any:
        if (edge := entry[0].plain()) in (0, 1):
            return evaluate(law.end if edge else S.Zero, dict(zip(quantities, entry, strict=True)), digits)
        return root_in_digits(equation, entry, 17 if digits is None else check_digits(digits))

    if digits is not None:
        return for_each_entry(single, quantities)
    shape = common_shape(list(quantities.values()), quantities)
    flat = [quantity.flattened(shape) for quantity in quantities.values()]
    found = roots(equation, flat, int(np.prod(shape)))
    for i in np.flatnonzero(~found.sound):
        found.points[i] = float(single([quantity[i] for quantity in flat]))
    return found.points.reshape(shape) if shape else float(found.points[0])


def sample(law: Law, values: Mapping[Symbol, Quantity], size: Any, seed: Any) -> Any:
    """Lifetimes drawn by inversion, so that one seed gives comparable draws from every law."""
    shape = common_shape(list(values.values()), values)
    generator = random_generator(seed)
    try:
        levels = np.maximum(generator.random(shape if size is None else size), 2.0**-54)
        np.broadcast_to(np.empty(shape, bool), levels.shape)
    except (TypeError, ValueError):
        rule = f" that the parameters' shape {shape} broadcasts to" if shape else ""
        raise InputError(f"size is {shown(size)}; it must be a whole number from 0, or a shape{rule}") from None
    if law.quantile is None:
        return quantile(law, values, levels, None)
    invert = plain_function([law.quantile], (probability, *values))
    (ages,) = invert(levels, *(quantity.doubles for quantity in values.values()))
    if not np.all((ages > 0) & (ages < np.inf)):  # The closed form has overflowed, or lost its digits.
        return quantile(law, values, levels, None)
    return ages if np.ndim(ages) else float(ages)
