"""From a path to bytes, and from bytes to text."""

import codecs
import os
import re
import sys
import unicodedata

from symrep.data import grid
from symrep.errors import InputError, shown

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_FULL_WIDTH = re.compile(r"[\uff10-\uff19][\uff0e\uff10-\uff19]*")  # Digits as East Asian keyboards type them.
_CONTROLS = re.compile(r"[\x01-\x08\x0e-\x1a]")
_PADDING = re.compile(r'(?<=[^\0\n])\0+(?=[,;\t|"\n])')  # Fixed-width exports fill a cell with NULs.
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF-": "a PDF document",
    b"PAR1": "a Parquet file",
    b"{\\rtf": "a rich-text document",
}


def read_bytes(path: str, file: str) -> bytes:
    """The content of `path`, or of standard input for `-`."""
    try:
        if path != "-":
            with open(path, "rb") as stream:
                grid.check_size(file, size=(size := os.fstat(stream.fileno()).st_size))
                content = stream.read(size + 1)
                if len(content) > size:  # A pipe states no size. Asking for the limit at once would reserve it all.
                    content += stream.read(grid.MAX_BYTES - size)
        elif sys.stdin is None:
            content = b""
        else:
            piped = getattr(sys.stdin, "buffer", sys.stdin).read(grid.MAX_BYTES + 1)
            content = piped.encode() if isinstance(piped, str) else piped
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{file}: it cannot be read ({getattr(error, 'strerror', None) or shown(error)})") from None
    grid.check_size(file, size=len(content))
    return content


def decode(content: bytes, file: str, encoding: str | None) -> tuple[str, list[str]]:
    """The text, with `\\n` for every line end, and a note if its encoding had to be assumed."""
    for start, kind in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(f"{file}: it is {kind}; save it as CSV or xlsx")
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    chosen = encoding or marked or _wide_encoding(content)
    notes = []
    try:
        text = content.decode(chosen or "utf-8")
    except UnicodeError as error:
        if chosen:
            raise InputError(f"{file}: it is not {chosen} text ({error}); name its encoding with --encoding") from None
        # Digits, and so the result, are the same in every Windows code page.
        text = content.decode("cp1252", "replace")
        notes.append("The text is not UTF-8 and was read as Windows-1252; if a name looks wrong, use --encoding.")
    except (LookupError, ValueError):
        raise InputError(f"encoding {shown(encoding)} is unknown; try utf-8, utf-16 or cp1252") from None
    text = text.rstrip("\x1a\0").replace("\r\r\n", "\n").replace("\r\n", "\n")
    for line_end in "\r\f\x85\u2028\u2029":
        text = text.replace(line_end, "\n")
    for invisible in "\ufeff\u200b\u200e\u200f\u2060":
        text = text.replace(invisible, "")
    if not text.isascii():
        text = _FULL_WIDTH.sub(lambda match: unicodedata.normalize("NFKC", match[0]), text)
    if "\0" in text and not _CONTROLS.search(text[:4000]):
        text = _PADDING.sub("", text)
    if "\0" in text or len(_CONTROLS.findall(text[:4000])) > 20:
        raise InputError(f"{file}: it is not text; save it as CSV or xlsx, or name its encoding with --encoding")
    if re.match(r'\s*(<[?!a-zA-Z][^\n]*>|\{\s*"|\[\s*[{\[\d])', text[:4000]):
        raise InputError(f"{file}: it looks like HTML, XML or JSON; save it as CSV or xlsx")
    return text, notes


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 without a mark shows as a zero in every other byte."""
    start = content[:4000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(len(start) / 5, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
