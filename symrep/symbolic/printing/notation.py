"""Rewrites that keep a formula's value and give it the field's notation."""

from collections.abc import Callable

import sympy
from sympy import Add, Basic, Expr, Mul

from symrep.numerics.twins import textbook


def rebuilt(node: Basic, arguments: list[Basic]) -> Basic:
    """`node` with other arguments, and nothing evaluated or reordered."""
    if all(new is old for new, old in zip(arguments, node.args, strict=True)):
        return node
    if node.is_Add or node.is_Mul:
        kind = Add if node.is_Add else Mul
        return kind(*(part for argument in arguments for part in kind.make_args(argument)), evaluate=False)
    if isinstance(node, sympy.Piecewise):
        return sympy.Piecewise(*arguments, evaluate=False)
    if node.is_Pow or node.is_Relational or isinstance(node, sympy.Function | sympy.Min | sympy.Max):
        return node.func(*arguments, evaluate=False)
    return node.func(*arguments)


def rewritten(formula: Basic, change: Callable[[Basic], Basic]) -> Basic:
    """`formula` with `change` made to each part, from the inside out."""
    return change(rebuilt(formula, [rewritten(argument, change) for argument in formula.args]))


def in_field_notation(formula: Basic) -> Basic:
    """With a survival function for 1 - F, and a density for hazard times survival.

    A function says what these are by its methods `complement` and `weighted`, so this file knows no lifetime.
    """
    return rewritten(textbook(formula), lambda part: _by_survival(part) if part.is_Add else _by_density(part))


def _by_survival(total: Expr) -> Expr:
    terms = list(total.args)
    for term in total.args:
        for factor in Mul.make_args(term):
            if hasattr(factor, "complement") and term in terms and (partner := -term / factor) in terms:
                terms.remove(term)
                terms[terms.index(partner)] = partner * factor.complement()
    return total if len(terms) == len(total.args) else Add(*terms, evaluate=False)


def _by_density(product: Basic) -> Basic:
    if not product.is_Mul:
        return product
    factors = list(product.args)
    for factor in product.args:
        survival, density = factor.weighted() if hasattr(factor, "weighted") else (None, None)
        if survival in factors:
            factors.remove(survival)
            factors[factors.index(factor)] = density
    numbers = [factor for factor in factors if factor.is_Number]
    if len(factors) == len(product.args) and (not numbers or factors[: len(numbers)] == numbers[:1]):
        return product
    number = Mul(*numbers)
    return Mul(*([] if number == 1 else [number]), *(f for f in factors if not f.is_Number), evaluate=False)
