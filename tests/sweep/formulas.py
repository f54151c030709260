"""Random problems as users type them: laws in several spellings, competing risks, and costs with jumps."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import stats

import symrep as sr
from tests.sweep import laws
from tests.sweep.age import renewal_trial
from tests.sweep.integrals import Running
from tests.sweep.judge import Choice
from tests.sweep.laws import Typed, exact, log_uniform, mp, rounded

# For each family, ways to type it with shape k and scale s.
SPELLINGS = {
    laws.weibull: [
        ("survival", "exp(-(x/{s})**{k})"),
        ("survival", "1 - (1 - 1/exp((x/{s})**{k}))"),
        ("hazard", "{k}/{s}*(x/{s})**({k} - 1)"),
        ("density", "{k}/x*(x/{s})**{k}*exp(-(x/{s})**{k})"),
    ],
    laws.log_logistic: [
        ("survival", "1/(1 + (x/{s})**{k})"),
        ("survival", "1 - 1/(1 + ({s}/x)**{k})"),
        ("survival", "(1 - tanh({k}*log(x/{s})/2))/2"),
        ("hazard", "{k}/x*(x/{s})**{k}/(1 + (x/{s})**{k})"),
    ],
    laws.gompertz: [("survival", "exp({k} - {k}*exp(x/{s}))"), ("hazard", "{k}/{s}*(cosh(x/{s}) + sinh(x/{s}))")],
    laws.gamma: [("density", "(x/{s})**({k} - 1)*exp(-x/{s})/({s}*gamma({k}))")],
}


def _short_shape(rng):
    return round(log_uniform(rng, 0.6, 8), 2)


def typed_law(rng, digits=None):
    family = list(SPELLINGS)[rng.choice(4, p=[0.4, 0.3, 0.15, 0.15])]
    kind, text = SPELLINGS[family][rng.integers(len(SPELLINGS[family]))]
    shape, scale = _short_shape(rng), log_uniform(rng, 1e-9, 1e12)
    life = getattr(sr.Lifetime, f"from_{kind}")(text.format(k=shape, s=scale))
    return renewal_trial(replace(family(shape, scale), life=life), rng, digits)


def units_in_parallel(rng, digits=None):
    """The survival cancels in the tail as it is typed. Multiplied out, it is a sum of Weibull survivals."""
    units, shape, scale = int(rng.integers(2, 5)), _short_shape(rng), log_uniform(rng, 1e-9, 1e12)
    one, k = laws.weibull(shape, scale), exact(shape)
    terms = [(-((-1) ** j) * mp.binomial(units, j), mp.mpf(j) ** (1 / k)) for j in range(1, units + 1)]
    law = Typed(
        sr.Lifetime.from_survival(f"1 - (1 - exp(-(x/{scale})**{shape}))**{units}"),
        lambda t: mp.fsum(weight * one.sf(speed * t) for weight, speed in terms),
        lambda t: one.cdf(t) ** units,
        lambda t: units * one.cdf(t) ** (units - 1) * one.pdf(t),
        lambda t: mp.fsum(weight * one.worked(speed * t) / speed for weight, speed in terms),
        None,
        mp.fsum(weight * one.mean / speed for weight, speed in terms),
        [(1, stats.exponweib(units, shape, scale=scale))],
        one.far_hazard,
        tail=one.tail,
    )
    return renewal_trial(law, rng, digits)


@dataclass
class Competing(Typed):
    parts: tuple = ()

    def hazard(self, t):
        return mp.fsum(part.hazard(t) for part in self.parts)

    def rough(self, name, ages):
        log_survival = sum(part.rough("logsf", ages) for part in self.parts)
        return {"sf": np.exp(log_survival), "cdf": -np.expm1(log_survival)}[name]

    def ages(self):
        ages = super().ages()
        return ages[self.rough("sf", ages) > 1e-15]


def competing_risks(rng, digits=None):
    """One risk is Weibull, so that the mean is finite."""
    scale = log_uniform(rng, 1e-9, 1e12)
    family = (laws.weibull, laws.weibull, laws.lognormal, laws.log_logistic, laws.gompertz)[rng.integers(5)]
    first = laws.weibull(_short_shape(rng), scale)
    second = family(_short_shape(rng), rounded(scale * log_uniform(rng, 0.1, 10)))

    def sf(t):
        return first.sf(t) * second.sf(t)

    worked = Running(sf, first.marks() + second.marks(), digits)
    law = Competing(
        sr.CompetingRisks([first.life, second.life]),
        sf,
        lambda t: first.cdf(t) + first.sf(t) * second.cdf(t),
        None,
        worked,
        None,
        worked(mp.inf),
        first.frozen + second.frozen,
        parts=(first, second),
    )
    return replace(renewal_trial(law, rng, digits), noise=worked.noise)


def cost_with_jumps(rng, digits=None):
    """(R + a (T/s)**p + steps) / T. Between two steps it has one turn, so the candidates are a short list."""
    fixed, scale, power = log_uniform(rng, 1e-9, 1e12), log_uniform(rng, 1e-9, 1e12), round(rng.uniform(1.2, 4), 1)
    wear = rounded(fixed * log_uniform(rng, 0.2, 5))
    places = sorted(rounded(scale * log_uniform(rng, 0.2, 3)) for _ in range(rng.integers(1, 4)))
    sizes = [rounded(fixed * rng.uniform(-0.3, 0.6)) for _ in places]
    is_closed = [bool(rng.integers(2)) for _ in places]  # Whether the place itself lies beyond its step.
    steps = [_step(rng, *step) for step in zip(places, sizes, is_closed, strict=True)]
    policy = sr.CostRatio(fixed, psi=" + ".join([f"{wear}*(T/{scale})**{power}", *steps]), phi="T")
    a, s, p = exact(wear), exact(scale), exact(power)
    levels = [exact(fixed) + mp.fsum(map(exact, sizes[:passed])) for passed in range(len(sizes) + 1)]

    def cost(level, t):
        return (level + a * (t / s) ** p) / t

    costs, unattained = {}, set()
    ends = pairwise([(mp.zero, True), *zip(map(exact, places), is_closed, strict=True), (mp.inf, True)])
    for level, ((low, has_low), (high, lacks_high)) in zip(levels, ends, strict=True):
        time = min(max(s * (level / (a * (p - 1))) ** (1 / p), low), high)
        if cost(level, time) < costs.get(time, mp.inf):
            costs[time] = cost(level, time)
            is_missed = (time == low and not has_low) or (time == high and lacks_high)
            unattained = unattained | {time} if is_missed else unattained - {time}
    times = np.geomspace(scale / 100, scale * 100, 400)
    dense = [cost(levels[np.searchsorted(places, time)], mp.mpf(time)) for time in times]
    return Choice(policy, lambda _: costs, digits, frozenset(unattained), dense)


def _step(rng, place, size, is_closed):
    before, after = ("<", ">=") if is_closed else ("<=", ">")
    spellings = [f"(0 if T {before} {place} else {size})", f"Piecewise(({size}, T {after} {place}), (0, True))"]
    return spellings[rng.integers(2)]
