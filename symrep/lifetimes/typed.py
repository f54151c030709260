"""Reads a user's own survival, hazard or density."""

from functools import lru_cache

import sympy
from sympy import Dummy, Expr, Rational, Symbol, oo

from symrep import progress
from symrep.errors import InputError, shown
from symrep.lifetimes.custom_laws import KINDS, CustomLaw
from symrep.lifetimes.validity import NotALaw, check_law
from symrep.numerics.domains import NONNEGATIVE, POSITIVE, REAL, Domain
from symrep.numerics.evaluate import compiled, with_values
from symrep.numerics.quantity import Quantity, Value, refuse_random
from symrep.symbolic.reader import read_formula
from symrep.symbolic.symbols import x

_UPPER = Domain("positive", low=0, includes_high=True)


def domain_of(symbol: Symbol) -> Domain:
    """The values that a typed law's parameter may take."""
    return POSITIVE if symbol.is_positive else NONNEGATIVE if symbol.is_nonnegative else REAL


def _parameters(formula: Expr, upper: Expr) -> list[Symbol]:
    return sorted((formula.free_symbols | upper.free_symbols) - {x}, key=lambda symbol: symbol.name)


@lru_cache(maxsize=128)
@progress.working("checking the law")
def typed_law(kind: str, formula: Expr, upper: Expr) -> CustomLaw:
    """The law, checked already if it has no parameters."""
    if kind == "survival" and formula.is_zero:
        raise NotALaw("it starts at 0; a survival function must start at 1")
    # Private copies, so that a parameter named c_p is not taken for a policy's symbol.
    private = {s: Dummy(s.name, **({"real": True} | s.assumptions0)) for s in _parameters(formula, upper)}
    law = KINDS[kind](formula.xreplace(private), upper.xreplace(private), tuple(private.values()))
    compiled((law.formula,), (x, *law.symbols))  # Names any function that has no numerical value.
    if not law.symbols:
        law.typical = Rational(f"{check_law(law, []):.4g}")
    if law.end is not oo and (law.symbols or law.typical >= law.end):
        law.typical = law.end / 2
    return law


def read_typed(kind: str, formula: object, upper: Value) -> tuple[Expr, Expr, dict[str, Value]]:
    """The survival, hazard or density, as `kind` says, with its end and its parameters."""
    if isinstance(formula, str):
        expression = read_formula(formula, kind)
    elif isinstance(formula, Expr):
        refuse_random(formula, f"the {kind}")
        expression = with_values(formula.xreplace({s: x for s in formula.free_symbols if s.name == "x"}), {})
    else:
        expression = Quantity.of(formula, kind).expression()
    end = oo if upper is None else _UPPER.read(upper, "upper").expression()
    symbols = _parameters(expression, end)
    names = [symbol.name for symbol in symbols]
    if "T" in names or end.has(x):
        raise InputError(f"the {kind} must be a formula in the age x, and T is kept for the replacement time")
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"the {kind} has two different symbols named {shown(twice[0])}")
    if expression.has(sympy.I, sympy.nan, sympy.zoo):
        raise InputError(f"the {kind} {shown(expression)} has no real value")
    return expression, end, dict(zip(names, symbols, strict=True))
