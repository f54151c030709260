"""Random problems of the four controls, in continuous and in discrete time."""

import math

import numpy as np

import symrep as sr
from tests.sweep.judge import Choice, Trial
from tests.sweep.laws import exact, log_uniform, mp, rounded

_KINDS = [
    (sr.TotalControl, ()),
    (sr.PartialControl, ("sample_size",)),
    (sr.CyclicControl, ("groups",)),
    (sr.CyclicPartialControl, ("groups", "sample_size")),
]


def _random_control(rng, name, rate):
    """A policy, its cost rate, that of never inspecting, and whether inspecting pays."""
    kind, extras = _KINDS[rng.integers(4)]
    groups, size = round(log_uniform(rng, 1, 50)) if "groups" in extras else 1, round(log_uniform(rng, 1, 1e5))
    seen = round(log_uniform(rng, 1, size)) if "sample_size" in extras else size
    success = [1, round(rng.uniform(0.01, 0.99), 2), log_uniform(rng, 1e-6, 1)][rng.integers(3)]
    downtime, per_item = log_uniform(rng, 1e-9, 1e12), rng.random() < 0.5

    def share():
        """Of what would just break even: mostly less, by a ratio from 1.001 to 1e9."""
        ratio = 1 + log_uniform(rng, 1e-3, 1e2 if rng.random() < 0.6 else 1e9)
        return ratio if rng.random() < 0.07 else 1 / ratio

    replacement = rounded(downtime / rate * share()) if rng.random() < 0.9 else 0
    inspection = rounded(success * abs(downtime / rate - replacement) * share() * (1 if per_item else seen))
    policy = kind(
        units=groups * size,
        success_probability=success,
        inspection_cost=inspection,
        replacement_cost=replacement,
        downtime_cost=downtime,
        inspection_cost_per="item" if per_item else "visit",
        **{name: rate} | {extra: {"groups": groups, "sample_size": seen}[extra] for extra in extras},
    )
    visit, c1, c2, r = exact(inspection) * (seen if per_item else 1), exact(replacement), exact(downtime), exact(rate)
    mended, decay = exact(success) * seen / size, r if name == "failure_rate" else -mp.log1p(-r)

    def cost(t):
        """Follow one unit from one visit of its group to the next."""
        fails = 1 - mp.exp(-decay * groups * t)
        down_before = fails / (fails + mended * (1 - fails))
        up_after = 1 - down_before * (1 - mended)
        downtime = groups * t - up_after * fails / r
        return (visit + size * (c1 * mended * down_before + c2 * downtime)) / t

    return policy, cost, c2 * groups * size


def continuous_control(rng, digits=None):
    rate = log_uniform(rng, 1e-12, 1e9)
    policy, cost, never = _random_control(rng, "failure_rate", rate)

    def rising(t):
        with mp.extradps(60):
            return cost(t * (1 + mp.mpf(10) ** -40)) - cost(t * (1 - mp.mpf(10) ** -40))

    times = np.geomspace(1e-12, 1e3, 16) / rate
    return Trial(policy, cost, rising, never, times, np.array([float(cost(mp.mpf(t))) for t in times]), digits=digits)


def discrete_control(rng, digits=None):
    chance = 1 if rng.random() < 0.02 else log_uniform(rng, 1e-12 if rng.random() < 0.5 else 1e-3, 1)
    policy, cost, never = _random_control(rng, "failure_probability", chance)

    def costs(time):
        times = {1, 2, 3, *(math.ceil(factor / chance) for factor in np.geomspace(1e-9, 1e3, 13))}
        if time < math.inf:
            assert time == int(time), f"{time} is not a whole number of steps"
            step = 1 if digits else math.ceil(2e-11 * time)
            times |= {max(int(time) - step, 1), int(time), int(time) + step}
        return {mp.mpf(t): cost(mp.mpf(t)) for t in times} | {mp.inf: never}

    return Choice(policy, costs, digits)
