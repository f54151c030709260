"""A ledger as Markdown, LaTeX, CSV tables and figures."""

from symrep.papers.appendix import NO_FIGURES as NO_FIGURES
from symrep.papers.appendix import Block, Headline, appendix, by_paper, erratum, file_of
from symrep.papers.findings import ERRATA, FAILURES
from symrep.papers.ledger import Ledger
from symrep.papers.typesetting import as_latex, as_markdown
from symrep.tables import Table, latex_text

TITLE = "The papers, recomputed by symrep"
_GUIDE = (
    "Each claim stands with its verdict, its hypotheses, the numbered steps of its proof and its conclusion. Derived "
    "means that the printed form minus the model's reduces to zero; proved, that machine-checked steps show it on the "
    "whole domain; checked, that it held on the named instances, which is no proof. Within a "
    "chapter, a hypothesis (H), a textbook result [R] or a run of steps is set out once, and referred to after that."
)
_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=20mm]{geometry}
\usepackage{amsmath,amssymb,graphicx,longtable,multicol,array}
\setlength{\parindent}{0pt}\setlength{\parskip}{3pt}\setlength{\emergencystretch}{6em}\raggedright
\setlength{\LTpre}{3pt}\setlength{\LTpost}{3pt}\setcounter{secnumdepth}{1}\lineskip=2pt\lineskiplimit=2pt
\makeatletter
\renewcommand{\subsection}{\@startsection{subsection}{2}{0pt}{-11pt plus -3pt}{1pt}{\normalfont\bfseries}}
\renewcommand{\l@subsection}{\@dottedtocline{2}{0pt}{0pt}}
\makeatother
\begin{document}
\abovedisplayskip=3pt\belowdisplayskip=3pt\abovedisplayshortskip=0pt\belowdisplayshortskip=3pt"""


def _title(ledger: Ledger) -> str:
    return TITLE if len(by_paper(list(ledger))) > 1 else "A paper, recomputed by symrep"


def markdown(ledger: Ledger, *, in_full: bool = False) -> str:
    """The whole report in Markdown. With `in_full`, nothing is left to a reference."""
    opening: list[Block] = [Headline(1, _title(ledger)), [ledger.tally(), " ", _GUIDE], ledger.table()]
    return as_markdown([*opening, *appendix(list(ledger), in_full=in_full)])


def errata(ledger: Ledger) -> str:
    """A Markdown page of the misprints and refutations: the cause, and each wrong part beside its correction."""
    found = ledger.having(*ERRATA)
    opening = (
        f"`symrep reproduce` finds an error in {len(found)} claim{'' if len(found) == 1 else 's'}. A *misprint* is a "
        "printed form or number that differs from the recomputed one; a *refuted* statement is false as printed. "
        "A box marks the part that differs. `symrep reproduce --claim ID` shows the counter-example and the steps."
    )
    blocks: list[Block] = []
    if failed := ", ".join(entry.id for entry in ledger.having(*FAILURES)):
        blocks.append([f"No verdict was reached on: {failed}."])
    for source, group in by_paper(found):
        blocks += [Headline(2, source), *(block for entry in group for block in erratum(entry))]
    return f"# Errors found in the papers\n\n{opening}\n\n{as_markdown(blocks)}"


def latex(ledger: Ledger, *, in_full: bool = False) -> str:
    """The whole report as a document for pdfLaTeX, which needs two runs for the contents."""
    contents = r"{\small\parskip=0pt\begin{multicols}{2}\tableofcontents\end{multicols}}"
    opening = [_PREAMBLE, rf"\section*{{{_title(ledger)}}}", f"{ledger.tally()} {latex_text(_GUIDE)}", contents]
    return "\n\n".join([*opening, as_latex(appendix(list(ledger), in_full=in_full)), r"\end{document}"]) + "\n"


def files(ledger: Ledger, *, in_full: bool = False) -> dict[str, bytes]:
    """Every file of the report, by its path within the report's folder."""
    verdicts = Table(
        ("id", "verdict", "statement", "evidence"), [(e.id, e.verdict, e.statement, e.evidence) for e in ledger]
    )
    texts = {"report.md": markdown(ledger, in_full=in_full), "report.tex": latex(ledger, in_full=in_full)}
    texts["claims.csv"] = verdicts.csv()
    pictures: dict[str, bytes] = {}
    for entry in ledger:
        texts |= {file_of("tables", entry, k, "csv"): table.csv() for k, table in enumerate(entry.finding.tables, 1)}
        pictures |= {file_of("figures", entry, k, "png"): picture for k, picture in enumerate(entry.pictures, 1)}
    return {name: text.encode() for name, text in texts.items()} | pictures
