"""Every notebook runs from top to bottom, uses public names only, and is stored with its outputs."""

import ast
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import symrep as sr

FOLDER = Path(__file__).parent.parent / "notebooks"
PAPERS = ["arim", "bagai_jain", "barlow_proschan", "coolen", "savasci_aydogdu"]
every_notebook = pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.name)


def code_cells(path):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]


def private_names(source):
    """What the code takes from symrep, by import or as `sr.name`, that the package does not export."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) in ("sr", "symrep"):
            names.append(f"symrep.{node.attr}")
    return [name for name in names if name.startswith("symrep.") and name.removeprefix("symrep.") not in sr.__all__]


@pytest.mark.parametrize(
    "source",
    ["import symrep.papers", "from symrep import papers", "from symrep.tables import Table", "sr.papers.ledger"],
)
def test_a_private_name_is_found(source):
    assert private_names(source)


@every_notebook
def test_public_names_only(path):
    assert [name for cell in code_cells(path) for name in private_names(cell.source)] == []


@pytest.mark.parametrize("paper", PAPERS)
def test_a_paper_holds_its_own_proofs(paper):
    cells = code_cells(FOLDER / f"{paper}.ipynb")
    proofs = [cell for cell in cells if "prove.Proof(" in cell.source]
    assert len(proofs) >= 2 and all(re.search(r"assert .*\.proved", cell.source) for cell in proofs)
    assert any(re.search(r"assert .*\.refuted", cell.source) for cell in cells)
    assert "undecided" not in str([cell.outputs for cell in proofs]).lower()


@every_notebook
def test_notebook(path, monkeypatch):
    notebook = nbformat.read(path, as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert all(cell.execution_count for cell in cells) and any(cell.outputs for cell in cells)
    assert not re.search(
        r"/(home|root|tmp|work|Users)/\w+/", re.sub(r'"image/png": "[^"]*"', "", path.read_text("utf-8"))
    )

    monkeypatch.delenv("MPLBACKEND")
    NotebookClient(notebook, timeout=600, kernel_name="python3", resources={"metadata": {"path": FOLDER}}).execute()
    assert not [output for cell in cells for output in cell.outputs if "Warning" in output.get("text", "")]
