"""Status columns: which rows are failures and which are survivors."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from symrep.data.grid import Grid
from symrep.data.layout import Column
from symrep.data.vocabulary import is_missing, outcome_of, status_of, truth_of, yes_means_failure
from symrep.errors import InputError, shown

_MOST_CODES = 50
_TELLING = re.compile(
    r"censored|suspended|survived|still (running|working)|in service|not failed|no failure|preventive|planned|scheduled"
)


def holds_statuses(column: Column) -> bool:
    """Whether nearly all of `column` is spelt as statuses are."""
    if not 0 < len(column.distinct) <= _MOST_CODES:
        return False
    strange = {cell for cell in column.distinct if status_of(cell) is None and not is_missing(cell)}
    filled = len(column.cells) - column.cells.count("")
    return strange != column.distinct and 10 * sum(cell in strange for cell in column.cells) <= filled


def may_mark_survivors(column: Column) -> bool:
    """Whether ignoring `column` might turn survivors into failures."""
    if "status" in column.name.hints and column.distinct:
        return True
    if column.distinct and column.distinct <= {"*", "+", "x", "X"}:
        return True
    if holds_statuses(column):
        telling = outcome_of(column.cells[0]) is False or _TELLING.search(column.name.key)
        return len(set(column.cells)) > 1 or bool(telling)
    if len(column.distinct) <= _MOST_CODES and any(
        len(cell) > 1 and outcome_of(cell) is False for cell in column.distinct
    ):
        return True
    if "failure" in column.name.key and column.distinct and "" in column.cells:  # A failure mode, blank for survivors.
        return True
    return bool(_TELLING.search("\n".join(column.distinct).casefold()))


def read_statuses(grid: Grid, column: Column, failed_values: Sequence[str]) -> tuple[NDArray[np.bool_], str]:
    """True for each failure, and a note on what the cells were taken to mean."""
    cells = list(dict.fromkeys(column.cells))
    meaning = _by_values(grid, column, cells, failed_values) if failed_values else _by_words(grid, column, cells)
    parts = [
        f"{', '.join(shown(cell, 20) for cell in spelt[:6])}{', ...' if spelt[6:] else ''} means {word}"
        for failed, word in ((True, "a failure"), (False, "a survivor"))
        if (spelt := [cell for cell in cells if meaning[cell] is failed])
    ]
    flags = np.fromiter(map(meaning.__getitem__, column.cells), dtype=bool, count=len(column.cells))
    return flags, f"Status {' and '.join(parts)}."


def _refusal(grid: Grid, column: Column, cell: str, problem: str) -> InputError:
    return grid.error(problem, column.cells.index(cell), column.label)


def _missing(grid: Grid, column: Column, cell: str) -> InputError:
    skip = grid.skip_hint(column.cells.index(cell))
    blanks = "" if cell else ", or name the mark of a failure with --failed-value (--failed-value '' for a blank)"
    return _refusal(grid, column, cell, f"the status is missing; fill it in{blanks}; {skip}")


def _code(cell: str) -> str:
    whole, _, zeros = cell.strip().casefold().replace(",", ".").partition(".")
    return whole if whole.isdigit() and not zeros.strip("0") else cell.strip().casefold()


def _by_values(grid: Grid, column: Column, cells: list[str], failed_values: Sequence[str]) -> dict[str, bool]:
    codes = set(map(_code, failed_values))
    meaning = {cell: _code(cell) in codes for cell in cells}
    if not any(meaning.values()):
        found = ", ".join(shown(cell, 20) for cell in cells[:8])
        raise grid.error(f"no cell has a --failed-value; the column holds {found}", None, column.label)
    for cell in cells:
        # A blank is a code of its own only where the column holds nothing but the marks of failures.
        if is_missing(cell) and not meaning[cell] and (cell or sum(not failed for failed in meaning.values()) > 1):
            raise _missing(grid, column, cell)
    return meaning


def _by_words(grid: Grid, column: Column, cells: list[str]) -> dict[str, bool]:
    yes_fails = yes_means_failure(column.heading)
    answers = [cell for cell in cells if truth_of(cell) is not None]
    f_is_false = any(cell in ("t", "T") for cell in answers)
    meaning = {}
    for cell in cells:
        truth = False if f_is_false and cell in ("f", "F") else truth_of(cell)
        outcome = outcome_of(cell)
        if truth is not None and yes_fails is None:
            problem = (
                f"{shown(cell)} under this heading means a failure in some records and a survivor in others; "
                "name the value that marks a failure, as in --failed-value 0"
            )
            raise _refusal(grid, column, cell, problem)
        if truth is not None:
            meaning[cell] = truth == yes_fails
        elif outcome is not None and len(cell) == 1 and answers:  # F may be false, and S may be si.
            problem = (
                f"{shown(cell)} is unclear beside {shown(answers[0])}; name each mark of a failure with --failed-value"
            )
            raise _refusal(grid, column, cell, problem)
        elif outcome is not None:
            meaning[cell] = outcome
        elif is_missing(cell):
            raise _missing(grid, column, cell)
        else:
            problem = (
                f"{shown(cell)} is not a known status (1/0, true/false, yes/no, F/S, failed/suspended/censored); "
                "correct it, name each mark of a failure with --failed-value, or add --status-column none if all failed"
            )
            if cell.isdigit():
                problem += f" (with --count-column {column.number} if these are numbers of failures)"
            raise _refusal(grid, column, cell, problem)
    return meaning
