"""Other forms of quotients and logarithms of sums, such as the hazard of a mixture.

Far out every term vanishes, so intervals say nothing of the whole. In these forms the exponentials have cancelled.
"""

from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import permutations
from typing import NamedTuple

from sympy import Add, Expr, Function, Max, Min, Mul, Piecewise, S, Symbol, exp, log, loggamma, ordered, uppergamma

from symrep.numerics.compile.special import log_gamma_q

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
def forms_with_pivots(expression: Expr, variable: Symbol) -> tuple[Form, ...]:
    """For each logarithm of a sum and each of its terms, the form with that term taken out."""
    forms = []
    for node in ordered(expression.atoms(log)):
        terms = Add.make_args(node.args[0])
        if 1 < len(terms) <= _MOST_TERMS and all(term.has(variable) for term in terms) and not node.has(Piecewise):
            for term in terms:
                scale, size = _split(term, variable)
                pivoted = log(scale) + size + log(1 / _share(term, terms, variable))
                forms.append(Form(expression.xreplace({node: pivoted}), (scale, *_varying(terms, variable))))
    return tuple(forms)


def _varying(terms: tuple[Expr, ...], variable: Symbol) -> tuple[Expr, ...]:
    """The factors whose logarithms are taken."""
    return tuple(f for term in terms for f in Mul.make_args(term) if f.has(variable) and not isinstance(f, exp))


def _quotients(product: Expr, variable: Symbol) -> Iterator[tuple[Expr, list[Expr], tuple[Expr, ...]]]:
    """The other factors; each term of a denominator under the parts of a numerator most like it; and those terms."""
    for inverse, numerator in permutations(product.args, 2):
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
        return log_gamma_q(*factor.args) + loggamma(factor.args[0])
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
