"""The NPI costs straight from their definitions, slowly, sharing nothing with the package."""

from fractions import Fraction
from itertools import pairwise

import numpy as np
from scipy import integrate, optimize


def in_order(times, failed):
    return sorted(zip(times, failed, strict=True), key=lambda unit: (unit[0], not unit[1]))


def survival(times, failed, age):
    """The lower and upper survival at an age that is no observation."""
    upper = Fraction(1)
    for position, (time, is_failure) in enumerate(in_order(times, failed)):
        if is_failure and time < age:
            at_risk = len(times) - position
            upper *= Fraction(at_risk, at_risk + 1)
    beyond = sum(time > age for time in times)
    return upper * Fraction(beyond, beyond + 1), upper


def renewal_cost(times, failed, preventive, failure, bound, age):
    """The cost just before `age`."""
    cuts = [Fraction(cut) for cut in (0, *sorted({time for time in times if time < age}), age)]
    spans = [(b - a, survival(times, failed, (a + b) / 2)[bound == "lower"]) for a, b in pairwise(cuts)]
    last = spans[-1][1]
    return (preventive * last + failure * (1 - last)) / sum(width * level for width, level in spans)


def one_cycle_cost(times, failed, preventive, failure, age):
    """By quadrature. A unit's probability passes, when it is censored, to those still at risk and to the new unit."""
    units, size = in_order(times, failed), len(times)
    raised = [next((t for t, is_failure in units[i:] if is_failure), units[-1][0]) for i in range(size)]
    masses, share = [1 / (size + 1)], 1 / (size + 1)
    for i, (_, is_failure) in enumerate(units):
        masses.append(share if is_failure else share / (size - i))
        share += 0 if is_failure else masses[-1]
    first = raised[0]
    rate = optimize.brentq(lambda z: np.exp(-z) * (1 + z) - size / (size + 1), 1e-6, 9, xtol=1e-16) / first

    def gamma(x):
        return rate**2 * x * np.exp(-rate * x)

    inverse = integrate.quad(lambda x: gamma(x) / x, 0, min(age, first))[0]
    lost = integrate.quad(gamma, 0, min(age, first))[0]
    for start, end, mass in zip(raised, raised[1:], masses[1:], strict=False):
        if start == end < age:
            inverse, lost = inverse + mass / start, lost + mass
        elif start < age and start < end:
            inverse += mass / (end - start) * integrate.quad(lambda x: 1 / x, start, min(age, end))[0]
            lost += mass * (min(age, end) - start) / (end - start)
    return failure * inverse + preventive * (1 - lost) / age
