"""A search for a negative length, by trying a model on a few random cycles. To find none is no proof."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import sympy
from sympy import Expr, Symbol

from symrep.cycles.models.draws import Draw, OnPath, lives_of, randoms_in
from symrep.cycles.models.sampling import RandomCycles
from symrep.cycles.models.simulation import law_numbers
from symrep.errors import InputError, SymrepError, shown
from symrep.numerics.evaluate import evaluate
from symrep.numerics.quantity import Quantity
from symrep.symbolic.symbols import N, T

_CYCLES, _MOST_CYCLES, _MOST_EVENTS = 400, 20_000, 100
_BANDS = ((1e-5, 1e-1), (1e-1, 3), (3, 1e3))
"""Ranges of T in the model's own units. They are tried apart, as a path may be too long to follow in the last."""
_ROUNDING = 1e-9


class _WideDraws(np.random.Generator):
    """Its uniform numbers crowd both ends, so that a few draws reach far into each tail of a law."""

    def random(self, size: Any = None, *_: Any, **__: Any) -> Any:
        return 1 / (1 + np.exp(np.clip(self.normal(0, 8, size), -18, 25)))


def refuse_negative_length(
    length: Expr, given: Mapping[Symbol, Quantity], symbols: Sequence[Symbol], letters: Mapping[Any, Any]
) -> None:
    """Symbols without a value get several sets of stand-ins, and a length is refused only if it fails with each.

    `letters` tells the draws apart in the message.
    """
    if _is_surely_nonnegative(length):
        return
    witnesses = []
    for stand_ins in _stand_ins([symbol for symbol in symbols if symbol not in given]):
        witnesses.append(_witness(length, {**given, **stand_ins}, letters))
        if witnesses[-1] is None:
            return
    stated = shown(length.xreplace(letters))
    raise InputError(f"length is {stated}, which can be negative: {witnesses[0]}. It must be zero or more")


def _is_surely_nonnegative(length: Expr) -> bool:
    """SymPy does not see that a discount factor is at most 1, until it is written as 1 / (1 + p)."""
    factors = (part for part in length.atoms(sympy.exp) if part.args[0].is_nonpositive)
    bounded = {factor: 1 / (1 + sympy.Dummy("p", nonnegative=True)) for factor in factors}
    return bool(length.is_nonnegative or (bounded and length.xreplace(bounded).together().is_nonnegative))


def _stand_ins(symbols: list[Symbol]) -> Iterator[dict[Symbol, Quantity]]:
    """Values that are all middling, all small or all large, and then each in turn far larger than the others."""
    choices = [[size] * len(symbols) for size in (0.5, 1e-3, 20)]
    choices += [[20 if other == symbol else 0.1 for other in symbols] for symbol in symbols]
    for sizes in choices if symbols else [[]]:
        yield {
            symbol: Quantity.of((math.ceil(size) if symbol.is_integer else size) * (-1 if symbol.is_nonpositive else 1))
            for symbol, size in zip(symbols, sizes, strict=True)
        }


def _witness(length: Expr, given: Mapping[Symbol, Quantity], letters: Mapping[Any, Any]) -> str | None:
    """The values in one cycle whose length is negative. The cycles take the entries of the arrays in turn."""
    shape = np.broadcast_shapes(*(q.shape for q in (*given.values(), *(q for _, q in law_numbers(length)))))
    if not (entries := math.prod(shape)):
        return None
    size = min(max(_CYCLES, entries), _MOST_CYCLES)
    places, generator = np.linspace(0, entries, size, endpoint=False).astype(int), _WideDraws(np.random.PCG64(0))

    def entry(quantity: Quantity) -> Any:
        return np.broadcast_to(quantity.doubles, shape).ravel()[places]

    randoms, scales = randoms_in(length), _scales(length, given)
    for low, high in _BANDS:
        times = generator.choice(scales, size) * np.exp(generator.uniform(math.log(low), math.log(high), size))
        numbers = {T: times, N: np.ceil(30 ** generator.uniform(-0.3, 1, size))} | {s: entry(given[s]) for s in given}
        cycles = RandomCycles(size, numbers, entry, dict.fromkeys(randoms, generator), _MOST_EVENTS)
        try:
            lengths = cycles.value(length)
            parts = {part: cycles.value(part) for part in _named_parts(length)}
        except SymrepError:  # These values do not suit the model, which says nothing about the sign.
            continue
        sizes = np.max([np.zeros(size), *(abs(values) for values in parts.values())], axis=0)
        if (rows := np.flatnonzero(lengths < -_ROUNDING * np.minimum(sizes, np.nanmax(abs(lengths)) + times))).size:
            row = rows[np.argsort(lengths[rows])[rows.size // 2]]
            where = ", ".join(f"{part.xreplace(letters)} = {values[row]:.4g}" for part, values in parts.items())
            return f"it is {lengths[row]:.4g}" + (f" at {where}" if where else "")
    return None


def _named_parts(length: Expr) -> list[Expr]:
    """The symbols, draws and readings of paths that a reader needs to follow the length."""
    symbols = length.free_symbols
    readings = {reading for reading in length.atoms(OnPath) if reading.free_symbols <= symbols}
    paths = {random for random in randoms_in(length) if not isinstance(random, Draw)}
    return list(sympy.ordered((symbols - paths) | readings))


def _scales(length: Expr, given: Mapping[Symbol, Quantity]) -> list[float]:
    """The times that the laws suggest. Without any, the numbers in the length do."""
    lives = [life for random in randoms_in(length) for life in lives_of(random) if not life.is_symbolic]
    scales = [float(np.median(evaluate(life.law.typical, life.values))) for life in lives]
    constants = [float(number) for number in length.atoms(sympy.Rational)]
    constants += [float(np.median(quantity.doubles)) for quantity in given.values()]
    return scales or [1.0, *(abs(constant) for constant in constants if constant)]
