"""A function with no formula, which brings its own derivative and its own evaluators."""

from typing import Any, ClassVar

from sympy import Function

from symrep.errors import PrecisionError


class Node(Function):  # type: ignore[misc]
    """The compiler calls these class methods with one number for each of the node's arguments.

    A subclass also gives SymPy's `fdiff`. So `numerics` computes with a function of which it knows nothing.
    """

    tolerance: ClassVar[float] = 0.0
    """The relative error that its doubles may have before more digits are called for, if above the usual."""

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
    def kinks(cls, *others: float) -> tuple[float, ...]:
        """The values of the first argument at which it, or its slope, may jump."""
        return ()
