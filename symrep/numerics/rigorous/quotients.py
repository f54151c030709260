"""Other forms of quotients and logarithms of sums, such as the hazard of a mixture.

Far out every term vanishes, so intervals say nothing of the whole. In these forms the exponentials have cancelled.
"""

import itertools
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import NamedTuple

from sympy import (
    Add,
    Expr,
    Function,
    Max,
    Min,
    Mul,
    Piecewise,
    S,
    Symbol,
    erf,
    erfc,
    exp,
    log,
    loggamma,
    ordered,
    uppergamma,
)

from symrep.numerics.compile import special

_MOST_TERMS = 6


class Form(NamedTuple):
    """Equal to the original expression wherever each of `positive` is positive."""

    expression: Expr
    positive: tuple[Expr, ...]


@lru_cache(maxsize=256)
def forms_with_means(expression: Expr, variable: Symbol) -> tuple[Form, ...]:
    """A quotient of sums as a weighted mean of the quotients of their terms; and that, kept between its extremes."""
    forms = []
    for product in ordered(expression.atoms(Mul)):
        for rest, ratios, terms in _quotients(product, variable):
            mean = Add(*(ratio * _share(term, terms, variable) for ratio, term in zip(ratios, terms, strict=True)))
            least, greatest = Min(*ratios, evaluate=False), Max(*ratios, evaluate=False)
            clamped = Max(least, Min(greatest, mean, evaluate=False), evaluate=False)
            varying, scales = _varying(terms, variable), (_split(term, variable)[0] for term in terms)
            forms.append(Form(expression.xreplace({product: rest * mean}), varying))
            forms.append(Form(expression.xreplace({product: rest * clamped}), (*varying, *scales)))
    return tuple(forms)


@lru_cache(maxsize=256)
def forms_with_pivots(expression: Expr, variable: Symbol) -> tuple[Expr, ...]:
    """For each logarithm, and each exponential in its terms, the expression with that exponential taken out.

    It is multiplied out, so that a limit such as that of -log(exp(-t) + exp(-2 t)) / t is a term of its own.
    """
    forms = []
    for node in ordered(expression.atoms(log)):
        inside = node.args[0].replace(erf, lambda z: 1 - erfc(z, evaluate=False))
        terms = [_exponential_apart(term) for term in Add.make_args(_multiplied_out(inside))]
        for pivot in dict.fromkeys(exponent for _, exponent in terms if exponent.has(variable)):
            if len(terms) <= _MOST_TERMS and not node.has(Piecewise):
                rest = special.log(Add(*(factor * exp(exponent - pivot) for factor, exponent in terms)))
                forms.append(_multiplied_out(expression.xreplace({node: pivot + rest})))
    return tuple(forms)


def _exponential_apart(term: Expr) -> tuple[Expr, Expr]:
    """c and g of c exp(g)."""
    factors, exponents = [], []
    for factor in Mul.make_args(term):
        if isinstance(factor, erfc):
            factors.append(special.erfcx(*factor.args))
            exponents.append(-(factor.args[0] ** 2).expand())
        elif isinstance(factor, exp):
            exponents.append(factor.args[0])
        else:
            factors.append(factor)
    return Mul(*factors), Add(*exponents)


def _multiplied_out(expression: Expr) -> Expr:
    """Only sums and products: what stands in a function or a denominator is left alone."""
    parts = [Add.make_args(_multiplied_out(part)) for part in expression.args] if expression.is_Mul else []
    if parts:
        return Add(*(Mul(*factors) for factors in itertools.product(*parts)))
    return Add(*map(_multiplied_out, expression.args)) if expression.is_Add else expression


def _varying(terms: tuple[Expr, ...], variable: Symbol) -> tuple[Expr, ...]:
    """The factors whose logarithms are taken."""
    return tuple(f for term in terms for f in Mul.make_args(term) if f.has(variable) and not isinstance(f, exp))


def _quotients(product: Expr, variable: Symbol) -> Iterator[tuple[Expr, list[Expr], tuple[Expr, ...]]]:
    """The other factors; each term of a denominator under the parts of a numerator most like it; and those terms."""
    for inverse, numerator in itertools.permutations(product.args, 2):
        if inverse.is_Pow and inverse.exp == -1 and inverse.base.is_Add and numerator.is_Add:
            terms = inverse.base.args
            if (
                len(terms) <= _MOST_TERMS
                and numerator.has(variable)
                and inverse.has(variable)
                and not inverse.has(Piecewise)
            ):
                ratios = dict.fromkeys(terms, S.Zero)
                for part in numerator.args:
                    term = max(terms, key=partial(_likeness, part, variable=variable))
                    ratios[term] += part / term
                rest = Mul(*(factor for factor in product.args if factor not in (inverse, numerator)))
                yield rest, list(ratios.values()), terms


def _likeness(a: Expr, b: Expr, variable: Symbol) -> int:
    return len((a.atoms(Symbol, Function) & b.atoms(Symbol, Function)) - {variable})


def _logarithm(factor: Expr) -> Expr:
    """In a form that `exp` does not undo."""
    if isinstance(factor, uppergamma) and factor.args[0].is_positive:
        return special.log_gamma_q(*factor.args) + loggamma(factor.args[0])
    return factor.args[0] if isinstance(factor, exp) else log(factor)


def _split(term: Expr, variable: Symbol) -> tuple[Expr, Expr]:
    """Its constant factor, and the logarithm of the rest."""
    constant, varying = term.as_independent(variable, as_Add=False)
    return constant, Add(*map(_logarithm, Mul.make_args(varying)))


def _share(term: Expr, terms: tuple[Expr, ...], variable: Symbol) -> Expr:
    """`term` over the sum of `terms`, by way of differences of logarithms."""
    scale, size = _split(term, variable)
    others = (_split(other, variable) for other in terms if other != term)
    return 1 / (1 + Add(*(constant / scale * exp(logarithm - size) for constant, logarithm in others)))
