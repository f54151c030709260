"""1 - f in a form that does not cancel where f is near one, found by following f down to its parts.

Every rule is an identity, so a poor guess at a sign or a size costs digits, which the arithmetics notice, and never
changes a value.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import reduce
from typing import Any

import sympy
from sympy import Add, Expr, Mul, S, atan, cos, cosh, erf, erfc, exp, log, pi, sin, sinh, sqrt, tanh

from symrep.numerics.compile.special import expm1, gamma_p, gamma_q, log1p

_HIGHEST_POWER = 8  # Up to here, 1 - b**n is written with a geometric sum.
_HIGHEST_DEGREE = 24
_PAIRS = {erf: erfc, erfc: erf, gamma_p: gamma_q, gamma_q: gamma_p}


def complement(f: Expr) -> Expr | None:
    """1 - f, where that has a form that does not cancel.

    >>> z = sympy.Symbol("z", positive=True)
    >>> complement(z**2 / (1 + z**2)), complement(tanh(z))
    (1/(z**2 + 1), 2/(exp(2*z) + 1))
    """
    if f.is_Add:
        return 1 - f if S.One in f.args else _of_sum(f)
    if f.is_Pow:
        return _of_power(f)
    for rule in (_of_function, _of_quotient, _of_product):
        if (rest := rule(f)) is not None:
            return rest
    return None


def log_near_one(f: Expr, rest: Expr) -> Expr:
    """log(f), given `rest` = 1 - f. It keeps its digits both where f is near one and where it is near zero."""
    return log1p(-rest) if rest.is_nonpositive else -log1p(rest / f)


def _of_function(f: Expr) -> Expr | None:
    """A single function, with the factor that makes it tend to one."""
    factor, function = f.as_independent(sympy.Function, as_Add=False)
    if not isinstance(function, sympy.Function):
        return None
    kind, z = function.func, function.args[-1]
    if factor == 1 and kind in _PAIRS:
        return _PAIRS[kind](*function.args)
    if kind is atan and factor in (2 / pi, -2 / pi):
        z *= factor * pi / 2
        return 4 / pi * atan(1 / (z + sqrt(1 + z**2)))  # The half angle, which has no pole at zero.
    rules: dict[tuple[Any, Any], Callable[[], Expr]] = {
        (1, exp): lambda: -expm1(z),
        (-1, expm1): lambda: exp(z),
        (-1, erf): lambda: erfc(-z, evaluate=False),
        (S.Half, erfc): lambda: erfc(-z, evaluate=False) / 2,
        (1, tanh): lambda: 2 / (1 + exp(2 * z)),
        (-1, tanh): lambda: 2 / (1 + exp(-2 * z)),
        (1, cos): lambda: 2 * sin(z / 2) ** 2,
        (1, cosh): lambda: -2 * sinh(z / 2) ** 2,
    }
    return rules[factor, kind]() if (factor, kind) in rules else None


def _of_power(f: Expr) -> Expr | None:
    base, power = f.args
    if base.is_Add and S.One in base.args and base.is_positive:
        return -expm1(power * log1p(base - 1))
    if base.is_Number and base > 0:
        return -expm1(power * log(base))
    if (rest := complement(base)) is None:
        return None
    if power.is_Integer and abs(power) <= _HIGHEST_POWER:
        below = rest * Add(*(base**k for k in range(abs(power))))
        return below if power > 0 else -below * f
    if _is_share(base) or base.is_nonnegative or (power.is_Number and not power.is_Integer):
        return -expm1(power * log(base, evaluate=False))
    return None


def _of_quotient(f: Expr) -> Expr | None:
    """(n / d)**p, where n is a part of the sum d, as in z / sqrt(1 + z**2)."""
    sums = [factor for factor in Mul.make_args(f) if factor.is_Pow and factor.base.is_Add and factor.exp.is_negative]
    if len(sums) != 1:
        return None
    (whole, power), above = sums[0].args, f / sums[0]
    if power != -1 and not (above.is_nonnegative and whole.is_positive):
        return None
    part = above ** (-1 / power)
    others = whole - part
    if len(Add.make_args(others)) >= len(whole.args):
        return None
    return others / whole if power == -1 else -expm1(power * log1p(others / part))


def _of_product(f: Expr) -> Expr | None:
    """1 - a b = (1 - a) + a (1 - b). All factors but the last must lie below one, or large terms would cancel."""
    if not f.is_Mul:
        return None
    coefficient, rest = f.as_coeff_Mul()
    factors = [factor for factor in Mul.make_args(rest) if not isinstance(factor, exp)]
    exponents = [factor.args[0] for factor in Mul.make_args(rest) if isinstance(factor, exp)]
    for i, factor in enumerate(factors):  # SymPy has gathered the signs and halves that belong to these.
        if coefficient != 1 and isinstance(factor, expm1 | erfc):
            share = S.NegativeOne if isinstance(factor, expm1) else S.Half
            factors[i], coefficient = share * factor, coefficient / share
    if exponents:
        factors.append(exp(Add(*exponents)))
    factors.sort(key=lambda factor: not _is_share(factor))
    if coefficient != 1 or not all(map(_is_share, factors[:-1])):
        return None
    if len(factors) == 1:
        return -expm1(Add(*exponents)) if exponents else None
    rests = [complement(factor) for factor in factors]
    if None in rests:
        return None
    return Add(*(rest * Mul(*factors[:i]) for i, rest in enumerate(rests)))


def _is_share(f: Expr) -> bool:
    """Whether `f` is, by its looks, between zero and one."""
    coefficient, rest = f.as_coeff_Mul()
    if isinstance(rest, exp | expm1):
        return bool(rest.args[0].could_extract_minus_sign()) and coefficient == (1 if isinstance(rest, exp) else -1)
    if f.is_Add:
        return S.One in f.args and _is_share(1 - f)
    if f.is_Pow and f.exp.could_extract_minus_sign():
        return bool(f.base.is_Add and S.One in f.base.args and f.base.is_positive)
    if f.is_Pow:
        return _is_share(f.base)
    if rest.is_Mul:
        return coefficient == 1 and (all(map(_is_share, rest.args)) or _of_quotient(f) is not None)
    return isinstance(rest, erf | erfc | tanh | gamma_p | gamma_q) and bool(0 < coefficient <= 1)


def _of_sum(f: Expr) -> Expr | None:
    total = 1 - f
    return joined(total) if total.is_Add else None


def joined(total: Expr, *, only_pairs: bool = False) -> Expr | None:
    """The sum with terms that cancel put together, so that it has fewer; None if there are none."""
    terms = list(total.args)
    if not only_pairs and (factored := _in_one_exponential(terms)) is not None:
        return factored
    bases = {term: _bases(term) for term in terms}
    for term in total.args:
        for partner in total.args:
            if term != partner and bases[partner] <= bases[term] and term in terms and partner in terms:
                # Each pair c - c f becomes c times the complement of f.
                rest = complement(-term / partner)
                if rest is not None:
                    terms.remove(term)
                    terms[terms.index(partner)] = partner * rest
    if len(terms) < len(total.args):
        return Add(*terms)
    return _of_mixture(terms)


def _bases(term: Expr) -> set[Expr]:
    """What a term is a product of. Exponentials count whole, since the ratio of two may overflow."""
    factors = Mul.make_args(term.as_coeff_Mul()[1])
    return {factor.base if factor.is_Pow else factor for factor in factors} - {S.One}


def _of_mixture(terms: list[Expr]) -> Expr | None:
    """c + sum(w f), where c + sum(w) is zero, is -sum(w (1 - f))."""
    constant = Add(*(term for term in terms if term.is_Number))
    parts = [term.as_coeff_Mul() for term in terms if not term.is_Number]
    if constant + Add(*(weight for weight, _ in parts)) != 0:  # A normal tail is half an erfc.
        parts = [(2 * weight, f / 2) if isinstance(f, erfc) else (weight, f) for weight, f in parts]
    if not constant or constant + Add(*(weight for weight, _ in parts)) != 0 or len(parts) < 2:
        return None
    rests = [complement(f) for _, f in parts]
    return None if None in rests else Add(*(-weight * rest for (weight, _), rest in zip(parts, rests, strict=True)))


def _in_one_exponential(terms: list[Expr]) -> Expr | None:
    """A polynomial in u = exp(z) that vanishes at u = 1, with each factor u - 1 taken out as expm1(z)."""
    by_rate: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
    cofactors, ages = set(), set()
    for term in terms:
        weight, rest = term.as_coeff_Mul()
        exponent = Add(*(factor.args[0] for factor in Mul.make_args(rest) if isinstance(factor, exp)))
        rate, age = exponent.as_coeff_Mul()
        cofactors.add(Mul(*(factor for factor in Mul.make_args(rest) if not isinstance(factor, exp))))
        ages.update([age] if rate else [])
        if len(cofactors) > 1 or len(ages) > 1 or not (weight.is_Rational and rate.is_Rational):
            return None
        by_rate[rate] += weight
    if len(by_rate) < 2 or sum(by_rate.values()) != 0:
        return None
    nearest = max(by_rate) if max(by_rate) <= 0 else min(by_rate)
    step = reduce(sympy.gcd, (rate - nearest for rate in by_rate))
    step = -abs(step) if max(by_rate) <= 0 else abs(step)
    degree = max((rate - nearest) / step for rate in by_rate)
    if degree > _HIGHEST_DEGREE:
        return None
    weights, zeros = [by_rate.get(nearest + k * step, S.Zero) for k in range(degree + 1)], 0
    while sum(weights) == 0:  # Divide by 1 - u.
        weights, zeros = [sum(weights[: k + 1]) for k in range(len(weights) - 1)], zeros + 1
    (age,), (cofactor,) = ages, cofactors
    quotient = Add(*(weight * exp((nearest + k * step) * age) for k, weight in enumerate(weights)))
    return cofactor * (-expm1(step * age)) ** zeros * quotient
