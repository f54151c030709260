"""Random problems of NPI, with ties, survivors and upper bounds, solved by trying every interval."""

from fractions import Fraction
from itertools import pairwise

import numpy as np

import symrep as sr
from tests.npi.oracle import in_order, survival
from tests.sweep.judge import Choice
from tests.sweep.laws import exact, log_uniform, mp, random_costs, random_law


def _random_data(rng):
    """Times, which of them are failures, and an upper bound or None. Rounding to few figures makes ties."""
    law, size, figures = random_law(rng), round(log_uniform(rng, 1, 40)), rng.choice([1, 2, 3, 8, 15])
    parts = [law.frozen[i][1] for i in rng.integers(len(law.frozen), size=size)]
    times = [float(f"{part.rvs(random_state=rng):.{figures}g}") for part in parts]
    failed = (rng.random(size) < rng.choice([1, 1, 0.8, 0.3])).tolist()
    failed[0] = True
    return times, failed, float(f"{max(times) * (1 + log_uniform(rng, 1e-6, 1e3)):.9g}") if rng.random() < 0.5 else None


def npi_renewal(rng, digits=None):
    (times, failed, last), (planned, failure) = _random_data(rng), random_costs(rng)
    bound, cp, cf = ["upper", "lower"][rng.integers(2)], exact(planned), exact(failure)
    ages, costs, worked = [Fraction(repr(time)) for time in times], {}, 0
    for start, end in pairwise(sorted({0, *ages, Fraction(repr(last or times[0]))})):
        level = mp.convert(survival(ages, failed, (start + end) / 2)[bound == "lower"])
        worked += level * mp.convert(end - start)
        costs[mp.convert(end)] = (cp * level + cf * (1 - level)) / worked
    data = sr.LifetimeData(times, failed=failed)
    policy = sr.NPIRenewal(data, preventive_cost=planned, failure_cost=failure, upper_bound=last, bound=bound)
    return Choice(policy, lambda _: costs, digits)


def _masses(times, failed, last):
    """Triples of start, end and probability. A survivor's share waits for the next failure, or the largest time."""
    units, share, triples = in_order(times, failed), mp.one / (len(times) + 1), []
    places = [next((t for t, is_failure in units[i:] if is_failure), units[-1][0]) for i in range(len(units))]
    for i, ((_, is_failure), (start, end)) in enumerate(zip(units, pairwise([*places, last]), strict=True)):
        mass = share if is_failure else share / (len(units) - i)
        share += 0 if is_failure else mass
        triples += [(exact(start), exact(end), mass)] if end else []
    return triples, exact(places[0])


def npi_one_cycle(rng, digits=None):
    (times, failed, last), (planned, failure) = _random_data(rng), random_costs(rng)
    cp, cf, (triples, first) = exact(planned), exact(failure), _masses(times, failed, last)

    # Before the first failure the law is a gamma of shape 2, here in units of its scale.
    alive = 1 - mp.one / (len(times) + 1)
    reach = mp.findroot(lambda z: mp.ln(1 + z) - z - mp.ln(alive), mp.sqrt(2 - 2 * alive))
    (root,) = (z for z in mp.polyroots([cf - cp, -cp, -cp], maxsteps=200, extraprec=60) if z > 0)
    z, rate = min(root, reach), reach / first
    costs = {z / rate: rate * (cf * -mp.expm1(-z) + cp * mp.exp(-z) * (1 + z) / z)}
    inverse = rate * -mp.expm1(-reach)
    for start, end, mass in triples:
        if start == end:
            inverse += mass / start
        else:
            density = mass / (end - start)
            time = min(max(cp * (alive + density * start) / (cf * density), start), end)
            cost = cf * (inverse + density * mp.ln(time / start)) + cp * (alive - density * (time - start)) / time
            costs[time] = min(cost, costs.get(time, mp.inf))
            inverse += density * mp.ln(end / start)
        alive -= mass
    data = sr.LifetimeData(times, failed=np.array(failed))
    policy = sr.NPIOneCycle(data, preventive_cost=planned, failure_cost=failure, upper_bound=last)
    return Choice(policy, lambda _: costs, digits)
