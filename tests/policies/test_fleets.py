"""A fleet takes cheaper ways than one unit does, and must come to the same answers."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest
from scipy import special
from sympy import Min

import symrep as sr
from symrep.renewal.early import NOISE, early_renewals
from symrep.renewal.entries import KeptRows
from tests.benchmarks import typed_fleets

SIZE = 40


def one_by_one(policy_of, *columns):
    best = [policy_of(*map(float, entry)).optimum() for entry in zip(*columns, strict=True)]
    return np.array([[one.time, one.cost_rate, one.saving] for one in best]).T


def assert_as_one_by_one(policy_of, *columns, rtol=1e-11):
    best, (times, costs, savings) = policy_of(*columns).optimum(), one_by_one(policy_of, *columns)
    np.testing.assert_allclose(best.time, times, rtol=rtol)
    np.testing.assert_allclose(best.cost_rate, costs, rtol=rtol)
    np.testing.assert_allclose(best.saving, savings, atol=rtol)
    return best


@pytest.mark.parametrize("discount", [0, 0.04])
@pytest.mark.parametrize("name", typed_fleets.LAWS)
def test_a_fleet_agrees_with_typed_numpy(name, discount):
    shape, scale, cost = typed_fleets.fleet(300)
    life, typed = typed_fleets.LAWS[name]
    best = sr.AgeReplacement(life(shape, scale), preventive_cost=1, failure_cost=cost, discount_rate=discount).optimum()
    time, rate, never = typed_fleets.age_reference(typed(shape, scale), cost, discount, best.time * 1.01)
    np.testing.assert_allclose([best.time, best.cost_rate, 1 - best.saving], [time, rate, rate / never], rtol=1e-11)


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_a_discounted_fleet_of_any_shape_and_scale(unit):
    def policy(shape, scale, cost):
        life = sr.Weibull(shape=shape, scale=scale)
        return sr.AgeReplacement(life, preventive_cost=1, failure_cost=cost, discount_rate=0.3 / unit)

    random = np.random.default_rng(1)
    shapes, scales = np.geomspace(0.6, 60, SIZE), unit * 10 ** random.uniform(-2, 1.3, SIZE)
    assert_as_one_by_one(policy, shapes, scales, 1 + 10 ** random.uniform(0, 4, SIZE))


NARROW_PARTS = {
    "Weibull": lambda age, width: sr.Weibull(shape=width**-0.6, scale=age),
    "lognormal": lambda age, width: sr.Lognormal(mu=np.log(age), sigma=width),
}


@pytest.mark.parametrize("name", NARROW_PARTS)
def test_a_narrow_part_of_a_mixture_is_not_stepped_over(name):
    """Replacing just before a batch fails together competes with the optimum of the bulk."""

    def policy(age, width, weight, cost):
        life = sr.Mixture([(weight, NARROW_PARTS[name](age, width)), (1 - weight, sr.Weibull(shape=3, scale=30))])
        return sr.AgeReplacement(life, preventive_cost=1, failure_cost=cost)

    random = np.random.default_rng(2)
    ages, widths = random.uniform(5, 16, SIZE), 10 ** random.uniform(-4, -1, SIZE)
    best = assert_as_one_by_one(policy, ages, widths, 10 ** random.uniform(-3.5, -1, SIZE), random.uniform(8, 20, SIZE))
    is_just_before = (best.time < ages) & (best.time > ages * (1 - 10 * widths**0.6))
    assert 5 < is_just_before.sum() < SIZE - 5


@pytest.mark.parametrize(
    ("weight", "shape", "scale", "bulk", "cost", "time", "rate"),
    [  # By mpmath. The second minima, at 0.5473 and 0.2035, cost 3e-5 and 3e-4 more.
        (4.2e-5, 850, 0.5446, 3.6186, 4.424, 0.5436317234173522, 2.555841080570679),
        (7.96e-4, 19.2, 0.18848, 2.2883, 30.69, 0.1894514130309839, 8.862233492856271),
    ],
)
def test_a_low_bump_in_the_hazard_may_split_the_minimum(weight, shape, scale, bulk, cost, time, rate):
    units = np.linspace(1, 2, SIZE)
    parts = sr.Weibull(shape=shape, scale=scale * units), sr.Weibull(shape=bulk, scale=units)
    life = sr.Mixture([(weight, parts[0]), (1 - weight, parts[1])])
    best = sr.AgeReplacement(life, preventive_cost=1, failure_cost=cost).optimum()
    np.testing.assert_allclose([best.time / time, rate / best.cost_rate], [units, units], rtol=1e-11)


FAMILIES = {
    "gamma": lambda shape, scale: sr.Gamma(shape=shape, scale=scale / 3),
    "log-logistic": lambda shape, scale: sr.LogLogistic(shape=shape, scale=scale),
    "parallel": lambda shape, scale: sr.Parallel(sr.Weibull(shape=shape, scale=scale), units=2),
    "residual": lambda shape, scale: sr.Weibull(shape=shape, scale=scale).residual(scale / 5),
    "two humps": lambda shape, scale: sr.Mixture(
        [(0.1, sr.Weibull(shape=1.5, scale=scale / 10)), (0.9, sr.Weibull(shape=shape, scale=scale))]
    ),
    "a pole at zero": lambda shape, scale: sr.Mixture(
        [(0.1, sr.Weibull(shape=0.5, scale=5)), (0.9, sr.Weibull(shape=shape, scale=scale))]
    ),
    "a step": lambda shape, scale: sr.Lifetime.from_hazard("0.002 if x < s/2 else k/s").with_parameters(
        k=shape, s=scale
    ),
}


@pytest.mark.parametrize("name", FAMILIES)
def test_a_discounted_fleet_of_another_family(name):
    def policy(shape, scale, cost):
        return sr.AgeReplacement(FAMILIES[name](shape, scale), preventive_cost=1, failure_cost=cost, discount_rate=0.04)

    shape, scale, cost = typed_fleets.fleet(SIZE)
    cost[:3] = 1.2, 2, 3
    best = policy(shape, scale, cost).optimum()
    found = np.array([best.time, best.cost_rate, best.saving])
    np.testing.assert_allclose(found[:, :8], one_by_one(policy, shape[:8], scale[:8], cost[:8]), rtol=1e-11, atol=1e-12)


@pytest.mark.parametrize(
    "read",
    [
        lambda best: vars(best)["saving"],
        lambda best: dataclasses.asdict(best)["saving"],
        lambda best: pickle.loads(pickle.dumps(best)).saving,
        lambda best: copy.copy(best).saving,
    ],
)
def test_a_saving_that_waits_is_there_however_it_is_read(read):
    shape, scale, cost = typed_fleets.fleet(SIZE)
    life = sr.Weibull(shape=shape, scale=scale)
    best = sr.AgeReplacement(life, preventive_cost=1, failure_cost=cost, discount_rate=0.04).optimum()
    _, rate, never = typed_fleets.age_reference(typed_fleets.weibull(shape, scale), cost, 0.04, best.time * 1.01)
    best.cost_rate[:] = 0
    np.testing.assert_allclose(read(best), 1 - rate / never, rtol=1e-11)


def test_models_of_one_family_keep_their_own_numbers_and_their_own_draws():
    def mean_length(first, second, is_shared=False):
        one = sr.draw(sr.Exponential(rate=first))
        other = one if is_shared else sr.draw(sr.Exponential(rate=second))
        return 1 / sr.Cycle(cost=1, length=Min(one, 2 * other, sr.T)).cost_rate(1)

    for first, second in (1, 4), (4, 1), (3, 3):
        rate = first + second / 2
        assert mean_length(first, second) == pytest.approx(-np.expm1(-rate) / rate, rel=1e-12)
    assert mean_length(3, 3, is_shared=True) == pytest.approx(-np.expm1(-3) / 3, rel=1e-12)


def test_a_root_at_a_jump_of_the_hazard():
    ages = np.linspace(1, 3, 9)
    life = sr.Lifetime.from_hazard("0.01 if x < a else 5").with_parameters(a=ages)
    assert np.array_equal(sr.AgeReplacement(life, preventive_cost=1, failure_cost=9).optimum().time, ages)


@pytest.mark.parametrize(
    ("kind", "formula", "good", "bad", "fault"),
    [
        ("hazard", "(x - 2)**2 + a - 1", 1.5, 0.9, "negative"),
        ("hazard", "(1 + x)**(-a)", 0.5, 1.5, "never fail"),
        ("hazard", "x**(a - 2)", 3, 0.5, "infinite"),
        ("survival", "a*exp(-x)", 1, 0.9, "starts at"),
        ("survival", "exp(-x)*(1 + a*x)", 0.5, 1.5, "rises"),
        ("survival", "1 if x < 2 else a*exp(2 - x)", 1, 0.9, "jumps"),
        ("hazard", "1 if x < 2 else (a - 1 if x < 2.000001 else 1)", 2, 0.5, "negative"),
        ("density", "a*exp(-x)", 1, 1.1, "integrates"),
    ],
)
def test_one_entry_that_is_no_law_is_named(kind, formula, good, bad, fault):
    life, values = getattr(sr.Lifetime, f"from_{kind}")(formula), np.full(20, float(good))
    life.with_parameters(a=values)
    values[13] = bad
    with pytest.raises(sr.InputError, match=f"with a = {bad}, .*{fault}"):
        life.with_parameters(a=values)


def test_the_first_life_of_gamma_laws_is_a_sum_of_gamma_laws():
    shapes = np.repeat(np.geomspace(0.7, 12, 25), 8)
    times = special.gammaincinv(shapes, np.tile([1e-30, 1e-9, 1e-3, 0.1, 0.3, 0.7, 0.94, 0.999], 25))
    sums = shapes * np.arange(1, 80)[:, None]
    function = special.gammainc(sums, times).sum(axis=0)
    density = np.exp((sums - 1) * np.log(times) - times - special.gammaln(sums)).sum(axis=0)
    law = sr.Gamma(shape=2, scale=1).law
    with np.errstate(all="ignore"):
        found = [early_renewals(law, derivative, times, [shapes, np.float64(1)]) for derivative in (0, 1)]
    np.testing.assert_allclose(found, [function, density], rtol=1e-11)


def test_a_block_fleet_agrees_with_a_power_series():
    shape, scale, cost = typed_fleets.fleet(200)
    best = sr.BlockReplacement(sr.Weibull(shape=shape, scale=scale), preventive_cost=1, failure_cost=cost).optimum()
    np.testing.assert_allclose([best.time, best.cost_rate], typed_fleets.block_by_series(shape, scale, cost), rtol=1e-9)


def test_a_block_fleet_in_which_some_units_gain_little_or_nothing():
    def policy(shape, cost):
        return sr.BlockReplacement(sr.Weibull(shape=shape, scale=5), preventive_cost=1, failure_cost=cost)

    best = assert_as_one_by_one(policy, np.geomspace(1.2, 9, 12), np.tile([2.1, 3, 30], 4), rtol=1e-9)
    assert 0 < np.isinf(best.time).sum() < 8


def test_awkward_units_of_a_block_fleet_against_sums_of_gamma_laws():
    """Units that share a law need horizons that do not grow with the threshold: the longest is at the border."""
    shapes, costs = np.repeat(np.linspace(2.5, 9, 8), 12), np.tile(np.geomspace(1.3, 5, 12), 8)
    best = sr.BlockReplacement(sr.Gamma(shape=shapes, scale=1), preventive_cost=1, failure_cost=costs).optimum()
    lives = np.linspace(0.02, 5, 1000)[:, None]
    function = sum(special.gammainc(n * shapes[::12], lives * shapes[::12]) for n in range(1, 25))
    least = ((1 + costs * np.repeat(function, 12, axis=1)) / (lives * shapes)).min(axis=0)
    assert np.array_equal(np.isinf(best.time), least > costs / shapes)
    assert 20 < np.isinf(best.time).sum() < 76
    np.testing.assert_allclose(best.cost_rate, np.minimum(least, costs / shapes), rtol=1e-4)  # The grid is coarse.
    assert np.all(best.cost_rate <= least * (1 + 1e-10))


@pytest.mark.parametrize(
    "life_of",
    [
        lambda k: sr.Weibull(shape=3 * k, scale=2),
        lambda k: sr.Weibull(shape=k / 2, scale=2),
        lambda k: sr.InverseGaussian(mean=1, shape=2 * k),
        lambda k: sr.Mixture([(0.1, sr.Weibull(shape=k / 6, scale=0.1)), (0.9, sr.Weibull(shape=k, scale=1))]),
        lambda k: sr.Mixture([(0.001, sr.Weibull(shape=1.9, scale=0.11)), (0.999, sr.Weibull(shape=2 * k, scale=1))]),
        lambda k: sr.Mixture([(0.2, sr.Gamma(shape=40, scale=1)), (0.8, sr.Gamma(shape=50 * k, scale=1))]),
    ],
    ids=["steep", "shallow", "no power", "early failures", "a small bump", "a valley"],
)
def test_the_renewal_function_of_a_fleet_agrees_with_marching(life_of):
    shapes = np.linspace(2.7, 3.9, 8)
    times = life_of(shapes).quantile(np.array([[1e-9], [0.01], [0.5], [0.9], [0.9994]]))
    fleet, units = sr.RenewalProcess(life_of(shapes)), [sr.RenewalProcess(life_of(shape)) for shape in shapes[::7]]
    assert np.all(fleet.error_estimate(times[:3]) == NOISE)  # So these did not come from marching.
    for name in ("function", "density"):
        marched = [getattr(unit, name)(column) for unit, column in zip(units, times.T[::7], strict=True)]
        np.testing.assert_allclose(getattr(fleet, name)(times).T[::7], marched, rtol=5e-11)


def test_kept_rows_give_each_entry_its_own_item(monkeypatch):
    monkeypatch.setattr("symrep.renewal.entries._MOST_KEPT", 12)
    kept, random = KeptRows(lambda columns, _: columns[0] + 100 * columns[1]), np.random.default_rng(5)
    for size in random.integers(1, 15, 60):
        first, second = random.integers(-2, 4, (2, size)) / 2
        items, places = kept([first, second], size)
        assert np.array_equal(items[places], first + 100 * second)
        assert items.size <= max(12, size)
