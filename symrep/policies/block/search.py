"""Finds the local minima of the block cost rate that could be global, in doubles and in digits.

The search can stop. Suppose that no interval up to H costs less than a share q of never replacing, and that
F(H) >= q. Put c_p + c_f M(T) - q c_f T / mu into the renewal equation: it cannot turn negative after H. So no longer
interval saves more than the best shorter one, or than the chance S(H) of surviving H. Nor can it turn
negative if, from H on, a survivor's mean residual life is at least mu; that ends the search early in a heavy tail.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from sympy import Expr

from symrep.cycles.policy import c_f, c_p
from symrep.errors import PrecisionError
from symrep.lifetimes.law import Law
from symrep.numerics.arithmetic.digits import Digits, confirmed
from symrep.numerics.evaluate import compiled, evaluate, plain_function
from symrep.numerics.quantity import Quantity, input_bits
from symrep.policies.block.model import COST, FAILURES, GAIN, MEAN, RATE, RATIO, SAVING
from symrep.renewal.cells import NODES, spread
from symrep.renewal.counting import Counting
from symrep.renewal.curves import CellCurve, LawCurves
from symrep.renewal.precise import in_digits
from symrep.renewal.targets import DENSITY, FUNCTION
from symrep.symbolic.symbols import T

LEAST_SAVING = 1e-12
"""Doubles cannot tell a smaller saving from none."""

_LAST_SURVIVAL = 1e-16
_MANY_LIVES = 20
_TIME_TOLERANCE = 5e-9
_NOISE = 2e-11


class Minima(NamedTuple):
    """Local minima: the number of the level that each belongs to, and whether doubles place it well enough."""

    owner: Any
    time: Any
    saving: Any
    is_placed: Any


def local_minima(counting: Counting, levels: Any) -> Minima:
    """The minima for each of `levels`, which are ratios of the planned cost to that of a failure."""
    solver, curves = counting.solver, counting.solver.curves
    mean = evaluate(curves.law.moment(1), curves.values)
    edges, horizon = curves.pdf.edges, _horizon(curves, mean)
    table = solver.table(1.01 * horizon)
    density, function = solver.density(table), solver.function(table)
    gain_of = plain_function([GAIN], (T, FAILURES, RATE))

    def gain(times: Any) -> Any:
        return gain_of(times, function(times), density(times))[0]

    # The cells resolve the density, so their nodes show each of its waves.
    edges = np.r_[max(edges[0] * 1e-100, 1e-300), density.edges[density.edges < horizon], 1.001 * horizon]
    times = np.unique(spread(edges[:-1], edges[1:], NODES[1:-1]))
    gains = gain(times)
    if np.any(gains[0] >= levels):
        raise PrecisionError("the planned cost is too small beside that of a failure to place the optimum in doubles")
    owner, cell = _crossings(gains, levels)
    level = levels[owner]
    found = _roots(lambda at, which: gain(at) - level[which], times[cell], times[cell + 1])
    for kink in curves.kinks:
        found[abs(found - kink) < 1e-12 * kink] = kink
    if not found.size:
        return Minima(owner, found, found, found > 0)

    around = found * (1 + _TIME_TOLERANCE * np.array([[-1], [0], [1]]))
    failures, rates = (part(around.ravel()).reshape(3, -1) for part in (counting.function, counting.density))
    excess, noise = gain_of(around, failures, rates)[0] - level, _NOISE * (around * rates + failures)
    (saving,) = plain_function([SAVING], (T, FAILURES, c_p, c_f, MEAN))(found, failures[1], level, 1.0, mean)
    return Minima(owner, found, saving, (excess[0] < -noise[0]) & (excess[2] > noise[2]))


def _horizon(curves: LawCurves, mean: float) -> float:
    """A time after which no interval can save more than a shorter one does."""
    edges = curves.pdf.edges
    last = min(np.append(edges[curves.plain("sf", edges) < _LAST_SURVIVAL], edges[-1])[0], curves.last / 1e11)
    if last < _MANY_LIVES * mean:
        return float(last)
    edges = np.append(curves.sf.edges[curves.sf.edges < last], last)
    ages = spread(edges[:-1], edges[1:], NODES)
    is_worn = np.any(curves.sf.integral(ages, before=False) < 1.01 * mean * curves.sf.rows(ages), axis=1)
    return float(edges[1:][is_worn].max(initial=mean))


def _crossings(gains: Any, levels: Any) -> tuple[Any, Any]:
    """Each place where the gain rises through a level: the level's number, and that of the point before."""
    order = np.argsort(levels)
    first = np.searchsorted(levels[order], gains, side="right")
    counts = np.maximum(np.diff(first), 0)
    cell = np.repeat(np.arange(counts.size), counts)
    return order[first[cell] + np.arange(cell.size) - (np.cumsum(counts) - counts)[cell]], cell


def _roots(excess: Callable[[Any, Any], Any], low: Any, high: Any) -> Any:
    """Where `excess` rises through zero between the ends: by false position, or by halving if it jumps there."""
    roots, which = np.empty(low.size), np.arange(low.size)
    below, above, last = excess(low, which), excess(high, which), low
    for step in range(80):
        if not which.size:
            break
        share = np.clip(np.nan_to_num(below / (below - above), nan=0.5), 0, 1) if step < 8 else 0.5
        roots[which] = middle = low + share * (high - low)
        value = excess(middle, which)
        is_over, going = value >= 0, abs(middle - last) > 1e-14 * middle
        going |= abs(value) > 1e-6 * (above - below) if step < 8 else False
        # The end that stays has its value shrunk, after Anderson and Bjorck.
        shrink = 1 - value / np.where(is_over, above, below)
        shrink = np.where(shrink > 0, shrink, 0.5)
        state = np.where(is_over, [low, below * shrink, middle, value], [middle, value, high, above * shrink])
        (low, below, high, above), last, which = state[:, going], middle[going], which[going]
    return roots


def within_level(counting: Counting, planned: float, failed: float, level: float, best: float) -> tuple[float, float]:
    """The ends of the unbroken range around the time `best` in which the cost rate is at most `level`."""
    curves, cost_of = counting.solver.curves, plain_function([COST], (T, FAILURES, c_p, c_f))
    never = failed / evaluate(curves.law.moment(1), curves.values)
    # Look further until the cost passes the level, or has stayed under it for longer than a unit lasts.
    horizon = 2 * max(planned / level, curves.typical, 0 if best == np.inf else best)
    while True:
        table = counting.solver.table(horizon)
        function = counting.solver.function(table)

        def excess(times: Any, _: Any = None, function: CellCurve = function) -> Any:
            return cost_of(times, function(times), planned, failed)[0] - level

        edges = np.r_[planned / level / 2, function.edges[function.edges > planned / level]]
        times = np.union1d(spread(edges[:-1], edges[1:], NODES[1:-1]), [] if best == np.inf else [best])
        is_over = excess(times) > 0
        is_last = times > times[-1] / 2
        if np.any(is_over & (times > best)) or (
            never < level and not is_over[is_last].any() and curves.plain("sf", times[-1:] / 2)[0] < 1e-6
        ):
            break
        horizon *= 4
    before, after = np.flatnonzero(is_over & (times < best))[-1:], np.flatnonzero(is_over & (times > best))[:1]
    lower = _roots(lambda at, _: -excess(at), times[before], times[before + 1])
    return lower[0], np.append(_roots(excess, times[after - 1], times[after]), np.inf)[0]


def minimum_in_digits(law: Law, entry: Sequence[Quantity], guess: float, digits: int) -> tuple[Any, ...]:
    """The time, cost rate and saving of the minimum near `guess`. `entry` is the two costs, then the parameters."""
    arguments = (T, FAILURES, RATE, c_p, c_f, *law.symbols)
    saving: Expr = SAVING.xreplace({MEAN: law.moment(1)})
    condition, results = compiled((GAIN, RATIO.threshold), arguments), compiled((T, COST, saving), arguments)
    start: list[Any] = [guess, 1e-9]

    def compute(arithmetic: Digits) -> Sequence[Any]:
        mp, values = arithmetic.mp, [quantity.in_digits(arithmetic) for quantity in entry]

        def state(time: Any) -> list[Any]:
            units = ((law, tuple(values[2:])),)
            return [time, *(in_digits(target, units, time, arithmetic) for target in (FUNCTION, DENSITY)), *values]

        def excess(time: Any) -> Any:
            gain, threshold = arithmetic.bind(condition)(*state(time))
            return gain - threshold

        before, now = mp.mpf(start[0]) * (1 + mp.mpf(start[1])), mp.mpf(start[0])
        at_before, close = excess(before), mp.ldexp(1, -arithmetic.bits - 4)
        for _ in range(40):
            if (at_now := excess(now)) == at_before:
                break
            before, at_before, now = now, at_now, now - at_now * (now - before) / (at_now - at_before)
            if not guess / 2 < now < 2 * guess:
                break
            if abs(now - before) <= close * now:
                start[:] = now, mp.sqrt(close)
                return arithmetic.bind(results)(*state(now))
        return [mp.nan] * 3

    return confirmed(compute, digits, input_bits=input_bits(entry), what="the best interval")
