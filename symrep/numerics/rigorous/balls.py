"""The third evaluator of a `Program`: rigorous enclosures, by python-flint's ball arithmetic."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from symrep.extras import require

if TYPE_CHECKING:
    from symrep.numerics.rigorous.arithmetic import Balls

_PRECISION_LOCK = threading.RLock()


@contextmanager
def ball_arithmetic(bits: int) -> Iterator["Balls"]:
    """An arithmetic of intervals whose ends have `bits` bits, for use inside the block.

    Flint's precision is global, so threads take turns, and it is restored afterwards.

    >>> from sympy import Integral, Symbol, exp, oo, sqrt
    >>> from symrep.numerics.compile.program import Program
    >>> t, a = Symbol("t", positive=True), Symbol("a", positive=True)
    >>> program = Program([Integral(exp(-a * t) / sqrt(t), (t, 0, oo))], [a])
    >>> with ball_arithmetic(100) as balls:
    ...     (value,) = balls.bind(program)(balls.number(0.1))
    >>> value.enclosure(digits=10)
    [5.604991216397, 5.604991216398]
    """
    context = require("flint", "certify").ctx
    from symrep.numerics.rigorous.arithmetic import Balls

    with _PRECISION_LOCK:
        before, context.prec = context.prec, bits
        try:
            yield Balls(bits)
        finally:
            context.prec = before
