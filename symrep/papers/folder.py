"""Putting a report into a folder whole or not at all, and touching no file that symrep did not write."""

import contextlib
import hashlib
import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from symrep.errors import InputError, shown
from symrep.papers import report
from symrep.papers.ledger import Ledger

MANIFEST = ".symrep-report.json"
_MAIN = ("report.md", "report.tex", "claims.csv")
_OURS = re.compile(r"report\.(md|tex)|claims\.csv|(tables|figures)/[\w-]+\.(csv|png)")


@contextlib.contextmanager
def _reporting(out: str | os.PathLike[str]) -> Iterator[Path]:
    if not isinstance(out, str | os.PathLike) or not os.fspath(out) or "\0" in os.fspath(out):
        raise InputError(f"out must be the path of a folder, not {shown(out)}")
    try:
        yield Path(out)
    except OSError as error:
        raise InputError(
            f"cannot write the report to {shown(os.fspath(out), 200)}: {error.strerror or error}"
        ) from error


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _unedited(folder: Path) -> set[str]:
    """The files of an earlier report that are still as symrep wrote them."""
    try:
        digests = dict(json.loads((folder / MANIFEST).read_bytes()))
    except (OSError, ValueError, TypeError):
        return set()
    names = [n for n in digests if isinstance(n, str) and _OURS.fullmatch(n) and (folder / n).is_file()]
    return {name for name in names if _digest((folder / name).read_bytes()) == digests[name]}


def _refuse_to_overwrite(folder: Path, names: Iterable[str]) -> set[str]:
    ours = _unedited(folder)
    for name in names:
        if name not in ours and os.path.lexists(folder / name):
            raise OSError(f"{name} is there already, and is not as symrep wrote it; move it or choose another folder")
    return ours


def check_writable(out: str | os.PathLike[str]) -> None:
    """Refuse a folder that cannot take a report, before any work is done."""
    with _reporting(out) as folder:
        nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
        for path in (nearest, folder / "tables", folder / "figures"):
            if os.path.lexists(path) and not path.is_dir():
                raise OSError(f"{path.name} is not a folder")
        tempfile.TemporaryFile(dir=nearest).close()
        _refuse_to_overwrite(folder, _MAIN)


def write(ledger: Ledger, out: str | os.PathLike[str], *, in_full: bool = False) -> None:
    """Write the report, replacing an earlier one. After a failure or an interrupt the folder is as it was."""
    contents = report.files(ledger, in_full=in_full)
    with _reporting(out) as folder, contextlib.ExitStack() as undo:
        earlier = _refuse_to_overwrite(folder, contents) | ({MANIFEST} if (folder / MANIFEST).is_file() else set())
        contents[MANIFEST] = json.dumps({name: _digest(data) for name, data in contents.items()}, indent=1).encode()
        for path in sorted({parent for name in contents for parent in (folder / name).absolute().parents}):
            if not path.is_dir():
                path.mkdir()
                undo.callback(_quietly_remove, path)
        scratch = Path(tempfile.mkdtemp(prefix=".symrep-", dir=folder))
        undo.callback(shutil.rmtree, scratch, ignore_errors=True)
        for number, data in enumerate(contents.values()):
            (scratch / f"new-{number}").write_bytes(data)
        moves = [(folder / name, scratch / f"old-{number}") for number, name in enumerate(sorted(earlier))]
        moves += [(scratch / f"new-{number}", folder / name) for number, name in enumerate(contents)]
        for source, target in moves:
            undo.callback(_move_back, target, source)
            source.replace(target)
        undo.pop_all()
        shutil.rmtree(scratch, ignore_errors=True)


def _move_back(target: Path, source: Path) -> None:
    if not os.path.lexists(source):
        target.replace(source)


def _quietly_remove(folder: Path) -> None:
    with contextlib.suppress(OSError):
        folder.rmdir()
