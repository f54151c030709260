"""A formula applied to arrays of any kind of number, so that one pass over the intervals serves them all."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import numpy as np
from sympy import Expr, Symbol, ordered

from symrep.npi.pieces import alpha_solution, first_failure, stabilised
from symrep.npi.predictive import n
from symrep.numerics.arithmetic.digits import DOUBLE_DIGITS, Digits
from symrep.numerics.arithmetic.doubles import DOUBLES
from symrep.numerics.compile.program import Arithmetic, Program
from symrep.numerics.evaluate import compiled, evaluate
from symrep.numerics.quantity import Quantity

Values = Mapping[Symbol, Any]


@cache
def _program(formula: Expr) -> Program:
    return compiled((stabilised(formula),), tuple(ordered(formula.free_symbols)))


@lru_cache(maxsize=1024)
def _unit_alpha(size: int) -> float:
    # Lambert's W is close to its branch point, where doubles would lose as many digits as `size` has.
    return float(evaluate(alpha_solution(), {n: size, first_failure: 1}, DOUBLE_DIGITS))


def _each(function: Callable[..., Any], *arrays: Any) -> Any:
    return np.frompyfunc(function, len(arrays), 1)(*arrays)


class Calculator:
    """Arrays of doubles. Callers silence NumPy's warnings and check that the results are finite."""

    def numbers(self, exact: Any) -> Any:
        """Inputs as this kind of number."""
        return np.asarray(exact, float)

    def __call__(self, formula: Expr, values: Values) -> Any:
        program = _program(formula)
        return DOUBLES.bind(program)(*(values[symbol] for symbol in program.arguments))[0]

    def alpha(self, size: int, first: Any) -> Any:
        """The gamma law's rate for `size` observations, of which `first` is the least."""
        return _unit_alpha(size) / first


class _Objects(Calculator):
    def alpha(self, size: int, first: Any) -> Any:
        return self(alpha_solution(), {n: self.numbers([size]), first_failure: first})


class InArithmetic(_Objects):
    """Object arrays of many-digit numbers or of intervals. The inputs are ints, Fractions and SymPy constants."""

    def __init__(self, arithmetic: Arithmetic | Digits) -> None:
        self._arithmetic = arithmetic

    def _number(self, exact: Any) -> Any:
        if isinstance(exact, Expr):
            return self._arithmetic.bind(compiled((exact,), ()))()[0]
        return self._arithmetic.constant(Fraction(exact))

    def numbers(self, exact: Any) -> Any:
        return _each(self._number, np.asarray(exact, object))

    def __call__(self, formula: Expr, values: Values) -> Any:
        program = _program(formula)
        run = self._arithmetic.bind(program)
        return _each(lambda *entry: run(*entry)[0], *(values[symbol] for symbol in program.arguments))


class _Symbolic(_Objects):
    def numbers(self, exact: Any) -> Any:
        return _each(lambda value: Quantity.of(value).expression(), np.asarray(exact, object))

    def __call__(self, formula: Expr, values: Values) -> Any:
        symbols = tuple(formula.free_symbols)
        return _each(lambda *entry: formula.xreplace(dict(zip(symbols, entry, strict=True))), *map(values.get, symbols))


IN_DOUBLES = Calculator()
IN_SYMBOLS: Calculator = _Symbolic()


def exactly(quantity: Quantity) -> Any:
    """A quantity as an object array of Fractions, SymPy expressions and infinite floats."""

    def entry(single: Quantity) -> Any:
        value = single.expression()
        return Fraction(int(value.p), int(value.q)) if value.is_Rational else float(value) if value.is_Number else value

    result = np.empty(quantity.shape, object)
    for index in np.ndindex(quantity.shape):
        result[index] = entry(quantity[index] if index else quantity)
    return result
