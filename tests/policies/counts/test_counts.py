import math
import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats

import symrep as sr

WEAR = sr.Weibull(shape=2.5, scale=1)
EARLY = sr.Gamma(shape=0.5, scale=2)
PLANS = [{}, {"age": 0.7}, {"block": 0.7}, {"planned": [1.4, 0.3, 1]}]
TIMES = np.array([0, 0.3, 0.7, 1.4, 1.4 + 1e-9, 2.5, 7.33])
COUNTS = np.arange(12)[:, None]


@pytest.mark.parametrize("plan", PLANS)
def test_no_plan_changes_the_failures_of_an_exponential_law(plan):
    failures = sr.ReplacementCounts(sr.Exponential(rate=1.3), **plan).failures
    assert failures.pmf(COUNTS, TIMES) == pytest.approx(stats.poisson.pmf(COUNTS, 1.3 * TIMES), abs=1e-10)
    assert failures.at_least(COUNTS, TIMES) == pytest.approx(stats.poisson.sf(COUNTS - 1, 1.3 * TIMES), abs=1e-10)
    assert failures.mean(TIMES) == pytest.approx(1.3 * TIMES, rel=1e-10)
    assert failures.rate() == pytest.approx(1.3, rel=1e-10)


def test_age_removals_of_an_exponential_law():
    # The j-th planned replacement in a row follows the start, or a failure, by j intervals without failure.
    runs = np.arange(1, 11)
    expected = [1.3 * t + np.sum((np.exp(-0.91 * runs) * (1 + 1.3 * (t - 0.7 * runs)))[0.7 * runs <= t]) for t in TIMES]
    removals = sr.ReplacementCounts(sr.Exponential(rate=1.3), age=0.7).removals
    assert removals.mean(TIMES) == pytest.approx(expected, rel=1e-10)


def uniform_tail(n, time, interval, counted):
    """For lives uniform on (0, 1): sum over the planned replacements; the failed lives add up to an Irwin-Hall law."""
    with mpmath.workdps(60):
        limit, total = mpmath.mpf(interval), 0
        for planned in range(int(time / interval) + 1):
            failed, left = n if counted == "failures" else n - planned, time - planned * limit
            ways = math.comb(n + planned - 1, planned) if counted == "failures" else math.comb(n, planned)
            for i in range(min(failed, int(left / limit)) + 1):
                volume = (-1) ** i * math.comb(failed, i) * (left - i * limit) ** failed / math.factorial(failed)
                total += ways * (1 - limit) ** planned * volume
        return float(total)


@pytest.mark.parametrize("counted", ["failures", "removals"])
@pytest.mark.parametrize("time", [0.9, 2.2, 6.05])
def test_age_counts_of_a_uniform_law(counted, time):
    count = getattr(sr.ReplacementCounts(sr.Uniform(upper=1), age=0.625), counted)
    tails = [uniform_tail(n, time, 0.625, counted) for n in range(1, 50)]
    assert count.at_least(range(1, 50), time) == pytest.approx(tails, abs=1e-10)
    assert count.mean(time) == pytest.approx(sum(tails), rel=1e-10)


@pytest.mark.parametrize("shape", [0.2, 0.5, 3])
@pytest.mark.parametrize("rest", [1e-9, 1e-3, 0.4])
def test_two_failures_in_the_second_interval_by_quadrature(shape, rest):
    time, once, twice = 0.7 + rest, stats.gamma(shape), stats.gamma(2 * shape)
    rest = time - 0.7
    # Two lives within the time, less the cases in which one of them passed the age limit.
    too_old = integrate.quad(lambda u: once.pdf(time - u) * once.cdf(u), 0, rest, epsabs=1e-13)[0]
    expected = twice.cdf(time) - 2 * too_old + 2 * once.sf(0.7) * twice.cdf(rest)
    failures = sr.ReplacementCounts(sr.Gamma(shape=shape, scale=1), age=0.7).failures
    assert failures.at_least(2, time) == pytest.approx(expected, abs=1e-10)


def test_block_and_listed_counts_are_sums_of_renewal_counts():
    def law(time):
        return -np.diff(np.r_[1, stats.gamma.cdf(time, 2 * np.arange(1, 31))])

    life, counts = sr.Gamma(shape=2, scale=1), np.arange(30)
    expected = np.convolve(np.convolve(law(1.5), law(1.5)), law(0.5))[:30]
    for plan in ({"block": 1.5}, {"planned": [1.5, 3, 9]}):
        found = sr.ReplacementCounts(life, **plan)
        assert found.failures.pmf(counts, 3.5) == pytest.approx(expected, abs=1e-10)
        assert found.removals.pmf(counts, 3.5) == pytest.approx(np.r_[0, 0, expected[:-2]], abs=1e-10)
        assert found.removals.mean(3.5) == pytest.approx(2 + counts @ expected, rel=1e-10)


@pytest.mark.parametrize(
    "life",
    [WEAR, EARLY, sr.Weibull(shape=40, scale=0.7), sr.Uniform(upper=0.5), sr.Lognormal(mu=0, sigma=1)],
    ids=repr,
)
def test_every_mean_and_law_against_simulation(life):
    runs, times = 20_000, [0.5, 1.4, 4.1]
    paths = sr.simulate_paths(life, horizon=4.1, age=0.7, block=0.7, planned=[1.4, 0.3, 1], runs=runs, seed=4)
    for plan, path in zip(PLANS, paths.values(), strict=True):
        for counted in ("failures", "removals"):
            count, seen = getattr(sr.ReplacementCounts(life, **plan), counted), getattr(path, counted)(times)
            assert np.all(abs(count.mean(times) - seen.mean(axis=0)) <= 4.5 * seen.std(axis=0) / runs**0.5 + 5 / runs)
            chance = count.at_least(3, times)
            assert np.all(
                abs(chance - (seen >= 3).mean(axis=0)) <= 4.5 * np.sqrt(chance * (1 - chance) / runs) + 5 / runs
            )


@pytest.mark.parametrize("plan", PLANS)
def test_the_rate_is_the_limit_of_the_mean(plan):
    counts = sr.ReplacementCounts(WEAR, **plan)
    for count in (counts.failures, counts.removals):
        assert count.mean(1e9) / 1e9 == pytest.approx(count.rate(), rel=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_age_laws_sum_to_the_means_in_any_unit_of_time(seed):
    shape, interval, time = np.random.default_rng(seed).uniform([0.4, 0.2, 0], [6, 2, 5])
    unit = (1e-9, 1e12)[seed % 2]
    plain = sr.ReplacementCounts(sr.Weibull(shape=shape, scale=1), age=interval)
    scaled = sr.ReplacementCounts(sr.Weibull(shape=shape, scale=unit), age=interval * unit)
    for counted in ("failures", "removals"):
        mean = getattr(plain, counted).mean(time)
        assert getattr(plain, counted).at_least(range(1, 200), time).sum() == pytest.approx(mean, abs=1e-9)
        assert getattr(scaled, counted).mean(time * unit) == pytest.approx(mean, rel=1e-9)


@pytest.mark.parametrize("kind", ["age", "block"])
def test_a_replacement_planned_for_the_time_is_counted(kind):
    removals = sr.ReplacementCounts(sr.Weibull(shape=40, scale=1), **{kind: 0.1}).removals
    assert removals.mean([0.29, 0.3, 3 * 0.1]) == pytest.approx([2, 3, 3])
    assert removals.pmf(3, 0.3) == pytest.approx(1)


def test_rare_failures_keep_their_relative_accuracy():
    failures = sr.ReplacementCounts(sr.Weibull(shape=3, scale=1), age=1e-4).failures
    assert failures.mean([1e-6, 1.0005e-1]) == pytest.approx([1e-18, 1000.125e-12], rel=1e-9, abs=0)


@pytest.mark.parametrize("kind", ["age", "block"])
def test_arrays_of_parameters_and_intervals(kind):
    shapes, intervals = [[1.5], [3]], [0.5, math.inf]
    counts = sr.ReplacementCounts(sr.Gamma(shape=shapes, scale=1), **{kind: intervals})

    def answers(counts):
        wait = counts.time_between_failures()
        return counts.removals.mean(2), counts.failures.pmf(1, 2), counts.removals.rate(), wait.sf(2), wait.mean()

    together = np.array(answers(counts))
    for i, j in np.ndindex(2, 2):
        alone = sr.ReplacementCounts(sr.Gamma(shape=shapes[i][0], scale=1), **{kind: intervals[j]})
        assert together[:, i, j] == pytest.approx(answers(alone), rel=1e-10)
    assert counts.failures.mean(np.empty((0, 1, 1))).shape == (0, 2, 2)


def test_rates_as_formulas_and_digits():
    uniform = sr.ReplacementCounts(sr.Uniform(upper=1), age=sr.T).failures.rate()
    assert [uniform.subs(sr.T, sp.Rational(k, 2)) for k in (1, 4)] == [sp.Rational(4, 3), 2]
    assert str(sr.ReplacementCounts(sr.Lifetime.generic(), block=sr.T).removals.rate()) == "(M(T) + 1)/T"
    erlang = sr.Gamma(shape=2, scale=1)
    assert sp.simplify(sr.ReplacementCounts(erlang, block=sr.T).failures.rate() * 4 * sr.T).equals(
        2 * sr.T - 1 + sp.exp(-2 * sr.T)
    )
    with mpmath.workdps(50):
        e = mpmath.e
        assert abs(sr.ReplacementCounts(erlang, block=1).failures.rate(digits=40) - (1 + e**-2) / 4) < 1e-40
        assert abs(sr.ReplacementCounts(erlang, age=1).removals.rate(digits=40) - 1 / (2 - 3 / e)) < 1e-39


def test_an_infinite_mean_life_has_rate_zero():
    counts = sr.ReplacementCounts(sr.LogLogistic(shape=0.8, scale=1), planned=[1])
    assert counts.failures.rate() == 0
    assert counts.time_between_failures().mean() == math.inf


def test_pickles():
    counts = pickle.loads(pickle.dumps(sr.ReplacementCounts(WEAR, age=0.7)))
    assert repr(counts) == "ReplacementCounts(Weibull(shape=2.5, scale=1), age=0.7)"
    assert counts.failures.mean(3) == sr.ReplacementCounts(WEAR, age=0.7).failures.mean(3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sr.ReplacementCounts("weibull"), "must be a lifetime"),
        (lambda: sr.ReplacementCounts(WEAR, age=1, block=1), "age and block were given together"),
        (lambda: sr.ReplacementCounts(WEAR, age=0), "age is 0"),
        (lambda: sr.ReplacementCounts(WEAR, planned=[1, 1]), "twice"),
        (lambda: sr.ReplacementCounts(sr.Weibull(shape=[1, 2], scale=1), age=[1, 2, 3]), "do not broadcast"),
        (lambda: sr.ReplacementCounts(WEAR, age=1).failures.mean(-1), "time is -1"),
        (lambda: sr.ReplacementCounts(WEAR, age=1).failures.mean(1e13), "at most 1e12 intervals"),
        (lambda: sr.ReplacementCounts(WEAR, age=1).failures.pmf(1.5, 1), "n is 1.5"),
        (lambda: sr.ReplacementCounts(WEAR, age=1).failures.pmf([1, 2], [1, 2, 3]), "do not broadcast"),
        (lambda: sr.ReplacementCounts(WEAR, age=sr.T).failures.mean(1), "needs a number"),
        (lambda: sr.ReplacementCounts(sr.Lifetime.generic()).failures.mean(1), "needs one number"),
        (lambda: sr.ReplacementCounts(WEAR, age=1).failures.rate(digits=0), "digits"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(sr.InputError, match=message):
        call()


def test_a_law_that_is_out_of_reach_is_refused():
    with pytest.raises(sr.PrecisionError, match="out of reach"):
        sr.ReplacementCounts(WEAR, age=0.5).failures.pmf(3, 1e7)


def test_age_replacement_within_a_late_and_narrow_support():
    """Five units end by then, whatever their lives, and each of them fails with chance 0.4."""
    life = sr.Lifetime.from_density("Piecewise((0, x < 99), (1, True))", upper=100)
    failures = sr.ReplacementCounts(life, age=99.4).failures
    assert failures.mean(527) == pytest.approx(2, rel=1e-10)
    assert failures.pmf(2, 527) == pytest.approx(10 * 0.4**2 * 0.6**3, rel=1e-10)
