"""One line that says what a long call is doing, in a terminal or a notebook. Pipes, logs and workers get nothing.

The work only counts its steps. A thread draws them, so a step that is itself long cannot freeze the line.
"""

import os
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

PATIENCE = 2.0
"""The seconds of work after which the line appears."""

_PAUSE, _IDLE_PAUSES = 0.25, 8


class _Task:
    def __init__(self, label: str | None, draw: Callable[[str], None]) -> None:
        self.label, self.draw, self.start = label, draw, time.monotonic()
        self.counts: Counter[str] = Counter()
        self.shown = ""

    def __str__(self) -> str:
        counts = [f"{number:,} {unit}" for unit, number in list(self.counts.items())]
        return ", ".join([f"symrep: {self.label} for {time.monotonic() - self.start:.0f} s", *counts])


_task: _Task | None = None
_painter: threading.Thread | None = None
_lock = threading.Lock()


def count(unit: str, steps: int = 1) -> None:
    """Note steps of work, such as "boxes"."""
    if (task := _task) is not None:
        task.counts[unit] += steps


def reached(total: int, unit: str) -> None:
    """Note how many steps are done in all."""
    if (task := _task) is not None:
        task.counts[unit] = total


def counted(entries: range) -> Iterator[int]:
    """The entries of an array, each noted once it is done."""
    for entry in entries:
        yield entry
        reached(entry + 1, f"of {len(entries):,} entries")


@contextmanager
def working(label: str | None) -> Iterator[None]:
    """Show `label` if this block or function takes long. The outermost speaks; None is for one with its own bar."""
    global _task, _painter
    if _task is not None or (draw := _surface()) is None:
        yield
        return
    task = _Task(label, draw)
    try:
        with _lock:
            _task = task
            if _painter is None:
                _painter = threading.Thread(target=_paint, name="symrep progress", daemon=True)
                with suppress(RuntimeError):  # Some systems have no threads.
                    _painter.start()
        yield
    finally:
        _task = None
        with _lock:
            if task.shown:
                task.draw("")


def _paint() -> None:
    """Stays for a while after the work, so that a loop of quick calls starts one thread only."""
    global _painter
    idle = 0
    while True:
        time.sleep(_PAUSE)
        with _lock:
            task = _task
            idle = idle + 1 if task is None else 0
            if idle > _IDLE_PAUSES:
                _painter = None
                return
            if task is None or task.label is None or time.monotonic() - task.start <= PATIENCE:
                continue
            if (line := str(task)) != task.shown:
                task.shown = line
                task.draw(line)


def _surface() -> Callable[[str], None] | None:
    processes = sys.modules.get("multiprocessing.process")
    if threading.current_thread() is not threading.main_thread() or (processes and processes.parent_process()):
        return None
    if "ipykernel" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel"):
        return _in_a_notebook()
    with suppress(AttributeError, ValueError):  # It may be None, or closed.
        if sys.stderr.isatty():
            return _on_a_terminal()
    return None


def _on_a_terminal() -> Callable[[str], None]:
    stream, width = sys.stderr, 0

    def draw(text: str) -> None:
        nonlocal width
        columns = 80
        with suppress(OSError, ValueError):
            columns = os.get_terminal_size(stream.fileno()).columns or columns
        width = min(max(width, len(text)), columns - 1)  # A line that wraps could not be wiped.
        with suppress(OSError, ValueError):
            print(f"\r{text[:width]:<{width}}\r", end="", file=stream, flush=True)

    return draw


def _in_a_notebook() -> Callable[[str], None]:
    handle: Any = None

    def draw(text: str) -> None:
        nonlocal handle
        content = {"text/plain": text}
        if handle is None:
            handle = sys.modules["IPython"].display.display(content, raw=True, display_id=True)
        else:
            handle.update(content, raw=True)

    return draw
