"""A cost to be minimised over a positive variable, with what is known about its course."""

from dataclasses import dataclass, field
from enum import Enum, IntEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from sympy import Add, Basic, Expr, Symbol

from symrep.numerics.compile.program import Program
from symrep.numerics.solve.crossing import Equation
from symrep.numerics.solve.digit_roots import Bracket


class Course(Enum):
    """How the gain, which starts below the threshold, goes on."""

    BELOW = "it stays below, so the cost falls for ever"
    ONCE = "it passes the threshold at most once, and does not come back"
    HUMP = "it rises and then falls, so the cost has at most one local minimum"
    UNKNOWN = "only a search can tell"


class Case(NamedTuple):
    """A course that is proved `when` a condition on the symbols holds. `premise` opens a sentence that says why."""

    when: Basic
    course: Course
    premise: str


@dataclass(frozen=True, eq=False)
class Problem:
    """The slope of the cost is `weight` times (gain - threshold), and `weight` is positive.

    `equation.also` holds the cost alone. From `equation.end` on, the cost is `never`. `limit` is the gain's limit
    there. Either may be None, if it has no formula. The first case that holds applies, and the last always holds; in a
    case other than `BELOW`, the threshold is positive.
    """

    equation: Equation
    weight: Expr
    never: Expr | None
    limit: Expr | None
    cases: tuple[Case, ...]

    @property
    def cost(self) -> Expr:
        return self.equation.also[0]

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return self.equation.symbols

    @cached_property
    def cost_program(self) -> Program:
        return self.equation.program(self.cost)

    @cached_property
    def slope_program(self) -> Program:
        return self.equation.program(self.weight * Add(self.equation.gain, -self.equation.threshold, evaluate=False))

    @cached_property
    def never_program(self) -> Program:
        return Program([self.never], self.symbols)

    @cached_property
    def limit_program(self) -> Program:
        return Program([self.limit, self.equation.threshold], self.symbols)

    @cached_property
    def case_program(self) -> Program:
        return Program([case.when for case in self.cases], self.symbols)


class Outcome(IntEnum):
    """What came of a minimisation."""

    FOUND = 0
    FALLS = 1
    """The cost has no local minimum."""
    BEATEN = 2
    """Every local minimum costs more than the limit."""
    TOO_FAR = 3
    """The minimum lies beyond the largest double."""


@dataclass
class Minima:
    """One entry per problem, filled in as the solvers go. `brackets` holds those that doubles could not place."""

    never: Any
    points: Any
    costs: Any
    outcomes: Any
    brackets: dict[int, Bracket] = field(default_factory=dict)

    @staticmethod
    def none_found(never: Any) -> "Minima":
        """Every entry at its limit."""
        return Minima(never, np.full(never.size, np.inf), never.copy(), np.full(never.size, Outcome.FALLS, np.int8))

    def record(self, where: Any, points: Any, costs: Any) -> None:
        """Set the minimum of some entries."""
        self.points[where], self.costs[where], self.outcomes[where] = points, costs, Outcome.FOUND

    def record_none(self, where: Any, outcome: Any) -> None:
        """Set some entries back to their limit."""
        self.points[where], self.costs[where], self.outcomes[where] = np.inf, self.never[where], outcome
