"""The cost of a repair that depends on the unit's age and on the repair's number, and its mean over that number."""

from functools import lru_cache

import numpy as np
import sympy
from sympy import Add, Dummy, Expr, Piecewise, S, Symbol, exp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.functions.combinatorial.numbers import stirling

from symrep.errors import InputError, shown
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.compile.switches import as_cases
from symrep.numerics.evaluate import evaluate, plain_function, with_values
from symrep.numerics.quantity import Value, refuse_random
from symrep.renewal.repair_process import poisson_pmf
from symrep.symbolic.reader import read_formula
from symrep.symbolic.symbols import T, x

n = Symbol("n", positive=True)
"""The number of a repair since the last replacement, from 1."""

earlier = Dummy("m", positive=True)
"""The mean number of earlier repairs."""

MOST_EXCEPTIONS, HIGHEST_DEGREE = 30, 12
_FORMS = (
    f"it must be a sum of terms a * n**j * b**n, with j whole and at most {HIGHEST_DEGREE}, where a and b may depend "
    f"on x; min, max and conditions may set the first {MOST_EXCEPTIONS} repairs apart"
)


def read_cost(cost: Value) -> Value:
    """`cost` with text read as a formula. Any symbols named x and n become the age and the repair's number."""
    formula = read_formula(cost, "repair_cost") if isinstance(cost, str) else cost
    if not isinstance(formula, Expr):
        return formula
    refuse_random(formula, "repair_cost")
    if any(symbol.name == T.name for symbol in formula.free_symbols):
        raise InputError(f"repair_cost is {shown(cost)}; it may depend on the age x and the number n, but not on T")
    return with_values(formula, {s: own for s in formula.free_symbols for own in (x, n) if s.name == own.name})


def require_payable(cost: Expr, life: Lifetime) -> None:
    """Refuse a formula that samples show to be negative, to have no value, or to add up to infinity at once."""
    typical, end = (np.asarray(evaluate(age, life.values)) for age in (life.law.typical, life.law.end))
    if cost.free_symbols - {x, n} or cost.has(AppliedUndef) or not typical.size:
        return
    spent = plain_function([cost.xreplace({n: S.One}) * life.law.cumulative_hazard], (x, *life.values))
    first, later = (spent(share * typical, *(q.doubles for q in life.values.values()))[0] for share in (1e-40, 1e-30))
    if np.any((first >= later * (1 - 1e-9)) & (later > 0)):
        raise InputError(f"repair_cost is {shown(cost)}; it grows so fast toward age 0 that every cycle costs infinity")
    ages = np.geomspace(1e-12 * typical.min(), min(1e12 * typical.max(), end.max() * (1 - 1e-12)), 2000)
    numbers = np.r_[1 : MOST_EXCEPTIONS + 3, 100, 10**4, 10**6][:, None]
    (values,) = plain_function([cost], (x, n))(ages, numbers)
    wrong = values < 0
    wrong[0] |= np.isnan(values[0]) & ~np.isinf(values[0]).any()  # Past an overflow, NaN shows nothing.
    if wrong.any():
        i, j = np.argwhere(wrong)[0]
        found = "negative" if values[i, j] < 0 else "not a real number"
        place = ", ".join(f"{s} = {at:.6g}" for s, at in ((x, ages[j]), (n, numbers[i, 0])) if cost.has(s))
        raise InputError(f"repair_cost is {shown(cost)}, which is {found} at {place}; it must be zero or more")


@lru_cache(maxsize=128)
def mean_cost(cost: Expr) -> Expr:
    """The mean of `cost` when n - 1 is Poisson with mean `earlier`.

    >>> mean_cost(x * n + 2**n)
    x*(_m + 1) + 2*exp(_m)
    """
    eventual, last = _eventually(cost)
    exceptions = ((cost - eventual).xreplace({n: S(k + 1)}) * poisson_pmf(S(k), earlier) for k in range(last))
    mean = _by_moments(eventual, cost) + Add(*exceptions)
    if mean.has(sympy.nan, sympy.zoo):
        raise InputError(f"repair_cost is {shown(cost)}; {_FORMS}")
    return mean


def _eventually(cost: Expr) -> tuple[Expr, int]:
    """The formula that holds from some repair on, and the number of repairs before that one."""
    pieces = as_cases(cost, n)
    tests, last = [test for test in pieces.atoms(Relational) if test.has(n)], 0
    for test in tests:
        line = (test.lhs - test.rhs).as_poly(n)
        if line is None or line.degree() != 1 or test.free_symbols != {n}:
            raise InputError(f"repair_cost is {shown(cost)}; a condition on n must compare it with a number")
        last = max(last, int(sympy.floor(-line.nth(0) / line.nth(1))))
    if last > MOST_EXCEPTIONS:
        raise InputError(f"repair_cost is {shown(cost)}; {_FORMS}")
    return pieces.xreplace({test: test.xreplace({n: S(last + 1)}) for test in tests}), last


def _by_moments(formula: Expr, cost: Expr) -> Expr:
    if not formula.has(n):
        return formula
    if isinstance(formula, Piecewise):
        return Piecewise(*((_by_moments(value, cost), when) for value, when in formula.args))
    if formula.is_Add:
        return Add(*(_by_moments(term, cost) for term in formula.args))
    constant, rest = formula.as_independent(n, as_Add=False)
    if constant != 1:
        return constant * _by_moments(rest, cost)
    ratio, polynomial = S.One, S.One
    for factor in sympy.Mul.make_args(formula):
        base, power = factor.as_base_exp()
        if not base.has(n) and not (step := power.diff(n)).has(n):
            ratio, polynomial = ratio * base**step, polynomial * base ** power.xreplace({n: S.One})
        else:
            polynomial *= factor.xreplace({n: n + 1})
    if not polynomial.is_polynomial(n):
        if (split := sympy.piecewise_fold(formula).expand(log=False)) != formula:
            return _by_moments(split, cost)
    elif (shifted := sympy.Poly(polynomial, n)).degree() <= HIGHEST_DEGREE:
        # Weighting by ratio**N gives another Poisson law, whose moments are Touchard's polynomials.
        moments = (c * stirling(j, i) * (ratio * earlier) ** i for (j,), c in shifted.terms() for i in range(j + 1))
        return exp((ratio - 1) * earlier) * Add(*moments)
    raise InputError(f"repair_cost is {shown(cost)}; {_FORMS}")
