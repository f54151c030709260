"""The functions of an unspecified lifetime. A policy is derived on these once; a `Law` then puts its formulas in."""

from typing import Any, ClassVar

from sympy import Expr, Function, S, oo


class Placeholder(Function):  # type: ignore[misc]
    """A function of age that prints as `letter`, and stands for the formula that a `Law` calls `formula`."""

    nargs = 1
    is_number = False
    letter: ClassVar[str]
    formula: ClassVar[str]
    known: ClassVar[dict[Expr, Expr]] = {}

    @classmethod
    def eval(cls, age: Expr) -> Expr | None:
        return cls.known.get(age)

    def _sympystr(self, printer: Any) -> str:
        return f"{self.letter}({printer._print(self.args[0])})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return rf"{self.letter}{'' if exp is None else f'^{{{exp}}}'}({printer._print(self.args[0])})"

    def _pretty(self, printer: Any) -> Any:
        return printer._print_Function(self, func_name=self.letter)


class Hazard(Placeholder):
    """The failure rate of a unit that has survived so far."""

    letter, formula = "h", "hazard"
    is_nonnegative = True

    def weighted(self) -> tuple[Expr, Expr]:
        """For the printer: times the first of these, it is the second."""
        return Sf(*self.args), Pdf(*self.args)


class Pdf(Placeholder):
    """The density."""

    letter, formula = "f", "pdf"
    is_nonnegative = True


class Sf(Placeholder):
    """The probability of surviving."""

    letter, formula = "S", "sf"
    known: ClassVar[dict[Expr, Expr]] = {S.Zero: S.One, oo: S.Zero}
    is_nonnegative = True

    def fdiff(self, argindex: int = 1) -> Expr:
        return -Hazard(self.args[0]) * self


class Cdf(Placeholder):
    """The probability of having failed."""

    letter, formula = "F", "cdf"
    known: ClassVar[dict[Expr, Expr]] = {S.Zero: S.Zero, oo: S.One}
    is_nonnegative = True

    def fdiff(self, argindex: int = 1) -> Expr:
        return Hazard(self.args[0]) * (1 - self)

    def complement(self) -> Expr:
        """For the printer: one less this."""
        return Sf(*self.args)


class CumulativeHazard(Placeholder):
    """The integral of the hazard."""

    letter, formula = "H", "cumulative_hazard"
    known: ClassVar[dict[Expr, Expr]] = {S.Zero: S.Zero, oo: oo}
    is_nonnegative = True

    def fdiff(self, argindex: int = 1) -> Expr:
        return Hazard(self.args[0])


def by_survival(expression: Expr) -> Expr:
    """`expression` with every distribution function and density written by survival and hazard, so that they cancel."""
    return expression.replace(Cdf, lambda age: 1 - Sf(age)).replace(Pdf, lambda age: Hazard(age) * Sf(age))
