"""A model's own statement, run on random draws. It uses none of the rules that it serves to check."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import sympy
from sympy import Basic, Dummy, Expr, Integral, Piecewise, Sum, Symbol

from symrep.cycles.models.draws import Arrival, NextAfter, OnPath, Path, PathCount, lives_of
from symrep.errors import InputError, shown
from symrep.lifetimes import quantiles
from symrep.lifetimes.families.weibull import Weibull
from symrep.lifetimes.law import Law
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.evaluate import plain_function
from symrep.numerics.quantity import Quantity
from symrep.renewal.cells import GAUSS_NODES, GAUSS_WEIGHTS
from symrep.renewal.process import RenewalProcess

Bound = Mapping[Symbol, Any]
"""The variables of the sums and integrals around an expression, each with a value for every row."""

_FOR_GENERIC = Weibull(shape=1.5, scale=1)
_TERMS_AT_ONCE = 1 << 16
_FIRST_TERMS, _DOUBLINGS_OF_NOTHING, _MOST_DOUBLINGS = 32, 7, 60
_PANELS = 64
_NEGLIGIBLE = 1e-14


class RandomCycles:
    """So many cycles, in which each draw is made once and each path is followed as far as it is read.

    `numbers` has a value for each decision and symbol, and `entry` picks those of a law's parameter: one for all the
    cycles, or one each. Every draw has its own generator, so the order in which things are read does not matter.
    """

    def __init__(
        self,
        size: int,
        numbers: Mapping[Symbol, Any],
        entry: Callable[[Quantity], Any],
        generators: Mapping[Symbol, np.random.Generator],
        most_events: int,
    ) -> None:
        self._all, self._entry, self._generators, self._most_events = np.arange(size), entry, generators, most_events
        self._known = {symbol: np.asarray(number, float) for symbol, number in numbers.items()}
        self._paths: dict[Path, _Events] = {}

    def value(self, expression: Basic) -> Any:
        """The value in each cycle."""
        with np.errstate(all="ignore"):
            return self._at(expression, self._all, {})

    def _at(self, expression: Basic, rows: Any, bound: Bound) -> Any:
        """The value in the cycles that `rows` lists, in which one may come many times."""
        if not rows.size:
            return np.zeros(0)
        if expression.is_Symbol:
            return bound[expression] if expression in bound else self._symbol(expression, rows)
        if not _is_ours(expression):
            function, parts = _compiled(expression)
            (values,) = function(*(self._at(part, rows, bound) for part in parts))
            return np.broadcast_to(values, rows.shape)
        if isinstance(expression, OnPath):
            return self._reading(expression, rows, bound)
        if isinstance(expression, Piecewise):
            return self._branches(expression, rows, bound)
        return self._total(expression, rows, bound)

    def _symbol(self, symbol: Symbol, rows: Any) -> Any:
        if symbol not in self._known:
            law, values = self._law(symbol.source)
            self._known[symbol] = _lifetimes(law, values, self._all.shape, self._generators[symbol])
        return np.broadcast_to(self._known[symbol], self._all.shape)[rows]

    def _law(self, life: Lifetime) -> tuple[Law, dict[Symbol, Quantity]]:
        """The law with numbers for its parameters, which may differ from cycle to cycle."""
        if life.law.is_generic:  # Only the trial of a length gets here.
            life = _FOR_GENERIC
        values, open_ones = {}, {}
        for name, (symbol, quantity) in zip(life.names, life.values.items(), strict=True):
            if quantity.doubles is None:
                open_ones[name] = self._at(quantity.exact, self._all, {})
            numbers = np.asarray(open_ones[name] if name in open_ones else self._entry(quantity))
            values[symbol] = Quantity(numbers.flat[0] if np.all(numbers == numbers.flat[0]) else numbers)
        for row in sorted({find(numbers) for numbers in open_ones.values() for find in (np.argmin, np.argmax)}):
            # The law's own rules judge the cycles with the most extreme parameters.
            life.with_parameters(**{n: q[row].plain() for n, q in zip(life.names, values.values(), strict=True)})
        return life.law, values

    def _events(self, path: Path) -> "_Events":
        if path not in self._paths:
            laws = [self._law(life) for life in lives_of(path)]
            self._paths[path] = _Events(path, laws, self._all.size, self._generators[path], self._most_events)
        return self._paths[path]

    def _reading(self, reading: OnPath, rows: Any, bound: Bound) -> Any:
        events, argument = self._events(reading.path), self._at(reading.args[1], rows, bound)
        if isinstance(reading, Arrival):
            if (wrong := argument[(argument < 0) | (argument != np.floor(argument))]).size:
                raise InputError(f"{shown(reading)} asks for event {wrong[0]:g}; it must be a whole number from 0")
            return events.time(argument, rows)
        counts = events.count(argument, rows)
        return counts if isinstance(reading, PathCount) else events.time(counts + 1, rows)

    def _branches(self, choice: Expr, rows: Any, bound: Bound) -> Any:
        """A path is followed only in the cycles that take the branch which reads it."""
        values, waiting = np.full(rows.size, np.nan), np.arange(rows.size)
        for value, condition in choice.args:
            holds = self._at(condition, rows[waiting], _some(bound, waiting)) == 1
            taken, waiting = waiting[holds], waiting[~holds]
            values[taken] = self._at(value, rows[taken], _some(bound, taken))
        return values

    def _total(self, total: Expr, rows: Any, bound: Bound) -> Any:
        """A sum or an integral. Without an end, it goes on until a stretch as long as all before adds nothing."""
        *inner, (variable, *limits) = total.limits
        if len(limits) != 2:
            raise InputError(f"{shown(total)} needs both of its limits")
        body = total.func(total.function, *inner) if inner else total.function
        low, high = (self._at(limit, rows, bound) for limit in limits)
        if not np.isfinite(low).all() or np.isnan(high).any():
            raise InputError(f"{shown(total)} needs a finite lower limit, and an upper one, in every cycle")
        is_sum = isinstance(total, Sum)
        if is_sum and (np.any(low != np.floor(low)) or np.any(high != np.floor(high))):
            raise InputError(f"the limits of {shown(total)} must be whole numbers in every cycle")
        high = high + is_sum  # So for both, the range leaves out its end, and a reversed one changes the sign.
        sign, low, high = np.where(high < low, -1, 1), np.minimum(low, high), np.maximum(low, high)
        rule = self._sum if is_sum else self._integral

        width = np.full(rows.size, float(_FIRST_TERMS))
        if not is_sum and np.isinf(high).any():
            width = self._events(min(body.atoms(Path), key=lambda path: path.dummy_index)).mean_gaps()[rows]
        stop = np.where(np.isinf(high), low + width, high)
        totals, going = rule(body, variable, low, stop, rows, bound), np.flatnonzero(np.isinf(high))
        for doubling in range(_MOST_DOUBLINGS):
            if not going.size:
                return sign * totals
            start = stop[going]
            stop[going] = 2 * start - low[going]
            added = rule(body, variable, start, stop[going], rows[going], _some(bound, going))
            totals[going] += added
            has_not_begun = (totals[going] == 0) & (doubling < _DOUBLINGS_OF_NOTHING)
            going = going[has_not_begun | (abs(added) > _NEGLIGIBLE * abs(totals[going]))]
        raise InputError(f"{shown(total)} does not settle in every cycle")

    def _sum(self, term: Expr, index: Symbol, low: Any, high: Any, rows: Any, bound: Bound) -> Any:
        if (most := (high - low).max()) > 20 * self._most_events:
            raise InputError(f"a sum over {index} has {most:.3g} terms in a cycle, which is too many to simulate")

        def terms(owner: Any, place: Any) -> Any:
            return self._at(term, rows[owner], {**_some(bound, owner), index: low[owner] + place})

        return _summed(terms, high - low, _TERMS_AT_ONCE)

    def _integral(self, integrand: Expr, variable: Symbol, low: Any, high: Any, rows: Any, bound: Bound) -> Any:
        """The Gauss rule between the events that the integrand reads, where it jumps."""
        cuts, jumps_elsewhere = [low[:, None], high[:, None]], integrand.has(Piecewise, sympy.Min, sympy.Max)
        for reading in sympy.ordered(integrand.atoms(PathCount, NextAfter)):
            start, pace = reading.args[1].xreplace({variable: sympy.S.Zero}), reading.args[1].diff(variable)
            if pace.has(variable) or not reading.free_symbols <= integrand.free_symbols:
                jumps_elsewhere = True
            elif pace != 0:
                start, pace = (self._at(part, rows, bound) for part in (start, pace))
                times = self._events(reading.path).between(start + pace * low, start + pace * high, rows)
                cuts.append((times - start[:, None]) / pace[:, None])
        panels = _PANELS if jumps_elsewhere or not integrand.has(PathCount, NextAfter) else 2
        cuts.append(low[:, None] + (high - low)[:, None] * np.linspace(0, 1, panels + 1)[1:-1])
        edges = np.sort(np.clip(np.nan_to_num(np.hstack(cuts)), low[:, None], high[:, None]), axis=1)
        edges = np.take_along_axis(edges, np.argsort(edges == low[:, None], axis=1, kind="stable"), axis=1)
        edges = np.hstack([low[:, None], edges])  # The repeats of each end now come last, and are not visited.

        def pieces(owner: Any, place: Any) -> Any:
            left, half = edges[owner, place], (edges[owner, place + 1] - edges[owner, place]) / 2
            times, each = left[:, None] + half[:, None] * (1 + GAUSS_NODES), np.repeat(owner, GAUSS_NODES.size)
            values = self._at(integrand, rows[each], {**_some(bound, each), variable: times.ravel()})
            return half * (values.reshape(times.shape) * GAUSS_WEIGHTS).sum(axis=1)

        return _summed(pieces, np.argmax(edges == high[:, None], axis=1), _TERMS_AT_ONCE // GAUSS_NODES.size)


def _exposures(shape: tuple[int, ...], generator: np.random.Generator) -> Any:
    """Unit exponentials, by inversion."""
    return -np.log1p(-np.maximum(generator.random(shape), 2.0**-54))


def _lifetimes(law: Law, values: dict[Symbol, Quantity], shape: tuple[int, ...], generator: np.random.Generator) -> Any:
    """Without a closed quantile, the cumulative hazard is inverted: doubles then serve far in the tail too."""
    if law.quantile is None:
        return quantiles.ages_at_exposure(law, values, _exposures(shape, generator))
    return quantiles.sample(law, values, shape, generator)


def _some(bound: Bound, places: Any) -> dict[Symbol, Any]:
    return {variable: values[places] for variable, values in bound.items()}


def _summed(terms: Callable[[Any, Any], Any], sizes: Any, at_once: int) -> Any:
    """For each row, the sum of `terms(row, place)` over as many places as its size."""
    ends, totals = np.cumsum(sizes := sizes.astype(int)), np.zeros(sizes.size)
    for start in range(0, ends[-1], at_once):
        numbers = np.arange(start, min(start + at_once, ends[-1]))
        owner = np.searchsorted(ends, numbers, side="right")
        totals += np.bincount(owner, terms(owner, numbers - ends[owner] + sizes[owner]), sizes.size)
    return totals


@lru_cache(maxsize=1024)
def _is_ours(node: Basic) -> bool:
    """Whether the compiler cannot compute a node, as it reads a path, or would go cycle by cycle, as for a sum."""
    if isinstance(node, Sum):
        return bool(node.has(Path) or not node.limits[-1][-1].is_infinite)
    return isinstance(node, OnPath) or (isinstance(node, Integral | Piecewise) and node.has(Path))


@lru_cache(maxsize=256)
def _compiled(expression: Basic) -> tuple[Callable[..., Any], tuple[Basic, ...]]:
    """The expression as a function of its symbols and of the parts that are computed here."""
    parts: dict[Basic, Symbol] = {}
    walk = sympy.preorder_traversal(expression)
    for node in walk:
        if _is_ours(node) or isinstance(node, Integral | Sum):
            walk.skip()
            parts[node] = parts.get(node) or Dummy(f"part_{len(parts)}", extended_real=True)
    compiled_whole = {node: node for node in parts if not _is_ours(node)}
    outline = expression.xreplace(parts | compiled_whole)
    meanings = {symbol: part for part, symbol in parts.items()}
    symbols = list(sympy.ordered(outline.free_symbols))
    return plain_function([outline], symbols), tuple(meanings.get(symbol, symbol) for symbol in symbols)


class _Events:
    """The times of one path's events, with a row for each event from number zero, and a column for each cycle."""

    def __init__(
        self,
        path: Path,
        laws: list[tuple[Law, dict[Symbol, Quantity]]],
        size: int,
        generator: np.random.Generator,
        most: int,
    ) -> None:
        self._path, self._laws, self._generator, self._most = path, laws, generator, most
        self._times, self._exposure = np.zeros((1, size)), np.zeros(size)

    def _extend(self) -> None:
        made, size = len(self._times) - 1, self._exposure.size
        if made >= self._most:
            raise InputError(f"a cycle reads the path {self._path} past event {made}, which is too far to simulate")
        law, values = self._laws[min(made, len(self._laws) - 1)]
        shape = (1 if made < len(self._laws) - 1 else min(made // 2 + 2, self._most - made), size)
        if isinstance(self._path.source, RenewalProcess):
            times = self._times[-1] + np.cumsum(_lifetimes(law, values, shape, self._generator), axis=0)
        else:  # On the scale of the cumulative hazard, the gaps between failures are unit exponentials.
            levels = self._exposure + np.cumsum(_exposures(shape, self._generator), axis=0)
            self._exposure, times = levels[-1], quantiles.ages_at_exposure(law, values, levels)
        self._times = np.vstack([self._times, times])

    def time(self, numbers: Any, rows: Any) -> Any:
        """The time of the event with each number."""
        places = np.where(np.isfinite(numbers), np.minimum(numbers, self._most + 1), 0).astype(int)
        while len(self._times) <= places.max():
            self._extend()
        return np.where(np.isfinite(numbers), self._times[places, rows], numbers)

    def count(self, times: Any, rows: Any) -> Any:
        """The number of events up to each time, by bisection."""
        finite = np.where(np.isfinite(times), times, -1)
        while np.any(self._times[-1, rows] <= finite):
            self._extend()
        reached, beyond = np.zeros(rows.size, int), np.full(rows.size, len(self._times))
        for _ in range(len(self._times).bit_length()):
            middle = (reached + beyond) // 2
            has_come = self._times[middle, rows] <= finite
            reached, beyond = np.where(has_come, middle, reached), np.where(has_come, beyond, middle)
        return np.where(times < np.inf, reached, times)

    def between(self, one_end: Any, other_end: Any, rows: Any) -> Any:
        """For each row, the times of events, among which are all those between the two ends."""
        first, last = np.sort([self.count(end, rows) for end in (one_end, other_end)], axis=0).astype(int)
        numbers = np.minimum(first[:, None] + 1 + np.arange((last - first).max()), last[:, None] + 1)
        return self._times[np.minimum(numbers, len(self._times) - 1), rows[:, None]]

    def mean_gaps(self) -> Any:
        """For each cycle, a time of about the size of the first gaps."""
        return self.time(np.full(self._exposure.size, 4.0), np.arange(self._exposure.size)) / 4
