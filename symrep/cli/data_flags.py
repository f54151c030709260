"""The flags of every command that reads lifetimes from a file."""

import argparse
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symrep.data.observations import LifetimeData

# Each is also a keyword of `read_lifetimes`.
_FLAGS: dict[str, dict[str, Any]] = {
    "time_column": {
        "metavar": "COLUMN",
        "help": "the ages at failure or when last seen: a heading, or a number from 1",
    },
    "status_column": {"metavar": "COLUMN", "help": "which units failed; 'none' if all did"},
    "entry_column": {"metavar": "COLUMN", "help": "the ages at which observation began, or 'none'"},
    "count_column": {"metavar": "COLUMN", "help": "how many units each row stands for, or 'none'"},
    "failed_value": {
        "metavar": "VALUE",
        "action": "append",
        "help": "a status that marks a failure, all others marking survivors; may be repeated",
    },
    "decimal": {"metavar": "MARK", "help": "the decimal mark: . or ,"},
    "delimiter": {"metavar": "MARK", "help": "what separates cells: a mark, 'tab', 'space', or 'none' for one column"},
    "encoding": {"metavar": "NAME", "help": "the text encoding, such as cp1250"},
    "sheet": {"metavar": "SHEET", "help": "the name or number of a workbook's sheet"},
    "header_row": {"metavar": "ROW", "type": int, "help": "the row that names the columns; 0 if none does"},
    "skip_rows": {"metavar": "ROWS", "action": "append", "help": "rows to leave out, such as 25,30-32"},
    "keep_totals": {"action": "store_true", "help": "read a row that looks like a total as an observation"},
}


def add_data_arguments(parser: argparse.ArgumentParser) -> None:
    """Add FILE, and the flags that settle how it is read."""
    parser.add_argument("file", metavar="FILE", help="the lifetimes: CSV, TSV, text or xlsx; - for standard input")
    group = parser.add_argument_group("reading FILE", "Needed only where the file is ambiguous; a message says which.")
    for name, settings in _FLAGS.items():
        group.add_argument(f"--{name.replace('_', '-')}", **settings)


def read_data(args: argparse.Namespace) -> "LifetimeData":
    """The lifetimes that the arguments name. Show the user their `describe()`, or `data_summary` in JSON."""
    from symrep.data.reading import read_lifetimes

    return read_lifetimes(args.file, **{name: getattr(args, name) for name in _FLAGS})


def data_summary(data: "LifetimeData") -> dict[str, Any]:
    """What was read, for `--format json`."""
    source = data.source
    return {
        "file": source.file if source else None,
        "observations": len(data),
        "failures": data.failures,
        "survivors": data.survivors,
        "left_truncated": int((data.entry > 0).sum()),
        "columns": dict(source.columns) if source else {},
        "notes": list(source.notes) if source else [],
    }
