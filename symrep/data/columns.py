"""One column of a record, and what its cells are like."""

import math
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from symrep.data.arrays import Floats
from symrep.data.dates import DAY, is_placeholder, likely_orders, spelling_of
from symrep.data.grid import TOP, Grid, Native
from symrep.data.measures import is_unit, measure_of
from symrep.data.notation import is_number
from symrep.data.vocabulary import Name, is_missing, name_of, senses_of
from symrep.errors import shown

_GROUPED = re.compile(r"[1-9]\d{0,2}(?:[.,]\d{3})+")


@dataclass(eq=False)
class Column:
    """One column under the header; `number` counts from 1."""

    number: int
    heading: str
    cells: list[str]

    @cached_property
    def name(self) -> Name:
        """What the heading says."""
        return name_of(self.heading)

    @cached_property
    def senses(self) -> frozenset[str]:
        """What the words of the heading suggest."""
        return senses_of(self.heading)

    @cached_property
    def distinct(self) -> set[str]:
        """The different cells, the blank one aside."""
        return set(self.cells) - {""}

    @cached_property
    def tally(self) -> Counter[str]:
        """How often each value occurs, whatever its letter case and spacing, under its first spelling."""
        spelt, counts = dict[str, str](), Counter[str]()
        for cell, count in Counter(self.cells).items():
            counts[spelt.setdefault(label_key(cell), cell)] += count
        return counts

    @cached_property
    def codes(self) -> NDArray[np.intp]:
        """For each cell, the place of its value in `tally`."""
        places = {label_key(cell): place for place, cell in enumerate(self.tally)}
        by_cell = {cell: places[label_key(cell)] for cell in set(self.cells)}
        return np.array([by_cell[cell] for cell in self.cells], dtype=np.intp)

    @cached_property
    def _sample(self) -> list[str]:
        filled = list(filter(None, self.cells))
        return [cell for cell in filled[:: len(filled) // TOP + 1] if not is_missing(cell) and not is_placeholder(cell)]

    @cached_property
    def is_dates(self) -> bool:
        """Whether the cells with digits are dates; words such as "in service" may stand among them."""
        dated = [cell for cell in self._sample if any(map(str.isdigit, cell))]
        found = sum(spelling_of(cell) is not None for cell in dated)
        if all(cell.isdigit() for cell in dated):  # 20200718 is a date only among others like it.
            return found == len(dated) > 0 and (found > 4 or "date" in self.senses)
        return 2 * found > len(dated)

    @cached_property
    def is_numeric(self) -> bool:
        """Whether most cells that hold anything are numbers, with or without a unit or a mark."""
        found = sum(measure_of(cell) is not None for cell in self._sample)
        return 2 * found >= max(len(self._sample), 1) and not self.is_dates

    @cached_property
    def is_measured(self) -> bool:
        """Whether most cells carry a known unit of time or use, or are durations."""
        found = [measure_of(cell) for cell in self._sample]
        return self.is_numeric and 2 * sum(bool(measure and is_unit(measure.unit)) for measure in found) > len(found)

    @cached_property
    def rough(self) -> Floats:
        """Each cell as a number, or a date in days, and NaN for any other: good enough to tell the kind of record."""
        if self.is_dates:
            spellings = {cell: found for cell in self.distinct if (found := spelling_of(cell))}
            order = likely_orders(spellings.values())[0]
            values = {cell: (found.moment(order) or math.nan) / DAY for cell, found in spellings.items()}
            values = {cell: value for cell, value in values.items() if not is_placeholder(cell)}
        else:
            marked = [cell for cell in self._sample if "." in cell or "," in cell]
            grouped = all(_GROUPED.match(cell) and not re.search(r"[.,]\d{4}", cell) for cell in marked)
            values = {cell: _rough(cell, grouped) for cell in self.distinct}
        return np.array([values.get(cell, math.nan) for cell in self.cells])

    @cached_property
    def filled(self) -> NDArray[np.bool_]:
        """Which cells hold a number or a date."""
        return ~np.isnan(self.rough)

    @property
    def is_whole(self) -> bool:
        """Whether the cells could count units: whole numbers without a unit."""
        if not self.is_numeric or not all(map(is_number, self._sample)):
            return False
        values = self.rough[self.filled]
        return bool(np.all((values >= 0) & (values == np.floor(values))))

    @property
    def is_years(self) -> bool:
        """Whether the cells could be calendar years."""
        if not self.is_numeric or not all(re.match(r"(19|20)\d\d($|[.,])", cell) for cell in self._sample):
            return False
        return bool(np.nanmin(self.rough) >= 1900 and np.nanmax(self.rough) < 2100)

    @property
    def is_serial(self) -> bool:
        """Whether the cells look like serial numbers: whole, all different, and close together for their size."""
        if self.counts_rows:
            return True
        if len(self.cells) < 4 or len(self.distinct) < len(self.cells) or not all(map(str.isdigit, self._sample)):
            return False
        if any(cell.startswith("0") and len(cell) > 1 for cell in self._sample):
            return True
        values = self.rough[self.filled]
        return values.size > 3 and bool(np.ptp(values) < max(0.1 * values.min(), len(values)))

    @property
    def counts_rows(self) -> bool:
        """Whether the cells are 1, 2, 3, ... or 0, 1, 2, ..."""
        start = 0 if self.cells[0] == "0" else 1
        return len(self.cells) > 2 and all(cell == str(n) for n, cell in enumerate(self.cells, start))

    @property
    def label(self) -> str:
        """The column in a message."""
        return shown(self.heading) if self.heading else str(self.number)

    @property
    def handle(self) -> str:
        """The column in a flag: its heading if that is easy to type, or else its number."""
        return self.heading if re.fullmatch(r"[A-Za-z]{1,20}", self.heading) else str(self.number)

    @property
    def first(self) -> int:
        """The index of the first cell that holds anything."""
        return next((index for index, cell in enumerate(self.cells) if cell), 0)

    def follows(self, codes: NDArray[np.intp] | NDArray[np.bool_]) -> bool:
        """Whether rows that have the same code have the same value here."""
        last = np.zeros(int(codes.max()) + 1, dtype=np.intp)
        last[codes.astype(np.intp)] = self.codes
        return np.array_equal(last[codes.astype(np.intp)], self.codes)


def label_key(cell: str) -> str:
    """What two spellings of one label share, such as "Pump  A" and "pump a", or 7 and 7.0."""
    text = " ".join(unicodedata.normalize("NFKC", cell).casefold().split())
    return text[:-2] if text.endswith((".0", ",0")) and text[:-2].isdigit() else text


def _rough(cell: str, grouped: bool) -> float:
    if cell.isascii() and cell.isdigit():
        return min(float(cell), 1e100)
    if (measure := measure_of(cell)) is None:
        return math.nan
    if measure.seconds is not None:
        return float(measure.seconds / 3600)
    text = re.sub(r"[^-+.,eE0-9]", "", measure.number)
    if not isinstance(cell, Native) and _GROUPED.fullmatch(text) and (grouped or len(text) > 7):
        text = re.sub("[.,]", "", text)
    return max(-1e100, min(float(re.sub(r"[.,](?=.*[.,])", "", text).replace(",", ".")), 1e100))


def listed(columns: list[Column]) -> str:
    """Columns in a message."""
    return ", ".join(column.label for column in columns[:12]) + (", ..." if columns[12:] else "")


def find_column(grid: Grid, columns: list[Column], flag: str, choice: str | int) -> Column:
    """The column that the user named with `flag`, by its heading or its number."""
    text = " ".join(str(choice).split())
    key = name_of(text).key
    matches = (
        []
        if isinstance(choice, int)
        else (
            [column for column in columns if column.heading == text]
            or [column for column in columns if column.heading.casefold() == text.casefold()]
            or [column for column in columns if key and not text.isdigit() and column.name.key == key]
        )
    )
    matches = matches or [column for column in columns if str(column.number) == text]
    if len(matches) > 1:
        numbers = " or ".join(str(column.number) for column in matches[:12])
        raise grid.error(f"several columns are named {shown(choice)}; give {flag} {numbers}")
    if not matches:
        raise grid.error(f"{flag} is {shown(choice)}, but the columns (numbered from 1) are {listed(columns)}")
    return matches[0]
