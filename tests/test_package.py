import ast
from pathlib import Path

import pytest

import symrep as sr


def test_type_checkers_see_the_names_that_load_lazily():
    tree = ast.parse(Path(sr.__file__).read_text(encoding="utf-8"))
    (block,) = (node for node in tree.body if isinstance(node, ast.If))
    seen = {alias.asname: f"{node.module}.{alias.name}" for node in block.body for alias in node.names}
    lazy = {name: f"symrep.{home}.{name}" for name, home in sr._HOME_OF.items()}
    assert seen == lazy | {"prove": "symrep.symbolic.proofs"}


@pytest.mark.parametrize("name", [name for name in sr.__all__ if name not in ("x", "T", "N")])
def test_each_public_name_loads_and_is_described(name):
    assert getattr(sr, name).__doc__
