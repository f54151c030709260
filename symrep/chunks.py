"""Running a job in chunks, in this process or on an executor, and showing how far it is."""

import contextlib
import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from itertools import islice
from typing import TypeVar

from symrep.errors import InputError, shown
from symrep.progress import reached, working

Result = TypeVar("Result")
Progress = Callable[[int, int], object]

MOST_PENDING = 256
"""How many chunks an executor holds at once: enough to keep a cluster busy, and a bound on unread results."""


def check_executor(executor: object) -> None:
    """Refuse what is neither None nor an executor."""
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor is {shown(executor)}; it must be a concurrent.futures.Executor "
            "(for a Dask client, pass client.get_executor())"
        )


def completed(
    job: Callable[[range], Result], chunks: Iterable[range], executor: Executor | None
) -> Generator[tuple[range, Result], None, None]:
    """Each chunk with its result, in the order of finishing. Closing the iterator cancels what has not started."""
    if executor is None:
        yield from ((chunk, job(chunk)) for chunk in chunks)
        return
    waiting = iter(chunks)
    pending: dict[Future[Result], range] = {}
    try:
        while True:
            for chunk in islice(waiting, MOST_PENDING - len(pending)):
                pending[executor.submit(job, chunk)] = chunk
            if not pending:
                return
            for future in wait(pending, return_when=FIRST_COMPLETED).done:
                yield pending.pop(future), future.result()
    finally:
        for future in pending:
            future.cancel()


@contextlib.contextmanager
def reporting(progress: Progress | bool | None, total: int, unit: str) -> Iterator[Progress]:
    """`progress` if it is a function; else one that writes to stderr if it is True, or is None on a terminal.

    With None, a notebook gets the line of `symrep.progress`.
    """
    with working("simulating" if progress is None and not _is_terminal() else None):
        yield from _reporter(progress, total, unit)


def _is_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def _reporter(progress: Progress | bool | None, total: int, unit: str) -> Iterator[Progress]:
    if callable(progress):
        yield progress
    elif _is_terminal() and progress is not False:
        from rich import progress as bars
        from rich.console import Console

        columns = (bars.BarColumn(), bars.MofNCompleteColumn(), bars.TextColumn(unit), bars.TimeRemainingColumn())
        with bars.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(unit, total=total)
            yield lambda done, _: bar.update(task, completed=done)
    else:
        yield _by_tenths(unit) if progress else lambda done, _: reached(done, f"of {total:,} {unit}")


def _by_tenths(unit: str) -> Progress:
    """A line for each tenth, for a log or a notebook, where a bar cannot be redrawn."""
    shown = 0

    def report(done: int, total: int) -> None:
        nonlocal shown
        if (tenths := 10 * done // total) > shown:
            shown = tenths
            print(f"[{'#' * tenths:<10}] {done}/{total} {unit}", file=sys.stderr, flush=True)

    return report
