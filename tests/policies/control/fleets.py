"""Controls for the tests, and an oracle that follows each group in exact arithmetic."""

from fractions import Fraction

import symrep as sr

KINDS = {
    "total": (sr.TotalControl, {}),
    "partial": (sr.PartialControl, {"sample_size": 4}),
    "cyclic": (sr.CyclicControl, {"groups": 3}),
    "cyclic partial": (sr.CyclicPartialControl, {"groups": 3, "sample_size": 2}),
}
COSTS = {"inspection_cost": 3, "replacement_cost": 1, "downtime_cost": 2}


def control(kind="total", *, discrete=False, **changes):
    build, sizes = KINDS[kind]
    failure = {"failure_probability": 0.1} if discrete else {"failure_rate": 0.2}
    return build(**{"units": 12, "success_probability": 0.8} | sizes | failure | COSTS | changes)


def stepwise_means(policy, interval, steps, starts):
    """For each step of discrete time, the mean number failed before and after any control at that step."""
    given = {name: Fraction(str(value)) for name, value in policy.parameters.items() if name != "inspection_cost_per"}
    size = given["units"] / len(starts)
    kept = 1 - given["success_probability"] * given.get("sample_size", size) / size
    failed, means = list(map(Fraction, starts)), [(sum(starts), sum(starts))]
    for step in range(1, steps + 1):
        failed = [count + (size - count) * given["failure_probability"] for count in failed]
        before = sum(failed)
        if step % interval == 0:
            failed[(step // interval - 1) % len(failed)] *= kept
        means.append((before, sum(failed)))
    return means
