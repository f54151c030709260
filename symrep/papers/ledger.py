"""What a run of the claims found."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from symrep.moved import forwarding
from symrep.papers.appendix import Chapter
from symrep.papers.entries import JudgedClaim
from symrep.papers.findings import FAILURES, VERDICTS
from symrep.papers.typesetting import as_latex, as_markdown
from symrep.tables import Table


class Entry(JudgedClaim):
    """One claim with what its check found. It renders in Jupyter."""

    def latex(self) -> str:
        """The claim in full, to paste into a manuscript that loads amsmath, array and longtable."""
        heading, body = as_latex(Chapter(in_full=True).claim(self)).split("\n\n", 1)
        return heading.replace("subsection", "paragraph", 1) + "\n" + body

    def markdown(self) -> str:
        """The claim in full, with mathematics between dollar signs."""
        return as_markdown(Chapter(in_full=True).claim(self))

    _repr_markdown_ = markdown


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
