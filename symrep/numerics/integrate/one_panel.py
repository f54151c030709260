"""The first try at every integral in doubles: its whole range as one panel, for all entries and integrands at once.

No landmarks are needed for it. A peak can hide from the samples only if some part of the formula is too small, or too
flat, to show in the whole; so each such part is sampled too, and must be as smooth on the panel as the whole is.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import sympy
from sympy import Basic, Symbol

from symrep.numerics.arithmetic.tracked import ROUNDOFF, Tracked
from symrep.numerics.compile.nodes import Node
from symrep.numerics.compile.program import Program
from symrep.numerics.compile.switches import is_smooth
from symrep.numerics.integrate.integrand import NUDGE, SAMPLES_AT_ONCE, Integrand, rules

# Orders of rules, each with the power that is substituted from zero to smooth out a fractional power there.
# Before the last, a light tail is cut off, unless a part of the formula could hide a second peak beyond it.
_TRIES = ((24, 2), (56, 4), (96, 3))
_TOLERANCE = 5e-14
_SETTLED = 3e-11  # A rule is of twice the degree of its null rules, and so is far more exact than they show.
_SMOOTH = 1e-7
_NEAR_ZERO = 2.0**-120
_BEFORE, _BEYOND = (np.arange(1, 33) / 32) ** 2, 2.0 ** (4 ** np.arange(5))  # Multiples of the way to an underflow.


def _hiding_places(node: Basic, variable: Symbol, is_factor: bool) -> Iterator[Basic]:
    """The functions of `variable` that are neither factors of the whole nor plain powers or logarithms."""
    if node.is_Atom or variable not in node.free_symbols:
        return
    is_tame = node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer and node.exp > 0)
    if isinstance(node, sympy.Pow | sympy.log) and not any(part.has(variable) for part in node.args[1:]):
        is_tame = is_tame or node.args[0].as_independent(variable)[1] == variable
    if not (is_tame or is_factor) and isinstance(node, sympy.Expr):
        yield node
    if not isinstance(node, sympy.Integral | sympy.Sum | sympy.Piecewise):
        for argument in node.args:
            yield from _hiding_places(argument, variable, is_factor and node.is_Mul)


@lru_cache(maxsize=256)
def _watched(program: Program) -> Program | None:
    """`program` with its hiding places as further results; None if it may have kinks, which only landmarks show."""
    variable, whole = program.arguments[0], sympy.Tuple(*program.expressions)
    if not all(is_smooth(expression, variable) for expression in program.expressions):
        return None
    if any(node.has(variable) for node in whole.atoms(Node)):
        return None
    places = dict.fromkeys(place for part in program.expressions for place in _hiding_places(part, variable, True))
    return Program([*program.expressions, *places], program.arguments) if places else program


def in_one_panel(integrand: Integrand, lower: Tracked, upper: Tracked, size: int, *, with_error: bool) -> Any:
    """The values and the errors, each by integrand and entry. The error is infinite where one panel is not enough."""
    count = len(integrand.program.expressions)
    results = np.full((2, count, size), np.inf)
    if (program := _watched(integrand.program)) is None:
        return results
    watched = replace(integrand, program=program)
    is_open, from_zero = np.ones(size, bool), lower.value == 0
    for order, power in _TRIES:
        if (order, power) == _TRIES[-1] and program is integrand.program and not program.nodes and is_open.any():
            upper = _without_light_tail(integrand, lower, upper, is_open & (lower.value >= 0))
        for kind, substituted in ((from_zero, power), (~from_zero, 1)):
            entries = np.flatnonzero(is_open & kind & np.isfinite(upper.value - lower.value))
            step = SAMPLES_AT_ONCE // (order + 1)
            for some in (entries[start : start + step] for start in range(0, entries.size, step)):
                ends = lower.at(some), upper.at(some)
                tried = _tried(watched.of_rows(some), count, *ends, some.size, order, substituted, with_error)
                results[..., some] = np.where(tried[1] < results[1][:, some], tried, results[..., some])
        is_open = (results[1] == np.inf).any(axis=0)
    return results


def _without_light_tail(integrand: Integrand, lower: Tracked, upper: Tracked, chosen: Any) -> Tracked:
    """`upper`, drawn in to where the integrands have died out, if they go on to underflow and stay at zero."""
    entries = np.flatnonzero(chosen)
    some, start = integrand.of_rows(entries), lower.at(entries).value

    def size_at(distances: Any) -> Any:
        return abs(np.array(some.plain(start + distances)))

    reach = np.ones(entries.size)
    for octaves in 2.0 ** np.arange(8, -4, -1):
        reach *= np.where((size_at(reach) > 0).any(axis=0), 2**octaves, 2**-octaves)
    distances = 1.1 * reach * np.r_[_BEFORE, _BEYOND][:, None]
    masses = size_at(distances) * distances
    counts = (masses > 1e-19 * np.fmax.reduce(masses, axis=1, keepdims=True)).any(axis=0)
    after = distances.shape[0] - np.argmax(counts[::-1], axis=0)
    has_died = (after < _BEFORE.size) & (masses[:, _BEFORE.size - 1] == 0).all(axis=0)
    ends = np.full(chosen.size, np.inf)
    ends[entries[has_died]] = (start + distances[after * has_died, np.arange(entries.size)])[has_died]
    return Tracked(np.minimum(ends, upper.value), np.where(ends < upper.value, 0.0, upper.error))


def _tried(
    integrand: Integrand,
    count: int,
    lower: Tracked,
    upper: Tracked,
    size: int,
    order: int,
    power: int,
    with_error: bool,
) -> Any:
    gauss, lobatto = rules(order, power)
    width = np.broadcast_to(upper.value - lower.value, size)

    def points(nodes: Any) -> Any:
        return nodes * width if power > 1 else lower.value + nodes * width

    nodes = lobatto.nodes.copy()
    nodes[0], nodes[-1] = _NEAR_ZERO if power > 1 else NUDGE, 1 - NUDGE
    samples = integrand.plain(points(nodes))
    values, sizes = (np.array([lobatto.weights @ f(sample) for sample in samples]) for f in (np.asarray, np.abs))
    roughness = np.array([abs(lobatto.null_rules @ sample).max(axis=0) for sample in samples]) / sizes
    is_seen = (roughness[count:] < _SMOOTH).all(axis=0) & (sizes[:count] > 1e-290) & (roughness[:count] < 1e-3)
    values, sizes, errors = values[:count], sizes[:count], np.where(is_seen, 0.0, np.inf)

    # The second rule is the check. Unchecked doubles do without it where the first has plainly converged.
    doubted = np.flatnonzero((is_seen & (with_error | (roughness[:count] > _SETTLED))).any(axis=0))
    if doubted.size:
        some, inside = integrand.of_rows(doubted), points(gauss.nodes)[:, doubted]
        if with_error:
            second, noise = (gauss.weights @ np.array(some.tracked(Tracked.rounded(inside))[:count])).swapaxes(0, 1)
        else:
            second, noise = gauss.weights @ np.array(some.plain(inside)[:count]), 0.0
        gap, noise = abs(second - values[:, doubted]), noise + 6 * ROUNDOFF * sizes[:, doubted]
        errors[:, doubted] += np.where(gap <= _TOLERANCE * sizes[:, doubted] + noise, gap + noise, np.inf)
    errors *= abs(width) + 5e-324
    if with_error:  # The limits themselves were rounded, and so were the nodes beside them.
        below, above = lower.error + (power == 1) * 4 * ROUNDOFF * abs(width), upper.error + ROUNDOFF * abs(width)
        errors += [np.nan_to_num(abs(sample[0]) * below + abs(sample[-1]) * above) for sample in samples[:count]]
    return values * width, np.where(errors < np.inf, errors, np.inf)
