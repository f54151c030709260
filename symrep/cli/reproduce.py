"""Recompute the formulas, theorems, tables and figures of the papers, each with a verdict.

A check that breaks or stays undecided exits 1. So does an error in a paper of your own, which is a Python file that
makes a symrep.Paper and is run as a script is. Finding an error in one of symrep's papers is success.

examples:
  symrep reproduce
  symrep reproduce coolen --out report
  symrep reproduce --claim coolen/eq-3 --format latex
  symrep reproduce my_paper.py --out report
"""

import argparse
import contextlib
import os
import sys
import traceback
from typing import TYPE_CHECKING

from symrep.cli.output import console, print_json, print_table, print_text, say
from symrep.errors import InputError, shown

if TYPE_CHECKING:
    from symrep.papers.claims import Paper
    from symrep.papers.ledger import Entry, Ledger

_MOST_WORKERS = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "paper", nargs="?", metavar="PAPER", help="a paper, such as coolen, or a .py file (default: all)"
    )
    parser.add_argument("--claim", action="append", metavar="ID", help="only this claim; may be repeated")
    parser.add_argument("--out", metavar="DIR", help="write Markdown, LaTeX, CSV tables and figures to this folder")
    parser.add_argument("--workers", type=int, metavar="N", help="processes to use (default: one a core, at most 4)")
    parser.add_argument("--in-full", action="store_true", help="repeat shared hypotheses and steps in the report")
    parser.add_argument("--format", choices=("text", "json", "latex", "markdown"), default="text", help="how to print")


def _own_paper(path: str) -> "Paper":
    """The one paper that a script makes. What the script prints must not get into the result."""
    import runpy

    from symrep.papers.claims import Paper

    if not os.path.isfile(path):
        raise InputError(f"there is no file {shown(path, 200)}")
    sys.path.insert(0, os.path.dirname(os.path.abspath(path)))
    try:
        with contextlib.redirect_stdout(sys.stderr):
            names = runpy.run_path(path)
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path]
        place = f", line {lines[-1]}," if lines else ""
        raise InputError(
            f"{shown(path, 200)}{place} stopped with {type(error).__name__}: {shown(error, 400)}"
        ) from None
    papers = {id(value): value for value in names.values() if isinstance(value, Paper)}
    if len(papers) != 1:
        raise InputError(
            f"{shown(path, 200)} makes {len(papers)} papers; it must make one symrep.Paper, under any name"
        )
    return papers.popitem()[1]


def run(args: argparse.Namespace) -> int:
    """Run the claims and print their verdicts."""
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

    from symrep.papers.report import NO_FIGURES
    from symrep.papers.running import reproduce
    from symrep.progress import working

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers = args.workers if args.workers is not None else 1 if args.claim else min(cores, _MOST_WORKERS)
    columns = (BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}", markup=False))
    live = sys.stderr.isatty()
    bar = Progress(*columns, console=console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task("", total=None)

    def progress(done: int, total: int, entry: "Entry") -> None:
        bar.update(task, completed=done, total=total, description=entry.id)
        if not live:
            print(f"[{done}/{total}] {entry.id}: {entry.verdict}", file=sys.stderr, flush=True)

    is_own = args.paper is not None and args.paper.endswith(".py")
    paper = _own_paper(args.paper) if is_own else args.paper
    with working(None), bar if live else contextlib.nullcontext():
        ledger = reproduce(
            paper, claims=args.claim, out=args.out, workers=workers, progress=progress, in_full=args.in_full
        )
    if args.out is not None and any(entry.undrawn for entry in ledger):
        print(f"symrep: {NO_FIGURES}", file=sys.stderr)
    if args.format == "json":
        print_json(ledger.as_json())
    elif args.format != "text":
        print_text("\n".join(entry.latex() if args.format == "latex" else entry.markdown() for entry in ledger))
    else:
        _summarise(ledger, in_full=bool(args.claim))
        if args.out is not None:
            say(f"The report is in {args.out}: report.md, report.tex and claims.csv, with tables and figures.")
    return 0 if ledger.ok and not (is_own and any(entry.status == "refuted" for entry in ledger)) else 1


def _summarise(ledger: "Ledger", *, in_full: bool) -> None:
    from symrep.papers.findings import CONFIRMED, ERRATA, FAILURES
    from symrep.tables import Table

    for heading, verdicts in (("Errors in the papers", ERRATA), ("Checks that reached no verdict", FAILURES)):
        if entries := ledger.having(*verdicts):
            say(f"{heading}:", "")
            for entry in entries:
                _describe(entry, in_full=in_full)
    confirmed = ledger.having(*CONFIRMED)
    if in_full:
        for entry in confirmed:
            _describe(entry, in_full=True)
    elif confirmed:
        print_table(Table(("claim", "verdict", "statement"), [(e.id, e.verdict, e.statement) for e in confirmed]))
        say("")
    say(ledger.tally())


def _describe(entry: "Entry", *, in_full: bool) -> None:
    finding = entry.finding
    say(f"{entry.id}: {entry.verdict}. {entry.statement}", entry.evidence)
    say(*(f"  {f.label}: {f.text}" for f in finding.formulas + (finding.steps if in_full else ())))
    if in_full:
        say(*(f"  Rests on: {result}" for result in finding.cited))
        for table in finding.tables:
            print_table(table)
    say("")
