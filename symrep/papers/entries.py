"""One claim with what its check found."""

from dataclasses import dataclass

from symrep.papers.corrections import Correction
from symrep.papers.findings import VERDICTS, Finding
from symrep.symbolic.verdicts import Status


@dataclass(frozen=True)
class JudgedClaim:
    """What a report is made from. It is no `Verdict`, which has one witness and no truth value: a claim has parts."""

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
