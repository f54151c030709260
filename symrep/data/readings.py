"""The readings that a doubtful record allows, each with the flags that choose it."""

import shlex
from collections.abc import Iterable
from typing import NamedTuple

from symrep.data.columns import Column
from symrep.errors import printable

_LONGEST = 200


class Reading(NamedTuple):
    """Flags, ready to paste into a shell, and the condition under which they are right."""

    flags: str
    condition: str


SINCE_LAST_ROW = Reading("--after-column previous", "the failures lie anywhere since the age before")


def flag(name: str, value: str) -> str:
    """One flag with its value, quoted for a shell."""
    joint = "=" if value.startswith("-") else " "
    return f"--{name}{joint}{printable(shlex.quote(value[:_LONGEST]))}"


def column_flags(**roles: Column | str) -> str:
    """A flag such as `--time-column 3` for each role."""
    return " ".join(f"--{role}-column {c if isinstance(c, str) else c.number}" for role, c in roles.items())


def ignoring(column: Column, condition: str = "it does not matter") -> Reading:
    """The reading in which `column` has no say."""
    return Reading(column_flags(ignore=column), condition)


def choices(readings: Iterable[Reading]) -> str:
    """The readings in a message."""
    return "; ".join(f"add {reading.flags} if {reading.condition}" for reading in readings)


def span_readings(start: Column, end: Column) -> list[Reading]:
    """What two columns may be, of which one is never above the other."""
    return [
        Reading(
            column_flags(install=start, time=end), "they are meter readings or years, and the age is the difference"
        ),
        Reading(column_flags(after=start, time=end), "each failure lies somewhere between the two ages"),
        Reading(column_flags(entry=start, time=end), "each unit was watched from the first age to the second"),
    ]


def list_readings(one: Column, other: Column) -> list[Reading]:
    """What two columns may be, if they list the ages of failures and of survivors."""
    return [
        Reading(column_flags(time=a, survivors=b), f"{a.label} lists failures and {b.label} survivors")
        for a, b in ((one, other), (other, one))
    ]
