"""Evaluates a printed statement on named lifetimes, at every point of a grid."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.numerics.evaluate import plain_function
from symrep.papers.barlow_proschan.laws import DUALS, MONOTONE, belongs, law
from symrep.papers.barlow_proschan.notation import mu
from symrep.papers.barlow_proschan.quantities import COMPUTED, MEANINGS
from symrep.papers.findings import Finding, checked
from symrep.symbolic.proofs.statements import Iff, Statement, conjuncts
from symrep.symbolic.proofs.statements import statement as as_statement

Grid = Mapping[sp.Symbol, Sequence[float]]
_Axes = tuple[tuple[sp.Symbol, tuple[float, ...]], ...]

EVERY = "every law"
TOLERANCE = 1e-8
"""Differences below this, relative to one plus the sizes, are within the error of the computation."""

_TERMS = 80


def _values(expression: sp.Expr, name: str, axes: _Axes) -> Any:
    """An array with a dimension for each of `axes`, the first of them last."""
    known = {symbol: np.reshape(points, (-1,) + (1,) * i) for i, (symbol, points) in enumerate(axes)}
    for kind in (sp.Sum, AppliedUndef):
        stand_ins = {call: sp.Symbol(str(call), real=True) for call in expression.atoms(kind)}
        known |= {symbol: _computed(call, name, axes) for call, symbol in stand_ins.items()}
        expression = expression.xreplace(stand_ins)
    if expression.has(mu):
        known[mu] = law(name).mean()
    symbols = list(sp.ordered(expression.free_symbols))
    return np.asarray(plain_function([expression], symbols)(*(known[symbol] for symbol in symbols))[0], float)


@cache
def _computed(call: sp.Expr, name: str, axes: _Axes) -> Any:
    if isinstance(call, sp.Sum):
        index, first, _ = call.limits[0]
        terms = _values(call.function, name, (*axes, (index, tuple(range(first, first + _TERMS)))))
        return np.where(abs(terms[-1]) < TOLERANCE**2, terms.sum(axis=0), np.nan)
    return COMPUTED[call.func](law(name), *(_values(argument, name, axes) for argument in call.args))


def holds(statement: Statement, name: str, grid: Grid) -> bool:
    """Whether the statement is true of the named law all over the grid. Each side of an "iff" spans the whole grid."""
    axes, results = tuple((symbol, tuple(points)) for symbol, points in grid.items()), []
    for part in conjuncts(statement):
        if isinstance(part, Iff):
            results.append(holds(part.args[0], name, grid) == holds(part.args[1], name, grid))
            continue
        left, right = (_values(side, name, axes) for side in part.args)
        margin = (left - right) / (1 + abs(left) + abs(right)) * (-1 if "<" in part.rel_op else 1)
        if not np.isfinite(margin).all():
            raise ValueError(f"{part} has no value at some point of the grid, for the {name}")
        if part.rel_op == "==":
            results.append(abs(margin).max() <= TOLERANCE)
        else:
            results.append(margin.min() > (-TOLERANCE if "=" in part.rel_op else TOLERANCE))
    return all(results)


def described(grid: Grid) -> str:
    """The grid, in words."""
    spans = (
        f"{symbol} = {', '.join(f'{p:g}' for p in points) if len(points) < 9 else f'{points[0]:g} to {points[-1]:g}'}"
        for symbol, points in grid.items()
    )
    return f"Grid: {'; '.join(spans)}. Tolerance {TOLERANCE:g}."


def checked_on(
    printed: Mapping[str, Statement],
    grid: Grid,
    laws: Sequence[str] = MONOTONE,
    *,
    only_if: bool = False,
    more: Mapping[str, bool] | None = None,
) -> Finding:
    """`printed` maps an ageing class, or `EVERY`, to what is claimed of its laws.

    The claim must hold inside the class and fail in its dual; with `only_if`, it must fail everywhere outside.
    """
    results = {}
    for ageing_class, statement in printed.items():
        for name in laws:
            inside = ageing_class == EVERY or belongs(name, ageing_class)
            label = f"the law “{name}”" if "not" in name else name
            if inside is None:
                results[f"{label} could be placed in or outside {ageing_class}"] = False
            elif inside:
                results[f"{ageing_class}: holds for {label}"] = holds(statement, name, grid)
            elif only_if or belongs(name, DUALS[ageing_class]):
                results[f"outside {ageing_class}: fails for {label}"] = not holds(statement, name, grid)
    return shown_with(checked(results | dict(more or {})), printed).noting(described(grid))


def shown_with(finding: Finding, printed: Mapping[str, Statement]) -> Finding:
    """With each printed statement among the formulas, and the meaning of its functions."""
    formulas = (
        replace(formula, label=f"Printed, {name}")
        for name, statement in printed.items()
        for formula in checked({}, printed=as_statement(statement)).formulas
    )
    used = {call.func for call in as_statement([*printed.values()]).atoms(AppliedUndef)}
    legend = "; ".join(f"{function} is {meaning}" for function, meaning in MEANINGS.items() if function in used)
    finding = replace(finding, formulas=tuple(formulas))
    return finding.noting(f"Here {legend}.") if legend else finding


def chain(compare: Any, *terms: sp.Expr) -> list[Statement]:
    """`compare` of each term and the next."""
    return [compare(first, second) for first, second in pairwise(terms)]
