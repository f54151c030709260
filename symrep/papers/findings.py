"""What a check found. Each function here computes its verdict; none takes one on trust."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp

from symrep.errors import InputError, shown
from symrep.symbolic.printing.layout import displays, inline
from symrep.symbolic.printing.notation import in_field_notation
from symrep.symbolic.printing.unicode import unicode_line
from symrep.symbolic.proofs import Outcome, check, identity
from symrep.symbolic.proofs.statements import Statement, conjuncts, exact, statement
from symrep.symbolic.verdicts import Status
from symrep.tables import Table

VERDICTS: Mapping[str, Status] = {
    "broken": "undecided",
    "undecided": "undecided",
    "refuted": "refuted",
    "misprint": "refuted",
    "checked": "supported",
    "reproduced": "supported",
    "proved": "proved",
    "derived": "proved",
}
"""The ledger's words, which say how a status was reached. A claim of several parts takes the first that a part has."""
FAILURES = tuple(word for word, status in VERDICTS.items() if status == "undecided")
ERRATA = tuple(word for word, status in VERDICTS.items() if status == "refuted")
CONFIRMED = tuple(word for word in VERDICTS if word not in FAILURES + ERRATA)
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?")


@dataclass(frozen=True)
class Formula:
    """A labelled formula, already rendered, so that it can pass between processes."""

    label: str
    text: str
    latex: str
    displays: tuple[str, ...] = ()
    """Its LaTeX laid out for a page: the formula, and then each part that it names."""


@dataclass(frozen=True)
class Finding:
    """A verdict, its evidence and what the report shows with it."""

    verdict: str
    evidence: str
    formulas: tuple[Formula, ...] = ()
    steps: tuple[Formula, ...] = ()
    cited: tuple[str, ...] = ()
    tables: tuple[Table, ...] = ()
    figures: tuple[Callable[[Any], object], ...] = ()
    causes: tuple[str, ...] = ()
    """For an error: what went wrong, in words."""

    def noting(self, remark: str) -> "Finding":
        """With a sentence added to the evidence."""
        return replace(self, evidence=f"{self.evidence} {remark}")

    def explaining(self, cause: str) -> "Finding":
        """With the likely cause added to the evidence, if an error was found."""
        return replace(self.noting(cause), causes=(*self.causes, cause)) if self.verdict in ERRATA else self

    def citing(self, *results: str) -> "Finding":
        """With more textbook results listed."""
        return replace(self, cited=tuple(dict.fromkeys((*self.cited, *results))))

    def showing(self, label: str, formula: Any) -> "Finding":
        """With one more formula for the report."""
        return replace(self, formulas=(*self.formulas, rendered(label, formula)))

    def with_table(self, table: Table) -> "Finding":
        """With a table for the report."""
        return replace(self, tables=(*self.tables, table))

    def with_figure(self, draw: Callable[[Any], object]) -> "Finding":
        """With a figure: `draw(ax)` is called only when a report is written."""
        return replace(self, figures=(*self.figures, draw))


def rendered(label: str, value: Any, written: sp.Basic | None = None) -> Formula:
    """A statement or an expression as text and as LaTeX. `written` is the same, arranged as the LaTeX should be."""
    if isinstance(value, list | tuple):
        value = (
            statement(value) if all(isinstance(part, sp.logic.boolalg.Boolean) for part in value) else sp.Tuple(*value)
        )
    value = value if isinstance(value, sp.Basic) else exact(value)
    text, source, pages = _renderings(value, value if written is None else written)
    return Formula(label, text, source, displays=pages)


@lru_cache(maxsize=2048)  # Hypotheses and lemmas recur from claim to claim.
def _renderings(value: sp.Basic, written: sp.Basic) -> tuple[str, str, tuple[str, ...]]:
    return unicode_line(in_field_notation(value)), inline(written), tuple(displays(written))


def _given(outcome: Outcome) -> tuple[Formula, ...]:
    return tuple(rendered("Given", part) for part in outcome.hypotheses if part is not sp.true)


def derived(
    printed: Any, recomputed: Any, *, given: Statement = (), example: Mapping[Any, Any] | None = None
) -> Finding:
    """`derived` if the two forms are proved equal, `misprint` given a point where they differ, else `undecided`.

    Two equations agree if their residuals (left minus right) are equal or opposite.
    """
    formulas = (printed, recomputed)
    if isinstance(printed, sp.Eq) and isinstance(recomputed, sp.Eq):
        ours, theirs = recomputed.lhs - recomputed.rhs, printed.lhs - printed.rhs
        outcome = identity(theirs, ours, given=given, example=example)
        if not outcome.proved and (opposite := identity(theirs, -ours, given=given, example=example)).proved:
            outcome = opposite
        elif outcome.refuted:  # A multiple of an equation is the same equation, so this shows no error.
            why = "the equations' residuals differ; scale them alike, or compare them as expressions"
            outcome = replace(outcome, status="undecided", witness=None, reason=why)
    else:
        formulas = (exact(printed), exact(recomputed))
        outcome = identity(*formulas, given=given, example=example)
    verdict, evidence = {
        "proved": ("derived", "The difference between the printed and the derived form reduces to zero."),
        "refuted": ("misprint", f"The printed form (left) differs from the derived one (right): {outcome.witness}."),
        "undecided": ("undecided", f"The printed and the derived form were not shown equal: {outcome.reason}."),
    }[outcome.status]
    shown_forms = (rendered("Printed", formulas[0]), rendered("Derived", formulas[1]))
    return Finding(verdict, evidence, (*shown_forms, *_given(outcome)), cited=outcome.cited)


def proved(outcome: Outcome, *, corrected: Outcome | None = None, label: str = "Printed") -> Finding:
    """`proved` for a proof; `refuted` for a witness together with a proved `corrected` statement; else `undecided`.

    Give a `label` to a statement that the paper does not print, such as a lemma.
    """
    steps = tuple(
        rendered(f"Step {number} ({step.status}). {step.reason}".strip(), step.statement)
        for number, step in enumerate(outcome.steps, 1)
    )
    formulas = (rendered(label, outcome.statement), *_given(outcome))
    if outcome.proved:
        earlier = sum(step.status == "proved" for step in outcome.steps)
        evidence = f"Proved on the whole domain, in {earlier + 1} machine-checked step{'s' if earlier else ''}."
        return Finding("proved", evidence, formulas, steps, outcome.cited)
    if not outcome.refuted:
        return Finding("undecided", f"Not proved: {outcome.reason}.", formulas, steps)
    evidence = f"False as printed: it fails {outcome.witness}."
    if corrected is None or not corrected.proved:
        return Finding("undecided", f"{evidence} No corrected statement was proved.", formulas)
    correction = proved(corrected)
    extra = [replace(f, label="Corrected, given") for f in correction.formulas[1:] if f not in formulas]
    formulas = (*formulas, rendered("Corrected", corrected.statement), *extra)
    return Finding(
        "refuted", f"{evidence} The corrected statement is proved.", formulas, correction.steps, corrected.cited
    )


def refuted(counter_example: Outcome, *, correction: str, support: Finding) -> Finding:
    """`refuted` if the kit found a witness, and `support` confirms the statement that `correction` puts in words."""
    if not counter_example.refuted:
        return Finding("undecided", f"No counter-example was confirmed: the outcome was {counter_example.status}.")
    witness = counter_example.witness
    evidence = f"False as printed: it fails {witness}."
    ours = tuple(replace(f, label="Corrected") if f.label == "Printed" else f for f in support.formulas)
    return replace(
        support,
        verdict="refuted" if support.verdict in CONFIRMED else "undecided",
        evidence=f"{evidence} Corrected ({support.verdict}): {correction} {support.evidence}",
        formulas=(rendered("Printed", counter_example.statement), *_given(counter_example), *ours),
    )


@dataclass(frozen=True)
class Estimate:
    """A simulated value, with the range in which sampling error lets the printed figure lie."""

    value: float
    low: float
    high: float


def last_digit(printed: str) -> Decimal:
    """One unit in the last place of a number as printed."""
    return Decimal(1).scaleb(int(Decimal(printed).as_tuple().exponent))


def _fraction(value: Any) -> Fraction:
    if isinstance(value, sp.Expr):
        return Fraction(str(value if value.is_Rational else value.evalf(50)))
    return Fraction(str(value))


def _compare(printed: object, value: Any) -> tuple[str, str]:
    """The recomputed value as text, and whether it agrees: yes, no or unknown."""
    if not isinstance(printed, str):
        raise InputError(f"give a printed number as text, so that its last digit is known, not {shown(printed)}")
    if isinstance(value, str):
        return value, "yes" if value == printed else "no"
    parts = (value.value, value.low, value.high) if isinstance(value, Estimate) else (value,) * 3
    if any(math.isnan(part) for part in parts) or parts[1] > parts[2]:
        return "not computed", "unknown"
    if printed == "inf" or math.isinf(parts[0]):
        return f"{float(parts[0]):g}", "yes" if float(printed) == float(parts[0]) else "no"
    if not NUMBER.fullmatch(printed):
        raise InputError(f"{shown(printed)} is not a number as a paper prints one")
    unit = last_digit(printed)
    low, high = (float(part) if math.isinf(part) else _fraction(part) for part in parts[1:])
    agrees = low - Fraction(unit) / 2 <= Fraction(printed) <= high + Fraction(unit) / 2
    extra = (1, 0, 0) if isinstance(value, Estimate) else (2, 2, 2)
    texts = [f"{float(p):.{min(17, max(0, e - unit.adjusted()))}f}" for p, e in zip(parts, extra, strict=True)]
    text = str(value) if isinstance(value, int) else texts[0]
    return f"{text} ({texts[1]} to {texts[2]})" if isinstance(value, Estimate) else text, "yes" if agrees else "no"


def _pairs(printed: Any, recomputed: Any, name: str) -> list[tuple[str, object, Any]]:
    if isinstance(printed, Table):
        rows = list(recomputed)
        if len(rows) != len(printed) or any(len(row) != len(printed.columns) for row in rows):
            raise InputError("the recomputed table must have the rows and the columns of the printed one")
        return [
            (f"{name} {printed.columns[0]} {theirs[0]}, {column}".strip(), cell, value)
            for theirs, ours in zip(printed, rows, strict=True)
            for column, cell, value in zip(printed.columns, theirs, ours, strict=True)
            if isinstance(cell, str) or (cell is not None and _must_match(cell, value))
        ]
    if isinstance(printed, Mapping):
        return [pair for key in printed for pair in _pairs(printed[key], recomputed[key], f"{name} {key}".strip())]
    if isinstance(printed, list | tuple):
        both = enumerate(zip(printed, recomputed, strict=True), 1)
        return [pair for k, (theirs, ours) in both for pair in _pairs(theirs, ours, f"{name} {k}".strip())]
    return [(name or "value", printed, recomputed)]


def _must_match(label: object, value: object) -> bool:
    if label != value:
        raise InputError(f"a cell that is not text is a label, and {shown(label)} is not {shown(value)}")
    return False


def reproduced(printed: Any, recomputed: Any) -> Finding:
    """`reproduced` if every printed number is its recomputed value rounded, or within an `Estimate`; else `misprint`.

    `printed` is a number as text, or a list, a dict or a `Table` of them; `recomputed` has the same shape.
    """
    pairs = _pairs(printed, recomputed, "")
    rows = [(name, theirs, *_compare(theirs, ours)) for name, theirs, ours in pairs]
    numbers = [row for row in rows if row[3] != "yes" or NUMBER.fullmatch(str(row[1])) or row[1] == "inf"]
    rows = numbers or rows
    tables = (
        Table(
            ("entry", "printed", "recomputed", "agrees"),
            rows,
            getattr(printed, "title", "") if isinstance(printed, Table) else "",
        ),
    )
    wrong = [f"{name} is printed as {theirs} and recomputed as {ours}" for name, theirs, ours, ok in rows if ok == "no"]
    if not rows or any(row[3] == "unknown" for row in rows):
        return Finding("undecided", "A value is missing or could not be computed.", tables=tables)
    if wrong:
        more = f"; and {len(wrong) - 5} more" if len(wrong) > 5 else ""
        return Finding("misprint", f"{len(wrong)} of {len(rows)} differ: {'; '.join(wrong[:5])}{more}.", tables=tables)
    sampled = any(isinstance(ours, Estimate) for _, _, ours in pairs)
    how = "within the stated sampling error" if sampled else "to the last printed digit"
    count = "The printed value agrees" if len(rows) == 1 else f"All {len(rows)} printed values agree"
    return Finding("reproduced", f"{count} {how}.", tables=tables)


def _holds(result: object) -> bool:
    if isinstance(result, Outcome):
        return result.proved
    if isinstance(result, sp.Basic) and result not in (sp.true, sp.false):
        return all(check(part).proved for part in conjuncts(result))
    if type(result).__name__ not in ("bool", "bool_", "BooleanTrue", "BooleanFalse"):
        raise InputError(f"an instance must give True, False, a relation or an outcome, not {shown(result)}")
    return bool(result)


def checked(instances: Mapping[str, object], *, printed: Statement = None) -> Finding:
    """`checked` if there are instances and each holds; else `undecided`, since only a witness can refute."""
    results = {name: _holds(result) for name, result in instances.items()}
    formulas = () if printed is None else (rendered("Printed", printed),)
    tables = (Table(("instance", "holds"), [(name, "yes" if ok else "no") for name, ok in results.items()]),)
    if failed := [name for name, ok in results.items() if not ok]:
        return Finding("undecided", f"Not confirmed on: {'; '.join(failed)}.", formulas, tables=tables)
    if not results:
        return Finding("undecided", "No instance was checked.", formulas)
    evidence = (
        f"Holds on {len(results)} named instance{'s' if len(results) > 1 else ''}. This is evidence, not a proof."
    )
    return Finding("checked", evidence, formulas, tables=tables)


def combined(parts: Mapping[str, Finding] | Sequence[Finding]) -> Finding:
    """One finding from several, named or not, with the verdict of the weakest."""
    named = list(parts.items()) if isinstance(parts, Mapping) else [(f"Part {k}", p) for k, p in enumerate(parts, 1)]
    if not named:
        return Finding("undecided", "No part was checked.")
    ranked = sorted(named, key=lambda item: list(VERDICTS).index(item[1].verdict))
    alike: dict[str, list[str]] = {}
    for name, part in ranked:
        alike.setdefault(part.evidence, []).append(name)
    return Finding(
        ranked[0][1].verdict,
        " ".join(f"{', '.join(names)}: {evidence}" for evidence, names in alike.items()),
        tuple(replace(f, label=f"{name}: {f.label}") for name, part in named for f in part.formulas),
        tuple(replace(f, label=f"{name}: {f.label}") for name, part in named for f in part.steps),
        tuple(dict.fromkeys(result for _, part in named for result in part.cited)),
        tuple(replace(table, title=table.title or name) for name, part in named for table in part.tables),
        tuple(draw for _, part in named for draw in part.figures),
        tuple(dict.fromkeys(cause for _, part in named for cause in part.causes)),
    )


def all_proved(outcomes: Mapping[str, Outcome]) -> Finding:
    """One finding from the named proofs that make up a claim."""
    return combined({name: proved(outcome, label="Statement") for name, outcome in outcomes.items()})
