"""A ledger as Markdown, LaTeX, CSV tables and figures."""

import itertools
import re
from collections.abc import Callable
from dataclasses import replace

from symrep.papers.findings import ERRATA, FAILURES, Formula
from symrep.papers.ledger import Entry, Ledger
from symrep.tables import Table, latex_text, markdown_text

TITLE = "The papers, recomputed by symrep"
NO_FIGURES = "Figures were left out: they need Matplotlib, from the 'plot' extra (pip install \".[plot]\")."
_ROWS_A_BLOCK = 40
_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=22mm]{geometry}
\usepackage{amsmath,amssymb,graphicx,longtable}
\setlength{\parindent}{0pt}\setlength{\parskip}{5pt}\setlength{\emergencystretch}{6em}\raggedright
\newsavebox{\fitbox}
% Shrinks what is wider than the line.
\newcommand{\fit}[1]{\par\nopagebreak\sbox{\fitbox}{#1}{\centering\ifdim\wd\fitbox>\linewidth
  \resizebox{\linewidth}{!}{\usebox{\fitbox}}\else\usebox{\fitbox}\fi\par}}
% Breaks a formula that is too wide into lines, and shrinks it by what its longest line needs.
\newdimen\longestline
\newcommand{\inlines}[1]{\raggedright\lineskip=4pt\noindent$\displaystyle #1$\par}
\newcommand{\formula}[1]{\sbox{\fitbox}{$\displaystyle #1$}\ifdim\wd\fitbox>1.15\linewidth
  \global\longestline=\linewidth
  \setbox\fitbox\vbox{\hbadness=10000 \hfuzz=\maxdimen\inlines{#1}%
    \loop\setbox0\lastbox\unskip\unpenalty\ifhbox0 \setbox0\hbox{\unhbox0}%
      \ifdim\wd0>\longestline\global\longestline=\wd0 \fi\repeat}%
  \fit{\parbox{\longestline}{\inlines{#1}}}\else\fit{$\displaystyle #1$}\fi}
\begin{document}"""


def _file(folder: str, entry: Entry, number: int, ending: str) -> str:
    """A name with one dot, as older LaTeX needs."""
    return f"{folder}/{entry.id.replace('/', '-').replace('.', '_')}-{number}.{ending}"


def _outline(formulas: tuple[Formula, ...]) -> list[tuple[str, list[tuple[str, str]]]]:
    """Each part of a claim with its labels and their LaTeX. Hypotheses that follow one another share a line."""
    outline = []
    for part in dict.fromkeys(formula.part for formula in formulas):
        lines: list[tuple[str, str]] = []
        for formula in (f for f in formulas if f.part == part):
            label = formula.label.removeprefix(f"{part}: ")
            if lines and label == lines[-1][0] and label.lower().endswith("given"):
                lines[-1] = (label, rf"{lines[-1][1]};\qquad {formula.latex}")
            else:
                lines.append((label, formula.latex))
        outline.append((part, lines))
    return outline


def _markdown_formulas(formulas: tuple[Formula, ...]) -> list[str]:
    blocks = []
    for part, lines in _outline(formulas):
        blocks += [f"**{markdown_text(part)}**"] if part else []
        blocks += [f"{markdown_text(label)}\n\n$$\n{formula}\n$$" for label, formula in lines]
    return blocks


def _markdown_entry(entry: Entry) -> list[str]:
    finding = entry.finding
    blocks = [markdown_text(entry.evidence), *_markdown_formulas(finding.formulas + finding.steps)]
    blocks += [table.markdown() for table in finding.tables]
    blocks += [f"![{entry.id}]({_file('figures', entry, k + 1, 'png')})" for k in range(len(entry.pictures))]
    blocks += [markdown_text(NO_FIGURES)] if entry.undrawn else []
    return blocks + [f"Rests on: {markdown_text(result)}" for result in finding.cited]


def _erratum(entry: Entry) -> list[str]:
    blocks = [markdown_text(" ".join(entry.finding.causes) or entry.evidence)]
    if rows := [(old.label, old.text, new.text) for old, new in entry.corrections if not old.latex]:
        blocks.append(Table(("part", "printed", "corrected"), rows).markdown())
    for pair in entry.corrections:
        for word, side in zip(("Printed", "Corrected"), pair, strict=True):
            label = f"{word} ({side.label}):" if side.label else f"{word}:"
            blocks += [f"{markdown_text(label)}\n\n$$\n{side.latex}\n$$"] if side.latex else []
    return blocks


def _by_paper(entries: list[Entry]) -> list[tuple[str, list[Entry]]]:
    sources = dict.fromkeys(entry.source for entry in entries)
    return [(source, [entry for entry in entries if entry.source == source]) for source in sources]


def _markdown_papers(entries: list[Entry], body: Callable[[Entry], list[str]]) -> list[str]:
    blocks = []
    for source, group in _by_paper(entries):
        blocks.append(f"## {markdown_text(source)}")
        for entry in group:
            blocks += [f"### {entry.id}: {entry.verdict}", f"*{markdown_text(entry.statement)}*", *body(entry)]
    return blocks


def markdown(ledger: Ledger) -> str:
    """The whole report in Markdown."""
    blocks = [f"# {TITLE}", ledger.tally(), ledger.table().markdown(), *_markdown_papers(list(ledger), _markdown_entry)]
    return "\n\n".join(blocks) + "\n"


def errata(ledger: Ledger) -> str:
    """A Markdown page of the misprints and refutations: the cause, and each wrong part beside its correction."""
    found = ledger.having(*ERRATA)
    opening = (
        f"`symrep reproduce` finds an error in {len(found)} claim{'' if len(found) == 1 else 's'}. A *misprint* is a "
        "printed form or number that differs from the recomputed one; a *refuted* statement is false as printed. "
        "`symrep reproduce --claim ID` shows the counter-example and the steps."
    )
    failed = ", ".join(entry.id for entry in ledger.having(*FAILURES))
    blocks = ["# Errors found in the papers", opening, *([f"No verdict was reached on: {failed}."] if failed else [])]
    return "\n\n".join([*blocks, *_markdown_papers(found, _erratum)]) + "\n"


def _latex_table(table: Table) -> list[str]:
    starts = range(0, max(len(table), 1), _ROWS_A_BLOCK)
    pieces = [replace(table, rows=table.rows[k : k + _ROWS_A_BLOCK]) for k in starts]
    blocks = [f"\\fit{{%\n{piece.latex()}}}\\pagebreak[0]" for piece in pieces]
    return [rf"\textbf{{{latex_text(table.title)}}}", *blocks] if table.title else blocks


def _breakable(formula: str) -> str:
    """`formula` with places to break a line after each top-level word or comma."""
    return re.sub(r"(\\text\{ (?:and|for all|with|then|if and only if) \}|;\\qquad)", r"\1\\allowbreak ", formula)


def _prose(text: str) -> str:
    """`text` for LaTeX, with a name such as c_p set as a subscript."""
    return re.sub(r"(?<![\w\\])([A-Za-z])\\_([A-Za-z0-9])\b(?!\\_)", r"$\1_\2$", latex_text(text))


def _latex_entry(entry: Entry) -> list[str]:
    finding = entry.finding
    blocks = [rf"\subsection*{{{latex_text(entry.id)}: {entry.verdict}}}", rf"\emph{{{_prose(entry.statement)}}}"]
    blocks.append(_prose(entry.evidence))
    for part, lines in _outline(finding.formulas + finding.steps):
        blocks += [rf"\subsubsection*{{{_prose(part)}}}"] if part else []
        blocks += [f"{_prose(label)}\n\\formula{{{_breakable(formula)}}}" for label, formula in lines]
    blocks += itertools.chain.from_iterable(map(_latex_table, finding.tables))
    for k in range(len(entry.pictures)):
        blocks.append(rf"\fit{{\includegraphics[width=0.8\linewidth]{{{_file('figures', entry, k + 1, 'png')}}}}}")
    blocks += [latex_text(NO_FIGURES)] if entry.undrawn else []
    return blocks + [f"Rests on: {_prose(result)}" for result in finding.cited]


def latex(ledger: Ledger) -> str:
    """The whole report as a document for pdfLaTeX."""
    columns = "".join(rf"p{{{share}\linewidth}}" for share in (0.33, 0.11, 0.47))
    rows = [
        " & ".join(rf"\raggedright {_prose(c)}" for c in row) + r"\tabularnewline" for row in ledger.table().cells()
    ]
    summary = "\n".join(
        [rf"\begin{{longtable}}{{{columns}}}", rows[0], r"\hline\endhead", *rows[1:], r"\end{longtable}"]
    )
    blocks = [_PREAMBLE, rf"\section*{{{TITLE}}}", ledger.tally(), summary]
    for source, group in _by_paper(list(ledger)):
        blocks += [rf"\section*{{{latex_text(source)}}}", *(block for entry in group for block in _latex_entry(entry))]
    return "\n\n".join([*blocks, r"\end{document}"]) + "\n"


def files(ledger: Ledger) -> dict[str, bytes]:
    """Every file of the report, by its path within the report's folder."""
    verdicts = Table(
        ("id", "verdict", "statement", "evidence"), [(e.id, e.verdict, e.statement, e.evidence) for e in ledger]
    )
    texts = {"report.md": markdown(ledger), "report.tex": latex(ledger), "claims.csv": verdicts.csv()}
    pictures: dict[str, bytes] = {}
    for entry in ledger:
        texts |= {_file("tables", entry, k, "csv"): table.csv() for k, table in enumerate(entry.finding.tables, 1)}
        pictures |= {_file("figures", entry, k, "png"): picture for k, picture in enumerate(entry.pictures, 1)}
    return {name: text.encode() for name, text in texts.items()} | pictures
