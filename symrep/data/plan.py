"""What the user asked for, and what has been decided about a record so far."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from symrep.data.columns import Column, find_column
from symrep.data.grid import Grid
from symrep.data.readings import Reading, choices
from symrep.errors import InputError

ROLES = ("time", "status", "entry", "count", "install", "after", "survivors", "tested", "unit")
SINGLE = "single"
"""In place of a unit column: every row belongs to one unit."""


@dataclass(frozen=True)
class Options:
    """The keywords of `read_lifetimes` that bear on the meaning of the cells."""

    columns: Mapping[str, str | int | None]  # By role.
    values: Mapping[str, list[str]]  # The statuses named as "failed", "survivor" and "left".
    ignored: list[str]
    decimal: str | None
    as_of: str | None
    date_order: str | None
    time_unit: str | None
    repairs: str | None
    keep_totals: bool
    trust_formulas: bool


@dataclass
class ColumnPlan:
    """The role of each column. `explained` columns have no role, and are known not to change the answer."""

    grid: Grid
    columns: list[Column]
    options: Options
    roles: dict[str, Column] = field(default_factory=dict)
    explained: list[Column] = field(default_factory=list)
    values: dict[str, list[str]] = field(default_factory=dict)
    is_history: bool = False
    is_since_previous: bool = False  # Each failure lies after the greatest time below its own.
    unit_words: Column | None = None  # A column that gives each row's unit of time.

    def __post_init__(self) -> None:
        self.values = dict(self.options.values)
        self.explained += [find_column(self.grid, self.columns, "--ignore-column", c) for c in self.options.ignored]
        for role, choice in self.options.columns.items():
            word = str(choice).strip().casefold()
            if role == "unit" and word == SINGLE:
                self.is_history = True
            elif role == "after" and word == "previous":
                self.is_since_previous = True
            elif choice is not None and (word != "none" or role == "time"):
                column = find_column(self.grid, self.columns, f"--{role}-column", choice)
                if column in self.roles.values():
                    raise self.grid.error("it is given for two roles; choose a column for each", None, column.label)
                self.roles[role] = column
        self.is_history |= "unit" in self.roles

    @property
    def free(self) -> list[Column]:
        """The columns that are not accounted for."""
        return [column for column in self.unused if column not in self.explained]

    @property
    def unused(self) -> list[Column]:
        """The columns without a role."""
        return [column for column in self.columns if column not in self.roles.values()]

    @property
    def is_headed(self) -> bool:
        return any(column.heading for column in self.columns)

    @property
    def is_table(self) -> bool:
        """Whether each row counts both failures and survivors."""
        return "count" in self.roles and bool(self.roles.keys() & {"survivors", "tested"})

    def is_open(self, *roles: str) -> bool:
        """Whether none of `roles` has a column, or was ruled out by the user."""
        return all(role not in self.roles and self.options.columns[role] is None for role in roles)

    def doubt(self, problem: str, readings: Iterable[Reading]) -> None:
        """Go on with the reading taken, and warn."""
        text = choices(readings)
        self.grid.warnings.append(f"{problem}. {text[0].upper()}{text[1:]}.")

    def refusal(self, column: Column, problem: str, readings: Iterable[Reading]) -> InputError:
        """The error for a doubt that leaves no plausible reading."""
        return self.grid.error(f"{problem}; {choices(readings)}", column.first, column.label)
