"""A user's own paper gets the verdicts and the report that ours do."""

import shutil
import subprocess
from pathlib import Path

import pytest
from sympy import exp, symbols

import symrep as sr
from symrep import prove, x

EXAMPLE = Path(__file__).parents[2] / "notebooks" / "my_paper.py"
a, b = symbols("a b", positive=True)


def paper(**words):
    return sr.Paper("draft", **({"author": "The authors", "title": "Wear"} | words))


def verdict(draft):
    (entry,) = sr.reproduce(draft)
    return entry.verdict


def test_the_example_fails_on_its_planted_misprint_alone(command, tmp_path):
    status, out, _ = command("reproduce", EXAMPLE, "--out", tmp_path / "report")
    assert status == 1
    assert "draft/eq-3: misprint" in out
    assert "5 claims: 2 derived, 1 proved, 1 reproduced, 1 misprint." in out
    assert r"\boxed" in (tmp_path / "report" / "report.tex").read_text()


def test_the_example_passes_once_corrected(command, tmp_path):
    mended = tmp_path / "mended.py"
    mended.write_text(EXAMPLE.read_text().replace("sqrt(2 * c_p * c_r)", "2 * sqrt(c_p * c_r)"))
    assert command("reproduce", mended)[0] == 0


@pytest.mark.parametrize(
    ("script", "cause"),
    [("x = 1", "makes 0 papers"), ("x = 1\n1 / 0", "line 2, stopped with ZeroDivisionError"), (None, "no file")],
)
def test_a_script_that_makes_no_paper_is_named(command, tmp_path, script, cause):
    if script is not None:
        (tmp_path / "mine.py").write_text(script)
    status, _, err = command("reproduce", tmp_path / "mine.py")
    assert status == 2 and cause in err


@pytest.mark.parametrize(("printed", "expected"), [("0.368", "reproduced"), ("0.378", "misprint")])
def test_table(printed, expected):
    draft = paper()
    draft.table("table-1", "Survival at the mean.", printed=[printed], recomputed=lambda: [exp(-1)])
    assert verdict(draft) == expected


@pytest.mark.parametrize(("given", "expected"), [([a > b], "proved"), ([], "refuted")])
def test_theorem(given, expected):
    draft = paper()
    draft.theorem(
        "theorem-1", "A higher rate is worse.", printed=prove.lt(exp(-a * x), exp(-b * x)), given=[x > 0, *given]
    )
    assert verdict(draft) == expected


def test_printed_keeps_the_order_of_the_paper():
    draft = paper()
    draft.formula("eq-1", "A sum.", printed=lambda: b * x + a, derived=a + b * x)
    assert "Printed:~${b x + a}$" in sr.reproduce(draft)["draft/eq-1"].latex()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdfLaTeX")
def test_an_authors_words_stay_text(tmp_path):
    draft = paper(author=r"\input{nothing} & co", title="100% of $5 #1_a^b ~")
    draft.formula("eq-1", r"\end{document} {", printed=lambda: a + 1, derived=a)
    sr.reproduce(draft, out=tmp_path)
    subprocess.run(["pdflatex", "-halt-on-error", "report.tex"], cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "report.tex").read_text().count(r"\end{document}") == 1
