"""Values of gamma and uniform renewal processes from SciPy and textbook sums, which share nothing with the solver."""

import mpmath
import numpy as np
from scipy import special, stats

COUNTS = np.arange(1, 2000)[:, None]


def gamma_tails(shape, times):
    """P(N(t) >= n) for n = 1, 2, ..., at unit scale."""
    return special.gammainc(COUNTS * shape, times)


def gamma_density(shape, times):
    return stats.gamma.pdf(times, COUNTS * shape).sum(axis=0)


def gamma_pmf(shape, times):
    """P(N(t) = n) for n = 0, 1, ..., each from the tails that do not cancel."""
    above = np.vstack([np.ones(len(times)), gamma_tails(shape, times)])
    below = np.vstack([np.zeros(len(times)), special.gammaincc(COUNTS * shape, times)])
    return np.where(above[1:] > 0.5, np.diff(below, axis=0), -np.diff(above, axis=0))


def irwin_hall(n, time):
    """The chance that n uniform lives on (0, 1) sum to at most `time`."""
    with mpmath.workdps(150):
        terms = ((-1) ** j * mpmath.binomial(n, j) * (mpmath.mpf(time) - j) ** n for j in range(min(int(time), n) + 1))
        return float(mpmath.fsum(terms) / mpmath.factorial(n))
