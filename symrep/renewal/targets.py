"""What can be asked of a renewal process, and its Laplace transform in terms of those of the lifetimes' densities."""

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple


class Target(NamedTuple):
    """A function of time: the mean of N(t) choose n, P(N(t) >= n) or P(N(t) = n); or a derivative of it."""

    kind: Literal["binomial", "at_least", "pmf"]
    n: int
    derivative: int = 0


FUNCTION, DENSITY = Target("binomial", 1), Target("binomial", 1, 1)


def at_edge(target: Target, time: float) -> float:
    """A mean or a probability at time zero or infinity."""
    if time == 0 or (target.n == 0 and target.kind != "pmf"):
        return int(target.n == 0)
    return {"binomial": math.inf, "at_least": 1, "pmf": 0}[target.kind]


def binomial_weights(order: int, delay: int) -> tuple[dict[int, int], dict[int, int]]:
    """C(N, order) is the sum of C(n - 1, order - 1) over the failures n <= N. Split it after `delay` failures.

    The first weights are those of P(N >= n). The second, by Vandermonde's identity, are those of the binomial
    moments of the process that starts at that failure.
    """
    early = {n: math.comb(n - 1, order - 1) for n in range(order, delay + 1)}
    return early, {m: math.comb(delay, order - m) for m in range(max(1, order - delay), order + 1)}


def renewal_transform(density: Any) -> Any:
    """The transform of the renewal density, given that of the lifetime's: the sum of its powers."""
    return density / (1 - density)


def slope_transform(target: Target, densities: Sequence[Any]) -> Any:
    """s times the transform of the target, before any derivative. The last of `densities` repeats for ever.

    They may be expressions, complex numbers or power series.
    """
    delay, last = len(densities) - 1, densities[-1]

    def arrival(n: int) -> Any:
        return math.prod(densities[: min(n, delay)], start=last ** max(n - delay, 0))

    if target.kind == "pmf":
        return arrival(target.n) * (1 - densities[min(target.n, delay)])
    if target.kind == "at_least" or not target.n:
        return arrival(target.n)
    early, later = binomial_weights(target.n, delay)
    repeated = sum(weight * renewal_transform(last) ** m for m, weight in later.items())
    return sum(weight * arrival(n) for n, weight in early.items()) + arrival(delay) * repeated
