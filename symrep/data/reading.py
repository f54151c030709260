"""Lifetimes from a file: CSV, TSV, plain text, xlsx or standard input."""

import math
import os
import warnings
from collections.abc import Iterable, Mapping
from datetime import date
from numbers import Integral
from typing import Any, overload

import numpy as np

from symrep.data.columns import Column, find_column, listed
from symrep.data.dates import ORDERS
from symrep.data.decoding import decode, read_bytes
from symrep.data.delimited import split_text
from symrep.data.doubts import check_formulas, doubt_unused, refuse_unsure
from symrep.data.grid import Grid, row_list
from symrep.data.history import MODELS
from symrep.data.kinds import assign_roles
from symrep.data.layout import columns_of, refuse_summary, refuse_totals
from symrep.data.lives import Lives, data_of, lives_of
from symrep.data.observations import LifetimeData, Source, with_source
from symrep.data.plan import ROLES, ColumnPlan, Options
from symrep.data.scales import Scale, read_scale
from symrep.data.selection import RowSet, choose_rows, conditions_of, skip_rows, texts
from symrep.data.workbooks import is_workbook, read_workbook
from symrep.errors import InputError, RecordWarning, printable, shown

MAX_GROUPS = 1000

_Path = str | os.PathLike[str]
_Choice = str | int | None
_Values = str | int | Iterable[str | int] | None
_DECIMALS = {".": ".", "point": ".", ",": ",", "comma": ","}
_UNIT_NAMES = {
    "s": "seconds",
    "min": "minutes",
    "h": "hours",
    "d": "days",
    "wk": "weeks",
    "mo": "months",
    "yr": "years",
}
_IN_PYTHON = "In Python each flag is a keyword of read_lifetimes, with '_' for '-'."


@overload
def read_lifetimes(path: _Path, *, by: None = None, **options: Any) -> LifetimeData: ...
@overload
def read_lifetimes(path: _Path, *, by: str | int, **options: Any) -> dict[str, LifetimeData]: ...
def read_lifetimes(  # type: ignore[misc]  # The overloads spare a second and a third list of the keywords.
    path: _Path,
    *,
    time_column: _Choice = None,
    status_column: _Choice = None,
    entry_column: _Choice = None,
    count_column: _Choice = None,
    install_column: _Choice = None,
    after_column: _Choice = None,
    survivors_column: _Choice = None,
    tested_column: _Choice = None,
    unit_column: _Choice = None,
    ignore_column: _Values = None,
    failed_value: _Values = None,
    survivor_value: _Values = None,
    left_value: _Values = None,
    where: str | Iterable[str] | Mapping[str | int, Any] | None = None,
    by: _Choice = None,
    as_of: str | date | float | None = None,
    date_order: str | None = None,
    time_unit: str | None = None,
    repairs: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: _Choice = None,
    header_row: int | None = None,
    skip_rows: str | int | Iterable[int] | None = None,
    hidden_rows: str | None = None,
    keep_totals: bool = False,
    trust_formulas: bool = False,
) -> LifetimeData | dict[str, LifetimeData]:
    r"""Read the lifetimes in a CSV, TSV, text or xlsx file, or in standard input if `path` is `-`.

    The kind of record is decided from its headings and its cells together, and `describe()` on the result says how it
    was read. The keywords are needed only where a refusal or a warning names them.

    Parameters
    ----------
    path : str or path-like
        The file.
    time_column, status_column, entry_column, count_column : str or int
        A heading or a number from 1; "none" for none.
    install_column : str or int
        Dates, years or meter readings at installation. The time column then holds those at removal.
    after_column : str or int
        When each failed unit was last seen working; "previous" for the next smaller time in the record.
    survivors_column : str or int
        The times of the survivors or, beside a count of failures, their numbers.
    tested_column : str or int
        How many units were inspected, once, at each time; the count is of those found failed.
    unit_column : str or int
        The units of a repair history, whose times are cumulative; "single" if all rows are of one unit.
    ignore_column : str or int, or several
        Columns that have no bearing.
    failed_value, survivor_value, left_value : str or int, or several
        The statuses of a failure, of a survivor, and of a failure at some age before its time.
    where : mapping or str
        The rows to read, as in `{"Part": "Seal"}`, `{"Site": ["A", "B"]}` or `"Part=Seal"`.
    by : str or int
        A column; each of its values gets data of its own.
    as_of : date, str or number
        The day, year or reading at which units without an end were still in service.
    date_order : {"dmy", "mdy", "ymd"}
    time_unit : {"s", "min", "h", "d", "wk", "mo", "yr"}
        The unit into which dates, durations and cells with units are converted.
    repairs : {"renewal", "minimal"}
        What a repair does in a history. By default a trend test decides.
    decimal, delimiter, encoding : str
        "." or ","; a mark, "tab", "space" or "none"; a name such as "cp1250".
    sheet : str or int
    header_row : int
        The row that names the columns, or 0 for none. Rows are numbered from 1, as an editor shows them.
    skip_rows : int, str or several
        Rows to leave out, as in "25,30-32".
    hidden_rows : {"keep", "skip"}
    keep_totals, trust_formulas : bool
        Read a row that looks like a total; accept the 0 that a formula stores.

    Returns
    -------
    LifetimeData
        With `by`, a dict of them, in the order of the file.

    Raises
    ------
    InputError
        If the file is faulty or has no plausible reading. It names the row, the column and the options.

    Warns
    -----
    RecordWarning
        If the record allows another reading than the one taken. The result keeps these as `warnings`.

    Examples
    --------
    >>> import symrep as sr
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "pumps.csv")
    ...     _ = path.write_text("hours,status\n120,failed\n340,failed\n500,censored\n")
    ...     data = sr.read_lifetimes(path)
    >>> data.times, data.failed
    (array([120., 340., 500.]), array([ True,  True, False]))
    """
    given = dict(locals())
    try:
        with np.errstate(all="ignore"):  # Absurd cells such as 1e999 are refused by name further on.
            found = _read(given)
    except InputError as error:
        if "--" in str(error):
            error.add_note(_IN_PYTHON)
        raise
    for warning in dict.fromkeys(warning for data in found.values() for warning in data.warnings):
        warnings.warn(f"{warning} {_IN_PYTHON}", RecordWarning, stacklevel=2)
    return found[""] if by is None else found


def _read(given: Mapping[str, Any]) -> dict[str, LifetimeData]:
    options, conditions = _options(given), conditions_of(given["where"])
    grid = _grid(given, options.decimal)
    named = [*options.columns.values(), given["by"], *(name for name, _ in conditions)]
    columns = columns_of(grid, given["header_row"], {name.casefold() for name in named if isinstance(name, str)})
    plan = ColumnPlan(grid, choose_rows(grid, columns, conditions, given["hidden_rows"]), options)
    by = None if given["by"] is None else find_column(grid, plan.columns, "--by", given["by"])
    plan.explained += [by] if by else []
    assign_roles(plan)
    plan.explained += [find_column(grid, plan.columns, "--where", name) for name, _ in conditions]
    check_formulas(plan)
    refuse_unsure(plan)
    if not options.keep_totals:
        refuse_totals(grid, plan.unused)
    scale = read_scale(plan)
    if not (options.keep_totals or plan.is_history or plan.roles["time"].is_dates):
        refuse_summary(grid, plan.roles["time"], scale.values["time"].values, plan.unused)
    lives = lives_of(plan, scale)
    if plan.free:
        doubt_unused(plan, np.bincount(lives.rows, lives.failed, len(grid.numbers)) > 0, by)
    _add_notes(plan, scale, by)
    if by and plan.is_since_previous:
        raise grid.error("--after-column previous cannot tell the inspections of groups apart; use --where, not --by")
    if by is None:
        return {"": _sourced(plan, scale, lives, grid.file)}
    if len(by.tally) > MAX_GROUPS:
        raise grid.error(f"--by makes more than the limit of {MAX_GROUPS:,} groups", None, by.label)
    order = np.argsort(codes := by.codes[lives.rows], kind="stable")
    parts = np.split(order, np.searchsorted(codes[order], np.arange(1, len(by.tally))))
    return {
        str(name): _sourced(plan, scale, lives[part], f"{grid.file}, rows whose {by.label} is {shown(name)}")
        for name, part in zip(by.tally, parts, strict=True)
    }


def _options(given: Mapping[str, Any]) -> Options:
    def check(name: str, kind: Any, rule: str, allowed: Iterable[str] = ()) -> Any:
        value = given[name]
        is_wrong = isinstance(value, bool) or not isinstance(value, kind) or (allowed and value not in allowed)
        if value is not None and is_wrong:
            raise InputError(f"{name} is {shown(value)}: it must be {rule}")
        return value

    columns = {role: check(f"{role}_column", str | Integral, "a name or a number") for role in ROLES}
    for name in ("sheet", "by"):
        check(name, str | Integral, "a name or a number")
    for name in ("decimal", "delimiter", "encoding", "time_unit"):
        check(name, str, "text")
    check("header_row", Integral, "a row number, or 0 for no header")
    check("hidden_rows", str, "'keep' or 'skip'", ("keep", "skip"))
    as_of = check("as_of", str | date | Integral | float, "a date, a year or a reading")
    return Options(
        columns,
        {name: texts(given[f"{name}_value"]) for name in ("failed", "survivor", "left")},
        texts(given["ignore_column"]),
        _DECIMALS.get(check("decimal", str, "'.' or ','", _DECIMALS)),
        None if as_of is None else str(as_of).strip(),
        check("date_order", str, "'dmy', 'mdy' or 'ymd'", ORDERS),
        given["time_unit"],
        check("repairs", str, "'renewal' or 'minimal'", MODELS),
        given["keep_totals"],
        given["trust_formulas"],
    )


def _grid(given: Mapping[str, Any], decimal: str | None) -> Grid:
    path, skipped = given["path"], RowSet.of(given["skip_rows"])
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise InputError(f"path is {shown(path)}: it must name a file, or be '-' for standard input")
    name = os.fsdecode(path)
    file = "standard input" if name == "-" else printable(name if len(name) < 300 else f"{name[:60]}...")
    content = read_bytes(name, file)
    if is_workbook(content):
        grid = read_workbook(content, file, given["sheet"])
    elif given["sheet"] is not None:
        raise InputError(f"{file}: --sheet is given, but this is not an xlsx workbook")
    else:
        text, notes = decode(content, file, given["encoding"])
        grid = split_text(text, file, given["delimiter"], decimal, skipped)
        grid.notes += notes
    skip_rows(grid, skipped)
    return grid


def _add_notes(plan: ColumnPlan, scale: Scale, by: Column | None) -> None:
    grid, options = plan.grid, plan.options
    if "install" in plan.roles:
        grid.notes.append(f"Ages count from the install{f', in {_unit_name(scale)}' if scale.unit else ''}.")
    elif scale.unit:
        grid.notes.append(f"Ages are in {_unit_name(scale)}.")
    if options.as_of and math.isnan(scale.as_of):
        grid.notes.append("The ages are given, so --as-of has no effect.")
    if options.repairs and not plan.is_history:
        raise grid.error("--repairs is given, but this is no repair history; name its units with --unit-column")
    is_counted = "count" in plan.roles and not plan.is_table
    if is_counted and (empty := [grid.numbers[i] for i in (scale.values["count"].values == 0).nonzero()[0]]):
        grid.notes.append(f"The count is 0 in {row_list(empty)}.")
    if others := [column for column in plan.unused if column not in (by, plan.unit_words)]:
        grid.notes.append(f"Not used: column{'s' if others[1:] else ''} {listed(others)}.")


def _unit_name(scale: Scale) -> str:
    return _UNIT_NAMES.get(scale.unit, scale.unit)


def _sourced(plan: ColumnPlan, scale: Scale, lives: Lives, file: str) -> LifetimeData:
    """The data of one group, with the notes and warnings of the whole file and then its own."""
    grid = plan.grid
    notes, doubts = list(grid.notes), list(grid.warnings)
    data = data_of(plan, scale, lives)
    labels = {role: plan.roles[role].heading or plan.roles[role].number for role in ROLES if role in plan.roles}
    is_derived = scale.unit or plan.roles.keys() & {"install", "after", "survivors"}
    name = (f"age ({_unit_name(scale)})" if scale.unit else "age") if is_derived else None
    source = Source(file, labels, tuple(grid.notes), tuple(grid.warnings), name)
    grid.notes, grid.warnings = notes, doubts
    return with_source(data, source)
