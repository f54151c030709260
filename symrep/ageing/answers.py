"""What is known of an ageing class or a stochastic order, and how it is known."""

from dataclasses import dataclass

from sympy import And, Basic, Or, ordered

from symrep.symbolic.rendering import plain_text
from symrep.symbolic.verdicts import Status, Verdict, Witness


def in_words(condition: Basic) -> str:
    """A condition on one line, with "and" and "or" in place of SymPy's signs."""
    if condition.is_Equality:
        return " = ".join(map(plain_text, condition.args))
    if not isinstance(condition, And | Or):
        return plain_text(condition)
    parts = (f"({in_words(p)})" if isinstance(p, And | Or) else in_words(p) for p in ordered(condition.args))
    return (" and " if isinstance(condition, And) else " or ").join(parts)


@dataclass(frozen=True, repr=False)
class Answer(Verdict):
    """The verdict on one class or order."""

    name: str
    status: Status
    reason: str
    witness: Witness | None = None
    condition: Basic | None = None
    """Where the answer depends on symbolic parameters: a condition that is proved necessary and sufficient."""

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

    def __repr__(self) -> str:
        return f"{self.name}: {self.verdict} ({self.evidence})"
