import datetime
import io
import re
import sys
import zipfile

import pytest

from symrep.data import grid
from symrep.data.observations import LifetimeData
from symrep.data.reading import read_lifetimes
from symrep.errors import InputError, MissingExtraError, RecordWarning

openpyxl = pytest.importorskip("openpyxl")

ROWS = [["Time", "Failed"], [1.234, True], [850, False]]
EXPECTED = LifetimeData([1.234, 850], [1, 0])
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def workbook(tmp_path):
    def write(edit=(b"", b""), **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(saved := io.BytesIO())
        path = tmp_path / "record.xlsx"
        with zipfile.ZipFile(saved) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
            assert edit[0] in source.read(SHEET)
            for name in source.namelist():
                target.writestr(name, source.read(name).replace(*edit) if name == SHEET else source.read(name))
        return path

    return write


def test_stored_numbers_are_never_ambiguous(workbook):
    assert read_lifetimes(workbook(Data=ROWS)) == EXPECTED


def test_a_title_a_margin_and_numbers_stored_as_text(workbook):
    rows = [["Seals"], [], [None, "Time", "Failed"], [None, 1.234, "yes"], [None, " 850,0 ", "no", "see log"]]
    assert read_lifetimes(workbook(Data=rows)) == EXPECTED


def test_the_choice_of_sheet(workbook):
    assert "sheet 'Data'" in read_lifetimes(workbook(About=[["Read me"]], Data=ROWS)).describe()
    path = workbook(Old=[[5], [6]], New=ROWS)
    with pytest.raises(InputError, match="'Old', 'New' with --sheet"):
        read_lifetimes(path)
    assert read_lifetimes(path, sheet="new") == read_lifetimes(path, sheet=2) == EXPECTED
    with pytest.raises(InputError, match="no sheet 'Other'"):
        read_lifetimes(path, sheet="Other")


@pytest.mark.parametrize(
    ("cell", "words"),
    [("=A2*2", "no stored value"), (datetime.date(2024, 1, 5), "a date"), ("#DIV/0!", "missing"), (True, "number")],
)
def test_a_cell_that_is_no_age_is_not_dropped(workbook, cell, words):
    with pytest.raises(InputError, match=f"sheet 'Data', row 3, column 'time'.*{words}"):
        read_lifetimes(workbook(Data=[["time"], [5], [cell], [7]]))


def test_a_wrong_stated_extent_hides_no_row(workbook):
    assert read_lifetimes(workbook((b"A1:B3", b"A1:A2"), Data=ROWS)) == EXPECTED


def test_a_small_file_that_unpacks_to_too_much(workbook, monkeypatch):
    path = workbook((b"<sheetData>", b"<sheetData>" + b" " * 2_000_000), Data=ROWS)
    monkeypatch.setattr(grid, "MAX_BYTES", 1_000_000)
    with pytest.raises(InputError, match="unpacked: it holds more than"):
        read_lifetimes(path)


def test_a_row_far_beyond_the_end_of_a_sheet(workbook):
    with pytest.raises(InputError, match="1,048,576 rows"):
        read_lifetimes(workbook((b'<row r="3"', b'<row r="99999999999"'), Data=ROWS))


def test_a_damaged_workbook(workbook):
    path = workbook(Data=ROWS)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="not a readable xlsx"):
        read_lifetimes(path)


def test_without_the_extra(workbook, monkeypatch):
    path = workbook(Data=ROWS)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(MissingExtraError, match="excel"):
        read_lifetimes(path)


def test_date_cells_and_durations(workbook):
    day = datetime.datetime
    dates = [["Start", "End"], [day(2020, 1, 1), day(2020, 3, 1, 12)], [day(2024, 6, 1), None]]
    assert read_lifetimes(workbook(Data=dates), as_of=datetime.date(2024, 6, 30)) == LifetimeData([60.5, 29], [1, 0])
    spans = [["Run"], [datetime.timedelta(hours=790.5)], [datetime.time(7, 45)], [datetime.timedelta(days=1)]]
    assert read_lifetimes(workbook(Data=spans)) == LifetimeData([790.5, 7.75, 24])


def test_hidden_rows_are_a_doubt(workbook):
    path = workbook((b'<row r="3"', b'<row hidden="1" r="3"'), Data=[["time"], [5], [6], [7]])
    with pytest.warns(RecordWarning, match="row 3.*--hidden-rows skip"):
        assert read_lifetimes(path) == read_lifetimes(path, hidden_rows="keep") == LifetimeData([5, 6, 7])
    assert read_lifetimes(path, hidden_rows="skip") == LifetimeData([5, 7])


EMPTY = '=IF(A2>9,"",A2+1)'


def test_a_formula_is_blank_only_if_its_stored_value_is_the_empty_string(workbook):
    rows = [["time"], [5], [EMPTY], [7]]
    with pytest.raises(InputError, match=r"row 3.*no stored value"):
        read_lifetimes(workbook(Data=rows))
    assert read_lifetimes(workbook((b'<c r="A3"', b'<c r="A3" t="str"'), Data=rows)) == LifetimeData([5, 7])


def test_a_zero_among_other_results_is_one(workbook):
    rows = [["hours", "censored"], [100, "=0"], [500, "=1"]]
    between = b'</c></row><row r="3"><c r="A3" t="n"><v>500</v></c><c r="B3">'
    with zipfile.ZipFile(workbook(Data=rows)) as archive:
        bare = re.search(rb"<f>0</f>.*<f>1</f>", archive.read(SHEET))[0]
    data = read_lifetimes(workbook((bare, b"<f>0</f><v>0</v>" + between + b"<f>1</f><v>1</v>"), Data=rows))
    assert (data, data.warnings) == (LifetimeData([100, 500], [1, 0]), ())


def test_a_zero_that_was_never_calculated_is_a_doubt(workbook):
    rows = [["hours", "censored"], [100, "=IF(A2>=500,1,0)"], [500, "=IF(A3>=500,1,0)"]]
    path = workbook((b"</f>", b"</f><v>0</v>"), Data=rows)
    with pytest.warns(RecordWarning, match="never to have been calculated.*--trust-formulas"):
        read_lifetimes(path)
    assert not read_lifetimes(path, trust_formulas=True).warnings
    with pytest.raises(InputError, match="formulas store 0"):
        read_lifetimes(workbook((b"</f>", b"</f><v>0</v>"), Data=[["hours", "status"], [5, "F"], ["=A2*2", "S"]]))
