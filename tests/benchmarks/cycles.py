"""Deriving the gallery's models for generic laws, in two spellings: python -m tests.benchmarks.cycles"""

import json
import time
from pathlib import Path

import sympy as sp
from sympy.core.cache import clear_cache

import symrep as sr
from symrep.tables import Table

GALLERY = Path(__file__).parents[2] / "notebooks" / "gallery.ipynb"


def models():
    """Each model of the gallery, as its name and its cost and length."""
    cells = [
        "".join(cell["source"]) for cell in json.loads(GALLERY.read_text())["cells"] if cell["cell_type"] == "code"
    ]
    names, found = {}, []
    exec(cells[0], names)
    names["solve"] = lambda model, *laws, **_: found.append(
        (model.__name__, model(*(sr.Lifetime.generic() for _ in laws)))
    )
    for cell in cells[1:]:
        if "solve(" in cell:
            exec(cell, names)
    return found


def by_cases(formula):
    """With each Min and Max written out as a Piecewise, and each comparison turned round."""
    formula = sp.S(formula).replace(
        lambda part: isinstance(part, sp.Min | sp.Max), lambda part: part.rewrite(sp.Piecewise)
    )
    return formula.replace(lambda part: part.is_Relational, lambda part: part.reversed)


def derived(cost, length):
    clear_cache()
    start = time.process_time()
    sr.Cycle(cost=cost, length=length).derivation()
    return time.process_time() - start


if __name__ == "__main__":
    rows = []
    for name, model in models():
        plain, other = derived(**model), derived(*map(by_cases, model.values()))
        rows.append((name, f"{plain:.2f} s", f"{other:.2f} s", f"{other / plain:.1f}"))
    print(Table(("model", "as in the gallery", "by cases", "ratio"), rows, "Deriving a stated cycle"))
