"""Every notebook runs from top to bottom, and is stored with its outputs."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

FOLDER = Path(__file__).parent.parent / "notebooks"


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.name)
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
