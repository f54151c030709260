"""A cost to be minimised over a positive variable, with what is known about its course."""

from dataclasses import dataclass, field, replace
from enum import Enum, IntEnum
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from sympy import Add, Basic, Dummy, Expr, S, Symbol, oo

from symrep.numerics.compile.program import Program
from symrep.numerics.compile.switches import Feature, Switch, jumps
from symrep.numerics.solve.crossing import Equation
from symrep.numerics.solve.digit_roots import Bracket

LEVEL = Dummy("level", positive=True)
"""A cost rate, in the fact `Problem.under_from`."""


class Course(Enum):
    """What is proved of the gain against the threshold, for a cost that is continuous."""

    BELOW = "it stays below, so the cost falls for ever"
    NO_SAVING = "whatever its course, the cost is nowhere below its limit"
    ABOVE = "it stays above, so the cost only rises"
    ONCE = "it starts below, passes the threshold at most once, and does not come back"
    HUMP = "it starts below, rises and then falls, so the cost has at most one local minimum"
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
    there. Either may be None, if it has no formula. The first case that holds applies, and the last always holds; in
    the cases `ONCE` and `HUMP`, the threshold is positive.
    """

    equation: Equation
    weight: Expr
    never: Expr | None
    limit: Expr | None
    cases: tuple[Case, ...]
    horizon: Expr = oo
    """For the search: no later time costs less than both the best earlier one and `never`."""
    scale: Symbol | None = None
    """For a search with a horizon: a symbol that only stretches the gain's axis, in proportion to the start."""
    floor: Expr | None = None
    """For the certifier: if no time up to the variable costs less than some level, then no later time costs less than
    the least of that level, `never` and this."""
    enclosed_gain: Expr | None = None
    """For the certifier: the gain in a form that has narrower bounds on a box."""
    slack: Expr | None = None
    """For the certifier: if the time times (cost - `never`) is at least this value up to the variable, then no later
    time costs less than `never`."""
    under_from: Expr = oo
    """For a near-optimal range: a time from which the cost stays below `LEVEL`, where that is above `never`."""
    number: Symbol | None = None
    """A whole-number decision, from 1: the variable itself, or else the last of the symbols, chosen along with it."""
    stated: Basic | None = None
    """The condition as a reader would state it, where that is not gain = threshold."""
    marginal: Expr | None = None
    """For the search: a cheaper formula that rises and falls with a gain that starts at zero."""
    growth: Expr = S.One
    """With `marginal`: the gain is `marginal` times the integral of this, less the integral of their product."""
    last_marginal: Expr | None = None
    """Cheaper than `limit`: a formula that exceeds `never` just if the gain ends above the threshold."""
    marginal_until: Expr = oo
    """Beyond this, `marginal` may have waves that its form does not show."""
    is_stepless: bool = False
    """Whether the steps in the cost's formula are known to meet, as they do in a cumulative hazard."""
    has_no_poles: bool = False
    """Whether the cost is known to be finite at every positive value of the variable, up to its end."""

    @property
    def is_whole(self) -> bool:
        """Whether the variable takes whole values only. The cases then speak of the cost at every real value."""
        return bool(self.number == self.equation.variable)

    @property
    def parameters(self) -> tuple[Symbol, ...]:
        """The symbols that are given, not chosen."""
        return tuple(symbol for symbol in self.symbols if symbol != self.number)

    @cached_property
    def without_never(self) -> "Problem":
        """The same, for entries whose minimum is known to cost less than the limit."""
        return replace(self, never=oo)

    @cached_property
    def jumps(self) -> tuple[Switch, ...]:
        """Where the cost itself may jump."""
        if self.is_stepless and self.has_no_poles:
            return ()
        found = jumps(self.cost, self.equation.variable)
        return tuple(switch for switch in found if switch.feature is Feature.POLE) if self.is_stepless else found

    @cached_property
    def tie(self) -> float:
        """Costs in doubles that are closer than this, relatively, are not told apart."""
        return max(1e-10, 2 * self.cost_program.tolerance)

    def takes(self, cases: Any, *courses: Course) -> Any:
        """Where `cases`, one index or an array of them, has one of these courses."""
        return np.array([case.course in courses for case in self.cases])[cases]

    def beats(self, cost: Any, other: Any) -> Any:
        """Where one cost in doubles is clearly below another."""
        return cost + self.tie * abs(cost) < other

    def ties(self, cost: Any, other: Any) -> Any:
        return abs(cost - other) <= self.tie * abs(cost)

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
    def marginal_program(self) -> Program:
        return self.equation.program(self.marginal, self.growth)

    @cached_property
    def never_program(self) -> Program:
        return Program([self.never], self.symbols)

    @cached_property
    def reach_program(self) -> Program:
        return Program([self.equation.start, self.equation.end, self.horizon], self.symbols)

    @cached_property
    def limit_program(self) -> Program:
        return Program([self.limit, self.equation.threshold], self.symbols)

    @cached_property
    def case_program(self) -> Program:
        return Program([case.when for case in self.cases], self.symbols)


class Ending(IntEnum):
    """What came of a minimisation."""

    FOUND = 0
    FALLS = 1
    """The cost has no local minimum."""
    BEATEN = 2
    """Every local minimum costs more than the limit."""
    TOO_FAR = 3
    """The minimum lies beyond the largest double."""
    AT_START = 4
    """The cost is least in its limit at zero."""
    JUST_BEFORE = 5
    """The cost nears its infimum on the way up to a jump, and does not attain it."""
    JUST_AFTER = 6
    """The same, on the way back to a jump."""

    @staticmethod
    def beside_jump(side: int | None) -> "Ending":
        return Ending.FOUND if not side else Ending.JUST_BEFORE if side < 0 else Ending.JUST_AFTER


class Postponed(partial[Any]):
    """A result that is computed when it is first read."""


class Minimum(NamedTuple):
    """Single numbers or flat arrays. `case` is an index into the problem's cases."""

    point: Any
    cost: Any
    saving: Any
    case: Any
    ending: Any
    number: Any = None


@dataclass
class Minima:
    """One entry per problem, filled in as the solvers go. `brackets` holds those that doubles could not place."""

    never: Any
    points: Any
    costs: Any
    endings: Any
    brackets: dict[int, Bracket] = field(default_factory=dict)

    @staticmethod
    def none_found(never: Any) -> "Minima":
        """Every entry at its limit."""
        return Minima(never, np.full(never.size, np.inf), never.copy(), np.full(never.size, Ending.FALLS, np.int8))

    def record(self, where: Any, points: Any, costs: Any, ending: Any = Ending.FOUND) -> None:
        """Set the minimum of some entries."""
        self.points[where], self.costs[where], self.endings[where] = points, costs, ending

    def record_none(self, where: Any, ending: Any) -> None:
        """Set some entries back to their limit."""
        self.points[where], self.costs[where], self.endings[where] = np.inf, self.never[where], ending
