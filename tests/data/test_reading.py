import io
import pickle
import sys
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from symrep.data import grid
from symrep.data.observations import LifetimeData
from symrep.data.reading import read_lifetimes
from symrep.errors import InputError

CLEAN = "time,status\n17.88,1\n1028.5,0\n33,1\n"
EXPECTED = LifetimeData([17.88, 1028.5, 33], [1, 0, 1])


@pytest.fixture
def read(tmp_path):
    def run(content, **options):
        path = tmp_path / "record.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_lifetimes(path, **options)

    return run


FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": "Durée;État;status\n17,88;é;1\n1\xa0028,5;è;0\n33;ç;1\n".encode("cp1252"),
    "windows-1251": "time,status,где\n17.88,1,да\n1028.5,0,ђ\n33,1,я\n".encode("cp1251"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled cr": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.strip(),
    "dos end mark": CLEAN + "\x1a",
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "markdown": "| time | status |\n|---|---|\n| 17.88 | 1 |\n| 1028.5 | 0 |\n| 33 | 1 |\n",
    "spaces": CLEAN.replace(",", " "),
    "aligned": "time to failure   status\n  17.88   F\n 1028.5   still running\n     33   F\n",
    "spaces and a unit": "time (h) status\n17.88 F\n1028.5 S\n33 F\n",
    "numbered failures": "Failure #,Hours,State\n1,17.88,F\n2,1028.5,S\n3,33,F\n",
    "numpy header": "# time status\n1.788e+01 1.0e+00\n1.0285e+03 0.0e+00\n3.3e+01 1.0e+00\n",
    "declared delimiter": "sep=:\n" + CLEAN.replace(",", ":"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": "time;status\n17,88;1\n1028,5;0\n33;1\n",
    "decimal commas and tabs": "time\tstatus\n17,88\t1,0\n1028,5\t0,0\n33\t1,0\n",
    "decimal commas and spaces": "time status\n17,88 F\n1028,5 S\n33,0 F\n",
    "quoted decimal commas": 'time,status\n"17,88",1\n"1028,5",0\n33,1\n',
    "thousands commas": 'time,status\n17.88,1\n"1,028.5",0\n33,1\n',
    "thousands points": "time;status\n17,88;1\n1.028,5;0\n33;1\n",
    "thousands spaces": "time;status\n17,88;1\n1\u202f028,5;0\n33;1\n",
    "thousands apostrophes": "time;status\n17.88;1\n1'028.5;0\n33;1\n",
    "quotes": '"time","status"\n"17.88","1"\n"1028.5","0"\n"33","1"\n',
    "single quotes": "'time','status'\n'17.88','1'\n'1028.5','0'\n'33','1'\n",
    "padding": ' time , status \n 17.88 ,\t1\n "1028.5" , "0" \n\xa033\xa0, 1\n',
    "NUL padding": "time,site,status\n17.88,Gent\0\0,1\n1028.5\0,Lyon,0\0\n33,Leeds\0,1\n",
    "full stops": "time,status\n17.88,Failed.\n1028.5,Suspended.\n33,failed\n",
    "full-width words": "time,status\n17.88,\uff26\n1028.5,\uff33\n33,F\n",
    "blank rows": "\n\ntime,status\n\n17.88,1\n,\n1028.5,0\n  \n33,1\n\n\n",
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "leading blank column": "".join(f",{line}\n" for line in CLEAN.split()),
    "title": "Pump seals; site 4, 2024\n\n" + CLEAN,
    "title in cells": "Failure times,\nUnits tested,3\nExported,2024-01-05\n" + CLEAN,
    "comments": "# rig 2\ntime,status\n17.88,1\n# moved to rig 3\n1028.5,0\n33,1\n",
    "row of units": "time,status\n[h],\n17.88,1\n1028.5,0\n33,1\n",
    "row of dashes": "time,status\n-,-\n17.88,1\n1028.5,0\n33,1\n",
    "fenced": f"```csv\n{CLEAN}```\n",
    "header again": "time,status\n17.88,1\ntime,status\n1028.5,0\n33,1\n",
    "extra columns": 'id,Status,cost,TIME,note\n1,1,9.5,17.88,"a, b;"\n2,0,3,1028.5,"two\nlines"\n3,1,4,33,1" rod\n',
    "pandas index": ",time,event\n0,17.88,1.0\n1,1028.5,0.0\n2,33,1.0\n",
    "units in names": "Serial No,Time to Failure (hours),Is_Failed\n7,17.88,Y\n9,1028.5,N\n12,33,Y\n",
    "camel case": "TimeToFailure,isCensored\n17.88,no\n1028.5,yes\n33,no\n",
    "loose name": "asset,repair time,hours at removal,status\nA,2,17.88,F\nB,3,1028.5,S\nC,4,33,F\n",
    "unknown name": "pump,Wert,status\nA,17.88,F\nB,1028.5,S\nC,33,F\n",
    "true and false": "time,failed\n17.88,TRUE\n1028.5,false\n33,True\n",
    "t and f": "time,event\n17.88,T\n1028.5,F\n33,T\n",
    "words": "time,status\n17.88,Failed\n1028.5,SUSPENDED\n33,failure\n",
    "words under any heading": "age,result\n17.88,Fail\n1028.5,Pass\n33,Fail\n",
    "word censored": "time,status\n17.88,failed\n1028.5,censored\n33,failed\n",
    "censored column": "time,Censored\n17.88,0\n1028.5,1\n33,0\n",
    "words under censored": "time,censored\n17.88,F\n1028.5,S\n33,F\n",
    "legend": "time,status (1 = censored)\n17.88,0\n1028.5,1\n33,0\n",
    "two statuses that agree": "time,event,censored\n17.88,1,0\n1028.5,0,1\n33,1,0\n",
    "no header": "17.88,F\n1028.5,S\n33,F\n",
    "no header, digits": "17.88,1\n1028.5,0\n33,1\n",
    "title and no header": "Pump seals\n17.88;F\n1028.5;S\n33;F\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file(read, form):
    assert read(FORMS[form]) == EXPECTED


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("17.88\n28.92\n", [17.88, 28.92]),
        ("Endurance (million revolutions)\n17.88\n28.92\n", [17.88, 28.92]),
        ("Endurance (million revolutions)\n17,88\n28,92\n", [17.88, 28.92]),
        ("Endurance, million revolutions\n17.88\n28.92\n", [17.88, 28.92]),
        ("Bearing test 4\n\nRevs\n17.88\n28.92\n", [17.88, 28.92]),
        ("Failures\n17\n28\n", [17, 28]),
        ("17,88\n33\n", [17.88, 33]),
        ('"17,88"\n"28,92"\n', [17.88, 28.92]),
        ("1.234\n2.345\n10.512\n", [1.234, 2.345, 10.512]),
        ("time\n1.234\n2,5\n", [1234, 2.5]),
        ("time\n1,234\n2.5\n", [1234, 2.5]),
        ("time\n1,234\n0,512\n", [1.234, 0.512]),
        ("time\n1,234,567\n2,500\n", [1234567, 2500]),
        ("time\n950\n1,200\n", [950, 1200]),
        ("time;id\n950;A\n15.000;B\n", [950, 15000]),
        ('time,id\n950,A\n"1,234",B\n', [950, 1234]),
        ("time\n\uff11\uff17\uff0e\uff15\n", [17.5]),
        ("time\n1 234\n2 500\n", [1234, 2500]),
        ("17.88 28.92 33\n", [17.88, 28.92, 33]),
        ("4, 6, 10, 11, 15", [4, 6, 10, 11, 15]),
        ("id,time\n1,17\n2,28\n", [17, 28]),
        ("time,cost\n17,88\n28,92\n", [17, 28]),
        ("42", [42]),
        ("Zeit\n790,5 h\n880 h\n", [790.5, 880]),
    ],
)
def test_times_alone(read, text, times):
    assert read(text) == LifetimeData(times)


def test_entry_and_count(read):
    assert len(read("time,count\n5,1\n6,2\n7,3\n")) == 6
    expected = LifetimeData([5, 9, 9], [1, 0, 0], [0, 2.5, 2.5])
    assert read("Age,Event,Entry age,Qty\n5,1,0,1\n9,0,2.5,2\n") == expected
    assert read("start,stop,event,n\n0,5,1,1\n2.5,9,0,2\n") == expected


# The text, the words that its message must hold, the options that settle it, and the times then read.
DOUBTS = [
    ("time\n950\n1,234\n", ["row 3", "'time'", "--decimal ."], {"decimal": "."}, [950, 1234]),
    ("time\n950\n1.234\n", ["row 3", "--decimal ,"], {"decimal": ","}, [950, 1234]),
    ("time;status\n1.234;F\n", ["row 2", "--decimal"], {"decimal": "."}, [1.234]),
    ("17,88\n28,92\n", ["row 1", "--delimiter none"], {"delimiter": "none"}, [17.88, 28.92]),
    ("17,88\n28,92\n", ["row 1", "2 columns"], {"decimal": ","}, [17.88, 28.92]),
    ("Life, revs\n17,88\n28,92\n", ["row 2", "--delimiter none"], {"delimiter": "none"}, [17.88, 28.92]),
    ("1 234\n2 345\n", ["--delimiter space"], {"delimiter": "none"}, [1234, 2345]),
    ("17.8B\n28.92\n", ["row 1", "--header-row 1"], {"header_row": 1}, [28.92]),
    ("l7.88\n28.92\n", ["row 1", "--skip-rows 1"], {"skip_rows": 1}, [28.92]),
    ("N/A\n28.92\n", ["row 1", "--header-row 1"], {"skip_rows": "1"}, [28.92]),
    ("1O.5,F\n28.92,F\n", ["row 1", "column 1"], {"skip_rows": [1]}, [28.92]),
    ("time\nlost\n28.92\n", ["row 2", "'lost'", "--skip-rows 2"], {"skip_rows": 2}, [28.92]),
    ("time,status\n,F\n2,F\n", ["row 2", "missing"], {"skip_rows": 2}, [2]),
    ("time,status\n1,\n2,F\n", ["row 2", "'status'", "missing"], {"failed_value": "F"}, [1, 2]),
    ("time,status\n1,\n2,\n", ["row 2", "'status'", "missing"], {"status_column": "none"}, [1, 2]),
    ("age,hours\n1.5,20\n2.5,30\n", ["'age', 'hours'", "--time-column"], {"time_column": "HOURS"}, [20, 30]),
    ("time,time\n1.5,20\n", ["--time-column"], {"time_column": 2}, [20]),
    ("1.5,20\n2.5,30\n", ["--time-column"], {"time_column": "2"}, [20, 30]),
    ("17.5 h\n3.5 d\n", ["row 2", "unit changes"], {"skip_rows": 2, "time_column": 1}, [17.5]),
    ("time,removed\n5,1\n6,0\n", ["'removed'", "--status-column 2"], {"status_column": "removed"}, [5, 6]),
    ("time,note\n5,\n6,still running\n", ["'note'", "--status-column none"], {"status_column": "none"}, [5, 6]),
    ("time,censoring time\n5.5,7\n", ["--status-column none"], {"status_column": "none"}, [5.5]),
    ("age,reason\n5,crack\n6,scheduled\n", ["'reason'"], {"status_column": 2, "failed_value": "crack"}, [5, 6]),
    ("age,failure mode\n5,wear\n6,\n", ["'failure mode'"], {"status_column": 2, "failed_value": "wear"}, [5, 6]),
    ("age,failures\n5,2\n", ["--count-column 2"], {"count_column": 2}, [5, 5]),
    ("time,cens\n5,1\n6,0\n", ["row 2", "--failed-value"], {"failed_value": 0}, [5, 6]),
    ("time,status\n5,1\n6,2\n", ["row 3", "--failed-value"], {"failed_value": 2}, [5, 6]),
    ("time,status\n5,S\n6,N\n", ["row 2", "unclear"], {"failed_value": "s"}, [5, 6]),
    ("time,event,censored\n5,1,1\n6,0,1\n", ["--status-column"], {"status_column": "event"}, [5, 6]),
    ("Entry,time\n1,50\n2,60\n3,70\n", ["--entry-column none"], {"entry_column": "none"}, [50, 60, 70]),
    ("start,duration\n1.5,50\n", ["--entry-column 1"], {"entry_column": 1}, [50]),
    ("time,units\n5,2\n6,1\n", ["--count-column 2"], {"count_column": "units"}, [5, 5, 6]),
    ("unit,time\nA,5\nB,7\nTotal,12\n", ["row 4", "'Total'", "--skip-rows 4"], {"skip_rows": 4}, [5, 7]),
    ("unit,time\nA,5\nB,7\nMean,6\n", ["row 4", "--keep-totals"], {"keep_totals": True}, [5, 7, 6]),
    ("1\n1\n2\n4\n8\n16\n", ["row 6", "sum"], {"keep_totals": True}, [1, 1, 2, 4, 8, 16]),
    ("time,status\n5,F\n17,88,F\n", ["row 3", "3 cells"], {"skip_rows": "3-9"}, [5]),
    ("time\n1.5\n2,5\n3.5\n", ["row 3", "decimal comma"], {"skip_rows": 3}, [1.5, 3.5]),
    ("time,status\n0,F\n5,F\n", ["row 2", "above zero"], {"skip_rows": 2}, [5]),
    ("time,entry\n5.5,6\n", ["row 2", "'entry'", "below"], {"entry_column": "none"}, [5.5]),
    ("time,count\n5,1.5\n", ["row 2", "whole number"], {"count_column": "none"}, [5]),
    ("time\n5\n2024-01-05\n", ["row 3", "date"], {"skip_rows": 3}, [5]),
    ("time,status\n5,F\n7+,F\n", ["row 3", "survivor"], {"skip_rows": 3}, [5]),
    ("time\n5\n-7\n", ["row 3", "above zero"], {"skip_rows": 3}, [5]),
    ("time\n5\n1e999\n", ["row 3", "finite"], {"skip_rows": 3}, [5]),
]


@pytest.mark.parametrize(("text", "words", "options", "times"), DOUBTS)
def test_a_doubt_is_named_and_its_flag_settles_it(read, text, words, options, times):
    with pytest.raises(InputError) as refusal:
        read(text)
    assert all(word in str(refusal.value) for word in ["record.csv", *words]), refusal.value
    assert read(text, **options).times.tolist() == times


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("", {}, "no data"),
        ("time,status\n", {}, "no observations"),
        ('time,note\n5,"open\n6,b\n7,c\n', {}, "row 2: a quote"),
        ('time,note\n5,"\n6,"\n7,c\n', {}, "row 2: a quote"),
        ("id,cost\n7,5.5\n", {}, "no column of ages"),
        (b"\xd0\xcf\x11\xe0rest", {}, "old or password-protected"),
        (bytes(range(256)), {}, "not text"),
        ('{"times": [1, 2, 3]}', {}, "JSON"),
        (b"time\n\xff\n", {"encoding": "utf-8"}, "not utf-8 text"),
        (CLEAN, {"encoding": "klingon"}, "unknown"),
        (CLEAN, {"time_column": "age"}, "'time', 'status'"),
        (CLEAN, {"time_column": 1, "status_column": 1}, "two roles"),
        (CLEAN, {"time_column": 1.5}, "a name or a number"),
        (CLEAN, {"failed_value": "X"}, "no cell"),
        (CLEAN, {"decimal": ";"}, "decimal is ';'"),
        (CLEAN, {"delimiter": "ab"}, "delimiter 'ab'"),
        (CLEAN, {"sheet": 1}, "not an xlsx"),
        (CLEAN, {"header_row": 9}, "beyond the end"),
        (CLEAN, {"skip_rows": "3-2"}, "skip_rows"),
        ("time,count\n5,1e15\n", {}, "at most 50,000,000"),
    ],
)
def test_refusals(read, content, options, words):
    with pytest.raises(InputError, match=words):
        read(content, **options)


def test_a_path_that_cannot_be_read(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path, "a\0b"):
        with pytest.raises(InputError, match="cannot be read"):
            read_lifetimes(path)


@pytest.mark.parametrize("limit", ["BYTES", "ROWS", "COLUMNS", "CELLS"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setattr(grid, f"MAX_{limit}", 1)
    with pytest.raises(InputError, match=f"limit of 1 {limit.lower()}"):
        read(CLEAN)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    data = read_lifetimes("-")
    assert data == EXPECTED
    assert "from standard input" in data.describe()


def test_the_description_says_all_that_was_assumed(read):
    data = read("Seals\nid;Age (h);censored\n7;17,88;0\n9;1.028,5;1\n")
    for words in (
        "1 failure and 1 survivor",
        "time from column 'Age (h)', status from column 'censored'",
        "'0' means a failure",
        "Skipped row 1",
        "decimal commas",
        "thousands separators",
        "Not used: column 'id'",
    ):
        assert words in data.describe()
    assert data.time_name == "Age (h)"
    assert pickle.loads(pickle.dumps(data)).describe() == data.describe()
    assert "read with a decimal point" in read("1.234\n2.345\n").describe()
    assert "gap at row 2" in read('time\n""\n5\n7\n').describe()
    assert "gap" not in read("time\n[h]\n5\n7\n").describe()
    assert "gap at row 3" in read("time\n5\n\n7\n").describe()
    assert "\x1b" not in read("time \x1b[31m\n5\n").describe()


def test_long_decimals_stay_exact(read):
    data = read("time;count\n0,12345678901234567890123;2\n0,1;1\n")
    assert data.exact_times() == (*[Fraction("0.12345678901234567890123")] * 2, Fraction(1, 10))


@given(
    rows=st.lists(st.tuples(st.integers(1, 10**9), st.booleans()), min_size=1, max_size=5),
    delimiter=st.sampled_from(",;\t|"),
    marks=st.sampled_from([".", ".,", ". ", ",", ",.", ", "]),
    words=st.sampled_from([("0", "1"), ("S", "F"), ("no", "yes"), ("censored", "failed")]),
    encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    title=st.sampled_from(["", "Été 2024\n", "Seals, batch 7\n\n"]),
)
def test_the_forms_combine(tmp_path_factory, rows, delimiter, marks, words, encoding, title):
    lines = [f"{title}time{delimiter}status"]
    for hundredths, failed in rows:
        time = f"{hundredths // 100:_}".replace("_", marks[1:]) + f"{marks[0]}{hundredths % 100:02}"
        lines.append((f'"{time}"' if delimiter in time else time) + delimiter + words[failed])
    path = tmp_path_factory.mktemp("forms") / "record.txt"
    path.write_bytes("\n".join(lines).encode(encoding))
    assert read_lifetimes(path) == LifetimeData([Fraction(n, 100) for n, _ in rows], [failed for _, failed in rows])
