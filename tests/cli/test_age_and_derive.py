import json
import subprocess
import sys

import pytest

from symrep.cli.derive import _POLICIES
from symrep.cli.main import COMMANDS

WEIBULL, COSTS = "weibull(shape=2.5, scale=1000)", ("--preventive-cost", 1, "--failure-cost", 5)


def test_age_in_words_and_json(command, tmp_path):
    status, out, _ = command("age", WEIBULL, *COSTS, "--plot", tmp_path / "cost.png")
    assert status == 0 and "reaches age 493.047" in out
    assert (tmp_path / "cost.png").read_bytes().startswith(b"\x89PNG")
    answer = json.loads(command("age", WEIBULL, *COSTS, "--digits", 30, "--format", "json")[1])
    assert answer["time"] == "493.046957596634102291604753567"
    assert json.loads(command("age", "exponential(rate=2)", *COSTS, "--format", "json")[1])["time"] is None


@pytest.mark.parametrize(
    ("lifetime", "more", "time"),
    [
        (WEIBULL, ("--criterion", "one-cycle"), 1000 * 0.1**0.4),
        ("Uniform(upper=4)", (), 2),
        ("survival(1 - x/4, upper=4)", (), 2),
        ("mixture((0.5, uniform(upper=4)), (0.5, uniform(upper=4)))", (), 2),
        ("competing_risks(weibull(shape=2.5, scale=1000))", (), 493.0469575966341),
        ("hazard(0.05/sqrt(x) + 0.003*x**2)", (), 5.9719734393848665),
    ],
)
def test_each_form_of_lifetime(command, lifetime, more, time):
    assert json.loads(command("age", lifetime, *COSTS, *more, "--format", "json")[1])["time"] == pytest.approx(time)


def test_discounting_adds_the_present_value(command):
    words = ("weibull(shape=3, scale=60)", "--preventive-cost", 1, "--failure-cost", 8, "--discount-rate", 0.04)
    answer = json.loads(command("age", *words, "--format", "json")[1])
    assert answer["net_present_value"] == pytest.approx(0.03859818983775047 / 0.04, rel=1e-11)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("age", "weibul(shape=2, scale=1)", *COSTS), "'weibul' is unknown"),
        (("age", "weibull(2, 1)", *COSTS), "weibull(shape=..., scale=...)"),
        (("age", "weibull", *COSTS), "needs a number for 'shape'"),
        (("age", "mixture(weibull(shape=2, scale=1))", *COSTS), "must be a pair"),
        (("age", "__import__('os').system('true')", *COSTS), "lifetime"),
        (("age", WEIBULL, "--preventive-cost", "x", "--failure-cost", 5), "--preventive-cost is 'x'"),
        (("age", WEIBULL, "--preventive-cost", 1), "--failure-cost"),
        (("age", WEIBULL, *COSTS, "--digits", 10**6), "digits is"),
        (("age", WEIBULL, *COSTS, "--plot", "cost.doc"), "must end in"),
        (("age", "exponential(rate=1)", *COSTS, "--criterion", "one-cycle"), "E(1/X) is infinite"),
        (("derive", "age", "--repair-cost", 1), "does not apply"),
        (("derive", "total-control", WEIBULL), "takes no lifetime"),
    ],
)
def test_bad_input_is_one_line(command, words, cause):
    status, out, err = command(*words)
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err


@pytest.mark.parametrize("policy", _POLICIES)
def test_every_policy_has_a_derivation(command, policy):
    steps = json.loads(command("derive", policy, "--format", "json")[1])["steps"]
    assert sum(len(step["formulas"]) for step in steps) >= 4


def test_derive_gives_the_closed_form_in_latex(command):
    out = command("derive", "one-cycle", "weibull", "--format", "latex")[1]
    assert r"T = \theta \left(\frac{c_{p}}{k (c_{f} - c_{p})}\right)^{\frac{1}{k}}" in out


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example(command, name):
    status, out, _ = command(name, "--help")
    assert status == 0 and f"  symrep {name}" in out


def test_help_does_not_load_sympy():
    code = "import sys, symrep.cli.main as m; m._parser(None).format_help(); sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
