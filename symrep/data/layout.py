"""Which rows of a grid are the title, the header and the observations."""

import math
import re
from collections.abc import Collection
from itertools import accumulate, pairwise

import numpy as np

from symrep.data.arrays import Floats
from symrep.data.columns import Column
from symrep.data.grid import MAX_COLUMNS, TOP, Grid, Row, check_size, row_list, row_ranges
from symrep.data.measures import is_value
from symrep.data.notation import is_number
from symrep.data.vocabulary import UNITS, is_missing, name_of
from symrep.errors import shown

_TOTAL = re.compile(r"(grand |sub-? ?)?(totals?|totale|sum|summe|gesamt|somme|suma)\b.{0,20}", re.IGNORECASE)
_STATISTIC = re.compile(r"(?i)(mean|average|avg|median|m(ax|in)(imum)?|mittelwert|moyenne|std\.? ?(dev)?|mt[tb]f)\W*")


def columns_of(grid: Grid, header_row: int | None, wanted: Collection[str]) -> list[Column]:
    """The columns of `grid`, which is left with the observations only. `wanted` are headings that the user named."""
    if not grid.rows:
        raise grid.error("it holds no data")
    check_size(grid.file, columns=max(map(len, grid.rows[:-1]), default=0))  # The last may be a list of times.
    at = _find_header(grid, wanted) if header_row is None else _stated_header(grid, header_row)
    header: Row = ()
    top = [] if at is None else [grid.numbers[at]]
    if at is not None:
        header = grid.rows[at]
        _drop_top(grid, at, "above the header")
        del grid.rows[0], grid.numbers[0]
        if header[0] == "#" and grid.delimiter == " ":
            header = header[1:]
        if grid.delimiter == " " and len(header) > len(grid.rows[0] if grid.rows else ()):  # As in: time (h) status
            header = tuple(re.findall(r"\S+(?: [(\[][^)\]]{0,50}[)\]])?", " ".join(header)))
        header = tuple(" ".join(cell.removeprefix("# ").split()) for cell in header)
        if grid.rows and _holds_units(grid.rows[0]):
            top = grid.numbers[:1]
            _drop_top(grid, 1, "as a row of units")
    elif header_row is None:
        _drop_top(grid, next((i for i, row in enumerate(grid.rows) if _has_number(row)), 0), "as a title")
    _drop_remarks(grid, header)
    if not grid.rows:
        raise grid.error("it has a header but no observations")
    if len(grid.rows) == 1 and len(header) < 2:
        _turn_list(grid)
    width = _width(grid, header)
    if width == 1:
        _note_gaps(grid, top)
    check_size(grid.file, columns=width, cells=width * len(grid.rows))
    header += ("",) * (width - len(header))
    columns = [Column(i + 1, header[i], [row[i] if i < len(row) else "" for row in grid.rows]) for i in range(width)]
    columns[0] = _filled_down(grid, columns[0])
    return [column for column in columns if column.heading or any(column.cells)]


def _filled_down(grid: Grid, column: Column) -> Column:
    """Merged cells leave the name of a unit or a part only in the first of its rows."""
    names = len(column.cells) - column.cells.count("")
    if not (column.cells[0] and 1 < names <= len(column.cells) / 2 and names == len(column.distinct)):
        return column
    is_measure = column.is_dates or (column.is_numeric and not column.senses & {"unit", "group"})
    if is_measure or column.senses & {"note", "fail", "survive"} or column.name.role:
        return column
    grid.notes.append(f"A blank in column {column.label} is read as the name above it.")
    named = accumulate((index if cell else 0 for index, cell in enumerate(column.cells)), max)
    return Column(column.number, column.heading, [column.cells[index] for index in named])


def refuse_totals(grid: Grid, others: list[Column]) -> None:
    """Refuse a row that one of the unused columns labels as a total or an average."""
    for column in others:
        for cell in sorted(c for c in column.distinct if _TOTAL.fullmatch(c) or _STATISTIC.fullmatch(c)):
            index = column.cells.index(cell)
            leads = not any(grid.rows[index][: column.number - 1])
            closes = index >= len(grid.rows) - 5 and column.cells.count(cell) == 1
            if (leads or closes) if _TOTAL.fullmatch(cell) else (leads and closes):
                problem = f"{shown(cell)} marks a summary; {grid.skip_hint(index)}, or keep it with --keep-totals"
                raise grid.error(problem, index, column.label)


def refuse_summary(grid: Grid, time: Column, times: Floats, others: list[Column]) -> None:
    """In any language, a last row shows as the sum of five or more above it, or as their mean under an odd label."""
    for index in range(max(len(times) - 4, 0), len(times)):
        above, value = times[:index][~np.isnan(times[:index])], times[index]
        if len(above) < 5:
            continue
        found = {"sum": above.sum()} if math.isclose(value, above.sum()) and value > above.max() else {}
        if not found and value not in above and any(_ends_numbering(column, index) for column in others):
            found = {"mean": above.mean(), "median": np.median(above)}
        for name in (name for name, statistic in found.items() if math.isclose(value, statistic, rel_tol=0.005)):
            problem = f"{shown(time.cells[index])} is the {name} of the times above it; to leave out the summary, add"
            rows = row_ranges(grid.numbers[index:])
            raise grid.error(f"{problem} --skip-rows {rows}, or keep it with --keep-totals", index, time.label)


def _ends_numbering(column: Column, index: int) -> bool:
    """Whether a first column has a digit in every row above `index`, as the names of units do, and none below."""
    has_digit = re.compile(r"\d").search
    return (
        column.number == 1
        and not any(map(has_digit, column.cells[index:]))
        and all(map(has_digit, column.cells[:index]))
    )


def _has_number(row: Row) -> bool:
    return any(map(is_value, row))


def _filled(row: Row) -> list[str]:
    return [cell for cell in row if cell]


def _drop_top(grid: Grid, count: int, why: str) -> None:
    if count:
        grid.notes.append(f"Skipped {row_list(grid.numbers[:count])} {why} ({shown(_filled(grid.rows[0])[0], 30)}).")
        del grid.rows[:count], grid.numbers[:count]


def _drop_remarks(grid: Grid, header: Row) -> None:
    """Leave out `# comments`, ruled lines and repeats of the header, and say so."""
    first = header[0] if header else None
    dropped = {
        i
        for i, row in enumerate(grid.rows)
        if (row[0] == first and row == header)
        or ((row[0] or row[1]).startswith(("#", "---", "===", ":--", "```")) and _is_remark(row, grid.delimiter))
    }
    if dropped:
        numbers = [grid.numbers[i] for i in sorted(dropped)]
        grid.notes.append(f"Skipped {row_list(numbers)}: a comment, a ruled line or the header again.")
        grid.rows = [row for i, row in enumerate(grid.rows) if i not in dropped]
        grid.numbers = [number for i, number in enumerate(grid.numbers) if i not in dropped]


def _is_remark(row: Row, delimiter: str | None) -> bool:
    if row[0].startswith("#"):
        return row[0] == "#" if delimiter == " " else row[0].startswith("# ") and not _has_number(row)
    return row[0].startswith("```") or not "".join(row).strip("-=:")


def _holds_units(row: Row) -> bool:
    cells = [cell for cell in row if cell.strip("-")]
    return (bool(cells) or row.count("-") > 1) and all(
        c.casefold() in UNITS - {"s"} or re.fullmatch(r"[(\[][^\W\d].*[)\]]", c) for c in cells
    )


def _note_gaps(grid: Grid, top: list[int]) -> None:
    """In a single column, a blank row may be a missing value, also just under the header, whose row is in `top`."""
    if gaps := [before + 1 for before, after in pairwise(top + grid.numbers) if after > before + 1]:
        grid.notes.append(f"The column has a gap at {row_list(gaps)}.")


def _turn_list(grid: Grid) -> None:
    """One line of three or more numbers is a list of times, unless it may be a time and its status."""
    cells = _filled(grid.rows[0])
    if len(cells) > 2 and all(map(is_number, cells)) and cells[1] not in ("0", "1"):
        grid.rows, grid.numbers = [(cell,) for cell in cells], grid.numbers * len(cells)
        grid.notes.append("The single row of numbers is read as a list of times.")


def _width(grid: Grid, header: Row) -> int:
    widths = set(map(len, grid.rows))
    spaced = grid.delimiter in (" ", "  ")
    if grid.delimiter is None or not (header or spaced):
        return max(len(header), *widths)
    width = len(header or grid.rows[0])
    for index, row in enumerate(grid.rows if widths != {width} else ()):
        if any(row[width:]) or (spaced and len(row) != width):
            raise grid.error(
                f"it has {len(row)} cells where the {'header' if header else 'first row'} has {width}; quote "
                f"a cell that holds the delimiter, or name the right one with --delimiter; {grid.skip_hint(index)}",
                index,
                str(min(len(row), width) + 1),
            )
    return width


def _stated_header(grid: Grid, header_row: int) -> int | None:
    if header_row == 0:
        return None
    if header_row not in grid.numbers:
        raise grid.error(f"--header-row is {shown(header_row)}, but that row is blank, skipped or beyond the end")
    return grid.numbers.index(header_row)


def _find_header(grid: Grid, wanted: Collection[str]) -> int | None:
    top = grid.rows[:TOP]
    first = next((i for i, row in enumerate(top) if _has_number(row)), None)
    if first is None:
        if len(grid.rows) > TOP:
            raise grid.error(f"its first {TOP} rows hold no number; check --delimiter, or give --header-row")
        return max(range(len(top)), key=lambda i: _known(top[i], wanted))
    # Lines such as "Units tested, 23" may stand above the header; a line that starts with a number may not.
    end = next((i for i, row in enumerate(top) if is_number(_filled(row)[0])), len(top))
    named = [i for i in range(end) if _heads_times(top[i], top[i + 1 : i + 4], wanted)]
    if named:
        best = max(named, key=lambda i: (_known(top[i], wanted), min(i, first - 1), -i))
        if best > first or len(_filled(top[best])) > 1:
            return best
    # So may lines such as "Exported, 2024-01-05", which are narrower than a header, whatever its words.
    for i in range(first + 1, min(end, len(top) - 1, 20)):
        is_wider = all(len(_filled(row)) < len(_filled(top[i])) for row in top[:i])
        if is_wider and not any(map(_may_be_value, _filled(top[i]))) and _has_number(top[i + 1]):
            return i
    if first == 0:
        return None
    wide = len(_filled(top[first])) > 1
    at = max(range(first), key=lambda i: (wide and len(_filled(top[i])) > 1, _known(top[i], wanted), i))
    for position, (cell, below) in enumerate(zip(top[at], top[first], strict=False), 1):
        if cell and (_may_be_value(cell) if is_value(below) else cell in ("F", "S")):
            raise grid.error(
                f"{shown(cell)} may be a heading or a faulty value; correct it, or add --header-row {grid.numbers[at]} "
                f"if this row names the columns; {grid.skip_hint(at)}",
                at,
                str(position),
            )
    is_title = len(top[at]) != len(top[first]) if grid.delimiter == " " else wide and len(_filled(top[at])) == 1
    return None if is_title and not _known(top[at], wanted) and top[at][0] else at


def _known(row: Row, wanted: Collection[str]) -> int:
    names = (cell for cell in row[:MAX_COLUMNS] if not _may_be_value(cell))
    return sum(cell.casefold() in wanted or name_of(cell).role is not None for cell in names)


def _heads_times(row: Row, below: list[Row], wanted: Collection[str]) -> bool:
    if _has_number(row) and _known(row, wanted) < 2:
        return False
    return any(
        any(is_value(other[i]) for other in below if i < len(other))
        and not _may_be_value(cell)
        and (cell.casefold() in wanted or name_of(cell).role == "time")
        for i, cell in enumerate(row)
    )


def _may_be_value(cell: str) -> bool:
    """Whether `cell` is more like a missing or mistyped number than a name."""
    if re.fullmatch(r"[tTxXvV]\d", cell):
        return False
    letters, digits = sum(map(str.isalpha, cell[:200])), sum(map(str.isdigit, cell[:200]))
    numeral = re.fullmatch(r"\W{0,3}\d[\d.,]*+\W*+\w*+\W*", cell)
    return is_missing(cell) or digits >= letters or bool(numeral) or cell.startswith("=")
