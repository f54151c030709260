import numpy as np
import pytest
import sympy as sp

import symrep as sr
from symrep.papers.barlow_proschan.notation import n, s, t
from symrep.papers.savasci_aydogdu import plans, waits
from symrep.papers.savasci_aydogdu.coupling import Failures, fewer_failures
from symrep.papers.savasci_aydogdu.section_4_transforms import Lambda, Lambda_B, counter_example
from symrep.symbolic.proofs import ge, le
from symrep.symbolic.symbols import T
from tests.papers.harness import assert_claim, assert_complete
from tests.papers.instances import COMPUTED, law

BY_VERDICT = {
    "derived": "eq-2 theorem-4.1 theorem-4.2 age-cost block-second-interval block-cost",
    "proved": "class-chain count-law current-life theorem-4.3 theorem-4.4 age-interval-monotone lemma-4.1 theorem-4.5 "
    "eq-3 theorem-4.6 theorem-4.7 theorem-4.8",
    "misprint": "age-optimal-cost",
    "refuted": "lemma-4.2",
}
EXPECTED = {name: verdict for verdict, names in BY_VERDICT.items() for name in names.split()}


def test_complete():
    assert_complete("savasci-aydogdu", EXPECTED)


@pytest.mark.parametrize("name", EXPECTED)
def test_claim(name):
    assert_claim("savasci-aydogdu", name, EXPECTED[name])


def test_the_counter_example_to_lemma_4_2_by_quadrature():
    # From time 6 on, the transform is a geometric series.
    rate, nodes, weights = 1 / 200, *np.polynomial.legendre.leggauss(20)
    times = np.arange(0, 6, 0.5)[:, None] + (nodes + 1) / 4
    life, transforms = law("NBUL, not NBU"), []
    step = np.sum(np.exp(-rate * (nodes + 1) / 400) * life.sf((nodes + 1) / 400) * weights) / 400
    steady = step / (1 - np.exp(-rate / 200) * life.sf(1 / 200))
    for planned in ([6], [3, 6]):
        unfailed = sr.ReplacementCounts(life, planned=planned).time_between_failures().sf
        early = np.sum(np.exp(-rate * times) * unfailed(times) * weights) / 4
        transforms.append(1 / rate - early - np.exp(-6 * rate) * unfailed(6) * steady)
    assert transforms[0] < transforms[1] - 1e-3
    assert [float(side) for side in counter_example()[1].statement.args] == pytest.approx(transforms, rel=1e-10)


def test_the_coupling_needs_the_order_of_the_waits():
    P, Q, V, W = (sp.Function(name, nonnegative=True) for name in "PQVW")
    free, aged = Failures(P(n, t), waits.unplanned, V), Failures(Q(n, t), waits.by_age(T), W)
    assert fewer_failures(waits.age_is_safer(), free, aged, ge(free.tail, aged.tail)).outcome.proved
    assert not fewer_failures(waits.age_is_safer(), aged, free, le(free.tail, aged.tail)).outcome.proved


def test_the_other_ageing_class_does_not_give_theorem_4_8():
    planned, free = Lambda_B(n, s, T), Lambda(n, s)
    assert plans.block_plan(1, planned, free, le(planned, free)).outcome.proved
    assert not plans.block_plan(-1, planned, free, le(planned, free)).outcome.proved


def test_draws_by_quantiles_give_the_failures_of_block_replacement():
    # The construction that the proof of Theorem 4.5 assumes, against the library's renewal equations.
    life, interval, horizon, runs = law("gamma of shape 2"), 0.8, 3, 20_000

    def unfailed(start, end):
        planned = interval * (np.floor(start / interval) + 1)
        whole, rest = np.divmod(np.maximum(end - planned, 0), interval)
        return life.sf(np.minimum(end, planned) - start) * life.sf(interval) ** whole * life.sf(rest)

    time, tails = np.zeros(runs), []
    for uniform in np.random.default_rng(45).random((3, runs)):
        low, high = time, time + 2 * horizon
        for _ in range(20):
            middle = (low + high) / 2
            has_come = uniform <= 1 - unfailed(time, middle)
            low, high = np.where(has_come, low, middle), np.where(has_come, middle, high)
        time = high
        tails.append(np.mean(time <= horizon))
    exact = sr.ReplacementCounts(life, block=interval).failures.at_least(np.arange(1, 4), horizon)
    assert tails == pytest.approx(exact, abs=4 * 0.5 / np.sqrt(runs))


def test_the_first_unit_equation_gives_the_transforms_of_block_replacement():
    # The equation that the proof of Theorem 4.8 assumes, by the trapezium rule, for T = 3 and s = 1.
    life, (leads, step) = law("gamma of shape 4"), np.linspace(0, 3, 3001, retstep=True)
    density, kept = np.exp(-leads) * life.pdf(leads), np.exp(-leads) * life.sf(leads)
    transform = np.ones_like(leads)
    for number in (1, 2, 3):
        failed = step * (np.convolve(density, transform)[: leads.size] - density * transform[0] / 2)
        transform = failed + kept * failed[-1] / (1 - kept[-1])
        assert transform[-1] == pytest.approx(COMPUTED["Lambda_B"](life, number, 1, 3), rel=1e-7)
