"""A lifetime from a user's own survival, hazard or density."""

from functools import lru_cache
from typing import Any

import sympy
from sympy import Dummy, Expr, Rational, Symbol, oo

from symrep.errors import InputError, shown
from symrep.lifetimes.custom_laws import KINDS, CustomLaw
from symrep.lifetimes.lifetime import Lifetime
from symrep.lifetimes.validity import NotALaw, check_law
from symrep.numerics.domains import NONNEGATIVE, POSITIVE, REAL, Domain
from symrep.numerics.evaluate import compiled, for_each_entry, substitute
from symrep.numerics.quantity import Quantity, Value, common_shape
from symrep.symbolic.reader import read_formula
from symrep.symbolic.rendering import plain_text
from symrep.symbolic.symbols import x

_UPPER = Domain("positive", low=0, includes_high=True)


class CustomLifetime(Lifetime):
    """Each free symbol of the formula is a parameter. The law is checked once they all have numbers."""

    law: CustomLaw

    def __init__(self, kind: str, formula: Expr, upper: Expr, parameters: dict[str, Value]) -> None:
        self._source = kind, formula, upper
        try:
            self.law = law = _law(*self._source)
            self.names = tuple(symbol.name for symbol in law.symbols)
            self.values = {symbol: _domain(symbol).read(parameters[symbol.name], symbol.name) for symbol in law.symbols}
            common_shape(list(self.values.values()), self.names)
            if law.symbols and not self.is_symbolic:
                for_each_entry(self._check, self.values)
        except NotALaw as fault:
            raise InputError(f"the {kind} {shown(plain_text(formula))} is no lifetime law: {fault}") from None

    def _check(self, entry: list[Quantity]) -> None:
        try:
            check_law(self.law, entry)
        except NotALaw as fault:
            settings = ", ".join(f"{name} = {shown(q.plain())}" for name, q in zip(self.names, entry, strict=True))
            raise NotALaw(f"with {settings}, {fault}") from None

    def _rebuilt(self, parameters: dict[str, Value]) -> Lifetime:
        return CustomLifetime(*self._source, parameters)

    def __reduce__(self) -> tuple[Any, ...]:
        return CustomLifetime, (*self._source, dict(self.parameters))

    def __repr__(self) -> str:
        kind, formula, upper = self._source
        end = "" if upper is oo else f", upper={shown(upper)}"
        given = [f"{name}={shown(value, 200)}" for name, value in self.parameters.items() if str(value) != name]
        binding = f".with_parameters({', '.join(given)})" if given else ""
        return f"Lifetime.from_{kind}({shown(plain_text(formula), 400)}{end}){binding}"


def _domain(symbol: Symbol) -> Domain:
    return POSITIVE if symbol.is_positive else NONNEGATIVE if symbol.is_nonnegative else REAL


def _parameters(formula: Expr, upper: Expr) -> list[Symbol]:
    return sorted((formula.free_symbols | upper.free_symbols) - {x}, key=lambda symbol: symbol.name)


@lru_cache(maxsize=128)
def _law(kind: str, formula: Expr, upper: Expr) -> CustomLaw:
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


def read_custom(kind: str, formula: object, upper: Value) -> Lifetime:
    """The lifetime whose survival, hazard or density, as `kind` says, is `formula`."""
    if isinstance(formula, str):
        expression = read_formula(formula, kind)
    elif isinstance(formula, Expr):
        expression = substitute(formula.xreplace({s: x for s in formula.free_symbols if s.name == "x"}), {})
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
    return CustomLifetime(kind, expression, end, dict(zip(names, symbols, strict=True)))
