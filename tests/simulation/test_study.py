import math
import multiprocessing
import pickle
import sys
import tracemalloc
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster
from scipy import integrate, optimize, stats

import symrep as sr
from symrep import chunks
from symrep.simulation import sampling_error

LIFE = sr.Weibull(shape=2, scale=1)
COSTS = {"preventive_cost": 1, "failure_cost": 10}
LAWS = [LIFE, sr.Lifetime.from_hazard("3*x**2")]


def study(life=LIFE, **changes):
    return sr.simulate_npi(life, **{"sample_size": 10, "replications": 40, "seed": 7, **COSTS, **changes})


def in_three_chunks(life=LIFE, **changes):
    return study(life, sample_size=500, replications=2500, **changes)


def numbers(result):
    return np.array([(result[name].time, result[name].cost_rate, result[name].loss) for name in result])


@pytest.fixture(scope="module")
def in_process():
    return [numbers(in_three_chunks(life)) for life in LAWS]


def assert_identical(executor, expected):
    for life, table in zip(LAWS, expected, strict=True):
        assert numbers(in_three_chunks(life, executor=executor)).tobytes() == table.tobytes()


def test_threads_give_identical_results(in_process):
    with ThreadPoolExecutor(3) as executor:
        assert_identical(executor, in_process)


def test_a_process_pool_gives_identical_results(in_process):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert_identical(executor, in_process)


def test_a_dask_cluster_gives_identical_results(in_process, tmp_path):
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    workers = {"n_workers": 2, "threads_per_worker": 1, "processes": True, "local_directory": tmp_path}
    with LocalCluster(**loopback, **workers) as cluster, Client(cluster, timeout=120) as client:
        assert_identical(client.get_executor(), in_process)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) == 6
        with pytest.raises(sr.InputError, match="drew a lifetime"):
            study(upper_bound=1, executor=client.get_executor())
        with pytest.raises(sr.InputError, match="get_executor"):
            study(executor=client)


def test_the_samples_are_one_stream_whatever_the_chunks():
    result = in_three_chunks()
    whole = LIFE.sample((2500, 500), seed=7)
    for row in (0, 1047, 1048, 2499):
        assert np.array_equal(result.sample(row), whole[row])
        assert result["renewal_upper"].time[row] == sr.NPIRenewal(whole[row], **COSTS).optimum().time


def test_a_longer_study_starts_with_the_shorter_one():
    assert numbers(study(replications=90))[..., :40] == pytest.approx(numbers(study()), rel=1e-13, abs=1e-15)


def test_the_reported_seed_repeats_a_study():
    first, second = study(seed=None), study(seed=np.random.default_rng(1))
    assert not np.array_equal(numbers(first), numbers(second))
    for result in (first, second):
        assert np.array_equal(numbers(result), numbers(study(seed=result.seed)))
    assert np.array_equal(numbers(pickle.loads(pickle.dumps(first))), numbers(first))


@pytest.mark.parametrize(
    "life",
    [
        sr.Gamma(shape=3, scale=2e-6),
        sr.Lognormal(mu=20, sigma=0.4),
        sr.Mixture([(0.3, sr.Weibull(shape=2, scale=1)), (0.7, sr.Weibull(shape=5, scale=4))]),
    ],
    ids=["gamma", "lognormal", "mixture"],
)
def test_each_replication_is_what_the_policies_give(life):
    settings = {**COSTS, "upper_bound": 100 * life.mean()}
    result = study(life, replications=4, **settings)
    for row in range(4):
        data = result.sample(row)
        policies = [sr.NPIOneCycle(data, **settings)]
        policies += [sr.NPIRenewal(data, bound=bound, **settings) for bound in ("upper", "lower")]
        for name, policy in zip(result, policies, strict=True):
            best = policy.optimum()
            assert (result[name].time[row], result[name].cost_rate[row]) == pytest.approx(
                (best.time, best.cost_rate), rel=1e-11, abs=0
            )


def test_the_loss_agrees_with_quadrature():
    law, result = stats.weibull_min(2), study(replications=5)

    def one_cycle(time):
        return 10 * integrate.quad(lambda age: law.pdf(age) / age, 0, time)[0] + law.sf(time) / time

    def long_run(time):
        return (1 + 9 * law.cdf(time)) / integrate.quad(law.sf, 0, time)[0]

    for name, cost in (("one_cycle", one_cycle), ("renewal_upper", long_run), ("renewal_lower", long_run)):
        least = optimize.minimize_scalar(cost, bounds=(0.05, 2), options={"xatol": 1e-8}).fun
        assert result[name].loss == pytest.approx([cost(time) / least - 1 for time in result[name].time], abs=1e-9)


def test_the_summary_is_of_the_replications():
    result = study()
    losses = result["renewal_lower"].loss
    assert result.table().rows[-1][2:] == pytest.approx((losses.mean(), np.median(losses), losses.std(ddof=1)))
    later = sum(time > math.sqrt(1 / 18) for time in result["one_cycle"].time)
    assert result.positions().rows[0] == ("true optimum", later, 0, 40 - later)
    assert "40 samples of 10 from Weibull" in repr(result)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_unit_of_time_does_not_matter(scale):
    plain, scaled = study().table().rows, study(sr.Weibull(shape=2, scale=scale)).table().rows
    for ours, theirs, unit in zip(scaled, plain, [scale, 1 / scale, 1] * 3, strict=True):
        assert np.divide(ours[2:], unit) == pytest.approx(theirs[2:], rel=1e-9)


def test_a_law_with_no_true_one_cycle_cost_has_no_loss_for_it():
    result = study(sr.Exponential(rate=1))
    assert result["one_cycle"].loss is None and result["one_cycle"].true_optimum is None
    assert len(result.table()) == 8 and len(result.positions()) == 2
    assert result["renewal_upper"].true_optimum.time == math.inf and (result["renewal_upper"].loss > 0).all()


def test_cheap_failures_are_never_prevented():
    result = study(failure_cost=0.5)
    assert result.table().rows[0] == ("one_cycle", "time", math.inf, math.inf, None)
    assert all(result[name].loss.max() < 1e-12 for name in result)


def test_one_sample_of_one():
    result = study(sample_size=1, replications=1)
    assert result["renewal_upper"].time[0] == result.sample(0)[0]
    assert result.table().rows[0][-1] is None


def test_working_memory_does_not_grow_with_the_replications():
    def peak(replications):
        tracemalloc.start()
        study(sample_size=50, replications=replications)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size - 72 * replications

    study()
    assert peak(80_000) < 1.1 * peak(20_000)


class Holding(Executor):
    """Runs the first chunk, and holds the others."""

    def __init__(self):
        self.futures = []

    def submit(self, job, chunk):
        self.futures.append(Future())
        if len(self.futures) == 1:
            self.futures[0].set_result(job(chunk))
        return self.futures[-1]


def test_an_interrupt_cancels_the_pending_chunks_which_are_bounded():
    def interrupt(done, total):
        raise KeyboardInterrupt

    executor = Holding()
    with pytest.raises(KeyboardInterrupt):
        study(sample_size=100_000, replications=10_000, executor=executor, progress=interrupt)
    assert len(executor.futures) == chunks.MOST_PENDING
    assert all(future.cancelled() for future in executor.futures[1:])


def test_progress(capsys, monkeypatch):
    calls = []
    in_three_chunks(progress=lambda *call: calls.append(call))
    assert calls == [(1048, 2500), (2096, 2500), (2500, 2500)]
    study()
    assert capsys.readouterr() == ("", "")
    study(progress=True)
    assert capsys.readouterr() == ("", "[##########] 40/40 replications\n")

    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    study(progress=False)
    assert capsys.readouterr() == ("", "")
    study()
    assert "40/40" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"life": "weibull"}, "must be a lifetime"),
        ({"life": sr.Lifetime.generic()}, "one number for each"),
        ({"life": sr.Weibull(shape=[2, 3], scale=1)}, "one number for each"),
        ({"sample_size": 0}, "sample_size is 0"),
        ({"sample_size": True}, "sample_size is True"),
        ({"replications": 1e3}, "replications is 1000.0"),
        ({"replications": 10**12}, "to 100000000"),
        ({"failure_cost": [5, 10]}, "failure_cost .* one number"),
        ({"preventive_cost": -1}, "preventive_cost is -1"),
        ({"upper_bound": 1.5}, "upper_bound is 1.5, but replication"),
        ({"seed": -1}, "seed is -1"),
        ({"executor": 4}, "executor is 4"),
        ({"progress": "yes"}, "progress is 'yes'"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(sr.InputError, match=message):
        study(**changes)


def test_bad_questions_to_a_study():
    result = study()
    for ask, message in [
        (lambda: result["upper"], "they are: one_cycle"),
        (lambda: result.sample(40), "from 0 to 39"),
        (lambda: result.sampling_error(10), "needs 200"),
        (lambda: result.sampling_error(2, level=95), "level is 95"),
    ]:
        with pytest.raises(sr.InputError, match=message):
            ask()


@pytest.mark.parametrize("size", [100, 101])
def test_sampling_ranges_match_the_known_laws(size):
    generator = np.random.default_rng(0)
    mean, median, _ = sampling_error.ranges(generator.exponential(size=400_000), size, 0.025, generator)
    assert mean == pytest.approx(stats.gamma(size, scale=1 / size).interval(0.95), rel=0.01)
    medians = np.median(generator.exponential(size=(20_000, size)), axis=1)
    assert median == pytest.approx(np.quantile(medians, [0.025, 0.975]), rel=0.025)
    sd = sampling_error.ranges(generator.normal(9, 1, 400_000), size, 0.025, generator)[2]
    assert sd == pytest.approx(stats.chi(size - 1, scale=(size - 1) ** -0.5).interval(0.95), rel=0.01)
    assert sampling_error.count_range(0.3, size, 0.025) == stats.binom(size, 0.3).interval(0.95)


def test_the_range_of_the_heavy_tailed_mean_covers_other_studies():
    rows = study(replications=100_000).sampling_error(100, level=0.9)
    ((low, high),) = (row[4:] for row in rows if row[:3] == ("one_cycle", "cost rate", "mean"))
    means = study(replications=200_000, seed=8)["one_cycle"].cost_rate.reshape(-1, 100).mean(axis=1)
    assert (np.mean(means < low), np.mean(means > high)) == pytest.approx((0.05, 0.05), abs=0.02)
