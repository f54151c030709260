"""What a run of the claims found."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from symrep.moved import forwarding
from symrep.papers.corrections import Correction
from symrep.papers.findings import FAILURES, VERDICTS, Finding
from symrep.symbolic.verdicts import Status
from symrep.tables import Table


@dataclass(frozen=True)
class Entry:
    """One claim with what its check found."""

    id: str
    statement: str
    source: str
    """The paper's author and title."""
    finding: Finding
    pictures: tuple[bytes, ...] = ()
    """Its figures as PNG, where a report was asked for."""
    undrawn: int = 0
    """How many of its figures were not drawn."""
    corrections: tuple[Correction, ...] = ()
    """For an error: the parts that are wrong, as printed and as corrected."""

    @property
    def verdict(self) -> str:
        """One of derived, proved, reproduced, checked, misprint, refuted, undecided and broken."""
        return self.finding.verdict

    @property
    def status(self) -> Status:
        """What the verdict comes to: proved, refuted, supported or undecided."""
        return VERDICTS[self.verdict]

    @property
    def evidence(self) -> str:
        """What the verdict rests on, in words."""
        return self.finding.evidence


@dataclass(frozen=True, repr=False)
class Ledger:
    """The entries of one run. Iterate over it, or index it by a claim's id."""

    entries: tuple[Entry, ...]

    def __iter__(self) -> Iterator[Entry]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def __getitem__(self, claim_id: str) -> Entry:
        return {entry.id: entry for entry in self.entries}[claim_id]

    @property
    def ok(self) -> bool:
        """Whether every check reached a verdict. Finding a paper's error is success."""
        return not any(entry.verdict in FAILURES for entry in self.entries)

    def having(self, *verdicts: str) -> list[Entry]:
        """The entries with one of these verdicts."""
        return [entry for entry in self.entries if entry.verdict in verdicts]

    def tally(self) -> str:
        """How many claims have each verdict."""
        counts = Counter(entry.verdict for entry in self.entries)
        listed = ", ".join(f"{counts[verdict]} {verdict}" for verdict in [*VERDICTS][::-1] if counts[verdict])
        return f"{len(self)} claim{'' if len(self) == 1 else 's'}{': ' if listed else ''}{listed}."

    def table(self) -> Table:
        """A row for each claim: misprints and refutations first, then failed checks, then the rest."""
        rank = {"refuted": 0, "undecided": 1}
        entries = sorted(self.entries, key=lambda entry: rank.get(entry.status, 2))
        return Table(("claim", "verdict", "statement"), [(e.id, e.verdict, e.statement) for e in entries])

    def as_json(self) -> dict[str, Any]:
        """The result as plain dicts and lists."""
        return {
            "claims": [
                {
                    "id": e.id,
                    "verdict": e.verdict,
                    "evidence": e.evidence,
                    "statement": e.statement,
                    "formulas": [{"label": f.label, "text": f.text, "latex": f.latex} for f in e.finding.formulas],
                    "cited": list(e.finding.cited),
                }
                for e in self.entries
            ]
        }

    def __repr__(self) -> str:
        return f"{self.table()}\n{self.tally()}"

    def _repr_markdown_(self) -> str:
        return f"{self.table().markdown()}\n\n{self.tally()}"


__getattr__ = forwarding(__name__)
