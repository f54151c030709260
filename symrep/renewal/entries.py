"""Splits arrays of parameters into the distinct processes that they describe, so that each is solved once."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
from sympy import S, Symbol, expand_log

from symrep.lifetimes.law import Law
from symrep.numerics.evaluate import plain_function
from symrep.renewal.counting import Counting, Unit, solver_for
from symrep.renewal.peaked import NARROW, PeakedCounting
from symrep.symbolic.symbols import x


@lru_cache(maxsize=64)
def counting_for(units: tuple[Unit, ...]) -> Counting:
    """The process in which the units follow these laws in turn, the last for ever."""
    size, plain = solver_for(units[-1]).curves.size, counting_for(units[-1:]) if len(units) > 1 else None
    return (PeakedCounting if size.deviation < NARROW * size.mean else Counting)(units, plain)


@lru_cache(maxsize=256)
def scale_symbol(law: Law) -> Symbol | None:
    """A parameter that only sets the unit of time, if the law has a smooth density and such a parameter."""
    if law.end is not S.Infinity:
        return None
    standard = expand_log(law.sf.xreplace({x: x * law.typical}))
    return next((symbol for symbol in law.symbols if law.typical.has(symbol) and not standard.has(symbol)), None)


def groups(columns: Sequence[Any], size: int) -> Iterator[tuple[tuple[float, ...], Any]]:
    """Each distinct row of `columns`, with the places that have it. A column is one number, or `size` of them."""
    if not any(map(np.ndim, columns)):
        yield tuple(map(float, columns)), np.arange(size)
        return
    rows = np.stack([np.broadcast_to(column, size) for column in columns], axis=1)
    distinct, which, counts = np.unique(rows, axis=0, return_inverse=True, return_counts=True)
    places = np.split(np.argsort(which.ravel(), kind="stable"), np.cumsum(counts)[:-1])
    yield from zip(map(tuple, distinct.tolist()), places, strict=False)


def by_law(laws: Sequence[Law], parameters: Sequence[Any]) -> tuple[tuple[Law, tuple[Any, ...]], ...]:
    """Each law with its own `parameters`, which are given law after law."""
    given = iter(parameters)
    return tuple((law, tuple(next(given) for _ in law.symbols)) for law in laws)


def standardised(laws: Sequence[Law], parameters: Sequence[Any]) -> tuple[list[Any], Any]:
    """The parameters with a single law's scale taken out, and the unit of time that this leaves for each entry."""
    columns, law, units = list(parameters), laws[0], 1.0
    if len(laws) == 1 and (scale := scale_symbol(law)) is not None:
        typical = plain_function([law.typical], law.symbols)
        (given,) = typical(*columns)
        columns[law.symbols.index(scale)] = np.float64(1 if scale.is_positive else 0)
        units = given / typical(*columns)[0]
    return columns, units


def processes(
    laws: Sequence[Law], parameters: Sequence[Any], size: int
) -> Iterator[tuple[Callable[[], Counting], Any, Any]]:
    """Each distinct process among `size` entries, the places that have it, and the unit of time at each of them."""
    columns, units = standardised(laws, parameters)
    for row, places in groups(columns, size):
        yield partial(counting_for, by_law(laws, row)), places, np.broadcast_to(units, size)[places]
