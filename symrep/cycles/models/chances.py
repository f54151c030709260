"""The functions that a model's means are written in, before any law puts its formulas in.

Those of a law take its number in the model first, and print it as a subscript: S(t) for the first, S_2(t) for the next.
"""

from typing import Any, ClassVar

from sympy import Expr, Function, S, oo


class Chance(Function):  # type: ignore[misc]
    """A function that is never negative."""

    is_number = False
    is_nonnegative = True
    letter: ClassVar[str]

    def _parts(self) -> tuple[str, tuple[Expr, ...]]:
        return self.letter, self.args

    def _sympystr(self, printer: Any) -> str:
        name, arguments = self._parts()
        return f"{name}({', '.join(map(printer._print, arguments))})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        name, arguments = self._parts()
        return str(printer._print_Function(Function(name)(*arguments), exp))

    def _pretty(self, printer: Any) -> Any:
        name, arguments = self._parts()
        return printer._print(Function(name)(*arguments))


class OfLaw(Chance):
    """A function of one of the model's laws."""

    known: ClassVar[dict[Expr, Expr]] = {}

    @classmethod
    def eval(cls, law: Expr, *times: Expr) -> Expr | None:
        return cls.known.get(times[-1])

    def _parts(self) -> tuple[str, tuple[Expr, ...]]:
        law, *times = self.args
        return self.letter + (f"_{law + 1}" if law else ""), tuple(times)


class Lasts(OfLaw):
    """The survival function."""

    letter = "S"
    known: ClassVar[dict[Expr, Expr]] = {S.Zero: S.One, oo: S.Zero}

    def fdiff(self, argindex: int = 2) -> Expr:
        return -FailureRate(*self.args) * self


class Fails(OfLaw):
    """The distribution function."""

    letter = "F"
    known: ClassVar[dict[Expr, Expr]] = {S.Zero: S.Zero, oo: S.One}

    def fdiff(self, argindex: int = 2) -> Expr:
        return Density(*self.args)

    def complement(self) -> Expr:
        return Lasts(*self.args)


class Density(OfLaw):
    letter = "f"


class FailureRate(OfLaw):
    letter = "h"

    def weighted(self) -> tuple[Expr, Expr]:
        return Lasts(*self.args), Density(*self.args)


class Exposure(OfLaw):
    """The cumulative hazard, which is the mean count under minimal repair."""

    letter = "H"
    known: ClassVar[dict[Expr, Expr]] = {S.Zero: S.Zero, oo: oo}

    def fdiff(self, argindex: int = 2) -> Expr:
        return FailureRate(*self.args)


class MeanRenewals(OfLaw):
    """The renewal function."""

    letter = "M"
    known: ClassVar[dict[Expr, Expr]] = {S.Zero: S.Zero, oo: oo}

    def fdiff(self, argindex: int = 2) -> Expr:
        return RenewalRate(*self.args)


class RenewalRate(OfLaw):
    letter = "m"


class Waits(OfLaw):
    """W(t, z): the chance of no renewal between the times t and z."""

    letter = "W"

    @classmethod
    def eval(cls, law: Expr, *times: Expr) -> Expr | None:
        return S.One if times[0] == times[1] else S.Zero if times[1] is oo else None

    def fdiff(self, argindex: int = 2) -> Expr:
        law, start, stop = self.args
        return RenewalRate(law, start) * Lasts(law, stop - start) if argindex == 2 else -WaitEnds(*self.args)


class WaitEnds(OfLaw):
    """w(t, z): the density at z of the first renewal after t."""

    letter = "w"

    @classmethod
    def eval(cls, law: Expr, *times: Expr) -> Expr | None:
        return RenewalRate(law, times[0]) if times[0] == times[1] else None

    def fdiff(self, argindex: int = 2) -> Expr:
        law, start, stop = self.args
        return RenewalRate(law, start) * Density(law, stop - start) if argindex == 2 else super().fdiff(argindex)


class Exactly(Chance):
    """p(n, u): the chance that a Poisson count of mean u is n."""

    letter = "p"

    @classmethod
    def eval(cls, number: Expr, mean: Expr) -> Expr | None:
        return S.Zero if (number + 1).is_nonpositive or mean is oo or number is oo else None

    def fdiff(self, argindex: int = 2) -> Expr:
        number, mean = self.args
        return self * (number / mean - 1) if argindex == 2 else super().fdiff(argindex)


class Fewer(Chance):
    """Q(n, u): the chance that a Poisson count of mean u is below n."""

    letter = "Q"

    @classmethod
    def eval(cls, number: Expr, mean: Expr) -> Expr | None:
        if number.is_nonpositive or mean is oo:
            return S.Zero
        return S.One if number is oo or (mean == 0 and number.is_positive) else None

    def fdiff(self, argindex: int = 2) -> Expr:
        return -Exactly(self.args[0] - 1, self.args[1]) if argindex == 2 else super().fdiff(argindex)


MEANINGS = {
    Lasts: "the survival function",
    Fails: "the distribution function",
    Density: "the density",
    FailureRate: "the hazard",
    Exposure: "the cumulative hazard",
    MeanRenewals: "the renewal function",
    RenewalRate: "the renewal density",
    Waits: "the chance of no renewal between two times",
    WaitEnds: "the density of the first renewal after a time",
    Exactly: "the chance that a Poisson count of the given mean equals the number",
    Fewer: "the chance that a Poisson count of the given mean is below the number",
}
