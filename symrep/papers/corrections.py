"""The parts in which a claim's printed form differs from its corrected one."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import sympy as sp

from symrep.papers.findings import Formula, rendered
from symrep.symbolic.printing.written import in_written_order, marked, means_the_same, unevaluated
from symrep.symbolic.proofs.statements import ForAll
from symrep.tables import Table


class Correction(NamedTuple):
    """One part, as printed and as it should be. A number or a word has no LaTeX."""

    printed: Formula
    corrected: Formula


def _shown(name: str, value: Any, other: Any, written: Mapping[sp.Basic, sp.Basic]) -> Formula:
    if not isinstance(value, sp.Basic):
        return Formula(name, ("yes" if value else "no") if isinstance(value, bool) else str(value), "")
    ours, theirs = (written[value], written[other]) if value in written and other in written else (value, other)
    return rendered(name, value, marked(ours, theirs) if isinstance(theirs, sp.Basic) else ours)


def as_written(build: Callable[[], Any], form: Any) -> dict[sp.Basic, sp.Basic]:
    """For each formula in `form`, which `build` made: the same in the order in which it was typed from the paper."""
    found: dict[sp.Basic, sp.Basic] = {}

    def pair(formula: Any, typed: Any) -> None:
        if isinstance(formula, sp.Basic):
            if isinstance(typed, sp.Basic) and means_the_same(typed, formula):
                found[formula] = in_written_order(typed)
        elif len(parts := _parts(formula) or []) == len(others := _parts(typed) or []):
            for (_, part), (_, other) in zip(parts, others, strict=True):
                pair(part, other)

    if _has_formulas(form):
        pair(form, unevaluated(build))
    return found


def _has_formulas(form: Any) -> bool:
    return isinstance(form, sp.Basic) or any(_has_formulas(part) for _, part in _parts(form) or ())


def _parts(form: Any) -> list[tuple[str, Any]] | None:
    if isinstance(form, Mapping):
        return [(str(name), part) for name, part in form.items()]
    if isinstance(form, Table):
        cells = ((row[0], *cell) for row in form for cell in zip(form.columns, row, strict=True))
        return [(f"{form.columns[0]} {label}, {column}", cell) for label, column, cell in cells]
    if isinstance(form, list | tuple):
        return [(f"part {number}", part) for number, part in enumerate(form, 1)]
    return None


def corrections(
    printed: Any, corrected: Any, written: Mapping[sp.Basic, sp.Basic] | None = None, names: tuple[str, str] = ("", "")
) -> Iterator[Correction]:
    """The smallest named parts that differ in value or in name. The two forms must have one shape."""
    if (old := _parts(printed)) is not None:
        for (name, part), (new_name, new) in zip(old, _parts(corrected) or (), strict=True):
            inner = (f"{outer}, {own}" if outer else own for outer, own in zip(names, (name, new_name), strict=True))
            yield from corrections(part, new, written, (next(inner), next(inner)))
    elif printed != corrected or names[0] != names[1]:
        if isinstance(printed, ForAll) and isinstance(corrected, ForAll) and printed.args[2] == corrected.args[2]:
            printed, corrected = printed.args[1], corrected.args[1]  # Only the condition is wrong.
        yield Correction(
            _shown(names[0], printed, corrected, written or {}), _shown(names[1], corrected, printed, written or {})
        )
