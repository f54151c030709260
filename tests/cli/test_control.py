import json

import pytest

COSTS = ["--success-probability", 0.8, "--replacement-cost", 1, "--downtime-cost", 2]
FLEET = ["control", "--units", 50, "--groups", 5, *COSTS]
RATE = [*FLEET, "--failure-rate", 0.2]


def test_each_at_its_optimum(command):
    status, out, _ = command(*RATE, "--inspection-cost", 30, "--digits", 25, "--certify", "--format", "json")
    answer = json.loads(out)
    assert (status, answer["best"], answer["time"]) == (0, "total", "1.846573013734791864524387")
    assert [(row["control"], row["cost_rate"][:8]) for row in answer["controls"]] == [
        ("total", "46.38823"),
        ("cyclic", "80.38402"),
        ("partial", "87.03154"),
    ]
    assert answer["certificate"]["is_global"]


def test_at_an_interval_it_names_the_theorem_and_the_crossover(command, tmp_path):
    words = ["--inspection-cost", 2, "--inspection-cost-per", "item", "--interval", 1, "--plot", tmp_path / "c.svg"]
    status, out, _ = command(*RATE, *words)
    text = " ".join(out.split())
    assert status == 0 and "cyclic control costs least" in text
    assert "below the crossover of Theorem 4.6, T = 1.93738" in text
    assert (tmp_path / "c.svg").read_text().rstrip().endswith("</svg>")


def test_do_not_inspect(command):
    assert command(*RATE, "--inspection-cost", 400, "--certify")[1].startswith("Do not inspect.")
    answer = json.loads(command(*RATE, "--inspection-cost", 400, "--format", "json")[1])
    assert (answer["best"], answer["time"], answer["cost_rate"]) == (None, None, 100)


def test_discrete_time_gives_whole_steps(command):
    _, out, _ = command(*FLEET, "--failure-probability", 0.05, "--inspection-cost", 100, "--digits", 20)
    assert out.startswith("Use total control, with a visit every 6 steps.")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--failure-probability", 0.1], "both were given"),
        (["--groups", 7], "groups is 7"),
        (["--sample-size", 60], "--sample-size is 60"),
        (["--success-probability", 2], "--success-probability is '2'"),
        (["--interval", 1, "--certify"], "--interval"),
    ],
)
def test_bad_input(command, words, message):
    status, out, err = command(*RATE, "--inspection-cost", 30, *words)
    assert (status, out) == (2, "") and message in err
