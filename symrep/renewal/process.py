"""The failures of units that are each replaced at once by a new one."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from sympy import Dummy, Expr, S

from symrep.errors import InputError, PrecisionError, shown
from symrep.lifetimes.lifetime import Lifetime, as_lifetime
from symrep.numerics.domains import NONNEGATIVE, Domain
from symrep.numerics.evaluate import plain_function
from symrep.numerics.quantity import Quantity, Value, common_shape
from symrep.renewal import moments
from symrep.renewal.counting import Counting
from symrep.renewal.entries import groups, processes
from symrep.renewal.equilibrium import Equilibrium
from symrep.renewal.marching import TOLERANCE

_TIME = Domain("zero or more", low=0, includes_low=True, includes_high=True)


class RenewalProcess:
    """N(t), the number of failures up to time t."""

    def __init__(self, life: Lifetime | Sequence[Lifetime]) -> None:
        self.lives = tuple(life) if isinstance(life, list | tuple) else (as_lifetime(life),)
        self.life = self.lives[-1]

    def _doubles(self, compute, times, start, *keys, per_time=False):
        quantities = [times, *keys, *(q for life in self.lives for q in life.values.values())]
        shape = common_shape(quantities, ["time"] * len(quantities))
        flat = [np.broadcast_to(q.doubles, shape).ravel() for q in (times, *keys)]
        results = np.array(np.broadcast_to(start, shape), float).ravel()
        with np.errstate(all="ignore"):
            for counting, places, units in processes(self.lives, shape):
                inside = flat[0][places] > 0
                places, units = places[inside], units[inside]
                for key, some in groups([column[places] for column in flat[1:]], places.size):
                    if some.size:
                        found = compute(counting(), *map(int, key), flat[0][places[some]] / units[some])
                        results[places[some]] = found / units[some] if per_time else found
        return results.reshape(shape) if shape else float(results[0])

    def function(self, time):
        return self._doubles(Counting.function, NONNEGATIVE.read(time, "time"), 0)

    def density(self, time):
        return self._doubles(Counting.density, NONNEGATIVE.read(time, "time"), self.lives[0].pdf(0), per_time=True)

    def pmf(self, n, time):
        return self._doubles(Counting.pmf, NONNEGATIVE.read(time, "time"), np.equal(n, 0), Quantity.of(n))

    def at_least(self, n, time):
        return self._doubles(Counting.at_least, NONNEGATIVE.read(time, "time"), np.equal(n, 0), Quantity.of(n))

    def binomial_moment(self, order, time):
        return self._doubles(Counting.binomial_moment, NONNEGATIVE.read(time, "time"), np.equal(order, 0), Quantity.of(order))

    def variance(self, time):
        first = self.function(time)
        return 2 * self.binomial_moment(2, time) + first - first**2
