"""An integrand's form, read once: where a peak could hide in it, and the smooth parts that add up to it."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import sympy
from sympy import Basic, Expr, S, Symbol, oo

from symrep.numerics.compile.nodes import Node
from symrep.numerics.compile.program import Program, program_in
from symrep.numerics.compile.switches import Feature, Switch, as_cases, at_levels, is_smooth, switches

_MOST_TERMS, _MOST_BREAKS = 8, 4


class Part(NamedTuple):
    """Terms that share their parameters and their stretch. `owners` gives the integrand that each belongs to.

    `stretch` is a program of the parameters for its two ends, from the first of which the terms count their variable.
    It is None for terms that hold everywhere.
    """

    terms: tuple[Expr, ...]
    owners: tuple[int, ...]
    stretch: Program | None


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


def _with_one_exponential(term: Expr) -> Expr:
    factors = sympy.Mul.make_args(term)
    exponents = [factor.args[0] for factor in factors if isinstance(factor, sympy.exp)]
    if len(exponents) < 2:
        return term
    others = (factor for factor in factors if not isinstance(factor, sympy.exp))
    return sympy.Mul(*others, sympy.exp(sympy.Add(*exponents), evaluate=False))


@lru_cache(maxsize=256)
def watched(program: Program) -> Program | None:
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
        if len({term.could_extract_minus_sign() for term in expression.args}) > 1:
            return [expression]  # Apart, the terms would cancel.
        return [term for part in expression.args for term in _terms(part, variable)]
    terms = [S.One]
    for factor in sympy.Mul.make_args(expression):
        summands = _terms(factor, variable) if factor.is_Add else [factor]
        terms = [term * summand for term in terms for summand in summands]
        if len(terms) > _MOST_TERMS:
            return [expression]
    return terms


def _breaks(integrands: Basic, variable: Symbol) -> dict[Expr, list[tuple[Switch, int]]] | None:
    """Each break's place, with the switches that pass zero there and their directions; None unless all are linear."""
    places: dict[Expr, list[tuple[Switch, int]]] = {}
    for switch in switches(integrands, variable):
        if switch.feature in (Feature.KINK, Feature.JUMP):
            rate = switch.expression.diff(variable)
            if switch.repeats or switch.step is None or rate.has(variable) or not rate.is_nonzero:
                return None
            if rate.is_positive is None:
                return None
            place = -switch.expression.xreplace({variable: S.Zero}) / rate
            places.setdefault(place, []).append((switch, 1 if rate.is_positive else -1))
    return places if len(places) <= _MOST_BREAKS else None


def _stretches(program: Program) -> Iterator[tuple[Basic, tuple[Expr, Expr] | None]]:
    """The integrands between each two breaks, counted from the first. Breaks may come in any order."""
    variable, whole = program.arguments[0], sympy.Tuple(*program.expressions)
    cases = as_cases(whole, variable)
    if not (variable.is_positive and (places := _breaks(cases, variable))):
        yield whole, None
        return
    for sides in product((-1, 1), repeat=len(places)):
        low = sympy.Max(0, *(place for place, side in zip(places, sides, strict=True) if side > 0))
        high = sympy.Min(oo, *(place for place, side in zip(places, sides, strict=True) if side < 0))
        if not (high - low).is_extended_nonpositive:
            pairs = zip(places.values(), sides, strict=True)
            levels = {switch: S(side * direction) for together, side in pairs for switch, direction in together}
            yield at_levels(cases, levels).xreplace({variable: variable + low}), (low, high)


@lru_cache(maxsize=256)
def parts_of(program: Program) -> tuple[Part, ...]:
    """The integrands as sums of smooth terms, so that each part of a mixture gets a range and a rule of its own.

    It is empty if they have no such parts, or only one.
    """
    variable, *parameters = program.arguments
    parts = []
    for integrands, ends in _stretches(program):
        groups: dict[frozenset[Symbol], list[tuple[Expr, int]]] = {}
        for i, integrand in enumerate(integrands):
            for term in _terms(integrand, variable) if integrand != 0 else ():
                shaping = frozenset(term.as_independent(variable, as_Add=False)[1].free_symbols)
                groups.setdefault(shaping, []).append((term, i))
        if ends is None and sum(map(len, groups.values())) <= len(integrands):
            return ()
        stretch = None if ends is None else Program(ends, parameters)
        for group in groups.values():
            terms, owners = zip(*group, strict=True)
            parts.append(Part(terms, owners, stretch))
    return tuple(parts) if all(watched(program_in(variable, part.terms)) is not None for part in parts) else ()
