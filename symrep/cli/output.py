"""Text, tables and JSON on the terminal."""

import argparse
import json
import math
import sys
from typing import Any

from symrep.errors import printable
from symrep.tables import Table


def add_format(parser: argparse.ArgumentParser) -> None:
    """Add `--format text|json`."""
    parser.add_argument("--format", choices=("text", "json"), default="text", help="how to print (default: text)")


def console(*, stderr: bool = False) -> Any:
    """A Rich console that takes text as text: no markup, emoji or highlighting."""
    from rich.console import Console

    return Console(file=sys.stderr if stderr else sys.stdout, markup=False, emoji=False, highlight=False)


def say(*paragraphs: str) -> None:
    """Print paragraphs, wrapped to the terminal; a long number is never broken."""
    import shutil
    import textwrap

    width = min(shutil.get_terminal_size((100, 24)).columns, 100)
    for paragraph in paragraphs:
        text = _encodable(printable(paragraph))
        print(textwrap.fill(text, width, break_long_words=False, break_on_hyphens=False))


def print_text(text: str) -> None:
    """Print lines as they are."""
    print(_encodable(text.rstrip("\n")))


def _encodable(text: str) -> str:
    """`text` with an escape for any character that the terminal's encoding lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def print_table(table: Table) -> None:
    """Print a table; a cell that does not fit is folded, never cut."""
    from rich import box
    from rich.table import Table as RichTable

    header, *rows = table.cells()
    drawn = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    screen = console()
    # No word is cut: a column is at least as wide as its longest one, and a pipe takes lines of any length.
    longest = [
        max((len(word) for cell in column for word in cell.split()), default=1)
        for column in zip(header, *rows, strict=True)
    ]
    if not screen.is_terminal:
        screen.width = max(screen.width, 120, sum(longest) + 3 * len(header))
    has_room = sum(longest) + 3 * len(header) <= screen.width
    for i, name in enumerate(header):
        is_whole = has_room or (i == 0 and longest[0] <= screen.width // 2)
        drawn.add_column(printable(name), overflow="fold", min_width=longest[i] if is_whole else None)
    for row in rows:
        drawn.add_row(*map(printable, row))
    if table.title:
        say(table.title)
    screen.print(drawn)


def print_json(payload: object) -> None:
    """Print strict JSON."""
    print(json.dumps(payload, indent=2, allow_nan=False))


def number_text(value: Any, digits: int | None = None) -> str:
    """A number to `digits` significant digits, or to six."""
    if digits is None:
        return f"{float(value):.6g}"
    import mpmath

    return str(mpmath.nstr(value, digits, strip_zeros=False))


def number_json(value: Any, digits: int | None = None) -> float | str | None:
    """A double as a number, more digits as a string, and infinity as null."""
    if value is None or abs(value) == math.inf:
        return None
    return float(value) if digits is None else number_text(value, digits)
