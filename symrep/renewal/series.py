"""Series that give a renewal process to any number of digits: for the Weibull, the gamma and the uniform law.

The general inversion stops at 60 digits, cannot pass a kink, and takes fifty times as long over a Weibull law's life.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from sympy import Expr, Symbol, exp, factorial

from symrep.errors import PrecisionError
from symrep.lifetimes.families.base import k
from symrep.lifetimes.families.uniform import b
from symrep.lifetimes.law import Law
from symrep.numerics.arithmetic.digits import Digits, digit_arithmetic
from symrep.numerics.compile.program import Program
from symrep.numerics.evaluate import compiled
from symrep.renewal.power_series import Dot, PowerSeries
from symrep.renewal.targets import Target, slope_transform
from symrep.symbolic.symbols import x

_n = Symbol("n", positive=True)
_MOST_POWERS = 2000
_MOST_TERMS = 20_000


def weibull_coefficients(target: Target, shape: Any, length: int, gamma: Callable[[Any], Any], dot: Dot) -> list[Any]:
    """The target as a power series in the cumulative hazard z, after Smith and Leadbetter.

    The distribution function is 1 - exp(-z), and the transform turns z**n into gamma(n shape + 1) times the n-th
    power of one variable. The coefficients are those of t**d times the d-th derivative.
    """
    scales, term = [gamma(n * shape + 1) for n in range(length)], -gamma(shape * 0 + 1)
    density = [term * 0]
    for n in range(1, length):
        term = -term / n
        density.append(term * scales[n])
    series = slope_transform(target, [PowerSeries(density, length, dot)])
    falling = [math.prod(n * shape - j for j in range(target.derivative)) for n in range(length)]
    return [series[n] * falling[n] / scales[n] for n in range(length)]


@lru_cache(maxsize=32)
def _weibull_table(arithmetic: Digits, target: Target, shape: Any, length: int) -> list[Any]:
    return weibull_coefficients(target, shape, length, arithmetic.mp.gamma, arithmetic.mp.fdot)


def weibull_cost(law: Law, parameters: Sequence[Any], time: Any, arithmetic: Digits) -> float:
    """The logarithm of the series' largest term, roughly: so much cancels, and about thrice as many terms count."""
    (z,) = arithmetic.bind(compiled((law.cumulative_hazard,), (x, *law.symbols)))(time, *parameters)
    return float(min(z, 1e9))


def weibull_series(target: Target, law: Law, parameters: Sequence[Any], time: Any, arithmetic: Digits) -> Any:
    """The target for a Weibull law."""
    cost, bits = weibull_cost(law, parameters, time, arithmetic), arithmetic.mp.prec
    length = 32
    while length - target.n < 2 or (length - target.n) * math.log((length + 1) / (3 * cost + 1e-9)) < 0.7 * bits:
        length = _longer(length)
        if length > _MOST_POWERS:
            break
    while length <= _MOST_POWERS:
        wide = digit_arithmetic(arithmetic.bits, arithmetic.spare + 64 * math.ceil(cost / 40))
        mp, point = wide.mp, [wide.mp.mpf(value) for value in (time, *parameters)]
        (z,) = wide.bind(compiled((law.cumulative_hazard,), (x, *law.symbols)))(*point)
        table = _weibull_table(wide, target, point[1], length)
        total = mp.polyval(table[::-1], z)
        if max(abs(table[n]) * z**n for n in range(length - 4, length)) <= mp.ldexp(abs(total), -bits):
            return arithmetic.mp.mpf(total) / time**target.derivative
        length = _longer(length)
    raise PrecisionError(f"the Weibull series needs more than {_MOST_POWERS} terms: ask for fewer digits or less time")


def _longer(length: int) -> int:
    return length + length // 4


@lru_cache(maxsize=16)
def gamma_term(law: Law, derivative: int, name: str = "cdf") -> Program:
    """The chance that n gamma lives have ended by time x, or a derivative of it: their shapes add."""
    formula: Expr = law.pdf.diff(x, derivative - 1) if derivative else getattr(law, name)
    return compiled((formula.xreplace({k: _n * k}),), (_n, x, *law.symbols))


def gamma_series(target: Target, law: Law, parameters: Sequence[Any], time: Any, arithmetic: Digits) -> Any:
    """The target for a gamma law."""
    mp, term = arithmetic.mp, arithmetic.bind(gamma_term(law, target.derivative))
    lives = time / math.prod(parameters)
    if target.kind == "at_least":
        return term(mp.mpf(target.n), time, *parameters)[0]
    if target.kind == "pmf":  # The difference of whichever tails are small.
        late = lives > target.n
        term = arithmetic.bind(gamma_term(law, 0, "sf" if late else "cdf"))
        before, after = (term(mp.mpf(n), time, *parameters)[0] for n in (target.n, target.n + 1))
        return after - before if late else before - after
    total = mp.zero
    for n in range(target.n, _MOST_TERMS if lives < _MOST_TERMS else 0):
        total += (last := math.comb(n - 1, target.n - 1) * term(mp.mpf(n), time, *parameters)[0])
        if n > lives + 1 and abs(last) <= mp.eps * abs(total):
            return total
    raise PrecisionError(f"the gamma series needs more than {_MOST_TERMS} terms: ask for fewer digits or less time")


@lru_cache(maxsize=4)
def _uniform_term(derivative: int) -> Program:
    """Expand the transform in the delay exp(-b s): the size of the term that starts at time n b, and the first."""
    since = Symbol("u", positive=True)
    term = (since**_n * exp(since) / factorial(_n)).diff(since, derivative).powsimp() / b**derivative
    return compiled((term, (exp(since) - 1).diff(since, derivative) / b**derivative), (_n, since, b))


def uniform_series(target: Target, law: Law, parameters: Sequence[Any], time: Any, arithmetic: Digits) -> Any:
    """The renewal function of a uniform law, or its density, which is continuous from the right."""
    mp, (upper,) = arithmetic.mp, parameters
    if (count := int(mp.floor(time / upper))) > 1000:
        raise PrecisionError("the uniform series needs more than 1000 terms: ask for less time")
    term = arithmetic.bind(_uniform_term(target.derivative))
    later = ((-1) ** n * term(mp.mpf(n), time / upper - n, upper)[0] for n in range(1, count + 1))
    return term(mp.one, time / upper, upper)[1] + mp.fsum(later)
