"""Splits arrays of parameters into the distinct processes that they describe, so that each is solved once."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from sympy import S, Symbol, expand_log

from symrep.lifetimes.law import Law
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.evaluate import plain_function
from symrep.renewal.counting import Counting, counting_for
from symrep.symbolic.symbols import x


@lru_cache(maxsize=256)
def _scale_symbol(law: Law) -> Symbol | None:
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


def processes(lives: Sequence[Lifetime], shape: tuple[int, ...]) -> Iterator[tuple[Callable[[], Counting], Any, Any]]:
    """Each distinct process, the flat places in `shape` that have it, and the unit of time at each of them."""
    size = int(np.prod(shape))
    columns = [quantity.flattened(shape).doubles for life in lives for quantity in life.values.values()]
    law, units = lives[0].law, 1.0
    if len(lives) == 1 and (scale := _scale_symbol(law)) is not None:
        typical = plain_function([law.typical], law.symbols)
        (given,) = typical(*columns)
        columns[law.symbols.index(scale)] = np.float64(1 if scale.is_positive else 0)
        units = given / typical(*columns)[0]
    for row, places in groups(columns, size):
        numbers = iter(row)
        key = tuple((life.law, tuple(next(numbers) for _ in life.values)) for life in lives)
        yield lambda key=key: counting_for(key), places, np.broadcast_to(units, size)[places]  # type: ignore[misc]
