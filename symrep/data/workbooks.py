"""From an xlsx workbook to a grid."""

import io
import re
import warnings
import zipfile
from collections.abc import Container, Iterator
from itertools import islice, repeat
from typing import Any

from symrep.data.grid import MAX_COLUMNS, TOP, Grid, Native, Row, Zero, check_size
from symrep.data.measures import is_value
from symrep.errors import InputError, SymrepError, shown
from symrep.extras import require

MAX_SHEETS = 200
_EXCEL_ROWS = 1_048_576
_HIDING = re.compile(rb"""<(?:\w{1,9}:)?row\s(?=[^<>]*\bhidden=["'](?:1|true))[^<>]*?\br=["'](\d{1,9})""")


def is_workbook(content: bytes) -> bool:
    """Whether `content` is a zip archive, as an xlsx file is."""
    return content.startswith(b"PK\x03\x04")


def read_workbook(content: bytes, file: str, sheet: str | int | None) -> Grid:
    """The cells of `sheet`, or of the only sheet that holds numbers."""
    try:
        has_formulas = _inspect(content, file)
        load = require("openpyxl", "excel").load_workbook
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions, which are not read.
            book = load(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            chosen = _choose(book.worksheets, file, sheet)
            formulas = (
                load(io.BytesIO(content), read_only=True, keep_links=False)[chosen.title] if has_formulas else None
            )
            grid = Grid(f"{file}, sheet {shown(chosen.title)}", [], [], hidden=_hidden_rows(chosen))
            computed = set[int]()
            for number, row in _rows(chosen, formulas, file, computed):
                grid.rows.append(row)
                grid.numbers.append(number)
            if has_formulas:
                _trust_zeros(grid, range(MAX_COLUMNS) if _is_calculated(content) else computed)
            return grid
    except SymrepError:
        raise
    except (
        Exception
    ) as error:  # A damaged archive fails in zipfile, zlib, the XML parser or openpyxl, each its own way.
        raise InputError(f"{file}: it is not a readable xlsx workbook ({shown(error)}); save it again") from error


def _inspect(content: bytes, file: str) -> bool:
    """Check the unpacked size before unpacking anything, and say whether any sheet holds a formula."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        check_size(f"{file}, unpacked", size=sum(part.file_size for part in parts))
        if "[Content_Types].xml" not in archive.namelist() or "xl/workbook.bin" in archive.namelist():
            raise InputError(f"{file}: it is a zip archive but not an xlsx workbook; save it as CSV or xlsx")
        if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
            raise InputError(f"{file}: it is not packed as an xlsx workbook is; save it again")
        sheets = [part for part in parts if re.search(r"worksheets/[^/]*\.xml$", part.filename)]
        if len(sheets) > MAX_SHEETS:
            raise InputError(f"{file}: it holds more than the limit of {MAX_SHEETS} sheets")
        for part in sheets:
            with archive.open(part) as stream:  # Reading a stated size holds even if the archive lies about it.
                if re.search(rb"<(?:\w{1,9}:)?f[ >/]", stream.read(part.file_size)):
                    return True
    return False


def _is_calculated(content: bytes) -> bool:
    """Whether a spreadsheet saved the workbook. A program that only writes formulas leaves no chain of calculation."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = archive.namelist()
        asks = "xl/workbook.xml" in names and re.search(rb"fullCalcOnLoad=.(1|true)", archive.read("xl/workbook.xml"))
        by_office = "docProps/app.xml" in names and b"LibreOffice" in archive.read("docProps/app.xml")
        return not asks and (by_office or "xl/calcChain.xml" in names)


def _trust_zeros(grid: Grid, places: Container[int]) -> None:
    """In the columns at `places`, a formula's 0 is a result like any other."""
    grid.rows = [
        tuple(Native(cell) if isinstance(cell, Zero) and place in places else cell for place, cell in enumerate(row))
        for row in grid.rows
    ]


def _hidden_rows(sheet: Any) -> frozenset[int]:
    """The rows that were hidden, by hand or by a filter, of which openpyxl's streaming reader says nothing."""
    with sheet._get_source() as stream:
        text = stream.read()
    return frozenset(int(match[1]) for match in _HIDING.finditer(text)) if b"hidden=" in text else frozenset()


def _choose(sheets: list[Any], file: str, sheet: str | int | None) -> Any:
    if sheet is None:
        visible = [each for each in sheets if each.sheet_state == "visible"]
        matches = visible if len(visible) == 1 else [each for each in visible if _holds_numbers(each, file)]
        problem = f"{len(matches) or 'no'} sheets hold numbers"
    else:
        wanted = str(sheet).strip().casefold()
        named = [] if isinstance(sheet, int) else [each for each in sheets if each.title.strip().casefold() == wanted]
        matches = named or [each for number, each in enumerate(sheets, 1) if str(number) == wanted]
        problem = f"it has no sheet {shown(sheet)}"
    if len(matches) != 1:
        titles = ", ".join(shown(each.title) for each in (matches or sheets)[:20])
        raise InputError(f"{file}: {problem}; choose one of {titles} with --sheet NAME")
    return matches[0]


def _holds_numbers(sheet: Any, file: str) -> bool:
    return any(is_value(cell) for _, row in islice(_rows(sheet, None, file, set()), TOP) for cell in row)


def _values(sheet: Any, *, bare: bool = True) -> Any:
    sheet.reset_dimensions()  # The stated extent of a sheet may be too small, which would hide rows.
    return sheet.iter_rows(values_only=bare)


def _rows(sheet: Any, formulas: Any, file: str, computed: set[int]) -> Iterator[tuple[int, Row]]:
    """Each row that is not blank. `computed` gains the columns in which a formula stores something other than 0."""
    cells = 0
    typed_rows = repeat(None) if formulas is None else _values(formulas, bare=False)
    for number, (values, typed) in enumerate(zip(_values(sheet, bare=formulas is None), typed_rows, strict=False), 1):
        cells += len(values)
        check_size(file, cells=cells)
        if number > _EXCEL_ROWS:
            raise InputError(f"{file}: it holds more than the limit of {_EXCEL_ROWS:,} rows in a sheet")
        if typed is None:
            row = [_text(value) for value in values]
        else:
            row = [_stored(cell, formula) for cell, formula in zip(values, typed, strict=True)]
            computed.update(place for place, cell in enumerate(typed) if cell.data_type == "f" and values[place].value)
        while row and not row[-1]:
            row.pop()
        if row:
            yield number, tuple(row)


def _stored(cell: Any, typed: Any) -> str:
    """A cell that may hold a formula. One that was never calculated must pass neither for a blank nor for a zero."""
    if typed.data_type != "f":
        return _text(cell.value)
    if cell.value is None and cell.data_type != "str":  # The value "" is stored as text.
        return typed.value if isinstance(typed.value, str) else "=..."
    return Zero("0") if cell.value == 0 and not isinstance(cell.value, bool) else _text(cell.value)


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Native(repr(value))
    return str(value).strip()
