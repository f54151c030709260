import numpy as np
import pytest

import symrep as sr
from symrep.papers.barlow_proschan.laws import SEPARATING, belongs, law
from symrep.papers.savasci_aydogdu.section_4_transforms import counter_example
from tests.papers.harness import assert_claim, assert_complete

BY_VERDICT = {
    "derived": "eq-2 theorem-4.1 theorem-4.2 age-cost block-second-interval block-cost",
    "proved": "eq-3 theorem-4.6",
    "checked": "class-chain count-law current-life theorem-4.3 theorem-4.4 age-interval-monotone lemma-4.1 "
    "theorem-4.5 theorem-4.7 theorem-4.8",
    "misprint": "age-optimal-cost",
    "refuted": "lemma-4.2",
}
EXPECTED = {name: verdict for verdict, names in BY_VERDICT.items() for name in names.split()}


def test_complete():
    assert_complete("savasci-aydogdu", EXPECTED)


@pytest.mark.parametrize("name", EXPECTED)
def test_claim(name):
    assert_claim("savasci-aydogdu", name, EXPECTED[name])


@pytest.mark.parametrize("name", SEPARATING)
def test_the_separating_laws_are_as_named(name):
    assert [belongs(name, ageing_class) for ageing_class in name.split(", not ")] == [True, False]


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
