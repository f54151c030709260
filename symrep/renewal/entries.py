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

_MOST_KEPT = 4096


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


def entries_at(columns: Sequence[Any], places: Any) -> list[Any]:
    """Some entries of each column. A column is one number for all entries, or a flat array."""
    return [column[places] if np.ndim(column) else column for column in columns]


class KeptRows:
    """`compute(columns, size)` gives an array with an item for each row. A search asks again, so the last are kept."""

    def __init__(self, compute: Callable[[Sequence[Any], int], Any]) -> None:
        self._compute = compute
        self._kept: tuple[Any, Any] | None = (
            None  # Sorted keys and their items, replaced whole for the sake of threads.
        )

    def __call__(self, columns: Sequence[Any], size: int) -> tuple[Any, Any]:
        """The items, and the place among them of each of `size` entries."""
        is_new = np.arange(size) == 0  # Equal rows mostly come in runs.
        for column in filter(np.ndim, columns):
            is_new[1:] |= column[1:] != column[:-1]
        starts = np.flatnonzero(is_new)
        rows = np.stack(np.broadcast_arrays(*entries_at(columns, starts), starts * 0), axis=1).astype(">f8")
        asked = rows.view(f"S{rows[0].nbytes}")[:, 0]  # Bytes, which NumPy can sort and search.
        keys, items = self._kept or (asked[:0], None)
        places = keys.searchsorted(asked)
        if (missing := np.append(keys, b"-")[places] != asked).any():
            new_keys, firsts = np.unique(asked[missing], return_index=True)
            new_items = self._compute(entries_at(columns, starts[missing][firsts]), firsts.size)
            if items is not None:
                stay = np.unique(places[~missing]) if keys.size + firsts.size > _MOST_KEPT else slice(None)
                gaps = keys[stay].searchsorted(new_keys)
                new_keys, new_items = np.insert(keys[stay], gaps, new_keys), np.insert(items[stay], gaps, new_items, 0)
            self._kept = keys, items = new_keys, new_items
            places = keys.searchsorted(asked)
        return items, places[np.cumsum(is_new) - 1]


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
