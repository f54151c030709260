"""The shape of the source: no files that import each other, and no name for two classes."""

import ast
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import symrep

ROOT = Path(symrep.__file__).parent
TREES = {
    ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text(encoding="utf-8")
    )
    for path in ROOT.rglob("*.py")
}


def imported(tree):
    """The modules that a file names, also inside functions and for type checkers."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                yield submodule if submodule in TREES else node.module


def test_no_files_import_each_other_in_a_circle():
    # The top file names everything public, and loads each only when it is used.
    graph = {name: set(imported(tree)) & set(TREES) for name, tree in TREES.items() if name != "symrep"}
    assert "symrep.errors" in graph["symrep.numerics.domains"]
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        pytest.fail(" is imported by ".join(error.args[1]))


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for module, tree in TREES.items():
        for node in tree.body:  # A class within a class goes by both names.
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(module)
    assert homes["Witness"]
    assert {name: modules for name, modules in homes.items() if len(modules) > 1} == {}
