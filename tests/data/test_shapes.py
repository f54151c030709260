"""Every shape of record gives the lives that it was made from, in whatever form it is saved."""

import argparse
import csv
import io
import re
import shlex
import warnings

import pytest

import symrep as sr
from symrep.cli.data_flags import add_data_arguments
from tests.data.shapes import AGES, DOUBTFUL, LIVES, PLAIN, TODAY, TWO_PARTS, history, record, table


def saved(rows, delimiter=",", encoding="utf-8", case=str, title=(), spaced=False):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter)
    writer.writerows(title)
    for row in rows:
        writer.writerows([map(case, row), *[[""] * len(row)] * spaced])
    return text.getvalue().encode(encoding)


FORMS = [
    {},
    {"delimiter": ";", "encoding": "utf-8-sig", "case": str.upper},
    {"delimiter": "\t", "encoding": "utf-16", "case": str.lower},
    {"delimiter": "|", "spaced": True},
    {"title": [["Maintenance log 2024"], []]},
    {"delimiter": ";", "title": [["Plant 4, seals"], ["Exported 30.06.2024"]]},
]


def units_of(data):
    return sorted(zip(data.times, data.failed, data.after, data.entry, strict=True))


@pytest.fixture
def read(tmp_path):
    def run(rows, form=(), **options):
        path = tmp_path / "record.csv"
        path.write_bytes(saved(rows, **dict(form)))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", sr.RecordWarning)
            return sr.read_lifetimes(path, **options)

    return run


@pytest.mark.parametrize("name", PLAIN)
def test_each_shape_is_read_without_a_doubt_in_every_form(read, name):
    rows, options, expected = PLAIN[name]
    for form in FORMS:
        data = read(rows, form, **options)
        assert (units_of(data), data.warnings) == (units_of(expected), ()), form


def offered(message):
    """The options of each reading that a message offers, as the command would parse them."""
    parser = argparse.ArgumentParser()
    add_data_arguments(parser)
    for flags in re.findall(r"[Aa]dd (--.*?) if ", message):
        parsed = vars(parser.parse_args(["-", *shlex.split(flags.replace("DATE", TODAY["as_of"]))]))
        yield {name: value for name, value in parsed.items() if value and name != "file"}


def outcomes(read, rows, form, options, depth=2):
    """All that the record is read as without a doubt, by following the hints."""
    try:
        data = read(rows, form, **options)
        doubts = "" if isinstance(data, dict) else " ".join(data.warnings)
    except sr.InputError as error:
        doubts = str(error)
    if not doubts:
        return [] if isinstance(data, dict) else [units_of(data)]
    more = [flags for flags in offered(doubts) if depth and not flags.keys() & options.keys()]
    return [found for flags in more for found in outcomes(read, rows, form, options | flags, depth - 1)]


@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_doubt_is_raised_and_one_of_its_hints_gives_the_right_lives(read, name):
    rows, expected = DOUBTFUL[name]
    for form in FORMS[:3]:
        assert not outcomes(read, rows, form, {}, depth=0), form
        assert units_of(expected) in outcomes(read, rows, form, {}), form


def test_a_doubt_is_a_python_warning_too(tmp_path):
    path = tmp_path / "parts.csv"
    path.write_bytes(saved(TWO_PARTS))
    with pytest.warns(sr.RecordWarning, match="--by Part") as caught:
        data = sr.read_lifetimes(path)
    assert (len(data), caught[0].filename) == (2 * len(AGES), __file__)
    assert data.warnings[0] in repr(sr.fit(sr.Exponential, data))


def test_where_and_by(read):
    groups = read(TWO_PARTS, by="part")
    assert groups == {"Seal": LIVES, "Bearing": sr.LifetimeData([3 * age for age in AGES])}
    assert not groups["Seal"].warnings
    assert read(TWO_PARTS, where="Part=seal") == read(TWO_PARTS, where={"Part": "Seal"}) == LIVES
    assert len(read(TWO_PARTS, where={"Part": ["Seal", "Bearing"], "Status": "S"})) == LIVES.survivors


def test_a_unit_is_the_same_however_it_is_spaced_and_a_stray_name_is_a_doubt(read):
    header, first, *rest = history("Asset|Hours|Event")
    assert read([header, ["PUMP\xa0A", *first[1:]], *rest]) == read([header, first, *rest])
    assert "'Pump Z' ends at a failure" in read([header, ["Pump Z", *first[1:]], *rest]).warnings[0]


def test_a_unit_for_ages_from_dates(read):
    assert read(PLAIN["dates as %Y-%m-%d"][0], time_unit="hours").times.tolist() == [24 * age for age in AGES]


def test_open_ends_in_years_and_in_day_numbers(read):
    years = table("Installed|Removed", (1990, 2010), (2001, ""))
    assert read(years, as_of=2024) == read(years, **TODAY) == sr.LifetimeData([20, 23], [1, 0])
    assert read(table("Installed|Removed", (45000, 45100), (45400, "")), **TODAY) == sr.LifetimeData([100, 73], [1, 0])


OPEN = PLAIN["dates with open ends"][0]
NAMED = record("Pump|Hours", lambda u: (u.name, u.age))
TIED = history("Asset|Hours|Event", events=[("P1", 5, 1), ("P1", 5, 1), ("P1", 9, 0), ("P2", 7, 0)])


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        (OPEN, {}, "row 3.*--as-of DATE"),
        (OPEN, {"as_of": "2024-01-01"}, "runs past --as-of"),
        (OPEN, {"as_of": "01/07/2024"}, "must be a date"),
        ([*OPEN, ["2021-02-30", ""]], TODAY, "row 18.*no day of the calendar"),
        ([*OPEN, ["2021-02-03", "2020-01-01"]], TODAY, "row 18.*comes before"),
        ([*OPEN, ["", "2020-01-01"]], TODAY, "row 18.*start is missing"),
        ([*OPEN, ["2021-02-03", "2021-O3-01"]], TODAY, "row 18.*not a date"),
        (table("Installed|Removed|Status", ("2020-01-01", "2021-01-01", "F"), ("2020-01-01", "", "F")), TODAY, "row 3"),
        (record("Order|Date", lambda u: (u.order, u.removed)), {}, "--install-column"),
        (table("Life", ["5 km"], ["7 h"]), {}, "row 3.*unit changes"),
        (table("Lower|Upper", *[(1, 5)] * 30, (9, 7)), {}, "row 32"),
        ([*OPEN, ["2021-02-03", "unknown"]], TODAY, "row 18.*not a date"),
        (table("Failures|Suspensions", (5, 3), ("#DIV/0!", 4), (9, "")), {}, "row 3.*missing"),
        (table("Failures|Suspensions", (5, 3), ("NA", 4), (9, "NA")), {}, "row 3.*missing"),
        (TWO_PARTS, {"where": "Part=Valve"}, "'Seal', 'Bearing'"),
        ([*NAMED, ["Promedio", 1315]], {}, "row 18.*mean.*--skip-rows 18"),
        ([*NAMED, ["Totaal", sum(AGES)], ["Gemiddelde", 1315]], {}, "row 18.*sum.*--skip-rows 18-19"),
        (table("Failures|Suspensions", *[(5, 3)] * 6, (30, 18)), {}, "row 8.*sum"),
        (table("km fitted|km removed", *[(2, 5)] * 6, (12, 30)), {}, "row 8.*sum"),
        (
            record("Ks|Montáž|Cena", lambda u: (u.name, f"{u.place + 1}. října 2020", u.meter + 1)),
            {"delimiter": ","},
            "unknown spelling",
        ),
        (TWO_PARTS, {"where": "Part"}, "COLUMN=VALUE"),
        (TWO_PARTS, {"by": "Site"}, "--by is 'Site'"),
        (TIED, {"unit_column": 1, "repairs": "renewal"}, "row 3.*--repairs minimal"),
    ],
)
def test_refusals(read, rows, options, words):
    with pytest.raises(sr.InputError, match=words):
        read(rows, **options)
