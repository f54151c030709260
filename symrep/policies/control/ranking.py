"""Which control of a fleet is best."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any

from symrep.moved import forwarding
from symrep.numerics.domains import POSITIVE, check_digits
from symrep.numerics.evaluate import evaluate
from symrep.numerics.quantity import Quantity, Value
from symrep.policies.control import theorems
from symrep.policies.control.arguments import read_time, require_single
from symrep.policies.control.kinds import Basis, CyclicControl, CyclicPartialControl, PartialControl, TotalControl
from symrep.policies.control.model import N
from symrep.policies.control.picture import draw
from symrep.policies.control.policy import Control
from symrep.policies.control.theorems import Preference, exactly
from symrep.symbolic.symbols import T
from symrep.tables import Table, markdown_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TIE_DIGITS = 40


@dataclass(frozen=True, eq=False)
class Standing:
    """One control at its `time`, which is infinite if it is best not to inspect. Equal costs share a `rank`."""

    control: Control
    rank: int
    time: Any
    cost_rate: Any
    average_failed: Any
    reason: str | None


@dataclass(frozen=True, eq=False, repr=False)
class ControlRanking(Mapping[str, Standing]):
    """The controls by name, cheapest first. It prints as a table, with a reason for each pair.

    `crossover` is the T of Theorem 4.6, above which total control costs less than partial control: infinite if it
    never does, and None unless both are ranked and pay by the item.
    """

    standings: Mapping[str, Standing]
    reasons: tuple[str, ...]
    crossover: Any

    def __getitem__(self, name: str) -> Standing:
        return self.standings[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.standings)

    def __len__(self) -> int:
        return len(self.standings)

    @property
    def best(self) -> str | None:
        """The name of the cheapest control; None if each is at its optimum, and that is not to inspect."""
        name = next(iter(self))
        return None if self[name].time == math.inf else name

    def table(self) -> Table:
        """A row for each control."""
        rows = [
            (
                s.rank,
                name,
                "never" if s.time == math.inf else float(s.time),
                float(s.cost_rate),
                float(s.average_failed),
            )
            for name, s in self.items()
        ]
        return Table(("rank", "control", "interval", "cost rate", "average failed"), rows)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Every cost curve with its optimum, and the level of not inspecting. Needs the `plot` extra."""
        controls = [standing.control for standing in self.values()]
        labels = [control._label for control in controls]
        return draw(controls, labels, ax, discrete=controls[0].model.discrete, crossover=self.crossover)

    def __repr__(self) -> str:
        return "\n".join([str(self.table()), *self.reasons])

    def _repr_markdown_(self) -> str:
        return "\n\n".join([self.table().markdown(), *map(markdown_text, self.reasons)])


def compare_controls(
    *,
    units: Value,
    groups: Value = None,
    sample_size: Value = None,
    failure_rate: Value = None,
    failure_probability: Value = None,
    success_probability: Value,
    inspection_cost: Value,
    replacement_cost: Value,
    downtime_cost: Value,
    inspection_cost_per: Basis = "visit",
    interval: Value = None,
    digits: int | None = None,
) -> ControlRanking:
    """Rank the controls of one fleet by cost rate.

    Parameters
    ----------
    units, failure_rate, failure_probability, success_probability : number
        The fleet, as for `TotalControl`.
    groups, sample_size : int, optional
        Those of cyclic and of partial control. If only one is given, the sample is as large as a group. Cyclic partial
        control joins where the sample is smaller.
    inspection_cost, replacement_cost, downtime_cost : number
        The costs, as for `TotalControl`.
    inspection_cost_per : {"visit", "item"}, default "visit"
        What `inspection_cost` is paid for.
    interval : number, optional
        The time between visits for all controls. Without it, each is at its own optimum.
    digits : int, optional
        The number of correct digits, in place of doubles.

    Returns
    -------
    ControlRanking
        The controls by name, cheapest first, each with `rank`, `time`, `cost_rate` and `average_failed`. Its `best`
        names the cheapest, and it has `reasons` for each pair.

    Raises
    ------
    InputError
        If a control refuses its arguments, or one of them is an array or a symbol.

    Examples
    --------
    >>> import symrep as sr
    >>> fleet = dict(units=50, success_probability=0.8, inspection_cost=30, replacement_cost=1, downtime_cost=2)
    >>> list(sr.compare_controls(groups=5, failure_rate=0.2, **fleet))
    ['total', 'cyclic', 'partial']

    References
    ----------
    Arim, *Modified Block Replacement Models in Discrete and Continuous Time*.
    """
    shared: dict[str, Any] = {
        "units": units,
        "failure_rate": failure_rate,
        "failure_probability": failure_probability,
        "success_probability": success_probability,
        "inspection_cost": inspection_cost,
        "replacement_cost": replacement_cost,
        "downtime_cost": downtime_cost,
        "inspection_cost_per": inspection_cost_per,
    }
    controls, digits = _controls(shared, groups, sample_size), None if digits is None else check_digits(digits)
    total, partial, time = controls["total"], controls.get("partial"), None
    if interval is not None:
        time = read_time(interval, "interval", discrete=total.model.discrete, domain=POSITIVE)
        require_single({"interval": time}, "a comparison")
    crossover = None
    if partial is not None and total.model.per_item:
        crossover = evaluate(theorems.crossover(partial), partial.values, digits)
    verdicts = {pair: _verdict(controls[pair[0]], controls[pair[1]], time) for pair in combinations(controls, 2)}
    beaten = [a if v.better is controls[b] else b for (a, b), v in verdicts.items() if v.better is not None]
    order = sorted(controls, key=beaten.count)
    standings = {name: _standing(controls[name], 1 + beaten.count(name), time, digits) for name in order}
    reasons = [_sentence(a, b, verdicts.get((a, b)) or verdicts[b, a]) for a, b in combinations(order, 2)]
    return ControlRanking(standings, tuple(reasons), crossover)


def _controls(shared: dict[str, Any], groups: Value, sample_size: Value) -> dict[str, Control]:
    """The controls that differ from one another."""
    total = TotalControl(**shared)
    cyclic = None if groups is None else CyclicControl(groups=groups, **shared)
    partial = None if sample_size is None else PartialControl(sample_size=sample_size, **shared)
    for control in filter(None, (total, cyclic, partial)):
        require_single(control.arguments, "a comparison")
    units = int(exactly(total, N))
    size, sample = (int(exactly(c, c.model.inspected)) if c else 0 for c in (cyclic, partial))
    size, sample = size or (sample if sample and units % sample == 0 else units), sample or size or units
    controls: dict[str, Control] = {"total": total}
    if sample < units:
        controls["partial"] = PartialControl(sample_size=sample, **shared)
    if size < units:
        controls["cyclic"] = CyclicControl(groups=units // size, **shared)
    if sample < size < units:
        controls["cyclic partial"] = CyclicPartialControl(groups=units // size, sample_size=sample, **shared)
    return controls


def _standing(control: Control, rank: int, time: Quantity | None, digits: int | None) -> Standing:
    if time is not None:
        cost, failed = control.cost_rate(time, digits=digits), control.average_failed(time, digits=digits)
        return Standing(control, rank, evaluate(T, {T: time}, digits), cost, failed, None)
    best = control.optimum(digits=digits)
    finite = best.time < math.inf
    failed = control.average_failed(best.time, digits=digits) if finite else evaluate(N, control.values, digits)
    return Standing(control, rank, best.time, best.cost_rate, failed, best.reason)


def _verdict(first: Control, second: Control, time: Quantity | None) -> Preference:
    if time is None and not (first.existence and second.existence):
        if first.existence or second.existence:
            return Preference(first if first.existence else second, "only with it does inspecting pay (Theorem 4.5)")
        return Preference(None, "with neither does inspecting pay (Theorem 4.5)")
    if (verdict := theorems.at_every_interval(first, second)) is not None:
        return verdict._replace(why=f"at every interval, {verdict.why}")
    if first.model.per_item and isinstance(first, TotalControl):
        if time is None and isinstance(second, CyclicControl) and not first.model.discrete:
            return Preference(None, "paid by the item, cyclic control at T costs what total control does at r T")
        if time is not None and isinstance(second, PartialControl) and exactly(first, first.model.net_saving) > 0:
            return _by_crossover(first, second, time)
    costs = [
        c.optimum(digits=_TIE_DIGITS).cost_rate if time is None else c.cost_rate(time, digits=_TIE_DIGITS)
        for c in (first, second)
    ]
    if abs(costs[0] - costs[1]) <= max(costs) / 10 ** (_TIE_DIGITS - 2):
        return Preference(None, f"no theorem decides, and the costs agree to {_TIE_DIGITS - 2} digits")
    return Preference(first if costs[0] < costs[1] else second, "no theorem decides, so the costs were compared")


def _by_crossover(total: Control, partial: Control, time: Quantity) -> Preference:
    crossover = theorems.crossover(partial)
    where = f"the crossover of Theorem 4.6, T = {evaluate(crossover, partial.values):.6g}"
    beyond = evaluate(T - crossover, partial.values | {T: time})
    if beyond == 0:
        return Preference(None, f"the interval is {where}")
    return Preference(total if beyond > 0 else partial, f"the interval is {'above' if beyond > 0 else 'below'} {where}")


def _sentence(first: str, second: str, verdict: Preference) -> str:
    relation = "costs the same as" if verdict.better is None else "costs less than"
    return f"{first.capitalize()} control {relation} {second} control: {verdict.why}."


__getattr__ = forwarding(__name__)
