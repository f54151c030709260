"""What is known of an ageing class or a stochastic order, and how it is known."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NoReturn

import mpmath
from sympy import And, Basic, Or, ordered

from symrep.symbolic.rendering import plain_text

Status = Literal["proved", "refuted", "supported", "undecided"]


@dataclass(frozen=True, repr=False)
class Witness:
    """A point `at` which the inequality `left <= right` of the class or order `name` fails."""

    name: str
    sides: tuple[str, ...]
    """What `left` and `right` are the values of."""
    left: Any
    right: Any
    at: Mapping[str, float] = field(default_factory=dict)

    def values(self, fewest_digits: int = 6) -> tuple[str, str]:
        """`left` and `right` as decimals that are long enough to differ."""
        for digits in range(fewest_digits, 300):
            left, right = (_decimal(value, digits) for value in (self.left, self.right))
            if left != right:
                break
        return left, right

    def __repr__(self) -> str:
        left, right = self.values()
        point = ", ".join(f"{name} = {value!r}".removesuffix(".0") for name, value in self.at.items())
        first, second = (
            f"{side} = {value}" if side else value for side, value in zip(self.sides, (left, right), strict=True)
        )
        return f"{first} > {second}" + (f" at {point}" if point else "")


def in_words(condition: Basic) -> str:
    """A condition on one line, with "and" and "or" in place of SymPy's signs."""
    if condition.is_Equality:
        return " = ".join(map(plain_text, condition.args))
    if not isinstance(condition, And | Or):
        return plain_text(condition)
    parts = (f"({in_words(p)})" if isinstance(p, And | Or) else in_words(p) for p in ordered(condition.args))
    return (" and " if isinstance(condition, And) else " or ").join(parts)


def _decimal(value: Any, digits: int) -> str:
    return str(mpmath.nstr(mpmath.mpmathify(value), digits)).removesuffix(".0").removeprefix("+")


@dataclass(frozen=True, repr=False)
class Answer:
    """Proved, refuted, supported by samples, or undecided. It has no truth value: ask `.holds` or `.status`."""

    name: str
    status: Status
    reason: str
    witness: Witness | None = None
    condition: Basic | None = None
    """Where the answer depends on symbolic parameters: a condition that is proved necessary and sufficient."""

    @property
    def holds(self) -> bool | None:
        """True if proved, False if refuted, and otherwise None: samples prove nothing."""
        return {"proved": True, "refuted": False}.get(self.status)

    @property
    def condition_text(self) -> str | None:
        """The condition as one line."""
        return None if self.condition is None else in_words(self.condition)

    @property
    def verdict(self) -> str:
        """The status, or the condition if there is one."""
        return self.status if self.condition is None else f"iff {self.condition_text}"

    @property
    def evidence(self) -> str:
        """The reason and the witness, as one line."""
        return self.reason if self.witness is None else f"{self.reason}: {self.witness}"

    def __bool__(self) -> NoReturn:
        raise TypeError("an answer may be neither proved nor refuted: ask for its .holds or its .status")

    def __repr__(self) -> str:
        return f"{self.name}: {self.verdict} ({self.evidence})"
