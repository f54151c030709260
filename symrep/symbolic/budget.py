"""The one limit on symbolic work, which SymPy would otherwise pursue for ever.

Work is counted in Python calls, so that what is found does not depend on the machine or its load. A hook counts them:
unlike a signal, it works in every thread and on every system.
"""

import inspect
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

import mpmath
from sympy import Rational

CALLS_A_SECOND = 500_000
"""About what SymPy makes. A budget is given in these nominal seconds."""

_LONG_STEPS = 2.5  # Calls on huge integers are slow, so processor time is capped too, at this many times the budget.
_CALLS_BETWEEN_LOOKS = 64
_HOOKS = ((sys.gettrace, sys.settrace), (sys.getprofile, sys.setprofile))  # The first is called less often.


class OverBudget(Exception):
    """The work was stopped."""


class _Spent(BaseException):
    """Not an `Exception`, so that SymPy cannot swallow it. Its argument is the number of budgets that still hold."""


class _Meter:
    """Counts one thread's calls. Each open budget, outermost first, has a last call, a deadline and an opener."""

    def __init__(self, install: Callable[[Any], None]) -> None:
        self.limits: list[tuple[float, float, FrameType]] = []
        self.calls, self._install = 0, install
        left = _CALLS_BETWEEN_LOOKS

        def hook(frame: FrameType, event: str, _: object) -> None:
            nonlocal left
            if event == "call":
                left -= 1
                if left < 0:
                    left = _CALLS_BETWEEN_LOOKS
                    self._look(frame)
                if frame.f_code.co_name == "_eval_power" and _is_vast_power(frame):
                    raise _Spent(len(self.limits) - 1)

        self._hook = hook

    def switch(self) -> None:
        """On while a budget is open. Python removes a hook that has raised."""
        self._install(self._hook if self.limits else None)

    def _look(self, frame: FrameType) -> None:
        self.calls += _CALLS_BETWEEN_LOOKS
        now = time.thread_time()
        for depth, (most_calls, deadline, opener) in enumerate(self.limits):
            if (self.calls > most_calls or now > deadline) and _may_be_stopped(frame, opener):
                raise _Spent(depth)


_local = threading.local()


@contextmanager
def budget(seconds: float) -> Iterator[None]:
    """Raise `OverBudget` after the work of so many nominal seconds. An inner budget draws on the outer ones too."""
    meter = getattr(_local, "meter", None)
    if meter is None or not meter.limits:
        free = [install for installed, install in _HOOKS if installed() is None]
        meter = _local.meter = _Meter(free[0] if free else lambda _: None)  # A debugger and a profiler keep theirs.
    depth, precision = len(meter.limits), mpmath.mp.prec
    deadline, opener = time.thread_time() + seconds * _LONG_STEPS, sys._getframe(2)
    while opener.f_back and (opener.f_code.co_flags & inspect.CO_GENERATOR or opener.f_code.co_name == "__enter__"):
        opener = opener.f_back  # A context manager around this one.
    try:
        meter.limits.append((meter.calls + seconds * CALLS_A_SECOND, deadline, opener))
        meter.switch()
        yield
    except _Spent as spent:
        if mpmath.mp.prec != precision:  # SymPy was stopped before it could put the global precision back.
            mpmath.mp.prec = precision
        if spent.args[0] < depth:
            raise
        raise OverBudget from None
    finally:
        del meter.limits[depth:]
        meter.switch()


def _may_be_stopped(frame: FrameType, opener: FrameType) -> bool:
    """A closing generator and a finaliser ignore errors. An import, and the end of a block, must run whole."""
    if frame.f_code.co_flags & inspect.CO_GENERATOR:
        return False
    if any(each.f_globals is globals() for each in (frame, frame.f_back or frame)):
        return False
    caller: FrameType | None = frame
    while caller is not None and caller is not opener:
        if caller.f_code.co_name in ("_find_and_load", "__enter__", "__exit__", "__del__"):
            return False
        caller = caller.f_back
    return not frame.f_code.co_filename.endswith(("weakref.py", "_weakrefset.py"))


def _is_vast_power(frame: FrameType) -> bool:
    """Whether SymPy is about to form a fraction of millions of digits, in one step that nothing could stop."""
    base, exponent = (frame.f_locals.get(name) for name in frame.f_code.co_varnames[:2])
    if not (isinstance(base, Rational) and isinstance(exponent, Rational)):
        return False
    return bool((max(abs(base.p), base.q).bit_length() - 1) * (abs(exponent.p) // exponent.q) > 3_000_000)
