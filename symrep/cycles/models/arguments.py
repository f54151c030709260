"""Reads the arguments of a `Cycle`."""

from collections.abc import Mapping
from typing import Any

import sympy
from sympy import Basic, Expr, Symbol

from symrep.cycles.models.draws import OnPath, Path
from symrep.errors import InputError, shown
from symrep.numerics.domains import NONNEGATIVE, POSITIVE, REAL, Domain, whole_numbers
from symrep.numerics.evaluate import with_values
from symrep.numerics.quantity import Quantity, Value
from symrep.symbolic.symbols import N, T, x


def read_expression(formula: Value, name: str) -> Expr:
    """An expression with exact numbers, in which any symbols named T and N are the decisions."""
    if isinstance(formula, Basic) and not isinstance(formula, Expr):
        raise InputError(f"{name} is {shown(formula)}; it must be an expression. For a condition, use Piecewise")
    if not isinstance(formula, Expr):
        quantity = Quantity.of(formula, name)
        if quantity.shape:
            raise InputError(f"{name} is an array; write a symbol for it, and give the array in `values`")
        formula = quantity.expression()
    decisions = {s: own for s in formula.free_symbols for own in (T, N) if s.name == own.name and not s.is_Dummy}
    formula = with_values(formula.xreplace(decisions), {})
    if x in formula.free_symbols:
        raise InputError(f"{name} has the stray symbol x, which is a law's age; a random age is written sr.draw(life)")
    if formula.xreplace(dict.fromkeys(formula.atoms(OnPath), T)).has(Path):
        raise InputError(f"{name} has a bare path; read it with .count(t), .time(n) or .next_after(t)")
    if formula.has(sympy.I, sympy.zoo, sympy.nan) or formula.is_infinite:
        raise InputError(f"{name} is {shown(formula)}; it must be real and finite")
    if any(type(symbol).__name__ == "RandomSymbol" for symbol in sympy.preorder_traversal(formula)):
        raise InputError(f"{name} has a sympy.stats variable; write sr.draw(variable) for it")
    return formula


def read_values(values: Mapping[Any, Value], symbols: list[Symbol]) -> dict[Symbol, Quantity]:
    if not isinstance(values, Mapping):
        raise InputError(f"values is {shown(values)}; it must map each symbol, or its name, to a value")
    found = {}
    for key, value in values.items():
        if len(matches := [symbol for symbol in symbols if key in (symbol, symbol.name)]) != 1:
            known = ", ".join(shown(symbol.name) for symbol in symbols) or "none"
            raise InputError(f"{shown(key)} in values is not one parameter of this model; it has {known}")
        found[matches[0]] = _domain_of(matches[0]).read(value, matches[0].name)
    return found


def _domain_of(symbol: Symbol) -> Domain:
    """The values that a symbol's declaration allows, on which the derivation may have relied."""
    if symbol.is_integer:
        return whole_numbers(1 if symbol.is_positive else 0)
    if symbol.is_nonpositive:
        return Domain("negative, as its symbol is declared", high=0)
    return POSITIVE if symbol.is_positive else NONNEGATIVE if symbol.is_nonnegative else REAL
