import json
from pathlib import Path

import pytest

BEARINGS = Path(__file__).parents[2] / "notebooks" / "data" / "ball_bearings.csv"
COSTS = ("--preventive-cost", 1, "--failure-cost", 10)


@pytest.fixture
def record(tmp_path):
    def write(text):
        path = tmp_path / "record.csv"
        path.write_text(text)
        return path

    return write


def test_the_first_command(command):
    status, out, err = command("npi", BEARINGS, *COSTS)
    assert (status, err) == (0, "")
    for words in ("23 failures", "next unit at age 27.18,", "4.17 % and 8.33 %", "upper bound", "just before 28.92"):
        assert words in out
    assert "Warning" not in out


def test_json_with_digits_and_certificates(command):
    status, out, _ = command("npi", BEARINGS, *COSTS, "--format", "json", "--digits", 25, "--certify")
    answer = json.loads(out)
    assert status == 0
    assert answer["time"] == answer["one_cycle"]["time"] == "27.18" + "0" * 21
    assert answer["cost_rate"] == "0.09900833426205581486833594"
    assert answer["renewal_upper"]["certificate"]["is_global"]
    assert "infimum" in answer["renewal_lower"]["reason"]
    assert answer["data"]["failures"] == 23


def test_never(command):
    costs = ("--preventive-cost", 2, "--failure-cost", 2)
    assert "Plan no replacement" in command("npi", BEARINGS, *costs, "--certify", "--digits", 20)[1]
    assert json.loads(command("npi", BEARINGS, *costs, "--format", "json")[1])["time"] is None


def test_added_outcomes_equal_rows_of_the_file(command, record):
    added = ("--add-survivor", 3, "--add-failure", 5, "--add-failure", 7)
    short = json.loads(command("npi", record("4\n6\n"), *COSTS, *added, "--format", "json")[1])
    whole = json.loads(command("npi", record("time,event\n4,1\n6,1\n3,0\n5,1\n7,1\n"), *COSTS, "--format", "json")[1])
    assert short.pop("data")["survivors"] == whole.pop("data")["survivors"] == 1
    assert short == whole


def test_thin_data_are_warned_of(command, record):
    text = " ".join(command("npi", record("time,event\n6,0\n6,0\n"), *COSTS)[1].split())
    assert "replace no earlier than age 6" in text
    assert "fewer than 5 failures" in text
    assert "at or beyond the largest observation" in text


def test_plots(command, tmp_path):
    costs, survival = tmp_path / "costs.svg", tmp_path / "survival.svg"
    assert command("npi", BEARINGS, *COSTS, "--plot", costs, "--plot-survival", survival)[0] == 0
    assert "long run, lower bound" in costs.read_text()
    assert "upper survival" in survival.read_text()


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("time,entry\n4,1\n6,0\n", (), "symrep fit"),
        ("4\n6\n", ("--upper-bound", 5), "above the largest observation, 6"),
        ("4\n6\n", ("--add-failure", "soon"), "--add-failure"),
        ("4\n6\n", ("--failure-cost", "-1"), "--failure-cost"),
        ("4\n6\n", ("--digits", 0), "digits"),
        ("4\n6\n", ("--plot-survival", "s.doc"), "must end in"),
    ],
)
def test_bad_input_is_one_line(command, record, text, flags, cause):
    status, out, err = command("npi", record(text), *COSTS, *flags)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
