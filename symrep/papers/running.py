"""Running the claims of the papers."""

import difflib
import io
import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from importlib.util import find_spec
from itertools import groupby
from typing import Any

from sympy import Basic

from symrep.errors import InputError, shown
from symrep.numerics.domains import whole_number
from symrep.papers import folder
from symrep.papers.claims import PACKAGE, Claim, Paper, Shelf, load, paper_ids
from symrep.papers.corrections import as_written, corrections
from symrep.papers.findings import ERRATA, VERDICTS, Finding, rendered
from symrep.papers.ledger import Entry, Ledger
from symrep.plots.canvas import offscreen_axes

Progress = Callable[[int, int, Entry], object]


def _picture(draw: Callable[[Any], object]) -> bytes:
    ax, buffer = offscreen_axes(), io.BytesIO()
    draw(ax)
    ax.figure.figure.savefig(buffer, format="png", dpi=150)
    return buffer.getvalue()


def _entry(claim_id: str, package: Shelf, finding: Finding, pictures: tuple[bytes, ...] = ()) -> Entry:
    paper = load(claim_id.partition("/")[0], package)
    statement, undrawn = paper.claims[claim_id].statement, len(finding.figures) - len(pictures)
    return Entry(claim_id, statement, f"{paper.author}, {paper.title}", replace(finding, figures=()), pictures, undrawn)


def _as_printed(finding: Finding, written: Mapping[Basic, Basic]) -> Finding:
    """With each formula that is labelled as printed in the paper's own order."""
    typed = {form.text: form for form in (rendered("", value, own) for value, own in written.items())}
    formulas = (
        replace(typed[f.text], label=f.label) if f.label.endswith("Printed") and f.text in typed else f
        for f in finding.formulas
    )
    return replace(finding, formulas=tuple(formulas))


def _run(claim_id: str, package: Shelf, draw: bool, as_typed: bool) -> Entry:
    claim = load(claim_id.partition("/")[0], package).claims[claim_id]
    try:
        finding = claim.judged(printed := claim.printed())
        if not isinstance(finding, Finding) or finding.verdict not in VERDICTS:
            raise TypeError("a check must return a finding")
        is_corrected = finding.verdict in ERRATA and claim.corrected is not None
        written = as_written(claim.printed, printed) if as_typed or is_corrected else {}
        finding = _as_printed(finding, written)
        entry = _entry(claim_id, package, finding, tuple(map(_picture, finding.figures)) if draw else ())
        if is_corrected and claim.corrected is not None:
            written |= as_written(claim.corrected, corrected := claim.corrected())
            return replace(entry, corrections=tuple(corrections(printed, corrected, written)))
        return entry
    except Exception as error:  # One broken check must not hide the other verdicts.
        return _entry(claim_id, package, Finding("broken", f"{type(error).__name__}: {shown(error, 400)}"))


def _turns(ids: list[str], workers: int) -> list[Iterator[str]]:
    """The claims that each worker takes, decided as it asks for them.

    A paper's claims share their lemmas and simulations, so a worker keeps to one paper at a time. When every paper is
    taken, it helps with the one that has most left, from the far end.
    """
    papers = [deque(group) for _, group in groupby(ids, lambda claim_id: claim_id.partition("/")[0])]
    untaken = iter(papers)

    def turns() -> Iterator[str]:
        for paper in untaken:
            while paper:
                yield paper.popleft()
        while paper := max(papers, key=len):
            while paper:
                yield paper.pop()

    return [turns() for _ in range(workers)]


def _run_in_processes(ids: list[str], package: Shelf, draw: bool, as_typed: bool, workers: int) -> Iterator[Entry]:
    ignore_interrupts = (signal.SIGINT, signal.SIG_IGN)  # The parent handles them, and ends its workers.
    others, context = set(multiprocessing.active_children()), multiprocessing.get_context("spawn")
    pools = {ProcessPoolExecutor(1, context, signal.signal, ignore_interrupts): own for own in _turns(ids, workers)}
    running: dict[Future[Entry], tuple[ProcessPoolExecutor, str]] = {}
    idle, lost = list(pools), Finding("broken", "A worker process ended unexpectedly.")
    try:
        while idle or running:
            for pool in idle:
                for claim_id in pools[pool]:
                    try:
                        running[pool.submit(_run, claim_id, package, draw, as_typed)] = pool, claim_id
                        break
                    except BrokenProcessPool:
                        yield _entry(claim_id, package, lost)
            idle = []
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                pool, claim_id = running.pop(future)
                idle.append(pool)
                try:
                    yield future.result()
                except BrokenProcessPool:
                    yield _entry(claim_id, package, lost)
    except BaseException:
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()
        raise
    finally:
        for pool in pools:
            pool.shutdown(cancel_futures=True)


def _selected(paper: str | None, claims: str | Iterable[str] | None, package: Shelf) -> list[Claim]:
    if paper is not None:
        load(paper, package)
    if claims is None:
        return [c for name in ([paper] if paper else paper_ids(package)) for c in load(name, package).ordered()]
    chosen = {}
    for name in [claims] if isinstance(claims, str) or not isinstance(claims, Iterable) else claims:
        if not isinstance(name, str) or (paper is None and "/" not in name):
            raise InputError(f"there is no claim {shown(name)}; an id looks like coolen/eq-3")
        claim_id = name if "/" in name else f"{paper}/{name}"
        home = load(paper or claim_id.partition("/")[0], package)
        if claim_id not in home.claims:
            close = difflib.get_close_matches(claim_id, home.claims, 3, 0)
            raise InputError(f"the paper {home.id} has no claim {shown(name)}; the nearest are: {', '.join(close)}")
        chosen[claim_id] = home.claims[claim_id]
    if not chosen:
        raise InputError("claims is empty: name at least one, or leave it out to run them all")
    return list(chosen.values())


def run(
    package: Shelf,
    paper: str | None = None,
    claims: str | Iterable[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int = 1,
    progress: Progress | None = None,
    in_full: bool = False,
) -> Ledger:
    """`reproduce`, for the papers under any package."""
    workers = whole_number(workers, "workers", 1)
    ids = [claim.id for claim in _selected(paper, claims, package)]
    if out is not None:
        folder.check_writable(out)
    draw = out is not None and find_spec("matplotlib") is not None
    done: dict[str, Entry] = {}
    # The paper's own order takes a second pass, so it is found only for claims that are to be shown.
    as_typed = out is not None or claims is not None or isinstance(package, Paper)
    workers = 1 if isinstance(package, Paper) else min(workers, len(ids))
    for entry in (
        _run_in_processes(ids, package, draw, as_typed, workers)
        if workers > 1
        else (_run(i, package, draw, as_typed) for i in ids)
    ):
        done[entry.id] = entry
        if progress is not None:
            progress(len(done), len(ids), entry)
    ledger = Ledger(tuple(done[claim_id] for claim_id in ids))
    if out is not None:
        folder.write(ledger, out, in_full=in_full)
    return ledger


def reproduce(
    paper: str | Paper | None = None,
    *,
    claims: str | Iterable[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int = 1,
    progress: Progress | None = None,
    in_full: bool = False,
) -> Ledger:
    """Recompute the claims of a paper, and give each a verdict.

    Parameters
    ----------
    paper : str or Paper, optional
        One of symrep's papers by its id, or a `Paper` of your own. By default, all of symrep's.
    claims : str or list of str, optional
        Only these claims, such as ``"coolen/eq-3"``.
    out : path, optional
        A folder for the report.
    workers : int
        How many processes run symrep's papers. Above 1, a script needs the usual ``__main__`` guard.
    progress : callable, optional
        Called as ``progress(done, total, entry)`` after each claim.
    in_full : bool
        Whether the report sets out a hypothesis or a step each time that it is used.

    Returns
    -------
    Ledger
        One entry for each claim.

    Raises
    ------
    InputError
        If there is no such paper or claim, or `out` holds files that are not an earlier report's.

    Examples
    --------
    >>> reproduce(claims="coolen/table-1")["coolen/table-1"].verdict
    'reproduced'
    """
    if isinstance(paper, Paper):
        if not paper.claims:
            raise InputError(f"the paper {paper.id} has no claims")
        return run(paper, paper.id, claims, out, workers, progress, in_full)
    return run(PACKAGE, paper, claims, out, workers, progress, in_full)
