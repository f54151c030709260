"""Random problems of age replacement, under both criteria and with discounting."""

import numpy as np

import symrep as sr
from tests.sweep.integrals import Running, rough_integral
from tests.sweep.judge import Trial
from tests.sweep.laws import decay, exact, log_uniform, mp, random_costs, random_law, rounded


def renewal_criterion(rng, digits=None):
    return renewal_trial(random_law(rng), rng, digits)


def renewal_trial(law, rng, digits):
    planned, failure = random_costs(rng)
    cp, cf, ages = exact(planned), exact(failure), law.ages()
    worked = rough_integral(lambda t: law.rough("sf", t), ages, law.worked(mp.mpf(ages[0])))
    return Trial(
        sr.AgeReplacement(law.life, preventive_cost=planned, failure_cost=failure),
        lambda t: (cf * law.cdf(t) + cp * law.sf(t)) / law.worked(t),
        lambda t: (cf - cp) * (law.hazard(t) * law.worked(t) - law.cdf(t)) - cp,
        cf / law.mean,
        ages,
        (failure * law.rough("cdf", ages) + planned * law.rough("sf", ages)) / worked,
        law.end,
        digits,
    )


def one_cycle_criterion(rng, digits=None):
    while (law := random_law(rng)).inverse is None:
        continue
    planned, failure = random_costs(rng)
    cp, cf, ages = exact(planned), exact(failure), law.ages()
    inverse = rough_integral(lambda t: law.rough("pdf", t) / t, ages, law.inverse(mp.mpf(ages[0])))
    return Trial(
        sr.OneCycleAgeReplacement(law.life, preventive_cost=planned, failure_cost=failure),
        lambda t: cf * law.inverse(t) + cp * law.sf(t) / t,
        lambda t: (cf - cp) * t * law.pdf(t) - cp * law.sf(t),
        cf * law.inverse(mp.mpf(10) ** 400),
        ages,
        failure * inverse + planned * law.rough("sf", ages) / ages,
        digits=digits,
    )


def discounted(rng, digits=None):
    law, (planned, failure) = random_law(rng), random_costs(rng)
    rate = rounded(log_uniform(rng, 1e-6, 30) / law.frozen[0][1].median())
    cp, cf, delta, ages = exact(planned), exact(failure), exact(rate), law.ages()
    marks = [*law.marks(), 1 / delta]
    failed = Running(lambda t: decay(delta * t) * law.pdf(t), marks, digits, law.end)
    # By parts, so that the integrand is elementary: the worth of a life that ends at t.
    ended = Running(lambda t: (1 - decay(delta * t)) / delta * law.pdf(t), marks, digits, law.end)

    def length(t):
        return ended(t) + (1 - decay(delta * t)) / delta * law.sf(t)

    def cost(t):
        return (cf * failed(t) + cp * decay(delta * t) * law.sf(t)) / length(t)

    def rough(name):
        return lambda t: np.exp(-rate * t) * law.rough(name, t)

    lost = rough_integral(rough("pdf"), ages, law.rough("cdf", ages[0]))
    return Trial(
        sr.AgeReplacement(law.life, preventive_cost=planned, failure_cost=failure, discount_rate=rate),
        cost,
        lambda t: (cf - cp) * law.hazard(t) - cp * delta - cost(t),
        cf * failed(mp.inf) / ended(mp.inf),
        ages,
        (failure * lost + planned * rough("sf")(ages)) / rough_integral(rough("sf"), ages, ages[0]),
        law.end,
        digits,
        noise=failed.noise,
    )
