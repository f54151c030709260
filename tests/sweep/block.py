"""Random problems of block replacement."""

from functools import cache, partial

import numpy as np

import symrep as sr
from tests.sweep import renewal
from tests.sweep.judge import Trial
from tests.sweep.laws import exact, mp, random_costs, random_law

_SERIES = {"gamma": renewal.gamma_series, "weibull_min": renewal.weibull_series}


def _exact_solver(law):
    (_, part), *others = law.frozen
    if others:
        return None
    if part.dist.name in _SERIES:
        return partial(_SERIES[part.dist.name], *part.args, part.kwds["scale"])
    if part.dist.name == "expon":
        return lambda t: (t / law.mean, 1 / law.mean)
    return partial(renewal.uniform_sum, part.args[1]) if part.dist.name == "uniform" else None


def _has_kink(law):
    return any(part.dist.name == "uniform" for _, part in law.frozen)


def _rough_renewals(law):
    """Times up to 12 of the longest part's median lives, and M at each."""
    ages, last = law.ages(), 12 * max(part.median() for _, part in law.frozen)
    chances = law.rough("cdf", ages)
    times, renewals = ages[chances < 0.01], chances[chances < 0.01]
    start = times[-1]
    while last > start:
        some = np.geomspace(max(last / 12, start), last, 200)[1:]
        times, renewals = np.r_[times, some], np.r_[renewals, renewal.on_lattice(law, last, 512, 1e-6)[0](some)]
        last /= 12
    order = np.argsort(times)
    return times[order], renewals[order]


def block_replacement(rng, digits=None):
    """The lattice gives neither many digits nor a law with a kink, so those need a series."""
    while True:
        law = random_law(rng)
        if _exact_solver(law) or not (digits or _has_kink(law)):
            break
    planned, failure = random_costs(rng)
    cp, cf, (times, renewals) = exact(planned), exact(failure), _rough_renewals(law)
    series, lattice = _exact_solver(law), renewal.lattice_solver(law)

    @cache
    def solve(t):
        # The series take many terms far in the tail, where a rival needs few digits.
        is_near = series and (_has_kink(law) or law.sf(t) > (1e-15 if digits else 1e-3))
        return series(t) if is_near else lattice(t)

    return Trial(
        sr.BlockReplacement(law.life, preventive_cost=planned, failure_cost=failure),
        lambda t: (cp + cf * solve(t)[0]) / t,
        lambda t: cf * (t * solve(t)[1] - solve(t)[0]) - cp,
        cf / law.mean,
        times,
        (planned + failure * renewals) / times,
        digits=digits,
        tolerance=1e-8,
        noise=mp.mpf(1e-12),
        reaches_far=False,
    )
