import json

import pytest

from tests.data.shapes import TWO_PARTS
from tests.fitting.records import BEARINGS

COSTS = ("--preventive-cost", 1, "--failure-cost", 10)


def answer(command, *words):
    status, out, err = command(*words, "--format", "json")
    assert (status, err) == (0, "")
    return json.loads(out)


def test_fit_ranks_the_families_and_says_what_was_read(command, tmp_path):
    status, out, _ = command("fit", BEARINGS, "--plot", tmp_path / "fit.svg")
    assert status == 0
    assert out.startswith("Read 23 failures and 0 survivors")
    assert out.index("Gamma") < out.index("Weibull") < out.index("Exponential")
    assert "product-limit" in (tmp_path / "fit.svg").read_text()


def test_fit_takes_families_fixed_parameters_and_formulas(command):
    laws = ("--law", "Weibull", "--law", "weibull(shape=2)", "--law", "hazard(2*x/s**2)", "--start", "s=50")
    fits = {fit["law"]: fit["parameters"] for fit in answer(command, "fit", BEARINGS, *laws)["fits"]}
    assert fits["Weibull 1"] == pytest.approx({"shape": 2.10205887519, "scale": 81.8783340516})
    assert fits["formula"]["s"] == pytest.approx(fits["Weibull 2"]["scale"])


def test_bare_parts_have_unknowns_of_their_own(command, tmp_path):
    (tmp_path / "two.txt").write_text("\n".join(map(str, [1, 1.5, 2, 2.5, 3, 50, 55, 60, 65, 70])))
    (fit,) = answer(command, "fit", tmp_path / "two.txt", "--law", "mixture((0.5, weibull), (0.5, weibull))")["fits"]
    assert sorted(fit["parameters"]) == ["scale_1", "scale_2", "shape_1", "shape_2"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--law", "weibul"), "weibul"),
        (("--law", "weibull(size=2)"), "shape, scale"),
        (("--law", "weibull(shape=2, scale=3)"), "nothing to fit"),
        (("--start", "shape"), "NAME=VALUE"),
        (("--start", "size=2"), "not an unknown"),
        (("--level", "95"), "such as 0.95"),
        (("--plot", "fit.txt"), "must end in"),
    ],
)
def test_fit_refuses_bad_flags(command, words, message):
    status, _, err = command("fit", BEARINGS, *words)
    assert status == 2
    assert message in err


def test_advise_fits_on_one_screen_and_draws(command, tmp_path):
    status, out, _ = command("advise", BEARINGS, *COSTS, "--plot", tmp_path / "advice.svg")
    assert status == 0
    assert "Replace at age 25.34" in out
    assert "NPI, upper cost" in out
    assert len(out.splitlines()) <= 24
    assert all(text in (tmp_path / "advice.svg").read_text() for text in ("95 % interval", "product-limit"))


def test_advise_as_json_gives_never_as_null(command):
    finite = answer(command, "advise", BEARINGS, *COSTS, "--law", "weibull", "--level", "0.9")
    assert finite["time_interval"][0] < finite["time"] < finite["time_interval"][1]
    assert (finite["level"], finite["npi"]["upper"]["time"], finite["data"]["failures"]) == (0.9, 28.92, 23)
    never = answer(command, "advise", BEARINGS, *COSTS, "--law", "exponential")
    assert (never["time"], never["time_interval"], never["saving"]) == (None, [None, None], 0)


def test_a_record_without_failures_is_refused_after_saying_what_was_read(command, tmp_path):
    (tmp_path / "new.csv").write_text("hours,status\n10,suspended\n12,suspended\n")
    status, out, err = command("advise", tmp_path / "new.csv", *COSTS)
    assert status == 2
    assert "0 failures and 2 survivors" in out
    assert err.count("there are no failures") == 1


@pytest.fixture
def parts(tmp_path):
    rows = [*TWO_PARTS, ["../Valve", "90", "S"], ["../Valve", "95", "S"]]
    (tmp_path / "parts.csv").write_text("\n".join(map(",".join, rows)))
    return tmp_path / "parts.csv"


@pytest.mark.parametrize(
    "words", [("fit", "--law", "weibull"), ("advise", "--law", "weibull", *COSTS), ("npi", *COSTS)]
)
def test_every_command_warns_of_a_doubt_and_answers_by_group(command, parts, words):
    assert "--by Part" in answer(command, *words, parts)["warnings"][0]
    assert "Warning: Column 'Part'" in command(*words, parts)[1]
    seal, each = answer(command, *words, parts, "--where", "Part=Seal"), answer(command, *words, parts, "--by", "Part")
    assert {**each["groups"]["Seal"], "data": None} == {**seal, "data": None}
    assert [*each["groups"], *each["no_answer"]] == ["Seal", "Bearing", "../Valve"]


def test_a_doubt_reaches_the_headline(command, parts):
    assert answer(command, "advise", parts, *COSTS, "--law", "weibull")["summary"][0].startswith(
        "The record is in doubt"
    )


def test_each_group_has_a_picture_and_one_without_failures_stops_no_other(command, parts, tmp_path):
    status, out, _ = command("fit", parts, "--law", "weibull", "--by", 1, "--plot-probability", tmp_path / "p.svg")
    assert (status, out.count("B10"), out.count("No answer")) == (0, 2, 1)
    assert sorted(path.name for path in tmp_path.glob("*.svg")) == ["p-Bearing.svg", "p-Seal.svg"]


def test_fit_gives_the_quantiles_asked_for(command):
    (fit,) = answer(command, "fit", BEARINGS, "--law", "weibull", "--quantile", "0.01")["fits"]
    (found,) = fit["quantiles"]
    assert found["lower"] < found["time"] == pytest.approx(81.8783340516 * 0.01005033585 ** (1 / 2.10205887519))
