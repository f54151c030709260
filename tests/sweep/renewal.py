"""Renewal functions that share nothing with symrep. Each gives M(t) and its slope."""

from functools import cache
from itertools import count

import numpy as np
from scipy import interpolate, signal

from tests.sweep.integrals import NODES, WEIGHTS
from tests.sweep.laws import exact, mp

_STENCIL = 10


def gamma_series(shape, scale, t):
    """The sum of n gamma lives is a gamma life."""
    k, z, total, slope = exact(shape), t / exact(scale), 0, 0
    for n in count(1):
        term = mp.gammainc(n * k, 0, z, regularized=True)
        total, slope = total + term, slope + z ** (n * k) * mp.exp(-z) * mp.rgamma(n * k) / t
        if term < total * 1e-45:
            break
    return total, slope


def uniform_sum(upper, t):
    z = t / exact(upper)
    terms = [(j, mp.exp(z - j) / mp.factorial(j)) for j in range(int(z) + 1)]
    total = mp.fsum((j - z) ** j * weight for j, weight in terms)
    return total - 1, (total - mp.fsum(j * (j - z) ** (j - 1) * weight for j, weight in terms[1:])) / exact(upper)


def weibull_series(shape, scale, t):
    """In powers of the cumulative hazard, from the transform of M = F + F * M."""
    k, of_cdf, of_renewal, total, slope = exact(shape), [], [], 0, 0
    z = (t / exact(scale)) ** k
    with mp.extraprec(int(4 * z)):
        for n in count(1):
            moment = mp.gamma(n * k + 1)
            first = (-1) ** (n + 1) * moment / mp.factorial(n)
            of_renewal.append(first + mp.fdot(of_cdf, of_renewal[::-1]))
            of_cdf.append(first)
            term = of_renewal[-1] * z**n / moment
            total, slope = total + term, slope + n * k * term / t
            if n > z and abs(term) < abs(total) * 1e-45:
                break
    return total, slope


def _lattice_masses(law, step, size):
    """Masses at the multiples of `step` that integrate polynomials of degree 9 as the law does, cell by cell."""
    graded = np.r_[np.exp2(np.arange(-160.0, 3)), law.ages() / step]
    edges = np.union1d(np.arange(1, size), graded[graded < 50])
    width, cells = np.diff(edges)[:, None], edges[:-1].astype(int)
    points = edges[:-1, None] + width * (NODES + 1) / 2
    weights = np.nan_to_num(law.rough("pdf", points * step)) * step * width * WEIGHTS / 2
    first = np.maximum(cells - _STENCIL // 2 + 1, 0)
    offsets = [points - (first + j)[:, None] for j in range(_STENCIL)]
    masses, product = np.zeros(size + _STENCIL), np.prod(offsets, axis=0) * weights
    for j, offset in enumerate(offsets):
        lagrange = np.divide(product, offset, out=np.zeros_like(product), where=offset != 0).sum(axis=1)
        np.add.at(masses, first + j, lagrange / np.prod([j - i for i in range(_STENCIL) if i != j]))
    masses[0] += law.rough("cdf", edges[0] * step)
    return masses[: size - _STENCIL]


def on_lattice(law, last, size, ripple):
    """Splines of M and its slope from the renewal sequence of a lattice law. They hold away from zero, up to `last`.

    The density must be smooth, except at zero. The lattice is refined while the sequence has more than that `ripple`.
    """
    step = last / size
    masses = _lattice_masses(law, step, size + 3 * _STENCIL)
    impulse = np.r_[1.0, np.zeros(masses.size - 1)]
    renewals = signal.lfilter([1.0], impulse - masses, masses)
    with np.errstate(over="ignore", invalid="ignore"):  # On too coarse a lattice the sequence diverges.
        roughness = abs(np.diff(renewals[size // 2 :], 10)).max()
    if not roughness <= 2**10 * ripple * min(abs(renewals).max(), 1e3):
        assert size < 2**16, "the lattice does not resolve this law"
        return on_lattice(law, last, 2 * size, ripple)
    # The Euler-Maclaurin formula, in central differences, ends the sum.
    ending = np.convolve(renewals, np.array([-191, 1688, -7843, -60480, 7843, -1688, 191]) / 120960, "same")
    times, kept = step * np.arange(masses.size), slice(size // 16, -4)
    return [
        interpolate.make_interp_spline(times[kept], values[kept], k=7)
        for values in (np.cumsum(renewals) + ending, renewals / step)
    ]


def lattice_solver(law):
    @cache
    def splines(power):
        return on_lattice(law, 2.0**power, 2048, 1e-12)

    def solve(t):
        return [mp.mpf(float(spline(float(t)))) for spline in splines(int(mp.ceil(mp.log(t, 2))))]

    return solve
