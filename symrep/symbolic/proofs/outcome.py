"""The outcome of an attempt at a proof, and how it is shown."""

from dataclasses import dataclass
from typing import Literal

import sympy as sp

from symrep.moved import forwarding
from symrep.symbolic.printing.layout import display, inline
from symrep.symbolic.printing.widths import ROUTINE, width
from symrep.symbolic.proofs.statements import Statement, statement
from symrep.symbolic.verdicts import Status, Verdict, Witness
from symrep.tables import latex_text, markdown_text


def plain(value: sp.Basic) -> sp.Basic:
    """`value` for display only, with SymPy's dummy symbols under their bare names."""
    with sp.evaluate(False):
        return value.xreplace({d: sp.Symbol(d.name, **d.assumptions0) for d in value.atoms(sp.Dummy)})


@dataclass(frozen=True)
class ProofStep:
    """One statement of a proof, the author's reason for it, and what the machine made of it."""

    statement: Statement
    reason: str
    status: Status | Literal["cited"]


@dataclass(frozen=True, repr=False)
class Outcome(Verdict):
    """The verdict on a statement: proved from the hypotheses and the cited results, refuted, or undecided.

    `check` and the steps of a `Proof` return one. It has no truth value: ask `proved`, `refuted` or `holds`.

    Parameters
    ----------
    status : {"proved", "refuted", "undecided"}
        The verdict.
    statement : statement
        What it is a verdict on.
    hypotheses : tuple of statements
        What was assumed.
    steps : tuple of ProofStep
        The earlier steps, each with its `statement`, `reason` and `status`.
    cited : tuple of str
        Results that were taken on trust, and conditions of regularity that the proof needs.
    witness : Witness or None
        The counter-example, if it is refuted.
    reason : str
        Where the search stuck, if it is undecided.

    Examples
    --------
    >>> import sympy as sp
    >>> from symrep import prove
    >>> t = sp.Symbol("t", positive=True)
    >>> outcome = prove.check(t**2 >= t)
    >>> outcome.holds, outcome.witness.at
    (False, {t: 1/2})
    """

    status: Status
    statement: Statement
    hypotheses: tuple[Statement, ...] = ()
    steps: tuple[ProofStep, ...] = ()
    cited: tuple[str, ...] = ()
    """Results that were taken on trust, and conditions of regularity that the proof needs."""
    witness: Witness | None = None
    reason: str = ""

    def __repr__(self) -> str:
        detail = self.witness or self.reason
        return f"{self.status}: {plain(self.statement)}" + (f" ({detail})" if detail else "")

    def lines(self) -> list[tuple[str, Statement | None]]:
        """The proof as lines, each of text and perhaps a formula."""
        given = [plain(hypothesis) for hypothesis in self.hypotheses if hypothesis is not sp.true]
        routine = [hypothesis for hypothesis in given if width(inline(hypothesis)) < ROUTINE]
        if len(routine) > 1:
            given = [statement(routine), *(hypothesis for hypothesis in given if hypothesis not in routine)]
        lines: list[tuple[str, Statement | None]] = [("and" if k else "Given", h) for k, h in enumerate(given)]
        for number, step in enumerate(self.steps, 1):
            lines.append((f"Step {number} ({step.status}). {step.reason}".strip(), plain(step.statement)))
        lines.append((self.status.capitalize(), plain(self.statement)))
        if self.witness or self.reason:
            lines.append((f"Witness: {self.witness}." if self.witness else f"Why: {self.reason}.", None))
        return lines + [(f"Rests on: {result}", None) for result in self.cited]

    def markdown(self) -> str:
        """The proof in Markdown, with mathematics between dollar signs."""
        return "\n\n".join(
            markdown_text(text) + ("" if formula is None else "\n\n$$" + display(formula) + "$$")
            for text, formula in self.lines()
        )

    def latex(self) -> str:
        """The proof in LaTeX; it needs amsmath."""
        return "\n\n".join(
            latex_text(text) + ("" if formula is None else f"\n\\[{display(formula)}\\]")
            for text, formula in self.lines()
        )

    def _repr_markdown_(self) -> str:
        return self.markdown()


__getattr__ = forwarding(__name__)
