"""How every check reports what it found: one status, and one kind of witness."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NoReturn

import mpmath
import sympy

Status = Literal["proved", "refuted", "supported", "undecided"]
"""`supported` is evidence from samples or instances, and never a proof."""

_MOST_DIGITS = 300


@dataclass(frozen=True, repr=False)
class Witness:
    """A point `at` which a relation between two sides fails, with the values `left` and `right` that they take there.

    The relation is either a formula, `relation`, or `left <= right` for the class or order `name`.
    """

    at: Mapping[Any, Any]
    left: Any
    right: Any
    name: str = ""
    sides: tuple[str, ...] = ("", "")
    """What `left` and `right` are the values of."""
    relation: Any = None
    gap: str = field(default="", compare=False)
    """For exact sides, which may be long: their difference in words, such as "is about 0.25"."""

    @property
    def difference(self) -> Any:
        """The left side minus the right side."""
        return self.left - self.right

    def decimals(self, fewest_digits: int = 6) -> tuple[str, str]:
        """`left` and `right` as decimals that are long enough to differ."""
        for digits in range(fewest_digits, _MOST_DIGITS):
            left, right = _decimal(self.left, digits), _decimal(self.right, digits)
            if left != right:
                break
        return left, right

    @property
    def values(self) -> Any:
        """Another name for `at` where a formula fails, and for `decimals` where a class or an order does."""
        return self.decimals if self.relation is None else self.at

    def __repr__(self) -> str:
        point = ", ".join(_assignment(key, value) for key, value in self.at.items())
        if self.gap:
            return (f"at {point}, " if point else "") + f"left minus right {self.gap}"
        labelled = zip(self.sides, self.decimals(), strict=True)
        larger, smaller = (f"{side} = {value}" if side else value for side, value in labelled)
        return f"{larger} > {smaller}" + (f" at {point}" if point else "")

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "difference" in state:  # The proof kit of release 0.1 stored no sides.
            left = state["difference"]
            gap = f"= {left}" if left.is_Rational else f"is about {_decimal(left, 8)}"
            state = {"at": state["values"], "left": left, "right": 0, "relation": state["relation"], "gap": gap}
        vars(self).update(state)


def _assignment(key: Any, value: Any) -> str:
    if isinstance(value, sympy.Lambda):
        return f"{key}({', '.join(map(str, value.variables))}) = {value.expr}"
    return f"{getattr(key, 'name', key)} = {value}".removesuffix(".0")


def _decimal(value: Any, digits: int) -> str:
    if isinstance(value, sympy.Expr):
        value = value.evalf(digits + 10)
    return str(mpmath.nstr(mpmath.mpmathify(value), digits)).removesuffix(".0").removeprefix("+")


class Verdict:
    """What a check found. It has no truth value, since it may be neither proved nor refuted."""

    status: Status
    reason: str
    witness: Witness | None

    @property
    def proved(self) -> bool:
        """Whether it is proved."""
        return self.status == "proved"

    @property
    def refuted(self) -> bool:
        """Whether it is shown to be false."""
        return self.status == "refuted"

    @property
    def holds(self) -> bool | None:
        """True if proved, False if refuted, and otherwise None: samples prove nothing."""
        return self.proved if self.proved or self.refuted else None

    @property
    def seems_to_hold(self) -> bool | None:
        """As `holds`, but True also where only samples support it."""
        return True if self.status == "supported" else self.holds

    def __bool__(self) -> NoReturn:
        raise TypeError("a verdict may be undecided, and has no truth value: ask .proved, .refuted, .holds or .status")
