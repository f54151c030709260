"""What a study of NPI returns: every replication's answers, and their summaries."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from symrep.cycles.policy import Optimum
from symrep.errors import InputError, shown
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.domains import Domain, whole_number
from symrep.simulation.sampling_error import STATISTICS, count_range, ranges, statistics
from symrep.tables import Table

CRITERIA = ("one_cycle", "renewal_upper", "renewal_lower")
POSITIONS = {"later": np.greater, "equal": np.equal, "earlier": np.less}

_LEVEL = Domain("above 0 and below 1", low=0, high=1)
_TIMES_LARGER = 20


def draw_samples(life: Lifetime, sample_size: int, seed: int, rows: range) -> Any:
    """These rows of `life.sample((replications, sample_size), seed=seed)`, without drawing the rows before them."""
    bits = np.random.PCG64(seed)
    bits.advance(rows.start * sample_size)  # Each lifetime takes one step of the generator.
    return life.sample((len(rows), sample_size), seed=np.random.Generator(bits))


@dataclass(frozen=True, eq=False)
class Replications:
    """One criterion's answers, with an entry for each replication.

    `loss` and `true_optimum` are None for the one-cycle criterion if E(1/X), and so its true cost, is infinite.
    """

    time: Any
    cost_rate: Any
    """The cost rate that NPI itself expects at `time`."""
    loss: Any
    """By what share the true cost rate at `time` exceeds the true optimum's."""
    true_optimum: Optimum | None


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """Index it by "one_cycle", "renewal_upper" or "renewal_lower". `seed` repeats it, even if none was given."""

    life: Lifetime
    sample_size: int
    seed: int
    results: Mapping[str, Replications]

    def __getitem__(self, criterion: str) -> Replications:
        if criterion not in CRITERIA:
            raise InputError(f"there is no criterion {shown(criterion)}; they are: {', '.join(CRITERIA)}")
        return self.results[criterion]

    def __iter__(self) -> Iterator[str]:
        return iter(self.results)

    @property
    def replications(self) -> int:
        """How many samples were drawn."""
        return len(self["one_cycle"].time)

    def sample(self, replication: int) -> Any:
        """The failure times of one replication, counted from 0, drawn again."""
        row = whole_number(replication, "replication", 0, self.replications - 1)
        return draw_samples(self.life, self.sample_size, self.seed, range(row, row + 1))[0]

    def table(self) -> Table:
        """The mean, median and standard deviation of each criterion's time, cost rate and loss."""
        rows = [(name, quantity, *statistics(values)) for name, quantity, values in self._columns()]
        return Table(("criterion", "quantity", *STATISTICS), rows)

    def positions(self) -> Table:
        """How often the one-cycle time is later than, equal to or earlier than its true optimum and the other two."""
        ours = self["one_cycle"]
        others = {} if ours.true_optimum is None else {"true optimum": ours.true_optimum.time}
        others |= {name: self[name].time for name in CRITERIA[1:]}
        rows = [
            (name, *(int(np.count_nonzero(compare(ours.time, time))) for compare in POSITIONS.values()))
            for name, time in others.items()
        ]
        return Table(("compared with", *POSITIONS), rows)

    def sampling_error(self, replications: int, *, level: float = 0.95) -> Table:
        """Where each figure of `table()` and `positions()` falls, with probability `level`, in a smaller study.

        The ranges come from this study's own distribution, since the one-cycle cost is too heavy-tailed for a normal
        interval. They cannot allow for an event that is too rare to have occurred here.
        """
        size, tail = whole_number(replications, "replications", 2), (1 - _LEVEL.one_number(level, "level")) / 2
        if size * _TIMES_LARGER > self.replications:
            raise InputError(
                f"replications is {size}; to judge that many, this study needs {size * _TIMES_LARGER}, "
                f"and it has {self.replications}"
            )
        generator = np.random.default_rng([self.seed, size])
        rows: list[tuple[Any, ...]] = []
        for name, quantity, values in self._columns():
            if np.isfinite(values).all():
                figures = zip(STATISTICS, statistics(values), ranges(values, size, tail, generator), strict=True)
                rows += [(name, quantity, statistic, value, *limits) for statistic, value, limits in figures]
        counted: Any = self.positions()
        for name, *counts in counted:
            for position, share in zip(POSITIONS, np.divide(counts, self.replications).tolist(), strict=True):
                rows.append((name, "position", position, share * size, *count_range(share, size, tail)))
        return Table(("criterion", "quantity", "statistic", "value", "low", "high"), rows)

    def _columns(self) -> Iterator[tuple[str, str, Any]]:
        for name, result in self.results.items():
            columns = {"time": result.time, "cost rate": result.cost_rate, "loss": result.loss}
            yield from ((name, quantity, values) for quantity, values in columns.items() if values is not None)

    def _titled(self) -> Table:
        table = self.table()
        title = f"{self.replications} samples of {self.sample_size} from {shown(self.life, 200)}, seed {self.seed}"
        return Table(table.columns, table.rows, title)

    def __repr__(self) -> str:
        return str(self._titled())

    def _repr_markdown_(self) -> str:
        return self._titled().markdown()
