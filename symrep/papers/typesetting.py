"""The blocks of a report as Markdown and as LaTeX. Text stays text in both."""

import re
from collections.abc import Iterable
from itertools import zip_longest

from symrep.papers.appendix import Block, Display, Headline, InWords, Math, Opening, Picture
from symrep.tables import Table, latex_text, markdown_text

_CHARACTERS_A_LINE = 112  # Of a table, in small type.
_TALL = 16


def _markdown_piece(piece: str) -> str:
    if isinstance(piece, Math | Display):
        return f"${piece}$" if isinstance(piece, Math) else f"\n\n$$\n{piece}\n$$\n\n"
    stars = "**" if isinstance(piece, Opening) else "*" if isinstance(piece, InWords) else ""
    return f"{stars}{markdown_text(piece)}{stars}"


def _markdown_block(block: Block) -> str:
    if isinstance(block, Headline):
        return f"{'#' * block.level} {markdown_text(block.text)}"
    if isinstance(block, Table | Picture):
        return block.markdown() if isinstance(block, Table) else f"![{markdown_text(block)}]({block})"
    return re.sub(r" *\n\n\s*", "\n\n", "".join(map(_markdown_piece, block))).strip()


def as_markdown(blocks: Iterable[Block]) -> str:
    return "\n\n".join(filter(None, map(_markdown_block, blocks))) + "\n"


def _prose(text: str) -> str:
    """`text` for LaTeX, with a name such as c_p set as a subscript."""
    return re.sub(r"(?<![\w\\])([A-Za-z])\\_([A-Za-z0-9])\b(?!\\_)", r"$\1_\2$", latex_text(text))


def _letters(cells: Iterable[str]) -> float:
    """The width of a column in small letters, with its margins."""
    return max(len(cell) + 0.8 * sum(map(str.isupper, cell)) + 0.1 * sum(map(str.isdigit, cell)) for cell in cells) + 3


def _latex_table(table: Table) -> str:
    """In a table that is too wide, the long columns wrap. Instances that all hold are a list."""
    header, *rows = lines = table.cells()
    title = rf"\textbf{{{_prose(table.title)}.}} " if table.title else ""
    if header == ["instance", "holds"] and all(row[1] == "yes" for row in rows):
        return f"{title}Holds on: {'; '.join(_prose(row[0]) for row in rows)}."
    lengths = [_letters(column) for column in zip(*lines, strict=True)]
    if len(rows) > _TALL and 2 * sum(lengths) < _CHARACTERS_A_LINE + 10:  # Its second half goes beside the first.
        half = (len(rows) + 1) // 2
        pairs = zip_longest(rows[:half], rows[half:], fillvalue=[""] * len(header))
        lines, lengths = [header * 2, *(left + right for left, right in pairs)], lengths * 2
    columns = "l" * len(lengths)
    if sum(lengths) > _CHARACTERS_A_LINE:
        # A column is at least as wide as its longest word. What is left goes to those that would wrap.
        least = [_letters(" ".join(column).split() or [""]) for column in zip(*lines, strict=True)]
        wanted = [min(length, 60) - own + 0.01 for length, own in zip(lengths, least, strict=True)]
        spare = max(_CHARACTERS_A_LINE - sum(least), 0) / sum(wanted)
        shares = [own + spare * more for own, more in zip(least, wanted, strict=True)]
        columns = "".join(
            rf">{{\raggedright\arraybackslash}}p{{\dimexpr{share / sum(shares):.3f}\linewidth-9pt}}" for share in shares
        )
    head, *body = (" & ".join(map(_prose, line)) + r" \\" for line in lines)
    opening = rf"{title}\nopagebreak{{\small\tabcolsep=4pt\begin{{longtable}}{{{columns}}}"
    return "\n".join([opening, r"\hline", head, r"\hline\endhead", *body, r"\hline", r"\end{longtable}}"])


def _latex_piece(piece: str) -> str:
    if isinstance(piece, Math | Display):
        style = r"\displaystyle " if r"\frac" in piece else ""  # A fraction keeps its size within a line.
        return f"${{{style}{piece}}}$" if isinstance(piece, Math) else f"\n\\[{piece}\\]\n"
    command = r"\textbf" if isinstance(piece, Opening) else r"\emph" if isinstance(piece, InWords) else ""
    return f"{command}{{{_prose(piece)}}}" if command else _prose(piece)


def _latex_block(block: Block) -> str:
    if isinstance(block, Headline):
        return (r"\section" if block.level == 2 else r"\subsection") + f"{{{latex_text(block.text)}}}"
    if isinstance(block, Picture):
        return rf"{{\centering\includegraphics[width=0.62\linewidth]{{{block}}}\par}}"
    if isinstance(block, Table):
        return _latex_table(block)
    source = "".join(map(_latex_piece, block)).replace(": ${", ":~${")  # A label stays with its formula.
    return re.sub(r"\n\s*\n", "\n", source).strip()


def as_latex(blocks: Iterable[Block]) -> str:
    return "\n\n".join(filter(None, map(_latex_block, blocks))) + "\n"
