import json

import pytest

from symrep.cli.main import main


def as_json(capsys, *words):
    assert main(["classify", *words, "--format", "json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_table_has_every_class(capsys):
    assert main(["classify", "uniform(upper=2)"]) == 0
    text = capsys.readouterr().out
    assert (text.count(" proved "), text.count(" refuted ")) == (10, 10)


def test_json_has_the_witness(capsys):
    classes = as_json(capsys, "weibull(shape=2, scale=1)", "--only", "ifr", "--only", "DFR")["classes"]
    assert [(name, entry["holds"]) for name, entry in classes.items()] == [("IFR", True), ("DFR", False)]
    witness = classes["DFR"]["witness"]
    assert float(witness["larger"]["value"]) == pytest.approx(2 * witness["at"]["t"])
    assert float(witness["smaller"]["value"]) == pytest.approx(2 * witness["at"]["x"])


def test_a_bare_family_gives_the_condition(capsys):
    assert as_json(capsys, "weibull", "--only", "IFR")["classes"]["IFR"]["condition"] == "k >= 1"


def test_against_another_law(capsys):
    orders = as_json(capsys, "exponential(rate=2)", "--against", "exponential(rate=1)")["orders"]
    assert [entry["status"] for entry in orders.values()] == ["proved"] * 9


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["weibull(shape=-1, scale=1)"], "shape is -1"),
        (["uniform(upper=1)", "--only", "ST"], "not an ageing class"),
        (["uniform(upper=1)", "--against", "nonsense(1)"], "nonsense"),
    ],
)
def test_bad_input_exits_2(capsys, words, cause):
    assert main(["classify", *words]) == 2
    output = capsys.readouterr()
    assert cause in output.err and not output.out
