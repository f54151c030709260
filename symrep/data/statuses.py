"""Status columns: which rows are failures and which are survivors."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from symrep.data.columns import Column, label_key
from symrep.data.grid import Grid
from symrep.data.readings import Reading, choices, column_flags, flag
from symrep.data.vocabulary import censoring_of, is_missing, outcome_of, status_of, truth_of, yes_means_failure
from symrep.errors import InputError, shown

Outcomes = NDArray[np.int8]
SURVIVED, FAILED, FAILED_BEFORE, FAILED_BETWEEN = range(4)

_MEANINGS = {
    FAILED: "a failure",
    FAILED_BEFORE: "a failure before that age",
    FAILED_BETWEEN: "a failure between two ages",
    SURVIVED: "a survivor",
}
_BY_CENSORING = {"right": SURVIVED, "left": FAILED_BEFORE, "interval": FAILED_BETWEEN}
_MOST_CODES = 50
_MOST_READINGS = 5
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


def speaks_for_itself(column: Column) -> bool:
    """Whether the words of `column` tell failures from survivors under any heading. Left and right may be sides."""
    if not 1 < len(column.distinct) <= _MOST_CODES:
        return False
    words = {cell.casefold() for cell in column.distinct}
    outcomes = {_outcome(word) for word in words}
    is_unclear = words <= {"left", "right"} or (all(len(word) == 1 for word in words) and len(words) > 2)
    return None not in outcomes and len(outcomes) > 1 and not is_unclear


def names_censoring(column: Column) -> bool:
    """Whether `column` says of some failure that it is left- or interval-censored."""
    if len(column.distinct) > _MOST_CODES or not {"left", "interval"} & set(map(censoring_of, column.distinct)):
        return False
    return speaks_for_itself(column) or column.name.role == "status" or "status" in column.name.hints


def may_mark_survivors(column: Column) -> bool:
    """Whether ignoring `column` might turn survivors into failures."""
    if "status" in column.name.hints and column.distinct:
        return True
    if column.distinct and column.distinct <= {"*", "+", "x", "X"}:
        return True
    if holds_statuses(column):
        telling = outcome_of(column.cells[0]) is False or _TELLING.search(column.name.key)
        return len(set(column.cells)) > 1 or bool(telling)
    is_few = len(column.distinct) <= _MOST_CODES
    if is_few and "am" in map(str.casefold, column.distinct):  # Then PM is the afternoon.
        return False
    if is_few and any(len(cell) > 1 and outcome_of(cell) is False for cell in column.distinct):
        return True
    # A failure mode, of which survivors have none.
    if "failure" in column.name.key and column.distinct and ("" in column.cells or (is_few and _blanks(column))):
        return True
    return bool(_TELLING.search("\n".join(column.distinct).casefold()))


def status_readings(column: Column) -> list[Reading]:
    """The ways in which the values of `column` may part failures from survivors."""
    cells, blanks, chosen = list(column.tally), _blanks(column), column_flags(status=column)

    def reading(failures: Sequence[str] = (), survivors: Sequence[str] = ()) -> Reading:
        flags = [flag("failed-value", cell) for cell in failures] + [flag("survivor-value", cell) for cell in survivors]
        named = " or ".join(shown(cell, 20) if cell else "a blank" for cell in failures or survivors)
        return Reading(" ".join([chosen, *flags]), f"only {named} marks a {'failure' if failures else 'survivor'}")

    if len(cells) > _MOST_CODES or column.is_dates:
        return [reading(survivors=blanks)] if blanks else []
    if set(cells) in ({"-1", "0", "1"}, {"-1", "1"}):
        flags = f"{chosen} --left-value=-1 --survivor-value 1"
        return [Reading(flags, "-1 is left-censored and 1 a survivor"), reading(["1"])]
    if {censoring_of(cell) for cell in cells} == {"left", "right"}:
        return [Reading(chosen, "it says how each time is censored")]
    failures = [cell for cell in cells if _outcome(cell) == FAILED and len(cell) > 1]
    survivors = [cell for cell in cells if _outcome(cell) == SURVIVED and len(cell) > 1]
    unknown = [cell for cell in cells if cell not in (*failures, *survivors, *blanks)]
    if failures or survivors or blanks:
        found = [reading(failures, blanks)] if failures else []
        if survivors + blanks and (unknown or not failures) and len(survivors + blanks) < len(cells):
            found.append(reading(survivors=survivors + blanks))
        if failures and unknown and not survivors + blanks and len(unknown) > 1:
            found += [reading(survivors=[cell]) for cell in unknown[:_MOST_READINGS]]
        if not failures and len(cells) == 2 and blanks == [""]:  # The mark may be that of a survivor.
            found.append(reading(blanks))
        elif not failures and 1 < len(unknown) <= _MOST_READINGS:
            found += [reading([cell], blanks) for cell in unknown]
        return found
    if set(cells) == {"1", "2"}:
        return [reading(["2"])._replace(condition="2 marks a failure, as in R's Surv"), reading(["1"])]
    if len(cells) <= 2:
        return [reading([cell]) for cell in cells]
    if len(cells) > _MOST_READINGS:
        return [Reading(f"{chosen} --survivor-value VALUE", "VALUE marks a survivor")]
    return [reading(survivors=[cell]) for cell in cells] + [reading([cell]) for cell in cells if len(cells) == 3]


def read_statuses(
    grid: Grid, column: Column, named: Mapping[str, Sequence[str]], in_service: NDArray[np.bool_] | None = None
) -> tuple[Outcomes, str]:
    """The outcome of each row, and a note on what the cells were taken to mean.

    `named` holds the values that the user gave. A value is a survivor's if only rows `in_service` have it.
    """
    cells, meaning = list(dict.fromkeys(column.cells)), dict[str, int]()
    if in_service is not None and in_service.any():
        ended = {cell for cell, is_open in zip(column.cells, in_service.tolist(), strict=True) if not is_open}
        meaning = {cell: SURVIVED for cell in cells if cell not in ended and status_of(cell) is None}
        # One unknown word for all that came out says no more than their end does.
        is_unknown = all(status_of(cell) is None and not censoring_of(cell) and not is_missing(cell) for cell in ended)
        if len(set(map(label_key, ended))) == 1 and is_unknown and not any(named.values()):
            meaning |= dict.fromkeys(ended, FAILED)
    rest = [cell for cell in cells if cell not in meaning]
    if any(named.values()):
        meaning |= _by_values(grid, column, cells, named, rest)
    else:
        meaning |= _by_words(grid, column, rest)
    parts = [
        f"{', '.join(shown(cell, 20) for cell in spelt[:6])}{', ...' if spelt[6:] else ''} means {word}"
        for outcome, word in _MEANINGS.items()
        if (spelt := [cell for cell in cells if meaning[cell] == outcome])
    ]
    outcomes = np.fromiter(map(meaning.__getitem__, column.cells), dtype=np.int8, count=len(column.cells))
    return outcomes, f"Status {' and '.join(parts)}."


def _blanks(column: Column) -> list[str]:
    return [cell for cell in column.tally if is_missing(cell)][:_MOST_READINGS]


def _outcome(cell: str) -> int | None:
    if kind := censoring_of(cell):
        return _BY_CENSORING[kind]
    return None if (failed := outcome_of(cell)) is None else int(failed)


def _refusal(grid: Grid, column: Column, cell: str, problem: str, *more: Reading) -> InputError:
    readings = choices([*status_readings(column), *more]) or "name each mark of a failure with --failed-value"
    return grid.error(f"{problem}; {readings}", column.cells.index(cell), column.label)


def _missing(grid: Grid, column: Column, cell: str) -> InputError:
    name = shown(cell) if cell else "a blank"
    ways = [Reading(flag("survivor-value", cell), f"{name} marks a survivor")]
    known = [c for c in column.tally if not is_missing(c)]
    if len(known) != 1:  # The other statuses must be named too.
        ways = status_readings(column)
    elif _outcome(known[0]) != FAILED:
        ways.append(Reading(flag("failed-value", cell), f"{name} marks a failure"))
    index = column.cells.index(cell)
    problem = "; ".join(filter(None, ["the status is missing; fill it in", choices(ways), grid.skip_hint(index)]))
    return grid.error(problem, index, column.label)


def _code(cell: str) -> str:
    whole, _, zeros = cell.strip().casefold().replace(",", ".").partition(".")
    return whole if whole.isdigit() and not zeros.strip("0") else cell.strip().casefold()


def _by_values(
    grid: Grid, column: Column, cells: list[str], named: Mapping[str, Sequence[str]], rest: list[str]
) -> dict[str, int]:
    """Values that are not named are survivors if the failures are named, and failures otherwise."""
    meaning = dict[str, int]()
    for name, outcome in (("survivor", SURVIVED), ("failed", FAILED), ("left", FAILED_BEFORE)):
        codes = set(map(_code, named.get(name, ())))
        found = {cell: outcome for cell in cells if _code(cell) in codes}
        if codes and not found:
            held = ", ".join(shown(cell, 20) for cell in cells[:8])
            raise grid.error(f"no cell has a --{name}-value; the column holds {held}", None, column.label)
        meaning |= found
    others = [cell for cell in rest if cell not in meaning]
    failures_named = named.get("failed") or (named.get("left") and not named.get("survivor"))
    for cell in others:
        # A blank is a code of its own only where the column holds nothing else but what was named.
        if is_missing(cell) and (cell.casefold() not in ("", "none", "-") or len(others) > 1):
            raise _missing(grid, column, cell)
        meaning[cell] = SURVIVED if failures_named or (len(cell) > 1 and _outcome(cell) == SURVIVED) else FAILED
    for cell, outcome in meaning.items():
        if outcome == FAILED and (kind := censoring_of(cell)) in ("left", "interval"):
            meaning[cell] = _BY_CENSORING[kind]
    return meaning


def _by_words(grid: Grid, column: Column, cells: list[str]) -> dict[str, int]:
    yes_fails = yes_means_failure(column.heading)
    answers = [cell for cell in cells if truth_of(cell) is not None]
    f_is_false = any(cell in ("t", "T") for cell in answers)
    meaning = {}
    for cell in cells:
        truth = False if f_is_false and cell in ("f", "F") else truth_of(cell)
        outcome = _outcome(cell)
        if truth is not None and yes_fails is None:
            problem = f"{shown(cell)} under this heading means a failure in some records and a survivor in others"
            raise _refusal(grid, column, cell, problem)
        if truth is not None:
            meaning[cell] = int(truth == yes_fails)
        elif outcome is not None and len(cell) == 1 and answers:  # F may be false, and S may be si.
            raise _refusal(grid, column, cell, f"{shown(cell)} is unclear beside {shown(answers[0])}")
        elif outcome is not None:
            meaning[cell] = outcome
        elif is_missing(cell):
            raise _missing(grid, column, cell)
        else:
            ways = [Reading(column_flags(status="none"), "every unit failed")]
            if column.is_whole and column.distinct != {"1", "2"}:
                ways.append(Reading(column_flags(status="none", count=column), "these are numbers of failures"))
            raise _refusal(grid, column, cell, f"{shown(cell)} is not a known status", *ways)
    return meaning
