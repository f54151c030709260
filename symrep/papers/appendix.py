"""A ledger as the appendix of a paper: what it says and in which order, whatever the format."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from symrep.papers.entries import JudgedClaim
from symrep.papers.findings import ERRATA, Finding, Formula
from symrep.symbolic.printing.widths import ROUTINE, width
from symrep.tables import Table

NO_FIGURES = "Figures were left out: they need Matplotlib, from the 'plot' extra (pip install \".[plot]\")."
_WIDEST_IN_TEXT = 400
_STEP = re.compile(r"Step (\d+) \((\w+)\)\. ?(.*)", re.DOTALL)
_WHAT_THE_VERDICT_SAYS = re.compile(r"(machine-checked steps?|derived form reduces to zero)\.$")


class Math(str):
    """LaTeX within a line of text."""


class Display(str):
    """LaTeX on lines of its own."""


class Opening(str):
    """Words that open a paragraph, in bold."""


class InWords(str):
    """A claim in words, in italics."""


class Picture(str):
    """The path of a figure."""


@dataclass(frozen=True)
class Headline:
    level: int
    text: str


Block = Headline | Table | Picture | list[str]
"""A list is a paragraph. A plain string in it is text."""


def file_of(folder: str, entry: JudgedClaim, number: int, ending: str) -> str:
    """A name with one dot, as older LaTeX needs."""
    return f"{folder}/{entry.id.replace('/', '-').replace('.', '_')}-{number}.{ending}"


def _set(formula: Formula, ending: str = "") -> list[str]:
    """A short formula stays in the line."""
    displays = formula.displays or (formula.latex,)
    if len(displays) == 1 and width(displays[0]) < _WIDEST_IN_TEXT and r"\begin" not in displays[0]:
        return [" ", Math(displays[0]), ending]
    return [Display(source) for source in displays]


def _split(formula: Formula) -> tuple[str, str]:
    """A label names the part of the claim, in which there may be further parts, and then the formula's role."""
    step = _STEP.search(formula.label)
    part, _, role = formula.label[: step.end(1) if step else None].rpartition(": ")
    return part, formula.label[step.start() :] if step else role


def _own_label(formula: Formula) -> str:
    return _split(formula)[1]


def _reason(step: Formula) -> str:
    if not (found := _STEP.fullmatch(_own_label(step))):
        return f"{_own_label(step).rstrip('.')}."
    return found[3] if found[2] == "proved" else f"{found[2].capitalize()}: {found[3]}"


def _parts(finding: Finding) -> Iterator[tuple[str, list[Formula], list[Formula]]]:
    """Each part's name, formulas and steps. The steps of a correction are not labelled as one."""
    parts: dict[str, tuple[str, list[Formula], list[Formula]]] = {}
    for k, formula in enumerate(finding.formulas + finding.steps):
        name = _split(formula)[0]
        _, formulas, steps = parts.setdefault(name.replace("Corrected: ", ""), (name, [], []))
        (formulas if k < len(finding.formulas) else steps).append(formula)
    return iter(parts.values())


def _heading(name: str) -> str:
    """A word gets a capital, and a symbol does not."""
    is_word = re.match(r"(?!phi|psi|alpha|beta)[a-z]{2,}\b|a [a-z]", name)
    return f"{name[0].upper() if is_word else name[0]}{name[1:]}."


@dataclass
class Chapter:
    """The claims of one paper. A hypothesis or a run of steps is set out once, and referred to from then on.

    With `in_full`, everything is set out each time.
    """

    in_full: bool = False
    _hypotheses: dict[str, str] = field(default_factory=dict)
    _steps: dict[tuple[str, ...], str] = field(default_factory=dict)
    _results: dict[str, str] = field(default_factory=dict)

    def claim(self, entry: JudgedClaim) -> Iterator[Block]:
        finding = entry.finding
        yield Headline(3, f"{entry.id}: {entry.verdict}")
        sentences = re.split(r"(?<=\.) ", entry.evidence)
        if entry.verdict in ("proved", "derived") and not self.in_full:
            sentences = [sentence for sentence in sentences if not _WHAT_THE_VERDICT_SAYS.search(sentence)]
        yield [InWords(entry.statement), " ", " ".join(sentences)]
        for part, formulas, steps in _parts(finding):
            place = entry.id.partition("/")[2] + (f" ({part})" if part else "")
            yield from self._part(part, formulas, steps, place)
        yield from finding.tables
        yield from (Picture(file_of("figures", entry, k + 1, "png")) for k in range(len(entry.pictures)))
        if entry.undrawn:
            yield [NO_FIGURES]
        if finding.cited:
            yield [Opening("Rests on."), *(f" {self._result(result)}" for result in finding.cited)]

    def _part(self, name: str, formulas: list[Formula], steps: list[Formula], place: str) -> Iterator[Block]:
        """Hypotheses, then the steps, then what they show."""
        given = [formula for formula in formulas if _own_label(formula) == "Given"]
        opening: list[str] = [Opening(_heading(name)), " "] if name else []
        if given:
            opening += ["Given", *self._given(given), " "]
        claims = [formula for formula in formulas if formula not in given]
        # A last step that states the claim itself would show it twice.
        if steps and len(claims) == 1 and steps[-1].latex == claims[0].latex and not self.in_full:
            steps, reason = steps[:-1], _reason(steps[-1])
        else:
            reason = ""
        if steps:
            yield opening
            yield from self._proof(steps, place)
            opening = ["Conclusion. "] if claims else []
        opening += [f"{reason} "] if reason else []
        for formula in claims:
            label = _own_label(formula).rstrip(".")
            is_plain = label in ("Statement", "To show") and (steps or reason)
            opening += ["" if is_plain else f"{label}:", *_set(formula, "."), " "]
        yield opening

    def _given(self, hypotheses: list[Formula]) -> list[str]:
        """The plain conditions share one line. A longer hypothesis gets a tag, by which later claims refer to it."""
        routine = [formula for formula in hypotheses if width(formula.latex) < ROUTINE]
        known = [f for f in hypotheses if f.latex in self._hypotheses and not self.in_full]
        words: list[str] = [piece for formula in routine for piece in _set(formula, ",")]
        words += [f" {self._hypotheses[formula.latex]}," for formula in known]
        for formula in hypotheses:
            if formula not in routine and formula not in known:
                tag = self._hypotheses.setdefault(formula.latex, f"(H{len(self._hypotheses) + 1})")
                words += [f" {tag}", *_set(formula, ",")]
        if type(words[-1]) is str and words[-1].endswith(","):
            words[-1] = words[-1][:-1] + "."
        return words

    def _proof(self, steps: list[Formula], place: str) -> Iterator[Block]:
        sources = tuple(step.latex + _own_label(step) for step in steps)
        shared = next((n for n in range(len(steps), 1, -1) if sources[:n] in self._steps and not self.in_full), 0)
        if shared:
            yield [f"Steps 1 to {shared} are as in {self._steps[sources[:shared]]}."]
        for n, step in enumerate(steps[shared:], shared + 1):
            self._steps.setdefault(sources[:n], place)
            found = _STEP.fullmatch(_own_label(step))
            reason = f"Cited: {self._result(found[3])}" if found and found[2] == "cited" else _reason(step)
            yield [f"({found[1] if found else n}) {reason}", *_set(step, ".")]

    def _result(self, text: str) -> str:
        if text in self._results and not self.in_full:
            return self._results[text]
        return f"{self._results.setdefault(text, f'[R{len(self._results) + 1}]')} {text}"


def erratum(entry: JudgedClaim) -> Iterator[Block]:
    """The cause, and each wrong part beside its correction. A box marks where they differ."""
    yield Headline(3, f"{entry.id}: {entry.verdict}")
    yield [InWords(entry.statement)]
    yield [" ".join(entry.finding.causes) or entry.evidence]
    if rows := [(old.label, old.text, new.text) for old, new in entry.corrections if not old.latex]:
        yield Table(("part", "printed", "corrected"), rows)
    for pair in entry.corrections:
        for word, side in zip(("Printed", "Corrected"), pair, strict=True):
            if side.latex:
                yield [f"{word} ({side.label}):" if side.label else f"{word}:", *_set(side)]


def by_paper(entries: Sequence[JudgedClaim]) -> list[tuple[str, list[JudgedClaim]]]:
    sources = dict.fromkeys(entry.source for entry in entries)
    return [(source, [entry for entry in entries if entry.source == source]) for source in sources]


def appendix(entries: list[JudgedClaim], *, in_full: bool = False) -> Iterator[Block]:
    """The errata, then a chapter for each paper."""
    if wrong := [entry for entry in entries if entry.verdict in ERRATA]:
        yield Headline(2, "Errata")
        yield ["A box marks the part that differs. Each claim's evidence stands in the chapter of its paper."]
        yield from (block for entry in wrong for block in erratum(entry))
    for source, group in by_paper(entries):
        yield Headline(2, source)
        chapter = Chapter(in_full)
        yield from (block for entry in group for block in chapter.claim(entry))
