"""Whether a minimally repaired unit improves or deteriorates: Bagai and Jain's theorems, which the ledger proves."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from symrep.ageing.answers import Answer
from symrep.ageing.inference import UnknownName
from symrep.errors import InputError, shown
from symrep.lifetimes.lifetime import Lifetime
from symrep.symbolic.verdicts import Status
from symrep.tables import ShownAsTable, Table

_BY_DENSITY, _BY_HAZARD = ("DLR", "ILR"), ("DFR", "IFR")
_BY_MEAN, _BY_VARIANCE = ("IMRL", "DMRL"), ("IVRL", "DVRL")
CLASSES: Mapping[str, Mapping[str, tuple[str, str]]] = {
    "previous": {
        "LR": _BY_DENSITY,
        "FR": _BY_HAZARD,
        "ST": _BY_HAZARD,
        "MR": _BY_MEAN,
        "E": _BY_MEAN,
        "VR": _BY_VARIANCE,
        "V": _BY_VARIANCE,
        "r(0)": _BY_HAZARD,
    },
    "first": {
        "LR": _BY_DENSITY,
        "FR": _BY_HAZARD,
        "ST": ("NWU", "NBU"),
        "MR": _BY_MEAN,
        "E": ("NWUE", "NBUE"),
        "VR": _BY_VARIANCE,
        "V": ("NIVRL", "NDVRL"),
        "r(0)": ("NWUFR", "NBUFR"),
    },
}
"""For each comparison and order: the classes of the first lifetime in which waits never shrink, and never grow."""

_DIRECTIONS: Mapping[tuple[bool | None, bool | None], str] = {
    (True, False): "improves",
    (False, True): "deteriorates",
    (True, True): "steady",
    (False, False): "neither",
}


@dataclass(frozen=True, repr=False)
class Trend:
    """The trend in one sense. `never_worse` and `never_better` are the answers of `classify` that decide it."""

    sense: str
    never_worse: Answer
    never_better: Answer

    @property
    def verdict(self) -> str:
        """One of "improves", "deteriorates", "steady" (all waits are alike), "neither" and "undecided"."""
        return _DIRECTIONS.get((self.never_worse.seems_to_hold, self.never_better.seems_to_hold), "undecided")

    @property
    def status(self) -> Status:
        """How that is known: "proved" by proofs and witnesses alone, "supported" by samples, or "undecided"."""
        statuses = {self.never_worse.status, self.never_better.status}
        return "undecided" if "undecided" in statuses else "supported" if "supported" in statuses else "proved"

    @property
    def is_proved(self) -> bool:
        """Whether the status is "proved"."""
        return self.status == "proved"

    @property
    def reason(self) -> str:
        """What is known of the two classes."""
        return "; ".join(f"{answer.name} {answer.verdict}" for answer in (self.never_worse, self.never_better))

    def __repr__(self) -> str:
        return f"{self.sense}: {self.verdict} ({self.reason})"


class Trends(ShownAsTable, Mapping[str, Trend]):
    """The trend in each sense, computed when it is first asked for."""

    def __init__(self, life: Lifetime, against: str) -> None:
        from symrep.ageing.classes import classify

        if not isinstance(against, str) or against not in CLASSES:
            raise InputError(f"against is {shown(against)}; it must be 'previous' or 'first'")
        self.against, self._classes = against, classify(life)

    def __iter__(self) -> Iterator[str]:
        return iter(CLASSES[self.against])

    def __len__(self) -> int:
        return len(CLASSES[self.against])

    def __getitem__(self, sense: str) -> Trend:
        for known, (never_worse, never_better) in CLASSES[self.against].items():
            if isinstance(sense, str) and known.upper() == sense.upper():
                return Trend(known, self._classes[never_worse], self._classes[never_better])
        raise UnknownName(f"{shown(sense)} is not a sense; choose from {', '.join(self)}")

    def table(self) -> Table:
        """Every verdict, with its reason."""
        return Table(("sense", "verdict", "because"), [(t.sense, t.verdict, t.reason) for t in self.values()])
