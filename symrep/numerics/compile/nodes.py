"""A function with no formula, which brings its own derivative and its own evaluators."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, ClassVar

import mpmath
from mpmath.libmp import prec_to_dps
from sympy import Basic, Dummy, Expr, Function, Symbol, sympify

from symrep.errors import PrecisionError

_BITS_OF_A_GLANCE = 24  # SymPy looks at a number this roughly to learn its sign.


class _NoSuchDigits(PrecisionError, ValueError):
    """SymPy also evaluates numbers just to order them for printing, and there it forgives only a `ValueError`."""


@lru_cache(maxsize=64)
def _stand_ins(count: int) -> tuple[Symbol, ...]:
    return tuple(Dummy(f"argument_{i}", real=True) for i in range(count))


class Node(Function):  # type: ignore[misc]
    """The compiler calls these class methods with one number for each of the node's arguments.

    A subclass also gives SymPy's `fdiff`. So `numerics` computes with a function of which it knows nothing, and plain
    `evalf` and `lambdify` give the same values. Since `lambdify` goes by name, no two nodes may share one.
    """

    tolerance: ClassVar[float] = 0.0
    """The relative error that its doubles may have before more digits are called for, if above the usual."""

    evaluator: ClassVar[Callable[..., Any]]
    """`numerics.evaluate.evaluate`. That module builds on this one, so it fills this in."""

    @classmethod
    def in_doubles(cls, *arguments: Any) -> tuple[Any, Any]:
        """The value and its absolute error, at doubles or arrays that broadcast; NaN where doubles cannot give it."""
        raise NotImplementedError

    @classmethod
    def in_digits(cls, arithmetic: Any, *arguments: Any) -> Any:
        """The value at single numbers of a `Digits` arithmetic."""
        raise NotImplementedError

    @classmethod
    def in_balls(cls, balls: Any, *arguments: Any) -> Any:
        """An `Interval` that holds the value at every point of the intervals given."""
        raise PrecisionError(f"{cls.__name__} cannot be enclosed")

    @classmethod
    def may_have_kinks(cls) -> bool:
        """False spares a fleet from asking `kinks` for each of its entries."""
        return True

    @classmethod
    def kinks(cls, *others: float) -> tuple[float, ...]:
        """The values of the first argument at which it, or its slope, may jump."""
        return ()

    @classmethod
    def _checked(cls, arguments: tuple[Any, ...], digits: int | None = None) -> Any:
        """The value in checked doubles or confirmed digits. One program serves all arguments."""
        symbols = _stand_ins(len(arguments))
        return Node.evaluator(cls(*symbols, evaluate=False), dict(zip(symbols, arguments, strict=True)), digits)

    def _eval_evalf(self, prec: int) -> Expr | None:
        if not all(argument.is_number and argument.is_extended_real is not False for argument in self.args):
            return None
        try:
            value = self._checked(self.args, None if prec <= _BITS_OF_A_GLANCE else prec_to_dps(prec) + 1)
        except PrecisionError as refusal:
            raise _NoSuchDigits(*refusal.args) from None
        return Expr._from_mpmath(value, prec) if hasattr(value, "_mpf_") else sympify(value)

    @classmethod
    def _imp_(cls, *arguments: Any) -> Any:
        """What `lambdify` calls. The answer is of the arguments' kind: SymPy, mpmath at its precision, or doubles."""
        if any(isinstance(argument, Basic) for argument in arguments):
            return cls(*arguments)
        if any(isinstance(argument, mpmath.mpf) for argument in arguments):
            return +cls._checked(arguments, mpmath.mp.dps + 1)
        return cls._checked(arguments)

    def _mpmathcode(self, printer: Any) -> str:
        """Plain Python numbers are converted, so that they too get mpmath's precision."""
        convert = printer._module_format("mpmath.mpmathify")
        arguments = ", ".join(f"{convert}({printer._print(argument)})" for argument in self.args)
        return f"{type(self).__name__}({arguments})"
