"""The means of a stated cycle, estimated from random cycles in chunks that any executor can run."""

import contextlib
import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
from sympy import Expr, Symbol

from symrep.chunks import check_executor, completed
from symrep.cycles.models.draws import lives_of, randoms_in
from symrep.cycles.models.sampling import RandomCycles
from symrep.errors import InputError
from symrep.numerics.domains import random_generator, whole_number
from symrep.numerics.quantity import Quantity, common_shape
from symrep.symbolic.symbols import N, T
from symrep.tables import ShownAsTable, Table

MOST_CYCLES = 10_000_000
_CHUNK, _MOST_EVENTS = 2500, 5000


@dataclass(frozen=True, repr=False)
class SimulatedCycles(ShownAsTable):
    """The total cost of the cycles over their total length, and the means per cycle, each with its standard error.

    They are arrays where a parameter or a decision is. A decision that the model lacks is None.
    """

    cost_rate: Any
    standard_error: Any
    mean_cost: Any
    cost_error: Any
    mean_length: Any
    length_error: Any
    cycles: int = 0
    time: Any = None
    number: Any = None

    @staticmethod
    def of(costs: Any, lengths: Any) -> "SimulatedCycles":
        """From the cost and the length of independent cycles. The error of their ratio is by the delta method."""

        def error(values: Any) -> float:
            unit = abs(values).max() or 1.0  # No square then overflows or vanishes.
            return float(np.std(values / unit, ddof=1) * unit / math.sqrt(values.size))

        with np.errstate(all="ignore"):
            cost, length = costs.mean(), lengths.mean()
            rate = cost / length
            estimates = rate, error(costs - rate * lengths) / length, cost, error(costs), length, error(lengths)
        return SimulatedCycles(*map(float, estimates), costs.size)  # type: ignore[call-arg, arg-type]

    def table(self) -> Table:
        """Each estimate with its standard error."""
        rows = [
            ("cost rate", self.cost_rate, self.standard_error),
            ("mean cost", self.mean_cost, self.cost_error),
            ("mean length", self.mean_length, self.length_error),
        ]
        decided = [(symbol, value) for symbol, value in ((T, self.time), (N, self.number)) if value is not None]
        at = " and ".join(f"{symbol} = {value if np.ndim(value) else f'{value:.6g}'}" for symbol, value in decided)
        return Table(("quantity", "estimate", "standard error"), rows, f"{self.cycles} random cycles at {at}")


@dataclass(frozen=True)
class _CyclesJob:
    """One entry of a model's arrays. The draws of a chunk depend on the seed and on its place, and on nothing else."""

    cost: Expr
    length: Expr
    numbers: Mapping[Symbol, float]
    shape: tuple[int, ...]
    place: tuple[int, ...]
    entropy: list[int]

    def __call__(self, chunk: range) -> Any:
        generators = {
            random: np.random.default_rng(np.random.SeedSequence(self.entropy, spawn_key=(chunk.start, i)))
            for i, random in enumerate(randoms_in(self.cost, self.length))
        }
        cycles = RandomCycles(len(chunk), self.numbers, self._entry, generators, _MOST_EVENTS)
        return np.array([cycles.value(self.cost), cycles.value(self.length)])

    def _entry(self, quantity: Quantity) -> Any:
        return np.broadcast_to(quantity.doubles, self.shape)[self.place]

    def run(self, cycles: int, executor: Executor | None) -> SimulatedCycles:
        table = np.empty((2, cycles))
        chunks = (range(start, min(start + _CHUNK, cycles)) for start in range(0, cycles, _CHUNK))
        with contextlib.closing(completed(self, chunks, executor)) as results:
            for chunk, values in results:
                table[:, chunk.start : chunk.stop] = values
        costs, lengths = table
        at = ", ".join(f"{symbol} = {number:g}" for symbol, number in self.numbers.items())
        for word, values in (("cost", costs), ("length", lengths)):
            if not np.isfinite(values).all():
                fault = "has no value" if np.isnan(values).any() else "is infinite"
                raise InputError(f"with {at}, the {word} of a cycle {fault} in some draws; it must be a finite number")
        if not lengths.max() > 0 or lengths.min() < -1e-9 * lengths.max():
            rule = "it must be zero or more, and not always zero"
            raise InputError(f"with {at}, the length of a cycle was {lengths.min():.6g}; {rule}")
        return SimulatedCycles.of(costs, lengths)


def law_numbers(*expressions: Expr) -> list[tuple[str, Quantity]]:
    """The numbers and arrays among the parameters of the laws that the expressions draw from, by name."""
    lives = (life for random in randoms_in(*expressions) for life in lives_of(random))
    named = (pair for life in lives for pair in zip(life.names, life.values.values(), strict=True))
    return [(name, quantity) for name, quantity in named if quantity.doubles is not None]


def simulate_cycles(
    cost: Expr, length: Expr, numbers: Mapping[Symbol, Quantity], cycles: int, seed: Any, executor: Executor | None
) -> SimulatedCycles:
    """`numbers` has the decisions and the user's symbols. Each entry of the arrays meets the same random numbers."""
    cycles, entropy = whole_number(cycles, "cycles", 2, MOST_CYCLES), random_generator(seed).integers(2**63, size=2)
    check_executor(executor)
    named = [*((symbol.name, quantity) for symbol, quantity in numbers.items()), *law_numbers(cost, length)]
    shape = common_shape([quantity for _, quantity in named], (name for name, _ in named))
    estimates = np.empty((6, *shape))
    for place in np.ndindex(shape):
        entry = {symbol: float(np.broadcast_to(q.doubles, shape)[place]) for symbol, q in numbers.items()}
        job = _CyclesJob(cost, length, entry, shape, place, entropy.tolist())
        estimates[:, *place] = astuple(job.run(cycles, executor))[:6]
    time, number = (numbers[symbol].doubles if symbol in numbers else None for symbol in (T, N))
    decided = (value if value is None or value.ndim else float(value) for value in (time, number))
    return SimulatedCycles(*(estimates if shape else estimates.tolist()), cycles, *decided)  # type: ignore[call-arg]
