"""Many digits for any smooth lifetime: the Laplace transform, inverted by Abate and Whitt's Fourier series.

Around a time T, a function damped by exp(-A t / T) is expanded in a Fourier series of period 2 T, whose terms are
its transform at s = (A + i pi j) / T. Euler's binomial average of the partial sums makes the series converge fast.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from symrep.errors import PrecisionError
from symrep.lifetimes.law import Law
from symrep.numerics.arithmetic.digits import Digits, digit_arithmetic
from symrep.numerics.evaluate import compiled
from symrep.renewal.counting import solver_for
from symrep.renewal.curves import distinct, formula_of
from symrep.renewal.entries import counting_for
from symrep.renewal.targets import Target, slope_transform
from symrep.symbolic.symbols import x

MOST_DIGITS = 60
_MOST_BITS = 275  # With the guard digits of an optimum.
_MOST_TERMS = 1500
_GRADING = np.exp2([-1.0, -2, -3, -5, -8, -12, -18, -27, -40, -60, -90, -135, -200])

Exact = tuple[Law, tuple[Any, ...]]
"""A law, and its parameters in many digits."""


@lru_cache(maxsize=16)
def _gauss_rule(arithmetic: Digits, count: int) -> list[tuple[Any, Any]]:
    """Gauss-Legendre nodes and weights on [0, 1], by Newton's method from their doubles.

    Hundreds of transforms share one set of samples of the density, which an adaptive quadrature could not do.
    """
    mp, rule = arithmetic.mp, []
    for node in map(mp.mpf, np.polynomial.legendre.leggauss(count)[0][: count // 2]):
        for _ in range(math.ceil(math.log2(mp.prec / 45)) + 1):
            before, value = mp.one, node
            for n in range(1, count):
                before, value = value, ((2 * n + 1) * node * value - n * before) / (n + 1)
            slope = count * (before - node * value) / (1 - node**2)
            node -= value / slope
        rule += [((1 + side * node) / 2, 1 / ((1 - node**2) * slope**2)) for side in (1, -1)]
    return rule


def _edges(unit: Exact, centre: float, bits: int, terms: int, nodes: int) -> Any:
    """The cells of the density, split so that each holds few enough waves."""
    curves = solver_for((unit[0], tuple(map(float, unit[1])))).curves
    # Up to a time, the process depends on the density only up to that time, so the integral may stop at a kink.
    end = min(2 * centre, curves.pdf.edges[-1], *(curves.kinks * (1 - 1e-9)))
    if curves.kinks.size and curves.kinks[0] < 1.5 * centre:
        raise PrecisionError(f"digits reach only two thirds of the way to the density's kink at {curves.kinks[0]:g}")
    edges = curves.pdf.edges[curves.pdf.edges < end]
    failed, left = curves.plain("cdf", np.append(edges, end)), curves.plain("sf", edges)
    if not edges.size or failed[0] > (small := 2.0**-bits) * failed[-1]:
        raise PrecisionError(
            "the chance of failing is too small, or starts too early, to be integrated to these digits"
        )
    start, end = edges[failed[:-1] <= small * failed[-1]][-1], np.append(edges[left < small], end)[0]
    width = centre * nodes / (6 * terms)
    edges = distinct(np.r_[edges, end, np.arange(1, 2 * centre / width) * width, min(width, end) * _GRADING])
    return edges[(edges >= start) & (edges <= end)]


@lru_cache(maxsize=32)
def _samples(unit: Exact, centre: float, bits: int, terms: int, wide: Digits) -> list[Any]:
    """The density's transform at the first `terms` points, summed in fixed point."""
    mp, (law, parameters), nodes = wide.mp, unit, 2 * math.ceil(bits / 8)
    density = wide.bind(compiled((formula_of(law, "pdf"),), (x, *law.symbols)))
    parameters, rate = tuple(map(mp.mpf, parameters)), _damping(bits) / mp.mpf(centre)
    masses, turns, edges = [], [], list(map(mp.mpf, _edges(unit, centre, bits, terms, nodes)))
    for low, high in pairwise(edges):
        width = mp.log(high / low)
        for node, weight in _gauss_rule(wide, nodes):
            age = low * mp.exp(width * node)
            masses.append(density(age, *parameters)[0] * mp.exp(-rate * age) * age * width * weight)
            turns.append(mp.expjpi(-age / centre))
    shift = mp.prec - mp.mag(mp.fsum(masses))
    if not all(map(mp.isfinite, masses)):
        return [mp.nan] * terms

    def fixed(values: Sequence[Any], bits: int) -> Any:
        return np.array([int(mp.ldexp(value, bits)) for value in values], object)

    first = [mass * turn for mass, turn in zip(masses, turns, strict=True)]
    before = np.stack([fixed(masses, shift), np.zeros(len(masses), object)])
    now = np.stack([fixed([z.real for z in first], shift), fixed([z.imag for z in first], shift)])
    twice_cosine, samples = fixed([2 * turn.real for turn in turns], mp.prec), []
    for _ in range(terms):
        samples.append(mp.mpc(*(mp.ldexp(mp.mpf(total), -shift) for total in before.sum(axis=1))))
        before, now = now, ((now * twice_cosine) >> mp.prec) - before
    return samples


def _damping(bits: int) -> int:
    """A: the next period shows through by exp(-2 A), and rounding errors grow by exp(A)."""
    return math.ceil(bits * math.log(2) / 2)


def inverted(target: Target, units: tuple[Exact, ...], time: Any, arithmetic: Digits) -> Any:
    """The target at `time`. Each part of the method tightens with the precision, so two precisions test all of it."""
    bits = arithmetic.bits + arithmetic.spare // 4
    if bits > _MOST_BITS:
        raise PrecisionError(f"this law is limited to {MOST_DIGITS} digits, and to fewer for a tiny probability")
    wide = digit_arithmetic(arithmetic.bits, arithmetic.spare + bits // 2 + 32)
    mp, centre = wide.mp, 2.0 ** (round(16 * math.log2(time)) / 16)  # Nearby times share their samples.
    counting = counting_for(((units[-1][0], tuple(map(float, units[-1][1]))),))
    renewals = (counting.function(at := np.array([centre])) - counting.laws[0].plain("cdf", at)).item()
    # A peaked law has poles near the multiples of its frequency; a sum that stopped before them would seem settled.
    averaged, flat = round(0.6 * bits), round(0.4 * bits + 5 * renewals)
    while (terms := 3 * flat // 2 + averaged) <= _MOST_TERMS:
        samples = zip(*(_samples(unit, centre, bits, terms + 1, wide) for unit in units), strict=True)
        total, sums = mp.zero, []
        for j, densities in enumerate(samples):
            point = mp.mpc(_damping(bits), mp.pi * j) / centre
            term = slope_transform(target, densities) * point ** (target.derivative - 1) * mp.exp(point * time)
            sums.append(total := total + term.real / (centre if j else 2 * centre))
        rough, fine = (
            mp.ldexp(mp.fsum(math.comb(averaged, j) * sums[start + j] for j in range(averaged + 1)), -averaged)
            for start in (flat, 3 * flat // 2)
        )
        if not abs(rough - fine) > mp.ldexp(abs(fine), -arithmetic.bits):
            return arithmetic.mp.mpf(fine)
        flat *= 2
    raise PrecisionError(f"the inversion needs more than {_MOST_TERMS} terms: ask for fewer digits or less time")
