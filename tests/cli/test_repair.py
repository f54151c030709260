import json

import pytest

REPAIR = ("repair", "weibull(shape=2, scale=10)", "--preventive-cost", 4)


def test_text(command):
    status, out, _ = command(*REPAIR, "--repair-cost", 1)
    assert status == 0
    assert "Replace it at age 20." in out


def test_digits_and_a_simulation_as_json(command):
    chance = ("--failure-cost", 12, "--replace-probability", 0.3)
    result = json.loads(
        command(*REPAIR, "--repair-cost", 1, *chance, "--digits", 25, "--simulate", 5000, "--format", "json")[1]
    )
    assert result["time"] == "11.73863534371204707853869"
    assert abs(result["simulated_cost_rate"] - 0.7277954) < 4 * result["standard_error"]


def test_never_is_null(command):
    assert json.loads(command(*REPAIR, "--repair-cost", "0.5^n", "--format", "json")[1])["time"] is None


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--repair-cost", "a*x"), "needs a number for 'a'"),
        (("--repair-cost", 1, "--failure-cost", 3), "give --replace-probability"),
        (("--repair-cost", 1, "--replace-probability", 0.2), "--failure-cost must be given"),
        (("--repair-cost", 0, "--simulate", 100), "cycles that end"),
        ((), "--repair-cost"),
    ],
)
def test_bad_input(command, flags, words):
    status, out, err = command(*REPAIR, *flags)
    assert (status, out) == (2, "")
    assert words in err
