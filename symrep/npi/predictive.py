"""What A(n) and rc-A(n) say about the next lifetime, on one generic interval between neighbouring observations.

Interval j runs from x_j to x_(j+1), for j = 0, ..., n; x_0 is zero and x_(n+1) is the upper bound. A(n) is due to
Hill, and its form for right-censored data, rc-A(n), to Coolen and Yan.
"""

from sympy import Expr, Mul, Symbol, factor

n = Symbol("n", integer=True, positive=True)
"""The number of observations."""

j = Symbol("j", integer=True, nonnegative=True)
"""The number of observations up to and including the start of the interval."""

left = Symbol("x_j", positive=True)
right = Symbol("x_{j+1}", positive=True)

is_failure = Symbol("d_j", integer=True, nonnegative=True)
"""1 if observation j is a failure, 0 if it is a survivor."""

upper = Symbol("U_j", positive=True)
"""The upper survival on the interval: the product of `STEP` over the observations so far."""

lower = Symbol("L_j", nonnegative=True)
"""The lower survival on the interval."""

mass = Symbol("p_j", positive=True)
"""The probability that rc-A(n) places between observation j and the next failure: L_(j-1) - L_j."""

# 1 - U_j and 1 - L_j. They are summed from their own steps, since the subtraction would cancel.
upper_complement = Symbol("G_j", nonnegative=True)
lower_complement = Symbol("H_j", positive=True)


def factored(formula: Expr, leading: Symbol = n) -> Expr:
    """`formula` in factors that each rise with `leading`: n - j, where SymPy would write -(j - n)."""
    parts = []
    for part in Mul.make_args(factor(formula)):
        base, power = part.as_base_exp()
        falls = base.is_Add and power.is_Integer and base.diff(leading).could_extract_minus_sign()
        parts += [(-base) ** power, (-1) ** abs(power)] if falls else [part]
    return Mul(*parts)


_beyond = n - j
_at_risk = _beyond + 1

STEP: Expr = (_at_risk + 1 - is_failure) / (_at_risk + 1)
"""U_j / U_(j-1): k / (k + 1) at a failure with k units at risk, and 1 at a survivor."""

LOWER: Expr = upper * _beyond / (_beyond + 1)
"""L_j."""

MASS: Expr = factored(LOWER.xreplace({upper: upper / STEP, j: j - 1}) - LOWER)
"""p_j. It holds for j = 0 too, if age zero is counted as a failure."""

UPPER_DROP: Expr = factored(upper / STEP - upper)
"""U_(j-1) - U_j."""


def _without_censoring() -> dict[Symbol, Expr]:
    # Each step is then k / (k + 1) with k falling by one, so the product telescopes to last k over first k + 1.
    numerator, denominator = STEP.xreplace({is_failure: 1}).as_numer_denom()
    known = {upper: numerator / denominator.xreplace({j: 1}), is_failure: 1}
    levels = {upper: upper, lower: LOWER, mass: MASS, upper_complement: 1 - upper, lower_complement: 1 - LOWER}
    return {symbol: factored(level.xreplace(known)) for symbol, level in levels.items()}


UNCENSORED = _without_censoring()
"""A(n): each level in terms of j and n. `formula.xreplace(UNCENSORED)` is the formula for complete data."""
