"""Reads from an expression where it has kinks, peaks and changes of scale, so that no sampling steps over them."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy
from sympy import Basic, Expr, Symbol

from symrep.errors import InputError
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.compile.program import Arithmetic, Program

_GRID = np.exp2(np.r_[-1000:-120:4, -120:120:0.125, 120:1001:4] + 1 / 17)  # Off the round numbers that users type.
_MOST_PER_SWITCH = 8


class Landmark(NamedTuple):
    """A positive point where `switch`, a program of the same arguments, changes sign."""

    point: float
    switch: Program
    kink: bool


def _switches(node: Basic, variable: Symbol, inside: bool) -> Iterator[tuple[Expr, bool]]:
    """Expressions whose zeros matter, and whether smoothness may fail there."""
    if variable not in node.free_symbols:
        return
    if isinstance(node, sympy.Integral):
        inner = node.limits[-1][0]
        if inner == variable or variable not in node.function.free_symbols:
            yield from _switches(node.function.xreplace({inner: variable}), variable, inside)
        return
    if node.is_Relational:
        yield node.lhs - node.rhs, True
    elif isinstance(node, sympy.Min | sympy.Max):
        yield from ((a - b, True) for i, a in enumerate(node.args) for b in node.args[:i])
    elif isinstance(node, sympy.Abs | sympy.sign | sympy.Heaviside) or (node.is_Pow and not node.exp.is_Integer):
        yield node.args[0], True
    elif isinstance(node, sympy.exp):
        yield from ((node.args[0] + 1, False), (node.args[0] - 1, False))
        if not node.has(sympy.Integral):
            yield node.args[0].diff(variable), False
    elif isinstance(node, sympy.lowergamma | sympy.uppergamma):
        yield node.args[1] - node.args[0], False
    elif node.is_Add and inside:
        yield from ((node, False), (node - 2 * node.args[0], False))
    elif isinstance(node, sympy.log):
        yield node.args[0] - 1, False
    for argument in node.args:
        yield from _switches(argument, variable, inside or not (node.is_Add or node.is_Mul))


@lru_cache(maxsize=256)
def _switch_programs(program: Program) -> tuple[tuple[Program, bool], ...]:
    variable = program.arguments[0]
    kinks: dict[Expr, bool] = {}
    for expression in program.expressions:
        for switch, kink in _switches(expression, variable, False):
            if switch.has(variable) and not (switch.has(sympy.Integral) or switch.is_positive or switch.is_negative):
                kinks[switch] = kink or kinks.get(switch, False)
    programs = []
    for switch, kink in kinks.items():
        try:
            programs.append((Program([switch], program.arguments), kink))
        except InputError:  # The derivative of a step, say; the step is a switch of its own.
            continue
    return tuple(programs)


def find_landmarks(
    program: Program, parameters: Sequence[Any], plain: Arithmetic, tracked: Arithmetic
) -> tuple[Landmark, ...]:
    """The landmarks of a program of one variable, then `parameters`, in order."""
    found: list[Landmark] = []
    rounded = [Tracked.rounded(parameter) for parameter in parameters]
    switches = list(_switch_programs(program))
    grid = _GRID
    for _ in range(2):  # The second pass looks between the first's finds, where narrow windows lie.
        found.clear()
        for switch, kink in switches:
            signs = np.broadcast_to(tracked.bind(switch)(Tracked.rounded(grid), *rounded)[0].sign(), grid.shape)
            points, signs = grid[signs != 0], signs[signs != 0]
            for i in np.flatnonzero(signs[1:] != signs[:-1])[:_MOST_PER_SWITCH]:
                point = _sign_change(plain.bind(switch), parameters, points[i], points[i + 1], signs[i])
                found.append(Landmark(point, switch, kink))
        if not found or not any(mark.kink for mark in found):
            break
        grid = np.union1d(_GRID, [mark.point for mark in found])
    return tuple(sorted(found, key=lambda mark: mark.point))


def _sign_change(switch: Any, parameters: Sequence[Any], low: Any, high: Any, sign_below: int) -> float:
    while low < (middle := np.sqrt(low) * np.sqrt(high) if high > 2 * low else (low + high) / 2) < high:
        if switch(middle, *parameters)[0] * sign_below > 0:
            low = middle
        else:
            high = middle
    return float(high)
