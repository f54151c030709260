"""Places an expression's kinks, jumps, poles and peaks for given numbers, so that no sampling steps over them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy
from sympy import Expr, Symbol

from symrep.errors import InputError
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.compile.nodes import Node
from symrep.numerics.compile.program import Arithmetic, Program
from symrep.numerics.compile.switches import Feature, Switch, is_positive, switches, zero_of
from symrep.numerics.partials import with_level_stairs

# Both grids lie off the round numbers that users type. A change of scale needs no fine one: it is a mere hint.
_FINE = np.exp2(np.r_[-1000:-120:4, -120:120:0.125, 120:1001:4] + 1 / 17)
_COARSE = np.exp2(np.r_[-1000:-120:40, -120:-48:4, -48:48:0.5, 48:120:4, 120:1001:40] + 1 / 17)
_MOST_SCALES, _MOST_BREAKS, MOST_REPEATS = 8, 64, 2000
_SAMPLES_AT_ONCE = 2**15
_FLEET = 32  # From this many rows on, each sample counts.
_WAVES = (sympy.sin, sympy.cos)


class Landmark(NamedTuple):
    """A positive point where `switch`, a program of the same arguments, changes sign."""

    point: float
    switch: Program
    feature: Feature

    @property
    def kink(self) -> bool:
        """Whether smoothness may fail there."""
        return self.feature is not Feature.SCALE


class Landmarks(NamedTuple):
    """The landmarks of many rows of parameters, as flat arrays in order of row and then of point."""

    rows: Any
    points: Any
    features: Any
    switches: Any


class _Finder(NamedTuple):
    """A switch, compiled: its value; an expression that changes sign at each landmark; and its zero, if closed.

    The zeros of each of `guides` join the grid of the next, and at last its own: two zeros have a turn between them.
    """

    switch: Switch
    level: Program
    crossing: Program
    zero: Program | None
    weights: Program | None
    """If the switch is a weighted sum of positive terms: the weights. It has no zero where they share a sign."""
    guides: tuple["_Finder", ...] = ()


def rank_in_row(rows: Any) -> Any:
    """For sorted rows, how many entries of the same row come before each."""
    return np.arange(rows.size) - np.searchsorted(rows, rows)


@lru_cache(maxsize=256)
def _finders(program: Program) -> tuple[_Finder, ...]:
    variable = program.arguments[0]
    strongest: dict[tuple[Expr, bool], Switch] = {}
    for expression in program.expressions:
        for switch in switches(expression, variable):
            known = strongest.setdefault((switch.expression, switch.repeats), switch)
            strongest[switch.expression, switch.repeats] = max(known, switch, key=lambda each: each.feature)
    finders = []
    for switch in strongest.values():
        # Each sample of an integral is dear, so it is searched only for what breaks the expression for certain.
        is_dear = switch.expression.has(sympy.Integral, sympy.Sum, Node)
        is_break = switch.feature in (Feature.KINK, Feature.JUMP)
        if is_dear and not is_break:
            continue
        with suppress(InputError):  # The derivative of a step, say; the step is a switch of its own.
            finders.append(finder := _finder(switch, program.arguments))
            is_plain_pole = switch.feature is Feature.POLE and switch.expression.is_polynomial(variable)
            if finder.zero is None and not is_dear and (is_break or is_plain_pole):
                guides = (_finder(guide, program.arguments) for guide in _guides(switch.expression, variable))
                finders[-1] = finder._replace(guides=tuple(guides))
    return tuple(finders)


def _finder(switch: Switch, arguments: Sequence[Symbol]) -> _Finder:
    zero = None if switch.repeats else zero_of(switch.expression, arguments[0])
    level = Program([switch.expression], arguments)
    sine = sympy.sin(sympy.pi * switch.expression, evaluate=False) if switch.repeats else None
    crossing = level if sine is None else Program([sine], arguments)
    terms = [term.as_independent(arguments[0], as_Add=False) for term in sympy.Add.make_args(switch.expression)]
    is_weighted = zero is None and not switch.repeats and all(is_positive(rest) for _, rest in terms)
    weights = Program([weight for weight, _ in terms], arguments[1:]) if is_weighted else None
    return _Finder(switch, level, crossing, None if zero is None else Program([zero], arguments[1:]), weights)


def _guides(expression: Expr, variable: Symbol) -> Iterator[Switch]:
    """Switches at the eighths of each wave, and where the expression turns."""
    for angle in sympy.ordered({wave.args[0] for wave in expression.atoms(*_WAVES) if wave.has(variable)}):
        yield Switch(4 * angle / sympy.pi + sympy.Rational(1, 7), Feature.KINK, repeats=True)
    slope = with_level_stairs(expression.diff(variable))
    if slope.has(variable) and not (slope.is_positive or slope.is_negative):
        yield Switch(slope, Feature.KINK)


def find_landmarks(
    program: Program, parameters: Sequence[Any], plain: Arithmetic, tracked: Arithmetic
) -> tuple[Landmark, ...]:
    """The landmarks of a program of one variable, then single `parameters`, in order."""
    _, points, features, programs = landmarks_by_row(program, parameters, 1, plain, tracked)
    return tuple(map(Landmark, points.tolist(), programs, map(Feature, features)))


def landmarks_by_row(
    program: Program,
    parameters: Sequence[Any],
    size: int,
    plain: Arithmetic,
    tracked: Arithmetic,
    least: Feature = Feature.SCALE,
    search: bool = True,
    thorough: bool = True,
) -> Landmarks:
    """The landmarks of `size` rows, from the feature `least` up. Each parameter is one double or a flat array.

    With no `search`, only those that have a closed form; unless `thorough`, no pole or handover is searched for.
    """
    parts = [(np.empty(0, np.intp), np.empty(0), np.empty(0, np.int8), np.empty(0, object))]
    breaks = np.empty(0)
    # Closed forms come first: narrow windows lie between them, so the grids then look there too.
    for finder in sorted(_finders(program), key=lambda finder: finder.zero is None):
        shows_on_any_grid = finder.switch.is_handover or finder.switch.feature is Feature.POLE
        is_searched = search and (thorough or not shows_on_any_grid)
        if finder.switch.feature < least or not (is_searched or finder.zero):
            continue
        if finder.weights and np.all(_share_a_sign(plain.bind(finder.weights)(*parameters))):
            continue
        if finder.zero is None:
            rows, points = _searched(finder, parameters, size, breaks, plain, tracked)
        else:
            rows, points = np.arange(size), np.broadcast_to(plain.bind(finder.zero)(*parameters)[0], size)
        usable = (points > 0) & (points < np.inf)
        rows, points = rows[usable], points[usable]
        if finder.switch.feature and breaks.size < _MOST_BREAKS:
            breaks = np.union1d(breaks, points[:_MOST_BREAKS]) if size == 1 or np.unique(points).size == 1 else breaks
        feature, crossing = np.full(rows.size, finder.switch.feature, np.int8), np.full(rows.size, finder.crossing)
        parts.append((rows, points, feature, crossing))
    parts.extend(_kinks_of_nodes(program, parameters, size, plain) if least <= Feature.KINK else ())
    found = [np.concatenate(column) for column in zip(*parts, strict=True)]
    order = np.lexsort((found[1], found[0]))
    return Landmarks(*(column[order] for column in found))


def _share_a_sign(weights: Sequence[Any]) -> Any:
    return abs(sum(map(np.sign, weights))) == len(weights)


def _searched(
    finder: _Finder, parameters: Sequence[Any], size: int, breaks: Any, plain: Arithmetic, tracked: Arithmetic
) -> tuple[Any, Any]:
    """The rows and points of a switch's zeros, from its values on a grid."""
    used = finder.switch.expression.free_symbols
    pairs = zip(parameters, finder.level.arguments[1:], strict=True)
    values: list[Any] = [value if symbol in used else np.float64(1) for value, symbol in pairs]
    grid = np.union1d(_FINE if finder.switch.feature else _COARSE, breaks)
    if not any(map(np.ndim, values)):
        _, points = _zeros(finder, values, 1, grid, plain, tracked)
        return np.repeat(np.arange(size), points.size), np.tile(points, size)
    if size >= _FLEET and not finder.switch.feature:
        grid = np.union1d(_COARSE[::3], breaks)
    return _zeros(finder, values, size, grid, plain, tracked)


def _changes(
    finder: _Finder, values: Sequence[Any], size: int, grid: Any, plain: Arithmetic, tracked: Arithmetic
) -> tuple[Any, ...]:
    """The cells of the grid in which a switch passes a level: their rows, their two ends, and its stage at each."""
    for guide in finder.guides:
        grid = np.union1d(grid, _zeros(guide, values, size, grid, plain, tracked)[1])
    columns = [value[:, None] if np.ndim(value) else value for value in values]
    # A mere change of scale is first looked for unchecked. Rounding noise would show as many changes.
    for is_checked in (size == 1 or finder.switch.feature is not Feature.SCALE, True):
        if is_checked:
            (sample,) = tracked.bind(finder.level)(Tracked.rounded(grid), *map(Tracked.rounded, columns))
        else:
            sample = Tracked(plain.bind(finder.level)(grid, *columns)[0], 1e-305)
        known = abs(sample.value) < 2.0**50 if finder.switch.repeats else abs(sample.value) > sample.error
        kept = np.flatnonzero(np.broadcast_to(known, (size, grid.size)))
        levels = np.broadcast_to(sample.value, (size, grid.size)).take(kept)
        stages = np.floor(levels) if finder.switch.repeats else (levels > 0) - 1.0
        cells = np.flatnonzero(stages[1:] != stages[:-1])
        cells = cells[kept[cells] // grid.size == kept[cells + 1] // grid.size]
        rows = kept[cells] // grid.size
        if is_checked or rank_in_row(rows).max(initial=0) < 2:
            break
    return rows, grid[kept[cells] % grid.size], grid[kept[cells + 1] % grid.size], stages[cells], stages[cells + 1]


def _zeros(
    finder: _Finder, values: Sequence[Any], size: int, grid: Any, plain: Arithmetic, tracked: Arithmetic
) -> tuple[Any, Any]:
    found, block = [], max(1, _SAMPLES_AT_ONCE // grid.size)
    for first in range(0, size, block):
        some = [value[first : first + block] if np.ndim(value) else value for value in values]
        rows, *rest = _changes(finder, some, min(block, size - first), grid, plain, tracked)
        found.append((rows + first, *rest))
    rows, low, high, starts, ends = map(np.concatenate, zip(*found, strict=True))

    # One zero for each whole number that a cell passes, as far as a row's allowance goes. The small ones come first.
    cells = np.lexsort((np.minimum(abs(starts), abs(ends)), rows))
    is_endless = finder.switch.repeats or finder.switch.expression.has(*_WAVES)
    most = _MOST_SCALES if not finder.switch.feature else MOST_REPEATS if is_endless else _MOST_BREAKS
    counts = np.minimum(abs(ends - starts)[cells], most).astype(np.intp)
    before = np.cumsum(counts) - counts
    before -= before[np.searchsorted(rows[cells], rows[cells])]
    counts = np.clip(most - before, 0, counts)
    cells = np.repeat(cells, counts)
    rank = np.arange(cells.size) - np.repeat(np.cumsum(counts) - counts, counts)
    rises = ends[cells] > starts[cells]
    levels = np.where(rises, starts[cells] + 1 + rank, starts[cells] - rank)

    some = [value[rows[cells]] if np.ndim(value) else value for value in values]
    run, low, high = plain.bind(finder.level), low[cells], high[cells]
    # Halving, since a switch has no slope to trust: it may itself be kinked, or flat.
    for _ in range(0 if not cells.size else 72 if finder.switch.feature else 40):
        middle = np.where(high > 2 * low, np.sqrt(low) * np.sqrt(high), low + (high - low) / 2)
        miss = run(middle, *some)[0] - levels
        is_before = np.where(rises, miss < 0, miss > 0)
        low, high = np.where(is_before, middle, low), np.where(is_before, high, middle)
    return rows[cells], high


@lru_cache(maxsize=256)
def _nodes(program: Program) -> tuple[tuple[type[Node], Program], ...]:
    """Each node that is a function of the variable itself, with a program for its other arguments."""
    variable, *symbols = program.arguments
    nodes = sympy.ordered({node for expression in program.expressions for node in expression.atoms(Node)})
    of_variable = (n for n in nodes if n.args[0] == variable and sympy.Tuple(*n.args[1:]).free_symbols <= {*symbols})
    return tuple((type(node), Program(node.args[1:], symbols)) for node in of_variable if node.may_have_kinks())


@lru_cache(maxsize=1024)
def _distance_from(point: float, program: Program) -> Program:
    return Program([program.arguments[0] - sympy.Rational(f"{point:.15g}")], program.arguments)


def _kinks_of_nodes(program: Program, parameters: Sequence[Any], size: int, plain: Arithmetic) -> Iterator[Any]:
    for node, others in _nodes(program):
        columns = [np.broadcast_to(column, size) for column in plain.bind(others)(*parameters)]
        for row in range(size):
            if (points := np.array(node.kinks(*(float(column[row]) for column in columns)), float)).size:
                programs = np.array([_distance_from(point, program) for point in points.tolist()], object)
                yield np.full(points.size, row), points, np.full(points.size, Feature.KINK, np.int8), programs
