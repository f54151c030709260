from functools import partial

import pytest

from symrep.papers.arim.chapter_4_simulation import bias_table
from symrep.papers.arim.notation import PARTIAL, TOTAL, with_ties
from symrep.policies.control.model import C1
from symrep.symbolic.proofs import lt
from tests.papers.harness import assert_claim, assert_complete, finding_of

EXPECTED = {
    "eq-2.1.3": "derived",
    "figure-2.1": "reproduced",
    "eq-2.2.5": "derived",
    "eq-2.2.7": "derived",
    "lemma-2.1": "derived",
    "theorem-2.1": "derived",
    "theorem-2.2": "checked",
    "corollary-2.2": "derived",
    "corollary-2.3": "derived",
    "corollary-2.4": "derived",
    "theorem-2.3": "proved",
    "eq-3.1.2": "derived",
    "corollary-3.1": "derived",
    "corollary-3.2": "derived",
    "theorem-3.1": "derived",
    "corollary-3.3": "derived",
    "corollary-3.4": "derived",
    "corollary-3.5": "derived",
    "corollary-3.6": "derived",
    "section-3.5": "proved",
    "eq-3.6.2": "derived",
    "corollary-3.7": "derived",
    "theorem-3.2": "proved",
    "theorem-4.1": "derived",
    "proposition-4.1": "derived",
    "proposition-4.2": "derived",
    "proposition-4.3": "derived",
    "theorem-4.2": "proved",
    "theorem-4.3": "proved",
    "theorem-4.4": "proved",
    "theorem-4.5": "proved",
    "eq-4.1.8": "derived",
    "figure-4.1": "reproduced",
    "theorem-4.6": "proved",
    "conclusion-inspection-cost": "refuted",
    "eq-4.1.11": "derived",
    "table-4.1": "misprint",
    "table-4.2": "reproduced",
    "table-4.3": "proved",
}


finding = partial(finding_of, "arim")


def test_complete():
    assert_complete("arim", EXPECTED)


@pytest.mark.parametrize("name", EXPECTED)
def test_claim(name):
    assert_claim("arim", name, EXPECTED[name])


def test_the_misprinted_cells_are_listed_with_their_right_values():
    wrong = {entry: float(ours) for entry, _, ours, agrees in finding("table-4.1").tables[0] if agrees == "no"}
    right = {"row 1, PC": 103.4447, "row 6, TC": 166.5716, "row 8, PC": 59.6630, "row 9, K": -1}
    assert wrong == pytest.approx(right, abs=5e-5)


def test_both_cases_of_the_conclusion_are_refuted():
    evidence = finding("conclusion-inspection-cost").evidence
    assert evidence.count("False as printed") == 2
    assert "C_0 = 2, C_1 = 0, C_2 = 1" in evidence


def test_the_numbers_bear_out_the_explanation_of_the_bias():
    simulated, normal, equal_noise, longer_grid, pooled, exact = (value for _, value in bias_table())
    assert normal == pytest.approx(simulated, abs=0.03)
    assert simulated < exact - 0.1 < exact < equal_noise < longer_grid
    assert pooled == pytest.approx(exact, abs=0.1)


def test_a_tie_is_proved_and_not_assumed():
    theorem, strict = finding("theorem-4.3"), lt(TOTAL.model.cost_rate, PARTIAL.model.cost_rate)
    assert "A tie at K = 0" in theorem.evidence
    assert with_ties(theorem, strict, TOTAL.given, {"C1 = 0": {C1: 0}}).verdict == "undecided"
