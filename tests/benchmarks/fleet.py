"""Fleets off the closed forms, beside ReLife's discounted fleet and typed NumPy: python -m tests.benchmarks.fleet"""

import warnings
from functools import partial

import numpy as np
import relife.lifetime_models as relife
import sympy
from relife.policies import AgeReplacementPolicy

import symrep as sr
from symrep.policies.block.model import _horizons
from symrep.renewal.early import solutions
from symrep.tables import Table
from tests.benchmarks import typed_fleets as typed
from tests.benchmarks.timing import peak_bytes, seconds

UNITS, DISCOUNT = 2000, 0.04
LAWS = typed.LAWS | typed.OTHER_LAWS


def by_relife(shape, scale, cost):
    """The family's parameters are single numbers, so arrays are put in their place."""
    law = type("Weibull", (relife.Weibull,), {"get_params": lambda self: (shape, 1 / scale)})(1.0, 1.0)
    return AgeReplacementPolicy(law).compute_optimal_ar(cf=cost, cp=1.0, discounting_rate=DISCOUNT)


def age(name, discount, shape, scale, cost):
    life = LAWS[name][0](shape, scale)
    return sr.AgeReplacement(life, preventive_cost=1, failure_cost=cost, discount_rate=discount).optimum()


def with_saving(*fleet):
    best = age("Weibull", DISCOUNT, *fleet)
    assert best.saving.size
    return best


def cycle(discount, shape, scale, cost):
    """Stating the model counts toward the time."""
    life, failure_cost = sr.draw(sr.Weibull(shape=shape, scale=scale)), sympy.Symbol("c", positive=True)
    end, rate = sympy.Min(life, sr.T), sympy.Rational(str(discount))
    paid, worth = sympy.Piecewise((failure_cost, life < sr.T), (1, True)), sympy.exp(-rate * end)
    return sr.Cycle(
        cost=paid * worth, length=(1 - worth) / rate if rate else end, values={failure_cost: cost}
    ).optimum()


def forget_blocks():
    """So that nothing is kept from an earlier solution."""
    solutions.cache_clear()
    _horizons.cache_clear()


def block(shape, scale, cost):
    forget_blocks()
    return sr.BlockReplacement(sr.Weibull(shape=shape, scale=scale), preventive_cost=1, failure_cost=cost).optimum()


def age_error(name, discount, best, shape, scale, cost):
    time, rate, never = typed.age_reference(LAWS[name][1](shape, scale), cost, discount, best.time * 1.01)
    return abs(np.array([best.time / time, best.cost_rate / rate, (1 - best.saving) * never / rate]) - 1).max()


def block_error(best, *fleet):
    return abs(np.array([best.time, best.cost_rate]) / typed.block_by_series(*fleet) - 1).max()


def jobs():
    """Each with its title, its target in baselines, our solver, its error, and typed NumPy if that is short."""
    for discount, word in ((DISCOUNT, "discounted"), (0, "plain")):
        for name in typed.LAWS:
            risk = typed.RISK if name == "competing risk" else 0
            peer = None if name == "early failures" else partial(typed.age_by_newton, discount=discount, risk=risk)
            target = 0.1 if name == "Weibull" else 1
            yield f"{name}, {word}", target, partial(age, name, discount), partial(age_error, name, discount), peer
        peer = partial(typed.age_by_newton, discount=discount)
        yield f"Cycle, {word}", 1, partial(cycle, discount), partial(age_error, "Weibull", discount), peer
    yield "Weibull, discounted, saving read", None, with_saving, partial(age_error, "Weibull", DISCOUNT), None
    for name in typed.OTHER_LAWS:
        yield f"{name}, discounted", None, partial(age, name, DISCOUNT), partial(age_error, name, DISCOUNT), None
    yield "block replacement", 10, block, block_error, typed.block_by_series


def row(title, target, ours, error_of, peer):
    fleet, large = typed.fleet(UNITS), typed.fleet(10 * UNITS)
    error, rivals = error_of(ours(*fleet), *fleet), (ours, by_relife, *filter(None, [peer]))
    time, baseline, *typed_time = seconds(*(partial(job, *fleet) for job in rivals), repeats=5)
    (tenfold,) = seconds(partial(ours, *large), repeats=3 if time < 0.05 else 1)
    memory = peak_bytes(partial(ours, *large)) / peak_bytes(partial(ours, *fleet))
    ratio = f"{time / baseline:.3g}{' (a miss)' * bool(target and time > target * baseline)}"
    each = [f"{1e6 * taken / UNITS:.1f}" for taken in (time, baseline, *typed_time)]
    return title, *[*each, ""][:3], ratio, target or "", f"{error:.0e}", f"{tenfold / time:.1f}", f"{memory:.1f}"


def main():
    warnings.simplefilter("ignore")  # ReLife's.
    times = ("symrep", "ReLife", "NumPy")
    columns = ("fleet", *times, "of ReLife", "target", "error", "tenfold time", "tenfold memory")
    print(Table(columns, [row(*job) for job in jobs()], "Microseconds a unit, in a fleet of 2,000"))
    fleet = typed.fleet(UNITS)
    exact = age("Weibull", DISCOUNT, *fleet).time
    for name, times in (("ReLife", by_relife(*fleet)), ("NumPy", typed.age_by_newton(*fleet, DISCOUNT))):
        print(f"{name}'s discounted ages differ from symrep's by up to {abs(times / exact - 1).max():.0e}.")


if __name__ == "__main__":
    main()
