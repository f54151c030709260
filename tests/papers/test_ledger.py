import json
import pickle
import shutil
import subprocess
from pathlib import Path

import pytest
import sympy as sp

from symrep.errors import InputError
from symrep.papers import folder, ledger, report, running
from symrep.papers.corrections import corrections
from symrep.tables import Table

TOYS = "tests.papers.toys"


@pytest.fixture
def toys(monkeypatch):
    monkeypatch.setattr(running, "PACKAGE", TOYS)


@pytest.fixture(scope="module")
def result():
    return running.run(TOYS, "toy-paper")


def snapshot(root):
    return {path: path.is_file() and path.read_bytes() for path in root.rglob("*")}


def test_errors_come_first_and_are_success(toys, command):
    status, out, err = command("reproduce", "toy-paper", "--workers", 1)
    assert status == 0
    assert out.index("eq-3: misprint") < out.index("theorem-2: refuted") < out.index("toy-paper/eq-1")
    assert "[8/8]" in err


@pytest.mark.parametrize(("name", "verdict"), [("raises", "broken"), ("empty", "undecided")])
def test_a_failed_check_exits_1(toys, command, name, verdict):
    status, out, _ = command("reproduce", "faulty", "--claim", name, "--format", "json")
    assert status == 1
    assert [(c["id"], c["verdict"]) for c in json.loads(out)["claims"]] == [(f"faulty/{name}", verdict)]


@pytest.mark.parametrize(
    "words",
    [["nobody"], [""], ["--claim", "eq-1"], ["faulty", "--claim", "toy-paper/eq-1"], ["--workers", 0], ["--out", ""]],
)
def test_bad_input_exits_2(toys, command, words):
    status, out, err = command("reproduce", *words)
    assert (status, out, err.count("\n")) == (2, "", 1)


def test_processes_give_the_same_ledger(result):
    assert running.run(TOYS, "toy-paper", workers=2) == result == pickle.loads(pickle.dumps(result))


def test_errata_hold_only_the_errors(result):
    page = report.errata(result)
    assert [line for line in page.splitlines() if line.startswith("###")] == [
        "### toy-paper/eq-3: misprint",
        "### toy-paper/theorem-2: refuted",
    ]
    assert "A factor 2 is lost." in page
    assert page.count("Printed") == page.count("Corrected") > 0


def test_corrections_name_only_the_parts_that_differ():
    def form(cell, flag, name):
        return {"table": Table(("row", "cost"), [(1, "2.5"), (2, cell)]), "flags": [True, flag], name: sp.pi}

    found = corrections(form("3.1", True, "D"), form("1.3", False, "D'"))
    assert [(old.label, old.text, new.label, new.text) for old, new in found] == [
        ("table, row 2, cost", "3.1", "table, row 2, cost", "1.3"),
        ("flags, part 2", "yes", "flags, part 2", "no"),
        ("D", "π", "D'", "π"),
    ]


def test_a_worker_keeps_to_its_paper_and_then_helps_from_the_far_end():
    first, second = running._turns(["a/1", "a/2", "a/3", "a/4", "b/1"], 2)
    assert [next(worker) for worker in (first, second, second, first)] == ["a/1", "b/1", "a/4", "a/2"]
    assert [*second, *first] == ["a/3"]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_and_fits(tmp_path):
    running.run(TOYS, out=tmp_path)
    assert (tmp_path / "figures/toy-paper-table-1-1.png").read_bytes().startswith(b"\x89PNG")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "report.tex"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0
    assert b"Overfull" not in done.stdout


def test_a_new_report_replaces_only_the_old_one(tmp_path, result):
    folder.write(result, tmp_path)
    (tmp_path / "tables/mine.csv").write_text("mine")
    running.run(TOYS, claims="toy-paper/eq-1", out=tmp_path)
    assert [path.name for path in (tmp_path / "tables").iterdir()] == ["mine.csv"]
    (tmp_path / "report.md").write_text("my edits")
    with pytest.raises(InputError, match=r"report\.md is there already"):
        running.run(TOYS, claims="toy-paper/eq-1", out=tmp_path)
    assert (tmp_path / "report.md").read_text() == "my edits"


@pytest.mark.parametrize("moment", [0, 3, 8, 12])
def test_an_interrupt_leaves_the_folder_as_it_was(tmp_path, result, monkeypatch, moment):
    folder.write(result, tmp_path)
    before, calls, move = snapshot(tmp_path), iter(range(1000)), Path.replace

    def interrupted(source, target):
        if next(calls) == moment:
            raise KeyboardInterrupt
        return move(source, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        folder.write(ledger.Ledger(result.entries[1:]), tmp_path)
    assert snapshot(tmp_path) == before


def test_without_matplotlib_the_rest_is_written(toys, command, tmp_path, monkeypatch):
    monkeypatch.setattr(running, "find_spec", lambda name: None)
    status, _, err = command("reproduce", "--claim", "toy-paper/table-1", "--out", tmp_path)
    assert status == 0
    assert "Figures were left out" in err
    assert "Figures were left out" in (tmp_path / "report.md").read_text()
