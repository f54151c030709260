"""Writing files whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from symrep.errors import InputError, shown


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` only if the block completes."""
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".symrep-{secrets.token_hex(6)}{target.suffix}"
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {shown(os.fspath(path), 200)}: it is not a regular file")
        try:
            yield scratch
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {shown(os.fspath(path), 200)}: {error.strerror or error}") from error
