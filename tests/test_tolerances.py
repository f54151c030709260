"""No comparison in the tests passes merely because both of its values are tiny."""

import ast
from pathlib import Path

import numpy as np
import pytest


@pytest.mark.parametrize("wrap", [float, lambda v: [v], lambda v: {"a": v}, lambda v: np.array([v])])
@pytest.mark.parametrize("tolerance", [{}, {"rel": 1e-9}])
def test_approx_tells_tiny_values_apart(wrap, tolerance):
    assert wrap(2e-20) != pytest.approx(wrap(1e-20), **tolerance)
    assert wrap(1e-20 * (1 + 1e-12)) == pytest.approx(wrap(1e-20), **tolerance)


def test_numpys_comparisons_state_their_absolute_tolerance():
    """That of `allclose` and `isclose` is 1e-8 by default."""
    lax = [
        f"{path}:{node.lineno}"
        for path in Path(__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
        and ast.unparse(node.func) in ("np.allclose", "np.isclose")
        and "atol" not in [keyword.arg for keyword in node.keywords]
    ]
    assert lax == []
