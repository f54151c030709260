"""Random problems of age replacement, under both criteria."""

import numpy as np
from numpy.polynomial.legendre import leggauss

import symrep as sr
from tests.sweep.judge import Trial
from tests.sweep.laws import exact, mp, random_costs, random_law

_NODES, _WEIGHTS = leggauss(12)


def rough(law, name, ages):
    with np.errstate(all="ignore"):
        return sum(weight * getattr(part, name)(ages) for weight, part in law.frozen)


def running(integrand, ages, first):
    """The integral up to each age, given that up to the first."""
    width = np.diff(np.log(ages))[:, None]
    points = ages[:-1, None] * np.exp(width * (_NODES + 1) / 2)
    return np.cumsum(np.r_[float(first), (np.nan_to_num(integrand(points)) * points * width / 2) @ _WEIGHTS])


def renewal_criterion(rng):
    law, (planned, failure) = random_law(rng), random_costs(rng)
    cp, cf, ages = exact(planned), exact(failure), law.ages()
    worked = running(lambda t: rough(law, "sf", t), ages, law.worked(mp.mpf(ages[0])))
    return Trial(
        sr.AgeReplacement(law.life, preventive_cost=planned, failure_cost=failure),
        lambda t: (cf * law.cdf(t) + cp * law.sf(t)) / law.worked(t),
        lambda t: (cf - cp) * (law.pdf(t) * law.worked(t) - law.cdf(t) * law.sf(t)) - cp * law.sf(t),
        cf / law.mean,
        ages,
        (failure * rough(law, "cdf", ages) + planned * rough(law, "sf", ages)) / worked,
        law.end,
    )


def one_cycle_criterion(rng):
    while (law := random_law(rng)).inverse is None:
        continue
    planned, failure = random_costs(rng)
    cp, cf, ages = exact(planned), exact(failure), law.ages()
    inverse = running(lambda t: rough(law, "pdf", t) / t, ages, law.inverse(mp.mpf(ages[0])))
    return Trial(
        sr.OneCycleAgeReplacement(law.life, preventive_cost=planned, failure_cost=failure),
        lambda t: cf * law.inverse(t) + cp * law.sf(t) / t,
        lambda t: (cf - cp) * t * law.pdf(t) - cp * law.sf(t),
        cf * law.inverse(mp.mpf(10) ** 400),
        ages,
        failure * inverse + planned * rough(law, "sf", ages) / ages,
    )
