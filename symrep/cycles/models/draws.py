"""The random things that a model is written in: lifetimes, and the paths of counting processes."""

from typing import Any, ClassVar, Self

from sympy import Add, Basic, Dummy, Expr, Function, S, Tuple, oo

from symrep.errors import InputError, shown
from symrep.lifetimes.conversion import as_lifetime
from symrep.lifetimes.families.gamma import Gamma
from symrep.lifetimes.families.weibull import Exponential
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.quantity import Quantity, Value
from symrep.renewal.process import RenewalProcess
from symrep.renewal.repair_process import MinimalRepairProcess

Process = RenewalProcess | MinimalRepairProcess


class _Random(Dummy):  # type: ignore[misc]
    """A symbol that knows what it is drawn from. Each one is independent of every other."""

    __slots__ = ("source",)
    source: Any

    def __new__(cls, name: str, source: Any = None, dummy_index: int | None = None, **_: Any) -> Self:
        symbol: Self = super().__new__(cls, name, dummy_index, positive=True)
        symbol.source = source
        return symbol

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return type(self), (self.name, self.source, self.dummy_index)

    def _sympystr(self, printer: Any) -> str:
        return str(self.name)


class Draw(_Random):
    """A random lifetime. Its `source` is a `Lifetime`."""

    __slots__ = ()


class Path(_Random):
    """One random path of a counting process. Its three methods give expressions."""

    __slots__ = ()

    def count(self, time: Value) -> Expr:
        """The number of events up to `time`."""
        return PathCount(self, _argument(time, "time"))

    def time(self, number: Value) -> Expr:
        """The time of the event with this `number`, counted from 1. That of number 0 is zero."""
        order = _argument(number, "number")
        if order.is_integer is False:
            raise InputError(f"number is {shown(number)}; it must be a whole number")
        return Arrival(self, order)

    def next_after(self, time: Value) -> Expr:
        """The time of the first event after `time`."""
        return NextAfter(self, _argument(time, "time"))


UNNAMED = {Draw: "X", Path: "P"}
_FEW = 3


def _argument(value: Value, name: str) -> Expr:
    expression = Quantity.of(value, name).expression()
    if expression.is_negative:
        raise InputError(f"{name} is {shown(value)}; it must be zero or more")
    return expression


class OnPath(Function):  # type: ignore[misc]
    """A number that is read off a path, which is its first argument."""

    nargs = 2
    is_number = False
    is_nonnegative = True
    method: ClassVar[str]

    @property
    def path(self) -> Path:
        path: Path = self.args[0]
        return path

    def _sympystr(self, printer: Any) -> str:
        return f"{self.path.name}.{self.method}({printer._print(self.args[1])})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = rf"\operatorname{{{self.method.partition('_')[0]}}}_{{{printer._print(self.path)}}}"
        text += rf"\left({printer._print(self.args[1])}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"


class PathCount(OnPath):
    method = "count"
    is_integer = True

    @classmethod
    def eval(cls, path: Path, time: Expr) -> Expr | None:
        if isinstance(time, OnPath) and time.path == path and not isinstance(time, PathCount):
            return time.args[1] if isinstance(time, Arrival) else cls(path, time.args[1]) + 1
        return time if time in (0, oo) else None


class Arrival(OnPath):
    method = "time"

    @classmethod
    def eval(cls, path: Path, number: Expr) -> Expr | None:
        if isinstance(number - 1, PathCount) and (number - 1).path == path:
            return NextAfter(path, (number - 1).args[1])
        return number if number in (0, oo) else None


class NextAfter(OnPath):
    method = "next_after"
    is_positive = True

    @classmethod
    def eval(cls, path: Path, time: Expr) -> Expr | None:
        if isinstance(time, Arrival) and time.path == path:
            return Arrival(path, time.args[1] + 1)
        return oo if time is oo else Arrival(path, S.One) if time == 0 else None


def lives_of(random: Draw | Path) -> tuple[Lifetime, ...]:
    """The lifetimes that a draw or a path is made from."""
    if isinstance(random, Draw):
        return (random.source,)
    return random.source.lives if isinstance(random.source, RenewalProcess) else (random.source.life,)


def priors_of(life: Lifetime) -> set[Draw | Path]:
    """The draws that a lifetime's parameters depend on."""
    formulas = (quantity.exact for quantity in life.values.values() if quantity.doubles is None)
    return {random for formula in formulas for random in formula.atoms(Draw, Path)}


def randoms_in(*expressions: Basic) -> list[Draw | Path]:
    """Every draw and path that the expressions rest on, priors included, in the order in which they were made."""
    found = {random for expression in expressions for random in expression.atoms(Draw, Path)}
    waiting = list(found)
    while waiting:
        priors = {prior for life in lives_of(waiting.pop()) for prior in priors_of(life)} - found
        found |= priors
        waiting += priors
    return sorted(found, key=lambda random: random.dummy_index)


def with_few_lives(*expressions: Expr) -> tuple[Expr, ...]:
    """Where only the first few renewals of a path are read, each is a sum of lifetimes that are drawn one by one."""
    whole = Tuple(*expressions)
    for path in randoms_in(whole):
        readings = [part for part in whole.atoms(OnPath) if part.path == path]
        is_early = all(isinstance(part, Arrival) and part.args[1] in range(1, _FEW + 1) for part in readings)
        if not (readings and is_early and isinstance(path.source, RenewalProcess)):
            continue
        lives = path.source.lives
        if len(readings) > 1 or len(lives) > 1 or not isinstance(lives[0], Gamma | Exponential):
            draws = [Draw(UNNAMED[Draw], lives[min(i, len(lives) - 1)]) for i in range(_FEW)]
            whole = whole.xreplace({part: Add(*draws[: part.args[1]]) for part in readings})
    return tuple(whole)


def draw(source: Lifetime | Process, *, name: str | None = None) -> Any:
    """A random lifetime, or a random path of a process, to state a `Cycle` with.

    Each call gives a draw that is independent of every other. A parameter of the law may be an expression in other
    draws, which makes those a prior, or in `T` and `N`.

    Parameters
    ----------
    source : Lifetime, RenewalProcess or MinimalRepairProcess
        What to draw from.
    name : str, optional
        Its letter in formulas. By default a `Cycle` gives its draws the letters X, Y, Z and so on.

    Returns
    -------
    Symbol
        For a lifetime, a positive SymPy symbol. For a process, a path with the methods ``count(t)``, ``time(n)`` and
        ``next_after(t)``, which give expressions.

    Raises
    ------
    InputError
        If `source` is neither a lifetime nor a process.

    Examples
    --------
    >>> import symrep as sr
    >>> from sympy import Min
    >>> Min(sr.draw(sr.Weibull(shape=2.5, scale=10)), sr.T)
    Min(X, T)
    >>> sr.draw(sr.RenewalProcess(sr.Exponential(rate=2))).next_after(sr.T)
    P.next_after(T)
    """
    if name is not None and not (isinstance(name, str) and name.isidentifier()):
        raise InputError(f"name is {shown(name)}; it must be letters, digits and underscores, such as 'X_1'")
    if isinstance(source, Process):
        return Path(name or UNNAMED[Path], source)
    return Draw(name or UNNAMED[Draw], as_lifetime(source, "source"))
