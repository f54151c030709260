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
    return _without_leading_minus(rewritten(textbook(formula), _in_notation))


def _in_notation(part: Basic) -> Basic:
    return _by_survival(part) if part.is_Add else _by_density(_with_one_exponential(part))


def _without_leading_minus(formula: Basic) -> Basic:
    """-c (a - b) as c (b - a), where it opens a formula or a side of one."""
    if formula.is_Relational:
        return rebuilt(formula, [_without_leading_minus(side) for side in formula.args])
    if not (formula.is_Mul and formula.args[0].is_Number and formula.args[0].is_negative):
        return formula
    number, *factors = formula.args
    differences = [f for f in factors if f.is_Add and any(term.could_extract_minus_sign() for term in f.args)]
    if not differences:
        return formula
    turned = max(differences, key=lambda factor: factor.has(sympy.Function))  # A difference of costs keeps its sign.
    factors[factors.index(turned)] = Add(*(-term for term in turned.args), evaluate=False)
    return Mul(*([] if number == -1 else [-number]), *factors, evaluate=False)


def _with_one_exponential(product: Basic) -> Basic:
    powers = [factor for factor in product.args if isinstance(factor, sympy.exp)] if product.is_Mul else []
    if len(powers) < 2:
        return product
    joined = sympy.exp(Add(*(power.args[0] for power in powers)), evaluate=False)
    return Mul(*(factor for factor in product.args if factor not in powers), joined, evaluate=False)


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
