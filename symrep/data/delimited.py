"""From text to a grid: finds what separates the cells, and splits the lines."""

import csv
import io
import re
from collections.abc import Container, Iterator
from itertools import compress, islice, pairwise

from symrep.data.grid import TOP, Grid, Row, check_size
from symrep.data.measures import is_unit, is_value
from symrep.data.notation import is_number
from symrep.data.vocabulary import name_of
from symrep.errors import InputError, shown

_MARKS = ("\t", ";", "|", ",")  # In order of preference.
_SINGLE, _SPACE, _ALIGNED = "", " ", "  "
_BLANKS = " \t\v\x1c\x1d\x1e\x1f"
_NAMED = {"tab": "\t", "\\t": "\t", "space": _SPACE, "comma": ",", "semicolon": ";", "none": _SINGLE}
_WRAPPED = re.compile(r"""^(?:=?"(.*)"|'(.*)'|“(.*)”|'([\d.,]+))$""")


def split_text(text: str, file: str, delimiter: str | None, decimal: str | None, skipped: Container[int]) -> Grid:
    """The cells of `text`. Rows that are `skipped` are kept, but have no say in the choice of delimiter."""
    check_size(file, rows=text.count("\n"))
    if delimiter is not None:
        delimiter = _NAMED.get(delimiter.lower(), delimiter)
        if len(delimiter) > 1 or delimiter.isalnum() or delimiter in ('"', "\n", "\r", "\0", "."):
            raise InputError(f"delimiter {shown(delimiter)} must be one punctuation mark, or tab, space or none")
    if declared := re.match(r'"?sep=([^\w"\n.])"?[,;\t ]*(?=\n)', text, re.IGNORECASE):  # Excel's own hint.
        text = text[declared.end() :]
        delimiter = declared[1] if delimiter is None else delimiter
    if delimiter is None:
        top = ((n, line.strip(" \n")[:20_000]) for n, line in enumerate(io.StringIO(text[:2_000_000]), 1))
        sample = dict(islice(((n, line) for n, line in top if line.strip() and n not in skipped), TOP))
        delimiter = _find_delimiter(sample, file, decimal)
    if delimiter in _MARKS or delimiter.strip():
        check_size(file, cells=text.count(delimiter))
    elif delimiter:
        check_size(file, cells=sum(1 for _ in re.finditer(r"\S[ \t]", text)))
    grid = Grid(file, [], [], delimiter)
    wrapped = any(mark in text for mark in ("“", '="', '\t"')) or ("'" in text and re.search(r"(?<!\w)'", text))
    if delimiter in _MARKS and text.isascii() and not wrapped and '"' not in text:  # The usual file, more quickly.
        lines = text.split("\n")
        kept = [bool(line.strip(f"{delimiter}{_BLANKS}")) for line in lines]
        grid.numbers = list(compress(range(1, len(lines) + 1), kept))
        grid.rows = [tuple(line.split(delimiter)) for line in compress(lines, kept)]
        if any(blank in text for blank in _BLANKS.replace(delimiter, "")):
            grid.rows = [tuple(map(str.strip, row)) for row in grid.rows]
        return grid
    for number, cells in _records(text, delimiter, file):
        row = tuple(map(_unwrapped if wrapped else str.strip, cells))
        if any(row):
            grid.rows.append(row)
            grid.numbers.append(number)
    return grid


def _unwrapped(cell: str) -> str:
    match = _WRAPPED.match(cell := cell.strip())
    return match[match.lastindex or 0].strip() if match else cell


def _records(text: str, delimiter: str, file: str) -> Iterator[tuple[int, list[str]]]:
    """Each record, with the number of the line on which it starts."""
    if delimiter == _ALIGNED:
        for number, line in enumerate(io.StringIO(text), 1):
            yield number, [_unwrapped(cell) for cell in re.split(r"\s{2,}|\t", line.strip())]
        return
    if delimiter == _SPACE:
        text = "\n".join(map(str.strip, text.replace("\t", " ").split("\n")))
    # The blank lines at the end make a quote that is never closed span lines.
    reader = csv.reader(io.StringIO(text + "\n\n"), delimiter=delimiter or "\0", skipinitialspace=True)
    last_line, start = text.count("\n") + 2, 1
    try:
        for cells in reader:
            if reader.line_num > start and (reader.line_num == last_line or _holds_rows(cells, delimiter)):
                raise csv.Error
            yield start, cells
            start = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'{file}, row {start}: a quote (") is left open here, or the row is far too long; correct the row'
        ) from None


def _holds_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines has swallowed rows, as between two stray quotes."""
    for position, cell in enumerate(cells):
        for line in cell.split("\n")[1:]:
            parts = line.split(delimiter or "\0")
            if len(parts) > position and len(parts) >= min(2, len(cells)) and any(is_number(p.strip()) for p in parts):
                return True
    return False


def _split(line: str, delimiter: str) -> Row:
    try:
        return tuple(map(_unwrapped, next(_records(line, delimiter, ""))[1]))
    except InputError:  # One line of a cell that has several.
        return tuple(map(_unwrapped, line.split(delimiter or "\0")))


def _find_delimiter(sample: dict[int, str], file: str, decimal: str | None) -> str:
    """The delimiter that frees the most numbers."""
    splits = {mark: [_split(line, mark) for line in sample.values()] for mark in (*_MARKS, _SINGLE, _ALIGNED, _SPACE)}
    data = {
        mark: [row for row in rows if (len(row) > 1 or mark == _SINGLE) and any(map(is_value, row))]
        for mark, rows in splits.items()
    }
    header = next((above for above, row in pairwise(splits[","]) if any(map(is_value, row))), ())
    if _is_one_column_with_units(data) and not (len(header) > 1 and len(data[","]) >= len(data[_SINGLE])):
        return _SINGLE
    data[_SINGLE] = [row for row in data[_SINGLE] if " " not in row[0] or is_number(row[0])]

    def digits(mark: str) -> int:
        return _digits(data[mark])

    def names(mark: str) -> int:
        rows = [row for row in splits[mark][:20] if len(row) > 1 and not any(map(is_value, row))]
        return max((sum(name_of(cell).role is not None for cell in row[:50]) for row in rows), default=0)

    most = max(len(rows) for mark, rows in data.items() if mark not in (_SPACE, _ALIGNED))
    marks = [mark for mark in _MARKS if data[mark] and (2 * len(data[mark]) > most or names(mark) > 1)]
    spaced = len(data[_SPACE]) > most or (len(data[_SPACE]) == most > 0 and names(_SPACE) > 1)
    if marks:
        best = max(marks, key=lambda mark: (names(mark), digits(mark)))
        # In `17,88 F` the comma splits a number; in `A1,17.88,see 2` the spaces split a remark.
        by_spaces = [row for row, cells in zip(splits[_SPACE], splits[best], strict=True) if row[1:] and cells[1:]]
        if names(best) or not (len(data[_SPACE]) >= most and _digits(by_spaces) > digits(best)):
            return _columns_or_numbers(best, sample, splits, file, decimal) if best == "," else best
    elif not spaced:
        if data[_SINGLE] and len(data[_SPACE]) < len(data[_SINGLE]):
            return _SINGLE
        if not data[_SPACE]:
            return max((_SINGLE, *_MARKS), key=names)
    if not marks and (named := max(_MARKS, key=names)) and names(named) > max(names(_SPACE) - 1, 0):
        return named
    if len(data[_ALIGNED]) >= len(data[_SPACE]) - 2 and len({len(row) for row in data[_ALIGNED]}) == 1:
        width = len(data[_ALIGNED][0])
        headed = any(len(row) == width and not any(map(is_number, row)) for row in splits[_ALIGNED])
        if headed and digits(_ALIGNED) >= digits(_SPACE) / 2:
            return _ALIGNED
    return _columns_or_numbers(_SPACE, sample, splits, file, decimal)


def _digits(rows: list[Row]) -> int:
    return sum(sum(map(str.isdigit, cell)) for row in rows for cell in row if is_value(cell))


def _is_one_column_with_units(data: dict[str, list[Row]]) -> bool:
    """In `790 h` the word is a unit. In `790 worn` it is a column, unless it is the same in every row."""
    cells = [row[0] for row in data[_SINGLE] if " " in row[0] and not is_number(row[0])]
    words = {word for cell in cells for word in re.findall(r"[^\W\d]+", cell)}
    is_whole = bool(cells) and 2 * len(data[_SINGLE]) > max(map(len, data.values()))
    return is_whole and (len(words) < 2 or all(map(is_unit, words)))


def _columns_or_numbers(
    mark: str, sample: dict[int, str], splits: dict[str, list[Row]], file: str, decimal: str | None
) -> str:
    """Settle lines such as `17,88` and `1 234`, which are two numbers or one."""
    rows, lines = splits[mark], list(sample.items())
    numeric = [i for i, row in enumerate(rows) if all(map(is_value, row))]
    if not numeric or not all(is_value(lines[i][1]) or len(rows[i]) == 1 for i in numeric):
        return mark
    if any(
        len(row) > 1 and any(map(is_value, row)) and i not in numeric
        for i, row in enumerate(rows[numeric[0] :], numeric[0])
    ):
        return mark
    widths = {len(rows[i]) for i in numeric}
    header = rows[numeric[0] - 1] if numeric[0] else ()
    names = [name_of(cell) for cell in header]
    roles = {name.role or ("other" if "other" in name.hints else None) for name in names}
    if len(header) > 1 and "time" in roles and len(roles - {None}) > 1:
        return mark
    if len(header) == 1 or (mark == "," and decimal == ","):
        return _SINGLE
    if mark == "," and len(header) >= max(widths) and ", " not in lines[numeric[0] - 1][1]:
        return mark
    if len(widths) > 1 or (header and len(header) not in widths):
        return _SINGLE
    number, line = lines[numeric[0]]
    if decimal == "." and mark == "," and not all(re.search(r",\d{3}(\.|$)", lines[i][1]) for i in numeric):
        return mark
    raise InputError(
        f"{file}, row {number}, column 1: {shown(line)} may be one number or {max(widths)} columns; "
        f"add --delimiter none for one number, or --delimiter {mark.strip() or 'space'} for columns"
    )
