"""Observed lifetimes: failures, survivors, inspections and the ages at which observation began."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symrep.data.arrays import BadObservation, Floats, exact, labels, numbers, statuses
from symrep.data.history import MODELS, Repairs, spells_of, weigh_repairs
from symrep.errors import InputError, printable, shown

MAX_UNITS = 50_000_000
"""The most units that counts may add up to."""
_MAX_LONG_TIMES = 1_000_000


@dataclass(frozen=True)
class Source:
    """Where data came from: the file, its column for each role, and how anything unusual in it was read.

    `warnings` are the doubts that remain, each with the options that settle it.
    """

    file: str
    columns: Mapping[str, str | int] = field(default_factory=dict)  # A heading, or a number where there is none.
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    time_name: str | None = None  # Where the ages are not simply the cells of the time column.


class LifetimeData:
    """The ages at which units failed or were last seen working. Immutable, and in the order given.

    A column is a list, a generator, an array, or a pandas or Polars column.

    Parameters
    ----------
    times : column
        The ages; finite and positive.
    failed : column, optional
        True for a failure and false for a survivor (a right-censored time). Without it, every unit failed.
    entry : column, optional
        The age at which observation of a unit began (left truncation).
    count : column, optional
        How many times each observation is repeated.
    after : column, optional
        The age at which a failed unit was last seen working: the failure lies after it, and not after its time. It is
        0 for a left-censored failure, and the time itself for an exact one; a survivor's has no effect.

    Raises
    ------
    InputError
        If there is no observation, the columns differ in length, or a value breaks its rule.

    Examples
    --------
    >>> import symrep as sr
    >>> data = sr.LifetimeData([12.5, 19, 25], failed=[1, 1, 0], count=[1, 1, 3])
    >>> data.describe()
    '2 failures and 3 survivors.'
    >>> data.with_observation("30.1").exact_times()[-1]
    Fraction(301, 10)
    """

    __slots__ = ("_after", "_entry", "_exact", "_failed", "_failures", "_repairs", "_source", "_times", "_typed")
    _times: Floats
    _typed: dict[int, Fraction]  # The few times that their double does not spell.
    _failed: NDArray[np.bool_] | None
    _entry: Floats | None
    _after: Floats | None
    _repairs: Repairs | None
    _source: Source | None
    _failures: int
    _exact: tuple[Fraction, ...] | None

    def __init__(
        self, times: Any, failed: Any = None, entry: Any = None, *, count: Any = None, after: Any = None
    ) -> None:
        ages, typed = numbers(times, "times")
        if not len(ages):
            raise InputError("times is empty: at least one observation is needed")
        flags = None if failed is None else statuses(failed, "failed")
        entries = None if entry is None else numbers(entry, "entry").values
        counts = None if count is None else numbers(count, "count").values
        seen = None if after is None else numbers(after, "after").values
        _check_lengths(ages, failed=flags, entry=entries, count=counts, after=seen)
        _check_times(ages, flags)
        if entries is not None:
            _check_entries(entries, ages)
        if seen is not None:
            seen = _checked_after(seen if flags is None else np.where(flags, seen, ages), ages, entries)
        if counts is not None:
            repeats = _checked_counts(counts)
            ends = np.cumsum(repeats)
            if repeats[list(typed)].sum() > max(len(ages), _MAX_LONG_TIMES):
                raise InputError(f"count repeats times with more digits than a double over {_MAX_LONG_TIMES:,} times")
            typed = {at: value for i, value in typed.items() for at in range(ends[i] - repeats[i], ends[i])}
            ages = np.repeat(ages, repeats)
            flags = None if flags is None else np.repeat(flags, repeats)
            entries = None if entries is None else np.repeat(entries, repeats)
            seen = None if seen is None else np.repeat(seen, repeats)
        self.__setstate__((ages, typed, flags, entries, None, seen, None))

    @classmethod
    def from_repairs(cls, units: Any, times: Any, failed: Any = None, *, repairs: str | None = None) -> "LifetimeData":
        """The lifetimes in the histories of units that were repaired and ran on.

        Parameters
        ----------
        units : column
            The unit to which each event belongs. Events may be in any order.
        times : column
            The unit's cumulative time at the event.
        failed : column, optional
            True for a failure; false for the end of observation, or for a planned replacement that renews the unit.
        repairs : {"renewal", "minimal"}, optional
            What a repair does. By default it is minimal if the gaps show a trend at the 5 % level.

        Returns
        -------
        LifetimeData
            Under renewal, the gaps. Under minimal repair, each gap as a unit that enters at the age of the last
            repair: their likelihood is the Poisson process's, and a fitted Weibull law is the power-law process.

        Raises
        ------
        InputError
            If repairs renew, and a unit fails twice at one time.

        Examples
        --------
        >>> data = LifetimeData.from_repairs(["A", "A", "A", "B"], [10, 22, 30, 25], [1, 1, 0, 0])
        >>> data.repairs.model, data.times
        ('renewal', array([10., 12.,  8., 25.]))
        """
        if repairs is not None and not (isinstance(repairs, str) and repairs in MODELS):
            raise InputError(f"repairs is {shown(repairs)}: it must be 'renewal' or 'minimal'")
        events, codes = cls(times, failed), labels(units, "units")
        _check_lengths(events.times, units=codes)
        spells = spells_of(codes, events.times, events.failed)
        found = weigh_repairs(spells, int(codes.max()) + 1, repairs)
        kept = spells.failed | (spells.gaps > 0)
        ages, entry = spells.gaps[kept], None
        if found.model == "minimal":
            ages = spells.end[kept]
            entry = np.minimum(spells.start[kept], np.nextafter(ages, 0))  # Two failures may share an age.
        if not ages.all():
            order = np.lexsort((~events.failed, events.times, codes))[kept]
            position = int(order[ages.argmin()])
            rule = "the unit has another event at this time, which leaves a life of length 0 if repairs renew it"
            raise BadObservation("times", position, float(events.times[position]), rule)
        return _assemble(ages, {}, spells.failed[kept], entry, None, None, found)

    def __getstate__(self) -> tuple[Any, ...]:
        return self._times, self._typed, self._failed, self._entry, self._source, self._after, self._repairs

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._times, self._typed, self._failed, entry, self._source, *more = state
        after, self._repairs = more or (None, None)  # Version 0.1 stored neither.
        self._entry = entry if entry is not None and entry.any() else None
        self._after = after if after is not None and (after < self._times).any() else None
        self._failures = len(self._times) if self._failed is None else int(np.count_nonzero(self._failed))
        self._exact = None
        for array in (self._times, self._failed, self._entry, self._after):
            if array is not None:
                array.flags.writeable = False

    @property
    def times(self) -> Floats:
        """The age of each unit when it failed or was found failed, or else when last seen working."""
        return self._times.view()

    @property
    def failed(self) -> NDArray[np.bool_]:
        """True for each failure, false for each survivor."""
        return np.broadcast_to(True, len(self)) if self._failed is None else self._failed.view()

    @property
    def entry(self) -> Floats:
        """The age at which observation of each unit began: zero for one watched from new."""
        return np.broadcast_to(0.0, len(self)) if self._entry is None else self._entry.view()

    @property
    def after(self) -> Floats:
        """The age up to which each unit is known to have worked: its time, unless an inspection found it failed."""
        return self.times if self._after is None else self._after.view()

    @property
    def is_interval_censored(self) -> bool:
        """Whether any failure is known only to lie between two ages, the first of which may be zero."""
        return self._after is not None

    @property
    def repairs(self) -> Repairs | None:
        """For a repair history, its trend test and what a repair is taken to do."""
        return self._repairs

    @property
    def is_minimally_repaired(self) -> bool:
        """Whether these are the failures of units that stay as old as they were."""
        return self._repairs is not None and self._repairs.model == "minimal"

    @property
    def warnings(self) -> tuple[str, ...]:
        """The doubts about how the file was read."""
        return self._source.warnings if self._source else ()

    @property
    def failures(self) -> int:
        """The number of units that failed."""
        return self._failures

    @property
    def survivors(self) -> int:
        """The number of units still working when last seen."""
        return len(self) - self._failures

    @property
    def is_truncated(self) -> bool:
        """Whether any unit came under observation after age zero."""
        return self._entry is not None

    @property
    def source(self) -> Source | None:
        """The file and columns that the data were read from, if any."""
        return self._source

    @property
    def time_name(self) -> str | None:
        """The heading of the time column in the file, for the axis of a plot."""
        name = (self._source.time_name or self._source.columns.get("time")) if self._source else None
        return name if isinstance(name, str) else None

    def exact_time(self, index: int) -> Fraction:
        """One time as the decimal that was typed; a float stands for its shortest `repr`."""
        index = range(len(self))[index]
        return self._typed.get(index) or exact(float(self._times[index]))

    def exact_times(self) -> tuple[Fraction, ...]:
        """Every time as the decimal that was typed; computed on first use."""
        if self._exact is None:
            self._exact = tuple(self._typed.get(i) or exact(time) for i, time in enumerate(self._times.tolist()))
        return self._exact

    def with_observation(self, time: Any, *, failed: Any = True, entry: Any = 0) -> "LifetimeData":
        """New data with one more unit at the end."""
        try:
            last = LifetimeData([time], [failed], [entry])
        except BadObservation as bad:
            name = "time" if bad.argument == "times" else bad.argument
            raise InputError(f"{name} is {shown(bad.value)}: {bad.rule}") from None
        typed = self._typed | {len(self): value for value in last._typed.values()}
        entries = np.append(self.entry, last.entry) if self.is_truncated or last.is_truncated else None
        source = self._source
        if source:
            note = "The counts include observations added after the file was read."
            source = source if note in source.notes else replace(source, notes=(*source.notes, note))
        times, flags = np.append(self.times, last.times), np.append(self.failed, last.failed)
        return _assemble(times, typed, flags, entries, source, np.append(self.after, last.after), self._repairs)

    def describe(self) -> str:
        """How many failures and survivors there are and, for a file, how it was read."""
        text = f"{_many(self.failures, 'failure')} and {_many(self.survivors, 'survivor')}"
        if inspected := np.count_nonzero(self.after < self.times):
            text = text.replace(" and ", f" ({inspected:,} within intervals) and ")
        if self.is_minimally_repaired:
            text = _many(self.failures, "failure")
        elif self.is_truncated:
            text += f" ({np.count_nonzero(self.entry):,} left-truncated)"
        history = [self._repairs.describe()] if self._repairs else []
        if not self._source:
            return " ".join([f"{text}.", *history])
        columns = ", ".join(f"{role} from column {shown(label)}" for role, label in self._source.columns.items())
        return printable(" ".join([f"Read {text} from {self._source.file}: {columns}.", *self._source.notes, *history]))

    def __len__(self) -> int:
        return len(self._times)

    def __eq__(self, other: object) -> bool:
        """Equal observations in equal order, wherever they came from."""
        if not isinstance(other, LifetimeData):
            return NotImplemented
        pairs = ((getattr(self, name), getattr(other, name)) for name in ("times", "failed", "entry", "after"))
        return self._typed == other._typed and all(np.array_equal(*pair) for pair in pairs)

    def __hash__(self) -> int:
        return hash((len(self), self._failures, self._times[:64].tobytes()))

    def __repr__(self) -> str:
        return f"<LifetimeData: {self.describe().removesuffix('.')}>"


def as_data(value: Any) -> LifetimeData:
    """`value` itself if it is `LifetimeData`; otherwise a column of failure times."""
    if isinstance(value, str | os.PathLike):
        raise InputError(f"data is {shown(value)}: give the times themselves, or read a file with read_lifetimes(path)")
    return value if isinstance(value, LifetimeData) else LifetimeData(value)


def with_source(data: LifetimeData, source: Source) -> LifetimeData:
    """The same observations, marked as read from `source`."""
    times, typed, failed, entry, _, after, repairs = data.__getstate__()
    return _assemble(times, typed, failed, entry, source, after, repairs)


def _assemble(*state: Any) -> LifetimeData:
    data = LifetimeData.__new__(LifetimeData)
    data.__setstate__(state)
    return data


def _many(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _refuse_first(argument: str, values: Floats, good: NDArray[np.bool_], rule: str) -> None:
    if not good.all():
        position = int(np.argmin(good))
        raise BadObservation(argument, position, float(values[position]), rule)


def _check_lengths(times: Floats, **columns: NDArray[Any] | None) -> None:
    for name, column in columns.items():
        if column is not None and len(column) != len(times):
            raise InputError(f"{name} has {len(column)} values and times has {len(times)}: they must match")


def _checked_after(after: Floats, times: Floats, entry: Floats | None) -> Floats:
    rule = "the age when last seen working must be a number from 0 up to the unit's time"
    _refuse_first("after", after, (after >= 0) & (after <= times), rule)
    return after if entry is None else np.maximum(after, entry)  # A unit worked when it entered.


def _check_times(times: Floats, failed: NDArray[np.bool_] | None) -> None:
    if times.min() > 0 and times.max() < np.inf:  # A NaN fails both.
        return
    position = int(np.argmin((times > 0) & (times < np.inf)))
    rule = "a time must be a finite number above zero"
    if np.isnan(times[position]):
        rule += ", and none may be missing"
    elif times[position] == 0 and failed is not None and not failed[position]:
        rule += "; a survivor of age 0 says nothing about the lifetime, so leave it out"
    raise BadObservation("times", position, float(times[position]), rule)


def _check_entries(entry: Floats, times: Floats) -> None:
    _refuse_first("entry", entry, entry >= 0, "an entry age must be a number, 0 for a unit watched from new")
    early = entry < times
    _refuse_first("entry", entry, early, f"an entry age must be below the unit's time, {times[np.argmin(early)]}")


def _checked_counts(count: Floats) -> NDArray[np.intp]:
    whole = (count >= 0) & (count == np.floor(count))
    _refuse_first("count", count, whole, "a count must be a whole number, zero or more")
    within = np.cumsum(np.minimum(count, MAX_UNITS + 1)) <= MAX_UNITS
    _refuse_first("count", count, within, f"the counts may add up to at most {MAX_UNITS:,}")
    if not count.any():
        raise BadObservation("count", 0, 0, "every count is zero, and at least one observation is needed")
    return count.astype(np.intp)
