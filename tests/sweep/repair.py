"""Random problems of minimal repair, with repair costs that are constant, or depend on age or on their number."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import symrep as sr
from tests.sweep.integrals import Running, rough_integral
from tests.sweep.judge import Trial
from tests.sweep.laws import decay, exact, log_uniform, mp, random_costs, random_law, rounded


class Price(NamedTuple):
    """`mean(age, earlier)` is a repair's mean cost after a Poisson number of others. It ends as c t**j, for `far`.

    If it levels off with age, `passing(age)` is its excess over that level.
    """

    given: object
    mean: Callable
    far: tuple
    passing: Callable | None = None


def repair_alone(rng, digits=None):
    law, (cheap, dear) = random_law(rng), random_costs(rng)
    planned, repair = (dear, cheap) if rng.random() < 0.7 else (cheap, dear)
    return _trial(law, planned, None, 0, _constant(repair), digits)


def repair_or_replace(rng, digits=None):
    law, (planned, failure) = random_law(rng), random_costs(rng)
    repair = rounded(planned * log_uniform(rng, 1e-6, 1e3))
    return _trial(law, planned, failure, _random_chance(rng), _constant(repair), digits)


def changing_repair_cost(rng, digits=None):
    law, (planned, failure) = random_law(rng), random_costs(rng)
    chance = 0 if rng.random() < 0.5 else _random_chance(rng)
    size, span = rounded(planned * log_uniform(rng, 1e-4, 1e2)), rounded(law.frozen[0][1].median())
    c, s, (power, factor) = exact(size), exact(span), law.far_hazard
    # Where the hazard dies out as fast as 1/t, the number of repairs grows more slowly than any power.
    counted = (power + 1, c * factor / (power + 1)) if -1 < power < mp.inf else (0, c)
    price = [
        Price(f"{size}*(1 + x/{span})", lambda t, _: c * (1 + t / s), (1, c / s)),
        Price(f"{size}*sqrt(x/{span})", lambda t, _: c * mp.sqrt(t / s), (0.5, c / mp.sqrt(s))),
        Price(f"{size}*(1 + exp(-x/{span}))", lambda t, _: c * (1 + decay(t / s)), (0, c), lambda t: c * decay(t / s)),
        Price(f"{size}*n", lambda _, earlier: c * (1 + earlier), counted),
    ][rng.integers(4)]
    return _trial(law, planned, failure if chance else None, chance, price, digits)


def _constant(cost):
    c = exact(cost)
    return Price(cost, lambda *_: c, (0, c), lambda _: 0)


def _random_chance(rng):
    return [1, round(rng.uniform(0.01, 0.99), 2), log_uniform(rng, 1e-4, 1)][rng.choice(3, p=[0.1, 0.6, 0.3])]


def _far_repair_rate(law, price):
    power = law.far_hazard[0] + price.far[0]
    return mp.inf if power > 0 else law.far_hazard[1] * price.far[1] if power == 0 else mp.zero


def _trial(law, planned, failure, chance, price, digits):
    cp, cf, p = exact(planned), exact(failure or 0), exact(chance)
    is_constant, marks = not isinstance(price.given, str), law.marks()

    def repairing(t):
        """The rate at which a unit that is still in place runs up repair costs."""
        return (1 - p) * law.hazard(t) * price.mean(t, (1 - p) * law.cumulative_hazard(t))

    def kept(t):
        return law.sf(t) ** p

    length = Running(kept, marks, digits, law.end) if chance else (lambda t: t)
    summed = Running(lambda t: law.sf(t) and repairing(t) * kept(t), marks, digits, law.end)

    passed = Running(lambda t: price.passing(t) * law.hazard(t), marks, digits) if not is_constant else lambda _: 0

    def repairs(t):
        if price.passing and not chance:
            return price.far[1] * law.cumulative_hazard(t) + passed(t)
        if not is_constant:
            return summed(t)
        return price.far[1] * (1 - p) * (1 - kept(t)) / p

    def cost(t):
        return (cp * kept(t) + cf * (1 - kept(t)) + repairs(t)) / length(t)

    def rising(t):
        if chance or not price.passing:
            return (cf - cp) * p * law.hazard(t) + repairing(t) - cost(t)
        # The marginal and the mean cost may share more digits than any quadrature has.
        return price.far[1] * law.lead(t) + t * price.passing(t) * law.hazard(t) - passed(t) - cp

    def all_repairs():
        if is_constant or law.end == mp.inf:
            return price.far[1] * (1 - p) / p if is_constant else summed(mp.inf)
        # The hazard has a pole at the end of a uniform law, so go on in the cumulative hazard.
        late = law.end * 0.99
        start, left = law.cumulative_hazard(late), law.end - late
        rest = Running(
            lambda u: price.mean(law.end - left * mp.exp(-u), (1 - p) * (start + u)) * mp.exp(-p * u),
            [1, 1 / p],
            digits,
        )
        return summed(late) + (1 - p) * kept(late) * rest(mp.inf)

    if not chance or (law.far_hazard[0] == -1 and law.far_hazard[1] * p <= 1):
        never = (1 - p) * _far_repair_rate(law, price)
    else:
        never = (cf + all_repairs()) / length(mp.inf)
    policy = sr.MinimalRepair(
        law.life, preventive_cost=planned, repair_cost=price.given, failure_cost=failure, replace_probability=chance
    )
    ages, rough = _rough_costs(law, planned, failure or 0, chance, price)
    noise = {} if is_constant and not chance else {"noise": summed.noise}
    return Trial(policy, cost, rising, never, ages, rough, law.end, digits, **noise)


def _rough_costs(law, planned, failure, chance, price):
    ages = law.ages()
    ages = np.r_[ages, ages[-1] * np.exp(np.geomspace(0.01, 40, 60))] if law.end == mp.inf else ages
    hazards = -law.rough("logsf", ages)
    ages, hazards = ages[hazards < 1e100], hazards[hazards < 1e100]
    kept = np.exp(-chance * hazards)
    length = rough_integral(lambda t: np.exp(chance * law.rough("logsf", t)), ages, ages[0]) if chance else ages
    failures = np.diff(-np.expm1(-chance * hazards) / chance if chance else hazards, prepend=0)
    prices = np.array([float(price.mean(*pair)) for pair in zip(ages, (1 - chance) * hazards, strict=True)])
    repairs = (1 - chance) * np.cumsum(failures * (prices + np.r_[prices[0], prices[:-1]]) / 2)
    return ages, (planned * kept - failure * np.expm1(-chance * hazards) + repairs) / length
