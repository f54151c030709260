"""The flags of every command that reads lifetimes from a file."""

import argparse
import re
import warnings
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from symrep.cli.output import print_json, say
from symrep.errors import InputError, RecordWarning, SymrepError, shown

if TYPE_CHECKING:
    from symrep.data.observations import LifetimeData

# Each is also a keyword of `read_lifetimes`.
_FLAGS: dict[str, dict[str, Any]] = {
    "where": {"metavar": "COLUMN=VALUE", "action": "append", "help": "read only these rows; may be repeated"},
    "by": {"metavar": "COLUMN", "help": "one answer for each value of this column"},
    "as_of": {"metavar": "DATE", "help": "the day on which the record ends, for units still in service"},
    "time_column": {
        "metavar": "COLUMN",
        "help": "the ages, dates or readings at failure or when last seen: a heading, or a number from 1",
    },
    "status_column": {"metavar": "COLUMN", "help": "which units failed; 'none' if all did"},
    "entry_column": {"metavar": "COLUMN", "help": "the ages at which observation began, or 'none'"},
    "count_column": {"metavar": "COLUMN", "help": "how many units each row stands for, or 'none'"},
    "install_column": {"metavar": "COLUMN", "help": "the dates, years or meter readings from which ages count"},
    "after_column": {"metavar": "COLUMN", "help": "when each failed unit was last seen working, or 'previous'"},
    "survivors_column": {"metavar": "COLUMN", "help": "the times of survivors or, beside a count, their numbers"},
    "tested_column": {"metavar": "COLUMN", "help": "how many units were inspected, beside a count of those failed"},
    "unit_column": {"metavar": "COLUMN", "help": "the units of a repair history in cumulative times, or 'single'"},
    "ignore_column": {"metavar": "COLUMN", "action": "append", "help": "a column without bearing; may be repeated"},
    "failed_value": {
        "metavar": "VALUE",
        "action": "append",
        "help": "a status that marks a failure, all others marking survivors; may be repeated",
    },
    "survivor_value": {"metavar": "VALUE", "action": "append", "help": "a status that marks a survivor; likewise"},
    "left_value": {"metavar": "VALUE", "action": "append", "help": "a status for a failure before its time; likewise"},
    "repairs": {"choices": ("renewal", "minimal"), "help": "what a repair does (default: a trend test decides)"},
    "date_order": {"choices": ("dmy", "mdy", "ymd"), "help": "the order of day, month and year"},
    "time_unit": {"metavar": "UNIT", "help": "for ages from dates or cells with units: s, min, h, d, wk, mo or yr"},
    "decimal": {"metavar": "MARK", "help": "the decimal mark: . or ,"},
    "delimiter": {"metavar": "MARK", "help": "what separates cells: a mark, 'tab', 'space', or 'none' for one column"},
    "encoding": {"metavar": "NAME", "help": "the text encoding, such as cp1250"},
    "sheet": {"metavar": "SHEET", "help": "the name or number of a workbook's sheet"},
    "header_row": {"metavar": "ROW", "type": int, "help": "the row that names the columns; 0 if none does"},
    "skip_rows": {"metavar": "ROWS", "action": "append", "help": "rows to leave out, such as 25,30-32"},
    "hidden_rows": {"choices": ("keep", "skip"), "help": "rows that a workbook hides or filters out"},
    "trust_formulas": {"action": "store_true", "help": "accept the 0 that a formula stores in a workbook"},
    "keep_totals": {"action": "store_true", "help": "read a row that looks like a total as an observation"},
}


def add_data_arguments(parser: argparse.ArgumentParser) -> None:
    """Add FILE, and the flags that settle how it is read."""
    parser.add_argument("file", metavar="FILE", help="the lifetimes: CSV, TSV, text or xlsx; - for standard input")
    group = parser.add_argument_group(
        "reading FILE", "Most are needed only where the file is ambiguous; a message says which."
    )
    for name, settings in _FLAGS.items():
        group.add_argument(f"--{name.replace('_', '-')}", **settings)


Answer = Callable[["LifetimeData", argparse.Namespace], dict[str, Any] | None]
"""Prints the text for some data and returns None, or returns what `--format json` prints."""


def answer_record(args: argparse.Namespace, answer: Answer) -> int:
    """Read FILE, say what was read, and give `answer` for it or, with `--by`, for each of its groups."""
    from symrep.data.reading import read_lifetimes

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RecordWarning)  # They are part of the output.
        found = read_lifetimes(args.file, **{name: getattr(args, name) for name in _FLAGS})
    payload = _each_group(found, args, answer) if isinstance(found, dict) else answer(found, args)
    if args.format == "json":
        print_json(payload)
    return 0


def _each_group(groups: dict[str, "LifetimeData"], args: argparse.Namespace, answer: Answer) -> dict[str, Any]:
    """A group without an answer, such as one without failures, does not stop the others."""
    answers, refused, taken = {}, {}, set[str]()
    for place, (name, data) in enumerate(groups.items(), 1):
        if args.format == "text":
            say(*[""][: place - 1], f"== {name or '(blank)'} ==")
        ending = re.sub(r"[^\w-]+", "_", name)[:60]
        while not ending or ending.casefold() in taken:
            ending += f"_{place}"
        taken.add(ending.casefold())
        paths = {key: Path(path) for key, path in vars(args).items() if key.startswith("plot") and path}
        plots = {key: str(path.with_stem(f"{path.stem}-{ending}")) for key, path in paths.items()}
        try:
            answers[name] = answer(data, argparse.Namespace(**vars(args) | plots))
        except SymrepError as error:
            refused[name] = str(error)
            if args.format == "text":
                say(f"No answer: {error}.")
    if not answers:
        raise InputError(f"no group has an answer: {next(iter(refused.values()))}")
    doubts = dict.fromkeys(warning for data in groups.values() for warning in data.warnings)
    missing = [f"No answer for {shown(name)}: {reason}." for name, reason in refused.items()]
    return {"by": args.by, "groups": answers, "no_answer": refused, "warnings": [*doubts, *missing]}


def say_what_was_read(data: "LifetimeData", args: argparse.Namespace) -> None:
    """In text, before any refusal that a misread column may explain, and before any number that a doubt bears on."""
    if args.format == "text":
        say(data.describe(), "")
        for warning in data.warnings:
            say(f"Warning: {warning}", "")


def data_summary(data: "LifetimeData") -> dict[str, Any]:
    """What was read, for `--format json`."""
    source = data.source
    return {
        "file": source.file if source else None,
        "observations": len(data),
        "failures": data.failures,
        "survivors": data.survivors,
        "left_truncated": 0 if data.is_minimally_repaired else int((data.entry > 0).sum()),
        "interval_censored": int((data.after < data.times).sum()),
        "repairs": asdict(data.repairs) if data.repairs else None,
        "columns": dict(source.columns) if source else {},
        "notes": list(source.notes) if source else [],
    }
