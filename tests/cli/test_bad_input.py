"""What every command does with input that is wrong or awkward."""

import json
import os
import subprocess
import sys

import pytest

from tests.fitting.records import BEARINGS

LIFE, COSTS = "weibull(shape=2, scale=10)", ("--preventive-cost", 1, "--failure-cost", 10)
FLEET = ("--units", 50, "--failure-rate", 0.2, "--success-probability", 0.8)
FLEET += ("--inspection-cost", 30, "--replacement-cost", 1, "--downtime-cost", 2)
REPAIR = ("repair", LIFE, "--preventive-cost", 5, "--repair-cost", 1)
DRAWING = [
    ("age", LIFE, *COSTS),
    ("block", LIFE, *COSTS),
    REPAIR,
    ("control", *FLEET),
    ("npi", BEARINGS, *COSTS),
    ("fit", BEARINGS),
    ("advise", BEARINGS, *COSTS),
    ("derive", "age", LIFE, *COSTS),
]


def refusal(command, *words):
    status, out, err = command(*words)
    assert (status, out, err.count("\n")) == (2, "", 1)
    return err


@pytest.mark.parametrize("words", DRAWING, ids=lambda words: words[0])
def test_a_plot_that_cannot_be_made_is_refused_before_the_work(command, words, tmp_path, monkeypatch):
    assert "must end in" in refusal(command, *words, "--plot", tmp_path / "cost.txt")
    assert "folder does not exist" in refusal(command, *words, "--plot", tmp_path / "absent" / "cost.png")
    assert f"symrep {words[0]} --help" in refusal(command, *words, "--plt")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert '".[plot]"' in refusal(command, *words, "--plot", tmp_path / "cost.png")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("age", LIFE, *COSTS, "--preventive-cost", "-1e3"), "--preventive-cost is '-1e3'; it must be positive"),
        (
            ("age", LIFE, *COSTS, "--failure-cost", "failure_cost"),
            "--failure-cost is 'failure_cost'; it must be a number, such",
        ),
        (("fit", BEARINGS, "--level", 95), "--level is '95'"),
        ((*REPAIR, "--simulate", 1), "--simulate is 1"),
        (("fit", "time_column"), "error: time_column: it cannot be read"),
        (("derive", "age", "--digits", 5), "--digits needs a number"),
        (("derive", "npi-renewal", "--digits", 5), "use 'symrep npi'"),
    ],
)
def test_a_message_names_the_flag(command, words, message):
    assert message in refusal(command, *words)


def test_derive_takes_the_flags_of_control(command):
    derived = json.loads(command("derive", "total-control", *FLEET, "--digits", 20, "--format", "json")[1])
    solved = json.loads(command("control", *FLEET, "--digits", 20, "--format", "json")[1])
    assert derived["optimum"]["time"] == solved["time"]


@pytest.mark.parametrize("heading", ["$\\bad{$ [/red]\x1b[31m", "寿命"])
def test_any_heading_can_be_printed_and_drawn(command, tmp_path, heading):
    (file := tmp_path / "lives.csv").write_text(f"{heading}\n3\n5\n6\n9\n", encoding="utf-8")
    status, out, err = command("npi", file, *COSTS, "--plot", tmp_path / "cost.png")
    assert (status, err) == (0, "")
    assert "\x1b" not in out


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_one_line():
    with open("/dev/full", "w") as full:
        words = [sys.executable, "-m", "symrep", "classify", "generic", "--format", "json"]
        done = subprocess.run(words, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
