"""The first try at every integral in doubles: its whole range as one panel, for all entries and integrands at once.

No landmarks are needed for it. A peak can hide from the samples only if some part of the formula is too small, or too
flat, to show in the whole; so each such part is sampled too, and must be as smooth on the panel as the whole is.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy
from sympy import Basic, Expr, Symbol

from symrep.numerics.arithmetic.tracked import ROUNDOFF, Tracked
from symrep.numerics.compile.nodes import Node
from symrep.numerics.compile.program import Program
from symrep.numerics.compile.switches import is_smooth
from symrep.numerics.integrate.integrand import MANY, NUDGE, SAMPLES_AT_ONCE, Integrand, Rule, graded, rules
from symrep.numerics.integrate.light_tail import without_light_tail


class _Try(NamedTuple):
    """The order of a pair of rules, and how they are `graded` on a range from zero."""

    order: int
    power: int
    bend: float


_SKETCH, _SKETCH_OF_A_SUM, _FIRST = _Try(9, 3, 1), _Try(16, 7, 1), _Try(18, 4, 1)
_LATER = (_Try(40, 4, 0.2), _Try(48, 10, 2), _Try(96, 8, 0.3))  # For a whole tail, a pole at zero, and the rest.
_TOLERANCE = 1e-13
_SETTLED = 3e-11  # A rule is of twice the degree of its null rules, and so is far more exact than they show.
_SMOOTH = 1e-7
_NEAR_ZERO = 2.0**-60
_MOST_TERMS, _NOISES_AT_ONCE = 8, SAMPLES_AT_ONCE // 5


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


def _with_one_exponential(product: Expr) -> Expr:
    factors = sympy.Mul.make_args(product)
    exponents = [factor.args[0] for factor in factors if isinstance(factor, sympy.exp)]
    if len(exponents) < 2:
        return product
    others = (factor for factor in factors if not isinstance(factor, sympy.exp))
    return sympy.Mul(*others, sympy.exp(sympy.Add(*exponents), evaluate=False))


@lru_cache(maxsize=256)
def _watched(program: Program) -> Program | None:
    """`program` with its hiding places as further results; None if it may have kinks, which only landmarks show."""
    variable, whole = program.arguments[0], sympy.Tuple(*program.expressions)
    if not all(is_smooth(expression, variable) for expression in program.expressions):
        return None
    if any(node.has(variable) for node in whole.atoms(Node)):
        return None
    places = dict.fromkeys(place for part in program.expressions for place in _hiding_places(part, variable, True))
    if places:
        return Program([*program.expressions, *places], program.arguments)
    merged = tuple(map(_with_one_exponential, program.expressions))
    return program if merged == program.expressions else Program(merged, program.arguments)


def _terms(expression: Expr, variable: Symbol) -> list[Expr]:
    """`expression` multiplied out, as far as that parts the places in which a peak could hide."""
    if not any(True for _ in _hiding_places(expression, variable, True)):
        return [expression]
    if expression.is_Add:
        return [term for part in expression.args for term in _terms(part, variable)]
    terms = [sympy.S.One]
    for factor in sympy.Mul.make_args(expression):
        parts = _terms(factor, variable) if factor.is_Add else [factor]
        terms = [term * part for term in terms for part in parts]
        if len(terms) > _MOST_TERMS:
            return [expression]
    return terms


@lru_cache(maxsize=256)
def _parts(program: Program) -> tuple[tuple[Program, list[int]], ...]:
    """The terms of the integrands, grouped by the parameters that shape them, each with its integrand's number.

    So each part of a mixture gets a range and a rule of its own.
    """
    variable = program.arguments[0]
    groups: dict[frozenset[Symbol], list[tuple[Expr, int]]] = {}
    for i, expression in enumerate(program.expressions):
        for term in _terms(expression, variable):
            shaping = frozenset(term.as_independent(variable, as_Add=False)[1].free_symbols)
            groups.setdefault(shaping, []).append((term, i))
    if sum(map(len, groups.values())) == len(program.expressions):
        return ()
    return tuple((Program([t for t, _ in each], program.arguments), [i for _, i in each]) for each in groups.values())


def sketched(integrand: Integrand, lower: Tracked, upper: Tracked, size: int) -> Any:
    """The values by one short rule, with no check at all; None unless the ranges are finite, from zero, and smooth."""
    count, program = len(integrand.program.expressions), _watched(integrand.program)
    if program is None or np.any(lower.value) or not np.all(upper.value < np.inf):
        return None
    attempt, lean = _SKETCH_OF_A_SUM, integrand
    if len(program.expressions) == count:
        attempt, lean = _SKETCH, replace(integrand, program=program)
    gauss, width = _rules(attempt, from_zero=True)[0], np.broadcast_to(upper.value, size)
    values = np.empty((count, size))
    for some in _slices(size, attempt):
        values[:, some] = [gauss.weights @ each for each in lean.of_rows(some).on_nodes(gauss.nodes, None, width[some])]
    return values * width


def in_one_panel(integrand: Integrand, lower: Tracked, upper: Tracked, size: int, *, with_error: bool) -> Any:
    """The values and the errors, each by integrand and entry. The error is infinite where one panel is not enough."""
    if size < MANY or _watched(integrand.program) is None or not (parts := _parts(integrand.program)):
        return _whole(integrand, lower, upper, size, with_error)
    results = np.zeros((3, len(integrand.program.expressions), size))
    for program, owners in parts:
        used = sympy.Tuple(*program.expressions).free_symbols
        given = zip(program.arguments[1:], integrand.parameters, strict=True)
        own = tuple(parameter if symbol in used else parameter.at(0) for symbol, parameter in given)
        is_shared = not any(np.ndim(number.value) for number in (*own, lower, upper))
        found = _whole(
            replace(integrand, program=program, parameters=own), lower, upper, 1 if is_shared else size, with_error
        )
        for i, value, error in zip(owners, *found, strict=True):
            results[:, i] += value, error, abs(value)
    if (left := np.flatnonzero(~((results[2] < 4 * abs(results[0])) & (results[1] < np.inf)).all(axis=0))).size:
        results[:2, :, left] = _whole(integrand.of_rows(left), lower.at(left), upper.at(left), left.size, with_error)
    return results[:2]


def _whole(integrand: Integrand, lower: Tracked, upper: Tracked, size: int, with_error: bool) -> Any:
    count = len(integrand.program.expressions)
    results = np.full((2, count, size), np.inf)
    if (program := _watched(integrand.program)) is None:
        return results
    watched = replace(integrand, program=program)
    is_open, from_zero = np.ones(size, bool), lower.value == 0
    for attempt in (_FIRST, *_LATER):
        # A light tail is cut off, unless a part of the formula could hide a second peak beyond it.
        if attempt is _LATER[0] and len(program.expressions) == count and not program.nodes:
            upper = without_light_tail(watched, lower, upper, is_open & (lower.value >= 0))
        is_ready = is_open & np.isfinite(upper.value - lower.value)
        for kind in (True, False):
            if (entries := np.flatnonzero(is_ready & (from_zero == kind))).size:
                some = slice(None) if entries.size == size else entries
                ends = lower.at(some), upper.at(some)
                tried = _tried(watched.of_rows(some), count, *ends, entries.size, attempt, kind, with_error)
                results[..., some] = np.where(tried[1] < results[1][:, some], tried, results[..., some])
        if not (is_open := (results[1] == np.inf).any(axis=0)).any():
            break
    return results


def _slices(size: int, attempt: _Try) -> Iterator[slice]:
    step = -(-size // (1 + size * attempt.order // SAMPLES_AT_ONCE)) or 1
    return (slice(start, start + step) for start in range(0, size, step))


@cache
def _rules(attempt: _Try, from_zero: bool) -> tuple[Rule, Rule]:
    """Gauss's rule and Lobatto's, with the outer nodes of that moved inside the range."""
    gauss, lobatto = (graded(rule, attempt.power, attempt.bend) if from_zero else rule for rule in rules(attempt.order))
    nodes = lobatto.nodes.copy()
    nodes[0], nodes[-1] = min(_NEAR_ZERO, nodes[1, 0] / 2) if from_zero else NUDGE, 1 - NUDGE
    return gauss, lobatto._replace(nodes=nodes)


def _tried(
    integrand: Integrand,
    count: int,
    lower: Tracked,
    upper: Tracked,
    size: int,
    attempt: _Try,
    from_zero: bool,
    with_error: bool,
) -> Any:
    gauss, width = _rules(attempt, from_zero)[0], np.broadcast_to(upper.value - lower.value, size)
    values, errors, sizes, gaps, firsts, lasts = found = np.full((6, count, size), np.inf)
    for some in _slices(size, attempt):
        own = None if from_zero else lower.at(some).value
        found[..., some] = _compared(integrand.of_rows(some), count, own, width[some], attempt, with_error)
        if attempt is not _LATER[-1] and not (gaps[:, : some.stop] < np.inf).any():
            return values, gaps  # The others are likely to fail as well, and a later try serves them too.
    noise = sizes * (6 * ROUNDOFF + (_noise(integrand, gauss, lower, width)[:count] if with_error else 0))
    errors = (errors + gaps + noise) * (abs(width) + 5e-324)
    if with_error:  # The limits themselves were rounded, and so were the nodes beside them.
        errors += lasts * (upper.error + ROUNDOFF * abs(width))
        errors += firsts * (lower.error + (not from_zero) * 4 * ROUNDOFF * abs(width))
    return values * width, np.where((gaps <= _TOLERANCE * sizes + noise) & (errors < np.inf), errors, np.inf)


def _compared(integrand: Integrand, count: int, start: Any, width: Any, attempt: _Try, with_error: bool) -> Any:
    """Per unit of width: the values, what lies before the nodes, the sizes, the rules' gap, and both ends."""
    gauss, lobatto = _rules(attempt, start is None)
    summaries = np.array([_summary(lobatto, each) for each in integrand.on_nodes(lobatto.nodes, start, width)])
    values, sizes, roughness, firsts, seconds, lasts = summaries.swapaxes(0, 1)
    # From zero, the first node has no weight. It shows whether anything happens before the second.
    values, unseen = values[:count], abs(seconds - firsts) * (lobatto.nodes[1] * (start is None))
    roughness[~(unseen <= _TOLERANCE * sizes)] = np.inf
    is_seen = (roughness[count:] < _SMOOTH).all(axis=0) & (sizes[:count] > 1e-290) & (roughness[:count] < 1e-3)
    sizes, roughness, gaps = sizes[:count], roughness[:count], np.where(is_seen, 0.0, np.inf)

    # The second rule is the check. Unchecked doubles do without it where the first has plainly converged.
    if (doubted := is_seen & (with_error | (roughness > _SETTLED))).any():
        second = [gauss.weights @ each for each in integrand.on_nodes(gauss.nodes, start, width)[:count]]
        # The two may agree by chance. What they then share is a small part of the square of the null rules.
        gaps = np.where(doubted, abs(second - values) + sizes * roughness**2 / (4 * attempt.order), gaps)
    return values, unseen[:count], sizes, gaps, abs(firsts[:count]), abs(lasts[:count])


def _summary(rule: Rule, samples: Any) -> tuple[Any, ...]:
    """The value, that of the size, the share of it in the null rules, and the first two samples and the last."""
    value = rule.weights @ samples
    size = value if samples.min() >= 0 else rule.weights @ abs(samples)
    return value, size, abs(rule.null_rules @ samples).max(axis=0) / size, samples[0], samples[1], samples[-1]


def _noise(integrand: Integrand, rule: Rule, lower: Tracked, width: Any) -> Any:
    """The share of each integral that rounding may spoil. It needs no accuracy, so many entries take a few nodes."""
    step = 1 if width.size < MANY else rule.weights.size // 4
    weights, nodes = rule.weights[step * 2 // 3 :: step], rule.nodes[step * 2 // 3 :: step]
    shares = []
    for some in (slice(first, first + _NOISES_AT_ONCE) for first in range(0, width.size, _NOISES_AT_ONCE)):
        points = Tracked.rounded(lower.at(some).value + nodes * width[some])
        shares.append([weights @ e / (weights @ abs(value)) for value, e in integrand.of_rows(some).tracked(points)])
    return np.concatenate(shares, axis=1)
